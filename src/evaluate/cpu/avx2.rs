//! Route lengths from coordinates, 8 arcs at a time. `portable::cost` explains the method.

use crate::costs::grid::Grid;
use bytemuck::cast;
use std::arch::x86_64::*;

const LANES: usize = 8;
const BATCH: usize = 256;

/// The points of a batch, after the last one of the batch before, and padding for a vector.
pub(super) type Points = [[i32; 2]; 1 + BATCH + LANES];
pub(super) const NO_POINTS: Points = [[0; 2]; _];

/// Plain loads in a loop of their own beat AVX2's gather, and leave the vector units to the roots.
#[target_feature(enable = "avx2,fma")]
pub(super) fn plane_route(
    grid: &Grid,
    cities: &[u32],
    [start, end]: [u32; 2],
    points: &mut Points,
) -> u64 {
    let plane = &grid.plane[..];
    let mut rest = cities;
    let mut length = 0;
    points[0] = plane[start as usize];
    loop {
        let batch;
        (batch, rest) = rest.split_at(rest.len().min(BATCH));
        let (whole, tail) = batch.as_chunks::<LANES>();
        for (slots, nodes) in points[1..].as_chunks_mut::<LANES>().0.iter_mut().zip(whole) {
            (0..LANES).for_each(|lane| slots[lane] = plane[nodes[lane] as usize]);
        }
        let mut arcs = whole.len() * LANES;
        if rest.is_empty() {
            // The spare lanes repeat the end, and an arc from a node to itself is free.
            points[1 + arcs..][..LANES].fill(plane[end as usize]);
            points[1 + arcs..]
                .iter_mut()
                .zip(tail)
                .for_each(|(slot, &node)| *slot = plane[node as usize]);
            arcs += LANES;
        }
        let mut sums = _mm256_setzero_si256();
        let mut ahead = batch.as_ptr().wrapping_add(2 * BATCH);
        for (from, to) in points[..arcs]
            .as_chunks::<LANES>()
            .0
            .iter()
            .zip(points[1..].as_chunks::<LANES>().0)
        {
            // The next genes arrive while the roots are taken. A hint past the buffer's end is
            // harmless.
            _mm_prefetch::<_MM_HINT_T0>(ahead.cast());
            ahead = ahead.wrapping_add(LANES);
            let [from, to]: [[__m256i; 2]; 2] = [cast(*from), cast(*to)];
            let low = cast(_mm256_sub_epi32(to[0], from[0]));
            let high = cast(_mm256_sub_epi32(to[1], from[1]));
            let dx = _mm256_shuffle_ps::<0b10_00_10_00>(low, high);
            let dy = _mm256_shuffle_ps::<0b11_01_11_01>(low, high);
            sums = _mm256_add_epi32(sums, costs(grid, cast(dx), cast(dy)));
        }
        length += cast::<_, [u32; LANES]>(sums)
            .into_iter()
            .map(u64::from)
            .sum::<u64>();
        if rest.is_empty() {
            return length;
        }
        points[0] = points[BATCH];
    }
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn costs(grid: &Grid, dx: __m256i, dy: __m256i) -> __m256i {
    let x = _mm256_cvtepi32_ps(dx);
    let y = _mm256_cvtepi32_ps(dy);
    let guess = _mm256_cvttps_epi32(_mm256_sqrt_ps(_mm256_fmadd_ps(x, x, _mm256_mul_ps(y, y))));
    let squared = _mm256_add_epi32(_mm256_mullo_epi32(dx, dx), _mm256_mullo_epi32(dy, dy));
    let rest = _mm256_sub_epi32(squared, _mm256_mullo_epi32(guess, guess));
    let floor = -(grid.rounding.nudge as i32);
    let step = _mm256_add_epi32(_mm256_add_epi32(guess, guess), _mm256_set1_epi32(floor + 1));
    // A comparison that holds gives -1.
    let rises = _mm256_add_epi32(
        _mm256_cmpgt_epi32(rest, _mm256_set1_epi32(floor)),
        _mm256_cmpgt_epi32(rest, step),
    );
    if grid.rounding.shift == 0 {
        return _mm256_sub_epi32(guess, rises);
    }
    let biased = _mm256_add_epi32(
        _mm256_sub_epi32(guess, rises),
        _mm256_set1_epi32(grid.rounding.bias as i32),
    );
    _mm256_srlv_epi32(biased, _mm256_set1_epi32(grid.rounding.shift as i32))
}
