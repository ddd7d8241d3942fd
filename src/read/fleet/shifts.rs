//! The shifts of a fleet, on the day and the clock of the stops.

use crate::instance::needs::{DAY, days_between};
use crate::instance::{Instance, Salesman};
use crate::model::rules::{ALWAYS, Window};
use crate::model::units::clock;
use crate::read::mapping::Mapping;
use crate::read::mapping::roles::Role;
use crate::read::mapping::schedule::Schedule;
use itertools::Itertools;

/// For each row its shifts, none if they are on another day; and the windows of its breaks.
/// `counts` tells who is at work.
pub(super) fn read(
    mapping: &mut Mapping<'_>,
    fleet: &[Salesman],
    counts: &[usize],
    instance: &mut Instance,
) -> (Vec<Vec<Window>>, Vec<Vec<Window>>) {
    let has_speed = mapping.hints.speed.is_some() || mapping.column(Role::Speed).is_some();
    let is_timed = has_speed || instance.unit.is_some() || mapping.hints.has_roads;
    let schedules = mapping
        .schedules(&mut instance.needs.calendar, is_timed)
        .unwrap_or_default();
    let days = Schedule::days(&schedules);
    let today = instance.needs.calendar.day.or(mapping.hints.day);
    if let (None, [first, .., last]) = (today, &days[..]) {
        let cause = format!(
            "the shifts are on {first} and on another day, {last}, and the stops have no date"
        );
        mapping.refuse(
            mapping.rows[0]
                .error(cause)
                .with_help(format!("--day {first} plans one day")),
        );
    }
    let today = today.or(days.first().copied());
    let needs = &mut instance.needs;
    let mut breaks = vec![Vec::new(); fleet.len()];
    let mut shifts = vec![vec![ALWAYS]; fleet.len()];
    let mut elsewhen = Vec::new();
    for (place, schedule) in schedules.into_iter().enumerate() {
        let later = today
            .zip(schedule.day)
            .map_or(0.0, |(today, day)| DAY * days_between(today, day));
        let moved = schedule
            .windows
            .iter()
            .map(|shift| shift.map(|time| time + later));
        // A night shift counts where it meets a window of the day.
        let meets = |[start, end]: Window, own: &Window| {
            own[1].is_finite() && start < own[1] && own[0] < end
        };
        let is_of_use = |&shift: &Window| {
            later == 0.0
                || shift[1].is_finite() && needs.windows.iter().any(|own| meets(shift, own))
        };
        breaks[place] = schedule
            .break_windows
            .iter()
            .map(|own| own.map(|time| time + later))
            .collect();
        shifts[place] = moved.filter(is_of_use).collect();
        elsewhen.extend(
            schedule
                .day
                .filter(|_| shifts[place].is_empty())
                .map(|day| (place, day)),
        );
    }
    if let (Some(&(place, day)), Some(today), None) = (elsewhen.first(), today, mapping.hints.day) {
        mapping.warnings.push(format!(
            "{}: the shift is on another day, {day}, than the stops, {today}; so it is left out, as are {} more",
            mapping.rows[place].place(),
            elsewhen.len() - 1
        ).replace(", as are 0 more", ""));
    }
    let at_work = shifts
        .iter()
        .zip(counts)
        .filter(|own| *own.1 > 0)
        .flat_map(|own| own.0);
    let [first, last] = at_work.fold([f64::INFINITY, 0.0], |[first, last], own| {
        [first.min(own[0]), f64::max(last, own[1])]
    });
    if needs.calendar.day.is_none() && needs.calendar.has_clock_times && last.is_finite() {
        mapping
            .warnings
            .extend(into_the_night(needs.all_windows(), [first, last]));
        for (task, span) in needs
            .tasks
            .iter_mut()
            .zip(&mut needs.windows)
            .filter(|own| !own.0.windows.is_empty())
        {
            *span = task.set_windows(task.windows.clone());
        }
    }
    if first < 0.0 {
        // The clock begins on the day before. What is open from midnight may have been so earlier.
        let later = DAY * (-first / DAY).ceil();
        let releases = needs.tasks.iter_mut().map(|task| &mut task.release);
        releases
            .filter(|time| **time > 0.0)
            .for_each(|time| *time += later);
        let times = needs.all_windows().flatten().filter(|time| **time > 0.0);
        times
            .chain(shifts.iter_mut().chain(&mut breaks).flatten().flatten())
            .for_each(|time| *time += later);
    }
    ensure_apart(mapping, fleet, counts, &shifts);
    (shifts, breaks)
}

/// A window that is over before the first shift begins is that of the next morning, if a shift lasts
/// till then.
fn into_the_night<'a>(
    windows: impl Iterator<Item = &'a mut Window>,
    [first, last]: Window,
) -> Option<String> {
    let mut example = None;
    for window in windows.filter(|own| own[1] < first && own[0] + DAY <= last) {
        example.get_or_insert(clock(60.0 * window[1], false));
        *window = [
            if window[0] > 0.0 {
                window[0] + DAY
            } else {
                0.0
            },
            window[1] + DAY,
        ];
    }
    Some(format!(
        "the shifts run overnight, so a window that closes at {} is read as the next morning's",
        example?
    ))
}

/// A name may come again only for another shift, at another time.
fn ensure_apart(
    mapping: &mut Mapping<'_>,
    fleet: &[Salesman],
    counts: &[usize],
    shifts: &[Vec<Window>],
) {
    let at_work = (0..fleet.len()).filter(|&row| counts[row] > 0);
    let all = at_work.flat_map(|row| shifts[row].iter().map(move |&shift| (row, shift)));
    let in_order = all.sorted_by(|a, b| {
        fleet[a.0]
            .name
            .cmp(&fleet[b.0].name)
            .then(a.1[0].total_cmp(&b.1[0]))
    });
    // Under a header such as `Van` or `Team`, several may be called the same.
    let may_repeat = mapping.column(Role::Driver).is_some_and(|own| {
        mapping
            .rank(own, Role::Driver)
            .is_some_and(|rank| rank.0 > crate::read::mapping::roles::Certainty::Clear)
    });
    for ((first, earlier), (second, later)) in in_order.tuple_windows() {
        if !may_repeat && fleet[first].name == fleet[second].name && later[0] < earlier[1] {
            let (row, other) = (
                mapping.rows[first.max(second)],
                mapping.rows[first.min(second)],
            );
            let cause = format!(
                "the name `{}` is used on line {} too",
                fleet[first].name, other.line
            );
            let help = "give each a name of his own, shifts that do not overlap, or a `count`";
            mapping.fault(row, 0, || row.error(cause).with_help(help));
        }
    }
}
