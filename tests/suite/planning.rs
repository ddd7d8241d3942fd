//! Constraints as users state them: in tables, in VRPLIB files and by flags; and what they get
//! back.

use crate::support::*;

crate::tests! {
    each_visit_has_its_arrival_wait_start_and_load,
    everyday_headers_and_times_mean_the_same,
    a_column_that_cannot_count_is_named,
    a_wrong_cell_is_refused_with_its_line,
    speeds_and_free_starts_are_each_salesmans_own,
    a_matrix_is_joined_by_label_or_by_order,
    what_cannot_be_done_is_explained,
    stops_that_are_left_over_are_named_or_listed,
    check_names_each_broken_rule_and_its_stop,
    vrplib_files_are_honoured_on_request,
    what_is_not_modelled_is_refused,
    a_sol_file_is_written_and_read,
    checkpoints_and_batches_know_the_constraints,
    pictures_have_a_timeline,
}

/// At 60 units an hour, a unit is a minute.
const STOPS: &str =
    "id,x,y,service,demand,earliest,latest\nd,0,0,,,,\na,10,0,5,2,08:00,08:30\nb,20,0,5,3,09:00,\n";
const VRP: &str = "NAME: t\nTYPE: CVRP\nDIMENSION: 5\nCAPACITY: 10\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 10 0\n3 20 0\n4 0 10\n5 0 20\n\
    DEMAND_SECTION\n1 0\n2 5\n3 5\n4 5\n5 6\nDEPOT_SECTION\n1\n-1\nEOF\n";

fn each_visit_has_its_arrival_wait_start_and_load() {
    let desk = Desk::new();
    let result = desk.solves(STOPS, "--speed 60 --capacity 5 -o v.csv", 65.0, &[]);
    // He leaves as late as `a` allows, and so waits 15 minutes at `b`.
    let expected = serde_json::json!([
        {"id": "d", "arrival": 500.0, "wait": 0.0, "start": 500.0, "load": 0.0},
        {"id": "a", "arrival": 510.0, "wait": 0.0, "start": 510.0, "load": 2.0},
        {"id": "b", "arrival": 525.0, "wait": 15.0, "start": 540.0, "load": 5.0},
        {"id": "d", "arrival": 565.0, "wait": 0.0, "start": 565.0, "load": 5.0},
    ]);
    assert_eq!(result["routes"][0]["visits"], expected);
    assert!(
        desk.read("v.csv")
            .contains("\n1,2,b,525,minutes,b,1,15,540,5")
    );
    desk.solves(STOPS, "--speed 60 --capacity 5 --measure travel", 40.0, &[]);
}

fn everyday_headers_and_times_mean_the_same() {
    let desk = Desk::new();
    for (header, first, second, flags) in [
        (
            "Weight (kg),Opens,Closes",
            "2,8:00 AM,8:30 a.m.",
            "3,9 am,",
            "",
        ),
        ("qty,Ready time,Due date", "2,480,510", "3,540,-", ""),
        ("demand_m3,Earliest (h),Latest (h)", "2,8,8.5", "3,9,24", ""),
        ("load,Time window,", "2,08:00 - 08:30,", "3,09:00-,", ""),
        (
            "demand,open,close",
            "2,2026-03-02 08:00:00,2026-03-02T08:30",
            "3,2026-03-02 09:00,",
            "",
        ),
        (
            "Kisten,Ab,Bis wann",
            "2,8h00,8:30 Uhr",
            "3,9:00,",
            "--demand-column Kisten --earliest-column Ab --latest-column Biswann",
        ),
    ] {
        let stops =
            format!("id,x,y,service,{header}\nd,0,0,,,,\na,10,0,5,{first}\nb,20,0,5,{second}\n");
        desk.solves(
            &stops,
            &format!("--speed 60 --capacity 5 {flags}"),
            65.0,
            &[],
        );
        desk.refuses(
            &format!("solve in --speed 60 --capacity 4 {flags}"),
            &["125%"],
        );
    }
    let stops =
        "id,x,y,Weight,Volume,Skills\nd,0,0,,,\na,10,0,5,1,Cold\nb,20,0,1,5,\nc,-5,0,1,1,\n";
    for (header, flags) in [
        ("Van,Depot,Max weight,Volume capacity,Skills", ""),
        ("name,home,capacity_weight,capacity_volume,equipment", ""),
        (
            "Who,Where,W,V,Can",
            "--fleet-column start=Where,end=Where,capacity_weight=W,capacity_volume=V --fleet-column skills=Can",
        ),
    ] {
        desk.write("f.csv", format!("{header}\nA,d,6,2,cold;lift\nB,d,2,5,\n"));
        assert_close(
            number(&desk.solves(stops, &format!("--fleet f.csv {flags}"), 40.0, &[])["total"]),
            70.0,
        );
    }
}

