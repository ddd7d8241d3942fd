//! VROOM's input and output. `python/tests/test_vroom.py` holds them against VROOM itself.

use crate::servers::{StandIn, equator};
use crate::support::*;
use serde_json::{Value, json};

crate::tests! {
    the_output_has_times_loads_and_distances,
    a_bad_key_is_refused_with_its_place,
    corners_of_a_request_mean_what_they_mean_to_vroom,
    locations_take_their_times_from_the_roads,
    any_result_can_be_written_and_read_as_vrooms,
}

const MORNING: u64 = 1_800_000_000;

/// Places on a line, 100 s and 1 km apart. Only the slow vehicle has the skill.
fn input() -> Value {
    let table = |step: i32| -> Vec<Vec<i32>> {
        (0..3)
            .map(|a| (0..3).map(|b: i32| step * (a - b).abs()).collect())
            .collect()
    };
    json!({
        "vehicles": [
            {"id": 7, "start_index": 0, "end_index": 0, "capacity": [9, 9], "max_tasks": 0, "costs": {"fixed": 0, "per_hour": 3600}},
            {"id": 4, "start_index": 0, "capacity": [5, 1], "skills": [7], "speed_factor": 0.5, "time_window": [MORNING, MORNING + 5000], "description": "bike"},
        ],
        "jobs": [
            {"id": 1, "location_index": 2, "service": 60, "delivery": [3, 0], "pickup": [0, 1], "skills": [7], "time_windows": [[MORNING + 1000, MORNING + 1100]], "priority": 0},
            {"id": 2, "location_index": 1, "delivery": [2, 0], "time_windows": [[MORNING, MORNING + 300]], "description": "Baker"},
        ],
        "matrices": {"car": {"durations": table(100), "distances": table(1000)}},
    })
}

fn written(desk: &Desk, line: &str) -> Value {
    desk.ok(&format!("solve {line} -o out.json --format vroom"));
    serde_json::from_str(&desk.read("out.json")).unwrap()
}

fn the_output_has_times_loads_and_distances() {
    let desk = Desk::new();
    let output = written(
        desk.write("in.json", input().to_string()),
        "in.json --objective minsum",
    );
    let route = &output["routes"][0];
    let each = |key: &str| {
        Value::from_iter(
            route["steps"]
                .as_array()
                .unwrap()
                .iter()
                .map(|step| step[key].clone()),
        )
    };
    assert_eq!(each("type"), json!(["start", "job", "job", "end"]));
    assert_eq!(each("id"), json!([null, 2, 1, null]));
    assert_eq!(
        each("arrival"),
        json!([100, 300, 500, 1060].map(|time| MORNING + time))
    );
    assert_eq!(each("waiting_time"), json!([0, 0, 500, 0]));
    assert_eq!(each("load"), json!([[5, 0], [3, 0], [0, 1], [0, 1]]));
    assert_eq!(each("distance"), json!([0, 1000, 2000, 2000]));
    assert_eq!(
        json!([
            route["vehicle"],
            route["description"],
            route["steps"][1]["description"]
        ]),
        json!([4, "bike", "Baker"])
    );
    let summary = [
        "routes",
        "cost",
        "service",
        "waiting_time",
        "delivery",
        "pickup",
    ]
    .map(|key| &output["summary"][key]);
    assert_eq!(json!(summary), json!([1, 400, 60, 500, [5, 0], [0, 1]]));
    assert_eq!(desk.json("check in.json out.json")["total"], 400.0);
}

fn a_bad_key_is_refused_with_its_place() {
    let desk = Desk::new();
    for (place, key, value, told) in [
        ("/jobs/0", "setup", json!(-30), "job 1"),
        ("/jobs/0", "priority", json!(101), "job 1"),
        (
            "/jobs/1",
            "time_windows",
            json!([[5, 1]]),
            "before it begins",
        ),
        ("/jobs/1", "delivery", json!([1]), "has 1 number"),
        ("/jobs/1", "location_index", json!(3), "3 rows"),
        ("/jobs/1", "service", json!(-1), "job 2"),
        ("/jobs/1", "id", json!(1), "twice"),
        ("/jobs/1", "colour", json!("red"), "not known"),
        ("/vehicles/0", "max_distance", json!("far"), "vehicle 7"),
        ("/vehicles/0", "max_travel_time", json!(-900), "vehicle 7"),
    ] {
        let mut input = input();
        input.pointer_mut(place).unwrap()[key] = value;
        desk.write("in.json", input.to_string())
            .refuses("solve in.json", &[&format!("`{key}`"), told]);
    }
    let late = json!([{"id": 3, "time_windows": [[0, 1]]}]);
    for (place, key, value, told) in [
        ("", "shipments", json!([{}]), ["shipments[0]", "`pickup`"]),
        ("/vehicles/1", "breaks", late, ["break 3", "outside"]),
        ("/vehicles/1", "profile", json!("bike"), ["`bike`", "matri"]),
    ] {
        let mut input = input();
        input.pointer_mut(place).unwrap()[key] = value;
        desk.write("in.json", input.to_string())
            .refuses("solve in.json", &told);
    }
}

