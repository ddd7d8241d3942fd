//! Decoding by optimal split, against plain dynamic programming, on every back end.

use crate::evaluators::awkward_problems;
use crate::gpu::adapter;
use crate::support::*;
use mtsp::{
    Backend, Decode, Evaluator, Instance, Kernel, Objective, Options, Population, Problem, Random,
};

crate::tests! {
    the_cuts_are_as_good_as_dynamic_programming_finds,
    the_tuned_split_gives_the_references_cuts,
    the_shader_gives_the_references_cuts needs Adapter,
    a_split_too_long_for_the_driver_still_gives_the_right_cuts needs Adapter,
    rows_are_checked_and_get_their_counts,
    min_max_refuses_costs_with_shortcuts,
    every_method_takes_the_split,
}

/// A matrix of small whole numbers, so that ties are common, and the terminals that it was given.
struct Case {
    problem: Problem,
    cells: Vec<Vec<f64>>,
    terminals: Vec<(usize, Option<usize>)>,
}

fn case(seed: u64, most_cities: usize) -> Case {
    let random = &mut Random::new(seed, 7, 0);
    let salesmen = 1 + random.below(6);
    let depots = 1 + random.below(3);
    let cities = salesmen + random.below(most_cities);
    let nodes = depots + cities;
    let objective = [Objective::MinMax, Objective::MinSum][seed as usize % 2];
    let places: Vec<[f64; 2]> = (0..nodes)
        .map(|_| [(); 2].map(|()| random.below(9) as f64))
        .collect();
    let mut cost = |from: usize, to: usize| {
        let [east, north] = [0, 1].map(|axis| places[to][axis] - places[from][axis]);
        match objective {
            Objective::MinSum if from != to => random.below(9) as f64,
            // Uphill costs double, which keeps the triangle inequality.
            _ => east.abs() + north.abs() + north.max(0.0),
        }
    };
    let cells: Vec<Vec<f64>> = (0..nodes)
        .map(|from| (0..nodes).map(|to| cost(from, to)).collect())
        .collect();
    let mut terminals: Vec<_> = (0..salesmen)
        .map(|_| {
            (
                random.below(depots),
                Some(random.below(depots + 1)).filter(|&end| end < depots),
            )
        })
        .collect();
    if random.chance(0.5) {
        terminals = vec![terminals[0]; salesmen];
    }
    let rows = terminals.iter().enumerate().map(|(name, (start, end))| {
        format!(
            "s{name},{start},{}\n",
            end.map_or(String::new(), |end| end.to_string())
        )
    });
    let desk = Desk::new();
    desk.write(
        "fleet.csv",
        format!("name,start,end\n{}", rows.collect::<String>()),
    );
    let mut options = Options::new()
        .fleet(desk.path("fleet.csv"))
        .objective(objective);
    options = options.min_cities([0, 1, random.below(cities / salesmen + 1)][random.below(3)]);
    if random.chance(0.5) {
        options = options.max_cities(nodes.div_ceil(salesmen) + random.below(cities));
    }
    Case {
        problem: problem(Instance::from_matrix(cells.concat()).unwrap(), &options),
        cells,
        terminals,
    }
}

fn best_value(case: &Case, genes: &[u32]) -> f64 {
    let problem = &case.problem;
    let mut best = vec![f64::INFINITY; genes.len() + 1];
    best[0] = 0.0;
    for &(start, end) in &case.terminals {
        let before = std::mem::replace(&mut best, vec![f64::INFINITY; genes.len() + 1]);
        for first in 0..=genes.len() {
            for count in problem.min_cities()..=problem.max_cities().min(genes.len() - first) {
                let cities = genes[first..first + count]
                    .iter()
                    .map(|&city| city as usize);
                let stops: Vec<usize> = [start].into_iter().chain(cities).chain(end).collect();
                let length: f64 = stops.windows(2).map(|arc| case.cells[arc[0]][arc[1]]).sum();
                let value = match problem.objective() {
                    Objective::MinMax => before[first].max(length),
                    _ => before[first] + length,
                };
                best[first + count] = best[first + count].min(value);
            }
        }
    }
    best[genes.len()]
}

fn split_by(evaluator: Evaluator, problem: &Problem) -> Option<(Population, Evaluator)> {
    let mut evaluator = evaluator.decoding(Decode::Split).ok()?;
    let mut population = Population::random(problem, 6, 3).unwrap();
    evaluator.score(&mut population).unwrap();
    Some((population, evaluator))
}

