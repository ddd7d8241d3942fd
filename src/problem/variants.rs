//! Problems that differ a little from another, and share what they can with it.

use super::{Problem, Proofs, genes_of};
use crate::costs::Costs;
use crate::error::Result;
use crate::model::replan::Replanned;
use crate::model::rules::{Rule, Vehicle};
use crate::model::{Model, Objective};
use crate::rules::Constraints;
use std::sync::Arc;

impl Problem {
    fn with_model(&self, model: Model, constraints: Option<Arc<Constraints>>) -> Self {
        let proofs = Proofs {
            skips_exact: self.proofs.skips_exact,
            ..Proofs::default()
        };
        Self {
            genes: genes_of(&model),
            model,
            constraints,
            proofs: proofs.into(),
            ..self.clone()
        }
    }

    fn model_with_limits(&self, limit: impl Fn(f64) -> f64) -> Model {
        let fleet = self.fleet().iter().map(|salesman| Vehicle {
            max_length: limit(salesman.max_length),
            ..salesman.clone()
        });
        Model {
            fleet: fleet.collect(),
            ..self.model.clone()
        }
    }

    pub(crate) fn with_objective(&self, objective: Objective) -> Result<Self> {
        if objective == self.objective() {
            return Ok(self.clone());
        }
        let mut model = Model {
            objective,
            ..self.model.clone()
        };
        if ![objective, self.objective()].contains(&Objective::Cost) {
            return Ok(self.with_model(model, self.constraints.clone()));
        }
        // Stops that had to be served stay so. And money is counted only where it is the objective.
        let rules = Arc::make_mut(&mut model.rules);
        rules.tasks.iter_mut().for_each(|task| task.prize = 0.0);
        rules.of_tasks.retain(|&rule| rule != Rule::Prizes);
        self.remodelled(model)
    }

    /// With other weights on distance and priority, and so with costs of its own.
    pub(crate) fn reweighted(&self, weights: [f64; 2]) -> Result<Self> {
        let mut lengths = self.lengths().clone();
        lengths
            .priorities
            .iter_mut()
            .for_each(|priorities| priorities.weights = weights);
        let model = Model {
            lengths: lengths.into(),
            ..self.model.clone()
        };
        self.remodelled(model)
    }

    /// The same stops and fleet under another model, with costs of its own.
    pub(crate) fn remodelled(&self, model: Model) -> Result<Self> {
        let costs = match Arc::ptr_eq(&model.lengths, &self.model.lengths) {
            true => self.costs.clone(),
            false => Costs::new(&model)?.into(),
        };
        let constraints = model
            .is_constrained()
            .then(|| Constraints::new(&model, &costs));
        let constraints = constraints.transpose()?.map(Arc::new);
        Ok(Self {
            costs,
            nearest: Arc::default(),
            ..self.with_model(model, constraints)
        })
    }

    /// For each kind of load, whether its demands are goods from a depot. In VROOM's input they may
    /// stand for pickups, or for the number of tasks.
    pub(crate) fn delivered_loads(&self) -> Vec<bool> {
        let facts = self.instance().input.vroom.as_ref();
        let kinds = 0..self.model.rules.loads.len();
        Vec::from_iter(
            kinds.map(|kind| facts.is_none_or(|own| own.pickups.get(kind) == Some(&false))),
        )
    }

    /// The whole day, with the past of an earlier plan. It is measured and checked, and never searched.
    pub(crate) fn begun(&self, state: Replanned) -> Result<Self> {
        self.remodelled(self.model.begun(state, &self.delivered_loads()))
    }

    /// With these salesmen alone.
    pub(crate) fn narrowed(&self, rows: &[usize]) -> Result<Self> {
        let model = self.model.narrowed(rows)?;
        let constraints = self
            .constraints
            .as_ref()
            .map(|own| own.narrowed(rows).into());
        Ok(self.with_model(model, constraints))
    }

