//! Holds methods against each other: on each problem seed by seed, and over the problems by their
//! medians.

use super::groups::{Group, gathered};
use super::statistics::{difference, holm, ranks, wilcoxon};
use super::table::{Cell, Table};
use crate::report::numbers::grouped;
use itertools::{Itertools, chain};
use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::HashMap;

/// With more methods than this the pairs are too many to read, and only ranks are given.
const MOST_PAIRED: usize = 30;
const SIGNIFICANT: f64 = 0.05;

/// A row for each pair of methods. `differences` gives the first's values less the second's.
fn duels(
    scope: [&str; 2],
    methods: &[String],
    differences: impl Fn(usize, usize) -> Vec<f64>,
) -> Vec<Vec<Cell>> {
    if methods.len() > MOST_PAIRED {
        return Vec::new();
    }
    let (pairs, differences): (Vec<[usize; 2]>, Vec<Vec<f64>>) = (0..methods.len())
        .tuple_combinations()
        .map(|(one, other)| ([one, other], differences(one, other)))
        .filter(|(_, differences)| !differences.is_empty())
        .unzip();
    let values: Vec<f64> = differences.iter().map(|own| wilcoxon(own)).collect();
    let shown = |value: f64| match value < 1e-3 {
        true => format!("{value:.1e}"),
        false => format!("{value:.3}"),
    };
    let row = |(index, corrected): (usize, f64)| {
        let names = chain(scope, pairs[index].map(|method| &methods[method][..])).map(Cell::text);
        let signs = || differences[index].iter().map(|own| own.partial_cmp(&0.0));
        let count = |sign| Cell::count(signs().filter(|&own| own == Some(sign)).count());
        let chances = [
            Cell::figure(values[index], shown),
            Cell::figure(corrected, shown).bold_if(corrected < SIGNIFICANT),
        ];
        chain!(names, [Less, Equal, Greater].map(count), chances).collect()
    };
    holm(&values).into_iter().enumerate().map(row).collect()
}

fn by_seed(one: &Group<'_>, other: &Group<'_>) -> Vec<f64> {
    let others: HashMap<u64, f64> = other
        .results
        .iter()
        .map(|(seed, result)| (*seed, result.value()))
        .collect();
    let pairs = one
        .results
        .iter()
        .filter_map(|(seed, result)| Some((result.value(), *others.get(seed)?)));
    pairs
        .map(|(one, other)| {
            if difference(one, other) == 0.0 {
                0.0
            } else {
                one - other
            }
        })
        .collect()
}

fn objective<'a>(rivals: &[&Group<'a>]) -> &'a str {
    let (_, result) = rivals[0].results[0];
    &result.objective
}

/// The mean ranks, the pairs over all problems, and the pairs on each.
pub(super) fn tables(questions: &[Vec<&Group<'_>>]) -> [Table; 3] {
    let (mut ranked, mut overall, mut each) = (Vec::new(), Vec::new(), Vec::new());
    for questions in gathered(
        questions.iter().filter(|rivals| rivals.len() > 1),
        |rivals| objective(rivals),
    ) {
        let objective = objective(questions[0]);
        for rivals in &questions {
            let methods: Vec<String> = rivals.iter().map(|group| group.method_name()).collect();
            each.extend(duels(
                [objective, &rivals[0].problem_name()],
                &methods,
                |one, other| by_seed(rivals[one], rivals[other]),
            ));
        }
        let groups = questions.iter().copied().flatten();
        let methods: Vec<String> = groups.map(|group| group.method_name()).unique().collect();
        let medians_of = |rivals: &&Vec<&Group<'_>>| -> Vec<Option<f64>> {
            let own: HashMap<String, f64> = rivals
                .iter()
                .map(|group| (group.method_name(), group.median()))
                .collect();
            methods
                .iter()
                .map(|method| own.get(method).copied())
                .collect()
        };
        let medians: Vec<Vec<Option<f64>>> = questions.iter().map(medians_of).collect();
        let differences = |one: usize, other: usize| {
            medians
                .iter()
                .filter_map(|own| Some(difference(own[one]?, own[other]?)))
                .collect()
        };
        overall.extend(
            duels([objective, "all"], &methods, differences)
                .into_iter()
                .filter(|_| questions.len() > 1),
        );

        // A rank means something only on a problem that every method has run.
        let whole: Vec<Vec<f64>> = medians
            .iter()
            .filter_map(|own| own.iter().copied().collect())
            .map(|own: Vec<f64>| ranks(&own))
            .collect();
        let means: Vec<f64> = (0..methods.len())
            .map(|method| whole.iter().map(|ranks| ranks[method]).sum::<f64>() / whole.len() as f64)
            .collect();
        for (method, &mean) in methods.iter().zip(&means).filter(|_| !whole.is_empty()) {
            let rank = Cell::figure(mean, |mean| grouped(mean, 2))
                .bold_if(means.iter().all(|&other| mean <= other));
            ranked.push(vec![
                Cell::text(objective),
                Cell::text(method),
                Cell::count(whole.len()),
                rank,
            ]);
        }
    }
    let header = vec![
        "objective",
        "problem",
        "method",
        "against",
        "wins",
        "ties",
        "losses",
        "p",
        "p Holm",
    ];
    [
        Table {
            name: "ranks",
            title: "Mean ranks of the medians",
            header: vec!["objective", "method", "problems", "mean rank"],
            rows: ranked,
        },
        Table {
            name: "overall",
            title: "Wilcoxon's test over the problems, by their medians",
            header: header.clone(),
            rows: overall,
        }
        .without(&["problem"]),
        Table {
            name: "pairs",
            title: "Wilcoxon's test on each problem, seed by seed",
            header,
            rows: each,
        },
    ]
}
