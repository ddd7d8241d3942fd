//! What a study tells besides its values, and what comes in and goes out. The statistics are held
//! against SciPy in the Python tests.

use crate::support::*;
use serde_json::Value;
use std::collections::HashMap;

crate::tests! {
    each_run_has_its_parameters_its_work_and_its_history,
    a_study_says_when_no_test_can_tell_and_a_baseline_helps,
    the_page_shows_failed_missing_and_incomplete_runs,
    another_solver_joins_the_study,
    a_wrong_table_of_results_adds_nothing,
    a_study_is_written_for_iohanalyzer,
    bench_sweeps_sizes_and_threads,
}

const JOBS: &str = "[defaults]\ninstance = '60.tsp'\nsalesmen = 2\nevaluations = 400\nseed = '1..3'\n\
    [[job]]\nmethod = 'ga'\npopulation = [10, 20]\nlabel = '=mine <b>'\nhistory = true\n\
    [[job]]\nmethod = 'adaptive'\npopulation = 20\n";

fn rows(desk: &Desk, file: &str) -> Vec<HashMap<String, String>> {
    let text = desk.read(file);
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

fn study() -> Desk {
    let desk = Desk::new();
    desk.write("jobs.toml", JOBS)
        .ok("batch jobs.toml --out out");
    desk
}

fn each_run_has_its_parameters_its_work_and_its_history() {
    let desk = study();
    let runs = rows(&desk, "out/summary.csv");
    assert_eq!(
        Vec::from_iter(runs.iter().step_by(3).map(|run| &run["population"])),
        ["10", "20", "20"]
    );
    for run in &runs {
        assert_eq!(
            [
                &run["evaluations"],
                &run["option_evaluations"],
                &run["device_index"]
            ],
            ["400", "400", ""]
        );
        assert!(!cfg!(target_os = "linux") || run["cpu_seconds"].parse::<f64>().is_ok());
        let history = format!("out/history/{}.csv", run["id"]);
        assert_eq!(desk.path(&history).exists(), run["method"] == "ga");
        if run["method"] == "ga" {
            assert_eq!(run["label"], "'=mine <b>");
            assert_eq!(rows(&desk, &history).last().unwrap()["evaluations"], "400");
        }
        assert!(
            rows(&desk, "out/curves.csv")
                .iter()
                .any(|row| row["id"] == run["id"] && row["axis"] == "evaluations")
        );
    }
    let summary = desk.read("out/summary.csv");
    let table = desk.ok("batch --out out --summary");
    assert!(
        table.contains("=mine <b> population=10") && table.contains("CPU seconds"),
        "{table}"
    );
    assert_eq!(desk.read("out/summary.csv"), summary);
    let page = desk.read("out/summary.html");
    assert!(
        page.contains(">evaluations</text>")
            && page.contains("A bold best")
            && !page.contains("<b>")
    );
}

fn a_study_says_when_no_test_can_tell_and_a_baseline_helps() {
    let desk = Desk::new();
    let job = "[[job]]\ninstance = '60.tsp'\nmethod = 'priority'\ngenerations = 1\nseed = '1..10'\n\
        population = [2, 3, 4, 5, 6, 7, 8, 3000]";
    let table = desk.write("jobs.toml", job).ok("batch jobs.toml --out out");
    let caution = "With 28 comparisons and 10 seeds, no p Holm can fall under 0.05: the least is 0.055. That takes 11 seeds";
    assert!(
        table.contains(caution) && desk.read("out/summary.html").contains(caution),
        "{table}"
    );

    desk.write(
        "jobs.toml",
        format!("baseline = 'priority population=3000'\n{job}"),
    );
    for line in ["batch jobs.toml --out out", "batch --out out --summary"] {
        assert!(!desk.ok(line).contains("no p Holm"));
        let pairs = rows(&desk, "out/tables/pairs.csv");
        assert_eq!(pairs.len(), 7);
        assert!(
            pairs.iter().all(|row| row["against"].ends_with("=3000")
                && row["p_holm"].parse::<f64>().unwrap() < 0.05)
        );
    }
    desk.refuses(
        "batch jobs.toml --out new --baseline gal",
        &["`priority population=2`"],
    );
    assert!(!desk.path("new").exists());
}

fn the_page_shows_failed_missing_and_incomplete_runs() {
    let desk = Desk::new();
    desk.write("s.csv", "x,y,demand\n0,0,0\n1,0,2\n2,0,2\n3,0,2\n");
    let jobs = "[defaults]\ninstance = 's.csv'\ncapacity = 4\ngenerations = 5\nseed = [1, 2]\n\
        [[job]]\nallow_unserved = true\n[[job]]\n";
    let ran = desk
        .write("jobs.toml", jobs)
        .run("batch jobs.toml --out out --shard 0/2");
    let page = desk.read("out/summary.html");
    for part in ["1 of 4 runs failed", "2 of 4 runs have no result"] {
        assert!(page.contains(part) && ran.out.contains(part), "{}", ran.out);
    }
    let runs = rows(&desk, "out/summary.csv");
    assert!(
        page.contains(&runs[1]["id"])
            && page.contains(&runs[2]["id"])
            && page.contains("left stops unserved")
    );
    assert_eq!(
        [
            &runs[0]["unserved"],
            &rows(&desk, "out/tables/groups.csv")[0]["unserved"]
        ],
        ["1", "1"]
    );
}

fn another_solver_joins_the_study() {
    let desk = study();
    let theirs = "Instance;Solver;Seed;Salesmen;Evaluations;Value\n60.tsp;LKH;1;2;10;9e7\n60.tsp;LKH;1;2;50;8e7\n\
        60.tsp;LKH;2;2;50;7e7\n60.tsp;LKH;3;2;50;1\n";
    let ran = desk
        .write("theirs.csv", theirs)
        .run("batch --out out --add theirs.csv --baseline LKH");
    assert!(
        ran.code == Some(0) && ran.err.contains("line 5: 1 is under the proven bound"),
        "{}",
        ran.err
    );
    // They stay, once, through a second adding and another run of the jobs.
    desk.ok("batch --out out --add theirs.csv");
    desk.ok("batch jobs.toml --out out --baseline LKH");
    let runs = rows(&desk, "out/summary.csv");
    let added = runs
        .iter()
        .filter(|run| run["label"] == "LKH")
        .map(|run| &run["value"]);
    assert_eq!(Vec::from_iter(added), ["80000000", "70000000", "1"]);
    let pairs = rows(&desk, "out/tables/pairs.csv");
    assert!(
        pairs.len() == 3
            && pairs
                .iter()
                .all(|row| [&row["against"], &row["wins"], &row["losses"]] == ["LKH", "2", "1"])
    );
    assert!(
        desk.read("out/summary.html")
            .contains("routes were not checked")
    );
}

fn a_wrong_table_of_results_adds_nothing() {
    let desk = Desk::new();
    desk.write(
        "jobs.toml",
        "[[job]]\ninstance = '60.tsp'\nsalesmen = [2, 3]\ngenerations = 1",
    )
    .ok("batch jobs.toml --out out");
    let header = "instance,solver,seed,salesmen,value\n60,a,1,2,9e6\n";
    for (table, parts) in [
        (
            format!("{header}60,a,2,,9e6"),
            ["line 3", "several problems"],
        ),
        (
            format!("{header}60,a,2,4,9e6"),
            ["line 3", "no finished run of 60 salesmen=4"],
        ),
        (
            format!("{header}61,a,2,2,9e6"),
            ["line 3", "its instances are 60"],
        ),
        (
            format!("{header}60,a,1,2,8e6"),
            ["line 3", "has a row already"],
        ),
        (format!("{header}60,a,x,2,9e6"), ["line 3", "seed `x`"]),
        (format!("{header}60,a,2,2,-1"), ["line 3", "0 or more"]),
        (
            "instance,seed,value\n60,1,5".to_owned(),
            ["line 1", "no column `solver`"],
        ),
    ] {
        desk.write("t.csv", table)
            .refuses("batch --out out --add t.csv", &parts);
        assert!(!desk.path("out/added").exists());
    }
}

fn a_study_is_written_for_iohanalyzer() {
    let desk = study();
    assert!(
        desk.ok("batch --out out --iohanalyzer ioh")
            .contains("9 runs of 9")
    );
    let folder = "ioh/3-adaptive-population-20";
    let about: Value =
        serde_json::from_str(&desk.read(&format!("{folder}/IOHprofiler_f1_60.json"))).unwrap();
    let scenario = &about["scenarios"][0];
    let data = desk.read(&format!("{folder}/{}", scenario["path"].as_str().unwrap()));
    let (blocks, runs) = (
        Vec::from_iter(data.split("evaluations raw_y\n").skip(1)),
        rows(&desk, "out/summary.csv"),
    );
    assert_eq!(blocks.len(), 3);
    for (seed, block) in blocks.into_iter().enumerate() {
        let value = &runs[6 + seed]["value"];
        assert!(block.starts_with("1 ") && !block.contains("inf"), "{block}");
        assert!(block.ends_with(&format!("\n400 {value}\n")), "{block}");
        assert_eq!(&scenario["runs"][seed]["best"]["y"].to_string(), value);
    }
}

fn bench_sweeps_sizes_and_threads() {
    let desk = Desk::new();
    let line = "bench 60.tsp --cities 20 -m 2 --population 8,16 --threads 1,2 --repeats 2 --csv b.csv --plot b.html";
    assert!(
        desk.command(line)
            .env("WGPU_BACKEND", "dx12")
            .output()
            .unwrap()
            .status
            .success()
    );
    let rows = rows(&desk, "b.csv");
    let on_cpu = rows.iter().filter(|row| row["backend"] == "cpu");
    let swept =
        on_cpu.map(|row| format!("{} {} {}", row["cities"], row["population"], row["threads"]));
    assert_eq!(
        Vec::from_iter(swept),
        [
            "59 8 1", "59 8 2", "59 16 1", "59 16 2", "19 8 1", "19 8 2", "19 16 1", "19 16 2"
        ]
    );
    for row in &rows {
        let speeds = ["slowest_", "", "fastest_"].map(|which| {
            row[&format!("{which}edges_per_second")]
                .parse::<f64>()
                .unwrap()
        });
        assert!(speeds.is_sorted());
    }
    let page = desk.read("b.html");
    assert_eq!(
        [
            page.matches("<svg").count(),
            page.matches("class=\"error\"").count()
        ],
        [3, 11]
    );
    desk.refuses("bench 60.tsp --csv 60.tsp", &["would be overwritten"]);
}
