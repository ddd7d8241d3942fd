//! Raises the bound step by step, and now and then proves it.

use super::forest::Forest;
use super::pricing::{add_edges, price_all};
use super::steps::{Shapes, StepHistory};
use super::terms::{LENGTH, LOAD, Price, RESOURCES, Terms, uses};
use crate::bounds::Effort;

/// What a thread usually does in a second: pairs of cities in a pricing, and cities in a step.
pub const PAIRS_PER_SECOND: f64 = 1.5e8;
const CITIES_PER_SECOND: f64 = 6e6;

/// The first and the last step, as shares of a gap.
const STEP: [f64; 2] = [0.2, 0.006];
/// How far cities, clusters and rings go.
const DEGREE_REACH: [f32; 3] = [1.0, 0.5, 0.0];
const POTENTIAL_REACH: [f32; 3] = [0.3, 0.3, 0.5];
/// Over too few edges a potential can rise without end.
const HIGHEST_POTENTIAL: [f64; RESOURCES] = [3.0, 1e30];
const START_REACH: f64 = 0.3;
/// More steps than these gain next to nothing.
const MOST_STEPS_PER_CITY: usize = 100;
/// Between two pricings lie at least this many steps, which take this many times as long as one.
const LEAST_STEPS: usize = 10;
const STEPS_PER_PRICING: f64 = 1.5;
/// The share of the way to the last forest's own value that the longest length goes in a step.
const FOLLOWING: f64 = 0.3;
/// The share of all the sums that is given up for their rounding.
const ROUNDING: f64 = 1e-11;

pub struct Ascent<'a, C> {
    terms: &'a Terms<C>,
    prices: Vec<Price>,
    forest: Forest,
    limits: [f64; RESOURCES],
    /// The best that is proved.
    pub bound: f64,
}

impl<'a, C: Fn(usize, usize) -> f64 + Sync> Ascent<'a, C> {
    /// `near` has pairs of near cities, and `bound` is known already.
    pub fn new(terms: &'a Terms<C>, near: impl Iterator<Item = [u32; 2]>, bound: f64) -> Self {
        let chain = (1..terms.cities as u32).map(|city| [city - 1, city]);
        let mut edges = Vec::new();
        add_edges(terms, &mut edges, near.chain(chain));
        let price = |node: usize| Price {
            degree: [-terms.services[node]; 2],
            half_load: terms.resources[LOAD]
                .as_ref()
                .map_or(0.0, |load| load.used[node][0]),
            ..Price::default()
        };
        let mut ascent = Self {
            terms,
            prices: (0..terms.nodes).map(price).collect(),
            forest: Forest::new(terms, edges),
            limits: terms
                .resources
                .each_ref()
                .map(|own| own.as_ref().map_or(1.0, |own| own.limit)),
            bound,
        };
        if terms.is_min_max {
            ascent.limits[LENGTH] = bound.max(1.0);
        }
        (0..RESOURCES).for_each(|resource| {
            terms.set_limit(&mut ascent.prices, resource, ascent.limits[resource])
        });
        ascent
    }

    /// Climbs until the time is up, more steps are of no use, or `is_enough` says so of the bound.
    pub fn climb(
        &mut self,
        mut effort: Effort,
        is_enough: &(dyn Fn(f64) -> bool + Sync),
    ) -> Option<()> {
        let (terms, seconds, cities) = (self.terms, effort.seconds, self.terms.cities as f64);
        let step_seconds =
            cities / CITIES_PER_SECOND + 2.0 * cities * terms.teams.len() as f64 / PAIRS_PER_SECOND;
        let prove = |ascent: &mut Self, effort: &mut Effort| {
            let (before, known) = (effort.spent(), ascent.bound);
            ascent.prove(effort.lanes(), &|| {
                effort.spent() < seconds && !is_enough(known)
            })?;
            effort.count(
                cities * cities / 2.0 / effort.lanes() as f64 / PAIRS_PER_SECOND
                    + 8.0 * step_seconds,
            );
            Some(effort.spent() - before)
        };
        let mut pricing = prove(self, &mut effort)?;
        self.forest.solve(terms, &self.prices);
        let shapes = Shapes::new(&self.forest.merges, &terms.depths);
        let mut strides = [DEGREE_REACH, DEGREE_REACH, POTENTIAL_REACH, POTENTIAL_REACH]
            .map(|reach| StepHistory::new(&shapes, reach));
        let (first, most) = (effort.spent(), (MOST_STEPS_PER_CITY * terms.cities) as f64);
        let (mut priced_at, mut priced_after) = (first, 0);
        for count in 1.. {
            // A pricing may take longer than the one before, and the last must not be cut short.
            let progress = ((effort.spent() - first)
                / (0.98 * seconds - first - 1.5 * pricing).max(1e-9))
            .max(count as f64 / most);
            let is_due = count >= priced_after + LEAST_STEPS
                && effort.spent() - priced_at >= STEPS_PER_PRICING * pricing
                && effort.spent() + 3.0 * pricing < seconds;
            if is_enough(self.bound) {
                return None;
            } else if progress >= 1.0 {
                break;
            } else if is_due {
                pricing = prove(self, &mut effort)?;
                (priced_at, priced_after) = (effort.spent(), count);
            }
            self.step(
                &shapes,
                &mut strides,
                STEP[0] * (STEP[1] / STEP[0]).powf(progress),
            );
            effort.count(step_seconds);
        }
        prove(self, &mut effort).map(drop)
    }

