//! Chooses a subproblem for each unassigned city.

use super::tuning::STRAYING;
use super::{Decomposition, SubRoute, Subproblem};
use crate::costs::Costs;
use crate::costs::kdtree::Found;
use crate::random::Random;
use rayon::prelude::*;

/// The sub-routes or cities that are looked at for a city's place, where looking at all takes too
/// long.
const SAMPLE: usize = 300;
const NEAREST: usize = 6;

#[derive(Clone, Copy)]
struct Host<'a> {
    subproblem: usize,
    part: &'a SubRoute,
}

impl Decomposition<'_> {
    fn may_take(&self, part: &SubRoute, city: u32) -> bool {
        self.constraints.rules.may_serve_in_time(city, &part.limits)
    }

    /// Sends each homeless city, and each whose subproblem has nobody who may take it, to a near
    /// sub-route that may.
    pub(super) fn place_unassigned(
        &self,
        subproblems: &mut [Subproblem],
        mut homeless: Vec<u32>,
        random: &mut Random,
    ) {
        for own in subproblems.iter_mut() {
            let is_barred = |city| !own.sub_routes.iter().any(|part| self.may_take(part, city));
            homeless.extend(own.unassigned.extract_if(.., |city| is_barred(*city)));
        }
        if homeless.is_empty() {
            return;
        }
        let mut hosts = Vec::new();
        for (subproblem, own) in subproblems.iter().enumerate() {
            hosts.extend(own.sub_routes.iter().map(|part| Host { subproblem, part }));
        }
        hosts.sort_by_key(|host| host.part.salesman);
        let mut host_at = vec![0u32; self.problem.node_limit()];
        let mut served = Vec::new();
        for (host, index) in hosts.iter().zip(0..) {
            for &city in &host.part.cities {
                host_at[city as usize] = index;
                served.push(city);
            }
        }
        let host_of = |city: u32| hosts[host_at[city as usize] as usize];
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
            let may_host = |other: &u32| self.may_take(host_of(*other).part, city);
            let neighbour = match &tree {
                _ if strays => None,
                Some((grid, tree)) => {
                    tree.nearest(grid.point(city), NEAREST, found);
                    found.iter().map(|&(_, near)| near).find(may_host)
                }
                None => {
                    let able = served.iter().copied().filter(may_host);
                    able.min_by_key(|&other| self.way(city, other))
                }
            };
            let by_sample = || self.sampled_host(&hosts, city, strays, random);
            Some(neighbour.map(host_of).or_else(by_sample)?.subproblem)
        };
        let homes: Vec<Option<usize>> = homeless.par_iter().map_init(Found::new, home_of).collect();
        for (city, home) in homeless.into_iter().zip(homes) {
            if let Some(home) = home {
                subproblems[home].unassigned.push(city);
            }
        }
    }

    /// The nearest of some that may take the city; or any, if it `strays`. The hosts are in the
    /// fleet's order.
    fn sampled_host<'a>(
        &self,
        mut hosts: &[Host<'a>],
        city: u32,
        strays: bool,
        random: &mut Random,
    ) -> Option<Host<'a>> {
        if let Some(pin) = self.constraints.rules.pin(city) {
            let before = |pin: u32| hosts.partition_point(|host| host.part.limits.pin() < pin);
            hosts = &hosts[before(pin)..before(pin + 1)];
        }
        let (earlier, later) = hosts.split_at(random.below(hosts.len()));
        let all = later.iter().chain(earlier).copied();
        let able = all.filter(|host| self.may_take(host.part, city));
        able.take(if strays { 1 } else { SAMPLE })
            .min_by_key(|Host { part, .. }| {
                let middle = part.cities.get(part.cities.len() / 2);
                self.way(city, *middle.unwrap_or(&part.terminals[0]))
            })
    }
}
