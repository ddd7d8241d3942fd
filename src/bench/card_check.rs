//! Checks each adapter against the CPU on every kind of cost, and words a report to share.
//! The problems are made here, so the report holds nothing of the user's.

use super::Benchmark;
use super::report::{ceilings, table, verdicts};
use crate::error::Result;
use crate::evaluate::{Adapter, Backend, Decode, Evaluator, Kernel};
use crate::instance::Instance;
use crate::model::{Objective, Rounding};
use crate::options::Options;
use crate::population::Population;
use crate::problem::Problem;
use crate::random::Random;
use crate::report::numbers::aligned;
use sysinfo::{CpuRefreshKind, RefreshKind, System};

const CHECKED_CHROMOSOMES: usize = 64;

pub(crate) struct CardCheck {
    pub text: String,
    pub has_passed: bool,
}

pub(crate) fn check_cards(adapters: &[(usize, Adapter)]) -> Result<CardCheck> {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
    let mut text = format!(
        "mtsp {} on {} {}, {}, {} threads\n",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::OS,
        std::env::consts::ARCH,
        system.cpus().first().map_or("", |cpu| cpu.brand().trim()),
        rayon::current_num_threads()
    );
    let problems = problems()?;
    let mut sound = Vec::new();
    for (index, adapter) in adapters {
        let mut rows = vec![
            ["problem", "by counts", "by split"]
                .map(String::from)
                .to_vec(),
        ];
        let mut is_sound = true;
        for (name, problem) in &problems {
            let mut row = vec![(*name).to_owned()];
            for decode in [Decode::Counts, Decode::Split] {
                let error = error_on(adapter, problem, decode)?;
                is_sound &= error.is_none();
                row.push(error.map_or("same bits".to_owned(), |error| format!("FAILED: {error}")));
            }
            rows.push(row);
        }
        let name = adapter.name();
        text += &format!(
            "\ngpu {index}: {name}, {}, {}, {}\n\n{}",
            adapter.kind,
            adapter.api,
            adapter.driver,
            aligned(&rows, "lll")
        );
        sound.extend(is_sound.then(|| (*index, adapter.clone())));
    }
    if !sound.is_empty() {
        text += &speeds(&problems[0].1, &sound)?;
    }
    Ok(CardCheck {
        text,
        has_passed: sound.len() == adapters.len(),
    })
}

fn problems() -> Result<Vec<(&'static str, Problem)>> {
    let random = &mut Random::new(1, 0, 0);
    let options = Options::new().salesmen(5);
    let for_total = options.clone().objective(Objective::MinSum);
    let mut scattered = |nodes: usize, options: &Options| {
        let points: Vec<_> = (0..nodes)
            .map(|_| [(); 2].map(|()| random.below(100_000) as f64))
            .collect();
        Problem::new(Instance::from_points(&points)?, options)
    };
    let mut problems = vec![
        ("1,000 in the plane", scattered(1000, &options)?),
        (
            "open routes, 100 salesmen",
            scattered(500, &options.clone().salesmen(100).open(true))?,
        ),
        (
            "TSPLIB's rounding, min-sum",
            scattered(500, &for_total.clone().rounding(Rounding::Tsplib))?,
        ),
        ("70,000 in the plane", scattered(70_000, &options)?),
    ];
    let places: String = (0..500)
        .map(|_| format!("{},{},5\n", 45.0 + 9.0 * random.unit(), 9.0 * random.unit()))
        .collect();
    let on_globe = Problem::parse(
        "globe.csv",
        format!("lat,lon,service\n{places}"),
        &options.set("speed", 60)?,
    )?;
    problems.push(("the globe, with service times", on_globe));
    let costs = (0..300 * 300)
        .map(|_| random.below(1 << 31) as f64)
        .collect();
    problems.push((
        "a matrix, min-sum with a cap",
        Problem::new(Instance::from_matrix(costs)?, &for_total.max_cities(70))?,
    ));
    Ok(problems)
}

fn error_on(adapter: &Adapter, problem: &Problem, decode: Decode) -> Result<Option<String>> {
    let mut expected = Population::random(problem, CHECKED_CHROMOSOMES, 1)?;
    let mut actual = expected.clone();
    Evaluator::with_kernel(problem, Kernel::Portable)?
        .decoding(decode)?
        .score(&mut expected)?;
    let mut evaluator = Evaluator::with_adapter(problem, adapter).decoding(decode)?;
    evaluator.score(&mut actual)?;
    Ok(match evaluator.backend() {
        Backend::Gpu => (actual != expected).then(|| "wrong scores".to_owned()),
        _ => evaluator.warnings().last().cloned(),
    })
}

fn speeds(problem: &Problem, adapters: &[(usize, Adapter)]) -> Result<String> {
    // A software adapter would take minutes over the sizes at which a card can win.
    let has_hardware = adapters.iter().any(|(_, adapter)| !adapter.is_software());
    let sizes: &[usize] = if has_hardware {
        &[512, 8192, 65_536]
    } else {
        &[128]
    };
    let mut benchmark = Benchmark::new(problem, adapters, 3, Decode::Counts)?;
    let mut rows = Vec::new();
    let mut limits = Vec::new();
    for &size in sizes {
        let of_size = benchmark.measure(size)?;
        limits.extend(benchmark.ceiling(size, &of_size));
        rows.extend(of_size);
    }
    Ok(format!(
        "\nSpeed on 1,000 points with 5 salesmen\n\n{}\n{}{}",
        table(&rows),
        verdicts(&rows, adapters),
        ceilings(&limits)
    ))
}