    /// Finds the cheapest forest. Under min-max, returns how much its value exceeds what the
    /// salesmen can do within the longest length, and the length at which that forest would not.
    fn solve(&mut self) -> (f64, f64) {
        let value = self.forest.solve(self.terms, &self.prices);
        if !self.terms.is_min_max {
            return (value, 0.0);
        }
        let (salesmen, [up, down]) = (self.terms.salesmen() as f64, self.terms.shares());
        let rises = self.forest.arcs.iter().map(|arc| {
            self.prices[arc.to].potential[LENGTH] - self.prices[arc.from].potential[LENGTH]
        });
        let flow: f64 = rises.map(|rise| (rise * up).max(-rise * down)).sum();
        let excess = value - salesmen * self.limits[LENGTH];
        (excess, self.limits[LENGTH] + excess / (salesmen + flow))
    }

    fn set_longest(&mut self, length: f64) {
        if self.terms.is_min_max {
            self.limits[LENGTH] = length.max(self.bound).max(1.0);
            self.terms
                .set_limit(&mut self.prices, LENGTH, self.limits[LENGTH]);
        }
    }

    fn prove(&mut self, lanes: usize, may_go_on: &(dyn Fn() -> bool + Sync)) -> Option<()> {
        let settling_rounds = if self.terms.is_min_max { 2 } else { 0 };
        for _ in 0..settling_rounds {
            let (_, even) = self.solve();
            self.set_longest(even);
        }
        let (value, _) = self.solve();
        let size = |price: &Price| {
            let flows =
                (0..RESOURCES).map(|resource| price.potential[resource] * self.limits[resource]);
            price.degree[0].abs() + price.degree[1].abs() + flows.sum::<f64>()
        };
        let teams = self.terms.teams.iter();
        let idle =
            teams.map(|team| (self.terms.cost)(team.ends[0], team.ends[1]) * team.count as f64);
        let arcs = self.forest.arcs.iter().map(|arc| arc.cost);
        let sums: f64 = self.prices.iter().map(size).chain(arcs).chain(idle).sum();
        let value = value
            - ROUNDING * sums
            - price_all(self.terms, &self.prices, &mut self.forest, lanes, may_go_on)?;
        // A shorter longest length makes no forest cheaper, and leaves the salesmen that much less.
        let longest = self.limits[LENGTH] + value.min(0.0) / self.terms.salesmen() as f64;
        self.bound = self.bound.max(if self.terms.is_min_max {
            longest
        } else {
            value
        });
        Some(())
    }

    fn step(&mut self, shapes: &Shapes, strides: &mut [StepHistory; 2 + RESOURCES], size: f64) {
        let terms = self.terms;
        let (_, even) = self.solve();
        let mut degrees = vec![[-1.0; 2]; terms.cities];
        degrees.resize(terms.nodes, [0.0; 2]);
        self.forest
            .leaving
            .iter()
            .for_each(|&(start, count)| degrees[start][0] -= count as f64);
        let mut flows = vec![[0.0; RESOURCES]; terms.nodes];
        for arc in &self.forest.arcs {
            degrees[arc.from][0] += 1.0;
            degrees[arc.to][1] += 1.0;
            let (from, to) = (&self.prices[arc.from], &self.prices[arc.to]);
            for (resource, used) in uses(from, to, arc.cost)
                .into_iter()
                .enumerate()
                .filter(|&(resource, _)| terms.resources[resource].is_some())
            {
                let rises = (from.potential[resource], terms.depths[arc.from])
                    < (to.potential[resource], terms.depths[arc.to]);
                let (low, high, room) = if rises {
                    (arc.from, arc.to, from.room[resource][0])
                } else {
                    (arc.to, arc.from, to.room[resource][1])
                };
                flows[high][resource] += used - room;
                flows[low][resource] += room;
            }
        }

        let cities = &mut self.prices[..terms.cities];
        let (for_degrees, for_potentials) = strides.split_at_mut(2);
        for (side, stride) in for_degrees
            .iter_mut()
            .enumerate()
            .take(if terms.is_symmetric { 1 } else { 2 })
        {
            let slopes = degrees.iter().map(|own| {
                if terms.is_symmetric {
                    own[0] + own[1]
                } else {
                    own[side]
                }
            });
            for (price, &step) in cities
                .iter_mut()
                .zip(stride.step(shapes, slopes, size as f32))
            {
                price.degree[side] += f64::from(step);
                price.degree[1] = price.degree[usize::from(!terms.is_symmetric)];
            }
        }
        for (resource, stride) in for_potentials
            .iter_mut()
            .enumerate()
            .filter(|&(resource, _)| terms.resources[resource].is_some())
        {
            // In this unit a step of a potential changes an arc's price as much as one of a degree.
            let unit = 1.0 / (terms.shares()[0] * self.limits[resource]);
            let steps = stride.step(
                shapes,
                flows.iter().map(|own| own[resource] * unit),
                size as f32,
            );
            for (price, &step) in cities.iter_mut().zip(steps) {
                price.potential[resource] = (price.potential[resource] + f64::from(step) * unit)
                    .clamp(0.0, HIGHEST_POTENTIAL[resource]);
            }
        }
        for (price, degree) in self.prices.iter_mut().zip(degrees).skip(terms.cities) {
            price.degree[0] +=
                size * START_REACH * shapes.ring_width() * degree[0].clamp(-2.0, 2.0);
        }
        self.set_longest(self.limits[LENGTH] + FOLLOWING * (even - self.limits[LENGTH]));
    }
}
