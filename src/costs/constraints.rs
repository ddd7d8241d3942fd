//! The constraints of a problem in whole numbers.
//!
//! Times are counted in ticks. Each figure is rounded to the safe side, so routes that keep the
//! rules here keep the user's. The scales are round numbers, so seconds and short decimals lose
//! nothing, and a window can be met on the dot.

use super::duration_segment::{DurationSegment, FOREVER};
use super::grid::Grid;
use super::matrix::{CostMatrix, FORBIDDEN, LINEAR_LIMIT};
use super::skills::{Skills, UNPINNED};
use super::{Costs, MAX_FILLED_NODES};
use crate::error::{Error, Result};
use crate::model::lengths::Lengths;
use crate::model::metric::{Metric, bounding_box};
use crate::model::profile::{EdgeWeights, ensure_matrix_fits};
use crate::model::{Measure, Model, Rounding};
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use std::sync::Arc;

/// All routes together, with their waiting, take fewer ticks than this.
const MOST_TICKS: f64 = (1u64 << 58) as f64;
const MOST_LOAD: f64 = (1u64 << 50) as f64;
/// Up to this many nodes even points get a matrix, which is exact where the grid comes close.
const FEW_NODES: usize = 2048;
/// Ticks for a unit of cost at the fastest speed, when no smaller number suits all speeds.
const FINEST_PACE: u32 = 1 << 16;
/// Keeps a figure that is whole but for its last bits from being rounded past itself.
const NUDGE: f64 = 1e-13;

