//! What the engine asks of a method.

use super::stage::{Stage, StopRule};
use crate::model::Solution;
use crate::population::{ChromosomeMut, Gene, Population};
use crate::random::Random;

/// One method, as the engine sees it. Generation 0 has no parents, and breeds the start.
pub(crate) trait Search<G: Gene = u32>: Sync + Send {
    /// What a worker needs so that it allocates nothing while it breeds.
    type Scratch: Send;

    fn scratch(&self) -> Self::Scratch;

    /// The rule that holds when the user gives none.
    fn own_stop_rule(&self) -> StopRule;

    /// The most children in a generation, so that their memory can be checked first.
    fn most_children(&self) -> usize;

    /// How many of the `children` one worker should breed at a time, given the words in a
    /// chromosome.
    fn grain(&self, words: usize, children: usize) -> usize {
        usual_grain(words, children)
    }

    /// Selects parents, and returns the number of children.
    fn plan(&mut self, parents: &Population<G>, stage: &Stage<'_>, random: &mut Random) -> usize;

    /// Starts to fetch the first parent of the child at `index`, which is bred soon. Twins swap
    /// their parents, so that covers both.
    fn foresee(&self, _index: usize, _parents: &Population<G>, _scratch: &mut Self::Scratch) {}

    fn breed(
        &self,
        mating: Mating<'_, G>,
        child: &mut ChromosomeMut<'_, G>,
        scratch: &mut Self::Scratch,
    );

    /// Leaves the next parents in `population`. `children` may be left in any state.
    fn survive(
        &mut self,
        population: &mut Population<G>,
        children: &mut Population<G>,
        stage: &Stage<'_>,
    );

    /// Whether more generations would be of no use. `is_optimal` tells that the best value so far
    /// equals the lower bound.
    fn is_finished(&self, _population: &Population<G>, is_optimal: bool) -> bool {
        is_optimal
    }

    /// The solutions that no other of the run dominates, if it looked for those.
    fn front(&self) -> Vec<Solution> {
        Vec::new()
    }

    /// What the method carries from one generation to the next besides the population.
    fn state(&self) -> serde_json::Value {
        serde_json::Value::Null
    }

    /// Takes a `state` back. None if it does not fit.
    fn restore(&mut self, _state: serde_json::Value) -> Option<()> {
        Some(())
    }
}

/// What one child is bred from.
pub(crate) struct Mating<'a, G = u32> {
    pub parents: &'a Population<G>,
    /// The best chromosome of the run, alone. Empty in generation 0.
    pub incumbent: &'a Population<G>,
    pub stage: &'a Stage<'a>,
    pub index: usize,
    pub random: &'a mut Random,
}

/// For children that take about as long to breed as to score.
pub(crate) fn usual_grain(words: usize, children: usize) -> usize {
    let fair_share = children / (16 * rayon::current_num_threads());
    // Even, so that two children of the same parents find them in the same cache.
    fair_share
        .clamp(
            (1usize << 12).div_ceil(words),
            (1usize << 15).div_ceil(words),
        )
        .next_multiple_of(2)
}
