//! Lengths in the user's unit, recomputed from the input in `f64`.

use super::instance::{Distances, Instance};
use super::metric::Metric;
use super::units::Unit;
use super::{Measure, Rounding};
use crate::error::{Error, Result};
use std::sync::Arc;

/// A second matrix, and the weights that combine it with the distances.
#[derive(Clone, Debug)]
pub(crate) struct Priorities {
    pub matrix: Instance,
    pub weights: [f64; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Lengths {
    pub instance: Arc<Instance>,
    pub rounding: Rounding,
    /// The fastest salesman's length for one unit of distance, unless that is the distance itself.
    pub pace: Option<f64>,
    pub length_unit: Option<Unit>,
    pub measure: Measure,
    pub priorities: Option<Priorities>,
}

impl Instance {
    /// Brings the service times into the unit of the lengths, and returns the minutes for one unit
    /// of distance, and the unit of the lengths.
    pub(super) fn settle_units(
        &mut self,
        speed: Option<f64>,
    ) -> Result<(Option<f64>, Option<Unit>)> {
        let unit = self.unit;
        if speed.is_some() && unit.is_some_and(Unit::is_time) {
            return Err(Error::input(
                "--speed turns distances into times, and this table holds durations already",
            )
            .with_help("leave out --speed"));
        }
        if let (Some(speed), Some(Unit::Metres | Unit::Miles | Unit::Feet)) = (speed, unit)
            && (unit == Some(Unit::Miles) || speed >= 1000.0)
        {
            self.warnings.push(format!(
                "the distances are {}, and --speed {speed} is taken as km/h",
                unit.map_or("", Unit::name)
            ));
        }
        self.input.note_unit(
            if unit.is_some_and(Unit::is_time) {
                "durations"
            } else {
                "distances"
            },
            unit,
        );
        let pace = match (speed, unit) {
            (Some(speed), _) => {
                Some(unit.map_or(60.0, |unit| unit.convert(60.0, Unit::Km)) / speed)
            }
            (None, Some(time)) if self.is_joined && time.is_time() && time != Unit::Minutes => {
                Some(time.convert(1.0, Unit::Minutes))
            }
            _ => None,
        };
        let length_unit = pace.map(|_| Unit::Minutes).or(unit);
        if self.service.is_some() {
            self.settle_service(length_unit)?;
        }
        Ok((pace, length_unit))
    }

    fn settle_service(&mut self, length_unit: Option<Unit>) -> Result<()> {
        let given = self.service_unit.or(length_unit);
        match (given, length_unit) {
            (_, Some(distance)) if !distance.is_time() => {
                let time = self.service_unit.unwrap_or(Unit::Minutes);
                let cause = format!(
                    "service times are {time} and distances are \
                    {distance}, so they cannot be added"
                );
                let help = "give --speed in km/h, such as --speed 40, or leave the column out \
                    with --ignore";
                if !self.is_service_guessed {
                    return Err(Error::input(cause).with_help(help));
                }
                self.input.leave(|role, _| role == "service");
                let column = self.input.left.last().map_or("", String::as_str);
                self.warnings
                    .push(format!("`{column}` is not used: {cause}; {help}"));
                self.service = None;
                return Ok(());
            }
            (Some(given), Some(wanted)) => self
                .service
                .iter_mut()
                .flatten()
                .for_each(|time| *time = given.convert(*time, wanted)),
            (Some(given), None) => self.warnings.push(format!(
                "service times in {given} are added as they are to distances with no \
                 unit; --speed or --matrix-unit makes both times"
            )),
            (None, _) => {}
        }
        self.input.note_unit("service", given);
        Ok(())
    }
}

impl Lengths {
    /// The service that counts towards a length.
    pub fn service(&self, node: usize) -> f64 {
        if self.measure == Measure::Duration {
            self.stay(node)
        } else {
            0.0
        }
    }

    /// The time spent at a node, whether it counts or not.
    pub fn stay(&self, node: usize) -> f64 {
        self.instance
            .service
            .as_ref()
            .and_then(|service| service.get(node).copied())
            .unwrap_or(0.0)
    }

    /// The way from one node to another. The open end, one past the last node, is free to reach
    /// and to leave.
    #[inline]
    pub fn travel(&self, from: usize, to: usize) -> f64 {
        if from.max(to) >= self.instance.len() {
            return 0.0;
        }
        self.instance.distance(from, to, self.rounding) * self.pace.unwrap_or(1.0)
    }

    pub fn priority(&self, from: usize, to: usize) -> f64 {
        match &self.priorities {
            Some(priorities) if from.max(to) < self.instance.len() => {
                priorities.matrix.distance(from, to, Rounding::None)
            }
            _ => 0.0,
        }
    }

    /// The weighted sum. What is forbidden stays forbidden under a weight of 0.
    #[inline]
    pub fn weigh(&self, distance: f64, priority: f64) -> f64 {
        match &self.priorities {
            Some(_) if distance.is_infinite() || priority.is_infinite() => f64::INFINITY,
            Some(Priorities { weights, .. }) => weights[0] * distance + weights[1] * priority,
            None => distance,
        }
    }

    /// What the search pays for an arc. Half of a stop's service lies on each of its two arcs,
    /// which keeps symmetric costs symmetric.
    #[inline]
    pub fn arc(&self, from: usize, to: usize) -> f64 {
        if from == to {
            return 0.0;
        }
        let service = (self.service(from) + self.service(to)) / 2.0;
        self.weigh(self.travel(from, to) + service, self.priority(from, to))
    }

    /// Whether no detour is ever shorter than the direct arc.
    pub fn obeys_triangle_inequality(&self) -> bool {
        let rounds = self.rounding != Rounding::None;
        self.priorities.is_none()
            && matches!(&self.instance.distances, Distances::Points(metric, _) if !(rounds && metric.heeds_rounding()))
    }

    /// Whether the arcs are distances between points that are rounded to whole numbers.
    pub fn are_rounded_whole(&self) -> bool {
        let is_rounded = |metric: Metric| {
            if metric.heeds_rounding() {
                self.rounding == Rounding::Tsplib
            } else {
                metric != Metric::Haversine
            }
        };
        matches!(self.instance.distances, Distances::Points(metric, _) if is_rounded(metric))
            && self.pace.is_none()
            && self.priorities.is_none()
            && self.instance.service.is_none()
    }

    /// The unit of a length before priorities are weighed in.
    pub fn travel_unit(&self) -> &'static str {
        self.length_unit.map_or("units", Unit::name)
    }

    pub fn unit(&self) -> &'static str {
        if self.priorities.is_some() {
            "weighted units"
        } else {
            self.travel_unit()
        }
    }
}
