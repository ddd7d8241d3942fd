//! The runs that differ only in their seed, and the groups that answer one question.

use super::gap;
use super::runs::{ADDED, Listed, states_problem};
use super::statistics::{difference, quartiles};
use super::table::{Cell, Table};
use crate::batch::folder::Finished;
use crate::report::numbers::{grouped, readable};
use itertools::Itertools;
use std::collections::HashMap;
use std::hash::Hash;

const BOLD: &str = "A bold best, mean or median is the lowest on its problem. That alone is no test. \
    Seconds and evaluations are means.";
const UNSERVED: &str = "Some runs left stops unserved, and the column has their mean. Leaving stops out shortens \
    routes, so groups are compared only if all their runs leave out as many.";
const UNCHECKED: &str = "Results that were added from another solver are shown as given; their routes were not checked.";

pub(super) struct Group<'a> {
    pub run: &'a Listed,
    size: usize,
    /// Those that are done, each with its seed.
    pub results: Vec<(u64, &'a Finished)>,
    /// The settings that not all runs of the batch have.
    settings: Vec<String>,
    /// Such as "gal population=50", or its label.
    pub method_name: String,
}

/// The items with one key together, in the order in which the keys first come.
pub(super) fn gathered<T, K: Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let (mut places, mut lists) = (HashMap::new(), Vec::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert(lists.len());
        lists.resize_with(lists.len().max(place + 1), Vec::new);
        lists[place].push(item);
    }
    lists
}

/// Those that all of our own runs have.
pub(super) fn shared_settings<'a>(runs: impl Iterator<Item = &'a Listed>) -> Vec<String> {
    let narrowed = |mut shared: Vec<String>, own: Vec<String>| {
        shared.retain(|setting| own.contains(setting));
        shared
    };
    let own = runs.filter(|run| run.method != ADDED);
    own.map(Listed::settings)
        .reduce(narrowed)
        .unwrap_or_default()
}

impl<'a> Group<'a> {
    pub fn all(runs: &'a [Listed], results: &'a [Option<Finished>]) -> Vec<Self> {
        let shared = shared_settings(runs.iter());
        // A label stands for all that its runs have in common.
        let labelled = gathered(runs.iter().filter(|run| !run.label.is_empty()), |run| {
            &run.label
        });
        let by_label: HashMap<&str, Vec<String>> = labelled
            .into_iter()
            .map(|runs| (&runs[0].label[..], shared_settings(runs.into_iter())))
            .collect();
        let group = |members: Vec<(&'a Listed, &'a Option<Finished>)>| {
            let (run, _) = members[0];
            let mut settings = run.settings();
            settings.retain(|setting| !shared.contains(setting));
            let done = members
                .iter()
                .filter_map(|(run, result)| Some((run.seed, result.as_ref()?)));
            let (name, said) = match by_label.get(&run.label[..]) {
                Some(common) => (&run.label, common.clone()),
                None => (&run.method, vec![format!("method={}", run.method)]),
            };
            let told = settings
                .iter()
                .filter(|setting| !states_problem(setting) && !said.contains(setting));
            let method_name = [name].into_iter().chain(told).join(" ");
            Self {
                method_name,
                run,
                size: members.len(),
                results: done.collect(),
                settings,
            }
        };
        gathered(runs.iter().zip(results), |(run, _)| run.group())
            .into_iter()
            .map(group)
            .collect()
    }

    /// Such as "pr76 salesmen=5".
    pub fn problem_name(&self) -> String {
        let stated = self
            .settings
            .iter()
            .filter(|setting| states_problem(setting));
        [&self.run.instance].into_iter().chain(stated).join(" ")
    }

    /// What the values are, such as "longest route in km". Empty while no run is done.
    pub fn measure(&self) -> String {
        let Some((_, result)) = self.results.first() else {
            return String::new();
        };
        let figure = if result.objective == "minsum" {
            "total"
        } else {
            "longest route"
        };
        let figure = match self.run.settings().first().map(String::as_str) {
            Some("command=bound") => format!("lower bound on the {figure}"),
            Some("command=front") => format!("knee's {figure}"),
            _ => figure.to_owned(),
        };
        if result.unit == "units" {
            figure
        } else {
            format!("{figure} in {}", result.unit)
        }
    }

    /// The same for groups whose values may be held against each other. None for a bound or a
    /// front; or if the runs differ in what comes before the value: the unserved, or the fewest
    /// salesmen.
    pub fn question(&self) -> Option<(String, &'a str, [usize; 2])> {
        let settings = self.run.settings();
        let counts = usize::from(settings.iter().any(|setting| setting == "salesmen=auto"));
        let before_value = |result: &Finished| [result.unserved.len(), counts * result.salesmen()];
        let (_, first) = self.results.first()?;
        let mut all = self.results.iter().map(|(_, result)| before_value(result));
        (!self.run.is_question() && all.all_equal())
            .then(|| (self.run.problem(), &*first.objective, before_value(first)))
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.results.iter().map(|(_, result)| result.value())
    }

