//! The results of a user's own solver, which join a study from a table. Each run is kept as a file
//! in `added/`, format 1.

use super::runs::{ADDED, Listed, states_problem};
use crate::batch::best_known::stem;
use crate::batch::folder::{Finished, Folder};
use crate::batch::plan::short_hash;
use crate::error::{Result, invalid};
use crate::files::{FORMAT_VERSION, make_folder, write_file};
use crate::options::flag_named;
use crate::read::formats;
use crate::read::mapping::headers::column;
use crate::read::source::Source;
use crate::read::table::Row;
use crate::read::values::numbers::small_number;
use itertools::Itertools;
use serde::Deserialize;
use serde_json::json;
use std::path::Path;

const COLUMNS_HELP: &str = "it needs instance, solver, seed and value, and may have seconds, cpu_seconds, \
    evaluations, unserved, and options of the problem such as salesmen";
/// A value may be rounded by this share before it counts as under a lower bound.
const ROUNDING: f64 = 1e-4;

#[derive(Deserialize)]
struct Stored {
    listed: Listed,
    result: Finished,
}

/// One row. Several of one run are its way to its best value.
struct Entry<'a> {
    /// A finished run of the same problem.
    model: (&'a Listed, &'a Finished),
    solver: String,
    seed: u64,
    value: f64,
    seconds: Option<f64>,
    cpu_seconds: Option<f64>,
    evaluations: Option<f64>,
    unserved: usize,
}

pub(super) fn read(folder: &Folder) -> Result<Vec<(Listed, Finished)>> {
    let files = std::fs::read_dir(folder.file("added"))
        .into_iter()
        .flatten()
        .flatten();
    let paths = files
        .map(|file| file.path())
        .filter(|path| path.extension() == Some("json".as_ref()));
    let mut runs = Vec::new();
    for path in paths {
        let bytes = Source::read(&path)?.bytes;
        let stored = serde_json::from_slice(&bytes).ok();
        let Stored { listed, result } = stored
            .filter(|stored: &Stored| stored.listed.is_known())
            .ok_or_else(|| {
            invalid!("{} is damaged, or of a later release", path.display())
                .with_help("delete it, and add it again")
        })?;
        runs.push((listed, result));
    }
    runs.sort_by_cached_key(|(run, _)| {
        (
            run.label.clone(),
            run.instance.clone(),
            run.group(),
            run.seed,
        )
    });
    Ok(runs)
}

/// Checks the whole table, and then stores its runs. Returns their number, and the warnings.
pub(crate) fn add(folder: &Folder, runs: &[Listed], path: &Path) -> Result<(usize, Vec<String>)> {
    let finished = runs
        .iter()
        .filter(|run| !run.is_question())
        .filter_map(|run| Some((run, folder.finished(&run.id)?)));
    let finished = Vec::from_iter(finished);
    let tables = formats::tables(&Source::read(path)?, "a table of results")?;
    let rows = tables[0].rows();
    let mut warnings = Vec::new();
    let mut entries = Vec::new();
    for &row in &rows[1..] {
        let entry = entry_of(rows[0], row, &finished)?;
        let (_, model) = entry.model;
        if entry.unserved == model.unserved.len()
            && entry.value < model.lower_bound * (1.0 - ROUNDING)
        {
            let doubt = format!(
                "{} is under the proven bound of {}; is it the same problem, with the same rounding?",
                entry.value, model.lower_bound
            );
            warnings.push(row.error(doubt).message().to_owned());
        }
        entries.push((row, entry));
    }
    if entries.is_empty() {
        return Err(rows[0].error("the table has no result"));
    }
    let runs = super::gathered(entries, |(_, entry)| {
        (entry.model.0.problem(), entry.solver.clone(), entry.seed)
    });
    let has_no_moment =
        |(_, entry): &&(Row<'_>, Entry<'_>)| entry.seconds.is_none() && entry.evaluations.is_none();
    if let Some((row, _)) = runs
        .iter()
        .find_map(|rows| rows[1..].iter().find(has_no_moment))
    {
        return Err(row
            .error("this run has a row already")
            .with_help("the rows of a run's course need seconds or evaluations"));
    }
    make_folder(&folder.file("added"))?;
    for rows in &runs {
        store(folder, &Vec::from_iter(rows.iter().map(|(_, entry)| entry)))?;
    }
    Ok((runs.len(), warnings))
}

