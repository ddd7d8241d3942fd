//! One options type for the library, the command line, job files and Python. It holds each layer's
//! own settings, and no layer below sees more than those.

pub(crate) mod by_profile;
mod checks;
pub(crate) mod file;
pub(crate) mod flag;
pub(crate) mod rules;
pub(crate) mod stored;
mod table;

pub(crate) use table::FLAGS;

use crate::engine::Limits;
use crate::error::{Error, Result, closest, invalid};
use crate::escape::shell_word;
use crate::evaluate::{Backend, Decode, Hardware};
use crate::ga::Crossover;
use crate::instance::presentation::Presentation;
use crate::instance::server::{Address, Server};
use crate::instance::{FleetSize, Instance, Settings};
use crate::methods::{Method, Parameters};
use crate::model::profile::EdgeWeights;
use crate::model::{Measure, Objective, Rounding};
use crate::read::Hints;
use crate::read::saved::Saved;
use by_profile::ByProfile;
use flag::{Arity, Flag, Topic};
use std::path::{Path, PathBuf};
use std::sync::Arc;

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
    pub(crate) problem: Settings,
    pub(crate) fleet: Option<PathBuf>,
    pub(crate) priorities: Option<PathBuf>,
    /// The same, given as numbers.
    pub(crate) priority_matrix: Option<Arc<Vec<f64>>>,
    pub(crate) matrices: ByProfile<PathBuf>,
    pub(crate) roads: ByProfile<Address>,
    /// How to ask each of those.
    pub(crate) server: Server,
    pub(crate) hints: Hints,
    pub(crate) presentation: Presentation,
    /// Its options are among these already.
    pub(crate) settings: Option<PathBuf>,
    method: Option<Method>,
    pub(crate) parameters: Parameters,
    seed: Option<u64>,
    pub(crate) initial: Option<PathBuf>,
    pub(crate) keeps_salesmen: bool,
    /// It fills what the problem's settings leave open.
    pub(crate) saved: Option<Arc<Saved>>,
    decode: Option<Decode>,
    pub(crate) limits: Limits,
    pub(crate) hardware: Hardware,
    pub(crate) threads: Option<usize>,
}

