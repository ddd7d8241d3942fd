//! Fronts from one population, and fronts of distance against priority.

use crate::genetic::scattered;
use crate::support::*;
use mtsp::{Method, Options, Problem, Solution};

crate::tests! {
    a_front_of_one_population_covers_the_exact_one,
    a_front_trades_distance_against_priority,
}

fn a_front_of_one_population_covers_the_exact_one() {
    let figures = |options: &Options, problem: &Problem| -> Vec<[f64; 2]> {
        let front = mtsp::front(problem, options).unwrap();
        let solutions = front.points().iter().map(|point| point.solution());
        solutions
            .map(|own: &Solution| [own.longest(), own.total()])
            .collect()
    };
    for (survival, least_share) in [("nsga2", 0.9), ("crowding", 0.6)] {
        let (mut all, mut found) = (0, 0);
        for seed in 0..6 {
            let options = Options::new().salesmen(3).generations(60);
            let problem = scattered(12, seed, &options);
            let exact = figures(&options, &problem);
            let ours = figures(
                &options
                    .method(Method::Ga)
                    .set("survival", survival)
                    .unwrap(),
                &problem,
            );
            assert!(ours.is_sorted_by(|a, b| a[0] < b[0] && a[1] > b[1]));
            let is_found = |point: &&[f64; 2]| {
                ours.iter()
                    .any(|own| own[0] < point[0] + 1e-6 && own[1] < point[1] + 1e-6)
            };
            (all, found) = (
                all + exact.len(),
                found + exact.iter().filter(is_found).count(),
            );
        }
        assert!(
            found as f64 >= least_share * all as f64,
            "{survival}: {found} of {all}"
        );
    }
}

fn a_front_trades_distance_against_priority() {
    let desk = Desk::new();
    desk.ok("generate priorities 60 -o p.csv");
    let problem = "60.tsp -m 2 --objective minsum --priorities p.csv";
    let end = |weights: &str, figure: &str| {
        number(
            &desk.json(&format!(
                "solve {problem} --weights {weights} --generations 100"
            ))[figure],
        )
    };
    let ends = [end("1,0", "distance"), end("0,1", "priority")];
    for search in [
        "--method ga --generations 40",
        "--method ga --survival crowding --generations 40",
        "--generations 800",
    ] {
        let front = desk.json(&format!(
            "front {problem} {search} -o knee.json --plot f.html"
        ));
        let points = front["points"].as_array().unwrap();
        let points = Vec::from_iter(
            points
                .iter()
                .map(|point| [number(&point["distance"]), number(&point["priority"])]),
        );
        assert!(
            points.len() > 12 && points.is_sorted_by(|a, b| a[0] < b[0] && a[1] > b[1]),
            "{search}: {points:?}"
        );
        let [first, last] = [points[0], points[points.len() - 1]];
        assert!(
            first[0] < 1.02 * ends[0] && last[1] < 1.05 * ends[1],
            "{search}: {first:?} {last:?} {ends:?}"
        );
        assert!(
            front["verdict"]
                .as_str()
                .unwrap()
                .contains("more in priority makes the distance")
        );
        desk.ok("check 60.tsp knee.json --priorities p.csv");
    }
    desk.refuses("front 60.tsp -m 2 --method gal", &["memetic and ga"]);
    desk.refuses(
        "front 60.tsp -m 2 --method ga --decode split",
        &["--decode split"],
    );
}
