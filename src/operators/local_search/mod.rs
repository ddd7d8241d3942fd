//! Local search.

pub(crate) mod branch_and_bound;
pub(crate) mod cross_elimination;
pub(crate) mod exchange;
pub(super) mod sweep_line;
