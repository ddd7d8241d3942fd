//! The salesmen, and how many cities each may take.

use super::profile::Profile;
use super::rules::{Vehicle, lenient};
use super::{Model, Objective};
use crate::error::{Error, ErrorCode, Result, bail, counted};
use std::collections::HashMap;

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
    pub fn new(
        cities: usize,
        salesmen: usize,
        min: usize,
        max: Option<usize>,
        allows_unserved: bool,
    ) -> Result<Self> {
        let team = counted(salesmen, "salesman", "salesmen");
        let infeasible = |cause: String| Error::new(ErrorCode::Infeasible, cause);
        let max = max.unwrap_or(usize::MAX);
        if min > max {
            let cause = format!("--min-cities {min} is above --max-cities {max}");
            return Err(Error::input(cause).with_help("lower the first or raise the second"));
        }
        if max.saturating_mul(salesmen) < cities && !allows_unserved {
            let (each, reach) = (counted(max, "city", "cities"), max * salesmen);
            let (more_salesmen, more_cities) = (cities.div_ceil(max), cities.div_ceil(salesmen));
            let cause =
                format!("{team} with at most {each} each can visit {reach} of the {cities} cities");
            let help = format!("use --salesmen {more_salesmen} or --max-cities {more_cities}");
            return Err(infeasible(cause).with_help(help));
        }
        if min.saturating_mul(salesmen) > cities {
            let each = counted(min, "city", "cities");
            let needed = min as u128 * salesmen as u128;
            let fewer_salesmen = match cities / min {
                0 => String::new(),
                fewer => format!("--salesmen {fewer} or "),
            };
            let cause = format!(
                "{team} with at least {each} each need {needed} cities, but the \
                 instance has {cities}"
            );
            let help = format!("use {fewer_salesmen}--min-cities {}", cities / salesmen);
            return Err(infeasible(cause).with_help(help));
        }
        if salesmen > MAX_SALESMEN {
            bail!("{team} are past the limit of {MAX_SALESMEN}");
        }
        let max = max.min(cities);
        Ok(Self { min, max })
    }

    #[inline]
    pub fn allows(self, cities: usize) -> bool {
        (self.min..=self.max).contains(&cities)
    }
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
            Objective::Cost => f64::INFINITY,
        }
    }

    pub fn profile(&self, vehicle: &Vehicle) -> &Profile {
        let own = vehicle.duty.profile.map(|index| &self.profiles[index]);
        own.unwrap_or(&self.lengths.profile)
    }

    /// What the arc takes this salesman.
    #[inline]
    pub fn travel(&self, vehicle: &Vehicle, from: usize, to: usize) -> f64 {
        self.profile(vehicle).duration(from, to) / vehicle.speed_factor
    }

    /// His way along these nodes, if the distances are known.
    pub fn metres(&self, vehicle: &Vehicle, stops: &[usize]) -> Option<f64> {
        let profile = self.profile(vehicle);
        let mut arcs = stops.windows(2);
        arcs.try_fold(0.0, |sum, arc| {
            Some(sum + profile.distance(arc[0], arc[1])?)
        })
    }

    /// Whether money is stated or asked for.
    pub fn has_costs(&self) -> bool {
        self.objective == Objective::Cost || self.fleet.iter().any(|own| own.duty.rates.is_some())
    }

    /// Each salesman's capacity for this kind of load.
    pub fn capacities(&self, kind: usize) -> impl Iterator<Item = f64> {
        self.fleet.iter().map(move |own| own.capacities[kind])
    }

    /// With these salesmen alone. The others' depots do not become cities.
    pub fn narrowed(&self, rows: &[usize]) -> Result<Self> {
        let CityBounds { min, max } = self.bounds;
        let mut fleet: Vec<Vehicle> = rows.iter().map(|&row| self.fleet[row].clone()).collect();
        if self.is_numbered {
            fleet
                .iter_mut()
                .zip(1usize..)
                .for_each(|(salesman, number)| salesman.name = number.to_string());
        }
        Ok(Self {
            bounds: CityBounds::new(self.cities.len(), rows.len(), min, Some(max), false)?,
            fleet: fleet.into(),
            terminals: rows.iter().map(|&row| self.terminals[row]).collect(),

            wants_fewest: false,
            ..self.clone()
        })
    }

    /// The first salesman of each kind, and each salesman's kind. Those of a kind can do just the
    /// same.
    pub fn kinds_of_salesmen(&self) -> (Vec<usize>, Vec<usize>) {
        let traits = |index: usize| {
            let vehicle @ Vehicle {
                name: _,
                skills: _,
                start,
                end,
                speed_factor,
                shift,
                latest_departure,
                max_length,
                capacities,
                duty,
            } = &self.fleet[index];
            let figures =
                capacities
                    .iter()
                    .chain(shift)
                    .chain([speed_factor, latest_departure, max_length]);
            let cities = self.cities.iter().take_while(|_| self.rules.has_skills());
            let barred =
                cities.filter(|&&city| self.rules.lacking(vehicle, city as usize).is_some());
            let bits = figures.copied().chain(duty.figures()).map(f64::to_bits);
            (start, end, Vec::from_iter(bits), Vec::from_iter(barred))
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
