//! A salesman takes his breaks in their order, each within one of its windows and anywhere on his
//! way. `schedule.rs` chooses where.

use super::capacity::Capacity;
use super::several_windows::{Span, in_ticks};
use crate::costs::ticks::{FOREVER, down, up};
use crate::model::duty::Duty;

#[derive(Debug)]
pub(crate) struct Break {
    pub duration: i64,
    pub windows: Vec<Span>,
    /// Who leaves at this time or later skips it.
    pub skipped_from: i64,
    /// Who is done by then needs neither this one nor a later one.
    pub needless_until: i64,
    /// Empty, or for each kind of load.
    pub max_loads: Vec<i64>,
}

pub(super) fn of(duty: &Duty, loads: &[Capacity], scale: f64) -> Vec<Break> {
    let mut needless_until = FOREVER;
    let breaks = duty.breaks.iter().rev().map(|own| {
        needless_until = needless_until.min(down(own.excused[1], scale).max(-1));
        let max_loads = own.max_loads.iter().zip(loads);
        Break {
            duration: up(own.duration, scale),
            windows: own
                .windows
                .iter()
                .map(|&own| in_ticks(own, scale))
                .collect(),
            skipped_from: up(own.excused[0], scale),
            needless_until,
            max_loads: max_loads
                .map(|(&most, load)| down(most, load.scale))
                .collect(),
        }
    });
    let mut breaks = Vec::from_iter(breaks);
    breaks.reverse();
    breaks
}

/// A bit for each break that cannot be taken with this much on board.
#[inline]
pub(super) fn barred_by(breaks: &[Break], kind: usize, on_board: i64) -> u32 {
    let is_barred = |own: &Break| own.max_loads.get(kind).is_some_and(|&most| on_board > most);
    let bits = breaks.iter().enumerate();
    bits.map(|(index, own)| u32::from(is_barred(own)) << index)
        .sum()
}
