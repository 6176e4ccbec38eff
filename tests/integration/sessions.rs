//! Session files, and `--resume`.

use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use crate::common::terminal::Terminal;
use crate::common::{PHYSH, Scratch, project};
use rand::{Rng, SeedableRng};
use rustix::process::Signal;
use serde_json::{Value, json};

const EVERYTHING: &str = "[a, s, m, x, d, t, b, g, c, v, steps, figure, heat, r, n, items, script(b), script(items)]";

fn fixture(name: &str) -> String {
    project("tests/fixtures/sessions").join(name).display().to_string()
}

#[test]
fn every_kind_of_value_comes_back_with_its_recipe() {
    let scratch = Scratch::new();
    let before = scratch.json(&format!("run {:?}; save_session(\"s.physh\"); {EVERYTHING}", fixture("every_kind.phy")));
    assert_eq!(scratch.json(&format!("open_session(\"s.physh\"); {EVERYTHING}")), before);
    assert!(scratch.text("open_session(\"s.physh\"); steps").contains("(17 + 32.5 - 23.5) / 2"));
}

/// The files of each version stay as they are for good: they are what users' files look like.
const VERSIONS: [&str; 2] = ["version1", "version2"];

/// What the JSON beside each version's files holds.
const STORED: &str = "[a, s, m, x, d, t, b, g, c, v, steps, r, n, items, figure.type, heat.type, \
                      len(bootstrap(b, replicates=2).trees)]";

fn stored_values(version: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(fixture(&format!("{version}.json"))).unwrap()).unwrap()
}

#[test]
fn a_file_of_each_version_opens_whole_and_survives_saving_again() {
    for version in VERSIONS {
        let scratch = Scratch::new();
        let opened = format!("open_session({:?})", fixture(&format!("{version}.physh")));
        assert_eq!(scratch.json(&format!("{opened}; save_session(\"s.physh\"); {STORED}")), stored_values(version));
        assert_eq!(scratch.json(&format!("open_session(\"s.physh\"); {STORED}")), stored_values(version));
    }
}

/// Each journal has seed 7, and a large matrix whose own file was not written yet.
#[test]
fn a_journal_of_each_version_resumes_whole() {
    for version in VERSIONS {
        let scratch = Scratch::new();
        let folder = ".local/state/physh/sessions/session-old";
        std::fs::create_dir_all(scratch.path(folder)).unwrap();
        scratch.write(&format!("{folder}/lock"), "");
        scratch.write(&format!("{folder}/journal"), std::fs::read(fixture(&format!("{version}.journal"))).unwrap());
        let fresh = format!("run {:?}; large = dist(random_tree(1100))", fixture("every_kind.phy"));
        let shown = format!("[{STORED}, large[5, 800], random_tree(5)]");
        let wanted = scratch.outputs(&["--json", "--seed", "7", "-e", &format!("{fresh}; {shown}")], 0).0;
        assert_eq!(resumed(&scratch, &shown), serde_json::from_str::<Value>(&wanted).unwrap(), "{version}");
    }
}

#[test]
fn work_of_another_version_is_credited_to_it_and_rerun_with_one_warning() {
    let scratch = Scratch::new();
    let opened = format!("open_session({:?})", fixture("version1.physh"));
    let text = |code: &str| scratch.json(&format!("{opened}; {code}")).as_str().unwrap().to_owned();
    assert!(text("script(b)").starts_with("# Made with physh 0.1.0.\n"));
    assert!(text("cite(b)").contains("with physh 0.1.0."));
    assert!(text("cite(midpoint(b))").contains(&format!("with physh 0.1.0 and {}.", env!("CARGO_PKG_VERSION"))));
    let warnings = |code: &str| scratch.messages(&format!("{opened}; {code}")).matches("by physh 0.1.0").count();
    assert_eq!(warnings("b; midpoint(b); script(b); trace(nj(d))"), 0);
    for rerun in ["trace(b)", "bootstrap(b, replicates=2)", "steps", "trace(b); steps; bootstrap(b, replicates=2)"] {
        assert_eq!(warnings(rerun), 1, "{rerun}");
    }
}

#[test]
fn any_damage_is_refused_and_changes_nothing() {
    for version in VERSIONS {
        damage_is_refused(&std::fs::read(fixture(&format!("{version}.physh"))).unwrap());
    }
}

fn damage_is_refused(whole: &[u8]) {
    let scratch = Scratch::new();
    let mut session = physh::Session::new();
    let open = format!("open_session({:?})", scratch.path("bad.physh"));
    session.run("t = 1").unwrap();
    for at in (0..60).chain((60..whole.len()).step_by(37)) {
        let mut flipped = whole.to_vec();
        flipped[at] ^= 0x40;
        for damaged in [&flipped[..], &whole[..at]] {
            scratch.write("bad.physh", damaged);
            let error = session.run(&open).unwrap_err().to_string();
            assert!(["damaged", "no session file", "newer"].iter().any(|cause| error.contains(cause)), "{at}: {error}");
        }
    }
    assert!(session.get("t").unwrap().as_number() == Some(1.0) && session.get("a").is_none());
    scratch.write("new.physh", [&whole[..14], &[3], &whole[15..]].concat());
    assert!(scratch.error("open_session(\"new.physh\")").contains("version 3, which is newer"));
}

fn bind(terminal: &mut Terminal, name: &str, code: &str) {
    terminal.wait_for_prompt().enter(&format!("{name} = {code}")).wait_for(&format!("\n{name}: "));
}

/// Binds a name, and then makes all that is kept a second older. File times order the sessions, and two
/// writes in quick succession could otherwise get the same one.
fn bind_in_turn(scratch: &Scratch, terminal: &mut Terminal, name: &str, code: &str) {
    bind(terminal, name, code);
    terminal.wait_for_prompt();
    // An old session may be deleted meanwhile.
    for file in session_files(scratch).into_iter().filter_map(|path| std::fs::File::open(path).ok()) {
        file.set_modified(file.metadata().unwrap().modified().unwrap() - Duration::from_secs(1)).unwrap();
    }
}

fn resumed(scratch: &Scratch, code: &str) -> Value {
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
    bind_in_turn(&scratch, &mut second, "y", "0");
    bind_in_turn(&scratch, &mut first, "x", "1");
    bind_in_turn(&scratch, &mut second, "x", "2");
    first.signal(Signal::HUP).wait_for_exit();
    assert_eq!(resumed(&scratch, "[x, history()]"), json!([1, "x = 1\n"]));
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
        bind_in_turn(&scratch, &mut terminal, "x", &round.to_string());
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
