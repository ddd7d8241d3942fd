//! What a driver gets, and tomorrow's plan.

use crate::support::*;
use calamine::{Data, Reader};
use serde_json::Value;
use std::collections::HashMap;

crate::tests! {
    the_sample_workbook_becomes_a_sheet_for_each_driver,
    text_stays_text_in_a_workbook,
    a_start_gives_clock_times,
    gpx_has_the_stops_in_order,
    a_terminal_gets_a_table_that_fits needs Unix,
    yesterdays_plan_survives_changes_of_stops_and_salesmen,
    a_plan_that_breaks_todays_rules_is_mended,
}

/// A degree of the equator takes 111.195 minutes at 60 km/h.
const ON_THE_EQUATOR: &str =
    "id,lat,lon,service_min,zip,note\nd,0,0,,,\na,0,1,10,00123,=1+1\nb,0,2,5,04567,<b>&\n";

fn sheets(desk: &Desk, file: &str) -> Vec<(String, Vec<Vec<Data>>)> {
    let mut workbook = calamine::open_workbook_auto(desk.path(file)).unwrap();
    let all = workbook.worksheets();
    assert!(
        all.iter()
            .all(|(name, _)| workbook.worksheet_formula(name).unwrap().is_empty())
    );
    all.into_iter()
        .map(|(name, cells)| (name, cells.rows().map(<[Data]>::to_vec).collect()))
        .collect()
}

fn column<'a>(rows: &'a [Vec<Data>], title: &str) -> Vec<&'a Data> {
    let place = rows[3].iter().position(|cell| cell == title).expect(title);
    rows[4..].iter().map(|row| &row[place]).collect()
}

fn the_sample_workbook_becomes_a_sheet_for_each_driver() {
    let desk = Desk::new();
    desk.copy(in_project("instances/orders.xlsx"))
        .copy(in_project("instances/fleet.csv"));
    let ran = desk.run("solve orders.xlsx --fleet fleet.csv --generations 20 -o plan.xlsx --json");
    assert!(!ran.err.contains("warning"), "{}", ran.err);
    let result: Value = serde_json::from_str(&ran.out).expect(&ran.err);
    let sheets = sheets(&desk, "plan.xlsx");
    assert!(
        sheets
            .iter()
            .map(|sheet| &sheet.0)
            .eq(["Summary", "Ada", "Ben", "Cas", "Dee"])
    );
    for ((_, rows), route) in sheets[1..].iter().zip(result["routes"].as_array().unwrap()) {
        assert!(
            column(rows, "Stop")
                .iter()
                .map(ToString::to_string)
                .eq(route["stops"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|id| id.as_str().unwrap()))
        );
        for (cell, visit) in column(rows, "Arrive")
            .into_iter()
            .zip(route["visits"].as_array().unwrap())
        {
            assert!(
                matches!(cell, Data::DateTime(time) if (1440.0 * time.as_f64() - number(&visit["arrival"])).abs() < 0.51)
            );
        }
        // The input has these as numbers with the format 00000.
        assert!(
            matches!(column(rows, "Customer no")[1], Data::String(text) if text.len() == 5 && text.starts_with('0'))
        );
    }
    assert_eq!(
        desk.json("check orders.xlsx plan.xlsx --fleet fleet.csv")["total"],
        result["total"]
    );
}

fn text_stays_text_in_a_workbook() {
    let desk = Desk::new();
    desk.write("t.csv", ON_THE_EQUATOR)
        .write("f.csv", "name,start,end\n=a/b[1],d,\nSummary,d,d\n");
    desk.ok("solve t.csv --fleet f.csv --speed 60 --min-cities 0 --objective minsum -o r.xlsx");
    let sheets = sheets(&desk, "r.xlsx");
    assert!(
        sheets
            .iter()
            .map(|sheet| &sheet.0)
            .eq(["Summary", "=a b 1", "Summary (2)"])
    );
    let text = |text: &str| Data::String(text.to_owned());
    assert_eq!(
        column(&sheets[1].1, "zip")[1..],
        [&text("00123"), &text("04567")]
    );
    assert_eq!(
        column(&sheets[1].1, "note")[1..],
        [&text("=1+1"), &text("<b>&")]
    );
    desk.ok("check t.csv r.xlsx --fleet f.csv --speed 60 --min-cities 0");
}

fn a_start_gives_clock_times() {
    let desk = Desk::new();
    desk.write("t.csv", ON_THE_EQUATOR)
        .ok("solve t.csv --speed 60 --open --start 08:00 -o r.csv");
    let visits = desk.read("r.csv");
    let rows: Vec<&str> = visits.lines().collect();
    assert!(
        rows[0].ends_with(",wait,start,arrival_time,departure_time,leg,zip,note,mtsp_options"),
        "{visits}"
    );
    assert!(
        rows[2].contains(",09:51,10:01,111.19") && rows[2].ends_with(",00123,'=1+1,"),
        "{visits}"
    );
    assert!(rows[3].contains(",11:52,11:57,"), "{visits}");
    desk.refuses("solve 60.tsp --start 08:00", &["not times"]);
}

