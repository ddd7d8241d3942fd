//! Gives each salesman a sector round the depot. He goes out through one half of it and comes back
//! through the other, so that no part of his way is spent on travel alone.

use super::greedy_tour::Greedy;
use crate::operators::routes::network::Network;
use crate::operators::tuning::{
    CELL_DEPTH, DEPTH_WEIGHT, SECTOR_BISECTIONS, TOUR_PER_NEAR_EDGE, WIDE_GAP,
};
use crate::population::ChromosomeMut;
use crate::random::Random;
use rayon::prelude::*;
use std::f32::consts::TAU;

#[derive(Clone, Copy)]
struct PolarCity {
    city: u32,
    bearing: f32,
    /// The way there and back, and what the city adds to a route that is near it anyway.
    trip: f32,
    work: f32,
}

/// How many of the first of some cities a salesman has room for.
pub(crate) type Admitted<'a> = &'a dyn Fn(usize, &mut dyn Iterator<Item = u32>) -> usize;

/// The cities in the order of their direction from the depot.
pub struct PolarOrder {
    spokes: Vec<PolarCity>,
    /// Whether they begin after a gap that no sector should span.
    has_gap: bool,
}

impl PolarOrder {
    /// None where sectors make no sense.
    pub fn of(network: &Network) -> Option<Self> {
        if network.salesmen() == 1 || !network.has_one_depot {
            return None;
        }
        let map = network.problem.instance().map()?;
        let point = |node: u32| map[network.place(node) as usize];
        let [x, y] = point(network.start(0));
        let bearing = |city: u32| (point(city)[1] - y).atan2(point(city)[0] - x) as f32;
        let cities = (0..network.cities() as u32).into_par_iter();
        let mut bearings: Vec<(f32, u32)> = cities.map(|city| (bearing(city), city)).collect();
        bearings.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let gap = |index: usize| {
            let before = bearings[index.checked_sub(1).unwrap_or(bearings.len() - 1)];
            (bearings[index].0 - before.0).rem_euclid(TAU)
        };
        let (widest, first) = (0..bearings.len())
            .map(|index| (gap(index), index))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        bearings.rotate_left(first);
        let spoke = |&(bearing, city): &(f32, u32)| {
            let near = network
                .after(city)
                .iter()
                .take(2)
                .map(|other| other.cost as f32);
            let travel = &network.travel;
            PolarCity {
                city,
                bearing,
                trip: (travel.between(network.start(0), city)
                    + travel.between(city, network.end(0))) as f32,
                work: near.sum::<f32>() / 2.0 * TOUR_PER_NEAR_EDGE as f32
                    + travel.service(city) as f32,
            }
        };
        Some(Self {
            spokes: bearings.par_iter().map(spoke).collect(),
            has_gap: widest > WIDE_GAP,
        })
    }

    /// Writes the network's nodes, not their places. Under min-max the sectors promise routes of
    /// equal length, and otherwise they have equal numbers of cities.
    pub fn share(
        &self,
        network: &Network,
        greedy: &mut Greedy<'_>,
        admitted: Option<Admitted<'_>>,
        random: &mut Random,
        child: &mut ChromosomeMut<'_>,
    ) {
        let mut spokes = self.spokes.clone();
        if !self.has_gap {
            spokes.rotate_left(random.below(self.spokes.len()));
        }
        child.share_evenly();
        if network.problem.is_balanced() || admitted.is_some() {
            balance(network, &spokes, admitted, child.counts);
        }
        let mut first = 0;
        for &count in child.counts.iter() {
            let middle = first + count as usize / 2;
            let end = first + count as usize;
            for (half, is_homeward) in [(first..middle, false), (middle..end, true)] {
                pass_through(
                    &mut spokes[half.clone()],
                    is_homeward,
                    greedy,
                    random,
                    &mut child.genes[half],
                );
            }
            first = end;
        }
    }
}

