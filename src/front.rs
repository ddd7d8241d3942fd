//! The trade-off between the longest route and the total.

use crate::model::Solution;
use crate::outcome::Outcome;

/// Sums of the same arcs in another order differ by far less than this share.
pub(crate) const SAME_LENGTH: f64 = 1e-10;

/// Solutions of which none is as good as another in both figures, in rising order of the longest
/// route.
#[derive(Default)]
pub(crate) struct Archive {
    pub points: Vec<Solution>,
}

fn figures(solution: &Solution) -> [f64; 2] {
    [solution.longest(), solution.total()]
}

impl Archive {
    /// Fewer unserved cities come before both figures.
    pub fn add(&mut self, new: Solution) {
        let covers = |one: &Solution, other: &Solution| {
            let is_no_longer = figures(one)
                .into_iter()
                .zip(figures(other))
                .all(|(one, other)| one <= other * (1.0 + SAME_LENGTH));
            one.unserved()
                .len()
                .cmp(&other.unserved().len())
                .then(true.cmp(&is_no_longer))
                .is_le()
        };
        if !self.points.iter().any(|known| covers(known, &new)) {
            self.points.retain(|known| !covers(&new, known));
            self.points.insert(
                self.points
                    .partition_point(|known| known.longest() < new.longest()),
                new,
            );
        }
    }
}

/// Both figures of each, from 0 at their best to 1 at their worst.
pub(crate) fn scaled<'a>(solutions: impl Iterator<Item = &'a Solution>) -> Vec<[f64; 2]> {
    let all: Vec<[f64; 2]> = solutions.map(figures).collect();
    let (first, last) = (all[0], all[all.len() - 1]);
    let share =
        |value: f64, best: f64, worst: f64| (value - best) / (worst - best).max(f64::MIN_POSITIVE);
    all.iter()
        .map(|point| {
            [
                share(point[0], first[0], last[0]),
                share(point[1], last[1], first[1]),
            ]
        })
        .collect()
}

/// Solutions that trade the longest route against the total, from [`front`](crate::front()).
#[derive(Clone, Debug)]
pub struct Front {
    /// There is at least one.
    pub(crate) points: Vec<Outcome>,
}

impl Front {
    /// In rising order of the longest route, and so in falling order of the total. Each is an
    /// ordinary result of the problem.
    pub fn points(&self) -> &[Outcome] {
        &self.points
    }

    /// The index of the point that lies farthest under the line between the two ends.
    pub fn knee(&self) -> usize {
        let sums: Vec<f64> = scaled(self.points.iter().map(Outcome::solution))
            .iter()
            .map(|point| point[0] + point[1])
            .collect();
        (0..sums.len())
            .min_by(|&a, &b| sums[a].total_cmp(&sums[b]))
            .unwrap_or(0)
    }

    pub(crate) fn set_command(&mut self, command: &str) {
        self.points
            .iter_mut()
            .for_each(|point| point.command = Some(command.to_owned()));
    }

    /// For a point, the per cent by which its total is above the least, and its longest route
    /// under that of the least total.
    pub(crate) fn trade(&self, point: usize) -> [f64; 2] {
        let [own, cheapest] =
            [point, self.points.len() - 1].map(|point| figures(self.points[point].solution()));
        let percent = |figure: usize| {
            100.0 * (own[figure] - cheapest[figure]).abs() / cheapest[figure].max(f64::MIN_POSITIVE)
        };
        [percent(1), percent(0)]
    }

    /// The knee in words, such as "3% more in total makes the longest route 21% shorter".
    pub fn verdict(&self) -> String {
        let percent = |value: f64| {
            format!(
                "{value:.*}%",
                (0.5 - value.log10()).ceil().clamp(0.0, 6.0) as usize
            )
        };
        match self.trade(self.knee()).map(percent) {
            _ if self.points.len() == 1 => {
                "fairness costs nothing: the least total has the shortest longest route too"
                    .to_owned()
            }
            [more, shorter] => {
                format!("{more} more in total makes the longest route {shorter} shorter")
            }
        }
    }
}
