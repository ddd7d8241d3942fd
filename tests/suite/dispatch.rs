//! The dispatcher's day: reasons, replanning, changes by hand, and files for the drivers.

use crate::support::*;
use mtsp::Random;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

crate::tests! {
    each_unserved_stop_has_its_reason_in_every_output,
    a_replanned_day_keeps_its_past_and_its_goods,
    a_rush_order_is_fetched_from_the_depot,
    a_withdrawn_salesman_begins_nothing_more,
    promised_times_are_kept,
    a_day_is_replanned_from_any_table_and_again,
    replanning_refuses_what_it_cannot_know,
    rows_and_numbers_that_are_changed_by_hand_are_followed,
    an_edit_is_priced_and_written_afresh,
    a_plan_knows_its_options,
    each_driver_gets_his_own_file_inside_the_folder,
    columns_arrival_windows_and_totals,
    the_manuals_walk_through_a_day_runs needs Unix,
}

/// A km takes a minute.
const LINE: &str = "id,x_km,y_km,demand\nD,0,0,\na,10,0,1\nb,20,0,1\nc,30,0,1\n";
const VAN: &str = "name,start,end,speed,capacity,shift\nVan,D,D,60,10,08:00-18:00\n";
const FORWARD: &str = "salesman,order,id\nVan,0,D\nVan,1,a\nVan,2,b\nVan,3,c\nVan,4,D\n";

