//! What both kinds of route share.

pub mod multipliers;
pub mod smooth_max;
pub mod squeeze;
