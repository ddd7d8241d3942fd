//! Depots that are no row of the stops: those of another table, and those given as coordinates.

use super::Instance;
use crate::error::{Error, Result, invalid};
use crate::model::metric::{Metric, Point};
use crate::model::profile::EdgeWeights;
use crate::model::rules::{ALWAYS, Window};
use std::sync::Arc;

/// A table of depots or of sites. A row of it becomes a node once it is named as a depot.
#[derive(Clone, Debug)]
pub(crate) struct Places {
    pub rows: Instance,
    nodes: Vec<Option<usize>>,
}

impl Places {
    pub fn new(rows: Instance) -> Self {
        Self {
            nodes: vec![None; rows.len()],
            rows,
        }
    }
}

fn no_costs(depot: &str) -> Error {
    invalid!("the matrix has no costs for the depot `{depot}`")
        .with_help("make it a row of the stops or of --depots, and give its id")
}

impl Instance {
    /// The node of a start or an end with this id or name, which is looked for first among the depots
    /// and the sites.
    pub(crate) fn depot_named(&mut self, name: &str) -> Result<usize> {
        let mut tables = self.places.iter().enumerate();
        match tables.find_map(|(table, own)| Some((table, own.rows.find(name).ok()?))) {
            Some((table, row)) => self.depot_from(table, row),
            None => self.find(name),
        }
    }

    /// Makes nodes of these rows of the first of the `places`. The first is the usual depot.
    pub(crate) fn take_depots(&mut self, rows: Vec<usize>) -> Result<()> {
        let nodes: Vec<usize> = rows
            .into_iter()
            .map(|row| self.depot_from(0, row))
            .collect::<Result<_>>()?;
        self.defaults.depot = nodes.first().copied().or(self.defaults.depot);
        Ok(())
    }

    /// The node of a row in one of the `places`.
    fn depot_from(&mut self, table: usize, row: usize) -> Result<usize> {
        let Places { rows, nodes } = &self.places[table];
        if let Some(node) = nodes[row] {
            return Ok(node);
        }
        let place = rows.positions().filter(|_| rows.is_placed);
        let place = place.map(|(metric, points)| (metric, points[row]));
        let (id, label) = (rows.ids[row].clone(), rows.label(row).to_owned());
        let id = if rows.has_own_ids || label != id {
            id
        } else {
            format!("depot {id}")
        };
        let hours = rows.needs.windows.get(row).copied().unwrap_or(ALWAYS);
        self.needs.calendar.has_clock_times |= rows.needs.calendar.has_clock_times;
        let is_same = |&node: &usize| {
            self.is_at(node, place) && self.label(node) == label && self.asks_nothing(node)
        };
        let node = match (0..self.len()).find(is_same) {
            Some(node) => node,
            None => self.add_node(&id, &label, place)?,
        };
        self.set_hours(node, hours);
        self.depots.push(node);
        self.places[table].nodes[row] = Some(node);
        Ok(node)
    }

    /// The depot at this point. It is a new node, unless a depot or the first row lies there.
    pub(crate) fn depot_at(&mut self, place: (Metric, Point), name: &str) -> Result<usize> {
        let first = Some(0).filter(|&node| self.asks_nothing(node));
        let mut known = self.depots.iter().copied().chain(first);
        let node = match known.find(|&node| self.is_at(node, Some(place))) {
            Some(node) => node,
            None => self.add_node(name, "", Some(place))?,
        };
        self.depots.push(node);
        Ok(node)
    }

    /// Where those start who have no start of their own.
    pub(crate) fn usual_depot(&mut self) -> Result<usize> {
        if let (None, Some(sites)) = (self.defaults.depot, self.places.first()) {
            let (file, name) = (&sites.rows.input.file, sites.rows.label(0));
            let warning =
                format!("the depot is the first site of {file}, `{name}`; --depot names another");
            self.warnings.push(warning);
            self.defaults.depot = Some(self.depot_from(0, 0)?);
        }
        Ok(self.defaults.depot.unwrap_or(0))
    }

    pub(crate) fn is_at(&self, node: usize, place: Option<(Metric, Point)>) -> bool {
        let own = self.positions().filter(|_| self.is_placed);
        own.map(|(metric, points)| (metric, points[node])) == place
    }

    /// Whether it has neither a demand nor a service time.
    fn asks_nothing(&self, node: usize) -> bool {
        let demands = self.needs.demands.iter();
        demands
            .flat_map(|own| own.amounts.iter().chain([&own.pickups]))
            .chain(&self.needs.service)
            .all(|amounts| amounts.get(node).is_none_or(|&amount| amount == 0.0))
    }

    fn set_hours(&mut self, node: usize, hours: Window) {
        if hours != ALWAYS {
            self.needs.windows.resize(self.ids.len(), ALWAYS);
            self.needs.windows[node] = hours;
        }
    }

    fn add_node(&mut self, id: &str, label: &str, place: Option<(Metric, Point)>) -> Result<usize> {
        let mut ids = (1..).map(|number| match number {
            1 => id.to_owned(),
            2 => format!("depot {id}"),
            _ => format!("depot {id} ({number})"),
        });
        let id = ids.find(|own| !self.ids.contains(own)).unwrap_or_default();
        match (&mut self.weights, place) {
            (EdgeWeights::Matrix(_), _) => return Err(no_costs(&id)),
            _ if !self.profiles.is_empty() => return Err(no_costs(&id)),
            (EdgeWeights::Points(_, points), _) if !self.is_placed => {
                Arc::make_mut(points).push([0.0; 3])
            }
            (EdgeWeights::Points(metric, points), Some((own, point))) if *metric == own => {
                Arc::make_mut(points).push(point);
            }
            (EdgeWeights::Points(..), _) => {
                return Err(invalid!(
                    "the depot `{id}` is not placed in the same way as the stops"
                )
                .with_help("give both by latitude and longitude, or both by x and y"));
            }
        }
        let nodes = self.len() + 1;
        if !label.is_empty() && label != id {
            self.labels.get_or_insert_default();
        }
        if let Some(labels) = &mut self.labels {
            labels.resize(nodes - 1, String::new());
            labels.push(label.to_owned());
        }
        self.input
            .former_ids
            .iter_mut()
            .for_each(|ids| ids.push(id.clone()));
        Arc::make_mut(&mut self.ids).push(id);
        self.columns
            .iter_mut()
            .for_each(|column| column.push_empty());
        self.needs.add_node();
        Ok(nodes - 1)
    }
}
