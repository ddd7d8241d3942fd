//! Joins a matrix to the stops of an instance.

use super::Instance;
use crate::error::{Result, bail, invalid};
use crate::model::Rounding;
use crate::model::metric::Metric;
use crate::model::profile::{EdgeWeights, ensure_matrix_fits};
use crate::model::units::Unit;
use itertools::iproduct;
use std::sync::Arc;

impl Instance {
    /// Takes the costs between these stops from a matrix: by label, or else in their order. The
    /// coordinates then serve pictures alone, and times are given in minutes.
    pub fn with_matrix(mut self, mut matrix: Instance) -> Result<Self> {
        let file = if matrix.input.file.is_empty() {
            "the matrix".to_owned()
        } else {
            matrix.input.file.clone()
        };
        let EdgeWeights::Matrix(cells) = &matrix.weights else {
            bail!("{file} holds coordinates, and --matrix needs costs");
        };
        if matches!(self.weights, EdgeWeights::Matrix(_)) {
            bail!(
                "{} is a matrix itself, so {file} has no stops to join",
                self.name
            );
        }
        let rows = self.rows_in(&matrix, &file)?;
        if let (None, Some(service)) = (&self.needs.service, &matrix.needs.service) {
            self.needs.service = Some(rows.iter().map(|&row| service[row]).collect());
            self.needs.service_unit = matrix.needs.service_unit;
        } else if matrix.needs.service.is_some() {
            self.warnings.push(format!(
                "the service times in {file} are left for those of the stops"
            ));
        }
        let display = matrix.display.take();
        self.display = display.map(|(metric, points)| {
            (
                metric,
                Arc::new(rows.iter().map(|&row| points[row]).collect()),
            )
        });
        self.take_costs(reordered(cells, &rows, false), matrix.unit);
        self.metres = matrix.metres.map(|metres| reordered(&metres, &rows, false));
        self.warnings.append(&mut matrix.warnings);
        self.input.matrix = Some(matrix.input.into());
        Ok(self)
    }

    pub(crate) fn state_matrix_unit(&mut self, unit: Unit) -> Result<()> {
        self.profiles
            .iter_mut()
            .for_each(|own| own.unit = Some(unit));
        if !matches!(self.weights, EdgeWeights::Matrix(_)) && self.profiles.is_empty() {
            bail!(
                "--matrix-unit gives the unit of a matrix, and {} has coordinates",
                self.name
            );
        }
        self.unit = Some(unit);
        Ok(())
    }

    /// Puts a matrix in the place of the distances between the points.
    pub(crate) fn take_costs(&mut self, cells: Arc<Vec<f64>>, unit: Option<Unit>) {
        if let EdgeWeights::Points(metric, points) =
            std::mem::replace(&mut self.weights, EdgeWeights::Matrix(cells))
            && self.is_placed
        {
            self.display = Some((metric, points));
        }
        self.unit = unit;
        self.is_placed = true;
        self.is_joined = true;
        self.has_only_profiles = false;
    }

    /// Gives a matrix of durations, which are then minutes, a distance in kilometres for each arc.
    pub fn with_distances(mut self, kilometres: Vec<f64>) -> Result<Self> {
        let other = Self::from_matrix(kilometres).map_err(|error| error.within("the distances"))?;
        match (&self.weights, other.weights) {
            (EdgeWeights::Matrix(own), EdgeWeights::Matrix(cells)) if own.len() == cells.len() => {
                self.metres = Some(Arc::new(cells.iter().map(|km| 1000.0 * km).collect()));
                self.unit = self.unit.or(Some(Unit::Minutes));
                Ok(self)
            }
            _ => Err(crate::error::invalid!(
                "the distances need a matrix of durations of their own size"
            )),
        }
    }

    /// Puts a matrix of the distances in their place, each rounded in parts of the scale.
    pub(crate) fn round_distances(&mut self, round: fn(f64) -> f64) -> Result<()> {
        let EdgeWeights::Points(metric, points) = self.weights.clone() else {
            return Ok(());
        };
        ensure_matrix_fits(points.len())?;
        let exact = if metric.heeds_rounding() {
            metric
        } else {
            Metric::Euclidean
        };
        let scale = self.defaults.scale.unwrap_or(1.0);
        let cell = |(&a, &b)| round(scale * exact.distance(a, b, Rounding::None)) / scale;
        let cells = iproduct!(&*points, &*points).map(cell).collect();
        self.weights = EdgeWeights::Matrix(Arc::new(cells));
        self.display = Some((exact, points));
        Ok(())
    }

    /// The same with no rounding but the metric's own. Returns whether they were of a metric that
    /// `--rounding` applies to.
    pub(crate) fn tabulate_distances(&mut self) -> Result<bool> {
        let EdgeWeights::Points(metric, points) = self.weights.clone() else {
            return Ok(false);
        };
        ensure_matrix_fits(points.len())?;
        let cells =
            iproduct!(&*points, &*points).map(|(&a, &b)| metric.distance(a, b, Rounding::None));
        self.weights = EdgeWeights::Matrix(Arc::new(cells.collect()));
        self.display = Some((metric, points));
        Ok(metric.heeds_rounding())
    }

    /// The row of each node.
    fn rows_in(&mut self, matrix: &Instance, file: &str) -> Result<Vec<usize>> {
        if matrix.has_own_ids {
            let index = matrix.index_by_id();
            let row_of = |name: &str| index.get(name).copied();
            let by_id: Vec<_> = self.ids.iter().map(|id| row_of(id)).collect();
            let by_name: Vec<_> = (0..self.len())
                .map(|node| row_of(self.label(node)))
                .collect();
            if let Some(rows) = [&by_id, &by_name]
                .into_iter()
                .find_map(|rows| rows.iter().copied().collect())
            {
                return Ok(rows);
            }
            let partly = [by_id, by_name]
                .into_iter()
                .find(|rows| rows.iter().any(Option::is_some));
            let missing = partly
                .filter(|_| self.has_own_ids)
                .and_then(|rows| rows.iter().position(Option::is_none));
            if let Some(node) = missing {
                return Err(
                    invalid!("{file} has no row for the stop `{}`", self.ids[node]).with_help(
                        "label its rows with the stops' ids, \
                        or leave them unlabelled and in the stops' order",
                    ),
                );
            }
            self.warnings.push(format!(
                "the labels of {file} are not the stops' ids, so the two are joined in their order"
            ));
        }
        match matrix.len() == self.len() {
            true => Ok((0..self.len()).collect()),
            false => Err(invalid!(
                "{file} has {} rows, and there are {} stops",
                matrix.len(),
                self.len()
            )),
        }
    }
}

/// The cells between these rows of a square matrix. Its diagonal may count between two nodes that
/// share a row.
pub(crate) fn reordered(
    cells: &Arc<Vec<f64>>,
    rows: &[usize],
    counts_diagonal: bool,
) -> Arc<Vec<f64>> {
    let size = cells.len().isqrt();
    if rows.iter().copied().eq(0..size) {
        return cells.clone();
    }
    let cell = |from: usize, to: usize| {
        if from == to && !counts_diagonal {
            0.0
        } else {
            cells[from * size + to]
        }
    };
    Arc::new(
        rows.iter()
            .flat_map(|&from| rows.iter().map(move |&to| cell(from, to)))
            .collect(),
    )
}
