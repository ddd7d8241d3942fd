//! Files out: a result in each format. `api/output.rs` chooses among them.

pub(crate) mod generate;
mod geojson;
mod gpx;
mod history;
pub(crate) mod itinerary;
mod json;
#[cfg(feature = "spreadsheets")]
mod sheet;
mod sol;
pub(crate) mod totals;
mod tour;
mod visits;
pub(crate) mod vroom;
#[cfg(feature = "spreadsheets")]
mod workbook;

use crate::error::Result;
use crate::outcome::Outcome;
use crate::problem::Problem;

/// Makes the file of the salesman with this index, which tells of nobody else.
pub(crate) type RenderOne = fn(&Problem, &Outcome, usize) -> Result<Vec<u8>>;

/// Each format's file has one of these, called `FORMAT`.
pub(crate) struct Format {
    /// What `--format` calls it.
    pub name: &'static str,
    /// Of several formats with one extension, it stands for the first.
    pub extension: &'static str,
    /// Fails if the format cannot hold a solution of the problem, and warns if it holds one badly.
    pub check: fn(&Problem) -> Result<Option<&'static str>>,
    pub render: fn(&Problem, &Outcome) -> Result<Vec<u8>>,
    pub render_one: Option<RenderOne>,
}

pub(crate) const FORMATS: &[Format] = &[
    json::FORMAT,
    visits::FORMAT,
    visits::FORMAT_WITH_BOM,
    geojson::FORMAT,
    tour::FORMAT,
    sol::FORMAT,
    gpx::FORMAT,
    #[cfg(feature = "spreadsheets")]
    workbook::FORMAT,
    vroom::FORMAT,
    totals::FORMAT,
];

impl Outcome {
    /// Gets the shapes of the routes' roads, if the problem's costs came from a server. Pictures
    /// and files do so by themselves; this also returns a warning if some legs stay straight.
    pub fn fetch_roads(&self, problem: &Problem) -> Result<Option<String>> {
        let problem = self.problem(problem);
        self.solution().ensure_fits(&problem.model)?;
        Ok(crate::roads::trace(
            problem.instance(),
            problem.fleet(),
            self.solution(),
        ))
    }
}
