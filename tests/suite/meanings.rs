//! Tables of stops mean what their owners mean: units, numbers, rows and columns.

use crate::support::*;
use serde_json::json;

crate::tests! {
    a_run_tells_what_it_read,
    service_is_told_by_the_header_or_the_cell,
    a_doubtful_service_column_gets_a_warning,
    marks_for_thousands_are_decided_for_the_whole_table,
    degrees_may_be_written_in_any_way,
    both_coordinates_may_share_a_cell,
    a_column_that_is_left_is_named_if_it_may_matter,
    rows_numbered_from_1_warn_of_the_files_own_numbers,
    a_totals_row_is_no_stop,
    repeated_names_are_stops_of_their_own,
    a_stray_quote_swallows_no_row,
    data_that_is_surely_wrong_gets_a_warning,
    a_fleet_is_found_under_everyday_headers,
}

/// One degree of a great circle, in km.
pub const DEGREE: f64 = 6371.0088 * std::f64::consts::PI / 180.0;

/// A round trip of 120 units, with these service times at its two cities.
fn served(header: &str, [first, second]: [&str; 2]) -> String {
    format!("id;x;y;{header}\na;0;0;\nb;30;0;{first}\nc;30;40;{second}\n")
}

fn a_run_tells_what_it_read() {
    let desk = Desk::new();
    let table = "Stop,Lat,Lng,Phone,Dwell (s)\nMill,10,7,0301,\nFarm,11,7,0302,600\n";
    let input = desk.solves(table, "--speed 60", 2.0 * DEGREE + 10.0, &[])["input"].clone();
    assert_eq!(
        input["columns"],
        json!({"id": "Stop", "latitude": "Lat", "longitude": "Lng", "service": "Dwell (s)"})
    );
    assert_eq!(
        input["units"],
        json!({"distances": "km", "service": "seconds"})
    );
    assert_eq!(
        [&input["format"], &input["left"]],
        [&json!("CSV"), &json!(["Phone"])]
    );
    let told = desk.run("solve in --speed 60").err;
    assert!(
        [
            "read: in as CSV",
            "`Dwell (s)` as service",
            "service in seconds",
            "left `Phone`"
        ]
        .iter()
        .all(|part| told.contains(part)),
        "{told}"
    );
    desk.write(
        "jobs.toml",
        "[[job]]\ninstance = \"in\"\nignore = [\"Dwell (s)\", \"Phone\"]\n",
    );
    let ran = desk.run("batch jobs.toml --out out");
    assert!(
        ran.out.contains("1 done")
            && ran.err.contains("left `Phone`, `Dwell (s)`")
            && !ran.err.contains("warning"),
        "{}",
        ran.err
    );
}

fn service_is_told_by_the_header_or_the_cell() {
    let desk = Desk::new();
    for (header, cells) in [
        ("service", ["15", "30"]),
        ("Service time (s)", ["900", "1 800"]),
        ("Duration [hrs]", ["0,25", "0,5"]),
        ("dwell_min", ["15", "30"]),
        ("Time on site", ["0:15", "00:30:00"]),
        ("Service (mm:ss)", ["15:00", "30:00"]),
        ("Service (h)", ["15 min", "0.5"]),
        ("Service;Dwell", ["Express;15", "Standard;PT30M"]),
    ] {
        desk.solves(served(header, cells), "--speed 60", 165.0, &[]);
    }
    desk.solves(
        served("wait", ["900", "1800"]),
        "--speed 60 --service-column wait --service-unit seconds",
        165.0,
        &[],
    );
}

fn a_doubtful_service_column_gets_a_warning() {
    let desk = Desk::new();
    desk.solves(
        served("service", ["900", "1800"]),
        "--speed 60",
        2820.0,
        &["line 3", "--service-unit seconds"],
    );
    desk.solves(
        served("service", ["15:00", "30:00"]),
        "--speed 60",
        2820.0,
        &["--service-unit minutes"],
    );
    desk.solves(
        served("service", ["15:00", "30:00"]),
        "--speed 60 --service-unit minutes",
        165.0,
        &[],
    );
    desk.solves(
        served("service (s)", ["15", "30"]),
        "",
        165.0,
        &["seconds", "--speed"],
    );
    desk.solves(
        served("Duration", ["15", "long"]),
        "--speed 60",
        120.0,
        &["line 4", "--ignore 'Duration'"],
    );
    desk.solves(
        "lat,lon,Duration\n10,7,0\n11,7,5\n",
        "",
        2.0 * DEGREE,
        &["`Duration` is not used", "--speed"],
    );
    desk.write("in", served("service", ["15", "long"]))
        .refuses("solve in", &["line 4", "--ignore"]);
}

