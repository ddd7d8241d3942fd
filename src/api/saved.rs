//! A saved solution: the problem that it tells of, its violations, and the result that it was.

use crate::error::{Result, bail, invalid};
use crate::files::FORMAT_VERSION;
use crate::model::{Route, Solution};
use crate::options::Options;
use crate::outcome::{Fewest, Outcome};
use crate::problem::Problem;
use crate::read::saved::Saved;

use serde_json::json;
use std::path::Path;

/// What [`check`](crate::check) finds of a saved solution.
#[derive(Clone, Debug)]
pub struct Verdict {
    solution: Option<Solution>,
    violations: Vec<String>,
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
        })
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
        format!("{verdict}\n")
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
        let Some((run, lower_bound)) = serde_json::from_value(facts["run"].clone())
            .ok()
            .zip(facts["lower_bound"].as_f64())
        else {
            return Err(invalid!("{file} does not tell of its run").with_help(
                "give the .json result; any other can be checked, or be the initial solution",
            ));
        };
        let own = saved.narrow(problem.clone())?;
        let solution = saved.to_solution(&own)?;
        let other_objective = (facts["objective"] != json!(problem.objective()))
            .then(|| "its objective differs".to_owned());
        if let Some(cause) = saved
            .misstatements(&solution)
            .into_iter()
            .next()
            .or(other_objective)
        {
            bail!("{file} is the result of another problem: {cause}");
        }
        Ok(Self {
            lower_bound: if facts["optimal"] == true {
                solution.value()
            } else {
                lower_bound.min(solution.value())
            },
            solution,
            run,
            warnings: Vec::new(),
            history: Vec::new(),
            population: None,
            convergence: serde::Deserialize::deserialize(facts).unwrap_or_default(),
            command: facts["command"].as_str().map(String::from),
            changed_hands: facts["changed_hands"].as_u64().map(|count| count as usize),
            fewest: problem.model.wants_fewest.then(|| Fewest {
                problem: own,
                is_proved: facts["fewest_proved"] == true,
            }),
        })
    }
}
