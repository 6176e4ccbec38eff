//! A search or a bootstrap that is killed goes on to the result of an unbroken run.

use std::path::PathBuf;
use std::process::Stdio;
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rustix::process::Signal;

use crate::common::Scratch;
use crate::common::terminal::PATIENCE;
use crate::outbreaks::OUTBREAK;

const DATA: &str =
    "a = random_tree(28, height=0.6, seed=3) |> simulate(sites=60, seed=3); few = keep(a, a.names[1..12])";

fn files(scratch: &Scratch) -> Vec<PathBuf> {
    scratch
        .path(".local/state/physh/checkpoints")
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|file| file.path())
        .collect()
}

fn wait_for_a_checkpoint(scratch: &Scratch) {
    let start = Instant::now();
    while !files(scratch).iter().any(|file| file.metadata().is_ok_and(|about| about.len() > 0)) {
        assert!(start.elapsed() < PATIENCE, "no checkpoint was written");
        std::thread::sleep(Duration::from_micros(200));
    }
}

#[test]
fn every_search_goes_on_from_any_part_of_its_checkpoint() {
    for search in [
        "ml(a, model=\"HKY+G4\", patience=2)",
        "ml(few, model=\"K80\", search=dnaml)",
        "bootstrap(likelihood(nj(dist(few, model=p)), few, \"JC\"), 40, method=ultrafast)",
        "best_model(partition(few, codons), models=[\"JC\", \"K80\"], merge=true)",
        &format!("{OUTBREAK}; ml(close, \"HKY+G4\", search=fast)"),
        "parsimony(a, rounds=12)",
        "parsimony(a, search=ratchet, patience=8)",
        "parsimony(a, search=anneal)",
        "parsimony(a, search=tbr, start=random_tree(28, seed=1))",
        "parsimony(keep(a, a.names[1..18]), search=bnb, rounds=14)",
        "bremer(nj(dist(a, model=p)), a, patience=2)",
        "strict_consensus(nj(dist(a, model=p)), a, patience=2)",
        "least_squares(dist(few, model=p))",
        "min_evolution(dist(a, model=p), start=random_tree(28, seed=1))",
        "bootstrap(nj(dist(a, model=p)), 30)",
    ] {
        let scratch = Scratch::new();
        let run = |arguments: &[&str], status| {
            scratch.outputs(&[&["--json", "-e", &format!("{DATA}; {search}")], arguments].concat(), status)
        };
        let unbroken = run(&["--checkpoint", "off"], 0).0;
        // A script that fails keeps the checkpoints of its searches.
        run(&["--checkpoint", "0", "-e", "assert(false)"], 1);
        let [file] = &files(&scratch)[..] else { panic!("{search} left no checkpoint") };
        let whole = std::fs::read(file).unwrap();
        for fifths in 2..=5 {
            std::fs::write(file, &whole[..whole.len() * fifths / 5]).unwrap();
            let (resumed, said) = run(&[], 0);
            assert!(
                resumed == unbroken && (fifths < 5 || said.contains("goes on from")),
                "{search} from {fifths}/5: {said}"
            );
            assert!(files(&scratch).is_empty());
        }
    }
}

#[test]
fn a_hundred_random_kills_each_end_in_the_tree_of_the_unbroken_run() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let scratch = Scratch::new();
    let arguments = [
        "--json",
        "--checkpoint",
        "0",
        "-e",
        &format!("{DATA}; ml(few, model=\"K80\", patience=2); read = load(\"-\")"),
    ];
    let finish = || scratch.physh().args(arguments).write_stdin("(a,b);").output().unwrap();
    let start = Instant::now();
    let unbroken = finish().stdout;
    let length = start.elapsed();
    for kill in 0..100 {
        let mut command = scratch.program(crate::common::PHYSH);
        let mut child =
            command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        wait_for_a_checkpoint(&scratch);
        std::thread::sleep(length.mul_f64(random.random_range(0.0..0.8)));
        child.kill().and_then(|()| child.wait()).unwrap();
        let resumed = finish();
        assert!(
            resumed.stdout == unbroken && String::from_utf8_lossy(&resumed.stderr).contains("goes on"),
            "kill {kill}"
        );
    }
}

#[test]
fn resume_goes_on_with_the_statement_that_was_running() {
    let scratch = Scratch::new();
    let statement = "t = [ml(example(), patience=1), load(\"gate\")][1]";
    assert!(scratch.program("mkfifo").arg("gate").status().unwrap().success());
    let mut terminal = scratch.terminal(&["--checkpoint", "0"]);
    terminal.wait_for_prompt().enter(statement);
    wait_for_a_checkpoint(&scratch);
    terminal.signal(Signal::KILL).wait_for_exit();
    std::fs::remove_file(scratch.path("gate")).unwrap();
    scratch.write("gate", "(a,b);");
    assert!(scratch.outputs(&["--resume", "--checkpoint", "off", "-e", "t"], 1).1.contains("`t` is not defined"));
    let (resumed, said) = scratch.outputs(&["--resume", "--json", "-e", "t"], 0);
    assert!(said.contains("ml goes on from"), "{said}");
    assert_eq!(resumed, scratch.outputs(&["--json", "--checkpoint", "off", "-e", &format!("{statement}; t")], 0).0);
    scratch.terminal(&["--resume"]).wait_for("t: unrooted").wait_for_prompt().enter("quit").wait_for_exit();
    assert!(files(&scratch).is_empty() && !scratch.outputs(&["--resume", "-e", "t"], 0).1.contains("goes on"));
}

#[test]
fn resume_saves_nothing_unasked_and_says_where_a_script_stopped() {
    let scratch = Scratch::new();
    assert!(scratch.program("mkfifo").arg("gate").status().unwrap().success());
    scratch.write("job.phy", "n = 1\nif true { save(n, \"n.txt\"); ml(example(), patience=1); load(\"gate\") }\nn = 2");
    let mut terminal = scratch.terminal(&["--checkpoint", "0"]);
    terminal.wait_for_prompt().enter("run \"job.phy\"");
    wait_for_a_checkpoint(&scratch);
    terminal.signal(Signal::KILL).wait_for_exit();
    scratch.write("n.txt", "newer work");
    assert!(scratch.outputs(&["--sessions"], 0).0.contains("statement unfinished"));
    let (printed, said) = scratch.outputs(&["--resume", "-e", "n"], 0);
    assert!(printed == "1\n" && said.contains("line 2 of job.phy") && said.contains("unasked"), "{said}");
    assert_eq!(scratch.read("n.txt"), "newer work");
    assert!(scratch.outputs(&["--resume", "2"], 2).1.contains("--resume=2"));
}
