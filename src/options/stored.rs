//! The options that a saved plan keeps, so that they need not be given again.

use super::by_profile::with_paths;
use super::table::{CONFLICTS, NEEDS};
use super::{Options, flag_named, flag_of};
use crate::error::{Error, Result, invalid};
use crate::read::saved::Saved;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A path that a plan names: as it was typed, or else beside the plan.
pub(crate) fn found_from(plan: &Path, path: &Path) -> PathBuf {
    let folder = plan.parent().unwrap_or(Path::new(""));
    let places = [
        path.to_owned(),
        folder.join(path),
        folder.join(path.file_name().unwrap_or_default()),
    ];
    places
        .into_iter()
        .find(|own| own.exists())
        .unwrap_or(path.to_owned())
}

impl Options {
    /// Takes from a saved plan each option that states its problem and is not set here, such as its
    /// fleet and its speed. This is for [`replan`](crate::replan), so it fixes the number of salesmen.
    pub fn saved_with(mut self, plan: impl AsRef<Path>) -> Result<Self> {
        let saved = Saved::read(plan.as_ref())?;
        self.take_stored(&saved, plan.as_ref())?;
        self.for_replanning(saved);
        Ok(self)
    }

    /// Where the fewest salesmen were found, all of them may help now.
    pub(crate) fn for_replanning(&mut self, saved: Saved) {
        if self.problem.wants_fewest() {
            self.problem.salesmen = None;
            self.problem.min_cities.get_or_insert(0);
        }
        self.saved = Some(saved.into());
    }

    pub(crate) fn stored(&self) -> Vec<(&'static str, String)> {
        let own = self.pairs().filter(|(flag, _)| flag.states_problem());
        own.map(|(flag, value)| (flag.name, value)).collect()
    }

    /// Returns what it took, as flags.
    pub(crate) fn take_stored(&mut self, saved: &Saved, plan: &Path) -> Result<Vec<String>> {
        let mut stored: BTreeMap<String, String> = saved.fact("options").unwrap_or_default();
        let given = Vec::from_iter(self.pairs().map(|own| own.0.name));
        let is_given = |names: &[&str]| names.iter().any(|name| given.contains(name));
        let clashes = |name: &str| {
            let mut both_ways = CONFLICTS
                .iter()
                .flat_map(|&(one, other)| [(one, other), (other, one)]);
            both_ways.any(|(one, other)| one.contains(&name) && is_given(other))
        };
        stored.retain(|name, value| {
            let is_replaced = name == "salesmen" && value != "auto" && is_given(&["fleet"]);
            let is_known = flag_named(name)
                .is_some_and(|flag| flag.states_problem() && flag.name != "settings");
            is_known && !is_given(&[name]) && !clashes(name) && !is_replaced
        });
        for &(name, needed) in NEEDS {
            if !stored.contains_key(needed) && !is_given(&[needed]) {
                stored.remove(name);
            }
        }
        let mut taken = Vec::new();
        for (name, mut value) in stored {
            if name == "roads" && value.contains('…') {
                let cause = invalid!(
                    "{} was made with a routing server whose URL it does not keep",
                    plan.display()
                );
                return Err(cause.with_help("give --roads again"));
            } else if flag_named(&name).is_some_and(|flag| flag.is_path()) {
                let found = |path: &Path| {
                    Ok::<_, Error>(found_from(plan, path).to_string_lossy().into_owned())
                };
                value = with_paths(&name, &value, found)?;
            }
            self.put(&name, &value)
                .map_err(|error| error.within(plan.display()))?;
            taken.push(
                format!("{} {value}", flag_of(&name))
                    .trim_end_matches(" true")
                    .to_owned(),
            );
        }
        self.validate().map(|()| taken)
    }
}
