//! A study in the format of IOHprofiler, which IOHanalyzer reads: a folder for each method, in which
//! each problem is a function.

use super::curves::{Axis, file_name};
use super::groups::Group;
use crate::error::{Result, invalid};
use crate::files::{FORMAT_VERSION, make_folder, write_file};
use itertools::Itertools;
use serde_json::json;
use std::path::Path;

/// The release of IOHexperimenter whose format this is.
const VERSION: &str = "0.3.5";
/// IOHanalyzer sums up only over functions of one dimension, so all have the same.
const DIMENSION: usize = 1;

/// Returns how many runs were written. A run that has no curve by evaluations is not.
pub(super) fn write(questions: &[Vec<&Group<'_>>], out: &Path) -> Result<usize> {
    let methods = questions
        .iter()
        .flatten()
        .map(|group| &group.method_name)
        .unique()
        .collect_vec();
    let mut written = 0;
    for (rivals, function) in questions.iter().zip(1..) {
        for group in rivals {
            let number = 1 + methods
                .iter()
                .position(|&name| *name == group.method_name)
                .unwrap_or(0);
            let folder = out.join(format!("{number}-{}", file_name(&group.method_name)));
            written += write_group(group, (function, &rivals[0].problem_name()), &folder)?;
        }
    }
    match written {
        0 => Err(invalid!(
            "no finished run has a curve by evaluations, so there is nothing for IOHanalyzer"
        )
        .with_help("results of earlier releases have none; run them again in another folder")),
        _ => Ok(written),
    }
}

fn write_group(
    group: &Group<'_>,
    (function, problem): (usize, &str),
    folder: &Path,
) -> Result<usize> {
    let (mut data, mut runs) = (String::new(), Vec::new());
    for (_, result) in &group.results {
        let (curve, end) = Axis::Evaluations.curve(result);
        let Some((&[found_at, _], earlier)) = curve.split_last() else {
            continue;
        };
        // The curve is in rounded costs, and the value is exact.
        let (value, end) = (result.value(), end.max(found_at));
        let gains = earlier.iter().copied().filter(|&[_, own]| own > value);
        let ending = [[found_at, value], [end, value]];
        let mut points = gains
            .chain(ending)
            .dedup_by(|one, next| one[0] == next[0])
            .collect_vec();
        // Readers tell one run from the next by its first evaluation.
        if points[0][0] > 1.0 {
            points.insert(0, [1.0, f64::INFINITY]);
        }
        data += "evaluations raw_y\n";
        data.extend(
            points
                .into_iter()
                .map(|[evaluations, value]| format!("{evaluations:.0} {value}\n")),
        );
        let best = json!({"evals": found_at as u64, "y": value, "x": []});
        runs.push(json!({"instance": 1, "evals": end as u64, "best": best}));
    }
    if runs.is_empty() {
        return Ok(0);
    }
    let name = format!("f{function}_{}", file_name(problem));
    let path = format!("data_{name}/IOHprofiler_f{function}_DIM{DIMENSION}.dat");
    let about = json!({
        "version": VERSION,
        "suite": "mtsp",
        "function_id": function,
        "function_name": problem,
        "maximization": false,
        "algorithm": {"name": group.method_name, "info": format!("mtsp format_version {FORMAT_VERSION}")},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [{"dimension": DIMENSION, "path": path, "runs": runs}],
    });
    make_folder(&folder.join(format!("data_{name}")))?;
    write_file(&folder.join(&path), data.as_bytes())?;
    write_file(
        &folder.join(format!("IOHprofiler_{name}.json")),
        format!("{about:#}\n").as_bytes(),
    )?;
    Ok(runs.len())
}
