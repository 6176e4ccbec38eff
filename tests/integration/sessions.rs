//! Session files and journals of each version.

use serde_json::Value;

use crate::common::{Scratch, project};
use crate::resuming::resumed;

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
const STORED: &str =
    "[a, s, m, x, d, t, b, g, c, v, steps, r, n, items, figure.type, heat.type, len(bootstrap(b, replicates=2).trees)]";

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
