//! Turns a chord of the globe into its arc, in integer steps that any back end repeats exactly.

/// The longest chord, over the diameter, for which two terms of the arcsine's series are enough.
const WIDEST: f64 = 0.25;
/// The most by which the integer steps move an arc, in units of cost.
const ROUNDING: f64 = 48.0;

/// With y the chord over 2^23, an arc is longer by 16 × (cubic × y³ + quintic × y⁵).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bend {
    pub cubic: u32,
    pub quintic: u32,
    /// The most by which `arc_over` misses the true arc.
    pub error: f64,
}

impl Bend {
    /// For chords up to `longest`, on a globe of this diameter; both in units of cost. None if they
    /// are too long, or the grid too coarse, to be bent faithfully.
    pub fn new(longest: f64, diameter: f64) -> Option<Self> {
        let widest = longest / diameter;
        let unit = f64::from(1 << 23) / diameter;
        let most = longest * widest * widest / 6.0;
        if most < 1.0 {
            return Some(Self::default());
        }
        // The second term also stands in for the third, so that the longest chord comes out right.
        let quintic = 3.0 / 40.0 + 15.0 / 336.0 * widest * widest;
        (widest <= WIDEST && unit <= 2.0 * WIDEST).then(|| Self {
            cubic: (f64::from(1 << 19) * unit.powi(2) / 6.0).round() as u32,
            quintic: (f64::from(1 << 19) * unit.powi(4) * quintic).round() as u32,
            error: ROUNDING.min(most + 1.0) + 0.01 * widest.powi(6) * longest,
        })
    }

    #[inline]
    pub fn arc_over(self, chord: u32) -> u32 {
        let times = |a: u32, b: u32| (a.wrapping_mul(b).wrapping_add(1 << 14)) >> 15;
        let share = chord >> 8;
        let square = times(share, share);
        let factor = self.cubic + times(square, self.quintic);
        chord + (times(square, share).wrapping_mul(factor) >> 11)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arcs_are_within_the_stated_error_of_the_arcsine() {
        for longest in [4_194_400, 6_000_000, 8_388_000] {
            for widest in [0.0005, 0.001, 0.003, 0.01, 0.05, 0.1, 0.2, 0.25] {
                let diameter = f64::from(longest) / widest;
                let bend = Bend::new(f64::from(longest), diameter).unwrap();
                for chord in (0..longest).step_by(97) {
                    let arc = diameter * (f64::from(chord) / diameter).asin();
                    let miss = (f64::from(bend.arc_over(chord)) - arc).abs();
                    assert!(miss <= bend.error.max(1.0), "{chord} of {diameter}: {miss}");
                }
            }
        }
        assert_eq!(Bend::new(8e6, 16e6), None);
    }
}
