//! The classical neighbourhoods. Every function looks for a move at one node among its neighbours,
//! and leaves it in the attempt's `rewire`.

use super::exchange::Attempt;
use crate::operators::routes::tour::{Port, node_of};
use crate::operators::tuning::{BREADTH, LONGEST_OR_OPT_STRING};
use crate::random::Random;

#[derive(Clone, Copy)]
pub struct Neighbourhoods {
    /// Reverses a stretch of a route. It finds nothing with asymmetric costs.
    pub two_opt: bool,
    /// Moves a string of cities to another place on its route.
    pub or_opt: bool,
    /// Relocates a string to another route, swaps two cities, or exchanges two tails (2-opt*).
    pub inter_route: bool,
}

/// A port that another could be joined to.
#[derive(Clone, Copy)]
struct Candidate {
    port: Port,
    travel: i64,
    /// The other's route, and its own.
    routes: [usize; 2],
}

impl Candidate {
    fn is_across(self) -> bool {
        self.routes[0] != self.routes[1]
    }
}

impl Attempt<'_> {
    pub fn find_in(&mut self, moves: Neighbourhoods, node: u32) -> bool {
        let across = moves.inter_route;
        let is_city = !self.network.is_terminal(node);
        ((moves.two_opt || across) && self.find_two_edges(node, [moves.two_opt, across]))
            || (is_city
                && (moves.or_opt || across)
                && self.find_relocation(node, [moves.or_opt, across]))
            || (is_city && across && self.find_swap(node))
    }

    /// Moves a random string of up to `longest` cities next to a random neighbour of its first,
    /// on any route, if that stays under the threshold.
    pub fn find_displacement(&mut self, longest: usize, random: &mut Random) -> bool {
        let entry = random.below(2 * self.network.cities()) as Port;
        let mut exit = entry ^ 1;
        let near = self.network.after(node_of(entry));
        let Some(neighbour) = near.get(random.below(near.len())) else {
            return false;
        };
        let port = 2 * neighbour.city + (!entry & 1);
        let port = port ^ u32::from(self.network.is_symmetric && random.chance(0.5));
        for _ in 0..random.below(longest) {
            let next = self.tour.mate(exit);
            if self.network.is_terminal(node_of(next)) || node_of(next) == neighbour.city {
                break;
            }
            exit = next ^ 1;
        }
        ![self.tour.mate(entry), self.tour.mate(exit)].contains(&port)
            && self.relocates([entry, exit], port)
    }

    /// The nodes of an edge between two ports, in the direction that asymmetric costs give it.
    #[inline(always)]
    fn in_order(&self, one: Port, other: Port) -> [u32; 2] {
        if one & 1 == 1 {
            [one, other]
        } else {
            [other, one]
        }
        .map(node_of)
    }

    #[inline(always)]
    fn travel(&self, one: Port, other: Port) -> i64 {
        let [from, to] = self.in_order(one, other);
        self.network.travel.between(from, to)
    }

    /// Tries each port that could be joined to `own` by an edge under `reach`, on its own route and
    /// on others. Only a move between routes gets the slack, since only that can gain balance.
    #[inline(always)]
    fn any_near(
        &mut self,
        own: Port,
        reach: i64,
        [within, across]: [bool; 2],
        mut attempt: impl FnMut(&mut Self, Candidate) -> bool,
    ) -> bool {
        let (network, node) = (self.network, node_of(own));
        let list = if own & 1 == 1 {
            network.after(node)
        } else {
            network.before(node)
        };
        let farthest = reach + if across { self.slack } else { 0 };
        let route = self.tour.route_of(node);
        for neighbour in list.iter().take(BREADTH[0]) {
            let travel = i64::from(neighbour.cost);
            if travel >= farthest {
                break;
            }
            let routes = [route, self.tour.route_of(neighbour.city)];
            let is_wanted = if routes[1] == route {
                within && travel < reach
            } else {
                across
            };
            let facing = 2 * neighbour.city + (!own & 1);
            let mut try_at = |port| {
                attempt(
                    self,
                    Candidate {
                        port,
                        travel,
                        routes,
                    },
                )
            };
            if is_wanted && (try_at(facing) || (network.is_symmetric && try_at(facing ^ 1))) {
                return true;
            }
        }
        false
    }

    /// A quick test of a move that adds `extra` to the total. Between two routes, `first` tells
    /// what the first of them gains.
    #[inline(always)]
    fn may_gain(&self, candidate: Candidate, extra: i64, first: impl FnOnce() -> i64) -> bool {
        if !candidate.is_across() || extra >= self.slack {
            return extra < 0;
        }
        let first = first();
        let weight = |side: usize, more: i64| {
            let route = candidate.routes[side];
            self.balance
                .weight_at(route, self.tour.lengths[route] + more)
                - self.balance.weight(route)
        };
        !self.balance.surely_exceeds(
            weight(0, first) + weight(1, extra - first),
            extra,
            self.threshold,
        )
    }

    /// The length of a route from a port's node to the terminal that lies behind it.
    #[inline]
    fn length_behind(&self, port: Port) -> i64 {
        let position = self.tour.locate(port);
        match position.faces_end {
            true => position.sum,
            false => self.tour.lengths[position.route as usize] - position.sum,
        }
    }

    fn find_two_edges(&mut self, node: u32, scope: [bool; 2]) -> bool {
        [2 * node + 1, 2 * node].into_iter().any(|own| {
            let left = self.tour.joint(own);
            left.mate != own
                && self.any_near(own, left.travel.into(), scope, |attempt, candidate| {
                    let (port, other) = (candidate.port, attempt.tour.joint(candidate.port));
                    let freed = i64::from(left.travel) + i64::from(other.travel);
                    let extra = candidate.travel + attempt.travel(left.mate, other.mate) - freed;
                    let first = || {
                        let [from, to] = attempt.in_order(own, port);
                        let joined = attempt.length_behind(own)
                            + attempt.network.cost(from, to)
                            + attempt.length_behind(port);
                        joined - attempt.tour.lengths[candidate.routes[0]]
                    };
                    // With several depots a tail changes its end too, which only `closes` prices.
                    let may_gain = match attempt.network.has_one_depot {
                        true => attempt.may_gain(candidate, extra, first),
                        false => extra < attempt.slack,
                    };
                    may_gain
                        && port != left.mate
                        && attempt.closes(&[[left.mate, own], [port, other.mate]])
                })
        })
    }

    fn find_relocation(&mut self, city: u32, scope: [bool; 2]) -> bool {
        for entry in [2 * city, 2 * city + 1] {
            let before = self.tour.joint(entry);
            let mut string = [city; LONGEST_OR_OPT_STRING];
            let mut exit = entry ^ 1;
            let mut inner = 0;
            for place in 0..LONGEST_OR_OPT_STRING {
                string[place] = node_of(exit);
                inner += self.network.travel.service(string[place]);
                let after = self.tour.joint(exit);
                let freed = i64::from(before.travel) + i64::from(after.travel);
                let saved = freed - self.travel(before.mate, after.mate);
                let reach = saved.max(before.travel.into());
                let is_found = self.any_near(entry, reach, scope, |attempt, candidate| {
                    let (port, other) = (candidate.port, attempt.tour.joint(candidate.port));
                    let added = candidate.travel + attempt.travel(exit, other.mate)
                        - i64::from(other.travel);
                    attempt.may_gain(candidate, added - saved, || -saved - inner)
                        && ![port, other.mate]
                            .iter()
                            .any(|&end| string.contains(&node_of(end)))
                        && attempt.relocates([entry, exit], port)
                });
                if is_found {
                    return true;
                }
                if self.network.is_terminal(node_of(after.mate)) {
                    break;
                }
                inner += i64::from(after.travel);
                exit = after.mate ^ 1;
            }
        }
        false
    }

    /// Puts the string between two ports into the edge at `port`, with its first city there.
    fn relocates(&mut self, [entry, exit]: [Port; 2], port: Port) -> bool {
        let [before, after, other] = [entry, exit, port].map(|own| self.tour.mate(own));
        self.closes(&[[before, entry], [port, other], [exit, after]])
    }

    /// Puts the city in the place of one that lies next to its neighbour.
    fn find_swap(&mut self, city: u32) -> bool {
        [2 * city, 2 * city + 1].into_iter().any(|own| {
            let reach = self.tour.joint(own).travel.into();
            self.any_near(own, reach, [false, true], |attempt, candidate| {
                attempt.swaps(own, candidate)
            })
        })
    }

    fn swaps(&mut self, own: Port, candidate: Candidate) -> bool {
        let other = self.tour.mate(candidate.port);
        if self.network.is_terminal(node_of(other)) {
            return false;
        }
        let pairs = [
            [other, own],
            [other ^ 1, own ^ 1],
            [own, other],
            [own ^ 1, other ^ 1],
        ];
        let joins = pairs.map(|[port, replaced]| (port, self.tour.joint(replaced)));
        let extras = joins.map(|(port, old)| self.travel(port, old.mate) - i64::from(old.travel));
        let service = |port: Port| self.network.travel.service(node_of(port));
        let first = || extras[0] + extras[1] + service(other) - service(own);
        if !self.may_gain(candidate, extras.iter().sum(), first) {
            return false;
        }
        self.rewire.clear(self.network);
        for (port, old) in joins {
            self.rewire.join(self.network, self.tour, port, old.mate);
        }
        self.is_under_threshold()
    }
}
