//! TSPLIB files, against published lengths and lengths worked out from the standard.

use crate::needs::tsplib;
use crate::support::*;
use mtsp::{Options, Problem, Rounding, Solution};
use std::io::Write;

crate::tests! {
    solomons_own_files_are_read,
    floor_scale_and_vehicles_depots_are_honoured,
    every_file_gives_its_canonical_length needs Tsplib,
    every_optimal_tour_gives_its_optimum needs Tsplib,
    the_default_search_finds_published_optima needs Tsplib,
    every_matrix_layout_gives_the_same_costs,
    every_weight_type_follows_its_formula,
    untidy_files_give_the_result_of_the_clean_one,
    the_depot_and_the_salesmen_come_from_the_file,
    what_is_not_honoured_gets_a_warning,
    faults_are_named_with_their_line,
    a_billion_nodes_are_refused_with_the_size,
}

const SQUARE: &str = "NAME : square\nTYPE : TSP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE \
    : EUC_2D\nNODE_COORD_SECTION\n\
    1 0 0\n2 3 0\n3 3 4\n4 0 4\nEOF\n";

fn length_in_file_order(path: std::path::PathBuf) -> f64 {
    let problem =
        Problem::read(path, &Options::new().salesmen(1).rounding(Rounding::Tsplib)).unwrap();
    Solution::new(
        &problem,
        &[problem.cities().iter().map(|&city| city as usize).collect()],
    )
    .unwrap()
    .total()
}

