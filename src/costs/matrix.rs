//! The matrix of integer costs, and the choice of its scale.

use super::tree::spanning_tree;
use super::witness;
use crate::model::lengths::Lengths;
use crate::model::metric::{Metric, bounding_box};
use crate::model::profile::EdgeWeights;
use crate::model::{Model, Rounding};
use rayon::prelude::*;

/// The cost of a forbidden arc: more than any route without one.
pub(crate) const FORBIDDEN: u32 = u32::MAX;
/// Costs are proportional to lengths up to here, and grow with the logarithm beyond.
pub(super) const LINEAR_LIMIT: f64 = (1u64 << 31) as f64;

#[derive(Clone, Debug)]
pub(crate) struct CostMatrix {
    pub cells: Vec<u32>,
    /// The number of rows, the open end included.
    pub size: usize,
    pub scale: f64,
    /// The most by which a cost can exceed its length times the scale.
    pub slack: f64,
    pub is_symmetric: bool,
}

impl CostMatrix {
    /// `size` counts the open end, if a route has one.
    pub fn new(model: &Model, size: usize) -> Self {
        let lengths = &*model.lengths;
        let from_points = lengths.profile.metric().is_some() && lengths.priorities.is_none();
        // With one start, some route spans most of the points, and no arc is much longer.
        let has_one_start = model
            .terminals
            .iter()
            .all(|ends| ends[0] == model.terminals[0][0]);
        let (scale, slack) = if from_points && has_one_start {
            scale_for_points(lengths)
        } else {
            scale_for_matrix(model, size)
        };
        let mut cells = vec![0; size * size];
        cells
            .par_chunks_mut(size)
            .enumerate()
            .for_each(|(from, row)| {
                let known = if from_points { from } else { size };
                for (to, cell) in row[..known].iter_mut().enumerate() {
                    *cell = quantise(lengths.arc(from, to), scale);
                }
            });
        let mut is_symmetric = true;
        for_each_pair_by_tiles(size, |row, column| match from_points {
            true => cells[column * size + row] = cells[row * size + column],
            false => is_symmetric &= cells[column * size + row] == cells[row * size + column],
        });
        Self {
            cells,
            size,
            scale,
            slack,
            is_symmetric,
        }
    }

    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> u32 {
        self.cells[from * self.size + to]
    }
}

/// Visits the cells under the diagonal in an order that keeps their mirror images in the cache.
fn for_each_pair_by_tiles(size: usize, mut visit: impl FnMut(usize, usize)) {
    const TILE: usize = 32;
    for top in (0..size).step_by(TILE) {
        for column in 0..size.min(top + TILE) {
            (top.max(column + 1)..size.min(top + TILE)).for_each(|row| visit(row, column));
        }
    }
}

fn quantise(length: f64, scale: f64) -> u32 {
    let cost = length * scale;
    match length {
        f64::INFINITY => FORBIDDEN,
        _ if cost <= LINEAR_LIMIT => (cost + 0.5) as u32,
        _ => (LINEAR_LIMIT + ((cost / LINEAR_LIMIT).ln() * 1e6).min(1e9)) as u32,
    }
}

fn scale_for_points(lengths: &Lengths) -> (f64, f64) {
    let EdgeWeights::Points(metric, points) = &lengths.profile.weights else {
        return (1.0, 0.0);
    };
    let (low, high) = bounding_box(points.iter().map(|&point| metric.embed(point)));
    let is_rounded = lengths.profile.has_whole_weights();
    // Twice the box covers an arc over its chord, and 1 covers the rounding.
    let widest = 2.0 * Metric::Manhattan.distance(low, high, Rounding::None)
        + f64::from(u8::from(is_rounded));
    let most_service = (0..points.len())
        .map(|node| lengths.service(node))
        .fold(0.0, f64::max);
    let is_whole = is_rounded && lengths.profile.pace.is_none() && most_service == 0.0;
    fit(
        widest * lengths.profile.pace.unwrap_or(1.0) + most_service,
        is_whole,
        LINEAR_LIMIT,
    )
}

