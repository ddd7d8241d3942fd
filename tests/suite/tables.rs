//! Tables of stops, cost matrices, JSON and fleets, as people save them.

use crate::support::*;

crate::tests! {
    untidy_tables_give_the_result_of_the_clean_one,
    a_spreadsheet_gives_the_result_of_its_csv,
    flags_name_the_columns_and_the_depot,
    latitude_and_longitude_give_haversine_kilometres,
    service_and_speed_give_minutes,
    a_matrix_may_have_labels_fractions_and_forbidden_arcs,
    an_osrm_table_gives_seconds,
    without_a_way_round_forbidden_arcs_the_stops_are_named,
    a_salesman_may_stay_at_home,
    a_fleet_gives_each_salesman_his_own_ends,
    faults_are_named_with_their_line,
    a_damaged_file_is_read_or_refused_by_name,
}

const CLEAN: &str = "id,x,y\nCafé,0,0\nb,1.5,0\nc,1.5,2\nd,0,2\n";

fn untidy_tables_give_the_result_of_the_clean_one() {
    let desk = Desk::new();
    let expected = desk.write("t.csv", CLEAN).json("solve t.csv")["routes"].clone();
    assert_eq!(
        (&expected[0]["stops"][0], number(&expected[0]["length"])),
        (&"Café".into(), 7.0)
    );
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t"),
        CLEAN
            .replace(',', " , ")
            .replace("id", "Name")
            .replace('x', "X"),
        format!(
            "Stops for Monday,,\n\n{}",
            CLEAN.replace("\nc", "\n,,\n\nc")
        ),
        "note,y,id,x\n\"a, b\",0,Café,0\n,0,b,1.5\n,2,c,1.5\n,2,d,0\n".to_owned(),
    ];
    let wide = |to_bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{CLEAN}")
            .encode_utf16()
            .flat_map(to_bytes)
            .collect()
    };
    let encoded = [
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        CLEAN.chars().map(|letter| letter as u8).collect(),
    ];
    for bytes in texts.into_iter().map(String::into_bytes).chain(encoded) {
        assert_eq!(
            desk.write("t.csv", &bytes).json("solve t.csv")["routes"],
            expected,
            "{}",
            bytes.escape_ascii()
        );
    }
    assert!(desk.run("solve t.csv").err.contains("Windows-1252"));
    for bare in [
        "0 0\n1.5 0\n1.5 2\n0 2\n",
        "1,0,0\n2,1.5,0\n3,1.5,2\n4,0,2\n",
    ] {
        assert_eq!(desk.write("t.csv", bare).json("solve t.csv")["value"], 7.0);
    }
}

fn a_spreadsheet_gives_the_result_of_its_csv() {
    let desk = Desk::new();
    desk.write("t.csv", CLEAN)
        .copy(in_project("tests/samples/square.xlsx"));
    assert_eq!(
        desk.json("solve square.xlsx")["routes"],
        desk.json("solve t.csv")["routes"]
    );
}

fn flags_name_the_columns_and_the_depot() {
    let desk = Desk::new();
    desk.write(
        "t.csv",
        "nr,name,east,north\n7,Mill,0,0\n8,Harbour,3,4\n9,Harbour2,3,4\n",
    );
    desk.refuses("solve t.csv", &["--x-column", "`east`"]);
    let result = desk.json("solve t.csv --x-column east --y-column north --depot harbour");
    assert_eq!(
        (&result["routes"][0]["stops"][0], number(&result["value"])),
        (&"8".into(), 10.0)
    );
    desk.refuses(
        "solve t.csv --x-column east --y-column north --depot Mil",
        &["did you mean `Mill`"],
    );
}

