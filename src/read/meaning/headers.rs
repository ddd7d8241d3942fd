//! What a header says: a name, and perhaps a unit.

use crate::model::units::Unit;
use crate::read::table::Row;

const TIME_WORDS: &[(Unit, &[&str])] = &[
    (
        Unit::Milliseconds,
        &["ms", "msec", "millis", "milliseconds"],
    ),
    (
        Unit::Seconds,
        &[
            "s", "sec", "secs", "second", "seconds", "sek", "sekunden", "secondes", "segundos",
        ],
    ),
    (
        Unit::Minutes,
        &[
            "m", "min", "mins", "minute", "minutes", "minuten", "minutos", "minuti", "mn",
        ],
    ),
    (
        Unit::Hours,
        &[
            "h", "hr", "hrs", "hour", "hours", "std", "stunden", "heures", "horas", "uur",
        ],
    ),
    (Unit::Days, &["d", "day", "days"]),
];
const DISTANCE_WORDS: &[(Unit, &[&str])] = &[
    (Unit::Metres, &["m", "meter", "meters", "metre", "metres"]),
    (
        Unit::Km,
        &[
            "km",
            "kms",
            "kilometer",
            "kilometers",
            "kilometre",
            "kilometres",
        ],
    ),
    (Unit::Miles, &["mi", "mile", "miles"]),
    (Unit::Feet, &["ft", "feet"]),
];

/// A header without case, spaces, punctuation and a unit in brackets.
pub(crate) fn plain(header: &str) -> String {
    let name = header.split(['(', '[']).next().unwrap_or_default();
    name.chars()
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// The first column whose header is one of `names`, which are in plain form.
pub(crate) fn column(header: Row<'_>, names: &[&str]) -> Option<usize> {
    names
        .iter()
        .find_map(|name| header.cells().position(|cell| plain(cell) == *name))
}

/// The words in lower case. A capital after a small letter begins a new one.
pub(crate) fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut is_after_small = false;
    for letter in text.chars() {
        if !letter.is_alphanumeric() || (is_after_small && letter.is_uppercase()) {
            spaced.push(' ');
        }
        spaced.extend(
            letter
                .to_lowercase()
                .filter(|letter| letter.is_alphanumeric()),
        );
        is_after_small = letter.is_lowercase();
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// `m` is minutes where a time is expected, and metres elsewhere.
pub(crate) fn unit_named(word: &str, expects_time: bool) -> Option<Unit> {
    let lists = if expects_time {
        [TIME_WORDS, DISTANCE_WORDS]
    } else {
        [DISTANCE_WORDS, TIME_WORDS]
    };
    lists
        .into_iter()
        .flatten()
        .find(|(_, words)| words.contains(&word))
        .map(|(unit, _)| *unit)
}

/// The plain name without its unit, and the unit: `Service [hrs]`, `service_min`, `Minutes on
/// site`.
pub(crate) fn split_unit(header: &str, expects_time: bool) -> (String, Option<Unit>) {
    let (outside, bracketed) = header.split_at(header.find(['(', '[']).unwrap_or(header.len()));
    let named = |word: &String| unit_named(word, expects_time);
    // `(hh:mm)` and `(min:sec)` give the form of the cells, and no unit.
    let in_brackets = words(bracketed)
        .iter()
        .find_map(named)
        .filter(|_| !bracketed.contains(':'));
    let mut words = words(outside);
    if let Some(unit) = words
        .last()
        .and_then(named)
        .filter(|_| words.len() > 1 || words[0].len() > 1)
    {
        words.pop();
        words.pop_if(|word| word == "in");
        return (words.concat(), Some(unit));
    }
    if let Some(unit) = words.first().filter(|word| word.len() > 4).and_then(named) {
        return (words[1..].concat(), Some(unit));
    }
    // A longer word for the unit may be glued on, as in `serviceminutes`.
    let name = words.concat();
    let glued = (4..name.len().saturating_sub(2)).find_map(|cut| {
        let (stem, ending) = name.split_at_checked(cut)?;
        Some((stem.to_owned(), Some(unit_named(ending, expects_time)?)))
    });
    glued.unwrap_or((name, in_brackets))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_found_wherever_it_stands() {
        for (header, name, unit) in [
            ("Service time (s)", "servicetime", Some(Unit::Seconds)),
            ("Dwell [hrs]", "dwell", Some(Unit::Hours)),
            ("service_time_min", "servicetime", Some(Unit::Minutes)),
            ("serviceTimeInSeconds", "servicetime", Some(Unit::Seconds)),
            ("SERVICEMINUTES", "service", Some(Unit::Minutes)),
            ("Minutes on site", "onsite", Some(Unit::Minutes)),
            ("Duration (h:mm)", "duration", None),
            ("services", "services", None),
        ] {
            assert_eq!(
                split_unit(header, true),
                (name.to_owned(), unit),
                "{header}"
            );
        }
        assert_eq!(split_unit("length_m", false).1, Some(Unit::Metres));
    }
}
