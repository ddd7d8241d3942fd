//! The default search.

mod start;
mod workshop;

use super::{Birth, Search, Stage, StopRule};
use crate::knob;
use crate::operators::local::balance::Balance;
use crate::operators::local::edge_assembly::Selection;
use crate::operators::local::edge_counts::EdgeCounts;
use crate::operators::local::network::Network;
use crate::options::Options;
use crate::population::{ChromosomeMut, Population, Rank};
use crate::problem::Problem;
use crate::random::Random;
use workshop::{Heat, Workshop};

pub(super) const DEFAULT_SECONDS: f64 = 10.0;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Phase {
    Start,
    Anneal,
    Spread,
    Cross,
    Polish,
}

pub(crate) struct Memetic {
    network: Network,
    map: Option<Vec<[f64; 2]>>,
    phase: Phase,
    heat: Heat,
    price: f64,
    budget: f64,
    size: usize,
    parents: Vec<usize>,
    mates: Vec<usize>,
    counts: EdgeCounts,
    best: Rank,
    logged: f64,
    cross_from: f64,
    first_distinct: f64,
}

fn fade(from: f64, to: f64, share: f64) -> f64 {
    from * (to / from).powf(share.clamp(0.0, 1.0))
}

impl Memetic {
    pub fn new(problem: &Problem, _options: &Options, _has_initial: bool) -> Self {
        Self {
            network: Network::new(problem),
            map: problem.instance().map(),
            phase: Phase::Start,
            heat: Heat::default(),
            price: 0.0,
            budget: 0.0,
            size: 0,
            parents: Vec::new(),
            mates: Vec::new(),
            counts: EdgeCounts::default(),
            best: (u64::MAX, 0),
            logged: -1.0,
            cross_from: 0.0,
            first_distinct: 0.0,
        }
    }

    fn ranked(&self, population: &Population) -> Vec<usize> {
        let mut balance = Balance::default();
        let costs: Vec<f64> = (0..population.len())
            .map(|index| {
                let lengths: Vec<i64> = population.score(index).lengths().iter().map(|&length| length as i64).collect();
                balance.reset(&self.network.problem, self.heat.softness, &lengths);
                balance.cost(&lengths)
            })
            .collect();
        let mut order: Vec<usize> = (0..population.len()).collect();
        order.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        order
    }

    fn count_edges(&mut self, population: &Population) {
        self.counts.reset(&self.network, population.len());
        for index in 0..population.len() {
            for (salesman, cities) in population.get(index).routes().enumerate() {
                let mut here = self.network.start(salesman);
                for &next in cities.iter().chain(&[self.network.end(salesman)]) {
                    self.counts.add(&self.network, [here, next], 1);
                    here = next;
                }
            }
        }
    }
}

impl Search for Memetic {
    type Scratch = Workshop;

    fn scratch(&self) -> Workshop {
        Workshop::default()
    }

    fn own_stop_rule(&self) -> StopRule {
        StopRule { seconds: Some(10.0), ..StopRule::default() }
    }

    fn grain(&self, _words: usize) -> usize {
        1
    }

    fn size(&self) -> usize {
        self.size
    }

    fn plan(&mut self, parents: &Population, stage: &Stage<'_>, random: &mut Random) -> usize {
        let (u, n) = (self.network.unit, self.network.problem.cities().len() as f64);
        let p = stage.progress.unwrap_or(0.0);
        let (a, c) = (knob!("A", 0.3), knob!("C", 0.9));
        let su = if knob!("REL", 0) > 0.0 && stage.generation > 0 {
            parents.score(0).total() as f64 / self.network.salesmen() as f64 / 100.0
        } else {
            u
        };
        if stage.generation == 0 {
            self.budget = stage.rule.seconds.unwrap_or(10.0) * 4e5;
            self.size = knob!("N", 30) as usize;
            self.heat.softness = u * knob!("S0", 4);
            return knob!("N0", self.size) as usize;
        }
        self.parents = (0..parents.len()).collect();
        if p < a {
            self.phase = Phase::Anneal;
            let keep = fade(knob!("N0", self.size), knob!("N1", knob!("N0", self.size)), p / a) / 2.0;
            self.parents = self.ranked(parents);
            self.parents.truncate(2 * keep.round() as usize);
            self.heat = Heat {
                steps: (self.budget * a / 60.0 / self.parents.len() as f64) as usize,
                temperature: u * fade(knob!("T0", 1.0), knob!("T1", 0.05), p / a),
                softness: u * fade(knob!("S0", 4), knob!("S1", 1), p / a),
                border_share: knob!("B0", 0.0),
                record: None,
            };
        } else if p < c && parents.len() < self.size {
            self.phase = Phase::Spread;
            let ranked = self.ranked(parents);
            self.parents =
                (0..self.size).map(|index| ranked[index % ranked.len().min(knob!("SPK", 100) as usize)]).collect();
            self.heat.steps = (self.budget * knob!("SP", 0.2) / self.size as f64) as usize;
        } else if p < c {
            if self.phase != Phase::Cross {
                self.cross_from = p;
                self.count_edges(parents);
                self.first_distinct = self.counts.distinct() as f64;
            }
            self.phase = Phase::Cross;
            let share = (p - self.cross_from) / (c - self.cross_from);
            self.price = u * knob!("L0", 0.3) * (1.0 - share).powf(knob!("LP", 2));
            self.heat = Heat {
                steps: (n * knob!("M", 0.02)) as usize,
                temperature: u * knob!("TM", 0.01),
                softness: su * fade(knob!("S2", 4), knob!("S3", 1), share.powf(knob!("SPW", 1))),
                border_share: knob!("B1", 0.8),
                record: None,
            };
            if random.chance(knob!("CULL", 0)) {
                let ranked = self.ranked(parents);
                self.parents[ranked[ranked.len() - 1]] = ranked[random.below(ranked.len() / 3)];
            }
            let mut ring: Vec<usize> = (0..parents.len()).collect();
            random.shuffle(&mut ring);
            self.mates.resize(ring.len(), 0);
            (0..ring.len()).for_each(|index| self.mates[ring[index]] = ring[(index + 1) % ring.len()]);
        } else {
            self.phase = Phase::Polish;
            let share = (p - c) / (1.0 - c);
            self.parents = self.ranked(parents);
            self.parents.truncate(2 * fade(knob!("PN", 1), 1.0, share * 2.0).round() as usize);
            self.heat = Heat {
                steps: (self.budget * (1.0 - c) / 50.0 / self.parents.len() as f64) as usize,
                temperature: u * fade(knob!("T4", 0.05), knob!("T5", 0.01), share),
                softness: fade(knob!("S4", 1) * su, knob!("S5", 0.03) * u, share),
                border_share: knob!("B2", 0.7),
                record: (share > 0.7).then_some(self.best),
            };
        }
        self.parents.len()
    }

