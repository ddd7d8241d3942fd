//! The costs of arcs in plain Rust, shaped so that the compiler can vectorise them.

use crate::costs::grid::Grid;
use crate::costs::matrix::CostMatrix;
use crate::population::Gene;
use crate::simd::Prefetcher;

const BATCH: usize = 64;

/// A matrix is bound by its loads, which gathers do not speed up.
#[inline]
pub(super) fn matrix_arcs<G: Gene>(
    matrix: &CostMatrix,
    genes: &[G],
    arcs: &mut [u32],
    due: &mut Prefetcher,
) {
    const UNROLLED: usize = 8;
    let (cells, size) = (&matrix.cells[..], matrix.size);
    let mut upcoming = std::mem::take(due);
    let mut row = 0;
    let mut look_up = |genes: &[G], arcs: &mut [u32]| {
        for (gene, arc) in genes.iter().zip(arcs) {
            *arc = cells[row + gene.index()];
            row = gene.index() * size;
        }
    };
    let (whole, tail) = genes.as_chunks::<UNROLLED>();
    let (front, back) = arcs.split_at_mut(whole.len() * UNROLLED);
    for (genes, arcs) in whole.iter().zip(front.as_chunks_mut::<UNROLLED>().0) {
        upcoming.advance_by(size_of_val(genes));
        look_up(genes, arcs);
    }
    look_up(tail, back);
}

pub(super) fn plane_arcs<G: Gene>(grid: &Grid, genes: &[G], arcs: &mut [u32]) {
    let mut here = [0; 2];
    let mut dx = [0; BATCH];
    let mut dy = [0; BATCH];
    for (genes, arcs) in genes.chunks(BATCH).zip(arcs.chunks_mut(BATCH)) {
        for (place, gene) in genes.iter().enumerate() {
            let next = grid.plane[gene.index()];
            dx[place] = next[0] - here[0];
            dy[place] = next[1] - here[1];
            here = next;
        }
        for ((arc, &dx), &dy) in arcs.iter_mut().zip(&dx).zip(&dy) {
            *arc = rounded(grid, root([dx, dy], grid.rounding.nudge));
        }
    }
}

/// For the Euclidean norm with heights, service times or the globe's bend.
pub(super) fn space_arcs<G: Gene>(grid: &Grid, genes: &[G], arcs: &mut [u32]) {
    let bend = grid.bend.unwrap_or_default();
    let mut here = [0; 4];
    let mut steps = [[0; BATCH]; 4];
    for (genes, arcs) in genes.chunks(BATCH).zip(arcs.chunks_mut(BATCH)) {
        for (place, gene) in genes.iter().enumerate() {
            let next = grid.nodes[gene.index()];
            (0..3).for_each(|axis| steps[axis][place] = next[axis] - here[axis]);
            steps[3][place] = next[3] + here[3];
            here = next;
        }
        for (place, arc) in arcs.iter_mut().enumerate() {
            let chord = root([steps[0][place], steps[1][place], steps[2][place]], 0);
            *arc = bend.arc_over(chord).wrapping_add(steps[3][place] as u32);
        }
    }
}

#[inline]
fn rounded(grid: &Grid, root: u32) -> u32 {
    (root + grid.rounding.bias) >> grid.rounding.shift
}

/// The method of all the kernels. The `f32` root is close to the true one, so the exact
/// remainder, which wrapping arithmetic gives, tells how far the guess must rise.
#[inline]
fn root<const AXES: usize>(steps: [i32; AXES], nudge: u32) -> u32 {
    // Adding 2^23 leaves the nearest whole number in the low bits, with no slow cast.
    const SHIFTER: f32 = (1 << 23) as f32;
    let rough: f32 = steps.iter().map(|&step| step as f32 * step as f32).sum();
    let nearest = (rough.sqrt() + SHIFTER).to_bits() - SHIFTER.to_bits();
    let guess = (nearest as i32 - 1).max(0);
    let squared = steps.iter().fold(nudge as i32, |sum, &step| {
        sum.wrapping_add(step.wrapping_mul(step))
    });
    let rest = squared.wrapping_sub(guess.wrapping_mul(guess));
    let rises =
        i32::from(rest > 0) + i32::from(rest > 2 * guess + 1) + i32::from(rest > 4 * guess + 4);
    (guess + rises) as u32
}
