//! What is left of an earlier plan, after stops and salesmen have come and gone.

use super::{Routes, Saved, finder};
use crate::error::{Result, bail, counted, invalid};
use crate::escape::cell;
use crate::instance::Instance;
use crate::model::Model;
use crate::model::plan::Plan;
use std::collections::HashMap;

impl Saved {
    /// Matches stops by id and salesmen by name. None for a format that only numbers the stops.
    pub fn to_plan(&self, model: &Model, instance: &Instance) -> Result<Option<Plan>> {
        let (Routes::Listed(listed) | Routes::Bare(listed)) = &self.routes else {
            return Ok(None);
        };

        let node_of = finder(instance.ids());
        let names = model.fleet.iter().map(|salesman| salesman.name.as_str());
        let mut salesmen: HashMap<String, usize> = names
            .clone()
            .map(|name| cell(name).trim_start_matches('\'').to_owned())
            .zip(0..)
            .collect();
        salesmen.extend(names.map(String::from).zip(0..));
        let mut plan = Plan::new(vec![Vec::new(); model.fleet.len()]);
        let mut is_seen = vec![false; instance.len()];
        let mut gone = Vec::new();
        for (index, route) in listed.iter().enumerate() {
            let salesman = match &route.salesman {
                Some(name) => salesmen.remove(name),
                None => (index < model.fleet.len()).then_some(index),
            };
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
