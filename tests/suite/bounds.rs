//! A lower bound is a proof, and a close one.

use crate::constraints::KINDS;
use crate::ruled::*;
use crate::support::*;
use mtsp::{Instance, Objective, Options, Problem, Random, Rounding, Salesman, Stop};

crate::tests! {
    no_bound_is_above_the_optimum_of_a_plain_problem,
    no_bound_is_above_brute_force_under_constraints,
    no_bound_is_above_what_the_search_finds,
    the_bound_counts_service_and_windows,
    sixteen_cities_are_solved_exactly,
    the_bounds_of_tsplib_are_held_and_karps needs Tsplib,
    a_whole_bound_proves_a_search_optimal,
    the_command_tells_what_it_cannot_prove,
}

/// Clustered or not, symmetric or not, with any kind of depots, ends and caps.
fn plain(cities: usize, random: &mut Random) -> Problem {
    let (salesmen, depots) = (1 + random.below(cities.min(5)), 1 + random.below(2));
    let nodes = cities + depots;
    let mut places = points(nodes, random);
    let squeeze = [1.0, 0.05, 0.004][random.below(3)];
    places
        .iter_mut()
        .skip(random.below(nodes))
        .for_each(|place| *place = place.map(|part| 2000.0 + part * squeeze));
    let mut cells = costs(nodes, [4, 1000][random.below(2)], random);
    let kind = random.below(6);
    for (from, to) in (0..nodes).flat_map(|from| (0..from).map(move |to| (from, to))) {
        match kind {
            0 => cells[from * nodes + to] = cells[to * nodes + from],
            1 if random.chance(0.2) => cells[from * nodes + to] = f64::INFINITY,
            _ => {}
        }
    }
    let stop = |(id, place): (usize, &[f64; 2])| {
        Stop::new(id.to_string())
            .at(place[0], place[1])
            .service(if kind == 3 { place[0] / 7.0 } else { 0.0 })
    };
    let instance = if kind < 3 {
        Instance::from_matrix(cells)
    } else {
        Instance::from_stops(&Vec::from_iter(places.iter().enumerate().map(stop)))
    };
    let fleet: Vec<Salesman> = (0..salesmen)
        .map(|index| {
            Salesman::between(
                Some(index % depots),
                Some(depots - 1 - index % depots * random.below(2)).filter(|_| random.chance(0.9)),
            )
        })
        .collect();
    let options = Options::new()
        .objective([Objective::MinMax, Objective::MinSum][random.below(2)])
        .rounding([Rounding::None, Rounding::Tsplib, Rounding::Dimacs][random.below(3)])
        .open(random.chance(0.25))
        .min_cities(random.below(2))
        .max_cities(nodes.div_ceil(salesmen) + random.below(2) * cities);
    problem(instance.unwrap().with_fleet(fleet), &options)
}

/// The bound as a share of the value, which it must not pass.
#[track_caller]
fn closeness(problem: Problem, value: f64, seed: u64) -> f64 {
    let bound = mtsp::bound(&problem.without_exact_solver(), &Options::new())
        .unwrap_or_else(|error| panic!("seed {seed}: {error}"))
        .value();
    assert!(
        bound <= value * (1.0 + 1e-12),
        "seed {seed}: {bound} is above {value}"
    );
    if value > 0.0 { bound / value } else { 1.0 }
}

fn mean(shares: &[f64]) -> f64 {
    shares.iter().sum::<f64>() / shares.len() as f64
}

fn no_bound_is_above_the_optimum_of_a_plain_problem() {
    let share = |seed: u64| {
        let random = &mut Random::new(seed, 7, 0);
        let problem = plain(2 + random.below(9), random);
        let optimum = mtsp::solve(&problem, &Options::new())
            .ok()?
            .solution()
            .value();
        Some(closeness(problem, optimum, seed))
    };
    let shares: Vec<f64> = mtsp::Pool::new(1)
        .unwrap()
        .install(|| (0..2500).filter_map(share).collect());
    assert!(
        shares.len() > 2300 && mean(&shares) > 0.93,
        "{} {}",
        shares.len(),
        mean(&shares)
    );
}

fn no_bound_is_above_brute_force_under_constraints() {
    let share = |seed: u64| {
        let random = &mut Random::new(seed, 8, 0);
        let ruled = Ruled::new(
            3 + random.below(3),
            1 + random.below(3),
            KINDS[seed as usize % 9] & !UNSERVED,
            0.8 + 0.6 * random.unit(),
            random,
        );
        Some(closeness(
            ruled.problem(),
            ruled.brute_force()?.1 + 1e-7,
            seed,
        ))
    };
    let shares: Vec<f64> = mtsp::Pool::new(1)
        .unwrap()
        .install(|| (0..1500).filter_map(share).collect());
    assert!(
        shares.len() > 1000 && mean(&shares) > 0.8,
        "{} {}",
        shares.len(),
        mean(&shares)
    );
}

/// These have more edges than the ascent looks at, so the proof rests on the pricing.
fn no_bound_is_above_what_the_search_finds() {
    let share = |seed: u64| {
        let problem = plain(45, &mut Random::new(seed, 9, 0));
        let found = mtsp::solve(&problem, &Options::new().generations(60))
            .ok()?
            .solution()
            .value();
        Some(closeness(problem, found, seed))
    };
    let shares: Vec<f64> = (0..60).filter_map(share).collect();
    assert!(
        shares.len() > 50 && mean(&shares) > 0.9,
        "{} {}",
        shares.len(),
        mean(&shares)
    );
}

