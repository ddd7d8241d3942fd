//! Makes the next generation of members and children. Survivors change places by index.

use super::trade_off::longest_and_total;
use super::tuning::*;
use super::{Ga, Survival};
use crate::operators::diversity::{Arcs, Fingerprint};
use crate::operators::pareto;
use crate::operators::selection::ranked::best_first;
use crate::operators::survival::{self, Replacement};
use crate::population::{Gene, Population, Rank};
use crate::random::Random;
use std::collections::HashSet;
use std::ops::Range;

/// The two objectives of each chromosome.
type Figures = Vec<[u64; 2]>;

impl Survival {
    /// `bases` has the base parent of each child. Clearing takes the fingerprints of members and then
    /// children, and NSGA-II ranks that were made of both together.
    pub(super) fn replacements(
        self,
        members: &[Rank],
        children: &[Rank],
        bases: impl Iterator<Item = usize>,
        fingerprints: &[Fingerprint],
    ) -> Vec<Replacement> {
        match self {
            Self::Generational => survival::generational(members, children),
            Self::Elitist => survival::elitist(members, children),
            Self::Plus | Self::Nsga2 => survival::plus(members, children),
            Self::Clearing => survival::clearing(members, children, |one, other| {
                fingerprints[one].is_beyond(&fingerprints[other], CLEARING_RADIUS)
            }),
            Self::SteadyState => survival::steady_state(members, children),
            Self::Crowding | Self::Culling => {
                survival::crowding(members, children, &Vec::from_iter(bases))
            }
        }
    }
}

/// So many pairs of one of the best and one of the worst, whose place its copy takes.
pub(super) fn culled(ranks: &[Rank], count: usize) -> Vec<[usize; 2]> {
    let order = best_first(ranks.len(), |member| ranks[member]);
    let pairs =
        (0..count.min(order.len() / 2)).map(|turn| [order[turn], order[order.len() - 1 - turn]]);
    pairs.collect()
}

impl Ga {
    pub(super) fn keep_first<G: Gene>(
        &self,
        members: &mut Population<G>,
        built: &mut Population<G>,
    ) {
        let size = self.recipe.size;
        let kept: Vec<usize> = if built.len() > size {
            let mut order = best_first(built.len(), |index| built.rank(index));
            let best = Arcs::of(&self.context.problem, built.get(order[0]));
            let foreignness = |index: usize| (best.distance_to(built.get(index)) * 100.0) as u32;
            order[size.div_ceil(2)..]
                .sort_by_cached_key(|&index| std::cmp::Reverse(foreignness(index)));
            order[..size].to_vec()
        } else if self.recipe.starts_distinct {
            let mut seen = HashSet::new();
            (0..size)
                .filter(|&index| seen.insert(built.get(index)))
                .collect()
        } else {
            return std::mem::swap(members, built);
        };
        members.resize(kept.len());
        for (place, index) in kept.into_iter().enumerate() {
            members.exchange(place, built, index);
        }
    }

    /// The two figures of members and children, where those count, and the children's ranks.
    fn judge<G: Gene>(
        &mut self,
        members: &Population<G>,
        children: &mut Population<G>,
    ) -> (Option<[Figures; 2]>, Vec<Rank>) {
        let Some(trade_off) = &mut self.trade_off else {
            let figures = (self.survival == Survival::Nsga2)
                .then(|| [members, children].map(longest_and_total));
            return (figures, self.ranks_of(children));
        };
        let figures = trade_off.figures(children);
        trade_off.consider(children, &figures);
        let bases = self
            .pairs
            .iter()
            .flat_map(|&[base, _]| std::iter::repeat_n(base, self.recipe.brood));
        let parents = bases.chain(self.chosen.iter().copied());
        let ranks = figures
            .iter()
            .zip(parents)
            .map(|(&own, parent)| trade_off.rank(own, self.leanings[parent]));
        let ranks = ranks.collect();
        (Some([self.figures.clone(), figures]), ranks)
    }

