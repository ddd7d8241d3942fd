//! Times of day and windows as people write them: with dates, with zones and in words.

use super::durations;
use super::numbers::parse_small;
use super::words::is_one_of;
use crate::model::units::Unit;
use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};

const ALL_DAY: &str = "24h 24hr 24hrs 24hours 24/7 24x7 open24hours allday anytime any always \
    open flexible ganztags ganztägig";
/// The words before a lone time that make it the earliest, and the latest.
const OPENINGS: [&str; 2] = [
    "after from ab nach après > >=",
    "before by until till til to bis vor avant < <=",
];
const PARTINGS: [&str; 9] = [
    "-", "–", "—", " to ", " till ", " until ", " bis ", "/", "~",
];
/// In hours east of Greenwich.
const ZONES: [(&str, i32); 8] = [
    ("z utc gmt", 0),
    ("cet bst", 1),
    ("cest eet", 2),
    ("edt", -4),
    ("est cdt", -5),
    ("cst mdt", -6),
    ("mst pdt", -7),
    ("pst", -8),
];
const DATES: &str = "%Y-%m-%d|%Y/%m/%d|%d.%m.%Y|%d %b %Y|%d-%b-%Y|%b %d, %Y|%d %B %Y|%B %d, %Y";
/// No time or window is longer, and each cut of a cell is tried.
const LONGEST_CELL: usize = 200;

/// Read with the day first, and with the month first. Both are the same unless it is as `05/06/2031`.
pub(crate) type WrittenDate = [Option<Date>; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    /// A number with no unit. It may be padded with zeros to four digits.
    Bare {
        number: f64,
        is_padded: bool,
    },
    Minutes(f64),
    /// A date alone.
    WholeDay,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Time {
    pub clock: Clock,
    pub date: Option<WrittenDate>,
    /// Minutes east of Greenwich.
    pub offset: Option<i32>,
}

/// The earliest and the latest time, where they are stated.
pub(crate) type Span = [Option<Time>; 2];

impl Time {
    fn of(clock: Clock) -> Self {
        Self {
            clock,
            date: None,
            offset: None,
        }
    }

    pub fn bare(number: f64, text: &str) -> Self {
        let is_padded = text.len() == 4 && text.starts_with('0') && number.fract() == 0.0;
        Self::of(Clock::Bare { number, is_padded })
    }

    /// Whether it can be nothing but a time of day. A sheet gives a mere date as its midnight.
    pub fn is_on_clock(self) -> bool {
        matches!(self.clock, Clock::Minutes(minutes) if minutes > 0.0 || self.date.is_none())
    }
}

/// The minutes from midnight of `08:30`, `2:15 PM`, `2 pm` or `8h30`.
pub(crate) fn clock_time(cell: &str) -> Option<f64> {
    let lower = cell
        .to_lowercase()
        .replace("a.m.", "am")
        .replace("p.m.", "pm");
    let (text, half) = match ["am", "pm", "uhr"].map(|ending| lower.strip_suffix(ending)) {
        _ if lower == "noon" => return Some(720.0),
        _ if lower == "midnight" => return Some(0.0),
        [Some(text), ..] => (text, Some(0.0)),
        [_, Some(text), _] => (text, Some(720.0)),
        [.., Some(text)] => (text, None),
        _ => return durations::minutes(&lower, Unit::Hours),
    };
    let time = text.trim().replace('.', ":");
    let ending = if time.contains(':') { "" } else { ":00" };
    let minutes = durations::minutes(&(time + ending), Unit::Hours)?;
    half.map_or(Some(minutes), |half| {
        (minutes < 780.0).then(|| minutes % 720.0 + half)
    })
}

pub(crate) fn date(text: &str) -> Option<WrittenDate> {
    let marks = text.bytes().filter(|sign| b"-/. ".contains(sign)).count();
    if marks != 2 || text.contains(':') {
        return None;
    }
    let read = |format: &str| {
        let date = Date::strptime(format, text)
            .ok()
            .filter(|date| date.year() > 1900);
        date.or_else(|| Date::strptime(format.strip_suffix('Y')?.to_owned() + "y", text).ok())
    };
    let either_way =
        || ["%d/%m/%Y|%d-%m-%Y", "%m/%d/%Y|%m-%d-%Y"].map(|own| own.split('|').find_map(read));
    let readings = DATES
        .split('|')
        .find_map(read)
        .map_or_else(either_way, |date| [Some(date); 2]);
    (readings != [None; 2]).then_some(readings)
}

/// Such as `Europe/Berlin`, `UTC` or `+02:00`.
pub(crate) fn zone_named(name: &str) -> Option<TimeZone> {
    let fixed = || match without_zone(name, true) {
        ("", Some(minutes)) => Offset::from_seconds(60 * minutes).ok().map(TimeZone::fixed),
        _ => None,
    };
    TimeZone::get(name).ok().or_else(fixed)
}

/// The time without its zone, and the zone's offset. In `08:00-12:00` there is none.
fn without_zone(text: &str, is_stamp: bool) -> (&str, Option<i32>) {
    let named = |text: &'_ str| {
        let cut = text.trim_end_matches(char::is_alphabetic).len();
        let zone = ZONES.iter().find(|zone| is_one_of(&text[cut..], zone.0))?;
        Some((text[..cut].trim_end().len(), 60 * zone.1))
    };
    let numbered = || {
        let (time, zone) =
            text.split_at(text.rfind(if is_stamp { &['+', '-'][..] } else { &['+'] })?);
        let digits = zone[1..].replacen(':', "", 1);
        let number: i32 = digits
            .parse()
            .ok()
            .filter(|&own| (0..=1400).contains(&own))?;
        let minutes = if digits.len() > 2 {
            number / 100 * 60 + number % 100
        } else {
            number * 60
        };
        let cut = named(time.trim_end()).map_or(time.trim_end().len(), |own| own.0);
        (minutes <= 14 * 60).then_some((
            cut,
            if zone.starts_with('-') {
                -minutes
            } else {
                minutes
            },
        ))
    };
    let found = named(text).or_else(numbered);
    found.map_or((text, None), |(cut, offset)| (&text[..cut], Some(offset)))
}

