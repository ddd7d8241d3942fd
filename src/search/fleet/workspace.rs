//! Anneals one subproblem.

use super::cost_evaluator::CostEvaluator;
use super::insertion::Insertion;
use super::map::Map;
use super::routes::Routes;
use super::tuning::{EXCHANGES_PER_STEP, LONG_ROUTE};

use crate::costs::matrix::FORBIDDEN;
use crate::engine::Clock;
use crate::model::Objective;
use crate::population::{Rank, rank_of};
use crate::random::Random;
use crate::search::anneal::squeeze::TimeSlice;
use crate::search::decompose::Subproblem;

/// The steps between two looks at the clock, and two attempts to swap salesmen.
pub(super) const BATCH: usize = 64;

/// How a subproblem is annealed. Temperatures and smoothings are multiples of its unit.
#[derive(Clone, Copy, Default)]
pub(super) struct Annealing {
    pub sweeps: f64,
    /// At the start and at the end.
    pub temperatures: [f64; 2],
    /// None for min-sum.
    pub smoothing: Option<f64>,
    /// Whether a city weighs more each time that it cannot be served.
    pub insists: bool,
    /// A state that beats this is returned in place of the last one.
    pub record: Option<(Objective, Standing)>,
    pub aim: Aim,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Aim {
    #[default]
    Anneal,
    /// Shortens the longest route, or changes nothing.
    Squeeze(TimeSlice),
    /// Anneals, and lets no route grow past the longest.
    Tidy,
}

/// The violations, the unserved cities, and the rank by the objective.
pub(super) type Standing = (usize, usize, Rank);

pub(super) struct Workspace<'a> {
    pub routes: Routes<'a>,
    pub cost: CostEvaluator,
    pub insertion: Insertion,
    pub annealing: Annealing,
    pub random: Random,
    /// A usual arc, as a cost.
    pub unit: f64,
    pub mean_size: usize,
    pub has_minimum: bool,
    /// The sum over the routes.
    pub violations: usize,
    pub unassigned: Vec<u32>,
    /// For each city, how often it could not be served.
    pub failures: Vec<i64>,
    /// In one step: the cities that are out, the unserved among them, and those that did not fit.
    pub removed: Vec<u32>,
    pub tried: Vec<u32>,
    pub left: Vec<u32>,
}

/// Improves the subproblem, and returns the smoothing that it had in ticks.
pub(super) fn improve(
    map: &Map,
    subproblem: &mut Subproblem,
    (annealing, multipliers): (Annealing, &[f32]),
    random: Random,
    clock: &Clock<'_>,
) -> f64 {
    let mut routes = Routes::new(map, &subproblem.sub_routes);
    let unit = unit_of(&routes);
    let smoothing = annealing.smoothing.map(|smoothing| smoothing * unit);
    let cost = CostEvaluator::new(&mut routes, smoothing, multipliers);
    let busy = subproblem
        .sub_routes
        .iter()
        .filter(|route| !route.cities.is_empty())
        .count();
    let mut workspace = Workspace {
        insertion: Insertion::new(&routes),
        routes,
        unit: unit * cost.mean_rate,
        cost,
        annealing,
        random,
        mean_size: map.cities / busy.max(1),
        has_minimum: subproblem
            .sub_routes
            .iter()
            .any(|route| route.limits.min_cities > 0),
        violations: 0,
        unassigned: subproblem
            .unassigned
            .iter()
            .map(|&place| map.site_of_city(place))
            .collect(),
        failures: vec![0; map.cities],
        removed: Vec::new(),
        tried: Vec::new(),
        left: Vec::new(),
    };
    workspace.fill();
    let cities = match annealing.aim {
        Aim::Anneal => workspace.anneal(clock),
        Aim::Squeeze(time_slice) => workspace.squeeze(time_slice, clock),
        Aim::Tidy => {
            workspace.routes.ceiling = workspace.routes.longest();
            workspace.anneal(clock)
        }
    };
    for (route, cities) in subproblem.sub_routes.iter_mut().zip(cities) {
        route.cities = cities;
    }
    smoothing.unwrap_or(0.0)
}

