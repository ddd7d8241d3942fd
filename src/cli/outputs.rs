//! The flags that name the files of a result, and the writing of those files.

use super::terminal;
use crate::api::output::{Output, format_named};
use crate::error::{Error, Result, invalid};
use crate::files::ensure_apart;
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::report::ensure_picture;
use itertools::chain;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct Outputs {
    /// Save the result as .json, .csv, .xlsx, .html, .geojson, .gpx, .tour or .sol; {salesman} gives each his own file; - is standard output; may be repeated
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// Format of those files whose name asks for no other: vroom, totals, csv-bom for Excel, or one of the endings above
    #[arg(long, value_name = "NAME")]
    pub format: Option<String>,
    /// Draw the routes as .svg or .html; may be repeated
    #[arg(long, value_name = "FILE")]
    pub plot: Vec<PathBuf>,
}

fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

impl Outputs {
    /// Whether standard output is one of them, and so takes nothing else.
    pub fn takes_standard_output(&self) -> bool {
        self.output.iter().any(|own| is_standard(own))
    }

    /// Whether all that is asked for is VROOM's reply, if the input is its request.
    pub fn is_reply_alone(&self) -> bool {
        self.paths().count() == 1
            && self.takes_standard_output()
            && self.format.as_ref().is_none_or(|own| own == "vroom")
    }

    pub fn is_empty(&self) -> bool {
        self.output.is_empty() && self.plot.is_empty()
    }

    fn all(&self) -> Result<Vec<Output<'_>>> {
        let files = self.output.iter().filter(|own| !is_standard(own));
        let mut all = Output::all(files, self.format.as_deref())?;
        if let Some(format) = self.format.as_deref().map(format_named).transpose()?
            && !self.takes_standard_output()
            && all.iter().all(|own| own.format().name != format.name)
        {
            return Err(invalid!("--format {} has no file to write", format.name)
                .with_help(format!("give -o FILE.{}", format.extension)));
        }
        all.extend(Output::all(&self.plot, None)?);
        Ok(all)
    }

    /// Fails now if some file could not be written, whatever the problem is.
    pub fn ensure_writable(&self) -> Result<()> {
        Error::if_any(
            self.plot
                .iter()
                .filter_map(|path| ensure_picture(path).err()),
        )?;
        Error::if_any(
            self.all()?
                .iter()
                .filter_map(|own| own.ensure_writable().err()),
        )
    }

    /// Fails if some file cannot hold a result of this problem, or would take the place of one of `others`.
    pub fn ensure_fit<'a>(
        &self,
        problem: &Problem,
        others: impl Iterator<Item = &'a PathBuf>,
    ) -> Result<()> {
        let mut files = Vec::new();
        for output in self.all()? {
            output
                .check(problem)?
                .iter()
                .for_each(|text| terminal::warn(text));
            files.extend(output.files(problem).into_iter().map(|own| own.0));
        }
        ensure_apart(Vec::from_iter(others.cloned()).iter(), files.iter())
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        chain(&self.output, &self.plot)
    }

    /// Every one is tried, so that one failure does not lose the result.
    pub fn write(&self, problem: &Problem, outcome: &Outcome) -> Result<()> {
        outcome
            .fetch_roads(problem)?
            .iter()
            .for_each(|text| terminal::warn(text));
        let mut failures = Vec::from_iter(
            self.all()?
                .iter()
                .filter_map(|own| own.write(problem, outcome).err()),
        );
        if self.takes_standard_output() {
            let usual = problem
                .instance()
                .input
                .vroom
                .as_ref()
                .map_or("json", |_| "vroom");
            let (format, problem) = (
                format_named(self.format.as_deref().unwrap_or(usual))?,
                outcome.problem(problem),
            );
            let content = (format.check)(problem).and_then(|_| (format.render)(problem, outcome));
            failures.extend(content.and_then(|own| terminal::print_bytes(&own)).err());
        }
        Error::if_any(failures)
    }
}
