//! The costs of arcs from coordinates, 8 at a time. `portable::root` explains the method.
//!
//! Plain loads beat AVX2's gather, and leave the vector units to the roots.

use crate::costs::bend::Bend;
use crate::costs::grid::{Grid, Norm};
use crate::population::Gene;
use crate::simd::prefetch;
use bytemuck::cast;
use std::arch::x86_64::*;

const LANES: usize = 8;
/// How far ahead the genes are asked for, so that they arrive while the roots are taken.
const AHEAD_BYTES: usize = 1 << 13;

/// Compiles the work, where it is inlined, with these instructions.
#[target_feature(enable = "avx2,fma")]
pub(super) fn compiled<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Writes the cost of the arc into each gene, and with `MARKS` sets each gene's entry of `visited`.
///
/// # Safety
/// The processor has AVX2 and FMA. Every gene is a node of the grid, and with `MARKS` an index
/// of `visited`.
#[target_feature(enable = "avx2,fma")]
pub(super) unsafe fn arcs<G: Gene, const MARKS: bool>(
    grid: &Grid,
    genes: &[G],
    arcs: &mut [u32],
    visited: &mut [bool],
) {
    let mut visit = |gene: G| {
        if MARKS {
            // SAFETY: the caller has checked the genes. A check of each costs a fifth more.
            unsafe { *visited.get_unchecked_mut(gene.index()) = true };
        }
        gene.index()
    };
    if !grid.plane.is_empty() {
        let plane = &grid.plane[..];
        // SAFETY: as above. The plane has an entry for each node, if it has any.
        let point = |gene: G| unsafe { *plane.get_unchecked(visit(gene)) };
        let rounding = grid.rounding;
        let bias = _mm256_set1_epi32(rounding.bias as i32);
        let shift = _mm256_set1_epi32(rounding.shift as i32);
        return match rounding.shift {
            0 => in_plane(genes, arcs, point, |steps| root(steps, 0)),
            _ => in_plane(genes, arcs, point, |steps| {
                _mm256_srlv_epi32(
                    _mm256_add_epi32(root(steps, rounding.nudge as i32), bias),
                    shift,
                )
            }),
        };
    }
    let nodes = &grid.nodes[..];
    // SAFETY: as above.
    let node = |gene: G| unsafe { *nodes.get_unchecked(visit(gene)) };
    let sizes = |steps: [__m256i; 3]| steps.map(|step| _mm256_abs_epi32(step));
    match (grid.norm, grid.bend) {
        (Norm::Euclidean, None) => in_space(genes, arcs, node, |steps| root(steps, 0)),
        (Norm::Euclidean, Some(bend)) => {
            in_space(genes, arcs, node, |steps| arc_over(bend, root(steps, 0)))
        }
        (Norm::Manhattan, _) => in_space(genes, arcs, node, |steps| {
            let [x, y, z] = sizes(steps);
            _mm256_add_epi32(_mm256_add_epi32(x, y), z)
        }),
        (Norm::Maximum, _) => in_space(genes, arcs, node, |steps| {
            let [x, y, z] = sizes(steps);
            _mm256_max_epi32(_mm256_max_epi32(x, y), z)
        }),
    }
}

