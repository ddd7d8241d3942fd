//! Constructions, crossovers and mutations by their names.

use super::{Child, Decomposition, Form, Partner, Workspace};
use crate::ga::tuning::*;
use crate::ga::{Construction, Crossover, Mutation};
use crate::operators::counts::randomise_both_parts;
use crate::operators::crossover::cycle::cycle_crossover;
use crate::operators::crossover::edge_assembly::Selection;
use crate::operators::crossover::edge_recombination::edge_recombination;
use crate::operators::crossover::greedy::greedy_crossover;
use crate::operators::crossover::order::{one_point_crossover, order_crossover};
use crate::operators::crossover::partially_mapped::partially_mapped_crossover;
use crate::operators::crossover::two_part::two_part_crossover;
use crate::operators::local_search::exchange::Attempt;
use crate::operators::mutation::best_swap::best_swap;
use crate::operators::mutation::random as mutate;
use crate::operators::start;
use crate::population::{Chromosome, Gene};
use crate::random::Random;

impl<G: Gene> Child<'_, '_, G> {
    /// Builds the member at `index` of a first population.
    pub fn construct(&mut self, construction: Construction, index: usize) {
        let (context, problem) = (self.conditions.context, &self.conditions.context.problem);
        match construction {
            Construction::Greedy => self.widened(|child, _, random| {
                start::construct(
                    context.network(),
                    context.polar_order(),
                    index,
                    random,
                    child,
                )
            }),
            Construction::Random => self.chromosome.randomise(problem, self.random),
            Construction::RandomCounts => {
                randomise_both_parts(problem, self.chromosome, self.random)
            }
            Construction::Sweep => match context.sweep().filter(|_| index.is_multiple_of(2)) {
                Some(sweep) => sweep.write(problem, self.chromosome, self.random),
                None => self.chromosome.randomise(problem, self.random),
            },
        }
    }

    /// A crossover works on the base parent, so it comes before all other steps.
    pub fn cross(&mut self, crossover: Crossover, partner: Partner<'_, G>) {
        let Some(base) = self.base else { return };
        let (problem, mate) = (&self.conditions.context.problem, partner.mate);
        let (child, scratch) = (&mut *self.chromosome, &mut self.workspace.scratch);
        let (first, second, random) = (base.genes, mate.genes, &mut *self.random);
        child.counts.copy_from_slice(base.counts);
        match crossover {
            Crossover::None => return,
            Crossover::Eax => return self.assemble(mate),
            Crossover::EaxSingle => return self.assemble_one_cycle(base, partner),
            Crossover::Cx => cycle_crossover(first, second, child.genes, scratch),
            Crossover::Ox => order_crossover(first, second, child.genes, scratch, random),
            Crossover::Pmx => {
                partially_mapped_crossover(first, second, child.genes, scratch, random)
            }
            Crossover::OnePoint => one_point_crossover(first, second, child.genes, scratch, random),
            Crossover::Erx => {
                edge_recombination(problem, first, second, child.genes, scratch, random)
            }
            Crossover::Adaptive if !overshoots(partner.base_lengths, self.conditions.tolerance) => {
                order_crossover(first, second, child.genes, scratch, random);
                let cut = random.between(1, problem.salesmen().max(2) - 1);
                let (left, right) = child.counts.split_at_mut(cut);
                left.reverse();
                right.reverse();
            }
            Crossover::Tcx | Crossover::Adaptive => {
                two_part_crossover(problem, base, mate, child, scratch, random)
            }
            Crossover::Greedy => {
                let lengths = partner.base_lengths;
                let shortest = (0..lengths.len())
                    .min_by_key(|&route| (base.counts[route].index() == 0, lengths[route]));
                let inherited = (base, shortest.unwrap_or(0));
                let may_go_on = || !self.conditions.clock.has_run_out();
                if !greedy_crossover(problem, inherited, mate, child, scratch, may_go_on) {
                    return;
                }
            }
        }
        self.form = Form::Genes;
    }

