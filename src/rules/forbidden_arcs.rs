//! A route uses no forbidden arc.

use super::{Edge, Sum};
use crate::costs::matrix::FORBIDDEN;

pub(super) struct ForbiddenArcs;

impl Sum for ForbiddenArcs {
    #[inline(always)]
    fn of_edge(&self, edge: Edge) -> i64 {
        i64::from(edge.weight == FORBIDDEN)
    }
}
