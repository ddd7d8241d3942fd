//! The integer form that searches and scoring use: costs on a grid or in a matrix, and neighbours.

pub(crate) mod bend;
pub(crate) mod grid;
pub(crate) mod kdtree;
pub(crate) mod matrix;
pub(crate) mod neighbours;
pub(crate) mod ticks;
pub(crate) mod tree;
mod witness;

use crate::error::Result;
use crate::model::profile::ensure_matrix_fits;
use crate::model::{Model, Solution};
use grid::Grid;
use matrix::{CostMatrix, LINEAR_LIMIT};

/// Above this a matrix takes too long to fill, and a grid that only comes close is used.
const MAX_FILLED_NODES: usize = 4096;
/// Where arcs cost less than this on average, their rounding can decide between routes.
const COARSE_ARC: f64 = 100.0;
/// A grid on which every city lies this near to a start is spent on the way between the depots.
const COARSE_REACH: u32 = 1 << 15;

#[derive(Clone, Debug)]
pub(crate) enum Costs {
    Matrix(CostMatrix),
    Grid(Grid),
}

impl Costs {
    pub fn new(model: &Model) -> Result<Self> {
        let lengths = &*model.lengths;
        let nodes = lengths.profile.nodes;
        let size = nodes + usize::from(model.terminals.as_flattened().contains(&(nodes as u32)));
        match Grid::new(lengths) {
            Some(grid)
                if size > MAX_FILLED_NODES || (grid.is_faithful && !is_coarse(&grid, model)) =>
            {
                Ok(Self::Grid(grid))
            }
            _ => ensure_matrix_fits(size).map(|()| Self::Matrix(CostMatrix::new(model, size))),
        }
    }

    /// Whether these routes lie where the integer costs no longer follow the lengths.
    pub fn blurs(&self, solution: &Solution) -> bool {
        let arcs = || {
            solution
                .routes()
                .iter()
                .flat_map(|route| route.stops().windows(2))
        };
        let is_too_fine = (f64::MIN_POSITIVE..COARSE_ARC * arcs().count() as f64)
            .contains(&(solution.total() * self.scale()));
        (is_too_fine && self.slack() > 0.0)
            || arcs().any(|arc| self.get(arc[0] as u32, arc[1] as u32) > LINEAR_LIMIT as u32)
    }

    #[inline]
    pub fn get(&self, from: u32, to: u32) -> u32 {
        match self {
            Self::Matrix(matrix) => matrix.cost(from as usize, to as usize),
            Self::Grid(grid) => grid.cost(from as usize, to as usize),
        }
    }

    pub fn is_symmetric(&self) -> bool {
        match self {
            Self::Matrix(matrix) => matrix.is_symmetric,
            Self::Grid(_) => true,
        }
    }

    /// Cost of one unit of length.
    pub fn scale(&self) -> f64 {
        match self {
            Self::Matrix(matrix) => matrix.scale,
            Self::Grid(grid) => grid.scale,
        }
    }

    /// The most by which an arc's cost can exceed its length times the scale.
    pub fn slack(&self) -> f64 {
        match self {
            Self::Matrix(matrix) => matrix.slack,
            Self::Grid(grid) => grid.slack,
        }
    }
}

fn is_coarse(grid: &Grid, model: &Model) -> bool {
    let is_near = |&city: &u32| {
        model
            .terminals
            .iter()
            .any(|ends| grid.cost(ends[0] as usize, city as usize) < COARSE_REACH)
    };
    grid.slack > 0.0
        && model
            .terminals
            .iter()
            .any(|ends| ends[0] != model.terminals[0][0])
        && model.cities.iter().all(is_near)
}
