//! One salesman's best way through each subset under constraints.
//!
//! A quicker way may be shorter or not, so each subset and last city keeps every way that no other
//! beats in all respects.

use super::Way;
use crate::model::rules::lenient;
use crate::model::{Measure, Model};

/// A way from the start. He who leaves at t ends it at the later of `t + busy` and `ready`.
#[derive(Clone)]
struct Label {
    travel: f64,
    busy: f64,
    ready: f64,
    /// The latest that he may leave.
    deadline: f64,
    cities: Vec<u32>,
}

impl Label {
    /// None if he comes too late.
    fn on_to(&self, travel: f64, [earliest, latest]: [f64; 2], stay: f64) -> Option<Self> {
        (travel.is_finite() && self.ready + travel <= lenient(latest)).then(|| Self {
            travel: self.travel + travel,
            busy: self.busy + travel + stay,
            ready: (self.ready + travel).max(earliest) + stay,
            deadline: self.deadline.min(latest - self.busy - travel),
            cities: self.cities.clone(),
        })
    }

    fn beats(&self, other: &Self) -> bool {
        self.travel <= other.travel && self.ready <= other.ready && self.deadline >= other.deadline
    }
}

pub(super) fn ways(model: &Model, index: usize) -> Vec<Option<Way>> {
    let Model {
        cities,
        rules,
        lengths,
        ..
    } = model;
    let salesman = &model.fleet[index];
    let [start, end] = model.terminals[index];
    let travel = |label: &Label, to: u32| {
        let from = label.cities.last().copied().unwrap_or(start);
        lengths.travel(from as usize, to as usize) / salesman.speed_factor
    };
    let members = |subset: usize| (0..cities.len()).filter(move |city| subset >> city & 1 == 1);
    let nodes = |subset: usize| members(subset).map(|city| cities[city] as usize);
    let can_take = |subset: usize| {
        nodes(subset).all(|node| rules.lacking(salesman, node).is_none())
            && rules.loads.iter().all(|load| {
                nodes(subset).map(|node| load.demands[node]).sum::<f64>()
                    <= lenient(load.capacities[index])
            })
    };
    let first = Label {
        travel: 0.0,
        busy: 0.0,
        ready: salesman.shift[0],
        deadline: f64::INFINITY,
        cities: Vec::new(),
    };
    let mut labels = vec![vec![first]];
    for subset in 1..1usize << cities.len() {
        let mut all = Vec::new();
        for last in members(subset).take(if can_take(subset) { cities.len() } else { 0 }) {
            let city = cities[last] as usize;
            let mut kept: Vec<Label> = Vec::new();
            for before in &labels[subset ^ (1 << last)] {
                let label = before.on_to(
                    travel(before, city as u32),
                    rules.window(city),
                    lengths.stay(city),
                );
                if let Some(mut label) =
                    label.filter(|label| !kept.iter().any(|other| other.beats(label)))
                {
                    label.cities.push(city as u32);
                    kept.retain(|other| !label.beats(other));
                    kept.push(label);
                }
            }
            all.append(&mut kept);
        }
        labels.push(all);
    }
    let close = |label: &Label| {
        let whole = label.on_to(travel(label, end), salesman.shift, 0.0)?;
        let length = match lengths.measure {
            Measure::Travel => whole.travel,
            Measure::Duration => whole.busy.max(whole.ready - whole.deadline),
        };
        (model.bounds.allows(whole.cities.len()) && length <= lenient(salesman.max_length))
            .then_some(Way {
                length,
                cities: whole.cities,
            })
    };
    labels
        .iter()
        .map(|own| {
            own.iter()
                .filter_map(close)
                .min_by(|a, b| a.length.total_cmp(&b.length))
        })
        .collect()
}
