//! A row for each pair of nodes: from, to and cost.

use super::{Costs, is_cost};
use crate::error::{Result, counted};
use crate::instance::Instance;
use crate::model::profile::{EdgeWeights, ensure_matrix_fits};
use crate::read::Hints;
use crate::read::mapping::choices::Part;
use crate::read::mapping::roles::{Certainty, Role, Subject};
use crate::read::mapping::{Mapping, totals};
use crate::read::source::excerpt;
use crate::read::table::Row;
use itertools::Itertools;
use std::collections::{HashMap, HashSet};

const SCOPE: (Part, Subject) = (Part::Stops, Subject::Arcs);
const ENDS: [Role; 2] = [Role::From, Role::To];

pub(in crate::read) fn find<'a>(rows: &'a [Row<'a>], hints: &'a Hints) -> Option<Mapping<'a>> {
    let last = rows[rows.len() - 1];
    let has_total = rows.len() > 2 && totals::is_label(last.cell(0)) && last.cell(1).is_empty();
    let rows = &rows[..rows.len() - usize::from(has_total)];
    let by_headers = Mapping::under_header(rows, SCOPE, hints, |mapping| {
        mapping.assign(ENDS);
        mapping.pair(ENDS).is_some()
    });
    let by_cells = |first: usize| {
        let width = is_cost(rows[first].cell(2)).then_some(3);
        let mut mapping = Mapping::unassigned(&rows[first..], width, SCOPE, hints);
        (rows[first].filled_len() == 3 && lists_all_pairs(mapping.body)).then(|| {
            (0..)
                .zip(ENDS)
                .for_each(|(index, role)| mapping.take(index, role, Certainty::Vague));
            mapping
        })
    };
    let notes = rows
        .iter()
        .take(8)
        .take_while(|row| !is_cost(row.cell(2)) || row.cell(2).is_empty());
    let mut mapping = by_headers.or_else(|| (0..notes.count().max(1)).find_map(by_cells))?;
    // With a speed, distances are what it is for.
    let mut roles = [Role::TravelTime, Role::Cost, Role::Distance];
    if hints.speed.is_some() {
        roles.reverse();
    }
    let holds_costs = |&index: &usize| {
        mapping
            .sample(index)
            .take(20)
            .any(|row| is_cost(row.cell(index)))
    };
    let rank = |&index: &usize| {
        (0..)
            .zip(roles)
            .find_map(|(order, role)| Some((order, mapping.rank(index, role)?.1)))
            .unwrap_or((3, 0))
    };
    let cost = mapping.column(Role::TravelTime).or(mapping
        .free()
        .into_iter()
        .filter(holds_costs)
        .min_by_key(rank))?;
    mapping.take(cost, Role::Cost, Certainty::Usual);
    Some(mapping)
}

pub(in crate::read) fn read(mut mapping: Mapping<'_>, name: &str) -> Result<Instance> {
    let [from, to, cost] =
        [Role::From, Role::To, Role::Cost].map(|role| mapping.column(role).unwrap_or(0));
    let (body, file) = (mapping.body, mapping.table.name());
    body.iter().for_each(|&row| mapping.admit(row));
    let rows = mapping.rows.clone();
    // The origins come first, so that the order is that of the rows of a square table.
    let ends = [from, to]
        .into_iter()
        .flat_map(|own| rows.iter().map(move |row| row.cell(own)));
    let ids = Vec::from_iter(ends.unique().map(String::from));
    let nodes: HashMap<&str, usize> = ids.iter().map(String::as_str).zip(0..).collect();
    let size = ids.len();
    ensure_matrix_fits(size).map_err(|error| error.within(&file))?;
    let (style, title) = (
        mapping.style(&[cost]),
        mapping.header.map_or("", |header| header.cell(cost)),
    );
    let mut costs = Costs::new(style, title, &file, mapping.hints, &mut mapping.warnings);
    let mut cells = vec![f64::NAN; size * size];
    for row in rows {
        let [origin, target] = [from, to].map(|own| row.cell(own));
        let what = || {
            format!(
                "the cost from `{}` to `{}`",
                excerpt(origin),
                excerpt(target)
            )
        };
        let fault = match costs.read(row, cost, what) {
            _ if origin.is_empty() || target.is_empty() => {
                row.error("a node of the pair is missing")
            }
            _ if origin == target => continue,
            Err(error) => error,
            Ok(value) => {
                // A pair that is listed with no cost has no way.
                let value = if value.is_nan() { f64::INFINITY } else { value };
                let earlier =
                    std::mem::replace(&mut cells[nodes[origin] * size + nodes[target]], value);
                if earlier.is_nan() || earlier == value {
                    continue;
                }
                row.error(format!(
                    "{} is {value} here, and {earlier} on an earlier line",
                    what()
                ))
            }
        };
        mapping.fault(row, cost, || fault);
    }
    let shape = complete(&mut cells, &ids, &file, &mut mapping.warnings);
    let mut instance = Instance::assemble(name, ids, EdgeWeights::Matrix(cells.into()));
    instance.unit = costs.unit();
    let (pairs, nodes) = (
        counted(body.len(), "pair", "pairs"),
        counted(size, "node", "nodes"),
    );
    instance.input = mapping.finish(format!("{pairs} among {nodes}{shape}"))?;
    instance.warnings = mapping.warnings;
    Ok(instance)
}

