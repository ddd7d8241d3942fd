//! The constraints of a problem, in the unit of its lengths.

use super::loads::{self, Load};
use super::needs::{ALWAYS, Window};
use super::units::{TimeOfDay, Unit};
use super::{Instance, Salesman, Settings};
use crate::error::{Error, Result};

/// A limit may be passed by this share of itself, for the rounding of sums.
const TOLERANCE: f64 = 1e-11;
/// Keeps the slowest salesman's times within the integers.
const MAX_SPEED_RATIO: f64 = 1000.0;

/// The limit with its tolerance.
pub(crate) fn lenient(limit: f64) -> f64 {
    limit * (1.0 + TOLERANCE)
}

/// What binds the stops. Shifts, speeds and longest lengths are the salesmen's own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub loads: Vec<Load>,
    /// Empty, or for each node.
    windows: Vec<Window>,
    skills: Vec<Vec<String>>,
    pub allows_unserved: bool,
    /// Whether any window or shift is set.
    pub is_timed: bool,
    /// When the routes begin, if that is given and binds nothing.
    pub start: Option<f64>,
}

impl Rules {
    /// Takes the needs out of the instance. The fleet's times come into `unit`, that of the
    /// lengths.
    pub(super) fn settle(
        instance: &mut Instance,
        fleet: &mut [Salesman],
        is_city: &[bool],
        wanted: &Settings,
        unit: Option<Unit>,
    ) -> Result<Self> {
        let mut loads =
            loads::settle(instance, fleet, wanted.capacity.or(instance.usual.capacity))?;
        let mut windows = settle_times(instance, fleet, unit)?;
        let mut skills = std::mem::take(&mut instance.needs.skills);
        let has_own_start: Vec<bool> = fleet
            .iter()
            .map(|salesman| salesman.shift[0] > 0.0)
            .collect();
        let longest = wanted
            .max_length
            .or(instance.usual.max_length)
            .unwrap_or(f64::INFINITY);
        for salesman in fleet.iter_mut() {
            salesman.max_length = own_max_length(salesman, unit)?.min(longest);
            let window =
                |node: Option<usize>| node.and_then(|node| windows.get(node)).unwrap_or(&ALWAYS);
            salesman.shift = [
                salesman.shift[0].max(window(salesman.start)[0]),
                salesman.shift[1]
                    .min(window(salesman.end)[1])
                    .min(instance.usual.latest_end.unwrap_or(f64::INFINITY)),
            ];
            if salesman.shift[0] > salesman.shift[1] {
                return Err(Error::input(format!(
                    "the shift of salesman {} lies outside the hours of his depot",
                    salesman.name
                )));
            }
        }
        for depot in (0..instance.len()).filter(|&node| !is_city[node]) {
            windows
                .get_mut(depot)
                .into_iter()
                .for_each(|window| *window = ALWAYS);
            let mut is_needy = skills
                .get_mut(depot)
                .is_some_and(|own| !std::mem::take(own).is_empty());
            for load in &mut loads {
                is_needy |= std::mem::take(&mut load.demands[depot]) > 0.0;
            }
            if is_needy {
                instance.warnings.push(format!(
                    "the demands and skills of depot `{}` are not counted",
                    instance.ids[depot]
                ));
            }
        }
        if windows.iter().all(|window| *window == ALWAYS) {
            windows = Vec::new();
        }
        if skills.iter().all(Vec::is_empty) {
            skills = Vec::new();
        }
        let is_timed = !windows.is_empty() || fleet.iter().any(|salesman| salesman.shift != ALWAYS);
        let start = wanted
            .start
            .map(|start| start_in(start, unit))
            .transpose()?;
        if start.is_some() && !has_own_start.contains(&false) {
            instance.warnings.push(
                "--start has no effect, since each salesman has a shift of his own".to_owned(),
            );
        }
        for (salesman, _) in fleet
            .iter_mut()
            .zip(has_own_start)
            .filter(|(_, has_own)| is_timed && !has_own)
        {
            salesman.shift[0] = salesman.shift[0].max(start.unwrap_or(0.0));
            if salesman.shift[0] > salesman.shift[1] {
                return Err(Error::input(format!(
                    "--start is after the end of the shift of salesman {}",
                    salesman.name
                )));
            }
        }
        Ok(Self {
            is_timed,
            start: start.filter(|_| !is_timed),
            loads,
            windows,
            skills,
            allows_unserved: wanted.allow_unserved,
        })
    }

    /// Whether there is any constraint but the salesmen's longest lengths.
    pub fn bind(&self, fleet: &[Salesman]) -> bool {
        self.is_timed
            || self.allows_unserved
            || !self.loads.is_empty()
            || self.has_skills()
            || fleet
                .iter()
                .any(|salesman| salesman.start.is_none() || salesman.speed_factor != 1.0)
    }

    pub(super) fn require(&mut self, nodes: usize, node: usize, skill: &str) {
        self.skills.resize(nodes, Vec::new());
        self.skills[node].push(skill.to_owned());
    }

