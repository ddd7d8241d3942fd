//! Who may serve whom, in a form that takes constant time to ask.

use crate::error::{Error, Result};
use crate::model::Model;
use std::collections::{BTreeSet, HashMap, HashSet};

/// The pin of a stop that is pinned to no salesman.
pub(crate) const UNPINNED: u32 = u32::MAX;
const MAX_PAIRS: usize = 1 << 26;

pub(super) struct Skills {
    /// For each node and the open end: its pin, and the class of the skills that it requires.
    pub stops: Vec<[u32; 2]>,
    /// For each salesman, where his row of `able` begins.
    pub rows: Vec<u32>,
    /// A bit for each set of skills that some salesman has, and each class.
    pub able: Vec<u32>,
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

fn folded(skill: &str) -> String {
    skill.chars().flat_map(char::to_lowercase).collect()
}

impl Skills {
    /// A name that no one lists as a skill is a pin, so a large fleet needs no large table.
    pub fn of(model: &Model) -> Result<Self> {
        let listed = model.fleet.iter().flat_map(|salesman| &salesman.skills);
        let mut shared: HashSet<String> = listed.map(|skill| folded(skill)).collect();
        let mut pins = HashMap::new();
        for (salesman, index) in model.fleet.iter().zip(0..) {
            if pins.insert(folded(&salesman.name), index).is_some() {
                shared.insert(folded(&salesman.name));
            }
        }
        pins.retain(|name, _| !shared.contains(name));

        let mut classes = Sets::default();
        let mut classify = |node: usize| {
            let mut skills: BTreeSet<String> = model
                .rules
                .skills(node)
                .iter()
                .map(|skill| folded(skill))
                .collect();
            let pinned = skills.iter().find_map(|name| pins.get_key_value(name));
            pinned.inspect(|(name, _)| _ = skills.remove(*name));
            [
                pinned.map_or(UNPINNED, |(_, &index)| index),
                classes.number(skills),
            ]
        };
        let stops = (0..model.is_city.len()).map(&mut classify).collect();

        let mut kinds = Sets::default();
        let width = classes.0.len();
        let mut rows = Vec::new();
        for salesman in model.fleet.iter() {
            let own = salesman
                .skills
                .iter()
                .chain([&salesman.name])
                .map(|skill| folded(skill));
            let kind = kinds.number(own.filter(|skill| shared.contains(skill)).collect());
            if kinds.0.len() * width > MAX_PAIRS {
                return Err(Error::input(
                    "the stops and the salesmen have too many different sets of skills",
                ));
            }
            rows.push(kind * width as u32);
        }
        let mut able = vec![0; (kinds.0.len() * width).div_ceil(32)];
        for (own, &kind) in &kinds.0 {
            for (_, &class) in classes.0.iter().filter(|(wanted, _)| wanted.is_subset(own)) {
                let bit = kind as usize * width + class as usize;
                able[bit / 32] |= 1 << (bit % 32);
            }
        }
        Ok(Self { stops, rows, able })
    }
}
