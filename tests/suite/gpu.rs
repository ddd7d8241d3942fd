//! The shader: its translations, its scores, and what happens when a GPU fails.

use crate::evaluators::{assert_agrees, awkward_problems};
use crate::support::*;
use mtsp::{Adapter, Backend, Evaluator, Instance, Method, Options, Problem, Random, Solver};
use std::sync::OnceLock;

crate::tests! {
    the_shader_is_valid_and_translates_to_metal_and_hlsl,
    lanes_share_storage_only_through_atomics,
    the_gpu_equals_the_reference needs Adapter,
    low_limits_split_the_population_and_the_matrix needs Adapter,
    a_route_may_have_more_than_65535_cities needs Adapter,
    a_population_may_have_more_than_65535_chromosomes needs Adapter,
    a_failed_allocation_moves_scoring_to_the_cpu needs Adapter,
    a_driver_that_hangs_moves_scoring_to_the_cpu needs Adapter,
    roots_are_exact_whatever_the_drivers_error needs Adapter,
    genes_are_packed_only_while_they_fit needs Adapter,
    a_device_destroyed_in_mid_run_changes_no_route needs Adapter,
    every_method_gives_the_same_routes_as_on_the_cpu needs Adapter,
    auto_never_takes_a_software_adapter needs Adapter,
    bench_names_a_software_adapter_everywhere needs Adapter,
    the_card_check_writes_a_report needs Adapter,
    bench_labels_the_ceiling,
    gl_gives_the_same_routes_too needs Gl,
    with_no_adapter_the_gpu_back_end_says_what_to_install,
}

pub fn adapter() -> Option<Adapter> {
    static FIRST: OnceLock<Option<Adapter>> = OnceLock::new();
    FIRST
        .get_or_init(|| mtsp::adapters().into_iter().next())
        .clone()
}

fn assert_agrees_on(adapter: &Adapter, problem: &Problem, sizes: &[usize]) {
    let mut evaluator = Evaluator::with_adapter(problem, adapter);
    sizes
        .iter()
        .for_each(|&size| drop(assert_agrees(problem, &mut evaluator, size)));
    // A fault would have moved the work to the CPU, which agrees with itself.
    assert_eq!(
        evaluator.backend(),
        Backend::Gpu,
        "{:?}",
        evaluator.warnings()
    );
}

fn scattered(nodes: usize, salesmen: usize) -> Problem {
    let instance = Instance::from_points(&points(nodes, &mut Random::new(5, 0, 0))).unwrap();
    problem(instance, &Options::new().salesmen(salesmen))
}

fn the_shader_is_valid_and_translates_to_metal_and_hlsl() {
    use naga::back::{hlsl, msl, pipeline_constants::process_overrides};
    use naga::valid::{Capabilities, ValidationFlags, Validator};
    let module = naga::front::wgsl::parse_str(concat!(
        include_str!("../../shaders/score.wgsl"),
        include_str!("../../shaders/split.wgsl"),
        include_str!("../../shaders/constrained.wgsl")
    ))
    .unwrap();
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap();
    for norm in 0..4 {
        let constants = [("NORM".to_owned(), f64::from(norm))].into_iter().collect();
        let (module, info) = process_overrides(&module, &info, None, &constants).unwrap();
        let options = msl::Options {
            lang_version: (2, 0),
            ..Default::default()
        };
        assert!(
            msl::write_string(&module, &info, &options, &Default::default())
                .unwrap()
                .0
                .contains("kernel void")
        );
        let mut text = String::new();
        hlsl::Writer::new(&mut text, &Default::default(), &Default::default())
            .write(&module, &info, None)
            .unwrap();
        assert!(text.contains("[numthreads("));
    }
}

