//! The tests that use the library and the command as a user would.
//!
//! A test that needs what this machine lacks shows as ignored, with the reason. With
//! `MTSP_REQUIRE_ALL` set it fails instead.

mod architecture;
mod batch;
mod bounds;
mod checkpoints;
mod command;
mod constraints;
mod containers;
mod day_files;
mod days;
mod dispatch;
mod drivers;
mod errors;
mod evaluators;
mod genetic;
mod genetic_fronts;
mod genetic_options;
mod gpu;
mod hard;
mod known_shapes;
mod magnitudes;
mod mappings;
mod matrices;
mod meanings;
mod needs;
mod outputs;
mod page;
mod planners_tables;
mod planning;
mod questions;
mod released;
mod rich;
mod roads;
mod ruled;
mod search;
mod serve;
mod servers;
mod sheets;
mod split;
mod squeeze;
mod studies;
mod support;
mod tables;
mod toolbox;
mod tsplib;
mod vroom;

/// Lists a module's tests, each with what it needs.
#[macro_export]
macro_rules! tests {
    ($($test:ident $(needs $need:ident)?,)+) => {
        pub fn all() -> Vec<libtest_mimic::Trial> {
            let module = module_path!().trim_start_matches("suite::");
            vec![$($crate::needs::trial(
                format!("{module}::{}", stringify!($test)),
                &[$($crate::needs::Need::$need)?],
                $test,
            )),+]
        }
    };
}

fn main() -> std::process::ExitCode {
    let modules = [
        architecture::all(),
        evaluators::all(),
        gpu::all(),
        split::all(),
        tsplib::all(),
        tables::all(),
        meanings::all(),
        mappings::all(),
        planners_tables::all(),
        matrices::all(),
        containers::all(),
        search::all(),
        genetic::all(),
        genetic_options::all(),
        genetic_fronts::all(),
        toolbox::all(),
        constraints::all(),
        rich::all(),
        day_files::all(),
        hard::all(),
        squeeze::all(),
        planning::all(),
        known_shapes::all(),
        magnitudes::all(),
        command::all(),
        errors::all(),
        outputs::all(),
        bounds::all(),
        questions::all(),
        page::all(),
        sheets::all(),
        dispatch::all(),
        serve::all(),
        roads::all(),
        drivers::all(),
        vroom::all(),
        checkpoints::all(),
        batch::all(),
        studies::all(),
        released::all(),
    ];
    libtest_mimic::run(
        &libtest_mimic::Arguments::from_args(),
        modules.into_iter().flatten().collect(),
    )
    .exit_code()
}
