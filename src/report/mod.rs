//! Pictures of a solution: an SVG for a paper, or one HTML page that needs no network.

pub(crate) mod chart;
mod front;
mod layout;
mod lists;
mod map;
pub(crate) mod numbers;
pub(crate) mod page;
pub(crate) mod palette;
mod svg;
mod timeline;

use crate::error::{Result, invalid};
use crate::files::{ensure_writable, extension, write_file};
use crate::model::{Objective, Solution};
use crate::outcome::Outcome;
use crate::problem::Problem;
use std::path::Path;

/// All that a picture shows.
pub(crate) struct Picture<'a> {
    pub problem: &'a Problem,
    pub solution: &'a Solution,
    pub lower_bound: f64,
    /// Seconds, and the best value by then.
    pub convergence: &'a [[f64; 2]],
    pub seconds: f64,
    pub command: Option<&'a str>,
}

/// Fails before the search if the plot could not be written after it.
pub(crate) fn ensure_plottable(path: &Path) -> Result<()> {
    match extension(path).as_str() {
        "svg" | "html" | "htm" => ensure_writable(path),
        _ => Err(invalid!("cannot tell the format of {}", path.display())
            .with_help("end its name in .svg or .html")),
    }
}

impl Picture<'_> {
    pub fn save(&self, path: &Path) -> Result<()> {
        ensure_plottable(path)?;
        write_file(
            path,
            if extension(path) == "svg" {
                svg::render(self)
            } else {
                page::render(self)
            }
            .as_bytes(),
        )
    }

    /// The bound to hold a single route's length against, and what to call it.
    fn bound_for_each(&self) -> (f64, &'static str) {
        match self.problem.objective() {
            Objective::MinMax => (self.lower_bound, "lower bound"),
            Objective::Cost => (0.0, ""),
            Objective::MinSum => (
                self.lower_bound / self.solution.routes().len().max(1) as f64,
                "lower bound on the mean",
            ),
        }
    }

    /// Such as "longest route 812.4 km, total 3,190.0 km".
    fn figures(&self) -> String {
        let with_unit = |length| numbers::with_unit(length, self.problem.lengths().unit());
        let unserved = match self.solution.unserved().len() {
            0 => String::new(),
            count => format!(", {count} unserved"),
        };
        let cost = match self.problem.model.has_costs() {
            true => format!(", cost {}", numbers::money(self.solution.cost())),
            false => String::new(),
        };
        format!(
            "longest route {}, total {}{cost}{unserved}",
            with_unit(self.solution.longest()),
            with_unit(self.solution.total())
        )
    }
}

impl Outcome {
    fn picture<'a>(&'a self, problem: &'a Problem) -> Result<Picture<'a>> {
        let problem = self.problem(problem);
        self.fetch_roads(problem)?;
        let convergence = &self.convergence.by_seconds[..];
        let command = self.command.as_deref();
        Ok(Picture {
            problem,
            solution: &self.solution,
            lower_bound: self.lower_bound,
            convergence,
            seconds: self.run.seconds,
            command,
        })
    }

    /// Draws the routes as `.svg` or `.html`, by the file's extension.
    pub fn plot(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        self.picture(problem)?.save(path.as_ref())
    }

    /// The routes as an SVG picture.
    pub fn to_svg(&self, problem: &Problem) -> Result<String> {
        Ok(svg::render(&self.picture(problem)?))
    }
}
