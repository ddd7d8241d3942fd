//! The travel under constraints, and the scale of its whole numbers.
//!
//! Times are counted in ticks. Each figure is rounded to the safe side, so routes that keep the
//! rules here keep the user's. The scales are round numbers, so seconds and short decimals lose
//! nothing, and a window can be met on the dot.

use super::grid::Grid;
use super::matrix::{CostMatrix, FORBIDDEN, LINEAR_LIMIT};
use super::{Costs, MAX_FILLED_NODES};
use crate::error::{Result, invalid};
use crate::model::lengths::Lengths;
use crate::model::metric::{Metric, bounding_box};
use crate::model::profile::{EdgeWeights, Profile, ensure_matrix_fits};
use crate::model::rules::Vehicle;
use crate::model::{Measure, Model, Rounding};
use rayon::prelude::*;

/// Stands for no latest time, and for no limit.
pub(crate) const FOREVER: i64 = 1 << 61;
/// All routes together, with their waiting, take fewer ticks than this.
const MOST_TICKS: f64 = (1u64 << 58) as f64;
/// Up to this many nodes even points get a matrix, which is exact where the grid comes close.
const FEW_NODES: usize = 2048;
/// Ticks for a unit of cost at the fastest speed, when no smaller number suits all speeds.
const FINEST_PACE: u32 = 1 << 16;
/// Keeps a figure that is whole but for its last bits from being rounded past itself.
const NUDGE: f64 = 1e-13;

pub(crate) fn up(value: f64, scale: f64) -> i64 {
    ((value * scale * (1.0 - NUDGE)).ceil() as i64).min(FOREVER)
}

pub(crate) fn down(value: f64, scale: f64) -> i64 {
    ((value * scale * (1.0 + NUDGE)) as i64).min(FOREVER)
}

/// The largest scale up to `room` that makes seconds and decimals whole, as far as any can.
pub(crate) fn round_scale(room: f64) -> f64 {
    let room = room.min(1e300);
    match [3600.0, 600.0, 60.0, 10.0, 1.0]
        .into_iter()
        .find(|&scale| scale <= room)
    {
        Some(3600.0) => 3600.0 * 10f64.powi((room / 3600.0).log10() as i32),
        Some(scale) => scale,
        None => room.log2().floor().exp2(),
    }
}

/// The least number of ticks for a unit of cost that is whole at every speed.
fn common_pace(model: &Model) -> u32 {
    let mut factors: Vec<f64> = model
        .fleet
        .iter()
        .map(|salesman| salesman.speed_factor)
        .collect();
    factors.sort_by(f64::total_cmp);
    factors.dedup();
    let is_whole = |pace: u32| {
        factors
            .iter()
            .all(|factor| up(pace.into(), 1.0 / factor) == down(pace.into(), 1.0 / factor))
    };
    (1..FINEST_PACE)
        .find(|&pace| is_whole(pace))
        .unwrap_or(FINEST_PACE)
}

/// No arc that a good solution could use is longer.
fn longest_arc(lengths: &Lengths, plain: &Costs) -> f64 {
    let pace = lengths.profile.pace.unwrap_or(1.0);
    match &lengths.profile.weights {
        EdgeWeights::Points(metric, points) => {
            let (low, high) = bounding_box(points.iter().map(|&point| metric.embed(point)));
            let is_rounded = lengths.profile.rounding != Rounding::None
                || !(metric.heeds_rounding() || *metric == Metric::Haversine);
            pace * (2.0 * Metric::Manhattan.distance(low, high, Rounding::None)
                + f64::from(is_rounded))
        }
        EdgeWeights::Matrix(cells) => {
            let reach = LINEAR_LIMIT / plain.scale();
            let usable = cells
                .iter()
                .map(|cell| cell * pace)
                .filter(|&length| length <= reach);
            usable.fold(0.0, f64::max)
        }
    }
}

/// The same among the salesmen's own profiles.
fn longest_own_arc(model: &Model, plain: &Costs) -> f64 {
    let (common, reach) = (&model.lengths.profile, LINEAR_LIMIT / plain.scale());
    let arcs = itertools::iproduct!(model.profiles.iter(), 0..common.nodes, 0..common.nodes);
    let usable = arcs.filter(|&(_, from, to)| common.duration(from, to) <= reach);
    let durations = usable.map(|(own, from, to)| own.duration(from, to));
    durations.filter(|own| own.is_finite()).fold(0.0, f64::max)
}

/// The most that breaks, reloads, setups and later windows can add to one visit.
fn longest_delay(model: &Model) -> f64 {
    let of_tasks = model.rules.tasks.iter().map(|task| {
        let by_type = task.by_type.iter().map(|own| own.setup + own.service);
        task.release
            + task.windows.last().map_or(0.0, |last| last[0])
            + by_type.fold(task.setup, f64::max)
    });
    let of_duties = model.fleet.iter().map(|Vehicle { duty, .. }| {
        let breaks = duty
            .breaks
            .iter()
            .map(|own| own.duration + own.windows.last().map_or(0.0, |last| last[0]));
        let openings = duty.reloads.iter().map(|own| own.hours[0]);
        duty.reload_time + breaks.sum::<f64>() + openings.fold(0.0, f64::max)
    });
    of_tasks.fold(0.0, f64::max) + of_duties.fold(0.0, f64::max)
}

