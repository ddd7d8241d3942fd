//! A fleet's whole day, from its files to its outputs. The values are worked out on a line.

use crate::needs::benchmark;
use crate::support::*;
use serde_json::{Value, json};

crate::tests! {
    each_column_changes_the_answer_as_worked_out,
    a_profile_has_its_own_times,
    bad_rules_are_refused_with_their_place,
    what_cannot_be_done_is_said_before_the_search,
    check_names_each_broken_rule,
    the_sample_day_goes_through_every_output,
    a_day_resumes_from_a_checkpoint_and_from_a_plan,
    the_front_sets_money_against_the_longest_day,
    a_method_refuses_by_name_what_it_cannot_take,
    vrooms_keys_have_vrooms_meaning,
    published_solutions_have_their_published_values needs Rich,
}

const SAMPLE: &str = "day.csv --fleet day-fleet.csv --objective cost";

pub fn with_sample_day() -> Desk {
    let desk = Desk::new();
    desk.copy(in_project("instances/day.csv"))
        .copy(in_project("instances/day-fleet.csv"));
    desk
}

/// The depot `D` lies at 0, and `a`, `b` and `c` at 10, 20 and 30 km. A km takes a minute.
fn on_a_line(desk: &Desk, (titles, cells): (&str, [&str; 3]), (duties, van): (&str, &str)) {
    let blank = ",".repeat(titles.matches(',').count());
    let [a, b, c] = cells;
    let stops =
        format!("id,x_km,y_km,{titles}\nD,0,0,{blank}\na,10,0,{a}\nb,20,0,{b}\nc,30,0,{c}\n");
    let fleet = format!("name,start,end,speed,{duties}\nVan,D,D,60,{van}\n");
    desk.write("s.csv", stops).write("f.csv", fleet);
}

const NO_TASKS: (&str, [&str; 3]) = ("service_min", ["0"; 3]);
const FROM_EIGHT: (&str, &str) = ("shift", "08:00-18:00");

fn each_column_changes_the_answer_as_worked_out() {
    let desk = Desk::new();
    let room = ("capacity", "10");
    let windows = ["08:10-08:10", "\"08:00-08:05, 09:00-09:05\"", "08:30-08:30"];
    for (tasks, duties, flags, value) in [
        (("windows", windows), FROM_EIGHT, "", 80.0),
        (("setup_min", ["5", "", "7"]), FROM_EIGHT, "", 72.0),
        (("position", ["", "first", ""]), FROM_EIGHT, "", 60.0),
        (("position", ["", "first", "last"]), FROM_EIGHT, "", 80.0),
        (("demand,pickup", [",10", "10,", ",0"]), room, "", 60.0),
        (("pickup,deliver_to", [",", "10,a", "10,b"]), room, "", 60.0),
        (
            ("demand", ["10"; 3]),
            ("capacity,reload,reload_time_min", "10,D,5"),
            "",
            130.0,
        ),
        (
            (
                "demand,release,window",
                ["1,,08:10-08:10", "1,09:00,", "1,,"],
            ),
            ("capacity,reload,shift", "10,D,08:00-18:00"),
            "",
            100.0,
        ),
        (
            NO_TASKS,
            ("shift,break_min,break_window", "08:00-10:00,15,08:20-08:30"),
            "",
            75.0,
        ),
        (
            ("demand,priority", ["5,1", "5,1", "10,3"]),
            room,
            "--allow-unserved",
            60.0,
        ),
        (
            ("prize", ["", "100", "15"]),
            FROM_EIGHT,
            "--objective cost",
            55.0,
        ),
        (
            NO_TASKS,
            ("fixed_cost,cost_per_km,cost_per_hour", "100,0.5,20"),
            "--objective cost",
            150.0,
        ),
        (
            NO_TASKS,
            ("max_distance_km", "45"),
            "--allow-unserved",
            40.0,
        ),
        (
            NO_TASKS,
            ("max_travel_time_min", "25"),
            "--allow-unserved",
            20.0,
        ),
        (NO_TASKS, ("max_stops", "2"), "--allow-unserved", 40.0),
    ] {
        on_a_line(&desk, tasks, duties);
        let problem = format!("--fleet f.csv {flags}");
        let solved = desk.json(&format!("solve s.csv {problem} -o r.json"));
        assert!(
            (number(&solved["value"]) - value).abs() < 1e-6,
            "{tasks:?}, {duties:?}: {solved}"
        );
        let checked = desk.json(&format!("check s.csv r.json {problem}"));
        assert_eq!(checked["value"], solved["value"], "{tasks:?}, {duties:?}");
    }
}

