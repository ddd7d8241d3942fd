//! Seeded property tests of the operators, and the worked examples of their papers.

use super::crossover::{
    greedy::greedy_crossover, order::keep_stretch, partially_mapped::map_stretch,
};
use super::local_search::sweep_line::{Segment, SweepLine};
use super::*;
use crate::evaluate::reference::{self, route_cost};
use crate::instance::{FleetSize, Settings};

use crate::{Instance, Population, Problem, Random};
use std::ops::ControlFlow;

/// Not through `Options`, which would build every reader and method into the unit tests too.
fn problem_of(mut instance: Instance, salesmen: usize, settings: Settings) -> Problem {
    let settings = Settings {
        salesmen: Some(FleetSize::Exactly(salesmen)),
        ..settings
    };
    Problem::of(instance.resolve(&settings, None).unwrap(), instance).unwrap()
}

/// Points on a small lattice, so that many are equal or in a line, with random bounds on cities.
fn lattice_problem(random: &mut Random) -> Problem {
    let cities = 1 + random.below(40);
    let salesmen = 1 + random.below(cities.min(6));
    let points: Vec<[f64; 2]> = (0..=cities)
        .map(|_| [(); 2].map(|()| random.below(7) as f64))
        .collect();
    let settings = Settings {
        min_cities: Some(random.below(cities / salesmen + 1)),
        max_cities: Some(cities.div_ceil(salesmen) + random.below(cities)),
        open: random.chance(0.2),
        ..Settings::default()
    };
    problem_of(Instance::from_points(&points).unwrap(), salesmen, settings)
}

fn line_problem(nodes: usize, salesmen: usize) -> Problem {
    let points: Vec<[f64; 2]> = (0..nodes).map(|node| [node as f64, 0.0]).collect();
    problem_of(
        Instance::from_points(&points).unwrap(),
        salesmen,
        Settings::default(),
    )
}

#[test]
fn every_operator_gives_a_valid_child_within_the_bounds() {
    for seed in 0..500 {
        let random = &mut Random::new(seed, 0, 0);
        let problem = &lattice_problem(random);
        let mut parents = Population::random(problem, 2, seed).unwrap();
        let scratch = &mut Scratch::new(problem);
        (0..2).for_each(|index| {
            counts::randomise_both_parts(problem, &mut parents.get_mut(index), random)
        });
        let first = parents.get(0);
        let second = parents.get(1);
        let map = problem.instance().map().unwrap();
        let before = first.to_solution(problem).unwrap().total();
        for operator in 0..14 {
            let mut children = parents.clone();
            let child = &mut children.get_mut(0);
            match operator {
                0 => cycle_crossover(first.genes, second.genes, child.genes, scratch),
                1 => order_crossover(first.genes, second.genes, child.genes, scratch, random),
                2 => one_point_crossover(first.genes, second.genes, child.genes, scratch, random),
                3 => partially_mapped_crossover(
                    first.genes,
                    second.genes,
                    child.genes,
                    scratch,
                    random,
                ),
                4 => two_part_crossover(problem, first, second, child, scratch, random),
                5 => edge_recombination(
                    problem,
                    first.genes,
                    second.genes,
                    child.genes,
                    scratch,
                    random,
                ),
                6 => assert!(greedy_crossover(
                    problem,
                    (first, 0),
                    second,
                    child,
                    scratch,
                    || true
                )),
                7 => [&mut *child.genes, child.counts]
                    .into_iter()
                    .for_each(|part| swap_two(part, random)),
                8 => reverse_stretch(child.genes, random),
                9 => move_count(problem, child.counts, random),
                10 => crate::evaluate::split::split_anyhow(problem, child),
                11 => mutation::best_swap::best_swap(problem, child, scratch, || true),
                12 => {
                    local_search::branch_and_bound::order_stretches(problem, child, 0.5, 5, random)
                }
                _ => local_search::cross_elimination::CrossElimination::default().run(
                    problem,
                    &map,
                    child,
                    (5, 0.0),
                    || true,
                ),
            }
            let solution = child.view().to_solution(problem);
            let total = solution
                .unwrap_or_else(|error| panic!("seed {seed}, operator {operator}: {error}"))
                .total();
            assert!(
                operator < 11 || total < before + 1e-3,
                "seed {seed}: operator {operator} did harm"
            );
        }
    }
}