fn time(text: &str) -> Option<Time> {
    // Databases of Microsoft's give this day to a time that has none.
    let undated = ["12/30/1899 ", "1899-12-30 "].map(|day| text.strip_prefix(day));
    let text = undated[0].or(undated[1]).unwrap_or(text);
    if let Some(number) = parse_small(text) {
        return Some(Time::bare(number, text)).filter(|_| !number.is_nan());
    }
    let on = |date: Option<WrittenDate>, text: &str, has_t: bool| {
        let has_seconds = text
            .split('-')
            .next()
            .is_some_and(|own| own.matches(':').count() == 2);
        let (text, offset) = without_zone(text.trim(), date.is_some() && (has_t || has_seconds));
        Some(Time {
            clock: Clock::Minutes(clock_time(text)?),
            date,
            offset,
        })
    };
    let dated = |(cut, sign): (usize, &str)| {
        let day = date(text[..cut].trim_end_matches(','))?;
        on(Some(day), &text[cut + 1..], sign == "T")
    };
    let whole_day = || {
        Some(Time {
            date: Some(date(text)?),
            ..Time::of(Clock::WholeDay)
        })
    };
    on(None, text, false)
        .or_else(|| text.match_indices([' ', 'T']).find_map(dated))
        .or_else(whole_day)
}

