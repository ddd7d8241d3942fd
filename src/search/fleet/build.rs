//! First solutions by cheapest insertion: from nothing, or from what an earlier plan has left.

use super::Constrained;
use super::tuning::SMOOTHING;
use super::workspace::Annealing;
use crate::engine::{Clock, Controls};
use crate::error::Result;
use crate::problem::Problem;
use crate::random::Random;
use crate::rules::Constraints;
use crate::search::Settings;
use crate::search::decompose::tuning::{SMALL_SUBPROBLEM_CITIES, SUB_ROUTE_CITIES};

/// The passes in which a first solution may still take in cities that did not fit.
const LATE_PASSES: usize = 8;

impl Constrained {
    /// Puts into routes that keep the rules as many of the other cities as fit. It serves problems
    /// without constraints too.
    pub fn complete(problem: &Problem, routes: &[Vec<usize>]) -> Result<Vec<Vec<usize>>> {
        let constraints = match &problem.constraints {
            Some(own) => own.clone(),
            None => Constraints::new(&problem.model, &problem.costs)?.into(),
        };
        let search = Self::new(problem, constraints, Settings::default());
        let Controls {
            start, interrupt, ..
        } = Controls::new();
        let clock = Clock {
            start,
            earlier: 0.0,
            limit: f64::INFINITY,
            interrupt,
        };
        let given = routes
            .iter()
            .map(|route| route.iter().map(|&city| city as u32).collect());
        let built = search.build(Some(given.collect()), &mut Random::new(0, 0, 0), &clock);
        Ok(built
            .iter()
            .map(|route| route.iter().map(|&city| city as usize).collect())
            .collect())
    }

    pub(super) fn building_annealing(&self) -> Annealing {
        Annealing {
            smoothing: self.is_balanced().then_some(SMOOTHING[0]),
            ..Annealing::default()
        }
    }

    /// Long routes begin as a sample, and grow in sub-routes.
    pub(super) fn build(
        &self,
        given: Option<Vec<Vec<u32>>>,
        random: &mut Random,
        clock: &Clock<'_>,
    ) -> Vec<Vec<u32>> {
        let salesmen = self.problem.salesmen();
        let mut cities = self.problem.cities().to_vec();
        random.shuffle(&mut cities);
        let mut admitted = if self.whole.is_some() || given.is_some() {
            cities.len()
        } else {
            (2 * SUB_ROUTE_CITIES * salesmen).max(SMALL_SUBPROBLEM_CITIES)
        };
        let mut routes = given.unwrap_or_else(|| vec![Vec::new(); salesmen]);
        let mut fewest = usize::MAX;
        let mut late_passes = 0;
        while late_passes < LATE_PASSES {
            admitted = admitted.min(cities.len());
            let mut is_served = vec![false; self.problem.node_limit()];
            routes
                .iter()
                .flatten()
                .for_each(|&city| is_served[city as usize] = true);
            let unassigned: Vec<u32> = cities[..admitted]
                .iter()
                .copied()
                .filter(|&city| !is_served[city as usize])
                .collect();
            if admitted == cities.len() {
                if unassigned.is_empty()
                    || unassigned.len() >= fewest
                    || (late_passes > 0 && clock.is_interrupted())
                {
                    break;
                }
                fewest = unassigned.len();
                late_passes += 1;
            }
            let count = if self.whole.is_some() {
                1
            } else {
                (admitted + salesmen).div_ceil(SMALL_SUBPROBLEM_CITIES)
            };
            routes = self.pass(
                (routes, unassigned),
                count,
                (self.building_annealing(), &[]),
                random,
                clock,
            );
            admitted *= 2;
        }
        routes
    }
}
