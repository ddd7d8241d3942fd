//! The second step: from cells to meaning. Which column, which unit, which style of numbers.

pub(super) mod columns;
pub(super) mod degrees;
pub(super) mod durations;
pub(crate) mod headers;
pub(super) mod layout;
pub(super) mod load_kind;
pub(crate) mod moments;
pub(super) mod needs;
pub(crate) mod numbers;
pub(super) mod pairs;
pub(super) mod service;
pub(super) mod totals;
