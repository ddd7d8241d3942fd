//! The five published methods, and the list of all. None knows another.

mod adaptive;
mod ga;
mod gal;
mod memetic;
mod parameters;
mod priority;
mod steady_state;
mod virtual_depot;

pub(crate) use parameters::{LocalOperators, Parameters};

use crate::choice::choice;
use crate::engine::{Engine, Finish, Limits, StopRule};
use crate::error::Result;
use crate::ga::Crossover;
use crate::model::Objective;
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
    /// What it cannot do on this problem.
    pub caveat: fn(&Problem) -> Option<String>,
    pub run: fn(&mut Engine<'_, '_>, &Parameters) -> Result<Finish>,
}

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
    Ga = "ga" in ga,
}

impl Method {
    /// The seconds after which a run within these limits ends at the latest, if there is a limit.
    pub(crate) fn time_limit(self, limits: &Limits) -> Option<f64> {
        StopRule::given(limits).map_or(self.description().seconds, |rule| rule.seconds)
    }
}
