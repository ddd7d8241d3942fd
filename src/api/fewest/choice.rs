//! Which team of the fewest has the best routes, and what the others could reach at best.

use super::{FleetMinimiser, Routes, busy};
use crate::api::multi_run::Attempt;
use crate::model::plan::Plan;
use crate::model::{Model, Route, Solution};
use std::cmp::Reverse;

/// Shares of the budget: the most that the race may take, where it must end, and the least that a
/// team gets in it.
const RACE_SHARE: f64 = 0.4;
const RACE_END: f64 = 0.85;
const LEAST_SHARE: f64 = 0.004;
/// After each round of the race, one team in so many goes on.
const THINNING: usize = 3;
/// Handing routes over takes the number of kinds times the cities, up to this.
const MOST_HANDOVER_WORK: usize = 20_000_000;

/// A team, and the best solution that it has shown.
struct Contender {
    team: Vec<usize>,
    lower_bound: f64,
    routes: Option<Routes>,
    value: f64,
}

impl FleetMinimiser<'_> {
    fn value_of(&self, routes: &Routes) -> f64 {
        let team = busy(routes);
        let measured = |model: Model| {
            Solution::measure(&model, team.iter().map(|&row| routes[row].iter().copied())).value()
        };
        self.problem
            .model
            .narrowed(&team)
            .map_or(f64::INFINITY, measured)
    }

    /// Gives each route, the fullest first, to the free salesman for whom it is shortest.
    fn handed_over(&self, routes: &Routes) -> Option<Routes> {
        let (model, kinds) = (&self.problem.model, self.mix.kinds());
        if kinds.len() * model.cities.len() > MOST_HANDOVER_WORK {
            return None;
        }
        let (mut taken, mut handed) = (vec![0; kinds.len()], vec![Vec::new(); routes.len()]);
        let mut team = busy(routes);
        team.sort_by_key(|&row| Reverse(routes[row].len()));
        for cities in team.into_iter().map(|row| &routes[row]) {
            let free =
                (0..kinds.len()).filter_map(|kind| Some((kind, *kinds[kind].get(taken[kind])?)));
            let length = |row: usize| Route::measure(model, row, cities.iter().copied()).length();
            let able = free.filter(|own| model.allows(own.1, cities));
            let (_, kind, row) = able
                .map(|(kind, row)| (length(row), kind, row))
                .min_by(|a, b| a.0.total_cmp(&b.0))?;
            taken[kind] += 1;
            handed[row].clone_from(cities);
        }
        Some(handed)
    }

    fn keep_better(&self, best: &mut Routes, other: Routes) {
        let standing = |routes: &Routes| (busy(routes).len(), self.value_of(routes));
        if standing(&other) < standing(best) {
            *best = other;
        }
    }

    /// A bound for teams of any size, if one who stays at home adds nothing to the whole fleet's.
    pub(super) fn bound_of_fleet(&self) -> f64 {
        let lengths = self.problem.lengths();
        let rests = |&[start, end]: &[u32; 2]| lengths.arc(start as usize, end as usize) == 0.0;
        match self.problem.min_cities() == 0 && self.problem.terminals().iter().all(rests) {
            true => self.problem.lower_bound(),
            false => 0.0,
        }
    }

    /// Lets the teams of the same size race, as long as their bounds leave them a chance. Returns
    /// each team's bound; the one with no team holds for all that are not listed.
    pub(super) fn choose_team(&mut self, best: &mut Routes) -> Vec<(Vec<usize>, f64)> {
        if self.mix.kinds().len() == 1 {
            return Vec::new();
        }
        self.handed_over(best)
            .into_iter()
            .for_each(|other| self.keep_better(best, other));
        let end = (self.runs.spent() + RACE_SHARE).min(RACE_END);
        let held = Vec::from_iter(best.iter().map(Vec::len));
        let (teams, mut are_all) = self.mix.teams(busy(best).len(), &held);
        let of_fleet = self.bound_of_fleet();
        let mut contenders = Vec::new();
        for team in teams {
            if self.runs.spent() > end && !contenders.is_empty() {
                are_all = false;
                break;
            }
            let task = self
                .task_of(&team)
                .and_then(|task| task.with_objective(self.problem.objective()));
            let Ok(task) = task else {
                continue;
            };
            if let Some(exact) = task.exact_routes() {
                let lists = Solution::of_nodes(&task.model, exact).city_lists();
                self.keep_better(best, self.by_rows(&team, lists));
            }
            contenders.push(Contender {
                lower_bound: task.lower_bound().max(of_fleet),
                routes: (team == busy(best)).then(|| best.clone()),
                value: f64::INFINITY,
                team,
            });
        }
        let bounds = contenders
            .iter()
            .map(|own| (own.team.clone(), own.lower_bound));
        let bounds = bounds
            .chain((!are_all).then(|| (Vec::new(), of_fleet)))
            .collect();
        contenders.sort_by(|a, b| a.lower_bound.total_cmp(&b.lower_bound));
        self.race(contenders, best, end);
        bounds
    }

    fn race(&mut self, mut contenders: Vec<Contender>, best: &mut Routes, end: f64) {
        loop {
            let value = self.value_of(best);
            contenders.retain(|own| own.lower_bound < value);
            if contenders.iter().all(|own| own.team == busy(best)) {
                return;
            }
            let rounds = 1 + contenders.len().ilog(THINNING) as usize;
            let share = (end - self.runs.spent()) / (rounds * contenders.len()) as f64;
            for contender in &mut contenders {
                if self.runs.spent() >= end {
                    return;
                }
                self.run_in_race(contender, share.max(LEAST_SHARE));
                if let Some(routes) = contender.routes.clone() {
                    let handed = self.handed_over(&routes);
                    [routes]
                        .into_iter()
                        .chain(handed)
                        .for_each(|own| self.keep_better(best, own));
                }
            }
            contenders.sort_by(|a, b| a.value.total_cmp(&b.value));
            if contenders.len() <= THINNING {
                return;
            }
            contenders.truncate(contenders.len().div_ceil(THINNING));
        }
    }

    fn run_in_race(&mut self, contender: &mut Contender, share: f64) {
        let team = &contender.team;
        let outcome = self.problem.narrowed(team).and_then(|problem| {
            let start = contender
                .routes
                .clone()
                .map(|own| Plan::new(own).narrowed(team));
            self.runs.run(
                &Attempt {
                    start,
                    ..Attempt::on(problem)
                },
                share,
            )
        });
        if let Ok(outcome) = outcome {
            contender.value = outcome.solution.value();
            contender.routes = Some(self.by_rows(team, outcome.solution.city_lists()));
        }
    }
}
