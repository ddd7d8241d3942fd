//! The costs of arcs from coordinates, 8 at a time. `portable::root` explains the method.
//!
//! Plain loads beat AVX2's gather, and leave the vector units to the roots.

use crate::costs::bend::Bend;
use crate::costs::grid::{Grid, Norm};
use crate::population::Gene;
use crate::simd::Prefetcher;
use bytemuck::cast;
use std::arch::x86_64::*;
use std::mem::MaybeUninit;

const LANES: usize = 8;
/// The vectors that are begun before the first is finished.
const TILE: usize = 64;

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
    upcoming: &mut Prefetcher,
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
        let begin = in_plane(point);
        return match rounding.shift {
            0 => in_two_passes(genes, arcs, upcoming, begin, |steps| root(steps, 0)),
            _ => in_two_passes(genes, arcs, upcoming, begin, |steps| {
                let root = root(steps, rounding.nudge as i32);
                _mm256_srlv_epi32(_mm256_add_epi32(root, bias), shift)
            }),
        };
    }
    let nodes = &grid.nodes[..];
    // SAFETY: as above.
    let mut steps = in_space(|gene: G| unsafe { *nodes.get_unchecked(visit(gene)) });
    if grid.norm == Norm::Euclidean {
        return match grid.bend {
            None => in_two_passes(genes, arcs, upcoming, steps, |(steps, service)| {
                _mm256_add_epi32(root(steps, 0), service)
            }),
            Some(bend) => in_two_passes(genes, arcs, upcoming, steps, |(steps, service)| {
                _mm256_add_epi32(arc_over(bend, root(steps, 0)), service)
            }),
        };
    }
    let is_manhattan = grid.norm == Norm::Manhattan;
    let whole = |genes: &[G; LANES]| {
        let (steps, service) = steps(genes);
        let [x, y, z] = steps.map(|step| _mm256_abs_epi32(step));
        let travel = match is_manhattan {
            true => _mm256_add_epi32(_mm256_add_epi32(x, y), z),
            false => _mm256_max_epi32(_mm256_max_epi32(x, y), z),
        };
        _mm256_add_epi32(travel, service)
    };
    in_two_passes(genes, arcs, upcoming, whole, |costs| costs);
}

/// The way from a gene to its root is longer than the processor looks ahead, and two short loops
/// keep it busier. The spare lanes of the last vector repeat the first gene.
#[inline(always)]
fn in_two_passes<G: Gene, Begun: Copy>(
    genes: &[G],
    arcs: &mut [u32],
    due: &mut Prefetcher,
    mut begin: impl FnMut(&[G; LANES]) -> Begun,
    finish: impl Fn(Begun) -> __m256i,
) {
    let (whole, tail) = genes.as_chunks::<LANES>();
    let mut last = [[genes[0]; LANES]];
    last[0][..tail.len()].copy_from_slice(tail);
    let (front, back) = arcs.as_chunks_mut::<LANES>().0.split_at_mut(whole.len());
    let tiles = whole.chunks(TILE).zip(front.chunks_mut(TILE));
    let mut begun = [MaybeUninit::uninit(); TILE];
    let mut upcoming = std::mem::take(due);
    for (genes, arcs) in tiles.chain([(&last[..], back)]) {
        let begun = &mut begun[..genes.len()];
        for (genes, slot) in genes.iter().zip(&mut *begun) {
            upcoming.advance_by(size_of_val(genes));
            slot.write(begin(genes));
        }
        for (slot, arcs) in begun.iter().zip(arcs) {
            // SAFETY: the loop above wrote each of these. Zeroing them would cost a short
            // chromosome as much as its arcs.
            *arcs = cast(finish(unsafe { slot.assume_init() }));
        }
    }
}

/// For each vector of genes in turn, the steps into them along both axes.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn in_plane<G: Gene>(
    mut point: impl FnMut(G) -> [i32; 2],
) -> impl FnMut(&[G; LANES]) -> [__m256i; 2] {
    let mut last = [_mm256_setzero_si256(); 2];
    move |genes| {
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
        steps
    }
}

/// The same along three axes, and the service that lies on each arc.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn in_space<G: Gene>(
    mut node: impl FnMut(G) -> [i32; 4],
) -> impl FnMut(&[G; LANES]) -> ([__m256i; 3], __m256i) {
    let mut last = _mm256_setzero_si256();
    // Coordinates are subtracted, and service times added.
    let signs = _mm256_setr_epi32(1, 1, 1, -1, 1, 1, 1, -1);
    move |genes| {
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
        let steps = [
            _mm256_unpacklo_epi64(low[0], low[1]),
            _mm256_unpackhi_epi64(low[0], low[1]),
            _mm256_unpacklo_epi64(high[0], high[1]),
        ];
        (steps, _mm256_unpackhi_epi64(high[0], high[1]))
    }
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
