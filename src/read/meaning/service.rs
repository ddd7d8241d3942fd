//! The time spent at each stop: its column, its unit and its cells.

use super::columns::Columns;
use super::durations;
use super::headers::{plain, split_unit, words};
use super::numbers::{Style, looks_numeric, unreadable};
use crate::error::Result;
use crate::instance::Instance;
use crate::instance::MAX_MAGNITUDE;
use crate::model::units::Unit;
use crate::read::Hints;
use crate::read::table::{Kind, Row};

/// A column under one of these is the service time, and must be readable.
const SURE: &[&str] = &[
    "service",
    "servicetime",
    "serviceminutes",
    "servicemin",
    "servicemins",
    "serviceduration",
];
/// Under these, less their unit, it most likely is. The empty name is a header that is only a unit.
const LIKELY: &[&str] = &[
    "service",
    "servicetime",
    "servicetimes",
    "serviceduration",
    "servtime",
    "svctime",
    "dwell",
    "dwelltime",
    "stoptime",
    "stopduration",
    "visittime",
    "visitduration",
    "timeonsite",
    "onsite",
    "onsitetime",
    "timeatstop",
    "atstop",
    "timeperstop",
    "perstop",
    "unloadtime",
    "unloadingtime",
    "unloading",
    "handlingtime",
    "jobduration",
    "taskduration",
    "duration",
    "servicezeit",
    "standzeit",
    "aufenthalt",
    "dauer",
    "durée",
    "duración",
    "stop",
    "visit",
    "time",
    "",
];
/// The last names of that list count only with a unit of time.
const VAGUE: usize = 4;
/// Times of this many minutes in the middle of a column are more likely seconds, or times of day.
const LONG_MINUTES: f64 = 240.0;

#[derive(Clone, Copy)]
pub(crate) struct ServiceColumn {
    pub column: usize,
    /// The header is not one that can only mean this, so the run may go on without the column.
    is_guessed: bool,
}

impl ServiceColumn {
    pub fn find(
        columns: &mut Columns<'_>,
        body: &[Row<'_>],
        hints: &Hints,
    ) -> Result<Option<Self>> {
        let is_guessed = |column: usize| {
            hints.service_column.is_none()
                && !SURE.contains(&plain(columns.header.cell(column)).as_str())
        };
        let rank = |column: usize| {
            let (name, unit) = split_unit(columns.header.cell(column), true);
            let known = if unit.is_some_and(Unit::is_time) {
                LIKELY
            } else {
                &LIKELY[..LIKELY.len() - VAGUE]
            };
            Some((
                is_guessed(column),
                known
                    .iter()
                    .position(|known| *known == name)
                    .filter(|_| unit.is_none_or(Unit::is_time))?,
            ))
        };
        let holds_times = |&column: &usize| {
            let is_time = |row: &Row<'_>| {
                looks_numeric(row.cell(column))
                    || row.kind(column) == Kind::Formula
                    || durations::minutes(row.cell(column), Unit::Hours).is_some()
            };
            body.iter().any(is_time)
        };
        let column = match &hints.service_column {
            Some(_) => columns.choose(&hints.service_column, &[])?,
            None => {
                let best = columns
                    .free()
                    .filter_map(|column| Some((rank(column)?, column)))
                    .filter(|(_, column)| holds_times(column))
                    .min();
                best.map(|(_, column)| column).or(columns.find(SURE))
            }
        };
        let found = column.map(|column| Self {
            column,
            is_guessed: is_guessed(column),
        });
        columns.take("service", column);
        Ok(found)
    }

