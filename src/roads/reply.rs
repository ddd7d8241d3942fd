//! One table from the server, and whether it can be believed.

use super::cache::Question;
use super::client::{Client, Failure};
use crate::model::Rounding;
use crate::model::metric::Metric;
use crate::read::formats::routing::SMALL_NEGATIVE;
use itertools::{Itertools, iproduct};
use serde::{Deserialize, Serialize};

pub(super) const SERVICE: &str = "table";
/// No road takes no time between places that are more kilometres apart.
const APART: f64 = 0.1;
/// A place that is moved by more metres than this is off the server's map.
pub(super) const OFF_THE_MAP: f64 = 5000.0;

/// A place on its nearest road.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Waypoint {
    location: [f64; 2],
    /// Metres from the place.
    #[serde(default)]
    pub distance: f64,
}

impl Waypoint {
    /// Both are a longitude and a latitude.
    pub fn of(place: [f64; 2], location: [f64; 2]) -> Self {
        let at = |location| Self {
            location,
            distance: 0.0,
        };
        Self {
            location,
            distance: 1000.0 * at(place).km_to(at(location)),
        }
    }

    fn km_to(self, other: Self) -> f64 {
        let [from, to] = [self, other].map(|own| [own.location[1], own.location[0], 0.0]);
        Metric::Haversine.distance(from, to, Rounding::None)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reply {
    pub durations: Vec<Vec<Option<f64>>>,
    pub distances: Vec<Vec<Option<f32>>>,
    pub sources: Vec<Waypoint>,
    pub destinations: Vec<Waypoint>,
}

impl Reply {
    /// Why it is no answer to the question.
    pub fn fault(&self, question: &Question) -> Option<&'static str> {
        if !self.has_size_of(question) {
            return Some("its table has the wrong size");
        }
        let (mut has_far_pairs, mut has_times, mut has_lengths) = (false, false, false);
        for (row, column) in iproduct!(0..question.from.len(), 0..question.to.len()) {
            let (seconds, metres) = match (self.durations[row][column], self.distances[row][column])
            {
                (None, _) => continue,
                (Some(_), None) => return Some("its table has a time with no distance"),
                (Some(seconds), Some(metres)) => (seconds, f64::from(metres)),
            };
            if seconds.min(metres) < -SMALL_NEGATIVE {
                return Some("its table has a negative time or distance");
            }
            has_far_pairs =
                has_far_pairs || self.sources[row].km_to(self.destinations[column]) > APART;
            has_times |= seconds > 0.0;
            has_lengths |= metres > 0.0;
        }
        (has_far_pairs && !(has_times && has_lengths))
            .then_some("its table has no time or no distance above zero")
    }

    fn has_size_of(&self, Question { from, to, .. }: &Question) -> bool {
        fn has_shape<T>(rows: &[Vec<T>], [height, width]: [usize; 2]) -> bool {
            rows.len() == height && rows.iter().all(|row| row.len() == width)
        }
        let shape = [from.len(), to.len()];
        [self.sources.len(), self.destinations.len()] == shape
            && has_shape(&self.durations, shape)
            && has_shape(&self.distances, shape)
    }

    /// The user will start another server on that address, and these replies must not outlive this
    /// one.
    pub fn is_of_another_map(&self) -> bool {
        let all = || self.sources.iter().chain(&self.destinations);
        let lost = all().filter(|waypoint| waypoint.distance > OFF_THE_MAP);
        2 * lost.count() > all().count()
    }
}

pub(super) fn ask(client: &Client<'_>, question: &Question) -> Result<Reply, Failure> {
    let Question { from, to, .. } = question;
    let indices = |first: usize, count: usize| (first..first + count).join(";");
    let is_square = from == to && from.len() > 1;
    let (places, first) = if is_square {
        (from.clone(), 0)
    } else {
        ([&from[..], to].concat(), from.len())
    };
    let options = format!(
        "annotations=duration,distance&sources={}&destinations={}",
        indices(0, from.len()),
        indices(first, to.len())
    );
    let reply: Reply = match client.ask(SERVICE, &places, &options) {
        Err(Failure::Valhalla) => super::valhalla::table(client, from, to),
        reply => reply,
    }?;
    match reply.fault(question) {
        None => Ok(reply),
        Some(cause) => Err(client.misfit(cause).into()),
    }
}
