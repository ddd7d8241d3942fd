//! Route lengths in plain Rust, shaped so that the compiler can vectorise them.

use crate::costs::grid::Grid;
use crate::costs::matrix::CostMatrix;

const BATCH: usize = 64;

pub(super) fn matrix_route(matrix: &CostMatrix, cities: &[u32], start: u32, end: u32) -> u64 {
    let cells = &matrix.cells[..];
    let size = matrix.size;
    let mut length = 0;
    let mut row = start as usize * size;
    for &city in cities {
        length += u64::from(cells[row + city as usize]);
        row = city as usize * size;
    }
    length + u64::from(cells[row + end as usize])
}

pub(super) fn plane_route(grid: &Grid, cities: &[u32], start: u32, end: u32) -> u64 {
    let mut length = 0;
    let mut here = grid.plane[start as usize];
    let mut dx = [0; BATCH];
    let mut dy = [0; BATCH];
    for batch in cities.chunks(BATCH) {
        for (place, &city) in batch.iter().enumerate() {
            let next = grid.plane[city as usize];
            dx[place] = next[0] - here[0];
            dy[place] = next[1] - here[1];
            here = next;
        }
        let costs = dx[..batch.len()]
            .iter()
            .zip(&dy)
            .map(|(&dx, &dy)| cost(grid, dx, dy));
        length += u64::from(costs.fold(0, u32::wrapping_add));
    }
    length + u64::from(grid.rounding.plane_cost(here, grid.plane[end as usize]))
}

/// The method of all the kernels. The `f32` root is within 1 of the true one, so the exact
/// remainder, which wrapping arithmetic gives, tells how far the guess must rise.
#[inline]
fn cost(grid: &Grid, dx: i32, dy: i32) -> u32 {
    // Adding 2^23 leaves the nearest whole number in the low bits, with no slow cast.
    const SHIFTER: f32 = (1 << 23) as f32;
    let nearest = ((dx as f32 * dx as f32 + dy as f32 * dy as f32).sqrt() + SHIFTER).to_bits()
        - SHIFTER.to_bits();
    let guess = (nearest as i32 - 1).max(0);
    let squared = dx
        .wrapping_mul(dx)
        .wrapping_add(dy.wrapping_mul(dy))
        .wrapping_add(grid.rounding.nudge as i32);
    let rest = squared.wrapping_sub(guess.wrapping_mul(guess));
    let root = guess
        + i32::from(rest > 0)
        + i32::from(rest > 2 * guess + 1)
        + i32::from(rest > 4 * guess + 4);
    (root as u32 + grid.rounding.bias) >> grid.rounding.shift
}
