//! What keeps a salesman from a stop, even if he serves no other.

use super::lower::allow_detours;
use crate::error::counted;
use crate::model::rules::Rule;
use crate::model::rules::lenient;
use crate::model::visit::figure;
use crate::model::{Measure, Model, listed};
use std::collections::HashMap;

/// The steps that the proofs about single stops may take. Past this they are left to the search.
const MAX_WORK: usize = 60_000_000;

/// The quickest ways from each start and to each end, at the fastest speed.
pub(super) struct Reach<'a> {
    model: &'a Model,
    /// By side and terminal, for each city in turn.
    ways: HashMap<(usize, u32), Vec<f64>>,
    /// The salesmen that are looked at. With no skills, one stands for those like him.
    salesmen: Vec<usize>,
}

impl<'a> Reach<'a> {
    pub fn of(model: &'a Model) -> Option<Self> {
        let cities = &model.cities;
        let mut salesmen: Vec<usize> = (0..model.fleet.len()).collect();
        salesmen.dedup_by(|&mut a, &mut b| {
            !model.rules.has_skills() && model.fleet[a].is_like(&model.fleet[b])
        });
        let is_direct = model.lengths.obeys_triangle_inequality();
        let has_reloads = model.has(Rule::Reloads);
        let travel = |from: u32, to: u32| model.lengths.travel(from as usize, to as usize);
        let mut work = salesmen.len() * cities.len();
        let mut ways = HashMap::new();
        for (side, &terminal) in salesmen
            .iter()
            .flat_map(|&salesman| model.terminals[salesman].iter().enumerate())
        {
            if work > MAX_WORK {
                return None;
            }
            ways.entry((side, terminal)).or_insert_with(|| {
                let arc = |near: u32, far: u32| {
                    if side == 0 {
                        travel(near, far)
                    } else {
                        travel(far, near)
                    }
                };
                let mut ways: Vec<f64> = cities.iter().map(|&city| arc(terminal, city)).collect();
                work += cities.len();
                if !is_direct && (has_reloads || work + cities.len().pow(2) > MAX_WORK / 2) {
                    // Too many detours to look at, and any might be free.
                    ways.fill(0.0);
                } else if !is_direct {
                    work += cities.len().pow(2);
                    allow_detours(&mut ways, cities, arc);
                }
                ways
            });
        }
        Some(Self {
            model,
            ways,
            salesmen,
        })
    }

    /// The least travel to the city with this index, and from it.
    fn legs(&self, salesman: usize, city: usize) -> [f64; 2] {
        [0, 1].map(|side| {
            self.ways[&(side, self.model.terminals[salesman][side])][city]
                / self.model.fleet[salesman].speed_factor
        })
    }

    /// What keeps the salesman from the city even if he serves no other. Later causes come nearer.
    fn infeasibility(&self, index: usize, city: usize) -> Option<Infeasibility> {
        let Model { rules, lengths, .. } = self.model;
        let salesman = &self.model.fleet[index];
        let node = self.model.cities[city] as usize;
        if rules.lacking(salesman, node).is_some() {
            return Some(Infeasibility::Skill);
        }
        let mut loads = rules.loads.iter().zip(&salesman.capacities);
        if let Some(kind) = loads
            .position(|(load, &most)| load.demands[node].max(load.pickup(node)) > lenient(most))
        {
            return Some(Infeasibility::Load(kind));
        }
        let [out, back] = self.legs(index, city);
        let [earliest, latest] = rules.window(node);
        // A later trip may leave from a nearer depot.
        let from_release = if salesman.duty.reloads.is_empty() {
            out
        } else {
            0.0
        };
        let arrival = (salesman.shift[0] + out).max(rules.task(node).release + from_release);
        let ends = || {
            Vec::from_iter(
                [salesman.start, Some(node), salesman.end]
                    .into_iter()
                    .flatten(),
            )
        };
        let has_direct_limit =
            salesman.duty.max_distance.is_finite() && lengths.obeys_triangle_inequality();
        let metres = has_direct_limit
            .then(|| self.model.metres(salesman, &ends()))
            .flatten();
        let is_too_far = out + back > lenient(salesman.duty.max_travel_time)
            || out + back + lengths.stay(node) > lenient(salesman.duty.max_duration)
            || metres.is_some_and(|metres| metres / 1000.0 > lenient(salesman.duty.max_distance));
        let length = out
            + back
            + if lengths.measure == Measure::Duration {
                lengths.stay(node)
            } else {
                0.0
            };
        let done = arrival.max(earliest) + lengths.stay(node) + back;
        match () {
            () if length.is_infinite() => Some(Infeasibility::Road),
            () if arrival > lenient(latest) => Some(Infeasibility::Window(-arrival)),
            () if done > lenient(salesman.shift[1]) => {
                Some(Infeasibility::Shift(salesman.shift[1] - done))
            }
            () if length > lenient(salesman.max_length) => Some(Infeasibility::Length(-length)),
            () if is_too_far => Some(Infeasibility::Limit),
            () => None,
        }
    }

    /// What keeps the salesman from the city who comes nearest to serving it. None if somebody may.
    pub fn nearest_miss(&self, node: usize) -> Option<Infeasibility> {
        let city = self.model.cities.binary_search(&(node as u32)).ok()?;
        let mut misses = self
            .salesmen
            .iter()
            .map(|&own| self.infeasibility(own, city));
        misses.try_fold(Infeasibility::Skill, |nearest, own| {
            own.map(|own| if own > nearest { own } else { nearest })
        })
    }

