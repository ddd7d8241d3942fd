//! Hints and small vector routines that more than one layer needs, behind safe functions.

mod filter;
mod hints;

pub(crate) use filter::filter;
pub(crate) use hints::{
    Prefetcher, filled_large, prefer_huge_pages, prefetch, prefetch_all, reserve_large,
};
