//! Costs and coordinates of extreme sizes, against exact answers.

use crate::support::*;
use mtsp::{Instance, Objective, Options, Problem, Random};

crate::tests! {
    tiny_coordinates_give_the_scaled_answer,
    costs_of_many_magnitudes_give_the_exact_optimum,
    a_hub_hides_no_road_in_a_large_matrix,
    depots_far_apart_leave_the_cities_distinct,
}

fn tiny_coordinates_give_the_scaled_answer() {
    let points = points(30, &mut Random::new(1, 0, 0));
    let options = Options::new().salesmen(2).generations(100);
    let value = |problem: &Problem| mtsp::solve(problem, &options).unwrap().solution().value();
    let expected = value(&problem(Instance::from_points(&points).unwrap(), &options));
    for factor in [1e-150, 1e-163, 1e-166, 1e-200, 1e-290] {
        for service in [0.0, 1e-299, factor * 1e-9] {
            let rows: String = points
                .iter()
                .map(|[x, y]| format!("{:e},{:e},{service:e}\n", x * factor, y * factor))
                .collect();
            let problem = Problem::parse("tiny", format!("x,y,service\n{rows}"), &options).unwrap();
            assert!(
                (value(&problem) / factor / expected - 1.0).abs() < 1e-6,
                "{factor:e} {service:e}"
            );
        }
    }
}

/// Clusters or noise over up to 24 magnitudes, with hubs, zeros and missing roads.
fn wild_costs(nodes: usize, random: &mut Random) -> Vec<f64> {
    let magnitude = |random: &mut Random, span: f64| 10f64.powf(span * (random.unit() - 0.5));
    let span = 24.0 * random.unit();
    let clusters = 1 + random.below(4);
    let is_symmetric = random.chance(0.5);
    let inner = magnitude(random, span);
    let outer = magnitude(random, span);
    let noise = if random.chance(0.3) { span } else { 1.0 };
    let homes: Vec<usize> = (0..nodes).map(|_| random.below(clusters)).collect();
    let hubs: Vec<usize> = (0..random.below(3))
        .map(|_| random.below(2) * random.below(nodes))
        .collect();
    let zeros = 0.1 * random.below(2) as f64;
    let gaps = 0.25 * random.below(3) as f64;
    let no_road = [f64::INFINITY, 1e30][random.below(2)];
    let mut cells = vec![0.0; nodes * nodes];
    for (from, to) in (0..nodes * nodes)
        .map(|cell| (cell / nodes, cell % nodes))
        .filter(|(from, to)| from != to)
    {
        let base = if homes[from] == homes[to] {
            inner.min(outer)
        } else {
            inner.max(outer)
        };
        cells[from * nodes + to] = match base * magnitude(random, noise) {
            _ if is_symmetric && to < from => cells[to * nodes + from],
            cost if hubs.contains(&from) || hubs.contains(&to) => cost.min(inner).min(outer) * 1e-7,
            _ if random.chance(zeros) => 0.0,
            _ if random.chance(gaps) => no_road,
            cost => cost,
        };
    }
    cells
}

fn costs_of_many_magnitudes_give_the_exact_optimum() {
    let mut solvable = 0;
    let mut missed = Vec::new();
    for seed in 0..300 {
        let random = &mut Random::new(seed, 3, 0);
        let cells = wild_costs(12, random);
        let salesmen = 1 + random.below(2);
        let objective = if random.chance(0.5) {
            Objective::MinMax
        } else {
            Objective::MinSum
        };
        let optimum = crate::search::exhaustive_optimum(&cells, salesmen, objective);
        if optimum < 1e30 {
            let options = Options::new()
                .salesmen(salesmen)
                .objective(objective)
                .threads(1);
            let options = options.generations(300).target(optimum * (1.0 + 1e-5));
            let problem =
                problem(Instance::from_matrix(cells).unwrap(), &options).without_exact_solver();
            assert!(
                problem.lower_bound() <= optimum * (1.0 + 1e-9),
                "seed {seed}"
            );
            let value = mtsp::solve(&problem, &options)
                .map_or(f64::INFINITY, |outcome| outcome.solution().value());
            missed.extend((value > optimum * (1.0 + 1e-5)).then_some((seed, value / optimum)));
            solvable += 1;
        }
    }
    assert!(solvable > 250 && missed.is_empty(), "{solvable} {missed:?}");
}

/// With a free way to and from the depot, one route is an open path through the cities.
fn a_hub_hides_no_road_in_a_large_matrix() {
    let options = Options::new().generations(200);
    let value = |hub: f64| {
        let mut cells = euclidean(&points(80, &mut Random::new(2, 0, 0)));
        for city in 1..80 {
            cells[city] = hub;
            cells[80 * city] = hub;
        }
        mtsp::solve(
            &problem(Instance::from_matrix(cells).unwrap(), &options),
            &options,
        )
        .unwrap()
        .solution()
        .value()
            - 2.0 * hub
    };
    assert_close(value(1e-6), value(100.0));
}

fn depots_far_apart_leave_the_cities_distinct() {
    let desk = Desk::new();
    let points = points(12, &mut Random::new(3, 0, 0));
    let town = |shift: f64| {
        points
            .iter()
            .map(|[x, y]| format!("{},{}\n", x.round() + shift, y.round()))
            .collect::<String>()
    };
    desk.write("one.csv", format!("x,y\n{}", town(0.0)))
        .write("two.csv", format!("x,y\n{}{}", town(0.0), town(1e11)));
    let both = desk
        .write("f.csv", "start,end\n1,1\n13,13\n")
        .json("solve two.csv --fleet f.csv");
    assert_close(
        number(&both["total"]),
        2.0 * number(&desk.json("solve one.csv")["total"]),
    );
}
