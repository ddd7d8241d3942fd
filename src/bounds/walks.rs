//! A bound under time windows, by Lagrangian relaxation of "each city is visited once" (Kolen,
//! Rinnooy Kan and Trienekens; Kohl and Madsen). Each city pays a prize for a visit. A walk keeps the
//! windows, and may visit a city again, though not right after the next one.
//!
//! No two routes end at the same city. So the prizes of all cities, less what the best walk to each
//! gains, are a bound. Steps along the averaged subgradient raise it.

use super::sequence::Sequence;
use super::{Effort, distinct};
use crate::model::Objective;
use crate::problem::Problem;

/// Past these it takes more steps than any run has time for.
const MOST_CITIES: usize = 1500;
const MOST_PERIODS: f64 = 500.0;
/// What a thread usually does in a second.
const EXTENSIONS_PER_SECOND: f64 = 2e8;
const MOST_STEPS_PER_CITY: usize = 50;
/// The first and the last step, as shares of a usual arc.
const STEP: [f64; 2] = [0.3, 0.01];
/// The weight of the newest slope in the direction, and in the size by which that is divided.
const AVERAGING: f64 = 0.25;
const SIZE_AVERAGING: f64 = 0.05;
const ROUNDING: f64 = 1e-9;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    cost: f64,
    lead: f64,
}

/// A walk to some city. `parent` is the kept label that it extends, at the city `from`.
#[derive(Clone, Copy)]
struct Label {
    cost: f64,
    from: u32,
    parent: u32,
}

/// The two cheapest walks to a city that come from different cities, and the earlier of their times.
#[derive(Clone, Copy)]
struct Bucket {
    time: f64,
    labels: [Label; 2],
}

const EMPTY: Bucket = Bucket {
    time: f64::INFINITY,
    labels: [Label {
        cost: f64::INFINITY,
        from: NONE,
        parent: NONE,
    }; 2],
};

impl Bucket {
    /// Returns whether the walk is now one of the two.
    #[inline(always)]
    fn offer(&mut self, label: Label) -> bool {
        let [best, second] = &mut self.labels;
        if label.cost < best.cost {
            if label.from != best.from {
                *second = *best;
            }
            *best = label;
        } else if label.cost < second.cost && label.from != best.from {
            *second = label;
        } else {
            return false;
        }
        true
    }
}

struct Walks {
    sequence: Sequence,
    /// For each city the arcs out of it, the one from a start, and the one to an end.
    arcs: Vec<Vec<Arc>>,
    openings: Vec<Arc>,
    closings: Vec<Arc>,
    /// When the first shift begins, and when the last ends.
    day: [f64; 2],
    /// No arc takes less time than a period, so periods can be settled in order.
    period: f64,
    /// Period by period, one for each city.
    buckets: Vec<Bucket>,
    /// The city and the parent of each walk that was extended.
    kept: Vec<[u32; 2]>,
    extensions: usize,
}

