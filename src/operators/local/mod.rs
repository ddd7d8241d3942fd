//! Operators that work on routes in place and price each change as they make it.

pub(crate) mod balance;
pub(crate) mod edge_assembly;
pub(crate) mod edge_counts;
pub(crate) mod exchange;
pub(crate) mod greedy_tour;
pub(crate) mod insertion;
pub(crate) mod links;
pub(crate) mod network;
pub(crate) mod rewire;
pub(crate) mod ruin_recreate;
pub(crate) mod split;
pub(crate) mod tour;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(default)
}
#[macro_export]
macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static CELL: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
        *CELL.get_or_init(|| $crate::operators::local::knob($name, $default as f64))
    }};
}
