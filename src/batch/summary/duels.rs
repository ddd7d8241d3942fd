//! Wilcoxon's test and the effect sizes for pairs of methods.

use super::statistics::{a12, difference, holm, least_p, quartiles, rank_biserial, wilcoxon};
use super::table::{Cell, Table};
use crate::error::counted;
use crate::report::numbers::grouped;
use itertools::{Itertools, chain};
use std::cmp::Ordering::{Equal, Greater, Less};

/// With more methods than this and no baseline, the pairs are too many to read.
const MOST_PAIRED: usize = 30;
const SIGNIFICANT: f64 = 0.05;
const HOW_TO_READ: &str = "A win is a lower value than the other method's. p Holm is corrected for the number of \
    comparisons, and is bold under 0.05. The difference is the median one, as a share of the two values' mean. \
    The rank-biserial r runs from -1, where the method always loses, to 1.";
const ABOUT_A12: &str =
    "A12 is the chance that a run of the method beats a run of the other, where a tie counts half.";

/// What a pair of values is of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Block {
    Seed,
    Problem,
}

pub(super) struct Duels<'a> {
    block: Block,
    baseline: Option<&'a str>,
    rows: Vec<Vec<Cell>>,
    /// Why some test says less than a reader would think.
    pub limits: Vec<String>,
}

fn chance(value: f64) -> Cell {
    Cell::figure(value, |value| match value < 1e-3 {
        true => format!("{value:.1e}"),
        false => format!("{value:.3}"),
    })
}

pub(super) fn bold_if_significant(value: f64) -> Cell {
    chance(value).bold_if(value < SIGNIFICANT)
}

impl<'a> Duels<'a> {
    pub fn new(block: Block, baseline: Option<&'a str>) -> Self {
        Self {
            block,
            baseline,
            rows: Vec::new(),
            limits: Vec::new(),
        }
    }

    /// One family of comparisons. Each block has a value for each method that has run it.
    pub fn add(&mut self, scope: [&str; 2], methods: &[String], blocks: &[Vec<Option<f64>>]) {
        let pairs: Vec<(usize, usize)> = match self.baseline {
            Some(name) => {
                let baseline = methods.iter().position(|method| method == name);
                let others = (0..methods.len()).filter(|&method| Some(method) != baseline);
                others
                    .filter_map(|method| Some((method, baseline?)))
                    .collect()
            }
            None if methods.len() > MOST_PAIRED => {
                return self.limits.push(format!(
                    "{} methods make too many pairs to list; name a baseline.",
                    methods.len()
                ));
            }
            None => (0..methods.len()).tuple_combinations().collect(),
        };
        let paired = |(one, other): (usize, usize)| {
            let values: (Vec<f64>, Vec<f64>) = blocks
                .iter()
                .filter_map(|block| block[one].zip(block[other]))
                .unzip();
            (!values.0.is_empty()).then_some(([one, other], values))
        };
        let samples = Vec::from_iter(pairs.into_iter().filter_map(paired));
        let differences = Vec::from_iter(
            samples
                .iter()
                .map(|(_, (ones, others))| self.differences(ones, others)),
        );
        let chances = Vec::from_iter(differences.iter().map(|own| wilcoxon(own)));
        for (index, corrected) in holm(&chances).into_iter().enumerate() {
            let ((pair, (ones, others)), differences) = (&samples[index], &differences[index]);
            let names = chain(scope, pair.map(|method| &methods[method][..])).map(Cell::text);
            let signs = || differences.iter().map(|own| own.partial_cmp(&0.0));
            let count = |sign| Cell::count(signs().filter(|&own| own == Some(sign)).count());
            let shares = ones
                .iter()
                .zip(others)
                .map(|(&one, &other)| difference(one, other));
            let [_, median, _] = quartiles(shares).unwrap_or_default();
            let figures = [
                chance(chances[index]),
                bold_if_significant(corrected),
                Cell::figure(100.0 * median, |percent| format!("{percent:+.2}")),
                Cell::figure(rank_biserial(differences), |size| format!("{size:+.2}")),
                Cell::figure(a12(ones, others), |size| grouped(size, 2)),
            ];
            self.rows
                .push(chain!(names, [Less, Equal, Greater].map(count), figures).collect());
        }
        if let Some(blocks) = differences.iter().map(Vec::len).max() {
            self.check_power(differences.len(), blocks);
        }
    }

    /// Problems differ in scale, so over them the differences are shares.
    fn differences(&self, ones: &[f64], others: &[f64]) -> Vec<f64> {
        let of = |(&one, &other): (&f64, &f64)| match difference(one, other) {
            share if share == 0.0 || self.block == Block::Problem => share,
            _ => one - other,
        };
        ones.iter().zip(others).map(of).collect()
    }

    fn check_power(&mut self, comparisons: usize, blocks: usize) {
        let least = |blocks: usize| (comparisons as f64 * least_p(blocks)).min(1.0);
        if least(blocks) < SIGNIFICANT {
            return;
        }
        let [one, many] = match self.block {
            Block::Seed => ["seed", "seeds"],
            Block::Problem => ["problem", "problems"],
        };
        let needed = (blocks..)
            .find(|&blocks| least(blocks) < SIGNIFICANT)
            .unwrap_or(blocks);
        let remedy = if self.baseline.is_none() && comparisons > 1 {
            ", or fewer with a baseline"
        } else {
            ""
        };
        let limit = format!(
            "With {} and {}, no p Holm can fall under 0.05: the least is {:.3}. That takes {needed} {many}{remedy}.",
            counted(comparisons, "comparison", "comparisons"),
            counted(blocks, one, many),
            least(blocks)
        );
        if !self.limits.contains(&limit) {
            self.limits.push(limit);
        }
    }

    pub fn table(&self) -> Table {
        let mut table = Table {
            name: "pairs",
            title: "Wilcoxon's test on each problem, seed by seed",
            header: vec![
                "objective",
                "problem",
                "method",
                "against",
                "wins",
                "ties",
                "losses",
                "p",
                "p Holm",
                "difference %",
                "rank-biserial r",
                "A12",
            ],
            rows: self.rows.clone(),
            notes: vec![HOW_TO_READ.to_owned()],
        };
        if self.block == Block::Seed {
            table.notes.push(ABOUT_A12.to_owned());
            return table;
        }
        Table {
            name: "overall",
            title: "Wilcoxon's test over the problems, by their medians",
            ..table.without(&["problem", "A12"])
        }
    }
}
