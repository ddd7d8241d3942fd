//! What each kind of value accepts: its cells and its units.

use super::Mapping;
use super::headers::words;
use super::roles::Kind;
use crate::model::units::Unit;
use crate::read::matrix::is_cost;
use crate::read::table::{self, Row};
use crate::read::values::numbers::{looks_numeric, split_amount};
use crate::read::values::times::{self, Clock, Time};
use crate::read::values::units::{ColumnUnit, load_unit_named, speed_named, unit_named};
use crate::read::values::words::{is_depot, is_one_of, position, yes_or_no};
use crate::read::values::{degrees, durations, pairs};

fn holds_clock_time(cell: &str) -> bool {
    let spans = times::windows(cell, Some(0)).unwrap_or_default();
    spans
        .iter()
        .flatten()
        .flatten()
        .any(|time| time.is_on_clock())
}

impl Kind {
    /// Whether a cell that states something is of this kind, at a first look.
    pub fn fits(self, cell: &str) -> bool {
        let is_span = || durations::minutes(cell, Unit::Hours).is_some();
        match self {
            Self::Text | Self::List => true,
            Self::Place => {
                !(cell.contains(':') || cell.ends_with(['m', 'M'])) || !holds_clock_time(cell)
            }
            Self::Coordinate => looks_numeric(cell) || degrees::parse(cell).is_some(),
            Self::Point => pairs::parse(cell).is_some(),
            Self::DepotMark => is_depot(cell),
            Self::Duration => looks_numeric(cell) || is_span(),
            Self::Time(side) => {
                times::windows(cell, side).is_some_and(|spans| {
                    let is_time =
                        |own: &Time| own.is_on_clock() || matches!(own.clock, Clock::Bare { .. });
                    let mut ends = spans.iter().flatten().flatten();
                    ends.clone().next().is_none() || ends.any(is_time)
                }) || (side.is_some() && looks_numeric(cell))
            }
            Self::Date => times::date(
                cell.trim_end_matches("00:00:00")
                    .trim_end_matches([' ', 'T']),
            )
            .is_some(),
            Self::Load | Self::Speed | Self::Length | Self::Number => {
                let (number, unit) = split_amount(cell);
                looks_numeric(number) && (unit.is_empty() || self.unit_named(unit).is_some())
                    || (self == Self::Length && is_span())
            }
            Self::YesNo => yes_or_no(cell).is_some(),
            Self::Position => position(cell).is_some(),
            Self::Cost => is_cost(cell),
        }
    }

    pub fn unit_named(self, word: &str) -> Option<ColumnUnit> {
        let time = unit_named(word, true).filter(|unit| unit.is_time());
        match self {
            _ if word == "plain" => Some(ColumnUnit::Plain),
            Self::Time(_) if is_one_of(word, "hhmm") => Some(ColumnUnit::Hhmm),
            Self::Time(_) | Self::Duration => time.map(ColumnUnit::Of),
            Self::Length => unit_named(word, false).map(ColumnUnit::Of),
            Self::Load => load_unit_named(word).map(ColumnUnit::Load),
            Self::Speed => speed_named(&words(word)),
            _ => None,
        }
    }

    /// What a cell should be, and some of the units that it may have.
    pub(super) fn described(self) -> (&'static str, &'static str) {
        match self {
            Self::Duration => (
                "a number or a span of time",
                "seconds, minutes, hours or days",
            ),
            Self::Time(None) => (
                "a window such as 08:00-12:00",
                "hhmm, minutes, hours or seconds",
            ),
            Self::Time(_) => (
                "a time such as 08:30, or minutes from midnight",
                "hhmm, minutes, hours, seconds or days",
            ),
            Self::Load => ("a number", "kg, tonnes, grams, pounds, litres, m3 or ft3"),
            Self::Speed => ("a number", "km/h, mph, m/s, knots or km/day"),
            Self::Length => ("a number or a span of time", "minutes, hours, km or miles"),
            Self::Date => ("a date such as 2031-05-12", "none"),
            Self::YesNo => ("yes or no", "none"),
            Self::Position => ("first or last", "none"),
            Self::Point => ("a pair of coordinates", "none"),
            Self::Text | Self::List | Self::Place | Self::DepotMark => ("text", "none"),
            Self::Coordinate | Self::Number | Self::Cost => ("a number", "none"),
        }
    }
}

impl Mapping<'_> {
    pub(super) fn fits(&self, row: Row<'_>, index: usize, kind: Kind) -> bool {
        let is_marked = || {
            let is_asked = words(self.title(index)).iter().any(|word| is_depot(word));
            // Numbers under `depot` say which depot serves the stop.
            let is_answer = |row: Row<'_>| yes_or_no(row.cell(index)).is_some();
            is_asked
                && yes_or_no(row.cell(index)) == Some(true)
                && self.sample(index).all(is_answer)
        };
        kind.fits(row.cell(index))
            || (kind == Kind::DepotMark && is_marked())
            || (kind != Kind::DepotMark && row.kind(index) == table::Kind::Formula)
    }

    /// How many cells of the sample are of this kind, and how many it has.
    pub(super) fn fitting(&self, index: usize, kind: Kind) -> [usize; 2] {
        let fits = |row: &Row<'_>| self.fits(*row, index, kind);
        let fitting = match kind {
            // The one row that is marked may be any.
            Kind::DepotMark => self.body.iter().copied().filter(fits).count(),
            _ => self.sample(index).filter(fits).count(),
        };
        [fitting, self.sample(index).count()]
    }

    pub(super) fn has_clock_times(&self, index: usize) -> bool {
        self.sample(index)
            .any(|row| holds_clock_time(row.cell(index)))
    }

    /// The rows that a column marks as depots. One that the user named may do so in any language,
    /// by the one cell that is unlike the others.
    pub fn depot_rows(&self, index: usize) -> Vec<usize> {
        use itertools::Itertools;
        let is_yes =
            |row: &Row<'_>| is_depot(row.cell(index)) || yes_or_no(row.cell(index)) == Some(true);
        let marked = self.rows.iter().positions(is_yes).collect_vec();
        let counts = self.rows.iter().map(|row| row.cell(index)).counts();
        let is_lone = |row: &Row<'_>| marked.is_empty() && counts[row.cell(index)] == 1;
        let lone = self.rows.iter().positions(is_lone).exactly_one();
        lone.map_or(marked.clone(), |only| vec![only])
    }
}