fn a_profile_has_its_own_times() {
    let desk = Desk::new();
    desk.write("van.csv", ",D,a,b\nD,0,10,50\na,10,0,50\nb,50,50,0\n")
        .write("bike.csv", ",D,a,b\nD,0,40,7\na,40,0,40\nb,7,40,0\n")
        .write("s.csv", "id,x,y\nD,0,0\na,1,0\nb,2,0\n")
        .write("f.csv", "name,start,end,profile\nV,D,D,\nB,D,D,bike\n");
    let line = "solve s.csv --fleet f.csv --matrix van.csv";
    let solved = desk.json(&format!("{line} --matrix bike=bike.csv"));
    let lengths = [0, 1].map(|own| number(&solved["routes"][own]["length"]));
    assert_eq!(lengths, [20.0, 14.0]);
    desk.refuses(line, &["salesman B", "`bike`", "no matrix"]);
}

fn bad_rules_are_refused_with_their_place() {
    let desk = Desk::new();
    let pairs = |cells| ("deliver_to", cells);
    for (tasks, duties, told) in [
        (
            pairs(["", "z", ""]),
            FROM_EIGHT,
            ["s.csv", "line 4", "names no stop"],
        ),
        (
            pairs(["b", "c", "a"]),
            FROM_EIGHT,
            ["s.csv", "line 3", "`a` to `b` to `c` to `a`"],
        ),
        (pairs(["D", "", ""]), FROM_EIGHT, ["`a`", "`D`", "a depot"]),
        (
            ("position", ["first", "last", "soon"]),
            FROM_EIGHT,
            ["s.csv", "line 5", "soon"],
        ),
        (
            ("prize", ["-1", "2", "3"]),
            FROM_EIGHT,
            ["s.csv", "line 3", "-1"],
        ),
        (
            NO_TASKS,
            ("shift,break_min,break_window", "08:00-11:00,30,12:00-13:00"),
            ["f.csv", "line 2", "outside the shift"],
        ),
        (
            NO_TASKS,
            ("shift,break_min,break_window", "08:00-11:00,30,"),
            ["f.csv", "line 2", "`break_window`"],
        ),
        (
            NO_TASKS,
            ("reload", "b"),
            ["f.csv", "line 2", "`b` is a stop"],
        ),
        (
            NO_TASKS,
            ("reload", "Mars"),
            ["f.csv", "line 2", "names no depot"],
        ),
    ] {
        on_a_line(&desk, tasks, duties);
        desk.refuses("solve s.csv --fleet f.csv --objective cost", &told);
    }
}

fn what_cannot_be_done_is_said_before_the_search() {
    let desk = Desk::new();
    for (tasks, duties, stop) in [
        (("pickup", ["", "11", ""]), ("capacity", "10"), "b"),
        (
            ("release,window", [",", "09:00,08:00-09:10", ","]),
            FROM_EIGHT,
            "b",
        ),
        (
            ("deliver_to,window", [",08:00-08:30", ",", "a,"]),
            FROM_EIGHT,
            "a",
        ),
        (NO_TASKS, ("max_distance_km", "45"), "c"),
    ] {
        on_a_line(&desk, tasks, duties);
        desk.refuses("solve s.csv --fleet f.csv", &[&format!("`{stop}`")]);
    }
}

