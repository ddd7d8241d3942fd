//! What fairness costs, and how many salesmen it takes.

use crate::constraints::{KINDS, judged};
use crate::ruled::*;
use crate::support::*;
use mtsp::{Instance, Options, Outcome, Random};
use serde_json::Value;

crate::tests! {
    a_tiny_front_equals_brute_force,
    the_search_finds_most_of_an_exact_front,
    a_front_is_printed_saved_and_repeatable,
    a_click_on_the_curve_shows_that_point needs Chromium,
    the_fewest_of_a_tiny_fleet_equal_brute_force,
    the_fewest_are_found_proved_and_saved,
    the_fewest_are_chosen_among_the_rows,
    the_best_team_is_chosen_whatever_the_order_of_the_rows,
    a_job_may_ask_each_question,
}

fn figures(point: &Outcome) -> [f64; 2] {
    [point.solution().longest(), point.solution().total()]
}

fn a_tiny_front_equals_brute_force() {
    let mut sizes = 0;
    for seed in 0..200 {
        let random = &mut Random::new(seed, 11, 0);
        let rules = if seed % 2 == 0 {
            0
        } else {
            KINDS[seed as usize % 9]
        };
        let ruled = Ruled::new(
            4 + random.below(3),
            2 + random.below(2),
            rules,
            1.0 + 0.4 * random.unit(),
            random,
        );
        let point = |(unserved, routes): (usize, Vec<(bool, f64)>)| {
            let lengths = || routes.iter().map(|route| route.1);
            (
                unserved,
                [lengths().fold(0.0, f64::max), lengths().sum()]
                    .map(|figure| (figure * 1e5).round() / 1e5),
            )
        };
        let mut all: Vec<(usize, [f64; 2])> = ruled
            .shares()
            .map(point)
            .filter(|point| point.1[1].is_finite())
            .collect();
        all.sort_by(|a, b| a.partial_cmp(b).unwrap());
        all.dedup_by(|later, kept| later.0 > kept.0 || later.1[1] >= kept.1[1]);
        let front = mtsp::front(&ruled.problem(), &ruled.options());
        let points = front.as_ref().map_or(&[][..], |front| front.points());
        assert_eq!(points.len(), all.len(), "seed {seed}: {all:?}");
        for (point, expected) in points.iter().zip(&all) {
            assert_eq!(judged(&ruled, point).0, expected.0, "seed {seed}");
            assert!(
                (0..2).all(|figure| (figures(point)[figure] - expected.1[figure]).abs() < 1e-4),
                "seed {seed}"
            );
        }
        sizes += all.len();
    }
    assert!(sizes > 300, "{sizes}");
}

fn the_search_finds_most_of_an_exact_front() {
    let options = Options::new().salesmen(3).generations(400);
    let problem = problem(
        Instance::from_points(&points(15, &mut Random::new(2, 0, 0))).unwrap(),
        &options,
    );
    let [exact, found] = [problem.clone(), problem.without_exact_solver()].map(|problem| {
        Vec::from_iter(
            mtsp::front(&problem, &options)
                .unwrap()
                .points()
                .iter()
                .map(figures),
        )
    });
    let same = exact
        .iter()
        .filter(|point| found.iter().any(|other| (other[1] - point[1]).abs() < 1e-6))
        .count();
    assert!(
        exact.len() >= 5 && 3 * same >= 2 * exact.len(),
        "{exact:?}\n{found:?}"
    );
}

