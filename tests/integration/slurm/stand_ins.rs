//! What a busy cluster does and a one-node Slurm does not, played by scripts that stand in for Slurm's programs.

use std::os::unix::fs::PermissionsExt;

use super::{TREE, local, run};
use crate::common::Scratch;

/// Logs each call, and gives the scripts `$n`, which counts their program's calls, and `tasks`, which runs the last
/// array that was submitted.
const PRELUDE: &str = r#"#!/bin/bash
me=${0##*/}; echo "$me $*" >>calls; n=$(grep -c "^$me " calls)
if [[ $me = sbatch ]]; then
    for word; do [[ $word = --array=* ]] && last=${word#*0-}; done
    echo "for i in \$(seq 0 $last); do SLURM_ARRAY_TASK_ID=\$i ${*: -3}; done" >array
fi
tasks() { . ./array; }
"#;

struct Cluster {
    scratch: Scratch,
    path: String,
}

impl Cluster {
    fn new(sbatch: &str, squeue: &str) -> Self {
        let scratch = Scratch::new();
        for (program, body) in [("sbatch", sbatch), ("squeue", squeue), ("scancel", ""), ("scontrol", "")] {
            let script = scratch.write(program, format!("{PRELUDE}{body}\ntrue\n")).path(program);
            std::fs::set_permissions(script, PermissionsExt::from_mode(0o755)).unwrap();
        }
        let path = format!("{}:{}", scratch.path("").display(), std::env::var("PATH").unwrap());
        Self { scratch, path }
    }

    /// Whether a bootstrap gives the local result, and what it says.
    fn bootstrap(&self) -> (bool, String) {
        let (result, said) = run(&self.scratch, &self.path, &format!("{TREE}; bootstrap(t, 6, on=slurm, tasks=2)"));
        (result == Some(local(6)), said)
    }

    fn calls(&self, program: &str) -> Vec<String> {
        self.scratch.read("calls").lines().filter(|call| call.starts_with(program)).map(str::to_owned).collect()
    }

    #[track_caller]
    fn assert_succeeds_with(&self, submissions: usize, cancellations: usize) {
        let (is_right, said) = self.bootstrap();
        assert_eq!(
            (is_right, self.calls("sbatch").len(), self.calls("scancel").len()),
            (true, submissions, cancellations),
            "{said}"
        );
    }
}

#[test]
fn files_that_show_late_are_waited_for() {
    Cluster::new("(sleep 5; tasks) &>/dev/null & echo 7", "echo 'COMPLETED|None|0'").assert_succeeds_with(1, 0);
}

#[test]
fn a_job_on_another_cluster_is_watched_and_cancelled_there() {
    let cluster = Cluster::new("echo '7;far'", "[[ $* = *--clusters=far* ]] && echo 'PENDING|InvalidQOS|0'");
    assert!(cluster.bootstrap().1.contains("would never start job 7 on far"));
    assert_eq!(
        (cluster.calls("sbatch").len(), cluster.calls("scancel")),
        (1, vec!["scancel --clusters=far 7".to_owned()])
    );
}

#[test]
fn a_number_that_is_now_another_jobs_is_left_alone() {
    let sbatch = "[[ $n = 1 ]] && echo 7 || { tasks; echo 8; }";
    let cluster = Cluster::new(sbatch, "[[ $n = 1 ]] && kill -9 $PPID; [[ $* = *--jobs=7* ]] && echo 'RUNNING|None|0'");
    assert!(!cluster.bootstrap().0);
    cluster.assert_succeeds_with(2, 0);
}

#[test]
fn drained_nodes_are_waited_for() {
    Cluster::new("echo 7", "echo 'PENDING|PartitionNodeLimit|1'; [[ $n = 2 ]] && tasks").assert_succeeds_with(1, 0);
}

#[test]
fn tasks_that_are_held_after_a_failed_launch_are_sent_again() {
    let squeue = "for task in 0 1; do echo \"PENDING|launch failed requeued held|$task\"; done";
    Cluster::new("[[ $n = 2 ]] && tasks; echo $n", squeue).assert_succeeds_with(2, 1);
}

#[test]
fn a_job_whose_sbatch_timed_out_is_looked_for_before_it_is_sent_again() {
    let timeout =
        "echo 'sbatch: error: Batch job submission failed: Socket timed out on send/recv operation' >&2; exit 1";
    Cluster::new(timeout, "[[ $* = *--name=physh-* ]] && { tasks; echo 7; }").assert_succeeds_with(1, 0);
    Cluster::new(&format!("[[ $n = 1 ]] && {{ {timeout}; }}; tasks; echo 7"), "").assert_succeeds_with(2, 0);
}

#[test]
fn a_submit_limit_points_to_tasks() {
    let said = Cluster::new("echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1", "").bootstrap().1;
    assert!(said.contains("`tasks=`"), "{said}");
}

#[test]
fn the_tasks_run_although_the_program_was_replaced() {
    let cluster = Cluster::new("echo broken >new; mv new installed; tasks; echo 7", "");
    // A file that this process wrote could still be open in a child that another test is starting.
    let code = format!(
        "cp {} installed; ./installed -e '{TREE}; b = bootstrap(t, 3, on=slurm); len(bootstrap(t, 6, on=slurm).trees)'",
        crate::common::PHYSH
    );
    let output = cluster.scratch.program("sh").args(["-c", &code]).env("PATH", &cluster.path).output().unwrap();
    assert_eq!(output.stdout, b"6\n", "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn nodes_with_other_instructions_are_made_known() {
    let said = Cluster::new("PHYSH_ISA=portable tasks; echo 7", "").bootstrap().1;
    let has_vectors =
        Scratch::new().physh().env("PHYSH_ISA", "avx2").args(["-e", "1"]).output().unwrap().status.success();
    assert_eq!(said.contains("6 replicates ran with other processor instructions (portable)"), has_vectors, "{said}");
}

#[test]
fn supports_by_likelihood_are_the_local_ones() {
    let parts = r#"p = simulate(random_tree(7, height=0.3, seed=1), 60, ["HKY{4}+G4{0.5}", "WAG"], seed=1)
        t = ml(p, model=["HKY", "WAG"], search=fast, constraint=newick("((t1,t2),t3,t4);")) |> alrt"#;
    let snps = r#"a = simulate(random_tree(7, height=0.3, seed=1), 40, "JC+ASC", seed=1)
        t = ml(a, model="JC", search=fast, constant=[9, 8, 7, 6])"#;
    for (tree, method) in [(parts, "3"), (parts, "50, method=ultrafast"), (snps, "50, method=ultrafast")] {
        let cluster = Cluster::new("tasks; echo 7", "");
        let code = |place: &str| format!("{tree}; b = bootstrap(t, {method}, on={place}); [b, b.trees]");
        let (result, said) = run(&cluster.scratch, &cluster.path, &code("slurm"));
        assert_eq!(result, Some(cluster.scratch.json(&code("local"))), "{said}");
        assert_eq!(cluster.calls("sbatch").len(), 1);
    }
}