/// A grid on which no cost is under its length.
fn safe_grid(lengths: &Lengths, size: usize) -> Option<Grid> {
    let mut grid = Grid::new(lengths).filter(|grid| {
        size > if grid.is_faithful {
            FEW_NODES
        } else {
            MAX_FILLED_NODES
        }
    })?;
    if grid.slack > 0.0 {
        let rounding = if grid.is_faithful {
            0.0
        } else {
            grid.scale * lengths.profile.pace.unwrap_or(1.0)
        };
        let is_rounded = lengths.profile.rounding != Rounding::Dimacs
            && lengths.profile.metric() != Some(Metric::Haversine);
        let margin = 3.0
            + grid.bend.map_or(0.0, |bend| bend.error)
            + if is_rounded { rounding.min(1e9) } else { 0.0 };
        let half = (margin / 2.0).ceil();
        grid.nodes.iter_mut().for_each(|node| node[3] = half as i32);
        grid.plane.clear();
        grid.slack += 2.0 * half;
    }
    Some(grid)
}

/// The durations of a profile, with a row and a column for the open end.
pub(crate) fn safe_matrix(profile: &Profile, scale: f64) -> CostMatrix {
    let arc = |from, to| profile.duration(from, to);
    rounded_up(profile.nodes + 1, scale, profile.metric().is_some(), arc)
}

/// A figure for each arc, at the finest scale that keeps them all.
pub(crate) fn safe_table(nodes: usize, arc: impl Fn(usize, usize) -> f64 + Sync) -> CostMatrix {
    let cells = itertools::iproduct!(0..nodes, 0..nodes).map(|(from, to)| arc(from, to));
    let largest = cells.filter(|cell| cell.is_finite()).fold(1e-9, f64::max);
    rounded_up(nodes + 1, round_scale(LINEAR_LIMIT / largest), false, arc)
}

fn rounded_up(
    size: usize,
    scale: f64,
    is_symmetric: bool,
    arc: impl Fn(usize, usize) -> f64 + Sync,
) -> CostMatrix {
    let mut cells = vec![0; size * size];
    cells
        .par_chunks_mut(size)
        .enumerate()
        .for_each(|(from, row)| {
            for (to, cell) in row.iter_mut().enumerate() {
                let cost = up(arc(from, to), scale);
                *cell = if cost <= LINEAR_LIMIT as i64 + 1 {
                    cost as u32
                } else {
                    FORBIDDEN
                };
            }
        });
    let is_symmetric = is_symmetric
        || (0..size).all(|a| (0..a).all(|b| cells[a * size + b] == cells[b * size + a]));
    CostMatrix {
        cells,
        size,
        scale,
        slack: 1.0,
        is_symmetric,
    }
}

/// The travel, and the ticks for a unit of it at the fastest speed.
pub(crate) fn travel_and_pace(model: &Model, plain: &Costs) -> Result<(Costs, f64)> {
    let lengths = &Lengths {
        measure: Measure::Travel,
        ..(*model.lengths).clone()
    };
    let size = lengths.profile.nodes + 1;
    let longest = longest_arc(lengths, plain).max(longest_own_arc(model, plain));
    let slowest = model
        .fleet
        .iter()
        .map(|salesman| salesman.speed_factor)
        .fold(1.0, f64::min);
    let stays = (0..size).map(|node| lengths.stay(node) + model.rules.window(node)[0]);
    let latest_start = model.fleet.iter().map(|salesman| salesman.shift[0]);
    let step =
        longest / slowest + stays.chain(latest_start).fold(0.0, f64::max) + longest_delay(model);
    let room = MOST_TICKS / (step * (size + model.fleet.len()) as f64);
    let pace = f64::from(common_pace(model));
    let Some(grid) = safe_grid(lengths, size) else {
        ensure_matrix_fits(size)?;
        let scale = round_scale(
            (LINEAR_LIMIT / longest)
                .min(room / pace)
                .min(if step > 0.0 { f64::MAX } else { 1.0 }),
        );
        return Ok((Costs::Matrix(safe_matrix(&lengths.profile, scale)), pace));
    };
    let most = (room / grid.scale).min(f64::from(FINEST_PACE)).floor();
    if most < 1.0 {
        return Err(invalid!(
            "the windows or the service times dwarf the distances too far to compute with"
        )
        .with_help("are they in the same unit?"));
    }
    // Rounded distances have a coarse scale, which would not do for the other times.
    let finer = if grid.slack == 0.0 {
        round_scale(most / pace).max(1.0)
    } else {
        1.0
    };
    Ok((Costs::Grid(grid), (pace * finer).min(most)))
}