/// In ticks. It follows both how close the cities lie and how far the routes go between them.
fn unit_of(routes: &Routes<'_>) -> f64 {
    let map = routes.map;
    let paces = routes.sub_routes.iter().map(|own| own.limits.pace);
    let pace = paces.min().unwrap_or(1) as f64;
    let cities = || 0..map.cities as u32;
    let mut steps: Vec<u32> = cities()
        .filter(|&city| routes.route_of(city).is_some())
        .map(|city| routes.at(city).step)
        .collect();
    if steps.is_empty() {
        steps.extend(cities().map(|city| map.row(city)[(city as usize + 1) % map.cities] / 8));
    }
    steps.retain(|&step| step < FORBIDDEN);
    let arc = steps.iter().map(|&step| f64::from(step)).sum::<f64>() / steps.len().max(1) as f64;
    let service = cities()
        .map(|city| routes.service(city) as f64)
        .sum::<f64>()
        / map.cities.max(1) as f64;
    let travel = pace
        * if map.spacing > 0.0 {
            (arc * map.spacing).sqrt()
        } else {
            arc
        };
    // Where the cities all but coincide, service alone tells the routes apart.
    travel.max(0.02 * service).max(1.0)
}

impl Workspace<'_> {
    pub fn cities(&self) -> Vec<Vec<u32>> {
        let places = |route: usize| {
            self.routes
                .cities_of(route)
                .map(|city| self.routes.map.places[city as usize])
                .collect()
        };
        (0..self.routes.len()).map(places).collect()
    }

    fn standing(&mut self) -> Standing {
        self.violations = self.cost.violations.iter().sum();
        let lengths = || self.routes.stats.iter().map(|stats| stats.length as u64);
        let rank = self.annealing.record.map_or((0, 0), |(objective, _)| {
            rank_of(objective, lengths().max().unwrap_or(0), lengths().sum())
        });
        (self.violations, self.unassigned.len(), rank)
    }

    /// Returns the cities of each route.
    fn anneal(&mut self, clock: &Clock<'_>) -> Vec<Vec<u32>> {
        let steps = (self.annealing.sweeps * self.routes.map.cities as f64).ceil() as usize;
        let exchanges = EXCHANGES_PER_STEP[usize::from(self.mean_size >= LONG_ROUTE)];
        let per_travel = 1.0 / (self.cost.mean_rate * self.routes.limits(0).pace as f64);
        let first = self.standing();
        let mut best = (first, self.cities());
        let bar = self
            .annealing
            .record
            .map_or((0, 0, (0, 0)), |record| record.1);
        let mut note = |workspace: &mut Self| {
            let now = workspace.standing();
            if now < best.0 && (now < bar || (now.0, now.1) < (best.0.0, best.0.1)) {
                best = (now, workspace.cities());
            }
        };
        let mut temperature = 0.0;
        let mut owed_exchanges = 0.0;
        for step in 0..steps {
            if step % BATCH == 0 {
                if clock.has_run_out() {
                    break;
                }
                temperature = self.unit
                    * crate::search::tour::schedule::fade(
                        self.annealing.temperatures,
                        step as f64 / steps as f64,
                    );
            }
            let threshold = -temperature * (1.0 - self.random.unit()).ln();
            let mut has_changed = self.ruin_and_recreate(threshold);
            owed_exchanges += exchanges;
            while owed_exchanges >= 1.0 {
                owed_exchanges -= 1.0;
                if std::mem::take(&mut has_changed) {
                    note(self);
                }
                has_changed = self.exchange(threshold, (threshold * per_travel) as i64);
            }
            if has_changed || (step % BATCH == 0 && self.swap_salesmen(threshold)) {
                note(self);
            }
        }
        let last = self.standing();
        let is_record = best.0 < bar && best.0 < last;
        if is_record || (best.0.0, best.0.1) < (last.0, last.1) {
            best.1
        } else {
            self.cities()
        }
    }
}
