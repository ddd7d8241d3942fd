//! From one cell to one value: numbers, angles, points, spans of time, times of day and words.

pub(super) mod degrees;
pub(super) mod durations;
pub(crate) mod numbers;
pub(super) mod pairs;
pub(crate) mod times;
pub(crate) mod units;
pub(super) mod words;
