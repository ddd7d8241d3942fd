//! Random streams that depend only on a seed, a generation and an index.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A stream of random numbers that is the same on every machine.
///
/// Ranges and shuffles are derived here from the generator's raw output, because `rand` is free
/// to change its own between releases, and a seed must keep giving the same routes.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream of one child. Streams with different keys are independent.
    pub fn new(seed: u64, generation: u64, index: u64) -> Self {
        let key = [generation, index]
            .into_iter()
            .fold(scramble(seed), |key, part| scramble(key ^ part));
        Self(Xoshiro256PlusPlus::seed_from_u64(key))
    }

    #[inline]
    pub(crate) fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A whole number in `0..limit`, or 0 when `limit` is 0.
    #[inline]
    pub fn below(&mut self, limit: usize) -> usize {
        ((u128::from(self.bits()) * limit as u128) >> 64) as usize
    }

    /// A whole number in `low..=high`.
    #[inline]
    pub(crate) fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    /// One of the items, by their odds. Some item must have odds above 0.
    pub(crate) fn weighted<'a, T>(&mut self, items: &'a [T], odds: impl Fn(&T) -> usize) -> &'a T {
        let mut draw = self.below(items.iter().map(&odds).sum());
        let mut index = 0;
        while draw >= odds(&items[index]) {
            draw -= odds(&items[index]);
            index += 1;
        }
        &items[index]
    }

    /// Two different numbers in `0..limit`, or 0 twice when there is no choice.
    #[inline]
    pub(crate) fn distinct_pair(&mut self, limit: usize) -> (usize, usize) {
        if limit < 2 {
            return (0, 0);
        }
        let first = self.below(limit);
        let second = self.below(limit - 1);
        (first, second + usize::from(second >= first))
    }

    /// A stretch of `0..length` that is empty only when `length` is 0.
    #[inline]
    pub(crate) fn stretch(&mut self, length: usize) -> std::ops::Range<usize> {
        let (a, b) = self.distinct_pair(length + 1);
        a.min(b)..a.max(b)
    }

    /// A number from 0 up to, but not including, 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        share_of(self.bits())
    }

    /// One such number for a key, where a whole stream would cost too much.
    #[inline]
    pub(crate) fn first_unit(key: u64) -> f64 {
        share_of(scramble(key))
    }

    /// True with the given probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

#[inline]
fn share_of(bits: u64) -> f64 {
    (bits >> 11) as i64 as f64 / (1u64 << 53) as f64
}

/// A bijection on 64 bits in which each input bit affects every output bit (SplitMix64).
pub(crate) fn scramble(value: u64) -> u64 {
    let mut mixed = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}