fn a_column_that_cannot_count_is_named() {
    let desk = Desk::new();
    desk.solves(STOPS, "--speed 60", 65.0, &["`demand`", "--capacity"]);
    desk.solves(
        "x,y,opens\n0,0,\n10,0,8\n",
        "--speed 60",
        20.0,
        &["minutes from midnight"],
    );
    desk.solves(
        "x,y,Due date\n0,0,\n10,0,2026-03-02\n",
        "",
        20.0,
        &["`Due date`"],
    );
    desk.solves(
        "x,y,pickup\n0,0,\n10,0,7\n",
        "",
        20.0,
        &["no capacity limits it"],
    );
    desk.write("f.csv", "name,start,end,Lunch break\nA,1,1,12:00\n");
    desk.solves(
        "x,y\n0,0\n10,0\n",
        "--fleet f.csv",
        20.0,
        &["needs a `break_window`"],
    );
    desk.refuses("solve in --capacity 3", &["limits nothing"]);
    desk.write("in", "x,y,weight (t),volume\n0,0,,\n10,0,1,1\n")
        .refuses("solve in --capacity 3", &["`weight (t)` or `volume`"]);
    desk.write("f.csv", "name,start,end,max weight (l)\nA,1,1,900\n")
        .refuses("solve in --fleet f.csv", &["tonnes", "litres"]);
    desk.write("in", "lat,lon,latest\n50,5,\n50.1,5,09:00\n")
        .refuses("solve in", &["--speed"]);
}

fn a_wrong_cell_is_refused_with_its_line() {
    let desk = Desk::new();
    for (cells, cause) in [
        ("-1,,", "demand -1"),
        ("lots,,", "`lots`"),
        ("1,10:00,09:00", "before the earliest"),
        ("1,soon,", "`soon`"),
        ("1,2026-03-03 08:00,2026-03-02 09:00", "before the earliest"),
    ] {
        desk.write(
            "in",
            format!("x,y,demand,earliest,latest\n0,0,0,,\n1,1,{cells}\n"),
        );
        desk.refuses("solve in --speed 60 --capacity 9", &["line 3", cause]);
    }
    desk.write("f.csv", "name,start,end,speed\nA,d,d,0\n")
        .write("in", STOPS);
    desk.refuses("solve in --fleet f.csv", &["f.csv, line 2", "speed 0"]);
}

fn speeds_and_free_starts_are_each_salesmans_own() {
    let desk = Desk::new();
    let stops = "id,x,y,service\nd,0,0,\nfar,30,0,5\nnear,-10,0,5\n";
    for (fleet, flags, longest) in [
        ("speed\nVan,d,d,60\nBike,d,d,15", "", 85.0),
        ("speed\nVan,d,d,\nBike,d,d,15", "--speed 120", 85.0),
        ("speed_factor\nVan,d,d,2\nBike,d,d,0.5", "", 45.0),
        ("speed_factor\nA,,d,\nB,,d,", "", 35.0),
        ("speed_factor\nA,d,,\nB,,,", "", 15.0),
        ("Max hours\nA,d,d,1.5\nB,d,d,0.5", "--speed 60", 65.0),
    ] {
        desk.write("f.csv", format!("name,start,end,{fleet}\n"));
        desk.solves(
            stops,
            &format!("--fleet f.csv {flags} -o r.json"),
            longest,
            &[],
        );
        desk.ok(&format!("check in r.json --fleet f.csv {flags}"));
    }
}

