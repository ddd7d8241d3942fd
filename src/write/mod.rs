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
mod vroom;
#[cfg(feature = "spreadsheets")]
mod workbook;

use crate::error::{Result, invalid};
use crate::files::{extension, write_file};
use crate::outcome::Outcome;
use crate::problem::Problem;
use std::path::Path;

/// Each format's file has one of these, called `FORMAT`.
struct Format {
    /// What `--format` calls it.
    name: &'static str,
    /// Of several formats with one extension, it stands for the first.
    extension: &'static str,
    /// Fails if the format cannot hold a solution of the problem, and warns if it holds one badly.
    check: fn(&Problem) -> Result<Option<&'static str>>,
    render: fn(&Problem, &Outcome) -> Result<Vec<u8>>,
}

const FORMATS: &[Format] = &[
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
];

/// Such as "a, b or c".
fn alternatives(words: impl Iterator<Item = String>) -> String {
    let mut words: Vec<String> = words.collect();
    let last = words.pop().unwrap_or_default();
    format!("{} or {last}", words.join(", "))
}

fn format_named(name: &str) -> Result<&'static Format> {
    let format = FORMATS.iter().find(|format| format.name == name);
    format.ok_or_else(|| {
        let names = alternatives(FORMATS.iter().map(|format| format.name.to_owned()));
        invalid!("there is no format `{name}`").with_help(format!("choose {names}"))
    })
}

/// A file to write, and its format.
pub(crate) struct Output<'a> {
    path: &'a Path,
    format: &'static Format,
}

impl<'a> Output<'a> {
    fn by_extension(path: &'a Path) -> Result<Self> {
        let wanted = extension(path);
        let format = FORMATS.iter().find(|format| format.extension == wanted);
        format.map(|format| Self { path, format }).ok_or_else(|| {
            let usual = FORMATS
                .iter()
                .filter(|format| format.name == format.extension);
            let endings = alternatives(usual.map(|format| format!(".{}", format.extension)));
            invalid!("cannot tell the format of {}", path.display())
                .with_help(format!("end its name in {endings}"))
        })
    }

    /// The named format goes to each file whose extension does not ask for another.
    #[cfg(feature = "cli")]
    pub fn all(paths: &'a [std::path::PathBuf], name: Option<&str>) -> Result<Vec<Self>> {
        let Some(format) = name.map(format_named).transpose()? else {
            return paths.iter().map(|path| Self::by_extension(path)).collect();
        };
        let output = |path: &'a std::path::PathBuf| {
            let own = Self::by_extension(path)
                .ok()
                .filter(|own| own.format.extension != format.extension);
            own.unwrap_or(Self { path, format })
        };
        let outputs: Vec<Self> = paths.iter().map(output).collect();
        let is_used = outputs.iter().any(|own| own.format.name == format.name);
        match is_used {
            true => Ok(outputs),
            false => Err(invalid!("--format {} has no file to write", format.name)
                .with_help(format!("give -o FILE.{}", format.extension))),
        }
    }

    /// Fails if the format cannot hold a solution of the problem, and warns if it holds one badly.
    pub fn check(&self, problem: &Problem) -> Result<Option<String>> {
        Ok((self.format.check)(problem)?
            .map(|warning| format!("{}: {warning}", self.path.display())))
    }

    /// Returns the warning of `check`.
    pub fn write(&self, problem: &Problem, outcome: &Outcome) -> Result<Option<String>> {
        let problem = outcome.problem(problem);
        outcome.fetch_roads(problem)?;
        let warning = self.check(problem)?;
        write_file(self.path, &(self.format.render)(problem, outcome)?).map(|()| warning)
    }
}

impl Problem {
    /// What the user should know about saving a result to this file, such as planar points in
    /// GeoJSON.
    pub fn save_warning(&self, path: impl AsRef<Path>) -> Option<String> {
        Output::by_extension(path.as_ref()).ok()?.check(self).ok()?
    }
}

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

    /// Writes the result as `.json`, `.csv`, `.xlsx`, `.geojson`, `.gpx`, `.tour` or `.sol`, by the
    /// file's extension.
    pub fn save(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        Output::by_extension(path.as_ref())?
            .write(problem, self)
            .map(drop)
    }

    /// Writes it in the format with this name: an extension without its dot, `csv-bom` or `vroom`.
    /// Returns a warning if that format holds it badly.
    pub fn save_as(
        &self,
        problem: &Problem,
        path: impl AsRef<Path>,
        format: &str,
    ) -> Result<Option<String>> {
        let (path, format) = (path.as_ref(), format_named(format)?);
        Output { path, format }.write(problem, self)
    }
}
