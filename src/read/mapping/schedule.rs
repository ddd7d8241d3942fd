//! The windows or the shifts of a table, brought onto one clock.

use super::Mapping;
use super::roles::{Kind, Role};
use crate::instance::needs::{Calendar, DAY, days_between};
use crate::instance::stop::window_error;
use crate::model::rules::{ALWAYS, Window};
use crate::model::units::{Unit, clock};
use crate::read::table::Row;
use crate::read::values::times::{self, Clock, Span, Time, WrittenDate};
use crate::read::values::units::ColumnUnit;
use itertools::{Itertools, iproduct};
use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};

const ROLES: [Role; 6] = [
    Role::Window,
    Role::Earliest,
    Role::Latest,
    Role::LatestEnd,
    Role::Release,
    Role::BreakWindow,
];
/// Bare numbers up to the first are more likely hours, and those over the second seconds.
const DOUBTFUL_MINUTES: [f64; 2] = [24.0, 10_000.0];

/// The times of one row, in minutes from the midnight that begins its day.
#[derive(Clone)]
pub(crate) struct Schedule {
    pub day: Option<Date>,
    /// At least one.
    pub windows: Vec<Window>,
    /// When the service must be over.
    pub latest_end: f64,
    pub release: f64,
    /// One for each break.
    pub break_windows: Vec<Window>,
}

/// The cells of one column, row by row.
struct Cells {
    index: usize,
    spans: Vec<Option<Vec<Span>>>,
}

impl Cells {
    /// Each with the number of its row.
    fn times(&self) -> impl Iterator<Item = (usize, Time)> + Clone {
        let rows = self.spans.iter().enumerate();
        rows.flat_map(|(row, own)| {
            own.iter()
                .flatten()
                .flatten()
                .flatten()
                .map(move |&time| (row, time))
        })
    }
}

