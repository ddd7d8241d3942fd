//! The searches, against brute force and against each other.

use crate::support::*;
use mtsp::{Instance, Objective, Options, Problem, Random, Solution, Solver, StoppedBy};

crate::tests! {
    up_to_eight_cities_the_default_search_equals_brute_force,
    the_exact_solver_and_the_search_equal_an_exhaustive_one,
    every_method_solves_every_kind_of_problem,
    threads_do_not_change_the_routes,
    many_short_routes_are_polished_in_subproblems,
    degenerate_problems_are_proved_optimal_early,
    a_long_route_that_meets_the_bound_ends_the_run,
    an_initial_solution_is_never_made_worse,
    a_target_or_a_stall_ends_a_run_with_no_budget,
    priorities_are_weighed_and_reported_apart,
    the_search_finds_the_one_way_through_forbidden_arcs,
    the_local_operators_of_gal_help,
}

/// The best (value, tie-break) over every order and every split of the cities. Node 0 is the depot.
fn brute_force(cells: &[f64], problem: &Problem, is_open: bool) -> (f64, f64) {
    fn go(
        walk: &Walk,
        left: u32,
        here: usize,
        (routes, count): (usize, usize),
        sums: [f64; 3],
    ) -> (f64, f64) {
        let [length, longest, total] = sums;
        let nodes = walk.cells.len().isqrt();
        let mut best = (f64::INFINITY, f64::INFINITY);
        let mut consider = |other: (f64, f64)| {
            let is_tie = (other.0 - best.0).abs() < 1e-9;
            best = if (is_tie && other.1 < best.1) || (!is_tie && other.0 < best.0) {
                other
            } else {
                best
            }
        };
        for city in
            (1..nodes).filter(|city| left >> city & 1 == 1 && count < walk.problem.max_cities())
        {
            let sums = [length + walk.cells[here * nodes + city], longest, total];
            consider(go(
                walk,
                left ^ (1 << city),
                city,
                (routes, count + 1),
                sums,
            ));
        }
        let length = length
            + if walk.is_open {
                0.0
            } else {
                walk.cells[here * nodes]
            };
        let longest = longest.max(length);
        let total = total + length;
        match (routes, left) {
            _ if count < walk.problem.min_cities() => {}
            (1, 0) if walk.problem.objective() == Objective::MinMax => consider((longest, total)),
            (1, 0) => consider((total, longest)),
            (1, _) => {}
            _ => consider(go(walk, left, 0, (routes - 1, 0), [0.0, longest, total])),
        }
        best
    }
    struct Walk<'a> {
        cells: &'a [f64],
        problem: &'a Problem,
        is_open: bool,
    }
    go(
        &Walk {
            cells,
            problem,
            is_open,
        },
        (2 << problem.cities().len()) - 2,
        0,
        (problem.salesmen(), 0),
        [0.0; 3],
    )
}

pub fn random_options(cities: usize, most_salesmen: usize, random: &mut Random) -> (Options, bool) {
    let salesmen = 1 + random.below(most_salesmen.min(cities));
    let is_open = random.chance(0.3);
    let objective = if random.chance(0.5) {
        Objective::MinMax
    } else {
        Objective::MinSum
    };
    let options = Options::new()
        .salesmen(salesmen)
        .objective(objective)
        .open(is_open);
    let options = options.min_cities(random.below(cities / salesmen + 1));
    (
        options.max_cities(cities.div_ceil(salesmen) + random.below(2) * random.below(cities)),
        is_open,
    )
}

pub fn random_instance(nodes: usize, random: &mut Random) -> (Instance, Vec<f64>) {
    if random.chance(0.5) {
        let points = points(nodes, random);
        return (Instance::from_points(&points).unwrap(), euclidean(&points));
    }
    let cells = costs(nodes, 100, random);
    (Instance::from_matrix(cells.clone()).unwrap(), cells)
}

