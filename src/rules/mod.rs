//! The rules in whole numbers, each in a file of its own. Those that are a [`Resource`] are listed in
//! `bundle.rs`. The others make a problem rich, and `rich.rs` walks a route under all of them.

mod breaks;
mod bundle;
mod capacity;
mod costs;
mod fingerprint;
mod forbidden_arcs;
mod max_length;
mod pairs;
pub(crate) mod pickups;
mod positions;
mod priorities;
mod prizes;
mod profiles;
mod releases;
pub(crate) mod reloads;
pub(crate) mod rich;
mod route_size;
pub(crate) mod schedule;
mod setups;
pub(crate) mod several_windows;
mod skills;
mod speeds;
#[cfg(test)]
pub(crate) mod tests;
mod time_windows;
mod travel_limits;

pub(crate) use bundle::{InsertionOrder, Limits, Rules, Segment, Totals, slot};
pub(crate) use fingerprint::fingerprint;
pub(crate) use pairs::NO_TARGET;
pub(crate) use priorities::shortage;
pub(crate) use profiles::Profile;
pub(crate) use rich::Rich;
pub(crate) use time_windows::TimeWindows;

use crate::costs::Costs;
use crate::costs::ticks::{down, travel_and_pace};
use crate::error::Result;
use crate::model::Model;
use std::sync::Arc;

/// An arc as one salesman travels it. Its duration is a multiple of its weight in the table.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub weight: u32,
    pub duration: i64,
}

/// A rule, as something that a route uses up.
pub(crate) trait Resource {
    /// Sums up neighbouring visits.
    type Segment: Copy;

    /// What stands for the start and for the end.
    fn terminals(&self, limits: &Limits) -> [Self::Segment; 2];

    fn visit(&self, city: u32, limits: &Limits) -> Self::Segment;

    /// It is associative, so a route can be summed up in any grouping.
    fn join(&self, first: Self::Segment, edge: Edge, second: Self::Segment) -> Self::Segment;

    /// By how much a whole route breaks the rule.
    fn excess(&self, route: Self::Segment, limits: &Limits) -> i64;
}

/// A resource whose segment is a plain sum. The order of the visits does not matter to it, so the
/// search can add a city to the total of a route, or take one off.
pub(crate) trait Sum {
    /// What a route has before any travel.
    #[inline(always)]
    fn initial(&self, _limits: &Limits) -> i64 {
        0
    }

    #[inline(always)]
    fn of_city(&self, _city: u32, _limits: &Limits) -> i64 {
        0
    }

    #[inline(always)]
    fn of_edge(&self, _edge: Edge) -> i64 {
        0
    }

    /// By how much a whole route with this total breaks the rule.
    #[inline(always)]
    fn excess(&self, total: i64, _limits: &Limits) -> i64 {
        total.max(0)
    }
}

impl Resource for dyn Sum + '_ {
    type Segment = i64;

    #[inline(always)]
    fn terminals(&self, limits: &Limits) -> [i64; 2] {
        [self.initial(limits), 0]
    }

    #[inline(always)]
    fn visit(&self, city: u32, limits: &Limits) -> i64 {
        self.of_city(city, limits)
    }

    #[inline(always)]
    fn join(&self, first: i64, edge: Edge, second: i64) -> i64 {
        first + self.of_edge(edge) + second
    }

    #[inline(always)]
    fn excess(&self, route: i64, limits: &Limits) -> i64 {
        Sum::excess(self, route, limits)
    }
}

/// A route, as the rules see it.
#[derive(Clone)]
pub(crate) struct Path<'a, I> {
    /// Each city, after the weight of the arc into it.
    pub visits: I,
    /// The weight of the arc to the end.
    pub closing: u32,
    pub limits: &'a Limits,
}

impl<I: Iterator<Item = (u32, u32)> + Clone> Path<'_, I> {
    #[inline(always)]
    fn segment<R: Resource + ?Sized>(&self, rule: &R) -> R::Segment {
        let limits = self.limits;
        let [mut sum, end] = rule.terminals(limits);
        for (weight, city) in self.visits.clone() {
            sum = rule.join(sum, limits.edge(weight), rule.visit(city, limits));
        }
        rule.join(sum, limits.edge(self.closing), end)
    }
}

/// The rules of a problem, with its travel and each salesman's limits.
#[derive(Clone, Debug)]
pub(crate) struct Constraints {
    /// The fastest salesman's travel, with no service.
    pub travel: Arc<Costs>,
    /// Ticks in a unit of length.
    pub scale: f64,
    pub rules: Arc<Rules>,
    pub rich: Option<Arc<Rich>>,
    pub limits: Vec<Limits>,
}

impl Constraints {
    pub fn new(model: &Model, plain: &Costs) -> Result<Self> {
        let (travel, pace) = travel_and_pace(model, plain)?;
        let scale = travel.scale() * pace;
        let (rules, mut limits) = Rules::new(model, scale, pace)?;
        let (travel, rules) = (Arc::new(travel), Arc::new(rules));
        let rich = || Rich::new(model, rules.clone(), &travel, scale, &mut limits).into();
        Ok(Self {
            rich: model.is_rich().then(rich),
            travel,
            scale,
            rules,
            limits,
        })
    }

    /// The same for these salesmen alone, in ascending order.
    pub fn narrowed(&self, rows: &[usize]) -> Self {
        Self {
            travel: self.travel.clone(),
            scale: self.scale,
            rules: self.rules.clone(),
            rich: self.rich.clone(),
            limits: rows.iter().map(|&row| self.limits[row].clone()).collect(),
        }
    }

    /// The same with no route above this length.
    pub fn capped(&self, cap: f64) -> Self {
        let mut capped = self.clone();
        for limits in &mut capped.limits {
            limits.max_length = limits.max_length.min(down(cap, self.scale));
        }
        capped
    }

    pub fn path<'a>(
        &'a self,
        [start, end]: [u32; 2],
        cities: &'a [u32],
        limits: &'a Limits,
    ) -> Path<'a, impl Iterator<Item = (u32, u32)> + Clone> {
        let from = std::iter::once(start).chain(cities.iter().copied());
        Path {
            visits: from
                .zip(cities)
                .map(|(from, &to)| (self.travel.get(from, to), to)),
            closing: self.travel.get(*cities.last().unwrap_or(&start), end),
            limits,
        }
    }
}

/// The entries of a table for these cities alone.
fn selected<T: Copy>(table: &[T], cities: &[u32]) -> Vec<T> {
    cities.iter().map(|&city| table[city as usize]).collect()
}
