//! Reads any bytes as an instance, a fleet and a solution, and solves and draws what is accepted.

#![no_main]

use mtsp::{Options, Problem, Solution};
use std::sync::LazyLock;

const STOPS: &str = "id,x,y\n1,0,0\n2,3,0\n3,3,4\n4,0,4\n";
static FILE: LazyLock<tempfile::NamedTempFile> = LazyLock::new(|| tempfile::NamedTempFile::new().unwrap());
static SQUARE: LazyLock<Problem> = LazyLock::new(|| Problem::parse("square", STOPS, &Options::new().salesmen(2)).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = Options::new().generations(2).threads(1);
    if let Ok(problem) = Problem::parse("input", bytes, &options)
        && let Ok(outcome) = mtsp::solve(&problem, &options)
    {
        outcome.to_svg(&problem).unwrap();
    }
    std::fs::write(FILE.path(), bytes).unwrap();
    drop(Solution::read(&SQUARE, FILE.path()));
    drop(Problem::parse("square", STOPS, &options.fleet(FILE.path())));
});
