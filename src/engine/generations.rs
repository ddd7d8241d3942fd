//! The one generation loop: breed, evaluate, survive.

use super::checkpoint::Checkpoint;
use super::offspring::Offspring;
use super::progress::{Progress, StoppedBy};
use super::search::Search;
use super::stage::{Clock, Stage, StopRule};
use super::state::State;
use super::{Engine, Finish};
use crate::error::Result;
use crate::population::{Gene, Population, fits_16_bits};
use crate::random::Random;
use std::sync::Mutex;

/// The index of the stream that selects parents, which no child has.
const PLANNING_STREAM: u64 = u64::MAX;
/// Time kept back for each city, to measure and write the answer.
const CLOSING_SECONDS_PER_CITY: f64 = 5e-7;

impl<'a> Engine<'_, 'a> {
    /// Runs a method on genes of 16 bits where they fit, which halves the memory and its traffic.
    pub fn evolve_compactly(&mut self, search: impl Search<u16> + Search<u32>) -> Result<Finish> {
        if fits_16_bits(self.problem) {
            self.evolve::<u16>(search)
        } else {
            self.evolve::<u32>(search)
        }
    }

    /// Runs a method until a stop rule is met.
    pub fn evolve<G: Gene>(&mut self, mut search: impl Search<G>) -> Result<Finish> {
        let problem = self.problem;
        let seed = self.seed;
        let mut rule = StopRule::for_run(&self.limits, search.own_stop_rule());
        let mut clock = self.clock(rule);
        let mut children = Population::empty(problem);
        children.ensure_room(search.most_children(), 2)?;
        let mut state = State::new(problem, rule);
        let mut checkpoint = self
            .controls
            .checkpoint
            .as_deref()
            .map(|path| Checkpoint::new(path, problem, &self.identity));
        if let Some(checkpoint) = &mut checkpoint {
            checkpoint.resume(&mut state, &mut search, &mut self.evaluator, &mut clock)?;
        }

        let scratches: Vec<_> = (0..rayon::current_num_threads())
            .map(|_| Mutex::new(None))
            .collect();
        let mut is_dismissed = false;
        let (stopped_by, method_state) = loop {
            // A method's own rule may change as the run goes on.
            rule = StopRule::for_run(&self.limits, search.own_stop_rule());
            (state.best.rule, clock.limit) = (rule, self.clock(rule).limit);
            let method_state = checkpoint.as_ref().map(|_| search.state());
            if let Some(reason) = state
                .reason_to_stop(&search, &clock)
                .or(is_dismissed.then_some(StoppedBy::Interrupted))
            {
                break (reason, method_state);
            }
            if let Some((checkpoint, method_state)) = checkpoint.as_mut().zip(method_state.as_ref())
            {
                self.controls.warn(
                    checkpoint
                        .save_if_due(&state, method_state, &clock)
                        .as_slice(),
                );
            }
            #[cfg(feature = "testing")]
            if self.controls.fatal_generation == Some(state.generation) {
                self.evaluator.destroy_device();
            }

            let stage = Stage::new(state.work(), rule, &clock, state.best.is_optimal());
            let random = &mut Random::new(seed, state.generation, PLANNING_STREAM);
            let planned = search.plan(&state.population, &stage, random);
            let allowed = rule
                .evaluations
                .map_or(u64::MAX, |most| most - state.evaluations);
            children.resize(allowed.min(planned as u64) as usize);
            let offspring = Offspring {
                problem,
                search: &search,
                parents: &state.population,
                incumbent: &state.best.kept,
                stage: &stage,
                seed,
                initial: self
                    .controls
                    .initial
                    .as_ref()
                    .filter(|_| state.generation == 0),
                given: self
                    .controls
                    .first_population
                    .as_ref()
                    .filter(|_| state.generation == 0),
            };
            offspring.breed(&mut children, &scratches, &mut self.evaluator);
            if clock.has_run_out() {
                break (
                    if clock.is_interrupted() {
                        StoppedBy::Interrupted
                    } else {
                        StoppedBy::Time
                    },
                    method_state,
                );
            }
            if children.len() < planned {
                break (StoppedBy::Evaluations, method_state);
            }

            state.count_in(&children, &clock);
            search.survive(&mut state.population, &mut children, &stage);
            children.scores.clear();
            is_dismissed = self.close_generation(&mut state, &stage);
        };

        // The children of a generation that was cut short count for the answer. After an interrupt
        // the checkpoint leaves them out, so that a resumed run breeds that generation again,
        // whole.
        let mut save = |state: &State<'_, G>| {
            checkpoint
                .as_mut()
                .zip(method_state.as_ref())
                .and_then(|(file, method)| file.save(state, method, &clock))
        };
        let early_failure = (stopped_by == StoppedBy::Interrupted).then(|| save(&state));
        if !children.scores.is_empty() {
            state.count_in(&children, &clock);
        }
        let failure = early_failure
            .or_else(|| self.controls.saves_at_end.then(|| save(&state)))
            .flatten();
        self.controls.warn(failure.as_slice());
        self.controls
            .front
            .iter_mut()
            .for_each(|front| *front = search.front());
        Ok(self.finish(state, stopped_by, &clock))
    }

    fn clock(&self, rule: StopRule) -> Clock<'a> {
        let closing = CLOSING_SECONDS_PER_CITY * self.problem.cities().len() as f64;
        let limit = rule.seconds.map_or(f64::INFINITY, |seconds| {
            (seconds * (1.0 - self.controls.spared_share) - closing).max(seconds / 2.0)
        });
        Clock {
            start: self.controls.start,
            earlier: 0.0,
            cpu_at_start: self.cpu_at_start,
            limit,
            interrupt: self.controls.interrupt,
        }
    }

    /// Reports the generation, and tells whether the watcher wants the run to end.
    fn close_generation<G: Gene>(&mut self, state: &mut State<'_, G>, stage: &Stage<'_>) -> bool {
        if self.controls.keeps_history {
            state.note_history(self.problem, stage);
        }
        state.generation += 1;
        let progress = Progress {
            generation: stage.generation,
            seconds: stage.clock.seconds(),
            best: state.best.value(),
            share_done: stage.progress,
        };
        self.controls
            .on_progress
            .as_mut()
            .is_some_and(|report| report(&progress).is_break())
    }

    fn finish<G: Gene>(
        &self,
        state: State<'_, G>,
        stopped_by: StoppedBy,
        clock: &Clock<'_>,
    ) -> Finish {
        let seconds = clock.seconds();
        let solution = state.best.solution();
        let bound = if state.best.is_optimal() {
            f64::INFINITY
        } else {
            self.problem.bound_for(solution.shortage.cities)
        };
        Finish {
            lower_bound: bound.min(solution.value()),
            solution,
            generations: state.generation.saturating_sub(1),
            evaluations: state.evaluations,
            seconds,
            cpu_seconds: clock.cpu_seconds(),
            stopped_by,
            population: self
                .controls
                .keeps_population
                .then(|| state.population.converted(self.problem)),
            history: state.history,
            convergence: state.best.convergence,
        }
    }
}
