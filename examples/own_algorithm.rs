//! A genetic algorithm of one's own, on this crate's evaluator and operators.
//!
//!     cargo run --release --example own_algorithm -- instances/clustered200.tsp

use mtsp::operators::{Scratch, order_crossover, reverse_stretch, tournament};
use mtsp::{Evaluator, Options, Population, Problem, Random};

const SEED: u64 = 1;
const SIZE: usize = 500;

fn main() -> mtsp::Result<()> {
    let path = std::env::args()
        .nth(1)
        .unwrap_or_else(|| "instances/clustered200.tsp".to_owned());
    // `.backend(mtsp::Backend::Gpu)` moves the scoring to a GPU.
    let options = Options::new().salesmen(4);
    let problem = Problem::read(path, &options)?;
    let mut evaluator = Evaluator::new(&problem, &options)?;
    let mut scratch = Scratch::new(&problem);
    let mut parents = Population::random(&problem, SIZE, SEED)?;
    evaluator.score(&mut parents)?;
    let mut children = parents.clone();

    for generation in 1..=2000 {
        // The best parent lives on as the first child.
        children
            .get_mut(0)
            .copy_from(parents.get(parents.best().unwrap_or(0)));
        for index in 1..SIZE {
            let random = &mut Random::new(SEED, generation, index as u64);
            let [first, second] = [(); 2].map(|()| parents.get(tournament(&parents, 8, random)));
            let mut child = children.get_mut(index);
            child.counts().copy_from_slice(first.counts());
            order_crossover(
                first.genes(),
                second.genes(),
                child.genes(),
                &mut scratch,
                random,
            );
            if random.chance(0.5) {
                reverse_stretch(child.genes(), random);
            }
        }
        evaluator.score(&mut children)?;
        std::mem::swap(&mut parents, &mut children);
        if generation % 400 == 0 {
            let best = parents
                .get(parents.best().unwrap_or(0))
                .to_solution(&problem)?;
            println!(
                "generation {generation}: longest route {:.0}",
                best.longest()
            );
        }
    }
    Ok(())
}