fn up_to_eight_cities_the_default_search_equals_brute_force() {
    for seed in 0..120 {
        let random = &mut Random::new(seed, 0, 0);
        let cities = 1 + seed as usize % 8;
        let (instance, cells) = random_instance(cities + 1, random);
        let (options, is_open) = random_options(cities, 3, random);
        let problem = problem(instance, &options);
        let outcome = mtsp::solve(&problem, &options).unwrap();
        let (value, tie_break) = brute_force(&cells, &problem, is_open);
        assert_close(outcome.solution().value(), value);
        if problem.objective() == Objective::MinMax {
            assert_close(outcome.solution().total(), tie_break);
        }
        assert!(outcome.is_optimal() && outcome.run().generations == 0);
    }
}

/// For one salesman or two: Held and Karp's table, and every way to share the cities.
pub fn exhaustive_optimum(cells: &[f64], salesmen: usize, objective: Objective) -> f64 {
    let cities = cells.len().isqrt() - 1;
    let arc = |from: usize, to: usize| cells[from * (cities + 1) + to];
    let mut paths = vec![vec![f64::INFINITY; cities]; 1 << cities];
    (0..cities).for_each(|city| paths[1 << city][city] = arc(0, city + 1));
    for subset in 1..paths.len() {
        for (last, next) in (0..cities * cities).map(|pair| (pair / cities, pair % cities)) {
            if subset >> next & 1 == 0 {
                let length = paths[subset][last] + arc(last + 1, next + 1);
                paths[subset | 1 << next][next] = length.min(paths[subset | 1 << next][next]);
            }
        }
    }
    let tour = |subset: usize| {
        (0..cities)
            .map(|last| paths[subset][last] + arc(last + 1, 0))
            .fold(f64::MAX, f64::min)
    };
    let pairs = (1..paths.len() - 1).map(|subset| (tour(subset), tour(paths.len() - 1 - subset)));
    match (salesmen, objective) {
        (1, _) => tour(paths.len() - 1),
        (_, Objective::MinMax) => pairs.map(|(a, b)| a.max(b)).fold(f64::MAX, f64::min),
        _ => pairs.map(|(a, b)| a + b).fold(f64::MAX, f64::min),
    }
}

fn the_exact_solver_and_the_search_equal_an_exhaustive_one() {
    for seed in 0..12 {
        let (instance, cells) = random_instance(14, &mut Random::new(seed, 1, 0));
        let objective = if seed % 2 == 0 {
            Objective::MinMax
        } else {
            Objective::MinSum
        };
        let options = Options::new().salesmen(2).objective(objective);
        let optimum = exhaustive_optimum(&cells, 2, objective);
        let problem = problem(instance, &options);
        for problem in [problem.clone(), problem.without_exact_solver()] {
            assert_close(
                mtsp::solve(&problem, &options.clone().generations(300))
                    .unwrap()
                    .solution()
                    .value(),
                optimum,
            );
            assert!(problem.lower_bound() <= optimum + 1e-9);
        }
    }
}

fn every_method_solves_every_kind_of_problem() {
    let desk = Desk::new();
    desk.write("fleet.csv", "name,start,end\na,0,1\nb,2,\nc,3,3\nd,0,0\n");
    for seed in 0..240 {
        let random = &mut Random::new(seed, 2, 0);
        let method = if seed < 120 {
            METHODS[seed as usize % METHODS.len()]
        } else {
            "memetic"
        };
        let cities = 17 + random.below(44);
        let has_fleet = random.chance(0.3);
        let options = match has_fleet {
            true => Options::new()
                .fleet(desk.path("fleet.csv"))
                .min_cities(random.below(3)),
            false => random_options(cities, if seed % 5 == 0 { 60 } else { 6 }, random).0,
        };
        let options = options
            .set("method", method)
            .unwrap()
            .seed(seed)
            .generations(if method == "gal" { 101 } else { 20 });
        let options = if method == "memetic" {
            options
        } else {
            options.population(2 + random.below(20))
        };
        let problem = problem(
            random_instance(cities + 1 + 3 * usize::from(has_fleet), random).0,
            &options,
        );
        let outcome = mtsp::solve(&problem, &options).unwrap();
        let routes: Vec<Vec<usize>> = outcome
            .solution()
            .routes()
            .iter()
            .map(|route| route.cities().to_vec())
            .collect();
        assert_eq!(
            &Solution::new(&problem, &routes).unwrap(),
            outcome.solution(),
            "seed {seed}"
        );
        assert!(
            problem.lower_bound() <= outcome.solution().value() + 1e-9,
            "seed {seed}"
        );
    }
}