impl Mapping<'_> {
    /// None if no column holds times or dates. `is_timed` is whether the lengths are surely times.
    pub fn schedules(&mut self, calendar: &mut Calendar, is_timed: bool) -> Option<Vec<Schedule>> {
        let indices = ROLES
            .iter()
            .filter_map(|&role| self.column(role))
            .collect_vec();
        let dates = self.column(Role::Date).map(|index| {
            self.read(
                index,
                |own: &WrittenDate| own.iter().flatten().dedup().join(" or "),
                |mapping, row| {
                    let spans = times::windows(row.cell(index), Some(0));
                    let date = spans.and_then(|spans| spans[0][0]?.date);
                    date.ok_or_else(|| mapping.misfit(row, index, Kind::Date))
                },
            )
        });
        if indices.is_empty() && dates.is_none() {
            return None;
        }
        let columns = indices
            .into_iter()
            .map(|index| self.cells(index))
            .collect_vec();
        self.settle_bare_numbers(&columns, calendar, is_timed);
        let zone = self.settle_zone(&columns, calendar);
        let in_times = columns
            .iter()
            .flat_map(Cells::times)
            .filter_map(|own| own.1.date);
        let written = in_times.chain(dates.iter().flatten().flatten().copied());
        calendar.has_dates |= written.clone().next().is_some();
        let order = settle_order(written, calendar, self.hints.day);
        let mut schedules = Vec::with_capacity(self.rows.len());
        for place in 0..self.rows.len() {
            let date = dates.as_ref().and_then(|dates| dates[place]);
            let on_day = date.and_then(|own| own[order].or(own[1 - order]));
            schedules.push(self.schedule(place, &columns, on_day, (order, zone.as_ref())));
        }
        for Cells { index, spans } in &columns {
            let stated = schedules.iter().zip(spans).filter(|own| own.1.is_some());
            let (role, is_clock) = (self.role(*index), is_timed || calendar.has_clock_times);
            self.show(
                *index,
                stated.map(|(schedule, _)| schedule.shown(role, is_clock)),
            );
        }
        Some(schedules)
    }

    fn cells(&mut self, index: usize) -> Cells {
        let kind = self.role(index).map_or(Kind::Time(None), Role::kind);
        let side = if let Kind::Time(side) = kind {
            side
        } else {
            None
        };
        let style = self.style(&[index]);
        let spans = self.read(
            index,
            |_| String::new(),
            |mapping, row| {
                let cell = row.cell(index);
                let bare = style.parse(row, index).zip(side).map(|(number, side)| {
                    vec![[0, 1].map(|own| (own == side).then(|| Time::bare(number, cell)))]
                });
                let spans = bare.or_else(|| times::windows(cell, side));
                spans.ok_or_else(|| mapping.misfit(row, index, kind))
            },
        );
        Cells { index, spans }
    }

    /// Gives a unit to the columns whose numbers have none. They are minutes, unless they are far
    /// more like `0830` or `9-17`.
    fn settle_bare_numbers(&mut self, columns: &[Cells], calendar: &mut Calendar, is_timed: bool) {
        let mut bare = Vec::new();
        for cells in columns {
            let has_unit = self.columns[cells.index].unit;
            calendar.has_clock_times |= has_unit == Some(ColumnUnit::Hhmm);
            for (row, time) in cells.times() {
                match time.clock {
                    Clock::Bare { number, is_padded }
                        if has_unit.is_none() && number.is_finite() =>
                    {
                        bare.push((number, is_padded, self.rows[row], cells.index));
                    }
                    Clock::Bare { .. } => {}
                    _ => calendar.has_clock_times = true,
                }
            }
        }
        let Some(&(largest, _, row, index)) = bare.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return;
        };
        let all = |test: &dyn Fn(f64) -> bool| bare.iter().all(|own| test(own.0));
        let may_be_hhmm = largest >= 100.0
            && all(&|own| own % 100.0 < 60.0 && own.fract() == 0.0 && own <= 2400.0);
        let is_padded = bare.iter().any(|own| own.1 && own.0 >= 100.0);
        let is_like_hhmm = largest > DAY
            || all(&|own| own % 100.0 % 15.0 == 0.0) && !all(&|own| own % 15.0 == 0.0);
        let are_hours = largest > 0.0 && largest <= DOUBTFUL_MINUTES[0];
        let unit = match self.role(index) {
            _ if may_be_hhmm && (is_padded || is_timed && is_like_hhmm) => ColumnUnit::Hhmm,
            Some(Role::Window) if is_timed && are_hours && all(&|own| own.fract() == 0.0) => {
                ColumnUnit::Of(Unit::Hours)
            }
            _ => ColumnUnit::Plain,
        };
        let indices = bare.iter().map(|own| own.3).dedup().collect_vec();
        let roles = indices.iter().filter_map(|&own| self.role(own));
        let flags = |unit: &str| {
            roles
                .clone()
                .map(|role| format!("--unit {}={unit}", role.name()))
                .join(" ")
        };
        let is_like_minutes =
            all(&|own| own % 15.0 == 0.0) && !all(&|own| own % 100.0 % 15.0 == 0.0);
        let reading = match unit {
            ColumnUnit::Hhmm if is_padded => None,
            ColumnUnit::Hhmm | ColumnUnit::Of(_) => Some(format!(
                "{}, and not as minutes from midnight; {} confirms that, and `minutes` changes it",
                clock(60.0 * in_minutes(largest, Some(unit)), false),
                flags(unit.name())
            )),
            _ if are_hours
                || largest > DOUBTFUL_MINUTES[1]
                || (may_be_hhmm && !is_like_minutes) =>
            {
                Some(format!(
                    "minutes from midnight; {} confirms that, and `hhmm`, `hours` or `seconds` changes it",
                    flags("minutes")
                ))
            }
            _ => None,
        };
        calendar
            .warnings
            .extend(reading.map(|reading| self.doubt(row, index, &reading)));
        calendar.has_clock_times |= unit != ColumnUnit::Plain;
        for index in indices
            .into_iter()
            .filter(|_| is_timed || unit != ColumnUnit::Plain)
        {
            let is_plain = unit == ColumnUnit::Plain;
            self.columns[index].unit = Some(if is_plain {
                ColumnUnit::Of(Unit::Minutes)
            } else {
                unit
            });
        }
    }

    /// The zone whose clock all times are put on: the user's, or else that of the first time.
    fn settle_zone(&self, columns: &[Cells], calendar: &mut Calendar) -> Option<TimeZone> {
        if let Some(name) = &self.hints.time_zone {
            return times::zone_named(name);
        }
        let warned_before = calendar.is_zone_doubtful();
        for (cells, (row, time)) in columns
            .iter()
            .flat_map(|own| own.times().map(move |time| (own, time)))
        {
            calendar.has_local_times |= time.offset.is_none();
            calendar.offset = calendar.offset.or(time.offset);
            if !warned_before && calendar.is_zone_doubtful() {
                let hours = f64::from(calendar.offset.unwrap_or(0)) / 60.0;
                let reading = format!(
                    "a time in UTC{hours:+}, as all times of the plan are; --time-zone names the \
                     zone that the drivers are in, such as Europe/Berlin"
                );
                calendar
                    .warnings
                    .push(self.doubt(self.rows[row], cells.index, &reading));
                break;
            }
        }
        Some(TimeZone::fixed(
            Offset::from_seconds(60 * calendar.offset?).ok()?,
        ))
    }

    fn schedule(
        &mut self,
        place: usize,
        columns: &[Cells],
        on_day: Option<Date>,
        style: (usize, Option<&TimeZone>),
    ) -> Schedule {
        let row = self.rows[place];
        let mut schedule = Schedule {
            day: None,
            windows: vec![ALWAYS],
            latest_end: f64::INFINITY,
            release: 0.0,
            break_windows: Vec::new(),
        };
        let mut ends = (ALWAYS, None);
        for (cells, spans) in columns
            .iter()
            .filter_map(|own| Some((own, own.spans[place].as_ref()?)))
        {
            let (index, unit) = (cells.index, self.columns[cells.index].unit);
            let mut windows = spans
                .iter()
                .map(|span| {
                    [0, 1].map(|side| {
                        let Some(time) = span[side] else {
                            return ALWAYS[side];
                        };
                        let (day, minutes) = resolved(time, side, unit, on_day, style);
                        let days =
                            day.map(|day| days_between(*schedule.day.get_or_insert(day), day));
                        minutes + DAY * days.unwrap_or(0.0)
                    })
                })
                .collect_vec();
            match (self.role(index), &mut windows[..]) {
                (Some(Role::LatestEnd), [[_, latest]]) => schedule.latest_end = *latest,
                (Some(Role::Release), [[earliest, _]]) => {
                    schedule.release = self.in_order(
                        [*earliest, f64::INFINITY].map(|time| {
                            if schedule.day.is_some() {
                                time.max(0.0)
                            } else {
                                time
                            }
                        }),
                        row,
                        index,
                        spans[0],
                    )[0]
                }
                (Some(Role::Release), _) => {
                    self.fault(row, index, || row.error_at(index, "a release is one time"))
                }
                (Some(Role::Earliest | Role::Latest), [[earliest, latest]]) => {
                    ends = (
                        [ends.0[0].max(*earliest), ends.0[1].min(*latest)],
                        Some((index, spans[0])),
                    );
                }
                (role, _) => {
                    let checked = windows.into_iter().zip(spans);
                    let checked = checked.map(|(own, &span)| self.in_order(own, row, index, span));
                    match role {
                        Some(Role::BreakWindow) => schedule.break_windows = checked.collect(),
                        _ => schedule.windows = checked.collect(),
                    }
                }
            }
        }
        if let (window, Some((index, span))) = ends {
            let [earliest, latest] = self.in_order(window, row, index, span);
            let cut = |own: &Window| [own[0].max(earliest), own[1].min(latest)];
            schedule.windows = schedule
                .windows
                .iter()
                .map(cut)
                .filter(|own| own[0] <= own[1])
                .collect();
            if schedule.windows.is_empty() {
                self.fault(row, index, || {
                    row.error_at(index, "the times of this row leave no window")
                });
                schedule.windows.push(ALWAYS);
            }
        }
        schedule.day = schedule.day.or(on_day);
        schedule
    }

    /// A window that ends before it begins runs overnight, if it begins after noon or ends in the
    /// small hours. `9:00-5:00` could as well end in the afternoon.
    fn in_order(
        &mut self,
        [earliest, latest]: Window,
        row: Row<'_>,
        index: usize,
        span: Span,
    ) -> Window {
        let is_clock = self.columns[index].unit == Some(ColumnUnit::Hhmm)
            || span[1].is_some_and(Time::is_on_clock);
        let text = row.cell(index).to_lowercase();
        let last = text.rsplit(['-', '–', ' ']).next().unwrap_or_default();
        let is_small_hours =
            latest <= 360.0 && (last.starts_with('0') || last.ends_with("am") || latest == 0.0);
        let is_overnight =
            (earliest > 720.0 && latest <= 720.0 && earliest < DAY) || is_small_hours;
        if is_clock && (0.0..earliest).contains(&latest) && is_overnight {
            return [earliest, latest + DAY];
        }
        let Some(cause) = window_error([earliest, latest]) else {
            return [earliest, latest];
        };
        self.fault(row, index, || match is_clock && latest < earliest {
            true => row
                .error_at(index, "the latest time is before the earliest")
                .with_help(
                    "write a time in the afternoon as 17:30, and one after midnight as 25:30",
                ),
            false => row.error_at(index, cause),
        });
        ALWAYS
    }
}