    pub fn hopeless_stops(&self) -> Option<String> {
        let cities = self.model.cities.iter().map(|&city| city as usize);
        let required = cities.filter(|&city| !self.model.is_optional(city));
        let hopeless =
            Vec::from_iter(required.filter_map(|city| Some((city, self.nearest_miss(city)?))));
        let (&(node, infeasibility), others) = hopeless.split_first()?;
        let mut cause = infeasibility.explain(self.model, node);
        if !others.is_empty() {
            let nodes: Vec<usize> = others.iter().map(|other| other.0).collect();
            cause += &format!(
                "; nor can anyone serve {}: {}",
                counted(nodes.len(), "other stop", "other stops"),
                listed(&self.model.ids, &nodes)
            );
        }
        Some(cause)
    }

    /// A pair of which nobody can serve both ends, or whose windows come in the wrong order.
    pub fn hopeless_pair(&self) -> Option<String> {
        let Model {
            rules,
            lengths,
            ids,
            cities,
            ..
        } = self.model;
        let is_direct = lengths.obeys_triangle_inequality();
        cities.iter().enumerate().find_map(|(place, &pickup)| {
            let (pickup, delivery) = (pickup as usize, rules.task(pickup as usize).deliver_to?);
            let other = cities.binary_search(&(delivery as u32)).ok()?;
            let may_serve = |&own: &usize| [place, other].iter().all(|&city| self.infeasibility(own, city).is_none());
            let way = if is_direct { lengths.travel(pickup, delivery) } else { 0.0 };
            let reached = |&own: &usize| self.model.fleet[own].shift[0] + self.legs(own, place)[0];
            let soonest = self.salesmen.iter().map(reached).fold(f64::INFINITY, f64::min);
            let (arrival, closes) = (rules.window(pickup)[0].max(soonest) + lengths.stay(pickup) + way, rules.window(delivery)[1]);
            let pair = || format!("`{}` delivers to `{}`", ids[pickup], ids[delivery]);
            match () {
                () if self.model.is_optional(pickup) && self.model.is_optional(delivery) => None,
                () if arrival > lenient(closes) => {
                    let [arrival, closes] = [arrival, closes].map(|time| self.model.moment(time));
                    Some(format!("{}, whose window closes at {closes}, and nobody is there with it before {arrival}", pair()))
                }
                () => (!self.salesmen.iter().any(may_serve)).then(|| format!("{}, and nobody can serve both", pair())),
            }
        })
    }

    pub fn useless_salesman(&self) -> Option<String> {
        let is_useless = |&&salesman: &&usize| {
            (0..self.model.cities.len()).all(|city| self.infeasibility(salesman, city).is_some())
        };
        let name = &self.model.fleet[*self.salesmen.iter().find(is_useless)?].name;
        Some(format!(
            "salesman {name} must visit a city, and can serve none"
        ))
    }

    pub fn stranded_salesman(&self) -> Option<String> {
        self.salesmen.iter().find_map(|&index| {
            let salesman = &self.model.fleet[index];
            let [start, end] = self.model.terminals[index];
            let direct =
                self.model.lengths.travel(start as usize, end as usize) / salesman.speed_factor;
            let most = salesman
                .max_length
                .min(lenient(salesman.shift[1]) - salesman.shift[0]);
            let is_too_far = |way: f64| way > lenient(most);
            (is_too_far(direct)
                && (0..self.model.cities.len())
                    .all(|city| is_too_far(self.legs(index, city).iter().sum())))
            .then(|| {
                format!(
                    "salesman {} cannot get from his start to his end within {}",
                    salesman.name,
                    figure(most)
                )
            })
        })
    }
}

/// A figure is negated, so that the nearer miss is the greater.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Infeasibility {
    Skill,
    Load(usize),
    Road,
    Window(f64),
    Shift(f64),
    Length(f64),
    Limit,
}

impl Infeasibility {
    pub fn explain(self, model: &Model, node: usize) -> String {
        let id = &model.ids[node];
        let skills = model.rules.skills(node);
        let nobody = if skills.is_empty() {
            "nobody"
        } else {
            "nobody with its skills"
        };
        match self {
            Self::Skill => match skills
                .iter()
                .find(|skill| !model.fleet.iter().any(|salesman| salesman.has_skill(skill)))
            {
                Some(skill) => format!("`{id}` requires the skill `{skill}`, which nobody has"),
                None => format!(
                    "`{id}` requires the skills `{}`, and nobody has them all",
                    skills.join("`, `")
                ),
            },
            Self::Load(kind) => {
                let load = &model.rules.loads[kind];
                let (title, amount) = match load.pickup(node) > load.demands[node] {
                    true => (
                        load.title().replacen("demand", "pickup", 1),
                        load.pickup(node),
                    ),
                    false => (load.title(), load.demands[node]),
                };
                format!(
                    "`{id}` has a {title} of {}, and {nobody} has the capacity for it",
                    figure(amount)
                )
            }
            Self::Road => format!("{nobody} has a way to `{id}` and on to his end"),
            Self::Window(arrival) => format!(
                "`{id}` cannot be reached in its window, which closes at {}: {nobody} is there \
                 before {}",
                model.moment(model.rules.window(node)[1]),
                model.moment(-arrival)
            ),
            Self::Shift(_) => {
                format!("{nobody} can serve `{id}` and be at his end before his shift is over")
            }
            Self::Limit => format!(
                "{nobody} can get to `{id}` and to his end within his limits on distance and time"
            ),
            Self::Length(length) => format!(
                "a route to `{id}` alone is {} long, which is over the longest length",
                figure(-length)
            ),
        }
    }
}
