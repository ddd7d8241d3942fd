//! Route lengths from coordinates, 8 arcs at a time. `portable::cost` explains the method.

use super::ADDS_PER_LANE;
use crate::problem::grid::Grid;
use std::arch::x86_64::*;

const LANES: usize = 8;

#[target_feature(enable = "avx2,fma")]
pub(super) fn plane_route(grid: &Grid, cities: &[u32], start: u32, end: u32) -> u64 {
    let mut carried = grid.plane[start as usize].map(|part| _mm256_set1_epi32(part));
    let mut costs_to = |nodes: &[u32; LANES]| {
        let points = points_of(&grid.plane, nodes);
        let rotated = points.map(|axis| _mm256_permutevar8x32_epi32(axis, _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6)));
        let [dx, dy] =
            [0, 1].map(|axis| _mm256_sub_epi32(points[axis], _mm256_blend_epi32::<1>(rotated[axis], carried[axis])));
        carried = rotated;
        costs(grid, dx, dy)
    };
    let add_up = |lanes: __m256i| bytemuck::cast::<_, [u32; LANES]>(lanes).into_iter().map(u64::from).sum::<u64>();
    let (whole, rest) = cities.as_chunks::<LANES>();
    let mut length = 0;
    for run in whole.chunks(ADDS_PER_LANE) {
        let mut sums = _mm256_setzero_si256();
        for nodes in run {
            sums = _mm256_add_epi32(sums, costs_to(nodes));
        }
        length += add_up(sums);
    }
    // The spare lanes repeat the end, and an arc from a node to itself is free.
    length + add_up(costs_to(&std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(end))))
}

/// The x and the y of each node. Plain loads beat AVX2's gather on most processors.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn points_of(plane: &[[i32; 2]], nodes: &[u32; LANES]) -> [__m256i; 2] {
    let (all, last) = (bytemuck::cast(*nodes), _mm256_set1_epi32(plane.len() as i32 - 1));
    let is_inside = _mm256_movemask_epi8(_mm256_cmpeq_epi32(_mm256_min_epu32(all, last), all)) == -1;
    assert!(is_inside && !plane.is_empty());
    // SAFETY: all eight indices were just checked, at the price of one check.
    let point = |lane: usize| bytemuck::cast(*unsafe { plane.get_unchecked(nodes[lane] as usize) });
    let load = |[a, b, c, d]: [usize; 4]| _mm256_castpd_ps(_mm256_setr_pd(point(a), point(b), point(c), point(d)));
    let (first, second) = (load([0, 1, 4, 5]), load([2, 3, 6, 7]));
    [_mm256_shuffle_ps::<0b10_00_10_00>(first, second), _mm256_shuffle_ps::<0b11_01_11_01>(first, second)]
        .map(|axis| _mm256_castps_si256(axis))
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn costs(grid: &Grid, dx: __m256i, dy: __m256i) -> __m256i {
    let (x, y) = (_mm256_cvtepi32_ps(dx), _mm256_cvtepi32_ps(dy));
    let guess = _mm256_cvttps_epi32(_mm256_sqrt_ps(_mm256_fmadd_ps(x, x, _mm256_mul_ps(y, y))));
    let squared = _mm256_add_epi32(_mm256_mullo_epi32(dx, dx), _mm256_mullo_epi32(dy, dy));
    let rest = _mm256_sub_epi32(squared, _mm256_mullo_epi32(guess, guess));
    let floor = -(grid.rounding.nudge as i32);
    let step = _mm256_add_epi32(_mm256_add_epi32(guess, guess), _mm256_set1_epi32(floor + 1));
    // A comparison that holds gives -1.
    let rises = _mm256_add_epi32(_mm256_cmpgt_epi32(rest, _mm256_set1_epi32(floor)), _mm256_cmpgt_epi32(rest, step));
    let biased = _mm256_add_epi32(_mm256_sub_epi32(guess, rises), _mm256_set1_epi32(grid.rounding.bias as i32));
    _mm256_srlv_epi32(biased, _mm256_set1_epi32(grid.rounding.shift as i32))
}
