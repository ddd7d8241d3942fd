//! Reads any bytes as an instance, a fleet and a solution, and solves and draws what is accepted.

#![no_main]

use mtsp::{Options, Problem, Solution};
use std::sync::LazyLock;

const STOPS: &str = "id,x,y\n1,0,0\n2,3,0\n3,3,4\n4,0,4\n";
const FLEET: &str = "name,depot,count,shift,capacity,available,max_length,speed\n";
/// What to put round the bytes, so that they reach the parser of each format and each kind of cell.
const SETTINGS: [(&str, &str); 20] = [
    ("x\ty\twindow\n0\t0\t\n1\t2\t", "\n"),
    ("x\ty\topens\tcloses\tdate\n0\t0\n1\t2\t2031-05-12 ", "\n"),
    ("x\ty\tweight\tskills\ttype\tdriver\n0\t0\n1\t2\t", "\n"),
    ("T\nVEHICLE\n1 9\nCUSTOMER\n0 0 0 0 0 9 0\n", ""),
    ("x,y,", "\n0,0,1,1\n1,2,0930,yes\n"),
    ("<gpx><wpt lat='1' lon='2'/>", "</gpx>"),
    (
        "<kml><Placemark><Point><coordinates>1,2</coordinates></Point>",
        "</Placemark></kml>",
    ),
    ("QGC WPL 110\n", ""),
    ("toy EUC_2D ", ""),
    ("lat\tlon\n1\t2\n", "\t3\n"),
    ("id\tcoordinates\na\t1, 2\nb\t", "\n"),
    ("id\tgeometry\na\tPOINT (1 2)\nb\tPOINT", "\n"),
    ("x\ty\tservice\n0\t0\t\n1\t2\t", "\n"),
    ("from,to,cost\n", ""),
    (",a,b,c\na,", ""),
    ("{\"sources_to_targets\":", "}"),
    ("{\"rows\":[{\"elements\":", "}]}"),
    ("[{\"originIndex\":", "}]"),
    (
        "{\"type\":\"MultiPoint\",\"coordinates\":[[1,2],[3,4]],",
        "}",
    ),
    ("PK\x03\x04", ""),
];
static FILE: LazyLock<tempfile::NamedTempFile> =
    LazyLock::new(|| tempfile::NamedTempFile::new().unwrap());
static SQUARE: LazyLock<Problem> =
    LazyLock::new(|| Problem::parse("square", STOPS, &Options::new().salesmen(2)).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = Options::new().generations(1).threads(1);
    let problem = Problem::parse("input", bytes, &options);
    let (before, after) = SETTINGS[bytes.len() % SETTINGS.len()];
    drop(Problem::parse(
        "input",
        [before.as_bytes(), bytes, after.as_bytes()].concat(),
        &options,
    ));
    // The slower steps take turns, by the length of the input.
    match (bytes.len() % 16, problem) {
        (0, Ok(problem)) => {
            drop(mtsp::solve(&problem, &options).map(|outcome| outcome.to_svg(&problem).unwrap()))
        }
        (1..=4, _) => drop(Solution::read(&SQUARE, written(bytes))),
        (5, _) => drop(Problem::parse(
            "square",
            STOPS,
            &options.fleet(written(bytes)),
        )),
        (6, _) => {
            let fleet = [FLEET.as_bytes(), bytes].concat();
            let options = options.speed(60.0).fleet(written(&fleet));
            drop(Problem::parse("square", STOPS, &options))
        }
        (7, _) => {
            let name = ["sites", "depots", "settings"][bytes.len() / 16 % 3];
            let options = options.set(name, written(bytes).display());
            // Settings could name a server or another file.
            if let (Ok(options), false) = (options, name == "settings") {
                drop(Problem::parse("square", STOPS, &options))
            }
        }
        _ => {}
    }
});

fn written(bytes: &[u8]) -> &'static std::path::Path {
    std::fs::write(FILE.path(), bytes).unwrap();
    FILE.path()
}
