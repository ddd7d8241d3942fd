//! Times of day, and the columns that hold a window or a shift.

use super::columns::Columns;
use super::durations;
use super::headers::{plain, split_unit};
use super::numbers::{Style, unreadable};
use crate::error::Result;
use crate::instance::needs::Needs;
use crate::instance::stop::window_error;
use crate::model::rules::{ALWAYS, Window};
use crate::model::units::Unit;
use crate::read::source::excerpt;
use crate::read::table::Row;

/// The first of each list can only mean this.
const EARLIEST: &[&str] = &[
    "earliest",
    "earliesttime",
    "earlieststart",
    "earliestarrival",
    "opens",
    "opensat",
    "opening",
    "openingtime",
    "opentime",
    "openfrom",
    "readytime",
    "windowstart",
    "windowfrom",
    "windowopen",
    "timewindowstart",
    "twstart",
    "twopen",
    "twearly",
    "notbefore",
    "availablefrom",
    "timefrom",
    "fromtime",
    "starttime",
    "shiftstart",
    "shiftstarts",
    "shiftfrom",
    "workstart",
    "öffnet",
    "frühestens",
];
const LATEST: &[&str] = &[
    "latest",
    "latesttime",
    "lateststart",
    "latestarrival",
    "latestend",
    "closes",
    "closesat",
    "closing",
    "closingtime",
    "closetime",
    "openuntil",
    "duedate",
    "duetime",
    "deadline",
    "windowend",
    "windowto",
    "windowclose",
    "timewindowend",
    "twend",
    "twclose",
    "twlate",
    "notafter",
    "availableuntil",
    "availableto",
    "timeto",
    "totime",
    "endtime",
    "shiftend",
    "shiftends",
    "shiftto",
    "workend",
    "schließt",
    "spätestens",
];
/// These count where the other one of the pair is there, or where the cells are clock times.
const VAGUE: [&[&str]; 2] = [
    &["open", "ready", "from", "start", "after", "von"],
    &["close", "due", "to", "until", "end", "before", "bis"],
];
const BOTH: &[&str] = &[
    "window",
    "timewindow",
    "deliverywindow",
    "openinghours",
    "opening",
    "hours",
    "slot",
    "timeslot",
    "shift",
    "workinghours",
    "zeitfenster",
    "öffnungszeiten",
];
const PARTINGS: [&str; 5] = ["–", "—", " to ", " bis ", "-"];
/// Bare numbers up to the first are more likely hours, and those over the second seconds.
const DOUBTFUL_MINUTES: [f64; 2] = [24.0, 10_000.0];

/// A cell that sets no limit.
pub(crate) fn is_unset(cell: &str) -> bool {
    matches!(
        cell.to_lowercase().as_str(),
        "" | "-" | "–" | "—" | "none" | "n/a" | "nan" | "any"
    )
}

/// The minutes from midnight of `08:30`, `2:15 PM`, `2 pm` or `8h30`.
pub(crate) fn clock_time(cell: &str) -> Option<f64> {
    let lower = cell
        .to_lowercase()
        .replace("a.m.", "am")
        .replace("p.m.", "pm");
    let text = lower.trim_end_matches("uhr").trim();
    let Some(half) = ["am", "pm"].iter().position(|half| text.ends_with(half)) else {
        return durations::minutes(text, Unit::Hours);
    };
    let time = text[..text.len() - 2].trim().replace('.', ":");
    let minutes = durations::minutes(
        &if time.contains(':') {
            time
        } else {
            time + ":00"
        },
        Unit::Hours,
    )?;
    (minutes < 780.0).then(|| minutes % 720.0 + 720.0 * half as f64)
}

