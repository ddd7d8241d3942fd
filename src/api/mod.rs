//! The public functions that take [`Options`]. Each hands the layers below their own settings.

mod solver;

pub use solver::Solver;

use crate::error::Result;
use crate::evaluate::Evaluator;
use crate::model::{Instance, Model};
use crate::options::Options;
use crate::problem::Problem;
use crate::read::fleet;
use crate::read::load::{apply_hints, parse_instance, read_priorities};
use crate::read::source::Source;
use std::path::Path;

impl Problem {
    /// Gives an instance the salesmen, the objective and the bounds that the options name.
    pub fn new(mut instance: Instance, options: &Options) -> Result<Self> {
        options.validate()?;
        let hints = &options.hints();
        if let Some(path) = &options.fleet {
            instance.fleet = Some(fleet::read(&Source::read(path)?, &mut instance, hints)?);
        }
        let priorities = options
            .priorities
            .as_ref()
            .map(|path| read_priorities(path, &mut instance))
            .transpose()?;
        apply_hints(&mut instance, hints)?;
        Self::of(Model::new(
            instance,
            &options.problem_settings(),
            priorities,
        )?)
    }

    /// [`Instance::read`] with the options' column names, then [`Problem::new`].
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::new(
            parse_instance(&Source::read(path.as_ref())?, &options.hints())?,
            options,
        )
    }

    /// As [`Problem::read`], from a file's content. Messages call it `name`.
    pub fn parse(name: &str, content: impl Into<Vec<u8>>, options: &Options) -> Result<Self> {
        Self::new(
            parse_instance(
                &Source::new(name.to_owned(), content.into())?,
                &options.hints(),
            )?,
            options,
        )
    }
}

impl Evaluator {
    /// An evaluator on the options' `backend` and `device`, with their `decode`.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        Self::on_hardware(problem, options.hardware)?.decoding(options.chosen_decode())
    }
}
