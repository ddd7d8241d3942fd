//! A city is served by a salesman who has the skills that it requires. Asking takes constant time.

use super::fingerprint::Fingerprint;
use super::{Limits, Sum, selected};
use crate::error::{Result, bail};
use crate::model::Model;
use crate::model::rules::folded;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

/// The pin of a stop that is pinned to no salesman.
const UNPINNED: u32 = u32::MAX;
const MAX_PAIRS: usize = 1 << 26;

#[derive(Debug)]
pub(crate) struct Skills {
    pub binds: bool,
    pub stops: Vec<SkillSet>,
    /// A bit for each set of skills that some salesman has, and each that some stop requires.
    pub able: Arc<[u32]>,
}

/// What a stop requires, or what a salesman has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SkillSet {
    /// The number of the salesman. A name that no one lists as a skill is such a pin, so that a
    /// large fleet needs no large table.
    pub pin: u32,
    /// Those of a stop and a salesman add up to their bit in `able`.
    pub offset: u32,
}

/// Numbers the sets in the order in which they first come.
#[derive(Default)]
struct Sets(HashMap<BTreeSet<String>, u32>);

impl Sets {
    fn number(&mut self, set: BTreeSet<String>) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(set).or_insert(next)
    }
}

impl Skills {
    /// With what each salesman has.
    pub(super) fn new(model: &Model) -> Result<(Self, Vec<SkillSet>)> {
        let binds = model.rules.has_skills();
        let key = |skill: &String| String::from_iter(folded(skill));
        let listed = model.fleet.iter().flat_map(|salesman| &salesman.skills);
        let mut shared: HashSet<String> = listed.map(key).collect();
        let mut pins = HashMap::new();
        for (salesman, pin) in model.fleet.iter().zip(0..) {
            if pins.insert(key(&salesman.name), pin).is_some() {
                shared.insert(key(&salesman.name));
            }
        }
        pins.retain(|name, _| !shared.contains(name));

        let mut required = Sets::default();
        let mut stops = Vec::new();
        for node in 0..model.is_city.len() {
            let mut skills = BTreeSet::from_iter(model.rules.skills(node).iter().map(key));
            let pinned = skills.iter().find_map(|name| pins.get_key_value(name));
            pinned.inspect(|(name, _)| _ = skills.remove(*name));
            let pin = pinned.map_or(UNPINNED, |(_, &pin)| pin);
            let offset = required.number(skills);
            stops.push(SkillSet { pin, offset });
        }

        let mut held = Sets::default();
        let width = required.0.len();
        let mut salesmen = vec![SkillSet::default(); model.fleet.len()];
        for (index, salesman) in model.fleet.iter().enumerate().filter(|_| binds) {
            let own = salesman.skills.iter().chain([&salesman.name]).map(key);
            let row = held.number(own.filter(|skill| shared.contains(skill)).collect());
            if held.0.len() * width > MAX_PAIRS {
                bail!("the stops and the salesmen have too many different sets of skills");
            }
            let (pin, offset) = (index as u32, row * width as u32);
            salesmen[index] = SkillSet { pin, offset };
        }
        let mut able = vec![0; (held.0.len() * width).div_ceil(32)];
        for (own, &row) in &held.0 {
            for (_, &column) in required.0.iter().filter(|(set, _)| set.is_subset(own)) {
                let bit = row as usize * width + column as usize;
                able[bit / 32] |= 1 << (bit % 32);
            }
        }
        let able = able.into();
        Ok((Self { binds, stops, able }, salesmen))
    }

    pub(super) fn select(&self, cities: &[u32]) -> Self {
        Self {
            binds: self.binds,
            stops: selected(&self.stops, cities),
            able: self.able.clone(),
        }
    }

    /// The one salesman who may serve the city, if it is pinned.
    pub(super) fn pin(&self, city: u32) -> Option<u32> {
        Some(self.stops[city as usize].pin).filter(|&pin| pin != UNPINNED)
    }
}

impl Sum for Skills {
    #[inline(always)]
    fn of_city(&self, city: u32, limits: &Limits) -> i64 {
        let (stop, own) = (self.stops[city as usize], limits.skills);
        let bit = stop.offset + own.offset;
        let is_free = stop.pin == UNPINNED || stop.pin == own.pin;
        i64::from(!is_free || self.able[bit as usize / 32] >> (bit % 32) & 1 == 0)
    }
}

pub(super) fn fingerprint(model: &Model, out: &mut Fingerprint) {
    let mut add = |words: &[String]| out.text += &serde_json::to_string(words).unwrap_or_default();
    (0..model.ids.len()).for_each(|node| add(model.rules.skills(node)));
    for salesman in model.fleet.iter().filter(|_| model.rules.has_skills()) {
        add(&salesman.skills);
        add(std::slice::from_ref(&salesman.name));
    }
}
