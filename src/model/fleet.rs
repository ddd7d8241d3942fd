//! The salesmen, and how many cities each may take.

use crate::error::{Error, Result, counted};

/// More would let a loop in the shader run past what some drivers allow.
pub(crate) const MAX_SALESMEN: usize = 100_000;

#[derive(Clone, Debug)]
pub(crate) struct Salesman {
    pub name: String,
    pub start: usize,
    /// None for an open route.
    pub end: Option<usize>,
}

/// The fewest and the most cities on one route. Some split of the cities meets both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CityBounds {
    pub min: usize,
    pub max: usize,
}

impl CityBounds {
    pub fn new(
        cities: usize,
        salesmen: usize,
        min: Option<usize>,
        max: Option<usize>,
    ) -> Result<Self> {
        let min = min.unwrap_or(1);
        let team = counted(salesmen, "salesman", "salesmen");
        if let Some(max) = max {
            if min > max {
                return Err(Error::input(format!(
                    "--min-cities {min} is above --max-cities {max}"
                ))
                .with_help("lower the first or raise the second"));
            }
            if max.saturating_mul(salesmen) < cities {
                let each = counted(max, "city", "cities");
                let reach = max * salesmen;
                let more_salesmen = cities.div_ceil(max);
                let more_cities = cities.div_ceil(salesmen);
                return Err(Error::input(format!(
                    "{team} with at most {each} each can visit {reach} of the {cities} cities"
                ))
                .with_help(format!(
                    "use --salesmen {more_salesmen} or --max-cities {more_cities}"
                )));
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
            )));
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
