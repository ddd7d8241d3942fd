//! The operators on whole populations, against plain recounts and brute force.

use crate::genetic::{CONSTRUCTIONS, CROSSOVERS, MUTATIONS, SEARCHES, random_problem};
use crate::support::*;
use mtsp::{Evaluator, Instance, Objective, Options, Population, Problem, Random, Toolbox};

crate::tests! {
    the_elite_drifts_among_equals,
    every_operator_gives_valid_chromosomes,
    no_search_makes_a_chromosome_worse,
    a_search_ends_where_no_move_of_its_kind_gains,
    a_single_cycle_takes_edges_of_the_parents,
    each_survival_keeps_whom_it_should,
    nsga2_sorts_as_a_count_of_dominators_does,
    each_selection_favours_the_best_as_it_should,
}

fn scored(problem: &Problem, mut population: Population) -> Population {
    Evaluator::new(problem, &Options::new())
        .unwrap()
        .score(&mut population)
        .unwrap();
    population
}

fn every_operator_gives_valid_chromosomes() {
    let desk = Desk::new();
    for seed in 0..100 {
        let (problem, options) = random_problem(&desk, &mut Random::new(seed, 7, 0));
        let toolbox = Toolbox::new(&problem, &options);
        let parents = scored(
            &problem,
            toolbox
                .construct(CONSTRUCTIONS[seed as usize % 4], 4, seed)
                .unwrap(),
        );
        for name in CROSSOVERS {
            let children = toolbox
                .cross(name, &parents, &[[0, 1], [3, 2], [1, 1]], seed)
                .unwrap();
            assert_eq!(scored(&problem, children).len(), 3);
        }
        for name in MUTATIONS {
            let mut children = parents.clone();
            toolbox.mutate(name, &mut children, 0.0, seed).unwrap();
            assert_eq!(children, parents);
            toolbox.mutate(name, &mut children, 1.0, seed).unwrap();
            scored(&problem, children);
        }
    }
}

fn no_search_makes_a_chromosome_worse() {
    let desk = Desk::new();
    for seed in 0..200 {
        let random = &mut Random::new(seed, 8, 0);
        let (mut problem, mut options) = random_problem(&desk, random);
        if seed % 5 == 0 {
            let row = |id: usize| {
                format!(
                    "{},{},{}\n",
                    random.below(99),
                    random.below(99),
                    id.min(1 + id % 4)
                )
            };
            options = Options::new().salesmen(3).capacity(22.0);
            let table = format!("x,y,demand\n{}", String::from_iter((0..25).map(row)));
            problem = Problem::parse("stops.csv", table, &options).unwrap();
        }
        let toolbox = Toolbox::new(&problem, &options);
        let mut before = scored(
            &problem,
            toolbox.construct("random-counts", 3, seed).unwrap(),
        );
        for _ in 0..5 {
            let names = [(); 2].map(|()| SEARCHES[random.below(SEARCHES.len())]);
            let mut after = before.clone();
            toolbox.improve(&names, &mut after, seed).unwrap();
            let after = scored(&problem, after);
            assert!(
                (0..3).all(|index| after.rank(index) <= before.rank(index)),
                "seed {seed} {names:?}"
            );
            before = after;
        }
    }
}

/// With so few cities each is a neighbour of all. A pass looks again only where something has
/// changed, so the search is repeated.
fn a_search_ends_where_no_move_of_its_kind_gains() {
    for seed in 0..60 {
        let random = &mut Random::new(seed, 9, 0);
        let cells = if seed % 2 == 0 {
            euclidean(&points(11, random))
        } else {
            costs(11, 1000, random)
        };
        let options = Options::new().salesmen(2).objective(Objective::MinSum);
        let problem = problem(Instance::from_matrix(cells.clone()).unwrap(), &options);
        let total = |routes: &[Vec<u32>]| -> f64 {
            let stops = Vec::from_iter(
                routes
                    .iter()
                    .flat_map(|route| [0].iter().chain(route))
                    .chain(&[0]),
            );
            stops
                .windows(2)
                .map(|arc| cells[(11 * arc[0] + arc[1]) as usize])
                .sum()
        };
        let toolbox = Toolbox::new(&problem, &options);
        let improved = |name: &str| {
            let first = toolbox.construct("random", 1, seed).unwrap();
            let mut last = first.clone();
            (0..9).for_each(|turn| toolbox.improve(&[name], &mut last, turn).unwrap());
            [first, last].map(|own| Vec::from_iter(own.get(0).routes().map(<[u32]>::to_vec)))
        };
        let sorted = |routes: &[Vec<u32>]| {
            Vec::from_iter(
                routes
                    .iter()
                    .map(|route| std::collections::BTreeSet::from_iter(route.clone())),
            )
        };

        let [first, last] = improved("2-opt");
        assert_eq!(sorted(&first), sorted(&last));
        for (route, from, to) in (0..50)
            .map(|index| (index / 25, index / 5 % 5, index % 5))
            .filter(|own| own.1 < own.2)
        {
            let mut other = last.clone();
            other[route][from..=to].reverse();
            assert!(total(&other) > total(&last) - 0.01, "seed {seed}");
        }

        let [first, last] = improved("or-opt");
        assert!(
            sorted(&first) == sorted(&last) && total(&last) < total(&first),
            "seed {seed}"
        );

        let [_, last] = improved("inter-route");
        for (one, other) in
            (1..last[0].len()).flat_map(|one| (1..last[1].len()).map(move |other| (one, other)))
        {
            let tails = [
                [&last[0][..one], &last[1][other..]].concat(),
                [&last[1][..other], &last[0][one..]].concat(),
            ];
            assert!(
                seed % 2 == 1 || total(&tails) > total(&last) - 0.01,
                "seed {seed}"
            );
        }
    }
}