/// Whether the first two columns hold each pair of some nodes, once or twice.
fn lists_all_pairs(body: &[Row<'_>]) -> bool {
    let mut nodes = HashSet::new();
    for row in body {
        nodes.extend([row.cell(0), row.cell(1)]);
        if nodes.len() * (nodes.len() - 1) > 2 * body.len() {
            return false;
        }
    }
    let pairs: HashSet<(&str, &str)> = body
        .iter()
        .map(|row| (row.cell(0), row.cell(1)))
        .filter(|pair| pair.0 != pair.1)
        .collect();
    let all = nodes.len() * nodes.len().saturating_sub(1);
    let is_each_once =
        2 * pairs.len() == all && pairs.iter().all(|&(a, b)| !pairs.contains(&(b, a)));
    let is_named = nodes
        .iter()
        .all(|node| !node.contains(['.', ',']) || !is_cost(node));
    body.len() > 3
        && is_named
        && (pairs.len() == all || is_each_once)
        && [0, nodes.len()].contains(&(body.len() - pairs.len()))
}

/// Fills in the arcs that no row gives. Returns what there is to say of it.
fn complete(
    cells: &mut [f64],
    ids: &[String],
    file: &str,
    warnings: &mut Vec<String>,
) -> &'static str {
    let size = ids.len();
    let pairs = || (0..size).flat_map(|a| (0..a).map(move |b| [b * size + a, a * size + b]));
    let given = |cells: &[f64], pair: [usize; 2]| {
        pair.iter().filter(|&&cell| !cells[cell].is_nan()).count()
    };
    let [never, once, twice] =
        [0, 1, 2].map(|times| pairs().filter(|&pair| given(cells, pair) == times).count());
    let example = |times: usize| {
        let [cell, _] = pairs()
            .find(|&pair| given(cells, pair) == times)
            .unwrap_or_default();
        format!(
            "such as `{}` and `{}`",
            excerpt(&ids[cell / size]),
            excerpt(&ids[cell % size])
        )
    };
    let is_mirrored = once > twice;
    if once > 0 && twice > 0 {
        let reading = if is_mirrored {
            "each holds for both, unless a row with `inf` forbids the other"
        } else {
            "the other is forbidden, unless a row gives it"
        };
        warnings.push(format!(
            "{file}: {} in one direction only, {}; {reading}",
            counted(once, "pair is listed", "pairs are listed"),
            example(1)
        ));
    }
    if never > 0 {
        warnings.push(format!(
            "{file}: {} no row, {}; there is then no direct way between the two",
            counted(never, "pair has", "pairs have"),
            example(0)
        ));
    }
    for [a, b] in pairs() {
        let fallback = if is_mirrored {
            cells[a].min(cells[b])
        } else {
            f64::NAN
        };
        for cell in [a, b] {
            cells[cell] = [cells[cell], fallback]
                .into_iter()
                .find(|cost| !cost.is_nan())
                .unwrap_or(f64::INFINITY);
        }
    }
    (0..size).for_each(|node| cells[node * size + node] = 0.0);
    if is_mirrored {
        ", each for both directions"
    } else {
        ""
    }
}
