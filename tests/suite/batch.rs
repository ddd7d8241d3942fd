//! Batches: grids, restarts, crashes, a full disk and Slurm.

use crate::support::*;
use serde_json::Value;
use std::collections::BTreeMap;

crate::tests! {
    a_grid_runs_once_and_then_only_what_is_new,
    the_summary_gives_best_mean_deviation_and_gap,
    totals_and_longest_routes_are_told_apart,
    the_whole_file_is_checked_before_anything_runs,
    one_failed_run_does_not_stop_the_rest,
    shards_write_to_one_folder_at_once,
    fifty_kills_lose_nothing,
    a_full_disk_leaves_earlier_results_whole needs SmallDisk,
    a_run_may_take_a_gpu needs Adapter,
    the_sbatch_script_shares_the_runs_in_a_job_array needs Slurm,
    the_tasks_of_srun_share_the_runs needs Slurm,
    a_listed_array_from_inside_srun_makes_each_run_once needs Slurm,
}

const GRID: &str = "[defaults]\ngenerations = 10\n\n[[job]]\ninstance = \"6*.tsp\"\n\
    salesmen = [2, 3]\nseed = [1, 2, 3]\n";

/// Each result by its file's name. Fails on a broken one.
fn results(desk: &Desk, folder: &str) -> BTreeMap<String, Value> {
    let names = std::fs::read_dir(desk.path(&format!("{folder}/runs")))
        .into_iter()
        .flatten();
    let read = |name: String| {
        (
            serde_json::from_str(&desk.read(&format!("{folder}/runs/{name}"))).unwrap(),
            name,
        )
    };
    names
        .map(|entry| read(entry.unwrap().file_name().into_string().unwrap()))
        .map(|(result, name)| (name, result))
        .collect()
}

fn routes(desk: &Desk, folder: &str) -> BTreeMap<String, Value> {
    results(desk, folder)
        .into_iter()
        .map(|(name, result)| (name, result["routes"].clone()))
        .collect()
}

fn a_grid_runs_once_and_then_only_what_is_new() {
    let desk = Desk::new();
    let line = "batch jobs.toml --out out";
    assert!(
        desk.write("jobs.toml", GRID.replace("generations", "time"))
            .ok("batch jobs.toml --dry-run")
            .contains("6 to do: at most 60")
    );
    assert!(
        desk.write("jobs.toml", GRID)
            .ok(line)
            .contains("6 done, 0 skipped")
    );
    let alone = desk.json("solve 60.tsp -m 3 --seed 2 --generations 10")["routes"].clone();
    assert!(routes(&desk, "out").values().any(|routes| *routes == alone));
    std::fs::rename(desk.path("60.tsp"), desk.path("61.tsp")).unwrap();
    assert!(
        desk.ok(line).contains("0 done, 6 skipped"),
        "the id follows the content"
    );
    assert!(
        desk.write("jobs.toml", GRID.replace("[2, 3]", "[2, 4]"))
            .ok(line)
            .contains("3 done, 3 skipped")
    );
    desk.ok("generate uniform 60 --seed 9 -o 61.tsp");
    assert!(desk.ok(line).contains("6 done, 0 skipped"));
    assert_eq!(desk.read("out/summary.csv").lines().count(), 7);
}

fn the_summary_gives_best_mean_deviation_and_gap() {
    let desk = Desk::new();
    desk.write(
        "jobs.toml",
        "[[job]]\ninstance = \"60.tsp\"\nmethod = \"priority\"\nseed = [1, 2, 3]\n\
         best_known = 100000\n",
    );
    let table = desk.ok("batch jobs.toml --out out").replace(',', "");
    let values: Vec<f64> = results(&desk, "out")
        .values()
        .map(|result| number(&result["value"]))
        .collect();
    let best = values.iter().copied().fold(f64::MAX, f64::min);
    let mean = values.iter().sum::<f64>() / 3.0;
    let deviation = (values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        / 2.0)
        .sqrt();
    let row: Vec<f64> = table
        .lines()
        .nth(1)
        .unwrap()
        .split_whitespace()
        .skip(2)
        .map(|cell| cell.parse().unwrap())
        .collect();
    for (printed, expected) in [
        (row[0], best),
        (row[1], mean),
        (row[2], deviation),
        (row[7], mean / 1e3 - 100.0),
    ] {
        assert!((printed / expected - 1.0).abs() < 1e-4, "{table}");
    }
    assert!(desk.read("out/summary.html").contains("<svg"));
}

