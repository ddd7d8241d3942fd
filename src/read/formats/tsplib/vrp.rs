//! The constraints of VRPLIB and LKH-3 files, for `--vrp`.

use super::document::Document;
use super::{pairs, vehicles};
use crate::error::{Error, Result};
use crate::instance::Instance;
use crate::instance::needs::{Demand, LoadKind};
use crate::instance::stop::{amount_error, window_error};
use crate::model::Objective;
use crate::model::profile::EdgeWeights;
use crate::model::rules::ALWAYS;
use crate::model::task::Task;
use crate::read::source::excerpt;
use std::sync::Arc;

const KEYWORDS: &[&str] = &[
    "CAPACITY",
    "DISTANCE",
    "SERVICE_TIME",
    "DEMAND_DIMENSION",
    "DEMAND_SECTION",
    "TIME_WINDOW_SECTION",
    "SERVICE_TIME_SECTION",
    "CTSP_SET_SECTION",
    "LINEHAUL_SECTION",
    "BACKHAUL_SECTION",
    "PRIZE_SECTION",
    "RELEASE_TIME_SECTION",
    pairs::SECTION,
];
const TYPES: &[&str] = &[
    "TSP", "ATSP", "MTSP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRP", "OVRP", "VRPTW", "CVRPTW",
    "TSPTW", "CTSP", "MDVRP", "MDCVRP", "MDVRPTW", "HFVRP", "HFVRPTW", "HVRP", "SDVRP", "SDVRPTW",
    "PCVRP", "PCVRPTW", "MTVRP", "MTVRPTW", "MTVRPTWR", "VRPB", "VRPBTW",
];

pub(super) fn is_keyword(keyword: &str) -> bool {
    KEYWORDS.contains(&keyword) || vehicles::is_keyword(keyword)
}

/// Whether `--vrp` honours the keyword, or the file's TYPE.
pub(super) fn honours(document: &Document<'_>, keyword: &str) -> bool {
    let is_known = |kind: String| {
        [TYPES, &pairs::SAME_STOP_TYPES, &pairs::PAIR_TYPES]
            .concat()
            .contains(&kind.as_str())
    };
    is_keyword(keyword) || (keyword == "TYPE" && document.word("TYPE").is_none_or(is_known))
}

/// The error for a keyword that is not honoured, which would leave another problem to be solved.
pub(super) fn refusal(document: &Document<'_>, keyword: &str, line: usize) -> Error {
    let name = match keyword {
        "TYPE" => format!("TYPE {}", document.word("TYPE").unwrap_or_default()),
        _ => keyword.to_owned(),
    };
    let cause = format!("{} asks for a rule that is not modelled", excerpt(&name));
    let help = "remove it to solve the problem without that rule";
    document.error(line, cause).with_help(help)
}

pub(super) fn amount(document: &Document<'_>, key: &str) -> Result<Option<f64>> {
    let read = |field: &super::document::Field<'_>| {
        let amount = document.number(field.line, field.value)?;
        amount_error(key, amount).map_or(Ok(amount), |cause| Err(document.error(field.line, cause)))
    };
    document.field(key).map(read).transpose()
}

/// For each node the numbers in its row, all rows being of one length. None if there is no such
/// section.
pub(super) fn rows(
    document: &Document<'_>,
    name: &str,
    instance: &Instance,
    error: impl Fn(&[f64]) -> Option<String>,
) -> Result<Option<Vec<Vec<f64>>>> {
    let Some(section) = document.section(name) else {
        return Ok(None);
    };
    let nodes = instance.index_by_id();
    let mut rows = vec![Vec::new(); instance.len()];
    let mut width = None;
    for (line, row) in section.rows().take_while(|(_, row)| row.trim() != "-1") {
        let mut words = row.split_whitespace();
        let id = words.next().unwrap_or_default();
        let numbers = words
            .map(|word| document.number(line, word))
            .collect::<Result<Vec<f64>>>()?;
        let cause = match nodes.get(id) {
            None => Some(format!("`{}` is not a node", excerpt(id))),
            Some(&node) if !rows[node].is_empty() => Some(format!("node {id} has a second row")),
            _ if numbers.is_empty() || numbers.len() != *width.get_or_insert(numbers.len()) => {
                Some("the row has too few or too many numbers".to_owned())
            }
            _ => error(&numbers),
        };
        cause.map_or(Ok(()), |cause| Err(document.error(line, cause)))?;
        rows[nodes[id]] = numbers;
    }
    match (0..rows.len()).find(|&node| rows[node].is_empty() && !is_depot(instance, node)) {
        Some(node) => Err(document.error(
            section.line,
            format!("{name} has no row for node {}", instance.ids[node]),
        )),
        None => Ok(Some(rows)),
    }
}

