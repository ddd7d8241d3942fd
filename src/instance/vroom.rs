//! What an input of VROOM holds beside the problem, and its output gives back.

use std::collections::HashMap;

pub(crate) const USUAL_PROFILE: &str = "car";

#[derive(Debug, Default)]
pub(crate) struct Vroom {
    /// The file's time at our midnight, in seconds.
    pub origin: f64,
    /// For each node its row in the file's matrices. Empty if the file has none.
    pub rows: Vec<usize>,
    /// For each node its latitude and longitude, if the file has them.
    pub locations: Vec<Option<[f64; 2]>>,
    /// For each dimension of the amounts, whether its demands stand for what is picked up.
    pub pickups: Vec<bool>,
    /// For each node its `type` and its `id`. Jobs, pickups and deliveries may share an id.
    pub tasks: Vec<(&'static str, u64)>,
    /// By the salesmen's names. Those differ from the ids where one id has several shifts.
    pub vehicles: HashMap<String, VroomVehicle>,
}

#[derive(Debug)]
pub(crate) struct VroomVehicle {
    pub id: String,
    pub description: String,
    /// The id and the description of each.
    pub breaks: Vec<(u64, String)>,
    /// The nodes of the route that the search begins with.
    pub steps: Vec<usize>,
    /// For each break among its steps: which of his it is, and the tasks before it.
    pub step_breaks: Vec<[usize; 2]>,
    /// Whether some step is given a time of its own.
    pub has_step_times: bool,
}