macro_rules! setters {
    ($($(#[$about:meta])* $name:ident : $kind:ty => $($field:ident).+,)+) => {$(
        $(#[$about])*
        #[must_use]
        pub fn $name(mut self, $name: $kind) -> Self {
            self.$($field).+ = Some($name.into());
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
        salesmen: usize => problem.salesmen,
        /// What to minimise.
        objective: Objective => problem.objective,
        /// The fewest cities for each salesman.
        min_cities: usize => problem.min_cities,
        /// The most cities for each salesman.
        max_cities: usize => problem.max_cities,
        /// The id of the depot.
        depot: &str => problem.depot,
        /// A CSV file of `name,start,end`.
        fleet: impl Into<PathBuf> => fleet,
        /// Whether distances are rounded as TSPLIB does.
        rounding: Rounding => problem.rounding,
        /// Kilometres or units an hour. Lengths become minutes.
        speed: f64 => problem.speed,
        /// The most that the demands on a route may add up to.
        capacity: f64 => problem.capacity,
        /// The longest that a route may be.
        max_length: f64 => problem.max_length,
        /// What a length counts.
        measure: Measure => problem.measure,
        /// The search to run.
        method: Method => method,
        /// Whether routes end as the counts say, or at the best cuts.
        decode: Decode => decode,
        /// The number of chromosomes.
        population: usize => parameters.population,
        /// The seed of the random choices.
        seed: u64 => seed,
        /// Stops after this many seconds.
        time: f64 => limits.time,
        /// Stops after this many generations.
        generations: u64 => limits.generations,
        /// Stops when this many chromosomes have been scored.
        evaluations: u64 => limits.evaluations,
        /// Stops at this value or better.
        target: f64 => limits.target,
        /// The crossover, where the method has a choice.
        crossover: Crossover => parameters.crossover,
        /// Where populations are scored.
        backend: Backend => hardware.backend,
        /// The index of the adapter, as [`adapters`](crate::adapters) lists it.
        device: usize => hardware.device,
        /// The number of CPU threads.
        threads: usize => threads,
    }

    /// The URL of an OSRM or a Valhalla server, which is sent the stops and gives the travel between them.
    #[must_use]
    pub fn roads(mut self, url: &str) -> Self {
        self.roads.set("", Address::new(url));
        self
    }

    /// The same for the salesmen with this [profile](crate::Salesman::profile) alone.
    #[must_use]
    pub fn roads_for(mut self, profile: &str, url: &str) -> Self {
        self.roads.set(profile, Address::new(url));
        self
    }

    /// A priority cost for each arc, row by row, in place of the file that `priorities` names.
    pub fn priority_matrix(mut self, cells: Vec<f64>) -> Result<Self> {
        let checked =
            Instance::from_matrix(cells).map_err(|error| error.within("the priorities"))?;
        if let EdgeWeights::Matrix(cells) = checked.weights {
            (self.priorities, self.priority_matrix) = (None, Some(cells));
        }
        Ok(self)
    }

    /// `--salesmen auto`: the fewest who can keep the constraints, such as `max_length`. They are
    /// chosen among the fleet, if there is one. See [`Outcome::problem`](crate::Outcome::problem).
    #[must_use]
    pub fn fewest_salesmen(mut self) -> Self {
        self.problem.salesmen = Some(FleetSize::Fewest);
        self
    }

    /// Whether routes end at their last city.
    #[must_use]
    pub fn open(mut self, open: bool) -> Self {
        self.problem.open = open;
        self
    }

    /// Whether the fewest stops that do not fit are left out.
    #[must_use]
    pub fn allow_unserved(mut self, allow: bool) -> Self {
        self.problem.allow_unserved = allow;
        self
    }

    /// Sets any option by the name of its flag, with underscores or hyphens, from the text that
    /// the command line would take. A switch takes `true` or `false`. `settings` reads its file at
    /// once, and fills what is not set yet.
    pub fn set(mut self, name: &str, value: impl ToString) -> Result<Self> {
        self.put(&name.replace('-', "_"), &value.to_string())?;
        if name == "settings" {
            self.apply_settings()?;
        }
        self.validate().map(|()| self)
    }

    /// Sets one option, whatever others it needs.
    pub(crate) fn put(&mut self, name: &str, value: &str) -> Result<()> {
        let flag = flag_named(name).ok_or_else(|| unknown_option(name, &[]))?;
        (flag.clear)(self);
        flag.set(self, value.as_ref())
    }

    pub(crate) fn from_pairs(pairs: &[(String, String)]) -> Result<Self> {
        let mut options = Self::new();
        pairs
            .iter()
            .try_for_each(|(name, value)| options.put(name, value))?;
        options.apply_settings()?;
        options.validate().map(|()| options)
    }

    /// The options that are set, in a fixed order, as the command line would take them.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (&'static Flag, String)> {
        let flags = FLAGS.iter().filter(|flag| flag.name != "settings");
        flags.filter_map(|flag| Some((flag, (flag.text)(self)?)))
    }

    /// The files that state the problem, beside the instance.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let Hints { sites, depots, .. } = &self.hints;
        let own = [&self.fleet, &self.priorities, &self.settings, sites, depots];
        own.into_iter().flatten().chain(self.matrices.values())
    }

    pub(crate) fn chosen_method(&self) -> Method {
        self.method.unwrap_or(Method::Memetic)
    }

    pub(crate) fn chosen_decode(&self) -> Decode {
        self.decode.unwrap_or(Decode::Counts)
    }

    pub(crate) fn chosen_seed(&self) -> u64 {
        self.seed.unwrap_or(1)
    }

    /// The problem's settings, with the method's own objective where none is given.
    pub(crate) fn problem_settings(&self) -> Settings {
        self.settled(self.problem.clone())
    }

    pub(crate) fn settled(&self, stated: Settings) -> Settings {
        let usual = if stated.vrp {
            Objective::MinSum
        } else {
            self.chosen_method().description().objective
        };
        Settings {
            objective: stated.objective.or(Some(usual)),
            // A new salesman may find every stop taken.
            min_cities: stated.min_cities.or(self.keeps_salesmen.then_some(0)),
            ..stated
        }
    }

    pub(crate) fn hints(&self) -> Hints {
        Hints {
            speed: self.problem.speed,
            vrp: self.problem.vrp,
            has_matrix: !self.matrices.is_empty(),
            has_roads: !self.roads.is_empty(),
            ..self.hints.clone()
        }
    }

    /// The options that a checkpoint must match. The stop rule and the hardware may change.
    pub(crate) fn search_identity(&self) -> String {
        let own = self
            .pairs()
            .filter(|(flag, _)| flag.topic == Topic::Parameters || flag.name == "population");
        let own: String = own
            .map(|(flag, value)| format!(", {} {value}", flag.name))
            .collect();
        let decode = if self.chosen_decode() == Decode::Split {
            ", decode split"
        } else {
            ""
        };
        format!(
            "method {}, seed {}{own}{decode}",
            self.chosen_method(),
            self.chosen_seed()
        )
    }

    /// The command line of a subcommand with these options.
    pub(crate) fn command_line(&self, subcommand: &str, instance: &Path) -> String {
        let path = instance.to_string_lossy();
        let path = if path.starts_with('-') && path.len() > 1 {
            format!("./{path}")
        } else {
            path.into_owned()
        };
        let mut command = format!("mtsp {subcommand} {}", shell_word(&path));
        for (flag, value) in self.clone().seed(self.chosen_seed()).pairs() {
            command += &format!(" {}", flag_of(flag.name));
            if (flag.arity)(self) != Arity::Switch {
                command.push(if value.starts_with('-') { '=' } else { ' ' });
                command += &shell_word(&value);
            }
        }
        command
    }
}

pub(crate) fn flag_named(name: &str) -> Option<&'static Flag> {
    FLAGS.iter().find(|flag| flag.name == name)
}

pub(crate) fn flag_of(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

pub(crate) fn unknown_option(name: &str, also_known: &[&'static str]) -> Error {
    let error = invalid!("unknown option `{name}`");
    match closest(
        name,
        FLAGS
            .iter()
            .map(|flag| flag.name)
            .chain(also_known.iter().copied()),
    ) {
        Some(meant) => error.with_help(format!("did you mean `{meant}`?")),
        None => {
            error.with_help("the options are the flags of `mtsp solve --help`, with underscores")
        }
    }
}
