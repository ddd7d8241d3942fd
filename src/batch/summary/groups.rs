//! The runs that differ only in their seed, and the groups that answer one question.

use super::gap;
use super::runs::{Listed, states_problem};
use super::statistics::{difference, quartiles};
use super::table::{Cell, Table};
use crate::batch::folder::Finished;
use crate::report::numbers::{grouped, readable};
use itertools::Itertools;
use std::collections::HashMap;
use std::hash::Hash;

pub(super) struct Group<'a> {
    pub run: &'a Listed,
    size: usize,
    /// Those that are done, each with its seed.
    pub results: Vec<(u64, &'a Finished)>,
    /// The settings that not all runs of the batch have.
    settings: Vec<String>,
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

impl<'a> Group<'a> {
    pub fn all(
        runs: &'a [Listed],
        results: &'a [Option<Finished>],
        shared: &[String],
    ) -> Vec<Self> {
        let group = |members: Vec<(&'a Listed, &'a Option<Finished>)>| {
            let (run, _) = members[0];
            let mut settings = run.settings();
            settings.retain(|setting| !shared.contains(setting));
            let done = members
                .iter()
                .filter_map(|(run, result)| Some((run.seed, result.as_ref()?)));
            Self {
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

    fn settings(&self, of_problem: bool) -> Vec<&str> {
        self.settings
            .iter()
            .map(String::as_str)
            .filter(|setting| states_problem(setting) == of_problem)
            .collect()
    }

    /// Such as "pr76 salesmen=5".
    pub fn problem_name(&self) -> String {
        [vec![&self.run.instance[..]], self.settings(true)]
            .concat()
            .join(" ")
    }

    /// Such as "gal population=50".
    pub fn method_name(&self) -> String {
        let others = self
            .settings(false)
            .into_iter()
            .filter(|setting| !setting.starts_with("method="));
        [&self.run.method[..]]
            .into_iter()
            .chain(others)
            .collect::<Vec<_>>()
            .join(" ")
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
        let is_plain = !settings.iter().any(|own| own.starts_with("command="));
        let mut all = self.results.iter().map(|(_, result)| before_value(result));
        (is_plain && all.all_equal())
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
        let seconds = self.results.iter().map(|(_, result)| result.run.seconds);
        let seconds = seconds.sum::<f64>() / count;
        row.extend([ranked(0), ranked(1), deviation, ranked(2)]);
        row.extend([
            Cell::figure(low, readable),
            Cell::figure(high, readable),
            Cell::figure(seconds, |seconds| grouped(seconds, 2)),
        ]);
        if let Some(known) = self.run.best_known {
            row.push(Cell::figure(known, readable));
            row.extend(
                [best, mean]
                    .map(|value| Cell::figure(gap(value, known), |gap| format!("{gap:+.3}"))),
            );
        }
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
    ];
    let rows = groups
        .iter()
        .map(|group| group.row(rivals.get(&group.question()).copied().unwrap_or_default()));
    let has_known = groups.iter().any(|group| group.run.best_known.is_some());
    Table {
        name: "groups",
        title: "Groups of seeds",
        rows: rows.collect(),
        header: header.clone(),
    }
    .without(if has_known {
        &[]
    } else {
        &header[header.len() - 3..]
    })
}
