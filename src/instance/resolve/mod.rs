//! Makes a model of an instance and the user's settings: fills in the defaults, brings all into one
//! set of units, and refuses what does not go together.

mod duties;
mod fleet;
pub(crate) mod loads;
mod profiles;
mod rules;
pub(crate) mod tasks;
pub(crate) mod units;

use super::{Instance, MAX_MAGNITUDE, Settings};
use crate::error::{Error, Result, bail, counted, invalid};
use crate::model::lengths::{Lengths, Priorities};
use crate::model::profile::EdgeWeights;
use crate::model::rules::{ALWAYS, Rule, Vehicle};
use crate::model::{Measure, Model, Objective, Rounding};
use std::sync::Arc;

impl Instance {
    /// Takes out the needs and the fleet, and adds to the warnings. Without a fleet, all salesmen
    /// start and end at one depot.
    pub(crate) fn resolve(
        &mut self,
        wanted: &Settings,
        priorities: Option<Arc<Vec<f64>>>,
    ) -> Result<Model> {
        let nodes = self.len();
        if nodes < 2 {
            let (name, nodes) = (&self.name, counted(nodes, "node", "nodes"));
            bail!("{name} has {nodes}, and a problem needs a depot and a city");
        }
        if !self.is_placed && self.profiles.is_empty() {
            return Err(invalid!("the stops have no coordinates")
                .with_help("give the costs between them with --matrix"));
        }
        let wanted = &wanted.or(&self.defaults);
        let has_fleet = self.fleet.is_some();
        let mut fleet = match self.fleet.take() {
            Some(fleet) => fleet::checked(fleet, self, wanted)?,
            None => fleet::at_one_depot(self, wanted)?,
        };
        let mut is_city = vec![true; nodes + 1];
        for &depot in self.depots.iter().chain([&nodes]) {
            is_city[depot] = false;
        }
        for salesman in &mut fleet {
            for depot in salesman.start.into_iter().chain(salesman.end) {
                is_city[depot] = false;
            }
            salesman.end = salesman.end.filter(|_| !wanted.open);
        }
        fleet::ensure_reloads_at_depots(&fleet, self, &is_city)?;
        profiles::choose(self, &mut fleet)?;
        let cities: Arc<[u32]> = (0..nodes as u32)
            .filter(|&node| is_city[node as usize])
            .collect();
        if cities.is_empty() {
            bail!("every node is a start or an end of the fleet, so there is no city to visit");
        }
        let at_once = fleet::most_at_once(fleet.len(), cities.len(), wanted);
        let bounds = fleet::city_bounds(self, cities.len(), at_once, wanted)?;
        let rounding = wanted.rounding.unwrap_or(Rounding::None);
        let is_rounded =
            matches!(&self.weights, EdgeWeights::Points(metric, _) if metric.heeds_rounding());
        if is_rounded && rounding == Rounding::Tsplib && self.defaults.scale.is_some() {
            self.round_distances(f64::round)?;
        }
        if let (EdgeWeights::Matrix(cells), true) =
            (&mut self.weights, self.defaults.is_from_points)
        {
            Arc::make_mut(cells)
                .iter_mut()
                .for_each(|cell| *cell = rounding.apply(*cell));
        }
        let (profile, length_unit) = units::profile(self, &mut fleet, wanted.speed, rounding)?;
        duties::settle_limits(self, &mut fleet, length_unit, profile.pace.is_some());
        duties::settle_rates(self, &mut fleet, wanted.objective, length_unit);
        let profiles = profiles::resolve(self, &profile);
        let mut service_times = units::service_times(self, length_unit)?;
        if !has_fleet
            || self
                .input
                .fleet
                .as_ref()
                .is_some_and(|own| !own.names_starts())
        {
            self.input.depot_doubt = depot_warning(self);
            self.warnings.extend(self.input.depot_doubt.clone());
        }
        let (rules, mut fleet) = rules::resolve(self, fleet, &is_city, wanted, length_unit)?;
        if self.defaults.drops_stranded && bounds.min == 0 {
            self.warnings
                .extend(fleet::drop_stranded(&mut fleet, &profile, &profiles));
        }
        for (node, time) in service_times.iter_mut().flatten().enumerate() {
            if !is_city[node] && std::mem::take(time) > 0.0 {
                let id = &self.ids[node];
                let warning = format!("the service time of depot `{id}` is not counted");
                self.warnings.push(warning);
            }
        }
        let weights = checked_weights(wanted, profile.pace)?;
        let is_numbered = !has_fleet && !rules.has_skills();
        let is_count_open = wanted.salesmen.is_none()
            && (self.defaults.salesmen.is_none() || self.defaults.may_use_fewer);
        let ends = |own: &Vehicle| [own.start, own.end].map(|node| node.unwrap_or(nodes) as u32);
        let model = Model {
            ids: self.ids.clone(),
            lengths: Arc::new(Lengths {
                profile,
                service_times,
                length_unit,
                measure: wanted.measure.unwrap_or(Measure::Duration),
                priorities: priorities.map(|matrix| Priorities { matrix, weights }),
            }),
            profiles,
            bounds,
            objective: wanted.objective.unwrap_or(Objective::MinMax),
            terminals: fleet.iter().map(ends).collect(),
            fleet: fleet.into(),
            cities,
            is_city: is_city.into(),
            rules: rules.into(),
            omits_idle: wanted.vrp && is_numbered && is_count_open && bounds.min == 0,
            wants_fewest: wanted.wants_fewest(),
            is_numbered,
        };
        duties::ensure_distances(&model)?;
        ensure_consistent(&model, wanted).map(|()| model)
    }
}

