//! The public functions that take [`Options`]. Each hands the layers below their own settings.

mod bound;
mod fewest;
pub(crate) mod front;
mod initial;
pub(crate) mod multi_run;
mod saved;
mod solver;

pub use saved::Verdict;
pub use solver::Solver;

use crate::error::{Result, bail};
use crate::evaluate::Evaluator;
use crate::ga::{self, Selection, Selector, Toolbox};
use crate::instance::Instance;
use crate::options::Options;
use crate::problem::Problem;
use crate::read::load::{parse_instance, parse_matrix, read_priorities, warn_of_idle_hints};
use crate::read::source::Source;
use crate::read::{Hints, fleet, guesses};
use std::path::Path;

impl Problem {
    /// Gives an instance the salesmen, the objective and the bounds that the options name.
    pub fn new(mut instance: Instance, options: &Options) -> Result<Self> {
        options.validate()?;
        let hints = &options.hints();
        if let Some(path) = &options.matrix {
            instance = instance.with_matrix(parse_matrix(&Source::read(path)?, hints)?)?;
        }
        if let Some(unit) = hints.matrix_unit {
            instance.state_matrix_unit(unit)?;
        }
        if let Some(path) = &options.fleet {
            if instance.input.vroom.is_some() {
                bail!(
                    "{} has vehicles of its own, and --fleet would replace them",
                    instance.name
                );
            }
            instance.fleet = Some(fleet::read(&Source::read(path)?, &mut instance, hints)?);
        }
        let mut fleet = instance.fleet.iter().flatten();
        let has_speed = hints.speed.is_some() || fleet.any(|salesman| salesman.speed.is_some());
        if hints.has_roads {
            crate::roads::join(&mut instance, &options.server, has_speed)?;
        }
        let priorities = options
            .priorities
            .as_ref()
            .map(|path| read_priorities(path, &mut instance))
            .transpose()?
            .or(options.priority_matrix.clone());
        if let Some(cells) = priorities
            .as_ref()
            .filter(|cells| cells.len() != instance.len().pow(2))
        {
            bail!(
                "the priorities have {} rows, and the instance has {} nodes",
                cells.len().isqrt(),
                instance.len()
            );
        }
        warn_of_idle_hints(&mut instance, hints);
        if let Some(distance) = instance.unit.filter(|unit| !unit.is_time() && !has_speed) {
            guesses::withdraw_times(&mut instance, distance);
        }
        let mut stated = options.problem.clone();
        if let Some(saved) = &options.saved {
            saved.complete(&mut stated, &instance)?;
        }
        let mut model = instance.resolve(&options.settled(stated), priorities)?;
        if let Some(path) = options.initial.as_ref().filter(|_| options.keeps_salesmen) {
            initial::pin(&mut model, &instance, path)?;
        }
        Self::of(model, instance)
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
        Self::new(Instance::parse(name, content, options)?, options)
    }
}

impl Instance {
    /// As [`Instance::read`], from a file's content and with the options' column names. Messages
    /// call it `name`.
    pub fn parse(name: &str, content: impl Into<Vec<u8>>, options: &Options) -> Result<Self> {
        parse_instance(
            &Source::new(name.to_owned(), content.into())?,
            &options.hints(),
        )
    }

    /// The same for stops that need no coordinates, since [`Instance::with_matrix`] is to follow.
    pub fn parse_stops(name: &str, content: impl Into<Vec<u8>>, options: &Options) -> Result<Self> {
        let hints = Hints {
            has_matrix: true,
            ..options.hints()
        };
        parse_instance(&Source::new(name.to_owned(), content.into())?, &hints)
    }

    /// As [`Instance::with_fleet`], from the content of a fleet file.
    pub fn with_fleet_table(
        mut self,
        name: &str,
        content: impl Into<Vec<u8>>,
        options: &Options,
    ) -> Result<Self> {
        let source = Source::new(name.to_owned(), content.into())?;
        self.fleet = Some(fleet::read(&source, &mut self, &options.hints())?);
        Ok(self)
    }
}

impl Evaluator {
    /// An evaluator on the options' `backend` and `device`, with their `decode`.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        Self::on_hardware(problem, options.hardware)?.decoding(options.chosen_decode())
    }
}

impl Toolbox {
    /// A toolbox for a problem. Of the options it heeds those of Cross Elimination and of Branch and
    /// Bound, and the first `tolerance`.
    pub fn new(problem: &Problem, options: &Options) -> Self {
        let [tolerance, _] = options.parameters.tolerance.unwrap_or(ga::TOLERANCE);
        Self::with_settings(problem, options.parameters.operator_settings(), tolerance)
    }

    /// So many pairs of a base parent and its mate, as indices of `values`, of which lower is better.
    /// The options name the `selection`, which is a tournament of two otherwise.
    pub fn select(
        options: &Options,
        values: &[f64],
        count: usize,
        seed: u64,
    ) -> Result<Vec<[usize; 2]>> {
        let selector = options
            .parameters
            .selector(Selector::of(Selection::Tournament));
        selector.pairs_by_value(values, count, seed)
    }
}
