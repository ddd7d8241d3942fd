//! One salesman's best way through each subset, where stops have windows.
//!
//! A quicker way may be shorter or not, so each subset and last city keeps every way that no other
//! beats in all respects.

use super::{SubsetRoutes, arcs_of, fitting, members, sums};
use crate::model::rules::lenient;
use crate::model::{Measure, Model};

/// A way from the start. He who leaves at t ends it at the later of `ready`, and t with its travel
/// and its service.
#[derive(Clone, Copy)]
struct Label {
    travel: f64,
    ready: f64,
    /// The latest that he may leave. It is infinite where that cannot change the length.
    deadline: f64,
    /// Four bits for each city, the last lowest.
    order: u64,
}

pub(super) struct Labels {
    lengths: Vec<f64>,
    orders: Vec<u64>,
}

impl Label {
    fn beats(&self, other: &Self) -> bool {
        self.travel <= other.travel && self.ready <= other.ready && self.deadline >= other.deadline
    }
}

impl Labels {
    /// None if it takes more than so many steps.
    pub fn new(model: &Model, index: usize, mut steps: usize) -> Option<Self> {
        let (salesman, cities) = (&model.fleet[index], model.cities.len());
        let counts_waits = model.lengths.measure == Measure::Duration;
        let arcs = arcs_of(model, index, |from, to| {
            model.lengths.travel(from, to) / salesman.speed_factor
        });
        let nodes = || model.cities.iter().map(|&city| city as usize);
        let windows: Vec<[f64; 2]> = nodes()
            .map(|node| model.rules.window(node))
            .chain([salesman.shift])
            .collect();
        let stays: Vec<f64> = nodes()
            .map(|node| model.lengths.stay(node))
            .chain([0.0])
            .collect();
        let services = sums(stays[..cities].iter().copied());
        let fits = fitting(model, index);
        let on_to = |label: &Label, subset: usize, next: usize| {
            let travel = arcs[if subset == 0 {
                cities
            } else {
                label.order as usize & 15
            }][next];
            let [earliest, latest] = windows[next];
            (travel.is_finite() && label.ready + travel <= lenient(latest)).then(|| Label {
                travel: label.travel + travel,
                ready: (label.ready + travel).max(earliest) + stays[next],
                deadline: if counts_waits {
                    label
                        .deadline
                        .min(latest - label.travel - services[subset] - travel)
                } else {
                    label.deadline
                },
                order: label.order << 4 | next as u64 & 15,
            })
        };

        let mut labels = vec![Label {
            travel: 0.0,
            ready: salesman.shift[0],
            deadline: salesman.latest_departure,
            order: 0,
        }];
        // Where the labels of each subset begin.
        let mut firsts = vec![0, 1];
        let mut kept: Vec<Label> = Vec::new();
        for (subset, &fits) in fits.iter().enumerate().skip(1) {
            for last in members(if fits { subset } else { 0 }) {
                let rest = subset ^ (1 << last);
                for label in labels[firsts[rest]..firsts[rest + 1]]
                    .iter()
                    .filter_map(|before| on_to(before, rest, last))
                {
                    steps = steps.checked_sub(1 + kept.len() / 4)?;
                    if !kept.iter().any(|other| other.beats(&label)) {
                        kept.retain(|other| !label.beats(other));
                        kept.push(label);
                    }
                }
                labels.append(&mut kept);
            }
            firsts.push(labels.len());
        }

        let best = |subset: usize| {
            let close = |label: &Label| {
                let whole = on_to(label, subset, cities)?;
                let length = if counts_waits {
                    (whole.travel + services[subset]).max(whole.ready - whole.deadline)
                } else {
                    whole.travel
                };
                (model.bounds.allows(subset.count_ones() as usize)
                    && length <= lenient(salesman.max_length))
                .then_some((length, label.order))
            };
            labels[firsts[subset]..firsts[subset + 1]]
                .iter()
                .filter_map(close)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or((f64::INFINITY, 0))
        };
        let (lengths, orders) = (0..fits.len()).map(best).unzip();
        Some(Self { lengths, orders })
    }
}

impl SubsetRoutes for Labels {
    fn lengths(&self) -> &[f64] {
        &self.lengths
    }

    fn nodes(&self, model: &Model, subset: usize) -> Vec<u32> {
        self.order(subset)
            .into_iter()
            .map(|city| model.cities[city])
            .collect()
    }
}

impl Labels {
    /// The cities of the subset's route, by their places in the model's list.
    fn order(&self, subset: usize) -> Vec<usize> {
        (0..subset.count_ones())
            .rev()
            .map(|place| (self.orders[subset] >> (4 * place)) as usize & 15)
            .collect()
    }
}
