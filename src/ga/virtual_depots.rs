//! The encoding of Chen, Jia and Houghton: one permutation of the cities and m - 1 virtual depots.
//!
//! The population holds the two-part form, for the evaluator. Which virtual depot stands where
//! matters to the crossovers, so that is kept here.

use crate::operators::counts::randomise_both_parts;
use crate::operators::separators;
use crate::population::{Chromosome, ChromosomeMut, Gene, Population};
use crate::problem::Problem;
use crate::random::Random;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub(super) struct VirtualDepots {
    problem: Problem,
    /// For each member its virtual depots in order, and then 1 if it is feasible. An infeasible
    /// child costs infinity, so it has no fitness; a copy of its parent holds its place.
    pub notes: Vec<u32>,
    child_notes: Vec<AtomicU32>,
}

impl VirtualDepots {
    pub fn new(problem: &Problem) -> Self {
        Self {
            problem: problem.clone(),
            notes: Vec::new(),
            child_notes: Vec::new(),
        }
    }

    /// Makes room for the children. One that the user gives keeps these first notes.
    pub fn expect(&mut self, children: usize) {
        if self.child_notes.is_empty() {
            let notes = self
                .all()
                .chain([1])
                .cycle()
                .take(children * self.problem.salesmen());
            self.child_notes = notes.map(AtomicU32::new).collect();
        }
    }

    fn all(&self) -> Range<u32> {
        let first = self.problem.node_limit() as u32;
        first..first + self.problem.salesmen() as u32 - 1
    }

    fn of(&self, member: usize) -> impl Iterator<Item = u32> {
        let salesmen = self.problem.salesmen();
        self.notes[member * salesmen..][..salesmen - 1]
            .iter()
            .copied()
    }

    pub fn is_feasible(&self, member: usize) -> bool {
        self.notes[(member + 1) * self.problem.salesmen() - 1] == 1
    }

    fn note(&self, child: usize, depots: impl Iterator<Item = u32>, is_feasible: bool) {
        let slots = &self.child_notes[child * self.problem.salesmen()..];
        for (slot, note) in slots.iter().zip(depots.chain([u32::from(is_feasible)])) {
            slot.store(note, Relaxed);
        }
    }

    /// Writes a permutation as the child at `index`, and tells whether it keeps the bounds on cities.
    fn decode<G: Gene>(
        &self,
        permutation: &[G],
        index: usize,
        child: &mut ChromosomeMut<'_, G>,
    ) -> bool {
        separators::split(permutation, self.all().start, child);
        self.note(index, separators::between(permutation, child.counts), true);
        child
            .counts
            .iter()
            .all(|count| self.problem.bounds().allows(count.index()))
    }

    /// A uniformly random permutation, drawn again while it breaks the bounds.
    pub fn construct<G: Gene>(
        &self,
        index: usize,
        child: &mut ChromosomeMut<'_, G>,
        permutation: &mut Vec<G>,
        random: &mut Random,
    ) {
        const DRAWS: usize = 20;
        let nodes = self.problem.cities().iter().copied().chain(self.all());
        permutation.clear();
        permutation.extend(nodes.map(|node| G::of(node as usize)));
        for _ in 0..DRAWS {
            random.shuffle(permutation);
            if self.decode(permutation, index, child) {
                return;
            }
        }
        randomise_both_parts(&self.problem, child, random);
    }

    /// Lets `vary` make a child of two members, each of the three as genes with no counts.
    pub fn breed<G: Gene>(
        &self,
        (members, [base, mate]): (&Population<G>, [usize; 2]),
        (index, child): (usize, &mut ChromosomeMut<'_, G>),
        [first, second, mixed]: &mut [Vec<G>; 3],
        vary: impl FnOnce([Chromosome<'_, G>; 2], &mut ChromosomeMut<'_, G>),
    ) {
        separators::join(members.get(base), self.of(base), first);
        separators::join(members.get(mate), self.of(mate), second);
        let length = first.len();
        mixed.resize(length, G::default());
        let parents = [first, second].map(|genes| Chromosome::split(genes, length));
        vary(parents, &mut ChromosomeMut::split(mixed, length));
        if !self.decode(mixed, index, child) {
            child.copy_from(members.get(base));
            self.note(index, self.of(base), false);
        }
    }

    /// The children have replaced the members, in their order.
    pub fn hand_over(&mut self) {
        self.notes.clear();
        self.notes
            .extend(self.child_notes.iter().map(|note| note.load(Relaxed)));
    }
}
