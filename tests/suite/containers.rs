//! Workbooks, GeoJSON, GPX, KML and other formats; and files that must not be read.

use crate::meanings::DEGREE;
use crate::support::*;
use serde_json::json;
use std::io::Write;

crate::tests! {
    the_sheet_with_the_stops_is_found,
    a_time_cell_is_a_span_of_time,
    a_formula_with_no_value_is_refused,
    points_of_gpx_kml_and_a_mission_are_stops,
    geojson_properties_are_columns,
    a_solution_with_the_former_ids_of_geojson_still_opens,
    a_projected_crs_gives_a_plane,
    the_files_of_mils_and_hga_give_their_salesmen,
    each_keyword_that_is_not_honoured_is_named,
    a_foreign_format_is_named_as_such,
    bombs_and_deep_nesting_are_refused_at_a_limit,
}

fn zipped(entries: &[(String, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each sheet by its name and its CSV. A name that begins with a dot is hidden. A cell that begins
/// with `=` is a formula with no value, and one with `@` is a time in days.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str| match text.split_at(text.len().min(1)) {
        ("", _) => "<c/>".to_owned(),
        ("=", formula) => format!("<c><f>{formula}</f></c>"),
        ("@", days) => format!(r#"<c s="1"><v>{days}</v></c>"#),
        _ if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut listed = String::new();
    let mut links = String::new();
    let mut entries = Vec::new();
    for (&(name, table), id) in sheets.iter().zip(1..) {
        let state = if name.starts_with('.') {
            "hidden"
        } else {
            "visible"
        };
        listed += &format!(r#"<sheet name="{name}" sheetId="{id}" state="{state}" r:id="r{id}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{id}" Type="{kind}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
        let rows: String = table
            .lines()
            .map(|row| {
                format!(
                    "<row>{}</row>",
                    row.split(',').map(cell).collect::<String>()
                )
            })
            .collect();
        entries.push((
            format!("xl/worksheets/{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let root =
        format!(r#"<Relationship Id="r" Type="{kind}/officeDocument" Target="xl/workbook.xml"/>"#);
    entries.extend([
        (
            "_rels/.rels".into(),
            format!("<Relationships>{root}</Relationships>"),
        ),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{kind}"><sheets>{listed}</sheets></workbook>"#),
        ),
        (
            "xl/_rels/workbook.xml.rels".into(),
            format!("<Relationships>{links}</Relationships>"),
        ),
        (
            "xl/styles.xml".into(),
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="20"/></cellXfs></styleSheet>"#
                .into(),
        ),
    ]);
    zipped(&entries)
}

fn the_sheet_with_the_stops_is_found() {
    let desk = Desk::new();
    let near = "x,y\n0,0\n1.125,0";
    let far = "\n,,x,y\n,,0,0\n,,300,400";
    let result = desk.solves(
        workbook(&[
            ("Read me", "Made on Monday\nby the office"),
            ("Facts", "Vans,3\nStops,2"),
            ("Stops", far),
        ]),
        "",
        1000.0,
        &["`Facts`"],
    );
    assert_eq!(result["input"]["sheet"], "Stops");
    desk.solves(
        workbook(&[("Notes", "none"), ("Stops", far)]),
        "",
        1000.0,
        &[],
    );
    let both = workbook(&[(".old", near), ("today", far)]);
    desk.solves(&both, "", 1000.0, &["`.old` (hidden)", "--sheet"]);
    desk.solves(&both, "--sheet .OLD", 2.25, &[]);
    desk.refuses("solve in --sheet tomorrow", &["`tomorrow`", "`today`"]);
    desk.refuses("solve 60.tsp --sheet today", &["not a workbook"]);
    desk.write("in", workbook(&[("Stops", "x,y\n0,0\n1,"), ("Other", far)]))
        .refuses("solve in", &["sheet `Stops`, line 3"]);
    desk.write(
        "in",
        workbook(&[(".old", near), ("today", "east,north\n0,0")]),
    )
    .refuses("solve in", &["--x-column", "--sheet"]);
}

fn a_time_cell_is_a_span_of_time() {
    let sheet = format!("x,y,service\n0,0,\n3,0,@{}\n3,4,@1.25", 1.0 / 96.0);
    Desk::new().solves(
        workbook(&[("Stops", &sheet)]),
        "--speed 60",
        12.0 + 15.0 + 1800.0,
        &[],
    );
}

fn a_formula_with_no_value_is_refused() {
    let desk = Desk::new();
    desk.write("in", workbook(&[("Stops", "x,y,service\n0,0,\n3,4,=2*15")]))
        .refuses("solve in", &["line 3", "formula `=2*15`", "save"]);
    desk.solves(
        workbook(&[("Stops", "x,y,load\n0,0,\n3,4,=2*15")]),
        "",
        10.0,
        &["`load`"],
    );
}

fn points_of_gpx_kml_and_a_mission_are_stops() {
    let desk = Desk::new();
    let gpx = r#"<?xml version="1.0"?><gpx><wpt lat="50" lon="7"><ele>9</ele><name>A &amp; B</name></wpt><wpt lon="7" lat="51"><name><![CDATA[<C>]]></name></wpt></gpx>"#;
    assert_eq!(
        desk.solves(gpx, "", 2.0 * DEGREE, &[])["routes"][0]["stops"],
        json!(["A & B", "<C>", "A & B"])
    );
    desk.solves(
        gpx.replace(
            "</gpx>",
            r#"<trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk></gpx>"#,
        ),
        "",
        2.0 * DEGREE,
        &["1 track point"],
    );
    desk.solves(
        r#"<gpx><rte><rtept lat="50" lon="7"/><rtept lat="51" lon="7"/></rte></gpx>"#,
        "",
        2.0 * DEGREE,
        &[],
    );
    let kml = r#"<kml><Folder><Placemark><name>a</name><Point><coordinates>7,50</coordinates></Point></Placemark>
        <Placemark><name>b</name><ExtendedData><Data name="service"><value>5</value></Data></ExtendedData>
        <Point><coordinates> 7,51,0 </coordinates></Point></Placemark></Folder></kml>"#;
    desk.solves(kml, "--speed 60", 2.0 * DEGREE + 5.0, &[]);
    desk.solves(
        zipped(&[("doc.kml".into(), kml.into())]),
        "--speed 60",
        2.0 * DEGREE + 5.0,
        &[],
    );
    let with_line = kml.replace(
        "</Folder>",
        "<Placemark><LineString><coordinates>1,1 \
         2,2</coordinates></LineString></Placemark></Folder>",
    );
    desk.solves(
        with_line,
        "--ignore service",
        2.0 * DEGREE,
        &["line 3", "1 placemark"],
    );
    desk.write("in", &kml[..kml.len() - 6])
        .refuses("solve in", &["cut short"]);
    let mission = "QGC WPL 110\n0\t1\t0\t16\t0\t0\t0\t0\t50\t7\t0\t1\n\
        1\t0\t3\t178\t0\t5\t0\t0\t0\t0\t0\t1\n2\t0\t3\t16\t0\t0\t0\t0\t51\t7\t30\t1\n";
    desk.solves(mission, "", 2.0 * DEGREE, &["line 3", "1 command"]);
}

fn geojson(crs: Option<&str>, stops: [([f64; 2], serde_json::Value); 2]) -> String {
    let features = stops.map(|(place, properties)| {
        json!({
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "Point", "coordinates": place},
        })
    });
    json!({
        "type": "FeatureCollection",
        "crs": crs.map(|name| json!({"type": "name", "properties": {"name": name}})),
        "features": features,
    })
    .to_string()
}

fn geojson_properties_are_columns() {
    let desk = Desk::new();
    let stops = geojson(
        None,
        [
            ([7.0, 50.0], json!({"ref": 40, "x": 1, "y": 2})),
            ([7.0, 51.0], json!({"ref": 9, "Dwell (h)": 0.5})),
        ],
    );
    let result = desk.solves(
        &stops,
        "--speed 60 --id-column ref --depot 40",
        2.0 * DEGREE + 30.0,
        &[],
    );
    assert_eq!(result["routes"][0]["stops"], json!(["40", "9", "40"]));
    desk.solves(
        r#"[{"name": "a", "lat": 50, "lng": 7}, {"name": "b", "lng": 7, "lat": 51}]"#,
        "",
        2.0 * DEGREE,
        &[],
    );
}

fn a_solution_with_the_former_ids_of_geojson_still_opens() {
    let desk = Desk::new();
    desk.write(
        "in",
        geojson(
            None,
            [
                ([7.0, 50.0], json!({"stop_id": 40})),
                ([7.0, 51.0], json!({"stop_id": 9})),
            ],
        ),
    );
    assert_eq!(
        desk.json("solve in")["routes"][0]["stops"],
        json!(["40", "9", "40"])
    );
    desk.write(
        "old.json",
        r#"{"format_version": 1, "routes": [{"stops": ["1", "2", "1"]}]}"#,
    );
    assert_close(
        number(&desk.json("check in old.json")["longest"]),
        2.0 * DEGREE,
    );
}

fn a_projected_crs_gives_a_plane() {
    let desk = Desk::new();
    let stops = |crs| {
        geojson(
            crs,
            [
                ([500_000.0, 5e6], json!({})),
                ([500_300.0, 5_000_400.0], json!({})),
            ],
        )
    };
    assert_eq!(
        desk.solves(stops(Some("urn:ogc:def:crs:EPSG::32632")), "", 1000.0, &[])["unit"],
        "metres"
    );
    desk.solves(stops(Some("EPSG:32632")), "--speed 30", 2.0, &[]);
    desk.solves(stops(Some("EPSG:3857")), "", 1000.0, &["Mercator"]);
    desk.solves(stops(Some("EPSG:2263")), "", 1000.0, &["unit of EPSG:2263"]);
    desk.write("in", stops(None))
        .refuses("solve in", &["feature 1", "`crs`"]);
    desk.solves(
        geojson(
            Some("urn:ogc:def:crs:OGC:1.3:CRS84"),
            [([7.0, 50.0], json!({})), ([7.0, 51.0], json!({}))],
        ),
        "",
        2.0 * DEGREE,
        &[],
    );
}

fn the_files_of_mils_and_hga_give_their_salesmen() {
    let desk = Desk::new();
    for first in [
        "cross EUC_2D 2\n",
        "cross EUC_2D 3 2\n\n",
        "cross\tEXACT_2D\t3\t2\r\n",
    ] {
        desk.solves(format!("{first}1 0 0\n2\t3e0\t4\n3 -3 -4\n"), "", 10.0, &[]);
    }
    desk.solves("cross EUC_2D 3\n1 0 0\n2 3 4\n3 -3 -4\n", "", 20.0, &[]);
    desk.write("in", "cross EUC_2D 4 2\n1 0 0\n2 3 4\n3 -3 -4\n")
        .refuses("solve in", &["line 1", "3 rows"]);
}

fn each_keyword_that_is_not_honoured_is_named() {
    let file = "TYPE: CVRP\nCAPACITY: 9\nDISTANCE: 5\nEDGE_WEIGHT_TYPE: EXACT_2D\n\
        NODE_COORD_SECTION\n1 0 0\n2 3 4\nSERVICE_TIME : 2\nPRIZE_SECTION\n2 1\n";
    Desk::new().solves(
        file,
        "",
        10.0,
        &[
            "TYPE CVRP",
            "CAPACITY on line 2",
            "DISTANCE",
            "SERVICE_TIME on line 8",
            "PRIZE_SECTION",
        ],
    );
}

fn a_foreign_format_is_named_as_such() {
    let desk = Desk::new();
    for (content, format) in [
        (&b"%PDF-1.7\n1 0 obj\n"[..], "PDF"),
        (b"\x93NUMPY\x01\x00", "NumPy"),
        (b"<!DOCTYPE html><html><table></table></html>", "HTML"),
        (b"<?xml version='1.0'?><instance/>", "`instance`"),
        (b"{\"summary\": {}, \"routes\": []}", "VROOM"),
        (
            b"{\"x\": 1, \"y\": 2}\n{\"x\": 3, \"y\": 4}\n",
            "JSON Lines",
        ),
        (
            b"C101\nCUST NO.  XCOORD.  \
            YCOORD.  DEMAND\n0 40 50 0\n1 45 68 10\n",
            "Solomon",
        ),
        (b"Route #1: 3 2\nRoute #2: 1 4\n", "solution"),
        (
            &zipped(&[("stops.shp".into(), String::new())]),
            "ZIP archive",
        ),
    ] {
        desk.write("in", content).refuses("solve in", &[format]);
    }
}

fn bombs_and_deep_nesting_are_refused_at_a_limit() {
    let desk = Desk::new();
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(&b"0,0\n".repeat(1 << 20)).unwrap();
    // A ZIP archive's directory states the size, 24 bytes into an entry.
    let mut sheet = workbook(&[("Stops", "x,y\n0,0\n3,4")]);
    let entry = sheet
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    sheet[entry + 24..entry + 28].copy_from_slice(&3_000_000_000u32.to_le_bytes());
    for (content, limit) in [
        (packer.finish().unwrap().repeat(1000), "more than the limit"),
        (sheet, "limit of 256 MiB"),
        ("[".repeat(100_000).into_bytes(), "limit of 128"),
        (
            format!("<kml>{}", "<Folder>".repeat(100_000)).into_bytes(),
            "limit of 128",
        ),
    ] {
        desk.write("in", content).refuses("solve in", &[limit]);
    }
}