fn threads_do_not_change_the_routes() {
    let desk = Desk::new();
    desk.ok("generate clustered 250 -o c.tsp");
    for method in METHODS {
        let routes = |flags| {
            desk.json(&format!(
                "solve c.tsp -m 4 --method {method} --generations 110 {flags}"
            ))["routes"]
                .clone()
        };
        let on_one = routes("--threads 1");
        assert_eq!(on_one, routes("--threads 2"), "{method}");
        assert_eq!(on_one, routes("--threads 5 --time 1000"), "{method}");
        assert_ne!(on_one, routes("--seed 2"), "{method}");
    }
}

fn many_short_routes_are_polished_in_subproblems() {
    let desk = Desk::new();
    desk.ok("generate uniform 2600 -o u.tsp");
    let rows = (0..40).map(|row| format!("v{row},{},\n", 1 + row % 5));
    desk.write(
        "fleet.csv",
        format!("name,start,end\n{}", String::from_iter(rows)),
    );
    for flags in [
        "-m 40 --objective minsum --max-cities 70",
        "--fleet fleet.csv --objective minsum --max-cities 100 --min-cities 0",
        "-m 30 --max-cities 110",
    ] {
        let solve = format!("solve u.tsp {flags} --generations 6 --history h.csv -o r.json");
        let routes = |threads| desk.json(&format!("{solve} --threads {threads}"))["routes"].clone();
        assert_eq!(routes(1), routes(3), "{flags}");
        desk.ok(&format!("check u.tsp r.json {flags}"));
        // Such a generation has one child, and so no diversity.
        assert!(desk.read("h.csv").contains(",0.000000,"), "{flags}");
    }
}

fn degenerate_problems_are_proved_optimal_early() {
    let line = |first: i32| {
        (0..300)
            .map(|step| f64::from(if step == 0 { 0 } else { first + step }))
            .map(|t| [3.0 * t, 4.0 * t])
            .collect()
    };
    let cases: [(Vec<[f64; 2]>, usize, Objective, f64); 7] = [
        (vec![[5.0, 5.0]; 300], 4, Objective::MinMax, 0.0),
        (vec![[5.0, 5.0]; 300], 4, Objective::MinSum, 0.0),
        (line(0), 1, Objective::MinMax, 2990.0),
        (line(0), 5, Objective::MinMax, 2990.0),
        (line(0), 3, Objective::MinSum, 3020.0),
        (line(-100), 1, Objective::MinMax, 2980.0),
        (line(-100), 2, Objective::MinMax, 1990.0),
    ];
    for (points, salesmen, objective, optimum) in cases {
        let options = Options::new()
            .salesmen(salesmen)
            .objective(objective)
            .generations(5000);
        let outcome = mtsp::solve(
            &problem(Instance::from_points(&points).unwrap(), &options),
            &options,
        )
        .unwrap();
        assert_close(outcome.solution().value(), optimum);
        assert!(
            outcome.is_optimal() && outcome.run().generations < 100,
            "{optimum}: {:?}",
            outcome.run()
        );
    }
}

