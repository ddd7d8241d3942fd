//! A saved solution: the problem that it tells of, its violations, and the result that it was.

use crate::error::{Result, bail, invalid};
use crate::files::FORMAT_VERSION;
use crate::model::{Route, Solution};
use crate::options::Options;
use crate::outcome::{Fewest, Outcome, Run};
use crate::problem::Problem;
use crate::read::saved::Saved;

use serde_json::json;
use std::path::Path;

/// What [`check`](crate::check) finds of a saved solution.
#[derive(Clone, Debug)]
pub struct Verdict {
    solution: Option<Solution>,
    violations: Vec<String>,
    warnings: Vec<String>,
}

impl Verdict {
    pub(crate) fn of(problem: &Problem, saved: &Saved) -> Result<Self> {
        let (solution, mut violations) = saved.examine(&saved.narrow(problem.clone())?)?;
        if let Some(solution) = solution.as_ref().filter(|_| violations.is_empty()) {
            violations = saved.misstatements(solution);
        }
        Ok(Self {
            solution,
            violations,
            warnings: saved.warnings.clone(),
        })
    }

    /// How a table was understood whose rows or numbers were changed by hand.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The solution, if it has no violation.
    pub fn solution(&self) -> Option<&Solution> {
        self.solution
            .as_ref()
            .filter(|_| self.violations.is_empty())
    }

    /// Each rule that it breaks, and each figure that its file misstates.
    pub fn violations(&self) -> &[String] {
        &self.violations
    }

    /// The same as [`Verdict::violations`], under the name that it was released with.
    pub fn faults(&self) -> &[String] {
        self.violations()
    }

    /// The verdict as `mtsp check --json` prints it.
    pub fn to_json(&self, problem: &Problem) -> String {
        format!("{}\n", self.document(problem))
    }

    pub(crate) fn document(&self, problem: &Problem) -> serde_json::Value {
        let (solution, ids) = (self.solution.as_ref(), problem.instance().ids());
        let lengths =
            |solution: &Solution| Vec::from_iter(solution.routes().iter().map(Route::length));
        let unserved = |solution: &Solution| {
            Vec::from_iter(solution.unserved().iter().map(|&city| ids.get(city)))
        };
        let mut verdict = json!({
            "format_version": FORMAT_VERSION,
            "valid": self.violations.is_empty(),
            "longest": solution.map(Solution::longest),
            "total": solution.map(Solution::total),
            "lengths": solution.map(lengths),
            "unit": problem.lengths().unit(),
            "faults": self.violations,
            "unserved": solution.map(unserved),
        });
        if problem.model.has_costs() {
            verdict["cost"] = json!(solution.map(Solution::cost));
        }
        verdict["value"] = json!(solution.map(Solution::value));
        if !self.warnings.is_empty() {
            verdict["warnings"] = json!(self.warnings);
        }
        verdict
    }
}

impl Options {
    /// Takes from a saved solution what these options leave open: the number of salesmen, the
    /// objective, the rounding and the measure.
    pub fn as_in(mut self, solution: impl AsRef<Path>) -> Result<Self> {
        self.saved = Some(Saved::read(solution.as_ref())?.into());
        Ok(self)
    }
}

impl Outcome {
    /// Reads a JSON result of this problem back, and checks it.
    pub fn read(problem: &Problem, path: impl AsRef<Path>) -> Result<Self> {
        let saved = Saved::read(path.as_ref())?;
        let (facts, file) = (&saved.facts, path.as_ref().display());
        let is_whole = saved.fact::<Run>("run").is_some() || saved.replanned().is_some();
        if !is_whole || saved.fact::<f64>("lower_bound").is_none() {
            return Err(invalid!("{file} does not tell of its run").with_help(
                "give the .json result; any other can be checked, or be the initial solution",
            ));
        }
        let own = saved.narrow(problem.clone())?;
        let solution = saved.to_solution(&own)?;
        let other_objective = (facts["objective"] != json!(problem.objective()))
            .then(|| "its objective differs".to_owned());
        let misstatement = saved.misstatements(&solution).into_iter().next();
        if let Some(cause) = misstatement.or(other_objective) {
            bail!("{file} is the result of another problem: {cause}");
        }
        let mut outcome = Self::of_saved(&saved, &own, solution);
        outcome.revision.day = saved.replanned().map(|_| own.clone());
        outcome.fewest = problem.model.wants_fewest.then(|| Fewest {
            problem: own,
            is_proved: facts["fewest_proved"] == true,
        });
        Ok(outcome)
    }

    /// With what the file tells of its run, if that holds for these routes of this problem.
    pub(crate) fn of_saved(saved: &Saved, problem: &Problem, solution: Solution) -> Self {
        let facts = &saved.facts;
        let is_as_stated = saved.misstatements(&solution).is_empty()
            && facts["objective"] == json!(problem.objective());
        let value = solution.value();
        let mut outcome = Self::without_run(solution);
        if is_as_stated {
            let bound = saved
                .fact("lower_bound")
                .filter(|_| facts["optimal"] != true);
            outcome.lower_bound = bound
                .unwrap_or(f64::from(facts["optimal"] == true) * value)
                .min(value);
            outcome.convergence = serde::Deserialize::deserialize(facts).unwrap_or_default();
            outcome.command = saved.fact("command");
            outcome.changed_hands = saved.fact("changed_hands");
            outcome.revision.changes = saved.fact("changes");
            if let Some(run) = saved.fact("run") {
                (outcome.run, outcome.revision.lacks_run) = (run, false);
            }
        }
        outcome
    }
}
