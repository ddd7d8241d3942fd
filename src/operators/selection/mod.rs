//! Selection of parents.

pub(crate) mod ranked;
pub(crate) mod roulette;
