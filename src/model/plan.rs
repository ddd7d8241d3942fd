//! An earlier plan in today's problem: what of it can stay, and what has changed hands.

use super::{Model, Route, Solution};
use itertools::Itertools;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// Mending a route takes the square of its size, so a longer one that breaks a rule is given up.
const LONGEST_MENDED: usize = 3000;

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// For each of today's salesmen, those of his cities that are still there.
    pub routes: Vec<Vec<usize>>,
    /// The cities whose salesman is gone.
    pub orphans: Vec<usize>,
    /// What has come and gone, in words.
    pub changes: Option<String>,
}

impl Plan {
    pub fn new(routes: Vec<Vec<usize>>) -> Self {
        Self {
            routes,
            orphans: Vec::new(),
            changes: None,
        }
    }

    /// For these salesmen alone.
    pub fn narrowed(&self, rows: &[usize]) -> Self {
        let mut left = self.routes.clone();
        let routes = rows
            .iter()
            .map(|&row| left.get_mut(row).map(std::mem::take).unwrap_or_default())
            .collect();
        Self {
            routes,
            orphans: [self.orphans.clone(), left.concat()].concat(),
            changes: self.changes.clone(),
        }
    }

    /// The routes without what breaks a rule today. Long ones give up cities for those that are too
    /// short.
    pub fn mended(&self, model: &Model) -> Vec<Vec<usize>> {
        let mend = |(salesman, cities): (usize, &Vec<usize>)| {
            if model.allows(salesman, cities) {
                return cities.clone();
            }
            // The stops of a pair share the last of them, and stay or go together.
            let job_of = |city: usize| {
                std::iter::successors(Some(city), |&own| model.rules.task(own).deliver_to).last()
            };
            let jobs = cities
                .iter()
                .filter(|&&city| model.is_city[city])
                .map(|&city| job_of(city));
            let (mut kept, mut route) = (HashSet::new(), Vec::new());
            for job in jobs.unique().take_while(|_| cities.len() <= LONGEST_MENDED) {
                kept.insert(job);
                let trips =
                    cities
                        .split_inclusive(|&node| !model.is_city[node])
                        .map(|trip| {
                            Vec::from_iter(trip.iter().copied().filter(|&node| {
                                !model.is_city[node] || kept.contains(&job_of(node))
                            }))
                        });
                let mut longer = trips
                    .filter(|trip| trip.first().is_some_and(|&node| model.is_city[node]))
                    .concat();
                longer.pop_if(|last| !model.is_city[*last]);
                match model.allows(salesman, &longer) {
                    true => route = longer,
                    false => _ = kept.remove(&job),
                }
            }
            route
        };
        let mut routes: Vec<Vec<usize>> = self.routes.iter().enumerate().map(mend).collect();
        let fewest = model.bounds.min;
        let wanted: usize = routes
            .iter()
            .map(|route| {
                route
                    .iter()
                    .filter(|&&own| model.is_city[own])
                    .count()
                    .max(fewest)
            })
            .sum();
        let mut lacking = wanted.saturating_sub(model.cities.len());
        for (salesman, route) in routes.iter_mut().enumerate() {
            let given = lacking.min(route.len().saturating_sub(fewest));
            route.truncate(route.len() - given);
            lacking -= given;
            if given > 0 && !model.allows(salesman, route) {
                route.clear();
            }
        }
        routes
    }

    /// For each node, who had it. That is no salesman's index for an orphan.
    fn owners(&self, model: &Model) -> Vec<Option<usize>> {
        let mut owners = vec![None; model.is_city.len()];
        for (salesman, cities) in self.routes.iter().chain([&self.orphans]).enumerate() {
            cities
                .iter()
                .for_each(|&city| owners[city] = Some(salesman).filter(|_| model.is_city[city]));
        }
        owners
    }

    /// The old cities that another salesman now serves.
    pub fn changed_hands(&self, model: &Model, solution: &Solution) -> usize {
        let owners = self.owners(model);
        let moved = |(salesman, route): (usize, &Route)| {
            route
                .cities()
                .iter()
                .filter(|&&city| owners[city].is_some_and(|owner| owner != salesman))
                .count()
        };
        solution.routes().iter().enumerate().map(moved).sum()
    }

    /// The same routes, dealt among salesmen who are alike so that many keep their cities.
    pub fn deal(&self, model: &Model, solution: &Solution) -> Solution {
        let owners = self.owners(model);
        let mut routes = solution.city_lists();
        let mut shared: HashMap<[usize; 2], usize> = HashMap::new();
        for (route, cities) in routes.iter().enumerate() {
            for owner in cities
                .iter()
                .filter_map(|&city| owners[city])
                .filter(|&owner| owner < routes.len())
            {
                *shared.entry([route, owner]).or_default() += 1;
            }
        }
        let mut pairs: Vec<([usize; 2], usize)> = shared.into_iter().collect();
        pairs.sort_unstable_by_key(|&(pair, count)| (std::cmp::Reverse(count), pair));
        // Who drives each route as it was numbered, and which route each has.
        let mut drivers = Vec::from_iter(0..routes.len());
        let mut held = drivers.clone();
        let mut is_settled = vec![false; routes.len()];

        for ([route, owner], _) in pairs {
            let driver = drivers[route];
            let may_swap = || {
                model.fleet[driver].is_like(&model.fleet[owner])
                    && model.allows(owner, &routes[driver])
                    && model.allows(driver, &routes[owner])
            };
            if !is_settled[driver] && !is_settled[owner] && may_swap() {
                routes.swap(driver, owner);
                drivers.swap(route, held[owner]);
                held.swap(driver, owner);
                is_settled[owner] = true;
            }
        }
        let dealt = Solution::measure(model, routes.into_iter().map(Vec::into_iter));
        if self.changed_hands(model, &dealt) < self.changed_hands(model, solution) {
            dealt
        } else {
            solution.clone()
        }
    }
}

impl Model {
    /// Holds each city of the plan to its salesman.
    pub fn pin(&mut self, plan: &Plan) {
        let rules = Arc::make_mut(&mut self.rules);
        rules.skills.resize(self.is_city.len(), Vec::new());
        for (salesman, cities) in self.fleet.iter().zip(&plan.routes) {
            for &city in cities.iter().filter(|&&city| self.is_city[city]) {
                rules.skills[city].push(salesman.name.clone());
            }
        }
        self.omits_idle = false;
        self.is_numbered = false;
    }
}
