//! What the states and reasons that squeue prints mean for a job array.

use std::collections::BTreeSet;

/// For squeue's `--format`: a task's state, why it waits, and its number.
pub(super) const FORMAT: &str = "%T|%r|%K";

const FAILED_STATES: [&str; 8] =
    ["BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"];

/// Reasons for waiting that no amount of time removes. PartitionNodeLimit is none, since it also stands for nodes
/// that are down or drained.
const HOPELESS: [&str; 7] = [
    "PartitionConfig",
    "PartitionTimeLimit",
    "BadConstraints",
    "InvalidAccount",
    "InvalidQOS",
    "MaxMemPerLimit",
    "DependencyNeverSatisfied",
];

/// The tasks of a job, as far as Slurm still knows them.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Queue {
    pub(super) running: usize,
    pub(super) waiting: usize,
    /// Why the first of those waits.
    pub(super) reason: String,
    /// Those that failed and that Slurm keeps in the queue until someone releases them.
    pub(super) held: usize,
    /// The numbers of those that failed, held or not.
    pub(super) failed: BTreeSet<usize>,
}

/// Tasks that never started share one line, as `0-6:2,9%4`. What follows `%` is how many may run at once.
fn task_numbers(list: &str) -> impl Iterator<Item = usize> {
    fn range(text: &str) -> Option<impl Iterator<Item = usize> + use<>> {
        let (ends, step) = text.split_once(':').unwrap_or((text, "1"));
        let (first, last) = ends.split_once('-').unwrap_or((ends, ends));
        Some((first.parse().ok()?..=last.parse().ok()?).step_by(step.parse().ok().filter(|&step| step > 0)?))
    }
    list.split('%').take(1).flat_map(|list| list.split(',')).filter_map(range).flatten()
}

impl Queue {
    pub(super) fn parse(listing: &str) -> Self {
        let mut queue = Self::default();
        for line in listing.lines().filter(|line| line.contains('|')) {
            let mut cells = line.split('|').map(str::trim);
            let [state, reason, task] = [(); 3].map(|()| cells.next().unwrap_or_default());
            let words = reason.replace('_', " ");
            let is_held = ["SPECIAL_EXIT", "REQUEUE_HOLD"].contains(&state)
                || state == "PENDING"
                    && (words.contains("requeued") && words.contains("held") || words == "JobHoldMaxRequeue");
            queue.held += usize::from(is_held);
            if is_held || FAILED_STATES.contains(&state) {
                queue.failed.extend(task_numbers(task));
            } else if state == "PENDING" {
                queue.waiting += 1;
                if queue.waiting == 1 {
                    reason.clone_into(&mut queue.reason);
                }
            } else if state != "COMPLETED" {
                queue.running += 1;
            }
        }
        queue
    }

    pub(super) fn has_ended(&self) -> bool {
        self.running + self.waiting == 0
    }

    pub(super) fn is_hopeless(&self) -> bool {
        let reason = self.reason.as_str();
        let exceeds_a_job_limit = reason.contains("Max") && (reason.contains("PerJob") || reason.contains("PerNode"));
        self.running == 0 && (HOPELESS.contains(&reason) || exceeds_a_job_limit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_some_reasons_mean_waiting_for_ever() {
        for (listing, is_hopeless) in [
            ("PENDING|PartitionConfig|0", true),
            ("PENDING|QOSMaxWallDurationPerJobLimit|0", true),
            ("PENDING|QOSMaxJobsPerUserLimit|0", false),
            ("PENDING|PartitionNodeLimit|0", false),
            ("PENDING|PartitionConfig|1\nRUNNING|None|0", false),
        ] {
            assert_eq!(Queue::parse(listing).is_hopeless(), is_hopeless, "{listing}");
        }
    }

    #[test]
    fn a_task_that_is_held_after_a_failure_has_ended() {
        let queue =
            Queue::parse("CLUSTER: b\nPENDING|launch failed requeued held|2\nCOMPLETED|None|0\nTIMEOUT|TimeLimit|1");
        assert!(queue.has_ended() && queue.held == 1 && queue.failed == BTreeSet::from([1, 2]), "{queue:?}");
        assert_eq!(Queue::parse("CANCELLED|None|0-4:2,7%3").failed, BTreeSet::from([0, 2, 4, 7]));
        assert!(!Queue::parse("PENDING|JobHeldUser|0").has_ended() && !Queue::parse("COMPLETING|None|0").has_ended());
    }
}
