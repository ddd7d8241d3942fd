//! What the genetic methods say of options that they cannot use as given.

use crate::support::*;

crate::tests! {
    a_population_that_a_method_cannot_use_points_to_ga,
    parts_that_would_do_nothing_are_refused,
    gal_tells_what_it_makes_of_its_rates,
}

fn a_population_that_a_method_cannot_use_points_to_ga() {
    let desk = Desk::new();
    for method in METHODS {
        let warnings = |size: usize| {
            desk.run(&format!(
                "solve 60.tsp -m 2 --method {method} --population {size} --evaluations 5"
            ))
            .err
        };
        assert_eq!(
            warnings(10_000).contains("population of 10000: "),
            method != "ga",
            "{method}"
        );
        assert_eq!(
            warnings(10_000).contains("--method ga can"),
            method != "ga",
            "{method}"
        );
        assert!(!warnings(500).contains("warning"), "{method}");
    }
    let hurried = desk.run("solve 60.tsp -m 2 --method ga --population 300000 --time 0.01");
    assert!(
        hurried.code == Some(0) && hurried.err.contains("a smaller --population"),
        "{}",
        hurried.err
    );
}

fn parts_that_would_do_nothing_are_refused() {
    let desk = Desk::new();
    for (flags, part) in [
        ("--migrate-every 5", "needs --islands"),
        ("--islands 6 --population 11", "too few for 6 islands"),
        ("--selection ring --tournament 3", "no effect"),
        ("--bab-share 0.5", "branch-and-bound"),
        ("--mutation none --mutation-rate 0.5", "needs a --mutation"),
        ("--survival elitist --steps 3", "--steps"),
        ("--local-search 2-opt,4-opt", "or-opt"),
        ("--brood 99999999999999 --population 1000", "memory"),
    ] {
        desk.refuses(&format!("solve 60.tsp --method ga {flags}"), &[part]);
    }
    desk.refuses(
        "solve 60.tsp --method priority --selection ring",
        &["--method ga"],
    );
    desk.refuses("solve 60.tsp --method gal --brood 2", &["has no --brood"]);
}

fn gal_tells_what_it_makes_of_its_rates() {
    let desk = Desk::new();
    let line = "solve 60.tsp -m 2 --method gal --generations 1";
    let warnings = |rates: &str| desk.run(&format!("{line} {rates}")).err;
    assert!(warnings("--crossover-rate 1 --mutation-rate 0.7").contains(
        "--mutation-rate 0.35 --reversal-rate 0.05 --crossover-rate 0.5 --count-rate 0.1"
    ));
    assert!(warnings("--crossover-rate 0").contains("0.4 of the children are copies"));
    assert!(!warnings("--crossover-rate 0.3 --count-rate 0.3").contains("warning"));
    desk.refuses(
        &format!("{line} --crossover-rate 0 --mutation-rate 0 --reversal-rate 0 --count-rate 0"),
        &["all four rates"],
    );
}
