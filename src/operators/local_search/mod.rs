//! Local search.

pub(crate) mod branch_and_bound;
pub(crate) mod cross_elimination;
pub(crate) mod exchange;
pub(crate) mod neighbourhoods;
pub(crate) mod reversal;
pub(super) mod sweep_line;
