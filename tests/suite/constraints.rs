//! The evaluators and the searches under constraints, against a plain reading of the rules.

use crate::evaluators::assert_agrees;
use crate::ruled::*;
use crate::support::*;
use mtsp::{
    ErrorKind, Evaluator, Instance, Kernel, Method, Options, Outcome, Problem, Random, Salesman,
    Solver, Stop,
};

crate::tests! {
    tiny_problems_equal_brute_force_for_each_constraint_and_for_all,
    the_search_equals_brute_force_for_each_constraint_and_for_all,
    large_problems_keep_every_rule_in_subproblems_and_in_sub_routes,
    violations_are_zero_just_where_the_rules_are_kept,
    violations_have_their_sizes,
    the_cpu_kernels_equal_the_reference_under_constraints,
    the_shader_equals_the_reference_under_constraints needs Adapter,
    the_routes_are_the_same_on_any_number_of_threads,
    the_published_methods_rank_by_violation_or_refuse,
    a_window_can_be_met_on_the_dot,
}

pub const KINDS: [usize; 9] = [
    LOADS,
    WINDOWS,
    SKILLS,
    SPEEDS,
    LIMITS,
    FREE_ENDS,
    UNSERVED | LIMITS,
    ALL - UNSERVED,
    ALL,
];

/// The unserved and the value, both by the test's own reading.
#[track_caller]
pub fn judged(ruled: &Ruled, outcome: &Outcome) -> (usize, f64) {
    let solution = outcome.solution();
    let routes: Vec<Vec<usize>> = solution
        .routes()
        .iter()
        .map(|route| route.cities().to_vec())
        .collect();
    let mut all = [&routes.concat(), solution.unserved()].concat();
    all.sort_unstable();
    assert_eq!(all, ruled.cities());
    assert!(ruled.allows_unserved || solution.unserved().is_empty());
    let value = ruled.value(&routes).expect("the routes keep the rules");
    assert!(
        (value - solution.value()).abs() <= 1e-6 * value.max(1.0),
        "{value} is not {}",
        solution.value()
    );
    (solution.unserved().len(), value)
}

