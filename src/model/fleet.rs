//! The salesmen, and how many cities each may take.

use super::rules::lenient;
use super::{Instance, Model, Objective, Salesman, Settings};
use crate::error::{Error, ErrorCode, Result, counted};
use std::collections::{HashMap, HashSet};

/// More would let a loop in the shader run past what some drivers allow.
pub(crate) const MAX_SALESMEN: usize = 100_000;

/// The fewest and the most cities on one route. Some split of the cities meets both, unless
/// some may be left unserved.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CityBounds {
    pub min: usize,
    pub max: usize,
}

impl CityBounds {
    pub fn new(cities: usize, salesmen: usize, wanted: &Settings) -> Result<Self> {
        let min = wanted.min_cities.unwrap_or(usize::from(!wanted.vrp));
        let max = wanted.max_cities;
        let team = counted(salesmen, "salesman", "salesmen");
        if let Some(max) = max {
            if min > max {
                return Err(Error::input(format!(
                    "--min-cities {min} is above --max-cities {max}"
                ))
                .with_help("lower the first or raise the second"));
            }
            if max.saturating_mul(salesmen) < cities && !wanted.allow_unserved {
                let each = counted(max, "city", "cities");
                let reach = max * salesmen;
                let more_salesmen = cities.div_ceil(max);
                let more_cities = cities.div_ceil(salesmen);
                return Err(Error::input(format!(
                    "{team} with at most {each} each can visit {reach} of the {cities} cities"
                ))
                .with_help(format!(
                    "use --salesmen {more_salesmen} or --max-cities {more_cities}"
                ))
                .with_code(ErrorCode::Infeasible));
            }
        }
        if min.saturating_mul(salesmen) > cities {
            let each = counted(min, "city", "cities");
            let needed = min as u128 * salesmen as u128;
            let fewer_salesmen = if cities >= min {
                format!("--salesmen {} or ", cities / min)
            } else {
                String::new()
            };
            return Err(Error::input(format!(
                "{team} with at least {each} each need {needed} cities, but the \
                 instance has {cities}"
            ))
            .with_help(format!(
                "use {fewer_salesmen}--min-cities {}",
                cities / salesmen
            ))
            .with_code(ErrorCode::Infeasible));
        }
        if salesmen > MAX_SALESMEN {
            return Err(Error::input(format!(
                "{team} are past the limit of {MAX_SALESMEN}"
            )));
        }
        Ok(Self {
            min,
            max: max.unwrap_or(cities).min(cities),
        })
    }

    #[inline]
    pub fn allows(self, cities: usize) -> bool {
        (self.min..=self.max).contains(&cities)
    }
}

/// Checks the salesmen that the user listed, and numbers those who have no name.
pub(super) fn checked(
    mut fleet: Vec<Salesman>,
    instance: &Instance,
    wanted: &Settings,
) -> Result<Vec<Salesman>> {
    if let Some(salesmen) = wanted.count().filter(|&salesmen| salesmen != fleet.len()) {
        return Err(Error::input(format!(
            "--salesmen is {salesmen}, but the fleet file lists {}",
            fleet.len()
        ))
        .with_help("leave out --salesmen: the fleet file sets the number"));
    }
    if fleet.is_empty() || wanted.depot.is_some() {
        return Err(Error::input(
            "a fleet needs a salesman, and takes the place of --depot",
        ));
    }
    let mut names = HashSet::new();
    for (salesman, number) in fleet.iter_mut().zip(1usize..) {
        if salesman.name.is_empty() {
            salesman.name = number.to_string();
        }
        let repeated =
            || (!names.insert(salesman.name.clone())).then(|| "the name is used twice".to_owned());
        if let Some(cause) = salesman.fault(instance.len()).or_else(repeated) {
            return Err(Error::input(format!("salesman {}: {cause}", salesman.name)));
        }
    }
    Ok(fleet)
}

pub(super) fn at_one_depot(instance: &Instance, wanted: &Settings) -> Result<Vec<Salesman>> {
    let depot = match &wanted.depot {
        Some(id) => instance.find(id).map_err(|error| error.within("--depot"))?,
        None => instance.depot.unwrap_or(0),
    };
    let salesmen = match wanted.count().or(instance.salesmen) {
        _ if wanted.wants_fewest() => most_at_once(
            MAX_SALESMEN.min(instance.len() - 1),
            instance.len() - 1,
            wanted,
        ),
        Some(salesmen) => salesmen,
        None if wanted.vrp => as_many_as_help(instance, wanted)?,
        None => 1,
    };
    // Checked here too, so that an absurd number is refused before it is allocated.
    CityBounds::new(instance.len() - 1, salesmen, wanted)?;
    Ok((1..=salesmen)
        .map(|number| Salesman::at(depot).named(number.to_string()))
        .collect())
}

