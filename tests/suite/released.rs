//! What a released version wrote still opens. The files in `samples` are never rewritten.
//! Those in `second-release` are from commit e309789, and `third-release` adds `ga` and studies.
//! `fourth-release` adds a whole day's rules, stored options and a replanned day.

use crate::support::*;
use std::path::Path;

crate::tests! {
    solutions_of_format_1_open,
    roads_of_format_1_are_found_in_the_cache,
    checkpoints_of_format_1_resume,
    a_workbook_of_the_second_release_opens,
    constrained_checkpoints_of_the_second_release_resume,
    a_roads_cache_of_the_second_release_needs_no_server,
    a_checkpoint_of_ga_resumes,
    a_study_of_the_third_release_opens_with_what_was_added,
    a_replanned_day_opens_with_its_options,
    a_checkpoint_of_a_whole_day_resumes,
    a_batch_of_format_1_is_found_done,
    a_folder_of_format_1_is_summarised_without_its_jobs,
    tables_keep_the_columns_of_format_1,
    a_newer_format_is_refused,
    the_released_flags_are_still_there,
    the_released_json_fields_are_still_there,
}

fn desk() -> Desk {
    let desk = Desk::new();
    let samples = in_project("tests/samples/format-1");
    std::fs::create_dir_all(desk.path("batch/runs")).unwrap();
    for folder in ["", "batch", "batch/runs"] {
        for file in std::fs::read_dir(samples.join(folder))
            .unwrap()
            .map(Result::unwrap)
            .filter(|file| file.path().is_file())
        {
            std::fs::copy(file.path(), desk.path(folder).join(file.file_name())).unwrap();
        }
    }
    desk
}

fn solutions_of_format_1_open() {
    let desk = desk();
    let stated: serde_json::Value = serde_json::from_str(&desk.read("routes.json")).unwrap();
    for file in [
        "routes.json",
        "routes.csv",
        "routes.geojson",
        "routes.tour",
        "routes.xlsx",
        "routes.vroom",
    ] {
        assert_close(
            number(&desk.json(&format!("check stops.csv {file}"))["longest"]),
            number(&stated["longest"]),
        );
    }
}

fn roads_of_format_1_are_found_in_the_cache() {
    let desk = Desk::new();
    let line = "solve stops.csv --roads http://osrm.invalid --roads-cache cache -o";
    let mut command = desk.command(line);
    let ran = Ran::from(
        command
            .arg(desk.path("r.gpx"))
            .current_dir(in_project("tests/samples/format-1/roads"))
            .output()
            .unwrap(),
    );
    assert!(
        ran.out.contains("7.377 minutes over 4.4 km") && !ran.err.contains("warning"),
        "{}",
        ran.err
    );
    let points = |text: String| text.matches("<trkpt").count();
    assert_eq!(
        points(desk.read("r.gpx")),
        points(
            std::fs::read_to_string(in_project("tests/samples/format-1/roads/routes.gpx")).unwrap()
        )
    );
}

fn checkpoints_of_format_1_resume() {
    let desk = desk();
    for method in METHODS.into_iter().filter(|&method| method != "ga") {
        let line = format!(
            "solve stops.csv -m 3 --method {method} --population 4 --checkpoint {method}.ckpt"
        );
        assert_eq!(
            desk.json(&format!("{line} --generations 1"))["run"]["generations"],
            10,
            "{method}"
        );
        let resumed = desk.json(&format!("{line} --generations 20"));
        assert!(
            if method == "memetic" {
                resumed["optimal"] == true
            } else {
                resumed["run"]["generations"] == 20
            },
            "{method}"
        );
    }
    let desk = self::desk();
    let options = mtsp::Options::new()
        .salesmen(3)
        .population(4)
        .generations(20);
    let problem = mtsp::Problem::read(desk.path("stops.csv"), &options)
        .unwrap()
        .without_exact_solver();
    let solver = mtsp::Solver::new(&problem, &options)
        .unwrap()
        .checkpoint(desk.path("memetic.ckpt"));
    let resumed = solver
        .on_progress(|progress| {
            assert!(progress.generation > 10);
            std::ops::ControlFlow::Continue(())
        })
        .run();
    assert_eq!(resumed.unwrap().run().generations, 20);
}

const RULED: &str = "stops.csv --fleet fleet.csv";

