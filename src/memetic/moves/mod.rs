//! The moves of annealing.

pub(super) mod exchange;
mod insertion;
pub(super) mod ruin_recreate;
