//! The five published methods, the genetic algorithm of the user's own parts, and the list of all.
//! None knows another.

mod adaptive;
mod gal;
mod genetic;
mod memetic;
mod parameters;
mod priority;
mod steady_state;
mod virtual_depot;

pub(crate) use parameters::{LocalOperators, Parameters};

use crate::choice::choice;
use crate::engine::{Engine, Finish, Limits, StopRule, StoppedBy};
use crate::error::{Error, ErrorCode, Result, counted};
use crate::ga::Crossover;
use crate::model::Objective;
use crate::model::rules::Rule;
use crate::problem::Problem;

/// Each method's file has one of these, called `DESCRIPTION`.
pub(crate) struct Description {
    /// The objective that holds when the user gives none.
    pub objective: Objective,
    /// The options that it heeds, besides the population and the crossover.
    pub parameters: &'static [&'static str],
    pub crossovers: &'static [Crossover],
    /// The longest that it runs when the user gives no stop rule.
    pub seconds: Option<f64>,
    /// The largest population that it gains from, and why it gains nothing from more.
    pub most_members: Option<(usize, &'static str)>,
    /// Refuses parameters that do not go together.
    pub check: fn(&Parameters) -> Result<()>,
    /// What it cannot do on this problem, or does otherwise than it was told.
    pub caveats: fn(&Problem, &Parameters) -> Vec<String>,
    pub run: fn(&mut Engine<'_, '_>, &Parameters) -> Result<Finish>,
}

/// Why a published method ends worse with a much bigger population, in the same time.
const FROM_RANDOM_ORDERS: &str =
    "it starts from poor routes, and needs many generations more than it needs members";

/// With fewer, a run of `ga` has hardly begun.
const FEWEST_GENERATIONS: u64 = 20;

macro_rules! methods {
    ($(#[doc = $about:literal] $variant:ident = $word:literal in $file:ident,)+) => {
        choice! {
            /// The search to run.
            Method { $(#[doc = $about] $variant = $word,)+ }
        }

        impl Method {
            pub(crate) fn description(self) -> &'static Description {
                match self { $(Self::$variant => &$file::DESCRIPTION,)+ }
            }
        }
    };
}

methods! {
    /// The strongest search: annealing and edge assembly crossover
    Memetic = "memetic" in memetic,
    /// Lo and others: a genetic algorithm with two local operators
    Gal = "gal" in gal,
    /// Iqbal: switches between TCX and OX by route balance
    Adaptive = "adaptive" in adaptive,
    /// Chen, Jia and Houghton: one permutation with separators
    VirtualDepot = "virtual-depot" in virtual_depot,
    /// Shaturia and others: each child replaces the worst
    SteadyState = "steady-state" in steady_state,
    /// Al-Dallal: distance weighed against priority
    Priority = "priority" in priority,
    /// A genetic algorithm of the parts that you name; it gains from a big population
    Ga = "ga" in genetic,
}

impl Method {
    /// Refuses a rule that the method could not keep even by chance. It ranks by the others.
    pub(crate) fn ensure_takes_rules(self, problem: &Problem) -> Result<()> {
        use Rule::*;
        let is_foreign = |rule: &Rule| match rule {
            RouteSize | ForbiddenArcs | Skills | TimeWindows | Speeds | Capacity | MaxLength
            | FreeStart => false,
            SeveralWindows | Breaks | Setups | Releases | Positions | Pickups | TravelLimits
            | Profiles => false,
            OptionalStops | Pairs | Reloads | Priorities | Prizes | Costs => self != Self::Memetic,
        };
        problem
            .model
            .binding_rules()
            .find(is_foreign)
            .map_or(Ok(()), |rule| {
                let message = format!("the method {self} cannot take {rule}");
                Err(Error::new(ErrorCode::Unsupported, message).with_help("use the default search"))
            })
    }

    /// What the user should know before the run.
    pub(crate) fn caveats(self, problem: &Problem, given: &Parameters) -> Vec<String> {
        let description = self.description();
        let mut caveats = (description.caveats)(problem, given);
        if let Some((size, (most, why))) = given.population.zip(description.most_members)
            && size > most
        {
            caveats.push(format!(
                "the method {self} cannot make use of a population of {size}: {why}; --method ga can"
            ));
        }
        caveats
    }

    /// Where a run turned out too short for the population that the user gave.
    pub(crate) fn shortfall(self, given: &Parameters, finish: &Finish) -> Option<String> {
        let size = given
            .population
            .filter(|_| finish.stopped_by == StoppedBy::Time)?;
        let Finish {
            generations,
            evaluations,
            ..
        } = *finish;
        match self.description().most_members {
            Some((most, _)) => (size <= most && evaluations < size as u64).then(|| format!(
                "the method {self} scored {evaluations} chromosomes in all, fewer than the population of {size}; \
                 give more --time, or see --method ga"
            )),
            None => (generations < FEWEST_GENERATIONS).then(|| format!(
                "there was time for only {} of {size} members; give more --time, or a smaller --population",
                counted(generations as usize, "generation", "generations")
            )),
        }
    }

    /// The seconds after which a run within these limits ends at the latest, if there is a limit.
    pub(crate) fn time_limit(self, limits: &Limits) -> Option<f64> {
        StopRule::given(limits).map_or(self.description().seconds, |rule| rule.seconds)
    }
}
