//! The columns of a fleet that hold capacities, speeds, shifts, longest lengths and skills.

use crate::error::{Error, Result, invalid};
use crate::instance::needs::LoadKind;
use crate::instance::{Instance, Salesman};
use crate::model::units::Unit;
use crate::read::Hints;
use crate::read::meaning::columns::Columns;
use crate::read::meaning::durations;
use crate::read::meaning::headers::{split_unit, words};
use crate::read::meaning::load_kind::{Header, skills_in};
use crate::read::meaning::moments::{WindowColumns, is_unset};
use crate::read::meaning::numbers::{Style, looks_numeric, unreadable};
use crate::read::table::{Row, Table};
use itertools::{chain, iproduct};

const ROLES: [&str; 10] = [
    "name",
    "start",
    "end",
    "capacity",
    "speed",
    "speed_factor",
    "earliest",
    "latest",
    "max_length",
    "skills",
];
const SPEED_FACTOR: &[&str] = &["speedfactor", "relativespeed", "speedmultiplier"];
const SKILLS: &[&str] = &[
    "skills",
    "skill",
    "abilities",
    "capabilities",
    "qualifications",
    "equipment",
];
/// Less their unit. The last counts only with one, as in `max km`.
const MAX_LENGTH: &[&str] = &[
    "maxlength",
    "maximumlength",
    "maxroutelength",
    "longestlength",
    "lengthlimit",
    "maxduration",
    "maximumduration",
    "maxtime",
    "maxworktime",
    "maxworkingtime",
    "maxworking",
    "maxshift",
    "shiftlength",
    "maxdistance",
    "maximumdistance",
    "range",
    "max",
];

/// What --fleet-column gives, each as `ROLE=HEADER`.
fn pairs(hints: &Hints) -> impl Iterator<Item = &str> {
    hints.fleet_column.iter().flat_map(|given| given.split(','))
}

/// The last header that it gives this role.
pub(super) fn given(hints: &Hints, role: &str) -> Option<String> {
    let pairs = pairs(hints).filter_map(|pair| pair.split_once('='));
    let (_, header) = pairs.filter(|(own, _)| own.trim() == role).last()?;
    Some(header.to_owned())
}

pub(super) fn ensure_known_roles(hints: &Hints) -> Result<()> {
    let is_known = |pair: &&str| {
        pair.split_once('=')
            .is_some_and(|(role, _)| ROLES.contains(&role.trim()) || role.starts_with("capacity_"))
    };
    let Some(pair) = pairs(hints).find(|pair| !is_known(pair)) else {
        return Ok(());
    };
    let help = format!("the roles are {}, and capacity_NAME", ROLES.join(", "));
    Err(invalid!("--fleet-column takes ROLE=HEADER, not `{pair}`").with_help(help))
}

pub(super) struct Terms {
    capacities: Vec<(usize, LoadKind)>,
    speed: Option<usize>,
    speed_factor: Option<usize>,
    shifts: Option<WindowColumns>,
    max_length: Option<usize>,
    skills: Option<usize>,
}