fn ensure_consistent(model: &Model, wanted: &Settings) -> Result<()> {
    if model.wants_fewest && !model.is_constrained() && wanted.max_cities.is_none() {
        let cause = "--salesmen auto needs something that limits a route";
        return Err(Error::input(cause).with_help("give --max-length"));
    }
    if model.wants_fewest && wanted.allow_unserved {
        bail!(
            "--salesmen auto finds the fewest who serve every stop, and so takes no \
             --allow-unserved"
        );
    }
    if model.wants_fewest && model.has(Rule::Prizes) {
        bail!("--salesmen auto finds the fewest who serve every stop, and so takes no prizes");
    }
    if model.lengths.priorities.is_some() && model.is_constrained() {
        let cause =
            "--priorities cannot be combined with constraints, speeds of their own or free starts";
        let help = "leave out the priorities, or the other columns with --ignore";
        return Err(Error::input(cause).with_help(help));
    }
    Ok(())
}

fn checked_weights(wanted: &Settings, pace: Option<f64>) -> Result<[f64; 2]> {
    let weights = wanted.weights.unwrap_or([0.5, 0.5]);
    if weights == [0.0, 0.0] {
        return Err(invalid!("--weights 0,0 makes every route free")
            .with_help("give one of them a weight above 0"));
    }
    let mut factors = weights.into_iter().chain(pace);
    if factors.any(|factor| factor > MAX_MAGNITUDE.sqrt()) {
        bail!("--speed is too small or --weights too large to compute with");
    }
    Ok(weights)
}

/// The first node is the depot unless another is named or marked. That is unlikely to be meant if
/// another one is called so, or if its hours are over before another stop's begin.
fn depot_warning(instance: &Instance) -> Option<String> {
    let first = instance.label(instance.defaults.depot.unwrap_or(0));
    if let Some(depot) = instance.defaults.depot {
        let mut others = instance.depots.iter().filter(|&&own| own != depot);
        let other = others
            .next()
            .filter(|_| !instance.defaults.is_depot_given)?;
        return Some(format!(
            "all start from the first depot, `{first}`, and nobody from `{}`; --fleet gives each his own",
            instance.label(*other)
        ));
    }
    let is_called_depot = |&node: &usize| {
        let mut words = instance.label(node).split([' ', '-', '_']);
        words.any(|word| {
            ["depot", "warehouse"]
                .iter()
                .any(|own| word.eq_ignore_ascii_case(own))
        })
    };
    let windows = &instance.needs.windows;
    let is_like_customer = windows.iter().any(|own| own[0] > windows[0][1])
        && !windows[1..]
            .iter()
            .all(|own| own[0] > windows[0][1] || *own == ALWAYS);
    match (0..instance.len()).find(is_called_depot) {
        Some(0) => None,
        Some(node) => Some(format!(
            "the depot is the first node, `{first}`, and not `{}`; --depot names it",
            instance.label(node)
        )),
        None => is_like_customer.then(|| {
            format!("the depot is the first row, `{first}`, so its hours bind every salesman; --depot names another")
        }),
    }
}