/// The spare lanes of the last vector repeat the first gene.
#[inline(always)]
fn by_vectors<G: Gene>(
    genes: &[G],
    arcs: &mut [u32],
    mut costs: impl FnMut(&[G; LANES]) -> __m256i,
) {
    let (whole, tail) = genes.as_chunks::<LANES>();
    let mut last = [[genes[0]; LANES]];
    last[0][..tail.len()].copy_from_slice(tail);
    let (front, back) = arcs.as_chunks_mut::<LANES>().0.split_at_mut(whole.len());
    for (genes, arcs) in [(whole, front), (&last[..], back)] {
        for (genes, arcs) in genes.iter().zip(arcs) {
            prefetch(genes.as_ptr().wrapping_byte_add(AHEAD_BYTES));
            *arcs = cast(costs(genes));
        }
    }
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn in_plane<G: Gene>(
    genes: &[G],
    arcs: &mut [u32],
    mut point: impl FnMut(G) -> [i32; 2],
    cost: impl Fn([__m256i; 2]) -> __m256i,
) {
    let mut last = [_mm256_setzero_si256(); 2];
    by_vectors(genes, arcs, |genes| {
        let mut spread = |lane: usize| _mm256_set1_epi64x(cast(point(genes[lane])));
        let mut four = |first: usize| {
            let low = _mm256_blend_epi32::<0xcc>(spread(first), spread(first + 1));
            let high = _mm256_blend_epi32::<0xcc>(spread(first + 4), spread(first + 5));
            _mm256_castsi256_ps(_mm256_blend_epi32::<0xf0>(low, high))
        };
        let outer = four(0);
        let inner = four(2);
        let x = _mm256_castps_si256(_mm256_shuffle_ps::<0x88>(outer, inner));
        let y = _mm256_castps_si256(_mm256_shuffle_ps::<0xdd>(outer, inner));
        let step = |now: __m256i, last: __m256i| {
            let before =
                _mm256_alignr_epi8::<12>(now, _mm256_permute2x128_si256::<0x21>(last, now));
            _mm256_sub_epi32(now, before)
        };
        let steps = [step(x, last[0]), step(y, last[1])];
        last = [x, y];
        cost(steps)
    });
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn in_space<G: Gene>(
    genes: &[G],
    arcs: &mut [u32],
    mut node: impl FnMut(G) -> [i32; 4],
    travel: impl Fn([__m256i; 3]) -> __m256i,
) {
    let mut last = _mm256_setzero_si256();
    // Coordinates are subtracted, and service times added.
    let signs = _mm256_setr_epi32(1, 1, 1, -1, 1, 1, 1, -1);
    by_vectors(genes, arcs, |genes| {
        let mut pair =
            |lane: usize| _mm256_setr_m128i(cast(node(genes[lane])), cast(node(genes[lane + 4])));
        let pairs = [pair(0), pair(1), pair(2), pair(3)];
        let step =
            |now: __m256i, before: __m256i| _mm256_sub_epi32(now, _mm256_sign_epi32(before, signs));
        let a = step(pairs[0], _mm256_permute2x128_si256::<0x21>(last, pairs[3]));
        let b = step(pairs[1], pairs[0]);
        let c = step(pairs[2], pairs[1]);
        let d = step(pairs[3], pairs[2]);
        last = pairs[3];
        let low = [_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)];
        let high = [_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)];
        let travel = travel([
            _mm256_unpacklo_epi64(low[0], low[1]),
            _mm256_unpackhi_epi64(low[0], low[1]),
            _mm256_unpacklo_epi64(high[0], high[1]),
        ]);
        _mm256_add_epi32(travel, _mm256_unpackhi_epi64(high[0], high[1]))
    });
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn root<const AXES: usize>(steps: [__m256i; AXES], nudge: i32) -> __m256i {
    let first = _mm256_cvtepi32_ps(steps[0]);
    let mut rough = _mm256_mul_ps(first, first);
    let mut squared = _mm256_mullo_epi32(steps[0], steps[0]);
    for &step in &steps[1..] {
        let float = _mm256_cvtepi32_ps(step);
        rough = _mm256_fmadd_ps(float, float, rough);
        squared = _mm256_add_epi32(squared, _mm256_mullo_epi32(step, step));
    }
    let guess = _mm256_cvttps_epi32(_mm256_sqrt_ps(rough));
    let rest = _mm256_sub_epi32(squared, _mm256_mullo_epi32(guess, guess));
    let step = _mm256_add_epi32(_mm256_add_epi32(guess, guess), _mm256_set1_epi32(1 - nudge));
    // A comparison that holds gives -1.
    let rises = _mm256_add_epi32(
        _mm256_cmpgt_epi32(rest, _mm256_set1_epi32(-nudge)),
        _mm256_cmpgt_epi32(rest, step),
    );
    _mm256_sub_epi32(guess, rises)
}

/// [`Bend::arc_over`] in each lane. Every factor has 15 bits, so the high halves stay 0.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn arc_over(bend: Bend, chord: __m256i) -> __m256i {
    let share = _mm256_srli_epi32::<8>(chord);
    let square = _mm256_mulhrs_epi16(share, share);
    let cube = _mm256_mulhrs_epi16(square, share);
    let factor = _mm256_add_epi32(
        _mm256_set1_epi32(bend.cubic as i32),
        _mm256_mulhrs_epi16(square, _mm256_set1_epi32(bend.quintic as i32)),
    );
    _mm256_add_epi32(
        chord,
        _mm256_srli_epi32::<11>(_mm256_madd_epi16(cube, factor)),
    )
}
