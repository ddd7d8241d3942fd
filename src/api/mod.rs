//! The public functions that take [`Options`]. Each hands the layers below their own settings.

mod bound;
mod fewest;
pub(crate) mod front;
mod initial;
pub(crate) mod inspect;
pub(crate) mod multi_run;
pub(crate) mod output;
mod replan;
mod saved;
mod solver;
pub(crate) mod vroom;

pub use replan::Replan;
pub use saved::Verdict;
pub use solver::Solver;

use crate::error::{Result, bail, invalid};
use crate::evaluate::Evaluator;
use crate::ga::{self, Selection, Selector, Toolbox};
use crate::instance::Instance;
use crate::instance::server::Server;
use crate::instance::vroom::USUAL_PROFILE;
use crate::options::Options;
use crate::problem::Problem;
use crate::read::load::{parse_instance, parse_matrix, read_priorities};
use crate::read::source::Source;
use crate::read::{Hints, doubts, fleet};
use itertools::Itertools;
use std::path::Path;

const NO_TIMES_HELP: &str = "give the salesmen shifts, or give --start";

impl Problem {
    /// Gives an instance the salesmen, the objective and the bounds that the options name.
    pub fn new(instance: Instance, options: &Options) -> Result<Self> {
        Self::of_whole(instance.with_other_files(options)?, options)
    }

    /// The instance has what the options' other files state.
    fn of_whole(mut instance: Instance, options: &Options) -> Result<Self> {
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
        let mut stated = options.problem.clone();
        if let Some(saved) = &options.saved {
            saved.complete(&mut stated, &instance)?;
        }
        stated.objective = stated.objective.or(instance.defaults.objective);
        let mut model = instance.resolve(&options.settled(stated), priorities)?;
        if let Some(path) = options.initial.as_ref().filter(|_| options.keeps_salesmen) {
            initial::pin(&mut model, &instance, path)?;
        }
        (instance.presentation, instance.options) =
            (options.presentation.clone(), options.stored());
        instance.shown_columns()?;
        if instance.presentation.eta_window.is_some() && !model.has_times_of_day() {
            return Err(invalid!("--eta-window needs times of day").with_help(NO_TIMES_HELP));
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
        self.take_depot(options)?;
        self.fleet = Some(fleet::read(&source, &mut self, &options.hints())?);
        Ok(self)
    }

    /// The index of the node with this id or name, for the start or the end of a [`Salesman`](crate::Salesman).
    /// A row of the depots or the sites becomes a node by this.
    pub fn depot_index(&mut self, id: &str) -> Result<usize> {
        self.depot_named(id)
    }

    /// Adds the depot, the costs and the fleet that the options name.
    fn with_other_files(self, options: &Options) -> Result<Self> {
        options.validate()?;
        let (mut instance, hints) = (self, &options.hints());
        instance.take_depot(options)?;
        if instance.fleet.is_none() && options.fleet.is_none() {
            instance.usual_depot()?;
        }
        for (profile, path) in options.matrices.iter() {
            let matrix = parse_matrix(&Source::read(path)?, hints)?;
            instance = match profile {
                "" => instance.with_matrix(matrix)?,
                _ => instance.with_profile(profile, matrix)?,
            };
        }
        if let Some(unit) = hints.matrix_unit {
            instance.state_matrix_unit(unit)?;
        }
        let is_typed = instance.input.file.is_empty();
        if let Some(unit) = hints.service_unit.filter(|_| is_typed) {
            instance.needs.service_unit = Some(unit);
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
        for server in instance.servers(options) {
            let profile = server.serves.as_deref().unwrap_or_default();
            let mut stops = (!profile.is_empty()).then(|| instance.without_costs());
            crate::roads::join(stops.as_mut().unwrap_or(&mut instance), &server, has_speed)?;
            stops
                .map(|joined| instance.add_profile(profile, joined))
                .transpose()?;
        }
        doubts::settle(&mut instance, hints, has_speed)?;
        Ok(instance)
    }

    /// One for each profile that the options name. Valhalla with no name serves the fleet's others too.
    fn servers(&self, options: &Options) -> Vec<Server> {
        let named = options
            .roads
            .iter()
            .map(|(name, address)| options.server.of(name, address));
        let mut servers = Vec::from_iter(named);
        if let Some((_, address)) = options.roads.iter().find(|own| own.0.is_empty()) {
            let wanted = Vec::from_iter(
                self.fleet
                    .iter()
                    .flatten()
                    .map(|own| own.profile.as_deref().unwrap_or_default())
                    .unique(),
            );
            let is_named = |profile: &&str| {
                options
                    .roads
                    .iter()
                    .any(|own| own.0.eq_ignore_ascii_case(profile))
            };
            let others = wanted
                .iter()
                .copied()
                .filter(|own| !is_named(own) && *own != USUAL_PROFILE);
            let others = Vec::from_iter(
                others
                    .map(|own| options.server.of(own, address))
                    .filter(crate::roads::has_costing),
            );
            let has_server = |profile: &&str| {
                !profile.is_empty()
                    && (is_named(profile)
                        || others
                            .iter()
                            .any(|own| own.serves.as_deref() == Some(profile)))
            };
            if !others.is_empty() && wanted.iter().all(has_server) {
                servers.remove(0);
            }
            servers.extend(others);
        }
        servers
    }

    /// Finds or adds the depot that the options name.
    fn take_depot(&mut self, options: &Options) -> Result<()> {
        match &options.problem.depot {
            Some(_) if self.defaults.is_depot_given => {}
            Some(_) if self.fleet.is_some() => {
                bail!("a fleet with starts of its own takes the place of --depot")
            }
            Some(text) => {
                let depot = fleet::depot_in(text, "depot", self, &options.hints());
                self.defaults.depot = Some(depot.map_err(|error| error.within("--depot"))?);
                self.defaults.is_depot_given = true;
            }
            None => {}
        }
        Ok(())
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
