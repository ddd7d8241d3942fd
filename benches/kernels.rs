//! Each CPU kernel on one thread, on a random and on a converged population.
//!
//!     cargo bench --bench kernels

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use mtsp::{Evaluator, Kernel, Options, Population, Problem, Random};

const SIZE: usize = 1000;

/// Copies of one good solution, each with two genes swapped.
fn converged(problem: &Problem) -> mtsp::Result<Population> {
    let outcome = mtsp::solve(problem, &Options::new().generations(10))?;
    let routes = outcome.solution().routes();
    let mut population = Population::random(problem, SIZE, 1)?;
    for index in 0..SIZE {
        let mut chromosome = population.get_mut(index);
        let cities = routes.iter().flat_map(|route| route.cities());
        chromosome
            .genes()
            .iter_mut()
            .zip(cities)
            .for_each(|(gene, &city)| *gene = city as u32);
        chromosome
            .counts()
            .iter_mut()
            .zip(routes)
            .for_each(|(count, route)| *count = route.cities().len() as u32);
        mtsp::operators::swap_two(chromosome.genes(), &mut Random::new(1, 1, index as u64));
    }
    Ok(population)
}

fn measure(criterion: &mut Criterion) -> Result<(), Box<dyn std::error::Error>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/uniform1000.tsp");
    let problem = Problem::read(path, &Options::new().salesmen(5))?;
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for (kind, mut population) in [
        ("random", Population::random(&problem, SIZE, 1)?),
        ("converged", converged(&problem)?),
    ] {
        let mut group = criterion.benchmark_group(kind);
        group.throughput(Throughput::Elements(
            (SIZE * (problem.cities().len() + problem.salesmen())) as u64,
        ));
        for kernel in [
            Kernel::Reference,
            Kernel::Portable,
            Kernel::Avx2,
            Kernel::Avx512,
        ] {
            if let Ok(mut evaluator) = Evaluator::with_kernel(&problem, kernel) {
                group.bench_function(format!("{kernel:?}"), |bencher| {
                    bencher
                        .iter(|| one_thread.install(|| evaluator.score_unchecked(&mut population)));
                });
            }
        }
    }
    Ok(())
}

fn kernels(criterion: &mut Criterion) {
    measure(criterion).expect("the project's own instance is valid");
}

criterion_group!(benches, kernels);
criterion_main!(benches);
