//! Every CPU kernel gives the reference scorer's bits, and the reference gives the plain sums.

use crate::support::*;
use mtsp::{Evaluator, Instance, Kernel, Options, Population, Problem, Random, Rounding};

crate::tests! {
    the_reference_equals_the_sum_over_dense_arc_matrices,
    the_example_of_chen_and_others_scores_61,
    integer_scores_are_close_to_the_true_lengths,
    the_portable_kernel_equals_the_reference,
    the_avx2_kernel_equals_the_reference needs Avx2,
    the_avx512_kernel_equals_the_reference needs Avx512,
    an_invalid_chromosome_is_refused,
}

/// Sizes that fill no vector or workgroup, and every kind of cost.
pub fn awkward_problems() -> Vec<Problem> {
    let desk = Desk::new();
    let random = &mut Random::new(1, 0, 0);
    let mut problems = Vec::new();
    for (nodes, salesmen) in [
        (2, 1),
        (9, 8),
        (18, 1),
        (34, 3),
        (67, 66),
        (131, 7),
        (301, 2),
    ] {
        let options = Options::new().salesmen(salesmen).min_cities(nodes % 2);
        let whole: Vec<[f64; 2]> = points(nodes, random)
            .iter()
            .map(|point| point.map(f64::round))
            .collect();
        let solid: Vec<[f64; 3]> = (0..nodes)
            .map(|_| [(); 3].map(|()| random.unit()))
            .collect();
        problems.extend([
            problem(
                Instance::from_points(&points(nodes, random)).unwrap(),
                &options,
            ),
            problem(
                Instance::from_points(&points(nodes, random)).unwrap(),
                &options.clone().open(true),
            ),
            problem(
                Instance::from_points(&whole).unwrap(),
                &options.clone().rounding(Rounding::Tsplib),
            ),
            problem(Instance::from_points(&solid).unwrap(), &options),
            problem(
                Instance::from_matrix(costs(nodes, 2_000_000_000, random)).unwrap(),
                &options,
            ),
        ]);
    }
    let rows = |separator: &str| -> String {
        (1..=40)
            .map(|id| {
                [id, id * id % 41, id * 7 % 23]
                    .map(|part| part.to_string())
                    .join(separator)
                    + "\n"
            })
            .collect()
    };
    for kind in ["MAN_2D", "MAX_2D", "CEIL_2D", "ATT", "GEO"] {
        desk.write(
            "kind.tsp",
            format!(
                "EDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{}",
                rows(" ")
            ),
        );
        problems.push(Problem::read(desk.path("kind.tsp"), &Options::new().salesmen(3)).unwrap());
    }
    desk.write(
        "served.csv",
        format!("id,x,y,service\n{}", rows(",").replace('\n', ",3\n")),
    );
    desk.write("fleet.csv", "name,start,end\na,1,2\nb,3,\nc,4,4\n");
    problems.push(
        Problem::read(
            desk.path("served.csv"),
            &Options::new().fleet(desk.path("fleet.csv")),
        )
        .unwrap(),
    );
    // The globe: a town, a country, a continent and the world, with service times.
    for degrees in [0.05, 3.0, 15.0, 80.0] {
        let places: String = (0..300)
            .map(|_| {
                format!(
                    "{},{},4\n",
                    5.0 + degrees * random.unit(),
                    5.0 + degrees * random.unit()
                )
            })
            .collect();
        let options = Options::new().salesmen(3).set("speed", 50).unwrap();
        problems.push(
            Problem::parse("globe.csv", format!("lat,lon,service\n{places}"), &options).unwrap(),
        );
    }
    // One route whose sum passes 32 bits from coordinates.
    problems.push(problem(
        Instance::from_points(&points(9001, random)).unwrap(),
        &Options::new(),
    ));
    problems
}

pub fn assert_agrees(problem: &Problem, evaluator: &mut Evaluator, size: usize) -> Population {
    let mut expected = uneven_population(problem, size, &mut Random::new(2, 0, size as u64));
    let mut actual = expected.clone();
    Evaluator::with_kernel(problem, Kernel::Reference)
        .unwrap()
        .score(&mut expected)
        .unwrap();
    evaluator.score(&mut actual).unwrap();
    for index in 0..size {
        assert_eq!(
            actual.score(index),
            expected.score(index),
            "{} cities, chromosome {index}",
            problem.cities().len()
        );
    }
    actual
}

fn assert_kernel_agrees(kernel: Kernel) {
    let mut has_wide_sums = false;
    for problem in awkward_problems() {
        let scored = assert_agrees(
            &problem,
            &mut Evaluator::with_kernel(&problem, kernel).unwrap(),
            37,
        );
        has_wide_sums |= scored.score(0).longest() > u64::from(u32::MAX);
    }
    assert!(has_wide_sums);
}

