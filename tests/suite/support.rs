//! A scratch folder to run the command in, and seeded problems.

use mtsp::{Instance, Options, Population, Problem, Random};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_mtsp");
pub const METHODS: [&str; 7] = [
    "memetic",
    "gal",
    "adaptive",
    "virtual-depot",
    "steady-state",
    "priority",
    "ga",
];

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Desk(tempfile::TempDir);

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

impl Desk {
    /// A folder with `60.tsp`, a seeded instance of 60 nodes.
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.ok("generate uniform 60 -o 60.tsp");
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn copy(&self, source: PathBuf) -> &Self {
        self.write(
            source.file_name().unwrap().to_str().unwrap(),
            std::fs::read(&source).unwrap(),
        )
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path());
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs a shell script in which `$MTSP` is the command.
    pub fn shell(&self, script: &str) -> Ran {
        Command::new("sh")
            .args(["-c", script])
            .env("MTSP", BINARY)
            .current_dir(self.0.path())
            .output()
            .unwrap()
            .into()
    }

    pub fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.code, Some(0), "mtsp {line}\n{}{}", ran.out, ran.err);
        ran.out
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// Solves a file with this content. Expects this longest route, and warnings with each of
    /// these parts; or no warning, if there is none.
    #[track_caller]
    pub fn solves(
        &self,
        content: impl AsRef<[u8]>,
        flags: &str,
        longest: f64,
        warnings: &[&str],
    ) -> Value {
        let ran = self
            .write("in", &content)
            .run(&format!("solve in {flags} --json"));
        let context = format!(
            "{flags}\n{:.600}\n{}",
            String::from_utf8_lossy(content.as_ref()),
            ran.err
        );
        let result: Value = serde_json::from_str(&ran.out).expect(&context);
        assert!(
            (number(&result["longest"]) - longest).abs() <= 1e-6 * longest,
            "{} is not {longest}: {context}",
            result["longest"]
        );
        let warned: String = ran
            .err
            .lines()
            .filter(|line| line.starts_with("warning: "))
            .collect();
        assert!(
            warned.is_empty() == warnings.is_empty()
                && warnings.iter().all(|part| warned.contains(part)),
            "{warnings:?}: {context}"
        );
        result
    }

    /// Expects exit code 2, and a message with each of these parts.
    #[track_caller]
    pub fn refuses(&self, line: &str, parts: &[&str]) {
        let ran = self.run(line);
        assert_eq!(ran.code, Some(2), "mtsp {line}\n{}{}", ran.out, ran.err);
        parts.iter().for_each(|part| {
            assert!(
                ran.err.contains(part),
                "mtsp {line}: no `{part}` in\n{}",
                ran.err
            )
        });
    }
}

pub fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

pub fn wait_until(what: &str, is_so: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(
            start.elapsed() < Duration::from_secs(120),
            "waited in vain until {what}"
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() <= 1e-9 * expected.abs(),
        "{actual} is not {expected}"
    );
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

pub fn points(count: usize, random: &mut Random) -> Vec<[f64; 2]> {
    (0..count)
        .map(|_| [1000.0 * random.unit(), 1000.0 * random.unit()])
        .collect()
}

pub fn euclidean(points: &[[f64; 2]]) -> Vec<f64> {
    points
        .iter()
        .flat_map(|a| points.iter().map(|b| (a[0] - b[0]).hypot(a[1] - b[1])))
        .collect()
}

/// Asymmetric whole numbers, far from the triangle inequality.
pub fn costs(nodes: usize, limit: usize, random: &mut Random) -> Vec<f64> {
    (0..nodes * nodes)
        .map(|cell| {
            if cell % (nodes + 1) == 0 {
                0.0
            } else {
                random.below(limit) as f64
            }
        })
        .collect()
}

pub fn problem(instance: Instance, options: &Options) -> Problem {
    Problem::new(instance, options).unwrap()
}

/// Random orders with random counts, some of them 0 if the problem allows it.
pub fn uneven_population(problem: &Problem, size: usize, random: &mut Random) -> Population {
    let mut population = Population::random(problem, size, random.below(1000) as u64).unwrap();
    for index in 0..size {
        let mut chromosome = population.get_mut(index);
        let counts = chromosome.counts();
        for _ in 0..counts.len() {
            let giver = random.below(counts.len());
            let taker = random.below(counts.len());
            let spare = counts[giver] - problem.min_cities() as u32;
            let moved = if random.chance(0.3) {
                spare
            } else {
                random.below(spare as usize + 1) as u32
            };
            counts[giver] -= moved;
            counts[taker] += moved;
        }
    }
    population
}
