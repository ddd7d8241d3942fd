//! Files in.

mod cost_table;
mod fleet;
mod json_instance;
pub(crate) mod load;
pub(crate) mod saved;
pub(crate) mod source;
mod stops;
pub(crate) mod table;
pub(crate) mod tsplib;
