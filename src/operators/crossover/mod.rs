//! Crossovers. All but the greedy one take time in proportion to the number of cities.

pub(crate) mod cycle;
pub(crate) mod edge_recombination;
pub(crate) mod greedy;
pub(crate) mod order;
pub(crate) mod partially_mapped;
pub(crate) mod two_part;
