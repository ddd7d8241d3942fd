//! An earlier plan with its times, and how far it has come.

use super::Replanned;
use crate::error::{Result, invalid};
use crate::model::{Model, Route};
use serde::{Deserialize, Serialize};
use std::ops::Not;

/// A sheet shows whole minutes.
const ROUNDING_MINUTES: f64 = 0.51;
/// Who sets off this share before a time sets off at it, but for the rounding of sums.
const JUST_BEFORE: f64 = 1e-9;

#[derive(Debug)]
pub(crate) struct Earlier {
    pub routes: Vec<EarlierRoute>,
}

#[derive(Debug)]
pub(crate) struct EarlierRoute {
    pub salesman: String,
    /// His place in today's fleet.
    pub index: Option<usize>,
    /// With his start, his end and his breaks.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Entry {
    pub id: String,
    /// None for a break, and for a stop that is gone.
    #[serde(skip)]
    pub node: Option<usize>,
    #[serde(skip_serializing_if = "Not::not")]
    pub is_break: bool,
    /// Whether it is his end, and not a reload. Only a fixed one tells.
    #[serde(skip_serializing_if = "Not::not")]
    pub is_end: bool,
    /// The arrival, and when the service begins.
    pub times: Option<[f64; 2]>,
}

impl EarlierRoute {
    /// Measures the route where the file has no times, has them rounded, or has them out of order.
    pub fn settle_times(&mut self, model: &Model) {
        let Some(salesman) = self.index else {
            return;
        };
        let vehicle = &model.fleet[salesman];
        let mut nodes = Vec::from_iter(self.entries.iter().filter_map(|own| own.node));
        nodes.pop_if(|last| Some(*last) == vehicle.end);
        let has_start = nodes
            .first()
            .is_some_and(|&first| Some(first) == vehicle.start);
        let route = Route::measure(model, salesman, nodes.into_iter().skip(has_start.into()));
        let measured = Vec::from_iter(model.visits(salesman, &route).map(|visit| Entry {
            id: model.ids[visit.node].clone(),
            node: (!visit.is_break()).then_some(visit.node),
            is_break: visit.is_break(),
            is_end: false,
            times: Some([visit.arrival, visit.start]),
        }));
        let arrivals = |all: &[Entry]| {
            Option::<Vec<f64>>::from_iter(all.iter().map(|own| Some(own.times?[0])))
        };
        let is_as_measured = |stated: &[f64]| {
            let mut pairs = stated.iter().zip(arrivals(&measured).unwrap_or_default());
            stated.len() == measured.len()
                && pairs.all(|(a, b)| (a - b).abs() <= model.of_minutes(ROUNDING_MINUTES))
        };
        if arrivals(&self.entries).is_none_or(|own| !own.is_sorted() || is_as_measured(&own)) {
            let gone = self
                .entries
                .iter()
                .filter(|own| own.node.is_none() && !own.is_break);
            let gone = Vec::from_iter(gone.map(|own| Entry {
                times: None,
                ..own.clone()
            }));
            self.entries = [measured, gone].concat();
        }
    }

    pub fn stops(&self) -> impl Iterator<Item = usize> + Clone {
        self.entries.iter().filter_map(|own| own.node)
    }

    /// Up to so many stops, by today's ids.
    fn first_entries(&self, model: &Model, salesman: usize, count: usize) -> Vec<Entry> {
        let (mut passed, all) = (0, self.stops().count());
        let known = self
            .entries
            .iter()
            .filter(|own| own.is_break || own.node.is_some());
        let first = known.map_while(|own| {
            (passed < count).then(|| {
                passed += usize::from(!own.is_break);
                Entry {
                    id: own.node.map_or(&own.id, |node| &model.ids[node]).clone(),
                    is_end: passed == all && model.fleet[salesman].end.is_some(),
                    ..own.clone()
                }
            })
        });
        first.collect()
    }