/// The software driver cannot show a stale load, so this reads the shader.
fn lanes_share_storage_only_through_atomics() {
    use naga::{AddressSpace, StorageAccess, TypeInner};
    let [score, split, constrained] = [
        include_str!("../../shaders/score.wgsl"),
        include_str!("../../shaders/split.wgsl"),
        include_str!("../../shaders/constrained.wgsl"),
    ];
    let module = naga::front::wgsl::parse_str(&[score, split, constrained].concat()).unwrap();
    let plain_and_written = module.global_variables.iter().filter(|(_, variable)| {
        let is_atomic = matches!(module.types[variable.ty].inner, TypeInner::Array { base, .. }
            if matches!(module.types[base].inner, TypeInner::Atomic(_)));
        !is_atomic
            && matches!(variable.space, AddressSpace::Storage { access } if access.contains(StorageAccess::STORE))
    });
    let names = Vec::from_iter(plain_and_written.map(|(_, variable)| variable.name.as_deref()));
    assert_eq!(names, [Some("scores")]);
    // Of those, a lane reads and writes only its own salesmen's.
    let uses = [score, split]
        .into_iter()
        .flat_map(|code| code.split("scores[").skip(1));
    let counts =
        uses.filter_map(|rest| rest.strip_prefix("found_counts_of(row)")?.split(']').next());
    assert_eq!(Vec::from_iter(counts), [" + salesman", " + salesman", ""]);
}

fn the_gpu_equals_the_reference() {
    let adapter = adapter().unwrap().limited(128 << 20);
    awkward_problems()
        .iter()
        .for_each(|problem| assert_agrees_on(&adapter, problem, &[3, 37, 1]));
}

fn low_limits_split_the_population_and_the_matrix() {
    let adapter = adapter().unwrap().limited(16 << 10);
    let matrix =
        Instance::from_matrix(costs(151, 2_000_000_000, &mut Random::new(6, 0, 0))).unwrap();
    assert_agrees_on(
        &adapter,
        &problem(matrix, &Options::new().salesmen(4).min_cities(0).open(true)),
        &[101],
    );
    assert_agrees_on(&adapter, &scattered(500, 3), &[101]);
}

fn a_route_may_have_more_than_65535_cities() {
    assert_agrees_on(&adapter().unwrap(), &scattered(200_001, 1), &[2]);
}

fn a_population_may_have_more_than_65535_chromosomes() {
    assert_agrees_on(
        &adapter().unwrap().limited(128 << 20),
        &scattered(5, 1),
        &[66_000],
    );
}

fn a_failed_allocation_moves_scoring_to_the_cpu() {
    let problem = scattered(3000, 2);
    let mut evaluator = Evaluator::with_adapter(&problem, &adapter().unwrap().limited(1024));
    assert_agrees(&problem, &mut evaluator, 5);
    assert_eq!(evaluator.backend(), Backend::Cpu);
    assert!(evaluator.warnings()[0].contains("goes on on the CPU"));
    assert!(
        !evaluator.warnings()[0].contains("gave up"),
        "wgpu panicked"
    );
}

fn a_driver_that_hangs_moves_scoring_to_the_cpu() {
    let problem = scattered(3000, 2);
    let mut evaluator = Evaluator::with_adapter(&problem, &adapter().unwrap().hung());
    assert_agrees(&problem, &mut evaluator, 500);
    assert_eq!(evaluator.backend(), Backend::Cpu);
    assert!(evaluator.warnings().concat().contains("no answer"));
}

/// WGSL lets `length` be off by about 6 units in the last place.
fn roots_are_exact_whatever_the_drivers_error() {
    // One far point makes the grid's unit 1, so that the others have small and whole roots.
    let mut lattice: Vec<[f64; 2]> = (0..64)
        .map(|cell| [f64::from(cell / 8), f64::from(cell % 8)])
        .collect();
    lattice.push([8e6, 0.0]);
    let small = problem(Instance::from_points(&lattice).unwrap(), &Options::new());
    for ulps in [-8, -1, 1, 8] {
        for problem in [&small, &scattered(300, 2)] {
            assert_agrees_on(&adapter().unwrap().skewed(ulps), problem, &[200]);
        }
    }
}

fn genes_are_packed_only_while_they_fit() {
    for nodes in [65_533, 65_534, 65_538] {
        assert_agrees_on(&adapter().unwrap(), &scattered(nodes, 2), &[3]);
    }
}

fn a_device_destroyed_in_mid_run_changes_no_route() {
    let problem = scattered(80, 3);
    let options = Options::new()
        .method(Method::Adaptive)
        .population(60)
        .generations(20);
    let on_gpu = options.clone().backend(Backend::Gpu);
    let broken = Solver::new(&problem, &on_gpu)
        .unwrap()
        .destroy_device_at(9)
        .run()
        .unwrap();
    assert_eq!(
        broken.solution(),
        mtsp::solve(&problem, &options).unwrap().solution()
    );
    assert_eq!(broken.run().backend, Backend::Cpu);
    assert!(
        broken
            .warnings()
            .iter()
            .any(|warning| warning.contains("the GPU failed"))
    );
}