fn by_reference(problem: &Problem) -> Option<Population> {
    split_by(
        Evaluator::with_kernel(problem, Kernel::Reference).unwrap(),
        problem,
    )
    .map(|split| split.0)
}

fn the_cuts_are_as_good_as_dynamic_programming_finds() {
    for seed in 0..600 {
        let case = case(seed, 16);
        let population = by_reference(&case.problem).unwrap();
        for index in 0..population.len() {
            let chromosome = population.get(index);
            let value = chromosome.to_solution(&case.problem).unwrap().value();
            assert_eq!(value, best_value(&case, chromosome.genes()), "seed {seed}");
            assert_eq!(case.problem.length_of(population.rank(index).0), value);
        }
    }
}

fn the_tuned_split_gives_the_references_cuts() {
    let cases = (0..900).map(|seed| case(seed, [5, 20, 120][seed as usize % 3]).problem);
    for (index, problem) in cases.chain(awkward_problems()).enumerate() {
        let tuned = split_by(Evaluator::new(&problem, &Options::new()).unwrap(), &problem);
        assert_eq!(
            tuned.map(|split| split.0),
            by_reference(&problem),
            "problem {index}"
        );
    }
}

fn the_shader_gives_the_references_cuts() {
    let cases = (0..60).map(|seed| case(seed, [5, 20, 150][seed as usize % 3]).problem);
    for (index, problem) in cases
        .chain(awkward_problems().into_iter().step_by(3))
        .enumerate()
    {
        let Some((population, evaluator)) = split_by(
            Evaluator::with_adapter(&problem, &adapter().unwrap()),
            &problem,
        ) else {
            continue;
        };
        assert_eq!(
            evaluator.backend(),
            Backend::Gpu,
            "problem {index}: {:?}",
            evaluator.warnings()
        );
        assert_eq!(Some(population), by_reference(&problem), "problem {index}");
    }
}

fn a_split_too_long_for_the_driver_still_gives_the_right_cuts() {
    for objective in [Objective::MinMax, Objective::MinSum] {
        let instance = Instance::from_points(&points(4000, &mut Random::new(8, 0, 0))).unwrap();
        let problem = problem(
            instance,
            &Options::new()
                .salesmen(1000)
                .max_cities(8)
                .objective(objective),
        );
        let (population, _) = split_by(
            Evaluator::with_adapter(&problem, &adapter().unwrap()),
            &problem,
        )
        .unwrap();
        assert!(Some(population) == by_reference(&problem));
    }
}

fn rows_are_checked_and_get_their_counts() {
    let line = [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [3.0, 0.0], [-5.0, 0.0]];
    let options = Options::new().salesmen(2).decode(Decode::Split);
    let problem = problem(Instance::from_points(&line).unwrap(), &options);
    let mut evaluator = Evaluator::new(&problem, &options).unwrap();
    let mut counts = [0; 2];
    let scores = evaluator.score_rows(&[1u64, 2, 3, 4], &mut counts).unwrap();
    assert_eq!(counts, [3, 1]);
    assert_eq!(
        scores
            .iter()
            .map(|&score| problem.length_of(score))
            .collect::<Vec<_>>(),
        [6.0, 10.0, 10.0, 16.0]
    );
    for wrong in [0, 2, 5, (1 << 32) + 4] {
        let error = evaluator
            .score_rows(&[1u64, 2, 3, 4, 1, 2, 3, wrong], &mut [0; 4])
            .unwrap_err();
        assert!(error.message().starts_with("chromosome 1"), "{error}");
    }
}

fn min_max_refuses_costs_with_shortcuts() {
    let desk = Desk::new();
    desk.write("roads.csv", "0,1,9\n1,0,1\n9,1,0\n");
    let ran = desk.run("solve roads.csv -m 2 --decode split");
    assert_eq!(ran.code, Some(2));
    assert!(ran.err.contains("triangle inequality"), "{}", ran.err);
    desk.ok("solve roads.csv -m 2 --decode split --objective minsum");
}

fn every_method_takes_the_split() {
    let desk = Desk::new();
    for method in METHODS {
        let line =
            format!("solve 60.tsp -m 4 --objective minmax --method {method} --generations 0");
        let split = desk.json(&format!("{line} --decode split -o {method}.json"));
        assert!(
            number(&split["value"]) <= number(&desk.json(&line)["value"]),
            "{method}"
        );
        desk.ok(&format!("check 60.tsp {method}.json"));
    }
}
