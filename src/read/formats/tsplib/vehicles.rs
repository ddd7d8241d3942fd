//! The vehicles of a VRPLIB file, where they differ or have rules of their own. The keywords are
//! PyVRP's: each is a field for all vehicles, or a section with a row for each.

use super::document::Document;
use super::vrp::{amount, is_depot};
use crate::error::Result;
use crate::instance::stop::amount_error;
use crate::instance::{Instance, Salesman};
use crate::model::Objective;
use crate::model::duty::Rates;
use crate::model::fleet::MAX_SALESMEN;
use crate::read::source::excerpt;

pub(super) const DEPOTS: &str = "VEHICLES_DEPOT_SECTION";
const RELOADS: &str = "VEHICLES_RELOAD_DEPOT_SECTION";
const CLIENTS: &str = "VEHICLES_ALLOWED_CLIENTS_SECTION";
const CAPACITIES: &str = "CAPACITY_SECTION";
type Setter = fn(&mut Salesman, f64);
const FIGURES: [(&str, Setter); 4] = [
    ("VEHICLES_FIXED_COST", |own, cost| rates(own).fixed = cost),
    ("VEHICLES_UNIT_DISTANCE_COST", |own, cost| {
        rates(own).per_travel = cost
    }),
    ("VEHICLES_MAX_DISTANCE", |own, most| {
        own.duty.max_travel_time = most
    }),
    ("VEHICLES_MAX_DURATION", |own, most| {
        own.duty.max_duration = most
    }),
];

fn rates(salesman: &mut Salesman) -> &mut Rates {
    salesman.duty.rates.get_or_insert(Rates::OF_TRAVEL)
}

pub(super) fn is_keyword(keyword: &str) -> bool {
    let stem = keyword.strip_suffix("_SECTION").unwrap_or(keyword);
    [DEPOTS, RELOADS, CLIENTS, CAPACITIES].contains(&keyword)
        || FIGURES.iter().any(|own| own.0 == stem)
}

/// Hands each vehicle the words of its row, with their line.
fn for_each_row(
    document: &Document<'_>,
    name: &str,
    fleet: &mut [Salesman],
    mut take: impl FnMut(&mut Salesman, usize, &[&str]) -> Result<()>,
) -> Result<()> {
    let Some(section) = document.section(name) else {
        return Ok(());
    };
    let rows = Vec::from_iter(section.rows().take_while(|(_, row)| row.trim() != "-1"));
    if rows.len() != fleet.len() {
        return Err(document.error(section.line, format!("{name} needs a row for each vehicle")));
    }
    for (((line, row), salesman), number) in rows.into_iter().zip(fleet).zip(1usize..) {
        match Vec::from_iter(row.split_whitespace()).split_first() {
            Some((own, words)) if own.parse() == Ok(number) => take(salesman, line, words)?,
            _ => {
                return Err(
                    document.error(line, format!("expected the row of the vehicle {number}"))
                );
            }
        }
    }
    Ok(())
}

pub(super) fn read_into(document: &Document<'_>, instance: &mut Instance) -> Result<()> {
    let Some((first, line)) = document.keywords().find(|own| is_keyword(own.0)) else {
        return Ok(());
    };
    let listed = document
        .section(first)
        .map(|own| own.rows().take_while(|(_, row)| row.trim() != "-1").count());
    let count = instance
        .defaults
        .salesmen
        .or(listed)
        .unwrap_or(instance.len() - 1);
    if count > MAX_SALESMEN {
        return Err(document.error(
            line,
            format!("the vehicles are past the limit of {MAX_SALESMEN}"),
        ));
    }
    let mut fleet = vec![Salesman::at(instance.defaults.depot.unwrap_or(0)); count];
    let one_amount = |line: usize, words: &[&str]| match words {
        [word] => {
            let amount = document.number(line, word)?;
            amount_error("amount", amount)
                .map_or(Ok(amount), |cause| Err(document.error(line, cause)))
        }
        _ => Err(document.error(line, "expected a vehicle's number and one amount")),
    };
    for (key, set) in FIGURES {
        if let Some(for_all) = amount(document, key)? {
            fleet.iter_mut().for_each(|own| set(own, for_all));
        }
        for_each_row(
            document,
            &format!("{key}_SECTION"),
            &mut fleet,
            |own, line, words| one_amount(line, words).map(|amount| set(own, amount)),
        )?;
    }
    for_each_row(document, CAPACITIES, &mut fleet, |own, line, words| {
        one_amount(line, words).map(|amount| *own = own.clone().capacity(amount))
    })?;
    let nodes = instance.index_by_id();
    let node = |line: usize, word: &str, is_wanted_as_depot: bool| {
        let what = if is_wanted_as_depot {
            "one of the depots"
        } else {
            "a client"
        };
        let found = nodes
            .get(word)
            .copied()
            .filter(|&own| is_depot(instance, own) == is_wanted_as_depot);
        found.ok_or_else(|| document.error(line, format!("`{}` is not {what}", excerpt(word))))
    };
    for_each_row(document, DEPOTS, &mut fleet, |own, line, words| {
        let depot = node(line, &words.join(" "), true)?;
        (own.start, own.end) = (Some(depot), Some(depot));
        Ok(())
    })?;
    for_each_row(document, RELOADS, &mut fleet, |own, line, words| {
        words.iter().try_for_each(|word| {
            node(line, word, true).map(|depot| *own = own.clone().reload_at(depot))
        })
    })?;
    // Each client requires a skill of its own, which those have who may serve it.
    let skill = |node: usize| format!("client {}", instance.ids[node]);
    for_each_row(document, CLIENTS, &mut fleet, |own, line, words| {
        words.iter().try_for_each(|word| {
            node(line, word, false).map(|client| own.skills.push(skill(client)))
        })
    })?;
    if document.section(CLIENTS).is_some() {
        let required =
            |node: usize| Vec::from_iter((!is_depot(instance, node)).then(|| skill(node)));
        instance.needs.skills = (0..instance.len()).map(required).collect();
    }
    if fleet.iter().any(|own| own.duty.rates.is_some()) {
        instance.defaults.objective = Some(Objective::Cost);
    }
    instance.unit = instance.unit.filter(|_| {
        document
            .keywords()
            .all(|own| !is_keyword(own.0) || own.0 == DEPOTS)
    });
    instance.fleet = Some(fleet);
    Ok(())
}
