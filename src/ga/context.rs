//! What the operators know of a problem. Each part is made when it is first needed.

use super::recipe::{Operator, OperatorSettings, Recipe};
use super::{Construction, Crossover, LocalSearch, Mutation};
use crate::operators::routes::network::Network;
use crate::operators::start::PolarOrder;
use crate::operators::start::sweep::Sweep;
use crate::problem::{Problem, computed_once};
use std::sync::OnceLock;

pub(super) struct Context {
    pub problem: Problem,
    pub settings: OperatorSettings,
    network: OnceLock<Network>,
    polar_order: OnceLock<Option<PolarOrder>>,
    map: OnceLock<Option<Vec<[f64; 2]>>>,
    sweep: OnceLock<Option<Sweep>>,
}

impl Context {
    pub fn new(problem: &Problem, settings: OperatorSettings) -> Self {
        Self {
            problem: problem.clone(),
            settings,
            network: OnceLock::new(),
            polar_order: OnceLock::new(),
            map: OnceLock::new(),
            sweep: OnceLock::new(),
        }
    }

    /// Makes what the recipe needs now, on all threads, and not in the first child of each.
    pub fn for_recipe(problem: &Problem, recipe: &Recipe) -> Self {
        let context = Self::new(problem, recipe.operators);
        context.prepare_construction(recipe.construction);
        let operators = recipe.variation.iter().flatten();
        operators.for_each(|&(operator, _)| context.prepare(operator));
        context.prepare_local_search(&recipe.local_search);
        context
    }

    pub fn prepare_construction(&self, construction: Construction) {
        match construction {
            Construction::Greedy => _ = self.polar_order(),
            Construction::Sweep => _ = self.sweep(),
            Construction::Random | Construction::RandomCounts => {}
        }
    }

    pub fn prepare(&self, operator: Operator) {
        match operator {
            Operator::Cross(Crossover::Erx) => _ = self.problem.nearest(),
            Operator::Cross(Crossover::Eax | Crossover::EaxSingle)
            | Operator::Mutate(Mutation::Displacement) => _ = self.network(),
            _ => {}
        }
    }

    pub fn prepare_local_search(&self, searches: &[LocalSearch]) {
        for search in searches {
            match search {
                LocalSearch::CrossElimination => _ = self.map(),
                LocalSearch::BranchAndBound | LocalSearch::None => {}
                _ => _ = self.network(),
            }
        }
    }

    pub fn network(&self) -> &Network {
        computed_once(&self.network, || Network::new(&self.problem))
    }

    pub fn polar_order(&self) -> Option<&PolarOrder> {
        computed_once(&self.polar_order, || PolarOrder::of(self.network())).as_ref()
    }

    /// None without coordinates.
    pub fn map(&self) -> Option<&[[f64; 2]]> {
        computed_once(&self.map, || self.problem.instance().map()).as_deref()
    }

    pub fn sweep(&self) -> Option<&Sweep> {
        computed_once(&self.sweep, || Some(Sweep::new(&self.problem, self.map()?))).as_ref()
    }
}