fn the_portable_kernel_equals_the_reference() {
    assert_kernel_agrees(Kernel::Portable);
}

fn the_avx2_kernel_equals_the_reference() {
    assert_kernel_agrees(Kernel::Avx2);
}

fn the_avx512_kernel_equals_the_reference() {
    assert_kernel_agrees(Kernel::Avx512);
}

fn the_reference_equals_the_sum_over_dense_arc_matrices() {
    let nodes = 23;
    let random = &mut Random::new(3, 0, 0);
    let cells = costs(nodes, 1000, random);
    let problem = problem(
        Instance::from_matrix(cells.clone()).unwrap(),
        &Options::new().salesmen(4).min_cities(0),
    );
    let mut population = uneven_population(&problem, 50, random);
    Evaluator::with_kernel(&problem, Kernel::Reference)
        .unwrap()
        .score(&mut population)
        .unwrap();
    for index in 0..population.len() {
        let score = population.score(index);
        for (route, &length) in population.get(index).routes().zip(score.lengths()) {
            let mut uses = vec![0.0; nodes * nodes];
            [&[0], route, &[0]]
                .concat()
                .windows(2)
                .for_each(|arc| uses[arc[0] as usize * nodes + arc[1] as usize] = 1.0);
            assert_eq!(
                problem.length_of(length),
                uses.iter().zip(&cells).map(|(a, b)| a * b).sum::<f64>()
            );
        }
        assert_eq!(score.longest(), *score.lengths().iter().max().unwrap());
        assert_eq!(score.total(), score.lengths().iter().sum::<u64>());
    }
}

fn the_example_of_chen_and_others_scores_61() {
    let mut cells = vec![99.0; 64];
    let arcs = [
        (0, 6, 18),
        (6, 7, 22),
        (7, 0, 21),
        (0, 4, 9),
        (4, 1, 14),
        (1, 0, 13),
    ];
    for (from, to, cost) in arcs
        .into_iter()
        .chain([(0, 5, 8), (5, 2, 21), (2, 3, 13), (3, 0, 11)])
    {
        cells[8 * from + to] = f64::from(cost);
    }
    let problem = problem(
        Instance::from_matrix(cells).unwrap(),
        &Options::new().salesmen(3),
    );
    let mut population = Population::random(&problem, 1, 0).unwrap();
    population
        .get_mut(0)
        .genes()
        .copy_from_slice(&[6, 7, 4, 1, 5, 2, 3]);
    population.get_mut(0).counts().copy_from_slice(&[2, 2, 3]);
    Evaluator::new(&problem, &Options::new())
        .unwrap()
        .score(&mut population)
        .unwrap();
    let lengths: Vec<f64> = population
        .score(0)
        .lengths()
        .iter()
        .map(|&length| problem.length_of(length))
        .collect();
    assert_eq!(lengths, [61.0, 36.0, 53.0]);
    assert_eq!(problem.length_of(population.score(0).longest()), 61.0);
}

fn integer_scores_are_close_to_the_true_lengths() {
    for problem in awkward_problems() {
        let scored = assert_agrees(
            &problem,
            &mut Evaluator::new(&problem, &Options::new()).unwrap(),
            1,
        );
        let exact = scored.get(0).to_solution(&problem).unwrap().total();
        assert!((problem.length_of(scored.score(0).total()) - exact).abs() <= 1e-5 * exact);
    }
}

fn an_invalid_chromosome_is_refused() {
    let instance = Instance::from_points(&points(20, &mut Random::new(4, 0, 0))).unwrap();
    let problem = problem(instance, &Options::new().salesmen(2));
    let mut evaluator = Evaluator::new(&problem, &Options::new()).unwrap();
    let faults: [fn(&mut mtsp::ChromosomeMut); 5] = [
        |chromosome| chromosome.genes()[0] = u32::MAX,
        |chromosome| chromosome.genes()[0] = 0,
        |chromosome| chromosome.genes()[0] = chromosome.genes()[1],
        |chromosome| chromosome.counts()[1] = u32::MAX,
        |chromosome| chromosome.counts().copy_from_slice(&[19, 0]),
    ];
    for fault in faults {
        let mut population = Population::random(&problem, 5, 0).unwrap();
        fault(&mut population.get_mut(3));
        assert!(
            evaluator
                .score(&mut population)
                .unwrap_err()
                .message()
                .starts_with("chromosome 3")
        );
    }
}
