//! Ranks the members, and chooses who mates with whom on each island.

use super::trade_off::{self, SUMS};
use super::{Ga, Survival, selection};
use crate::operators::pareto;
use crate::operators::selection::ranked::best_first;
use crate::population::{Gene, Population};
use crate::random::Random;

/// A local search at intervals works on the members ranked 1, 2 and 4, as that of Lo and others.
const LOCAL_RANKS: [usize; 3] = [0, 1, 3];

impl Ga {
    pub(super) fn select<G: Gene>(
        &mut self,
        members: &Population<G>,
        generation: u64,
        random: &mut Random,
    ) {
        (self.selector, self.survival) = match self.recipe.when_stalled {
            Some(other) if self.stalled >= other.generations => (other.selector, other.survival),
            _ => (self.recipe.selector, self.recipe.survival),
        };
        self.ranks = match (&self.trade_off, self.survival) {
            (None, Survival::Nsga2) => pareto::ranks(&trade_off::longest_and_total(members)),
            (None, _) => self.ranks_of(members),
            (Some(_), Survival::Nsga2) => pareto::ranks(&self.figures),
            (Some(trade_off), _) => {
                let islands = Vec::from_iter(self.islands(members.len()));
                let sums = islands
                    .iter()
                    .enumerate()
                    .map(|(place, island)| (island, place * SUMS / islands.len()));
                self.leanings = sums
                    .flat_map(|(island, sum)| island.clone().map(move |_| sum))
                    .collect();
                let leanings = self.figures.iter().zip(&self.leanings);
                leanings
                    .map(|(&figures, &sum)| trade_off.rank(figures, sum))
                    .collect()
            }
        };
        if let Some(depots) = &self.virtual_depots {
            let infeasible = (0..members.len()).filter(|&member| !depots.is_feasible(member));
            infeasible.for_each(|member| self.ranks[member] = selection::UNFIT);
        }
        let is_due = |interval: u64| generation.is_multiple_of(interval);
        let improves =
            self.recipe.local_interval.is_some_and(is_due) && !self.recipe.local_search.is_empty();
        self.pairs.clear();
        self.chosen.clear();
        for island in self.islands(members.len()) {
            let (ranks, placed) = (&self.ranks[island.clone()], |member: usize| {
                island.start + member
            });
            let pairs = self.selector.pairs(ranks, self.matings_of(&island), random);
            self.pairs
                .extend(pairs.into_iter().map(|pair| pair.map(placed)));
            if improves {
                let order = best_first(ranks.len(), |member| ranks[member]);
                let chosen = LOCAL_RANKS
                    .iter()
                    .filter_map(|&rank| order.get(rank).copied());
                self.chosen.extend(chosen.map(placed));
            }
        }
        if self.trade_off.is_some() && self.survival == Survival::Nsga2 {
            self.mate_along_the_front(random);
        }
    }

    /// Parents from far ends of a front have little to give each other, so a mate is a neighbour.
    fn mate_along_the_front(&mut self, random: &mut Random) {
        self.leanings.resize(self.figures.len(), 0);
        let mut matings = 0..0;
        for island in self.islands(self.figures.len()) {
            let order = best_first(island.len(), |member| {
                self.figures[island.start + member].into()
            });
            let mut places = vec![0; island.len()];
            for (place, &member) in order.iter().enumerate() {
                places[member] = place;
                self.leanings[island.start + member] = place * SUMS / island.len();
            }
            matings = matings.end..matings.end + self.matings_of(&island);
            let reach = island.len().div_ceil(SUMS);
            for [base, mate] in &mut self.pairs[matings.clone()] {
                let place = places[*base - island.start];
                let near = random.between(
                    place.saturating_sub(reach),
                    (place + reach).min(island.len() - 1),
                );
                *mate = island.start + order[near];
            }
        }
    }
}
