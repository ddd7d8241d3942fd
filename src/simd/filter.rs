//! Keeps those 16-bit genes that are in a set, which is most of the work of an order crossover.

use super::Prefetcher;

/// Copies to the front of `kept` those of the `items` whose entry in `wanted` is 1, and returns
/// how many. The other entries must be 0, the items below `limit`, and `kept` as long as `items`.
#[inline]
pub(crate) fn filter(
    items: &[u16],
    (wanted, limit): (&[u8; 1 << 16], usize),
    kept: &mut [u16],
    upcoming: &mut Prefetcher,
) -> usize {
    let mut length = 0;
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
    let mut rest = items;
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        let eights;
        (eights, rest) = items.as_chunks();
        // SAFETY: the instructions were just detected.
        length = unsafe { avx2::filter(eights, (wanted, limit), kept, upcoming) };
    }
    let _ = (limit, upcoming);
    for &item in rest {
        kept[length] = item;
        length += usize::from(wanted[usize::from(item)]);
    }
    length
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::Prefetcher;
    use bytemuck::cast;
    use std::arch::x86_64::*;

    /// A shuffle looks up 32 items in a table of this many bits. With more tables than these, a
    /// load for each item is as fast.
    const TABLE_BITS: usize = 128;
    const MOST_TABLES: usize = 16;

    /// For each choice among eight, with the first in the lowest bit, the bytes to take.
    static PICKS: [[u16; 8]; 256] = {
        let mut picks = [[0; 8]; 256];
        let mut cell = 0;
        while cell < 256 * 8 {
            let choice = cell / 8;
            let lane = cell % 8;
            let earlier = (choice as u32 & ((1 << lane) - 1)).count_ones() as usize;
            picks[choice][earlier] = 0x0100 + 0x0202 * lane as u16;
            cell += 1;
        }
        picks
    };

    #[target_feature(enable = "avx2,popcnt")]
    pub(super) fn filter(
        eights: &[[u16; 8]],
        (wanted, limit): (&[u8; 1 << 16], usize),
        kept: &mut [u16],
        due: &mut Prefetcher,
    ) -> usize {
        let mut upcoming = std::mem::take(due);
        let mut length = 0;
        let mut keep = |eight: [u16; 8], choice: u8| {
            let picks = cast(PICKS[usize::from(choice)]);
            let picked: [u16; 8] = cast(_mm_shuffle_epi8(cast(eight), picks));
            kept[length..length + 8].copy_from_slice(&picked);
            length += choice.count_ones() as usize;
        };
        let mut rest = eights;
        let mut tables = [[0; 4]; MOST_TABLES];
        if let Some(tables) = tables.get_mut(..limit.div_ceil(TABLE_BITS)) {
            for (bits, &entries) in tables
                .as_flattened_mut()
                .iter_mut()
                .zip(wanted.as_chunks::<32>().0)
            {
                *bits = _mm256_movemask_epi8(_mm256_slli_epi16::<7>(cast(entries)));
            }
            let groups;
            (groups, rest) = eights.as_chunks::<4>();
            for group in groups {
                upcoming.advance();
                let choices = look_up(cast(*group), tables);
                (0..4).for_each(|eight| keep(group[eight], choices[eight]));
            }
        }
        for &eight in rest {
            upcoming.advance();
            let entries = eight.iter().rev().map(|&item| wanted[usize::from(item)]);
            keep(
                eight,
                entries.fold(0, |choice: u8, entry| {
                    choice.wrapping_add(choice).wrapping_add(entry)
                }),
            );
        }
        *due = upcoming;
        length
    }

    /// The bit of each of 32 items.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn look_up(items: [__m256i; 2], tables: &[[i32; 4]]) -> [u8; 4] {
        let bytes = |[first, second]: [__m256i; 2]| _mm256_packus_epi16(first, second);
        let [first, second] = items;
        let low_bits = _mm256_set1_epi16(7);
        let bit = bytes([
            _mm256_and_si256(first, low_bits),
            _mm256_and_si256(second, low_bits),
        ]);
        let mut byte = bytes([
            _mm256_srli_epi16::<3>(first),
            _mm256_srli_epi16::<3>(second),
        ]);
        let mut found = _mm256_setzero_si256();
        for &table in tables {
            // A byte of another table gets its top bit, for which the shuffle gives 0.
            let within = _mm256_adds_epu8(byte, _mm256_set1_epi8(0x70));
            let table = _mm256_broadcastsi128_si256(cast(table));
            found = _mm256_or_si256(found, _mm256_shuffle_epi8(table, within));
            byte = _mm256_sub_epi8(byte, _mm256_set1_epi8(16));
        }
        let mask = _mm256_shuffle_epi8(cast([[1u8, 2, 4, 8, 16, 32, 64, 128]; 4]), bit);
        let is_set = _mm256_cmpeq_epi8(_mm256_and_si256(found, mask), mask);
        // Packing has interleaved the halves of the two vectors.
        let [a, c, b, d] = _mm256_movemask_epi8(is_set).to_le_bytes();
        [a, b, c, d]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn it_keeps_what_a_plain_filter_keeps() {
        for limit in (1..300).chain([1002, 1024, 1025, 2047, 2048, 2049, 65_536]) {
            let random = &mut Random::new(limit as u64, 0, 0);
            let mut wanted = Box::new([0; 1 << 16]);
            wanted[..limit].fill_with(|| random.below(2) as u8);
            let mut items: Vec<u16> = (0..limit).map(|item| item as u16).collect();
            random.shuffle(&mut items);
            let mut kept = vec![0; limit];
            let length = filter(
                &items,
                (&wanted, limit),
                &mut kept,
                &mut Prefetcher::default(),
            );
            items.retain(|&item| wanted[usize::from(item)] == 1);
            assert_eq!(kept[..length], items, "{limit} items");
        }
    }
}
