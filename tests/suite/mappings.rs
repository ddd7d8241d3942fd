//! One rule for doubt, and a correction that is made once: `inspect`, `--column` and `--settings`.

use crate::support::*;
use serde_json::json;

crate::tests! {
    any_header_can_play_any_role,
    a_column_that_looks_like_a_rule_shows_how_to_use_it,
    all_faults_are_told_in_one_run,
    inspect_shows_each_column_as_it_was_read,
    inspect_shows_a_file_that_cannot_be_solved,
    settings_serve_every_command,
    flags_take_precedence_over_settings,
    wrong_settings_are_refused_with_their_line,
    an_ignored_column_is_in_no_output,
    every_output_that_cannot_be_written_is_named,
    a_limit_on_memory_is_met_with_a_refusal needs Unix,
}

/// A round of 40 units, with 15 minutes of service.
const FINNISH: &str =
    "Asiakas;Itä;Pohjoinen;Kesto;Paino, kg\nV;0;0;;\nA;10;0;300;4\nB;20;0;600;5\n";
const NAMED: &str = "--column id=Asiakas --column x=Itä --column y=Pohjoinen --column service=Kesto \
    --unit service=seconds --speed 60";

fn any_header_can_play_any_role() {
    let desk = Desk::new();
    desk.solves(FINNISH, NAMED, 55.0, &["Paino"]);
    desk.write("f.csv", "Auto,Kuorma\nyksi,5\nkaksi,4\n");
    let loads =
        "--column demand=Paino,kg --fleet f.csv --column fleet.name=Auto --column capacity=Kuorma";
    desk.solves(FINNISH, &format!("{NAMED} {loads} --depot V"), 50.0, &[]);
    desk.refuses("solve in --column servis=Kesto", &["`servis`", "service"]);
    desk.refuses(
        &format!("solve in {NAMED} --column latest=Loppu"),
        &["no column `Loppu`"],
    );
    desk.refuses(
        &format!("solve in {NAMED} --unit service=kg"),
        &["`kg`", "minutes"],
    );
}

fn a_column_that_looks_like_a_rule_shows_how_to_use_it() {
    let desk = Desk::new();
    for (cells, role) in [
        ("09:30", "earliest"),
        ("12.5", "demand"),
        ("yes", "requires"),
    ] {
        let table = format!("x,y,Zeta\n0,0,\n10,0,{cells}\n");
        desk.solves(
            &table,
            "",
            20.0,
            &["`Zeta`", cells, &format!("--column {role}='Zeta'")],
        );
        desk.solves(&table, "--column note=Zeta", 20.0, &[]);
    }
    desk.write("f.csv", "name,start,end\nKay,1,1\n");
    desk.solves(
        "x,y,Zeta\n0,0,\n10,0,Kay\n",
        "--fleet f.csv",
        20.0,
        &["--column salesman="],
    );
}

fn all_faults_are_told_in_one_run() {
    let table = "id,lat,lon,service,latest,demand\nd,50,7,,,\na,95,7,,,\nb,,,,,\nc,50,7,long,,\n\
        a,50,7,,soon,\ne,50,7,,,lots\n";
    let parts = [
        "latitude 95",
        "`b` has no coordinates",
        "`long`",
        "`a` is used",
        "`soon`",
        "`lots`",
    ];
    Desk::new()
        .write("in", table)
        .refuses("solve in --speed 60 --capacity 5", &parts);
}

fn inspect_shows_each_column_as_it_was_read() {
    let desk = Desk::new();
    desk.write(
        "in",
        "Stop,x,y,Opens,Phone\nV,0,0,,\nA,\"1,5\",0,0930,0301\n",
    );
    let columns = &desk.json("inspect in --speed 60")["tables"][0]["columns"];
    assert_eq!(columns[1]["values"], json!(["0", "1.5"]));
    assert_eq!(
        columns[3],
        json!({"header": "Opens", "role": "earliest", "unit": "hhmm", "values": ["09:30"]})
    );
    assert_eq!(columns[4]["role"], json!(null));
    let shown = desk.ok("inspect in --speed 60");
    assert!(shown.contains("Opens   earliest  hhmm  09:30"), "{shown}");
    desk.write("f.csv", "Van,Payload (t)\nKay,1.2\n");
    assert_eq!(
        desk.json("inspect f.csv")["tables"][0]["columns"][1]["unit"],
        "tonnes"
    );
    desk.refuses("inspect in -o in", &["overwritten"]);
}

