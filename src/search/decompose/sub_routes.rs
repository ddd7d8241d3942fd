//! A sub-route is a route, or a part of a long one, with limits of its own. Whatever is done to the
//! sub-routes of a route within their limits, they join into a route that keeps the rules.

use crate::costs::constraints::Constraints;
use crate::costs::duration_segment::{DurationSegment, FOREVER};
use crate::problem::Problem;
use crate::random::Random;
use crate::search::fleet::tuning::{SUB_ROUTE_CITIES, SUB_ROUTE_SLACK};

pub struct SubRoute {
    pub salesman: usize,
    /// Its place among the sub-routes of its route, and their number.
    pub order: usize,
    pub siblings: usize,
    /// The nodes at its ends. Within a route they are cities, which stay where they are.
    pub terminals: [u32; 2],
    /// What happens at them.
    pub stays: [DurationSegment; 2],
    pub cities: Vec<u32>,
    pub max_length: i64,
    pub sizes: [usize; 2],
    pub capacities: Vec<i64>,
    /// The length of the whole route, if this is only a part.
    pub route_length: Option<i64>,
}

impl SubRoute {
    pub fn whole(
        problem: &Problem,
        constraints: &Constraints,
        salesman: usize,
        cities: Vec<u32>,
    ) -> Self {
        let terms = &constraints.salesmen[salesman];
        Self {
            salesman,
            order: 0,
            siblings: 1,
            terminals: problem.terminals()[salesman],
            stays: [terms.shift(); 2],
            cities,
            max_length: terms.max_length,
            // A cap that binds nobody must not bind a sub-route through its share.
            sizes: [
                problem.min_cities(),
                if problem.max_cities() < problem.cities().len() {
                    problem.max_cities()
                } else {
                    i32::MAX as usize
                },
            ],
            capacities: constraints.capacities_of(salesman).to_vec(),
            route_length: None,
        }
    }

    /// The ticks to each city from the node before, and then to the end.
    fn steps(&self, constraints: &Constraints) -> Vec<i64> {
        let pace = i64::from(constraints.salesmen[self.salesman].pace);
        let from = [self.terminals[0]]
            .into_iter()
            .chain(self.cities.iter().copied());
        let to = self.cities.iter().copied().chain([self.terminals[1]]);
        from.zip(to)
            .map(|(from, to)| pace * i64::from(constraints.travel.get(from, to)))
            .collect()
    }

    /// Its length, if it never waited.
    fn busy_length(&self, constraints: &Constraints) -> i64 {
        let service: i64 = self
            .cities
            .iter()
            .map(|&city| constraints.stops[city as usize].service)
            .sum();
        let service = if constraints.counts_duration {
            service + self.stays[1].duration
        } else {
            0
        };
        self.steps(constraints).iter().sum::<i64>() + service
    }

