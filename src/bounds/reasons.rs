//! Why each unserved stop is left out, and what would let it in.

use super::alone::{Infeasibility, Reach};
use crate::error::Result;
use crate::model::visit::figure;
use crate::model::{Model, Reason, Route, Solution};
use crate::problem::Problem;

/// Past so many pairs of an unserved stop and a leg, the nearest leg is not looked for.
const MOST_DETOURS: usize = 20_000_000;

impl Solution {
    /// For each of [`Solution::unserved`], why it is left out.
    pub fn reasons(&self, problem: &Problem) -> Result<Vec<Reason>> {
        self.ensure_fits(&problem.model)?;
        Ok(self.reasons_in(&problem.model))
    }

    pub(crate) fn reasons_in(&self, model: &Model) -> Vec<Reason> {
        let reach = std::cell::LazyCell::new(|| Reach::of(model));
        let reason = |&city: &usize| {
            let replanned = model.rules.replanned.as_ref();
            let known = replanned.and_then(|own| own.reasons.get(&model.ids[city]));
            let miss =
                |node: usize| Some(of_miss(reach.as_ref()?.nearest_miss(node)?, model, node));
            let job = model.rules.job(city);
            let of_partner = || {
                let text = job.iter().find_map(|&other| miss(other))?.text;
                Some(Reason::new(
                    "pair",
                    format!("its pair is served whole or not at all, and {text}"),
                ))
            };
            let proved = known.cloned().or_else(|| miss(city)).or_else(of_partner);
            proved.unwrap_or_else(|| self.beside_others(model, &job))
        };
        self.unserved().iter().map(reason).collect()
    }

    /// For a job that no short argument rules out.
    fn beside_others(&self, model: &Model, job: &[usize]) -> Reason {
        let has_skills = |&salesman: &usize| {
            let mut lacks = job
                .iter()
                .map(|&city| model.rules.lacking(&model.fleet[salesman], city));
            lacks.all(|skill| skill.is_none())
        };
        let able = (0..model.fleet.len()).filter(has_skills);
        if able.clone().next().is_none() {
            return Reason::new(
                "skills",
                "nobody has the skills of all the stops of its pair; a salesman with them would let it in",
            );
        }
        let fits_alone = |salesman: usize| {
            let reloads = model.fleet[salesman].duty.reloads.iter();
            let mut after_reload = reloads.map(|own| [&[own.depot], job].concat());
            model.allows(salesman, job) || after_reload.any(|own| model.allows(salesman, &own))
        };
        // A salesman who is out has left before the goods at the depot were released.
        let has_goods = |&salesman: &usize| {
            let departure = model.fleet[salesman].latest_departure;
            job.iter()
                .all(|&city| model.rules.task(city).release <= departure)
        };
        if !able.clone().any(fits_alone) {
            let Some(first) = able.clone().find(has_goods) else {
                return Reason::new(
                    "shift",
                    "nobody can fetch its goods from a depot in time; one more salesman would let it in",
                );
            };
            let cause = model.first_violation(first, job).unwrap_or_default();
            return Reason::new(
                "rules",
                format!("it breaks a rule even alone on a route: {cause}"),
            );
        }
        let is_small = self.unserved().len() * model.cities.len() <= MOST_DETOURS;
        let busy = able
            .filter(has_goods)
            .filter(|&own| is_small && self.routes().get(own).is_some_and(|own| own.size() > 0));
        let nearest = self.cheapest_insertion(model, job, busy);
        let violation = nearest
            .as_ref()
            .and_then(|(salesman, cities)| model.first_violation(*salesman, cities));
        if job.iter().all(|&city| model.is_optional(city)) {
            let prize = figure(job.iter().map(|&city| model.prize(city)).sum());
            let detour = nearest
                .filter(|_| violation.is_none())
                .map(|(salesman, cities)| {
                    let more = Route::measure(model, salesman, cities.into_iter()).cost()
                        - self.routes()[salesman].cost();
                    format!(", and the shortest detour costs {more:.2}")
                });
            let detour = detour
                .unwrap_or_else(|| ", and making room for it was found to cost more".to_owned());
            return Reason::new(
                "prize",
                format!("its prize is {prize}{detour}; a higher prize, or none, would let it in"),
            );
        }
        let example = violation.map_or(String::new(), |own| {
            format!(" (on the nearest route, {own})")
        });
        Reason::new(
            "no_room",
            format!(
                "it could be served alone, but there is no room beside the others{example}; one more salesman or a higher priority would let it in"
            ),
        )
    }

    /// The salesman whose route has the shortest detour to the job, and his cities with it.
    fn cheapest_insertion(
        &self,
        model: &Model,
        job: &[usize],
        salesmen: impl Iterator<Item = usize>,
    ) -> Option<(usize, Vec<usize>)> {
        let legs = salesmen.flat_map(|salesman| {
            let (vehicle, cities) = (&model.fleet[salesman], self.routes()[salesman].cities());
            let [start, end] = model.terminals[salesman].map(|node| node as usize);
            (0..=cities.len()).map(move |place| {
                let from = place.checked_sub(1).map_or(start, |before| cities[before]);
                let to = cities.get(place).copied().unwrap_or(end);
                let way = |from, to| model.travel(vehicle, from, to);
                (
                    way(from, job[0]) + way(job[job.len() - 1], to) - way(from, to),
                    salesman,
                    place,
                )
            })
        });
        let (_, salesman, place) = legs.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (before, after) = self.routes()[salesman].cities().split_at(place);
        Some((salesman, [before, job, after].concat()))
    }
}

fn of_miss(miss: Infeasibility, model: &Model, node: usize) -> Reason {
    let (code, remedy) = match miss {
        Infeasibility::Skill => ("skills", "a salesman with its skills".to_owned()),
        Infeasibility::Load(_) => (
            "capacity",
            "a larger vehicle, or splitting it into several stops,".to_owned(),
        ),
        Infeasibility::Road => ("road", "a place that a road reaches".to_owned()),
        Infeasibility::Window(arrival) => {
            let late = model.span(-arrival - model.rules.window(node)[1]);
            ("window", format!("closing {late} later"))
        }
        Infeasibility::Shift(slack) => (
            "shift",
            format!("a shift that ends {} later", model.span(-slack)),
        ),
        Infeasibility::Length(_) | Infeasibility::Limit => ("limit", "a higher limit".to_owned()),
    };
    Reason::new(
        code,
        format!("{}; {remedy} would let it in", miss.explain(model, node)),
    )
}
