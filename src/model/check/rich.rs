//! The checks of the rules that make a problem rich.

use super::{Schedule, Violation};
use crate::error::counted;
use crate::model::rules::lenient;
use crate::model::visit::figure;
use crate::model::{Activity, Position, Visit};
use std::collections::HashMap;

impl Schedule<'_> {
    fn cities(&self) -> impl DoubleEndedIterator<Item = usize> {
        let nodes = self.route.cities().iter().copied();
        nodes.filter(|&node| self.model.is_city[node])
    }

    /// The first place at which he carries too much.
    pub(super) fn peak_load(&self, kind: usize, capacity: f64) -> Option<Violation> {
        let stops = self.route.stops();
        let on_board = self.model.on_board(stops);
        let [fixed, breaks] = self.fixed();
        let position = (fixed - breaks..on_board.len())
            .find(|&leg| on_board[leg][kind] > lenient(capacity))?;
        let load = &self.model.rules.loads[kind];
        let text = format!(
            "salesman {} passes his capacity of {} at `{}`: he has a {} of {} on board",
            self.vehicle.name,
            figure(capacity),
            self.model.ids[stops[position.saturating_sub(1)]],
            load.key().replacen('_', " of ", 1),
            figure(on_board[position][kind])
        );
        let position = position + breaks;
        Some(Violation { position, text })
    }

    pub(super) fn breaks(&self) -> Vec<Violation> {
        let (model, name) = (self.model, &self.vehicle.name);
        let due = self
            .vehicle
            .duty
            .breaks
            .iter()
            .skip(self.route.timetable.first_break);
        let taken = self
            .visits
            .iter()
            .enumerate()
            .skip(self.fixed()[0])
            .filter(|own| own.1.is_break());
        let fault = |((position, visit), pause): ((usize, &Visit), &crate::model::duty::Break)| {
            let [opens, closes] = pause.span();
            let mut loads = visit.on_board.iter().zip(&pause.max_loads);
            let cause = match () {
                () if visit.start > lenient(closes) => {
                    format!("begins it at {}", model.moment(visit.start))
                }
                () if loads.any(|(load, most)| *load > lenient(*most)) => {
                    "has too much on board for it".to_owned()
                }
                () => return None,
            };
            let [opens, closes] = [opens, closes].map(|time| model.moment(time));
            let text =
                format!("salesman {name} has a break between {opens} and {closes}, and {cause}");
            Some(Violation { position, text })
        };
        taken.zip(due).filter_map(fault).collect()
    }

    /// Later trips wait for their goods, so only the first can leave too late.
    pub(super) fn release(&self) -> Option<Violation> {
        let times = [
            self.route.timetable.departure,
            self.vehicle.latest_departure,
        ];
        let [leaves, closes] = times.map(|time| self.model.moment(time));
        (times[0] > lenient(times[1])).then(|| Violation {
            position: 0,
            text: format!(
                "the goods of salesman {} are released at {leaves}, and his depot closes at {closes}",
                self.vehicle.name
            ),
        })
    }

    pub(super) fn positions(&self) -> Vec<Violation> {
        let [first, last] = [self.cities().next(), self.cities().next_back()];
        let misplaced = self.at_visits(|visit, id| {
            let position = self.model.rules.task(visit.node).position?;
            let there = if position == Position::First {
                first
            } else {
                last
            };
            (there != Some(visit.node)).then(|| {
                format!(
                    "`{id}` must come {position} on the route of salesman {}",
                    self.vehicle.name
                )
            })
        });
        misplaced.collect()
    }

    pub(super) fn pairs(&self) -> Vec<Violation> {
        let (model, name) = (self.model, &self.vehicle.name);
        let mut places = HashMap::new();
        let mut trip = 0;
        for (place, &node) in self.route.stops().iter().enumerate() {
            trip += usize::from(!model.is_city[node]);
            places.insert(node, (trip, place));
        }
        let broken = self.at_visits(|visit, id| {
            let mut senders = model.rules.task(visit.node).senders.iter();
            if let Some(&sender) = senders.find(|own| !places.contains_key(own)) {
                let sender = &model.ids[sender];
                return Some(format!("salesman {name} delivers to `{id}`, and has not picked up at `{sender}`"));
            }
            let target = model.rules.task(visit.node).deliver_to?;
            let (trip, place) = places[&visit.node];
            let follows = places.get(&target).is_some_and(|own| own.0 == trip && own.1 > place);
            (!follows).then(|| {
                let target = &model.ids[target];
                format!("salesman {name} picks up at `{id}`, and does not go on to `{target}` on that trip")
            })
        });
        broken.collect()
    }

    pub(super) fn reloads(&self) -> Vec<Violation> {
        let (model, name) = (self.model, &self.vehicle.name);
        let late = self.at_visits(|visit, id| {
            let own = self.vehicle.duty.reload_at(visit.node);
            let closes = own.filter(|_| visit.activity == Activity::Reload)?.hours[1];
            (visit.start > lenient(closes)).then(|| {
                let [start, closes] = [visit.start, closes].map(|time| model.moment(time));
                format!("salesman {name} reloads at `{id}` at {start}, and it closes at {closes}")
            })
        });
        let nodes = self.route.cities();
        let trips = nodes.split(|&node| self.vehicle.duty.reload_at(node).is_some());
        let mut trips = trips.skip(self.vehicle.duty.is_on_trip.into());
        let has_empty_trip = !nodes.is_empty() && trips.any(<[usize]>::is_empty);
        let idle = self.at_end(|_, _| {
            has_empty_trip.then(|| {
                format!("salesman {name} has a trip with no stop; a reload lies between two stops")
            })
        });
        late.chain(idle).collect()
    }

    pub(super) fn travel_limits(&self) -> Vec<Violation> {
        let (duty, name, times) = (&self.vehicle.duty, &self.vehicle.name, self.route.times);
        if !duty.has_limits() || self.route.size() == 0 {
            return Vec::new();
        }
        let metres = self.model.metres(self.vehicle, self.route.stops());
        let amounts = [
            (
                "a distance",
                metres.unwrap_or(0.0) / 1000.0,
                duty.max_distance,
            ),
            ("a travel time", times.travel, duty.max_travel_time),
            ("a working time", times.duration, duty.max_duration),
        ];
        let over = amounts.into_iter().filter(|own| own.1 > lenient(own.2));
        let mut excesses =
            Vec::from_iter(over.map(|(what, amount, most)| {
                (format!("{what} of {}", figure(amount)), figure(most))
            }));
        if self.route.size() > duty.max_stops {
            excesses.push((
                counted(self.route.size(), "stop", "stops"),
                duty.max_stops.to_string(),
            ));
        }
        let told = |(amount, most)| Violation {
            position: self.visits.len(),
            text: format!("salesman {name} has {amount}, and the most allowed is {most}"),
        };
        excesses.into_iter().map(told).collect()
    }
}
