//! The checks of a day that was planned again after it had begun.

use super::{Schedule, Violation};
use crate::model::task::Goods;

impl Schedule<'_> {
    /// The visits that are fixed, and the breaks among them.
    pub(super) fn fixed(&self) -> [usize; 2] {
        let past = self.vehicle.duty.past.as_ref();
        past.map_or([0, 0], |own| {
            [own.visits.len(), own.visits.len() - own.stops().count()]
        })
    }

    /// Takes out what can no longer be helped, and adds what goes against the past.
    pub(super) fn heed_past(&self, found: &mut Vec<Violation>) {
        let (model, name) = (self.model, &self.vehicle.name);
        let Some(replanned) = &model.rules.replanned else {
            return;
        };
        let ([fixed, _], past) = (self.fixed(), self.vehicle.duty.past.as_ref());
        if past.is_some_and(|own| own.along(model, self.vehicle, self.route.stops()).is_none()) {
            let text = format!("salesman {name} does not begin with the stops that he has done");
            return found.push(Violation { position: 0, text });
        }
        let is_city = |&place: &usize| model.is_city[self.visits[place].node];
        let stops = (fixed..self.visits.len()).filter(|&place| !self.visits[place].is_break());
        let is_done = fixed > 0 && stops.clone().filter(is_city).count() == 0;
        found.retain(|own| own.position >= fixed && !is_done);
        let mut is_on_old_trip = fixed > 0 && is_city(&(fixed - 1));
        for position in stops {
            let node = self.visits[position].node;
            is_on_old_trip &= model.is_city[node];
            let cause = match model.rules.task(node).goods {
                _ if model.is_city[node] && replanned.withdrawn.contains(name) => {
                    "he is withdrawn".to_owned()
                }
                Some(Goods::AtDepot) if is_on_old_trip => {
                    "its goods are still at the depot".to_owned()
                }
                Some(Goods::OnBoard { salesman, .. }) if model.fleet[salesman].name != *name => {
                    format!("its goods are with {}", model.fleet[salesman].name)
                }
                _ => continue,
            };
            let text = format!("salesman {name} goes to `{}`, and {cause}", model.ids[node]);
            found.push(Violation { position, text });
        }
    }
}
