//! The arcs from a salesman's start and to his end.

use crate::problem::Problem;

#[derive(Clone, Debug)]
pub(crate) struct DepotArcs {
    problem: Problem,
    /// For each node the cost from the start and to the end, if all salesmen share them.
    /// Otherwise empty.
    pub(super) shared: Vec<[u32; 2]>,
}

impl DepotArcs {
    pub fn new(problem: &Problem) -> Self {
        let [start, end] = problem.terminals()[0];
        let are_shared = problem.terminals().iter().all(|&ends| ends == [start, end]);
        let nodes = if are_shared { problem.open_end() } else { 0 };
        Self {
            problem: problem.clone(),
            shared: (0..nodes)
                .map(|node| [problem.cost(start, node), problem.cost(node, end)])
                .collect(),
        }
    }

    #[inline(always)]
    pub fn opening(&self, salesman: usize, city: u32) -> u32 {
        match self.shared.get(city as usize) {
            Some(depot_arcs) => depot_arcs[0],
            None => self
                .problem
                .cost(self.problem.terminals()[salesman][0], city),
        }
    }

    #[inline(always)]
    pub fn closing(&self, salesman: usize, city: u32) -> u32 {
        match self.shared.get(city as usize) {
            Some(depot_arcs) => depot_arcs[1],
            None => self
                .problem
                .cost(city, self.problem.terminals()[salesman][1]),
        }
    }

    /// The length of a route with no city.
    #[inline]
    pub fn idle(&self, salesman: usize) -> u32 {
        let [start, end] = self.problem.terminals()[salesman];
        self.problem.cost(start, end)
    }
}
