//! One option: its name and help, and the field of [`Options`] that it sets.

use super::Options;
use super::rules::Rule;
use crate::choice::{Choice, List};
use crate::error::{Error, Result};
use crate::instance::FleetSize;
use crate::instance::server::Address;
use crate::model::units::{TimeOfDay, clock};
use std::ffi::OsStr;
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Topic {
    Problem,
    Search,
    Hardware,
    Parameters,
    Reading,
    Output,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arity {
    Switch,
    One,
    /// It may be given several times.
    Many,
}

/// The functions work on the flag's own field. A `String` in a failure says what was expected.
pub(crate) struct Flag {
    /// With underscores.
    pub name: &'static str,
    pub topic: Topic,
    pub value_name: &'static str,
    pub help: &'static str,
    /// Whether the short help leaves it out.
    pub is_advanced: bool,
    pub arity: fn(&Options) -> Arity,
    /// The words that it takes, if it takes no others, each with its meaning.
    pub words: fn(&Options) -> Vec<(&'static str, &'static str)>,
    pub put: fn(&mut Options, &OsStr) -> std::result::Result<(), String>,
    pub clear: fn(&mut Options),
    /// From the first to the second.
    pub copy: fn(&Options, &mut Options),
    /// The value as the command line would take it, if the option is set.
    pub text: fn(&Options) -> Option<String>,
    pub error: fn(&Options) -> Option<String>,
}

impl Flag {
    pub fn states_problem(&self) -> bool {
        matches!(self.topic, Topic::Problem | Topic::Reading | Topic::Output)
    }

    pub fn is_path(&self) -> bool {
        ["FILE", "SOLUTION", "DIR"].contains(&self.value_name)
    }

    pub fn serves_bound(&self) -> bool {
        self.states_problem() || ["time", "threads"].contains(&self.name)
    }

    pub fn set(&self, options: &mut Options, text: &OsStr) -> Result<()> {
        (self.put)(options, text)
            .map_err(|expected| self.refusal(options, &text.to_string_lossy(), &expected))
    }

    /// Checks a value that came through a typed setter.
    pub fn check(&self, options: &Options) -> Result<()> {
        let text = || (self.text)(options).unwrap_or_default();
        (self.error)(options).map_or(Ok(()), |expected| {
            Err(self.refusal(options, &text(), &expected))
        })
    }

    /// In the words of the command line, so that a job file and Python give the same message.
    fn refusal(&self, options: &Options, text: &str, expected: &str) -> Error {
        let words: Vec<&str> = (self.words)(options).iter().map(|word| word.0).collect();
        let opening = format!(
            "invalid value '{text}' for '{} <{}>'",
            super::flag_of(self.name),
            self.value_name
        );
        Error::input(match (self.arity)(options) {
            Arity::Switch => format!("`{}` is true or false, not `{text}`", self.name),
            _ if words.is_empty() => format!("{opening}: {expected}"),
            _ => format!("{opening} [possible values: {}]", words.join(", ")),
        })
    }
}

/// A field that an option fills.
pub(super) trait Slot: Default {
    type Value: AsText;

    fn arity(&self) -> Arity;
    fn put(&mut self, value: Self::Value);
    fn values(&self) -> &[Self::Value];

    fn text(&self) -> Option<String> {
        let texts: Vec<String> = self.values().iter().map(AsText::as_text).collect();
        (!texts.is_empty()).then(|| texts.join(","))
    }

    fn words(&self, rule: &impl Rule<Self::Value>) -> Vec<(&'static str, &'static str)> {
        rule.words()
    }

    fn error(&self, rule: &impl Rule<Self::Value>) -> Option<String> {
        self.values()
            .iter()
            .any(|value| !rule.allows(value))
            .then(|| format!("expected {}", rule.expected()))
    }
}

impl<T: AsText> Slot for Option<T> {
    type Value = T;

    fn arity(&self) -> Arity {
        Arity::One
    }

    fn put(&mut self, value: T) {
        *self = Some(value);
    }

    fn values(&self) -> &[T] {
        self.as_slice()
    }
}

impl<T: AsText> Slot for Vec<T> {
    type Value = T;

    fn arity(&self) -> Arity {
        Arity::Many
    }

    fn put(&mut self, value: T) {
        self.push(value);
    }

    fn values(&self) -> &[T] {
        self
    }
}

impl Slot for bool {
    type Value = bool;

    fn arity(&self) -> Arity {
        Arity::Switch
    }

    fn put(&mut self, value: bool) {
        *self = value;
    }

    fn values(&self) -> &[bool] {
        if *self { &[true] } else { &[] }
    }
}

/// The ids of a batch's runs and the headers of checkpoints hold this text, so it must not change.
pub(super) trait AsText {
    fn as_text(&self) -> String;
}

macro_rules! as_text {
    ($($kind:ty => $text:expr,)+) => {$(
        impl AsText for $kind {
            fn as_text(&self) -> String {
                ($text)(self)
            }
        }
    )+};
}

as_text! {
    bool => bool::to_string,
    usize => usize::to_string,
    u64 => u64::to_string,
    String => String::clone,
    jiff::civil::Date => jiff::civil::Date::to_string,
    TimeOfDay => |time: &TimeOfDay| clock(60.0 * time.0, true),
    Address => Address::to_string,
    FleetSize => |count: &FleetSize| match count {
        FleetSize::Exactly(count) => count.to_string(),
        FleetSize::Fewest => "auto".to_owned(),
    },
    PathBuf => |path: &PathBuf| path.to_string_lossy().into_owned(),
    [f64; 2] => |pair: &[f64; 2]| pair.map(|value| value.as_text()).join(","),
    f64 => |value: &f64| match serde_json::Number::from_f64(*value) {
        Some(number) => number.to_string().trim_end_matches(".0").to_owned(),
        None => value.to_string(),
    },
}

impl<T: Choice + ToString> AsText for T {
    fn as_text(&self) -> String {
        self.to_string()
    }
}

impl<T: AsText> AsText for List<T> {
    fn as_text(&self) -> String {
        Vec::from_iter(self.0.iter().map(T::as_text)).join(",")
    }
}

/// Builds the table. A line is `name "VALUE" => field, rule;`, and `advanced` may end it.
macro_rules! flags {
    ($($topic:ident {$(
        #[doc = $help:literal]
        $name:ident $value_name:literal => $($field:ident).+, $rule:expr $(, $advanced:ident)?;
    )+})+) => {&[$($(
        Flag {
            name: stringify!($name),
            topic: Topic::$topic,
            value_name: $value_name,
            help: $help.trim_ascii(),
            is_advanced: !concat!("" $(, stringify!($advanced))?).is_empty(),
            arity: |options| options.$($field).+.arity(),
            words: |options| options.$($field).+.words(&$rule),
            put: |options, text| $rule.parse(text).map(|value| options.$($field).+.put(value)),
            clear: |options| options.$($field).+ = Default::default(),
            copy: |from, to| to.$($field).+.clone_from(&from.$($field).+),
            text: |options| options.$($field).+.text(),
            error: |options| options.$($field).+.error(&$rule),
        },
    )+)+]};
}

pub(super) use flags;