fn check_names_each_broken_rule() {
    let desk = Desk::new();
    let plan = json!({"routes": [{"salesman": "Van", "stops": ["D", "a", "b", "c", "D"]}]});
    desk.write("r.json", plan.to_string());
    for (tasks, duties, told) in [
        (("deliver_to", ["", "a", ""]), FROM_EIGHT, "go on to `a`"),
        (("position", ["", "first", ""]), FROM_EIGHT, "first"),
        (
            ("demand,pickup", [",10", "10,", ","]),
            ("capacity", "10"),
            "20",
        ),
        (
            (
                "windows",
                ["\"08:00-08:05, 10:00-10:05\"", "08:00-09:00", ""],
            ),
            FROM_EIGHT,
            "`b`",
        ),
        (
            ("window", ["08:10-08:10", "", "08:30-08:35"]),
            ("shift,break_min,break_window", "08:00-12:00,15,08:15-08:20"),
            "break",
        ),
    ] {
        on_a_line(&desk, tasks, duties);
        let ran = desk.run("check s.csv r.json --fleet f.csv");
        assert!(
            ran.code == Some(1) && ran.out.contains(told),
            "{tasks:?}: {}{}",
            ran.out,
            ran.err
        );
    }
}

fn the_sample_day_goes_through_every_output() {
    let desk = with_sample_day();
    let files = ["r.json", "r.csv", "r.xlsx"];
    let outputs = files.map(|file| format!("-o {file}")).join(" ");
    let ran = desk.run(&format!(
        "solve {SAMPLE} --generations 40 {outputs} -o r.gpx -o r.geojson --plot r.html --json"
    ));
    assert!(
        ran.code == Some(0) && !ran.err.contains("warning"),
        "{}",
        ran.err
    );
    let solved: Value = serde_json::from_str(&ran.out).unwrap();
    let routes = solved["routes"].as_array().unwrap();
    let kinds = routes.iter().flat_map(|own| own["visits"].as_array());
    let kinds = Vec::from_iter(kinds.flatten().map(|own| own["type"].as_str().unwrap()));
    assert!(kinds.contains(&"break") && kinds.contains(&"reload"));
    let prizes = 4.0 * solved["unserved"].as_array().map_or(0, Vec::len) as f64;
    let costs: f64 = routes.iter().map(|own| number(&own["cost"])).sum();
    assert_close(number(&solved["value"]), costs + prizes);
    assert!(number(&solved["lower_bound"]) <= number(&solved["value"]));
    for file in files {
        let line = SAMPLE.replace("day.csv", &format!("day.csv {file}"));
        assert_eq!(
            desk.json(&format!("check {line}"))["value"],
            solved["value"]
        );
    }
    for file in ["r.csv", "r.html"] {
        let text = desk.read(file).to_lowercase();
        assert!(text.contains("break") && text.contains("reload"), "{file}");
    }
}

fn a_day_resumes_from_a_checkpoint_and_from_a_plan() {
    let desk = with_sample_day();
    let read = mtsp::Options::new().set("fleet", desk.path("day-fleet.csv").to_str().unwrap());
    let options = read
        .unwrap()
        .set("objective", "cost")
        .unwrap()
        .generations(20);
    let problem = mtsp::Problem::read(desk.path("day.csv"), &options).unwrap();
    let solver = || mtsp::Solver::new(&problem, &options).unwrap();
    let saving = || solver().checkpoint(desk.path("state"));
    let stop = |progress: &mtsp::Progress| match progress.generation {
        7 => std::ops::ControlFlow::Break(()),
        _ => std::ops::ControlFlow::Continue(()),
    };
    let broken = saving().on_progress(stop).run().unwrap();
    assert_eq!(broken.run().stopped_by, mtsp::StoppedBy::Interrupted);
    assert_eq!(
        saving().run().unwrap().solution(),
        solver().run().unwrap().solution()
    );

    let first = desk.json(&format!("solve {SAMPLE} --generations 40 -o r.csv"));
    let again = desk.json(&format!("solve {SAMPLE} --generations 0 --initial r.csv"));
    assert!(number(&again["value"]) <= number(&first["value"]) + 1e-6);
}

