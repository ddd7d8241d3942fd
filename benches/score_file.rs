//! Times the CPU scorer for `scoring.py`, on a population in a file of 32-bit words. For each line
//! of standard input it scores once, and prints the seconds and the sum of the totals.

use mtsp::{Backend, Evaluator, Options, Population, Problem};
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let [instance, salesmen, file] = &arguments[..] else {
        eprintln!("score_file is a part of benches/scoring.py; run that");
        return Ok(());
    };
    let options = Options::new()
        .salesmen(salesmen.parse()?)
        .backend(Backend::Cpu);
    let problem = Problem::read(instance, &options)?;
    let words: Vec<u32> = std::fs::read(file)?
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| u32::from_le_bytes(bytes))
        .collect();
    let cities = problem.cities().len();
    let stride = problem.cities().len() + problem.salesmen();
    let mut population = Population::random(&problem, words.len() / stride, 0)?;
    let mut evaluator = Evaluator::new(&problem, &options)?;
    evaluator.fill_and_score(&mut population, |index, chromosome| {
        let (genes, counts) = words[index * stride..][..stride].split_at(cities);
        chromosome.genes().copy_from_slice(genes);
        chromosome.counts().copy_from_slice(counts);
    })?;
    for _ in std::io::stdin().lines() {
        let start = Instant::now();
        evaluator.score_unchecked(&mut population);
        let seconds = start.elapsed().as_secs_f64();
        let sum: u64 = (0..population.len())
            .map(|index| population.score(index).total())
            .sum();
        println!("{seconds} {}", problem.length_of(sum));
    }
    Ok(())
}