fn a_matrix_is_joined_by_label_or_by_order() {
    let desk = Desk::new();
    let stops = "name,service\nd,\na,2\nb,3\n";
    desk.write(
        "labelled.csv",
        ",b,x,d,a\nb,0,1,60,6000\nx,1,0,1,1\nd,6000,1,0,120\na,180,1,6000,0\n",
    );
    desk.write("bare.csv", "0,120,6000\n6000,0,180\n60,6000,0\n");
    for file in ["labelled.csv", "bare.csv"] {
        let result = desk.solves(
            stops,
            &format!("--matrix {file} --matrix-unit seconds"),
            11.0,
            &[],
        );
        assert_eq!(result["unit"], "minutes");
    }
    desk.solves(
        stops,
        "--matrix bare.csv --matrix-unit metres --speed 0.36",
        65.0,
        &[],
    );
    desk.write("in", "name,service\nd,\na,2\nz,3\n").refuses(
        "solve in --matrix labelled.csv",
        &["no row for the stop `z`"],
    );
    desk.write("in", "name\nd\na\n")
        .refuses("solve in --matrix bare.csv", &["3 rows", "2 stops"]);
}

/// Eleven stops of demand 6 in a row, some with none to keep the exact solver out, and the last
/// with these cells.
fn row_of_stops(last: &str) -> String {
    let rows: String = (1..18)
        .map(|stop| {
            if stop < 12 {
                format!("s{stop},{stop},0,6,,\n")
            } else {
                format!("s{stop},1,0,0,,\n")
            }
        })
        .collect();
    format!("id,x,y,demand,latest,requires\nd,0,0,,,\n{rows}last,50,0,{last}\n")
}

fn what_cannot_be_done_is_explained() {
    let desk = Desk::new();
    for (last, flags, cause) in [
        (
            "6,00:40,",
            "--capacity 99",
            "`last` cannot be reached in its window, which closes at 00:40: nobody is there before 00:50",
        ),
        (
            "6,,crane",
            "--capacity 99",
            "`last` requires the skill `crane`, which nobody has",
        ),
        ("12,,", "--capacity 30", "130% of the fleet's capacity"),
        ("60,,", "--capacity 50", "`last` has a demand of 60"),
        (
            "6,,",
            "--capacity 99 --max-length 90",
            "`last` alone is 100 long",
        ),
    ] {
        desk.write("in", row_of_stops(last)).refuses(
            &format!("solve in -m 2 --speed 60 {flags}"),
            &[cause, "--allow-unserved"],
        );
    }
}

fn stops_that_are_left_over_are_named_or_listed() {
    let desk = Desk::new();
    // Two vans have room for 82, but each for only six stops of 6, and not for the last one too.
    let flags = "-m 2 --capacity 41 --generations 30";
    desk.write("in", row_of_stops("12,,"));
    let ran = desk.run(&format!("solve in {flags} -o r.json"));
    assert_eq!((ran.code, &ran.out[..]), (Some(1), ""));
    assert!(
        ran.err.contains("1 stop is left over: `")
            && ran.err.contains("--allow-unserved")
            && !desk.path("r.json").exists()
    );
    let result = desk.json(&format!(
        "solve in {flags} --allow-unserved -o r.csv -o r.geojson"
    ));
    assert_eq!(
        (&result["unserved"], number(&result["longest"])),
        (&serde_json::json!(["last"]), 22.0)
    );
    for file in ["r.csv", "r.geojson"] {
        assert!(
            desk.ok(&format!("check in {file} --capacity 41 --allow-unserved"))
                .contains("1 unserved")
        );
        assert!(
            desk.run(&format!("check in {file} --capacity 41 --flags-only"))
                .out
                .contains("`last` is not visited")
        );
    }
}

