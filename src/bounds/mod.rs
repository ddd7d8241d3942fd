//! What can be proved of a problem: a lower bound, the optimum of a tiny one, or that there is no
//! solution.

mod exact;
mod infeasible;
mod lower;
mod reach;

pub(crate) use infeasible::ensure_possible;
pub(crate) use reach::obstacle;

use crate::problem::{Problem, computed_once};
use exact::Exact;

impl Problem {
    /// A value that no solution can beat.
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

    /// Leaves even a tiny problem to the search, so that tests can hold that against brute force.
    #[cfg(feature = "testing")]
    #[must_use]
    pub fn without_exact_solver(mut self) -> Self {
        self.proofs = crate::problem::Proofs {
            skips_exact: true,
            ..Default::default()
        }
        .into();
        self
    }

    /// None if the exact solver does not take it. Within that, None if there is no solution.
    fn exact_verdict(&self) -> Option<Option<&[Vec<u32>]>> {
        let solve = || {
            (!self.proofs.skips_exact)
                .then(|| Exact::new(&self.model))?
                .map(|exact| exact.optimum())
        };
        computed_once(&self.proofs.exact_routes, solve)
            .as_ref()
            .map(Option::as_deref)
    }

    /// The cities of each salesman in an optimal solution, if the problem is tiny.
    pub(crate) fn exact_routes(&self) -> Option<&[Vec<u32>]> {
        self.exact_verdict().flatten()
    }
}