pub(super) fn read_into(document: &Document<'_>, instance: &mut Instance) -> Result<()> {
    let one = |what: &'static str| {
        move |row: &[f64]| match *row {
            [amount] => amount_error(what, amount),
            _ => Some(format!("expected an id and one {what}")),
        }
    };
    let firsts = |rows: Vec<Vec<f64>>| {
        rows.iter()
            .map(|row| row.first().copied().unwrap_or(0.0))
            .collect::<Vec<f64>>()
    };
    let demands = rows(document, "DEMAND_SECTION", instance, one("demand"))?;
    let demands = demands
        .or(rows(document, "LINEHAUL_SECTION", instance, one("demand"))?)
        .map(firsts);
    let pickups = rows(document, "BACKHAUL_SECTION", instance, one("pickup"))?.map(firsts);
    if demands.is_some() || pickups.is_some() {
        let load_kind = LoadKind {
            title: "DEMAND_SECTION".to_owned(),
            ..LoadKind::default()
        };
        let demand = Demand::new(load_kind, demands.unwrap_or(vec![0.0; instance.len()]));
        instance.needs.demands.push(Demand {
            pickups: pickups.unwrap_or_default(),
            ..demand
        });
    }
    let for_all = amount(document, "SERVICE_TIME")?.map(|time| {
        (0..instance.len())
            .map(|node| if is_depot(instance, node) { 0.0 } else { time })
            .collect()
    });
    let name = "SERVICE_TIME_SECTION";
    let own = rows(document, name, instance, one("service time"))?;
    instance.needs.service = own.map(firsts).or(for_all);
    let window = |row: &[f64]| {
        row.try_into().map_or_else(
            |_| Some("expected an id, an earliest and a latest time".to_owned()),
            window_error,
        )
    };
    if let Some(rows) = rows(document, "TIME_WINDOW_SECTION", instance, window)? {
        let window = |row: Vec<f64>| row.try_into().unwrap_or(ALWAYS);
        instance.needs.windows = rows.into_iter().map(window).collect();
    }
    pairs::read_into(document, instance)?;
    if !instance.needs.demands.is_empty() {
        instance.defaults.capacity = amount(document, "CAPACITY")?;
    }
    type Field = fn(&mut Task) -> &mut f64;
    let of_tasks: [(&str, &str, Field); 2] = [
        ("PRIZE_SECTION", "prize", |task| &mut task.prize),
        ("RELEASE_TIME_SECTION", "release time", |task| {
            &mut task.release
        }),
    ];
    for (name, what, field) in of_tasks {
        if let Some(amounts) = rows(document, name, instance, one(what))?.map(firsts) {
            instance.needs.tasks.resize(amounts.len(), Task::default());
            instance
                .needs
                .tasks
                .iter_mut()
                .zip(amounts)
                .for_each(|(task, amount)| *field(task) = amount);
        }
    }
    instance.defaults.objective = document.section("PRIZE_SECTION").map(|_| Objective::Cost);
    // In these files DISTANCE counts the service too. With no windows that is the end of a shift.
    let mut services = instance.needs.service.iter().flatten();
    let counts_service = services.any(|&time| time > 0.0) && instance.needs.windows.is_empty();
    let limit = if counts_service {
        &mut instance.defaults.latest_end
    } else {
        &mut instance.defaults.max_length
    };
    *limit = amount(document, "DISTANCE")?;
    let kind = document.word("TYPE").unwrap_or_default();
    instance.defaults.is_open = kind == "OVRP";
    instance.defaults.may_use_fewer = document.field("SALESMEN").is_none();
    if kind == "TSPTW" {
        instance.defaults.salesmen.get_or_insert(1);
    }
    // Times there are in the unit of the lengths, even where that is known to be kilometres.
    if instance.needs.service.is_some()
        || !instance.needs.windows.is_empty()
        || !instance.needs.tasks.is_empty()
    {
        instance.unit = None;
    }
    if kind.starts_with("VRPB") {
        put_backhauls_last(instance)?;
    }
    read_colours(document, instance)?;
    vehicles::read_into(document, instance)
}

pub(super) fn is_depot(instance: &Instance, node: usize) -> bool {
    node == instance.defaults.depot.unwrap_or(0) || instance.depots.contains(&node)
}

/// A route delivers something, and picks up only after its last delivery. So the arcs to a backhaul from
/// a depot are forbidden, and those from it to a linehaul.
fn put_backhauls_last(instance: &mut Instance) -> Result<()> {
    instance.defaults.is_from_points = instance.tabulate_distances()?;
    let (size, depots) = (
        instance.len(),
        Vec::from_iter((0..instance.len()).map(|node| is_depot(instance, node))),
    );
    let (EdgeWeights::Matrix(cells), Some(demand)) =
        (&mut instance.weights, instance.needs.demands.first())
    else {
        return Ok(());
    };
    let is_backhaul = |node: usize| demand.pickups.get(node).is_some_and(|&own| own > 0.0);
    let is_linehaul = |node: usize| demand.amounts.as_ref().is_ok_and(|own| own[node] > 0.0);
    for (index, cell) in Arc::make_mut(cells).iter_mut().enumerate() {
        let (from, to) = (index / size, index % size);
        if from != to
            && ((depots[from] && is_backhaul(to)) || (is_backhaul(from) && is_linehaul(to)))
        {
            *cell = f64::INFINITY;
        }
    }
    Ok(())
}

/// Each set is a salesman's number, the cities that he alone may visit, and -1.
fn read_colours(document: &Document<'_>, instance: &mut Instance) -> Result<()> {
    let Some(section) = document.section("CTSP_SET_SECTION") else {
        return Ok(());
    };
    let nodes = instance.index_by_id();
    let mut skills = vec![Vec::new(); instance.len()];
    let mut owner = None;
    let mut most = 0;
    for (line, word) in section.words() {
        match (owner, nodes.get(word)) {
            _ if word == "-1" => owner = None,
            (None, _) => {
                let highest = instance.defaults.salesmen.unwrap_or(usize::MAX);
                let number = word.parse().ok().filter(|own| (1..=highest).contains(own));
                owner = Some(number.ok_or_else(|| {
                    document.error(line, format!("there is no salesman `{}`", excerpt(word)))
                })?);
                most = most.max(owner.unwrap_or(0));
            }
            (Some(owner), Some(&node)) if skills[node].is_empty() => {
                skills[node].push(usize::to_string(&owner))
            }
            _ => {
                let cause = format!("`{}` is no node, or is in two sets", excerpt(word));
                return Err(document.error(line, cause));
            }
        }
    }
    if most > 0 {
        instance.defaults.salesmen.get_or_insert(most);
    }
    instance.needs.skills = skills;
    Ok(())
}