/// A date in ISO form, and the rest.
fn without_date(cell: &str) -> (Option<&str>, &str) {
    let is_date = |date: &str| {
        date.bytes().enumerate().all(|(place, byte)| {
            if place == 4 || place == 7 {
                byte == b'-'
            } else {
                byte.is_ascii_digit()
            }
        })
    };
    match cell.split_at_checked(10) {
        Some((date, rest)) if is_date(date) => (Some(date), rest.trim_start_matches([' ', 'T'])),
        _ => (None, cell),
    }
}

#[derive(Clone, Copy)]
pub(crate) struct WindowColumns {
    ends: [Option<usize>; 2],
    /// One column with cells such as `08:00-12:00`.
    both: Option<usize>,
    /// No header is one that can only mean this, so the run may go on without the columns.
    pub is_guessed: bool,
}

/// What the cells so far have shown.
#[derive(Default)]
struct Seen<'a> {
    date: Option<&'a str>,
    has_clock_times: bool,
    /// The largest bare number, and where it stands.
    largest: Option<(f64, Row<'a>)>,
}

impl WindowColumns {
    /// `given` are the headers that flags name.
    pub fn find(
        columns: &mut Columns<'_>,
        body: &[Row<'_>],
        given: [&Option<String>; 2],
    ) -> Result<Option<Self>> {
        let by_name = |names: &[&str]| {
            let name = |column: usize| split_unit(columns.header.cell(column), true).0;
            columns.find(names).or_else(|| {
                columns
                    .free()
                    .find(|&column| names.contains(&name(column).as_str()))
            })
        };
        let holds = |column: usize, test: &dyn Fn(&str) -> bool| {
            body.iter().any(|row| test(row.cell(column)))
        };
        let is_range = |cell: &str| {
            split_range(cell).is_some_and(|parts| {
                parts
                    .iter()
                    .any(|part| clock_time(part).is_some() || part.parse::<f64>().is_ok())
            })
        };
        let mut ends = [None; 2];
        for (side, names) in [EARLIEST, LATEST].into_iter().enumerate() {
            ends[side] = match given[side] {
                Some(_) => columns.choose(given[side], &[])?,
                None => by_name(names).filter(|&column| !holds(column, &is_range)),
            };
        }
        let vague = VAGUE.map(by_name);
        for side in 0..2 {
            let has_clock_times = |column: usize| holds(column, &|cell| clock_time(cell).is_some());
            let is_borne_out = |&column: &usize| {
                has_clock_times(column) || ends[1 - side].is_some() || vague[1 - side].is_some()
            };
            ends[side] = ends[side].or(vague[side].filter(is_borne_out));
        }
        let named_twice = ends[0].filter(|_| ends[0] == ends[1]);
        let both = named_twice.or_else(|| {
            columns
                .all_of(BOTH)
                .into_iter()
                .find(|&column| ends == [None; 2] && holds(column, &is_range))
        });
        let is_sure = |side: usize| {
            given[side].is_some()
                || ends[side].is_some_and(|column| {
                    plain(columns.header.cell(column)) == [EARLIEST, LATEST][side][0]
                })
        };
        let found = Self {
            ends: if both.is_some() { [None; 2] } else { ends },
            both,
            is_guessed: !is_sure(0) && !is_sure(1),
        };
        columns.take("earliest", found.ends[0]);
        columns.take("latest", found.ends[1]);
        columns.take("window", both);
        Ok((both.is_some() || ends != [None; 2]).then_some(found))
    }

    pub fn columns(self) -> impl Iterator<Item = usize> {
        self.ends.into_iter().flatten()
    }

    /// Whether some cell is surely a time of day, so that one that is not is a fault.
    pub fn has_times(self, rows: &[Row<'_>]) -> bool {
        let is_time =
            |cell: &str| clock_time(without_date(cell).1).is_some_and(|minutes| minutes > 0.0);
        self.both.is_some()
            || rows
                .iter()
                .any(|row| self.columns().any(|column| is_time(row.cell(column))))
    }

    /// The window of each row, in minutes. What the cells show of their unit goes to `needs`.
    pub fn read(
        self,
        header: Row<'_>,
        rows: &[Row<'_>],
        style: Style,
        needs: &mut Needs,
    ) -> Result<Vec<Window>> {
        let mut seen = Seen::default();
        let units = self.ends.map(|end| {
            split_unit(header.cell(end.or(self.both)?), true)
                .1
                .filter(|unit| unit.is_time() && self.both.is_none())
        });
        let mut windows = Vec::with_capacity(rows.len());
        for &row in rows {
            let mut window = ALWAYS;
            for side in 0..2 {
                let Some(column) = self.ends[side]
                    .or(self.both)
                    .filter(|&column| !is_unset(row.cell(column)))
                else {
                    continue;
                };
                let wrong = |expected: &str| {
                    unreadable(row, column, &format!("`{}`", header.cell(column)), expected)
                };
                let (text, number) = match self.both {
                    Some(_) => {
                        let parts = split_range(row.cell(column))
                            .ok_or_else(|| wrong("one window such as 08:00-12:00"))?;
                        (parts[side], parts[side].parse().ok())
                    }
                    None => (row.cell(column), style.parse(row, column)),
                };
                if !text.is_empty() {
                    window[side] = seen
                        .minutes(row, (text, number), units[side])?
                        .ok_or_else(|| wrong("a time such as 08:30, or minutes from midnight"))?;
                }
            }
            if window[1] < window[0] && seen.has_clock_times {
                return Err(row
                    .error("the latest time is before the earliest")
                    .with_help("write a time after midnight as 25:30"));
            }
            window_error(window).map_or(Ok(()), |cause| Err(row.error(cause)))?;
            windows.push(window);
        }
        needs.has_clock_times |= seen.has_clock_times;
        let is_unclear = |&(largest, _): &(f64, Row<'_>)| {
            largest > 0.0
                && !(DOUBTFUL_MINUTES[0].next_up()..=DOUBTFUL_MINUTES[1]).contains(&largest)
        };
        needs
            .time_warnings
            .extend(seen.largest.filter(is_unclear).map(|(largest, row)| {
                format!(
                    "{}: the time {largest} is read as minutes from midnight; \
                write clock times such as 08:30, or put (h), (min) or (s) in the header",
                    row.place()
                )
            }));
        Ok(windows)
    }
}

impl<'a> Seen<'a> {
    fn minutes(
        &mut self,
        row: Row<'a>,
        (text, number): (&'a str, Option<f64>),
        unit: Option<Unit>,
    ) -> Result<Option<f64>> {
        if let Some(number) = number {
            if text.len() == 4 && text.starts_with('0') && number >= 100.0 {
                return Err(row
                    .error(format!("the time `{text}` has no colon"))
                    .with_help("write it as 08:30"));
            }
            if unit.is_none()
                && number.is_finite()
                && self.largest.is_none_or(|largest| number > largest.0)
            {
                self.largest = Some((number, row));
            }
            return Ok(Some(
                unit.unwrap_or(Unit::Minutes).convert(number, Unit::Minutes),
            ));
        }
        let (date, time) = without_date(text);
        let minutes = clock_time(time).filter(|&minutes| date.is_none() || minutes > 0.0);
        if let Some(date) =
            date.filter(|date| minutes.is_some() && *self.date.get_or_insert(date) != *date)
        {
            return Err(row
                .error(format!(
                    "`{}` is on {date}, and an earlier time on another day",
                    excerpt(text)
                ))
                .with_help("plan one day at a time, or write a time on the next day as 32:30"));
        }
        self.has_clock_times = true;
        Ok(minutes)
    }
}

/// The two ends of `08:00-12:00`. Either may be empty.
fn split_range(cell: &str) -> Option<[&str; 2]> {
    let (first, second) = PARTINGS
        .iter()
        .find_map(|parting| cell.split_once(parting))?;
    PARTINGS
        .iter()
        .all(|parting| !second.contains(parting))
        .then(|| [first.trim(), second.trim()])
}
