//! Distances between points, in the user's unit.

use super::Rounding;

const SMALLEST_SQUARE: f64 = 1e-280;
pub(crate) const EARTH_RADIUS_KM: f64 = 6371.0088;
const TSPLIB_EARTH_RADIUS_KM: f64 = 6378.388;
/// TSPLIB's optima were computed with this value of pi.
#[allow(clippy::approx_constant)]
const TSPLIB_PI: f64 = 3.141592;

/// x, y and z; or latitude, longitude and 0.
pub(crate) type Point = [f64; 3];

/// Checkpoints identify a metric by its place here, so a new one goes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    Euclidean,
    Manhattan,
    Maximum,
    /// TSPLIB's CEIL_2D.
    Ceiling,
    /// TSPLIB's pseudo-Euclidean ATT.
    Att,
    /// TSPLIB's GEO, on degrees and minutes written as DDD.MM.
    Geo,
    Haversine,
}

impl Metric {
    pub fn distance(self, a: Point, b: Point, rounding: Rounding) -> f64 {
        let [dx, dy, dz] = [0, 1, 2].map(|axis| (a[axis] - b[axis]).abs());
        let squared = dx * dx + dy * dy + dz * dz;
        // Tiny differences would vanish when squared.
        let straight = || {
            if squared < SMALLEST_SQUARE {
                dx.hypot(dy).hypot(dz)
            } else {
                squared.sqrt()
            }
        };
        let rounded = |distance: f64| rounding.apply(distance);
        match self {
            Self::Euclidean => rounded(straight()),
            Self::Manhattan => rounded(dx + dy + dz),
            Self::Maximum => rounded(dx.max(dy).max(dz)),
            Self::Ceiling => straight().ceil(),
            Self::Att => (squared / 10.0).sqrt().ceil(),
            Self::Geo => tsplib_geo(a, b),
            Self::Haversine => haversine(a, b),
        }
    }

    /// Whether `--rounding` changes this metric.
    pub fn heeds_rounding(self) -> bool {
        matches!(self, Self::Euclidean | Self::Manhattan | Self::Maximum)
    }

    pub fn is_geographic(self) -> bool {
        matches!(self, Self::Geo | Self::Haversine)
    }

    /// Latitude and longitude in decimal degrees.
    pub fn degrees(self, point: Point) -> [f64; 2] {
        match self {
            Self::Geo => [decimal_degrees(point[0]), decimal_degrees(point[1])],
            _ => [point[0], point[1]],
        }
    }

    /// The point in a space where plain distances rank as this metric's do, and never exceed them
    /// but for rounding. On the globe these are chords.
    pub fn embed(self, point: Point) -> Point {
        let on_sphere = |radius: f64, [latitude, longitude]: [f64; 2]| {
            [
                latitude.cos() * longitude.cos(),
                latitude.cos() * longitude.sin(),
                latitude.sin(),
            ]
            .map(|part| part * radius)
        };
        match self {
            Self::Att => point.map(|part| part / 10f64.sqrt()),
            Self::Geo => on_sphere(
                TSPLIB_EARTH_RADIUS_KM,
                [tsplib_radians(point[0]), tsplib_radians(point[1])],
            ),
            Self::Haversine => on_sphere(EARTH_RADIUS_KM, self.degrees(point).map(f64::to_radians)),
            _ => point,
        }
    }
}

fn decimal_degrees(degrees_and_minutes: f64) -> f64 {
    degrees_and_minutes.trunc() + 5.0 * degrees_and_minutes.fract() / 3.0
}

fn tsplib_radians(degrees_and_minutes: f64) -> f64 {
    TSPLIB_PI * decimal_degrees(degrees_and_minutes) / 180.0
}

fn tsplib_geo(a: Point, b: Point) -> f64 {
    let [lat_a, lon_a, lat_b, lon_b] = [a[0], a[1], b[0], b[1]].map(tsplib_radians);
    let across = (lon_a - lon_b).cos();
    let apart = (lat_a - lat_b).cos();
    let together = (lat_a + lat_b).cos();
    let cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together);
    (TSPLIB_EARTH_RADIUS_KM * cosine.clamp(-1.0, 1.0).acos() + 1.0).floor()
}

fn haversine(a: Point, b: Point) -> f64 {
    let half_sine = |degrees: f64| (degrees.abs().to_radians() / 2.0).sin();
    let north = half_sine(a[0] - b[0]);
    let east = half_sine(a[1] - b[1]);
    let half_chord =
        north * north + a[0].to_radians().cos() * b[0].to_radians().cos() * (east * east);
    2.0 * EARTH_RADIUS_KM * half_chord.sqrt().min(1.0).asin()
}

/// The least and the greatest coordinate on each axis.
pub(crate) fn bounding_box<const N: usize>(
    points: impl IntoIterator<Item = [f64; N]>,
) -> ([f64; N], [f64; N]) {
    points.into_iter().fold(
        ([f64::INFINITY; N], [f64::NEG_INFINITY; N]),
        |(low, high), point| {
            (
                std::array::from_fn(|axis| low[axis].min(point[axis])),
                std::array::from_fn(|axis| high[axis].max(point[axis])),
            )
        },
    )
}
