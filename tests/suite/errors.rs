//! A caller can tell failures apart without reading their messages.

use crate::support::*;
use mtsp::{
    Decode, ErrorCode, ErrorKind, Instance, Method, Options, Problem, Salesman, Solver, Stop,
};

crate::tests! {
    each_failure_has_its_code_and_keeps_its_kind,
}

fn on_a_line(demands: &[f64]) -> Instance {
    let stop = |(&demand, x)| {
        Stop::new(format!("s{x}"))
            .at(f64::from(x), 0.0)
            .demand(demand)
    };
    Instance::from_stops(&Vec::from_iter(demands.iter().zip(0..).map(stop))).unwrap()
}

fn each_failure_has_its_code_and_keeps_its_kind() {
    use {ErrorCode::*, ErrorKind::*};
    let desk = Desk::new();
    desk.write("damaged.ckpt", "mtsp checkpoint 1\n");
    let quick = Options::new().generations(5);
    let solve = |instance, options: Options| {
        mtsp::solve(&Problem::new(instance, &options)?, &options).map(drop)
    };
    let small = || on_a_line(&[0.0, 2.0, 2.0]);
    let solvable = problem(small(), &quick);
    let island = Instance::from_matrix(vec![0.0, f64::INFINITY, 1.0, 0.0]).unwrap();
    // The sum fits, and no van has room for a second stop.
    let awkward =
        on_a_line(&[&[0.0][..], &[2.0; 30]].concat())
            .with_fleet(vec![Salesman::at(0).capacity(3.0); 20]);
    let failures = [
        (
            Instance::from_matrix(vec![1.0; 3]).map(drop),
            InvalidInput,
            Input,
        ),
        (
            Problem::parse("in.csv", "name,colour\na,red\nb,blue\nc,red\n", &quick).map(drop),
            NoCoordinates,
            Input,
        ),
        (
            solve(small(), quick.clone().capacity(9.0).decode(Decode::Split)),
            Unsupported,
            Input,
        ),
        (
            solve(
                small(),
                quick.clone().method(Method::Adaptive).population(1 << 40),
            ),
            TooLarge,
            Input,
        ),
        (
            Solver::new(&solvable, &quick)
                .unwrap()
                .checkpoint(desk.path("damaged.ckpt"))
                .run()
                .map(drop),
            Checkpoint,
            Input,
        ),
        (
            solve(small(), quick.clone().capacity(3.0)),
            Infeasible,
            Input,
        ),
        (
            solve(small(), quick.clone().max_cities(1)),
            Infeasible,
            Input,
        ),
        (solve(island, quick.clone()), Disconnected, Runtime),
        (solve(awkward, quick.clone()), NoSolutionFound, Runtime),
        (
            mtsp::solve(&solvable, &quick)
                .unwrap()
                .save(&solvable, desk.path("60.tsp/routes.json")),
            Write,
            Runtime,
        ),
    ];
    for (result, code, kind) in failures {
        let error = result.unwrap_err();
        assert_eq!((error.code(), error.kind()), (code, kind), "{error}");
    }
}
