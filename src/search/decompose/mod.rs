//! Cuts a solution into subproblems, has them improved at the same time, and joins them again. It
//! does not know how they are improved, so either kind of route can do that.

mod sub_routes;
pub mod tuning;
mod unassigned;

pub(super) use sub_routes::SubRoute;

use crate::population::Chromosome;
use crate::problem::Problem;
use crate::random::Random;
use crate::rules::Constraints;
use rayon::prelude::*;
use tuning::*;

/// The cities of each salesman, and those that none serves.
#[derive(Clone)]
pub(super) struct Assignment {
    pub routes: Vec<Vec<u32>>,
    pub unassigned: Vec<u32>,
}

impl Assignment {
    pub fn of(member: Chromosome<'_>) -> Self {
        let routes = Vec::from_iter(member.routes().map(<[u32]>::to_vec));
        let unassigned = member.genes()[routes.iter().map(Vec::len).sum()..].to_vec();
        Self { routes, unassigned }
    }
}

/// Sub-routes that lie near each other, and the unassigned cities that they may take.
#[derive(Default)]
pub(super) struct Subproblem {
    pub sub_routes: Vec<SubRoute>,
    pub unassigned: Vec<u32>,
}

impl Subproblem {
    pub fn cities(&self) -> impl Iterator<Item = u32> {
        let served = self.sub_routes.iter().flat_map(|own| &own.cities);
        served.chain(&self.unassigned).copied()
    }
}

/// For a generation of so many sweeps. It is 1 only if the problem `may_be_whole`.
pub(super) fn count_subproblems(
    problem: &Problem,
    member: Chromosome<'_>,
    sweeps: f64,
    may_be_whole: bool,
) -> usize {
    let cities = problem.cities().len();
    let routes = member.counts().iter().filter(|&&count| count > 0).count();
    if may_be_whole && (cities <= WHOLE_CITIES || routes < LEAST_ROUTES_TO_SHARE) {
        return 1;
    }
    let size = match sweeps < SWEEPS_FOR_LARGE_SUBPROBLEMS {
        true => SMALL_SUBPROBLEM_CITIES,
        false => SUBPROBLEM_CITIES,
    };
    (cities + routes).div_ceil(size).next_multiple_of(2)
}

/// Whether no route is so long that it would be cut into sub-routes.
pub(super) fn leaves_routes_whole(member: Chromosome<'_>) -> bool {
    member
        .routes()
        .all(|route| route.len() <= MOST_UNCUT_CITIES)
}

pub(super) struct Decomposition<'a> {
    pub problem: &'a Problem,
    pub constraints: &'a Constraints,
    /// The number of subproblems.
    pub count: usize,
    /// Whether the unassigned cities are new, and have not failed where they lie.
    pub is_growing: bool,
    /// In a rich problem, the kind of each salesman.
    pub kinds: Option<&'a [usize]>,
}

/// What is being split.
#[derive(Default)]
struct Cluster {
    busy: Vec<SubRoute>,
    idle: Vec<SubRoute>,
    unassigned: Vec<u32>,
}