fn gpx_has_the_stops_in_order() {
    let desk = Desk::new();
    desk.write("t.csv", ON_THE_EQUATOR)
        .ok("solve t.csv --speed 60 --open -o r.gpx");
    assert!(desk.read("r.gpx").contains(
        r#"<rtept lat="0" lon="2"><name>b</name><desc>zip: 04567; note: &lt;b&gt;&amp;</desc>"#
    ));
    assert_eq!(
        desk.json("solve r.gpx --open")["routes"][0]["stops"],
        serde_json::json!(["d", "a", "b"])
    );
    desk.refuses("solve 60.tsp -o r.gpx", &["latitudes"]);
}

fn a_terminal_gets_a_table_that_fits() {
    let desk = Desk::new();
    let line = "solve 60.tsp -m 2 --generations 2 -q";
    let widest = |text: &str| {
        text.lines()
            .filter(|row| row.starts_with(['1', '2']))
            .map(|row| row.trim_end().chars().count())
            .max()
            .unwrap()
    };
    let shown = desk
        .shell(&format!(
            "script -qec 'stty cols 50 rows 24; $MTSP {line} 2> /dev/null' /dev/null < /dev/null"
        ))
        .out;
    assert!(widest(&shown) <= 50 && shown.contains('…'), "{shown}");
    assert!(widest(&desk.ok(line)) > 80);
}

fn stops(ids: impl Iterator<Item = usize>) -> String {
    let points = points(70, &mut mtsp::Random::new(3, 0, 0));
    "id,x,y,demand\n".to_owned()
        + &ids
            .map(|id| format!("s{id},{},{},{}\n", points[id][0], points[id][1], id.min(1)))
            .collect::<String>()
}

fn owners(result: &Value) -> HashMap<String, String> {
    let own = |route: &Value| -> Vec<(String, String)> {
        route["stops"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|id| *id != "s0")
            .map(|id| (id.to_string(), route["salesman"].to_string()))
            .collect()
    };
    result["routes"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(own)
        .collect()
}

fn yesterdays_plan_survives_changes_of_stops_and_salesmen() {
    let desk = Desk::new();
    desk.write("old.csv", stops(0..50))
        .write("new.csv", stops((0..60).filter(|id| id % 9 != 4)));
    let fleet = |names: &str| {
        "name,start,end\n".to_owned()
            + &names
                .chars()
                .map(|name| format!("{name},s0,s0\n"))
                .collect::<String>()
    };
    desk.write("f.csv", fleet("ABC"));
    let before = owners(
        &desk.json("solve old.csv --fleet f.csv --generations 20 -o r.json -o r.csv -o r.xlsx"),
    );
    for (names, file, flags) in [
        ("ABC", "r.json", ""),
        ("CDAB", "r.csv", ""),
        ("CA", "r.xlsx", "--method gal"),
        ("BAC", "r.json", "--capacity 30"),
    ] {
        for keeps in ["", "--keep-salesmen"] {
            let line = format!(
                "solve new.csv --fleet f.csv --initial {file} --generations 20 {flags} {keeps}"
            );
            let result = desk.write("f.csv", fleet(names)).json(&line);
            let after = owners(&result);
            let moved: Vec<&String> = before
                .iter()
                .filter(|(id, owner)| after.get(*id).is_some_and(|now| now != *owner))
                .map(|pair| pair.1)
                .collect();
            assert_eq!(
                (after.len(), &result["changed_hands"]),
                (52, &moved.len().into()),
                "{line}"
            );
            assert!(
                keeps.is_empty()
                    || moved
                        .iter()
                        .all(|owner| !names.contains(owner.trim_matches('"'))),
                "{line}"
            );
        }
    }
    let ran =
        desk.run("solve new.csv --fleet f.csv --initial r.json --keep-salesmen --generations 1");
    assert!(
        ran.out.contains("0 stops changed hands")
            && ran.err.contains("9 stops are new, 6 stops are gone"),
        "{}",
        ran.err
    );
    desk.refuses("solve 60.tsp --initial r.json", &["none of the cities"]);
    desk.refuses("solve new.csv --keep-salesmen", &["needs --initial"]);
}

fn a_plan_that_breaks_todays_rules_is_mended() {
    let desk = Desk::new();
    desk.write("t.csv", stops(0..41))
        .ok("solve t.csv -m 4 --objective minsum --generations 20 -o r.json");
    desk.ok("solve t.csv -m 4 --capacity 10 --initial r.json --generations 5 -o new.json");
    desk.ok("check t.csv new.json --capacity 10");
    let ran =
        desk.run("solve t.csv -m 4 --capacity 10 --initial r.json --keep-salesmen --generations 5");
    assert!(
        ran.code != Some(0) && ran.err.contains("--keep-salesmen"),
        "{}",
        ran.err
    );
}
