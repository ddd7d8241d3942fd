//! Breeds one child in each phase, as the generation's plan says.

use super::moves::Annealing;
use super::tuning::{
    DESCENT_SMOOTHING_PER_GAP, REPAIR_SMOOTHING, SHELTERED_TEMPERATURE, SPREAD_DEADLINE,
    START_SMOOTHING,
};
use super::workspace::Workspace;
use super::{Memetic, start};
use crate::engine::Mating;
use crate::population::{Chromosome, ChromosomeMut};

pub(super) struct Job<'a, 'b, 'c> {
    pub search: &'a Memetic,
    pub mating: Mating<'b>,
    pub child: &'a mut ChromosomeMut<'c>,
    pub workspace: &'a mut Workspace,
}

impl<'b> Job<'_, 'b, '_> {
    pub fn build_initial_solution(&mut self) {
        if !self.search.is_new(self.mating.index) {
            return self.child.copy_from(self.parent());
        }
        self.construct();
        self.load();
        self.descend(START_SMOOTHING);
        self.store();
    }

    pub fn anneal_initial_solution(&mut self) {
        let mut annealing = self.search.annealing;
        if self.is_sheltered() {
            annealing.temperature = SHELTERED_TEMPERATURE * self.search.network.unit;
        }
        self.anneal_copy_of(self.parent(), annealing);
    }

    pub fn vary_initial_solution(&mut self) {
        let Memetic {
            network,
            parents,
            annealing,
            ..
        } = self.search;
        let index = self.mating.index;
        let is_new = self.search.is_new(index);
        if is_new {
            self.construct();
        } else {
            self.child.copy_from(self.parent());
        }
        if self.is_sheltered() || self.mating.stage.is_overdue(SPREAD_DEADLINE) {
            return;
        }
        let is_copy = !is_new && parents[..index].contains(&parents[index]);
        if is_copy {
            start::vary(network, self.child, self.mating.random);
        }
        self.load();
        if is_copy || is_new {
            self.descend(REPAIR_SMOOTHING);
        }
        self.workspace.cool(
            network,
            *annealing,
            self.mating.random,
            self.mating.stage.clock,
        );
        self.store();
    }

    pub fn cross_with_mate(&mut self) {
        let Memetic {
            network,
            counts,
            mates,
            diversity_price,
            annealing,
            mutation_rate,
            ..
        } = self.search;
        self.child.copy_from(self.parent());
        self.load();
        if let Some(counts) = counts {
            let mate = self.mating.parents.get(mates[self.mating.index]);
            self.workspace.cross(
                network,
                mate,
                (counts, *diversity_price),
                annealing.smoothing,
                self.mating.random,
            );
        }
        if self.mating.random.chance(*mutation_rate) {
            self.workspace.anneal(
                network,
                *annealing,
                self.mating.random,
                self.mating.stage.clock,
            );
        }
        self.store();
    }

    pub fn polish_finalist(&mut self) {
        self.anneal_copy_of(self.parent(), self.search.annealing);
    }

    pub fn squeeze_finalist(&mut self) {
        let Memetic {
            network,
            time_slice,
            ..
        } = self.search;
        self.child.copy_from(self.parent());
        if !time_slice.is_rest() {
            self.load();
            let may_go_on = |sweeps: f64| !time_slice.is_over(sweeps, self.mating.stage.clock);
            self.workspace
                .squeeze(network, self.mating.random, may_go_on);
            self.store();
        }
    }

    pub fn tidy_best(&mut self) {
        let best = if self.search.tidies_incumbent {
            self.mating.incumbent.get(0)
        } else {
            self.parent()
        };
        self.anneal_copy_of(best, self.search.annealing);
    }

    fn parent(&self) -> Chromosome<'b> {
        self.mating
            .parents
            .get(self.search.parents[self.mating.index])
    }

    /// Whether this child keeps what the user gave, and so is neither heated nor shuffled.
    fn is_sheltered(&self) -> bool {
        self.search.has_initial && self.mating.index == 0
    }

    fn construct(&mut self) {
        let Memetic {
            network,
            polar_order,
            ..
        } = self.search;
        start::construct(
            network,
            polar_order.as_ref(),
            self.mating.index,
            self.mating.random,
            self.child,
        );
    }

    fn descend(&mut self, smoothing: f64) {
        let network = &self.search.network;
        // While the routes are still far too long, their lengths say nothing of who has room.
        let stages = if network.is_balanced() {
            &[false, true][..]
        } else {
            &[true]
        };
        for &may_trade in stages {
            let longest = self
                .workspace
                .tour
                .lengths
                .iter()
                .copied()
                .max()
                .unwrap_or(0);
            let gap = network.gap(longest as u64);
            let [least, per_share] = DESCENT_SMOOTHING_PER_GAP;
            let softest = gap * least.max(per_share * gap / longest.max(1) as f64);
            self.workspace.descend(
                network,
                (network.unit * smoothing).min(softest),
                may_trade,
                self.mating.random,
                self.mating.stage.clock,
            );
        }
    }

    fn anneal_copy_of(&mut self, member: Chromosome<'_>, annealing: Annealing) {
        self.child.copy_from(member);
        self.load();
        self.workspace.anneal(
            &self.search.network,
            annealing,
            self.mating.random,
            self.mating.stage.clock,
        );
        self.store();
    }

    fn load(&mut self) {
        self.workspace.load(
            &self.search.network,
            self.child.view(),
            self.search.inherited_multipliers(self.mating.index),
        );
    }

    fn store(&mut self) {
        self.workspace.tour.store(&self.search.network, self.child);
    }
}