fn scale_for_matrix(model: &Model, size: usize) -> (f64, f64) {
    let lengths = &*model.lengths;
    let all = ArcStatistics::of(lengths, size, f64::MAX);
    // With arcs to avoid, a whole route must cost less than one of them.
    let cramped = LINEAR_LIMIT / size as f64;
    let top = if all.has_longer {
        cramped
    } else {
        LINEAR_LIMIT
    };
    if all.is_whole && all.longest <= top {
        return (1.0, 0.0);
    }
    let nodes = lengths.profile.nodes;
    // No route need go from one depot to another.
    let mut is_depot = vec![true; nodes];
    model
        .cities
        .iter()
        .for_each(|&city| is_depot[city as usize] = false);
    let tree = spanning_tree(nodes, |a, b| {
        if is_depot[a] && is_depot[b] {
            0.0
        } else {
            lengths.arc(a, b).min(lengths.arc(b, a))
        }
    });
    let bottleneck = tree
        .into_iter()
        .filter(|edge| edge.is_finite())
        .fold(0.0, f64::max)
        .max(all.shortest_positive);
    let reach = |longest_arc: f64| (longest_arc * 4.0 * nodes.max(256) as f64).min(f64::MAX);
    if all.longest <= reach(bottleneck) {
        return fit(all.longest, all.is_whole, top);
    }
    // Some arcs dwarf those that connect everything. One value that recurs among them stands for
    // "no road". Whether the others are needed, only a solution can tell.
    let impassable = if all.longest_count > 2 {
        all.longest
    } else {
        f64::INFINITY
    };
    let witness = witness::find(model, impassable, 16.0 * bottleneck);
    if witness.impassable_arcs > 0 {
        let roads = ArcStatistics::of(lengths, size, reach(witness.longest_arc.max(bottleneck)));
        return fit(
            roads.longest,
            roads.is_whole,
            if roads.has_longer {
                cramped
            } else {
                LINEAR_LIMIT
            },
        );
    }
    // No arc beyond the witness's total is in a best solution, and each costs more than it.
    let beyond_use = (2.0 * witness.total).min(f64::MAX);
    let roads = ArcStatistics::of(lengths, size, reach(bottleneck).max(beyond_use));
    fit(roads.longest.max(beyond_use), roads.is_whole, LINEAR_LIMIT)
}

/// The scale and the slack that bring `longest` to at most `top`.
fn fit(longest: f64, is_whole: bool, top: f64) -> (f64, f64) {
    if (is_whole && longest <= top) || longest == 0.0 {
        return (1.0, 0.0);
    }
    (
        2f64.powi((top / longest).log2().floor().min(1000.0) as i32),
        0.5,
    )
}

/// What the arcs up to some length are like.
#[derive(Clone, Copy)]
struct ArcStatistics {
    longest: f64,
    longest_count: usize,
    shortest_positive: f64,
    is_whole: bool,
    has_longer: bool,
}

impl ArcStatistics {
    const EMPTY: Self = Self {
        longest: 0.0,
        longest_count: 0,
        shortest_positive: f64::MAX,
        is_whole: true,
        has_longer: false,
    };

    fn of(lengths: &Lengths, size: usize, limit: f64) -> Self {
        let of_arc = |length: f64| match length <= limit {
            true => Self {
                longest: length,
                longest_count: 1,
                shortest_positive: if length > 0.0 { length } else { f64::MAX },
                is_whole: length == length as u64 as f64,
                has_longer: false,
            },
            false => Self {
                has_longer: true,
                ..Self::EMPTY
            },
        };
        let of_row = |from| {
            (0..size)
                .map(|to| of_arc(lengths.arc(from, to)))
                .fold(Self::EMPTY, Self::merge)
        };
        (0..size)
            .into_par_iter()
            .map(of_row)
            .reduce(|| Self::EMPTY, Self::merge)
    }

    fn merge(self, other: Self) -> Self {
        let longest = self.longest.max(other.longest);
        let count = |survey: Self| {
            if survey.longest == longest {
                survey.longest_count
            } else {
                0
            }
        };
        Self {
            longest,
            longest_count: count(self) + count(other),
            shortest_positive: self.shortest_positive.min(other.shortest_positive),
            is_whole: self.is_whole && other.is_whole,
            has_longer: self.has_longer || other.has_longer,
        }
    }
}
