//! The tables that a salesman travels by.

use super::fingerprint::Fingerprint;
use crate::costs::Costs;
use crate::costs::ticks::{safe_matrix, safe_table};
use crate::model::profile::{self, Distances, EdgeWeights};
use crate::model::{Model, Objective};
use std::sync::Arc;

#[derive(Debug)]
pub(crate) struct Profile {
    /// All profiles have it on one scale.
    pub travel: Arc<Costs>,
    /// None where the weights of the travel stand for the distances, or nothing asks for them.
    pub distances: Option<Costs>,
    /// What a kilometre is in those, or in the weights.
    pub distance_scale: f64,
    pub tolls: Option<Costs>,
}

/// Those of the model, or else the common one.
pub(super) fn of(model: &Model, common: &Arc<Costs>) -> Vec<Profile> {
    let is_paid = model.objective == Objective::Cost;
    let needs_distances = model.fleet.iter().any(|own| own.duty.heeds_distance());
    let with = |stated: &profile::Profile, travel: Arc<Costs>| {
        let table = |arc: &(dyn Fn(usize, usize) -> f64 + Sync)| {
            Costs::Matrix(safe_table(stated.nodes, arc))
        };
        let (distances, per_metre) = match stated.distances {
            Distances::Matrix(_) if needs_distances => {
                let metres = table(&|from, to| stated.distance(from, to).unwrap_or(0.0));
                let scale = metres.scale();
                (Some(metres), scale)
            }
            Distances::Proportional(metres) => {
                (None, stated.pace.unwrap_or(1.0) * travel.scale() / metres)
            }
            _ => (None, 1.0),
        };
        Profile {
            travel,
            distances,
            distance_scale: 1000.0 * per_metre,
            tolls: (is_paid && stated.tolls.is_some())
                .then(|| table(&|from, to| stated.toll(from, to))),
        }
    };
    let own = |stated| {
        with(
            stated,
            Costs::Matrix(safe_matrix(stated, common.scale())).into(),
        )
    };
    match &model.profiles[..] {
        [] => vec![with(&model.lengths.profile, common.clone())],
        several => several.iter().map(own).collect(),
    }
}

impl Profile {
    /// The distance and the toll of an arc with this weight.
    #[inline(always)]
    pub fn distance_and_toll(&self, from: u32, to: u32, weight: u32) -> [i64; 2] {
        let cell = |table: &Option<Costs>, usual: u32| {
            table.as_ref().map_or(usual, |own| own.get(from, to))
        };
        [cell(&self.distances, weight), cell(&self.tolls, 0)].map(i64::from)
    }
}

pub(super) fn fingerprint(model: &Model, out: &mut Fingerprint) {
    let common = [&model.lengths.profile]
        .into_iter()
        .filter(|_| model.is_rich());
    for own in common.chain(model.profiles.iter()) {
        if let (EdgeWeights::Matrix(cells), false) = (&own.weights, model.profiles.is_empty()) {
            out.last.extend(cells.iter());
        }
        if let Distances::Matrix(metres) = &own.distances {
            out.last.extend(metres.iter());
        }
        out.last
            .extend(own.tolls.iter().flat_map(|tolls| tolls.iter()));
    }
}