/// The shader reads these two as they are.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct StopTerms {
    pub service: i64,
    pub earliest: i64,
    pub latest: i64,
    pub pin: u32,
    pub class: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct SalesmanTerms {
    pub max_length: i64,
    pub earliest: i64,
    pub latest: i64,
    /// His ticks for a unit of cost.
    pub pace: u32,
    /// Where his row of `able` begins.
    pub row: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraints {
    /// The fastest salesman's travel, with no service.
    pub travel: Arc<Costs>,
    /// Ticks in a unit of length.
    pub scale: f64,
    pub counts_duration: bool,
    pub is_timed: bool,
    pub has_skills: bool,
    /// For each node and the open end.
    pub stops: Vec<StopTerms>,
    pub salesmen: Vec<SalesmanTerms>,
    pub able: Vec<u32>,
    /// For each kind of load, what a unit of it is here.
    pub load_scales: Vec<f64>,
    /// Node by node and salesman by salesman, with each kind of load.
    pub demands: Vec<i64>,
    pub capacities: Vec<i64>,
}

impl StopTerms {
    #[inline(always)]
    pub fn stay(&self) -> DurationSegment {
        DurationSegment::stay(self.service, self.earliest, self.latest)
    }
}

impl SalesmanTerms {
    /// What stands for both his start and his end.
    #[inline(always)]
    pub fn shift(&self) -> DurationSegment {
        DurationSegment::stay(0, self.earliest, self.latest)
    }
}

fn up(value: f64, scale: f64) -> i64 {
    ((value * scale * (1.0 - NUDGE)).ceil() as i64).min(FOREVER)
}

fn down(value: f64, scale: f64) -> i64 {
    ((value * scale * (1.0 + NUDGE)) as i64).min(FOREVER)
}

/// The largest scale up to `room` that makes seconds and decimals whole, as far as any can.
fn round_scale(room: f64) -> f64 {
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
            && !matches!(
                lengths.profile.weights,
                EdgeWeights::Points(Metric::Haversine, _)
            );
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

fn safe_matrix(lengths: &Lengths, size: usize, scale: f64) -> CostMatrix {
    let mut cells = vec![0; size * size];
    cells
        .par_chunks_mut(size)
        .enumerate()
        .for_each(|(from, row)| {
            for (to, cell) in row.iter_mut().enumerate() {
                let cost = up(lengths.travel(from, to), scale);
                *cell = if cost <= LINEAR_LIMIT as i64 + 1 {
                    cost as u32
                } else {
                    FORBIDDEN
                };
            }
        });
    let is_symmetric = matches!(lengths.profile.weights, EdgeWeights::Points(..))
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
fn travel_and_pace(model: &Model, plain: &Costs) -> Result<(Costs, f64)> {
    let lengths = &Lengths {
        measure: Measure::Travel,
        ..(*model.lengths).clone()
    };
    let size = lengths.profile.nodes + 1;
    let longest = longest_arc(lengths, plain);
    let slowest = model
        .fleet
        .iter()
        .map(|salesman| salesman.speed_factor)
        .fold(1.0, f64::min);
    let stays = (0..size).map(|node| lengths.stay(node) + model.rules.window(node)[0]);
    let latest_start = model.fleet.iter().map(|salesman| salesman.shift[0]);
    let step = longest / slowest + stays.chain(latest_start).fold(0.0, f64::max);
    let room = MOST_TICKS / (step * (size + model.fleet.len()) as f64);
    let pace = f64::from(common_pace(model));
    let Some(grid) = safe_grid(lengths, size) else {
        ensure_matrix_fits(size)?;
        let scale = round_scale(
            (LINEAR_LIMIT / longest)
                .min(room / pace)
                .min(if step > 0.0 { f64::MAX } else { 1.0 }),
        );
        return Ok((Costs::Matrix(safe_matrix(lengths, size, scale)), pace));
    };
    let most = (room / grid.scale).min(f64::from(FINEST_PACE)).floor();
    if most < 1.0 {
        return Err(Error::input(
            "the windows or the service times dwarf the distances too far to compute with",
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

impl Constraints {
    pub fn new(model: &Model, plain: &Costs) -> Result<Self> {
        let rules = &model.rules;
        let (travel, pace) = travel_and_pace(model, plain)?;
        let scale = travel.scale() * pace;
        let skills = Skills::of(model)?;
        let window = |[earliest, latest]: [f64; 2]| {
            [
                up(earliest, scale),
                down(latest, scale).max(up(earliest, scale)),
            ]
        };
        let stops = skills
            .stops
            .iter()
            .enumerate()
            .map(|(node, &[pin, class])| {
                let [earliest, latest] = window(rules.window(node));
                StopTerms {
                    service: up(model.lengths.stay(node), scale),
                    earliest,
                    latest,
                    pin,
                    class,
                }
            });
        let salesmen = model
            .fleet
            .iter()
            .zip(&skills.rows)
            .map(|(salesman, &row)| {
                let [earliest, latest] = window(salesman.shift);
                SalesmanTerms {
                    max_length: down(salesman.max_length, scale),
                    earliest,
                    latest,
                    pace: up(pace, 1.0 / salesman.speed_factor) as u32,
                    row,
                }
            });
        let load_scales: Vec<f64> = rules
            .loads
            .iter()
            .map(|load| round_scale(MOST_LOAD / load.demands.iter().sum::<f64>()))
            .collect();
        let loads = || rules.loads.iter().zip(&load_scales);
        let demands = (0..skills.stops.len()).flat_map(|node| {
            loads().map(move |(load, &scale)| {
                up(load.demands.get(node).copied().unwrap_or(0.0), scale)
            })
        });
        let capacities = (0..model.fleet.len()).flat_map(|salesman| {
            model.fleet[salesman]
                .capacities
                .iter()
                .zip(&load_scales)
                .map(|(&capacity, &scale)| down(capacity, scale))
        });
        Ok(Self {
            travel: travel.into(),
            scale,
            counts_duration: model.lengths.measure == Measure::Duration,
            is_timed: rules.is_timed,
            has_skills: rules.has_skills(),
            stops: stops.collect(),
            salesmen: salesmen.collect(),
            demands: demands.collect(),
            capacities: capacities.collect(),
            able: skills.able,
            load_scales,
        })
    }

    /// The same for these salesmen alone, in ascending order.
    pub fn narrowed(&self, rows: &[usize]) -> Self {
        let mut narrowed = self.clone();
        narrowed.salesmen = rows.iter().map(|&row| self.salesmen[row]).collect();
        narrowed.capacities = rows
            .iter()
            .flat_map(|&row| self.capacities_of(row))
            .copied()
            .collect();
        for stop in narrowed
            .stops
            .iter_mut()
            .filter(|stop| stop.pin != UNPINNED)
        {
            stop.pin = rows
                .binary_search(&(stop.pin as usize))
                .unwrap_or(rows.len()) as u32;
        }
        narrowed
    }

    /// The same with no route above this length.
    pub fn capped(&self, cap: f64) -> Self {
        let mut capped = self.clone();
        capped.salesmen.iter_mut().for_each(|salesman| {
            salesman.max_length = salesman.max_length.min(down(cap, self.scale))
        });
        capped
    }

    /// The number of kinds of load.
    #[inline(always)]
    pub fn loads(&self) -> usize {
        self.load_scales.len()
    }

    #[inline(always)]
    pub fn demands_of(&self, node: u32) -> &[i64] {
        &self.demands[node as usize * self.loads()..][..self.loads()]
    }

    #[inline(always)]
    pub fn capacities_of(&self, salesman: usize) -> &[i64] {
        &self.capacities[salesman * self.loads()..][..self.loads()]
    }

    #[inline(always)]
    pub fn may_serve(&self, salesman: usize, stop: &StopTerms) -> bool {
        let bit = self.salesmen[salesman].row + stop.class;
        (stop.pin == UNPINNED || stop.pin as usize == salesman)
            && self.able[bit as usize / 32] >> (bit % 32) & 1 == 1
    }
}
