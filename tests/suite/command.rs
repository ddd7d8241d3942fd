//! The command line's contracts: fields, exit codes and messages.

use crate::support::*;
use serde_json::{Value, json};

crate::tests! {
    the_json_result_has_the_promised_fields_and_true_lengths,
    impossible_requests_are_refused_with_a_way_out,
    an_option_that_the_method_lacks_is_an_error,
    an_unwritable_output_is_reported_before_the_search,
    check_finds_each_kind_of_fault,
    history_has_a_row_for_each_generation,
    generate_is_seeded,
    a_second_interrupt_ends_a_run_that_is_stuck,
    an_interrupt_ends_with_the_best_solution_so_far needs Unix,
    a_closed_pipe_is_no_panic,
    completions_and_help_name_the_flags,
    the_instances_of_the_project_solve,
}

fn the_json_result_has_the_promised_fields_and_true_lengths() {
    let desk = Desk::new();
    desk.ok("generate clustered 40 -o c.csv");
    let table = desk.read("c.csv");
    let point = |id: &Value| -> Vec<f64> {
        let row = table
            .lines()
            .find(|row| row.split(',').next() == id.as_str())
            .unwrap();
        row.split(',')
            .skip(1)
            .map(|cell| cell.parse().unwrap())
            .collect()
    };
    let result =
        desk.json("solve c.csv -m 3 --method gal --generations 5 --threads 2 --backend cpu");
    let lengths = result["routes"].as_array().unwrap().iter().map(|route| {
        let stops: Vec<_> = route["stops"]
            .as_array()
            .unwrap()
            .iter()
            .map(point)
            .collect();
        let length = stops
            .windows(2)
            .map(|arc| (arc[0][0] - arc[1][0]).hypot(arc[0][1] - arc[1][1]))
            .sum();
        assert_close(number(&route["length"]), length);
        length
    });
    assert_close(
        number(&result["longest"]),
        lengths.clone().fold(0.0, f64::max),
    );
    assert_close(number(&result["total"]), lengths.sum());
    let expected = json!({
        "format_version": 1,
        "instance": "c",
        "objective": "minsum",
        "rounding": "none",
        "value": result["total"],
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&result[key], value));
    let expected = json!({
        "method": "gal",
        "backend": "cpu",
        "seed": 1,
        "threads": 2,
        "generations": 5,
        "evaluations": 3250,
        "stopped_by": "generations",
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&result["run"][key], value));
}

fn impossible_requests_are_refused_with_a_way_out() {
    let desk = Desk::new();
    desk.refuses(
        "solve 60.tsp -m 5 --max-cities 10",
        &["50 of the 59", "--salesmen 6", "--max-cities 12"],
    );
    desk.refuses("solve 60.tsp -m 60", &["60 cities", "--min-cities 0"]);
    desk.refuses("solve 60.tsp --min-cities 9 --max-cities 8", &["above"]);
    desk.refuses("solve 60.tsp --depot 61", &["--depot", "`61`"]);
    desk.refuses("solve missing.tsp", &["missing.tsp"]);
    for flags in [
        "-m 0",
        "--time 0",
        "--time nan",
        "--population 1",
        "--threads 0",
        "--weights 1,1",
    ] {
        desk.refuses(&format!("solve 60.tsp {flags}"), &["error"]);
    }
}

fn an_option_that_the_method_lacks_is_an_error() {
    let desk = Desk::new();
    desk.refuses(
        "solve 60.tsp --mutation-rate 0.1",
        &["memetic", "--mutation-rate"],
    );
    desk.refuses("solve 60.tsp --method gal --crossover pmx", &["gal", "pmx"]);
    desk.refuses(
        "solve 60.tsp --method adaptive --crossover ox --tolerance 0.1,0.2",
        &["--tolerance"],
    );
    for flags in [
        "adaptive --crossover tcx",
        "virtual-depot --crossover cx",
        "gal --bab-threshold 0.01",
        "priority --tournament 5",
    ] {
        desk.ok(&format!(
            "solve 60.tsp -m 2 --generations 3 --method {flags}"
        ));
    }
}

fn an_unwritable_output_is_reported_before_the_search() {
    let desk = Desk::new();
    // The target cannot be met, so a search that began would not end.
    for flag in [
        "-o no/r.json",
        "--plot no/r.svg",
        "--history no/h.csv",
        "--checkpoint no/c",
        "-o r.txt",
        "--history 60.tsp",
    ] {
        desk.refuses(
            &format!("solve 60.tsp --target 1 {flag}"),
            &[flag.split(' ').nth(1).unwrap()],
        );
    }
}

