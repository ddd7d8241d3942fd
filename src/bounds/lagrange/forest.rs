//! The cheapest forest over some edges with a tree for each busy salesman, and his arc to his end.
//!
//! Any solution is such a forest, so at any prices the cheapest one gives a bound.

use super::terms::{Arc, Price, Terms, priced};
use crate::bounds::distinct;

const RADIX_BITS: u32 = 11;

/// Two cities, and the costs there and back.
#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [u32; 2],
    pub costs: [f64; 2],
    /// The pricings since it was last in a tree.
    pub age: u32,
}

/// A step of Kruskal's algorithm.
#[derive(Clone, Copy)]
pub struct Merge {
    pub edge: u32,
    pub height: f64,
    /// The clusters that it joins: cities, or else earlier merges, which are numbered after them.
    pub parts: [u32; 2],
    /// The city that a start would go to, if the edge were left out.
    entry: u32,
}

/// A cluster, at the city that stands for it.
#[derive(Clone, Copy)]
struct Cluster {
    number: u32,
    /// Its city that is cheapest from a start.
    entry: u32,
    size: u32,
}

/// The cheapest arc from a start to a city.
#[derive(Clone, Copy)]
struct Entry {
    price: f64,
    start: usize,
}

/// Something to choose by its price.
struct Priced<T> {
    price: f64,
    item: T,
}

/// An edge, with bits that rise with its weight.
#[derive(Clone, Copy, Default)]
struct Keyed {
    key: u32,
    edge: u32,
}

pub struct Forest {
    pub edges: Vec<Edge>,
    pub merges: Vec<Merge>,
    /// Those of the last forest.
    pub arcs: Vec<Arc>,
    /// For each start, how many salesmen leave it.
    pub leaving: Vec<(usize, usize)>,
    /// Each start, and each team's end, with its cost for each city.
    starts: Vec<(usize, Vec<f64>)>,
    ends: Vec<Vec<f64>>,
    entries: Vec<Entry>,
    keys: [Vec<Keyed>; 2],
    parents: Vec<u32>,
    clusters: Vec<Cluster>,
}

/// Bits that rise with the number.
fn key_of(weight: f32) -> u32 {
    let bits = weight.to_bits();
    bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)
}

fn weight_of(key: u32) -> f32 {
    f32::from_bits(key ^ ((!key as i32 >> 31) as u32 | 1 << 31))
}

/// Leaves the sorted pairs in the first list.
fn sort_by_key([keys, spare]: &mut [Vec<Keyed>; 2]) {
    if keys.len() < 1 << (RADIX_BITS - 2) {
        return keys.sort_unstable_by_key(|pair| pair.key);
    }
    spare.resize(keys.len(), Keyed::default());
    for shift in (0..u32::BITS).step_by(RADIX_BITS as usize) {
        let digit = |key: u32| (key >> shift) as usize % (1 << RADIX_BITS);
        let mut places = [0u32; 1 << RADIX_BITS];
        keys.iter().for_each(|pair| places[digit(pair.key)] += 1);
        places
            .iter_mut()
            .fold(0, |sum, count| sum + std::mem::replace(count, sum));
        for &pair in keys.iter() {
            spare[places[digit(pair.key)] as usize] = pair;
            places[digit(pair.key)] += 1;
        }
        std::mem::swap(keys, spare);
    }
}

/// Cuts the list down to its `count` cheapest, in order.
fn keep_cheapest<T>(list: &mut Vec<Priced<T>>, count: usize) {
    if count < list.len() {
        list.select_nth_unstable_by(count, |a, b| a.price.total_cmp(&b.price));
        list.truncate(count);
    }
    list.sort_unstable_by(|a, b| a.price.total_cmp(&b.price));
}

impl Edge {
    pub fn new<C: Fn(usize, usize) -> f64>(terms: &Terms<C>, ends: [u32; 2]) -> Self {
        let [one, other] = ends.map(|city| city as usize);
        Self {
            ends,
            age: 0,
            costs: [(terms.cost)(one, other), (terms.cost)(other, one)],
        }
    }

