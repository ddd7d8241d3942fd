//! What can be settled only once all tables are read: which columns belong together, which guesses
//! cannot be kept, and what is left that looks like a rule.

use super::Hints;
use super::hints::is_among;
use super::mapping::choices::Choice;
use super::mapping::headers::{plain, skill_name};
use crate::error::{Error, Result, invalid};
use crate::instance::Instance;
use crate::instance::input::Input;
use crate::instance::resolve::units::{service_mismatch, window_mismatch};
use crate::model::rules::ALWAYS;
use itertools::{Itertools, chain};
use std::collections::HashSet;

/// `has_speed` tells whether distances become times.
pub(crate) fn settle(instance: &mut Instance, hints: &Hints, has_speed: bool) -> Result<()> {
    ensure_found(&instance.input, hints, |own| {
        own.part.is_none() || instance.input.fleet.is_some()
    })?;
    warn_of_idle_hints(instance, hints);
    if !has_speed {
        withdraw_times(instance);
    }
    match_skills(instance);
    tie_to_salesmen(instance);
    let warnings = instance.input.all().flat_map(unused_warnings).collect_vec();
    instance.warnings.extend(warnings);
    Ok(())
}

/// Fails if one of these choices names a header that no table has.
pub(super) fn ensure_found(
    input: &Input,
    hints: &Hints,
    is_due: impl Fn(&Choice) -> bool,
) -> Result<()> {
    let missing = |choice: &Choice| {
        let is_of_fleet = choice.part.map(|part| part.name() == "fleet");
        let tables = input.all().filter(|own| {
            !own.part.is_empty() && is_of_fleet.is_none_or(|fleet| fleet == (own.part == "fleet"))
        });
        let tables = tables.collect_vec();
        let headers = || {
            tables
                .iter()
                .flat_map(|own| &own.readings)
                .map(|own| &own.header)
        };
        let has = |given: &str| {
            headers().any(|own| {
                own == given.trim() || !plain(given).is_empty() && plain(own) == plain(given)
            })
        };
        let absent = choice
            .value
            .split(',')
            .find(|own| !has(own))
            .filter(|_| !has(&choice.value))?;
        let Some(first) = tables.first() else {
            return Some(invalid!(
                "{} names a column, and {} is not a table",
                choice.flag,
                input.file
            ));
        };
        let listed = headers().take(24).map(|own| format!("`{own}`")).join(", ");
        Some(
            invalid!("{}: there is no column `{absent}`", first.place)
                .with_help(format!("the columns are {listed}")),
        )
    };
    Error::if_any(
        hints
            .chosen_columns()
            .iter()
            .filter(|own| is_due(own))
            .filter_map(missing),
    )
}

fn warn_of_idle_hints(instance: &mut Instance, hints: &Hints) {
    let readings = instance.input.all().flat_map(|own| &own.readings);
    let roles = readings.filter_map(|own| own.role.as_deref()).collect_vec();
    let mut warnings = Vec::new();
    for choice in hints.chosen_units() {
        let role = choice.role_anywhere().map_or("", |role| role.name());
        let is_absent = choice.part.is_some_and(|part| part.name() == "fleet")
            && instance.input.fleet.is_none();
        if !is_absent
            && !roles.iter().any(|own| own.starts_with(role))
            && (role != "service" || instance.needs.service.is_none())
        {
            warnings.push(format!("{} has no effect, since no column gives the {role}; --column {role}=HEADER names one", choice.flag));
        }
    }
    if let (Some(sheet), None) = (&instance.input.fleet_sheet, &instance.fleet) {
        let file = &instance.input.file;
        warnings.push(format!(
            "{file}: the sheet `{sheet}` is not used; --fleet '{file}' takes the salesmen from it"
        ));
    }
    if hints.day.is_some() && !instance.needs.calendar.has_dates {
        warnings.push(
            "--day has no effect, since no column has dates; --column date=HEADER names one"
                .to_owned(),
        );
    }
    let left = instance.input.all().flat_map(|own| &own.left).collect_vec();
    let is_known = |given: &str| {
        left.iter()
            .any(|own| is_among(own, given) || own.split(',').any(|part| is_among(part, given)))
    };
    for given in hints
        .ignore
        .iter()
        .flat_map(|given| given.split(','))
        .filter(|own| !is_known(own))
    {
        warnings.push(format!(
            "--ignore has no effect on `{given}`, since no such column could be left out"
        ));
    }
    instance.warnings.append(&mut warnings);
}

/// No time can be added to kilometres, so a column that was only guessed to hold times is left.
fn withdraw_times(instance: &mut Instance) {
    let Some(distance) = instance.unit.filter(|unit| !unit.is_time()) else {
        return;
    };
    let told = |error: Error| format!("{}; {}", error.message(), error.help().unwrap_or_default());
    if instance.needs.guessed.contains(&"service") && instance.needs.service.take().is_some() {
        let cause = told(service_mismatch(instance, distance));
        let left = instance.input.leave(|role, _| role == "service").concat();
        instance
            .warnings
            .push(format!("`{left}` is not used: {cause}"));
    }
    let windows = &mut instance.needs.windows;
    let has_releases = instance.needs.tasks.iter().any(|own| own.release > 0.0);
    if instance.needs.guessed.contains(&"window")
        && (has_releases || windows.iter().any(|own| *own != ALWAYS))
    {
        windows.clear();
        for task in &mut instance.needs.tasks {
            (task.windows, task.release) = (Vec::new(), 0.0);
        }
        let is_window = |role: &str, _: &str| {
            ["earliest", "latest", "latest_end", "window", "release"].contains(&role)
        };
        let left = instance.input.leave(is_window).join("` and `");
        let cause = told(window_mismatch(distance));
        instance
            .warnings
            .push(format!("`{left}` may matter, but cannot be used: {cause}"));
    }
}

