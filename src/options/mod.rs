//! One options type for the library, the command line, job files and Python.

mod choices;
mod groups;
pub(crate) mod values;

pub use choices::{Backend, Crossover, Method, Objective, Rounding};
pub(crate) use choices::{DecimalMark, LocalOperators, PointOrder, Selection, Unit};
pub(crate) use groups::{ColumnOptions, HardwareOptions, MethodOptions, ProblemOptions, SearchOptions};

use crate::error::{Error, Result, closest};
use clap::{Args, Command, FromArgMatches};
use serde::Serialize;
use serde_json::Value;
use std::path::PathBuf;
use std::sync::OnceLock;

#[derive(Args, Clone, Debug, Default, Serialize)]
pub(crate) struct Flags {
    #[command(flatten)]
    #[serde(flatten)]
    pub problem: ProblemOptions,
    #[command(flatten)]
    #[serde(flatten)]
    pub search: SearchOptions,
    #[command(flatten)]
    #[serde(flatten)]
    pub hardware: HardwareOptions,
    #[command(flatten)]
    #[serde(flatten)]
    pub parameters: MethodOptions,
    #[command(flatten)]
    #[serde(flatten)]
    pub columns: ColumnOptions,
}

/// What to solve and how. Each setter is the flag of `mtsp solve` with the same name.
///
/// ```
/// use mtsp::{Method, Options};
///
/// let options = Options::new().salesmen(5).method(Method::Gal).set("local_operators", "none")?;
/// # Ok::<(), mtsp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) flags: Flags,
}

macro_rules! setters {
    ($($(#[$about:meta])* $group:ident . $name:ident : $kind:ty,)+) => {$(
        $(#[$about])*
        #[must_use]
        pub fn $name(mut self, $name: $kind) -> Self {
            self.flags.$group.$name = Some($name.into());
            self
        }
    )+};
}

impl Options {
    /// The defaults: one salesman, min-max, the memetic search, all cores.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The number of salesmen.
        problem.salesmen: usize,
        /// What to minimise.
        problem.objective: Objective,
        /// The fewest cities for each salesman.
        problem.min_cities: usize,
        /// The most cities for each salesman.
        problem.max_cities: usize,
        /// The id of the depot.
        problem.depot: &str,
        /// A CSV file of `name,start,end`.
        problem.fleet: impl Into<PathBuf>,
        /// Whether distances are rounded as TSPLIB does.
        problem.rounding: Rounding,
        /// The search to run.
        search.method: Method,
        /// The number of chromosomes.
        search.population: usize,
        /// The seed of the random choices.
        search.seed: u64,
        /// Stops after this many seconds.
        search.time: f64,
        /// Stops after this many generations.
        search.generations: u64,
        /// Stops at this value or better.
        search.target: f64,
        /// The crossover, where the method has a choice.
        parameters.crossover: Crossover,
        /// Where populations are scored.
        hardware.backend: Backend,
        /// The index of the adapter, as [`adapters`](crate::adapters) lists it.
        hardware.device: usize,
        /// The number of CPU threads.
        hardware.threads: usize,
    }

    /// Whether routes end at their last city.
    #[must_use]
    pub fn open(mut self, open: bool) -> Self {
        self.flags.problem.open = open;
        self
    }

    /// Sets any option by the name of its flag, with underscores or hyphens, from the text that
    /// the command line would take. A switch takes `true` or `false`.
    pub fn set(self, name: &str, value: impl ToString) -> Result<Self> {
        let name = name.replace('-', "_");
        let mut pairs = self.pairs();
        pairs.retain(|(other, _)| *other != name);
        pairs.push((name, value.to_string()));
        Self::from_pairs(&pairs)
    }

    /// Parses names and values as the command line would, so that the messages are the same.
    pub(crate) fn from_pairs(pairs: &[(String, String)]) -> Result<Self> {
        let mut words = Vec::new();
        for (name, value) in pairs {
            let argument = command().get_arguments().find(|argument| argument.get_id() == name.as_str());
            let argument = argument.ok_or_else(|| unknown_option(name, &[]))?;
            let flag = flag_of(name);
            match (argument.get_action().takes_values(), value.as_str()) {
                (true, _) => words.push(format!("{flag}={value}")),
                (false, "true") => words.push(flag),
                (false, "false") => {}
                (false, _) => return Err(Error::input(format!("`{name}` is true or false, not `{value}`"))),
            }
        }
        let matches = command().clone().try_get_matches_from(words);
        let flags = matches.and_then(|matches| Flags::from_arg_matches(&matches)).map_err(from_clap)?;
        Ok(Self { flags })
    }

    /// The options that are set, in a fixed order.
    pub(crate) fn pairs(&self) -> Vec<(String, String)> {
        pairs_of(&self.flags)
    }

    /// Applies the command line's range checks to values that came through the setters.
    pub(crate) fn validate(&self) -> Result<()> {
        let mut pairs = self.pairs();
        // JSON has no word for these, so they would pass as unset.
        for (name, value) in [("time", self.flags.search.time), ("target", self.flags.search.target)] {
            pairs.extend(value.filter(|value| !value.is_finite()).map(|value| (name.to_owned(), value.to_string())));
        }
        Self::from_pairs(&pairs).map(drop)
    }

    pub(crate) fn hints(&self) -> ColumnOptions {
        ColumnOptions { speed: self.flags.problem.speed, ..self.flags.columns.clone() }
    }

    pub(crate) fn chosen_method(&self) -> Method {
        self.flags.search.method.unwrap_or(Method::Memetic)
    }

    pub(crate) fn chosen_objective(&self) -> Objective {
        self.flags.problem.objective.unwrap_or(match self.chosen_method() {
            Method::Gal | Method::Priority => Objective::MinSum,
            _ => Objective::MinMax,
        })
    }

    pub(crate) fn chosen_seed(&self) -> u64 {
        self.flags.search.seed.unwrap_or(1)
    }
}

fn command() -> &'static Command {
    static COMMAND: OnceLock<Command> = OnceLock::new();
    COMMAND.get_or_init(|| {
        let mut command = Flags::augment_args(Command::new("mtsp").no_binary_name(true).disable_help_flag(true));
        command.build();
        command
    })
}

