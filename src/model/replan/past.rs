//! The visits of one salesman that no new plan can change.

use super::Entry;
use crate::model::rules::Vehicle;
use crate::model::task::Handling;
use crate::model::{Activity, Model, Visit};
use std::collections::HashMap;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Past {
    /// Without their loads. The last is no break.
    pub visits: Vec<Visit>,
    /// He begins nothing else sooner.
    pub now: f64,
}

impl Past {
    /// `nodes` has today's by their ids. None if no city of his is among them.
    pub fn of(
        model: &Model,
        vehicle: &Vehicle,
        entries: &[Entry],
        nodes: &HashMap<&str, usize>,
        now: f64,
    ) -> Option<Self> {
        let duty = &vehicle.duty;
        let mut visits: Vec<Visit> = Vec::new();
        let (mut passed, mut before) = (0, None);
        for entry in entries {
            let own = nodes
                .get(&entry.id[..])
                .copied()
                .filter(|_| !entry.is_break);
            let Some((node, [arrival, start])) =
                own.or(before.filter(|_| entry.is_break)).zip(entry.times)
            else {
                continue;
            };
            let is_on_the_way = passed > 0 && !entry.is_end;
            let stay = |service: f64| Handling {
                setup: 0.0,
                service,
            };
            let (activity, Handling { setup, service }) = if entry.is_break {
                let departure = visits.first().map_or(arrival, |own| own.arrival);
                let due =
                    duty.breaks
                        .get(duty.breaks_behind(departure, visits.len() - passed, 0.0));
                (Activity::Break, stay(due.map_or(0.0, |own| own.duration)))
            } else if is_on_the_way && !model.is_city[node] {
                (Activity::Reload, stay(duty.reload_time))
            } else {
                (
                    Activity::Stop,
                    model.handling(duty.vehicle_type, before, node),
                )
            };
            visits.push(Visit {
                travel: before.map_or(0.0, |before| model.travel(vehicle, before, node)),
                arrival,
                wait: (start - arrival - setup).max(0.0),
                setup,
                start,
                service,
                departure: start + service,
                ..Visit::at(node, activity)
            });
            passed += usize::from(!entry.is_break);
            before = Some(node);
        }
        while visits.pop_if(|last| last.is_break()).is_some() {}
        let has_left = visits.iter().any(|own| model.is_city[own.node]);
        has_left.then_some(Self { visits, now })
    }

    pub fn stops(&self) -> impl Iterator<Item = usize> + Clone {
        self.visits
            .iter()
            .filter(|own| !own.is_break())
            .map(|own| own.node)
    }

    /// Its visits on a route with these stops, if that begins with them. A depot that comes last is
    /// his end or a reload, by what follows.
    pub fn along(&self, model: &Model, vehicle: &Vehicle, stops: &[usize]) -> Option<Vec<Visit>> {
        let count = self.stops().count();
        self.stops()
            .eq(stops.get(..count)?.iter().copied())
            .then_some(())?;
        let mut visits = self.visits.clone();
        if let Some(last) = visits.last_mut().filter(|own| !model.is_city[own.node]) {
            if count == stops.len() {
                (last.activity, last.start, last.service) = (Activity::Stop, last.arrival, 0.0);
            } else if last.activity == Activity::Stop {
                (last.activity, last.start) = (Activity::Reload, last.arrival.max(self.now));
                last.service = vehicle.duty.reload_time;
            }
            (last.wait, last.departure) = (last.start - last.arrival, last.start + last.service);
        }
        Some(visits)
    }
}
