//! One child on its way through the operators. Some work on its genes, and some on its routes as a
//! [`Tour`]; it is converted only when the next needs the other form.

mod local_search;
mod variation;

use super::context::Context;
use super::fitness::Fitness;
use super::pace::Pace;
use crate::engine::Clock;
use crate::operators::Scratch;
use crate::operators::crossover::edge_assembly::EdgeAssembly;
use crate::operators::local_search::cross_elimination::CrossElimination;
use crate::operators::local_search::exchange::Exchange;
use crate::operators::routes::rewire::Rewire;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::operators::routes::tour::{Tour, node_of};
use crate::population::{Chromosome, ChromosomeMut, Gene};
use crate::problem::Problem;
use crate::random::Random;

/// One thread's memory.
pub(crate) struct Workspace<G> {
    pub scratch: Scratch<G>,
    tour: Tour,
    balance: SmoothMax,
    rewire: Rewire,
    exchange: Exchange,
    assembly: EdgeAssembly,
    uncross: CrossElimination,
    /// The nodes at which the tour differs from the base parent. Some may repeat.
    changed: Vec<u32>,
    /// For the operators that know only genes of 32 bits.
    wide: Vec<u32>,
    decomposition: Decomposition,
}

/// Two parents' cycles, which a whole brood shares.
#[derive(Default)]
struct Decomposition {
    /// That of the mating.
    key: Option<u64>,
    base: Tour,
    /// Where each of the base's routes begins, and then its length.
    firsts: Vec<usize>,
    balance: SmoothMax,
    assembly: EdgeAssembly,
}

impl<G: Gene> Workspace<G> {
    pub fn new(problem: &Problem) -> Self {
        Self {
            scratch: Scratch::sized_for(problem),
            tour: Tour::default(),
            balance: SmoothMax::default(),
            rewire: Rewire::default(),
            exchange: Exchange::default(),
            assembly: EdgeAssembly::default(),
            uncross: CrossElimination::default(),
            changed: Vec::new(),
            wide: Vec::new(),
            decomposition: Decomposition::default(),
        }
    }
}

/// What a child is bred under.
#[derive(Clone, Copy)]
pub(super) struct Conditions<'a> {
    pub context: &'a Context,
    /// None for the objective itself.
    pub fitness: Option<Fitness>,
    /// That of the adaptive crossover.
    pub tolerance: f64,
    pub clock: &'a Clock<'a>,
    pub pace: Pace,
}

/// What a crossover needs besides the base parent.
#[derive(Clone, Copy)]
pub(super) struct Partner<'a, G> {
    pub mate: Chromosome<'a, G>,
    pub base_lengths: &'a [u64],
    /// A random number that the whole brood shares, and the child's place in that.
    pub key: u64,
    pub sibling: usize,
    pub brood: usize,
}

/// Where the child is now.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// It is its base parent, and nothing is written.
    Base,
    Genes,
    Tour,
}

pub(super) struct Child<'a, 'c, G> {
    conditions: Conditions<'a>,
    base: Option<Chromosome<'a, G>>,
    /// Whether the local search has been through the base, and need only look at what is new.
    is_base_improved: bool,
    form: Form,
    chromosome: &'a mut ChromosomeMut<'c, G>,
    workspace: &'a mut Workspace<G>,
    random: &'a mut Random,
}

impl<'a, 'c, G: Gene> Child<'a, 'c, G> {
    /// The child that `chromosome` holds, or is about to.
    pub fn new(
        conditions: Conditions<'a>,
        chromosome: &'a mut ChromosomeMut<'c, G>,
        workspace: &'a mut Workspace<G>,
        random: &'a mut Random,
    ) -> Self {
        Self {
            conditions,
            base: None,
            is_base_improved: false,
            form: Form::Genes,
            chromosome,
            workspace,
            random,
        }
    }

    /// Begins as a copy of `base` instead.
    pub fn of<'b>(self, base: Chromosome<'b, G>, is_base_improved: bool) -> Child<'b, 'c, G>
    where
        'a: 'b,
    {
        Child {
            base: Some(base),
            is_base_improved,
            form: Form::Base,
            ..self
        }
    }

    /// For a key that other parents may have had.
    pub fn forget_cycles(&mut self) {
        self.workspace.decomposition.key = None;
    }

    pub fn draw(&mut self) -> f64 {
        self.random.unit()
    }

    /// Writes the genes. This must be the last step, and may be any other.
    pub fn write(&mut self) {
        match (self.form, self.base) {
            (Form::Base, Some(base)) => self.chromosome.copy_from(base),
            (Form::Tour, _) => {
                let network = self.conditions.context.network();
                self.workspace.tour.store(network, self.chromosome);
            }
            _ => {}
        }
        self.form = Form::Genes;
    }

    fn fitness(&self) -> Fitness {
        let sharp = || Fitness::sharp(self.conditions.context.network());
        self.conditions.fitness.unwrap_or_else(sharp)
    }

    fn load(&mut self) {
        if self.form == Form::Tour {
            return;
        }
        let (network, fitness) = (self.conditions.context.network(), self.fitness());
        let Workspace {
            tour,
            balance,
            changed,
            ..
        } = self.workspace;
        let unchanged = self.base.filter(|_| self.form == Form::Base);
        tour.load(network, unchanged.unwrap_or(self.chromosome.view()));
        balance.reset(fitness.total_weight, fitness.smoothing, &tour.lengths);
        changed.clear();
        match self.base.filter(|_| self.is_base_improved) {
            Some(_) if self.form == Form::Base => {}
            Some(base) => {
                for (salesman, cities) in base.routes().enumerate() {
                    let mut previous = network.start(salesman);
                    let nodes = cities.iter().map(|city| network.node_at(city.node()));
                    for node in nodes.chain([network.end(salesman)]) {
                        let sides = [2 * node, 2 * node + 1].map(|port| node_of(tour.mate(port)));
                        if !sides.contains(&previous) {
                            changed.extend([previous, node]);
                        }
                        previous = node;
                    }
                }
            }
            None => {
                let first = self.random.below(network.len()) as u32;
                changed.extend((first..network.len() as u32).chain(0..first));
            }
        }
        self.form = Form::Tour;
    }

    /// Lets `work` change the genes as 32-bit words.
    fn widened(
        &mut self,
        work: impl FnOnce(&mut ChromosomeMut<'_>, &mut CrossElimination, &mut Random),
    ) {
        self.write();
        let Workspace { wide, uncross, .. } = self.workspace;
        let cities = self.chromosome.genes.len();
        wide.resize(cities + self.chromosome.counts.len(), 0);
        let mut wide = ChromosomeMut::split(wide, cities);
        wide.convert_from(self.chromosome.view());
        work(&mut wide, uncross, self.random);
        self.chromosome.convert_from(wide.view());
    }
}
