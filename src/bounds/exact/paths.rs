//! One salesman's shortest way through each subset, where no stop has a window (Held and Karp).

use super::{MAX_CITIES, SubsetRoutes, arcs_of, fitting, members, sums};
use crate::model::rules::lenient;
use crate::model::{Measure, Model};

pub(super) struct Paths {
    lengths: Vec<f64>,
    arcs: Vec<Vec<f64>>,
}

/// For each subset that `fits` and each last city, the shortest way from the start. The arcs are
/// those of `arcs_of`.
fn open_ways(arcs: &[Vec<f64>], fits: impl Fn(usize) -> bool) -> Vec<[f64; MAX_CITIES]> {
    let cities = arcs.len() - 1;
    let into: Vec<[f64; MAX_CITIES]> = (0..cities)
        .map(|to| std::array::from_fn(|from| arcs[from.min(cities)][to]))
        .collect();
    let mut open = vec![[f64::INFINITY; MAX_CITIES]; 1 << cities];
    for subset in (1..open.len()).filter(|&subset| fits(subset)) {
        for last in members(subset) {
            let rest = subset ^ (1 << last);
            open[subset][last] = if rest == 0 {
                arcs[cities][last]
            } else {
                least_sum(&open[rest], &into[last])
            };
        }
    }
    open
}

/// In halves, which the compiler turns into vectors.
#[inline(always)]
fn least_sum(one: &[f64; MAX_CITIES], other: &[f64; MAX_CITIES]) -> f64 {
    let mut sums: [f64; MAX_CITIES] = std::array::from_fn(|city| one[city] + other[city]);
    for half in [8, 4, 2, 1] {
        for city in 0..half {
            sums[city] = if sums[city] < sums[city + half] {
                sums[city]
            } else {
                sums[city + half]
            };
        }
    }
    sums[0]
}

impl Paths {
    pub fn new(model: &Model, index: usize) -> Self {
        let (lengths, salesman, cities) = (&model.lengths, &model.fleet[index], model.cities.len());
        let arcs = arcs_of(model, index, |from, to| {
            lengths.weigh(
                lengths.travel(from, to) / salesman.speed_factor,
                lengths.priority(from, to),
            )
        });
        let fits = fitting(model, index);
        let open = open_ways(&arcs, |subset| fits[subset]);
        let home = std::array::from_fn(|from| arcs[from.min(cities)][cities]);
        let stays = sums(model.cities.iter().map(|&city| lengths.stay(city as usize)));
        let length = |subset: usize| {
            let travel = if subset == 0 {
                arcs[cities][cities]
            } else {
                least_sum(&open[subset], &home)
            };
            let length = travel
                + if lengths.measure == Measure::Duration {
                    lengths.weigh(stays[subset], 0.0)
                } else {
                    0.0
                };
            let is_in_time =
                salesman.shift[0] + travel + stays[subset] <= lenient(salesman.shift[1]);
            let is_allowed = model.bounds.allows(subset.count_ones() as usize)
                && length <= lenient(salesman.max_length);
            if is_in_time && is_allowed {
                length
            } else {
                f64::INFINITY
            }
        };
        Self {
            lengths: (0..open.len()).map(length).collect(),
            arcs,
        }
    }
}

impl SubsetRoutes for Paths {
    fn lengths(&self) -> &[f64] {
        &self.lengths
    }

    /// Solves that subset again, since the tables of a whole fleet would fill much memory.
    fn nodes(&self, model: &Model, subset: usize) -> Vec<u32> {
        self.order(subset)
            .into_iter()
            .map(|city| model.cities[city])
            .collect()
    }
}

impl Paths {
    /// The cities of the subset's route, by their places in the model's list.
    fn order(&self, subset: usize) -> Vec<usize> {
        let own: Vec<usize> = members(subset).chain([self.arcs.len() - 1]).collect();
        let arcs: Vec<Vec<f64>> = own
            .iter()
            .map(|&from| own.iter().map(|&to| self.arcs[from][to]).collect())
            .collect();
        let open = open_ways(&arcs, |_| true);
        let (mut left, mut next, mut order) = (open.len() - 1, own.len() - 1, Vec::new());
        while let Some(last) = members(left).min_by(|&a, &b| {
            (open[left][a] + arcs[a][next]).total_cmp(&(open[left][b] + arcs[b][next]))
        }) {
            order.insert(0, own[last]);
            (left, next) = (left ^ (1 << last), last);
        }
        order
    }
}
