//! The values that an option may take, and how each is read from text.

use crate::choice::{Choice, List};
use crate::instance::FleetSize;
use crate::instance::server::Address;
use crate::model::units::{TimeOfDay, Unit};
use crate::read::values::times::{clock_time, zone_named};
use jiff::civil::Date;
use std::ffi::OsStr;
use std::path::PathBuf;

/// The values of type `T` that an option takes.
pub(crate) trait Rule<T> {
    fn read(&self, text: &OsStr) -> Option<T>;

    fn allows(&self, _value: &T) -> bool {
        true
    }

    /// Such as "a number above 0".
    fn expected(&self) -> String;

    /// The words that it takes, if it takes no others, each with its meaning.
    fn words(&self) -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }

    fn parse(&self, text: &OsStr) -> Result<T, String> {
        self.read(text)
            .filter(|value| self.allows(value))
            .ok_or_else(|| format!("expected {}", self.expected()))
    }
}

fn from_text<T: std::str::FromStr>(text: &OsStr) -> Option<T> {
    text.to_str()?.trim().parse().ok()
}

/// A whole number from the first to the second.
#[derive(Clone, Copy)]
pub(crate) struct Whole(pub usize, pub usize);

pub(crate) const COUNT: Whole = Whole(1, usize::MAX);
pub(crate) const THREADS: Whole = Whole(1, 1024);
pub(super) const INDEX: Whole = Whole(0, usize::MAX);

impl Rule<usize> for Whole {
    fn read(&self, text: &OsStr) -> Option<usize> {
        from_text(text)
    }

    fn allows(&self, value: &usize) -> bool {
        (self.0..=self.1).contains(value)
    }

    fn expected(&self) -> String {
        match *self {
            Self(low, usize::MAX) => format!("a whole number, {low} or more"),
            Self(low, high) => format!("a whole number from {low} to {high}"),
        }
    }
}

pub(super) struct Salesmen;

impl Rule<FleetSize> for Salesmen {
    fn read(&self, text: &OsStr) -> Option<FleetSize> {
        if text == "auto" {
            Some(FleetSize::Fewest)
        } else {
            from_text(text).map(FleetSize::Exactly)
        }
    }

    fn allows(&self, count: &FleetSize) -> bool {
        *count != FleetSize::Exactly(0)
    }

    fn expected(&self) -> String {
        format!("{}, or auto", COUNT.expected())
    }
}

/// A whole number of 64 bits, from this one on.
pub(super) struct Long(pub usize);

impl Rule<u64> for Long {
    fn read(&self, text: &OsStr) -> Option<u64> {
        from_text(text)
    }

    fn allows(&self, value: &u64) -> bool {
        *value >= self.0 as u64
    }

    fn expected(&self) -> String {
        Whole(self.0, usize::MAX).expected()
    }
}

