//! A route uses no forbidden arc.

use super::{Edge, Sum};

#[derive(Clone, Copy, Debug)]
pub(crate) struct ForbiddenArcs {
    /// What marks one in the table. No other arc weighs as much.
    pub weight: u32,
}

impl Sum for ForbiddenArcs {
    #[inline(always)]
    fn of_edge(&self, edge: Edge) -> i64 {
        i64::from(edge.weight == self.weight)
    }
}