impl Schedule {
    /// The days that these name, in order and each once.
    pub fn days(schedules: &[Self]) -> Vec<Date> {
        let days = schedules.iter().filter_map(|own| own.day);
        days.sorted().dedup().collect()
    }

    fn shown(&self, role: Option<Role>, is_clock: bool) -> String {
        let time = |minutes: f64| match minutes.is_finite() {
            true if is_clock => clock(60.0 * minutes, true),
            true => minutes.to_string(),
            false => "any".to_owned(),
        };
        let listed = |windows: &[Window]| {
            windows
                .iter()
                .map(|own| own.map(time).join("-"))
                .join(" and ")
        };
        let times = match role {
            Some(Role::Earliest) => time(self.windows[0][0]),
            Some(Role::Latest) => time(self.windows[0][1]),
            Some(Role::LatestEnd) => time(self.latest_end),
            Some(Role::Release) => time(self.release),
            Some(Role::BreakWindow) => listed(&self.break_windows),
            _ => listed(&self.windows),
        };
        self.day
            .map_or(times.clone(), |day| format!("{day} {times}"))
    }
}

fn in_minutes(number: f64, unit: Option<ColumnUnit>) -> f64 {
    match unit {
        Some(ColumnUnit::Hhmm) => (number / 100.0).floor() * 60.0 + number % 100.0,
        Some(ColumnUnit::Of(unit)) => unit.convert(number, Unit::Minutes),
        _ => number,
    }
}

