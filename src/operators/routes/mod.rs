//! Routes in the form that edge exchange and edge assembly work on, and what they cost.

mod assignment;
pub(crate) mod network;
pub(crate) mod projection;
pub(crate) mod rewire;
pub(crate) mod smooth_max;
pub(crate) mod tour;
pub(crate) mod travel;
