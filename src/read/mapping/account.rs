//! The account of a table: its faults, the columns that were read, and those that were left though
//! they look like rules.

use super::headers::{self, words};
use super::reading::MAX_FAULTS;
use super::roles::{Certainty, Kind, Role, Subject};
use super::{FRAME_INDEX, Mapping};
use crate::error::{Error, Result, invalid};
use crate::instance::input::{Input, Reading, SHOWN_VALUES, Unused};
use crate::read::source::excerpt;
use crate::read::values::words::{is_blank, is_one_of, yes_or_no};
use itertools::Itertools;

/// A column with one of these words in its header states a rule, whatever its cells are like.
const RULES: &str = "window earliest latest opens closes opening deadline shift skill skills \
    requires depot capacity speed";
/// What a column may hold by a word in its header, with the roles for that among stops and in a fleet.
const TOPICS: [(&str, &str, [&str; 2]); 5] = [
    (
        "costs",
        "cost costs price",
        ["prize", "fixed_cost, cost_per_km or cost_per_hour"],
    ),
    ("priorities", "priority prio", ["priority", ""]),
    (
        "pickups",
        "pickup pickups pick dropoff backhaul shipment",
        ["pickup or deliver_to", ""],
    ),
    (
        "breaks",
        "break breaks lunch pause",
        ["", "break or break_window"],
    ),
    (
        "reloads",
        "reload reloads reloading trips",
        ["", "reload or reload_time"],
    ),
];
/// Cells under one of these words name or place something, and measure nothing that a route depends
/// on, unless one of the second list is there too.
const HARMLESS: [&str; 2] = [
    "id fid objectid no nr num number code ref reference index idx unnamed row seq zip zipcode \
     postcode postal plz phone tel telephone mobile fax house year account order invoice x y z lat \
     latitude lon lng long longitude alt altitude ele elevation accuracy name address geometry \
     version created updated modified",
    "of weight size quantity qty volume",
];

