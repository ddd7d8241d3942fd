//! A stop may have to be the first or the last of its route.

use crate::model::rules::Rule;
use crate::model::{Model, Position};

#[derive(Debug)]
pub(crate) struct Positions {
    pub binds: bool,
    pub of_nodes: Vec<Option<Position>>,
}

impl Positions {
    pub(super) fn new(model: &Model) -> Self {
        let nodes = 0..model.is_city.len();
        Self {
            binds: model.has(Rule::Positions),
            of_nodes: nodes.map(|node| model.rules.task(node).position).collect(),
        }
    }

    /// Whether one node can follow the other, where neither is the start or the end.
    #[inline(always)]
    pub fn may_follow(&self, before: u32, after: u32) -> bool {
        self.of_nodes[before as usize] != Some(Position::Last)
            && self.of_nodes[after as usize] != Some(Position::First)
    }

    /// The arcs within a route that put a stop out of its position.
    #[inline]
    pub fn excess(&self, route: &[u32]) -> i64 {
        let arcs = route.windows(2).take_while(|_| self.binds);
        arcs.filter(|arc| !self.may_follow(arc[0], arc[1])).count() as i64
    }
}