fn a_front_is_printed_saved_and_repeatable() {
    let desk = Desk::new();
    let line = "front 60.tsp -m 4 --generations 100";
    let front = desk.json(&format!(
        "{line} --threads 1 -o p{{point}}.csv -o knee.json --plot f.svg"
    ));
    let points = front["points"].as_array().unwrap();
    let figure = |point: &Value, key: &str| number(&point[key]);
    assert!(
        points.len() >= 8
            && points.windows(2).all(|pair| figure(&pair[0], "longest")
                < figure(&pair[1], "longest")
                && figure(&pair[0], "total") > figure(&pair[1], "total"))
    );
    for (point, number) in points.iter().zip(1..) {
        assert_eq!(
            desk.json(&format!("check 60.tsp p{number}.csv"))["total"],
            point["total"]
        );
    }
    let (knee, cheapest) = (
        &points[front["knee"].as_u64().unwrap() as usize],
        &points[points.len() - 1],
    );
    assert_eq!(desk.json("check 60.tsp knee.json")["total"], knee["total"]);
    let shorter = 100.0 * (1.0 - figure(knee, "longest") / figure(cheapest, "longest"));
    assert!(
        desk.ok(&format!("{line} --threads 3 --point 1 -o first.json"))
            .contains(&format!("makes the longest route {shorter:.0}% shorter"))
    );
    assert_eq!(
        desk.json("check 60.tsp first.json")["total"],
        points[0]["total"]
    );
    let past_the_end = desk.run(&format!("{line} --point 999 -o last.json"));
    assert!(past_the_end.code == Some(1) && past_the_end.err.contains("there is no point 999"));
    assert_eq!(
        desk.json("check 60.tsp last.json")["total"],
        cheapest["total"]
    );
    assert_eq!(
        desk.read("f.svg").matches("<circle").count(),
        points.len() + 1
    );
    assert!(
        desk.ok("front 60.tsp --generations 20")
            .contains("fairness costs nothing")
    );
    desk.refuses("front 60.tsp -m 3 --method gal", &["no --method"]);
    desk.refuses("front 60.tsp -m 3 --checkpoint c", &["no --checkpoint"]);
}

fn a_click_on_the_curve_shows_that_point() {
    let desk = Desk::new();
    let front = desk
        .write("h.csv", crate::outputs::HOSTILE)
        .json("front h.csv -m 2 --plot f.html");
    let last = front["points"].as_array().unwrap().len() - 1;
    let probe = format!(
        "<script>marks[{last}].dispatchEvent(new MouseEvent('click', {{ bubbles: true }})); document.body.appendChild(document.createElement('output')).textContent = \
         [document.title, save.download, JSON.parse(pictures[shown].dataset.result).total, document.querySelectorAll('#routes polyline').length]</script></body>"
    );
    desk.write(
        "probed.html",
        desk.read("f.html").replace("</body>", &probe),
    );
    let shown = crate::page::chromium(&desk, "--dump-dom \"file://$PWD/probed.html\"").out;
    let expected = format!(
        "<output>h,point-{}.json,{},2<",
        last + 1,
        number(&front["points"][last]["total"])
    );
    assert!(
        last > 0 && shown.contains(&expected),
        "{expected} {:?}",
        shown.split("<output>").nth(1)
    );
}

fn the_fewest_of_a_tiny_fleet_equal_brute_force() {
    let mut counts = [0; 5];
    for seed in 0..200 {
        let random = &mut Random::new(seed, 12, 0);
        let mut ruled = Ruled::new(
            5,
            4,
            (KINDS[seed as usize % 9] | LIMITS) & !UNSERVED,
            0.8 + random.unit(),
            random,
        );
        ruled.min_cities = 0;
        let busy = |(_, routes): (usize, Vec<(bool, f64)>)| {
            let lengths = routes.iter().filter(|route| route.0).map(|route| route.1);
            let value = lengths
                .clone()
                .fold(0.0, |value, own| ruled.combine(value, own));
            value.is_finite().then_some((lengths.count(), value))
        };
        let best = ruled
            .shares()
            .filter_map(busy)
            .min_by(|a, b| a.partial_cmp(b).unwrap());
        let fewest = best.map(|own| own.0);
        let options = ruled.options().fewest_salesmen().generations(100);
        let found = mtsp::solve(&problem(ruled.instance(), &options), &options).ok();
        if let Some((found, (_, value))) = found.as_ref().zip(best) {
            let is_right = (found.solution().value() - value).abs() < 1e-6;
            assert!(
                is_right && found.lower_bound() <= value + 1e-6,
                "seed {seed}"
            );
        }
        assert_eq!(
            found.map(|found| (found.solution().routes().len(), found.is_fewest())),
            fewest.map(|count| (count, Some(true))),
            "seed {seed}"
        );
        counts[fewest.unwrap_or(0)] += 1;
    }
    assert!(counts[1..4].iter().all(|&count| count >= 5), "{counts:?}");
}

