//! The table of options as arguments of the command line.

use crate::options::flag::{Arity, Flag, Topic};
use crate::options::rules::{Rule, Whole};
use crate::options::{FLAGS, Options};
use clap::builder::{
    OsStringValueParser, PossibleValue, PossibleValuesParser, Resettable, TypedValueParser,
};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};
use std::ffi::OsString;

const ALL: u8 = 0;
const PROBLEM: u8 = 1;
const BOUND: u8 = 2;
const ROADS: u8 = 3;

/// The options of one of those scopes.
#[derive(Clone)]
pub(super) struct Flags<const SCOPE: u8> {
    pub options: Options,
}

pub(super) type AllFlags = Flags<ALL>;
pub(super) type ProblemFlags = Flags<PROBLEM>;
#[cfg(feature = "server")]
pub(super) type RoadFlags = Flags<ROADS>;
pub(super) type BoundFlags = Flags<BOUND>;

impl<const SCOPE: u8> Flags<SCOPE> {
    fn listed() -> impl Iterator<Item = &'static Flag> {
        FLAGS.iter().filter(|flag| match SCOPE {
            PROBLEM => flag.states_problem(),
            BOUND => flag.serves_bound(),
            ROADS => ["roads", "roads_timeout", "speed"].contains(&flag.name),
            _ => true,
        })
    }
}

fn heading(topic: Topic) -> &'static str {
    match topic {
        Topic::Problem => "Problem",
        Topic::Output => "Output",
        Topic::Search => "Search",
        Topic::Hardware => "Hardware",
        Topic::Parameters => "Parameters of the methods",
        Topic::Reading => "Reading, when the file does not tell",
    }
}

fn argument(flag: &'static Flag) -> Arg {
    let unset = Options::new();
    let argument = Arg::new(flag.name)
        .long(flag.name.replace('_', "-"))
        .short((flag.name == "salesmen").then_some('m'))
        .help(flag.help)
        .help_heading(heading(flag.topic))
        .hide_short_help(flag.is_advanced)
        // South of the equator, and west of Greenwich.
        .allow_hyphen_values(["depot", "time_zone"].contains(&flag.name));
    let argument = match (flag.arity)(&unset) {
        Arity::Switch => return argument.action(ArgAction::SetTrue),
        Arity::One => argument.value_name(flag.value_name),
        Arity::Many => argument
            .value_name(flag.value_name)
            .action(ArgAction::Append),
    };
    let words = (flag.words)(&unset);
    if words.is_empty() {
        let checked = |text: OsString| (flag.put)(&mut Options::new(), &text).map(|()| text);
        let hint = if flag.is_path() {
            ValueHint::AnyPath
        } else {
            ValueHint::Unknown
        };
        return argument
            .value_parser(OsStringValueParser::new().try_map(checked))
            .value_hint(hint);
    }
    let values = words.into_iter().map(|(word, meaning)| {
        PossibleValue::new(word).help(if meaning.is_empty() {
            Resettable::Reset
        } else {
            Resettable::Value(meaning.into())
        })
    });
    // The help of a parameter says which words each method takes.
    argument
        .value_parser(PossibleValuesParser::new(values).map(OsString::from))
        .hide_possible_values(flag.topic == Topic::Parameters)
}

impl<const SCOPE: u8> Args for Flags<SCOPE> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::listed().map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const SCOPE: u8> FromArgMatches for Flags<SCOPE> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let options = Options::new();
        let mut flags = Self { options };
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let refusal = |error: crate::error::Error| {
            clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, error)
        };
        for flag in Self::listed() {
            for text in matches.get_raw(flag.name).into_iter().flatten() {
                flag.set(&mut self.options, text).map_err(refusal)?;
            }
        }
        self.options.apply_settings().map_err(refusal)?;
        self.options.validate().map_err(refusal)
    }
}

/// A parser for a whole number that is an argument of one command alone.
pub(super) fn whole(rule: Whole) -> impl Fn(&str) -> Result<usize, String> + Clone + Send + Sync {
    move |text| rule.parse(text.as_ref())
}
