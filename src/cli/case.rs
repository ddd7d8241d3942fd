//! A saved plan with its problem, for the commands that search no further.

use super::flags::ProblemFlags;
use super::outputs::Outputs;
use super::terminal;
use crate::bounds::Effort;
use crate::error::{Result, invalid};
use crate::model::Solution;
use crate::options::Options;
use crate::options::stored::found_from;
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::read::load::parse_instance;
use crate::read::saved::Saved;
use crate::read::source::Source;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

const BOUND_SECONDS: f64 = 0.3;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The instance, in any format that `solve` reads; or the plan alone, which names it
    instance: PathBuf,
    /// A plan as JSON, CSV, a workbook, GeoJSON, a TSPLIB tour or CVRPLIB's .sol
    solution: Option<PathBuf>,
    /// Leave out the options that the plan was made with
    #[arg(long)]
    flags_only: bool,
    #[command(flatten)]
    flags: ProblemFlags,
}

pub(super) struct Case {
    /// As the files state it, and as the routes have it: with their salesmen alone, or their past.
    pub stated: Problem,
    pub problem: Problem,
    pub saved: Arc<Saved>,
}

pub(super) fn take_stored(options: &mut Options, saved: &Saved, plan: &Path) -> Result<()> {
    let taken = options.take_stored(saved, plan)?;
    if !taken.is_empty() {
        terminal::say(
            "read",
            &format!("{} was made with {}", plan.display(), taken.join(" ")),
        );
    }
    Ok(())
}

impl Arguments {
    /// Fails now if these could not be written.
    pub fn load(self, outputs: &Outputs) -> Result<Case> {
        let (mut options, plan) = (
            self.flags.options,
            self.solution.as_ref().unwrap_or(&self.instance),
        );
        terminal::watch_roads(&mut options, false);
        outputs.ensure_writable()?;
        let given = self
            .solution
            .as_ref()
            .map(|_| Source::read(&self.instance))
            .transpose()?;
        let saved = Saved::read(plan).map_err(|error| match given {
            Some(_) => error,
            None => error.with_help("give the instance and then the plan, or a plan alone"),
        })?;
        let saved = Arc::new(saved);
        let named = saved
            .instance_file()
            .map(|file| found_from(plan, file.as_ref()));
        let instance = given
            .as_ref()
            .map(|_| self.instance.clone())
            .or(named.filter(|own| own.is_file()));
        let lost = || {
            invalid!("the instance of {} is not found", plan.display())
                .with_help("name it before the plan")
        };
        let instance = instance.ok_or_else(lost)?;
        if !self.flags_only {
            take_stored(&mut options, &saved, plan)?;
        }
        let source = given.map_or_else(|| Source::read(&instance), Ok)?;
        options.saved = Some(saved.clone());
        let stated = Problem::new(parse_instance(&source, &options.hints())?, &options)?;
        terminal::introduce(&stated);
        saved.warnings.iter().for_each(|text| terminal::warn(text));
        let problem = saved.narrow(stated.clone())?;
        outputs.ensure_fit(&problem, options.inputs().chain([&instance]))?;
        Ok(Case {
            stated,
            problem,
            saved,
        })
    }
}

impl Case {
    /// The bound is proved anew, since the flags may state another problem than the one that was solved.
    pub fn outcome(&self, solution: Solution) -> Outcome {
        let (problem, value) = (&self.problem, solution.value());
        let bound = match solution.unserved().len() {
            _ if problem.model.rules.replanned.is_some() => 0.0,
            0 => problem.raised_bound(
                Effort::repeatable(BOUND_SECONDS),
                value,
                &AtomicBool::new(false),
            ),
            _ => problem.bound_for(solution.shortage.cities),
        };
        Outcome {
            lower_bound: bound.min(value),
            ..Outcome::of_saved(&self.saved, problem, solution)
        }
    }
}
