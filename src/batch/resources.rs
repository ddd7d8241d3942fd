//! What this process may use: its share of the runs, its cores and its GPUs. Slurm says so in
//! the environment.

use crate::error::{Result, invalid};

/// Every `count`th run, from the one at `index`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn parse(text: &str) -> std::result::Result<Self, String> {
        let parsed = text.split_once('/').and_then(|(index, count)| {
            Some(Self {
                index: index.parse().ok()?,
                count: count.parse().ok()?,
            })
        });
        parsed
            .filter(|shard| shard.index < shard.count)
            .ok_or_else(|| "expected I/N with I from 0 to N-1, such as 0/4".to_owned())
    }
}

/// No variable: it stands for the name of the process that started this task.
const PARENT: &str = "SLURM_PARENT";

/// What this process was told.
pub(crate) fn slurm() -> Slurm<impl Fn(&str) -> Option<String>> {
    Slurm(|name: &str| match name {
        PARENT => parent_of(std::env::var("SLURM_TASK_PID").ok()?.parse().ok()?),
        _ => std::env::var(name).ok(),
    })
}

/// Such as `slurmstepd: [12.batch]`.
fn parent_of(process: u32) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
    std::fs::read_to_string(format!("/proc/{}/cmdline", parent.trim())).ok()
}

/// Looks a variable up. Tests put a table in place of the environment.
pub(crate) struct Slurm<F>(pub F);

impl<F: Fn(&str) -> Option<String>> Slurm<F> {
    fn number(&self, name: &str) -> Option<usize> {
        (self.0)(name)?.trim().parse().ok()
    }

    /// This task's share: of its job array, and within that of its `srun` step.
    pub fn shard(&self) -> Result<Shard> {
        let array = self.in_array()?;
        let tasks = self
            .number("SLURM_STEP_NUM_TASKS")
            .filter(|_| self.is_step());
        let tasks = tasks.unwrap_or(1).max(1);
        let task = self.number("SLURM_PROCID").filter(|&task| task < tasks);
        Ok(task.map_or(array, |task| Shard {
            index: array.index.saturating_add(task.saturating_mul(array.count)),
            count: array.count.saturating_mul(tasks),
        }))
    }

    /// A batch script runs once, and is no step. But one that was submitted from a step inherits that
    /// step's variables, and only its own list of tasks and the name of its parent tell.
    fn is_step(&self) -> bool {
        let own_tasks = (self.0)("SLURM_GTIDS").map(|tasks| tasks.split(',').count());
        own_tasks.is_none_or(|count| count == self.listed_on_node().count)
            && !(self.0)(PARENT).is_some_and(|name| name.contains(".batch]"))
    }

    /// This task's place among those of its step on this node.
    fn on_node(&self) -> Shard {
        if self.is_step() {
            self.listed_on_node()
        } else {
            Shard::WHOLE
        }
    }

    /// They are listed as in `2(x3),1`.
    fn listed_on_node(&self) -> Shard {
        let listed = (self.0)("SLURM_STEP_TASKS_PER_NODE").unwrap_or_default();
        let mut counts = listed.split(',').flat_map(|entry| {
            let (count, nodes) = entry
                .trim_end_matches(')')
                .split_once("(x")
                .unwrap_or((entry, "1"));
            std::iter::repeat_n(count.parse().unwrap_or(1), nodes.parse().unwrap_or(1))
        });
        let count = counts
            .nth(self.number("SLURM_NODEID").unwrap_or(0))
            .unwrap_or(1usize)
            .max(1);
        Shard {
            index: self.number("SLURM_LOCALID").unwrap_or(0) % count,
            count,
        }
    }

    fn in_array(&self) -> Result<Shard> {
        let Some(id) = self.number("SLURM_ARRAY_TASK_ID") else {
            return Ok(Shard::WHOLE);
        };
        let first = self.number("SLURM_ARRAY_TASK_MIN").unwrap_or(0);
        // For a list such as 0,2,4 Slurm gives a step of 1, so it follows from the ends instead.
        let span = self
            .number("SLURM_ARRAY_TASK_MAX")
            .and_then(|last| last.checked_sub(first));
        let gaps = self
            .number("SLURM_ARRAY_TASK_COUNT")
            .and_then(|count| count.checked_sub(1));
        let step = span
            .zip(gaps)
            .and_then(|(span, gaps)| span.checked_div(gaps));
        let step = step
            .or(self.number("SLURM_ARRAY_TASK_STEP"))
            .unwrap_or(1)
            .max(1);
        let place = |id: usize| {
            id.checked_sub(first)
                .filter(|offset| offset % step == 0)
                .map(|offset| offset / step)
        };
        let spanned = self
            .number("SLURM_ARRAY_TASK_MAX")
            .map(|last| place(last).map(|place| place.saturating_add(1)));
        match (
            place(id),
            self.number("SLURM_ARRAY_TASK_COUNT").or(spanned.flatten()),
        ) {
            (Some(index), Some(count))
                if index < count && spanned.is_none_or(|spanned| spanned == Some(count)) =>
            {
                Ok(Shard { index, count })
            }
            _ => Err(invalid!(
                "the tasks of this job array are not evenly spaced, so \
                    this task's share is unknown"
            )
            .with_help("use a range such as --array=0-7, or give --shard I/N")),
        }
    }

    pub fn cores(&self) -> usize {
        let present = std::thread::available_parallelism().map_or(1, usize::from);
        let granted = self
            .number("SLURM_CPUS_PER_TASK")
            .or_else(|| Some(self.number("SLURM_CPUS_ON_NODE")? / self.on_node().count));
        granted.unwrap_or(present).clamp(1, present)
    }

