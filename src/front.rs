//! The trade-off between the longest route and the total, or between distance and priority.

use crate::model::{Objective, Route, Solution};
use crate::outcome::Outcome;
use crate::problem::Problem;

/// Sums of the same arcs in another order differ by far less than this share.
pub(crate) const SAME_LENGTH: f64 = 1e-10;

/// The two figures that a front trades.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Axes {
    Fairness,
    /// The longest route and the cost.
    Money,
    /// The distance is that of the longest route if the routes are balanced, and else the total.
    Priority {
        is_balanced: bool,
    },
}

impl Axes {
    pub fn of(problem: &Problem) -> Self {
        match problem.lengths().priorities {
            None if problem.model.has_costs() && problem.objective() != Objective::MinSum => {
                Self::Money
            }
            None => Self::Fairness,
            Some(_) => Self::Priority {
                is_balanced: problem.is_balanced(),
            },
        }
    }

    /// The objective of the second figure.
    pub fn cheapest(self) -> Objective {
        if self == Self::Money {
            Objective::Cost
        } else {
            Objective::MinSum
        }
    }

    pub fn figures(self, solution: &Solution) -> [f64; 2] {
        let is_balanced = match self {
            Self::Fairness => return [solution.longest(), solution.total()],
            Self::Money => return [solution.longest(), solution.cost()],
            Self::Priority { is_balanced } => is_balanced,
        };
        let distances = solution.routes().iter().map(Route::distance);
        let distance = if is_balanced {
            distances.fold(0.0, f64::max)
        } else {
            distances.sum()
        };
        [
            distance,
            solution.routes().iter().map(Route::priority).sum(),
        ]
    }

    /// For the heads of columns.
    pub fn short_names(self) -> [&'static str; 2] {
        match self {
            Self::Fairness => ["longest", "total"],
            Self::Money => ["longest", "cost"],
            Self::Priority { is_balanced: true } => ["longest distance", "priority"],
            Self::Priority { is_balanced: false } => ["distance", "priority"],
        }
    }

    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::Fairness => ["longest route", "total"],
            Self::Money => ["longest route", "cost"],
            _ => self.short_names(),
        }
    }
}

/// Solutions of which none is as good as another in both figures, in rising order of the first.
pub(crate) struct Archive {
    pub axes: Axes,
    pub points: Vec<Solution>,
}

impl Archive {
    pub fn new(problem: &Problem) -> Self {
        Self {
            axes: Axes::of(problem),
            points: Vec::new(),
        }
    }

    /// Fewer unserved cities come before both figures.
    pub fn add(&mut self, new: Solution) {
        let axes = self.axes;
        let figures = |solution: &Solution| axes.figures(solution);
        let covers = |one: &Solution, other: &Solution| {
            let is_no_longer = figures(one)
                .into_iter()
                .zip(figures(other))
                .all(|(one, other)| one <= other * (1.0 + SAME_LENGTH));
            one.shortage < other.shortage || (one.shortage == other.shortage && is_no_longer)
        };
        if !self.points.iter().any(|known| covers(known, &new)) {
            self.points.retain(|known| !covers(&new, known));
            self.points.insert(
                self.points
                    .partition_point(|known| figures(known)[0] < figures(&new)[0]),
                new,
            );
        }
    }
}

/// Both figures of each, from 0 at their best to 1 at their worst.
pub(crate) fn scaled<'a>(
    axes: Axes,
    solutions: impl Iterator<Item = &'a Solution>,
) -> Vec<[f64; 2]> {
    let all: Vec<[f64; 2]> = solutions.map(|solution| axes.figures(solution)).collect();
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

/// Solutions that trade the longest route against the total or the cost, from [`front`](crate::front()). With
/// priorities they trade distance against priority.
#[derive(Clone, Debug)]
pub struct Front {
    /// There is at least one.
    pub(crate) points: Vec<Outcome>,
    pub(crate) axes: Axes,
}

impl Front {
    /// In rising order of the longest route, and so in falling order of the total; or of distance and
    /// priority. Each is an ordinary result of the problem.
    pub fn points(&self) -> &[Outcome] {
        &self.points
    }

    /// The index of the point that lies farthest under the line between the two ends.
    pub fn knee(&self) -> usize {
        let sums: Vec<f64> = scaled(self.axes, self.points.iter().map(Outcome::solution))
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

    /// For a point, the per cent by which its second figure is above the least, and its first
    /// under that of the point which has that least.
    pub(crate) fn trade(&self, point: usize) -> [f64; 2] {
        let [own, cheapest] = [point, self.points.len() - 1]
            .map(|point| self.axes.figures(self.points[point].solution()));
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
        let [first, second] = self.axes.names();
        match self.trade(self.knee()).map(percent) {
            _ if self.points.len() == 1 && self.axes == Axes::Fairness => {
                "fairness costs nothing: the least total has the shortest longest route too"
                    .to_owned()
            }
            _ if self.points.len() == 1 => format!("the least {second} has the least {first} too"),
            [more, shorter] => {
                format!("{more} more in {second} makes the {first} {shorter} shorter")
            }
        }
    }
}
