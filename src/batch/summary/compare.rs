//! Holds methods against each other: on each problem seed by seed, and over the problems by their
//! medians.

use super::duels::{Block, Duels, bold_if_significant};
use super::groups::{Group, gathered};
use super::statistics::{friedman, ranks};
use super::table::{Cell, Table};
use crate::report::numbers::grouped;
use itertools::Itertools;
use std::collections::{BTreeMap, HashMap};

const ABOUT_RANKS: &str = "On each problem that all methods have run, the lowest median has the rank 1. \
    The lowest mean rank is bold.";
const ABOUT_FRIEDMAN: &str = "It asks whether three or more methods differ at all. A block is a seed, or over all \
    problems a problem, that every method has run. p is bold under 0.05. It comes from the chi-squared curve, and is \
    rough with fewer than about ten blocks.";

pub(super) struct Comparison {
    pub ranks: Table,
    pub friedman: Table,
    pub overall: Table,
    pub pairs: Table,
    /// Why some test says less than a reader would think.
    pub limits: Vec<String>,
}

fn objective<'a>(rivals: &[&Group<'a>]) -> &'a str {
    let (_, result) = rivals[0].results[0];
    &result.objective
}

/// For each seed, the value of each group that has run it.
fn by_seed(rivals: &[&Group<'_>]) -> Vec<Vec<Option<f64>>> {
    let mut blocks = BTreeMap::new();
    for (index, group) in rivals.iter().enumerate() {
        for (seed, result) in &group.results {
            blocks
                .entry(seed)
                .or_insert_with(|| vec![None; rivals.len()])[index] = Some(result.value());
        }
    }
    blocks.into_values().collect()
}

fn medians(rivals: &[&Group<'_>], methods: &[String]) -> Vec<Option<f64>> {
    let own: HashMap<&String, f64> = rivals
        .iter()
        .map(|group| (&group.method_name, group.median()))
        .collect();
    methods
        .iter()
        .map(|method| own.get(method).copied())
        .collect()
}

/// A rank means something only in a block that every method has run.
fn whole(blocks: &[Vec<Option<f64>>]) -> Vec<Vec<f64>> {
    blocks
        .iter()
        .filter_map(|block| block.iter().copied().collect())
        .collect()
}

fn friedman_row(scope: [&str; 2], blocks: &[Vec<f64>]) -> Option<Vec<Cell>> {
    let methods = blocks.get(1).map(Vec::len).filter(|&methods| methods > 2)?;
    let [statistic, chance] = friedman(blocks);
    let mut row = Vec::from(scope.map(Cell::text));
    row.extend([methods, blocks.len()].map(Cell::count));
    row.extend([
        Cell::figure(statistic, |own| grouped(own, 2)),
        bold_if_significant(chance),
    ]);
    Some(row)
}

fn rank_rows(objective: &str, methods: &[String], blocks: &[Vec<f64>]) -> Vec<Vec<Cell>> {
    let ranked = Vec::from_iter(blocks.iter().map(|block| ranks(block)));
    let mean =
        |method: usize| ranked.iter().map(|ranks| ranks[method]).sum::<f64>() / blocks.len() as f64;
    let means = Vec::from_iter((0..methods.len()).map(mean));
    let row = |(method, &mean): (&String, &f64)| {
        let is_lowest = means.iter().all(|&other| mean <= other);
        let rank = Cell::figure(mean, |mean| grouped(mean, 2)).bold_if(is_lowest);
        vec![
            Cell::text(objective),
            Cell::text(method),
            Cell::count(blocks.len()),
            rank,
        ]
    };
    methods
        .iter()
        .zip(&means)
        .filter(|_| !blocks.is_empty())
        .map(row)
        .collect()
}

pub(super) fn compare(questions: &[Vec<&Group<'_>>], baseline: Option<&str>) -> Comparison {
    let (mut ranked, mut tested) = (Vec::new(), Vec::new());
    let [mut overall, mut each] =
        [Block::Problem, Block::Seed].map(|block| Duels::new(block, baseline));
    let contested = questions.iter().filter(|rivals| rivals.len() > 1);
    for questions in gathered(contested, |rivals| objective(rivals)) {
        let objective = objective(questions[0]);
        let names = questions
            .iter()
            .copied()
            .flatten()
            .map(|group| group.method_name.clone());
        let methods = names.unique().collect_vec();
        let blocks = Vec::from_iter(questions.iter().map(|rivals| medians(rivals, &methods)));
        if blocks.len() > 1 {
            overall.add([objective, "all"], &methods, &blocks);
        }
        ranked.extend(rank_rows(objective, &methods, &whole(&blocks)));
        tested.extend(friedman_row([objective, "all"], &whole(&blocks)));
        for rivals in questions {
            let methods = Vec::from_iter(rivals.iter().map(|group| group.method_name.clone()));
            let (scope, blocks) = ([objective, &rivals[0].problem_name()], by_seed(rivals));
            each.add(scope, &methods, &blocks);
            tested.extend(friedman_row(scope, &whole(&blocks)));
        }
    }
    Comparison {
        ranks: Table {
            name: "ranks",
            title: "Mean ranks of the medians",
            header: vec!["objective", "method", "problems", "mean rank"],
            rows: ranked,
            notes: vec![ABOUT_RANKS.to_owned()],
        },
        friedman: Table {
            name: "friedman",
            title: "Friedman's test",
            header: vec![
                "objective",
                "problem",
                "methods",
                "blocks",
                "chi squared",
                "p",
            ],
            rows: tested,
            notes: vec![ABOUT_FRIEDMAN.to_owned()],
        },
        overall: overall.table(),
        pairs: each.table(),
        limits: overall
            .limits
            .into_iter()
            .chain(each.limits)
            .unique()
            .collect(),
    }
}
