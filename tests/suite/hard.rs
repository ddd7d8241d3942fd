//! Problems that surely have a solution: with hardly any room, of odd shapes, or with rules that
//! never bind.

use crate::ruled::*;
use crate::support::*;
use mtsp::{Instance, Objective, Options, Random, Salesman, Solver, Stop, StoppedBy};
use std::ops::ControlFlow;

crate::tests! {
    a_planted_plan_is_found_for_each_rule_and_for_all,
    a_tight_problem_is_served_whole_where_stops_may_be_left_out,
    stops_on_a_line_or_at_one_place_get_the_plain_answer,
    a_capacity_that_does_not_bind_changes_nothing,
    a_capacity_that_binds_is_kept_on_long_routes,
    a_run_with_the_plain_search_resumes,
    the_search_goes_on_past_its_usual_end_while_it_has_no_plan,
    an_interrupt_before_any_plan_claims_nothing needs Unix,
}

fn a_planted_plan_is_found_for_each_rule_and_for_all() {
    let kinds = [
        LOADS,
        WINDOWS,
        SKILLS,
        SPEEDS | LIMITS,
        FREE_ENDS | LIMITS,
        ALL & !UNSERVED,
    ];
    for (rules, seed) in kinds
        .into_iter()
        .flat_map(|own| (0..6).map(move |seed| (own, seed)))
    {
        let random = &mut Random::new(seed, rules as u64, 0);
        let (ruled, planted) =
            Ruled::planted(20 + random.below(12), 2 + random.below(4), rules, random);
        let options = ruled
            .options()
            .generations(400)
            .target(ruled.value(&planted).unwrap() + 1e-6);
        let outcome = mtsp::solve(&ruled.problem(), &options);
        let outcome = outcome.unwrap_or_else(|error| panic!("rules {rules}, seed {seed}: {error}"));
        let routes = Vec::from_iter(
            outcome
                .solution()
                .routes()
                .iter()
                .map(|own| own.cities().to_vec()),
        );
        assert!(
            ruled.value(&routes).unwrap() <= ruled.value(&planted).unwrap() + 1e-6,
            "rules {rules}, seed {seed}"
        );
    }
}

fn a_tight_problem_is_served_whole_where_stops_may_be_left_out() {
    for seed in 0..3 {
        let (mut ruled, _) = Ruled::planted(24, 3, LOADS, &mut Random::new(seed, 1, 0));
        ruled.allows_unserved = true;
        let outcome = mtsp::solve(&ruled.problem(), &ruled.options().generations(400)).unwrap();
        assert_eq!(outcome.solution().unserved(), [0; 0], "seed {seed}");
    }
}

/// A depot in the middle of a square, and stops with demands of 1 to 9. Returns their sum too.
fn shaped(stops: usize, place: impl Fn([f64; 2]) -> [f64; 2]) -> (Instance, f64) {
    let (random, mut sum) = (&mut Random::new(5, 0, 0), 0.0);
    let mut all = vec![Stop::new("depot").at(500.0, 500.0)];
    for (id, [x, y]) in points(stops, random).into_iter().map(place).enumerate() {
        let demand = 1.0 + random.below(9) as f64;
        all.push(Stop::new(id.to_string()).at(x, y).demand(demand));
        sum += demand;
    }
    (Instance::from_stops(&all).unwrap(), sum)
}

fn longest(instance: &Instance, options: &Options) -> f64 {
    let outcome = mtsp::solve(&problem(instance.clone(), options), options).unwrap();
    outcome.solution().longest()
}

fn stops_on_a_line_or_at_one_place_get_the_plain_answer() {
    for (place, trip) in [
        ((|[x, _]| [x, 500.0]) as fn([f64; 2]) -> [f64; 2], 1000.0),
        (|_| [200.0, 100.0], 1000.0),
    ] {
        let (instance, demand) = shaped(4000, place);
        let options = Options::new()
            .salesmen(40)
            .capacity(1.03 * demand / 40.0)
            .generations(2);
        assert!(longest(&instance, &options) <= trip + 1e-6);
    }
}

