//! How the tables of a problem are read, whether or not they make one.

use crate::error::{Error, ErrorCode, Result};
use crate::instance::Instance;
use crate::instance::input::Input;
use crate::options::Options;
use crate::problem::Problem;
use crate::read::fleet;
use crate::read::load::parse_instance;
use crate::read::source::Source;
use itertools::Itertools;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// Any speed makes the lengths times, as a routing server would.
const SOME_SPEED: f64 = 50.0;

#[derive(Default)]
pub(crate) struct Inspection {
    pub tables: Vec<Input>,
    pub warnings: Vec<String>,
    pub faults: Option<Error>,
}

impl Inspection {
    /// No server is asked.
    pub fn of(path: &Path, options: &Options) -> Result<Self> {
        let (source, mut options) = (Source::read(path)?, options.clone());
        options
            .hints
            .ignore
            .extend(options.roads.has_names().then(|| "profile".to_owned()));
        if !std::mem::take(&mut options.roads).is_empty() {
            options.problem.speed.get_or_insert(SOME_SPEED);
        }
        let accounts = Arc::new(Mutex::new(Vec::new()));
        options.hints.accounts = Some(Arc::clone(&accounts));
        let read = parse_instance(&source, &options.hints());
        let faults = match read.and_then(|instance| instance.with_other_files(&options)) {
            Ok(instance) => return Ok(Self::of_instance(instance, &options)),
            Err(faults) => faults,
        };
        let tables = accounts.lock().map(|all| all.clone()).unwrap_or_default();
        let is_unplaced = faults.code() == ErrorCode::NoCoordinates && options.fleet.is_none();
        let of_fleet = is_unplaced.then(|| fleet::account(&source, &options.hints()));
        Ok(match of_fleet.flatten() {
            Some(table) => Self {
                tables: vec![table],
                warnings: vec![format!(
                    "{} seems to be a fleet; to check its cells too, inspect the stops with it as --fleet",
                    source.name
                )],
                faults: None,
            },
            None => Self {
                tables: Vec::from_iter(tables.into_iter().unique_by(|own| own.part)),
                warnings: Vec::new(),
                faults: Some(faults),
            },
        })
    }

    fn of_instance(instance: Instance, options: &Options) -> Self {
        let needs = &instance.needs;
        let in_demands = needs
            .demands
            .iter()
            .filter_map(|own| own.amounts.clone().err());
        let mut inspection = Self {
            tables: instance.input.all().cloned().collect(),
            warnings: [&instance.warnings[..], &needs.calendar.warnings].concat(),
            faults: Error::if_any(in_demands).err(),
        };
        match Problem::of_whole(instance, options) {
            Ok(problem) => inspection.warnings = problem.warnings().to_vec(),
            Err(_) if inspection.faults.is_some() => {}
            // The files are sound, and a flag may be all that is missing.
            Err(error) => inspection.warnings.push(format!(
                "with these options, solving would fail: {}",
                error.to_string().replace("\nhelp: ", "; ")
            )),
        }
        inspection
    }
}
