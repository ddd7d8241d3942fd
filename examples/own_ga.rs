//! A whole genetic algorithm from the parts. `own_ga.py` is the same loop in Python.
//!
//!     cargo run --release --example own_ga -- instances/uniform1000.tsp

use mtsp::{Evaluator, Options, Population, Problem, Toolbox};
use std::time::Instant;

const SIZE: usize = 200;
const MOVES: [&str; 3] = ["2-opt", "or-opt", "inter-route"];

fn main() -> mtsp::Result<()> {
    let path = std::env::args().nth(1);
    let options = Options::new().salesmen(5).set("selection", "ring")?;
    let problem = Problem::read(
        path.as_deref().unwrap_or("instances/uniform1000.tsp"),
        &options,
    )?;
    let (mut evaluator, toolbox) = (
        Evaluator::new(&problem, &options)?,
        Toolbox::new(&problem, &options),
    );
    let mut longest_of = |population: &mut Population| -> mtsp::Result<Vec<f64>> {
        evaluator.score(population)?;
        Ok((0..SIZE)
            .map(|index| problem.length_of(population.score(index).longest()))
            .collect())
    };
    let start = Instant::now();
    let mut members = toolbox.construct("greedy", SIZE, 1)?;
    toolbox.improve(&MOVES, &mut members, 1)?;
    let mut values = longest_of(&mut members)?;
    let mut next = members.clone();

    for seed in 1..=40 {
        let pairs = Toolbox::select(&options, &values, SIZE, seed)?;
        let mut children = toolbox.cross("eax", &members, &pairs, seed)?;
        toolbox.mutate("displacement", &mut children, 0.5, seed)?;
        toolbox.improve(&MOVES, &mut children, seed)?;
        values.extend(longest_of(&mut children)?);

        let ranked = Vec::from_iter(values.iter().map(|&value| [value, 0.0]));
        let bases = Vec::from_iter(pairs.iter().map(|&[base, _]| base));
        let kept = Toolbox::survive("culling", &ranked, SIZE, (&bases, 0.15), &[])?;
        for (place, &index) in kept.iter().enumerate() {
            let source = if index < SIZE { &members } else { &children };
            next.get_mut(place).copy_from(source.get(index % SIZE));
        }
        std::mem::swap(&mut members, &mut next);
        values = kept.iter().map(|&index| values[index]).collect();
    }

    let best = values.into_iter().fold(f64::INFINITY, f64::min);
    println!(
        "longest route {best:.0} in {:.3} s",
        start.elapsed().as_secs_f64()
    );
    Ok(())
}
