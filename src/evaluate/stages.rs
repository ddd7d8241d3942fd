//! The time that each stage of scoring on a GPU takes.

use serde::Serialize;

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct StageTimes {
    pub upload_seconds: f64,
    pub dispatch_seconds: f64,
    pub readback_seconds: f64,
    /// Whether the dispatch was timed by the device's own timestamps, or else by the host.
    pub timestamp_queries: bool,
}