fn the_whole_file_is_checked_before_anything_runs() {
    let desk = Desk::new();
    for (job, parts) in [
        (
            "instance = \"60.tsp\"\nsalesman = 3",
            ["line 10", "did you mean `salesmen`"],
        ),
        ("instance = \"none*.tsp\"", ["line 9", "no file matches"]),
        (
            "instance = \"60.tsp\"\nsalesmen = 99",
            ["line 8", "99 salesmen"],
        ),
        ("instance = \"60.tsp\"\ntime = -1", ["line 10", "--time"]),
        ("instance = \"60.tsp\"\nbeta = 1", ["line 8", "--beta"]),
        ("instance = ", ["line 9", "jobs.toml"]),
    ] {
        desk.write("jobs.toml", format!("{GRID}[[job]]\n{job}\n"))
            .refuses("batch jobs.toml --out out", &parts);
        assert!(!desk.path("out").exists());
    }
}

fn one_failed_run_does_not_stop_the_rest() {
    let desk = Desk::new();
    desk.write("cut.csv", ",a,b,c\na,0,1,\nb,1,0,\nc,1,1,0\n");
    let ran = desk
        .write(
            "jobs.toml",
            format!("[[job]]\ninstance = \"cut.csv\"\n{GRID}"),
        )
        .run("batch jobs.toml --out out");
    assert!(
        ran.code == Some(1) && ran.err.contains("forbidden") && ran.out.contains("6 done"),
        "{}{}",
        ran.out,
        ran.err
    );
    assert_eq!(desk.read("out/summary.csv").matches(",failed,").count(), 1);
}

fn shards_write_to_one_folder_at_once() {
    let desk = Desk::new();
    desk.write("jobs.toml", GRID)
        .ok("batch jobs.toml --out whole --jobs 2");
    let shards = [0, 1, 2].map(|index| {
        desk.command(&format!("batch jobs.toml --out out --shard {index}/3"))
            .spawn()
            .unwrap()
    });
    for shard in shards {
        assert!(
            Ran::from(shard.wait_with_output().unwrap())
                .out
                .contains("2 done")
        );
    }
    assert_eq!(routes(&desk, "out"), routes(&desk, "whole"));
    assert_eq!(desk.read("out/summary.csv").matches(",done,").count(), 6);
}

fn fifty_kills_lose_nothing() {
    let desk = Desk::new();
    let random = &mut mtsp::Random::new(1, 0, 0);
    let seeds: Vec<u32> = (0..60).collect();
    let job = format!(
        "[[job]]\ninstance = \"60.tsp\"\nsalesmen = 3\npopulation = 8\ngenerations = \
         12\nmethod = {METHODS:?}"
    );
    desk.write("jobs.toml", format!("{job}\nseed = {seeds:?}\n"))
        .ok("batch jobs.toml --out whole");
    let mut before = BTreeMap::new();
    for _ in 0..50 {
        let mut child = desk
            .command("batch jobs.toml --out out --jobs 2")
            .spawn()
            .unwrap();
        let count = || std::fs::read_dir(desk.path("out/runs")).map_or(0, Iterator::count);
        // Half of the kills fall while runs are being written, however slow the machine is.
        if random.chance(0.5) {
            wait_until("a run ends", || count() > before.len() || count() == 360);
        }
        std::thread::sleep(std::time::Duration::from_micros(random.below(10_000) as u64));
        child.kill().unwrap();
        child.wait().unwrap();
        let now = results(&desk, "out");
        assert!(
            before
                .iter()
                .all(|(name, result)| now.get(name) == Some(result))
        );
        before = now;
    }
    desk.ok("batch jobs.toml --out out");
    assert_eq!(routes(&desk, "out"), routes(&desk, "whole"));
}

