//! First solutions by cheapest insertion: from nothing, or from what an earlier plan has left.

use super::FleetSearch;
use super::annealing::Annealing;
use super::tuning::SMOOTHING;
use crate::engine::Clock;
use crate::error::Result;
use crate::problem::Problem;
use crate::random::Random;
use crate::search::Settings;
use crate::search::decompose::Assignment;
use crate::search::decompose::tuning::{SMALL_SUBPROBLEM_CITIES, SUB_ROUTE_CITIES};

/// The passes in which a first solution may still take in cities that did not fit.
const LATE_PASSES: usize = 8;

const GRACE_SECONDS: f64 = 1.0;

/// Puts into routes that keep the rules as many of the other cities as fit. It serves problems
/// without constraints too.
pub(crate) fn complete(problem: &Problem, routes: &[Vec<usize>]) -> Result<Vec<Vec<usize>>> {
    let search = FleetSearch::new(problem, problem.as_constraints()?, Settings::default());
    let narrow = |route: &Vec<usize>| route.iter().map(|&city| city as u32).collect();
    let widen = |route: &Vec<u32>| route.iter().map(|&city| city as usize).collect();
    let given = routes.iter().map(narrow).collect();
    let built = search.build(Some(given), &mut Random::new(0, 0, 0), &Clock::endless());
    Ok(built.iter().map(widen).collect())
}

/// A first solution may take a little longer than the run has, since without one there is no answer.
pub(super) fn is_far_overdue(clock: &Clock<'_>) -> bool {
    let limit = if clock.is_interrupted() {
        0.0
    } else {
        clock.limit
    };
    clock.seconds() > limit + GRACE_SECONDS
}

impl FleetSearch {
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
        let mut admitted = match self.is_small || given.is_some() {
            true => cities.len(),
            false => (2 * SUB_ROUTE_CITIES * salesmen).max(SMALL_SUBPROBLEM_CITIES),
        };
        let insertion_only = Annealing {
            smoothing: self.problem.is_balanced().then_some(SMOOTHING[0]),
            progress: given.is_none().then_some(0.0),
            ..Annealing::default()
        };
        let mut routes = given.unwrap_or_else(|| vec![Vec::new(); salesmen]);
        let mut fewest = usize::MAX;
        let mut late_passes = 0;
        while late_passes < LATE_PASSES && !is_far_overdue(clock) {
            admitted = admitted.min(cities.len());
            let mut is_served = vec![false; self.problem.node_limit()];
            for &city in routes.iter().flatten() {
                is_served[city as usize] = true;
            }
            let mut unassigned = cities[..admitted].to_vec();
            unassigned.retain(|&city| !is_served[city as usize]);
            if admitted == cities.len() {
                let is_interrupted = late_passes > 0 && clock.is_interrupted();
                if unassigned.is_empty() || unassigned.len() >= fewest || is_interrupted {
                    break;
                }
                fewest = unassigned.len();
                late_passes += 1;
            }
            let count = match self.is_small {
                true => 1,
                false => (admitted + salesmen).div_ceil(SMALL_SUBPROBLEM_CITIES),
            };
            let solution = Assignment { routes, unassigned };
            routes = self.improve(solution, count, insertion_only, (&[], &[]), random, clock);
            admitted *= 2;
        }
        routes
    }
}
