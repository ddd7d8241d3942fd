//! What a salesman costs if he leaves: a fixed amount, and a rate for each thing that he uses.

use super::profiles::Profile;
use super::rich::Usage;
use crate::model::Model;
use crate::model::duty::Rates;

/// The costs of all routes stay under about this, and so are exact as `f64`.
const MOST_COST: f64 = (1u64 << 50) as f64;
/// A rate has this many bits after the point.
const RATE_BITS: u32 = 32;
/// Under this a rate would not fit its word.
const LEAST_USAGE: f64 = (1u64 << 22) as f64;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tariff {
    pub fixed: i64,
    /// For the parts of [`Usage::paid`].
    pub rates: [u64; 5],
}

/// The user's money for each part of [`Usage::paid`], with `scale` ticks in a unit of length.
fn per_part(rates: &Rates, profile: &Profile, scale: f64) -> [f64; 5] {
    [
        rates.per_travel / scale,
        rates.per_km / profile.distance_scale,
        profile.tolls.as_ref().map_or(0.0, |own| 1.0 / own.scale()),
        rates.per_handling / scale,
        rates.per_duration / scale,
    ]
}

/// What a unit of the user's money is in whole numbers. No solution uses more than `most`.
pub(super) fn money_scale(model: &Model, profiles: &[Profile], scale: f64, most: Usage) -> f64 {
    let mut fixed: f64 = model
        .cities
        .iter()
        .map(|&city| model.prize(city as usize))
        .sum();
    let mut dearest: f64 = 0.0;
    for duty in model.fleet.iter().map(|own| &own.duty) {
        let rates = duty.rates.unwrap_or(Rates::OF_TRAVEL);
        let parts = per_part(&rates, &profiles[duty.profile.unwrap_or(0)], scale).into_iter();
        let parts = parts
            .zip(most.paid())
            .map(|(rate, amount)| rate * LEAST_USAGE.max(amount as f64));
        dearest = dearest.max(parts.sum());
        fixed += rates.fixed;
    }
    match fixed + dearest {
        0.0 => 1.0,
        most => (MOST_COST / most).log2().floor().exp2(),
    }
}

impl Tariff {
    pub(super) fn new(
        rates: Option<Rates>,
        profile: &Profile,
        scale: f64,
        money_scale: f64,
    ) -> Self {
        let rates = rates.unwrap_or(Rates::OF_TRAVEL);
        let whole = |rate: f64| (rate * money_scale * (1u64 << RATE_BITS) as f64).round() as u64;
        Self {
            fixed: (rates.fixed * money_scale).round() as i64,
            rates: per_part(&rates, profile, scale).map(whole),
        }
    }

    /// Of a route with some city.
    #[inline]
    pub fn cost(&self, usage: &Usage) -> i64 {
        let parts = self.rates.into_iter().zip(usage.paid());
        let part = |(rate, amount): (u64, i64)| {
            (u128::from(rate) * u128::from(amount as u64)) >> RATE_BITS
        };
        parts.fold(self.fixed, |sum, own| sum.wrapping_add(part(own) as i64))
    }

    /// The cost for one of each part.
    pub fn slopes(&self) -> [f64; 5] {
        self.rates
            .map(|rate| rate as f64 / (1u64 << RATE_BITS) as f64)
    }
}
