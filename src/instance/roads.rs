//! What a routing server has told beside the costs: the shapes of the roads.

use super::Instance;
use super::server::Server;
use crate::model::rules::Vehicle;
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// A longitude and a latitude in millionths of a degree, as OSRM counts them.
pub(crate) type Coordinate = [i32; 2];

pub(crate) fn coordinate_of([latitude, longitude]: [f64; 2]) -> Coordinate {
    let longitude = if longitude > 180.0 {
        longitude - 360.0
    } else {
        longitude
    };
    [longitude, latitude].map(|degrees| (degrees * 1e6).round() as i32)
}

/// The road from one place to another. It is empty if the server was asked in vain.
pub(crate) type Shapes = HashMap<[Coordinate; 2], Vec<Coordinate>>;

#[derive(Debug)]
pub(crate) struct Roads {
    pub server: Server,
    /// For each node.
    pub places: Vec<Coordinate>,
    pub ready_at: Instant,
    /// Filled for the routes that are drawn.
    pub shapes: Mutex<Shapes>,
}

impl Roads {
    pub fn new(server: Server, places: Vec<Coordinate>) -> Self {
        Self {
            server,
            places,
            ready_at: Instant::now(),
            shapes: Default::default(),
        }
    }

    pub fn shapes(&self) -> MutexGuard<'_, Shapes> {
        self.shapes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Instance {
    /// The latitude and longitude of a node on the globe.
    pub(crate) fn degrees(&self, node: usize) -> Option<[f64; 2]> {
        let (metric, points) = self
            .positions()
            .filter(|(metric, _)| metric.is_geographic())?;
        let [latitude, longitude] = metric.degrees(points[node]);
        Some([
            latitude,
            if longitude > 180.0 {
                longitude - 360.0
            } else {
                longitude
            },
        ])
    }

    /// Lets a server give the shapes for a profile that has its own costs, if all places are known.
    pub(crate) fn shape_by(&mut self, profile: &str, server: Server) {
        let places = Option::<Vec<_>>::from_iter(
            (0..self.len()).map(|node| self.degrees(node).map(coordinate_of)),
        );
        if let Some((own, places)) = self
            .profiles
            .iter_mut()
            .find(|own| own.name == profile)
            .zip(places)
        {
            own.roads = Some(Roads::new(server, places).into());
        }
    }

    /// Those of his profile.
    pub(crate) fn roads_of(&self, vehicle: &Vehicle) -> Option<&Roads> {
        vehicle
            .duty
            .profile
            .map_or(&self.roads, |own| &self.profiles[own].roads)
            .as_deref()
    }

    /// The line through these nodes as latitudes and longitudes, along the roads that are known.
    pub(crate) fn course(&self, vehicle: &Vehicle, stops: &[usize]) -> Vec<[f64; 2]> {
        let roads = self
            .roads_of(vehicle)
            .map(|roads| (&roads.places, roads.shapes()));
        let mut line = Vec::new();
        for (order, &node) in stops.iter().enumerate() {
            let before = stops[order.saturating_sub(1)];
            let shape = roads
                .as_ref()
                .and_then(|(places, shapes)| shapes.get(&[places[before], places[node]]));
            line.extend(
                shape
                    .into_iter()
                    .flatten()
                    .map(|&[east, north]| [north, east].map(|part| f64::from(part) / 1e6)),
            );
            line.extend(self.degrees(node));
        }
        line
    }
}
