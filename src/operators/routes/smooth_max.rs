//! The cost that the local operators minimise.
//!
//! For min-sum it is the total. For min-max it is a smooth maximum, `m·τ·ln Σ exp(bₖ + Lₖ/τ)`, plus
//! a little of the total: the true maximum is blind to gains on every route but one. `bₖ` is a
//! route's multiplier.

/// Keeps a weight finite.
const MAX_EXPONENT: f64 = 300.0;

#[derive(Clone, Default)]
pub struct SmoothMax {
    is_min_max: bool,
    total_weight: f64,
    /// τ: the difference in length at which one route counts e times as much as another.
    smoothing: f64,
    sharpness: f64,
    /// The length whose weight is 1.
    level: f64,
    /// `exp(multiplier + (length - level) / τ)` for each route, and their sum.
    weights: Vec<f64>,
    sum: f64,
    multipliers: Vec<f64>,
    /// `m·τ`.
    span: f64,
}

impl SmoothMax {
    /// With no `total_weight` the cost is the total alone.
    pub fn reset(&mut self, total_weight: Option<f64>, smoothing: f64, lengths: &[i64]) {
        self.is_min_max = total_weight.is_some();
        self.total_weight = total_weight.unwrap_or(1.0);
        self.smoothing = smoothing;
        self.sharpness = 1.0 / smoothing;
        self.span = smoothing * lengths.len() as f64;
        self.rebase(lengths);
    }

    /// Holds until it is set again. Routes that are not listed have none.
    pub fn set_multipliers(&mut self, multipliers: &[f32]) {
        self.multipliers.clear();
        self.multipliers
            .extend(multipliers.iter().map(|&multiplier| f64::from(multiplier)));
    }

    fn rebase(&mut self, lengths: &[i64]) {
        self.multipliers.resize(lengths.len(), 0.0);
        let biased = lengths
            .iter()
            .zip(&self.multipliers)
            .map(|(&length, multiplier)| length as f64 + multiplier * self.smoothing);
        self.level = biased.fold(f64::MIN, f64::max);
        self.weights.resize(lengths.len(), 0.0);
        for (route, &length) in lengths.iter().enumerate() {
            self.weights[route] = self.weight_at(route, length);
        }
        self.sum = self.weights.iter().sum();
    }

    #[inline]
    pub fn weight_at(&self, route: usize, length: i64) -> f64 {
        if self.is_min_max {
            exp((length as f64 - self.level) * self.sharpness + self.multipliers[route])
        } else {
            0.0
        }
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    #[inline]
    pub fn weight(&self, route: usize) -> f64 {
        self.weights[route]
    }

    #[inline]
    pub fn in_smoothing(&self, length: i64) -> f64 {
        length as f64 * self.sharpness
    }

    /// What a unit of length on this route costs, as a multiple of the mean over all routes.
    pub fn price_of(&self, route: usize) -> f64 {
        let share = self.weights[route] * self.weights.len() as f64 / self.sum;
        if self.is_min_max {
            (share + self.total_weight) / (1.0 + self.total_weight)
        } else {
            1.0
        }
    }

    /// `(a, c)` such that, to first order, lengthening a route by x costs
    /// `s·2^e·(2^(a·x) - 1) + c·x`, where e is its `exponent` and s is the `scale`.
    pub fn slopes(&self) -> (f64, f64) {
        let slope = self.sharpness * std::f64::consts::LOG2_E;
        (if self.is_min_max { slope } else { 0.0 }, self.total_weight)
    }

    #[inline]
    pub fn exponent(&self, route: usize, length: i64) -> f64 {
        ((length as f64 - self.level) * self.sharpness + self.multipliers[route])
            * std::f64::consts::LOG2_E
    }

    #[inline]
    pub fn scale(&self) -> f64 {
        if self.is_min_max {
            self.span / self.sum
        } else {
            0.0
        }
    }

    /// The change in cost when the weights gain `weight` in all and the total gains `extra`.
    #[inline]
    pub fn change(&self, weight: f64, extra: i64) -> f64 {
        let added = self.total_weight * extra as f64;
        if self.is_min_max {
            added + self.span * (1.0 + weight / self.sum).max(1e-12).ln()
        } else {
            added
        }
    }

    /// A quick test that `change` exceeds `limit`, by `ln x ≥ 1 - 1/x`.
    #[inline]
    pub fn surely_exceeds(&self, weight: f64, extra: i64, limit: f64) -> bool {
        let room = limit - self.total_weight * extra as f64;
        if self.is_min_max {
            self.span * weight > room * (self.sum + weight)
        } else {
            room < 0.0
        }
    }

    /// Takes in the new lengths of some routes, and tells whether the weights of all have changed.
    #[inline]
    pub fn update(&mut self, routes: impl Iterator<Item = usize>, lengths: &[i64]) -> bool {
        if !self.is_min_max {
            return false;
        }
        for route in routes {
            let weight = self.weight_at(route, lengths[route]);
            self.sum += weight - std::mem::replace(&mut self.weights[route], weight);
        }
        let is_adrift = !(1e-2..1e2 * lengths.len() as f64).contains(&self.sum);
        if is_adrift {
            self.rebase(lengths);
        }
        is_adrift
    }

    /// Whether its own weights, their sum and a move's copy of them are those of these lengths.
    pub fn agrees_with(&self, lengths: &[i64], copy: &[f64]) -> bool {
        let weights = lengths
            .iter()
            .enumerate()
            .map(|(route, &own)| self.weight_at(route, own));
        let weights = Vec::from_iter(weights);
        let drift = (self.sum - weights.iter().sum::<f64>()).abs();
        weights == self.weights && weights == copy && drift <= 1e-6 * self.sum
    }

    /// The cost itself, on the scale of the total.
    pub fn cost(&self, lengths: &[i64]) -> f64 {
        let total = self.total_weight * lengths.iter().sum::<i64>() as f64;
        let mean_weight = self.sum
            / self
                .multipliers
                .iter()
                .map(|multiplier| multiplier.exp())
                .sum::<f64>();
        if self.is_min_max {
            total + lengths.len() as f64 * self.level + self.span * mean_weight.ln()
        } else {
            total
        }
    }
}

/// `e^x` to about seven digits, at a third of the library's price.
#[inline]
fn exp(x: f64) -> f64 {
    // Adding this leaves the nearest whole number in the low bits.
    const SHIFTER: f64 = (3u64 << 51) as f64;
    let doublings = x.clamp(-MAX_EXPONENT, MAX_EXPONENT) * std::f64::consts::LOG2_E;
    let shifted = doublings + SHIFTER;
    let r = (doublings - (shifted - SHIFTER)) * std::f64::consts::LN_2;
    let r2 = r * r;
    let series = (1.0 + r)
        + r2 * (0.5 + r * (1.0 / 6.0))
        + r2 * r2 * (1.0 / 24.0 + r * (1.0 / 120.0) + r2 * (1.0 / 720.0));
    series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}
