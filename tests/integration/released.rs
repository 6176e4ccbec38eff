//! The commands, flags and help topics of a release keep working.

use crate::common::{Scratch, project};

/// A signature's name, and its parameters as `name`, `name=`, `name=default` or `name=default|other`.
fn parts(signature: &str) -> (&str, Vec<&str>) {
    let (name, params) = signature.strip_suffix(')').unwrap().split_once('(').unwrap();
    (name, params.split(", ").filter(|param| !param.is_empty()).collect())
}

/// Whether every call that suited a released parameter means the same to the present one.
fn still_serves(present: &str, released: &str) -> bool {
    let Some((name, choices)) = released.split_once('=') else {
        return present.split('=').next() == Some(released);
    };
    let Some(now) = present.strip_prefix(name).and_then(|rest| rest.strip_prefix('=')) else { return false };
    let has_same_default = now.split('|').next() == choices.split('|').next();
    has_same_default && choices.split('|').all(|choice| now.split('|').any(|kept| kept == choice))
}

#[test]
fn every_released_parameter_keeps_its_place_its_default_and_its_choices() {
    let released = std::fs::read_to_string(project("tests/fixtures/released/signatures.txt")).unwrap();
    let scratch = Scratch::new();
    for signature in released.lines() {
        let (name, released_params) = parts(signature);
        let help = scratch.text(&format!("help {name}")).replace('\n', " ");
        let (_, params) = parts(&help[..=help.find(')').unwrap()]);
        let (shared, added) = params.split_at(released_params.len());
        for (present, released) in shared.iter().zip(released_params) {
            assert!(still_serves(present, released), "{name}: `{released}` has become `{present}`");
        }
        assert!(added.iter().all(|param| param.contains('=')), "{name} has a new parameter that is required");
    }
}

#[test]
fn every_released_help_topic_is_found() {
    let groups = "data measures building characters models trees clustering keeping basics";
    let others = "commands language session help ls rm undo view run quit exit for in if else and or not true false";
    let scratch = Scratch::new();
    for topic in groups.split(' ').chain(others.split(' ')) {
        assert!(scratch.text(&format!("help {topic}")).lines().count() > 3, "{topic}");
    }
}

#[test]
fn every_released_flag_is_taken() {
    let scratch = Scratch::new();
    let settings = ["--set", "n=2", "--seed", "3", "--threads", "1", "--ascii", "--color", "never", "--json"];
    for eval in ["-e", "--eval"] {
        assert_eq!(scratch.outputs(&[&settings[..], &[eval, "n"]].concat(), 0).0, "2\n");
    }
    for flag in ["-i", "--interactive", "--check", "-h", "--help", "-V", "--version"] {
        scratch.outputs(&[flag, "-e", "1"], 0);
    }
    assert!(scratch.outputs(&["--man"], 0).0.contains("resume"));
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(scratch.outputs(&["--completions", shell], 0).0.contains("resume"));
    }
    assert!(scratch.outputs(&["--tui"], 2).1.contains("needs a terminal"));
    assert_eq!(Scratch::new().outputs(&["--resume", "-e", "1"], 1).1.matches("no session").count(), 1);
}