/// In `1:00-3:00 PM`, `9-5pm` and `2031-05-12 08:00-12:00` one end tells of the other.
fn range(first: &str, second: &str) -> Option<Span> {
    let (Some(mut from), Some(mut to)) = (time(first), time(second)) else {
        let ends = [first, second].map(time);
        return (first.is_empty() != second.is_empty() && ends != [None; 2]).then_some(ends);
    };
    if let Clock::Minutes(end) = to.clock {
        let says_half = |text: &str| text.trim_end_matches('.').ends_with(['m', 'M']);
        let halves = ["pm", "am"]
            .into_iter()
            .filter(|_| says_half(second) && !says_half(first));
        let mut starts = halves.filter_map(|half| time(&format!("{first} {half}")));
        let is_sooner = |start: &Time| matches!(start.clock, Clock::Minutes(own) if own <= end);
        from = starts
            .clone()
            .find(is_sooner)
            .or(starts.next())
            .unwrap_or(from);
    }
    let is_on_clock = from.is_on_clock() || to.is_on_clock();
    for (end, text) in [(&mut from, first), (&mut to, second)] {
        if is_on_clock
            && matches!(
                end.clock,
                Clock::Bare {
                    number: ..=24.0,
                    ..
                }
            )
        {
            end.clock = Clock::Minutes(clock_time(&format!("{text} uhr"))?);
        }
    }
    to.date = to.date.or(from.date);
    (from.offset, to.offset) = (from.offset.or(to.offset), to.offset.or(from.offset));
    Some([Some(from), Some(to)])
}

fn span(text: &str) -> Option<Span> {
    let text = text.trim();
    let cut = text.find(|sign: char| sign.is_ascii_digit() || sign == ' ')?;
    let (word, rest) = (&text[..cut], text[cut..].trim_start());
    let side = OPENINGS
        .iter()
        .position(|words| !word.is_empty() && is_one_of(word, words));
    if let Some((side, time)) = side.and_then(|side| Some((side, time(rest)?))) {
        return Some([0, 1].map(|own| (own == side).then_some(time)));
    }
    let text = if side == Some(0) { rest } else { text };
    let mut cuts = PARTINGS
        .iter()
        .flat_map(|parting| text.match_indices(parting));
    cuts.find_map(|(cut, parting)| range(text[..cut].trim(), text[cut + parting.len()..].trim()))
}

/// The windows in a cell. A lone time is the end on this `side`, and without one it is no window.
pub(crate) fn windows(cell: &str, side: Option<usize>) -> Option<Vec<Span>> {
    if cell.len() > LONGEST_CELL {
        return None;
    }
    if is_one_of(&cell.replace(' ', ""), ALL_DAY) {
        return Some(vec![[None; 2]]);
    }
    if let Some(time) = time(cell) {
        return side.map(|side| vec![[0, 1].map(|own| (own == side).then_some(time))]);
    }
    let several = || {
        cell.replace(" and ", ";")
            .split([';', ',', '&', '\n'])
            .map(span)
            .collect()
    };
    span(cell).map(|only| vec![only]).or_else(several)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn minutes(cell: &str) -> Option<Vec<[Option<f64>; 2]>> {
        let of = |time: Option<Time>| match time?.clock {
            Clock::Minutes(minutes) => Some(minutes - f64::from(time?.offset.unwrap_or(0))),
            other => panic!("{cell}: {other:?}"),
        };
        Some(
            windows(cell, None)?
                .iter()
                .map(|span| span.map(of))
                .collect(),
        )
    }

    #[test]
    fn every_way_to_write_a_window_gives_its_ends() {
        let cells = "13:00-15:30|1:00-3:30 PM|1-3:30pm|from 13h to 15h30|13.00 - 15.30 Uhr|\
            2031-05-12 13:00-15:30|2031-05-12T08:00-05:00/2031-05-12T15:30:00Z|\
            12.05.2031 14:00 CET – 16:30|May 12, 2031 1 pm to 3:30 p.m.";
        for cell in cells.split('|') {
            assert_eq!(
                minutes(cell),
                Some(vec![[Some(780.0), Some(930.0)]]),
                "{cell}"
            );
        }
        assert_eq!(minutes("11-1 PM"), Some(vec![[Some(660.0), Some(780.0)]]));
        assert_eq!(minutes("before 11:00"), Some(vec![[None, Some(660.0)]]));
        assert_eq!(minutes("Open 24 hours"), Some(vec![[None; 2]]));
        assert_eq!(minutes("8:00-9:00, 14:00-").map(|all| all.len()), Some(2));
        for cell in ["closed", "9:00", "8:00-9:00-10:00", "Mo-Fr 8:00-9:00", "-"] {
            assert_eq!(minutes(cell), None, "{cell}");
        }
    }
}