#[test]
fn branch_and_bound_equals_brute_force() {
    fn least(problem: &Problem, order: &mut [u32], placed: usize) -> u64 {
        let mut best = route_cost(problem, order, [0, 8]);
        for choice in placed..order.len() {
            order.swap(placed, choice);
            best = best.min(least(problem, order, placed + 1));
            order.swap(placed, choice);
        }
        best
    }
    for seed in 0..100 {
        let random = &mut Random::new(seed, 0, 0);
        let instance =
            Instance::from_matrix((0..81).map(|_| random.below(50) as f64).collect()).unwrap();
        let problem = problem_of(instance, 1, Settings::default());
        let mut cities: Vec<u32> = (1..=1 + seed as u32 % 7).collect();
        let expected = least(&problem, &mut cities, 0);
        local_search::branch_and_bound::order_optimally(&problem, &mut cities, [0, 8]);
        assert_eq!(route_cost(&problem, &cities, [0, 8]), expected);
    }
}

#[test]
fn the_sweep_line_finds_what_a_check_of_all_pairs_finds() {
    // Where the two lines meet, as a share of each segment. Small whole numbers make it exact.
    let cross = |[a, b]: Segment, [c, d]: Segment| {
        let product = |p: [f64; 2], q: [f64; 2], r: [f64; 2], s: [f64; 2]| {
            (q[0] - p[0]) * (s[1] - r[1]) - (q[1] - p[1]) * (s[0] - r[0])
        };
        [product(a, c, c, d), product(a, c, a, b)]
            .iter()
            .all(|part| {
                let share = part / product(a, b, c, d);
                share > 0.0 && share < 1.0
            })
    };
    for seed in 0..200 {
        let random = &mut Random::new(seed, 0, 0);
        let segments: Vec<Segment> = (0..30)
            .map(|_| [(); 2].map(|()| [(); 2].map(|()| random.below(6) as f64)))
            .collect();
        let mut found = Vec::new();
        let _ = SweepLine::default().crossings(&segments, |a, b| {
            found.push((a.min(b), a.max(b)));
            ControlFlow::Continue(())
        });
        found.sort_unstable();
        let pairs = (0..30).flat_map(|a| (a + 1..30).map(move |b| (a, b)));
        assert_eq!(
            found,
            pairs
                .filter(|&(a, b)| cross(segments[a], segments[b]))
                .collect::<Vec<_>>()
        );
    }
}

