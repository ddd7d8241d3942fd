//! Packs a few items into a few bins that have hardly any room to spare, by Korf's bin completion.
//!
//! The bins are filled one by one, and may together waste only what is spare. So each must be
//! nearly full, and the few sets of items that make it so are found by meeting in the middle.

use crate::random::Random;

/// A set of items is a bit mask.
pub(crate) const MOST_ITEMS: usize = 40;
/// The completions of one bin that are tried, the cheapest first.
const MOST_COMPLETIONS: usize = 48;

pub(crate) struct Packing<'a> {
    /// For each item and each bin, its amount or its room in each kind.
    pub amounts: &'a [Vec<i64>],
    pub rooms: &'a [Vec<i64>],
    /// For each bin, the price of each item. It is infinite where the item may not go.
    pub prices: &'a [Vec<f64>],
    /// For each bin, the fewest items.
    pub fewest: &'a [usize],
    /// The sets that may still be looked at.
    pub budget: i64,
}

/// The subsets of some items that fit into a bin.
struct Subsets {
    sets: Vec<u64>,
    /// Set by set, its amount of each kind.
    sums: Vec<i64>,
    kinds: usize,
}

fn members(set: u64) -> impl Iterator<Item = usize> + Clone {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

impl Subsets {
    fn sum(&self, index: usize) -> &[i64] {
        &self.sums[index * self.kinds..][..self.kinds]
    }
}

impl Packing<'_> {
    /// The items of each bin, if a packing is found within the budget.
    pub fn solve(&mut self, random: &mut Random) -> Option<Vec<u64>> {
        self.complete(0, (1 << self.amounts.len()) - 1, random)
    }

    fn sum(&self, set: u64, kind: usize) -> i64 {
        members(set).map(|item| self.amounts[item][kind]).sum()
    }

    fn allowed(&self, bin: usize, set: u64) -> u64 {
        let allowed = members(set).filter(|&item| self.prices[bin][item].is_finite());
        allowed.map(|item| 1 << item).sum()
    }

    /// Packs these items into the bins from this one on.
    fn complete(&mut self, bin: usize, left: u64, random: &mut Random) -> Option<Vec<u64>> {
        if bin == self.rooms.len() {
            return (left == 0).then(|| vec![0; bin]);
        }
        for set in self.completions(bin, left, random) {
            if let Some(mut sets) = self.complete(bin + 1, left & !set, random) {
                sets[bin] = set;
                return Some(sets);
            }
        }
        None
    }

    /// Sets that fit into the bin, and leave no more than the later bins can hold.
    fn completions(&mut self, bin: usize, left: u64, random: &mut Random) -> Vec<u64> {
        let (room, later) = (&self.rooms[bin], bin + 1..self.rooms.len());
        let kinds = 0..room.len();
        let elsewhere = later
            .clone()
            .fold(0, |set, other| set | self.allowed(other, left));
        let (allowed, forced) = (self.allowed(bin, left), left & !elsewhere);
        if self.budget <= 0 || forced & !allowed != 0 {
            return Vec::new();
        }
        let least = Vec::from_iter(kinds.clone().map(|kind| {
            let rooms = later.clone().map(|other| self.rooms[other][kind]);
            (self.sum(left, kind) - rooms.fold(0, i64::saturating_add)).max(0)
        }));
        let mut free = Vec::from_iter(members(allowed & !forced));
        random.shuffle(&mut free);
        let (first, second) = free.split_at(free.len() / 2);
        let (first, second) = (
            self.subsets(forced, first, room),
            self.subsets(0, second, room),
        );
        // Sets are matched by a blend of their sums, in which a kind counts more the less it may vary.
        let blend = Vec::from_iter(kinds.clone().map(|kind| {
            let usual = self.sum(left, kind) as f64 * 1e-6;
            (1.0 + random.unit()) / ((room[kind] - least[kind]).max(1) as f64 + usual)
        }));
        let key = |sums: &[i64]| {
            sums.iter()
                .zip(&blend)
                .map(|(&sum, share)| sum as f64 * share)
                .sum::<f64>()
        };
        let mut keys =
            Vec::from_iter((0..second.sets.len()).map(|own| (key(second.sum(own)), own)));
        keys.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.budget -= (first.sets.len() + second.sets.len() + MOST_ITEMS) as i64;

        let (low, high) = (key(&least) - 1e-6, key(room) + 1e-6);
        let most = (left.count_ones() as usize).saturating_sub(self.fewest[later].iter().sum());
        let mut found = Vec::new();
        for (index, &half) in first.sets.iter().enumerate() {
            let (sums, own) = (first.sum(index), key(first.sum(index)));
            let from = keys.partition_point(|other| own + other.0 < low);
            for &(_, other) in keys[from..]
                .iter()
                .take_while(|other| own + other.0 <= high)
            {
                let (set, others) = (half | second.sets[other], second.sum(other));
                let fits =
                    |kind: usize| (least[kind]..=room[kind]).contains(&(sums[kind] + others[kind]));
                if kinds.clone().all(fits)
                    && (self.fewest[bin]..=most).contains(&(set.count_ones() as usize))
                {
                    found.push(set);
                }
                self.budget -= 1;
            }
            if found.len() >= 8 * MOST_COMPLETIONS || self.budget <= 0 {
                break;
            }
        }
        self.cheapest(bin, left, found)
    }

    /// An item costs what it costs here more than in the best of the later bins.
    fn cheapest(&self, bin: usize, left: u64, sets: Vec<u64>) -> Vec<u64> {
        let mut regrets = [0.0; MOST_ITEMS];
        for item in members(left) {
            let later = self.prices[bin + 1..].iter().map(|prices| prices[item]);
            let best = later.fold(f64::INFINITY, f64::min);
            regrets[item] = if best.is_finite() {
                self.prices[bin][item] - best
            } else {
                0.0
            };
        }
        let priced = |set: u64| (members(set).map(|item| regrets[item]).sum::<f64>(), set);
        let mut sets = Vec::from_iter(sets.into_iter().map(priced));
        sets.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        sets.into_iter()
            .take(MOST_COMPLETIONS)
            .map(|own| own.1)
            .collect()
    }

    /// Each has the items of `base`, and any of the others that the budget allows.
    fn subsets(&self, base: u64, items: &[usize], room: &[i64]) -> Subsets {
        let kinds = room.len();
        let mut all = Subsets {
            sets: vec![base],
            sums: (0..kinds).map(|kind| self.sum(base, kind)).collect(),
            kinds,
        };
        for &item in items {
            if 4 * all.sets.len() as i64 > self.budget {
                break;
            }
            let amounts = &self.amounts[item];
            for index in 0..all.sets.len() {
                if (0..kinds)
                    .all(|kind| all.sums[index * kinds + kind] + amounts[kind] <= room[kind])
                {
                    all.sets.push(all.sets[index] | 1 << item);
                    (0..kinds).for_each(|kind| {
                        all.sums
                            .push(all.sums[index * kinds + kind] + amounts[kind])
                    });
                }
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packing_with_nothing_to_spare_is_found() {
        for seed in 0..20 {
            let random = &mut Random::new(seed, 0, 0);
            let item = |_| Vec::from_iter((0..3).map(|_| 1 + random.below(99) as i64));
            let amounts = Vec::from_iter((0..24).map(item));
            let planted =
                |bin: usize, kind: usize| amounts[6 * bin..][..6].iter().map(|own| own[kind]).sum();
            let rooms = Vec::from_iter(
                (0..4).map(|bin| Vec::from_iter((0..3).map(|kind| planted(bin, kind)))),
            );
            let mut prices = vec![vec![0.0; 24]; 4];
            prices[1][0] = f64::INFINITY;
            let mut packing = Packing {
                amounts: &amounts,
                rooms: &rooms,
                prices: &prices,
                fewest: &[1; 4],
                budget: 1 << 22,
            };
            let sets = packing.solve(random).unwrap();
            assert_eq!((sets.iter().sum::<u64>(), sets[1] & 1), ((1 << 24) - 1, 0));
            for (&set, room) in sets.iter().zip(&rooms) {
                assert_eq!(
                    &Vec::from_iter((0..3).map(|kind| packing.sum(set, kind))),
                    room
                );
            }
        }
    }
}
