//! What is left of an earlier plan, after stops and salesmen have come and gone.

use super::{Listed, Routes, Saved, finder};
use crate::error::{Result, bail, counted, invalid};
use crate::escape::cell;
use crate::instance::Instance;
use crate::model::plan::Plan;
use crate::model::replan::{Earlier, EarlierRoute, Entry};
use crate::model::{Model, Route};
use crate::problem::Problem;
use std::collections::HashMap;

/// The place in the fleet of each route's salesman.
fn salesmen_of(listed: &[Listed], model: &Model) -> Vec<Option<usize>> {
    let names = model.fleet.iter().map(|salesman| salesman.name.as_str());
    let mut salesmen: HashMap<String, usize> = names
        .clone()
        .map(|name| cell(name).trim_start_matches('\'').to_owned())
        .zip(0..)
        .collect();
    salesmen.extend(names.map(String::from).zip(0..));
    let find = |(index, route): (usize, &Listed)| match &route.salesman {
        Some(name) => salesmen.remove(name),
        None => (index < model.fleet.len()).then_some(index),
    };
    listed.iter().enumerate().map(find).collect()
}

impl Saved {
    /// The routes in today's problem, each with times: its own, or else as they are measured.
    pub fn to_earlier(&self, problem: &Problem) -> Result<Earlier> {
        let (model, instance) = (&problem.model, problem.instance());
        let numbered;
        let listed = match &self.routes {
            Routes::Listed(listed) | Routes::Bare(listed) => listed,
            _ => {
                let by_ids = |route: &Route| Listed {
                    stops: route
                        .stops()
                        .iter()
                        .map(|&node| instance.ids[node].clone())
                        .collect(),
                    ..Listed::default()
                };
                numbered = Vec::from_iter(self.to_solution(problem)?.routes().iter().map(by_ids));
                &numbered
            }
        };
        // It refuses a stop that comes twice, and the plan of other stops.
        self.to_plan(model, instance)?;
        let (node_of, before) = (finder(instance.ids()), self.replanned().unwrap_or_default());
        let in_unit = |time: f64| {
            if self.has_minutes {
                model.of_minutes(time)
            } else {
                time
            }
        };
        let route = |(route, index): (&Listed, Option<usize>)| {
            let bare = |id: &String| Entry {
                id: id.clone(),
                ..Entry::default()
            };
            let timed = route
                .entries
                .iter()
                .filter(|own| !own.is_break)
                .map(|own| &own.id);
            let mut entries = match timed.eq(&route.stops) {
                true => route.entries.clone(),
                false => route.stops.iter().map(bare).collect(),
            };
            for entry in &mut entries {
                entry.node = node_of(&entry.id).filter(|_| !entry.is_break);
                entry.times = entry.times.map(|times| times.map(in_unit));
            }
            let name = index
                .map(|index| &model.fleet[index].name)
                .or(route.salesman.as_ref());
            let salesman = name.cloned().unwrap_or_default();
            // What was fixed before has its exact times there, which a sheet rounds.
            let fixed = before.fixed.get(&salesman).into_iter().flatten();
            for (entry, exact) in entries
                .iter_mut()
                .zip(fixed)
                .take_while(|own| own.0.id == own.1.id)
            {
                entry.times = exact.times;
            }
            let mut route = EarlierRoute {
                salesman,
                index,
                entries,
            };
            route.settle_times(model);
            route
        };
        let routes = listed.iter().zip(salesmen_of(listed, model)).map(route);
        Ok(Earlier {
            routes: routes.collect(),
        })
    }

    /// Matches stops by id and salesmen by name. None for a format that only numbers the stops.
    pub fn to_plan(&self, model: &Model, instance: &Instance) -> Result<Option<Plan>> {
        let (Routes::Listed(listed) | Routes::Bare(listed)) = &self.routes else {
            return Ok(None);
        };

        let node_of = finder(instance.ids());
        let mut plan = Plan::new(vec![Vec::new(); model.fleet.len()]);
        let mut is_seen = vec![false; instance.len()];
        let mut gone = Vec::new();
        for (route, salesman) in listed.iter().zip(salesmen_of(listed, model)) {
            for (place, id) in route.stops.iter().enumerate() {
                match node_of(id) {
                    None => gone.push(id),
                    Some(node) if !model.is_city[node] => {
                        let is_on_the_way = (1..route.stops.len() - 1).contains(&place);
                        let may_reload = |&own: &usize| {
                            is_on_the_way && model.fleet[own].duty.reload_at(node).is_some()
                        };
                        salesman
                            .filter(may_reload)
                            .into_iter()
                            .for_each(|own| plan.routes[own].push(node));
                    }
                    Some(node) if std::mem::replace(&mut is_seen[node], true) => {
                        bail!("{}: city `{id}` is visited more than once", self.file);
                    }
                    Some(node) => salesman
                        .map_or(&mut plan.orphans, |salesman| &mut plan.routes[salesman])
                        .push(node),
                }
            }
        }
        let known = is_seen.iter().filter(|&&is_seen| is_seen).count();
        if known == 0 {
            return Err(
                invalid!("{} has none of the cities of {}", self.file, instance.name)
                    .with_help("an earlier plan is matched by the stops' ids"),
            );
        }
        gone.sort_unstable();
        gone.dedup();
        let mut told = Vec::new();
        let mut tell =
            |count: usize, one, many| told.extend((count > 0).then(|| counted(count, one, many)));
        tell(model.cities.len() - known, "stop is new", "stops are new");
        tell(gone.len(), "stop is gone", "stops are gone");
        let orphans = plan.orphans.len();
        tell(
            orphans,
            "stop has lost its salesman",
            "stops have lost their salesmen",
        );
        if !told.is_empty() && !instance.has_own_ids {
            told.push(
                "and they are matched by their row numbers, since the stops have no ids".to_owned(),
            );
        }
        plan.changes =
            (!told.is_empty()).then(|| format!("since {}, {}", self.file, told.join(", ")));
        Ok(Some(plan))
    }
}
