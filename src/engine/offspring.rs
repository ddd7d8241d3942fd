//! Breeds one generation's children on all threads, each from its own random stream.

use super::{Mating, Search, Stage};
use crate::evaluate::Evaluator;
use crate::evaluate::breeder::Breeder;
use crate::model::Solution;
use crate::population::{ChromosomeMut, Gene, Population, Row};
use crate::problem::Problem;
use crate::random::Random;
use crate::simd::prefetch_all;
use std::sync::{Mutex, PoisonError};

/// All that one generation's children are bred from.
pub(super) struct Offspring<'a, S, G> {
    pub problem: &'a Problem,
    pub search: &'a S,
    pub parents: &'a Population<G>,
    pub incumbent: &'a Population<G>,
    pub stage: &'a Stage<'a>,
    pub seed: u64,
    /// Takes the place of the first child.
    pub initial: Option<&'a Solution>,
    /// Takes the places of the first children, but for that one.
    pub given: Option<&'a Population>,
}

impl<G: Gene, S: Search<G>> Offspring<'_, S, G> {
    pub fn breed(
        &self,
        children: &mut Population<G>,
        scratches: &[Mutex<Option<S::Scratch>>],
        evaluator: &mut Evaluator,
    ) {
        let size = children.len();
        let stride = children.stride();
        let cities = self.problem.genes().len();
        let fill = |worker: usize, first: usize, rows: &mut [Row<G>]| {
            let mut scratch = scratches[worker]
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            let scratch = scratch.get_or_insert_with(|| self.search.scratch());
            for (place, index) in (0..rows.len()).zip(first..) {
                // The places that the losers have left lie anywhere.
                rows.get(place + 1)
                    .into_iter()
                    .for_each(|next| prefetch_all(next));
                if index + 2 < size && !self.parents.is_empty() {
                    self.search.foresee(index + 2, self.parents, scratch);
                }
                let mut child = ChromosomeMut::split(&mut rows[place], cities);
                let random = &mut Random::new(self.seed, self.stage.generation, index as u64);
                match (self.initial, self.given) {
                    (Some(initial), _) if index == 0 => {
                        child.copy_solution(self.problem, &initial.city_lists())
                    }
                    (_, Some(given)) if index < given.len() => child.convert_from(given.get(index)),
                    _ => self.search.breed(
                        Mating {
                            parents: self.parents,
                            incumbent: self.incumbent,
                            stage: self.stage,
                            index,
                            random,
                        },
                        &mut child,
                        scratch,
                    ),
                }
            }
        };
        let may_go_on = || !self.stage.clock.has_run_out();
        evaluator.breed_and_score(
            children,
            &Breeder {
                grain: self.search.grain(stride, size),
                fill: &fill,
                may_go_on: &may_go_on,
            },
        );
    }
}
