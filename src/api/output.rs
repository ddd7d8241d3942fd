//! The files that a result is written to: the format of each, and one for each salesman on request.

use crate::error::{Result, invalid};
use crate::escape::file_names;
use crate::files::{extension, make_folder, write_file};
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::write::Format;
use std::path::{Path, PathBuf};

/// In a path, it stands for the name of each salesman.
const EACH: &str = "{salesman}";

fn formats() -> impl Iterator<Item = &'static Format> {
    crate::write::FORMATS.iter().chain(crate::report::FORMATS)
}

/// Such as "a, b or c".
fn alternatives(words: impl Iterator<Item = String>) -> String {
    let mut words: Vec<String> = words.collect();
    let last = words.pop().unwrap_or_default();
    format!("{} or {last}", words.join(", "))
}

fn endings(is_wanted: fn(&Format) -> bool) -> String {
    let usual = formats().filter(|own| own.name == own.extension && is_wanted(own));
    alternatives(usual.map(|own| format!(".{}", own.extension)))
}

pub(crate) fn format_named(name: &str) -> Result<&'static Format> {
    formats().find(|format| format.name == name).ok_or_else(|| {
        let names = alternatives(formats().map(|format| format.name.to_owned()));
        invalid!("there is no format `{name}`").with_help(format!("choose {names}"))
    })
}

/// A file to write, and its format.
pub(crate) struct Output<'a> {
    path: &'a Path,
    format: &'static Format,
}

impl<'a> Output<'a> {
    pub fn by_extension(path: &'a Path) -> Result<Self> {
        let wanted = Some(extension(path)).filter(|own| own != "htm");
        let format =
            formats().find(|format| format.extension == wanted.as_deref().unwrap_or("html"));
        format.map(|format| Self { path, format }).ok_or_else(|| {
            invalid!("cannot tell the format of {}", path.display())
                .with_help(format!("end its name in {}", endings(|_| true)))
        })
    }

    /// The named format goes to each file whose extension does not ask for another.
    #[cfg(feature = "cli")]
    pub fn all(
        paths: impl IntoIterator<Item = &'a PathBuf>,
        name: Option<&str>,
    ) -> Result<Vec<Self>> {
        let paths = paths.into_iter();
        let Some(format) = name.map(format_named).transpose()? else {
            return paths.map(|path| Self::by_extension(path)).collect();
        };
        let output = |path: &'a PathBuf| {
            let own = Self::by_extension(path)
                .ok()
                .filter(|own| own.format.extension != format.extension);
            own.unwrap_or(Self { path, format })
        };
        Ok(paths.map(output).collect())
    }

    #[cfg(feature = "cli")]
    pub fn format(&self) -> &'static Format {
        self.format
    }

    fn pattern(&self) -> Option<&str> {
        self.path.to_str().filter(|own| own.contains(EACH))
    }

    /// Its file; or that of each salesman, with his index.
    pub fn files(&self, problem: &Problem) -> Vec<(PathBuf, Option<usize>)> {
        let Some(pattern) = self.pattern() else {
            return vec![(self.path.to_owned(), None)];
        };
        let names = file_names(problem.fleet().iter().map(|own| &own.name[..]));
        let paths = names.iter().map(|name| pattern.replace(EACH, name).into());
        paths.zip((0..).map(Some)).collect()
    }

    /// Fails now if writing would fail later. The salesmen's folder is made here.
    #[cfg(feature = "cli")]
    pub fn ensure_writable(&self) -> Result<()> {
        let Some((opening, _)) = self.pattern().and_then(|own| own.split_once(EACH)) else {
            return crate::files::ensure_writable(self.path);
        };
        let any = PathBuf::from(format!("{opening}salesman.tmp"));
        any.parent()
            .map(make_folder)
            .transpose()
            .map_err(|error| error.with_code(crate::error::ErrorCode::InvalidInput))?;
        crate::files::ensure_writable(&any)
    }

    /// Fails if the format cannot hold a solution of the problem, and warns if it holds one badly.
    pub fn check(&self, problem: &Problem) -> Result<Option<String>> {
        if self.pattern().is_some() && self.format.render_one.is_none() {
            let help = format!("use {}", endings(|own| own.render_one.is_some()));
            return Err(invalid!(
                "{}: this format has no file for each salesman",
                self.path.display()
            )
            .with_help(help));
        }
        Ok((self.format.check)(problem)?
            .map(|warning| format!("{}: {warning}", self.path.display())))
    }

    /// Returns the warning of `check`.
    pub fn write(&self, problem: &Problem, outcome: &Outcome) -> Result<Option<String>> {
        let problem = outcome.problem(problem);
        outcome.fetch_roads(problem)?;
        let warning = self.check(problem)?;
        for (path, salesman) in self.files(problem) {
            let content = match salesman.zip(self.format.render_one) {
                Some((index, _)) if index >= outcome.solution.routes().len() => break,
                Some((index, render)) => {
                    path.parent().map(make_folder).transpose()?;
                    render(problem, outcome, index)?
                }
                None => (self.format.render)(problem, outcome)?,
            };
            write_file(&path, &content)?;
        }
        Ok(warning)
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
    /// Writes the result as `.json`, `.csv`, `.xlsx`, `.geojson`, `.gpx`, `.tour`, `.sol`, `.html` or
    /// `.svg`, by the file's extension. With `{salesman}` in the path, each gets a file of his own.
    pub fn save(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        Output::by_extension(path.as_ref())?
            .write(problem, self)
            .map(drop)
    }

    /// Writes it in the format with this name: an extension without its dot, `csv-bom`, `totals` or
    /// `vroom`. Returns a warning if that format holds it badly.
    pub fn save_as(
        &self,
        problem: &Problem,
        path: impl AsRef<Path>,
        format: &str,
    ) -> Result<Option<String>> {
        let (path, format) = (path.as_ref(), format_named(format)?);
        Output { path, format }.write(problem, self)
    }

    /// Draws the routes as `.svg` or `.html`, by the file's extension.
    pub fn plot(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        crate::report::ensure_picture(path.as_ref())?;
        self.save(problem, path)
    }
}
