//! A flat map on which distances are close to the travel, for pricing many insertions at once.

use super::travel::Travel;
use crate::costs::Costs;
use crate::costs::grid::{Grid, Norm};
use crate::costs::neighbours::Neighbours;
use crate::problem::Problem;
use std::borrow::Cow;

/// The share by which the map may misstate the travel between neighbours, on average.
const TOLERANCE: f64 = 0.03;

#[derive(Clone, Copy, PartialEq)]
pub enum Fidelity {
    /// Distances are the travel, but for its rounding.
    Exact,
    /// They only come close, and the open end lies at NaN.
    Rough,
    /// There is no map.
    None,
}

pub struct Projection {
    pub fidelity: Fidelity,
    points: Vec<[f32; 2]>,
}

impl Projection {
    pub fn new(problem: &Problem, travel: &Travel, neighbours: &Neighbours) -> Self {
        let none = Self {
            fidelity: Fidelity::None,
            points: Vec::new(),
        };
        let grid = match &*problem.costs {
            Costs::Grid(grid) => Some(Cow::Borrowed(grid)),
            Costs::Matrix(_) => Grid::new(problem.lengths()).map(Cow::Owned),
        };
        let Some(grid) = grid.filter(|grid| grid.norm == Norm::Euclidean) else {
            return none;
        };
        let axes = if grid.nodes.iter().all(|node| node[2] == 0) {
            [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]
        } else {
            widest_plane(&grid)
        };
        let scale = problem.costs.scale() / grid.scale / f64::from(1 << grid.rounding.shift);
        let project = |&place: &u32| match grid.nodes.get(place as usize) {
            Some(node) => axes.map(|axis| (scale * dot(axis, vector(node))) as f32),
            None => [f32::NAN; 2],
        };
        let projection = Self {
            fidelity: if travel.is_planar() {
                Fidelity::Exact
            } else {
                Fidelity::Rough
            },
            points: travel.places().iter().map(project).collect(),
        };
        if travel.is_planar() || projection.is_close(problem, neighbours) {
            projection
        } else {
            none
        }
    }

    fn is_close(&self, problem: &Problem, neighbours: &Neighbours) -> bool {
        let cities = problem.cities().len() as u32;
        let miss = |city: u32| {
            neighbours.of(city).last().map_or(0.0, |other| {
                let [x, y] = self.point(city);
                let [other_x, other_y] = self.point(other.city);
                let distance = f64::from((x - other_x).hypot(y - other_y));
                ((distance + 1.0) / f64::from(other.cost + 1) - 1.0).abs()
            })
        };
        (0..cities).map(miss).sum::<f64>() <= TOLERANCE * f64::from(cities)
    }

    #[inline]
    pub fn point(&self, node: u32) -> [f32; 2] {
        self.points.get(node as usize).copied().unwrap_or_default()
    }
}

type Vector = [f64; 3];

fn vector(node: &[i32; 4]) -> Vector {
    [node[0].into(), node[1].into(), node[2].into()]
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// `a` less `times` times `b`.
fn less(a: Vector, times: f64, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| a[axis] - times * b[axis])
}

/// Unit vectors at a right angle, in the plane through three nodes that lie far apart.
fn widest_plane(grid: &Grid) -> [Vector; 2] {
    let longest = |offset: &dyn Fn(Vector) -> Vector| {
        let offsets = grid.nodes.iter().map(|node| offset(vector(node)));
        offsets
            .max_by(|&a, &b| dot(a, a).total_cmp(&dot(b, b)))
            .unwrap_or_default()
    };
    let unit = |v: Vector| v.map(|part| part / dot(v, v).sqrt().max(1.0));
    let first = vector(&grid.nodes[0]);
    let corner = less(first, -1.0, longest(&|point| less(point, 1.0, first)));
    let along = unit(longest(&|point| less(point, 1.0, corner)));
    let across = longest(&|point| {
        let offset = less(point, 1.0, corner);
        less(offset, dot(offset, along), along)
    });
    [along, unit(across)]
}
