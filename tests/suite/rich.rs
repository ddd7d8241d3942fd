//! The evaluators and the searches on rich problems, against a plain reading of the rules.

use crate::days::*;
use crate::evaluators::assert_agrees;
use crate::support::*;
use mtsp::{ErrorKind, Evaluator, Kernel, Outcome, Problem, Random, Solver};

crate::tests! {
    tiny_days_equal_brute_force_for_each_rule_each_two_and_all,
    the_search_equals_brute_force_for_each_rule_each_two_and_all,
    large_days_keep_every_rule,
    violations_are_zero_just_where_the_rich_rules_are_kept,
    the_cpu_kernels_equal_the_reference_on_rich_problems,
    the_shader_equals_the_reference_on_rich_problems needs Adapter,
    a_day_is_the_same_on_any_number_of_threads_and_goes_on_from_a_plan,
}

/// By the test's own reading.
#[track_caller]
fn judged(day: &Day, outcome: &Outcome) -> Standing {
    let solution = outcome.solution();
    let routes = Vec::from_iter(solution.routes().iter().map(|own| own.cities().to_vec()));
    let standing = day.standing(&routes).expect("the routes keep the rules");
    assert!(
        (standing.2 as f64 - solution.value()).abs() < 1e-4,
        "{standing:?} is not {}: {routes:?}",
        solution.value()
    );
    standing
}

fn tiny_days_equal_brute_force_for_each_rule_each_two_and_all() {
    let mut verdicts = [0; 3];
    for (rules, seed) in rule_sets().flat_map(|rules| [rules; 4]).zip(0..) {
        let random = &mut Random::new(seed, 10, 0);
        let day = Day::new(3 + random.below(2), 2, rules, random);
        let solved = day
            .problem()
            .and_then(|problem| mtsp::solve(&problem, &day.options()));
        match (day.brute_force(), solved) {
            (Some(best), Ok(outcome)) => {
                assert_eq!(judged(&day, &outcome), best, "seed {seed}");
                assert!(outcome.is_optimal(), "seed {seed}");
                verdicts[usize::from(!outcome.solution().unserved().is_empty())] += 1;
            }
            (None, Err(error)) => {
                assert_eq!(error.kind(), ErrorKind::Input, "seed {seed}: {error}");
                verdicts[2] += 1;
            }
            (best, found) => panic!(
                "seed {seed}: {best:?}, and {:?}",
                found.map(|own| own.solution().clone())
            ),
        }
    }
    assert!(
        verdicts[0] > 200 && verdicts.iter().all(|&count| count >= 5),
        "{verdicts:?}"
    );
}

fn the_search_equals_brute_force_for_each_rule_each_two_and_all() {
    let (mut solvable, mut missed) = (0, Vec::new());
    for (rules, seed) in rule_sets().flat_map(|rules| [rules; 2]).zip(0..) {
        let day = Day::new(5, 2, rules, &mut Random::new(seed, 11, 0));
        let Some(best) = day.brute_force() else {
            continue;
        };
        let problem = day.problem().unwrap().without_exact_solver();
        let outcome = mtsp::solve(&problem, &day.options().generations(30));
        let outcome = outcome.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert!(problem.lower_bound() <= best.2 as f64 + 1e-6, "seed {seed}");
        solvable += 1;
        missed
            .extend(Some((seed, rules, judged(&day, &outcome), best)).filter(|own| own.2 != best));
    }
    assert!(
        solvable > 150 && missed.len() <= 2,
        "{solvable}: {missed:?}"
    );
}

fn large_days_keep_every_rule() {
    let sets = [ALL, ALL - PRIZES - COSTS, ALL - LIMITS - WINDOWS];
    for (seed, (cities, salesmen)) in [(60, 6), (90, 3), (700, 90)].into_iter().enumerate() {
        for rules in sets {
            let day = Day::new(
                cities,
                salesmen,
                rules,
                &mut Random::new(seed as u64, 12, 0),
            );
            let problem = day.problem().unwrap();
            let [first, last] = [0, 3].map(|count| {
                judged(
                    &day,
                    &mtsp::solve(&problem, &day.options().generations(count)).unwrap(),
                )
            });
            assert!(last < first, "seed {seed}: {last:?}, {first:?}");
        }
    }
}

