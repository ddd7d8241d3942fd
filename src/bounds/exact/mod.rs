//! The optimum of a tiny problem, by dynamic programming over subsets of the cities.

mod labels;
mod paths;
mod sequences;
mod shares;

use crate::model::rules::{Rule, lenient};
use crate::model::{Model, Objective};
use rayon::prelude::*;
use shares::share_out;

const MAX_CITIES: usize = 16;
const MAX_SALESMEN: usize = 32;
/// Past this size, constraints may leave too many ways to compare, and the solver then gives up.
const SURE_CITIES: usize = 10;
/// The steps that all kinds of salesman together may then take.
const MOST_STEPS: usize = 60_000_000;

/// One salesman's best route through each subset.
trait SubsetRoutes: Send + Sync {
    /// Infinite where he has none. Under that objective they are costs.
    fn lengths(&self) -> &[f64];
    /// Its nodes between the start and the end.
    fn nodes(&self, model: &Model, subset: usize) -> Vec<u32>;
}

pub(crate) struct Exact<'a> {
    model: &'a Model,
    kinds: Vec<Box<dyn SubsetRoutes>>,
    /// For each salesman.
    kind_of: Vec<usize>,
}

/// Whether the solver knows a rule. It leaves a problem with any other to the search.
fn takes(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        // In `fitting`.
        RouteSize | Skills | Capacity => true,
        // In the routes through each subset.
        ForbiddenArcs | TimeWindows | MaxLength | Speeds | FreeStart => true,
        // In `share_out`.
        OptionalStops | Priorities | Prizes => true,
        // `sequences.rs` holds every route against the check.
        SeveralWindows | Breaks | Setups | Releases | Positions | Pickups | Pairs | Reloads
        | Costs | TravelLimits | Profiles => true,
    }
}

fn members(mut subset: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (subset != 0).then(|| subset.trailing_zeros() as usize)?;
        subset &= subset - 1;
        Some(lowest)
    })
}

impl<'a> Exact<'a> {
    /// None if the problem is too large.
    pub fn new(model: &'a Model) -> Option<Self> {
        let is_tiny = model.cities.len() <= MAX_CITIES && model.fleet.len() <= MAX_SALESMEN;
        if !is_tiny || !model.binding_rules().all(takes) {
            return None;
        }
        let (firsts, kind_of) = model.kinds_of_salesmen();
        let is_rich = model.is_rich();
        if is_rich && !sequences::are_few(model, &firsts) {
            return None;
        }
        let steps = if model.cities.len() <= SURE_CITIES {
            usize::MAX
        } else {
            MOST_STEPS / firsts.len()
        };
        let ways = |&salesman: &usize| -> Option<Box<dyn SubsetRoutes>> {
            Some(match model.rules.has_windows() {
                _ if is_rich => Box::new(sequences::Sequences::new(model, salesman)),
                true => Box::new(labels::Labels::new(model, salesman, steps)?),
                false => Box::new(paths::Paths::new(model, salesman)),
            })
        };
        Some(Self {
            model,
            kinds: firsts.par_iter().map(ways).collect::<Option<_>>()?,
            kind_of,
        })
    }

    /// What counts, in its order, if these cities are served at this value. None if more must be.
    fn standing(&self, served: usize, value: f64) -> Option<[f64; 3]> {
        let model = self.model;
        let left = members(!served & ((1 << model.cities.len()) - 1))
            .map(|city| model.cities[city] as usize);
        let [priority, cities, prizes] = left.fold([0.0; 3], |[priority, cities, prizes], city| {
            [
                priority + model.priority(city),
                cities + f64::from(!model.is_optional(city)),
                prizes + model.prize(city),
            ]
        });
        (cities == 0.0 || model.rules.allows_unserved).then_some([priority, cities, value + prizes])
    }

    fn shares(
        &self,
        limit: f64,
        combine: impl Fn(f64, f64) -> f64 + Sync,
    ) -> Option<(f64, Vec<usize>)> {
        let within = |ways: &dyn SubsetRoutes| {
            ways.lengths()
                .iter()
                .map(|&length| {
                    if length <= limit {
                        length
                    } else {
                        f64::INFINITY
                    }
                })
                .collect()
        };
        let may_leave = self.model.rules.allows_unserved || self.model.has(Rule::Prizes);
        share_out(
            self.kinds.iter().map(|ways| within(&**ways)).collect(),
            &self.kind_of,
            may_leave.then_some(&|served, value| self.standing(served, value)),
            combine,
        )
    }

    /// The cities of each salesman in the least total with no route above `limit`.
    pub fn least_total(&self, limit: f64) -> Option<Vec<Vec<u32>>> {
        let route = |(&kind, subset): (&usize, usize)| self.kinds[kind].nodes(self.model, subset);
        Some(
            self.kind_of
                .iter()
                .zip(self.shares(limit, |a, b| a + b)?.1)
                .map(route)
                .collect(),
        )
    }

    /// Those of an optimal solution. None if there is none.
    pub fn optimum(&self) -> Option<Vec<Vec<u32>>> {
        self.least_total(match self.model.objective {
            Objective::MinMax => self.shares(f64::MAX, |a, b| if a < b { b } else { a })?.0,
            Objective::MinSum | Objective::Cost => f64::MAX,
        })
    }
}

/// For each subset, whether its size, its skills and its loads suit the salesman. A subset that is
/// only too small counts, since it may grow.
fn fitting(model: &Model, index: usize) -> Vec<bool> {
    let nodes = || model.cities.iter().map(|&city| city as usize);
    let barred: usize = nodes()
        .enumerate()
        .map(|(city, node)| {
            usize::from(model.rules.lacking(&model.fleet[index], node).is_some()) << city
        })
        .sum();
    let mut fits: Vec<bool> = (0..1usize << model.cities.len())
        .map(|subset| subset & barred == 0 && subset.count_ones() as usize <= model.bounds.max)
        .collect();
    for (load, &capacity) in model.rules.loads.iter().zip(&model.fleet[index].capacities) {
        let most = lenient(capacity);
        fits.iter_mut()
            .zip(sums(nodes().map(|node| load.demands[node])))
            .for_each(|(fits, sum)| *fits &= sum <= most);
    }
    fits
}

/// For each subset.
fn sums(amounts: impl Iterator<Item = f64>) -> Vec<f64> {
    amounts.fold(vec![0.0], |sums, amount| {
        sums.iter()
            .copied()
            .chain(sums.iter().map(|sum| sum + amount))
            .collect()
    })
}

/// The arcs between the cities, with one more row from the salesman's start and one more column to
/// his end.
fn arcs_of(model: &Model, salesman: usize, arc: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let nodes = |end: u32| {
        model
            .cities
            .iter()
            .copied()
            .chain([end])
            .map(|node| node as usize)
    };
    let [start, end] = model.terminals[salesman];
    nodes(start)
        .map(|from| nodes(end).map(|to| arc(from, to)).collect())
        .collect()
}
