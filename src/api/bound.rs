//! A run that spends its time on the lower bound alone.

use super::Solver;
use crate::bounds::{Effort, ensure_solvable};
use crate::error::{Error, ErrorCode, Result};
use crate::outcome::Bound;
use crate::pool::with_threads;
use crate::search::DEFAULT_SECONDS;
use std::sync::atomic::Ordering;

impl Solver<'_> {
    /// Proves the highest lower bound that it can within the options' `time`, and looks for no
    /// routes.
    pub fn bound(self) -> Result<Bound> {
        let Self {
            problem,
            options,
            controls,
            ..
        } = &self;
        options.validate()?;
        options.check_for_bound()?;
        let (start, interrupt) = (controls.start, controls.interrupt);
        with_threads(options.threads, || {
            ensure_solvable(problem)?;
            let (known, is_exact) = (problem.lower_bound(), problem.exact_routes().is_some());
            let effort = Effort::by_clock(
                options.limits.time.unwrap_or(DEFAULT_SECONDS) - start.elapsed().as_secs_f64(),
            );
            let warning = if is_exact {
                None
            } else if problem.model.rules.allows_unserved {
                Some(
                    "nothing is proved while stops may be left out; \
                     without --allow-unserved the bound holds for plans that serve all",
                )
            } else if !problem.can_raise_bound(&effort) {
                Some(
                    "there is no time to price every edge, so this is only the first bound; \
                     give more --time",
                )
            } else {
                None
            };
            let value = match is_exact || warning.is_some() {
                true => known,
                false => problem.raised_bound(effort, f64::INFINITY, interrupt),
            };
            if value.is_infinite() {
                return Err(Error::new(
                    ErrorCode::Disconnected,
                    "the forbidden arcs leave no solution",
                ));
            }
            Ok(Bound {
                value,
                is_exact,
                seconds: start.elapsed().as_secs_f64(),
                is_interrupted: interrupt.load(Ordering::Relaxed),
                warnings: Vec::from_iter(warning.map(String::from)),
            })
        })
    }
}