fn violations_are_zero_just_where_the_rich_rules_are_kept() {
    let mut verdicts = [0; 2];
    for (rules, seed) in rule_sets().zip(0..) {
        let random = &mut Random::new(seed, 13, 0);
        let day = Day::new(5, 3, rules, random);
        let Ok(problem) = day.problem() else {
            continue;
        };
        let mut population = uneven_population(&problem, 60, random);
        Evaluator::with_kernel(&problem, Kernel::Reference)
            .unwrap()
            .score(&mut population)
            .unwrap();
        for index in 0..population.len() {
            let (score, routes) = (population.score(index), population.get(index).routes());
            let routes = Vec::from_iter(
                routes.map(|own| Vec::from_iter(own.iter().map(|&node| node as usize))),
            );
            let read = routes
                .iter()
                .enumerate()
                .map(|(salesman, nodes)| day.route(salesman, nodes));
            let read: Option<Vec<[i64; 2]>> = read.collect();
            let is_kept = score.violations().iter().all(|&amount| amount == 0);
            let is_whole = routes.iter().flatten().filter(|&&node| node >= 2).count() == 5;
            assert!(
                is_kept == read.is_some() || (!is_kept && !is_whole),
                "seed {seed}: {routes:?}"
            );
            for ([length, _], &scored) in read.iter().flatten().zip(score.lengths()) {
                assert!(
                    (problem.length_of(scored) - *length as f64).abs() < 1e-3,
                    "seed {seed}: {routes:?}"
                );
            }
            verdicts[usize::from(is_kept)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

/// With priorities, so that none is refused for a stop that nobody can serve.
fn awkward_days() -> impl Iterator<Item = Problem> {
    let cases = [
        (1, 2, ALL),
        (7, 3, ALL),
        (9, 3, PRIORITIES | WINDOWS | BREAKS),
        (63, 5, PRIORITIES | RELOADS | RELEASES | PAIRS),
        (130, 70, ALL),
        (150, 9, ALL - BREAKS - WINDOWS),
    ];
    cases
        .into_iter()
        .zip(0..)
        .map(|((cities, salesmen, rules), seed)| {
            Day::new(cities, salesmen, rules, &mut Random::new(seed, 14, 0))
                .problem()
                .unwrap()
        })
}

fn the_cpu_kernels_equal_the_reference_on_rich_problems() {
    for problem in awkward_days() {
        for kernel in [Kernel::Portable, Kernel::Avx2, Kernel::Avx512]
            .into_iter()
            .filter(|own| own.is_supported())
        {
            assert_agrees(
                &problem,
                &mut Evaluator::with_kernel(&problem, kernel).unwrap(),
                9,
            );
        }
    }
}

fn the_shader_equals_the_reference_on_rich_problems() {
    let adapter = crate::gpu::adapter().unwrap();
    for problem in awkward_days() {
        let mut evaluator = Evaluator::with_adapter(&problem, &adapter);
        let mut population = assert_agrees(&problem, &mut evaluator, 40);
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
        assert!(population == expected);
        assert_eq!(
            evaluator.backend(),
            mtsp::Backend::Gpu,
            "{:?}",
            evaluator.warnings()
        );
    }
}

fn a_day_is_the_same_on_any_number_of_threads_and_goes_on_from_a_plan() {
    for (cities, salesmen) in [(40, 4), (400, 40)] {
        let day = Day::new(cities, salesmen, ALL, &mut Random::new(5, 15, 0));
        let problem = day.problem().unwrap();
        let [one, three] = [1, 3].map(|threads| {
            mtsp::solve(&problem, &day.options().generations(3).threads(threads)).unwrap()
        });
        assert_eq!(one.solution(), three.solution());
        let options = day.options().generations(1).seed(9);
        let solver = Solver::new(&problem, &options).unwrap();
        let again = solver.initial(one.solution()).unwrap().run().unwrap();
        assert!(judged(&day, &again) <= judged(&day, &one));
    }
}
