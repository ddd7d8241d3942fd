//! Files in, in three steps: bytes to cells (`formats`, into a `table`), cells to `values` through a
//! `mapping`, and those to an instance (`stops`, `matrix`, `fleet`).

pub(crate) mod doubts;
pub(crate) mod fleet;
pub(crate) mod formats;
mod hints;
pub(crate) mod load;
pub(crate) mod mapping;
mod matrix;
pub(crate) mod saved;
mod sheets;
pub(crate) mod source;
mod stops;
pub(crate) mod table;
pub(crate) mod values;
mod warnings;

pub(crate) use hints::{DecimalMark, Hints, PointOrder};
