//! Costs under a name, for the salesmen who travel in their own way.

use super::Instance;
use super::roads::Roads;
use crate::error::{Result, bail};
use crate::model::profile::EdgeWeights;
use crate::model::units::Unit;
use std::sync::Arc;

/// All its tables are row by row, over the instance's nodes.
#[derive(Clone, Debug)]
pub(crate) struct NamedProfile {
    pub name: String,
    pub cells: Arc<Vec<f64>>,
    pub unit: Option<Unit>,
    pub metres: Option<Arc<Vec<f64>>>,
    pub tolls: Option<Arc<Vec<f64>>>,
    pub roads: Option<Arc<Roads>>,
}

impl Instance {
    /// As [`Instance::with_matrix`], for the salesmen with this [profile](crate::Salesman::profile)
    /// alone.
    pub fn with_profile(mut self, name: &str, matrix: Instance) -> Result<Self> {
        let joined = self.without_costs().with_matrix(matrix)?;
        self.add_profile(name, joined)?;
        Ok(self)
    }

    /// The same stops, before any matrix was joined to them.
    pub(crate) fn without_costs(&self) -> Self {
        let mut stops = self.clone();
        stops.warnings.clear();
        stops.input.profiles.clear();
        (stops.input.matrix, stops.input.roads) = (None, None);
        if self.is_joined {
            let origin = || {
                (
                    crate::model::metric::Metric::Euclidean,
                    vec![[0.0; 3]; self.len()].into(),
                )
            };
            stops.is_placed = self.display.is_some();
            let (metric, points) = stops.display.take().unwrap_or_else(origin);
            stops.weights = EdgeWeights::Points(metric, points);
            (stops.metres, stops.roads) = (None, None);
        }
        stops
    }

    /// Its own costs under this name, if they are a matrix.
    pub(crate) fn as_profile(&self, name: &str) -> Option<NamedProfile> {
        let EdgeWeights::Matrix(cells) = &self.weights else {
            return None;
        };
        Some(NamedProfile {
            name: name.to_owned(),
            cells: cells.clone(),
            unit: self.unit,
            metres: self.metres.clone(),
            tolls: None,
            roads: self.roads.clone(),
        })
    }

    /// Takes the costs of the same stops, after a matrix or a server was joined to them.
    pub(crate) fn add_profile(&mut self, name: &str, mut joined: Self) -> Result<()> {
        if self
            .profiles
            .iter()
            .any(|own| own.name.eq_ignore_ascii_case(name))
        {
            bail!("the profile `{name}` is given twice");
        }
        self.profiles.extend(joined.as_profile(name));
        self.warnings.append(&mut joined.warnings);
        let account = joined.input.matrix.or(joined.input.roads);
        self.input.profiles.extend(account.map(|mut own| {
            own.content += &format!(", for the profile `{name}`");
            *own
        }));
        // Until it is resolved, the first profile tells the unit.
        if !self.is_joined {
            (self.unit, self.has_only_profiles) = (joined.unit, true);
        }
        Ok(())
    }
}
