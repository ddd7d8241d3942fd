//! Files in and out.

mod cost_table;
pub(crate) mod escape;
mod fleet;
pub(crate) mod generate;
mod json_instance;
pub(crate) mod load;
pub(crate) mod output;
pub(crate) mod result;
pub(crate) mod saved;
mod stops;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod tsplib;