impl Mapping<'_> {
    /// Fails with all faults. `content` says what the table holds.
    pub fn finish(&mut self, content: String) -> Result<Input> {
        let mut input = self.table.input(content);
        (input.part, input.has_header) = (self.part.name(), self.header.is_some());
        input.place = self
            .header
            .map_or_else(|| self.table.name(), |header| header.place());
        for (index, column) in self.columns.iter().enumerate() {
            let is_nameless = self
                .header
                .is_none_or(|header| header.cell(index).is_empty());
            let is_void = is_nameless && self.sample(index).next().is_none();
            if column.role.is_none()
                && (column.is_set_aside || is_void || column.title == FRAME_INDEX)
            {
                continue;
            }
            let cells = self.sample(index).map(|row| row.shown(index).0.to_owned());
            let role = self.role(index);
            match role.filter(|&role| role != Role::Note) {
                Some(Role::Home) => input.columns.push(("start and end", column.title.clone())),
                Some(role) => input.columns.push((role.name(), column.title.clone())),
                None => input.left.push(column.title.clone()),
            }
            input.readings.push(Reading {
                header: column.title.clone(),
                role: role.map(|role| {
                    [role.name(), &column.name]
                        .join("_")
                        .trim_end_matches('_')
                        .to_owned()
                }),
                unit: column
                    .unit
                    .filter(|_| role.is_some())
                    .map(|unit| unit.name()),
                values: match column.values.is_empty() {
                    true => cells.take(SHOWN_VALUES).collect(),
                    false => column.values.clone(),
                },
            });
        }
        input.unused = self
            .free()
            .into_iter()
            .filter_map(|own| self.unused(own))
            .collect();
        if let Some(mut accounts) = self.hints.accounts.as_ref().and_then(|own| own.lock().ok()) {
            accounts.push(input.clone());
        }
        let is_cut = |column: &&super::Column| self.has_faults() && column.faults > MAX_FAULTS;
        let untold = self.columns.iter().filter(is_cut).map(|column| {
            let (name, more) = (self.table.name(), column.faults - MAX_FAULTS);
            invalid!("{name}: `{}` has {more} more faults", column.title)
        });
        let faults = self.faults.iter().sorted_by_key(|fault| fault.0);
        Error::if_any(faults.map(|fault| fault.1.clone()).chain(untold))?;
        Ok(input)
    }

    pub fn listed(&self) -> String {
        let titles = self
            .columns
            .iter()
            .take(12)
            .filter(|own| own.title != FRAME_INDEX);
        titles
            .map(|column| format!("`{}`", excerpt(&column.title)))
            .join(", ")
    }

    /// What a free column seems to hold, if that may be a rule.
    fn unused(&self, index: usize) -> Option<Unused> {
        let title = self.title(index);
        let is_nil = |cell: &str| {
            cell == "0" || yes_or_no(cell) == Some(false) && self.subject != Subject::Fleet
        };
        let first = self.sample(index).find(|row| !is_nil(row.cell(index)))?;
        let words = words(title);
        let has_word = |list: &str| words.iter().any(|word| is_one_of(word, list));
        let is_mostly = |kind: Kind| {
            let [fitting, filled] = self.fitting(index, kind);
            2 * fitting > filled
        };
        let is_harmless = (has_word(HARMLESS[0]) && !has_word(HARMLESS[1]))
            || (index == 0
                && self
                    .header
                    .is_none_or(|header| matches!(header.cell(0), "" | "#")));
        // A leading zero or a plus makes a code or a telephone number.
        let is_code = matches!(
            first.cell(index).as_bytes(),
            [b'+', ..] | [b'0', b'0'..=b'9', ..]
        );
        let is_fleet = self.subject == Subject::Fleet;
        let either = |of_stops: &'static str, of_fleet| if is_fleet { of_fleet } else { of_stops };
        let is_answered = self
            .sample(index)
            .all(|row| Kind::YesNo.fits(row.cell(index)));
        let topic = TOPICS.iter().find(|own| has_word(own.1));
        let (what, roles) = match self.near_miss(index) {
            _ if title == FRAME_INDEX => return None,
            Some(miss) => miss,
            None if topic.is_some() => (topic?.0.to_owned(), topic?.2[usize::from(is_fleet)]),
            None if is_harmless && !has_word(RULES) => return None,
            None if is_answered => (
                "yes and no".to_owned(),
                either("requires", "skills or available"),
            ),
            None if self.has_clock_times(index) && is_mostly(Kind::Time(Some(0))) => (
                "times".to_owned(),
                either(
                    "earliest, latest, window or service",
                    "earliest, latest or window",
                ),
            ),
            None if !is_code && (is_mostly(Kind::Load) || is_mostly(Kind::Duration)) => (
                "amounts".to_owned(),
                either("demand or service", "capacity or count"),
            ),
            None if has_word(RULES) => ("a rule".to_owned(), ""),
            None => return None,
        };
        let mark = |row: &crate::read::table::Row<'_>| {
            yes_or_no(row.cell(index)).or(is_blank(row.cell(index)).then_some(false))
        };
        let marks: Option<Vec<bool>> = self.rows.iter().map(mark).collect();
        Some(Unused {
            header: title.to_owned(),
            example: excerpt(first.shown(index).0),
            what,
            roles: if matches!(self.subject, Subject::Arcs | Subject::Square) {
                ""
            } else {
                roles
            },
            skill: marks.map(|marks| (headers::skill_name(title), marks)),
        })
    }

    /// The header is that of a role which stayed open, and a cell is not of that role's kind.
    fn near_miss(&self, index: usize) -> Option<(String, &'static str)> {
        let is_rule = |role: &Role| {
            let is_open = self.column(*role).is_none() || role.is_many();
            is_open
                && !matches!(
                    role.kind(),
                    Kind::Point
                        | Kind::DepotMark
                        | Kind::Place
                        | Kind::Coordinate
                        | Kind::Cost
                        | Kind::Position
                )
        };
        Role::all_of(self.subject).filter(is_rule).find_map(|role| {
            let (certainty, _) = self.rank(index, role)?;
            let row = self
                .sample(index)
                .find(|&row| !self.fits(row, index, role.kind()))?;
            let (cell, line, expected) = (
                excerpt(row.cell(index)),
                row.line,
                role.kind().described().0,
            );
            (certainty < Certainty::Vague || self.fitting(index, role.kind())[0] > 0).then(|| {
                (
                    format!("`{cell}` on line {line}, which is not {expected}"),
                    role.name(),
                )
            })
        })
    }
}