    /// Cuts a whole route at random places, if it is long. Each sub-route gets an equal share of
    /// the room that the route has left. `is_growing` gives them the time to take many more cities.
    pub fn cut(
        self,
        constraints: &Constraints,
        is_growing: bool,
        random: &mut Random,
        sub_routes: &mut Vec<Self>,
    ) {
        let size = self.cities.len();
        if size <= 2 * SUB_ROUTE_CITIES {
            return sub_routes.push(self);
        }
        let first = SUB_ROUTE_CITIES / 2 + random.below(SUB_ROUTE_CITIES);
        let cuts: Vec<usize> = (first..size - SUB_ROUTE_CITIES / 4)
            .step_by(SUB_ROUTE_CITIES)
            .collect();
        let siblings = cuts.len() + 1;
        let (times, duration) =
            self.times_at(constraints, &cuts, is_growing.then(|| random.unit()));
        let counts_waits = constraints.is_timed && constraints.counts_duration;
        let length = if counts_waits {
            duration
        } else {
            self.busy_length(constraints)
        };
        let load = |cities: &[u32], kind: usize| {
            cities
                .iter()
                .map(|&city| constraints.demands_of(city)[kind])
                .sum::<i64>()
        };
        let residual_capacities: Vec<i64> = self
            .capacities
            .iter()
            .enumerate()
            .map(|(kind, capacity)| capacity - load(&self.cities, kind))
            .collect();
        let turn = random.below(siblings);
        for order in 0..siblings {
            // The shares add up to the whole, however small it is.
            let share =
                |room: i64| (room + ((order + turn) % siblings) as i64).div_euclid(siblings as i64);
            let before = order.checked_sub(1).map(|before| cuts[before]);
            let after = cuts.get(order).copied();
            let cities =
                self.cities[before.map_or(0, |cut| cut + 1)..after.unwrap_or(size)].to_vec();
            let closing = after.map(|cut| {
                let stop = &constraints.stops[self.cities[cut] as usize];
                DurationSegment::stay(
                    stop.service,
                    stop.earliest,
                    stop.latest.min(times[order + 1] - stop.service),
                )
            });
            let own = cities.len() as i64;
            let mut sub_route = Self {
                order,
                siblings,
                terminals: [
                    before.map_or(self.terminals[0], |cut| self.cities[cut]),
                    after.map_or(self.terminals[1], |cut| self.cities[cut]),
                ],
                stays: [
                    DurationSegment::stay(
                        0,
                        times[order],
                        if order == 0 {
                            self.stays[0].latest
                        } else {
                            times[order]
                        },
                    ),
                    closing.unwrap_or(DurationSegment::stay(0, 0, times[siblings])),
                ],
                sizes: self
                    .sizes
                    .map(|limit| (own + share(limit as i64 - size as i64)).max(0) as usize),
                capacities: residual_capacities
                    .iter()
                    .enumerate()
                    .map(|(kind, &room)| load(&cities, kind) + share(room))
                    .collect(),
                cities,
                max_length: FOREVER,
                route_length: Some(length),
                salesman: self.salesman,
            };
            if !counts_waits {
                sub_route.max_length =
                    sub_route.busy_length(constraints) + share(self.max_length - length);
            }
            sub_routes.push(sub_route);
        }
    }

    /// When he leaves his start and each cut, and is at his end at the latest; and his duration.
    /// The times go from the earliest schedule to the latest, which spreads the slack over the
    /// sub-routes. A growing route has a `lead`: the share of its spare time by which he may leave
    /// sooner.
    fn times_at(
        &self,
        constraints: &Constraints,
        cuts: &[usize],
        lead: Option<f64>,
    ) -> (Vec<i64>, i64) {
        let steps = self.steps(constraints);
        let stays: Vec<DurationSegment> = self
            .cities
            .iter()
            .map(|&city| constraints.stops[city as usize].stay())
            .chain([self.stays[1]])
            .collect();
        let arcs = || steps.iter().copied().zip(stays.iter().copied());
        let whole = arcs().fold(self.stays[0], |sum, (step, stay)| sum.then(step, stay));
        let mut departure = self.stays[0].earliest;
        let mut deadline = self.stays[1].latest;
        if constraints.counts_duration && constraints.is_timed {
            let slack = if lead.is_some() { 4.0 } else { SUB_ROUTE_SLACK } * whole.duration as f64;
            let spare = (self.max_length - whole.duration).min(slack as i64);
            departure =
                departure.max(whole.earliest - (lead.unwrap_or(0.0) * spare.max(0) as f64) as i64);
            deadline = deadline.min(departure + whole.duration + spare);
        }
        let mut time = departure;
        let soonest: Vec<i64> = arcs()
            .map(|(step, stay)| {
                time = (time + step).max(stay.earliest) + stay.duration;
                time
            })
            .collect();
        let mut latest = vec![deadline; stays.len()];
        for place in (1..stays.len()).rev() {
            latest[place - 1] =
                (latest[place] - stays[place].duration).min(stays[place].latest) - steps[place];
        }
        let inner = cuts
            .iter()
            .zip(1..)
            .map(|(&cut, sub_routes_before): (_, i128)| {
                let slack = i128::from((latest[cut] - soonest[cut]).max(0));
                soonest[cut] + (slack * sub_routes_before / (cuts.len() as i128 + 1)) as i64
            });
        (
            [departure]
                .into_iter()
                .chain(inner)
                .chain([deadline])
                .collect(),
            whole.duration,
        )
    }
}
