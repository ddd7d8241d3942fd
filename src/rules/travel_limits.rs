//! A salesman's limits on his distance, his travel time and his working time. That on his stops is
//! the most cities of `route_size.rs`.

use super::profiles::Profile;
use crate::costs::ticks::down;
use crate::model::duty::Duty;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TravelLimits {
    pub distance: i64,
    pub travel: i64,
    pub duration: i64,
}

impl TravelLimits {
    pub(super) fn new(duty: &Duty, profile: &Profile, scale: f64) -> Self {
        Self {
            distance: down(duty.max_distance, profile.distance_scale),
            travel: down(duty.max_travel_time, scale),
            duration: down(duty.max_duration, scale),
        }
    }
}
