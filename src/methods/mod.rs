//! The methods: how each starts, breeds and keeps survivors. The engine runs the loop.

pub(crate) mod adaptive;
pub(crate) mod gal;
pub(crate) mod memetic;
pub(crate) mod priority;
mod stage;
pub(crate) mod steady_state;
pub(crate) mod virtual_depot;

pub(crate) use stage::{Clock, Stage, StopRule};

use crate::error::{Error, Result};
use crate::options::{Crossover, LocalOperators, Method, MethodOptions, Options, Selection, flag_of, pairs_of};
use crate::population::{ChromosomeMut, Population};
use crate::random::Random;

/// One method, as the engine sees it. Generation 0 has no parents, and breeds the start.
pub(crate) trait Search: Sync + Send {
    /// What a worker needs so that it allocates nothing while it breeds.
    type Scratch: Send;

    fn scratch(&self) -> Self::Scratch;

    /// The rule that holds when the user gives none.
    fn own_stop_rule(&self) -> StopRule;

    /// The most children in a generation, so that their memory can be checked first.
    fn most_children(&self) -> usize;

    /// How many children one worker should breed at a time, given the words in a chromosome.
    fn grain(&self, words: usize) -> usize {
        (1usize << 12).div_ceil(words)
    }

    /// Selects parents, and returns the number of children.
    fn plan(&mut self, parents: &Population, stage: &Stage<'_>, random: &mut Random) -> usize;

    fn breed(&self, birth: Birth<'_>, child: &mut ChromosomeMut<'_>, scratch: &mut Self::Scratch);

    /// Leaves the next parents in `population`. `children` may be left in any state.
    fn survive(&mut self, population: &mut Population, children: &mut Population, stage: &Stage<'_>);

    /// Whether more generations would be of no use. `is_optimal` tells that the best value so far
    /// equals the lower bound.
    fn is_finished(&self, _population: &Population, is_optimal: bool) -> bool {
        is_optimal
    }

    /// What the method carries from one generation to the next besides the population.
    fn state(&self) -> serde_json::Value {
        serde_json::Value::Null
    }

    /// Takes a `state` back. None if it does not fit.
    fn restore(&mut self, _state: serde_json::Value) -> Option<()> {
        Some(())
    }
}

/// What one child is bred from.
pub(crate) struct Birth<'a> {
    pub parents: &'a Population,
    /// The best chromosome of the run, alone. Empty in generation 0.
    pub champion: &'a Population,
    pub stage: &'a Stage<'a>,
    pub index: usize,
    pub random: &'a mut Random,
}

/// Refuses a parameter or a crossover that the chosen method lacks.
pub(crate) fn check_parameters(options: &Options) -> Result<()> {
    let method = options.chosen_method();
    let (parameters, crossovers): (&[&str], &[Crossover]) = match method {
        Method::Memetic => (&[], &[Crossover::Eax, Crossover::None]),
        Method::Gal => (gal::PARAMETERS, &[Crossover::Erx]),
        Method::Adaptive => (adaptive::PARAMETERS, &[Crossover::Adaptive, Crossover::Tcx, Crossover::Ox]),
        Method::VirtualDepot => (virtual_depot::PARAMETERS, &[Crossover::Pmx, Crossover::Ox, Crossover::Cx]),
        Method::SteadyState => (steady_state::PARAMETERS, &[Crossover::Greedy]),
        Method::Priority => (priority::PARAMETERS, &[Crossover::OnePoint]),
    };
    let given = pairs_of(&options.flags.parameters);
    if let Some((name, _)) = given.iter().find(|(name, _)| name != "crossover" && !parameters.contains(&name.as_str()))
    {
        let own: Vec<String> = ["crossover"].iter().chain(parameters).map(|name| flag_of(name)).collect();
        return Err(Error::input(format!("the method {method} has no {}", flag_of(name)))
            .with_help(format!("its parameters are --population, {}", own.join(", "))));
    }
    check_combinations(&options.flags.parameters)?;
    match options.flags.parameters.crossover {
        Some(crossover) if !crossovers.contains(&crossover) => {
            let own: Vec<String> = crossovers.iter().map(Crossover::to_string).collect();
            Err(Error::input(format!("the method {method} has no crossover `{crossover}`"))
                .with_help(format!("it takes {}", own.join(", "))))
        }
        _ => Ok(()),
    }
}

/// Refuses a parameter that another one switches off.
fn check_combinations(given: &MethodOptions) -> Result<()> {
    use LocalOperators::{BranchAndBound, CrossElimination, None as Neither};
    let is_off = |name: &str| match name {
        "local_interval" => (given.local_operators == Some(Neither)).then_some("local_operators"),
        "ce_rounds" | "ce_threshold" => {
            matches!(given.local_operators, Some(Neither | BranchAndBound)).then_some("local_operators")
        }
        "bab_share" | "bab_length" | "bab_threshold" => {
            matches!(given.local_operators, Some(Neither | CrossElimination)).then_some("local_operators")
        }
        "tolerance" => matches!(given.crossover, Some(Crossover::Ox | Crossover::Tcx)).then_some("crossover"),
        "tournament" => (given.selection == Some(Selection::Truncation)).then_some("selection"),
        "truncation" if given.tournament.is_some() => Some("tournament"),
        "truncation" => (given.selection == Some(Selection::Tournament)).then_some("selection"),
        _ => None,
    };
    match pairs_of(given).iter().find_map(|(name, _)| Some((name, is_off(name)?))) {
        Some((name, cause)) => {
            Err(Error::input(format!("{} has no effect with this {}", flag_of(name), flag_of(cause)))
                .with_help("leave out one of them"))
        }
        None => Ok(()),
    }
}

/// The seconds after which a run with these options ends at the latest, if there is a limit.
pub(crate) fn time_limit(options: &Options) -> Option<f64> {
    let own = (options.chosen_method() == Method::Memetic).then_some(memetic::DEFAULT_SECONDS);
    StopRule::given(&options.flags.search).map_or(own, |rule| rule.seconds)
}
