//! `on=slurm` against a real Slurm: `scripts/with-slurm cargo test --test integration slurm:: -- --ignored`.

mod stand_ins;

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::common::Scratch;
use crate::common::terminal::CTRL_C;

const TREE: &str = "t = example() |> sites(1..80) |> dist(model=k80) |> nj |> midpoint";

fn local(replicates: usize) -> serde_json::Value {
    Scratch::new().json(&format!("{TREE}; bootstrap(t, replicates={replicates})"))
}

/// Puts an sbatch first on PATH that passes everything to the real one, after `tampering` with the
/// job script `$script`; `$n` counts the submissions.
fn tampered(scratch: &Scratch, tampering: &str) -> String {
    let wrapper = format!(
        "#!/bin/sh\necho >>count; n=$(wc -l <count)\nfor word; do case $word in *task.sh) script=$word;; esac; \
         done\n{tampering}\nPATH=${{PATH#*:}} exec sbatch \"$@\"\n"
    );
    std::fs::set_permissions(scratch.write("sbatch", wrapper).path("sbatch"), PermissionsExt::from_mode(0o755))
        .unwrap();
    format!("{}:{}", scratch.path("").display(), std::env::var("PATH").unwrap())
}

const FAIL_FIRST_TASK: &str = r#"sed -i '2i [ $SLURM_ARRAY_TASK_ID = 0 ] && echo node on fire && exit 1' "$script""#;

fn run(scratch: &Scratch, path: &str, code: &str) -> (Option<serde_json::Value>, String) {
    let output = scratch.physh().env("PATH", path).args(["--json", "-e", code]).output().unwrap();
    (serde_json::from_slice(&output.stdout).ok(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn without_slurm_the_error_says_so() {
    let (_, error) = run(&Scratch::new(), "/nowhere", &format!("{TREE}; bootstrap(t, on=slurm)"));
    assert!(error.contains("`sbatch` is not on PATH"), "{error}");
    assert!(Scratch::new().error(&format!("{TREE}; bootstrap(t, time=5)")).contains("on=slurm"));
}

#[test]
#[ignore = "needs Slurm"]
fn the_result_is_the_local_one_whatever_the_folder_is_called() {
    let scratch = Scratch::new();
    let settings = r#"tasks=50, cpus=2, time=5, memory="200M", partition="main", folder='50%j; $(touch pwned) x'"#;
    assert_eq!(scratch.json(&format!("{TREE}; bootstrap(t, replicates=30, on=slurm, {settings})")), local(30));
    assert!(!scratch.path("pwned").exists());
}

#[test]
#[ignore = "needs Slurm"]
fn a_failed_task_is_submitted_once_more() {
    let scratch = Scratch::new();
    let path = tampered(&scratch, &format!("[ $n = 1 ] && {FAIL_FIRST_TASK}"));
    let (result, notes) = run(&scratch, &path, &format!("{TREE}; bootstrap(t, replicates=12, on=slurm, tasks=3)"));
    assert!(result == Some(local(12)) && notes.contains("left 4 replicates unfinished (node on fire)"), "{notes}");
}

#[test]
#[ignore = "needs Slurm"]
fn after_two_failures_running_it_again_continues() {
    let scratch = Scratch::new();
    let code = format!("{TREE}; bootstrap(t, replicates=12, on=slurm, tasks=2)");
    let path = tampered(&scratch, &format!("[ $n -le 2 ] && {FAIL_FIRST_TASK}"));
    let (result, error) = run(&scratch, &path, &code);
    assert!(result.is_none() && error.contains("on the second try"), "{error}");
    let (result, notes) = run(&scratch, &path, &code);
    assert!(result == Some(local(12)) && notes.contains("9 of 12 replicates were already"), "{notes}");
    assert_eq!(scratch.read("count").lines().count(), 3);
}

#[test]
#[ignore = "needs Slurm"]
fn an_impossible_request_is_an_error_and_no_endless_wait() {
    for (settings, cause) in [("cpus=999", "fewer `cpus`"), ("partition='main; touch pwned'", "invalid partition")] {
        let error = Scratch::new().error(&format!("{TREE}; bootstrap(t, on=slurm, {settings})"));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
#[ignore = "needs Slurm"]
fn ctrl_c_cancels_the_job() {
    let scratch = Scratch::new();
    let queued =
        || Command::new("squeue").args(["--noheader", "--all", "--partition=closed"]).output().unwrap().stdout.len();
    let mut terminal = scratch.terminal(&["-e", &format!("{TREE}; bootstrap(t, on=slurm, partition=\"closed\")")]);
    terminal.wait_for("6 waiting");
    assert!(queued() > 0);
    terminal.send(CTRL_C).wait_for("cancelled Slurm job");
    assert_eq!((terminal.wait_for_exit().exit_code(), queued()), (130, 0));
}

#[test]
#[ignore = "needs Slurm"]
fn a_map_gives_the_local_result_and_repeats_only_what_failed_or_changed() {
    let scratch = Scratch::new();
    scratch.text("for i in 1..5 { save(sites(example(), 1..100 * i), \"g${i}.fa\") }");
    scratch.write("g3.fa", ">a\nAC\n>b\nA\n");
    let code = |settings: &str| {
        format!(
            "m = \"k80\"; fn tree(f) {{ t = load(f) |> dist(model=m) |> nj; [t, random_tree(4)] }}
            ts = map(files(\"g*.fa\"), tree, {settings}); [ts, bootstrap(ts[1][1], 5), random_tree(4)]"
        )
    };
    let path = std::env::var("PATH").unwrap();
    let (_, error) = run(&scratch, &path, &code("on=slurm, tasks=2"));
    assert!(error.contains("item 3 of 5, `g3.fa`") && error.contains("not aligned"), "{error}");
    let (result, notes) = run(&scratch, &path, &code("on=slurm, failed=skip"));
    assert!(
        result == Some(scratch.json(&code("failed=skip"))) && notes.contains("4 of 5 items were already"),
        "{notes}"
    );
    scratch.write("g3.fa", scratch.read("g1.fa")).write("g5.fa", scratch.read("g2.fa"));
    let (result, notes) = run(&scratch, &path, &code("on=slurm"));
    assert!(result == Some(scratch.json(&code(""))) && notes.contains("3 of 5 items were already"), "{notes}");
}

#[test]
#[ignore = "needs Slurm"]
fn variables_for_the_users_own_calls_change_nothing() {
    let scratch = Scratch::new();
    let queued =
        || Command::new("squeue").args(["--noheader", "--all", "--partition=shut"]).output().unwrap().stdout.len();
    let code = format!("{TREE}; bootstrap(t, on=slurm, partition=\"shut\")");
    let variables = [("SBATCH_WAIT", "1"), ("SCANCEL_STATE", "RUNNING"), ("SQUEUE_STATES", "R")];
    let mut killed = scratch.terminal_with(crate::common::PHYSH, &["-e", &code], &variables);
    killed.wait_for("6 waiting").signal(rustix::process::Signal::KILL).wait_for_exit();
    let before = queued();
    let mut terminal = scratch.terminal_with(crate::common::PHYSH, &["-e", &code], &variables);
    terminal.wait_for("6 waiting");
    assert_eq!(queued(), before);
    terminal.send(CTRL_C).wait_for("cancelled Slurm job").wait_for_exit();
    assert_eq!((before > 0, queued()), (true, 0));
}