fn a_single_cycle_takes_edges_of_the_parents() {
    let options = Options::new().salesmen(3);
    let problem = problem(
        Instance::from_points(&points(200, &mut Random::new(1, 0, 0))).unwrap(),
        &options,
    );
    let toolbox = Toolbox::new(&problem, &options);
    let mut parents = toolbox.construct("greedy", 2, 1).unwrap();
    toolbox.improve(&["3-opt"], &mut parents, 1).unwrap();
    let edges = |population: &Population, index: usize| {
        let arcs = population
            .get(index)
            .routes()
            .flat_map(|route| route.windows(2));
        std::collections::BTreeSet::from_iter(
            arcs.map(|arc| [arc[0].min(arc[1]), arc[0].max(arc[1])]),
        )
    };
    let (base, mate) = (edges(&parents, 0), edges(&parents, 1));
    let children = scored(
        &problem,
        toolbox
            .cross("eax-single", &parents, &[[0, 1]; 100], 1)
            .unwrap(),
    );
    let new = Vec::from_iter((0..100).flat_map(|index| &edges(&children, index) - &base));
    let inherited = new.iter().filter(|&edge| mate.contains(edge)).count();
    // The others join subtours.
    assert!(
        (200..2000).contains(&new.len()) && 3 * inherited > 2 * new.len(),
        "{inherited} of {}",
        new.len()
    );
}

fn each_survival_keeps_whom_it_should() {
    let values = [5.0, 1.0, 9.0, 7.0, 6.0, 2.0, 8.0, 10.0].map(|value| [value, 0.0]);
    let orders = [0, 1, 2, 3, 4, 1, 5, 6].map(|seed| {
        let mut order = Vec::from_iter(0..60);
        Random::new(seed, 0, 0).shuffle(&mut order);
        order
    });
    for (name, survivors) in [
        ("generational", [4, 5, 6, 7]),
        ("elitist", [4, 1, 5, 6]),
        ("plus", [0, 1, 4, 5]),
        ("steady-state", [0, 1, 5, 7]),
        ("crowding", [0, 1, 6, 3]),
        ("culling", [0, 1, 1, 3]),
        // The second child is the second parent again.
        ("clearing", [0, 1, 4, 3]),
    ] {
        let found = Toolbox::survive(name, &values, 4, (&[0, 1, 2, 3], 0.25), &orders.concat());
        assert_eq!(found.unwrap(), survivors, "{name}");
    }
}

fn nsga2_sorts_as_a_count_of_dominators_does() {
    for seed in 0..100 {
        let values = points(30, &mut Random::new(seed, 0, 0));
        let dominates =
            |a: usize, b: usize| values[a][0] < values[b][0] && values[a][1] < values[b][1];
        let mut fronts = [0; 30];
        for (a, b) in (0..30 * 900)
            .map(|index| (index / 30 % 30, index % 30))
            .filter(|&(a, b)| dominates(a, b))
        {
            fronts[b] = fronts[b].max(fronts[a] + 1);
        }
        let kept = Toolbox::survive("nsga2", &values, 12, (&[], 0.0), &[]).unwrap();
        let last = kept.iter().map(|&index| fronts[index]).max().unwrap();
        assert!((0..30).all(|index| kept.contains(&index) || fronts[index] >= last));
        // Of the front that is cut, the two ends stay.
        let cut = Vec::from_iter((0..30).filter(|&index| fronts[index] == last));
        for axis in (0..2).filter(|_| cut.iter().filter(|index| kept.contains(index)).count() > 1) {
            assert!(
                kept.contains(
                    cut.iter()
                        .min_by(|&&a, &&b| values[a][axis].total_cmp(&values[b][axis]))
                        .unwrap()
                )
            );
        }
    }
}

fn each_selection_favours_the_best_as_it_should() {
    let shares = |name: &str, value: &str| {
        let options = Options::new().set(name, value).unwrap();
        let mut shares = [0.0; 4];
        for seed in 0..5000 {
            let pairs = Toolbox::select(&options, &[3.0, 0.0, 1.0, 2.0], 4, seed).unwrap();
            pairs
                .into_iter()
                .for_each(|[base, _]| shares[base] += 1.0 / 20_000.0);
        }
        shares
    };
    for (name, value, odds) in [
        ("selection", "ring", [1.0; 4]),
        ("selection", "uniform", [1.0; 4]),
        // It gives the whole parts, 2 and 1, and spins for the fourth place.
        ("selection", "remainder", [0.0, 2.5, 4.0 / 3.0, 1.0 / 6.0]),
        ("tournament", "2", [1.0, 7.0, 5.0, 3.0]),
        ("truncation", "0.5", [0.0, 1.0, 1.0, 0.0]),
        ("beta", "0.693147", [1.0, 8.0, 4.0, 2.0]),
    ] {
        let (found, sum) = (shares(name, value), odds.iter().sum::<f64>());
        assert!(
            (0..4).all(|index| (found[index] - odds[index] / sum).abs() < 0.015),
            "{value}: {found:?}"
        );
    }
}

fn the_elite_drifts_among_equals() {
    let elite = |children: [f64; 3]| {
        let values = [1.0, 1.0, 2.0].into_iter().chain(children);
        let values = Vec::from_iter(values.map(|value| [value, 0.0]));
        let kept = Toolbox::survive("elitist", &values, 3, (&[], 0.0), &[]).unwrap();
        Vec::from_iter(kept.into_iter().filter(|&row| row < 3))
    };
    assert_eq!([elite([9.0, 5.0, 5.0]), elite([5.0, 9.0, 5.0])], [[0], [1]]);
}
