//! `--method ga`: its parts in any mix, and what a population earns.

use crate::search::{exhaustive_optimum, random_instance, random_options};
use crate::support::*;
use mtsp::{Instance, Method, Objective, Options, Population, Problem, Random, Solver, StoppedBy};
use serde_json::Value;

crate::tests! {
    any_mix_of_parts_gives_valid_routes_on_any_threads,
    any_mix_of_parts_resumes_to_the_same_routes,
    the_defaults_find_the_optimum_of_a_small_problem,
    ten_times_the_members_end_better_and_near_the_default_search,
    crowding_and_clearing_keep_more_diversity_than_plus,
    islands_breed_apart_until_one_migrates,
    a_run_goes_on_from_its_last_population,
    every_method_stops_at_its_evaluations,
}

pub const CROSSOVERS: [&str; 11] = [
    "eax",
    "eax-single",
    "erx",
    "tcx",
    "adaptive",
    "ox",
    "pmx",
    "cx",
    "one-point",
    "greedy",
    "none",
];
pub const MUTATIONS: [&str; 7] = [
    "displacement",
    "swap",
    "reverse",
    "move-count",
    "swap-counts",
    "best-swap",
    "none",
];
pub const SEARCHES: [&str; 7] = [
    "2-opt",
    "or-opt",
    "inter-route",
    "3-opt",
    "cross-elimination",
    "branch-and-bound",
    "none",
];
pub const CONSTRUCTIONS: [&str; 4] = ["greedy", "random", "random-counts", "sweep"];
const SELECTIONS: [&str; 6] = [
    "ring",
    "tournament",
    "truncation",
    "roulette",
    "remainder",
    "uniform",
];
const SURVIVALS: [&str; 8] = [
    "culling",
    "crowding",
    "clearing",
    "plus",
    "elitist",
    "generational",
    "steady-state",
    "nsga2",
];

/// A problem of any kind: with bounds, open routes, asymmetric costs, service times or a fleet.
pub fn random_problem(desk: &Desk, random: &mut Random) -> (Problem, Options) {
    let cities = 1 + random.below(40);
    let (mut options, _) = random_options(cities, 7, random);
    let mut nodes = cities + 1;
    if cities > 3 && random.chance(0.3) {
        desk.write("fleet.csv", "name,start,end\na,0,1\nb,2,\nc,3,3\nd,0,0\n");
        options = Options::new()
            .fleet(desk.path("fleet.csv"))
            .min_cities(random.below(2));
        nodes += 3;
    }
    if random.chance(0.25) {
        let row = |id| {
            format!(
                "{id},{},{},{}\n",
                random.below(9),
                random.below(9),
                random.below(5)
            )
        };
        let table = format!("id,x,y,service\n{}", String::from_iter((0..nodes).map(row)));
        return (
            Problem::parse("stops.csv", table, &options).unwrap(),
            options,
        );
    }
    (problem(random_instance(nodes, random).0, &options), options)
}

fn random_parts(options: Options, random: &mut Random) -> Options {
    let mut pick = |words: &[&str], most: usize| {
        Vec::from_iter((0..=random.below(most)).map(|_| words[random.below(words.len())])).join(",")
    };
    let parts = [
        ("construction", pick(&CONSTRUCTIONS, 1)),
        ("selection", pick(&SELECTIONS, 1)),
        ("crossover", pick(&CROSSOVERS, 1)),
        ("mutation", pick(&MUTATIONS, 2)),
        ("local_search", pick(&SEARCHES, 3)),
        ("survival", pick(&SURVIVALS, 1)),
        ("brood", pick(&["1", "1", "3"], 1)),
        ("smoothing", pick(&["0", "0.03"], 1)),
    ];
    let islands = 1 + random.below(3);
    let mut options = options
        .method(Method::Ga)
        .population(2 * islands + random.below(9))
        .generations(12);
    if islands > 1 {
        options = options
            .set("islands", islands)
            .unwrap()
            .set("migrate_every", 3)
            .unwrap();
    }
    if !parts[4].1.contains("none") && random.chance(0.2) {
        options = options.set("local_interval", 4).unwrap();
    }
    parts.into_iter().fold(options, |options, (name, words)| {
        options.set(name, words).unwrap()
    })
}