fn sixteen_cities_are_solved_exactly() {
    for (seed, rules) in (0..).zip([0, 0, 0, LOADS | SKILLS, WINDOWS, SPEEDS | LIMITS]) {
        let random = &mut Random::new(seed, 10, 0);
        let ruled = Ruled::new(16, 2 + seed as usize % 3, rules, 1.2, random);
        let exact = mtsp::solve(&ruled.problem(), &ruled.options()).unwrap();
        let searched = mtsp::solve(
            &ruled.problem().without_exact_solver(),
            &ruled.options().generations(200),
        )
        .unwrap();
        let [best, found] =
            [&exact, &searched].map(|outcome| crate::constraints::judged(&ruled, outcome).1);
        assert!(
            exact.is_optimal() && best <= found + 1e-6 && found < 1.1 * best,
            "seed {seed}: {best}, {found}"
        );
    }
}

fn the_bounds_of_tsplib_are_held_and_karps() {
    // The published values of the subtour relaxation, rounded up.
    for (file, bound) in [
        ("gr17.tsp", 2085.0),
        ("bayg29.tsp", 1608.0),
        ("att48.tsp", 10604.0),
        ("ry48p.atsp", 14290.0),
        ("ft70.atsp", 38653.0),
    ] {
        let options = Options::new().time(600.0);
        let found = mtsp::bound(
            &Problem::read(crate::needs::tsplib(file), &options).unwrap(),
            &options,
        )
        .unwrap()
        .value();
        assert!(
            found <= bound && found > 0.999 * bound && found.fract() == 0.0,
            "{file}: {found}"
        );
    }
}

fn a_whole_bound_proves_a_search_optimal() {
    // The way round a ladder is one rung longer than any spanning tree.
    let ladder: Vec<[f64; 2]> = (0..42)
        .map(|node| {
            [
                f64::from((node / 2 + 10) % 21) * 10.0,
                f64::from(node % 2) * 10.0,
            ]
        })
        .collect();
    let options = Options::new()
        .rounding(Rounding::Tsplib)
        .objective(Objective::MinSum)
        .generations(400);
    let problem = problem(Instance::from_points(&ladder).unwrap(), &options);
    assert!(problem.lower_bound() < 420.0);
    assert_eq!(
        mtsp::bound(&problem, &Options::new()).unwrap().value(),
        420.0
    );
    assert!(mtsp::solve(&problem, &options).unwrap().lower_bound() > problem.lower_bound());
}

fn the_command_tells_what_it_cannot_prove() {
    let desk = Desk::new();
    let bound = number(&desk.json("bound 60.tsp -m 3")["lower_bound"]);
    let found = number(&desk.json("solve 60.tsp -m 3 --generations 100")["value"]);
    assert!(bound <= found && found < 1.1 * bound, "{bound} {found}");
    let [one, three] = [1, 3].map(|threads| {
        desk.json(&format!(
            "solve 60.tsp -m 3 --generations 100 --threads {threads}"
        ))["lower_bound"]
            .clone()
    });
    assert!(one == three && number(&one) > 0.97 * bound, "{one} {three}");
    assert!(
        desk.run("bound 60.tsp -m 3 --allow-unserved")
            .err
            .contains("nothing is proved")
    );
    assert!(
        desk.run("bound 60.tsp -m 3 --time 1e-9")
            .err
            .contains("only the first bound")
    );
    desk.refuses("bound 60.tsp --max-length 5", &["no solution"]);
    desk.refuses(
        "bound 60.tsp -m auto --max-length 1e9",
        &["number of salesmen"],
    );
}

fn the_bound_counts_service_and_windows() {
    let stop = |id: usize| Stop::new(id.to_string()).at((id % 7) as f64, (id / 7) as f64);
    let busy =
        Vec::from_iter((0..3000).map(|id| Stop::new(id.to_string()).at(0.0, 0.0).service(50.0)));
    let options = Options::new().salesmen(4);
    let share = 2999.0 * 50.0 / 4.0;
    assert!(
        problem(Instance::from_stops(&busy).unwrap(), &options).lower_bound()
            >= share * (1.0 - 1e-9)
    );

    // One salesman must go east and west in turn, where a tour would do each side once.
    let side = |id: usize| if id.is_multiple_of(2) { 10.0 } else { -10.0 };
    let timed = |id: usize| {
        Stop::new(id.to_string())
            .at(side(id), 0.0)
            .service(5.0)
            .window(30.0 * id as f64, 30.0 * id as f64 + 2.0)
    };
    let stops = Vec::from_iter(
        [stop(0).window(0.0, 2000.0)]
            .into_iter()
            .chain((1..=30).map(timed)),
    );
    let options = Options::new()
        .objective(Objective::MinSum)
        .measure(mtsp::Measure::Travel)
        .time(1.0);
    let bound = mtsp::bound(
        &problem(Instance::from_stops(&stops).unwrap(), &options),
        &options,
    )
    .unwrap();
    assert!(
        (570.0..=600.0).contains(&bound.value()),
        "{}",
        bound.value()
    );
}