/// With `plan.json`, which serves `a` at 08:10, `b` at 08:20 and `c` at 08:30.
fn on_a_line() -> Desk {
    let desk = Desk::new();
    desk.write("s.csv", LINE)
        .write("f.csv", VAN)
        .write("r.csv", FORWARD);
    desk.ok("check s.csv r.csv --fleet f.csv -o plan.json -o plan.csv");
    desk
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

fn timed(route: &Value) -> Vec<(&str, f64)> {
    Vec::from_iter(
        items(&route["visits"]).map(|own| (own["id"].as_str().unwrap(), number(&own["start"]))),
    )
}

fn each_unserved_stop_has_its_reason_in_every_output() {
    let desk = Desk::new();
    let stops = "id,lat,lon,demand,requires,window\nD,0,0,,,\nfrozen,0,0.01,1,cold,\nsafe,0,0.01,11,,\n\
        early,0,0.269796,1,,08:00-08:18\nfar,0,4,1,,\none,0,0.01,6,,\nother,0,0.02,6,,\n";
    desk.write("s.csv", stops).write("f.csv", VAN);
    let files = ["r.csv", "r.html", "r.gpx", "r.geojson", "r.json"];
    let outputs = files.map(|file| format!("-o {file}")).join(" ");
    let line = "solve s.csv --fleet f.csv --allow-unserved";
    let told = desk.ok(&format!("{line} {outputs} -o r.xlsx"));
    let reasons = &desk.json(line)["reasons"];
    let codes = ["frozen", "safe", "early", "far", "other"].map(|id| &reasons[id]["code"]);
    assert_eq!(
        json!(codes),
        json!(["skills", "capacity", "window", "shift", "no_room"])
    );
    let remedy = "closing 12 minutes later would let it in";
    assert!(told.contains(remedy), "{told}");
    files
        .iter()
        .for_each(|file| assert!(desk.read(file).contains(remedy), "{file}"));
    assert!(
        desk.ok(&format!("{line} -o - --format vroom"))
            .contains(remedy)
    );
    assert!(desk.ok("report r.xlsx").contains(remedy));
}

/// Stops round a depot, with `count` of them from `first` on.
fn orders(random: &mut Random, first: usize, count: usize) -> Vec<String> {
    let row = |id: usize| {
        let [x, y] = [(); 2].map(|()| random.below(300) as f64 / 10.0 - 15.0);
        let window = ["", "", "08:00-12:00", "11:00-16:00"][random.below(4)];
        format!(
            "s{id},{x},{y},6,{},{},{window}\n",
            random.below(5),
            random.below(4) / 3 * 4
        )
    };
    (first..first + count).map(row).collect()
}

/// It follows the goods in the results alone, as the rules in the manual have it.
fn a_replanned_day_keeps_its_past_and_its_goods() {
    let desk = Desk::new();
    let header = "id,x_km,y_km,service_min,demand,pickup,window\nD,0,0,,,,\n";
    for (seed, now) in [500.0, 545.0, 610.0, 700.0, 740.0, 830.0]
        .into_iter()
        .enumerate()
    {
        let random = &mut Random::new(seed as u64, 20, 0);
        let lunch = ["0,", "30,11:30-12:30"][seed % 2];
        desk.write("f.csv", format!("name,count,start,end,speed,capacity,shift,break_min,break_window\nVan,3,D,D,20,48,08:00-19:00,{lunch}\n"));
        let mut rows = orders(random, 0, 54);
        desk.write("s.csv", header.to_owned() + &rows.concat());
        let objective = ["minmax", "minsum", "cost"][seed % 3];
        let old = desk.json(&format!("solve s.csv --fleet f.csv --objective {objective} --allow-unserved --generations 10 -o plan.json"));
        let last = *timed(&old["routes"][0])
            .iter()
            .rfind(|own| own.0.starts_with('s'))
            .unwrap();
        rows.retain(|row| last.1 < now + 120.0 || !row.starts_with(&format!("{},", last.0)));
        rows.extend(orders(random, 100, 6));
        desk.write("s.csv", header.to_owned() + &rows.concat());
        let new = desk.json(&format!(
            "replan s.csv plan.json --now {now} --generations 10 -o new.json"
        ));
        assert_eq!(desk.json("check new.json")["value"], new["value"]);
        let amounts = BTreeMap::from_iter(rows.iter().map(|row| {
            let cells = Vec::from_iter(row.split(','));
            (
                cells[0],
                [4, 5].map(|column| cells[column].parse::<f64>().unwrap()),
            )
        }));
        let demand = |id: &str| amounts.get(id).map_or(0.0, |own| own[0]);
        for (before, after) in items(&old["routes"]).zip(items(&new["routes"])) {
            let (visits, timed_now) = (timed(before), timed(after));
            let has_left = visits.len() > 2 && visits[0].1 < now;
            let sets_off = |index: usize| number(&before["visits"][index - 1]["departure"]);
            let is_fixed = |&index: &usize| {
                index == 0 || sets_off(index) < now || visits[index - 1].0 == "break"
            };
            let fixed = (0..visits.len()).take_while(is_fixed).count() * usize::from(has_left);
            let (past, context) = (
                &visits[..fixed],
                format!("seed {seed}: {visits:?}\n{timed_now:?}"),
            );
            let is_kept = |(one, other): (&(&str, f64), &(&str, f64))| {
                one.0 == other.0 && (one.0 == "D" || (one.1 - other.1).abs() < 1e-6)
            };
            assert!(past.iter().zip(&timed_now).all(is_kept), "{context}");
            assert!(
                timed_now[fixed..].iter().all(|own| own.1 >= now),
                "{context}"
            );
            let loaded =
                BTreeSet::from_iter(visits[fixed..].iter().map(|own| own.0).filter(|_| has_left));
            let mut on_board: f64 = loaded.iter().map(|id| demand(id)).sum();
            on_board += past
                .iter()
                .filter_map(|own| Some(amounts.get(own.0)?[1]))
                .sum::<f64>();
            let is_out = has_left && past[fixed - 1].0 != "D";
            for &(id, _) in timed_now[fixed..]
                .iter()
                .take_while(|own| is_out && own.0 != "D")
            {
                assert!(demand(id) == 0.0 || loaded.contains(id), "{id}, {context}");
                on_board += amounts.get(id).map_or(0.0, |own| own[1] - own[0]);
                assert!(on_board <= 48.0, "{id}, {context}");
            }
            let others = items(&new["routes"])
                .filter(|own| *own != after)
                .flat_map(timed);
            assert!(
                others
                    .filter(|own| demand(own.0) > 0.0)
                    .all(|own| !loaded.contains(own.0)),
                "{context}"
            );
        }
        assert!(
            items(&new["changes"]).any(|own| own["kind"] == "added"),
            "seed {seed}"
        );
    }
}

fn a_rush_order_is_fetched_from_the_depot() {
    let desk = on_a_line();
    desk.write(
        "s.csv",
        LINE.replace("c,30,0,1\n", "rush,25,0,1\nvisit,22,0,\n"),
    );
    let new = desk.json("replan s.csv plan.json --now 08:15");
    let expected = [
        ("D", 480.0),
        ("a", 490.0),
        ("b", 500.0),
        ("D", 520.0),
        ("rush", 545.0),
    ];
    let without_visit = timed(&new["routes"][0])
        .into_iter()
        .filter(|own| own.0 != "visit");
    assert_eq!(Vec::from_iter(without_visit.take(5)), expected);
    assert_eq!(new["longest"], 90.0);
    let told = desk.ok("replan s.csv plan.json --now 08:15");
    assert!(
        told.contains("Van gets `") && told.contains("cancelled `c`"),
        "{told}"
    );
    desk.write(
        "far.csv",
        "id,x_km,y_km,demand,window\nD,0,0,,\na,10,0,1,\nb,20,0,1,\nrush,25,0,1,08:00-08:45\n",
    );
    let reason =
        &desk.json("replan far.csv plan.json --now 08:15 --allow-unserved")["reasons"]["rush"];
    assert!(
        reason["text"].as_str().unwrap().contains("fetch its goods"),
        "{reason}"
    );
    // With nothing left on board, he drives straight there. The search finds that as the exact solver does.
    for count in [1, 12] {
        let rush = String::from_iter((0..count).map(|id| format!("r{id},25,0,0.5\n")));
        desk.write("many.csv", LINE.replace("c,30,0,1\n", &rush));
        assert_eq!(
            desk.json("replan many.csv plan.json --now 08:15 --generations 2")["longest"],
            90.0
        );
    }
    // He is home by then, and sets out again.
    let late = desk.json("replan s.csv plan.json --now 12:00");
    assert_eq!(timed(&late["routes"][0]).last(), Some(&("D", 770.0)));
}

fn a_withdrawn_salesman_begins_nothing_more() {
    let desk = on_a_line();
    desk.write("f.csv", format!("{VAN}Spare,D,D,60,10,08:00-18:00\n"));
    let ran = desk.run("replan s.csv plan.json --now 08:15 --withdraw van --json");
    let new: Value = serde_json::from_str(&ran.out).expect(&ran.err);
    assert_eq!(new["routes"][0]["stops"], json!(["D", "a", "D"]));
    let spare = timed(&new["routes"][1]);
    assert_eq!((spare[0], spare[3]), (("D", 495.0), ("D", 555.0)));
    assert!(ran.err.contains("`b`, `c` stay with Van"), "{}", ran.err);

    desk.write(
        "s.csv",
        "id,x_km,y_km,pickup,deliver_to\nD,0,0,,\na,10,0,1,c\nb,20,0,,\nc,30,0,,\n",
    );
    let line = "replan s.csv plan.json --now 08:15 --withdraw Van";
    desk.refuses(line, &["`c`", "--allow-unserved"]);
    assert_eq!(
        desk.json(&format!("{line} --allow-unserved"))["reasons"]["c"]["code"],
        "withdrawn"
    );
}

fn promised_times_are_kept() {
    let desk = on_a_line();
    desk.write("s.csv", "id,x_km,y_km,demand,window\nD,0,0,,\na,10,0,1,\nb,20,0,1,\nc,30,0,1,\nrush,10,20,,08:00-08:35\n");
    let line = "replan s.csv plan.json --now 08:05 --allow-unserved";
    assert_eq!(desk.json(line)["unserved"], json!([]));
    let kept = desk.json(&format!("{line} --keep-times 10"));
    assert_eq!(kept["unserved"], json!(["rush"]));
    assert_eq!(
        timed(&kept["routes"][0])[2..4],
        [("b", 500.0), ("c", 510.0)]
    );
    // Not even more orders, or weightier ones, take the place of a promised stop.
    let urgent = String::from_iter((0..3).map(|id| format!("r{id},10,20,,08:00-08:35,9\n")));
    desk.write("s.csv", format!("id,x_km,y_km,demand,window,priority\nD,0,0,,,\na,10,0,1,,\nb,20,0,1,,\nc,30,0,1,,\n{urgent}"));
    assert_eq!(
        desk.json(&format!("{line} --keep-times 10"))["unserved"],
        json!(["r0", "r1", "r2"])
    );
}

fn a_day_is_replanned_from_any_table_and_again() {
    let desk = crate::day_files::with_sample_day();
    let flags = "--fleet day-fleet.csv --objective cost --allow-unserved --generations 5";
    let old = desk.json(&format!(
        "solve day.csv {flags} -o p.csv -o p.xlsx -o p.json"
    ));
    let until = |result: &Value, now: f64| {
        let visits = items(&result["routes"])
            .map(timed)
            .filter(|own| own.len() > 2)
            .flatten()
            .filter(|own| own.1 < now);
        Vec::from_iter(visits.map(|own| (own.0.to_owned(), (own.1 * 1e4).round())))
    };
    for ending in ["json", "csv", "xlsx"] {
        let first = desk.json(&format!(
            "replan day.csv p.{ending} --now 10:00 --generations 5 -o q.{ending}"
        ));
        assert_eq!(until(&first, 600.0), until(&old, 600.0), "{ending}");
        assert_eq!(
            desk.json(&format!("check q.{ending}"))["value"],
            first["value"]
        );
        let second = desk.json(&format!(
            "replan day.csv q.{ending} --now 14:00 --keep-times 20 --generations 5"
        ));
        assert_eq!(
            until(&second, 840.0).len(),
            until(&first, 840.0).len(),
            "{ending}"
        );
        assert_eq!(until(&second, 600.0), until(&old, 600.0), "{ending}");
    }
}

fn replanning_refuses_what_it_cannot_know() {
    let desk = on_a_line();
    desk.refuses("replan s.csv plan.json --now soon", &["10:30"]);
    desk.refuses(
        "replan s.csv plan.json --now 9:00 --withdraw Vann",
        &["`Van`"],
    );
    desk.ok("replan s.csv plan.json --now 08:20 -o new.json");
    desk.refuses("replan s.csv new.json --now 08:10", &["before 08:20"]);
    desk.write("f.csv", VAN.replace("Van", "Car"));
    desk.refuses(
        "replan s.csv plan.json --now 9:00",
        &["Van has begun", "--withdraw"],
    );
    for stops in [
        "x,y\n0,0\n1,0\n2,0\n",
        "name,x,y\nD,0,0\nShop,1,0\nShop,2,0\n",
    ] {
        desk.write("rows.csv", stops)
            .ok("solve rows.csv --speed 1 --start 08:00 -o rows.json");
        assert!(
            desk.run("replan rows.csv rows.json --now 08:30")
                .err
                .contains("no id of their own")
        );
    }
    desk.ok("solve 60.tsp --generations 1 -o r.json");
    desk.refuses(
        "replan 60.tsp r.json --now 9:00",
        &["times of day", "--start"],
    );
}

fn rows_and_numbers_that_are_changed_by_hand_are_followed() {
    let desk = on_a_line();
    let text = desk.read("plan.csv");
    let rows = Vec::from_iter(text.lines());
    let reordered = |order: [usize; 6]| order.map(|row| rows[row]).join("\n");
    let renumbered = text.replace("Van,1,", "Van,2.5,");
    for (table, total, told) in [
        (reordered([0, 1, 3, 2, 4, 5]), 80.0, "the order of the rows"),
        (renumbered, 80.0, "the numbers"),
        (reordered([0, 2, 3, 4, 1, 5]), 60.0, "the numbers"),
    ] {
        let verdict = desk.write("edited.csv", &table).json("check edited.csv");
        assert_eq!(verdict["total"], total, "{table}");
        assert!(
            verdict["warnings"][0].as_str().unwrap().ends_with(told),
            "{verdict}"
        );
    }
    assert!(desk.json("check plan.csv").get("warnings").is_none());
}

fn an_edit_is_priced_and_written_afresh() {
    let desk = on_a_line();
    desk.write(
        "edited.csv",
        FORWARD.replace("1,a", "2,a").replace("2,b", "1,b"),
    );
    let line = "check s.csv edited.csv --fleet f.csv --against plan.json";
    let against = &desk.json(line)["against"];
    assert_eq!(
        against["total"],
        json!({"old": 60.0, "new": 80.0, "difference": 20.0})
    );
    assert_eq!(against["changes"][0]["id"], "a");
    let ran = desk.run(&format!(
        "{line} --max-length 70 -o fresh.csv -o fresh.html -o {{salesman}}.html"
    ));
    assert!(
        ran.code == Some(1)
            && ran.out.contains("longest allowed is 70")
            && ran.out.contains("(+20.00)"),
        "{}",
        ran.out
    );
    assert!(desk.read("fresh.csv").contains("\nVan,2,a,510,"));
    for page in ["fresh.html", "Van.html"] {
        assert!(desk.read(page).contains("longest allowed is 70"), "{page}");
    }
}

fn a_plan_knows_its_options() {
    let desk = Desk::new();
    let solved = desk
        .json("solve 60.tsp -m 3 --open --speed 7 --generations 2 -o r.json -o r.csv -o r.xlsx");
    std::fs::create_dir(desk.path("elsewhere")).unwrap();
    for file in ["r.json", "r.csv", "r.xlsx"] {
        assert_eq!(
            desk.json(&format!("check {file}"))["total"],
            solved["total"]
        );
        let mut elsewhere = desk.command(&format!("check ../{file}"));
        assert!(
            elsewhere
                .current_dir(desk.path("elsewhere"))
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(
            desk.run(&format!("check 60.tsp {file} --flags-only")).code,
            Some(1)
        );
    }
    let halved = desk.json("check r.csv --speed 14");
    assert_close(2.0 * number(&halved["total"]), number(&solved["total"]));
    assert_eq!(desk.json("report r.json")["run"], solved["run"]);
}

fn each_driver_gets_his_own_file_inside_the_folder() {
    let desk = Desk::new();
    let names = [
        "../x",
        "..\\x",
        "Ann",
        "ANN",
        "/etc",
        "CON",
        ".",
        "<b>李</b>",
    ];
    let fleet = names.map(|name| format!("{name},1,1\n")).concat();
    desk.write("f.csv", format!("name,start,end\n{fleet}"));
    let stops =
        String::from_iter((2..30).map(|id| format!("{id},stop-{id}-,{id},{}\n", id * id % 17)));
    desk.write("s.csv", format!("id,name,x,y\n1,Yard,0,0\n{stops}"));
    let solved = desk.json(
        "solve s.csv --fleet f.csv --generations 2 -o out/{salesman}.html -o out/{salesman}.csv",
    );
    let list = |folder: &str| {
        std::fs::read_dir(desk.path(folder))
            .unwrap()
            .map(|own| own.unwrap().path())
    };
    assert_eq!(
        [list("").count(), list("out").count()],
        [4, 2 * names.len()]
    );
    let mut found = Vec::from_iter(list("out").map(|path| {
        let text = std::fs::read_to_string(path).unwrap();
        assert!(!text.contains("<b>李") || !text.starts_with("<!doctype"));
        Vec::from_iter((2..30).filter(|id| text.contains(&format!("stop-{id}-"))))
    }));
    found.sort();
    found.dedup();
    assert_eq!(found.concat().len(), 28);
    assert_eq!(found.len(), solved["routes"].as_array().unwrap().len());
    desk.write("f.csv", "name,start,end\ns,1,1\n").refuses(
        "solve s.csv --fleet f.csv -o {salesman}.csv",
        &["overwritten"],
    );
    desk.refuses(
        "solve s.csv -o {salesman}.json",
        &["each salesman", ".html"],
    );
}

fn columns_arrival_windows_and_totals() {
    let desk = on_a_line();
    let stops = "id,x_km,y_km,demand,window,Note,\"Phone, work\",Secret\nD,0,0,,,,,\n\
        a,10,0,1,08:05-09:00,Ring twice,+31 (0)30 123-4567,hush\nb,20,0,2,,,,\nc,30,0,1,09:00-09:10,,,\n";
    desk.write("s.csv", stops).write("r.csv", FORWARD);
    let line = "report s.csv r.csv --fleet f.csv --eta-window 30";
    let mut command = desk.command(&format!("{line} -o {{salesman}}.html"));
    assert!(
        command
            .args(["--columns", "note,Phone, work"])
            .status()
            .unwrap()
            .success()
    );
    let page = desk.read("Van.html");
    assert!(
        page.contains("Ring twice") && page.contains("tel:+31301234567") && !page.contains("hush")
    );
    desk.refuses(&format!("{line} --columns Notes"), &["`Note`"]);
    let route = &desk.json(line)["routes"][0];
    let windows = [1, 2, 3].map(|visit| &route["visits"][visit]["eta"]);
    assert_eq!(
        json!(windows),
        json!([[505.0, 535.0], [515.0, 545.0], [540.0, 550.0]])
    );
    let totals = desk.ok(&format!("{line} -o - --format totals"));
    assert_eq!(
        totals.lines().nth(1),
        Some("Van,3,60,08:30,09:30,60,0,0,4,10,minutes,1")
    );
    desk.refuses("solve 60.tsp --eta-window 30", &["times of day"]);
}

fn the_manuals_walk_through_a_day_runs() {
    let desk = Desk::new();
    let page = std::fs::read_to_string(in_project("docs/planners.md")).unwrap();
    let blocks = page
        .split("```sh\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap());
    let commands = String::from_iter(blocks)
        .replace("instances/", &in_project("instances/").to_string_lossy());
    assert!(
        ["solve", "replan", "check", "report"]
            .iter()
            .all(|own| commands.contains(&format!("mtsp {own} ")))
    );
    let brief = r#"case $1 in solve|replan) set -- "$@" --generations 20;; esac"#;
    let ran = desk.shell(&format!(
        "set -e\nmtsp() {{ {brief}; \"$MTSP\" \"$@\"; }}\n{commands}"
    ));
    assert_eq!(ran.code, Some(0), "{}{}", ran.out, ran.err);
    assert!(ran.out.contains("what has changed") && desk.read("totals.csv").contains("wait"));
}
