//! Edge assembly, and the count of edges that keeps the population diverse.

pub(super) mod edge_assembly;
pub(super) mod edge_counts;