fn latitude_and_longitude_give_haversine_kilometres() {
    let desk = Desk::new();
    let degree = 6371.0088f64.to_radians();
    let result = desk
        .write("t.csv", "Name,lng,Latitude\na,179.5,0\nb,-179.5,0\n")
        .json("solve t.csv -o r.geojson");
    assert_close(number(&result["value"]), 2.0 * degree);
    assert_eq!(result["unit"], "km");
    assert!(
        desk.read("r.geojson").contains("MultiLineString"),
        "the line is cut at the 180th meridian"
    );
    let point = |latitude| {
        format!(
            r#"{{"type":"Feature","geometry":{{"type":"Point","coordinates":[100,{latitude}]}}}}"#
        )
    };
    desk.write(
        "p.geojson",
        format!(
            r#"{{"type":"FeatureCollection","features":[{},{}]}}"#,
            point(10),
            point(13)
        ),
    );
    assert_close(number(&desk.json("solve p.geojson")["value"]), 6.0 * degree);
}

fn service_and_speed_give_minutes() {
    let desk = Desk::new();
    desk.write("t.csv", "id,x,y,service\na,0,0,\nb,30,0,5\nc,30,40,7\n");
    assert_eq!(desk.json("solve t.csv")["value"], 132.0);
    let result = desk.json("solve t.csv --speed 120 --open -o visits.csv");
    assert_eq!(
        (number(&result["value"]), &result["unit"]),
        (47.0, &"minutes".into())
    );
    assert!(desk.read("visits.csv").contains("1,2,c,40,minutes"));
    desk.write("t.csv", "id,lat,lon,service\na,0,0,0\nb,1,0,5\n")
        .refuses("solve t.csv", &["minutes", "--speed"]);
}

fn a_matrix_may_have_labels_fractions_and_forbidden_arcs() {
    let desk = Desk::new();
    for (matrix, second) in [
        (",a,b,c\na,0,,0.25\nb,0.5,0,0.01\nc,0.01,0.125,0\n", "c"),
        (";C;A;b\na;0,25;0;inf\nb;0,01;0,5;0\nc;0;0,01;0,125\n", "c"),
        ("0,inf,0.25\n0.5,0,0.01\n0.01,0.125,0\n", "3"),
    ] {
        let result = desk.write("m.csv", matrix).json("solve m.csv");
        assert_eq!(
            (number(&result["value"]), &result["routes"][0]["stops"][1]),
            (0.875, &second.into()),
            "{matrix}"
        );
    }
}