fn a_long_route_that_meets_the_bound_ends_the_run() {
    let mut points = points(150, &mut Random::new(7, 0, 0));
    points.push([points[0][0] + 3000.0, points[0][1] + 4000.0]);
    let options = Options::new().salesmen(4).generations(100_000);
    let outcome = mtsp::solve(
        &problem(Instance::from_points(&points).unwrap(), &options),
        &options,
    )
    .unwrap();
    assert_close(outcome.solution().longest(), 10_000.0);
    assert_eq!(outcome.run().stopped_by, StoppedBy::Optimal);
}

fn an_initial_solution_is_never_made_worse() {
    let options = Options::new().salesmen(3);
    let problem = problem(
        Instance::from_points(&points(90, &mut Random::new(8, 0, 0))).unwrap(),
        &options,
    );
    let good = mtsp::solve(&problem, &options.clone().generations(200)).unwrap();
    for method in METHODS {
        let options = options
            .clone()
            .set("method", method)
            .unwrap()
            .generations(3);
        let outcome = Solver::new(&problem, &options)
            .unwrap()
            .initial(good.solution())
            .unwrap()
            .run()
            .unwrap();
        assert!(
            outcome.solution().value() <= good.solution().value(),
            "{method}"
        );
    }
}

fn a_target_or_a_stall_ends_a_run_with_no_budget() {
    let desk = Desk::new();
    let target = 1.001 * number(&desk.json("solve 60.tsp -m 3")["value"]);
    let result = desk.json(&format!("solve 60.tsp -m 3 --target {target} --seed 5"));
    assert!(result["run"]["stopped_by"] == "target" && number(&result["value"]) <= target);
    assert_eq!(
        desk.json("solve 60.tsp -m 3 --stall 150")["run"]["stopped_by"],
        "stall"
    );
}

fn priorities_are_weighed_and_reported_apart() {
    let desk = Desk::new();
    desk.ok("generate priorities 60 --max-priority 100000 -o p.csv");
    let solved = |flags: &str| {
        desk.json(&format!(
            "solve 60.tsp -m 2 --objective minsum --priorities p.csv --generations 30 {flags}"
        ))
    };
    for method in METHODS {
        let result = solved(&format!("--weights 0.75,0.25 --method {method}"));
        assert_close(
            number(&result["total"]),
            0.75 * number(&result["distance"]) + 0.25 * number(&result["priority"]),
        );
    }
    let short = solved("--weights 1,0");
    let urgent = solved("--weights 0,1");
    assert!(number(&short["distance"]) < number(&urgent["distance"]));
    assert!(number(&short["priority"]) > number(&urgent["priority"]));
}

fn the_search_finds_the_one_way_through_forbidden_arcs() {
    let nodes = 40;
    let random = &mut Random::new(9, 0, 0);
    let mut cells: Vec<f64> = (0..nodes * nodes)
        .map(|_| {
            if random.chance(0.05) {
                1.0
            } else {
                f64::INFINITY
            }
        })
        .collect();
    (0..nodes).for_each(|node| cells[node * nodes + (node + 7) % nodes] = 5.0);
    let options = Options::new().generations(300);
    let outcome = mtsp::solve(
        &problem(Instance::from_matrix(cells).unwrap(), &options),
        &options,
    )
    .unwrap();
    assert!(outcome.solution().total() <= 200.0);
}

fn the_local_operators_of_gal_help() {
    let desk = Desk::new();
    desk.ok("generate uniform 300 -o u.tsp");
    let total = |which: &str| {
        let line =
            format!("solve u.tsp -m 3 --method gal --generations 400 --local-operators {which}");
        number(
            &desk.json(
                &(line
                    + if which == "none" {
                        ""
                    } else {
                        " --local-interval 10"
                    }),
            )["total"],
        )
    };
    let without = total("none");
    for which in ["cross-elimination", "branch-and-bound", "both"] {
        assert!(total(which) < without, "{which}");
    }
}
