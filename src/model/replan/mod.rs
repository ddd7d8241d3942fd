//! A day that has begun: what is fixed in it, what is left to plan, and what has changed.
//! `docs/dispatch.md` gives the rules.

mod changes;
mod earlier;
mod past;
mod rest;

pub use changes::Change;
pub(crate) use earlier::{Earlier, EarlierRoute, Entry};
pub(crate) use past::Past;
pub(crate) use rest::Rest;

use super::duty::Reload;
use super::rules::{ALWAYS, TASKS, Vehicle, Window};
use super::task::{Goods, Task};
use super::{Model, Reason};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};

/// All that a saved plan needs beside its routes, to be measured as it was. It goes by names and ids.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Replanned {
    pub now: f64,
    pub withdrawn: Vec<String>,
    /// For each salesman who has left, the visits that are fixed.
    pub fixed: BTreeMap<String, Vec<Entry>>,
    /// For each stop whose goods are on board: with whom, and since which place on his route.
    pub on_board: BTreeMap<String, (String, usize)>,
    pub promised: BTreeMap<String, Window>,
    pub reasons: BTreeMap<String, Reason>,
}

impl Replanned {
    /// His stops that are fixed, with his start.
    pub fn count_fixed(&self, salesman: &str) -> usize {
        let entries = self.fixed.get(salesman).into_iter().flatten();
        entries.filter(|own| !own.is_break).count()
    }
}

impl Model {
    /// The whole day, with its past fixed. `is_delivered` tells the kinds of load that are goods.
    pub fn begun(&self, state: Replanned, is_delivered: &[bool]) -> Self {
        let mut fleet = self.fleet.to_vec();
        let nodes: HashMap<&str, usize> = self.ids.iter().map(String::as_str).zip(0..).collect();
        for own in &mut fleet {
            let entries = state.fixed.get(&own.name);
            own.duty.past =
                entries.and_then(|entries| Past::of(self, own, entries, &nodes, state.now));
        }
        let mut rules = (*self.rules).clone();
        // A reload must not give him his tasks anew.
        if let Some(kind) = (0..rules.loads.len())
            .find(|&kind| !is_delivered[kind] && rules.loads[kind].name == TASKS)
        {
            for own in &mut fleet {
                own.duty.max_stops =
                    std::mem::replace(&mut own.capacities[kind], f64::INFINITY) as usize;
            }
        }
        let start = rules.start.take().unwrap_or(0.0);
        fleet
            .iter_mut()
            .for_each(|own| set_off(own, start, state.now));
        rules.is_timed = true;
        rules.tasks.resize(self.ids.len(), Task::default());
        for city in self.cities.iter().map(|&city| city as usize) {
            let mut loads = rules.loads.iter().zip(is_delivered);
            let has_goods = loads.any(|(load, &counts)| counts && load.demands[city] > 0.0);
            let on_board = state
                .on_board
                .get(&self.ids[city])
                .and_then(|(name, place)| {
                    let salesman = fleet.iter().position(|own| own.name == *name)?;
                    Some(Goods::OnBoard {
                        salesman,
                        place: *place,
                    })
                });
            rules.tasks[city].goods = on_board.or(has_goods.then_some(Goods::AtDepot));
            if let Some(&[from, to]) = state.promised.get(&self.ids[city]) {
                let own = rules
                    .windows_of(city)
                    .iter()
                    .map(|own| [own[0].max(from), own[1].min(to)]);
                let shared = Vec::from_iter(own.filter(|own| own[0] <= own[1]));
                // A customer who has changed his hours since has let go of the promise.
                if !shared.is_empty() {
                    rules.windows.resize(self.ids.len(), ALWAYS);
                    rules.windows[city] = rules.tasks[city].set_windows(shared);
                }
            }
        }
        rules.replanned = Some(state);
        let mut day = Self {
            fleet: fleet.into(),
            rules: rules.into(),
            omits_idle: false,
            wants_fewest: false,
            is_numbered: false,
            ..self.clone()
        };
        day.bounds.min = 0;
        day
    }
}

/// Who is out may come back to his start. Who is not leaves no sooner than now, if he still can.
fn set_off(vehicle: &mut Vehicle, start: f64, now: f64) {
    let Vehicle { shift, duty, .. } = vehicle;
    shift[0] = shift[0].max(start);
    if duty.past.is_some() {
        let hours = [0.0, vehicle.latest_departure];
        let own = vehicle
            .start
            .filter(|&depot| duty.reload_at(depot).is_none());
        duty.reloads
            .extend(own.map(|depot| Reload { depot, hours }));
    } else if now <= shift[1].min(vehicle.latest_departure) {
        shift[0] = shift[0].max(now);
    } else {
        duty.max_stops = 0;
    }
}
