//! The summary of a batch: its runs, its groups of seeds, and its methods against each other.

mod added;
mod compare;
mod curves;
mod duels;
mod groups;
mod iohanalyzer;
mod runs;
mod statistics;
mod table;
mod unfinished;

pub(crate) use added::add;
pub(crate) use runs::{Listed, states_problem};

use super::folder::{Finished, Folder};
use crate::error::{Result, counted, invalid};
use crate::escape::{markup, printable, to_csv};
use crate::files::{FORMAT_VERSION, make_folder, write_file};
use crate::report::page;
use curves::Axis;
use groups::{Group, gathered, shared_settings};
use itertools::Itertools;
use std::path::Path;
use table::Table;

fn gap(value: f64, best_known: f64) -> f64 {
    100.0 * (value / best_known - 1.0)
}

/// The runs of a batch, with those that the user has added to its folder.
pub(crate) struct Study {
    runs: Vec<Listed>,
    /// The results of the added runs, which come last.
    added: Vec<Finished>,
    baseline: Option<String>,
}

impl Study {
    /// Fails if no method has the baseline's name.
    pub fn new(
        folder: Option<&Folder>,
        mut runs: Vec<Listed>,
        baseline: Option<String>,
    ) -> Result<Self> {
        let added = folder.map(added::read).transpose()?.unwrap_or_default();
        let (listed, added): (Vec<Listed>, _) = added.into_iter().unzip();
        runs.extend(listed);
        if let Some(name) = &baseline {
            let results = Vec::from_iter(runs.iter().map(|_| None));
            let methods = Group::all(&runs, &results)
                .into_iter()
                .map(|group| group.method_name);
            let methods = methods.unique().collect_vec();
            if !methods.contains(name) {
                let listed = methods
                    .iter()
                    .map(|method| format!("`{method}`"))
                    .join(", ");
                return Err(
                    invalid!("the baseline `{name}` is none of the study's methods").with_help(
                        format!("they are {listed}; a job's `label` gives its method a short name"),
                    ),
                );
            }
        }
        runs.iter_mut()
            .for_each(|run| run.baseline = baseline.clone().unwrap_or_default());
        Ok(Self {
            runs,
            added,
            baseline,
        })
    }

    /// Writes the summary from all results in the folder, whichever shard made them, and returns its
    /// main tables for a terminal. `export` is a folder for IOHanalyzer.
    pub fn write(self, folder: &Folder, export: Option<&Path>) -> Result<String> {
        let _lock = folder.lock();
        let runs = &self.runs;
        let own = runs[..runs.len() - self.added.len()]
            .iter()
            .map(|run| folder.finished(&run.id));
        let results = Vec::from_iter(own.chain(self.added.into_iter().map(Some)));
        runs::write(folder, runs, &results)?;
        write_curves(folder, runs, &results)?;

        let groups = Group::all(runs, &results);
        let comparable = groups.iter().filter(|group| group.question().is_some());
        let questions = gathered(comparable, |group| group.question());
        let measures = groups.iter().map(Group::measure).unique();
        let measures = measures.filter(|measure| !measure.is_empty()).collect_vec();
        let note = opening(&shared_settings(runs.iter()), &measures);
        let unneeded: &[&str] = if measures.len() > 1 { &[] } else { &["value"] };
        let by_group = groups::table(&groups, &questions).without(unneeded);
        let compared = compare::compare(&questions, self.baseline.as_deref());
        let unfinished = unfinished::tables(folder, runs, &results);
        let tables = [
            &by_group,
            &compared.ranks,
            &compared.friedman,
            &compared.overall,
            &compared.pairs,
        ];
        make_folder(&folder.file("tables"))?;
        for table in tables {
            for (extension, text) in table.files() {
                write_file(
                    &folder.file(&format!("tables/{}.{extension}", table.name)),
                    text.as_bytes(),
                )?;
            }
        }

        let is_filled = |table: &&Table| !table.rows.is_empty();
        let gaps = unfinished
            .iter()
            .filter(is_filled)
            .flat_map(|table| &table.notes);
        let cautions = gaps.chain(&compared.limits).collect_vec();
        let mut body = format!("<p>{}</p>", markup(&note));
        body.extend(
            cautions
                .iter()
                .map(|text| format!(r#"<p class="caution">{}</p>"#, markup(text))),
        );
        body.extend(
            tables
                .into_iter()
                .chain(&unfinished)
                .filter(is_filled)
                .map(Table::html),
        );
        body += &write_charts(folder, &questions)?;
        write_file(
            &folder.file("summary.html"),
            page::document("Batch summary", &body).as_bytes(),
        )?;

        let duels = if is_filled(&&compared.overall) {
            &compared.overall
        } else {
            &compared.pairs
        };
        let mut text = by_group.without(&["Q1", "Q3", "evaluations"]).plain();
        text += &format!("{}\n", printable(&note));
        for table in [&compared.ranks, duels].into_iter().filter(is_filled) {
            text += &format!("\n{}\n{}", table.title, table.plain());
        }
        text.extend(cautions.iter().map(|caution| format!("\n{caution}\n")));
        if let Some(out) = export {
            let written = counted(iohanalyzer::write(&questions, out)?, "run", "runs");
            text += &format!(
                "\n{written} of {} written for IOHanalyzer to {}\n",
                runs.len(),
                out.display()
            );
        }
        Ok(text)
    }
}

fn opening(shared: &[String], measures: &[String]) -> String {
    let mut sentences = Vec::new();
    if !shared.is_empty() {
        sentences.push(format!("All runs of mtsp have {}.", shared.join(" ")));
    }
    if let [only] = measures {
        sentences.push(format!("A value is the {only}."));
    }
    sentences.join(" ")
}

/// `curves.csv`: each run's best value so far, against seconds and against evaluations.
fn write_curves(folder: &Folder, runs: &[Listed], results: &[Option<Finished>]) -> Result<()> {
    let mut rows = vec![["id", "axis", "at", "best", "format_version"].map(String::from)];
    for ((run, result), axis) in runs.iter().zip(results).cartesian_product(Axis::BOTH) {
        for [at, best] in result.iter().flat_map(|result| axis.curve(result).0) {
            rows.push([
                run.id.clone(),
                axis.name().to_owned(),
                at.to_string(),
                best.to_string(),
                FORMAT_VERSION.to_string(),
            ]);
        }
    }
    write_file(&folder.file("curves.csv"), to_csv(rows).as_bytes())
}

/// Returns them for the page.
fn write_charts(folder: &Folder, questions: &[Vec<&Group<'_>>]) -> Result<String> {
    let mut part =
        "<h2>Best value so far: the median of the seeds, between their quartiles</h2>".to_owned();
    let folders = ["plots", "plots-by-evaluations"];
    folders
        .iter()
        .try_for_each(|name| make_folder(&folder.file(name)))?;
    for (rivals, (axis, own)) in questions
        .iter()
        .cartesian_product(Axis::BOTH.into_iter().zip(folders))
    {
        for (name, svg) in curves::charts(rivals, axis) {
            write_file(&folder.file(&format!("{own}/{name}")), svg.as_bytes())?;
            part += &svg;
        }
    }
    Ok(part)
}
