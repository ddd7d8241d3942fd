//! Splits a solution into subproblems that can be improved at the same time, and puts it together
//! again.

mod sub_routes;
pub mod tuning;

pub(super) use sub_routes::SubRoute;

use crate::costs::Costs;
use crate::costs::kdtree::Found;
use crate::rules::Constraints;

use crate::problem::Problem;
use crate::random::Random;
use rayon::prelude::*;
use tuning::{SPARE_SALESMEN, STRAYING};

/// The sub-routes or cities that are looked at for a city's place, where looking at all takes too
/// long.
const SAMPLE: usize = 300;
const NEAREST: usize = 6;

/// Sub-routes that lie near each other, and the unserved cities that they may take.
#[derive(Default)]
pub(super) struct Subproblem {
    pub sub_routes: Vec<SubRoute>,
    pub unassigned: Vec<u32>,
}

impl Subproblem {
    pub fn cities(&self) -> impl Iterator<Item = u32> {
        self.sub_routes
            .iter()
            .flat_map(|sub_route| &sub_route.cities)
            .chain(&self.unassigned)
            .copied()
    }
}

/// How to split a solution.
pub(super) struct Splitter<'a> {
    pub problem: &'a Problem,
    pub constraints: &'a Constraints,
    /// The number of subproblems, and the cities that one should have at most.
    pub count: usize,
    pub size: usize,
    /// Whether the unserved cities are new, and have not failed where they lie.
    pub is_growing: bool,
}

/// What is being split.
struct Heap {
    busy: Vec<SubRoute>,
    idle: Vec<SubRoute>,
    unassigned: Vec<u32>,
}

