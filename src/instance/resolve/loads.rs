//! Pairs the stops' demands with the salesmen's capacities.

use crate::error::{Error, Result, invalid};
use crate::instance::needs::{Demand, LoadKind};
use crate::instance::{Instance, Salesman};
use crate::model::rules::{Load, MAX_LOADS};

pub(crate) fn ensure_few(kinds: usize) -> Result<()> {
    match kinds <= MAX_LOADS {
        true => Ok(()),
        false => Err(invalid!("there are more than {MAX_LOADS} kinds of load")),
    }
}

fn title<'a>(load_kind: &'a LoadKind, bare: &'a str) -> &'a str {
    if load_kind.title.is_empty() {
        bare
    } else {
        &load_kind.title
    }
}

fn is_seating(kind: &LoadKind) -> bool {
    ["seats", "passengers", "people", "persons", "riders"].contains(&kind.name.as_str())
}

/// What is doubtful in setting this capacity against this demand.
fn doubt(capacity: &LoadKind, demand: &LoadKind) -> Option<String> {
    let (limit, load) = (title(capacity, "capacity"), title(demand, "demand"));
    let is_other = |kind: &LoadKind| {
        !kind.name.is_empty() && !kind.is_foreign && kind.quantity().is_none() && !is_seating(kind)
    };
    match (capacity.unit, demand.unit) {
        (None, Some(unit)) | (Some(unit), None) if unit.name == "tonnes" => Some(format!(
            "`{limit}` and `{load}` are both read as tonnes, though only one says so; --unit \
             capacity=UNIT or demand=UNIT gives the other's"
        )),
        _ if is_other(capacity) && is_other(demand) && capacity.name != demand.name => {
            Some(format!(
                "`{limit}` is read as the limit of `{load}`, since each is the only one; --column \
             capacity_{}='{limit}' confirms that",
                demand.name
            ))
        }
        _ => None,
    }
}

/// The demand that a capacity limits: that of the same name, unit or quantity, or the only one.
fn partner(capacity: &LoadKind, capacities: &[LoadKind], demands: &[Demand]) -> Option<usize> {
    let only = |fits: &dyn Fn(&LoadKind) -> bool| {
        let mut found = (0..demands.len()).filter(|&kind| fits(&demands[kind].load_kind));
        found.next().filter(|_| found.next().is_none())
    };
    let is_free = |demand: &LoadKind| {
        capacities
            .iter()
            .all(|other| other == capacity || other.name != demand.name)
    };
    only(&|demand| demand.name == capacity.name && demand.unit == capacity.unit)
        .or_else(|| only(&|demand| demand.name == capacity.name))
        .or_else(|| only(&|demand| demand.unit.is_some() && demand.unit == capacity.unit))
        .or_else(|| {
            let quantity = capacity.quantity()?;
            only(&|demand| is_free(demand) && demand.quantity() == Some(quantity))
        })
        .or_else(|| {
            only(&|demand| is_free(demand) && (demand.name.is_empty() || capacity.name.is_empty()))
        })
        .or_else(|| only(&|demand| is_seating(demand) && is_seating(capacity)))
        .or_else(|| {
            let is_alone = capacities.len() == 1 && demands.len() == 1;
            let is_named = |demand: &LoadKind| demand.is_foreign || capacity.is_foreign;
            only(&|demand| {
                is_alone && (demand.quantity() == capacity.quantity() || is_named(demand))
            })
        })
}

/// The loads that some capacity limits, and each salesman's capacities for them. `for_all` is a
/// capacity that every salesman has.
pub(super) fn resolve(
    instance: &mut Instance,
    fleet: &[Salesman],
    for_all: Option<f64>,
) -> Result<(Vec<Load>, Vec<Vec<f64>>)> {
    let demands = std::mem::take(&mut instance.needs.demands);
    let unnamed = LoadKind {
        title: "--capacity".to_owned(),
        ..LoadKind::default()
    };
    let bare = for_all.map(|amount| (unnamed, amount));
    let mut kinds: Vec<LoadKind> = Vec::new();
    for (load_kind, _) in fleet
        .iter()
        .flat_map(|salesman| &salesman.capacities)
        .chain(&bare)
    {
        if !kinds.contains(load_kind) {
            kinds.push(load_kind.clone());
            ensure_few(kinds.len())?;
        }
    }
    let own = &kinds[..kinds.len() - usize::from(bare.is_some())];
    let partners: Vec<Option<usize>> = kinds
        .iter()
        .map(|kind| partner(kind, own, &demands))
        .collect();
    let is_left = |index: &usize| !partners.contains(&Some(*index));
    let left: Vec<String> = (0..demands.len())
        .filter(is_left)
        .map(|index| format!("`{}`", title(&demands[index].load_kind, "demand")))
        .collect();
    for (kind, _) in kinds
        .iter()
        .zip(&partners)
        .filter(|(_, partner)| partner.is_none())
    {
        let name = title(kind, "capacity");
        if !left.is_empty() {
            return Err(invalid!(
                "it is not clear whether `{name}` limits {}",
                left.join(" or ")
            )
            .with_help(
                "call the columns demand_NAME and capacity_NAME, or choose with --demand-column",
            ));
        }
        let cause = format!(
            "`{name}` limits nothing, since no stop has such a demand; \
             --demand-column names its column"
        );
        if !own.contains(kind) {
            return Err(Error::input(cause));
        }
        instance.warnings.push(cause);
    }

    let mut loads = Vec::new();
    let mut capacities = vec![Vec::new(); fleet.len()];
    for (index, demand) in demands.into_iter().enumerate() {
        let load_kind = demand.load_kind;
        let limits: Vec<&LoadKind> = kinds
            .iter()
            .zip(&partners)
            .filter(|pair| *pair.1 == Some(index))
            .map(|pair| pair.0)
            .collect();
        let name = title(&load_kind, "demand");
        if limits.is_empty() {
            instance.input.leave(|_, header| header == name);
            let is_nil = |amounts: Vec<f64>| amounts.iter().all(|&amount| amount == 0.0);
            if !(demand.amounts.is_ok_and(is_nil) && is_nil(demand.pickups)) {
                instance.warnings.push(format!(
                    "`{name}` may matter, but plays no part in the routes, \
                     since no capacity limits it; \
                     give --capacity, or leave it out with --ignore '{name}'"
                ));
            }
            continue;
        }
        let mut factors = Vec::new();
        for limit in &limits {
            instance.warnings.extend(doubt(limit, &load_kind));
            factors.push(match limit.unit.zip(load_kind.unit) {
                None => 1.0,
                Some((from, into)) => from.convert(1.0, into).ok_or_else(|| {
                    invalid!(
                        "`{name}` is in {}, and `{}` in {}",
                        into.name,
                        limit.title,
                        from.name
                    )
                    .with_help("give both in one unit")
                })?,
            });
        }
        for (salesman, capacities) in fleet.iter().zip(&mut capacities) {
            let in_unit = |(kind, amount): &(LoadKind, f64)| {
                Some(amount * factors[limits.iter().position(|own| *own == kind)?])
            };
            let amounts = salesman.capacities.iter().chain(&bare).filter_map(in_unit);
            capacities.push(amounts.fold(f64::INFINITY, f64::min));
        }
        instance.warnings.extend(demand.warnings);
        loads.push(Load {
            header: name.to_owned(),
            name: load_kind.name,
            demands: demand.amounts?,
            pickups: Some(demand.pickups)
                .filter(|all| all.iter().any(|&own| own > 0.0))
                .unwrap_or_default(),
        });
    }
    Ok((loads, capacities))
}
