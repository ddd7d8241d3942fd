//! What a new plan changes, and for whom.

use super::Earlier;
use crate::error::counted;
use crate::model::{Model, Solution, listed};
use itertools::{Itertools, chain};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

/// A time that moves by less is not told of.
const LEAST_MINUTES: f64 = 1.0;

/// What has happened to one stop between two plans.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// The stop's.
    pub id: String,
    /// `added`, `cancelled`, `unserved`, `moved` to another salesman, or `retimed`.
    pub kind: String,
    /// Who had it.
    pub old_salesman: Option<String>,
    /// Who has it.
    pub new_salesman: Option<String>,
    /// When its service was to begin, in the unit of the lengths.
    pub old_start: Option<f64>,
    /// When it begins now.
    pub new_start: Option<f64>,
}

impl Earlier {
    /// In the order of the new routes, and then of the old.
    pub fn changes(&self, model: &Model, solution: &Solution) -> Vec<Change> {
        let lost = self.routes.iter().flat_map(|route| {
            let stops = route.entries.iter().filter(|own| !own.is_break);
            let cities = stops.filter(|own| own.node.is_none_or(|node| model.is_city[node]));
            cities.map(|entry| Change {
                id: entry
                    .node
                    .map_or(&entry.id, |node| &model.ids[node])
                    .clone(),
                kind: entry.node.map_or("cancelled", |_| "unserved").to_owned(),
                old_salesman: Some(route.salesman.clone()),
                new_salesman: None,
                old_start: entry.times.map(|own| own[1]),
                new_start: None,
            })
        });
        let mut old: HashMap<String, Change> =
            lost.clone().map(|own| (own.id.clone(), own)).collect();
        let mut changes = Vec::new();
        for (salesman, route) in solution.routes().iter().enumerate() {
            let name = &model.fleet[salesman].name;
            for visit in model
                .visits(salesman, route)
                .filter(|own| model.is_city[own.node] && !own.is_break())
            {
                let id = model.ids[visit.node].clone();
                let (old_salesman, old_start) = old
                    .remove(&id)
                    .map_or((None, None), |own| (own.old_salesman, own.old_start));
                let is_retimed =
                    |start: f64| (start - visit.start).abs() >= model.of_minutes(LEAST_MINUTES);
                let kind = match &old_salesman {
                    None => "added",
                    Some(other) if other != name => "moved",
                    Some(_) if old_start.is_some_and(is_retimed) => "retimed",
                    Some(_) => continue,
                };
                changes.push(Change {
                    id,
                    kind: kind.to_owned(),
                    old_salesman,
                    new_salesman: Some(name.clone()),
                    old_start,
                    new_start: Some(visit.start),
                });
            }
        }
        changes.extend(lost.filter(|own| old.contains_key(&own.id)));
        changes
    }
}

impl Change {
    /// A sentence for each salesman whose day differs, after his name.
    pub(crate) fn by_salesman<'a>(
        changes: &'a [Self],
        model: &'a Model,
    ) -> Vec<(&'a String, String)> {
        let ends = |own: &'a Self| {
            chain(&own.old_salesman, &own.new_salesman)
                .dedup()
                .map(move |name| (name, own))
        };
        let mut of_each = changes.iter().flat_map(ends).into_group_map();
        let names = chain(
            model.fleet.iter().map(|own| &own.name),
            changes.iter().flat_map(|own| &own.old_salesman),
        );
        let sentence = |name: &'a String| {
            let own = of_each.remove(name)?;
            let part = |opening: &str, kinds: &[&str], is_his: bool| {
                let fits = |own: &&&Self| {
                    kinds.contains(&&own.kind[..])
                        && (own.new_salesman.as_ref() == Some(name)) == is_his
                };
                let ids = Vec::from_iter(own.iter().filter(fits).map(|own| own.id.clone()));
                (!ids.is_empty())
                    .then(|| format!("{opening} {}", listed(&ids, &Vec::from_iter(0..ids.len()))))
            };
            let retimed = own.iter().filter(|own| own.kind == "retimed");
            let shifts = Vec::from_iter(
                retimed.filter_map(|own| Some((own.new_start? - own.old_start?).abs())),
            );
            let times = shifts.iter().copied().reduce(f64::max).map(|most| {
                format!(
                    "has other times at {}, by up to {}",
                    counted(shifts.len(), "stop", "stops"),
                    model.span(most)
                )
            });
            let parts = [
                part("gets", &["added", "moved"], true),
                part("hands over", &["moved"], false),
                part("skips the cancelled", &["cancelled"], false),
                part("leaves unserved", &["unserved"], false),
                times,
            ];
            Some((name, parts.into_iter().flatten().join("; ")))
        };
        names.filter_map(sentence).collect()
    }
}