    /// With these cities and these salesmen alone, and no constraints.
    pub(crate) fn restricted(&self, cities: Vec<u32>, rows: &[usize]) -> Self {
        let model = Model {
            cities: cities.into(),
            fleet: rows.iter().map(|&row| self.fleet()[row].clone()).collect(),
            terminals: rows.iter().map(|&row| self.terminals()[row]).collect(),
            ..self.model.clone()
        };
        self.with_model(model, None)
    }

    /// The one longest length of all salesmen, if there is no other constraint.
    pub(crate) fn sole_limit(&self) -> Option<f64> {
        let (fleet, limit) = (self.fleet(), self.fleet()[0].max_length);
        let is_covered = |rule: Rule| rule.is_plain() || rule == Rule::MaxLength;
        (self.model.binding_rules().all(is_covered)
            && fleet.iter().all(|salesman| salesman.max_length == limit))
        .then_some(limit)
    }

    /// The same problem without that limit, where the best solution of that one is the best of this
    /// one or there is none: under min-max.
    pub(crate) fn without_idle_limit(&self) -> Option<Self> {
        let is_idle = self.constraints.is_some()
            && (self.objective() == Objective::MinMax || self.salesmen() == 1)
            && self.sole_limit().is_some();
        is_idle.then(|| self.with_model(self.model_with_limits(|_| f64::INFINITY), None))
    }

    /// The plain problem, if a solution of it that keeps the rules has the same lengths here. What is
    /// proved of this problem stands for it too.
    pub(crate) fn relaxed(&self) -> Option<Self> {
        let (model, rules) = (&self.model, &self.model.rules);
        let keeps_lengths = |rule: Rule| match rule {
            Rule::RouteSize | Rule::ForbiddenArcs | Rule::Capacity | Rule::MaxLength => true,
            Rule::OptionalStops => {
                model.bounds.max.saturating_mul(self.salesmen()) >= model.cities.len()
            }
            Rule::TimeWindows => {
                let starts = self.fleet().iter().map(|own| own.shift[0]);
                let first_start = starts.fold(f64::INFINITY, f64::min);
                rules.windows.iter().all(|window| window[0] <= first_start)
            }
            Rule::Skills | Rule::Speeds | Rule::FreeStart => false,
            // The search for rich problems does not begin with the plain one.
            Rule::SeveralWindows
            | Rule::Breaks
            | Rule::Setups
            | Rule::Releases
            | Rule::Positions
            | Rule::Pickups
            | Rule::Pairs
            | Rule::Reloads
            | Rule::Priorities
            | Rule::Prizes
            | Rule::Costs
            | Rule::TravelLimits
            | Rule::Profiles => false,
        };
        let fleet = self.fleet().iter().map(Vehicle::unlimited);
        model.binding_rules().all(keeps_lengths).then(|| Self {
            model: Model {
                fleet: fleet.collect(),
                rules: Arc::default(),
                ..model.clone()
            },
            constraints: None,
            ..self.clone()
        })
    }

    /// Its constraints, or the same tables for a plain problem.
    pub(crate) fn as_constraints(&self) -> Result<Arc<Constraints>> {
        match &self.constraints {
            Some(own) => Ok(own.clone()),
            None => Constraints::new(&self.model, &self.costs).map(Arc::new),
        }
    }

    /// The same with those tables, which `capped` shares.
    pub(crate) fn ready_for_caps(&self) -> Result<Self> {
        Ok(self.with_model(self.model.clone(), Some(self.as_constraints()?)))
    }

    /// With no route above `cap`. It is for one short search, and so nothing is proved of it.
    pub(crate) fn capped(&self, cap: f64) -> Self {
        let constraints = self.constraints.as_ref().map(|own| own.capped(cap).into());
        let proofs = Proofs {
            skips_exact: true,
            lower_bound: 0.0.into(),
            ..Proofs::default()
        };
        Self {
            proofs: proofs.into(),
            ..self.with_model(self.model_with_limits(|own| own.min(cap)), constraints)
        }
    }
}