#[test]
fn edge_recombination_takes_the_best_kind_of_edge_that_is_free() {
    for seed in 0..300 {
        let random = &mut Random::new(seed, 0, 0);
        let problem = lattice_problem(random);
        let first = Population::random(&problem, 1, seed)
            .unwrap()
            .get(0)
            .genes
            .to_vec();
        let mut second = first.clone();
        let mut child = first.clone();
        (0..seed % 6).for_each(|_| reverse_stretch(&mut second, random));
        edge_recombination(
            &problem,
            &first,
            &second,
            &mut child,
            &mut Scratch::new(&problem),
            random,
        );
        let copied = (first.len() / 3).max(1);
        assert_eq!(child[..copied], first[..copied]);
        for place in copied..child.len() {
            let here = child[place - 1];
            let free = &child[place..];
            let has = |parent: &[u32], next: u32| {
                parent
                    .windows(2)
                    .any(|arc| arc == [here, next] || arc == [next, here])
            };
            let parents_with =
                |next: u32| u8::from(has(&first, next)) + u8::from(has(&second, next));
            let most = free.iter().map(|&next| parents_with(next)).max().unwrap();
            assert_eq!(parents_with(free[0]), most, "seed {seed}");
            let nearest = problem
                .nearest()
                .of(here)
                .iter()
                .take(5)
                .find(|other| free.contains(&other.city));
            assert!(
                most > 0 || nearest.is_none_or(|nearest| nearest.city == free[0]),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_textbook_crossovers_come_out_as_printed() {
    let scratch = &mut Scratch::new(&line_problem(10, 1));
    let mut child = [0; 9];
    let first = [1, 2, 3, 4, 5, 6, 7, 8, 9];
    // Michalewicz's examples.
    map_stretch(
        &[4, 5, 2, 1, 8, 7, 6, 9, 3],
        &first,
        3..7,
        &mut child,
        scratch,
    );
    assert_eq!(child, [4, 2, 3, 1, 8, 7, 6, 5, 9]);
    cycle_crossover(&first, &[4, 1, 2, 8, 7, 6, 9, 3, 5], &mut child, scratch);
    assert_eq!(child, [1, 2, 3, 4, 7, 6, 9, 8, 5]);
    // Davis's OX, which fills from the left as Iqbal's does.
    keep_stretch(
        &first,
        &[4, 5, 2, 1, 8, 7, 6, 9, 3],
        3..7,
        &mut child,
        scratch,
    );
    assert_eq!(child, [2, 1, 8, 4, 5, 6, 7, 9, 3]);
}

#[test]
fn the_chromosomes_of_the_papers_decode_as_printed() {
    let routes = |population: &Population| {
        population
            .get(0)
            .routes()
            .map(<[u32]>::to_vec)
            .collect::<Vec<_>>()
    };
    let mut of_gal = Population::random(&line_problem(11, 3), 1, 0).unwrap();
    of_gal.rows.used[0].copy_from_slice(&[9, 8, 1, 3, 6, 7, 2, 10, 4, 5, 5, 3, 2]);
    assert_eq!(
        routes(&of_gal),
        [&[9, 8, 1, 3, 6][..], &[7, 2, 10], &[4, 5]]
    );

    let problem = line_problem(9, 3);
    let permutation = [2, 5, 7, 3, 9, 4, 10, 1, 8, 6];
    let mut of_chen = Population::random(&problem, 1, 0).unwrap();
    let mut joined = Vec::new();
    separators::split(&permutation, 9, &mut of_chen.get_mut(0));
    assert_eq!(routes(&of_chen), [&[2, 5, 7, 3][..], &[4], &[1, 8, 6]]);
    separators::join(of_chen.get(0), [9, 10], &mut joined);
    assert_eq!(joined, permutation);
    for with_empty_route in [
        [9, 5, 7, 3, 2, 4, 10, 1, 8, 6],
        [4, 5, 7, 3, 2, 9, 10, 1, 8, 6],
    ] {
        separators::split(&with_empty_route, 9, &mut of_chen.get_mut(0));
        assert!(of_chen.get(0).to_solution(&problem).is_err());
    }
}

#[test]
fn the_wheel_follows_the_fitness() {
    let mut wheel = Roulette::default();
    let mut pool = Vec::new();
    let random = &mut Random::new(1, 0, 0);
    wheel.load([1.0, 0.0, 2.5, 6.5]);
    let mut counts = [0.0; 4];
    (0..100_000).for_each(|_| counts[wheel.spin(random)] += 1e-4);
    assert!(
        counts
            .iter()
            .zip([1.0, 0.0, 2.5, 6.5])
            .all(|(count, share): (&f64, f64)| (count - share).abs() < 0.05)
    );
    wheel.stochastic_remainder(10, &mut pool, random);
    assert_eq!(
        (&pool[..9], pool.len()),
        (&[0, 2, 2, 3, 3, 3, 3, 3, 3][..], 10)
    );
}

#[test]
fn selection_by_rank_prefers_the_best() {
    let problem = line_problem(30, 2);
    let mut pool = Vec::new();
    let mut population = Population::random(&problem, 9, 1).unwrap();
    let stride = population.score_stride();
    let mut scores = vec![0; population.len() * stride];
    for (index, out) in scores.chunks_mut(stride).enumerate() {
        let member = population.get(index);
        reference::score(&problem, member.genes, member.counts, out);
    }
    population.scores = scores;
    truncation(&population, 6, &mut pool);
    let worst_kept = population.rank(pool[5]);
    assert_eq!(
        (0..9)
            .filter(|&index| population.rank(index) <= worst_kept)
            .count(),
        6
    );
    assert_eq!(
        tournament(&population, 200, &mut Random::new(1, 0, 0)),
        pool[0]
    );
}