fn every_file_gives_its_canonical_length() {
    let table = std::fs::read_to_string(tsplib("canonical-lengths.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').collect())
        .collect();
    assert!(!rows.is_empty());
    for row in rows {
        assert_eq!(
            length_in_file_order(tsplib(row[0])),
            row[2].parse::<f64>().unwrap(),
            "{}",
            row[0]
        );
    }
}

fn every_optimal_tour_gives_its_optimum() {
    // From Reinelt's list of optimal solutions.
    let optima = "a280 2579 att48 10628 bayg29 1610 bays29 2020 berlin52 7542 \
        brg180 1950 ch130 6110 ch150 6528 \
        eil101 629 eil51 426 eil76 538 fri26 937 gr120 6942 gr202 40160 gr24 1272 \
        gr48 5046 gr666 294358 gr96 55209 \
        kroA100 21282 kroC100 20749 kroD100 21294 lin105 14379 pa561 2763 pcb442 \
        50778 pla33810 66048945 \
        pr1002 259045 pr2392 378032 pr76 108159 rd100 7910 st70 675 tsp225 3916 \
        ulysses16 6859 ulysses22 7013";
    let words: Vec<&str> = optima.split_whitespace().collect();
    let files = std::fs::read_dir(tsplib(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = files
        .filter_map(|file| Some(file.strip_suffix(".opt.tour")?.to_owned()))
        .collect();
    assert!(!names.is_empty());
    for name in names {
        let optimum = words
            .chunks(2)
            .find(|pair| pair[0] == name)
            .unwrap_or_else(|| panic!("{name} is not listed"))[1];
        let problem = Problem::read(
            tsplib(&format!("{name}.tsp")),
            &Options::new().rounding(Rounding::Tsplib),
        )
        .unwrap();
        let total = Solution::read(&problem, tsplib(&format!("{name}.opt.tour")))
            .unwrap()
            .total();
        assert_eq!(total.to_string(), optimum, "{name}");
    }
}

fn the_default_search_finds_published_optima() {
    let desk = Desk::new();
    for (file, flags, optimum) in [
        ("berlin52.tsp", "--rounding tsplib", 7542.0),
        ("br17.atsp", "", 39.0),
        ("ft70.atsp", "", 38673.0),
        ("gr120.tsp", "", 6942.0),
        ("kroD100.tsp", "-m 10", 6358.49),
        ("rd100.tsp", "-m 3", 3031.95),
    ] {
        let result = desk
            .copy(tsplib(file))
            .json(&format!("solve {file} {flags} --generations 1000"));
        assert!(
            (number(&result["value"]) - optimum).abs() < 0.01,
            "{file}: {}",
            result["value"]
        );
        assert!(number(&result["lower_bound"]) < optimum + 0.01);
    }
}

fn every_matrix_layout_gives_the_same_costs() {
    let desk = Desk::new();
    for (layout, weights) in [
        ("FULL_MATRIX", "0 1 2 4 1 0 8 16 2 8 0 32 4 16 32 0"),
        ("UPPER_ROW", "1 2 4 8 16 32"),
        ("LOWER_COL", "1 2 4 8 16 32"),
        ("LOWER_ROW", "1 2 8 4 16 32"),
        ("UPPER_COL", "1 2 8 4 16 32"),
        ("UPPER_DIAG_ROW", "0 1 2 4 0 8 16 0 32 0"),
        ("LOWER_DIAG_COL", "0 1 2 4 0 8 16 0 32 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 8 0 4 16 32 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 8 0 4 16 32 0"),
    ] {
        let header =
            format!("DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}");
        desk.write(
            "m.tsp",
            format!("{header}\nEDGE_WEIGHT_SECTION\n{weights}\n"),
        );
        assert_eq!(length_in_file_order(desk.path("m.tsp")), 45.0, "{layout}");
    }
}

fn every_weight_type_follows_its_formula() {
    let desk = Desk::new();
    for (kind, point, distance) in [
        ("EUC_2D", "3 4.4", 5.0),
        ("CEIL_2D", "3 4.4", 6.0),
        ("MAN_2D", "3.3 4.4", 8.0),
        ("MAX_2D", "3 4.6", 5.0),
        ("ATT", "30 40", 16.0),
        ("GEO", "0 1.30", 167.0),
        ("EUC_3D", "2 3 6", 7.0),
        ("MAN_3D", "2 3 6", 11.0),
        ("MAX_3D", "2 3 6", 6.0),
    ] {
        let origin = if kind.ends_with("3D") { "0 0 0" } else { "0 0" };
        desk.write(
            "k.tsp",
            format!("EDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {origin}\n2 {point}\n"),
        );
        assert_eq!(
            length_in_file_order(desk.path("k.tsp")),
            2.0 * distance,
            "{kind}"
        );
    }
}

fn untidy_files_give_the_result_of_the_clean_one() {
    let desk = Desk::new();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packed.write_all(SQUARE.as_bytes()).unwrap();
    let texts = [
        SQUARE.replace("EOF\n", ""),
        SQUARE.replace(' ', "\t"),
        SQUARE.replace(" : ", ":").replace('\n', "\r\n"),
        SQUARE.to_lowercase(),
        format!("\u{feff}{SQUARE}"),
        "NODE_COORD_SECTION\n2 3 4\n0 0 0\n3 0 4\n1 3 0\n".to_owned(),
    ];
    for bytes in texts
        .into_iter()
        .map(String::into_bytes)
        .chain([packed.finish().unwrap()])
    {
        assert_eq!(
            length_in_file_order(desk.write("v.tsp", bytes).path("v.tsp")),
            14.0
        );
    }
    let piped = desk
        .command("solve -")
        .stdin(std::fs::File::open(desk.path("v.tsp")).unwrap())
        .output()
        .unwrap();
    assert!(Ran::from(piped).out.contains("longest 14"));
}

fn the_depot_and_the_salesmen_come_from_the_file() {
    let desk = Desk::new();
    desk.write(
        "d.tsp",
        format!(
            "SALESMEN : 2\n{}",
            SQUARE.replace("EOF", "DEPOT_SECTION\n3\n-1\nEOF")
        ),
    );
    let result = desk.json("solve d.tsp");
    assert_eq!(result["routes"].as_array().unwrap().len(), 2);
    assert_eq!(result["routes"][1]["stops"][0], "3");
    assert_eq!(
        desk.json("solve d.tsp --depot 2")["routes"][0]["stops"][0],
        "2"
    );
}

fn what_is_not_honoured_gets_a_warning() {
    let desk = Desk::new();
    desk.write(
        "w.tsp",
        SQUARE.replace(
            "EOF",
            "FIXED_EDGES_SECTION\n1 3\n-1\nDEMAND_SECTION\n1 0\n2 5\nEOF",
        ),
    );
    let ran = desk.run("solve w.tsp");
    assert!(
        ran.code == Some(0) && ran.err.contains("fixed edges") && ran.err.contains("demands"),
        "{}",
        ran.err
    );
}

fn faults_are_named_with_their_line() {
    let desk = Desk::new();
    for (right, wrong, parts) in [
        ("4 0 4\n", "", ["line 3", "3 rows"]),
        ("3 3 4", "2 3 4", ["line 8", "line 7"]),
        ("3 3 4", "3 3", ["line 8", "2 coordinates"]),
        ("3 3 4", "3 NaN 4", ["line 8", "NaN"]),
        ("EUC_2D", "XRAY1", ["line 4", "XRAY1"]),
    ] {
        desk.write("f.tsp", SQUARE.replace(right, wrong))
            .refuses("solve f.tsp", &parts);
    }
}

fn a_billion_nodes_are_refused_with_the_size() {
    let desk = Desk::new();
    desk.write("b.tsp", SQUARE.replace(": 4", ": 1000000000"))
        .refuses("solve b.tsp", &["GiB", "limit"]);
    let header =
        "DIMENSION: 1000000000\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX";
    desk.write("b.tsp", format!("{header}\nEDGE_WEIGHT_SECTION\n0\n"))
        .refuses("solve b.tsp", &["EiB", "limit"]);
    desk.refuses(
        "solve 60.tsp --method adaptive --population 100000000000",
        &["TiB", "--population"],
    );
}

fn solomons_own_files_are_read() {
    let text = "T1\n\nVEHICLE\nNUMBER     CAPACITY\n  3   10\n\nCUSTOMER\nCUST NO.  XCOORD.   YCOORD.    DEMAND   \
        READY TIME  DUE DATE   SERVICE   TIME\n\n 0 0 0 0 0 200 0\n 1 10 0 6 0 50 5\n 2 30 0 6 0 90 5\n";
    let desk = Desk::new();
    assert_eq!(desk.solves(text, "--vrp", 60.0, &[])["total"], 80.0);
    desk.solves(text, "", 60.0, &["--vrp"]);
}

fn floor_scale_and_vehicles_depots_are_honoured() {
    let desk = Desk::new();
    let file = |head: &str, tail: &str| {
        format!(
            "NAME: t\nDIMENSION: 3\n{head}\nNODE_COORD_SECTION\n1 0 0\n2 9 0\n3 2.76 0\n{tail}EOF\n"
        )
    };
    desk.solves(file("EDGE_WEIGHT_TYPE: FLOOR_2D", ""), "", 17.0, &[]);
    let scaled = file("SCALE: 10\nEDGE_WEIGHT_TYPE: FLOOR_2D", "");
    desk.solves(scaled, "", 17.9, &[]);
    let sections = "VEHICLES_DEPOT_SECTION\n1 2\nDEPOT_SECTION\n1\n2\n-1\n";
    desk.solves(
        file("VEHICLES: 1\nEDGE_WEIGHT_TYPE: EUC_2D", sections),
        "--vrp",
        12.48,
        &[],
    );
}
