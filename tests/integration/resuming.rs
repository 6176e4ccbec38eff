//! `--resume`, with shells that are killed, run side by side, or lie on a poor file system.

use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, SystemTime};

use rand::{Rng, SeedableRng};
use rustix::process::Signal;
use serde_json::{Value, json};

use crate::common::faults::NO_LOCKS;
use crate::common::terminal::Terminal;
use crate::common::{PHYSH, Scratch};

fn bind(terminal: &mut Terminal, name: &str, code: &str) {
    terminal.wait_for_prompt().enter(&format!("{name} = {code}")).wait_for(&format!("\n{name}: "));
}

/// Binds a name, and waits until that is kept.
fn bind_in_turn(terminal: &mut Terminal, name: &str, code: &str) {
    bind(terminal, name, code);
    terminal.wait_for_prompt();
}

pub(crate) fn resumed(scratch: &Scratch, code: &str) -> Value {
    serde_json::from_str(&scratch.outputs(&["--resume", "--json", "-e", code], 0).0).unwrap()
}

#[test]
fn what_finished_survives_a_kill_at_any_moment() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let statements = [
        ("a", "simulate(random_tree(1100), sites=64)"),
        ("d", "dist(a, model=p)"),
        ("t", "nj(d)"),
        ("n", "len(t) + d[7, 900]"),
    ];
    let all = statements.map(|(name, code)| format!("{name} = {code}")).join("\n");
    let figures = |count: usize| format!("[{}]", ["a.rows[9]", "d[3]", "t.newick", "n"][..count].join(", "));
    let wanted = Scratch::new().json(&format!("{all}\n{}", figures(4)));
    for round in 0..8 {
        let scratch = Scratch::new();
        let finished = 1 + round % 4;
        let mut terminal = scratch.terminal(&[]);
        statements[..finished].iter().for_each(|(name, code)| bind(&mut terminal, name, code));
        terminal.enter("for i in 1..30 { junk = dist(a) }");
        std::thread::sleep(Duration::from_micros(random.random_range(0..20_000)));
        terminal.signal(Signal::KILL).wait_for_exit();
        assert_eq!(
            resumed(&scratch, &figures(finished)),
            json!(wanted.as_array().unwrap()[..finished]),
            "round {round}"
        );
    }
}

fn session_files(scratch: &Scratch) -> Vec<std::path::PathBuf> {
    let folders = scratch.path(".local/state/physh/sessions").read_dir().unwrap().flatten();
    folders
        .flat_map(|folder| folder.path().read_dir().into_iter().flatten().flatten())
        .map(|file| file.path())
        .collect()
}

#[test]
fn a_large_value_that_was_not_written_is_rebuilt_unless_its_file_changed() {
    let scratch = Scratch::new();
    let cell = scratch.json("d = dist(random_tree(1100)); save(d, \"big.dist\"); d[5, 800]");
    let mut terminal = scratch.terminal(&[]);
    bind(&mut terminal, "d", "load(\"big.dist\")");
    bind(&mut terminal, "t", "upgma(d)");
    terminal.wait_for_prompt().enter("quit").wait_for_exit();
    let large = session_files(&scratch).into_iter().find(|file| file.ends_with("value-1")).unwrap();
    std::fs::write(large, "half").unwrap();
    assert_eq!(resumed(&scratch, "d[5, 800]"), cell);
    scratch.write("big.dist", "2\na\nb 1\n");
    let (out, err) = scratch.outputs(&["--resume", "-e", "len(t)"], 0);
    assert!(out == "1100\n" && err.contains("big.dist has changed") && err.contains("`d`"), "{err}");
}