impl Decomposition<'_> {
    /// Returns the cities of each salesman. `improve` gives those of each sub-route, or None to
    /// leave them as they are.
    pub fn improve(
        &self,
        solution: Assignment,
        random: &mut Random,
        improve: impl Fn(&Subproblem, Random) -> Option<Vec<Vec<u32>>> + Sync,
    ) -> Vec<Vec<u32>> {
        let mut subproblems = self.split(solution, random);
        let key = random.bits();
        let each = subproblems.par_iter_mut().with_max_len(1).enumerate();
        each.filter(|(_, own)| !own.sub_routes.is_empty())
            .for_each(|(index, own)| {
                let improved = improve(own, Random::new(key, 0, index as u64));
                for (part, cities) in own.sub_routes.iter_mut().zip(improved.unwrap_or_default()) {
                    part.cities = cities;
                }
            });
        let mut parts = Vec::from_iter(subproblems.into_iter().flat_map(|own| own.sub_routes));
        parts.sort_unstable_by_key(|part| (part.salesman, part.order));
        let mut routes = vec![Vec::new(); self.problem.salesmen()];
        for part in parts {
            let cut = (part.order + 1 < part.siblings).then_some(part.terminals[1]);
            routes[part.salesman].extend(part.cities.into_iter().chain(cut));
        }
        routes
    }

    /// Cities that no subproblem can take now are left out.
    fn split(
        &self,
        Assignment {
            routes,
            mut unassigned,
        }: Assignment,
        random: &mut Random,
    ) -> Vec<Subproblem> {
        let (problem, constraints) = (self.problem, self.constraints);
        if let Some(rich) = &constraints.rich {
            // A job goes by its first city, and a reload that is left over is none.
            unassigned.retain(|&node| rich.pairs.job(node).first() == Some(&node));
        }
        let served: usize = routes.iter().map(Vec::len).sum();
        let must_grow = !unassigned.is_empty() && !problem.model.rules.allows_unserved;
        let whole = |salesman: usize, cities| {
            let limits = constraints.limits[salesman].clone();
            SubRoute::whole(salesman, problem.terminals()[salesman], cities, limits)
        };
        let mut all = Cluster::default();
        let mut idle = Vec::new();
        for (salesman, cities) in routes.into_iter().enumerate() {
            if cities.is_empty() {
                idle.push(salesman);
            } else if self.count == 1 {
                all.busy.push(whole(salesman, cities));
            } else {
                let is_growing = self.is_growing || must_grow;
                let parts = whole(salesman, cities).cut(constraints, is_growing, random);
                all.busy.extend(parts);
            }
        }
        random.shuffle(&mut idle);
        if problem.min_cities() == 0 {
            self.thin_out(&mut idle, &unassigned);
        }
        all.idle = Vec::from_iter(idle.into_iter().map(|idle| whole(idle, Vec::new())));
        // A few unassigned cities go to their neighbours, and many help to shape the subproblems.
        let mut homeless = Vec::new();
        match self.count > 1 && 2 * served >= unassigned.len() {
            true => homeless = unassigned,
            false => all.unassigned = unassigned,
        }
        let mut subproblems = Vec::new();
        self.bisect(all, self.count, random, &mut subproblems);
        match &mut subproblems[..] {
            [only] => only.unassigned.append(&mut homeless),
            several => self.place_unassigned(several, homeless, random),
        }
        let size = match self.count {
            1 => MOST_WHOLE_CITIES,
            _ => SUBPROBLEM_CITIES,
        };
        for Subproblem {
            sub_routes,
            unassigned,
        } in &mut subproblems
        {
            random.shuffle(unassigned);
            unassigned.truncate(2 * size);
            // Those who are alike then stand together, and only the first idle one is tried.
            sub_routes.sort_by_key(|part| (part.cities.is_empty(), part.salesman));
        }
        subproblems
    }

    /// Keeps as many of the idle salesmen as could be needed.
    fn thin_out(&self, idle: &mut Vec<usize>, unassigned: &[u32]) {
        let spare = self.count * SPARE_SALESMEN;
        match self.kinds.zip(self.constraints.rich.as_ref()) {
            Some((kinds, rich)) => {
                let required = unassigned
                    .iter()
                    .filter(|&&city| rich.prizes.is_required[city as usize]);
                let mut left = vec![required.count() + spare; kinds.len()];
                idle.retain(|&salesman| {
                    let own = &mut left[kinds[salesman]];
                    std::mem::replace(own, own.saturating_sub(1)) > 0
                });
            }
            None if self.constraints.rules.tells_salesmen_apart() => {}
            None => idle.truncate(unassigned.len() + spare),
        }
    }

    fn way(&self, one: u32, other: u32) -> i64 {
        let travel = &self.constraints.travel;
        travel.get(one, other).min(travel.get(other, one)).into()
    }

    /// Splits by which of two far cities is nearer, which needs no coordinates.
    fn bisect(
        &self,
        mut first: Cluster,
        count: usize,
        random: &mut Random,
        out: &mut Vec<Subproblem>,
    ) {
        let Cluster {
            busy,
            idle,
            unassigned,
        } = &mut first;
        let count = count.min(busy.len() + idle.len());
        if count < 2 || busy.len() + unassigned.len() < 2 {
            busy.append(idle);
            return out.push(Subproblem {
                sub_routes: first.busy,
                unassigned: first.unassigned,
            });
        }
        let mut any_city = || match random.below(busy.len() + unassigned.len()) {
            part if part < busy.len() => busy[part].cities[random.below(busy[part].cities.len())],
            other => unassigned[other - busy.len()],
        };
        let near = any_city();
        let others = [(); 3].map(|()| any_city()).into_iter();
        let far = others.max_by_key(|&city| self.way(near, city));
        let side = |node: u32| self.way(near, node) - self.way(far.unwrap_or(near), node);
        let side_of_part = |SubRoute { cities, .. }: &SubRoute| {
            let sides = [1, 3, 5].map(|sixth| side(cities[cities.len() * sixth / 6]));
            sides.iter().sum::<i64>() / 3
        };
        busy.sort_by_cached_key(side_of_part);
        idle.sort_by_cached_key(|part| side(part.terminals[0]));
        unassigned.sort_by_cached_key(|&city| side(city));

        let share = |whole: usize| (whole * (count / 2) + count / 2) / count;
        let wanted = share(busy.iter().map(|part| part.cities.len()).sum());
        let mut sum = 0;
        let fits = |part: &&SubRoute| {
            sum += part.cities.len();
            sum <= wanted + part.cities.len() / 2
        };
        let mut kept = busy.iter().take_while(fits).count();
        if busy.len() > 1 {
            kept = kept.clamp(1, busy.len() - 1);
        }
        let second = Cluster {
            busy: busy.split_off(kept),
            idle: idle.split_off(share(idle.len())),
            unassigned: unassigned.split_off(share(unassigned.len())),
        };
        self.bisect(first, count / 2, random, out);
        self.bisect(second, count - count / 2, random, out);
    }
}