    /// Of the `visible` hardware adapters, those that this job may use. Slurm numbers cards as
    /// CUDA does, which tells nothing of Vulkan's order; so a grant is known only when the job
    /// sees exactly the cards that it was given.
    pub fn gpus(&self, visible: usize) -> Result<Vec<usize>> {
        if (self.0)("SLURM_JOB_ID").is_none() {
            return Ok((0..visible).collect());
        }
        let listed = ["SLURM_STEP_GPUS", "SLURM_JOB_GPUS", "CUDA_VISIBLE_DEVICES"]
            .into_iter()
            .find_map(&self.0);
        let listed = listed.map(|list| {
            list.split(',')
                .filter(|card| !card.is_empty() && *card != "NoDevFiles")
                .count()
        });
        match self.number("SLURM_GPUS_ON_NODE").or(listed).unwrap_or(0) {
            granted if granted == visible => {
                let Shard { index, count } = self.on_node();
                Ok((index % visible.max(1)..visible).step_by(count).collect())
            }
            0 => Err(invalid!("Slurm granted this job no GPU")
                .with_help("ask for one with --gres=gpu:1")),
            granted => Err(invalid!(
                "the granted GPU cannot be identified: Slurm granted {granted}, and \
                 {visible} are visible"
            )
            .with_help("name it with --devices, or have the cluster set ConstrainDevices=yes")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slurm(variables: &'static str) -> Slurm<impl Fn(&str) -> Option<String>> {
        Slurm(move |name: &str| {
            variables
                .split(' ')
                .find_map(|pair| {
                    pair.strip_prefix(name.strip_prefix("SLURM_")?)?
                        .strip_prefix('=')
                })
                .map(String::from)
        })
    }

    #[test]
    fn a_task_finds_its_share_in_any_even_array() {
        let from_one =
            slurm("ARRAY_TASK_ID=3 ARRAY_TASK_MIN=1 ARRAY_TASK_MAX=3 ARRAY_TASK_COUNT=3");
        assert_eq!(from_one.shard().unwrap(), Shard { index: 2, count: 3 });
        let stepped = slurm(
            "ARRAY_TASK_ID=14 ARRAY_TASK_MIN=10 ARRAY_TASK_MAX=22 ARRAY_TASK_STEP=4 \
             ARRAY_TASK_COUNT=4",
        );
        assert_eq!(stepped.shard().unwrap(), Shard { index: 1, count: 4 });
        assert_eq!(slurm("").shard().unwrap(), Shard::WHOLE);
    }

    #[test]
    fn an_even_list_is_an_even_array() {
        let listed = slurm(
            "ARRAY_TASK_ID=4 ARRAY_TASK_MIN=0 ARRAY_TASK_MAX=4 ARRAY_TASK_STEP=1 ARRAY_TASK_COUNT=3",
        );
        assert_eq!(listed.shard().unwrap(), Shard { index: 2, count: 3 });
    }

    #[test]
    fn a_batch_script_is_no_task_of_the_step_that_submitted_it() {
        for inherited in [
            "PROCID=0 GTIDS=0 STEP_NUM_TASKS=2 STEP_TASKS_PER_NODE=2",
            "PROCID=0 GTIDS=0 STEP_NUM_TASKS=2 STEP_TASKS_PER_NODE=1(x2) PARENT=[7.batch]",
        ] {
            assert_eq!(slurm(inherited).shard().unwrap(), Shard::WHOLE);
            assert_eq!(slurm(inherited).on_node(), Shard::WHOLE);
        }
        let step =
            slurm("PROCID=0 GTIDS=0 STEP_NUM_TASKS=2 STEP_TASKS_PER_NODE=1(x2) PARENT=[7.0]");
        assert_eq!(step.shard().unwrap(), Shard { index: 0, count: 2 });
    }

    #[test]
    fn an_uneven_array_is_refused() {
        assert!(
            slurm("ARRAY_TASK_ID=1 ARRAY_TASK_MIN=0 ARRAY_TASK_MAX=7 ARRAY_TASK_COUNT=3")
                .shard()
                .is_err()
        );
    }

    #[test]
    fn a_granted_gpu_is_taken_only_when_it_is_known_which() {
        assert_eq!(slurm("JOB_ID=1 JOB_GPUS=3").gpus(1).unwrap(), [0]);
        assert!(
            slurm("JOB_ID=1 JOB_GPUS=3")
                .gpus(4)
                .unwrap_err()
                .message()
                .contains("cannot be identified")
        );
        assert!(slurm("JOB_ID=1").gpus(4).is_err());
        assert_eq!(slurm("").gpus(2).unwrap(), [0, 1]);
    }

    #[test]
    fn granted_cores_are_respected() {
        assert_eq!(slurm("CPUS_PER_TASK=1 CPUS_ON_NODE=64").cores(), 1);
    }

    #[test]
    fn the_tasks_of_a_step_share_the_runs_the_cores_and_the_cards() {
        let step = slurm(
            "JOB_ID=1 PROCID=3 STEP_NUM_TASKS=5 STEP_TASKS_PER_NODE=2(x2),1 NODEID=1 LOCALID=1 \
             CPUS_ON_NODE=2 GPUS_ON_NODE=4",
        );
        assert_eq!(step.shard().unwrap(), Shard { index: 3, count: 5 });
        assert_eq!(step.cores(), 1);
        assert_eq!(step.gpus(4).unwrap(), [1, 3]);
        let in_array = slurm("PROCID=1 STEP_NUM_TASKS=2 ARRAY_TASK_ID=2 ARRAY_TASK_COUNT=3");
        assert_eq!(in_array.shard().unwrap(), Shard { index: 5, count: 6 });
        assert_eq!(
            slurm("PROCID=0 NTASKS=4").shard().unwrap(),
            Shard::WHOLE,
            "a batch script"
        );
    }
}
