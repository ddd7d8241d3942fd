//! The stops and the routes on a flat map, east and north.

use crate::model::Solution;
use crate::model::metric::bounding_box;
use crate::problem::Problem;

/// Nearer the poles, Mercator's map has no end.
const MAX_LATITUDE: f64 = 84.0;
pub(super) const ROADS_CREDIT: &str = "Roads from map data © OpenStreetMap contributors";

pub(super) struct MapLayout {
    pub points: Vec<[f64; 2]>,
    /// For each route its line along the roads. Empty where the legs are straight.
    pub courses: Vec<Vec<[f64; 2]>>,
    /// Whether it is the map of web tiles, with the world 1 wide and its north-west corner at 0.
    pub is_web_map: bool,
}

impl MapLayout {
    pub fn of(problem: &Problem, solution: &Solution) -> Option<Self> {
        let instance = problem.instance();
        let fits = |node: usize| {
            instance
                .degrees(node)
                .filter(|[latitude, _]| latitude.abs() <= MAX_LATITUDE)
        };
        let Some(degrees) = (0..instance.len()).map(fits).collect::<Option<Vec<_>>>() else {
            return instance.map().map(|points| Self {
                points,
                courses: Vec::new(),
                is_web_map: false,
            });
        };
        // The map is cut at 0 or at 180 degrees, whichever keeps the points together.
        let (low, high) = bounding_box(
            degrees
                .iter()
                .map(|&[_, east]| [east, east.rem_euclid(360.0)]),
        );
        let wraps = high[1] - low[1] < 0.9 * (high[0] - low[0]);
        let project = |[latitude, longitude]: [f64; 2]| {
            let east = if wraps {
                longitude.rem_euclid(360.0)
            } else {
                longitude
            };
            [
                east / 360.0 + 0.5,
                latitude.to_radians().tan().asinh() / std::f64::consts::TAU - 0.5,
            ]
        };
        let by_road = solution
            .routes()
            .iter()
            .zip(problem.fleet())
            .filter(|_| instance.roads.is_some());
        Some(Self {
            points: degrees.into_iter().map(project).collect(),
            courses: by_road
                .map(|(route, vehicle)| {
                    instance
                        .course(vehicle, route.stops())
                        .into_iter()
                        .map(project)
                        .collect()
                })
                .collect(),
            is_web_map: true,
        })
    }

    pub fn bounds(&self) -> ([f64; 2], [f64; 2]) {
        bounding_box(
            self.points
                .iter()
                .chain(self.courses.iter().flatten())
                .copied(),
        )
    }
}