/// The names of all options, with underscores.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    command().get_arguments().map(|argument| argument.get_id().as_str())
}

/// Checks one value alone, whatever other options it needs.
pub(crate) fn check_value(name: &str, value: &str) -> Result<()> {
    let companion = (name == "weights").then(|| ("priorities".to_owned(), "any".to_owned()));
    Options::from_pairs(&[(name.to_owned(), value.to_owned())].into_iter().chain(companion).collect::<Vec<_>>())
        .map(drop)
}

pub(crate) fn flag_of(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

pub(crate) fn unknown_option(name: &str, also_known: &[&'static str]) -> Error {
    let error = Error::input(format!("unknown option `{name}`"));
    match closest(name, names().chain(also_known.iter().copied())) {
        Some(meant) => error.with_help(format!("did you mean `{meant}`?")),
        None => error.with_help("the options are the flags of `mtsp solve --help`, with underscores"),
    }
}

/// The fields of a group of options that are set, as the command line would take them.
pub(crate) fn pairs_of(group: &impl Serialize) -> Vec<(String, String)> {
    fn text(value: &Value) -> String {
        match value {
            Value::String(text) => text.clone(),
            Value::Array(parts) => parts.iter().map(text).collect::<Vec<_>>().join(","),
            other => other.to_string().trim_end_matches(".0").to_owned(),
        }
    }
    let Ok(Value::Object(fields)) = serde_json::to_value(group) else {
        return Vec::new();
    };
    let is_set =
        |value: &Value| !matches!(value, Value::Null | Value::Bool(false)) && *value != Value::Array(Vec::new());
    fields.iter().filter(|(_, value)| is_set(value)).map(|(name, value)| (name.clone(), text(value))).collect()
}

fn from_clap(error: clap::Error) -> Error {
    let text = error.to_string();
    let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    Error::input(cause.split_whitespace().collect::<Vec<_>>().join(" "))
}