    pub(super) fn replace<G: Gene>(
        &mut self,
        members: &mut Population<G>,
        children: &mut Population<G>,
    ) {
        let (brood, survival) = (self.recipe.brood, self.survival);
        let (mut figures, child_ranks) = self.judge(members, children);
        for (&member, improved) in self.chosen.iter().zip(self.pairs.len() * brood..) {
            members.exchange(member, children, improved);
            self.ranks[member] = child_ranks[improved];
            figures
                .iter_mut()
                .for_each(|[old, new]| old[member] = new[improved]);
            self.fingerprints.clear();
        }
        if survival == Survival::Clearing && self.fingerprints.is_empty() {
            let all = (0..members.len()).map(|member| Fingerprint::of(members.get(member).genes));
            self.fingerprints.extend(all);
        }
        let best_of_brood = |mating: usize| {
            let siblings = mating * brood..(mating + 1) * brood;
            siblings
                .min_by_key(|&child| child_ranks[child])
                .unwrap_or(0)
        };
        let mut matings = 0..0;
        for island in self.islands(members.len()) {
            matings = matings.end..matings.end + self.matings_of(&island);
            let entrants = Vec::from_iter(matings.clone().map(best_of_brood));
            let ranks = match figures.as_ref().filter(|_| survival == Survival::Nsga2) {
                Some([old, new]) => {
                    let new = entrants.iter().map(|&child| new[child]);
                    pareto::ranks(&Vec::from_iter(
                        old[island.clone()].iter().copied().chain(new),
                    ))
                }
                None => {
                    let new = entrants.iter().map(|&child| child_ranks[child]);
                    self.ranks[island.clone()]
                        .iter()
                        .copied()
                        .chain(new)
                        .collect()
                }
            };
            let (old, new) = ranks.split_at(island.len());
            let bases = self.pairs[matings.clone()]
                .iter()
                .map(|[base, _]| base - island.start);
            self.ranks[island.clone()].copy_from_slice(old);
            let mut fingerprints = Vec::new();
            if survival == Survival::Clearing {
                fingerprints.extend(&self.fingerprints[island.clone()]);
                let limit = old.iter().max().copied().unwrap_or_default();
                fingerprints.extend(entrants.iter().map(|&child| {
                    let ([base, _], genes) = (self.pairs[child / brood], children.get(child).genes);
                    match child_ranks[child] < limit && genes != members.get(base).genes {
                        true => Fingerprint::of(genes),
                        // It is the same, or is not looked at.
                        false => self.fingerprints[base],
                    }
                }));
            }
            for (member, entrant) in survival.replacements(old, new, bases, &fingerprints) {
                if let Some(&fingerprint) = fingerprints.get(island.len() + entrant) {
                    self.fingerprints[island.start + member] = fingerprint;
                }
                members.exchange(island.start + member, children, entrants[entrant]);
                self.ranks[island.start + member] = new[entrant];
            }
            if survival == Survival::Culling {
                self.cull(members, island);
            }
        }
    }

    /// Copies of the best replace the worst. The share is such that few lines of descent are left
    /// when the run ends, whatever its length and the size of the island.
    fn cull<G: Gene>(&mut self, members: &mut Population<G>, island: Range<usize>) {
        let size = island.len() as f64;
        let due = |progress: f64| CULLING * size.ln() * progress;
        let share = (due(self.progress) - due(self.last_progress)).clamp(0.0, MOST_CULLED_SHARE);
        let count = (share * size + Random::first_unit(!self.key)) as usize;
        for pair in culled(&self.ranks[island.clone()], count) {
            let [best, worst] = pair.map(|member| island.start + member);
            members.copy_within(best, worst);
            self.ranks[worst] = self.ranks[best];
        }
    }

    /// A copy of each island's best replaces the worst of the next, in a ring.
    pub(super) fn migrate<G: Gene>(&mut self, members: &mut Population<G>) {
        let ends = |island: Range<usize>| {
            let ranked = island.map(|member| (self.ranks[member], member));
            [ranked.clone().min(), ranked.max()].map(|end| end.map_or(0, |(_, member)| member))
        };
        if self.recipe.islands > 1 {
            let ends = Vec::from_iter(self.islands(members.len()).map(ends));
            for (&[best, _], &[_, worst]) in ends.iter().zip(ends.iter().cycle().skip(1)) {
                members.copy_within(best, worst);
            }
            self.fingerprints.clear();
        }
    }
}