    pub fn median(&self) -> f64 {
        quartiles(self.values()).map_or(f64::NAN, |quartiles| quartiles[1])
    }

    /// The best, the mean and the median.
    fn figures(&self) -> [f64; 3] {
        let best = self.values().fold(f64::INFINITY, f64::min);
        [
            best,
            best + self.values().map(|value| value - best).sum::<f64>() / self.results.len() as f64,
            self.median(),
        ]
    }

    /// `rivals` has the groups of its question, itself among them.
    fn row(&self, rivals: &[&Self]) -> Vec<Cell> {
        let count = self.results.len() as f64;
        let done = Cell::figure(count, |count| {
            if self.results.len() == self.size {
                count.to_string()
            } else {
                format!("{count} of {}", self.size)
            }
        });
        let mut row = vec![
            Cell::text(&self.run.instance),
            Cell::text(&self.run.label),
            Cell::text(self.settings.join(" ")),
            Cell::text(self.measure()),
            done,
        ];
        let Some([low, _, high]) = quartiles(self.values()) else {
            return row;
        };
        let figures @ [best, mean, _] = self.figures();
        let ranked = |figure: usize| {
            let is_best = rivals.len() > 1
                && rivals
                    .iter()
                    .all(|rival| difference(figures[figure], rival.figures()[figure]) <= 0.0);
            Cell::figure(figures[figure], readable).bold_if(is_best)
        };
        // The sample's standard deviation.
        let squares = self.values().map(|value| (value - mean).powi(2));
        let deviation = (squares.sum::<f64>() / (count - 1.0).max(1.0)).sqrt();
        let deviation = Some(deviation).filter(|&deviation| deviation > 1e-12 * mean);
        let deviation = Cell::figure(deviation.unwrap_or(0.0), readable);
        let mean_of = |figure: fn(&Finished) -> Option<f64>, decimals: usize| {
            let sum: Option<f64> = self.results.iter().map(|(_, result)| figure(result)).sum();
            sum.map_or_else(Cell::default, |sum| {
                Cell::figure(sum / count, |mean| grouped(mean, decimals))
            })
        };
        row.extend([ranked(0), ranked(1), deviation, ranked(2)]);
        row.extend([
            Cell::figure(low, readable),
            Cell::figure(high, readable),
            mean_of(|result| result.run.seconds, 2),
        ]);
        if let Some(known) = self.run.best_known {
            row.push(Cell::figure(known, readable));
            row.extend(
                [best, mean]
                    .map(|value| Cell::figure(gap(value, known), |gap| format!("{gap:+.3}"))),
            );
        } else {
            row.resize(row.len() + 3, Cell::default());
        }
        row.extend([
            mean_of(|result| result.run.cpu_seconds, 2),
            mean_of(|result| Some(result.run.evaluations? as f64), 0),
            mean_of(|result| Some(result.unserved.len() as f64), 1),
        ]);
        row
    }
}

pub(super) fn table(groups: &[Group<'_>], questions: &[Vec<&Group<'_>>]) -> Table {
    let rivals: HashMap<_, _> = questions
        .iter()
        .map(|rivals| (rivals[0].question(), &rivals[..]))
        .collect();
    let header = vec![
        "instance",
        "label",
        "settings",
        "value",
        "runs",
        "best",
        "mean",
        "deviation",
        "median",
        "Q1",
        "Q3",
        "seconds",
        "best known",
        "best gap %",
        "mean gap %",
        "CPU seconds",
        "evaluations",
        "unserved",
    ];
    let rows = groups
        .iter()
        .map(|group| group.row(rivals.get(&group.question()).copied().unwrap_or_default()));
    let mut unused = Vec::new();
    let mut notes = Vec::new();
    if questions.iter().any(|rivals| rivals.len() > 1) {
        notes.push(BOLD.to_owned());
    }
    if groups.iter().all(|group| group.run.best_known.is_none()) {
        unused.extend(["best known", "best gap %", "mean gap %"]);
    }
    if groups.iter().all(|group| group.run.label.is_empty()) {
        unused.push("label");
    }
    match groups
        .iter()
        .flat_map(|group| &group.results)
        .all(|(_, result)| result.unserved.is_empty())
    {
        true => unused.push("unserved"),
        false => notes.push(UNSERVED.to_owned()),
    }
    if groups.iter().any(|group| group.run.method == ADDED) {
        notes.push(UNCHECKED.to_owned());
    }
    let table = Table {
        name: "groups",
        title: "Groups of seeds",
        rows: rows.collect(),
        header,
        notes,
    };
    table.without(&unused)
}
