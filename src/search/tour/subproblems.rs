//! Anneals a solution with many short routes in subproblems, so that all threads work on it.

use super::Memetic;
use super::breed::Job;
use super::moves::Annealing;
use super::workspace::Workspace;
use crate::costs::Costs;
use crate::operators::routes::network::Network;
use crate::population::Population;
use crate::search::decompose::leaves_routes_whole;
use crate::search::decompose::tuning::*;
use crate::search::decompose::{Assignment, Decomposition, Subproblem};
use itertools::Itertools;

impl Memetic {
    /// Gives the steps of all children to the first, if that can be cut and it pays.
    pub(super) fn plan_subproblems(&mut self, population: &Population) {
        let (problem, cities) = (&self.network.problem, self.network.cities());
        let steps = self.annealing.steps * self.parents.len();
        let pays = cities >= TOUR_SUBPROBLEM_CITIES && steps >= LEAST_SUBPROBLEM_SWEEPS * cities;
        // A record is of the whole solution, and these routes have no limits to share among parts.
        let is_possible = matches!(*problem.costs, Costs::Grid(_))
            && self.annealing.record.is_none()
            && leaves_routes_whole(population.get(self.parents[0]));
        if !pays || !is_possible {
            return;
        }
        self.constraints = self
            .constraints
            .take()
            .or_else(|| problem.as_constraints().ok());
        if self.constraints.is_some() {
            let for_threads = self.budget.lanes.min(cities / SUBPROBLEM_CITIES);
            self.subproblems = (cities / TOUR_SUBPROBLEM_CITIES)
                .max(for_threads)
                .next_multiple_of(2);
            self.annealing.steps = steps;
            self.parents.truncate(1);
        }
    }
}

impl Job<'_, '_> {
    pub fn anneal_in_subproblems(&mut self, annealing: Annealing) {
        let Some(constraints) = &self.search.constraints else {
            return;
        };
        let (whole, clock) = (self.network, self.mating.stage.clock);
        let multipliers = self.search.inherited_multipliers(self.mating.index);
        let decomposition = Decomposition {
            problem: &whole.problem,
            constraints,
            count: self.search.subproblems,
            is_growing: false,
            kinds: None,
        };
        let anneal = |subproblem: &Subproblem, mut random| {
            // Its salesmen may all be idle.
            subproblem.cities().next()?;
            let parts = || subproblem.sub_routes.iter();
            let rows = parts().map(|part| part.salesman).collect_vec();
            let problem = whole
                .problem
                .restricted(subproblem.cities().sorted().collect(), &rows);
            let mut network = Network::new(&problem);
            network.total_weight = whole.total_weight;
            let mut solution = Population::empty(&problem);
            solution.resize(1);
            let mut routes = solution.get_mut(0);
            routes.copy_routes(&parts().map(|part| part.cities.clone()).collect_vec());
            let own = rows.iter().filter_map(|&row| multipliers.get(row).copied());
            let mut workspace = Workspace::default();
            workspace.load(&network, routes.view(), &own.collect_vec());
            let steps = annealing.steps * network.cities() / whole.cities();
            workspace.anneal(
                &network,
                Annealing { steps, ..annealing },
                &mut random,
                clock,
            );
            workspace.store(&network, &mut routes);
            Some(Assignment::of(routes.view()).routes)
        };
        let solution = Assignment::of(self.child.view());
        let routes = decomposition.improve(solution, self.mating.random, anneal);
        self.child.copy_routes(&routes);
    }
}
