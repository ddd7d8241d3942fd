//! Costs in every shape: triangles, pairs, extra columns, and the replies of routing servers.

use crate::support::*;
use serde_json::{Value, json};

crate::tests! {
    one_triangle_holds_for_both_directions,
    extra_labels_service_and_totals_are_told_from_costs,
    pairs_may_be_listed_once_or_twice,
    each_servers_reply_gives_its_seconds,
    distances_keep_their_unit_and_take_a_speed_in_km_an_hour,
    the_faults_of_a_server_are_named,
    more_time_is_not_the_advice_for_an_island,
}

/// Any tour of these costs is 22, 42 or 50 long, and the best open route from the first node 15.
const COSTS: [[u32; 4]; 4] = [[0, 3, 20, 7], [3, 0, 4, 15], [20, 4, 0, 8], [7, 15, 8, 0]];

fn assert_is_the_matrix(desk: &Desk, content: &str, warnings: &[&str]) {
    desk.solves(content, "", 22.0, warnings);
    desk.solves(content, "--open", 15.0, warnings);
}

fn one_triangle_holds_for_both_directions() {
    let desk = Desk::new();
    for content in [
        ",a,b,c,d\na,0,3,20,7\nb,,0,4,15\nc,,,0,8\nd,,,,0\n",
        ",a,b,c,d\na,-,-,-,-\nb,3,-,-,-\nc,20,4,-,-\nd,7,15,8,-\n",
        ",a,b,c,d\na,0\nb,3,0\nc,20,4,0\nd,7,15,8,0\n",
        ",a,b,c,d\na\nb,3\nc,20,4\nd,7,15,8\n",
        ",a,b,c\nb,3,,\nc,20,4,\nd,7,15,8\n",
        ",b,c,d\na,3,20,7\nb,,4,15\nc,,,8\n",
        "a,b,c,d\na,0,3,20,7\nb,0,4,15\nc,0,8\nd,0\n",
        "a\nb,3\nc,20,4\nd,7,15,8\n",
        "a,0,3,20,7\nb,3,0,4,15\nc,20,4,0,8\nd,7,15,8,0\n",
        "5,3,20,7\n3,5,4,15\n20,4,5,8\n7,15,8,5\n",
        "a 0\nb 3 0\nc 20 4 0\nd 7 15 8 0\n",
        "0\n3 0\n20 4 0\n7 15 8 0\n",
        "3\n20 4\n7 15 8\n",
        "0 3 20 7\n0 4 15\n0 8\n0\n",
        "3 20 7\n4 15\n8\n",
        "3,20,7\n,4,15\n,,8\n",
        "0,3,20,7\n,0,4,15\n,,0,8\n,,,0\n",
        ",3,20,7\n,,4,15\n,,,8\n,,,\n",
        "[[0, 3, 20, 7], [null, 0, 4, 15], [null, null, 0, 8], [null, null, null, 0]]",
        &json!(COSTS).to_string(),
    ] {
        assert_is_the_matrix(&desk, content, &[]);
    }
    assert_is_the_matrix(
        &desk,
        "0,0,0,0\n3,0,0,0\n20,4,0,0\n7,15,8,0\n",
        &["upper triangle"],
    );
    desk.solves(
        ",a,b,c\na,0,1,5\nb,inf,0,9\nc,inf,inf,0\n",
        "--open",
        10.0,
        &[],
    );
}

fn extra_labels_service_and_totals_are_told_from_costs() {
    let desk = Desk::new();
    let table = |header: &str, row: &dyn Fn(&str, String) -> String| {
        let rows = COSTS
            .iter()
            .zip(["a", "b", "c", "d"])
            .map(|(costs, id)| row(id, costs.map(|cost| cost.to_string()).join(",")) + "\n");
        format!("{header}\n{}", rows.collect::<String>())
    };
    assert_is_the_matrix(
        &desk,
        &table("id,street,a,b,c,d", &|id, costs| {
            format!("{id},1 {id} Lane,{costs}")
        }),
        &[],
    );
    assert_is_the_matrix(
        &desk,
        &table("street,id,a,b,c,d", &|id, costs| {
            format!("1 {id} Lane,{id},{costs}")
        }),
        &[],
    );
    assert_is_the_matrix(
        &desk,
        &(table(",a,b,c,d,Total", &|id, costs| format!("{id},{costs},30"))
            + "Total,30,22,32,30,120\n"),
        &[],
    );
    let served =
        |id: &str, costs: String| format!("{id},{costs},{}", if id == "a" { 0 } else { 120 });
    desk.solves(table(",a,b,c,d,service", &served), "", 382.0, &[]);
    desk.solves(table("minutes,a,b,c,d,service (s)", &served), "", 28.0, &[]);
    desk.solves(table(",a,b,c,d,demand", &served), "", 22.0, &["`demand`"]);
    desk.solves(
        table("miles,a,b,c,d", &|id, costs| format!("{id},{costs}")),
        "--speed 60",
        22.0,
        &["--matrix-unit"],
    );
    desk.solves(
        json!(COSTS).to_string(),
        "--speed 60 --matrix-unit metres",
        0.022,
        &[],
    );
    desk.solves(",a,b\na,0,\"1,250\"\nb,980,0\n", "", 2230.0, &["thousands"]);
}

