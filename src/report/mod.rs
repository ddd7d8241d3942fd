//! Pictures of a solution: an SVG for a paper, a page for the dispatcher, and one for each driver. The
//! pages need no network.

mod cards;
pub(crate) mod chart;
mod driver;
mod front;
mod layout;
mod lists;
mod map;
pub(crate) mod numbers;
mod overview;
pub(crate) mod page;
pub(crate) mod palette;
mod svg;
mod timeline;

use crate::error::{Result, invalid};
use crate::files::{ensure_writable, extension};
use crate::model::{Objective, Solution};
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::write::Format;
use std::path::Path;

pub(crate) const FORMATS: &[Format] = &[
    Format {
        name: "html",
        extension: "html",
        check: |_| Ok(None),
        render: |problem, outcome| Ok(page::render(&Picture::of(problem, outcome)).into()),
        render_one: Some(|problem, outcome, own| Ok(driver::render(problem, outcome, own).into())),
    },
    Format {
        name: "svg",
        extension: "svg",
        check: |_| Ok(None),
        render: |problem, outcome| Ok(svg::render(&Picture::of(problem, outcome)).into()),
        render_one: None,
    },
];

/// All that a picture shows.
struct Picture<'a> {
    problem: &'a Problem,
    outcome: &'a Outcome,
    solution: &'a Solution,
}

pub(crate) fn ensure_picture(path: &Path) -> Result<()> {
    match extension(path).as_str() {
        "svg" | "html" | "htm" => Ok(()),
        _ => Err(invalid!("cannot tell the format of {}", path.display())
            .with_help("end its name in .svg or .html")),
    }
}

/// Fails before the search if the plot could not be written after it.
pub(crate) fn ensure_plottable(path: &Path) -> Result<()> {
    ensure_picture(path).and_then(|()| ensure_writable(path))
}

impl<'a> Picture<'a> {
    fn of(problem: &'a Problem, outcome: &'a Outcome) -> Self {
        Self {
            problem: outcome.problem(problem),
            outcome,
            solution: outcome.solution(),
        }
    }

    /// The bound to hold a single route's length against, and what to call it. None if none is known.
    fn bound_for_each(&self) -> Option<(f64, &'static str)> {
        let own = match self.problem.objective() {
            Objective::MinMax => (self.outcome.lower_bound, "lower bound"),
            Objective::Cost => (0.0, ""),
            Objective::MinSum => (
                self.outcome.lower_bound / self.solution.routes().len().max(1) as f64,
                "lower bound on the mean",
            ),
        };
        (own.0 > 0.0).then_some(own)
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
    /// The routes as an SVG picture.
    pub fn to_svg(&self, problem: &Problem) -> Result<String> {
        self.fetch_roads(problem)?;
        Ok(svg::render(&Picture::of(problem, self)))
    }
}
