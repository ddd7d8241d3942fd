//! Pairs of parents, by each kind of selection.

use super::Selection;
use super::recipe::Selector;
use crate::operators::Roulette;
use crate::operators::selection::ranked::{best_first, tournament};
use crate::population::Rank;
use crate::random::Random;

/// The rank of a member that has no fitness, and gets no share of a roulette.
pub(super) const UNFIT: Rank = (u64::MAX, u64::MAX);
/// β is this, over the standard deviation of the values. With no elite, less falls short of the
/// paper of Chen, Jia and Houghton.
const PRESSURE: f64 = 50.0;

impl Selector {
    /// Whether each pair comes twice in a row, with each parent as the base.
    pub(super) fn has_twins(&self) -> bool {
        match self.kind {
            _ if self.has_one_child => false,
            Selection::Ring => false,
            Selection::Tournament => self.tournaments[0] == self.tournaments[1],
            _ => true,
        }
    }

    /// So many pairs of a base parent and its mate.
    pub(super) fn pairs(
        &self,
        ranks: &[Rank],
        count: usize,
        random: &mut Random,
    ) -> Vec<[usize; 2]> {
        let (members, rank) = (ranks.len(), |index: usize| ranks[index]);
        let mut wheel = Roulette::default();
        let mut pool = Vec::new();
        match self.kind {
            Selection::Truncation => {
                pool = best_first(members, rank);
                pool.truncate(((self.truncation * members as f64).round() as usize).max(2));
            }
            Selection::Remainder => {
                // Dividing by the range would scale the fitness to 0..1, and change no share.
                let worst = ranks.iter().map(|&(value, _)| value).max().unwrap_or(0);
                wheel.load(ranks.iter().map(|&(value, _)| (worst - value) as f64));
                wheel.stochastic_remainder(members, &mut pool, random);
            }
            Selection::Ring => {
                pool.extend(0..members);
                random.shuffle(&mut pool);
            }
            Selection::Roulette => self.load_exponential(&mut wheel, ranks),
            Selection::Tournament | Selection::Uniform => {}
        }
        let mut pairs: Vec<[usize; 2]> = Vec::with_capacity(count);
        for turn in 0..count {
            pairs.push(match self.kind {
                _ if turn % 2 == 1 && self.has_twins() => [pairs[turn - 1][1], pairs[turn - 1][0]],
                Selection::Truncation | Selection::Remainder => {
                    <[usize; 2]>::from(random.distinct_pair(pool.len())).map(|place| pool[place])
                }
                Selection::Ring => [turn, turn + 1].map(|place| pool[place % members]),
                Selection::Roulette => [(); 2].map(|()| wheel.spin(random)),
                Selection::Tournament => self
                    .tournaments
                    .map(|size| tournament(members, rank, size, random)),
                Selection::Uniform => random.distinct_pair(members).into(),
            });
        }
        pairs
    }

    /// The fitness is α·exp(-β·(Z - best Z)), and α cancels out of a roulette.
    fn load_exponential(&self, wheel: &mut Roulette, ranks: &[Rank]) {
        let value = |&rank: &Rank| (rank != UNFIT).then_some(rank.0 as f64);
        let values = || ranks.iter().filter_map(value);
        let count = values().count() as f64;
        let best = values().fold(f64::INFINITY, f64::min);
        let mean = values().sum::<f64>() / count;
        let deviation = (values().map(|z| (z - mean).powi(2)).sum::<f64>() / count).sqrt();
        let by_spread = if deviation > 0.0 {
            PRESSURE / deviation
        } else {
            0.0
        };
        let beta = self.beta.unwrap_or(by_spread);
        let fitness = |z: f64| (-beta * (z - best)).exp();
        wheel.load(ranks.iter().map(|rank| value(rank).map_or(0.0, fitness)));
    }
}