impl Splitter<'_> {
    /// Cities that no subproblem can take now are left out.
    pub fn split(
        &self,
        routes: Vec<Vec<u32>>,
        unassigned: Vec<u32>,
        random: &mut Random,
    ) -> Vec<Subproblem> {
        let Self {
            problem,
            constraints,
            ..
        } = *self;
        let served: usize = routes.iter().map(Vec::len).sum();
        let needs_time =
            self.is_growing || (!unassigned.is_empty() && !problem.model.rules.allows_unserved);
        let mut heap = Heap {
            busy: Vec::new(),
            idle: Vec::new(),
            unassigned,
        };
        let whole = |salesman: usize, cities| {
            let limits = constraints.limits[salesman].clone();
            SubRoute::whole(salesman, problem.terminals()[salesman], cities, limits)
        };
        let mut idle = Vec::new();
        for (salesman, cities) in routes.into_iter().enumerate() {
            if cities.is_empty() {
                idle.push(salesman);
            } else if self.count == 1 {
                heap.busy.push(whole(salesman, cities));
            } else {
                let parts = whole(salesman, cities).cut(constraints, needs_time, random);
                heap.busy.extend(parts);
            }
        }
        random.shuffle(&mut idle);
        if problem.min_cities() == 0 && !constraints.rules.tells_salesmen_apart() {
            idle.truncate(heap.unassigned.len() + self.count * SPARE_SALESMEN);
        }
        heap.idle = Vec::from_iter(idle.into_iter().map(|idle| whole(idle, Vec::new())));
        let mut homeless = Vec::new();
        if self.count > 1 && 2 * served >= heap.unassigned.len() {
            homeless = std::mem::take(&mut heap.unassigned);
        }
        let mut subproblems = Vec::new();
        self.bisect(heap, self.count, random, &mut subproblems);
        if subproblems.len() > 1 {
            self.house(&mut subproblems, homeless, random);
        } else {
            subproblems[0].unassigned.append(&mut homeless);
        }
        for subproblem in &mut subproblems {
            random.shuffle(&mut subproblem.unassigned);
            subproblem.unassigned.truncate(2 * self.size);
            // Those who are alike then stand together, and only the first idle one is tried.
            subproblem
                .sub_routes
                .sort_by_key(|sub_route| (sub_route.cities.is_empty(), sub_route.salesman));
        }
        subproblems
    }

    fn way(&self, one: u32, other: u32) -> i64 {
        self.constraints
            .travel
            .get(one, other)
            .min(self.constraints.travel.get(other, one))
            .into()
    }

    /// Splits by which of two far cities is nearer, which needs no coordinates.
    fn bisect(
        &self,
        mut heap: Heap,
        count: usize,
        random: &mut Random,
        subproblems: &mut Vec<Subproblem>,
    ) {
        let mut any_city = || match random.below(heap.busy.len() + heap.unassigned.len()) {
            sub_route if sub_route < heap.busy.len() => {
                heap.busy[sub_route].cities[random.below(heap.busy[sub_route].cities.len())]
            }
            other => heap.unassigned[other - heap.busy.len()],
        };
        let sub_routes = heap.busy.len() + heap.idle.len();
        if count < 2 || sub_routes < 2 || heap.busy.len() + heap.unassigned.len() < 2 {
            heap.busy.append(&mut heap.idle);
            return subproblems.push(Subproblem {
                sub_routes: heap.busy,
                unassigned: heap.unassigned,
            });
        }
        let near = any_city();
        let far = [(); 3]
            .map(|()| any_city())
            .into_iter()
            .max_by_key(|&city| self.way(near, city))
            .unwrap_or(near);
        let side = |node: u32| self.way(near, node) - self.way(far, node);
        let side_of_sub_route = |sub_route: &SubRoute| {
            [1, 3, 5]
                .map(|sixth| side(sub_route.cities[sub_route.cities.len() * sixth / 6]))
                .iter()
                .sum::<i64>()
                / 3
        };
        heap.busy.sort_by_cached_key(side_of_sub_route);
        heap.idle
            .sort_by_cached_key(|sub_route| side(sub_route.terminals[0]));
        heap.unassigned.sort_by_cached_key(|&city| side(city));

        let count = count.min(sub_routes);
        let share = |whole: usize| (whole * (count / 2) + count / 2) / count;
        let wanted = share(
            heap.busy
                .iter()
                .map(|sub_route| sub_route.cities.len())
                .sum(),
        );
        let mut sum = 0;
        let fits = |sub_route: &&SubRoute| {
            sum += sub_route.cities.len();
            sum <= wanted + sub_route.cities.len() / 2
        };
        let busy = heap.busy.iter().take_while(fits).count();
        let busy = if heap.busy.len() > 1 {
            busy.clamp(1, heap.busy.len() - 1)
        } else {
            busy
        };
        let second = Heap {
            busy: heap.busy.split_off(busy),
            idle: heap.idle.split_off(share(heap.idle.len())),
            unassigned: heap.unassigned.split_off(share(heap.unassigned.len())),
        };
        self.bisect(heap, count / 2, random, subproblems);
        self.bisect(second, count - count / 2, random, subproblems);
    }

    /// Sends each homeless city, and each whose subproblem has nobody with its skills and its
    /// hours, to a near sub-route that may take it.
    fn house(&self, subproblems: &mut [Subproblem], mut homeless: Vec<u32>, random: &mut Random) {
        let rules = &self.constraints.rules;
        let may =
            |sub_route: &SubRoute, city: u32| rules.may_serve_in_time(city, &sub_route.limits);
        for Subproblem {
            sub_routes,
            unassigned,
        } in subproblems.iter_mut()
        {
            homeless.extend(unassigned.extract_if(.., |&mut city| {
                !sub_routes.iter().any(|sub_route| may(sub_route, city))
            }));
        }
        if homeless.is_empty() {
            return;
        }
        let mut sub_routes: Vec<(usize, &SubRoute)> = subproblems
            .iter()
            .enumerate()
            .flat_map(|(index, subproblem)| {
                subproblem
                    .sub_routes
                    .iter()
                    .map(move |sub_route| (index, sub_route))
            })
            .collect();
        sub_routes.sort_by_key(|(_, sub_route)| sub_route.salesman);
        let mut sub_route_at = vec![0; self.problem.node_limit()];
        let mut served = Vec::new();
        for ((_, sub_route), index) in sub_routes.iter().zip(0..) {
            sub_route
                .cities
                .iter()
                .for_each(|&city| sub_route_at[city as usize] = index);
            served.extend(&sub_route.cities);
        }
        let tree = match &*self.problem.costs {
            Costs::Grid(grid) if served.len().min(homeless.len()) > SAMPLE => {
                Some((grid, grid.tree_of(&served)))
            }
            _ => None,
        };
        let key = random.bits();
        let home_of = |found: &mut Found, &city: &u32| {
            let random = &mut Random::new(key, 0, city.into());
            let strays = !self.is_growing && random.chance(STRAYING);
            let sub_route_of = |other: u32| sub_routes[sub_route_at[other as usize] as usize];
            let by_neighbour = match &tree {
                _ if strays => None,
                Some((grid, tree)) => {
                    tree.nearest(grid.point(city), NEAREST, found);
                    found
                        .iter()
                        .map(|near| near.1)
                        .find(|&other| may(sub_route_of(other).1, city))
                }
                None => served
                    .iter()
                    .copied()
                    .filter(|&other| may(sub_route_of(other).1, city))
                    .min_by_key(|&other| self.way(city, other)),
            };
            by_neighbour
                .map(sub_route_of)
                .or_else(|| {
                    let before =
                        |pin: u32| sub_routes.partition_point(|own| own.1.limits.pin() < pin);
                    let own = rules.pin(city).map_or(&sub_routes[..], |pin| {
                        &sub_routes[before(pin)..before(pin + 1)]
                    });
                    let first = random.below(own.len());
                    let mut able = own[first..]
                        .iter()
                        .chain(&own[..first])
                        .copied()
                        .filter(|(_, sub_route)| may(sub_route, city))
                        .take(SAMPLE);
                    let middle = |sub_route: &SubRoute| {
                        sub_route
                            .cities
                            .get(sub_route.cities.len() / 2)
                            .copied()
                            .unwrap_or(sub_route.terminals[0])
                    };
                    if strays {
                        able.next()
                    } else {
                        able.min_by_key(|(_, sub_route)| self.way(city, middle(sub_route)))
                    }
                })
                .map(|(subproblem, _)| subproblem)
        };
        let homes: Vec<Option<usize>> = homeless.par_iter().map_init(Found::new, home_of).collect();
        for (city, home) in homeless.into_iter().zip(homes) {
            home.into_iter()
                .for_each(|subproblem| subproblems[subproblem].unassigned.push(city));
        }
    }
}

/// The cities of each salesman.
pub(super) fn join(subproblems: Vec<Subproblem>, salesmen: usize) -> Vec<Vec<u32>> {
    let mut sub_routes: Vec<SubRoute> = subproblems
        .into_iter()
        .flat_map(|subproblem| subproblem.sub_routes)
        .collect();
    sub_routes.sort_unstable_by_key(|sub_route| (sub_route.salesman, sub_route.order));
    let mut routes = vec![Vec::new(); salesmen];
    for sub_route in sub_routes {
        routes[sub_route.salesman].extend(sub_route.cities);
        routes[sub_route.salesman]
            .extend((sub_route.order + 1 < sub_route.siblings).then_some(sub_route.terminals[1]));
    }
    routes
}
