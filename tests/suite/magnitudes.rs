//! Costs and coordinates of extreme sizes, against exact answers.

use crate::support::*;
use mtsp::{Instance, Options, Problem, Random};

crate::tests! {
    tiny_coordinates_give_the_scaled_answer,
}

fn tiny_coordinates_give_the_scaled_answer() {
    let (points, options) = (points(30, &mut Random::new(1, 0, 0)), Options::new().salesmen(2).generations(200));
    let value = |problem: &Problem| mtsp::solve(problem, &options).unwrap().solution().value();
    let expected = value(&problem(Instance::from_points(&points).unwrap(), &options));
    for factor in [1e-150, 1e-163, 1e-166, 1e-200, 1e-290] {
        for service in [0.0, 1e-299, factor * 1e-9] {
            let rows: String =
                points.iter().map(|[x, y]| format!("{:e},{:e},{service:e}\n", x * factor, y * factor)).collect();
            let problem = Problem::parse("tiny", format!("x,y,service\n{rows}"), &options).unwrap();
            assert!((value(&problem) / factor / expected - 1.0).abs() < 1e-6, "{factor:e} {service:e}");
        }
    }
}
