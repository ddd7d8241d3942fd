//! What a header says: a name, and perhaps a unit.

use super::roles::{Kind, Role};
use crate::instance::needs::LoadKind;
use crate::model::units::Unit;
use crate::read::table::Row;
use crate::read::values::units::{ColumnUnit, load_unit_named, speed_named, unit_named};
use crate::read::values::words::is_one_of;
use itertools::Itertools;

/// Words that add nothing to the name of a load, and to that of a skill.
const LOAD_FILLERS: &str = "in of total order delivery vehicle max maximum limit number no";
/// Beside `pickup`, these tell where or when, and not how much.
const NO_AMOUNTS: &str = "lat latitude lon lng long longitude x y id index node stop zip postcode address location \
    time date day window earliest latest start end from to until service duration min minutes";
const SKILL_FILLERS: &str = "needs need needed requires require required requirements has have is \
    can with a skill skills abilities capabilities qualifications equipment pinned to";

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

/// The kind of load under a header such as `Max weight (kg)` or `demand_m3`.
pub(super) fn load_kind(title: &str, role: Role) -> LoadKind {
    let mut words = words(title);
    words.retain(|word| role.rank(&format!("~{word}")).is_none());
    words.retain(|word| role != Role::Pickup || !is_one_of(word, "demand load amount"));
    let has_brackets = title.contains(['(', '[']);
    // A single letter after `demand` is a name, unless it stands in brackets.
    let unit_of = |word: &String| {
        load_unit_named(word).filter(|_| word.len() > 1 || has_brackets || words.len() > 1)
    };
    let is_kept = |word: &&String| unit_of(word).is_none() && !is_one_of(word, LOAD_FILLERS);
    let name = match (words.iter().filter(is_kept).join("_"), words.last()) {
        // `demand_kg` and `demand_m3` must not both be bare.
        (name, Some(last)) if name.is_empty() && !has_brackets => last.clone(),
        (name, _) => name,
    };
    let unit = words.iter().rev().find_map(unit_of);
    LoadKind {
        name,
        title: title.to_owned(),
        unit,
        is_foreign: false,
    }
}

/// The skill under a header such as `Needs tail lift` or `has_tail_lift`. `Skill 2` has none.
pub(crate) fn skill_name(title: &str) -> String {
    let is_kept = |word: &String| !is_one_of(word, SKILL_FILLERS) && word.parse::<u32>().is_err();
    words(title).into_iter().filter(is_kept).join("_")
}

/// The ways in which the table of roles may list this header.
pub(super) fn keys(title: &str, role: Role) -> Vec<String> {
    let with_unit = |is_fit: fn(Unit) -> bool| match split_unit(title, !is_distance(title)) {
        (name, Some(unit)) if is_fit(unit) => vec![format!("{name}#"), name],
        _ => Vec::new(),
    };
    let any_word = || words(title).into_iter().map(|word| format!("~{word}"));
    let mut keys = match role.kind() {
        Kind::Duration | Kind::Time(_) => with_unit(Unit::is_time),
        Kind::Length => with_unit(|_| true),
        Kind::Cost => match split_unit(title, false) {
            (name, Some(unit)) if name.is_empty() || name == "total" => {
                return vec![
                    if unit.is_time() {
                        "duration"
                    } else {
                        "distance"
                    }
                    .to_owned(),
                ];
            }
            (name, _) => vec![name],
        },
        Kind::Speed => any_word().collect(),
        Kind::Load
            if role == Role::Pickup
                && words(title).iter().any(|word| is_one_of(word, NO_AMOUNTS)) =>
        {
            return Vec::new();
        }
        Kind::Load => {
            let LoadKind { name, unit, .. } = load_kind(title, role);
            let is_unit = unit.is_some() && (name.is_empty() || load_unit_named(&name).is_some());
            return any_word()
                .chain([if is_unit { "#".to_owned() } else { name }])
                .collect();
        }
        Kind::List => vec![plain(title).trim_end_matches(char::is_numeric).to_owned()],
        _ => Vec::new(),
    };
    keys.push(plain(title));
    keys
}

pub(crate) fn is_distance(title: &str) -> bool {
    words(title)
        .iter()
        .any(|word| is_one_of(word, "distance range km miles"))
}

/// The name of the load or the skill under this header, and the unit that it states.
pub(super) fn name_and_unit(title: &str, role: Role) -> (String, Option<ColumnUnit>) {
    let stated = split_unit(title, !is_distance(title)).1;
    let unit = match role.kind() {
        Kind::Load => {
            let LoadKind { name, unit, .. } = load_kind(title, role);
            return (name, unit.map(ColumnUnit::Load));
        }
        Kind::List => return (skill_name(title), None),
        Kind::Time(_) if words(title).contains(&"hhmm".to_owned()) => Some(ColumnUnit::Hhmm),
        Kind::Duration | Kind::Time(Some(_)) => {
            stated.filter(|own| own.is_time()).map(ColumnUnit::Of)
        }
        Kind::Length => stated.map(ColumnUnit::Of),
        Kind::Speed => speed_named(&words(title)),
        _ => None,
    };
    (String::new(), unit)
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