#[test]
fn two_shells_do_not_clash_and_an_idle_one_hides_nothing() {
    let scratch = Scratch::new();
    assert!(scratch.outputs(&["--resume", "-e", "1"], 1).1.contains("no session"));
    let (mut first, mut second) = (scratch.terminal(&[]), scratch.terminal(&[]));
    bind_in_turn(&mut second, "y", "0");
    bind_in_turn(&mut first, "x", "1");
    bind_in_turn(&mut second, "x", "2");
    first.enter("quit").wait_for_exit();
    for file in session_files(&scratch) {
        std::fs::File::open(file).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
    assert_eq!(resumed(&scratch, "[x, history()]"), json!([2, "y = 0\nx = 2\n"]));
    assert_eq!(scratch.outputs(&["--resume=2", "-e", "x"], 0).0, "1\n");
    assert!(scratch.outputs(&["--resume=3", "-e", "x"], 1).1.contains("no session 3"));
    let listing = scratch.outputs(&["--sessions"], 0).0;
    assert!(
        listing.contains("(shell running)\n   x = 2\n2. ") && listing.contains("(shell ended)\n   x = 1"),
        "{listing}"
    );
    second.signal(Signal::KILL).wait_for_exit();
    scratch.terminal(&[]).wait_for_prompt().enter("quit").wait_for_exit();
    scratch.terminal(&["--resume"]).wait_for("y: 0").wait_for_prompt().enter("x * 21").wait_for("42");
    assert_eq!(scratch.path(".local/state/physh").metadata().unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn old_sessions_are_deleted() {
    let scratch = Scratch::new();
    for round in 0..12 {
        let mut terminal = scratch.terminal(&[]);
        bind_in_turn(&mut terminal, "x", &round.to_string());
        terminal.wait_for_prompt().enter("quit").wait_for_exit();
    }
    assert_eq!(session_files(&scratch).iter().filter(|file| file.ends_with("journal")).count(), 9);
    assert_eq!(resumed(&scratch, "x"), 11);
}

#[test]
fn a_full_disk_is_one_warning_and_the_work_goes_on() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal_with("sh", &["-c", "ulimit -f 4; exec \"$0\"", PHYSH], &[]);
    bind(&mut terminal, "x", "1");
    bind(&mut terminal, "a", "example()");
    bind(&mut terminal, "t", "nj(dist(a))");
    assert_eq!(terminal.wait_for_prompt().text().matches("warning").count(), 1, "{}", terminal.text());
    terminal.signal(Signal::KILL).wait_for_exit();
    assert_eq!(resumed(&scratch, "x"), 1);
}

#[test]
fn without_locks_a_running_session_and_the_history_are_kept() {
    let scratch = Scratch::new();
    let library = scratch.library(NO_LOCKS);
    let shell = || scratch.terminal_with(PHYSH, &[], &[("LD_PRELOAD", &library)]);
    let mut oldest = shell();
    bind_in_turn(&mut oldest, "precious", "1");
    for round in 0..11 {
        let mut terminal = shell();
        bind_in_turn(&mut terminal, "x", &round.to_string());
        terminal.signal(Signal::KILL).wait_for_exit();
    }
    bind_in_turn(&mut oldest, "y", "2");
    assert_eq!(resumed(&scratch, "[precious, y]"), json!([1, 2]));
    assert!(session_files(&scratch).iter().filter(|file| file.ends_with("journal")).count() < 12);
    assert!(scratch.read(".local/state/physh/history").contains("precious = 1\nx = 0\n"));
}

#[test]
fn a_flipped_bit_is_told_and_costs_at_most_one_binding() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal(&[]);
    for (name, code) in [("a", "newick(\"(p,q,r);\")"), ("b", "[1, 2]"), ("c", "midpoint(random_tree(3))"), ("d", "4")]
    {
        bind_in_turn(&mut terminal, name, code);
    }
    terminal.enter("quit").wait_for_exit();
    let journal = session_files(&scratch).into_iter().find(|file| file.ends_with("journal")).unwrap();
    let whole = std::fs::read(&journal).unwrap();
    let resume = |bytes: &[u8]| {
        std::fs::write(&journal, bytes).unwrap();
        scratch.outputs(&["--resume", "-e", "ls"], 0)
    };
    let all = resume(&whole).0;
    for at in (0..40).chain((40..whole.len()).step_by(23)) {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << (at % 8);
        let (listed, said) = resume(&flipped);
        let is_kept = |line: &&str| listed.lines().any(|own| own == *line);
        assert!(said.contains("damaged") && all.lines().filter(is_kept).count() >= 3, "{at}: {said}{listed}");
    }
    assert_eq!(resume(&whole[..whole.len() - 30]), (all, String::new()));
    let mut zeroed = whole.clone();
    zeroed[whole.len() / 2..][..300].fill(0);
    let (listed, said) = resume(&zeroed);
    assert!(said.contains("damaged") && listed.contains("a: unrooted"), "{said}{listed}");
}
