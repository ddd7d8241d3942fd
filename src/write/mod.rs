//! Files out. A result is written in the format that the file's extension asks for.

pub(crate) mod generate;
mod geojson;
mod gpx;
mod history;
pub(crate) mod itinerary;
mod json;
mod sol;
mod tour;
mod visits;
#[cfg(feature = "spreadsheets")]
mod workbook;

use crate::error::{Error, Result};
use crate::files::{ensure_writable, extension, write_file};
use crate::outcome::Outcome;
use crate::problem::Problem;
use std::path::Path;

/// Each format's file has one of these, called `FORMAT`.
struct Format {
    extension: &'static str,
    /// Fails if the format cannot hold a solution of the problem, and warns if it holds one badly.
    check: fn(&Problem) -> Result<Option<&'static str>>,
    render: fn(&Problem, &Outcome) -> Result<Vec<u8>>,
}

const FORMATS: &[Format] = &[
    json::FORMAT,
    visits::FORMAT,
    geojson::FORMAT,
    tour::FORMAT,
    sol::FORMAT,
    gpx::FORMAT,
    #[cfg(feature = "spreadsheets")]
    workbook::FORMAT,
];

fn format_of(path: &Path) -> Result<&'static Format> {
    FORMATS
        .iter()
        .find(|format| format.extension == extension(path))
        .ok_or_else(|| {
            let mut endings: Vec<String> = FORMATS
                .iter()
                .map(|format| format!(".{}", format.extension))
                .collect();
            let last = endings.pop().unwrap_or_default();
            Error::input(format!("cannot tell the format of {}", path.display()))
                .with_help(format!("end its name in {} or {last}", endings.join(", ")))
        })
}

/// Fails before the search if `save` would fail after it.
pub(crate) fn ensure_savable(path: &Path, problem: &Problem) -> Result<()> {
    (format_of(path)?.check)(problem).and_then(|_| ensure_writable(path))
}

impl Problem {
    /// What the user should know about saving a result to this file, such as planar points in
    /// GeoJSON.
    pub fn save_warning(&self, path: impl AsRef<Path>) -> Option<String> {
        let warning = (format_of(path.as_ref()).ok()?.check)(self).ok()??;
        Some(format!("{}: {warning}", path.as_ref().display()))
    }
}

impl Outcome {
    /// Gets the shapes of the routes' roads, if the problem's costs came from a server. Pictures and
    /// files do so by themselves; this also returns a warning if some legs stay straight.
    pub fn fetch_roads(&self, problem: &Problem) -> Result<Option<String>> {
        self.solution().ensure_fits(&problem.model)?;
        Ok(crate::roads::trace(problem.instance(), self.solution()))
    }

    /// Writes the result as `.json`, `.csv`, `.xlsx`, `.geojson`, `.gpx`, `.tour` or `.sol`, by the
    /// file's extension.
    pub fn save(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        self.fetch_roads(problem)?;
        let format = format_of(path.as_ref())?;
        (format.check)(problem)?;
        write_file(path.as_ref(), &(format.render)(problem, self)?)
    }
}
