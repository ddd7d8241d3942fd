//! How many members of a population use each edge, and what a change does to its entropy.

use super::lone_sides;
use crate::operators::routes::network::Network;
use crate::population::{Chromosome, Population};
use crate::simd::filled_large;
use rayon::prelude::*;
use smallvec::SmallVec;
use std::sync::{Mutex, PoisonError};

/// The members whose changes are held at one time for each thread, and the cities in those.
const BATCH_PER_THREAD: usize = 8;
const BATCH_CITIES: usize = 1 << 20;

/// An edge as its lower node, which owns it, and a name for its other end and its direction.
#[derive(Clone, Copy)]
struct Key {
    owner: u32,
    other: u32,
}

/// How many members use an edge of a known owner.
#[derive(Clone, Copy)]
struct Count {
    other: u32,
    uses: u32,
}

/// Edges, and how many more members use each.
type Changes = Vec<(Key, i32)>;

pub struct EdgeCounts {
    /// For each city, the edges that it owns with their counts.
    lists: Vec<SmallVec<[Count; 3]>>,
    /// `(c + 1)·ln(c + 1) - c·ln c`: what one more use of an edge with count `c` costs in entropy.
    losses: Vec<f64>,
    /// One for each thread.
    changes: Vec<Mutex<Changes>>,
}

impl EdgeCounts {
    pub fn of(network: &Network, population: &Population) -> Self {
        let spread = |count: usize| count as f64 * (count.max(1) as f64).ln();
        let size = population.len();
        let mut counts = Self {
            lists: filled_large(SmallVec::new(), network.cities()),
            losses: (0..=size)
                .map(|count| spread(count + 1) - spread(count))
                .collect(),
            changes: (0..rayon::current_num_threads())
                .map(|_| Mutex::default())
                .collect(),
        };
        // As if all were copies of the first, which leaves only their differences to count.
        for_each_city(network, population.get(0), |city, sides| {
            for key in (0..2).filter_map(|side| owned(network, city, sides, side)) {
                add(
                    &mut counts.lists[key.owner as usize],
                    key.other,
                    size as i32,
                );
            }
        });
        counts.replace(network, |_| population.get(0), population);
        counts
    }

    /// Replaces the edges of each member by those of the child in its place.
    pub fn follow(&mut self, network: &Network, members: &Population, children: &Population) {
        self.replace(network, |index| members.get(index), children);
    }

    fn replace<'a>(
        &mut self,
        network: &Network,
        old: impl Fn(usize) -> Chromosome<'a> + Sync,
        new: &Population,
    ) {
        let threads = self.changes.len();
        let batch = (BATCH_CITIES / network.cities()).clamp(1, BATCH_PER_THREAD) * threads;
        for first in (0..new.len()).step_by(batch) {
            let indices = (first..new.len().min(first + batch)).into_par_iter();
            indices
                .filter(|&index| old(index) != new.get(index))
                .for_each(|index| {
                    let changes =
                        &self.changes[rayon::current_thread_index().unwrap_or(0) % threads];
                    let mut changes = changes.lock().unwrap_or_else(PoisonError::into_inner);
                    compare(network, old(index), new.get(index), &mut changes);
                });
            let mut changes: Vec<_> = (self.changes.iter_mut())
                .map(|changes| changes.get_mut().unwrap_or_else(PoisonError::into_inner))
                .collect();
            let share = self.lists.len().div_ceil(threads);
            self.lists
                .par_chunks_mut(share)
                .enumerate()
                .for_each(|(part, lists)| {
                    for &(Key { owner, other }, uses) in
                        changes.iter().flat_map(|changes| changes.iter())
                    {
                        if let Some(list) =
                            lists.get_mut((owner as usize).wrapping_sub(part * share))
                        {
                            add(list, other, uses);
                        }
                    }
                });
            changes.iter_mut().for_each(|changes| changes.clear());
        }
    }

    /// An edge between two terminals has no owner, and is not counted.
    #[inline]
    fn count(&self, network: &Network, [from, to]: [u32; 2]) -> usize {
        let Key { owner, other } = key_of(network, [network.site(from), network.site(to)]);
        let list = self.lists.get(owner as usize).map_or(&[][..], |list| list);
        list.iter()
            .find(|entry| entry.other == other)
            .map_or(0, |entry| entry.uses as usize)
    }

    /// The entropy, times the size of the population, that one member's change would cost.
    #[inline]
    pub fn loss(
        &self,
        network: &Network,
        removed: impl Iterator<Item = [u32; 2]>,
        added: impl Iterator<Item = [u32; 2]>,
    ) -> f64 {
        let at = |count: usize| self.losses[count.min(self.losses.len() - 1)];
        let lost: f64 = added.map(|edge| at(self.count(network, edge))).sum();
        lost - removed
            .map(|edge| at(self.count(network, edge).saturating_sub(1)))
            .sum::<f64>()
    }
}

fn compare(network: &Network, old: Chromosome<'_>, new: Chromosome<'_>, changes: &mut Changes) {
    let mut old_sides = filled_large([0; 2], network.problem.node_limit());
    for_each_city(network, old, |city, sides| old_sides[city as usize] = sides);
    for_each_city(network, new, |city, sides| {
        let both = [old_sides[city as usize], sides];
        let Some(is_lone) = lone_sides(both, network.is_symmetric) else {
            return;
        };
        for (member, uses) in [(0, -1), (1, 1)] {
            let lone = (0..2).filter(|&side| is_lone[member][side]);
            let keys = lone.filter_map(|side| owned(network, city, both[member], side));
            changes.extend(keys.map(|key| (key, uses)));
        }
    });
}

/// Gives each city's place, with the places before and after it.
#[inline(always)]
fn for_each_city(network: &Network, member: Chromosome<'_>, mut visit: impl FnMut(u32, [u32; 2])) {
    for (route, &[start, end]) in member.routes().zip(network.problem.terminals()) {
        let mut previous = start;
        for (index, &city) in route.iter().enumerate() {
            visit(
                city,
                [previous, route.get(index + 1).copied().unwrap_or(end)],
            );
            previous = city;
        }
    }
}

/// The edge on one side of a city, if the city owns it. All are given as places.
fn owned(network: &Network, city: u32, sides: [u32; 2], side: usize) -> Option<Key> {
    let city = network.node_at(city);
    let other = network.node_at(sides[side]);
    (city < other).then(|| {
        key_of(
            network,
            if side == 0 {
                [other, city]
            } else {
                [city, other]
            },
        )
    })
}

#[inline(always)]
fn key_of(network: &Network, [from, to]: [u32; 2]) -> Key {
    Key {
        owner: from.min(to),
        other: 2 * from.max(to) + u32::from(!network.is_symmetric && from > to),
    }
}

fn add(list: &mut SmallVec<[Count; 3]>, other: u32, uses: i32) {
    match list.iter().position(|entry| entry.other == other) {
        Some(index) if list[index].uses as i32 + uses == 0 => drop(list.swap_remove(index)),
        Some(index) => list[index].uses = list[index].uses.wrapping_add_signed(uses),
        None => list.push(Count {
            other,
            uses: uses as u32,
        }),
    }
}