fn marks_for_thousands_are_decided_for_the_whole_table() {
    let desk = Desk::new();
    let table = |far: &str, near: &str| format!("x\ty\n0\t0\n{far}\t0\n{near}\t0\n");
    for (far, near) in [
        ("1,250.5", "3"),
        ("1.250,5", "3"),
        ("1 250,5", "3"),
        ("1\u{a0}250.5", "3"),
        ("1'250.5", "1'000"),
        ("1,250.5", "1,100"),
    ] {
        desk.solves(table(far, near), "", 2501.0, &[]);
    }
    desk.solves(
        table("1,250", "980"),
        "",
        2500.0,
        &["line 3", "thousands", "--decimal-mark comma"],
    );
    desk.solves(table("1,250", "980"), "--decimal-mark comma", 1960.0, &[]);
    desk.solves(table("1.250", "2,5"), "", 2500.0, &["thousands"]);
    desk.solves(
        table("1.250", "980").replace('\t', ";"),
        "",
        2500.0,
        &["thousands"],
    );
    desk.solves(table("1.250", "980"), "", 1960.0, &["thousands"]);
    desk.solves(table("1.125", "2.375"), "", 4.75, &[]);
    desk.solves(table("1,125", "2,375").replace('\t', ";"), "", 4.75, &[]);
    desk.write("in", table("1,5", "2.5"))
        .refuses("solve in", &["line 3", "line 4", "--decimal-mark"]);
}

fn degrees_may_be_written_in_any_way() {
    let desk = Desk::new();
    for [north, south, west] in [
        ["0.5°", "−0.5°", "-7°"],
        ["0.5 N", "S 0.5", "7W"],
        ["0°30'00\"N", "0° 30′ S", "7°00'W"],
        ["0,500", "-0,500", "-7,000"],
    ] {
        desk.solves(
            format!("lat\tlon\n{north}\t{west}\n{south}\t-7\n"),
            "",
            2.0 * DEGREE,
            &[],
        );
    }
    desk.write("in", "lat,lon\n7 E,50 N\n8 E,50 N\n")
        .refuses("solve in", &["line 2", "swapped"]);
}

fn both_coordinates_may_share_a_cell() {
    let desk = Desk::new();
    let table = |header: &str, cells: [&str; 2]| {
        format!("name,{header}\na,\"{}\"\nb,\"{}\"\n", cells[0], cells[1])
    };
    for (header, cells) in [
        ("Coordinates", ["50.5, 7.5", "51.5, 7.5"]),
        ("Where", ["(50.5 7.5)", "(51.5 7.5)"]),
        ("lon/lat", ["[7.5,50.5]", "[7.5,51.5]"]),
        ("geom", ["POINT (7.5 50.5)", "POINT(7.5 51.5)"]),
        ("GPS", ["7°30'E 50°30'N", "51°30'N 7°30'E"]),
    ] {
        desk.solves(table(header, cells), "", 2.0 * DEGREE, &[]);
    }
    desk.solves(
        "WKT\nPOINT (7.5 50.5)\nPOINT (7.5 51.5)\n",
        "",
        2.0 * DEGREE,
        &[],
    );
    desk.solves(
        table("position", ["[50.5, 7.5]", "[51.5, 7.5]"]),
        "",
        2.0 * DEGREE,
        &["--point-order"],
    );
    desk.solves(
        table("spot", ["0, 0", "3, 4"]),
        "--point-column spot --point-order x-y",
        10.0,
        &[],
    );
    desk.solves(
        table("geom", ["POINT (5000 900)", "POINT (5003 904)"]),
        "",
        10.0,
        &["in a plane"],
    );
}

fn a_column_that_is_left_is_named_if_it_may_matter() {
    let desk = Desk::new();
    for (header, cells) in [
        ("Weight kg", ["5", "7"]),
        ("Callback", ["12:30", "2:15 PM"]),
        ("priority", ["high", ""]),
    ] {
        desk.solves(served(header, cells), "", 120.0, &[header, "--ignore"]);
        desk.solves(
            served(header, cells),
            &format!("--ignore {}", header.replace(' ', "_")),
            120.0,
            &[],
        );
    }
    desk.solves(
        served("Zip;Order No;Notes", ["80331;17;ring twice", "80333;17;"]),
        "",
        120.0,
        &[],
    );
    desk.solves(
        served("service", ["5", "7"]),
        "--ignore service --ignore servce",
        120.0,
        &["`servce`"],
    );
}

fn rows_numbered_from_1_warn_of_the_files_own_numbers() {
    let desk = Desk::new();
    let table = "Index,x,y\n0,0,0\n1,3,4\n";
    assert_eq!(
        desk.solves(table, "", 10.0, &["--id-column 'Index'"])["routes"][0]["stops"],
        json!(["1", "2", "1"])
    );
    assert_eq!(
        desk.solves(table, "--id-column Index", 10.0, &[])["routes"][0]["stops"],
        json!(["0", "1", "0"])
    );
    desk.solves(
        table.replace("Index", ""),
        "",
        10.0,
        &["numbered from 1", "--id-column 'column 1'"],
    );
    desk.solves(table.replace("Index", ""), "--id-column column1", 10.0, &[]);
}

