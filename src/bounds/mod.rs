//! What can be proved of a problem: a lower bound, the optimum of a tiny one, or that there is no
//! solution.

mod alone;
mod effort;
mod entries;
mod exact;
mod infeasible;
mod lagrange;
mod lower;
mod reach;
mod reasons;
mod sequence;
mod stand_in;
mod walks;

use crate::error::{Error, ErrorCode, Result};
use crate::model::rules::Rule;
use crate::problem::{Problem, computed_once};
pub(crate) use effort::Effort;
pub(crate) use exact::Exact;
use std::sync::atomic::{AtomicBool, Ordering};

/// Whether the bounds and the proofs here hold under a rule.
fn holds_under(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        // These only take solutions away, so a relaxation may leave them out.
        RouteSize | ForbiddenArcs | Skills | TimeWindows | Capacity | MaxLength => true,
        // The costs are the fastest salesman's, and a free start is a node.
        Speeds | FreeStart => true,
        // `bound_for` gives nothing for a solution that leaves a stop out.
        OptionalStops | Priorities => true,
        // These too only take solutions away, or add to their times.
        SeveralWindows | Breaks | Setups | Releases | Positions | Pickups | Pairs
        | TravelLimits => true,
        // The common profile has the least of each arc.
        Profiles => true,
        // `stand_in.rs` has a problem without these whose bounds carry over.
        Reloads | Prizes | Costs => false,
    }
}

/// Fails with the reason, where a short argument shows that there is no solution.
pub(crate) fn ensure_solvable(problem: &Problem) -> Result<()> {
    let model = &problem.model;
    let visits_all_once =
        !(model.rules.allows_unserved || model.has(Rule::Reloads) || model.has(Rule::Prizes));
    match visits_all_once.then(|| reach::obstacle(problem)).flatten() {
        Some(cause) => {
            let message = format!("the forbidden arcs leave no solution: {cause}");
            Err(Error::new(ErrorCode::Disconnected, message)
                .with_help("give those stops more connections"))
        }
        None => infeasible::ensure_possible(problem),
    }
}

/// Each item once, in order.
fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

impl Problem {
    fn takes_bounds(&self) -> bool {
        self.model.binding_rules().all(holds_under)
    }

    /// A value that no solution can beat, and that is found at once. [`bound`](crate::bound) finds
    /// a higher one.
    pub fn lower_bound(&self) -> f64 {
        self.bound_for(usize::from(self.model.rules.allows_unserved))
    }

    /// The bound once a solution is known that leaves so many cities unserved. The relaxations
    /// serve all, so they say nothing of one that does not.
    pub(crate) fn bound_for(&self, unserved: usize) -> f64 {
        if unserved > 0 && self.exact_routes().is_none() {
            return 0.0;
        }
        computed_once(&self.proofs.lower_bound, || lower::lower_bound(self)).to_owned()
    }

    /// Whether so much effort can raise that bound.
    pub(crate) fn can_raise_bound(&self, effort: &Effort) -> bool {
        if !self.takes_bounds() {
            return self.exact_routes().is_none()
                && self
                    .stand_in()
                    .is_some_and(|own| own.problem.can_raise_bound(effort));
        }
        effort.seconds - effort.spent() >= lagrange::least_seconds(self, effort.lanes())
            && self.exact_routes().is_none()
    }

    /// The bound on solutions that serve every city, after this effort. It ends early once it
    /// is `enough`, or at an interrupt.
    pub(crate) fn raised_bound(&self, effort: Effort, enough: f64, interrupt: &AtomicBool) -> f64 {
        let known = self.bound_for(0);

        if known >= enough || !self.can_raise_bound(&effort) {
            return known;
        }
        if let Some(own) = self.stand_in().filter(|_| !self.takes_bounds()) {
            let enough = (enough - own.fixed) / own.rate;
            return known.max(own.value_of(own.problem.raised_bound(effort, enough, interrupt)));
        }
        let is_enough = |bound: f64| {
            lower::rounded_up(self, bound) >= enough || interrupt.load(Ordering::Relaxed)
        };
        // Forests are better where the windows are wide or the cities many, and walks elsewhere.
        let (by_forests, by_walks) = rayon::join(
            || lagrange::raise(self, known, effort.rest(), &is_enough),
            || walks::bound(self, effort.rest(), &is_enough),
        );
        lower::rounded_up(self, by_forests.max(by_walks))
    }

    /// Leaves even a tiny problem to the search, so that tests can hold that against brute force.
    #[cfg(feature = "testing")]
    #[must_use]
    pub fn without_exact_solver(self) -> Self {
        self.leaving_all_to_the_search()
    }

    pub(crate) fn leaving_all_to_the_search(mut self) -> Self {
        self.proofs = crate::problem::Proofs {
            skips_exact: true,
            ..Default::default()
        }
        .into();
        self
    }

    pub(crate) fn exact_solver(&self) -> Option<Exact<'_>> {
        (!self.proofs.skips_exact).then(|| Exact::new(&self.model))?
    }

    /// None if the exact solver does not take it. Within that, None if there is no solution.
    fn exact_verdict(&self) -> Option<Option<&[Vec<u32>]>> {
        let solve = || self.exact_solver().map(|exact| exact.optimum());
        computed_once(&self.proofs.exact_routes, solve)
            .as_ref()
            .map(Option::as_deref)
    }

    /// The cities of each salesman in an optimal solution, if the problem is tiny.
    pub(crate) fn exact_routes(&self) -> Option<&[Vec<u32>]> {
        self.exact_verdict().flatten()
    }
}
