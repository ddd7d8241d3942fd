//! Many runs: the jobs of a TOML file.

mod best_known;
pub(crate) mod folder;
mod job_file;
pub(crate) mod plan;
pub(crate) mod resources;
pub(crate) mod runner;
pub(crate) mod summary;
