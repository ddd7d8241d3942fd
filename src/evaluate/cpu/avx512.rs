//! Route lengths from coordinates, 16 arcs at a time. `portable::cost` explains the method.

use crate::costs::grid::Grid;
use std::arch::x86_64::*;

const LANES: usize = 16;
/// Grid costs are under 2^23, so a 32-bit lane can add this many before it must be emptied.
const ADDS_PER_LANE: usize = 256;

#[target_feature(enable = "avx512f")]
pub(super) fn plane_route(grid: &Grid, cities: &[u32], start: u32, end: u32) -> u64 {
    let mut last = grid.plane[start as usize].map(|part| _mm512_set1_epi32(part));
    let mut costs_to = |points: [__m512i; 2]| {
        let [dx, dy] = [0, 1].map(|axis| {
            _mm512_sub_epi32(
                points[axis],
                _mm512_alignr_epi32::<15>(points[axis], last[axis]),
            )
        });
        last = points;
        costs(grid, dx, dy)
    };
    let (whole, rest) = cities.as_chunks::<LANES>();
    let mut length = 0;
    for run in whole.chunks(ADDS_PER_LANE) {
        let mut sums = _mm512_setzero_si512();
        for nodes in run {
            sums = _mm512_add_epi32(sums, costs_to(points_of(grid, bytemuck::cast(*nodes))));
        }
        length += bytemuck::cast::<_, [u32; LANES]>(sums)
            .into_iter()
            .map(u64::from)
            .sum::<u64>();
    }
    // The spare lanes repeat the end, and an arc from a node to itself is free.
    // SAFETY: the mask covers exactly the elements of `rest`.
    let nodes = unsafe {
        _mm512_mask_loadu_epi32(
            _mm512_set1_epi32(end as i32),
            (1 << rest.len()) - 1,
            rest.as_ptr().cast(),
        )
    };
    length + _mm512_reduce_add_epi32(costs_to(points_of(grid, nodes))) as u64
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
    // SAFETY: each index was just limited to the table, which the caller has indexed, so it is not
    // empty.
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
