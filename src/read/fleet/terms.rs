//! The columns of a fleet that hold capacities, speeds, shifts, longest lengths and skills.

use crate::error::{Error, Result, invalid};
use crate::instance::needs::LoadKind;
use crate::instance::{Instance, Salesman};
use crate::model::units::Unit;
use crate::read::Hints;
use crate::read::meaning::cargo::{Header, skills_in};
use crate::read::meaning::columns::Columns;
use crate::read::meaning::durations;
use crate::read::meaning::headers::{split_unit, words};
use crate::read::meaning::moments::{WindowColumns, is_unset};
use crate::read::meaning::numbers::{Style, looks_numeric, unreadable};
use crate::read::table::{Row, Table};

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

/// The headers that --fleet-column gives this role.
pub(super) fn given(hints: &Hints, role: &str) -> Vec<String> {
    let pairs = hints
        .fleet_column
        .iter()
        .flat_map(|given| given.split(','))
        .filter_map(|pair| pair.split_once('='));
    pairs
        .filter(|pair| pair.0.trim() == role)
        .map(|pair| pair.1.to_owned())
        .collect()
}

pub(super) fn ensure_known_roles(hints: &Hints) -> Result<()> {
    let is_known = |pair: &&str| {
        pair.split_once('=')
            .is_some_and(|(role, _)| ROLES.contains(&role.trim()) || role.starts_with("capacity_"))
    };
    match hints
        .fleet_column
        .iter()
        .flat_map(|given| given.split(','))
        .find(|pair| !is_known(pair))
    {
        Some(pair) => Err(
            invalid!("--fleet-column takes ROLE=HEADER, not `{pair}`").with_help(format!(
                "the roles are {}, and capacity_NAME",
                ROLES.join(", ")
            )),
        ),
        None => Ok(()),
    }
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
            let column = match given(hints, role).pop() {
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
        for (role, title) in hints
            .fleet_column
            .iter()
            .flat_map(|given| given.split(','))
            .filter_map(|pair| pair.split_once('='))
        {
            if let Some(column) = columns
                .choose(&Some(title.to_owned()), &[])?
                .filter(|_| role.trim().starts_with("capacity"))
            {
                let name = Header::of_capacity(role).cargo.name;
                capacities.push((
                    column,
                    LoadKind {
                        name,
                        ..Header::of_capacity(title).cargo
                    },
                ));
            }
        }
        if capacities.is_empty() {
            capacities.extend(columns.free().filter_map(|column| {
                let own = Header::of_capacity(header.cell(column));
                let is_capacity = own.is_marked
                    || (own.is_everyday()
                        && body.iter().any(|row| looks_numeric(row.cell(column))));
                is_capacity.then_some((column, own.cargo))
            }));
        }
        capacities
            .iter()
            .for_each(|&(column, _)| _ = columns.take("capacity", Some(column)));
        let shifts = WindowColumns::find(
            columns,
            body,
            [
                &given(hints, "earliest").pop(),
                &given(hints, "latest").pop(),
            ],
        )?;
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
        let others = [self.speed, self.speed_factor, self.max_length]
            .into_iter()
            .flatten();
        let numeric: Vec<usize> = self
            .capacities
            .iter()
            .map(|capacity| capacity.0)
            .chain(others)
            .chain(self.shifts.into_iter().flat_map(WindowColumns::columns))
            .collect();
        let cells = rows
            .iter()
            .flat_map(|&row| numeric.iter().map(move |&column| (row, column)));
        let style = Style::decide(
            table,
            cells,
            hints.decimal_mark,
            None,
            &mut instance.warnings,
        )?;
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
            for (column, cargo) in &self.capacities {
                let capacity = number(Some(*column), "the capacity")?;
                salesman
                    .capacities
                    .push((cargo.clone(), capacity.unwrap_or(f64::INFINITY)));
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
                (salesman.max_length, salesman.length_unit) =
                    longest(header.cell(column), (row, column), style)?;
                let title = header.cell(column);
                if salesman.length_unit.is_none() && is_distance(title) {
                    salesman.length_unit = instance.unit.filter(|unit| !unit.is_time());
                } else if salesman.length_unit.is_none()
                    && ["duration", "time"]
                        .iter()
                        .any(|word| title.to_lowercase().contains(word))
                {
                    salesman.length_unit = instance.unit.map(|_| Unit::Minutes);
                }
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
    let bare = style
        .parse(row, column)
        .map(|length| (length, split_unit(title, !is_distance(title)).1));
    bare.or_else(|| {
        Some((
            durations::minutes(row.cell(column), Unit::Hours)?,
            Some(Unit::Minutes),
        ))
    })
    .ok_or_else(|| {
        unreadable(
            row,
            column,
            "the longest length",
            "a number or a span of time",
        )
    })
}
