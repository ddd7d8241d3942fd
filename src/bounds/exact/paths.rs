//! One salesman's shortest way through each subset, where only the arcs count (Held and Karp).

use super::{MAX_CITIES, Way};
use crate::model::Model;

pub(super) fn ways(model: &Model, salesman: usize) -> Vec<Option<Way>> {
    let cities = &model.cities;
    let [start, end] = model.terminals[salesman];
    let arc = |from: u32, to: u32| model.lengths.arc(from as usize, to as usize);
    let between: Vec<Vec<f64>> = cities
        .iter()
        .map(|&a| cities.iter().map(|&b| arc(a, b)).collect())
        .collect();
    let members = |subset: usize| (0..cities.len()).filter(move |city| subset >> city & 1 == 1);
    let shorter = |a: (f64, usize), b: (f64, usize)| if b.0 < a.0 { b } else { a };
    // For each subset and last city, the length so far and the city before.
    let mut open = vec![[(f64::INFINITY, 0); MAX_CITIES]; 1 << cities.len()];
    for subset in 0..open.len() {
        for last in members(subset) {
            let rest = subset ^ (1 << last);
            let ways =
                members(rest).map(|before| (open[rest][before].0 + between[before][last], before));
            open[subset][last] = ways
                .reduce(shorter)
                .unwrap_or_else(|| (arc(start, cities[last]), 0));
        }
    }
    let close = |mut subset: usize| {
        let ways =
            members(subset).map(|last| (open[subset][last].0 + arc(cities[last], end), last));
        let (length, mut city) = ways.reduce(shorter).unwrap_or_else(|| (arc(start, end), 0));
        let mut route = Vec::new();
        while subset != 0 && length.is_finite() {
            route.insert(0, cities[city]);
            (subset, city) = (subset ^ (1 << city), open[subset][city].1);
        }
        length.is_finite().then_some(Way {
            length,
            cities: route,
        })
    };
    let allowed = |subset: usize| model.bounds.allows(subset.count_ones() as usize);
    (0..open.len())
        .map(|subset| allowed(subset).then(|| close(subset))?)
        .collect()
}