fn every_method_gives_the_same_routes_as_on_the_cpu() {
    let desk = Desk::new();
    for method in METHODS {
        let line = format!("solve 60.tsp -m 3 --method {method} --generations 25 --population 20");
        let on_gpu = desk.json(&format!("{line} --backend gpu"));
        assert_eq!(on_gpu["run"]["backend"], "gpu");
        assert_eq!(
            on_gpu["routes"],
            desk.json(&format!("{line} --backend cpu"))["routes"],
            "{method}"
        );
    }
}

fn gl_gives_the_same_routes_too() {
    let desk = Desk::new();
    desk.ok("generate priorities 60 -o matrix.csv");
    for instance in ["60.tsp", "matrix.csv"] {
        let line =
            format!("solve {instance} -m 3 --method adaptive --generations 10 --population 50");
        let ran = Ran::from(
            desk.command(&format!("{line} --backend gpu --json"))
                .env("WGPU_BACKEND", "gl")
                .output()
                .unwrap(),
        );
        let on_gl: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
        assert_eq!(on_gl["run"]["backend"], "gpu", "{}", ran.err);
        assert_eq!(on_gl["routes"], desk.json(&line)["routes"]);
    }
}

fn auto_never_takes_a_software_adapter() {
    let desk = Desk::new();
    let line = "solve 60.tsp -m 3 --method adaptive --generations 2";
    assert_eq!(
        desk.json(&format!("{line} --backend auto"))["run"]["software"],
        false
    );
    let says_so = desk
        .run(&format!("{line} --backend gpu"))
        .err
        .contains("software adapter");
    assert_eq!(says_so, adapter().unwrap().is_software());
}

fn bench_names_a_software_adapter_everywhere() {
    let desk = Desk::new();
    let is_software = adapter().unwrap().is_software();
    let line = "bench 60.tsp -m 3 --population 8,32 --repeats 1 --device 0";
    let rows = desk.json(&format!("{line} --plot speed.svg"))["rows"]
        .as_array()
        .unwrap()
        .clone();
    let backends: Vec<_> = rows
        .iter()
        .map(|row| row["backend"].as_str().unwrap())
        .collect();
    assert_eq!(
        backends,
        ["reference", "cpu", "gpu", "reference", "cpu", "gpu"]
    );
    assert_eq!(rows[2]["software"], is_software);
    assert!(
        rows.iter()
            .all(|row| number(&row["edges_per_second"]) > 0.0)
    );
    assert_eq!(
        desk.read("speed.svg").contains("software adapter"),
        is_software
    );
    assert_eq!(desk.ok(line).contains("software adapter"), is_software);
}

fn with_no_adapter_the_gpu_back_end_says_what_to_install() {
    let desk = Desk::new();
    let ran = Ran::from(
        desk.command("solve 60.tsp --backend gpu")
            .env("WGPU_BACKEND", "noop")
            .output()
            .unwrap(),
    );
    assert_eq!(ran.code, Some(1));
    assert!(ran.err.contains("mesa-vulkan-drivers"), "{}", ran.err);
}

fn the_card_check_writes_a_report() {
    let desk = Desk::new();
    let ran = Ran::from(
        desk.command("devices --report card.txt")
            .env_remove("XDG_RUNTIME_DIR")
            .output()
            .unwrap(),
    );
    assert_eq!(ran.code, Some(0), "{}{}", ran.out, ran.err);
    assert_eq!(desk.read("card.txt"), ran.out);
    assert!(ran.out.matches("same bits").count() >= 12 && !ran.out.contains("FAILED"));
    assert_eq!(
        ran.out.contains("software adapter"),
        mtsp::adapters().iter().any(Adapter::is_software)
    );
    assert!(!ran.err.contains("XDG_RUNTIME_DIR"), "{}", ran.err);
}

fn bench_labels_the_ceiling() {
    let desk = Desk::new();
    for decode in ["counts", "split"] {
        let line = format!("bench 60.tsp -m 3 --population 40 --repeats 1 --decode {decode}");
        let ran = Ran::from(
            desk.command(&line)
                .env("WGPU_BACKEND", "noop")
                .output()
                .unwrap(),
        );
        assert!(
            ran.out.contains("The ceiling that any GPU could reach"),
            "{}{}",
            ran.out,
            ran.err
        );
    }
}
