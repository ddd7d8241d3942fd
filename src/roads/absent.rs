//! Stands in for the routing client in a build without the `roads` feature.

use crate::error::{Result, invalid};
use crate::instance::Instance;
use crate::instance::server::Server;
use crate::model::Solution;
use crate::model::rules::Vehicle;

pub(crate) fn join(_: &mut Instance, _: &Server, _has_speed: bool) -> Result<()> {
    Err(invalid!(
        "--roads needs the `roads` feature, which this build lacks"
    ))
}

pub(crate) fn trace(_: &Instance, _: &[Vehicle], _: &Solution) -> Option<String> {
    None
}

pub(crate) fn has_costing(_: &Server) -> bool {
    false
}
