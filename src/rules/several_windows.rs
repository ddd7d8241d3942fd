//! Service begins within one of a stop's windows: the first that is not over.

use crate::costs::ticks::{down, up};
use crate::model::Model;
use crate::model::rules::Window;

/// The earliest and the latest tick.
pub(crate) type Span = [i64; 2];

#[derive(Debug)]
pub(crate) struct SeveralWindows {
    /// For each node and one more, where its windows begin. Each node has at least one.
    pub offsets: Vec<u32>,
    pub windows: Vec<Span>,
}

pub(super) fn in_ticks([earliest, latest]: Window, scale: f64) -> Span {
    let earliest = up(earliest, scale);
    [earliest, down(latest, scale).max(earliest)]
}

/// The first that is not over, or else the last.
#[inline(always)]
pub(crate) fn window_at(windows: &[Span], time: i64) -> Span {
    let over = windows[..windows.len() - 1]
        .iter()
        .take_while(|own| own[1] < time);
    windows[over.count()]
}

impl SeveralWindows {
    pub(super) fn new(model: &Model, scale: f64) -> Self {
        let (mut offsets, mut windows) = (vec![0], Vec::new());
        for node in 0..model.is_city.len() {
            let own = model.rules.windows_of(node).iter();
            windows.extend(own.map(|&window| in_ticks(window, scale)));
            offsets.push(windows.len() as u32);
        }
        Self { offsets, windows }
    }

    #[inline(always)]
    pub fn of(&self, node: u32) -> &[Span] {
        let [first, end] = [0, 1].map(|side| self.offsets[node as usize + side] as usize);
        &self.windows[first..end]
    }
}