fn tiny_problems_equal_brute_force_for_each_constraint_and_for_all() {
    let mut verdicts = [0; 3];
    for seed in 0..360 {
        let random = &mut Random::new(seed, 0, 0);
        let ruled = Ruled::new(
            3 + random.below(4),
            1 + random.below(3),
            KINDS[seed as usize % 9],
            0.7 + 0.6 * random.unit(),
            random,
        );
        let problem = ruled.problem();
        match (ruled.brute_force(), mtsp::solve(&problem, &ruled.options())) {
            (Some((unserved, value)), Ok(outcome)) => {
                let found = judged(&ruled, &outcome);
                assert!(
                    found.0 == unserved && (found.1 - value).abs() < 1e-6,
                    "seed {seed}: {found:?} for {unserved}, {value}"
                );
                assert!(
                    outcome.is_optimal() && problem.lower_bound() <= value + 1e-6,
                    "seed {seed}"
                );
                verdicts[usize::from(unserved > 0)] += 1;
            }
            (None, Err(error)) => {
                assert_eq!(error.kind(), ErrorKind::Input, "seed {seed}: {error}");
                verdicts[2] += 1;
            }
            (best, found) => panic!(
                "seed {seed}: {best:?}, and {:?}",
                found.map(|outcome| outcome.solution().value())
            ),
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

fn the_search_equals_brute_force_for_each_constraint_and_for_all() {
    let mut missed = Vec::new();
    let mut solvable = 0;
    for seed in 0..135 {
        let random = &mut Random::new(seed, 1, 0);
        let ruled = Ruled::new(
            7,
            2 + random.below(2),
            KINDS[seed as usize % 9],
            0.8 + 0.6 * random.unit(),
            random,
        );
        let problem = ruled.problem().without_exact_solver();
        let found = mtsp::solve(&problem, &ruled.options().generations(150));
        let Some((unserved, value)) = ruled.brute_force() else {
            assert!(found.is_err(), "seed {seed}");
            continue;
        };
        solvable += 1;
        assert!(problem.lower_bound() <= value + 1e-6, "seed {seed}");
        let outcome = found.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert!(
            outcome.lower_bound() <= value + 1e-6 || judged(&ruled, &outcome).0 > unserved,
            "seed {seed}"
        );
        let found = judged(&ruled, &outcome);
        if found.0 != unserved || found.1 > value * (1.0 + 1e-6) {
            missed.push((seed, found, unserved, value));
        }
    }
    assert!(solvable > 90 && missed.len() <= 2, "{solvable}: {missed:?}");
}

fn large_problems_keep_every_rule_in_subproblems_and_in_sub_routes() {
    let shapes = [(300, 30), (700, 3), (3000, 150), (3000, 4), (3000, 1)];
    for (seed, (cities, salesmen)) in (0..20).zip(shapes.into_iter().cycle()) {
        let rules = [ALL - UNSERVED, ALL, LOADS | LIMITS, WINDOWS][seed / 5];
        let room = if rules == ALL { 0.7 } else { 3.0 };
        let ruled = Ruled::new(
            cities,
            salesmen,
            rules,
            room,
            &mut Random::new(seed as u64, 2, 0),
        );
        let problem = ruled.problem();
        let solve = |generations| {
            let outcome = mtsp::solve(&problem, &ruled.options().generations(generations));
            judged(
                &ruled,
                &outcome.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
            )
        };
        let last = solve(3);
        assert!(rules != ALL || last.0 > 0, "seed {seed}");
        assert!(rules != ALL || last.0 <= solve(0).0, "seed {seed}");
    }
}

fn awkward_problems() -> Vec<(Ruled, Problem)> {
    let shapes = [(1, 1), (7, 3), (63, 5), (130, 70), (301, 2), (2500, 9)];
    let cases = shapes
        .into_iter()
        .flat_map(|shape| [LOADS, WINDOWS | SPEEDS, ALL].map(|rules| (shape, rules)));
    cases
        .zip(0..)
        .map(|(((cities, salesmen), rules), seed)| {
            let ruled = Ruled::new(cities, salesmen, rules, 1.5, &mut Random::new(seed, 3, 0));
            let problem = ruled.problem();
            (ruled, problem)
        })
        .collect()
}

fn violations_are_zero_just_where_the_rules_are_kept() {
    let mut verdicts = [0; 2];
    for seed in 0..90 {
        let random = &mut Random::new(seed, 4, 0);
        let ruled = Ruled::new(6, 3, KINDS[seed as usize % 9], 1.3, random);
        let problem = ruled.problem();
        let mut population = uneven_population(&problem, 40, random);
        Evaluator::with_kernel(&problem, Kernel::Reference)
            .unwrap()
            .score(&mut population)
            .unwrap();
        for index in 0..population.len() {
            let score = population.score(index);
            let routes = population
                .get(index)
                .routes()
                .map(|route| Vec::from_iter(route.iter().map(|&city| city as usize)));
            let lengths: Option<Vec<f64>> = routes
                .enumerate()
                .map(|(salesman, route)| ruled.length(salesman, &route))
                .collect();
            assert_eq!(
                lengths.is_some(),
                score.violations().iter().all(|&amount| amount == 0),
                "seed {seed}"
            );
            for (length, &scored) in lengths.iter().flatten().zip(score.lengths()) {
                assert!(
                    (problem.length_of(scored) - length).abs() < 1e-3,
                    "seed {seed}"
                );
            }
            verdicts[usize::from(lengths.is_some())] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

fn violations_have_their_sizes() {
    let stops = [
        Stop::new("depot").at(0.0, 0.0),
        Stop::new("a")
            .at(10.0, 0.0)
            .demand(4.0)
            .window(0.0, 7.0)
            .requires("lift"),
        Stop::new("b").at(20.0, 0.0).demand(3.5).window(30.0, 40.0),
        Stop::new("c").at(5.0, 0.0),
    ];
    let fleet = [
        Salesman::at(0).capacity(5.0).max_length(45.0),
        Salesman::at(0),
    ];
    let problem = problem(
        Instance::from_stops(&stops).unwrap().with_fleet(fleet),
        &Options::new(),
    );
    let mut evaluator = Evaluator::new(&problem, &Options::new()).unwrap();
    let score = evaluator
        .score_rows_with_violations(&[1u32, 2, 3], &mut [2, 0])
        .unwrap();
    let amounts = score[4..]
        .iter()
        .zip(problem.violation_units())
        .map(|(&amount, unit)| (amount as f64 * unit * 1e6).round() / 1e6);
    // He is set back by 3 at `a`, and so waits 13 at `b`: 40 of travel make 53.
    let expected = [
        ("unserved", 1.0),
        ("size", 1.0),
        ("unskilled", 1.0),
        ("forbidden", 0.0),
        ("lateness", 3.0),
        ("length", 8.0),
        ("load", 2.5),
    ];
    assert_eq!(
        Vec::from_iter(
            problem
                .violation_names()
                .iter()
                .map(String::as_str)
                .zip(amounts)
        ),
        expected
    );
    assert_eq!(
        evaluator.score_rows(&[1u32, 2, 3], &mut [2, 0]).unwrap(),
        score[..4]
    );
}

fn the_cpu_kernels_equal_the_reference_under_constraints() {
    for (_, problem) in awkward_problems() {
        for kernel in [Kernel::Portable, Kernel::Avx2, Kernel::Avx512]
            .into_iter()
            .filter(|kernel| kernel.is_supported())
        {
            assert_agrees(
                &problem,
                &mut Evaluator::with_kernel(&problem, kernel).unwrap(),
                9,
            );
        }
    }
}

fn the_shader_equals_the_reference_under_constraints() {
    let adapter = crate::gpu::adapter().unwrap();
    for (_, problem) in awkward_problems() {
        let mut evaluator = Evaluator::with_adapter(&problem, &adapter);
        let mut population = assert_agrees(&problem, &mut evaluator, 9);
        population
            .get_mut(0)
            .counts()
            .iter_mut()
            .for_each(|count| *count /= 2);
        let mut expected = population.clone();
        Evaluator::with_kernel(&problem, Kernel::Reference)
            .unwrap()
            .score(&mut expected)
            .unwrap();
        evaluator.score(&mut population).unwrap();
        assert!(population == expected && population.score(0).violations()[0] > 0);
        assert_eq!(
            evaluator.backend(),
            mtsp::Backend::Gpu,
            "{:?}",
            evaluator.warnings()
        );
    }
}

fn the_routes_are_the_same_on_any_number_of_threads() {
    for (cities, salesmen) in [(60, 4), (500, 40)] {
        let ruled = Ruled::new(cities, salesmen, ALL, 1.5, &mut Random::new(5, 0, 0));
        let problem = ruled.problem();
        let [one, three] = [1, 3].map(|threads| {
            mtsp::solve(&problem, &ruled.options().generations(6).threads(threads)).unwrap()
        });
        assert_eq!(one.solution(), three.solution());
        let again = Solver::new(&problem, &ruled.options().generations(1).seed(9))
            .unwrap()
            .initial(one.solution())
            .unwrap()
            .run()
            .unwrap();
        assert!(judged(&ruled, &again) <= judged(&ruled, &one));
    }
}

fn the_published_methods_rank_by_violation_or_refuse() {
    let ruled = Ruled::new(14, 3, LOADS | SKILLS, 1.2, &mut Random::new(6, 0, 0));
    let problem = ruled.problem();
    for method in [
        Method::Gal,
        Method::Adaptive,
        Method::VirtualDepot,
        Method::SteadyState,
        Method::Priority,
    ] {
        let generations = if method == Method::SteadyState {
            5000
        } else {
            200
        };
        let options = ruled
            .options()
            .method(method)
            .population(100)
            .generations(generations);
        judged(
            &ruled,
            &mtsp::solve(&problem, &options).unwrap_or_else(|error| panic!("{method}: {error}")),
        );
        let split = mtsp::solve(&problem, &options.decode(mtsp::Decode::Split));
        assert!(split.unwrap_err().message().contains("constraints"));
    }
    let ruled = Ruled::new(14, 3, ALL, 2.0, &mut Random::new(6, 0, 0));
    let refusal = mtsp::solve(&ruled.problem(), &ruled.options().method(Method::Gal)).unwrap_err();
    assert!(refusal.message().contains("--allow-unserved"));
}

fn a_window_can_be_met_on_the_dot() {
    let stops: Vec<Stop> = (0..30u8)
        .map(|place| {
            let tenths = f64::from(place) * 7.0;
            Stop::new(place.to_string())
                .at(tenths / 10.0, 0.0)
                .window(0.0, if place > 0 { tenths / 10.0 } else { 40.6 })
        })
        .collect();
    let options = Options::new().generations(20);
    let outcome = mtsp::solve(
        &problem(Instance::from_stops(&stops).unwrap(), &options),
        &options,
    )
    .unwrap();
    assert_close(outcome.solution().total(), 40.6);
}