/// The bound on the value, or 0 if the windows are of no use for one.
pub(super) fn bound(problem: &Problem, mut effort: Effort, is_enough: &dyn Fn(f64) -> bool) -> f64 {
    let Some(mut walks) = Walks::new(problem) else {
        return 0.0;
    };
    let shares = if problem.objective() == Objective::MinMax {
        problem.salesmen()
    } else {
        1
    };
    let in_unit = |total: f64| total / problem.costs.scale() / shares as f64;
    let mut prizes = Vec::from_iter(walks.openings.iter().map(|arc| arc.cost));
    for arc in walks.arcs.iter().flatten() {
        prizes[arc.to as usize] = prizes[arc.to as usize].min(arc.cost);
    }
    let cities = prizes.len();
    let service: f64 = walks
        .sequence
        .timings
        .iter()
        .map(|own| 2.0 * own.half_service)
        .sum();
    let least_arc = (prizes.iter().sum::<f64>() - service) / cities as f64;
    let (mut best, mut direction, mut sizes) = (0.0_f64, vec![0.0; cities], vec![0.0; cities]);
    for step in 0.. {
        let progress = (effort.spent() / effort.seconds)
            .max(step as f64 / (MOST_STEPS_PER_CITY * cities) as f64);
        if progress >= 0.98 || is_enough(in_unit(best)) {
            break;
        }
        let (value, visits) = walks.relax(&prizes, problem.salesmen());
        effort.count(walks.extensions as f64 / EXTENSIONS_PER_SECOND);
        best = best.max(value);
        let arc = least_arc.max((best - service) / cities as f64);
        let size = arc * STEP[0] * (STEP[1] / STEP[0]).powf(progress);
        for city in 0..cities {
            let slope = 1.0 - f64::from(visits[city]);
            direction[city] += AVERAGING * (slope - direction[city]);
            sizes[city] +=
                SIZE_AVERAGING.max(1.0 / (step + 1) as f64) * (slope * slope - sizes[city]);
            prizes[city] += size * direction[city] / sizes[city].max(1.0).sqrt();
        }
    }
    in_unit(best)
}

impl Walks {
    fn new(problem: &Problem) -> Option<Self> {
        let (cities, costs, scale) = (problem.cities(), &*problem.costs, problem.costs.scale());
        if !problem.model.rules.has_windows() || cities.len() > MOST_CITIES {
            return None;
        }
        let sequence = Sequence::of(problem, cities)?;
        let least = |from: u32, to: u32| (f64::from(costs.get(from, to)) - costs.slack()).max(0.0);
        let arc = |from: usize, to: usize| {
            let cost = least(cities[from], cities[to]);
            let (lead, cost) = (
                sequence.lead([from, to], cost),
                sequence.cost([from, to], cost)?,
            );
            (from != to).then_some(Arc {
                to: to as u32,
                cost,
                lead,
            })
        };
        let arcs_from = |from| Vec::from_iter((0..cities.len()).filter_map(|to| arc(from, to)));
        let arcs = Vec::from_iter((0..cities.len()).map(arcs_from));
        let [openings, closings] = [0, 1].map(|side| {
            let ends = distinct(problem.terminals().iter().map(|ends| ends[side]));
            let arc = |(&city, to): (&u32, u32)| {
                let costs = ends.iter().map(|&end| {
                    if side == 0 {
                        least(end, city)
                    } else {
                        least(city, end)
                    }
                });
                let (cost, timing) = (
                    costs.fold(f64::INFINITY, f64::min),
                    sequence.timings[to as usize],
                );
                let lead = (cost - timing.half_service).max(0.0) + side as f64 * timing.stay;
                Arc { to, cost, lead }
            };
            Vec::from_iter(cities.iter().zip(0..).map(arc))
        });
        let shifts = || problem.fleet().iter().map(|own| own.shift);
        let day = [
            shifts().map(|own| own[0]).fold(f64::INFINITY, f64::min) * scale,
            shifts().map(|own| own[1]).fold(0.0, f64::max) * scale * (1.0 + ROUNDING),
        ];
        let period = arcs
            .iter()
            .flatten()
            .map(|arc| arc.lead)
            .fold(f64::INFINITY, f64::min)
            * (1.0 - ROUNDING);
        let last = sequence
            .timings
            .iter()
            .map(|own| own.latest)
            .fold(day[0], f64::max);
        let periods = (last - day[0]) / period;
        (periods < MOST_PERIODS).then(|| Self {
            buckets: vec![EMPTY; (periods as usize + 2) * cities.len()],
            sequence,
            arcs,
            openings,
            closings,
            day,
            period,
            kept: Vec::new(),
            extensions: 0,
        })
    }

