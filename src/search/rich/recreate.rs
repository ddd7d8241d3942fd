//! Ruin and recreate on a rich problem. A job that fits nowhere is left unassigned, and weighs more
//! each time that it fails. One with a prize is left out where that is cheaper.

use super::insertion::{Host, InsertionOptions};
use super::job::{prize_of, shortage_of};
use super::tuning::*;
use super::workspace::Workspace;

impl Workspace<'_> {
    /// Puts in as many of the jobs that are out as fit, and as pay.
    pub(super) fn fill(&mut self) {
        let rich = self.plan.rich;
        self.removed.clear();
        let is_job = |&&city: &&u32| self.plan.is_out(city) && rich.pairs.job(city)[0] == city;
        self.removed.extend(self.cities.iter().filter(is_job));
        self.sort_removed();
        self.removed.sort_by_key(|&job| shortage_of(rich, job));
        self.unassigned.clear();
        self.insertion.options = InsertionOptions {
            blinks: false,
            splits_trips: true,
            opens_routes: true,
            insists: true,
            ceiling: self.ceiling,
        };
        while let Some(job) = self.removed.pop() {
            let is_required = shortage_of(rich, job) > 0;
            if !is_required && self.annealing.sweeps > 0.0 {
                continue;
            }
            let is_from_scratch = self.annealing.progress.is_some();
            let allowance = if is_required || is_from_scratch {
                f64::INFINITY
            } else {
                self.prize(job)
            };
            // A route with too few cities is filled late, and with a margin for those that it cannot take.
            let fills_short = 2 * self.missing > self.removed.len();
            let is_placed =
                self.place(job, allowance, fills_short, !self.is_large) && self.is_sound();
            self.cost.close(&mut self.plan, is_placed);
            self.count_missing();
            self.unassigned
                .extend((!is_placed && is_required).then_some(job));
        }
        self.count_left_out();
    }

    /// Puts a job where it costs least, if that is under the allowance.
    fn place(&mut self, job: u32, allowance: f64, fills_short: bool, is_thorough: bool) -> bool {
        let rich = self.plan.rich;
        self.insertion.job.take(rich, job);
        (self.insertion.price, self.insertion.found) = (allowance, None);
        self.stamp += 1;
        if fills_short {
            for route in 0..self.plan.len() {
                if self.plan.shortfall(route) > 0 {
                    self.try_route(route);
                }
            }
        }
        if self.insertion.found.is_none() {
            self.try_near_routes(job);
            if is_thorough
                || (self.insertion.found.is_none()
                    && self.insertion.options.insists
                    && allowance.is_infinite())
            {
                for route in 0..self.plan.len() {
                    if self.plan.routes[route].usage.cities > 0 {
                        self.try_route(route);
                    }
                }
            }
        }
        self.apply_found()
    }

    #[inline(always)]
    fn try_near_routes(&mut self, job: u32) {
        let tables = self.tables;
        for &city in self.plan.rich.pairs.job(job).iter().take(2) {
            for near in tables.around(city).take(NEAR_ROUTE_NEIGHBOURS) {
                if let Some(route) = self.plan.route_of(near) {
                    self.try_route(route);
                }
            }
        }
        for index in 0..self.plan.touched.len() {
            self.try_route(self.plan.touched[index]);
        }
        if self.insertion.options.opens_routes || self.insertion.found.is_none() {
            for index in 0..self.plan.spares.len() {
                self.try_route(self.plan.spares[index]);
            }
        }
    }

    /// Once for each job.
    #[inline(always)]
    fn try_route(&mut self, index: usize) {
        if std::mem::replace(&mut self.tried_at[index], self.stamp) != self.stamp {
            self.look_through(index);
        }
    }

    #[inline(never)]
    fn look_through(&mut self, index: usize) {
        self.insertion.try_route(&mut Host {
            index,
            route: &self.plan.routes[index],
            vehicle: &self.plan.vehicles[index],
            cost: &self.cost,
            scratch: &mut self.plan.scratch,
            random: &mut self.random,
        });
    }

    fn apply_found(&mut self) -> bool {
        let Some(position) = self.insertion.found else {
            return false;
        };
        match position.legs {
            Some(legs) => position.apply(
                legs,
                self.insertion.job.cities,
                self.plan.edit(position.route),
            ),
            None => self.plan.replace(position.route, &self.insertion.whole),
        }
        self.settle(position.route);
        true
    }

    /// One step, which is kept if it changes the cost by less than `threshold`.
    pub(super) fn ruin_and_recreate(&mut self, threshold: f64) -> bool {
        self.removed.clear();
        self.tried.clear();
        self.left.clear();
        let missing = self.missing;
        self.ruin();
        self.drop_reloads();
        if self.has_kinds && self.random.chance(CHANGE_OF_SALESMAN_SHARE) {
            self.change_a_salesman();
        }
        self.removed.extend(&self.tried);
        self.sort_removed();
        let is_first = |job: &u32| Some(job) == self.tried.first();
        if let Some(place) = self
            .removed
            .iter()
            .position(is_first)
            .filter(|_| self.random.chance(FORCED_SHARE.fleet))
        {
            self.removed[place..].rotate_left(1);
        }
        let is_whole = self.recreate(threshold, missing > 0);
        let threshold = threshold + self.prizes_of(&self.tried);
        if is_whole && self.has_kinds {
            self.find_cheaper_salesmen();
        }
        let is_kept = is_whole && self.is_sound() && self.is_wanted(threshold, missing);
        self.cost.close(&mut self.plan, is_kept);
        self.count_missing();
        if is_kept && self.tried.len() + self.left.len() > 0 {
            self.note_left_out();
        }
        for &job in self.tried.iter().filter(|&&job| self.plan.is_out(job)) {
            self.failures[job as usize] += i64::from(self.annealing.insists);
        }
        is_kept
    }

    fn note_left_out(&mut self) {
        let rich = self.plan.rich;
        self.unassigned.retain(|job| !self.tried.contains(job));
        self.unassigned
            .extend(self.left.iter().filter(|&&job| shortage_of(rich, job) > 0));
        self.shortage -= self.gain(|job| shortage_of(rich, job));
        self.prizes -= self.gain(|job| prize_of(rich, job));
    }

    /// How much less of something the jobs that are left have than those that were tried.
    #[inline(always)]
    fn gain(&self, amount: impl Fn(u32) -> i64) -> i64 {
        let sum = |jobs: &[u32]| jobs.iter().map(|&job| amount(job)).sum::<i64>();
        sum(&self.tried) - sum(&self.left)
    }

    #[inline(always)]
    fn prize(&self, job: u32) -> f64 {
        self.prize_factor * prize_of(self.plan.rich, job) as f64
    }

    fn prizes_of(&self, jobs: &[u32]) -> f64 {
        jobs.iter().map(|&job| self.prize(job)).sum()
    }

    /// What it weighs to leave a job out, after its failures.
    fn weight(&self, job: u32) -> i64 {
        let rich = self.plan.rich;
        let cities = rich.pairs.job(job).iter().map(|&city| city as usize);
        let of_city = |city: usize| {
            f64::from(rich.prizes.is_required[city])
                + self.priority_weight * rich.priorities.amounts[city] as f64
        };
        (cities.map(of_city).sum::<f64>() * (PATIENCE + self.failures[job as usize]) as f64) as i64
    }

    /// Whether the step can still be kept, with the jobs that it has left so far.
    fn may_leave(&self, mends_shortfall: bool) -> bool {
        self.gain(|job| shortage_of(self.plan.rich, job)) >= 0
            || (self.annealing.insists && self.gain(|job| self.weight(job)) > 0)
            || (mends_shortfall && self.left.len() == 1)
    }

    fn is_wanted(&self, threshold: f64, missing_before: usize) -> bool {
        let rich = self.plan.rich;
        if self.missing != missing_before {
            return self.missing < missing_before;
        }
        let served = self.gain(|job| shortage_of(rich, job));
        let weight = if self.annealing.insists {
            self.gain(|job| self.weight(job))
        } else {
            0
        };
        let prizes = self.prizes_of(&self.left);
        let threshold = threshold + FAILURE_PRICE * self.unit * weight as f64 - prizes;
        served > 0
            || ((served == 0 || weight > 0) && self.cost.change(&self.plan, false) < threshold)
    }

    /// The last job is put back first.
    fn sort_removed(&mut self) {
        let (rich, removed, random) = (self.plan.rich, &mut self.removed, &mut self.random);
        let rules = &*rich.basic;
        let (order, _) = *random.weighted(&ORDER_ODDS, |&(order, odds)| match order {
            Order::ByRule(order) if rules.variants(order) == 0 => 0,
            _ => odds,
        });
        random.shuffle(removed);
        let vehicle = &self.plan.vehicles[self.plan.touched.first().copied().unwrap_or(0)];
        let way = |city: u32| i64::from(vehicle.weight(vehicle.terminals[0], city));
        match order {
            Order::Random => {}
            Order::Farthest => removed.sort_by_key(|&city| way(city)),
            Order::Nearest => removed.sort_by_key(|&city| -way(city)),
            Order::ByRule(order @ crate::rules::InsertionOrder::LargestDemand) => {
                let amounts = &rich.pickups.amounts[random.below(rules.variants(order))];
                removed.sort_by_key(|&city| {
                    amounts[city as usize].demand + amounts[city as usize].change.max(0)
                });
            }
            Order::ByRule(order) => removed.sort_by_key(|&city| rules.urgency(order, 0, city)),
        }
        if (self.has_prizes || self.priority_weight > 0.0) && random.chance(BY_WORTH_SHARE) {
            removed.sort_by_key(|&job| (shortage_of(rich, job), prize_of(rich, job)));
        }
        // Jobs that only some may serve shape the routes, and the others should fit in round them.
        if rules.tells_salesmen_apart() && random.chance(0.5) {
            removed.sort_by_key(|&city| rules.pin(city).map(std::cmp::Reverse));
        }
    }

    /// False once the step is sure to fail.
    fn recreate(&mut self, threshold: f64, mends_shortfall: bool) -> bool {
        let rich = self.plan.rich;
        let mends = mends_shortfall || self.tried.iter().any(|&job| shortage_of(rich, job) > 0);
        let is_thorough = self.cities.len() <= FEW_PLACES
            || self
                .random
                .chance(THOROUGH_SHARE[usize::from(self.annealing.smoothing.is_some())]);
        self.insertion.options = InsertionOptions {
            blinks: true,
            splits_trips: mends || self.random.chance(self.tuning.split_trip_share),
            opens_routes: mends || self.smoothing > 0.0 || self.random.chance(SPARE_SHARE),
            insists: mends,
            ceiling: self.ceiling,
        };
        // A stop that does not pay alone may pay with those that follow.
        let daring = match self.has_prizes && self.random.chance(DARING_SHARE) {
            true => DARING * self.unit * -self.random.unit().ln(),
            false => 0.0,
        };
        if self.random.chance(OPENING_SHARE) {
            self.open_route();
        }
        // What the step may still cost, if each job that is to come were free.
        let mut budget = threshold + self.prizes_of(&self.tried);
        let mut has_dared = false;
        let mut growth = match self.has_prizes && self.random.chance(GROWTH_SHARE) {
            true => MOST_GROWTH,
            false => 0,
        };
        let mut is_forced = self.has_prizes && self.random.chance(FORCED_OPTIONAL_SHARE);
        let mut owed: f64 = self.removed.iter().map(|&job| self.least_price(job)).sum();
        while let Some(job) = self.removed.pop() {
            owed -= self.least_price(job);
            let allowance = match mends {
                true => f64::INFINITY,
                false => {
                    budget
                        - self.cost.change(&self.plan, true)
                        - (owed - self.price_of_waits()).max(0.0)
                }
            };
            let (is_required, prize) = (shortage_of(rich, job) > 0, self.prize(job));
            let most =
                if is_required || (self.tried.contains(&job) && std::mem::take(&mut is_forced)) {
                    allowance
                } else {
                    allowance.min(prize + daring)
                };
            let fills_short =
                self.missing > self.removed.len() || (self.missing > 0 && mends_shortfall);
            if allowance < -self.unit {
                return false;
            } else if !self.place(
                job,
                if fills_short { allowance } else { most },
                fills_short,
                is_thorough,
            ) {
                self.left.push(job);
                budget -= prize;
                if is_required && !(mends && self.may_leave(mends_shortfall)) {
                    return false;
                }
            } else if !is_required && self.tried.contains(&job) {
                // It may still be dropped, and that gives back what it has cost.
                budget += (self.insertion.price - prize).max(0.0);
                has_dared |= self.insertion.price > prize;
                let before = self.tried.len();
                self.try_near(job, before + growth.min(GROWTH_FOR_EACH), 1.0);
                let more = &self.tried[before..];
                budget += self.prizes_of(more);
                owed += more.iter().map(|&job| self.least_price(job)).sum::<f64>();
                growth -= more.len();
                self.removed.extend(more.iter().rev());
            }
        }
        let looks_at_all =
            self.has_prizes && self.prize_factor == 1.0 && self.random.chance(DROP_ALL_SHARE);
        if has_dared || looks_at_all {
            self.drop_unprofitable(looks_at_all);
        }
        true
    }

    /// What a job costs wherever it goes.
    #[inline(always)]
    fn least_price(&self, job: u32) -> f64 {
        let rich = self.plan.rich;
        if self.service_price == 0.0 {
            return 0.0;
        }
        let service: i64 = rich
            .pairs
            .job(job)
            .iter()
            .map(|&city| rich.basic.time.stops[city as usize].duration)
            .sum();
        let price = self.service_price * service as f64;
        if shortage_of(rich, job) > 0 {
            price
        } else {
            price.min(self.prize(job))
        }
    }

    /// What the waiting on the touched routes can take off that.
    #[inline(always)]
    fn price_of_waits(&self) -> f64 {
        let wait = |&route: &usize| {
            (self.plan.routes[route].usage.duration - self.plan.routes[route].busy).max(0)
        };
        self.service_price * self.plan.touched.iter().map(wait).sum::<i64>() as f64
    }

    /// Gives the first job to an idle salesman. Cheapest insertion seldom would, since a new route pays
    /// off only with the jobs that follow.
    fn open_route(&mut self) {
        let spare = self
            .plan
            .spares
            .get(self.random.below(self.plan.spares.len()));
        if let (Some(&route), Some(&job)) = (spare, self.removed.last()) {
            self.insertion.job.take(self.plan.rich, job);
            (self.insertion.price, self.insertion.found) = (f64::INFINITY, None);
            self.look_through(route);
            if self.apply_found() {
                self.removed.pop();
            }
        }
    }
}