fn any_mix_of_parts_gives_valid_routes_on_any_threads() {
    let desk = Desk::new();
    for seed in 0..500 {
        let random = &mut Random::new(seed, 3, 0);
        let (problem, options) = random_problem(&desk, random);
        let options = random_parts(options, random);
        let run = |threads: usize| {
            let options = options.clone().threads(threads);
            Solver::new(&problem, &options)
                .unwrap()
                .keep_population(true)
                .run()
                .unwrap()
        };
        let outcome = run(1);
        let last = outcome.population().unwrap();
        for index in 0..last.len() {
            let member = last.get(index).to_solution(&problem).unwrap();
            let scored = problem.length_of(last.score(index).total());
            assert!(
                (member.total() - scored).abs() <= 1e-4 * scored + 1e-3,
                "seed {seed}"
            );
            assert!(
                outcome.solution().value() <= member.value() * (1.0 + 1e-4),
                "seed {seed}"
            );
        }
        assert_eq!(last, run(3).population().unwrap(), "seed {seed}");
    }
}

fn any_mix_of_parts_resumes_to_the_same_routes() {
    let desk = Desk::new();
    for seed in 0..60 {
        let random = &mut Random::new(seed, 4, 0);
        let (problem, options) = random_problem(&desk, random);
        let options = random_parts(options, random);
        let solver = || {
            Solver::new(&problem, &options)
                .unwrap()
                .keep_population(true)
        };
        let saving = || solver().checkpoint(desk.path(&format!("{seed}.ckpt")));
        let at_five = |progress: &mtsp::Progress| match progress.generation {
            5 => std::ops::ControlFlow::Break(()),
            _ => std::ops::ControlFlow::Continue(()),
        };
        saving().on_progress(at_five).run().unwrap();
        let (resumed, unbroken) = (saving().run().unwrap(), solver().run().unwrap());
        assert_eq!(resumed.population(), unbroken.population(), "seed {seed}");
    }
}

fn the_defaults_find_the_optimum_of_a_small_problem() {
    for seed in 0..12 {
        let (instance, cells) = random_instance(13, &mut Random::new(seed, 5, 0));
        let objective = [Objective::MinMax, Objective::MinSum][seed as usize % 2];
        let options = Options::new()
            .salesmen(2)
            .objective(objective)
            .method(Method::Ga)
            .generations(30);
        let outcome = mtsp::solve(&problem(instance, &options), &options).unwrap();
        assert_close(
            outcome.solution().value(),
            exhaustive_optimum(&cells, 2, objective),
        );
    }
}

pub fn scattered(nodes: usize, seed: u64, options: &Options) -> Problem {
    problem(
        Instance::from_points(&points(nodes, &mut Random::new(seed, 6, 0))).unwrap(),
        options,
    )
}

fn ten_times_the_members_end_better_and_near_the_default_search() {
    let options = Options::new().salesmen(4);
    let mut sums = [0.0; 3];
    for seed in 0..3 {
        let problem = scattered(300, seed, &options);
        let ga = |size| {
            options
                .clone()
                .method(Method::Ga)
                .population(size)
                .generations(25)
        };
        for (sum, options) in
            sums.iter_mut()
                .zip([ga(10), ga(100), options.clone().generations(60)])
        {
            *sum += mtsp::solve(&problem, &options).unwrap().solution().value();
        }
    }
    let [few, many, default] = sums;
    assert!(many < 0.995 * few && many < 1.02 * default, "{sums:?}");
}

fn last_population(problem: &Problem, options: &Options) -> Population {
    let outcome = Solver::new(problem, options)
        .unwrap()
        .keep_population(true)
        .run()
        .unwrap();
    outcome.population().unwrap().clone()
}

fn distinct_totals(population: &Population) -> usize {
    let totals = (0..population.len()).map(|index| population.score(index).total());
    std::collections::BTreeSet::from_iter(totals).len()
}