fn entry_of<'a>(
    header: Row<'_>,
    row: Row<'_>,
    finished: &'a [(&Listed, Finished)],
) -> Result<Entry<'a>> {
    let needed = |names: &[&str]| {
        column(header, names).ok_or_else(|| {
            header
                .error(format!("the table has no column `{}`", names[0]))
                .with_help(COLUMNS_HELP)
        })
    };
    let number = |column: usize, what: &str| match small_number(row, column, what)? {
        number if number.is_finite() && number >= 0.0 => Ok(number),
        number => Err(row.error(format!("{what} is {number}, and must be 0 or more"))),
    };
    let optional = |name: &str| {
        let given = column(header, &[name]).filter(|&column| !row.cell(column).is_empty());
        given
            .map(|column| number(column, &format!("`{name}`")))
            .transpose()
    };
    let (solver, seed) = (
        row.cell(needed(&["solver", "label", "method"])?),
        row.cell(needed(&["seed", "run"])?),
    );
    if solver.is_empty() {
        return Err(row.error("the solver has no name"));
    }
    let unserved = optional("unserved")?.unwrap_or(0.0);
    if unserved.fract() != 0.0 || unserved > 1e7 {
        return Err(row.error(format!("{unserved} is no number of stops")));
    }
    Ok(Entry {
        model: problem_of(header, row, needed(&["instance", "file"])?, finished)?,
        solver: solver.to_owned(),
        seed: seed
            .parse()
            .map_err(|_| row.error(format!("the seed `{seed}` is not a whole number")))?,
        value: number(needed(&["value"])?, "the value")?,
        seconds: optional("seconds")?,
        cpu_seconds: optional("cpuseconds")?,
        evaluations: optional("evaluations")?,
        unserved: unserved as usize,
    })
}

/// A run of the one problem that the row's instance and options fit.
fn problem_of<'a>(
    header: Row<'_>,
    row: Row<'_>,
    instance: usize,
    finished: &'a [(&Listed, Finished)],
) -> Result<(&'a Listed, &'a Finished)> {
    let instance = stem(Path::new(row.cell(instance)));
    let cells = (0..header.len()).map(|column| {
        (
            header.cell(column).to_lowercase().replace(['-', ' '], "_"),
            row.cell(column),
        )
    });
    let stated = cells.filter(|(name, cell)| {
        !cell.is_empty() && flag_named(name).is_some() && states_problem(name)
    });
    let stated = Vec::from_iter(stated.map(|(name, cell)| format!("{name}={cell}")));
    let settings = |(run, result): &(&Listed, Finished)| {
        let own = [
            format!("salesmen={}", result.salesmen()),
            format!("objective={}", result.objective),
        ];
        let all = run
            .settings()
            .into_iter()
            .filter(|setting| states_problem(setting))
            .chain(own);
        all.unique().collect_vec()
    };
    let of_instance = || {
        finished
            .iter()
            .filter(|(run, _)| run.instance == instance)
            .unique_by(|(run, _)| run.problem())
    };
    let fitting =
        of_instance().filter(|run| stated.iter().all(|setting| settings(run).contains(setting)));
    let cause = match fitting.collect_vec()[..] {
        [(run, result)] => return Ok((run, result)),
        [] => format!(
            "the study has no finished run of {}",
            [&instance].into_iter().chain(&stated).join(" ")
        ),
        _ => format!(
            "the study has several problems on {instance}, and the columns do not tell which this is"
        ),
    };
    let known = of_instance().map(|run| settings(run).join(" ")).join("; ");
    Err(row.error(cause).with_help(match known.is_empty() {
        true => format!(
            "its instances are {}",
            finished
                .iter()
                .map(|(run, _)| &run.instance)
                .unique()
                .join(", ")
        ),
        false => format!("it has {known}"),
    }))
}

fn store(folder: &Folder, rows: &[&Entry<'_>]) -> Result<()> {
    let best = rows.iter().fold(rows[0], |best, &own| {
        if (own.unserved, own.value) < (best.unserved, best.value) {
            own
        } else {
            best
        }
    });
    let (model, result) = best.model;
    let group = short_hash(format!("{ADDED}\n{}\n{}", model.problem(), best.solver).as_bytes());
    let id = short_hash(format!("{group}\n{}", best.seed).as_bytes());
    let most = |moment: fn(&Entry<'_>) -> Option<f64>| {
        rows.iter().filter_map(|own| moment(own)).reduce(f64::max)
    };
    let curve = |moment: fn(&Entry<'_>) -> Option<f64>| {
        let mut points = Vec::from_iter(
            rows.iter()
                .filter_map(|own| Some([moment(own)?, own.value])),
        );
        points.sort_by(|one, other| one[0].total_cmp(&other[0]));
        points.dedup_by(|later, kept| later[1] >= kept[1]);
        points
    };
    let stored = json!({
        "format_version": FORMAT_VERSION,
        "listed": model.as_added(&id, group, &best.solver, best.seed),
        "result": {
            "objective": result.objective,
            "unit": result.unit,
            "value": best.value,
            "lower_bound": result.lower_bound.min(best.value),
            "salesmen": result.salesmen(),
            "unserved": vec![(); best.unserved],
            "run": {
                "seconds": most(|own| own.seconds),
                "cpu_seconds": most(|own| own.cpu_seconds),
                "evaluations": most(|own| own.evaluations).map(|count| count as u64),
            },
            "convergence": curve(|own| own.seconds),
            "convergence_by_evaluations": curve(|own| own.evaluations),
        },
    });
    write_file(
        &folder.file(&format!("added/{id}.json")),
        format!("{stored}\n").as_bytes(),
    )
}
