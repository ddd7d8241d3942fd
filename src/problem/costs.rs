//! The integer costs that search and scoring use.

use super::grid::Grid;
use super::instance::ensure_matrix_fits;
use super::lengths::Lengths;
use super::matrix::CostMatrix;
use crate::error::Result;

/// Above this a matrix takes too long to fill, and a grid that only comes close is used.
const MAX_FILLED_NODES: usize = 4096;

#[derive(Clone, Debug)]
pub(crate) enum Costs {
    Matrix(CostMatrix),
    Grid(Grid),
}

impl Costs {
    /// `size` counts the open end, if a route has one.
    pub fn new(lengths: &Lengths, size: usize) -> Result<Self> {
        match Grid::new(lengths) {
            Some(grid) if grid.is_faithful || size > MAX_FILLED_NODES => Ok(Self::Grid(grid)),
            _ => ensure_matrix_fits(size).map(|()| Self::Matrix(CostMatrix::new(lengths, size))),
        }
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