fn crowding_and_clearing_keep_more_diversity_than_plus() {
    let options = Options::new()
        .salesmen(3)
        .method(Method::Ga)
        .population(40)
        .generations(12);
    let problem = scattered(200, 0, &options);
    let [plus, crowding, clearing] = ["plus", "crowding", "clearing"].map(|name| {
        distinct_totals(&last_population(
            &problem,
            &options.clone().set("survival", name).unwrap(),
        ))
    });
    assert!(
        plus < crowding && plus < clearing,
        "{plus} {crowding} {clearing}"
    );
}

fn islands_breed_apart_until_one_migrates() {
    let mut options = Options::new()
        .salesmen(3)
        .method(Method::Ga)
        .population(24)
        .generations(60);
    // Copies alone: each island ends as copies of the best that it has seen.
    let parts = [
        ("crossover", "none"),
        ("mutation", "none"),
        ("local_search", "none"),
        ("survival", "plus"),
        ("islands", "4"),
    ];
    for (name, word) in parts {
        options = options.set(name, word).unwrap();
    }
    let problem = scattered(80, 0, &options);
    let kinds = |every: usize| {
        distinct_totals(&last_population(
            &problem,
            &options.clone().set("migrate_every", every).unwrap(),
        ))
    };
    assert_eq!([kinds(1000), kinds(5)], [4, 1]);
}

fn a_run_goes_on_from_its_last_population() {
    let options = Options::new().salesmen(3).method(Method::Ga);
    let problem = scattered(120, 0, &options);
    let first = Population::random(&problem, 16, 1).unwrap();
    let from = |population: &Population, options: &Options| {
        Solver::new(&problem, options)?
            .first_population(population.clone())?
            .keep_population(true)
            .run()
    };
    for method in &METHODS[1..] {
        let options = options
            .clone()
            .set("method", method)
            .unwrap()
            .generations(0);
        let outcome = from(&first, &options).unwrap();
        let kept = outcome.population().unwrap();
        assert!(
            kept.len() == 16 && (0..16).all(|index| kept.get(index) == first.get(index)),
            "{method}"
        );
    }
    // The given members have seen no local search, so all of each must get it.
    let unbred = from(&first, &options.clone().generations(0)).unwrap();
    let bred = from(&first, &options.clone().generations(1)).unwrap();
    assert!(bred.solution().value() < 0.25 * unbred.solution().value());
    let again = from(bred.population().unwrap(), &options.clone().generations(10)).unwrap();
    assert!(again.solution().value() < bred.solution().value());

    let refusal = |population: &Population, options: &Options| {
        from(population, options).unwrap_err().to_string()
    };
    assert!(refusal(&first, &options.clone().population(8)).contains("16 members"));
    assert!(refusal(&first, &options.clone().method(Method::Memetic)).contains("--method ga"));
    let mut broken = first.clone();
    broken.get_mut(7).genes()[0] = first.get(7).genes()[1];
    assert!(refusal(&broken, &options).contains("chromosome 7"));
}

fn every_method_stops_at_its_evaluations() {
    for method in METHODS {
        for count in [1, 777, 3333] {
            let options = Options::new()
                .salesmen(3)
                .set("method", method)
                .unwrap()
                .evaluations(count);
            let problem = scattered(50, 0, &options);
            let [one, two] = [1, 2]
                .map(|threads| mtsp::solve(&problem, &options.clone().threads(threads)).unwrap());
            assert_eq!(
                (one.run().evaluations, one.run().stopped_by),
                (count, StoppedBy::Evaluations),
                "{method}"
            );
            assert_eq!(one.solution(), two.solution(), "{method}");
            let result: Value = serde_json::from_str(&one.to_json(&problem).unwrap()).unwrap();
            let last = result["convergence_by_evaluations"]
                .as_array()
                .unwrap()
                .last()
                .unwrap();
            assert!(number(&last[0]) <= count as f64, "{method}");
            assert!(
                (number(&last[1]) / one.solution().value() - 1.0).abs() < 1e-4,
                "{method}"
            );
        }
    }
    Desk::new().refuses("solve 60.tsp --evaluations 0", &["1 or more"]);
}
