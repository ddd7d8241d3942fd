//! Breeds one child in each phase, as the generation's plan says.

use super::tuning::{REPAIR_SMOOTHING, SHELTERED_TEMPERATURE, SPREAD_DEADLINE, START_SMOOTHING};
use super::workspace::Workspace;
use super::{Memetic, Phase};
use crate::engine::Mating;
use crate::operators::routes::network::Network;
use crate::operators::start;
use crate::population::ChromosomeMut;

pub(super) struct Job<'a, 'c> {
    pub search: &'a Memetic,
    pub network: &'a Network,
    pub mating: Mating<'a>,
    pub child: &'a mut ChromosomeMut<'c>,
    pub workspace: &'a mut Workspace,
}

impl Job<'_, '_> {
    pub fn breed(&mut self) {
        let (search, index) = (self.search, self.mating.index);
        let is_new = search.is_new(index);
        if is_new {
            let (order, random) = (search.polar_order.as_ref(), &mut *self.mating.random);
            start::construct(self.network, order, index, random, self.child);
        } else if search.phase == Phase::Tidy && search.tidies_incumbent {
            self.child.copy_from(self.mating.incumbent.get(0));
        } else {
            let parent = self.mating.parents.get(search.parents[index]);
            self.child.copy_from(parent);
        }
        // What the user gave is neither heated nor shuffled.
        let is_sheltered = search.settings.has_initial && index == 0;
        let mut annealing = search.annealing;
        match search.phase {
            Phase::Start if is_new => self.improve(|job| job.descend(START_SMOOTHING)),
            Phase::Start => {}
            Phase::Anneal if is_sheltered => {
                annealing.temperature = SHELTERED_TEMPERATURE.tour * self.network.unit;
                self.improve(|job| job.anneal(annealing));
            }
            Phase::Polish if search.subproblems > 1 => self.anneal_in_subproblems(annealing),
            Phase::Anneal | Phase::Polish | Phase::Tidy => {
                self.improve(|job| job.anneal(annealing))
            }
            Phase::Spread if is_sheltered || self.mating.stage.is_overdue(SPREAD_DEADLINE) => {}
            Phase::Spread => self.vary(is_new),
            Phase::Cross => self.improve(Self::cross_and_mutate),
            Phase::Squeeze if search.time_slice.is_rest() => {}
            Phase::Squeeze => self.improve(Self::squeeze),
        }
    }

    fn improve(&mut self, work: impl FnOnce(&mut Self)) {
        self.load();
        work(self);
        self.store();
    }

    fn vary(&mut self, is_new: bool) {
        let (parents, index) = (&self.search.parents, self.mating.index);
        let is_copy = !is_new && parents[..index].contains(&parents[index]);
        if is_copy {
            start::vary(self.network, self.child, self.mating.random);
        }
        self.improve(|job| {
            if is_copy || is_new {
                job.descend(REPAIR_SMOOTHING);
            }
            job.cool(job.search.annealing);
        });
    }

    fn cross_and_mutate(&mut self) {
        let search = self.search;
        if let Some(counts) = &search.counts {
            let mate = self.mating.parents.get(search.mates[self.mating.index]);
            self.cross(mate, counts);
        }
        if self.mating.random.chance(search.mutation_rate) {
            self.anneal(search.annealing);
        }
    }
}