fn second_desk() -> Desk {
    let desk = Desk::new();
    for file in "stops.csv fleet.csv plan.xlsx plan.json memetic.ckpt adaptive.ckpt".split(' ') {
        desk.copy(in_project("tests/samples/second-release").join(file));
    }
    desk
}

fn a_workbook_of_the_second_release_opens() {
    let desk = second_desk();
    let stated: serde_json::Value = serde_json::from_str(&desk.read("plan.json")).unwrap();
    let verdict = desk.json("check stops.csv plan.xlsx --fleet fleet.csv");
    for route in 0..3 {
        assert_close(
            number(&verdict["lengths"][route]),
            number(&stated["routes"][route]["length"]),
        );
    }
}

fn constrained_checkpoints_of_the_second_release_resume() {
    // With the generations and the longest route that each had reached.
    for (flags, done, longest) in [
        ("--checkpoint memetic.ckpt", 10, 115.96),
        (
            "--checkpoint adaptive.ckpt --method adaptive --population 30",
            150,
            175.07,
        ),
    ] {
        let desk = second_desk();
        let as_saved = desk.json(&format!("solve {RULED} {flags} --generations 1"));
        assert_eq!(as_saved["run"]["generations"], done);
        assert!((number(&as_saved["longest"]) - longest).abs() < 0.01);
        let resumed = desk.json(&format!("solve {RULED} {flags} --generations 160"));
        assert_eq!(resumed["run"]["generations"], 160);
        assert!(number(&resumed["longest"]) <= number(&as_saved["longest"]));

        // A change to any rule makes it another problem.
        let fleet = desk.read("fleet.csv");
        for (old, new) in [
            (",400,25", ",401,25"),
            ("07:30", "07:00"),
            (",300,", ",301,"),
            (",18,", ",19,"),
            (",,\n", ",,cold\n"),
        ] {
            desk.write("fleet.csv", fleet.replace(old, new));
            desk.refuses(
                &format!("solve {RULED} {flags} --generations 170"),
                &["another"],
            );
        }
    }
}

fn a_roads_cache_of_the_second_release_needs_no_server() {
    let desk = Desk::new();
    let mut command =
        desk.command("solve stops.csv --roads http://osrm.invalid --roads-cache cache -o");
    let folder = in_project("tests/samples/second-release/roads");
    let ran = Ran::from(
        command
            .arg(desk.path("r.gpx"))
            .current_dir(folder)
            .output()
            .unwrap(),
    );
    assert!(ran.out.contains("14.03 minutes over 7.7 km"), "{}", ran.err);
    assert_eq!(desk.read("r.gpx").matches("<trkpt").count(), 454);
}

fn desk_with(samples: &str) -> Desk {
    fn copy_all(from: &Path, to: &Path) {
        std::fs::create_dir_all(to).unwrap();
        for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
            let (from, to) = (entry.path(), to.join(entry.file_name()));
            if from.is_dir() {
                copy_all(&from, &to);
            } else {
                std::fs::copy(from, to).unwrap();
            }
        }
    }
    let desk = Desk::new();
    copy_all(&in_project("tests/samples").join(samples), &desk.path(""));
    desk
}

fn a_checkpoint_of_ga_resumes() {
    let desk = desk_with("third-release");
    let line = "solve 40.tsp -m 3 --method ga --population 8 --islands 2 --checkpoint ga.ckpt";
    let [as_saved, resumed] =
        [1, 20].map(|limit| desk.json(&format!("{line} --generations {limit}")));
    assert_eq!(as_saved["run"]["generations"], 10);
    assert_close(number(&as_saved["longest"]), 1929774.1763700454);
    assert_eq!(resumed["run"]["generations"], 20);
    assert!(number(&resumed["longest"]) <= number(&as_saved["longest"]));
}

fn a_study_of_the_third_release_opens_with_what_was_added() {
    let desk = desk_with("third-release");
    let same = [
        "study/curves.csv",
        "ioh/1-mine/data_f1_stops/IOHprofiler_f1_DIM1.dat",
    ];
    let widened = ["study/summary.csv", "bench.csv"];
    let (released, tables) = (
        same.map(|file| desk.read(file)),
        widened.map(|file| desk.read(file)),
    );
    for file in same {
        std::fs::remove_file(desk.path(file)).unwrap();
    }
    let table = desk.ok("batch jobs.toml --out study");
    assert!(
        table.contains("0 done, 1 skipped")
            && table.contains("theirs")
            && table.contains("1,600,000"),
        "{table}"
    );
    desk.ok("batch --out study --iohanalyzer ioh");
    assert_eq!(same.map(|file| desk.read(file)), released);

    desk.ok("bench stops.csv -m 3 --population 8 --repeats 1 --csv bench.csv");
    for (file, then) in widened.into_iter().zip(tables) {
        assert!(
            desk.read(file).starts_with(then.lines().next().unwrap()),
            "{file}"
        );
    }
}

