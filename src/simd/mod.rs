//! Hints and small vector routines that more than one layer needs, behind safe functions.

/// Starts to bring the memory at an address into the cache. Any address will do.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch reads nothing and never faults, and SSE is part of x86-64.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// Prefetches the first few thousand bytes. The processor follows a longer read by itself.
#[inline]
pub(crate) fn prefetch_all<T>(items: &[T]) {
    for offset in (0..size_of_val(items).min(4096)).step_by(64) {
        prefetch(items.as_ptr().wrapping_byte_add(offset));
    }
}

/// Copies to the front of `kept` those of the `items` whose entry in `wanted` is 1, and returns
/// how many. The other entries must be 0, and `kept` must be as long as `items`.
#[inline]
pub(crate) fn filter(items: &[u16], wanted: &[u8; 1 << 16], kept: &mut [u16]) -> usize {
    let mut length = 0;
    let mut rest = items;
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        let whole;
        (whole, rest) = items.as_chunks();
        // SAFETY: the instructions were just detected.
        length = unsafe { filter_eights(whole, wanted, kept) };
    }
    for &item in rest {
        kept[length] = item;
        length += usize::from(wanted[usize::from(item)]);
    }
    length
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,popcnt")]
fn filter_eights(items: &[[u16; 8]], wanted: &[u8; 1 << 16], kept: &mut [u16]) -> usize {
    use bytemuck::cast;
    /// For each choice among eight, with the first in the highest bit, the bytes to take.
    static PICKS: [[u16; 8]; 256] = {
        let mut picks = [[0; 8]; 256];
        let mut cell = 0;
        while cell < 256 * 8 {
            let choice = cell / 8;
            let lane = cell % 8;
            let earlier = (choice as u32 >> (8 - lane)).count_ones() as usize;
            picks[choice][earlier] = 0x0100 + 0x0202 * lane as u16;
            cell += 1;
        }
        picks
    };
    let mut length = 0;
    for eight in items {
        let choice = eight.iter().fold(0u8, |choice, &item| {
            choice
                .wrapping_add(choice)
                .wrapping_add(wanted[usize::from(item)])
        });
        let picked: [u16; 8] = cast(std::arch::x86_64::_mm_shuffle_epi8(
            cast(*eight),
            cast(PICKS[usize::from(choice)]),
        ));
        kept[length..length + 8].copy_from_slice(&picked);
        length += choice.count_ones() as usize;
    }
    length
}
