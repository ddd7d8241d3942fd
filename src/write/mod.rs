//! Files out.

pub(crate) mod escape;
pub(crate) mod generate;
pub(crate) mod output;
pub(crate) mod result;
mod tour;