fn check_names_each_broken_rule_and_its_stop() {
    let desk = Desk::new();
    desk.write(
        "in",
        STOPS
            .replace("latest", "latest,requires")
            .replace("09:00,", "09:00,,lift"),
    );
    desk.write(
        "f.csv",
        "name,start,end,capacity,latest,max_length\nAda,d,d,4,09:20,45\n",
    );
    desk.write("r.json", r#"{"routes": [{"stops": ["d", "b", "a", "d"]}]}"#);
    let ran = desk.run("check in r.json --fleet f.csv --speed 60");
    assert_eq!(ran.code, Some(1));
    for fault in [
        "`b` requires the skill `lift`, which salesman Ada lacks",
        "reaches `a` at 09:15, and its window closes at 08:30",
        "passes his capacity of 4 at `a`",
        "done at `d` at 09:30, and his shift ends at 09:20",
        "the longest allowed is 45",
    ] {
        assert!(ran.out.contains(fault), "{fault}: {}", ran.out);
    }
}

fn vrplib_files_are_honoured_on_request() {
    let desk = Desk::new();
    let total = |content: &str, flags: &str| {
        number(
            &desk
                .write("in", content)
                .json(&format!("solve in --vrp {flags}"))["value"],
        )
    };
    assert_close(total(VRP, ""), 100.0);
    assert_eq!(
        desk.json("solve in --vrp")["routes"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
    assert_close(total(VRP, "--capacity 11"), 80.0);
    assert_close(total(&VRP.replace("CVRP", "OVRP"), ""), 50.0);
    let with = |lines: &str| {
        VRP.replace("CAPACITY: 10", "CAPACITY: 99")
            .replace("DEPOT_SECTION", &format!("{lines}\nDEPOT_SECTION"))
    };
    assert_close(total(&with(""), "--rounding dimacs"), 68.2);
    assert_close(total(&with("DISTANCE: 45"), ""), 80.0);
    assert_close(
        total(&with("DISTANCE: 50\nSERVICE_TIME: 6"), ""),
        80.0 + 20.0 + 200f64.sqrt(),
    );
    assert_close(
        total(
            &with("TIME_WINDOW_SECTION\n1 0 99\n2 0 10\n3 0 20\n4 0 10\n5 0 20"),
            "",
        ),
        80.0,
    );
    assert_close(
        total(&with("SALESMEN: 2\nCTSP_SET_SECTION\n1 2 3 -1\n2 5 -1"), ""),
        80.0,
    );
    assert!(desk.write("in", VRP).run("solve in").err.contains("--vrp"));
    desk.write("in", VRP.replace("CAPACITY", "VEHICLES: 2\nCAPACITY"))
        .refuses("solve in --vrp", &["105%"]);
}

fn what_is_not_modelled_is_refused() {
    let desk = Desk::new();
    for (lines, cause) in [
        (
            "PICKUP_AND_DELIVERY_SECTION\n1 0",
            "a pickup and a delivery",
        ),
        ("VEHICLES_MAX_RELOADS: 1", "RELOADS"),
        ("PRIZE_SECTION\n1 1", "no row for node 2"),
        ("TIME_WINDOW_SECTION\n1 0 9", "no row for node 2"),
    ] {
        desk.write("in", VRP.replace("EOF", lines))
            .refuses("solve in --vrp", &["line", cause]);
    }
}

fn a_sol_file_is_written_and_read() {
    let desk = Desk::new();
    desk.write("in", VRP).ok("solve in --vrp -o r.sol");
    assert!(desk.read("r.sol").contains(": 4\n") && desk.read("r.sol").contains("\nCost 100\n"));
    desk.ok("solve in --vrp --initial r.sol");
    desk.copy(in_project("tests/samples/format-1/routes.sol"));
    assert_close(
        number(&desk.json("check in routes.sol --vrp")["total"]),
        100.0,
    );
    assert!(
        desk.write(
            "r.sol",
            "Route #1: 1 2\nRoute #2: 3\nRoute #3: 4\nCost 90\n"
        )
        .run("check in r.sol --vrp")
        .out
        .contains("stated as 90")
    );
    assert!(
        desk.write("r.sol", "Route #1: 1 2\nRoute #2: 3 4\n")
            .run("check in r.sol --vrp")
            .out
            .contains("capacity of 10 at `5`")
    );
}

fn checkpoints_and_batches_know_the_constraints() {
    let desk = Desk::new();
    desk.write("in.csv", row_of_stops("12,,"));
    let line = "solve in.csv -m 2 --allow-unserved --checkpoint c.ckpt --capacity";
    desk.ok(&format!("{line} 41 --generations 5"));
    let resumed = desk.json(&format!("{line} 41 --generations 9"));
    assert_eq!(
        (
            &resumed["run"]["generations"],
            resumed["unserved"].as_array().unwrap().len()
        ),
        (&9.into(), 1)
    );
    desk.refuses(&format!("{line} 42 --generations 9"), &["another problem"]);
    desk.write(
        "jobs.toml",
        "[[job]]\ninstance = \"in.csv\"\nsalesmen = 2\ncapacity = [42, 99]\ngenerations = 20\n",
    );
    assert!(desk.ok("batch jobs.toml --out out").contains("2 done"));
}

fn pictures_have_a_timeline() {
    let desk = Desk::new();
    desk.solves(
        STOPS,
        "--speed 60 --capacity 5 --plot r.svg --plot r.html",
        65.0,
        &[],
    );
    for file in ["r.svg", "r.html"] {
        assert!(
            ["<title>b at 09:00</title>", ">08:30<"]
                .iter()
                .all(|part| desk.read(file).contains(part))
        );
    }
}
