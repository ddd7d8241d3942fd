//! Finds the segments that cross, by sweeping a vertical line from left to right.

use std::ops::ControlFlow;

pub(crate) type Segment = [[f64; 2]; 2];

/// Whether each passes through the other's inside. Touching and overlapping do not count, so
/// collinear points, duplicates and a shared depot give no crossing.
pub(crate) fn cross([a, b]: Segment, [c, d]: Segment) -> bool {
    let turn = |from: [f64; 2], to: [f64; 2], point: [f64; 2]| {
        (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0])
    };
    let are_apart =
        |first: f64, second: f64| (first < 0.0 && second > 0.0) || (first > 0.0 && second < 0.0);
    are_apart(turn(a, b, c), turn(a, b, d)) && are_apart(turn(c, d, a), turn(c, d, b))
}

#[derive(Default)]
pub(crate) struct SweepLine {
    by_left_end: Vec<usize>,
    /// The segments that the line meets now.
    active: Vec<usize>,
}

impl SweepLine {
    /// Reports each crossing pair once.
    pub fn crossings(
        &mut self,
        segments: &[Segment],
        mut report: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let left = |index: usize| segments[index][0][0].min(segments[index][1][0]);
        let right = |index: usize| segments[index][0][0].max(segments[index][1][0]);
        self.by_left_end.clear();
        self.by_left_end.extend(0..segments.len());
        self.by_left_end
            .sort_unstable_by(|&a, &b| left(a).total_cmp(&left(b)).then(a.cmp(&b)));
        self.active.clear();
        for &entering in &self.by_left_end {
            self.active.retain(|&other| right(other) > left(entering));
            let mut crossed = self
                .active
                .iter()
                .filter(|&&other| cross(segments[entering], segments[other]));
            crossed.try_for_each(|&other| report(other, entering))?;
            self.active.push(entering);
        }
        ControlFlow::Continue(())
    }
}