fn a_capacity_that_does_not_bind_changes_nothing() {
    let (instance, demand) = shaped(3000, |place| place);
    for (options, capacity) in [
        (Options::new().salesmen(2), 0.95 * demand),
        (Options::new().salesmen(30).min_cities(100), 900.0),
    ] {
        let options = options.generations(8);
        let free = longest(&instance, &options);
        assert!(longest(&instance, &options.capacity(capacity)) <= 1.01 * free);
    }
}

fn a_capacity_that_binds_is_kept_on_long_routes() {
    let (instance, demand) = shaped(3000, |place| place);
    let fleet = [0.7, 0.31].map(|share| Salesman::at(0).capacity(share * demand));
    let options = Options::new().objective(Objective::MinSum).generations(8);
    let total = |instance: Instance, options: &Options| {
        mtsp::solve(&problem(instance, options), options)
            .unwrap()
            .solution()
            .total()
    };
    let free = total(instance.clone(), &options.clone().salesmen(2));
    assert!(total(instance.with_fleet(fleet), &options) <= 1.04 * free);
}

fn a_run_with_the_plain_search_resumes() {
    let (desk, (instance, demand)) = (Desk::new(), shaped(300, |place| place));
    let options = Options::new()
        .salesmen(3)
        .capacity(0.4 * demand)
        .generations(30);
    let problem = problem(instance, &options);
    let solver = || {
        Solver::new(&problem, &options)
            .unwrap()
            .checkpoint(desk.path("c"))
    };
    let stop = |progress: &mtsp::Progress| match progress.generation {
        ..12 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    assert_eq!(
        solver().on_progress(stop).run().unwrap().run().stopped_by,
        StoppedBy::Interrupted
    );
    assert_eq!(
        solver().run().unwrap().solution(),
        mtsp::solve(&problem, &options).unwrap().solution()
    );
}

/// Three vans of 71 for demands of 2, which no quick argument refutes.
fn odd_room() -> String {
    let rows = (0..106).map(|stop| format!("{},{},2\n", stop % 11, stop / 11 + 1));
    format!("x,y,demand\n0,0,0\n{}", rows.collect::<String>())
}

fn the_search_goes_on_past_its_usual_end_while_it_has_no_plan() {
    let rows = (0..19).map(|stop| format!("{stop},1,2\n"));
    let table = format!("x,y,demand\n0,0,0\n{}", rows.collect::<String>());
    let options = Options::new().salesmen(2).capacity(19.0);
    let problem = mtsp::Problem::parse("t", table, &options).unwrap();
    let mut shares = Vec::new();
    let watch = |progress: &mtsp::Progress| {
        shares.push((progress.share_done.unwrap(), progress.seconds));
        if shares.len() < 6 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let error = Solver::new(&problem, &options)
        .unwrap()
        .on_progress(watch)
        .run()
        .unwrap_err();
    assert!(error.message().contains("interrupted"), "{error}");
    // The share is of half a minute, and no longer of a few hundred generations.
    assert!(shares[5].0 <= shares[5].1 / 29.0, "{shares:?}");
}

fn an_interrupt_before_any_plan_claims_nothing() {
    let desk = Desk::new();
    desk.write("t.csv", odd_room());
    let child = desk
        .command("solve t.csv -m 3 --capacity 71 --time 100 --checkpoint c")
        .spawn()
        .unwrap();
    let status = format!("/proc/{}/status", child.id());
    // The mask of the signals that it catches, in which SIGINT is the second bit.
    wait_until("it heeds Ctrl-C", || {
        let text = std::fs::read_to_string(&status).unwrap_or("SigCgt: 2".to_owned());
        let mask = text
            .lines()
            .find_map(|line| line.strip_prefix("SigCgt:"))
            .unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0
    });
    std::thread::sleep(std::time::Duration::from_millis(100));
    signal(&child, "INT");
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert!(
        ran.code == Some(130)
            && ran.err.contains("interrupted")
            && !ran.err.contains("no solution"),
        "{}",
        ran.err
    );
}
