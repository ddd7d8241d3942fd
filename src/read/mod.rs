//! Files in, in three steps: bytes to cells (`formats`, into a `table`), cells to `meaning`, and
//! meaning to a model (`stops`, `matrix`, `fleet`).

pub(crate) mod fleet;
pub(crate) mod formats;
pub(crate) mod guesses;
mod hints;
pub(crate) mod load;
mod matrix;
pub(crate) mod meaning;
pub(crate) mod saved;
pub(crate) mod source;
mod stops;
pub(crate) mod table;
mod warnings;

pub(crate) use hints::{DecimalMark, Hints, PointOrder};