fn an_osrm_table_gives_seconds() {
    let desk = Desk::new();
    desk.write(
        "o.json",
        r#"{"code":"Ok","durations":[[0,null,2.5],[4,0,1],[1,3,0]]}"#,
    );
    let result = desk.json("solve o.json");
    assert_eq!(
        (number(&result["value"]), &result["unit"]),
        (9.5, &"seconds".into())
    );
    desk.write("o.json", r#"{"code":"NoTable","message":"No route"}"#)
        .refuses("solve o.json", &["NoTable"]);
}

fn without_a_way_round_forbidden_arcs_the_stops_are_named() {
    let desk = Desk::new();
    let ran = desk
        .write("m.csv", ",a,b,island\na,0,1,\nb,1,0,\nisland,1,1,0\n")
        .run("solve m.csv -o r.json");
    assert!(
        ran.code == Some(1) && ran.err.contains("island") && !desk.path("r.json").exists(),
        "{}",
        ran.err
    );
}

fn a_salesman_may_stay_at_home() {
    let desk = Desk::new();
    desk.write("t.csv", CLEAN);
    assert_eq!(
        desk.json("solve t.csv -m 3 --objective minsum")["value"],
        12.0
    );
    assert_eq!(
        desk.json("solve t.csv -m 5 --objective minsum --min-cities 0")["value"],
        7.0
    );
}

fn a_fleet_gives_each_salesman_his_own_ends() {
    let desk = Desk::new();
    desk.write("t.csv", "id,x,y\nw,0,0\nm,10,0\ne,100,0\np,4,0\nq,103,0\n");
    for fleet in [
        "name,start,end\nAnn,w,m\nBo,e,\n",
        "\u{feff}Drivers\r\nEnd; Name ;START\r\nm;Ann;w\r\n\r\n;Bo;e\r\n",
    ] {
        let routes = desk.write("f.csv", fleet).json("solve t.csv --fleet f.csv")["routes"].clone();
        let expected = serde_json::json!([
            {"salesman": "Ann", "stops": ["w", "p", "m"], "length": 10.0},
            {"salesman": "Bo", "stops": ["e", "q"], "length": 3.0}]);
        assert_eq!(routes, expected);
    }
    desk.write("f.csv", "name,start,end\nAnn,w,zz\n")
        .refuses("solve t.csv --fleet f.csv", &["line 2", "`zz`"]);
}

fn faults_are_named_with_their_line() {
    let desk = Desk::new();
    for (table, parts) in [
        ("id,x,y\na,0,0\n\nb,1,1\na,2,2\n", ["line 5", "line 2"]),
        ("id,x,y\na,0,0\nb,1,\n", ["line 3", "y is missing"]),
        (
            "id,x,y\na,0,0\nb,NaN,1\n",
            ["line 3", "`b` has no coordinates"],
        ),
        ("id,x,y\na,0,0\nb,1,5,2,5\n", ["line 3", "5 cells"]),
        ("id,lat,lon\na,0,0\nb,91,1\n", ["line 3", "latitude 91"]),
        ("id,x,y,service\na,0,0,0\nb,1,1,-2\n", ["line 3", "service"]),
        ("id;x;y\na;1,250;0\nb;2.5;1\n", ["line 2", "comma"]),
        (
            ",a,b,c\na,0,1,2\nb,1,0,-2\nc,1,2,0\n",
            ["line 3", "negative"],
        ),
        (",a,b,c\na,0,1,2\nb,1,0\nc,1,2,0\n", ["line 3", "2 costs"]),
        ("id,x,y\na,0,0\n\"b,1,1\nc,2,2\n", ["line 3", "quote"]),
    ] {
        desk.write("t.csv", table).refuses("solve t.csv", &parts);
    }
}

fn a_damaged_file_is_read_or_refused_by_name() {
    let samples = [
        CLEAN,
        "sep=;\nTitle\nname;lat;lon\na;1,5;2\n\"b\";3;179\n",
        ",a,b,c\na,0,,0.25\nb,0.5,0,inf\nc,0.01,0.125,0\n",
        "0 1 2\n1 0 3\n2 3 0\n",
        "DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3\n\
         DEPOT_SECTION\n2\n-1\n",
        r#"{"durations":[[0,null,2.5],[4,0,1],[1,3,0]]}"#,
        "name,GPS,Dwell (s)\na,\"50°30'N, 7.5 E\",0:15\nb,POINT (7 51),\"1,200\"\nTotal,,\n",
        "from,to,km\na,b,1\na,c,2\nb,c,3\n",
        ",a,b,c\nb,3\nc,20,4\nd,7,15,8\n",
        "3 20 7\n4 15\n8\n",
        "m,,a,b,service\na,x,0,1,2\nb,y,1,0,3\n",
        "toy EUC_2D 3 1\n1 0 0\n2 3 4\n3 1 1\n",
        r#"<gpx><wpt lat="50" lon="7"><name>a&amp;</name></wpt><wpt lat="51" lon="7"/></gpx>"#,
        r#"{"type":"MultiPoint","crs":"EPSG:3857","coordinates":[[1,2],[3,4]]}"#,
        r#"[[0,1],[2,0]]"#,
    ];
    let options = mtsp::Options::new().min_cities(0).threads(1);
    let random = &mut mtsp::Random::new(1, 0, 0);
    for turn in 0..60_000 {
        let mut bytes = samples[turn % samples.len()].as_bytes().to_vec();
        for _ in 0..=random.below(4) {
            let first = random.below(bytes.len());
            let fillers = ["", "\n", ",", ";", "\"", " ", "-", "1e99", "é", "0"];
            let last = bytes.len().min(first + random.below(12));
            bytes.splice(first..last, fillers[random.below(fillers.len())].bytes());
        }
        match mtsp::Problem::parse("input", &bytes[..], &options) {
            Ok(problem) => assert!(problem.lower_bound() >= 0.0, "{}", bytes.escape_ascii()),
            Err(error) => assert!(
                error.message().contains("input"),
                "{error}: {}",
                bytes.escape_ascii()
            ),
        }
    }
}
