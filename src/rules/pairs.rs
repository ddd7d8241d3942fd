//! A pickup goes to its stop later on the same trip. Stops that are linked so make one job, which is
//! served whole or not at all.

use crate::model::Model;
use crate::model::rules::Rule;

pub(crate) const NO_TARGET: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Pairs {
    pub binds: bool,
    /// For each node, the stop that gets its pickup, and the number of those whose pickups it gets.
    pub targets: Vec<u32>,
    pub senders: Vec<u32>,
    /// The cities, job by job. In a job each pickup stands before its delivery.
    members: Vec<u32>,
    /// For each node, where its job begins and ends among those.
    jobs: Vec<[u32; 2]>,
}

/// Tells which nodes lie ahead on a trip.
#[derive(Default)]
pub(super) struct Marks {
    trips: Vec<u64>,
    trip: u64,
}

impl Pairs {
    pub(super) fn new(model: &Model) -> Self {
        let task = |node: usize| model.rules.task(node);
        let nodes = 0..model.is_city.len();
        let (mut members, mut jobs) = (Vec::new(), vec![[0; 2]; nodes.len()]);
        for &last in model
            .cities
            .iter()
            .filter(|&&own| task(own as usize).deliver_to.is_none())
        {
            let (first, mut next) = (members.len(), members.len());
            members.push(last);
            while let Some(&member) = members.get(next) {
                members.extend(task(member as usize).senders.iter().map(|&own| own as u32));
                next += 1;
            }
            members[first..].reverse();
            for &member in &members[first..] {
                jobs[member as usize] = [first as u32, next as u32];
            }
        }
        let target = |node| task(node).deliver_to.map_or(NO_TARGET, |own| own as u32);
        Self {
            binds: model.has(Rule::Pairs),
            targets: nodes.clone().map(target).collect(),
            senders: nodes.map(|node| task(node).senders.len() as u32).collect(),
            members,
            jobs,
        }
    }

    /// The cities of this one's job. A depot has none.
    #[inline(always)]
    pub fn job(&self, node: u32) -> &[u32] {
        let [first, end] = self.jobs[node as usize];
        &self.members[first as usize..end as usize]
    }

    /// By how many the pickups on board that wait for their stops grow at this node.
    #[inline(always)]
    pub fn opens(&self, node: u32) -> i32 {
        i32::from(self.targets[node as usize] != NO_TARGET) - self.senders[node as usize] as i32
    }

    /// The ends of pairs on a trip whose other ends are not where they should be.
    #[inline]
    pub(super) fn excess(&self, trip: &[u32], marks: &mut Marks) -> i64 {
        if !self.binds {
            return 0;
        }
        marks.trips.resize(self.targets.len(), 0);
        marks.trip += 1;
        let mut loose = 0;
        for &city in trip.iter().rev() {
            loose += i64::from(self.senders[city as usize]);
            loose += match marks.trips.get(self.targets[city as usize] as usize) {
                None => 0,
                Some(&trip) if trip == marks.trip => -1,
                Some(_) => 1,
            };
            marks.trips[city as usize] = marks.trip;
        }
        loose
    }
}