/// Where the fewest are to be found, no more need be tried than can each have their fewest cities.
pub(super) fn most_at_once(salesmen: usize, cities: usize, wanted: &Settings) -> usize {
    match wanted.min_cities.filter(|_| wanted.wants_fewest()) {
        Some(fewest @ 1..) => salesmen.min((cities / fewest).max(1)),
        _ => salesmen,
    }
}

fn as_many_as_help(instance: &Instance, wanted: &Settings) -> Result<usize> {
    if wanted.min_cities.is_some_and(|fewest| fewest > 0) {
        return Err(Error::input(
            "--min-cities needs a number of salesmen, and the file gives none",
        )
        .with_help("give --salesmen"));
    }
    let usual = &instance.usual;
    let limits = [
        wanted.capacity,
        wanted.max_length,
        usual.capacity,
        usual.max_length,
        usual.latest_end,
    ];
    let one_will_do = limits.iter().all(Option::is_none)
        && instance.needs.windows.is_empty()
        && wanted.max_cities.is_none()
        && wanted.objective == Some(Objective::MinSum)
        && !(wanted.open || usual.is_open);
    Ok(if one_will_do {
        1
    } else {
        MAX_SALESMEN.min(instance.len() - 1)
    })
}

impl Model {
    /// The highest value that the shifts and the longest lengths allow, with a margin for rounding.
    pub fn most_allowed(&self, objective: Objective) -> f64 {
        let limits = self.fleet.iter().map(|salesman| {
            lenient(salesman.max_length).min(lenient(salesman.shift[1]) - salesman.shift[0])
        });
        match objective {
            Objective::MinMax => limits.fold(0.0, f64::max),
            Objective::MinSum => limits.sum(),
        }
    }

    /// With these salesmen alone. The others' depots do not become cities.
    pub fn narrowed(&self, rows: &[usize]) -> Result<Self> {
        let wanted = Settings {
            min_cities: Some(self.bounds.min),
            max_cities: Some(self.bounds.max),
            ..Settings::default()
        };
        let mut rules = (*self.rules).clone();
        rules.loads.iter_mut().for_each(|load| {
            load.capacities = rows.iter().map(|&row| load.capacities[row]).collect()
        });
        let mut fleet: Vec<Salesman> = rows.iter().map(|&row| self.fleet[row].clone()).collect();
        if self.is_numbered {
            fleet
                .iter_mut()
                .zip(1usize..)
                .for_each(|(salesman, number)| salesman.name = number.to_string());
        }
        Ok(Self {
            bounds: CityBounds::new(self.cities.len(), rows.len(), &wanted)?,
            fleet: fleet.into(),
            terminals: rows.iter().map(|&row| self.terminals[row]).collect(),
            rules: rules.into(),
            wants_fewest: false,
            ..self.clone()
        })
    }

    /// The first salesman of each kind, and each salesman's kind. Those of a kind can do just the
    /// same.
    pub fn kinds_of_salesmen(&self) -> (Vec<usize>, Vec<usize>) {
        let traits = |index: usize| {
            let salesman = &self.fleet[index];
            let capacities = self.rules.loads.iter().map(|load| load.capacities[index]);
            let figures = capacities
                .chain(salesman.shift)
                .chain([salesman.speed_factor, salesman.max_length]);
            let barred = self
                .cities
                .iter()
                .take_while(|_| self.rules.has_skills())
                .filter(|&&city| self.rules.lacking(salesman, city as usize).is_some());
            (
                self.terminals[index],
                Vec::from_iter(figures.map(f64::to_bits)),
                Vec::from_iter(barred),
            )
        };
        let (mut firsts, mut kinds) = (Vec::new(), HashMap::new());
        let kind_of = |index: usize| {
            *kinds.entry(traits(index)).or_insert_with(|| {
                firsts.push(index);
                firsts.len() - 1
            })
        };
        let kind_of = (0..self.fleet.len()).map(kind_of).collect();
        (firsts, kind_of)
    }
}
