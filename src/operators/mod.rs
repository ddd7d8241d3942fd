//! Selection, crossover and mutation. The operators know no method, and the crossovers allocate
//! nothing once their [`Scratch`] has grown. `examples/own_algorithm.rs` builds an algorithm from
//! them.
//!
//! Given valid parents of one problem, each gives a valid child within the bounds on cities.
//! Given anything else it may panic, or give a child that
//! [`Evaluator::score`](crate::Evaluator::score) refuses.

pub(crate) mod bin_completion;
pub(crate) mod counts;
pub(crate) mod crossover;
pub(crate) mod diversity;
pub(crate) mod local_search;
pub(crate) mod mutation;
pub(crate) mod pareto;
mod public;
pub(crate) mod routes;
mod scratch;
pub(crate) mod selection;
pub(crate) mod separators;
pub(crate) mod start;
pub(crate) mod survival;
#[cfg(test)]
mod tests;
pub(crate) mod tuning;

pub use public::{
    cycle_crossover, edge_recombination, move_count, one_point_crossover, order_crossover,
    partially_mapped_crossover, reverse_stretch, swap_two, tournament, truncation,
    two_part_crossover,
};
pub use scratch::Scratch;
pub use selection::roulette::Roulette;
