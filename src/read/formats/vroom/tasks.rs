//! The jobs and the shipments of VROOM's input, each of whose stops is a node.

use super::entry::Entry;
use super::places::{Location, Matrices};
use crate::error::Result;
use crate::model::rules::Window;
use crate::model::task::{Handling, Task};
use std::collections::{HashMap, HashSet};

pub(super) const STEP_KEYS: [&str; 9] = [
    "id",
    "description",
    "location",
    "location_index",
    "setup",
    "service",
    "setup_per_type",
    "service_per_type",
    "time_windows",
];
pub(super) const JOB_KEYS: [&str; 5] = ["delivery", "pickup", "amount", "skills", "priority"];
pub(super) const SHIPMENT_KEYS: &[&str] = &["pickup", "delivery", "amount", "skills", "priority"];
const MAX_PRIORITY: u64 = 100;

/// Its times are seconds.
pub(super) struct Stop {
    /// Its `type` and its `id`.
    pub key: (&'static str, u64),
    pub description: String,
    pub place: Location,
    /// The least of any type of vehicle.
    pub service: f64,
    pub window: Window,
    pub skills: Vec<String>,
    /// Empty, or for each dimension.
    pub delivery: Vec<f64>,
    pub pickup: Vec<f64>,
    pub task: Task,
}

pub(super) struct Reader<'a> {
    pub matrices: &'a Matrices,
    /// Those that the vehicles have.
    pub types: &'a [String],
    pub dimensions: usize,
    /// The index of the first stop's node.
    pub first_node: usize,
}

impl Reader<'_> {
    /// The jobs, and then each shipment's pickup and delivery.
    pub fn read(&self, root: &Entry<'_>) -> Result<Vec<Stop>> {
        let (mut stops, mut seen) = (Vec::new(), HashSet::new());
        let mut stop =
            |step: &Entry<'_>, owner: &Entry<'_>, kind| match seen.insert((kind, step.id()?)) {
                true => self.stop(step, owner, kind),
                false => Err(step.error("the `id` is used twice")),
            };
        for job in root.list("jobs", "job", &[&STEP_KEYS[..], &JOB_KEYS].concat())? {
            // `amount` is the older word for `delivery`, and counts only alone.
            let is_old = job.raw("delivery").is_null() && job.raw("pickup").is_null();
            stops.push(Stop {
                delivery: job.amounts(
                    if is_old { "amount" } else { "delivery" },
                    self.dimensions,
                    true,
                )?,
                pickup: job.amounts("pickup", self.dimensions, true)?,
                ..stop(&job, &job, "job")?
            });
        }
        for shipment in root.list("shipments", "shipment", SHIPMENT_KEYS)? {
            let mut end = |kind| {
                let step = shipment.part(kind, &STEP_KEYS)?;
                stop(
                    &step.ok_or_else(|| shipment.error(format!("there is no `{kind}`")))?,
                    &shipment,
                    kind,
                )
            };
            let (mut pickup, delivery) = (end("pickup")?, end("delivery")?);
            pickup.pickup = shipment.amounts("amount", self.dimensions, true)?;
            pickup.task.deliver_to = Some(self.first_node + stops.len() + 1);
            stops.extend([pickup, delivery]);
        }
        match stops.is_empty() {
            true => {
                Err(root
                    .error("`jobs` is not a list with a job in it, and there are no `shipments`"))
            }
            false => Ok(stops),
        }
    }

    /// `owner` has its skills and its priority.
    fn stop(&self, step: &Entry<'_>, owner: &Entry<'_>, kind: &'static str) -> Result<Stop> {
        let priority = owner.whole("priority")?.unwrap_or(0);
        if priority > MAX_PRIORITY {
            return Err(owner.error(format!(
                "`priority` is {priority}, and the highest is {MAX_PRIORITY}"
            )));
        }
        let times = |key: &str| -> Result<Vec<f64>> {
            let usual = step.whole(key)?.unwrap_or(0);
            let own: Option<HashMap<String, u64>> = step.get(
                &format!("{key}_per_type"),
                "an object with seconds for each type",
            )?;
            let of_type = |name: &String| {
                *own.as_ref().and_then(|own| own.get(name)).unwrap_or(&usual) as f64
            };
            Ok(self.types.iter().map(of_type).collect())
        };
        let (setups, services) = (times("setup")?, times("service")?);
        let by_type = Vec::from_iter(
            setups
                .iter()
                .zip(&services)
                .map(|(&setup, &service)| Handling { setup, service }),
        );
        let mut task = Task {
            setup: setups[0],
            priority: priority as f64,
            ..Task::default()
        };
        if by_type.iter().any(|own| *own != by_type[0]) {
            task.by_type = by_type;
        }
        let place = self.matrices.place(step, "location")?;
        Ok(Stop {
            key: (kind, step.id()?),
            description: step.text("description")?,
            place: place.ok_or_else(|| step.error("there is no `location` or `location_index`"))?,
            service: services.into_iter().fold(f64::INFINITY, f64::min),
            window: task.set_windows(step.time_windows()?),
            skills: owner.skills()?,
            delivery: Vec::new(),
            pickup: Vec::new(),
            task,
        })
    }
}

/// Each stop's own, or for a shipment's one that another has too, such as `pickup 7`.
pub(super) fn ids(stops: &[Stop]) -> impl Iterator<Item = String> {
    let counts = itertools::Itertools::counts(stops.iter().map(|stop| stop.key.1));
    stops.iter().map(move |stop| match stop.key {
        (kind, id) if kind == "job" || counts[&id] == 1 => id.to_string(),
        (kind, id) => format!("{kind} {id}"),
    })
}
