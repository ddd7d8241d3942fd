//! Spanning trees and disjoint sets.

/// The edge weights of a minimum spanning tree of the complete graph, by Prim's algorithm.
pub(crate) fn spanning_tree(nodes: usize, weight: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut outside: Vec<(usize, f64)> = (1..nodes).map(|node| (node, f64::INFINITY)).collect();
    let mut edges = Vec::with_capacity(outside.len());
    let mut newest = 0;
    while !outside.is_empty() {
        let (mut nearest, mut least) = (0, f64::INFINITY);
        for (place, (node, distance)) in outside.iter_mut().enumerate() {
            *distance = distance.min(weight(newest, *node));
            if *distance < least {
                (nearest, least) = (place, *distance);
            }
        }
        (newest, _) = outside.swap_remove(nearest);
        edges.push(least);
    }
    edges
}

pub(crate) struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(size: usize) -> Self {
        Self((0..size as u32).collect())
    }

    fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    /// Joins the sets of `a` and `b`, and tells whether they were apart.
    pub fn join(&mut self, a: u32, b: u32) -> bool {
        let a = self.root(a);
        let b = self.root(b);
        self.0[a.max(b) as usize] = a.min(b);
        a != b
    }
}
