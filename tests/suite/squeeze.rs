//! Min-max with short routes, where the best solution is not the one with the shortest total.

use crate::ruled::{ALL, Ruled};
use crate::support::*;
use mtsp::{Options, Problem, Random, Solver, StoppedBy};
use std::ops::ControlFlow;

crate::tests! {
    small_asymmetric_problems_reach_their_published_values needs Tsplib,
    a_rule_that_binds_nobody_costs_little,
    a_constrained_squeeze_resumes_to_the_same_routes,
}

/// Their limits differ, so the search under constraints runs, and are too high to matter.
fn idle_limits(desk: &Desk, salesmen: usize) -> Options {
    let rows =
        (0..salesmen).map(|salesman| format!("v{salesman},1,1,{}\n", 1_000_000_000 + salesman));
    desk.write(
        "fleet.csv",
        format!("name,start,end,max_length\n{}", String::from_iter(rows)),
    );
    Options::new().fleet(desk.path("fleet.csv"))
}

fn longest(file: &std::path::Path, options: &Options) -> f64 {
    let problem = Problem::read(file, options).unwrap();
    mtsp::solve(&problem, options).unwrap().solution().value()
}

fn small_asymmetric_problems_reach_their_published_values() {
    let desk = Desk::new();
    // Helsgaun's best for five salesmen. Annealing alone ends at 2,072 on the first.
    for (file, published) in [("ft53.atsp", 2033.0), ("ry48p.atsp", 4743.0)] {
        for options in [Options::new().salesmen(5), idle_limits(&desk, 5)] {
            let of_seed = |seed| {
                let options = options.clone().generations(300).seed(seed);
                longest(&crate::needs::tsplib(file), &options) / published
            };
            let mut found = [1, 2, 3].map(of_seed);
            found.sort_by(f64::total_cmp);
            assert!(found[1] <= 1.015, "{file}: {found:?}");
        }
    }
}

fn a_rule_that_binds_nobody_costs_little() {
    let desk = Desk::new();
    // One subproblem, and several.
    for (cities, salesmen) in [(80, 10), (250, 25)] {
        let random = &mut Random::new(cities, 0, 0);
        let rows = (2..cities + 2).map(|id| {
            format!(
                "{id},{},{},{}\n",
                random.below(400),
                random.below(400),
                20 + random.below(100)
            )
        });
        desk.write(
            "in.csv",
            format!("id,x,y,service\n1,200,200,0\n{}", String::from_iter(rows)),
        );
        let [plain, limited] = [
            Options::new().salesmen(salesmen),
            idle_limits(&desk, salesmen),
        ]
        .map(|options| longest(&desk.path("in.csv"), &options.generations(150)));
        assert!(
            limited < 1.012 * plain,
            "{cities}: {limited} against {plain}"
        );
    }
}

fn a_constrained_squeeze_resumes_to_the_same_routes() {
    let desk = Desk::new();
    let mut ruled = Ruled::new(60, 6, ALL, 3.0, &mut Random::new(5, 0, 0));
    ruled.is_min_max = true;
    let options = ruled.options().generations(120);
    let problem = ruled.problem();
    let unbroken = mtsp::solve(&problem, &options.clone().threads(3)).unwrap();
    let resumed = loop {
        let solver = Solver::new(&problem, &options)
            .unwrap()
            .checkpoint(desk.path("c.ckpt"));
        let outcome = solver
            .on_progress(|progress| match progress.generation % 13 {
                5 => ControlFlow::Break(()),
                _ => ControlFlow::Continue(()),
            })
            .run()
            .unwrap();
        if outcome.run().stopped_by != StoppedBy::Interrupted {
            break outcome;
        }
    };
    assert!(unbroken.solution().unserved().is_empty());
    assert_eq!(resumed.solution(), unbroken.solution());
}