fn the_front_sets_money_against_the_longest_day() {
    let desk = Desk::new();
    desk.write("s.csv", "id,x_km,y_km\nD,0,0\na,10,0\nb,-10,0\n")
        .write(
            "f.csv",
            "name,count,start,end,speed,fixed_cost,cost_per_km\nVan,2,D,D,60,100,1\n",
        );
    let front = desk.json("front s.csv --fleet f.csv --objective cost --generations 20");
    let points = front["points"].as_array().unwrap().iter();
    let points = Vec::from_iter(points.map(|own| [&own["longest"], &own["cost"]].map(number)));
    assert_eq!(points, [[20.0, 240.0], [40.0, 140.0]]);
}

fn a_method_refuses_by_name_what_it_cannot_take() {
    let desk = Desk::new();
    for method in &METHODS[1..] {
        let line = format!("solve s.csv --fleet f.csv --method {method} --generations 30");
        on_a_line(&desk, ("deliver_to", ["b", "", ""]), FROM_EIGHT);
        desk.refuses(&line, &[method, "pairs"]);
        on_a_line(&desk, ("demand", ["1"; 3]), ("capacity,reload", "2,D"));
        desk.refuses(&line, &[method, "reloads"]);
        on_a_line(&desk, ("setup_min", ["5", "", "7"]), FROM_EIGHT);
        assert_close(number(&desk.json(&line)["value"]), 72.0);
    }
}

fn vrooms_keys_have_vrooms_meaning() {
    let desk = Desk::new();
    let table = |step: i32| {
        Vec::from_iter((0..3).map(|a| Vec::from_iter((0..3).map(|b: i32| step * (a - b).abs()))))
    };
    let request = json!({
        "vehicles": [{
            "id": 1, "start_index": 0, "end_index": 0, "capacity": [4], "time_window": [0, 5000],
            "costs": {"fixed": 1000, "per_hour": 7200, "per_km": 10},
            "breaks": [{"id": 9, "service": 50, "time_windows": [[110, 120]]}],
        }],
        "jobs": [
            {"id": 1, "location_index": 1, "setup": 10, "time_windows": [[0, 100], [4990, 5000]]},
            {"id": 2, "location_index": 1, "delivery": [5], "priority": 9},
        ],
        "shipments": [{
            "amount": [4],
            "pickup": {"id": 3, "location_index": 2},
            "delivery": {"id": 4, "location_index": 1, "service": 20},
        }],
        "matrices": {"car": {"durations": table(100), "distances": table(1000)}},
    });
    desk.write("in.json", request.to_string())
        .ok("solve in.json --objective cost --allow-unserved -o out.json --format vroom");
    let reply: Value = serde_json::from_str(&desk.read("out.json")).unwrap();
    let steps = reply["routes"][0]["steps"].as_array().unwrap();
    let each = |key: &str| Value::from_iter(steps.iter().map(|step| step[key].clone()));
    assert_eq!(
        each("type"),
        json!(["start", "job", "break", "pickup", "delivery", "end"])
    );
    assert_eq!(each("arrival"), json!([0, 100, 110, 260, 360, 480]));
    assert_eq!(each("load"), json!([[0], [0], [0], [4], [0], [0]]));
    assert_eq!(reply["unassigned"][0]["id"], 2);
    assert_eq!(reply["summary"]["cost"], 1000 + 2 * 400 + 10 * 4);
    assert_eq!(
        desk.json("check in.json out.json --allow-unserved")["value"],
        1840.0
    );
}

fn published_solutions_have_their_published_values() {
    let desk = Desk::new();
    for (name, flags, value) in [
        ("depots/PR11A.vrp", "", 6655.548),
        (
            "fleet-costs/X101-FSMFD.vrp",
            "--objective cost",
            3_517_024.0,
        ),
        ("pairs/lr104.txt", "", 1013.39),
        (
            "prizes/C1_10_1.vrp",
            "--objective cost --rounding dimacs",
            24539.1,
        ),
        ("reloads/C201R0.25.vrp", "--rounding dimacs", 1500.6),
    ] {
        let [instance, plan] = [benchmark(name), benchmark(name).with_extension("sol")];
        let (instance, plan) = (instance.display(), plan.display());
        let checked = desk.json(&format!("check {instance} {plan} --vrp {flags}"));
        assert!(
            (number(&checked["value"]) / value - 1.0).abs() < 1e-5,
            "{name}: {checked}"
        );
    }
}
