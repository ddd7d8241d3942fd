//! The units that a header, a cell or a flag may name.

use super::words::is_one_of;
use crate::instance::needs::{LoadUnit, Quantity};
use crate::model::units::Unit;

const TIMES: &[(Unit, &str)] = &[
    (Unit::Milliseconds, "ms msec millis milliseconds"),
    (
        Unit::Seconds,
        "s sec secs second seconds sek sekunden secondes segundos",
    ),
    (
        Unit::Minutes,
        "m min mins minute minutes minuten minutos minuti mn",
    ),
    (
        Unit::Hours,
        "h hr hrs hour hours std stunden heures horas uur",
    ),
    (Unit::Days, "d day days"),
];
const DISTANCES: &[(Unit, &str)] = &[
    (Unit::Metres, "m meter meters metre metres"),
    (Unit::Km, "km kms kilometer kilometers kilometre kilometres"),
    (Unit::Miles, "mi mile miles"),
    (Unit::Feet, "ft feet"),
];
/// In grams or millilitres. The first spelling is the name.
const LOADS: &[(Quantity, f64, &str)] = &[
    (Quantity::Mass, 1e3, "kg kgs kilo kilos kilograms"),
    (
        Quantity::Mass,
        1e6,
        "tonnes t ton tons tonne tonnen toneladas",
    ),
    (Quantity::Mass, 1.0, "grams g"),
    (Quantity::Mass, 453.59237, "pounds lb lbs"),
    (Quantity::Volume, 1e3, "litres l litre liter liters"),
    (Quantity::Volume, 1e6, "m3 m³ cbm"),
    (Quantity::Volume, 28_316.846592, "ft3 ft³ cft"),
    (Quantity::Gallons, 1.0, "gallons gal"),
];
/// In km/h. They are spelt without `per` and the stroke.
const SPEEDS: &[(&str, f64, &str)] = &[
    ("km/h", 1.0, "kmh kph kmph kmhr kmhour"),
    ("mph", 1.609344, "mph mih mile miles milesh mileshour"),
    ("m/s", 3.6, "ms mps msec metressecond meterssecond"),
    ("m/min", 0.06, "mmin metresminute metersminute"),
    ("km/min", 60.0, "kmmin kmminute"),
    ("knots", 1.852, "kn kt kts knots"),
    ("km/day", 1.0 / 24.0, "kmd kmday"),
    ("miles/day", 1.609344 / 24.0, "miday milesday"),
];

/// What the bare numbers of a column count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ColumnUnit {
    /// Whatever the lengths are in. Nothing is guessed.
    Plain,
    Of(Unit),
    /// Times of day without their colon.
    Hhmm,
    Load(LoadUnit),
    /// Its name, and its size in km/h.
    Speed(&'static str, f64),
}

/// `m` is minutes where a time is expected, and metres elsewhere.
pub(crate) fn unit_named(word: &str, expects_time: bool) -> Option<Unit> {
    let lists = if expects_time {
        [TIMES, DISTANCES]
    } else {
        [DISTANCES, TIMES]
    };
    let mut all = lists.into_iter().flatten();
    all.find(|own| is_one_of(word, own.1)).map(|own| own.0)
}

pub(crate) fn load_unit_named(word: &str) -> Option<LoadUnit> {
    let &(quantity, size, spellings) = LOADS.iter().find(|own| is_one_of(word, own.2))?;
    let name = spellings.split(' ').next()?;
    Some(LoadUnit {
        name,
        quantity,
        size,
    })
}

/// The unit that some words in a row spell, as in `speed km per day`.
pub(crate) fn speed_named(words: &[String]) -> Option<ColumnUnit> {
    let words = Vec::from_iter(words.iter().filter(|word| *word != "per").cloned());
    let runs = words.windows(2).chain(words.windows(1));
    let named = |run: &[String]| SPEEDS.iter().find(|own| is_one_of(&run.concat(), own.2));
    runs.filter_map(named)
        .next()
        .map(|own| ColumnUnit::Speed(own.0, own.1))
}

impl ColumnUnit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Of(unit) => unit.name(),
            Self::Hhmm => "hhmm",
            Self::Load(unit) => unit.name,
            Self::Speed(name, _) => name,
        }
    }

    pub fn of_load(self) -> Option<LoadUnit> {
        match self {
            Self::Load(unit) => Some(unit),
            _ => None,
        }
    }

    pub fn of_length(self) -> Option<Unit> {
        match self {
            Self::Of(unit) => Some(unit),
            _ => None,
        }
    }
}
