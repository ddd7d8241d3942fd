//! Many runs: the jobs of a TOML file, and the benchmark of the back ends.

pub(crate) mod benchmark;
mod best_known;
pub(crate) mod folder;
mod job_file;
pub(crate) mod plan;
pub(crate) mod resources;
pub(crate) mod runner;
pub(crate) mod summary;
