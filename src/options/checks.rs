//! Refuses values out of range, and options that do not go together.

use super::flag::Topic;
use super::table::{CONFLICTS, NEEDS};
use super::{FLAGS, Options, flag_named, flag_of};
use crate::error::{Result, bail, invalid};
use crate::ga::{Crossover, Selection};
use crate::methods::{Description, LocalOperators, Parameters};
use crate::model::Objective;

impl Options {
    pub(crate) fn validate(&self) -> Result<()> {
        FLAGS.iter().try_for_each(|flag| flag.check(self))?;
        self.hints.ensure_known_roles()?;
        let is_set = |name: &&str| {
            (*name == "priorities" && self.priority_matrix.is_some())
                || flag_named(name).is_some_and(|flag| (flag.text)(self).is_some())
        };
        let first_set = |names: &[&'static str]| names.iter().copied().find(is_set);
        if let Some((one, other)) = CONFLICTS
            .iter()
            .find_map(|(ones, others)| first_set(ones).zip(first_set(others)))
        {
            bail!("{} cannot be used with {}", flag_of(one), flag_of(other));
        }
        match NEEDS
            .iter()
            .find(|(one, other)| is_set(one) && !is_set(other))
        {
            Some((one, other)) => Err(invalid!("{} needs {}", flag_of(one), flag_of(other))),
            None => Ok(()),
        }
    }

    /// Clears the options of a search.
    pub(crate) fn leave_for_bound(&mut self) -> Result<()> {
        let stated = self.problem.objective;
        self.problem = self.problem_settings();
        self.problem.objective = match self.problem.vrp {
            true => stated,
            false => self
                .problem
                .objective
                .filter(|&objective| objective != Objective::MinMax),
        };
        FLAGS
            .iter()
            .filter(|flag| !flag.serves_bound())
            .for_each(|flag| (flag.clear)(self));
        self.check_for_bound()
    }

    /// Refuses the options of a search.
    pub(crate) fn check_for_bound(&self) -> Result<()> {
        match self.pairs().find(|(flag, _)| !flag.serves_bound()) {
            None if self.problem.wants_fewest() => {
                Err(invalid!("a bound needs a number of salesmen, and not auto"))
            }
            Some((flag, _)) => Err(invalid!(
                "a bound needs no search, and takes no {}",
                flag_of(flag.name)
            )),
            None => Ok(()),
        }
    }

    /// Refuses a parameter or a crossover that the chosen method lacks, or that has no effect.
    pub(crate) fn check_parameters(&self) -> Result<()> {
        let method = self.chosen_method();
        let Description {
            parameters,
            crossovers,
            check,
            ..
        } = *method.description();
        let given = || {
            self.pairs()
                .filter(|(flag, _)| flag.topic == Topic::Parameters)
                .map(|(flag, _)| flag.name)
        };
        if let Some(name) = given().find(|name| *name != "crossover" && !parameters.contains(name))
        {
            let own: Vec<String> = ["crossover"]
                .iter()
                .chain(parameters)
                .map(|name| flag_of(name))
                .collect();
            return Err(
                invalid!("the method {method} has no {}", flag_of(name)).with_help(format!(
                    "its parameters are --population, {}",
                    own.join(", ")
                )),
            );
        }
        if let Some((name, cause)) =
            given().find_map(|name| Some((name, switched_off_by(name, &self.parameters)?)))
        {
            return Err(invalid!(
                "{} has no effect with this {}",
                flag_of(name),
                flag_of(cause)
            )
            .with_help("leave out one of them"));
        }
        match self.parameters.crossover {
            Some(crossover) if !crossovers.contains(&crossover) => {
                let own: Vec<String> = crossovers.iter().map(Crossover::to_string).collect();
                Err(
                    invalid!("the method {method} has no crossover `{crossover}`").with_help(
                        format!("it takes {}; --method ga takes all", own.join(", ")),
                    ),
                )
            }
            _ => check(&self.parameters),
        }
    }
}

/// The parameter whose value leaves this one with no effect.
fn switched_off_by(name: &str, given: &Parameters) -> Option<&'static str> {
    use LocalOperators::{BranchAndBound, CrossElimination, None as Neither};
    let other_selection = |own: Selection| {
        let cause = match (given.selection, given.tournament) {
            (Some(_), _) => "selection",
            (None, Some(_)) => "tournament",
            (None, None) => "truncation",
        };
        (given.selection() != Some(own)).then_some(cause)
    };
    match name {
        "local_interval" => (given.local_operators == Some(Neither)).then_some("local_operators"),
        "ce_rounds" | "ce_threshold" => {
            matches!(given.local_operators, Some(Neither | BranchAndBound))
                .then_some("local_operators")
        }
        "bab_share" | "bab_length" | "bab_threshold" => {
            matches!(given.local_operators, Some(Neither | CrossElimination))
                .then_some("local_operators")
        }
        "tolerance" => {
            matches!(given.crossover, Some(Crossover::Ox | Crossover::Tcx)).then_some("crossover")
        }
        "tournament" => other_selection(Selection::Tournament),
        "truncation" => other_selection(Selection::Truncation),
        "beta" => other_selection(Selection::Roulette),
        "local_rate" => given.local_interval.map(|_| "local_interval"),
        _ => None,
    }
}