    /// A walk arrives at the arc's city at this time. It goes into no period before `soonest`.
    #[inline(always)]
    fn arrive(&mut self, to: usize, time: f64, soonest: usize, label: Label) {
        let timing = &self.sequence.timings[to];
        let time = time.max(timing.earliest);
        if time <= timing.latest {
            let period = (((time - self.day[0]) / self.period) as usize).max(soonest);
            let bucket = &mut self.buckets[period * self.arcs.len() + to];
            bucket.offer(label);
            bucket.time = bucket.time.min(time);
        }
    }

    /// The bound at these prizes, and how often its walks visit each city.
    fn relax(&mut self, prizes: &[f64], salesmen: usize) -> (f64, Vec<u32>) {
        let cities = prizes.len();
        self.kept.clear();
        self.extensions = self.buckets.len();
        for city in 0..cities {
            let Arc { cost, lead, .. } = self.openings[city];
            self.arrive(
                city,
                self.day[0] + lead,
                0,
                Label {
                    cost,
                    from: NONE,
                    parent: NONE,
                },
            );
        }
        // For each city the cheapest walks of all earlier periods, and the cheapest that ends there.
        let mut earlier = vec![EMPTY; cities];
        let mut ends = vec![(0.0, NONE); cities];
        for index in 0..self.buckets.len() {
            if self.buckets[index].time.is_infinite() {
                continue;
            }
            let (period, city) = (index / cities, index % cities);
            let Bucket { time, labels } = std::mem::replace(&mut self.buckets[index], EMPTY);
            for label in labels {
                let (before, arcs) = (
                    earlier[city].labels[0],
                    std::mem::take(&mut self.arcs[city]),
                );
                if earlier[city].offer(label) {
                    let (cost, parent) = (label.cost - prizes[city], self.kept.len() as u32);
                    self.kept.push([city as u32, label.parent]);
                    // The second best serves only where the best may not go.
                    let useful = match arcs.binary_search_by_key(&before.from, |arc| arc.to) {
                        _ if label.cost < before.cost => &arcs[..],
                        Ok(only) => &arcs[only..=only],
                        Err(_) => &[],
                    };
                    for arc in useful.iter().filter(|arc| arc.to != label.from) {
                        let cost = cost + arc.cost;
                        if cost < earlier[arc.to as usize].labels[1].cost {
                            let next = Label {
                                cost,
                                from: city as u32,
                                parent,
                            };
                            self.arrive(arc.to as usize, time + arc.lead, period + 1, next);
                        }
                    }
                    self.extensions += useful.len();
                    let closing = self.closings[city];
                    if time + closing.lead <= self.day[1] && cost + closing.cost < ends[city].0 {
                        ends[city] = (cost + closing.cost, parent);
                    }
                }
                self.arcs[city] = arcs;
            }
        }
        ends.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut value, mut visits) = (prizes.iter().sum::<f64>(), vec![0; cities]);
        for &(gain, mut label) in ends.iter().take(salesmen) {
            value += gain;
            while let Some(&[city, parent]) = self.kept.get(label as usize) {
                visits[city as usize] += 1;
                label = parent;
            }
        }
        (
            value - ROUNDING * prizes.iter().map(|own| own.abs()).sum::<f64>(),
            visits,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Instance, Options, Stop};
    use std::cell::Cell;

    #[test]
    fn an_effort_that_is_overspent_allows_no_more_steps() {
        let stop = |id: u32| {
            let stop = Stop::new(id.to_string()).at(f64::from(id), 0.0);
            stop.service(5.0).window(0.0, 100.0 + f64::from(id))
        };
        let instance = Instance::from_stops(&Vec::from_iter((0..12).map(stop))).unwrap();
        let problem = Problem::new(instance, &Options::new().salesmen(2)).unwrap();
        let steps = |spent: f64| {
            let (mut effort, steps) = (Effort::repeatable(1.0), Cell::new(0));
            effort.count(spent);
            bound(&problem, effort.rest(), &|_| {
                steps.set(steps.get() + 1);
                false
            });
            steps.get()
        };
        assert!(steps(0.0) > 100);
        assert!(steps(2.0) <= 1);
    }
}
