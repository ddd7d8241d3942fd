//! The default search on problems too large for brute force, whose shape tells their best routes.

use crate::support::*;
use mtsp::{Instance, Options, Random};

crate::tests! {
    a_large_lattice_is_toured_almost_without_a_diagonal,
    sectors_share_a_large_disc_evenly,
    service_and_the_globe_leave_the_best_tour_as_it_is,
    many_short_routes_start_near_the_longest_round_trip,
    fees_at_the_nodes_do_not_hide_good_asymmetric_tours,
}

/// A tour through an even lattice can do with steps of 1, and has as many steps as points.
fn a_large_lattice_is_toured_almost_without_a_diagonal() {
    let mut lattice: Vec<[f64; 2]> = (0..340 * 340)
        .map(|point| [point % 340, point / 340].map(f64::from))
        .collect();
    Random::new(1, 0, 0).shuffle(&mut lattice);
    let options = Options::new().generations(0);
    let problem = problem(Instance::from_points(&lattice).unwrap(), &options);
    let value = mtsp::solve(&problem, &options).unwrap().solution().value();
    assert!(value < 1.02 * lattice.len() as f64, "{value}");
}

/// The best tour through n uniform points in an area A is about 0.7124·√(n·A) long.
fn sectors_share_a_large_disc_evenly() {
    let random = &mut Random::new(2, 0, 0);
    let mut disc = vec![[0.0; 2]];
    disc.extend((0..20_000).map(|_| {
        let (sine, cosine) = (std::f64::consts::TAU * random.unit()).sin_cos();
        let radius = random.unit().sqrt();
        [radius * cosine, radius * sine]
    }));
    let options = Options::new().salesmen(30).generations(0);
    let problem = problem(Instance::from_points(&disc).unwrap(), &options);
    let value = mtsp::solve(&problem, &options).unwrap().solution().value();
    let share = 0.7124 * (20_000.0 * std::f64::consts::PI).sqrt() / 30.0;
    assert!(value < 1.2 * share, "{value} for {share}");
}

/// Stops on a circle of latitude are best visited in their order, whatever each one takes.
fn service_and_the_globe_leave_the_best_tour_as_it_is() {
    for (stops, is_open) in [(100, false), (100, true), (600, false), (600, true)] {
        let random = &mut Random::new(stops as u64, 0, 0);
        let mut rows: Vec<(usize, usize)> =
            (1..stops).map(|stop| (stop, random.below(60))).collect();
        random.shuffle(&mut rows);
        let service: usize = rows.iter().map(|row| row.1).sum();
        let step = 360.0 / stops as f64;
        let line = |&(stop, minutes): &(usize, usize)| {
            format!("88,{},{minutes}\n", stop as f64 * step - 180.0)
        };
        let table: String = [(0, 0)].iter().chain(&rows).map(line).collect();
        let desk = Desk::new();
        let flags = if is_open { "--open" } else { "" };
        let result = desk
            .write("ring.csv", format!("lat,lon,service_min\n{table}"))
            .json(&format!(
                "solve ring.csv --speed 60 --generations 20 {flags}"
            ));
        let half_chord = 88f64.to_radians().cos() * (step / 2.0).to_radians().sin();
        let travel = 2.0 * 6371.0088 * half_chord.asin() * (stops - usize::from(is_open)) as f64;
        let miss = number(&result["value"]) - service as f64 - travel;
        assert!(miss.abs() < 1e-5 * travel, "{miss}");
    }
}

/// No route is shorter than the way to a corner and back, and few cities lie on that way.
fn many_short_routes_start_near_the_longest_round_trip() {
    let random = &mut Random::new(3, 0, 0);
    let mut square = vec![[0.0; 2]];
    square.extend((0..30_000).map(|_| [(); 2].map(|()| random.unit() - 0.5)));
    let options = Options::new().salesmen(1000).generations(0);
    let problem = problem(Instance::from_points(&square).unwrap(), &options);
    let value = mtsp::solve(&problem, &options).unwrap().solution().value();
    assert!(value < 1.04 * 2f64.sqrt(), "{value}");
}

/// Each arc costs a fee at both its nodes, and a little more unless it lies on one hidden tour.
fn fees_at_the_nodes_do_not_hide_good_asymmetric_tours() {
    const NODES: usize = 300;
    let random = &mut Random::new(4, 0, 0);
    let fees = [(); 2].map(|()| Vec::from_iter((0..NODES).map(|_| random.below(10_000))));
    let mut ranks = Vec::from_iter(0..NODES);
    random.shuffle(&mut ranks);
    let mut cost = |from: usize, to: usize| match (ranks[to] + NODES - ranks[from]) % NODES {
        0 => 0,
        1 => fees[0][from] + fees[1][to],
        _ => fees[0][from] + fees[1][to] + 1 + random.below(100),
    };
    let cells = Vec::from_iter((0..NODES * NODES).map(|at| cost(at / NODES, at % NODES) as f64));
    let options = Options::new().generations(100);
    let problem = problem(Instance::from_matrix(cells).unwrap(), &options);
    let value = mtsp::solve(&problem, &options).unwrap().solution().value();
    // A random tour is 15,000 above the hidden one, and lists by plain cost end about 300 above it.
    let excess = value - fees.concat().iter().sum::<usize>() as f64;
    assert!((0.0..120.0).contains(&excess), "{excess}");
}