    /// The stops that he has begun, and the one that he is driving to. With no city among them, none.
    fn count_fixed(&self, model: &Model, salesman: usize, now: f64, is_withdrawn: bool) -> usize {
        let (mut count, mut before, mut rests_since) = (0, None, None);
        for entry in &self.entries {
            let Some([arrival, start]) = entry.times else {
                break;
            };
            match entry.node {
                None if entry.is_break => rests_since = rests_since.or(Some(arrival)),
                None if start < now => {}
                None => break,
                Some(node) => {
                    let way = before.map_or(0.0, |before| {
                        model.travel(&model.fleet[salesman], before, node)
                    });
                    let sets_off = rests_since
                        .take()
                        .unwrap_or(f64::INFINITY)
                        .min(arrival - way);
                    let goes_on = !(is_withdrawn && model.is_city[node]);
                    if start >= now && !(goes_on && sets_off < now * (1.0 - JUST_BEFORE)) {
                        break;
                    }
                    (count, before) = (count + 1, Some(node));
                }
            }
        }
        count * usize::from(self.stops().take(count).any(|node| model.is_city[node]))
    }
}

impl Earlier {
    /// How the day stands now. `before` is how it stood if it was planned again before.
    pub fn state_at(
        &self,
        model: &Model,
        now: f64,
        withdrawn: Vec<String>,
        before: &Replanned,
        is_delivered: &[bool],
    ) -> Result<Replanned> {
        let mut state = Replanned {
            now,
            withdrawn,
            ..Replanned::default()
        };
        for route in &self.routes {
            let name = &route.salesman;
            let Some(salesman) = route.index else {
                let is_done = |own: &Entry| {
                    own.node.is_some_and(|node| model.is_city[node])
                        && own.times.is_none_or(|own| own[1] < now)
                };
                if route.entries.iter().any(is_done) {
                    return Err(
                        invalid!("{name} has begun his route, and is not in the fleet")
                            .with_help("leave him in the fleet, and give --withdraw with his name"),
                    );
                }
                continue;
            };
            let is_withdrawn = state.withdrawn.contains(name);
            let fixed = route.count_fixed(model, salesman, now, is_withdrawn);
            state.fixed.extend(
                (fixed > 0).then(|| (name.clone(), route.first_entries(model, salesman, fixed))),
            );
            let stops = Vec::from_iter(route.stops());
            let depot = stops[..fixed]
                .iter()
                .rposition(|&node| !model.is_city[node]);
            let mut is_on_trip = depot.is_none_or(|place| place + 1 < fixed);
            for &node in stops[fixed..].iter().filter(|_| fixed > 0 && !is_withdrawn) {
                is_on_trip &= model.is_city[node];
                let mut loads = model.rules.loads.iter().zip(is_delivered);
                let has_goods = loads.any(|(load, &counts)| counts && load.demands[node] > 0.0);
                let since = before.on_board.get(&model.ids[node]).cloned();
                let since =
                    since.or((is_on_trip && has_goods).then(|| (name.clone(), depot.unwrap_or(0))));
                state
                    .on_board
                    .extend(since.map(|own| (model.ids[node].clone(), own)));
            }
        }
        Ok(state)
    }

    /// The stops to come that have a promised time, and whose salesman is still at work.
    pub fn promises_to_keep(&self, day: &Model) -> Vec<usize> {
        let Some(state) = &day.rules.replanned else {
            return Vec::new();
        };
        let at_work = self
            .routes
            .iter()
            .filter(|own| !state.withdrawn.contains(&own.salesman));
        let ahead = at_work.flat_map(|own| own.stops().skip(state.count_fixed(&own.salesman)));
        Vec::from_iter(ahead.filter(|&node| state.promised.contains_key(&day.ids[node])))
    }

    /// Holds each stop that is still to come to within so long of its time, or to an earlier promise.
    pub fn promise(&self, model: &Model, margin: f64, before: &Replanned, state: &mut Replanned) {
        for route in &self.routes {
            let fixed = state.count_fixed(&route.salesman);
            for entry in route
                .entries
                .iter()
                .filter(|own| own.node.is_some())
                .skip(fixed)
            {
                if let Some((node, [_, start])) = entry
                    .node
                    .zip(entry.times)
                    .filter(|own| model.is_city[own.0])
                {
                    let id = &model.ids[node];
                    let own = [(start - margin).max(0.0), start + margin];
                    let kept = before.promised.get(id).map_or(own, |earlier| {
                        let middle = (earlier[0] + earlier[1]) / 2.0;
                        [
                            (middle - margin).min(start).max(0.0),
                            (middle + margin).max(start),
                        ]
                    });
                    state.promised.insert(id.clone(), kept);
                }
            }
        }
    }
}