fn a_replanned_day_opens_with_its_options() {
    let desk = desk_with("fourth-release");
    for file in ["noon.json", "noon.csv", "noon.xlsx"] {
        assert_close(
            number(&desk.json(&format!("check {file}"))["cost"]),
            190.22105443531728,
        );
        // Ben has broken down, and stays where the stored plan left him.
        let later = desk.json(&format!(
            "replan stops.csv {file} --now 09:45 --generations 5"
        ));
        assert_eq!(
            later["routes"][1]["stops"],
            serde_json::json!(["Yard", "Mill", "Barn", "Yard"]),
            "{file}"
        );
    }
}

fn a_checkpoint_of_a_whole_day_resumes() {
    let desk = desk_with("fourth-release");
    let line = format!(
        "solve {RULED} --objective cost --allow-unserved --population 2 --checkpoint day.ckpt"
    );
    let [as_saved, resumed] =
        [1, 20].map(|limit| desk.json(&format!("{line} --generations {limit}")));
    assert_close(number(&as_saved["cost"]), 286.0779813514978);
    assert_eq!(resumed["run"]["generations"], 20);
    assert!(number(&resumed["cost"]) <= number(&as_saved["cost"]));
}

fn a_batch_of_format_1_is_found_done() {
    assert!(
        desk()
            .ok("batch jobs.toml --out batch")
            .contains("0 done, 2 skipped")
    );
}

fn a_folder_of_format_1_is_summarised_without_its_jobs() {
    let desk = desk();
    let alone = desk.ok("batch --out batch --summary");
    assert!(
        alone.contains("stops") && !alone.replace("of mtsp", "").contains(" of "),
        "{alone}"
    );
    assert_eq!(desk.ok("batch jobs.toml --out batch --summary"), alone);
}

fn tables_keep_the_columns_of_format_1() {
    let desk = desk();
    let files = ["routes.csv", "history.csv", "batch/summary.csv"];
    let headers = || files.map(|file| desk.read(file).lines().next().unwrap().to_owned());
    let released = headers();
    desk.ok("solve stops.csv --generations 1 -o routes.csv --history history.csv");
    desk.ok("batch jobs.toml --out batch");
    assert!(
        headers()
            .iter()
            .zip(released)
            .all(|(now, then)| now.starts_with(&then))
    );
}

fn a_newer_format_is_refused() {
    let desk = desk();
    desk.write(
        "new.json",
        desk.read("routes.json")
            .replace("\"format_version\":1", "\"format_version\":99"),
    );
    desk.refuses("check stops.csv new.json", &["format_version 99"]);
    desk.write(
        "new.toml",
        desk.read("jobs.toml")
            .replace("format_version = 1", "format_version = 99"),
    );
    desk.refuses("batch new.toml --dry-run", &["format_version 99"]);
}

fn the_released_flags_are_still_there() {
    let desk = desk();
    for line in desk.read("flags.txt").lines() {
        let (command, flag) = line.split_once(' ').unwrap();
        let help = desk.ok(&format!("{command} --help"));
        let is_flag = |line: &str| line.trim_start().split("  ").next() == Some(flag);
        assert!(help.lines().any(is_flag), "mtsp {line}");
    }
}

fn the_released_json_fields_are_still_there() {
    fn assert_holds(now: &serde_json::Value, then: &serde_json::Value) {
        assert_eq!(
            std::mem::discriminant(now),
            std::mem::discriminant(then),
            "{then}"
        );
        then.as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, value)| assert_holds(&now[key], value));
        then.get(0)
            .into_iter()
            .for_each(|first| assert_holds(&now[0], first));
    }
    let desk = desk();
    assert_holds(
        &desk.json("solve stops.csv -m 3 --generations 5"),
        &serde_json::from_str(&desk.read("routes.json")).unwrap(),
    );
}