    fn breed(&self, birth: Birth<'_>, child: &mut ChromosomeMut<'_>, shop: &mut Workshop) {
        let (network, Birth { parents, stage, index, random }) = (&self.network, birth);
        if self.phase == Phase::Start {
            start::construct(network, self.map.as_deref(), index, random, child);
            shop.tour.load(network, child.view());
            shop.balance.reset(&network.problem, self.heat.softness * knob!("SI", 5), &shop.tour.lengths);
            shop.descend(network, knob!("D0", 3) as usize, random, stage.clock);
            return shop.tour.store(network, child);
        }
        child.copy_from(parents.get(self.parents[index]));
        let scrambles = self.phase == Phase::Spread && index >= parents.len() && knob!("W", 0) > 0.0;
        if scrambles {
            let mut rest = &mut child.genes[..];
            for &count in child.counts.iter() {
                let mut route;
                (route, rest) = rest.split_at_mut(count as usize);
                while !route.is_empty() {
                    let window;
                    (window, route) = route.split_at_mut(route.len().min(1 + random.below(knob!("W", 0) as usize)));
                    if random.chance(knob!("WP", 1)) {
                        let (a, b) = random.distinct_pair(window.len());
                        if knob!("WS", 1) > 0.0 {
                            random.shuffle(window)
                        } else {
                            window.rotate_left(a);
                            window[b..].reverse();
                        }
                    }
                }
            }
        }
        shop.tour.load(network, child.view());
        if scrambles {
            shop.balance.reset(&network.problem, network.unit * knob!("WT", 100), &shop.tour.lengths);
            shop.descend(network, 3, random, stage.clock);
        }
        if self.phase == Phase::Spread {
            for slice in 0..10 {
                let temperature = network.unit * fade(knob!("T2", 0.3), knob!("T3", 0.05), slice as f64 / 9.0);
                let heat = Heat {
                    steps: self.heat.steps / 10,
                    temperature,
                    softness: network.unit * knob!("S2", 4),
                    ..self.heat
                };
                shop.anneal(network, heat, random, stage.clock);
            }
            return shop.tour.store(network, child);
        }
        if self.phase == Phase::Cross {
            shop.balance.reset(&network.problem, self.heat.softness, &shop.tour.lengths);
            shop.assembly.decompose(network, &shop.tour, parents.get(self.mates[index]), random);
            let selection = Selection {
                counts: &self.counts,
                diversity_price: self.price,
                slack: network.unit * knob!("SL", 0.2),
                most_cycles: knob!("MC", 1000) as usize,
            };
            shop.assembly.assemble(network, &mut shop.tour, &mut shop.balance, &mut shop.rewire, &selection);
            if knob!("DC", 0) > 0.0 {
                shop.descend_changed(network, knob!("DC", 0) as usize, stage.clock);
            }
        }
        if self.phase != Phase::Cross || random.chance(knob!("MP", 0.2)) {
            shop.anneal(network, self.heat, random, stage.clock);
        }
        shop.tour.store(network, child);
    }

    fn survive(&mut self, population: &mut Population, children: &mut Population, stage: &Stage<'_>) {
        std::mem::swap(population, children);
        if self.phase == Phase::Cross && stage.generation % 4 == 0 {
            self.count_edges(population);
        }
        self.best = self.best.min(population.rank(population.best().unwrap_or(0)));
        let p = stage.progress.unwrap_or(0.0);
        if knob!("LOG", 0) > 0.0 && p > self.logged + 0.05 {
            self.logged = p;
            let problem = self.network.problem.clone();
            let mean = |f: &dyn Fn(usize) -> u64| {
                (0..population.len()).map(|i| problem.length_of(f(i))).sum::<f64>() / population.len() as f64
            };
            eprintln!(
                "{:.2} g{} {:?} N{} best {:.1} meanmax {:.1} meanavg {:.1} edges {:.3}",
                stage.clock.seconds(),
                stage.generation,
                self.phase,
                population.len(),
                problem.length_of(self.best.0),
                mean(&|i| population.score(i).longest()),
                mean(&|i| population.score(i).total()) / problem.salesmen() as f64,
                self.counts.distinct() as f64 / problem.cities().len() as f64
            );
        }
    }
}
