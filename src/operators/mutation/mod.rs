//! Mutations.

pub(crate) mod best_swap;
pub(crate) mod random;