/// A column of yes and no is a skill if the other table has that skill too, as a column or in a list.
fn match_skills(instance: &mut Instance) {
    let nodes = instance.len();
    let (Some(fleet), required) = (&mut instance.fleet, &mut instance.needs.skills) else {
        return;
    };
    let names = |input: &Input| {
        input
            .unused
            .iter()
            .filter_map(|own| Some(own.skill.as_ref()?.0.clone()))
            .collect_vec()
    };
    let of_stops = chain(
        required.iter().flatten().unique().cloned(),
        names(&instance.input),
    )
    .collect_vec();
    let of_fleet = chain(
        fleet.iter().flat_map(|own| &own.skills).unique().cloned(),
        instance.input.fleet.iter().flat_map(|own| names(own)),
    )
    .collect_vec();
    let among = |all: &[String], name: &str| {
        all.iter()
            .find(|own| !name.is_empty() && skill_name(own) == name)
            .cloned()
    };
    for (skill, marks) in instance
        .input
        .take_as_skills("requires", |name| among(&of_fleet, name))
    {
        required.resize(nodes, Vec::new());
        marks
            .iter()
            .positions(|&mark| mark)
            .for_each(|node| required[node].push(skill.clone()));
    }
    let of_marks = instance
        .input
        .fleet
        .iter_mut()
        .flat_map(|own| own.take_as_skills("skills", |name| among(&of_stops, name)));
    for (skill, marks) in of_marks {
        fleet
            .iter_mut()
            .zip(marks)
            .filter(|own| own.1)
            .for_each(|own| own.0.skills.push(skill.clone()));
    }
}

/// A column that was guessed to tie stops to salesmen does so if it names some of the fleet. Any other
/// column that names them gets a warning.
fn tie_to_salesmen(instance: &mut Instance) {
    let fleet = instance.fleet.iter().flatten();
    let names = fleet.flat_map(|own| chain([&own.name], &own.aliases));
    let names: HashSet<String> = names
        .filter(|own| !own.is_empty())
        .map(|own| own.to_lowercase())
        .collect();
    let is_salesman = |cell: &str| names.contains(&cell.to_lowercase());
    let is_borne_out = instance
        .needs
        .salesmen
        .iter()
        .flatten()
        .any(|own| is_salesman(own));
    let first = instance.needs.salesmen.iter().flatten().next().cloned();
    if instance.needs.guessed.contains(&"salesman") && !is_borne_out {
        instance.needs.salesmen.clear();
        let header = instance.input.leave(|role, _| role == "salesman").concat();
        instance.warnings.extend(first.map(|name| {
            format!(
                "`{header}` may matter, but plays no part in the routes, since no salesman is called `{name}`; \
                 --fleet names them, and --column salesman='{header}' ties stops to their numbers"
            )
        }));
    }
    let naming = instance.carried().filter(|column| {
        let cells = (0..instance.len())
            .map(|node| column.text(node))
            .filter(|cell| !cell.is_empty());
        let cells = cells.take(200).collect_vec();
        let is_note = instance
            .input
            .readings
            .iter()
            .any(|own| own.header == column.header && own.role.is_some());
        !is_note
            && 2 * cells
                .iter()
                .filter(|own| own.parse::<f64>().is_err() && is_salesman(own))
                .count()
                > cells.len()
    });
    let warning = |header: &String| {
        format!(
            "`{header}` holds the names of salesmen, but plays no part in the routes; --column salesman='{header}' ties each stop to its own"
        )
    };
    let warnings = naming.map(|column| warning(&column.header)).collect_vec();
    instance.warnings.extend(warnings);
}

/// One warning for the columns that hold the same kind of thing.
fn unused_warnings(input: &Input) -> Vec<String> {
    let kinds = input.unused.iter().unique_by(|own| &own.what);
    let warning = |first: &crate::instance::input::Unused| {
        let alike = input
            .unused
            .iter()
            .filter(|own| own.what == first.what)
            .collect_vec();
        let headers = alike
            .iter()
            .take(12)
            .map(|own| format!("`{}`", own.header))
            .join(", ");
        let (holds, plays) = if alike.len() == 1 {
            ("holds", "plays")
        } else {
            ("hold", "play")
        };
        let (header, what) = (&first.header, &first.what);
        let example = if what.contains(',') {
            String::new()
        } else {
            format!(", such as `{}`", first.example)
        };
        let (role, others) = first
            .roles
            .split_once([',', ' '])
            .unwrap_or((first.roles, ""));
        let prefix = if input.part == "fleet" { "fleet." } else { "" };
        let usage = match (
            role,
            others.trim_start_matches([' ']).trim_start_matches("or "),
        ) {
            ("", _) => String::new(),
            (role, "") => format!("--column {prefix}{role}='{header}' uses it, "),
            (role, others) => {
                format!("--column {prefix}{role}='{header}' uses it (or as {others}), ")
            }
        };
        format!(
            "{}: {headers} {holds} {what}{example}, and may matter, but {plays} no part in the routes; \
             {usage}--column note='{header}' confirms that it is none, and --ignore '{header}' drops it",
            input.place
        )
    };
    kinds.map(warning).collect()
}