fn a_totals_row_is_no_stop() {
    let desk = Desk::new();
    let table = "name,x,y,service\na,0,0,0\nb,30,0,5\nc,30,40,7\n";
    for total in [
        "Total,60,40,12",
        "Grand total:,,,12",
        ",,,12",
        ",60,40,12",
        ",,Sum,12",
    ] {
        desk.solves(format!("{table}{total}\n"), "", 132.0, &["line 5", "total"]);
    }
    desk.solves(
        format!("{table}Total,0,40,0\nname,x,y,service\n"),
        "",
        152.0,
        &[],
    );
    desk.write("in", format!("{table}d,,,12\n"))
        .refuses("solve in", &["line 5", "x is missing"]);
}

fn repeated_names_are_stops_of_their_own() {
    let desk = Desk::new();
    let result = desk.solves(
        "name,x,y\nYard,0,0\nShop,3,0\nShop,3,4\n",
        "-o r.csv",
        12.0,
        &["line 4", "line 3", "Shop (2)"],
    );
    assert_eq!(desk.json("check in r.csv")["longest"], result["longest"]);
    desk.refuses("solve in --depot Shop", &["more than one", "Shop (1)"]);
}

fn a_stray_quote_swallows_no_row() {
    let desk = Desk::new();
    for table in [
        "name,x,y\na,0,0\n\"Big b,3,0\nc,3,4\nd 5\",0,4\n",
        "name,x,y\na,0,0\n\"b,3,0\n\"c, Ltd\",3,4\nd,0,4\n",
        "x\ty\tnote\n0\t0\t\n3\t0\t\"ring\n3\t4\t\n0\t4\tpipe 5\"\n",
    ] {
        desk.solves(table, "", 14.0, &["line 3", "quote"]);
    }
    desk.solves(
        "name,x,y,note\n\"a\nLtd\",0,0,\nb,3,4,\"ring,\nthen wait, or knock, or call, or go\"\n",
        "",
        10.0,
        &[],
    );
}

fn data_that_is_surely_wrong_gets_a_warning() {
    let desk = Desk::new();
    let warnings = |table: &str, flags: &str| {
        desk.write("in", table).json(&format!("solve in {flags}"))["input"]["warnings"].to_string()
    };
    let town = "name,lat,lon\na,50.11,7.12\nb,50.13,7.15\nc,50.16,7.11\nd,50.12,7.18\n";
    assert_eq!(warnings(town, ""), "[]");
    assert!(warnings(&format!("{town}lost,0,0\n"), "").contains("line 6: `lost` lies at 0, 0"));
    assert!(
        warnings(&format!("{town}swapped,7.14,50.12\n"), "").contains("line 6: `swapped` lies far")
    );
    assert!(warnings(&town.replace("lat,lon", "Y,X"), "").contains("--lat-column"));
    assert_eq!(
        warnings(&town.replace("lat,lon", "Y,X"), "--x-column X --y-column Y"),
        "[]"
    );
    assert!(warnings("x,y\n0,0\n0,0\n0,0\n", "").contains("zero"));
    assert!(warnings("0,0,0\n0,0,0\n0,0,0\n", "").contains("zero"));
    assert!(warnings(&town.replace("c,", "Depot,"), "").contains("--depot"));
    assert!(
        warnings("Easting,Northing\n5000,900\n5300,1300\n", "--speed 30").contains("--speed 30000")
    );
}

const YARDS: &str = "id,x,y\nw,0,0\nm,10,0\np,4,0\n";

fn a_fleet_is_found_under_everyday_headers() {
    let desk = Desk::new();
    for header in [
        "Driver,Start depot,End depot",
        "Van,From,To",
        "Chauffeur,origin_id,destination_id",
    ] {
        let result = desk.write("f.csv", format!("{header}\nAnn,w,m\n")).solves(
            YARDS,
            "--fleet f.csv",
            10.0,
            &[],
        );
        assert_eq!(result["routes"][0]["salesman"], "Ann");
        assert_eq!(
            result["input"]["fleet"]["columns"]["name"],
            header.split(',').next().unwrap()
        );
    }
    desk.write("f.csv", "Vehicle,Depot\nAnn,w\n")
        .solves(YARDS, "--fleet f.csv", 20.0, &[]);
    desk.write("f.csv", "name,start\nAnn,w\n").solves(
        YARDS,
        "--fleet f.csv",
        20.0,
        &["returns to his start"],
    );
}