fn a_full_disk_leaves_earlier_results_whole() {
    let desk = Desk::new();
    let seeds = (0..40).collect::<Vec<u32>>();
    desk.write(
        "jobs.toml",
        GRID.replace("[1, 2, 3]", &format!("{seeds:?}")),
    );
    let ran = desk.shell(
        "mkdir disk; unshare -rm sh -c 'mount -t tmpfs -o size=64k none disk; \
         $MTSP batch jobs.toml --out disk/out; code=$?; cp -r disk/out .; exit $code'",
    );
    assert!(
        ran.code == Some(1) && ran.err.contains("No space left"),
        "{}",
        ran.err
    );
    let kept = results(&desk, "out").len();
    assert!((1..80).contains(&kept));
    assert!(
        desk.ok("batch jobs.toml --out out")
            .contains(&format!("{kept} skipped"))
    );
}

fn a_run_may_take_a_gpu() {
    let desk = Desk::new();
    desk.write(
        "jobs.toml",
        GRID.replace("[1, 2, 3]", "1\nbackend = \"gpu\""),
    )
    .ok("batch jobs.toml --out out --devices 0 --jobs 2");
    let backends: Vec<Value> = results(&desk, "out")
        .values()
        .map(|result| result["run"]["backend"].clone())
        .collect();
    assert_eq!(backends, ["gpu", "gpu"]);
}

fn the_sbatch_script_shares_the_runs_in_a_job_array() {
    let desk = Desk::new();
    desk.write("jobs.toml", GRID)
        .copy(in_project("examples/batch.sbatch"))
        .ok("batch jobs.toml --out whole");
    let ran = desk.shell(
        "timeout 200 sbatch --wait --array=1-3 --cpus-per-task=1 batch.sbatch \
            jobs.toml out && cat mtsp-*.log",
    );
    assert_eq!(
        (ran.code, ran.out.matches("2 done").count()),
        (Some(0), 3),
        "{}{}",
        ran.out,
        ran.err
    );
    assert_eq!(routes(&desk, "out"), routes(&desk, "whole"));
    assert!(
        results(&desk, "out")
            .values()
            .all(|result| result["run"]["threads"] == 1)
    );
    assert_eq!(desk.read("out/summary.csv").matches(",done,").count(), 6);
}

fn the_tasks_of_srun_share_the_runs() {
    let desk = Desk::new();
    let ran = desk
        .write("jobs.toml", GRID)
        .shell("timeout 200 srun --ntasks=2 --overcommit \"$MTSP\" batch jobs.toml --out out");
    assert_eq!(
        (ran.code, ran.out.matches("3 done, 0 skipped").count()),
        (Some(0), 2),
        "{}{}",
        ran.out,
        ran.err
    );
    assert_eq!(results(&desk, "out").len(), 6);
}

fn a_listed_array_from_inside_srun_makes_each_run_once() {
    let desk = Desk::new();
    let submit = "[ $SLURM_PROCID = 0 ] || sbatch --array=0,2,4 --ntasks=1 --cpus-per-task=1 \
        batch.sbatch jobs.toml out";
    let ran = desk
        .write("jobs.toml", GRID)
        .write("submit.sh", submit)
        .copy(in_project("examples/batch.sbatch"))
        .shell("timeout 200 srun --ntasks=2 --overcommit sh submit.sh");
    assert_eq!(ran.code, Some(0), "{}", ran.err);
    let logs = || desk.shell("cat mtsp-*.log").out;
    wait_until("the tasks have ended", || {
        logs().matches(" left; see").count() == 3
    });
    assert_eq!(logs().matches("2 done, 0 skipped").count(), 3, "{}", logs());
    assert_eq!(results(&desk, "out").len(), 6);
}

fn totals_and_longest_routes_are_told_apart() {
    let desk = Desk::new();
    let job = "[[job]]\ninstance = \"60.tsp\"\nsalesmen = 2\ngenerations = 1\n";
    let table = desk
        .write("jobs.toml", format!("{job}method = [\"memetic\", \"gal\"]"))
        .ok("batch jobs.toml --out out");
    let row = |method: &str| {
        table
            .lines()
            .find(|row| row.contains(method))
            .unwrap()
            .to_owned()
    };
    assert!(
        row("memetic").contains("longest route") && row("gal").contains("total"),
        "{table}"
    );
    assert!(desk.read("out/summary.html").contains(">total</td>"));
    assert!(
        desk.write("jobs.toml", job)
            .ok("batch jobs.toml --out out")
            .contains("A value is the longest route.")
    );
}