    #[inline(always)]
    fn priced(&self, prices: &[Price], direction: usize) -> f64 {
        priced(
            &prices[self.ends[direction] as usize],
            &prices[self.ends[1 - direction] as usize],
            self.costs[direction],
        )
    }

    fn cheaper_arc(&self, prices: &[Price], is_mirrored: bool) -> Arc {
        let direction =
            usize::from(!is_mirrored && self.priced(prices, 1) < self.priced(prices, 0));
        Arc {
            from: self.ends[direction] as usize,
            to: self.ends[1 - direction] as usize,
            cost: self.costs[direction],
        }
    }
}

impl Forest {
    /// The edges must connect the cities.
    pub fn new<C: Fn(usize, usize) -> f64>(terms: &Terms<C>, edges: Vec<Edge>) -> Self {
        let cities = || 0..terms.cities;
        let starts = distinct(terms.teams.iter().map(|team| team.ends[0]));
        let from = |start| cities().map(|city| (terms.cost)(start, city)).collect();
        let to = |end| cities().map(|city| (terms.cost)(city, end)).collect();
        Self {
            edges,
            merges: Vec::new(),
            arcs: Vec::new(),
            leaving: Vec::new(),
            starts: starts.iter().map(|&start| (start, from(start))).collect(),
            ends: terms.teams.iter().map(|team| to(team.ends[1])).collect(),
            entries: Vec::new(),
            keys: Default::default(),
            parents: Vec::new(),
            clusters: Vec::new(),
        }
    }

    /// Finds the cheapest forest, and returns its price less that of the degrees that a solution
    /// has.
    pub fn solve<C: Fn(usize, usize) -> f64>(&mut self, terms: &Terms<C>, prices: &[Price]) -> f64 {
        let cities = &prices[..terms.cities];
        self.entries.clear();
        let none = Entry {
            price: f64::INFINITY,
            start: 0,
        };
        self.entries.resize(cities.len(), none);
        for (index, (start, costs)) in self.starts.iter().enumerate() {
            for ((entry, city), &cost) in self.entries.iter_mut().zip(cities).zip(costs) {
                let price = priced(&prices[*start], city, cost);
                let own = Entry {
                    price,
                    start: index,
                };
                *entry = if price < entry.price { own } else { *entry };
            }
        }
        let first = self.merge_all(prices, terms.is_mirrored());

        // Each salesman after the first takes an edge's place (Gabow and Tarjan).
        let most = terms.salesmen().min(cities.len());
        let swap = |(merge, item): (&Merge, usize)| Priced {
            price: self.entries[merge.entry as usize].price - merge.height,
            item,
        };
        let mut swaps: Vec<Priced<usize>> = self.merges.iter().zip(0..).map(swap).collect();
        keep_cheapest(&mut swaps, most - 1);
        let (idle, closings) = self.closings(terms, prices, most);
        let gains = |&busy: &usize| swaps[busy - 1].price + closings[busy].price < 0.0;
        let fewest = terms.fewest_busy.clamp(1, most);
        let busy = fewest + (fewest..most).take_while(gains).count();

        let mut is_cut = vec![false; self.merges.len()];
        let cuts = || swaps[..busy - 1].iter().map(|swap| swap.item);
        cuts().for_each(|merge| is_cut[merge] = true);
        let entered = cuts().map(|merge| self.merges[merge].entry).chain([first]);
        let degrees = cities.iter().map(|city| city.degree[0] + city.degree[1]);
        let mut value = idle - degrees.sum::<f64>();
        self.arcs.clear();
        for city in entered.map(|city| city as usize) {
            let Entry { price, start } = self.entries[city];
            let (start, costs) = &self.starts[start];
            value += price;
            self.arcs.push(Arc {
                from: *start,
                to: city,
                cost: costs[city],
            });
        }
        for (merge, _) in self.merges.iter().zip(is_cut).filter(|(_, is_cut)| !is_cut) {
            value += merge.height;
            self.arcs
                .push(self.edges[merge.edge as usize].cheaper_arc(prices, terms.is_mirrored()));
        }
        self.leaving = terms.teams.iter().map(|team| (team.ends[0], 0)).collect();
        for closing in &closings[..busy] {
            let [team, city] = closing.item;
            value += closing.price;
            let (_, leaving) = &mut self.leaving[team];
            *leaving += 1;
            self.arcs.push(Arc {
                from: city,
                to: terms.teams[team].ends[1],
                cost: self.ends[team][city],
            });
        }
        value
    }