    /// Gives the instance the times in these rows, which are its nodes in order.
    pub fn read_into(
        self,
        instance: &mut Instance,
        header: Row<'_>,
        rows: &[Row<'_>],
        style: Style,
        hints: &Hints,
    ) -> Result<()> {
        let title = header.cell(self.column);
        match self.read(title, rows, style, hints, instance) {
            Err(error) if self.is_guessed => {
                instance.input.leave(|role, _| role == "service");
                instance.warnings.push(format!(
                    "{}; so `{title}` is not used as the service time, and --ignore \
                     '{title}' confirms that",
                    error.message()
                ));
                Ok(())
            }
            Err(error) if error.help().is_none() => Err(error.with_help(format!(
                "write it as 15, 0:15 or 15 min, or leave the column out with --ignore '{title}'"
            ))),
            read => read,
        }
    }

    fn read(
        self,
        title: &str,
        rows: &[Row<'_>],
        style: Style,
        hints: &Hints,
        instance: &mut Instance,
    ) -> Result<()> {
        let column = self.column;
        let stated = hints
            .service_unit
            .or(split_unit(title, true).1.filter(|unit| unit.is_time()));
        let counts_seconds = words(title).ends_with(&["mm", "ss"].map(String::from))
            && !title.contains(['h', 'H'])
            || title.to_lowercase().contains("min:s");
        let lead = if counts_seconds || hints.service_unit == Some(Unit::Minutes) {
            Unit::Minutes
        } else {
            Unit::Hours
        };
        let mut times = Vec::with_capacity(rows.len());
        // The rows whose cells carry their own unit. Their times are minutes.
        let mut spelt_out = Vec::new();
        for (index, &row) in rows.iter().enumerate() {
            let time = match style.parse(row, column) {
                Some(time) => time,
                None if matches!(row.cell(column), "" | "-" | "–" | "—") => 0.0,
                None => {
                    spelt_out.push(index);
                    durations::minutes(row.cell(column), lead).ok_or_else(|| {
                        unreadable(
                            row,
                            column,
                            "the service time",
                            "a number or a span of time",
                        )
                    })?
                }
            };
            if !(0.0..=MAX_MAGNITUDE).contains(&time) {
                return Err(row.error(format!(
                    "the service time {time} is not a number of 0 or more"
                )));
            }
            times.push(time);
        }
        if rows.iter().all(|row| row.cell(column).is_empty()) {
            return Ok(());
        }
        let mut unit = stated;
        if !spelt_out.is_empty() {
            let bare = times
                .iter_mut()
                .enumerate()
                .filter(|(index, _)| spelt_out.binary_search(index).is_err());
            bare.for_each(|(_, time)| {
                *time = stated
                    .unwrap_or(Unit::Minutes)
                    .convert(*time, Unit::Minutes)
            });
            unit = Some(Unit::Minutes);
        }
        let is_unit_unclear = hints.service_unit.is_none()
            && if spelt_out.is_empty() {
                stated.is_none() && hints.speed.is_some()
            } else {
                spelt_out
                    .iter()
                    .all(|&index| rows[index].cell(column).contains(':'))
            };
        if is_unit_unclear {
            instance
                .warnings
                .extend(self.unit_warning(title, rows, &times, spelt_out.is_empty()));
        }
        instance.needs.service = Some(times);
        instance.needs.service_unit = unit;
        instance
            .input
            .guessed
            .extend(self.is_guessed.then_some("service"));
        Ok(())
    }

    /// Warns of minutes that do not look like minutes.
    fn unit_warning(
        self,
        title: &str,
        rows: &[Row<'_>],
        minutes: &[f64],
        are_bare: bool,
    ) -> Option<String> {
        let given = || minutes.iter().copied().filter(|&time| time > 0.0);
        let are_long = 2 * given().filter(|&time| time >= LONG_MINUTES).count() > given().count();
        let (row, time) = rows
            .iter()
            .zip(minutes)
            .find(|(_, time)| **time > if are_long { LONG_MINUTES - 1.0 } else { 0.0 })?;
        let advice = match are_bare {
            true if are_long => {
                "if the column holds seconds, give --service-unit seconds".to_owned()
            }
            true if given().all(|time| time < 1.0) => {
                "if the column holds hours or days, say so with --service-unit".to_owned()
            }
            false if are_long => {
                format!(
                    "for minutes and seconds give --service-unit minutes, and for a \
                     time of day --ignore '{title}'"
                )
            }
            _ => return None,
        };
        Some(format!(
            "{}: the service time `{}` is read as {time} minutes; {advice}",
            row.place(),
            row.cell(self.column)
        ))
    }
}