/// A finite number that passes a test, and the words for it.
pub(super) struct Number(fn(f64) -> bool, &'static str);

pub(super) const POSITIVE: Number = Number(|value| value > 0.0, "a number above 0");
pub(super) const NON_NEGATIVE: Number = Number(|value| value >= 0.0, "a number, 0 or more");
pub(super) const SHARE: Number =
    Number(|value| (0.0..=1.0).contains(&value), "a number from 0 to 1");

impl Rule<f64> for Number {
    fn read(&self, text: &OsStr) -> Option<f64> {
        from_text(text)
    }

    fn allows(&self, value: &f64) -> bool {
        value.is_finite() && (self.0)(*value)
    }

    fn expected(&self) -> String {
        self.1.to_owned()
    }
}

/// Two numbers with a comma between them.
pub(super) struct Pair;

impl Rule<[f64; 2]> for Pair {
    fn read(&self, text: &OsStr) -> Option<[f64; 2]> {
        let (first, second) = text.to_str()?.split_once(',')?;
        Some([from_text(first.as_ref())?, from_text(second.as_ref())?])
    }

    fn allows(&self, pair: &[f64; 2]) -> bool {
        pair.iter().all(|value| NON_NEGATIVE.allows(value))
    }

    fn expected(&self) -> String {
        "two numbers, 0 or more, such as 0.75,0.25".to_owned()
    }
}

pub(super) struct Text;

impl Rule<String> for Text {
    fn read(&self, text: &OsStr) -> Option<String> {
        text.to_str().map(str::to_owned)
    }

    fn expected(&self) -> String {
        "text in UTF-8".to_owned()
    }
}

/// Any text, since a refusal would quote it with its key. The client checks it.
pub(super) struct Url;

impl Rule<Address> for Url {
    fn read(&self, text: &OsStr) -> Option<Address> {
        Some(Address::new(&text.to_string_lossy()))
    }

    fn expected(&self) -> String {
        "a URL".to_owned()
    }
}

pub(super) struct Tiles;

impl Rule<String> for Tiles {
    fn read(&self, text: &OsStr) -> Option<String> {
        Text.read(text)
    }

    /// The host goes into the page's policy, which no sign of it may end.
    fn allows(&self, url: &String) -> bool {
        let rest = url.strip_prefix("https://").or(url.strip_prefix("http://"));
        let is_plain = |sign: char| sign.is_ascii_alphanumeric() || "-.:".contains(sign);
        rest.and_then(|rest| rest.split_once('/'))
            .is_some_and(|(host, path)| {
                !host.is_empty()
                    && host.chars().all(is_plain)
                    && ["{z}", "{x}", "{y}"].iter().all(|part| path.contains(part))
            })
    }

    fn expected(&self) -> String {
        "a URL with {z}, {x} and {y} after its host".to_owned()
    }
}

pub(super) struct Clock;

impl Rule<TimeOfDay> for Clock {
    fn read(&self, text: &OsStr) -> Option<TimeOfDay> {
        clock_time(text.to_str()?.trim()).map(TimeOfDay)
    }

    fn allows(&self, time: &TimeOfDay) -> bool {
        (0.0..=1440.0).contains(&time.0)
    }

    fn expected(&self) -> String {
        "a time of day, such as 08:00".to_owned()
    }
}

pub(super) struct Day;

impl Rule<Date> for Day {
    fn read(&self, text: &OsStr) -> Option<Date> {
        from_text(text)
    }

    fn expected(&self) -> String {
        "a date, such as 2031-05-12".to_owned()
    }
}

pub(super) struct Zone;

impl Rule<String> for Zone {
    fn read(&self, text: &OsStr) -> Option<String> {
        Text.read(text).filter(|name| zone_named(name).is_some())
    }

    fn expected(&self) -> String {
        "a zone, such as Europe/Berlin or +02:00".to_owned()
    }
}

pub(super) struct File;

impl Rule<PathBuf> for File {
    fn read(&self, text: &OsStr) -> Option<PathBuf> {
        (!text.is_empty()).then(|| text.into())
    }

    fn expected(&self) -> String {
        "the name of a file".to_owned()
    }
}

pub(super) struct Switch;

impl Rule<bool> for Switch {
    fn read(&self, text: &OsStr) -> Option<bool> {
        from_text(text)
    }

    fn expected(&self) -> String {
        "true or false".to_owned()
    }
}

/// One of the words of an enum.
pub(crate) struct Word;

impl<T: Choice> Rule<T> for Word {
    fn read(&self, text: &OsStr) -> Option<T> {
        T::ALL
            .iter()
            .find(|(_, word, _)| text == *word)
            .map(|(value, ..)| *value)
    }

    fn expected(&self) -> String {
        T::ALL
            .iter()
            .map(|(_, word, _)| *word)
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn words(&self) -> Vec<(&'static str, &'static str)> {
        T::ALL
            .iter()
            .map(|&(_, word, meaning)| (word, meaning.trim()))
            .collect()
    }
}

/// Several words of an enum, with commas between them.
pub(crate) struct Words;

impl<T: Choice> Rule<List<T>> for Words {
    fn read(&self, text: &OsStr) -> Option<List<T>> {
        let words = text.to_str()?.split(',');
        words
            .map(|word| Word.read(word.trim().as_ref()))
            .collect::<Option<_>>()
            .map(List)
    }

    fn expected(&self) -> String {
        format!("one or more of {}", Rule::<T>::expected(&Word))
    }
}

pub(super) struct TimeUnit;

impl Rule<Unit> for TimeUnit {
    fn read(&self, text: &OsStr) -> Option<Unit> {
        Word.read(text)
    }

    fn allows(&self, unit: &Unit) -> bool {
        unit.is_time()
    }

    fn expected(&self) -> String {
        "seconds, minutes or hours".to_owned()
    }
}
