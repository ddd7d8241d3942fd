//! The costs of arcs in the plane, 16 at a time. `portable::root` explains the method.

use crate::costs::grid::Grid;
use crate::population::{Gene, convert};
use std::arch::x86_64::*;

const LANES: usize = 16;

#[target_feature(enable = "avx512f")]
pub(super) fn plane_arcs<G: Gene>(grid: &Grid, genes: &[G], arcs: &mut [u32]) {
    assert!(!grid.plane.is_empty());
    let mut last = [_mm512_setzero_si512(); 2];
    let mut costs_into = |genes: &[G], arcs: &mut [u32; LANES]| {
        let mut nodes = [0u32; LANES];
        convert(genes, &mut nodes);
        let [x, y] = points_of(grid, bytemuck::cast(nodes));
        let dx = _mm512_sub_epi32(x, _mm512_alignr_epi32::<15>(x, last[0]));
        let dy = _mm512_sub_epi32(y, _mm512_alignr_epi32::<15>(y, last[1]));
        last = [x, y];
        *arcs = bytemuck::cast(costs(grid, dx, dy));
    };
    let (whole, tail) = genes.as_chunks::<LANES>();
    let (front, back) = arcs.as_chunks_mut::<LANES>().0.split_at_mut(whole.len());
    whole
        .iter()
        .zip(front)
        .for_each(|(genes, arcs)| costs_into(genes, arcs));
    back.iter_mut()
        .take(1)
        .for_each(|arcs| costs_into(tail, arcs));
}

/// The x and the y of each node.
#[inline]
#[target_feature(enable = "avx512f")]
fn points_of(grid: &Grid, nodes: __m512i) -> [__m512i; 2] {
    let nodes = _mm512_min_epu32(nodes, _mm512_set1_epi32(grid.plane.len() as i32 - 1));
    let halves = [
        _mm512_castsi512_si256(nodes),
        _mm512_extracti64x4_epi64::<1>(nodes),
    ];
    // SAFETY: each index was just limited to the table, which the caller found not empty.
    let [low, high] =
        halves.map(|half| unsafe { _mm512_i32gather_epi64::<8>(half, grid.plane.as_ptr().cast()) });
    let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    [even, _mm512_add_epi32(even, _mm512_set1_epi32(1))]
        .map(|order| _mm512_permutex2var_epi32(low, order, high))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn costs(grid: &Grid, dx: __m512i, dy: __m512i) -> __m512i {
    let x = _mm512_cvtepi32_ps(dx);
    let y = _mm512_cvtepi32_ps(dy);
    let one = _mm512_set1_epi32(1);
    let guess = _mm512_cvttps_epi32(_mm512_sqrt_ps(_mm512_fmadd_ps(x, x, _mm512_mul_ps(y, y))));
    let squared = _mm512_add_epi32(_mm512_mullo_epi32(dx, dx), _mm512_mullo_epi32(dy, dy));
    let rest = _mm512_sub_epi32(squared, _mm512_mullo_epi32(guess, guess));
    let floor = _mm512_set1_epi32(-(grid.rounding.nudge as i32));
    let step = _mm512_add_epi32(_mm512_add_epi32(guess, guess), _mm512_add_epi32(floor, one));
    let root = _mm512_mask_add_epi32(guess, _mm512_cmpgt_epi32_mask(rest, floor), guess, one);
    let root = _mm512_mask_add_epi32(root, _mm512_cmpgt_epi32_mask(rest, step), root, one);
    if grid.rounding.shift == 0 {
        return root;
    }
    let biased = _mm512_add_epi32(root, _mm512_set1_epi32(grid.rounding.bias as i32));
    _mm512_srlv_epi32(biased, _mm512_set1_epi32(grid.rounding.shift as i32))
}
