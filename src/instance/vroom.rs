//! What an input of VROOM holds beside the problem, and its output gives back.

/// The name of the load that stands for `max_tasks`.
pub(crate) const TASKS: &str = "tasks";

#[derive(Debug, Default)]
pub(crate) struct Vroom {
    /// The file's time at our midnight, in seconds.
    pub origin: f64,
    /// For each node its row in the file's matrices. Empty if the file has none.
    pub rows: Vec<usize>,
    /// For each dimension of the amounts, whether it is picked up and not delivered.
    pub pickups: Vec<bool>,
    /// By the salesmen's names. Those differ from the ids where one id has several shifts.
    pub vehicles: std::collections::HashMap<String, VroomVehicle>,
}

#[derive(Debug)]
pub(crate) struct VroomVehicle {
    pub id: String,
    pub description: String,
}
