//! Routes in the forms that the moves and the crossover work on, and what they cost.

mod assignment;
pub(super) mod links;
pub mod network;
pub(super) mod projection;
pub(super) mod rewire;

pub(super) mod tour;
pub(super) mod travel;
