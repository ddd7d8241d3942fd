//! Operators that work on routes in place and price each change as they make it.

pub(crate) mod balance;
pub(crate) mod edge_assembly;
pub(crate) mod edge_counts;
pub(crate) mod exchange;
pub(crate) mod greedy_tour;
pub(crate) mod insertion;
pub(crate) mod links;
pub(crate) mod network;
pub(crate) mod rewire;
pub(crate) mod ruin_recreate;
pub(crate) mod split;
pub(crate) mod tour;
