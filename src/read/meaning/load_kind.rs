//! The headers of demands and capacities, and the cells of skills.

use super::headers::words;
use super::moments::is_unset;
use crate::instance::needs::LoadKind;

/// What a stop's demand or a salesman's capacity may be called with no other word.
const KINDS: &[&str] = &[
    "weight",
    "mass",
    "gewicht",
    "volume",
    "volumen",
    "quantity",
    "qty",
    "menge",
    "amount",
    "size",
    "pallets",
    "parcels",
    "packages",
    "boxes",
    "crates",
    "items",
    "pieces",
    "units",
    "passengers",
    "seats",
];
const DEMAND: &[&str] = &["demand", "demands", "load", "bedarf", "nachfrage"];
const CAPACITY: &[&str] = &[
    "capacity",
    "capacities",
    "cap",
    "payload",
    "kapazität",
    "nutzlast",
];
/// Words that add nothing to the kind.
const FILLERS: &[&str] = &[
    "in", "of", "total", "order", "delivery", "vehicle", "max", "maximum", "limit", "number", "no",
];
const UNITS: &[(&str, &[&str])] = &[
    ("kg", &["kg", "kgs", "kilo", "kilos", "kilograms"]),
    ("tonnes", &["t", "ton", "tons", "tonne", "tonnes"]),
    ("grams", &["g", "grams"]),
    ("pounds", &["lb", "lbs", "pounds"]),
    ("litres", &["l", "litre", "litres", "liter", "liters"]),
    ("cubic metres", &["m3", "m³", "cbm"]),
    ("cubic feet", &["ft3", "ft³", "cft"]),
    ("gallons", &["gal", "gallons"]),
];

/// A header as a kind of load, and whether it has one of the `markers`.
pub(crate) struct Header {
    pub load_kind: LoadKind,
    pub is_marked: bool,
}

fn parse(title: &str, markers: &[&str]) -> Header {
    let mut words = words(title);
    let count = words.len();
    words.retain(|word| !markers.contains(&word.as_str()));
    let is_marked = words.len() < count;
    let unit_of = |word: &String| {
        UNITS
            .iter()
            .find(|(_, spellings)| spellings.contains(&word.as_str()))
            .map(|unit| unit.0)
    };
    // A single letter after `demand` is a name, unless it stands in brackets.
    let is_unit = |word: &String| {
        unit_of(word).is_some() && (word.len() > 1 || title.contains(['(', '[']) || words.len() > 1)
    };
    let unit = words.iter().rfind(|word| is_unit(word)).and_then(unit_of);
    let kept: Vec<&str> = words
        .iter()
        .filter(|word| !is_unit(word) && !FILLERS.contains(&word.as_str()))
        .map(String::as_str)
        .collect();
    let name = match (kept.join("_"), words.last()) {
        // `demand_kg` and `demand_m3` must not both be bare.
        (name, Some(last)) if name.is_empty() && !title.contains(['(', '[']) => last.clone(),
        (name, _) => name,
    };
    Header {
        load_kind: LoadKind {
            name,
            title: title.to_owned(),
            unit,
        },
        is_marked,
    }
}

impl Header {
    pub fn of_demand(title: &str) -> Self {
        parse(title, DEMAND)
    }

    pub fn of_capacity(title: &str) -> Self {
        parse(title, &[CAPACITY, &["load"]].concat())
    }

    /// Whether it is a usual name for a load, such as `Weight (kg)`.
    pub fn is_everyday(&self) -> bool {
        let LoadKind { name, unit, .. } = &self.load_kind;
        KINDS.contains(&name.as_str())
            || (unit.is_some()
                && (name.is_empty() || UNITS.iter().any(|unit| unit.1.contains(&name.as_str()))))
    }
}

/// Semicolons separate them.
pub(crate) fn skills_in(cell: &str) -> Vec<String> {
    cell.split(';')
        .map(str::trim)
        .filter(|skill| !is_unset(skill))
        .map(String::from)
        .collect()
}

/// What a header asks for that no route here can do.
pub(crate) fn unmodelled(title: &str) -> Option<&'static str> {
    words(title).iter().find_map(|word| match word.as_str() {
        "pickup" | "pickups" | "pick" | "dropoff" | "backhaul" | "shipment" => {
            Some("pickup and delivery pairs")
        }
        "break" | "breaks" | "lunch" | "pause" => Some("breaks"),
        "reload" | "reloads" | "reloading" | "trips" => Some("reloads at the depot"),
        _ => None,
    })
}