    /// What the salesmen cost if all are idle; and what it adds to make one busy, cheapest first,
    /// with his team and his last city.
    fn closings<C: Fn(usize, usize) -> f64>(
        &self,
        terms: &Terms<C>,
        prices: &[Price],
        most: usize,
    ) -> (f64, Vec<Priced<[usize; 2]>>) {
        let mut all = Vec::new();
        let mut own = Vec::new();
        let mut all_idle = 0.0;
        for (index, (team, costs)) in terms.teams.iter().zip(&self.ends).enumerate() {
            let [start, end] = team.ends;
            let idle = if terms.fewest_busy < terms.salesmen() {
                (terms.cost)(start, end)
            } else {
                0.0
            };
            all_idle += idle * team.count as f64;
            let saved = idle + prices[start].degree[0];
            own.extend(costs.iter().enumerate().map(|(city, &cost)| Priced {
                price: priced(&prices[city], &prices[end], cost) - saved,
                item: [index, city],
            }));
            keep_cheapest(&mut own, team.count);
            all.append(&mut own);
        }
        keep_cheapest(&mut all, most);
        (all_idle, all)
    }

    /// Runs Kruskal's algorithm, and returns the city that is cheapest from a start.
    fn merge_all(&mut self, prices: &[Price], is_mirrored: bool) -> u32 {
        let cities = self.entries.len() as u32;
        let weight = |edge: &Edge| {
            if is_mirrored {
                edge.priced(prices, 0)
            } else {
                edge.priced(prices, 0).min(edge.priced(prices, 1))
            }
        };
        self.keys[0].clear();
        let keys = self.edges.iter().map(|edge| key_of(weight(edge) as f32));
        self.keys[0].extend(keys.zip(0..).map(|(key, edge)| Keyed { key, edge }));
        sort_by_key(&mut self.keys);
        self.parents.clear();
        self.parents.extend(0..cities);
        self.clusters.clear();
        self.clusters.extend((0..cities).map(|city| Cluster {
            number: city,
            entry: city,
            size: 1,
        }));
        self.merges.clear();
        let mut cheapest = 0;
        for &Keyed { key, edge } in &self.keys[0] {
            let roots = self.edges[edge as usize].ends.map(|mut city| {
                while self.parents[city as usize] != city {
                    self.parents[city as usize] =
                        self.parents[self.parents[city as usize] as usize];
                    city = self.parents[city as usize];
                }
                city as usize
            });
            if roots[0] == roots[1] {
                continue;
            }
            self.edges[edge as usize].age = 0;
            let parts = roots.map(|root| self.clusters[root]);
            let entry_prices = parts.map(|part| self.entries[part.entry as usize].price);
            let dearer = usize::from(entry_prices[0] < entry_prices[1]);
            let larger = usize::from(parts[0].size < parts[1].size);
            cheapest = parts[1 - dearer].entry;
            self.parents[roots[1 - larger]] = roots[larger] as u32;
            self.clusters[roots[larger]] = Cluster {
                number: cities + self.merges.len() as u32,
                entry: cheapest,
                size: parts[0].size + parts[1].size,
            };
            self.merges.push(Merge {
                edge,
                height: weight_of(key).into(),
                parts: parts.map(|part| part.number),
                entry: parts[dearer].entry,
            });
            if self.merges.len() + 1 == cities as usize {
                break;
            }
        }
        cheapest
    }
}