fn locations_take_their_times_from_the_roads() {
    let (desk, server) = (Desk::new(), StandIn::start(None, equator));
    let input = json!({"vehicles": [{"id": 1, "end": [10, 0]}], "jobs": [{"id": 5, "location": [12, 0], "service": 30}], "options": {"g": true}});
    desk.write("in.json", input.to_string())
        .refuses("solve in.json", &["--roads"]);
    let output = written(
        &desk,
        &format!("in.json --roads {} --roads-cache cache", server.url),
    );
    let route = &output["routes"][0];
    assert_eq!(
        json!([
            route["duration"],
            route["distance"],
            route["steps"][2]["arrival"]
        ]),
        json!([120, 2000, 150])
    );
    let line = polyline::decode_polyline(route["geometry"].as_str().unwrap(), 5).unwrap();
    assert_eq!(
        [line.0[0].x_y(), line.0[line.0.len() - 1].x_y()],
        [(12.0, 0.0), (10.0, 0.0)]
    );
}

fn any_result_can_be_written_and_read_as_vrooms() {
    let desk = Desk::new();
    desk.write("h.csv", crate::outputs::HOSTILE)
        .write("f.csv", "name,start,end\nAda,-5,-5\nBen,-5,\n");
    for flags in ["-m 7 --min-cities 0", "--fleet f.csv"] {
        written(&desk, &format!("h.csv {flags} -o r.csv"));
        let [ours, theirs] =
            ["r.csv", "out.json"].map(|file| desk.json(&format!("check h.csv {file} {flags}")));
        assert_eq!(ours, theirs);
    }
    desk.refuses("solve h.csv --format vroom", &["-o FILE.json"]);
    desk.refuses("solve h.csv -o r.json --format vrom", &["vroom, "]);
}

fn corners_of_a_request_mean_what_they_mean_to_vroom() {
    let desk = Desk::new();
    let van = |more: Value| {
        let mut own = json!({"id": 1, "start_index": 0, "end_index": 0});
        own.as_object_mut()
            .unwrap()
            .extend(more.as_object().unwrap().clone());
        own
    };
    let job = |id: u64, window: [u64; 2]| json!({"id": id, "location_index": 1, "time_windows": [window]});
    let (early, late) = (job(1, [0, 500]), job(2, [1000, 1500]));
    let shifts = [[0, 600], [900, 2000]].map(|shift| van(json!({"time_window": shift})));
    let stranded = van(json!({"id": 2, "end_index": 1, "time_window": [0, 50]}));
    for (vehicles, jobs, total, warnings) in [
        (
            json!([van(json!({"profile": ""}))]),
            json!([early]),
            200.0,
            &[][..],
        ),
        // The diagonal counts between two jobs at one place.
        (
            json!([van(json!({}))]),
            json!([early, job(2, [0, 500])]),
            207.0,
            &[],
        ),
        (json!(shifts), json!([early, late]), 200.0, &[]),
        (
            json!([van(json!({})), stranded]),
            json!([early]),
            200.0,
            &["stays at home"],
        ),
        (
            json!([van(json!({"time_window": [0, 400_000]}))]),
            json!([early, job(2, [300_000, 300_100])]),
            299_700.0,
            &[],
        ),
    ] {
        let matrices = json!({"car": {"durations": [[0, 100], [100, 7]]}});
        let request = json!({"vehicles": vehicles, "jobs": jobs, "matrices": matrices});
        desk.solves(request.to_string(), "", total, warnings);
    }
}
