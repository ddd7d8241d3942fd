//! A row for each pair of nodes: from, to and cost.

use super::{Costs, is_cost};
use crate::error::{Result, counted};
use crate::instance::Instance;
use crate::model::profile::{EdgeWeights, ensure_matrix_fits};
use crate::read::Hints;
use crate::read::meaning::columns::Columns;
use crate::read::meaning::headers::split_unit;
use crate::read::meaning::numbers::Style;
use crate::read::meaning::totals;
use crate::read::source::excerpt;
use crate::read::table::{Row, Table};
use std::collections::{HashMap, HashSet};

const FROM: &[&str] = &[
    "from", "fromid", "origin", "originid", "source", "sourceid", "src", "start", "startid",
    "startvid", "inputid", "infid", "fromnode", "fromstop", "fromname", "von", "i", "u",
];
const TO: &[&str] = &[
    "to",
    "toid",
    "destination",
    "destinationid",
    "target",
    "targetid",
    "dest",
    "dst",
    "end",
    "endid",
    "endvid",
    "nearfid",
    "tonode",
    "tostop",
    "toname",
    "nach",
    "j",
    "v",
];
/// Names of the cost, less their unit.
const TIMES: &[&str] = &[
    "duration",
    "traveltime",
    "time",
    "totaltraveltime",
    "totaltime",
    "drivetime",
    "drivingtime",
];
const DISTANCES: &[&str] = &[
    "distance",
    "dist",
    "length",
    "totallength",
    "totaldistance",
    "neardist",
];
const OTHERS: &[&str] = &[
    "cost",
    "totalcost",
    "aggcost",
    "networkcost",
    "weight",
    "value",
    "total",
];

pub(in crate::read) struct Pairs<'a> {
    columns: Option<Columns<'a>>,
    body: &'a [Row<'a>],
    /// The columns of from, to and cost.
    places: [usize; 3],
}

impl<'a> Pairs<'a> {
    pub fn find(rows: &'a [Row<'a>], hints: &Hints) -> Option<Self> {
        let mut columns = Columns::new(rows[0], hints);
        let from = columns.find(FROM);
        let to = columns.find(TO);
        let has_header = !is_cost(rows[0].cell(2)) || from.and(to).is_some();
        let is_total =
            |row: &Row<'_>| totals::is_label(row.cell(0)) && row.cell(to.unwrap_or(1)).is_empty();
        let rows =
            &rows[..rows.len() - usize::from(rows.len() > 2 && is_total(&rows[rows.len() - 1]))];
        let body = &rows[usize::from(has_header)..];
        let [from, to] = match from.zip(to) {
            Some(ends) => ends.into(),
            None if rows[0].filled_len() == 3 && lists_all_pairs(body) => [0, 1],
            None => return None,
        };
        columns.take("from", Some(from));
        columns.take("to", Some(to));
        // With a speed, distances are what it is for.
        let kinds = if hints.speed.is_some() {
            [DISTANCES, OTHERS, TIMES]
        } else {
            [TIMES, OTHERS, DISTANCES]
        };
        let rank = |column: usize| {
            let (name, unit) = split_unit(columns.header.cell(column), false);
            let name = match unit.filter(|_| name.is_empty() || name == "total") {
                Some(unit) => {
                    if unit.is_time() {
                        TIMES[0]
                    } else {
                        DISTANCES[0]
                    }
                }
                None => &name,
            };
            kinds
                .into_iter()
                .flatten()
                .position(|known| *known == name)
                .unwrap_or(usize::MAX)
        };
        let holds_costs = |&column: &usize| {
            body.iter()
                .take(20)
                .any(|row| !row.cell(column).is_empty() && is_cost(row.cell(column)))
        };
        let cost = columns
            .free()
            .filter(holds_costs)
            .min_by_key(|&column| rank(column))?;
        columns.take("cost", Some(cost));
        Some(Self {
            columns: has_header.then_some(columns),
            body,
            places: [from, to, cost],
        })
    }

    pub fn read(&self, table: &Table, name: &str, hints: &Hints) -> Result<Instance> {
        let [from, to, cost] = self.places;
        let mut nodes: HashMap<&str, usize> = HashMap::new();
        let mut ids: Vec<String> = Vec::new();
        // The origins come first, so that the order is that of the rows of a square table.
        for (row, column) in [from, to]
            .into_iter()
            .flat_map(|column| self.body.iter().map(move |row| (row, column)))
        {
            if row.cell(column).is_empty() {
                return Err(row.error("a node of the pair is missing"));
            }
            nodes.entry(row.cell(column)).or_insert_with(|| {
                ids.push(row.cell(column).to_owned());
                ids.len() - 1
            });
        }
        let size = ids.len();
        ensure_matrix_fits(size).map_err(|error| error.within(table.name()))?;
        let mut warnings = Vec::new();
        let style = Style::decide(
            table,
            self.body.iter().map(|&row| (row, cost)),
            hints.decimal_mark,
            None,
            &mut warnings,
        )?;
        let title = self
            .columns
            .as_ref()
            .map_or("", |columns| columns.header.cell(cost));
        let mut costs = Costs::new(style, title, &table.name(), hints, &mut warnings);
        let mut cells = vec![f64::NAN; size * size];
        for &row in self
            .body
            .iter()
            .filter(|row| row.cell(from) != row.cell(to))
        {
            let what = || {
                format!(
                    "the cost from `{}` to `{}`",
                    excerpt(row.cell(from)),
                    excerpt(row.cell(to))
                )
            };
            if self
                .columns
                .as_ref()
                .map_or(3, |columns| columns.header.len())
                < row.filled_len()
            {
                return Err(row.error("the row has more cells than the table has columns"));
            }
            // A pair that is listed with no cost has no way.
            let value = Some(costs.read(row, cost, what)?)
                .filter(|value| !value.is_nan())
                .unwrap_or(f64::INFINITY);
            let earlier = std::mem::replace(
                &mut cells[nodes[row.cell(from)] * size + nodes[row.cell(to)]],
                value,
            );
            if !earlier.is_nan() && earlier != value {
                return Err(row.error(format!(
                    "{} is {value} here, and {earlier} on an earlier line",
                    what()
                )));
            }
        }
        let shape = complete(&mut cells, &ids, &table.name(), &mut warnings);
        let mut instance = Instance::assemble(name, ids, EdgeWeights::Matrix(cells.into()));
        instance.unit = costs.unit();
        instance.input = table.input(format!(
            "{} among {}{shape}",
            counted(self.body.len(), "pair", "pairs"),
            counted(size, "node", "nodes")
        ));
        match &self.columns {
            Some(columns) => columns.account(self.body, &mut instance.input, &mut warnings),
            None => {
                instance.input.columns = ["from", "to", "cost"]
                    .into_iter()
                    .zip(1..)
                    .map(|(role, number)| (role, format!("column {number}")))
                    .collect()
            }
        }
        instance.warnings = warnings;
        Ok(instance)
    }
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
