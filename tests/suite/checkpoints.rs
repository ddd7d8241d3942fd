//! A resumed run ends as an unbroken one does.

use crate::support::*;
use mtsp::{Options, Problem, Solver, StoppedBy};
use std::ops::ControlFlow;

crate::tests! {
    a_run_broken_again_and_again_ends_with_the_same_routes,
    a_signal_saves_the_state needs Unix,
    a_broken_or_foreign_checkpoint_is_refused_and_left_untouched,
}

fn a_run_broken_again_and_again_ends_with_the_same_routes() {
    let desk = Desk::new();
    desk.ok("generate clustered 150 -o c.tsp");
    for method in METHODS {
        let options = Options::new()
            .salesmen(3)
            .set("method", method)
            .unwrap()
            .population(12)
            .generations(650);
        let problem = Problem::read(desk.path("c.tsp"), &options).unwrap();
        let mut breaks = 0;
        let unbroken = mtsp::solve(&problem, &options).unwrap();
        let resumed = loop {
            let solver = Solver::new(&problem, &options)
                .unwrap()
                .checkpoint(desk.path(method));
            let stop = |generation: u64| {
                if generation % 13 == 5 {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            match solver
                .on_progress(|progress| stop(progress.generation))
                .run()
                .unwrap()
            {
                outcome if outcome.run().stopped_by == StoppedBy::Interrupted => breaks += 1,
                outcome => break outcome,
            }
        };
        assert_eq!(breaks, 50, "{method}");
        assert_eq!(resumed.solution(), unbroken.solution(), "{method}");
        assert_eq!(
            resumed.run().evaluations,
            unbroken.run().evaluations,
            "{method}"
        );
        // The best may be old, so the whole last population is compared too.
        Solver::new(&problem, &options)
            .unwrap()
            .checkpoint(desk.path("whole"))
            .run()
            .unwrap();
        let population = |name: &str| {
            let bytes = std::fs::read(desk.path(name)).unwrap();
            bytes[..bytes.len() - 32]
                .splitn(3, |&byte| byte == b'\n')
                .nth(2)
                .unwrap()
                .to_vec()
        };
        assert!(population(method) == population("whole"), "{method}");
        std::fs::remove_file(desk.path("whole")).unwrap();
    }
}

fn a_signal_saves_the_state() {
    let desk = Desk::new();
    let line = "solve 60.tsp -m 3 --method gal --checkpoint c";
    let child = desk
        .command(&format!("{line} --target 1 --json"))
        .spawn()
        .unwrap();
    wait_until("the first save", || desk.path("c").exists());
    let first = std::fs::read(desk.path("c")).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(300));
    signal(&child, "TERM");
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert_eq!(ran.code, Some(130));
    assert!(first != std::fs::read(desk.path("c")).unwrap());
    let generations =
        number(&serde_json::from_str::<serde_json::Value>(&ran.out).unwrap()["run"]["generations"])
            + 10.0;
    assert_eq!(
        desk.json(&format!("{line} --generations {generations}"))["run"]["generations"],
        generations as u64
    );
}

fn a_broken_or_foreign_checkpoint_is_refused_and_left_untouched() {
    let desk = Desk::new();
    let line = "solve 60.tsp --generations 5 --checkpoint c";
    desk.ok(line);
    desk.ok("generate uniform 60 --seed 2 -o other.tsp");
    let whole = std::fs::read(desk.path("c")).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() - 50] ^= 1;
    for (bytes, line, cause) in [
        (&whole[..whole.len() / 2], line.to_owned(), "cut short"),
        (&[], line.to_owned(), "cut short"),
        (&flipped, line.to_owned(), "damaged"),
        (b"my notes", line.to_owned(), "not a checkpoint"),
        (
            &whole,
            line.replace("60.tsp", "other.tsp"),
            "another problem",
        ),
        (&whole, format!("{line} -m 2"), "another problem"),
        (&whole, format!("{line} --seed 2"), "another search"),
    ] {
        desk.write("c", bytes).refuses(&line, &[cause]);
        assert!(std::fs::read(desk.path("c")).unwrap() == bytes);
    }
}
