//! The optimum of a tiny problem, by dynamic programming over subsets of the cities.

mod labels;
mod paths;

use crate::model::{Model, Objective, Salesman};
use rayon::prelude::*;

const MAX_CITIES: usize = 10;
const MAX_SALESMEN: usize = 32;

/// One salesman's best route through a subset.
struct Way {
    length: f64,
    cities: Vec<u32>,
}

pub(super) fn is_tiny(model: &Model) -> bool {
    model.cities.len() <= MAX_CITIES && model.fleet.len() <= MAX_SALESMEN
}

/// The cities of each salesman in an optimal solution. None if there is none.
pub(super) fn exact_routes(model: &Model) -> Option<Vec<Vec<u32>>> {
    let twins: Vec<usize> = (0..model.fleet.len())
        .map(|salesman| first_twin(model, salesman))
        .collect();
    let ways_of = if model.is_constrained() {
        labels::ways
    } else {
        paths::ways
    };
    let tables: Vec<Vec<Option<Way>>> = twins
        .par_iter()
        .enumerate()
        .map(|(salesman, &twin)| {
            if twin == salesman {
                ways_of(model, salesman)
            } else {
                Vec::new()
            }
        })
        .collect();
    let ways: Vec<&[Option<Way>]> = twins.iter().map(|&twin| &tables[twin][..]).collect();
    let may_leave = model.rules.allows_unserved;
    let limit = match model.objective {
        Objective::MinMax => share_out(&ways, f64::MAX, may_leave, f64::max)?.0,
        Objective::MinSum => f64::MAX,
    };
    let (_, subsets) = share_out(&ways, limit, may_leave, |a, b| a + b)?;
    ways.iter()
        .zip(subsets)
        .map(|(ways, subset)| Some(ways[subset].as_ref()?.cities.clone()))
        .collect()
}

/// The first salesman who can do just what this one can.
fn first_twin(model: &Model, salesman: usize) -> usize {
    let traits = |index: usize| {
        let Salesman {
            speed_factor,
            shift,
            max_length,
            ..
        } = model.fleet[index];
        let capacities: Vec<f64> = model
            .rules
            .loads
            .iter()
            .map(|load| load.capacities[index])
            .collect();
        let name = model.rules.has_skills().then_some(index);
        (
            model.terminals[index],
            speed_factor,
            shift,
            max_length,
            capacities,
            name,
        )
    };
    (0..salesman)
        .find(|&other| traits(other) == traits(salesman))
        .unwrap_or(salesman)
}

/// The least combined length with no route above `limit`, and each salesman's subset. Where cities
/// may be left, the most that can be served come first.
fn share_out(
    ways: &[&[Option<Way>]],
    limit: f64,
    may_leave: bool,
    combine: impl Fn(f64, f64) -> f64,
) -> Option<(f64, Vec<usize>)> {
    let subsets = ways[0].len();
    let mut values = vec![f64::INFINITY; subsets];
    values[0] = 0.0;
    let mut choices = vec![vec![0; subsets]; ways.len()];
    for (own, choices) in ways.iter().zip(&mut choices) {
        let before = std::mem::replace(&mut values, vec![f64::INFINITY; subsets]);
        for (taken, way) in own.iter().enumerate() {
            let Some(way) = way.as_ref().filter(|way| way.length <= limit) else {
                continue;
            };
            let mut served = taken;
            while served < subsets {
                let value = combine(before[served ^ taken], way.length);
                if value < values[served] {
                    values[served] = value;
                    choices[served] = taken;
                }
                served = (served + 1) | taken;
            }
        }
    }
    let possible = (if may_leave { 0 } else { subsets - 1 }..subsets)
        .filter(|&served| values[served].is_finite());
    let served = possible.min_by(|&a, &b| {
        b.count_ones()
            .cmp(&a.count_ones())
            .then(values[a].total_cmp(&values[b]))
    })?;
    let mut left = served;
    let take = |choices: &Vec<usize>| {
        let taken = choices[left];
        left ^= taken;
        taken
    };
    let mut shares: Vec<usize> = choices.iter().rev().map(take).collect();
    shares.reverse();
    Some((values[served], shares))
}