fn the_fewest_are_found_proved_and_saved() {
    let desk = Desk::new();
    let three = number(&desk.json("solve 60.tsp -m 3 --generations 200")["longest"]);
    let flags = format!("-m auto --max-length {}", 1.02 * three);
    let result = desk.json(&format!(
        "solve 60.tsp {flags} --generations 300 -o r.json -o r.xlsx -o r.tour --plot r.html"
    ));
    assert_eq!(
        (
            result["routes"].as_array().unwrap().len(),
            &result["fewest_proved"]
        ),
        (3, &true.into())
    );
    assert!(number(&result["longest"]) < 1.01 * three);
    for line in [
        "r.json".to_owned(),
        format!("r.xlsx {flags}"),
        format!("r.tour {flags}"),
    ] {
        assert_eq!(
            desk.json(&format!("check 60.tsp {line}"))["total"],
            result["total"]
        );
    }
    assert!(
        desk.ok("solve 60.tsp -m auto --max-cities 20 --generations 20")
            .contains("3 salesmen are the fewest: it is proved impossible with 2")
    );
    desk.refuses("solve 60.tsp -m auto", &["--max-length"]);
    desk.refuses("solve 60.tsp -m auto --max-length 5", &["no solution"]);
}

fn the_fewest_are_chosen_among_the_rows() {
    let desk = Desk::new();
    let places = points(41, &mut Random::new(1, 0, 0));
    let rows = places.iter().zip(0..).map(|([x, y], id)| {
        format!(
            "{id},{x},{y},{},{}\n",
            id.min(1),
            if id == 7 { "lift" } else { "" }
        )
    });
    desk.write(
        "t.csv",
        "id,x,y,demand,requires\n".to_owned() + &rows.collect::<String>(),
    );
    desk.write("f.csv", "name,start,end,capacity,skills\nsmall,0,0,5,\nlift,0,0,8,lift\nbig,0,0,20,\nmini,0,0,3,\nvan,0,0,12,\n");
    let result = desk.json("solve t.csv --fleet f.csv -m auto --generations 100 -o r.csv");
    assert!(
        result["routes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|route| &route["salesman"])
            .eq(["lift", "big", "van"].iter())
    );
    assert_eq!(result["fewest_proved"], true);
    desk.ok("check t.csv r.csv --fleet f.csv -m auto");
}

fn a_job_may_ask_each_question() {
    let desk = Desk::new();
    let jobs = "[defaults]\ninstance = '60.tsp'\ngenerations = 30\n[[job]]\nsalesmen = 3\ncommand = ['solve', 'bound', 'front']\n[[job]]\nsalesmen = 'auto'\nmax_cities = 30\n";
    let told = desk.write("j.toml", jobs).ok("batch j.toml --out o");
    assert!(
        [
            "4 done",
            "lower bound on the longest route",
            "knee's longest route"
        ]
        .iter()
        .all(|part| told.contains(part)),
        "{told}"
    );
    assert!(desk.ok("batch j.toml --out o").contains("4 skipped"));
    let salesmen: Vec<String> = desk
        .read("o/summary.csv")
        .lines()
        .skip(1)
        .map(|row| row.split(',').nth(2).unwrap().to_owned())
        .collect();
    assert_eq!(salesmen, ["3", "3", "3", "2"]);
    desk.write("j.toml", jobs.replace("'bound'", "'bond'"))
        .refuses("batch j.toml --dry-run", &["line 6", "`bond`"]);
}

/// Thirty stops on a line need three vans. Ten far depots come before or after the near one.
fn the_best_team_is_chosen_whatever_the_order_of_the_rows() {
    let desk = Desk::new();
    let stops: String = (1..=30)
        .map(|stop| format!("s{stop},{stop},0,1\n"))
        .collect();
    let depots: String = (1..=10)
        .map(|far| format!("far{far},{},0,0\n", 100 * far))
        .collect();
    desk.write(
        "t.csv",
        format!("id,x,y,demand\nnear,0,0,0\n{depots}{stops}"),
    );
    let far: String = (1..=10)
        .map(|far| format!("F{far},far{far},10,3\n"))
        .collect();
    for rows in [format!("{far}N,near,10,3\n"), format!("N,near,10,3\n{far}")] {
        desk.write("f.csv", format!("name,depot,capacity,count\n{rows}"));
        for (objective, value) in [("minmax", 60.0), ("minsum", 120.0)] {
            let result = desk.json(&format!(
                "solve t.csv --fleet f.csv -m auto --objective {objective} --generations 200"
            ));
            assert!(
                result["value"] == value && number(&result["lower_bound"]) <= value,
                "{result}"
            );
        }
    }
}