    pub fn has_windows(&self) -> bool {
        !self.windows.is_empty()
    }

    pub fn has_skills(&self) -> bool {
        !self.skills.is_empty()
    }

    pub fn window(&self, node: usize) -> Window {
        self.windows.get(node).copied().unwrap_or(ALWAYS)
    }

    pub fn skills(&self, node: usize) -> &[String] {
        self.skills.get(node).map_or(&[], Vec::as_slice)
    }

    /// The first skill that the node requires and the salesman lacks.
    pub fn lacking(&self, salesman: &Salesman, node: usize) -> Option<&str> {
        self.skills(node)
            .iter()
            .map(String::as_str)
            .find(|skill| !salesman.has_skill(skill))
    }
}

/// Returns the stops' windows.
fn settle_times(
    instance: &mut Instance,
    fleet: &mut [Salesman],
    unit: Option<Unit>,
) -> Result<Vec<Window>> {
    let mut windows = std::mem::take(&mut instance.needs.windows);
    let has_shifts = fleet.iter().any(|salesman| salesman.shift != ALWAYS);
    if !has_shifts && windows.iter().all(|window| *window == ALWAYS) {
        return Ok(Vec::new());
    }
    match unit {
        Some(unit) if unit.is_time() => {
            instance.warnings.append(&mut instance.needs.doubts);
            let shifts = fleet.iter_mut().map(|salesman| &mut salesman.shift);
            for time in windows.iter_mut().chain(shifts).flatten() {
                *time = Unit::Minutes.convert(*time, unit);
            }
        }
        Some(distance) => {
            let cause = format!("windows and shifts are times, and the distances are {distance}");
            let help =
                "give --speed in km/h, such as --speed 40, or leave the columns out with --ignore";
            if has_shifts || !instance.needs.are_windows_guessed {
                return Err(Error::input(cause).with_help(help));
            }
            let left = instance
                .input
                .leave(|role, _| ["earliest", "latest", "window"].contains(&role));
            instance.warnings.push(format!(
                "`{}` may matter, but cannot be used: {cause}; {help}",
                left.join("` and `")
            ));
            windows.clear();
        }
        None if instance.needs.has_clock_times => instance.warnings.push(
            "clock times are set against distances with no unit, as if those were minutes; \
             --speed or --matrix-unit makes both times"
                .to_owned(),
        ),
        None => {}
    }
    Ok(windows)
}

fn start_in(TimeOfDay(minutes): TimeOfDay, unit: Option<Unit>) -> Result<f64> {
    match unit.filter(|unit| unit.is_time()) {
        Some(unit) => Ok(Unit::Minutes.convert(minutes, unit)),
        None => Err(
            Error::input("--start is a time of day, and the lengths are not times")
                .with_help("give --speed, --roads or --matrix-unit"),
        ),
    }
}

fn own_max_length(salesman: &Salesman, unit: Option<Unit>) -> Result<f64> {
    match (salesman.length_unit, unit) {
        (None, _) => Ok(salesman.max_length),
        (Some(given), Some(unit)) if given.is_time() == unit.is_time() => {
            Ok(given.convert(salesman.max_length, unit))
        }
        (Some(given), _) => Err(Error::input(format!(
            "the longest length of salesman {} is in {given}, and lengths are in {}",
            salesman.name,
            unit.map_or("units", Unit::name)
        ))
        .with_help("a route has one length, which --speed turns from a distance into a time")),
    }
}

/// Makes each salesman's factor a share of the fastest one's. Returns the speed that the lengths
/// are computed with, and how many times faster than that the fastest goes.
pub(super) fn settle_speeds(
    instance: &Instance,
    fleet: &mut [Salesman],
    for_all: Option<f64>,
) -> Result<(Option<f64>, f64)> {
    let own = fleet
        .iter()
        .filter_map(|salesman| salesman.speed)
        .reduce(f64::max);
    if own.is_some() && instance.unit.is_some_and(Unit::is_time) {
        return Err(Error::input(
            "a salesman's speed turns distances into times, and the costs are times already",
        )
        .with_help("give him a speed_factor, such as 0.5 for half as fast"));
    }
    for salesman in fleet.iter_mut().filter(|_| own.is_some()) {
        let (speed, top) = salesman.speed.or(for_all).zip(own).ok_or_else(|| {
            Error::input(format!(
                "salesman {} has no speed, and others have one",
                salesman.name
            ))
            .with_help("give him one, or give --speed for those who have none")
        })?;
        salesman.speed_factor *= speed / top;
    }
    let fastest = fleet
        .iter()
        .map(|salesman| salesman.speed_factor)
        .fold(0.0, f64::max);
    for salesman in fleet {
        salesman.speed_factor /= fastest;
        if !(1.0 / MAX_SPEED_RATIO..=1.0).contains(&salesman.speed_factor) {
            return Err(Error::input(format!(
                "salesman {} is over {MAX_SPEED_RATIO} times slower than the fastest",
                salesman.name
            )));
        }
    }
    Ok((own.or(for_all), fastest))
}