/// Its day, if that is known, and its minutes from that day's midnight on the plan's clock.
fn resolved(
    time: Time,
    side: usize,
    unit: Option<ColumnUnit>,
    on_day: Option<Date>,
    (order, zone): (usize, Option<&TimeZone>),
) -> (Option<Date>, f64) {
    let day = time
        .date
        .and_then(|own| own[order].or(own[1 - order]))
        .or(on_day);
    let minutes = match time.clock {
        Clock::Bare { number, .. } => in_minutes(number, unit),
        Clock::Minutes(minutes) => minutes,
        Clock::WholeDay => [0.0, DAY][side],
    };
    let moved = time.offset.zip(zone).and_then(|(offset, zone)| {
        let now = jiff::Timestamp::now();
        let midnight = day.map_or(Some(now), |day| Offset::UTC.to_timestamp(day.into()).ok())?;
        let since = jiff::SignedDuration::from_mins(minutes.min(1e6) as i64 - i64::from(offset));
        let local = zone.to_offset(midnight.checked_add(since).ok()?).seconds() / 60;
        let minutes = minutes + f64::from(local - offset);
        let days = jiff::Span::new()
            .try_days((minutes / DAY).floor() as i64)
            .ok()?;
        Some((
            day.and_then(|day| day.checked_add(days).ok()),
            minutes.rem_euclid(DAY),
        ))
    });
    moved.unwrap_or((day, minutes))
}

/// Whether dates such as `05/06/2031` have the day first (0) or the month: whichever puts all dates
/// of the problem closest together.
fn settle_order(
    written: impl Iterator<Item = WrittenDate>,
    calendar: &mut Calendar,
    given: Option<Date>,
) -> usize {
    let written = written.unique().collect_vec();
    let known = [
        calendar.day.or(given),
        calendar.other_day.or(calendar.day).or(given),
    ];
    let spread = |&(order, known): &(usize, Option<Date>)| {
        let dates: Option<Vec<Date>> = written.iter().map(|own| own[order]).collect();
        let range = dates.and_then(|dates| dates.into_iter().chain(known).minmax().into_option());
        range.map_or(i64::MAX, |(first, last)| days_between(first, last) as i64)
    };
    let (order, day) = iproduct!(0..2, known)
        .min_by_key(spread)
        .unwrap_or_default();
    if let (None, [only]) = (calendar.day, &written[..]) {
        calendar.other_day = only[1 - order].filter(|_| given.is_none());
    }
    calendar.day = calendar.day.and(day);
    order
}