fn pairs_may_be_listed_once_or_twice() {
    let desk = Desk::new();
    let rows = |is_listed: fn(usize, usize) -> bool| -> String {
        let pairs = (0..16)
            .map(|cell| (cell / 4, cell % 4))
            .filter(|&(from, to)| is_listed(from, to));
        pairs
            .map(|(from, to)| format!("{from},{to},{}\n", COSTS[from][to]))
            .collect()
    };
    for header in [
        "Made on,Monday\nfrom,to,cost\n",
        "InputID,TargetID,Distance\n",
        "a,b,c\n",
        "",
    ] {
        for is_listed in [|from, to| from < to, |from, to| from != to, |_, _| true] {
            assert_is_the_matrix(&desk, &format!("{header}{}", rows(is_listed)), &[]);
        }
    }
    let both = "origin,destination,distance_km,duration_min\na,b,10,30\nb,a,12,31\n";
    assert_eq!(
        desk.solves(both, "", 61.0, &["distance_km"])["unit"],
        "minutes"
    );
    desk.solves(both, "--speed 60 --ignore duration_min", 22.0, &[]);
    desk.solves(
        "from,to,km\na,b,1\nb,a,1\nb,c,2\nc,b,9\nc,a,4\n",
        "",
        7.0,
        &["one direction", "forbidden"],
    );
    desk.write("in", "from,to,km\na,b,1\nb,a,1\na,b,2\n")
        .refuses("solve in", &["line 4", "earlier"]);
}

fn cells(cell: impl Fn(usize, usize, u32) -> Value) -> Vec<Vec<Value>> {
    (0..4)
        .map(|from| (0..4).map(|to| cell(from, to, COSTS[from][to])).collect())
        .collect()
}

fn each_servers_reply_gives_its_seconds() {
    let desk = Desk::new();
    let valhalla = cells(|from, to, cost| {
        json!({
            "time": cost,
            "distance": 2 * cost,
            "from_index": from,
            "to_index": to,
        })
    });
    let google = cells(|_, _, cost| {
        json!({
            "status": "OK",
            "duration": {"value": cost},
            "distance": {"value": 2000 * cost},
        })
    });
    let routes = cells(|from, to, cost| {
        json!({
            "originIndex": from,
            "destinationIndex": to,
            "duration": format!("{cost}s"),
            "distanceMeters": 2000 * cost,
        })
    });
    for reply in [
        json!({"units": "kilometers", "sources_to_targets": valhalla}),
        json!({"units": "kilometers", "sources_to_targets": valhalla.concat()}),
        json!({
            "sources_to_targets": {
                "durations": COSTS,
                "distances": cells(|_, _, cost| (2 * cost).into()),
            },
        }),
        json!({
            "status": "OK",
            "rows": google.iter().map(|row| json!({"elements": row})).collect::<Vec<_>>(),
        }),
        json!(routes.concat().into_iter().rev().collect::<Vec<_>>()),
    ] {
        assert_eq!(
            desk.solves(reply.to_string(), "", 22.0, &[])["unit"],
            "seconds"
        );
        desk.solves(
            reply.to_string(),
            "--speed 60",
            44.0,
            &["distances are used"],
        );
    }
}

fn distances_keep_their_unit_and_take_a_speed_in_km_an_hour() {
    let desk = Desk::new();
    for (stated, unit, km, warnings) in [
        (None, "metres", 1e-3, &[][..]),
        (Some("km"), "km", 1.0, &[]),
        (Some("mi"), "miles", 1.609344, &["km/h"]),
    ] {
        let reply =
            json!({"distances": COSTS, "metadata": {"query": {"units": stated}}}).to_string();
        assert_eq!(desk.solves(&reply, "", 22.0, &[])["unit"], unit);
        desk.solves(&reply, "--speed 30", 44.0 * km, warnings);
    }
    desk.write("in", json!({"durations": COSTS}).to_string())
        .refuses("solve in --speed 30", &["durations already"]);
}

fn the_faults_of_a_server_are_named() {
    let desk = Desk::new();
    let nulls = cells(|from, to, _| if from == to { 0.into() } else { Value::Null });
    desk.solves(
        json!({"durations": nulls, "distances": COSTS}).to_string(),
        "",
        22.0,
        &["durations are all null"],
    );
    desk.solves(
        r#"{"durations": [[0, -0.4], [6, 0]]}"#,
        "",
        6.0,
        &["row 1, column 2", "as 0"],
    );
    desk.write("in", r#"{"durations": [[0, -4000], [6, 0]]}"#)
        .refuses("solve in", &["row 1, column 2", "negative"]);
    let sources =
        json!([{"location": [7, 50], "distance": 4.0}, {"location": [7, 51], "distance": 8100.0}]);
    desk.solves(
        json!({"durations": [[0, 5], [6, 0]], "sources": sources}).to_string(),
        "",
        11.0,
        &["point 2", "8100 m"],
    );
    desk.write(
        "in",
        r#"{"status": "REQUEST_DENIED", "error_message": "no key", "rows": []}"#,
    )
    .refuses("solve in", &["no key"]);
}

fn more_time_is_not_the_advice_for_an_island() {
    let desk = Desk::new();
    let ring = |cut: fn(usize, usize) -> bool| {
        let row = |from| {
            (0..30)
                .map(|to| if cut(from, to) { "inf" } else { "1" })
                .collect::<Vec<_>>()
                .join(",")
                + "\n"
        };
        (0..30).map(row).collect::<String>()
    };
    for (matrix, flags, cause) in [
        (
            ring(|from, to| (from < 28) != (to < 28)),
            "",
            "from a start to `29`, `30`",
        ),
        (ring(|from, _| from == 9), "", "to an end from `10`"),
        (
            ring(|from, to| from == 0 && to > 1),
            "-m 2",
            "1 way out of it for 2 salesmen",
        ),
    ] {
        let ran = desk
            .write("in", matrix)
            .run(&format!("solve in --target 0 {flags}"));
        assert!(
            ran.code == Some(1) && ran.err.contains(cause) && !ran.err.contains("time"),
            "{}",
            ran.err
        );
    }
}
