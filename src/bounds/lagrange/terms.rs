//! A problem as the relaxation sees it, and what an arc costs at given prices.

/// The length of a route, and one kind of load.
pub const RESOURCES: usize = 2;
pub const LENGTH: usize = 0;
pub const LOAD: usize = 1;

/// Salesmen with one start and one end.
pub struct Team {
    pub ends: [usize; 2],
    pub count: usize,
}

/// Something of which a route may use only so much.
pub struct Resource {
    pub limit: f64,
    /// For each node, the least that a route uses from its start to there, and from there to its
    /// end. Half of a city's load counts on each side.
    pub used: Vec<[f64; 2]>,
}

/// The nodes are the cities, and then the starts and the ends.
pub struct Terms<C> {
    pub cities: usize,
    pub nodes: usize,
    /// It is never above the true cost.
    pub cost: C,
    pub is_symmetric: bool,
    /// Whether no route has an end.
    pub is_open: bool,
    /// Under min-max the limit on lengths is the value that is to be refuted.
    pub is_min_max: bool,
    pub teams: Vec<Team>,
    /// The fewest salesmen who visit a city.
    pub fewest_busy: usize,
    pub resources: [Option<Resource>; RESOURCES],
    /// For each node, what each of its arcs has of its service.
    pub services: Vec<f64>,
    /// For each node, how far it is from the nearest start or end.
    pub depths: Vec<f64>,
}

/// A node's multipliers.
#[derive(Clone, Copy, Default)]
pub struct Price {
    /// For leaving it and for entering it.
    pub degree: [f64; 2],
    /// For each resource. It is never negative, and 0 at a start or an end.
    pub potential: [f64; RESOURCES],
    /// For each resource, the most that can flow out of the node and into it.
    pub room: [[f64; 2]; RESOURCES],
    pub half_load: f64,
}

pub struct Arc {
    pub from: usize,
    pub to: usize,
    pub cost: f64,
}

impl<C> Terms<C> {
    pub fn salesmen(&self) -> usize {
        self.teams.iter().map(|team| team.count).sum()
    }

    /// The shares of a route's limit that flow from its start and from its end.
    pub fn shares(&self) -> [f64; 2] {
        if self.is_open { [1.0, 0.0] } else { [0.5, 0.5] }
    }

    /// Whether an arc costs the same in both directions at any prices.
    pub fn is_mirrored(&self) -> bool {
        self.is_symmetric && !self.is_open
    }

    pub fn set_limit(&self, prices: &mut [Price], resource: usize, limit: f64) {
        let shares = self.shares();
        for (price, used) in prices
            .iter_mut()
            .zip(self.resources[resource].iter().flat_map(|own| &own.used))
        {
            price.room[resource] = [0, 1].map(|side| shares[side] * limit - used[side]);
        }
    }
}

/// What an arc uses of each resource.
#[inline(always)]
pub fn uses(from: &Price, to: &Price, cost: f64) -> [f64; RESOURCES] {
    [cost, from.half_load + to.half_load]
}

/// The cost of an arc with its multipliers.
///
/// Along a route, let g be what it has used so far less a share of all that it uses. The changes of
/// g times the potential sum to 0, and `room` bounds g. So the terms for a resource sum to 0 or
/// less on any route within the limit. A potential with one step gives the cut round a ring.
#[inline(always)]
pub fn priced(from: &Price, to: &Price, cost: f64) -> f64 {
    let mut sum = cost + from.degree[0] + to.degree[1];
    for (resource, used) in uses(from, to, cost).into_iter().enumerate() {
        let [here, there] = [from.potential[resource], to.potential[resource]];
        let top = if here < there { there } else { here };
        sum += used * top
            - (top - here) * from.room[resource][0]
            - (top - there) * to.room[resource][1];
    }
    sum
}