/// Orders the cities of half a sector. A greedy path through a thin one would skip cities and jump
/// back for them, so it is made in cells that are about as deep as they are wide.
fn pass_through(
    spokes: &mut [PolarCity],
    is_homeward: bool,
    greedy: &mut Greedy<'_>,
    random: &mut Random,
    cities: &mut [u32],
) {
    let Some((first, last)) = spokes.first().zip(spokes.last()) else {
        return;
    };
    let depth = CELL_DEPTH as f32 * (last.bearing - first.bearing).rem_euclid(TAU);
    spokes.sort_unstable_by(|a, b| b.trip.total_cmp(&a.trip));
    let mut first = 0;
    while let Some(far) = spokes.get(first) {
        let count = spokes[first..].partition_point(|spoke| spoke.trip >= far.trip * (1.0 - depth));
        let cell = &spokes[first..][..count];
        let near = cell[count - 1];
        let (written, ends) = match is_homeward {
            true => (first, [far.city, near.city]),
            false => (spokes.len() - first - count, [near.city, far.city]),
        };
        let cities = &mut cities[written..][..count];
        cities
            .iter_mut()
            .zip(cell)
            .for_each(|(city, spoke)| *city = spoke.city);
        cities.sort_unstable();
        greedy.path(cities, ends, random);
        first += count;
    }
}

/// Finds the least length at which the sectors hold all cities, and sets their counts.
fn balance(
    network: &Network,
    spokes: &[PolarCity],
    admitted: Option<Admitted<'_>>,
    counts: &mut [u32],
) {
    let (bounds, last) = (network.problem.bounds(), counts.len() - 1);
    let mut fill = |limit: f64| {
        let mut rest = spokes;
        let mut fits = true;
        for (others, count) in counts.iter_mut().rev().enumerate().rev() {
            let mut places = rest.iter().map(|spoke| network.place(spoke.city));
            let most = admitted.map_or(rest.len(), |admitted| admitted(last - others, &mut places));
            let room = within(&rest[..most], limit);
            let least = rest
                .len()
                .saturating_sub(others.saturating_mul(bounds.max))
                .max(bounds.min);
            let taken = room
                .min(bounds.max)
                .min(rest.len() - others * bounds.min)
                .max(least);
            fits &= taken <= room;
            rest = &rest[taken..];
            *count = taken as u32;
        }
        fits
    };
    let work: f64 = spokes.iter().map(|spoke| f64::from(spoke.work)).sum();
    let farthest = spokes
        .iter()
        .map(|spoke| f64::from(spoke.trip))
        .fold(0.0, f64::max);
    let mut low = farthest.max(work / network.salesmen() as f64);
    let mut high = 2.0 * low + farthest;
    if admitted.is_some() {
        high = 2.0 * (work + farthest);
        if !fill(high) || !network.problem.is_balanced() {
            return;
        }
    }
    for _ in 0..SECTOR_BISECTIONS + SECTOR_BISECTIONS / 2 * usize::from(admitted.is_some()) {
        let middle = if high > 4.0 * low {
            (low * high).sqrt()
        } else {
            (low + high) / 2.0
        };
        if fill(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    fill(high);
}

/// How many of the first spokes make a route no longer than `limit`. Past its nearest city, a thin
/// sector costs the way out and back, a wide one the work, and one between them about the root of
/// the sum of their squares.
fn within(spokes: &[PolarCity], limit: f64) -> usize {
    let mut nearest = f64::MAX;
    let mut farthest: f64 = 0.0;
    let mut work = 0.0;
    let fits = |spoke: &&PolarCity| {
        nearest = nearest.min(spoke.trip.into());
        farthest = farthest.max(spoke.trip.into());
        work += f64::from(spoke.work);
        nearest + (DEPTH_WEIGHT * (farthest - nearest).powi(2) + work * work).sqrt() <= limit
    };
    spokes.iter().take_while(fits).count()
}
