//! Tells the processor and the system which memory will be needed. No hint changes a result.

use std::ops::Range;

/// The processor follows a longer read by itself.
const MOST_PREFETCHED: usize = 4096;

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

#[inline]
pub(crate) fn prefetch_all<T>(items: &[T]) {
    Prefetcher::of(items).fetch();
}

/// Memory that will be read soon. A burst of prefetches stalls the processor, so a loop that has
/// other work fetches it bit by bit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prefetcher(Range<usize>);

impl Prefetcher {
    #[inline]
    pub fn of<T>(items: &[T]) -> Self {
        let start = items.as_ptr().addr();
        Self(start..start + size_of_val(items))
    }

    /// As much memory again, right behind the items.
    #[inline]
    pub fn after<T>(items: &[T]) -> Self {
        let end = items.as_ptr_range().end.addr();
        Self(end..end + size_of_val(items))
    }

    /// Fetches at once what no loop has taken on.
    #[inline]
    pub fn replace<T>(&mut self, items: &[T]) {
        std::mem::replace(self, Self::of(items)).fetch();
    }

    /// Fetches one line of the cache.
    #[inline(always)]
    pub fn advance(&mut self) {
        if !self.0.is_empty() {
            prefetch(std::ptr::without_provenance::<u8>(self.0.start));
            self.0.start += 64;
        }
    }

    /// Keeps pace with a loop that reads so many bytes in each turn, and takes no branch. It may
    /// run past its end.
    #[inline(always)]
    pub fn advance_by(&mut self, bytes: usize) {
        prefetch(std::ptr::without_provenance::<u8>(self.0.start));
        self.0.start += bytes;
    }

    #[inline]
    fn fetch(mut self) {
        (0..self.0.len().min(MOST_PREFETCHED).div_ceil(64)).for_each(|_| self.advance());
    }
}

/// Makes room for `length` items in all, on large pages.
///
/// glibc keeps a freed block of up to 32 MiB for itself, which at a million cities is a sixth of
/// the peak. So a block of some megabytes is made larger than that; the rest of it is never
/// touched.
pub(crate) fn reserve_large<T>(buffer: &mut Vec<T>, length: usize) {
    const KEPT_BYTES: Range<usize> = 6 << 20..33 << 20;
    if buffer.capacity() < length {
        let more = length - buffer.len();
        let is_kept = KEPT_BYTES.contains(&(length * size_of::<T>()));
        buffer.reserve_exact(if is_kept {
            KEPT_BYTES.end / size_of::<T>()
        } else {
            more
        });
        prefer_huge_pages(&mut buffer.spare_capacity_mut()[..more]);
    }
}

/// Like `vec![item; length]`, by [`reserve_large`].
pub(crate) fn filled_large<T: Clone>(item: T, length: usize) -> Vec<T> {
    let mut buffer = Vec::new();
    reserve_large(&mut buffer, length);
    buffer.resize(length, item);
    buffer
}

/// Asks for large pages under a buffer that is not yet written. Reads at random then miss the
/// table of pages far less often, which is worth a tenth of a big population's generation.
pub(crate) fn prefer_huge_pages<T>(buffer: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        use rustix::mm::{Advice, madvise};
        const HUGE_PAGE: usize = 1 << 21;
        let start = buffer.as_mut_ptr().cast::<std::ffi::c_void>();
        let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
        let length = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            let first = start.wrapping_byte_add(skipped);
            // SAFETY: the range lies within the buffer, and this advice leaves its content as it
            // is.
            unsafe { madvise(first, length, Advice::LinuxHugepage) }.ok();
        }
    }
    let _ = buffer;
}