fn inspect_shows_a_file_that_cannot_be_solved() {
    let ran = Desk::new().write("in", FINNISH).run("inspect in");
    assert!(
        ran.code == Some(2) && ran.out.contains("Pohjoinen"),
        "{}{}",
        ran.out,
        ran.err
    );
}

fn settings_serve_every_command() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("kept")).unwrap();
    desk.write("in", FINNISH)
        .write("kept/f.csv", "name,start,end,capacity\nKay,V,V,9\n");
    desk.ok(&format!(
        "inspect in {NAMED} --column demand=Paino,kg --fleet kept/f.csv -o kept/s.toml"
    ));
    assert!(desk.read("kept/s.toml").contains("fleet = \"f.csv\""));
    let (tomorrow, kept) = (FINNISH.replace("20;", "30;"), "--settings kept/s.toml");
    desk.solves(tomorrow, &format!("{kept} -o r.json"), 75.0, &[]);
    assert_eq!(
        desk.json(&format!("check in r.json {kept}"))["longest"],
        75.0
    );
    assert_close(
        number(&desk.json(&format!("bound in {kept}"))["lower_bound"]),
        75.0,
    );
    desk.ok(&format!("plot in r.json {kept} -o r.svg"));
    desk.write(
        "j.toml",
        "[[job]]\ninstance = \"in\"\nsettings = \"kept/s.toml\"\n",
    );
    assert!(desk.ok("batch j.toml --out out").contains("1 done"));
    let before = desk.read("kept/s.toml");
    desk.write("in", FINNISH)
        .ok(&format!("inspect in {kept} -o kept/s.toml"));
    assert_eq!(desk.read("kept/s.toml"), before);
}

fn flags_take_precedence_over_settings() {
    let desk = Desk::new();
    desk.copy(in_project("tests/samples/third-release/settings.toml"));
    desk.solves(FINNISH, "--settings settings.toml", 55.0, &[]);
    desk.solves(FINNISH, "--speed 30 --settings settings.toml", 95.0, &[]);
    desk.solves(
        FINNISH,
        "--settings settings.toml --unit service=minutes",
        940.0,
        &[],
    );
}

fn wrong_settings_are_refused_with_their_line() {
    let desk = Desk::new();
    desk.write("s.toml", "sped = 3\nsalesmen = \"few\"\n");
    desk.refuses(
        "solve 60.tsp --settings s.toml",
        &["line 1", "`speed`", "line 2", "few"],
    );
    desk.write("s.toml", "format_version = 2\n");
    desk.refuses("solve 60.tsp --settings s.toml", &["format_version 2"]);
}

fn an_ignored_column_is_in_no_output() {
    let desk = Desk::new();
    let table = "id,x,y,Gate code,Street\nd,0,0,,\nä,10,0,secret,Mill Lane\n";
    desk.solves(
        table,
        "--ignore gate_code -o r.csv --format csv-bom --plot r.html",
        20.0,
        &[],
    );
    for text in ["r.csv", "r.html"].map(|name| desk.read(name)) {
        assert!(text.contains("Mill Lane") && !text.contains("secret"));
    }
    assert!(desk.read("r.csv").starts_with('\u{feff}'));
    desk.ok("check in r.csv");
}

fn every_output_that_cannot_be_written_is_named() {
    let parts = ["no/a.csv", "nor/b.json", "none/c.svg"];
    Desk::new().refuses(
        "solve 60.tsp -o no/a.csv -o nor/b.json --plot none/c.svg",
        &parts,
    );
}

fn a_limit_on_memory_is_met_with_a_refusal() {
    let desk = Desk::new();
    desk.ok("generate uniform 400000 -o large.tsp");
    for (kib, line) in [
        (60_000, "large.tsp -m 5"),
        (200_000, "large.tsp -m 5"),
        (
            600_000,
            "60.tsp -m 5 --method ga --population 3000000 --backend cpu",
        ),
    ] {
        let ran = desk.shell(&format!("ulimit -v {kib}; $MTSP solve {line} --time 1"));
        let is_told = ran.err.contains("needs") && ran.err.contains("iB of memory");
        assert!(ran.code == Some(2) && is_told, "{line}: {}", ran.err);
    }
}
