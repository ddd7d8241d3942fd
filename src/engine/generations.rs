//! The one generation loop: breed, evaluate, survive.

use super::Solver;
use super::best::Best;
use super::checkpoint::Checkpoint;
use super::nursery::Nursery;
use super::outcome::{HistoryRow, Outcome, Progress, Run, StoppedBy};
use crate::error::Result;
use crate::evaluate::Evaluator;
use crate::methods::{Clock, Search, Stage, StopRule};
use crate::operators::diversity::mean_diversity;
use crate::population::Population;
use crate::problem::Problem;
use crate::random::Random;
use std::sync::Mutex;

/// The index of the stream that selects parents, which no child has.
const PLANNING_STREAM: u64 = u64::MAX;
/// Time kept back for each city, to measure and write the answer.
const CLOSING_SECONDS_PER_CITY: f64 = 5e-7;

/// A run between two generations. With the method's own state, this is what a checkpoint holds.
pub(super) struct State<'a> {
    /// The number of the generation to breed next.
    pub generation: u64,
    pub evaluations: u64,
    pub population: Population,
    pub best: Best<'a>,
    pub history: Vec<HistoryRow>,
}

pub(super) fn evolve<S: Search>(solver: &mut Solver<'_>, mut search: S, mut evaluator: Evaluator) -> Result<Outcome> {
    let (problem, seed) = (solver.problem, solver.options.chosen_seed());
    let rule = StopRule::for_run(&solver.options.limits, search.own_stop_rule());
    let closing = CLOSING_SECONDS_PER_CITY * problem.cities().len() as f64;
    let limit = rule.seconds.map_or(f64::INFINITY, |seconds| (seconds - closing).max(seconds / 2.0));
    let mut clock = Clock { start: solver.start, earlier: 0.0, limit, interrupt: solver.interrupt };
    let mut children = Population::empty(problem);
    children.ensure_room(search.most_children(), 2)?;
    let mut state = State {
        generation: 0,
        evaluations: 0,
        population: children.clone(),
        best: Best::new(problem, rule),
        history: Vec::new(),
    };
    let mut checkpoint =
        solver.checkpoint.as_deref().map(|path| Checkpoint::new(path, problem, solver.options.search_identity()));
    if let Some(checkpoint) = &mut checkpoint {
        clock.earlier = checkpoint.resume(&mut state, &mut search, &mut evaluator)?;
    }

    let scratches: Vec<_> = (0..rayon::current_num_threads()).map(|_| Mutex::new(None)).collect();
    let mut is_dismissed = false;
    let (stopped_by, method_state) = loop {
        let method_state = checkpoint.as_ref().map(|_| search.state());
        if let Some(reason) = state.reason_to_stop(&search, &clock).or(is_dismissed.then_some(StoppedBy::Interrupted)) {
            break (reason, method_state);
        }
        if let Some((checkpoint, method_state)) = checkpoint.as_mut().zip(method_state.as_ref()) {
            solver.warn(checkpoint.save_if_due(&state, method_state, &clock).as_slice());
        }

        #[cfg(feature = "testing")]
        if solver.fatal_generation == Some(state.generation) {
            evaluator.destroy_device();
        }
        let stage = Stage::new(state.generation, rule, &clock, state.best.is_optimal());
        let planned = search.plan(&state.population, &stage, &mut Random::new(seed, state.generation, PLANNING_STREAM));
        children.resize(planned);
        let initial = solver.initial.as_ref().filter(|_| state.generation == 0);
        let (parents, champion) = (&state.population, &state.best.kept);
        Nursery { problem, search: &search, parents, champion, stage: &stage, seed, initial }.breed(
            &mut children,
            &scratches,
            &mut evaluator,
        );
        if clock.has_run_out() {
            break (if clock.is_interrupted() { StoppedBy::Interrupted } else { StoppedBy::Time }, method_state);
        }

        state.count_in(&children, &clock);
        search.survive(&mut state.population, &mut children, &stage);
        children.scores.clear();
        state
            .history
            .extend(solver.keeps_history.then(|| history_row(problem, &state.population, &state.best, &stage)));
        state.generation += 1;
        let progress = Progress {
            generation: stage.generation,
            seconds: clock.seconds(),
            best: state.best.value(),
            share_done: stage.progress,
        };
        is_dismissed = solver.on_progress.as_mut().is_some_and(|report| report(&progress).is_break());
    };

    // The children of a generation that was cut short count for the answer. After an interrupt
    // the checkpoint leaves them out, so that a resumed run breeds that generation again, whole.
    let mut save = |state: &State<'_>| {
        checkpoint.as_mut().zip(method_state.as_ref()).and_then(|(file, method)| file.save(state, method, &clock))
    };
    let early_failure = (stopped_by == StoppedBy::Interrupted).then(|| save(&state));
    if !children.scores.is_empty() {
        state.count_in(&children, &clock);
    }
    let failure = early_failure.or_else(|| solver.saves_at_end.then(|| save(&state))).flatten();
    solver.warn(failure.as_slice());
    let facts = solver.facts(&evaluator);
    Ok(state.into_outcome(problem, Run { stopped_by, seconds: clock.seconds(), ..facts }, evaluator.warnings()))
}

impl State<'_> {
    fn count_in(&mut self, children: &Population, clock: &Clock<'_>) {
        self.evaluations += children.len() as u64;
        self.best.consider(children, self.generation, clock.seconds());
    }

    fn reason_to_stop(&self, search: &impl Search, clock: &Clock<'_>) -> Option<StoppedBy> {
        let (last, is_optimal) = (self.generation.checked_sub(1)?, self.best.is_optimal());
        let own_reason = if is_optimal { StoppedBy::Optimal } else { StoppedBy::Converged };
        self.best
            .reason_to_stop(last, clock)
            .or_else(|| search.is_finished(&self.population, is_optimal).then_some(own_reason))
    }

    fn into_outcome(self, problem: &Problem, run: Run, warnings: &[String]) -> Outcome {
        let solution = self.best.solution();
        let lower_bound =
            if self.best.is_optimal() { solution.value() } else { problem.lower_bound().min(solution.value()) };
        let run = Run { generations: self.generation.saturating_sub(1), evaluations: self.evaluations, ..run };
        Outcome {
            solution,
            lower_bound,
            run,
            warnings: warnings.to_vec(),
            history: self.history,
            convergence: self.best.curve,
            command: None,
        }
    }
}

fn history_row(problem: &Problem, population: &Population, best: &Best<'_>, stage: &Stage<'_>) -> HistoryRow {
    let sum: f64 = (0..population.len()).map(|index| problem.length_of(population.rank(index).0)).sum();
    HistoryRow {
        generation: stage.generation,
        best: best.solution().value(),
        mean: sum / population.len() as f64,
        diversity: mean_diversity(problem, population),
        seconds: stage.clock.seconds(),
    }
}