fn check_finds_each_kind_of_fault() {
    let desk = Desk::new();
    let good = desk.json("solve 60.tsp -m 2 --generations 5 -o r.json");
    let verdict = desk.json("check 60.tsp r.json");
    assert_eq!(
        [&verdict["valid"], &verdict["longest"], &verdict["total"]],
        [&true.into(), &good["longest"], &good["total"]]
    );
    assert_eq!(desk.run("check 60.tsp r.json -m 3").code, Some(1));
    let faults: [fn(&mut Value); 5] = [
        |result| result["routes"][0]["stops"][1] = result["routes"][1]["stops"][1].clone(),
        |result| {
            drop(
                result["routes"][0]["stops"]
                    .as_array_mut()
                    .unwrap()
                    .remove(1),
            )
        },
        |result| result["routes"][0]["stops"][0] = "2".into(),
        |result| result["routes"][0]["stops"][2] = "nowhere".into(),
        |result| result["longest"] = 1.0.into(),
    ];
    for fault in faults {
        let mut result = good.clone();
        fault(&mut result);
        let ran = desk
            .write("bad.json", result.to_string())
            .run("check 60.tsp bad.json");
        assert!(
            ran.code == Some(1) && ran.out.starts_with("invalid"),
            "{}",
            ran.out
        );
    }
}

fn history_has_a_row_for_each_generation() {
    let desk = Desk::new();
    let result = desk.json(
        "solve 60.tsp -m 2 --method adaptive --population 50 --generations 40 --history h.csv",
    );
    let table = desk.read("h.csv");
    assert!(table.starts_with("generation,best,mean,diversity,"));
    let rows: Vec<Vec<f64>> = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert_eq!(rows.len(), 41);
    assert_close(rows[40][1], number(&result["value"]));
    assert!(rows[0][1] < rows[0][2] && rows[40][2] < rows[0][2] && rows[0][3] > 0.8);
}

fn generate_is_seeded() {
    let desk = Desk::new();
    for kind in ["uniform", "clustered", "priorities"] {
        let made = |seed| desk.ok(&format!("generate {kind} 30 --seed {seed}"));
        assert!(made(1) == made(1) && made(1) != made(2));
    }
}

fn an_interrupt_ends_with_the_best_solution_so_far() {
    let desk = Desk::new();
    let child = desk
        .command("solve 60.tsp -m 2 --target 1 -o r.json --checkpoint c")
        .spawn()
        .unwrap();
    wait_until("the run is under way", || desk.path("c").exists());
    signal(&child, "INT");
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    assert!(desk.read("r.json").contains("interrupted"));
    desk.ok("check 60.tsp r.json");
}

fn a_second_interrupt_ends_a_run_that_is_stuck() {
    let desk = Desk::new();
    // Nobody reads this pipe, so the result can never be written.
    desk.shell("mkfifo stuck.json");
    let mut child = desk
        .command("solve 60.tsp -m 2 --target 1 -o stuck.json --checkpoint c")
        .spawn()
        .unwrap();
    wait_until("the run is under way", || desk.path("c").exists());
    signal(&child, "INT");
    std::thread::sleep(std::time::Duration::from_secs(1));
    assert!(child.try_wait().unwrap().is_none());
    signal(&child, "INT");
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

fn a_closed_pipe_is_no_panic() {
    let desk = Desk::new();
    for line in [
        "generate uniform 100000",
        "solve 60.tsp --generations 20",
        "completions bash",
    ] {
        let mut child = desk.command(line).spawn().unwrap();
        drop(child.stdout.take());
        let ran = Ran::from(child.wait_with_output().unwrap());
        assert_eq!(ran.code, Some(0));
        assert!(
            ran.err.lines().all(|line| line.starts_with("read: ")),
            "{}",
            ran.err
        );
    }
}

fn completions_and_help_name_the_flags() {
    let desk = Desk::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            desk.ok(&format!("completions {shell}"))
                .contains("max-cities")
        );
    }
    assert!(desk.ok("solve --help").contains("Examples:"));
}

fn the_instances_of_the_project_solve() {
    let desk = Desk::new();
    std::fs::read_dir(in_project("instances"))
        .unwrap()
        .for_each(|entry| _ = desk.copy(entry.unwrap().path()));
    for case in [
        "uniform1000.tsp -m 5",
        "clustered200.tsp -m 4",
        "deliveries.csv --fleet vans.csv --speed 30",
    ] {
        let value =
            desk.json(&format!("solve {case} --generations 5 -o r.json"))["longest"].clone();
        assert_eq!(
            desk.json(&format!("check {} ", case.replacen(' ', " r.json ", 1)))["longest"],
            value
        );
    }
    assert!(desk.ok("batch jobs.toml --dry-run").contains("to do"));
}