impl Terms {
    pub fn find(columns: &mut Columns<'_>, body: &[Row<'_>], hints: &Hints) -> Result<Self> {
        let header = columns.header;
        let mut take = |role: &'static str, is_it: &dyn Fn(&str) -> bool| {
            let column = match given(hints, role) {
                None => columns.free().find(|&column| is_it(header.cell(column))),
                named => columns.choose(&named, &[])?,
            };
            Ok::<_, Error>(columns.take(role, column))
        };
        let speed_factor = take("speed_factor", &|title| {
            SPEED_FACTOR.contains(&words(title).concat().as_str())
        })?;
        let speed = take("speed", &|title| {
            words(title).iter().any(|word| {
                ["speed", "velocity", "geschwindigkeit", "kmh", "kph", "mph"]
                    .contains(&word.as_str())
            })
        })?;
        let max_length = take("max_length", &|title| {
            let (name, unit) = split_unit(title, !is_distance(title));
            MAX_LENGTH.contains(&name.as_str()) && (name != "max" || unit.is_some())
        })?;
        let skills = take("skills", &|title| {
            SKILLS.contains(&words(title).concat().as_str())
        })?;
        let mut capacities = Vec::new();
        for (role, title) in pairs(hints).filter_map(|pair| pair.split_once('=')) {
            let column = columns.choose(&Some(title.to_owned()), &[])?;
            if let Some(column) = column.filter(|_| role.trim().starts_with("capacity")) {
                let mut load_kind = Header::of_capacity(title).load_kind;
                load_kind.name = Header::of_capacity(role).load_kind.name;
                capacities.push((column, load_kind));
            }
        }
        if capacities.is_empty() {
            capacities.extend(columns.free().filter_map(|column| {
                let own = Header::of_capacity(header.cell(column));
                let is_capacity = own.is_marked
                    || (own.is_everyday()
                        && body.iter().any(|row| looks_numeric(row.cell(column))));
                is_capacity.then_some((column, own.load_kind))
            }));
        }
        capacities
            .iter()
            .for_each(|&(column, _)| _ = columns.take("capacity", Some(column)));
        let [earliest, latest] = ["earliest", "latest"].map(|role| given(hints, role));
        let shifts = WindowColumns::find(columns, body, [&earliest, &latest])?;
        Ok(Self {
            capacities,
            speed,
            speed_factor,
            shifts,
            max_length,
            skills,
        })
    }

    /// Gives each salesman the terms in his row.
    pub fn read_into(
        &self,
        fleet: &mut [Salesman],
        (table, header): (&Table, Row<'_>),
        rows: &[Row<'_>],
        instance: &mut Instance,
        hints: &Hints,
    ) -> Result<()> {
        let capacities = self.capacities.iter().map(|&(column, _)| column);
        let times = self.shifts.into_iter().flat_map(WindowColumns::columns);
        let numeric = chain!(
            capacities,
            self.speed,
            self.speed_factor,
            self.max_length,
            times
        );
        let numeric: Vec<usize> = numeric.collect();
        let cells = iproduct!(rows.iter().copied(), numeric);
        let warnings = &mut instance.warnings;
        let style = Style::decide(table, cells, hints.decimal_mark, None, warnings)?;
        let shifts = self
            .shifts
            .map(|shifts| shifts.read(header, rows, style, &mut instance.needs))
            .transpose()?;
        for (index, (salesman, &row)) in fleet.iter_mut().zip(rows).enumerate() {
            let set = |column: Option<usize>| column.filter(|&column| !is_unset(row.cell(column)));
            let number = |column: Option<usize>, what: &str| {
                set(column)
                    .map(|column| style.number(row, column, what))
                    .transpose()
            };
            for (column, load_kind) in &self.capacities {
                let capacity = number(Some(*column), "the capacity")?.unwrap_or(f64::INFINITY);
                salesman.capacities.push((load_kind.clone(), capacity));
            }
            let km_an_hour = self
                .speed
                .map_or(1.0, |column| km_an_hour(header.cell(column)));
            salesman.speed = number(self.speed, "the speed")?.map(|speed| speed * km_an_hour);
            salesman.speed_factor = number(self.speed_factor, "the speed factor")?.unwrap_or(1.0);
            salesman.shift = shifts
                .as_ref()
                .map_or(salesman.shift, |shifts| shifts[index]);
            salesman.skills = self
                .skills
                .map_or(Vec::new(), |column| skills_in(row.cell(column)));
            if let Some(column) = set(self.max_length) {
                let title = header.cell(column);
                let (length, unit) = longest(title, (row, column), style)?;
                let has = |word: &str| title.to_lowercase().contains(word);
                salesman.max_length = length;
                salesman.length_unit = match unit {
                    None if is_distance(title) => instance.unit.filter(|unit| !unit.is_time()),
                    None if has("duration") || has("time") => instance.unit.map(|_| Unit::Minutes),
                    unit => unit,
                };
            }
            salesman
                .error(instance.len())
                .map_or(Ok(()), |cause| Err(row.error(cause)))?;
        }
        Ok(())
    }
}

fn is_distance(title: &str) -> bool {
    words(title)
        .iter()
        .any(|word| word == "distance" || word == "range")
}

/// What a unit of the speeds under this header is in km/h.
fn km_an_hour(title: &str) -> f64 {
    match words(title).concat() {
        name if name.ends_with("mph") || name.contains("mile") => {
            Unit::Miles.convert(1.0, Unit::Km)
        }
        name if name.ends_with("ms") || name.ends_with("mps") => 3.6,
        name if name.ends_with("kn") || name.ends_with("knots") => 1.852,
        _ => 1.0,
    }
}

/// A longest length, with the unit that the cell or the header gives it.
fn longest(
    title: &str,
    (row, column): (Row<'_>, usize),
    style: Style,
) -> Result<(f64, Option<Unit>)> {
    if let Some(length) = style.parse(row, column) {
        let (_, unit) = split_unit(title, !is_distance(title));
        return Ok((length, unit));
    }
    let expected = "a number or a span of time";
    match durations::minutes(row.cell(column), Unit::Hours) {
        Some(minutes) => Ok((minutes, Some(Unit::Minutes))),
        None => Err(unreadable(row, column, "the longest length", expected)),
    }
}