    /// Takes from the mate each cycle that gains.
    fn assemble(&mut self, mate: Chromosome<'_, G>) {
        if self.base == Some(mate) {
            return;
        }
        self.load();
        let network = self.conditions.context.network();
        let Workspace {
            tour,
            balance,
            rewire,
            assembly,
            changed,
            ..
        } = self.workspace;
        assembly.decompose(
            network,
            tour,
            mate,
            self.conditions.pace.cycles as usize,
            self.random,
        );
        let selection = Selection {
            counts: None,
            diversity_price: 0.0,
            slack: network.unit * CYCLE_SLACK,
        };
        assembly.assemble(network, tour, balance, rewire, &selection, |exchange| {
            changed.extend(exchange.removed().flatten())
        });
    }

    /// Each of a brood takes another cycle, and stays its base parent if there are too few.
    fn assemble_one_cycle(&mut self, base: Chromosome<'_, G>, partner: Partner<'_, G>) {
        let (network, fitness) = (self.conditions.context.network(), self.fitness());
        let Workspace {
            rewire,
            decomposition,
            ..
        } = self.workspace;
        let Decomposition {
            key,
            base: tour,
            firsts,
            balance,
            assembly,
        } = decomposition;
        if key.replace(partner.key) != Some(partner.key) {
            tour.load(network, base);
            balance.reset(fitness.total_weight, fitness.smoothing, &tour.lengths);
            assembly.decompose(
                network,
                tour,
                partner.mate,
                partner.brood,
                &mut Random::new(partner.key, 0, 0),
            );
            firsts.clear();
            firsts.push(0);
            for (route, size) in tour.sizes.iter().enumerate() {
                firsts.push(firsts[route] + size);
            }
        }
        if assembly.single(partner.sibling, network, tour, balance, rewire) {
            rewire.write((base, firsts), self.chromosome);
            self.form = Form::Genes;
        }
    }

    pub fn mutate(&mut self, mutation: Mutation) {
        if ![Mutation::Displacement, Mutation::None].contains(&mutation) {
            self.write();
        }
        let (problem, clock) = (&self.conditions.context.problem, self.conditions.clock);
        let (child, random) = (&mut *self.chromosome, &mut *self.random);
        match mutation {
            Mutation::None => {}
            Mutation::Swap => mutate::swap(child.genes, random),
            Mutation::Reverse => mutate::reverse(child.genes, random),
            Mutation::MoveCount => mutate::shift_count(problem, child.counts, random),
            Mutation::SwapCounts => mutate::swap(child.counts, random),
            Mutation::BestSwap => best_swap(problem, child, &mut self.workspace.scratch, || {
                !clock.has_run_out()
            }),
            Mutation::Displacement => self.displace(),
        }
    }

    fn displace(&mut self) {
        if !self.random.chance(self.conditions.pace.mutation_share()) {
            return;
        }
        self.load();
        let network = self.conditions.context.network();
        let Workspace {
            tour,
            balance,
            rewire,
            changed,
            ..
        } = self.workspace;
        let mut attempt = Attempt {
            network,
            tour,
            balance,
            rewire,
            threshold: f64::INFINITY,
            slack: 0,
            may_trade: true,
        };
        if (0..DISPLACEMENT_TRIES)
            .any(|_| attempt.find_displacement(LONGEST_DISPLACEMENT, self.random))
        {
            changed.extend(attempt.rewire.removed().flatten());
            attempt.apply();
        }
    }
}

/// Whether the longest route lies more than this share above the mean.
fn overshoots(lengths: &[u64], tolerance: f64) -> bool {
    let mean = lengths.iter().sum::<u64>() as f64 / lengths.len() as f64;
    lengths.iter().copied().max().unwrap_or(0) as f64 - mean > tolerance * mean
}
