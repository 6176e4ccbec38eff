//! Under a limit on memory or on a full disk, work is refused in words and nothing is lost.

use crate::common::faults::FULL_AT_CLOSE;
use crate::common::{PHYSH, Scratch};

/// The exit status and the messages of code that runs with 300 MB of address space and 128 threads to ask for.
fn limited(code: &str) -> (Option<i32>, String) {
    let scratch = Scratch::new();
    let mut shell = scratch.program("sh");
    shell.args(["-c", "ulimit -v 300000; exec \"$0\" -e \"$1\"", PHYSH, code]).env("RAYON_NUM_THREADS", "128");
    let output = shell.output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into_owned())
}

#[test]
fn what_outgrows_the_address_space_is_refused() {
    for code in [
        "x = [1]; for i in 1..40 { x = x + x }",
        "x = \"a\"; for i in 1..40 { x = x + x }",
        "x = []; for i in 1..1e5 { x = [x, 1..1e4][[2]] + x }",
        "x = len([1]); for i in 1..1e7 { x = x + 1 }",
        "x = len([1]); for i in 1..2e6 { x = x + 1 }",
        "y = [abs(i) for i in 1..1e6]",
        "s = \"ab\"; for i in 1..23 { s = s + s }; t = rename(example(), matching=\"\", to=s)",
    ] {
        let (status, said) = limited(code);
        assert!(status == Some(1) && said.contains("memory"), "{code}: {status:?} {said}");
    }
}

#[test]
fn many_cores_under_a_small_limit_still_work() {
    assert_eq!(limited("t = example() |> dist |> nj |> bootstrap; m = ml(example())"), (Some(0), String::new()));
}

#[test]
fn a_disk_that_is_found_full_at_closing_leaves_the_old_file() {
    let scratch = Scratch::new();
    let library = scratch.library(FULL_AT_CLOSE);
    scratch.write("old.dist", "good");
    for (taxa, name) in [(4, "new.dist"), (4, "old.dist"), (1100, "old.dist")] {
        let code = format!("save(dist(random_tree({taxa})), \"{name}\")");
        let output = scratch.physh().env("LD_PRELOAD", &library).args(["-e", &code]).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"), "{code}");
        assert!(!scratch.path("new.dist").exists() && scratch.read("old.dist") == "good");
    }
}
