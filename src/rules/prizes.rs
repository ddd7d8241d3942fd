//! A stop with a prize may be left out, and the cost then grows by that prize.

use crate::model::Model;

#[derive(Debug)]
pub(crate) struct Prizes {
    /// For each node, on the scale of the costs.
    pub amounts: Vec<i64>,
    /// For each node, whether it counts as unserved if it is on no route.
    pub is_required: Vec<bool>,
}

impl Prizes {
    pub(super) fn new(model: &Model, money_scale: f64) -> Self {
        let nodes = 0..model.is_city.len();
        let amount = |node| (model.prize(node) * money_scale).round() as i64;
        Self {
            amounts: nodes.clone().map(amount).collect(),
            is_required: nodes
                .map(|node| model.is_city[node] && !model.is_optional(node))
                .collect(),
        }
    }
}
