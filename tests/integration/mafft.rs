//! `align(with=mafft)`, against the real MAFFT and against scripts that stand in for it.

use std::os::unix::fs::PermissionsExt as _;
use std::process::Stdio;
use std::time::Duration;

use crate::common::{PHYSH, Scratch};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

const PAIR: &str = r#"align(sequences(["a b", "c"], ["ACGU", "ARU"]), with=mafft).rows"#;

/// A folder whose `mafft` is this shell script, and the PATH that finds it first.
fn with_stand_in(script: &str) -> (Scratch, String) {
    let scratch = Scratch::new();
    scratch.write("mafft", format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(scratch.path("mafft"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", scratch.path("").display(), std::env::var("PATH").unwrap());
    (scratch, path)
}

fn failure(scratch: &Scratch, path: &str) -> String {
    let output = scratch.physh().env("PATH", path).args(["-e", PAIR]).assert().code(1);
    String::from_utf8_lossy(&output.get_output().stderr).into_owned()
}

#[test]
#[ignore = "needs MAFFT"]
fn mafft_gives_back_names_and_residues_unchanged() {
    let scratch = Scratch::new();
    let code = r#"names = ["-x; $(y) > z", "é ü", "empty"]
        a = align(sequences(names, ["AUGGCGUAGCCCCAAGCCRAGG?", "AUGGCGUAGAAGCCUAGGA", "---"]), with=mafft)
        [a.names == names, a.rows]"#;
    assert_eq!(
        scratch.json(code),
        json!([true, ["AUGGCGUAGCCCCAAGCCRAGG?", "AUGGCGUAG----AAGCCUAGGA", "-".repeat(23)]])
    );
    let code = r#"align(sequences(["a", "b"], ["MKWVTFUSLLHHEYF*", "MKWVTFISLLEYF*"]), with=mafft).rows"#;
    assert_eq!(scratch.json(code), json!(["MKWVTFUSLLHHEYF*", "MKWVTFISLL--EYF*"]));
}

#[test]
fn only_the_gaps_are_taken_over() {
    let (scratch, path) = with_stand_in(r#"cp in.fasta "$HOME/seen"; printf '>s1\nan-\nt\n>s0\nacgt\n'"#);
    scratch.physh().env("PATH", path).args(["--json", "-e", PAIR]).assert().stdout("[\"ACGU\",\"AR-U\"]\n");
    assert_eq!(scratch.read("seen"), ">s0\nACGT\n>s1\nANT\n");
}

#[test]
fn an_absent_failing_or_garbling_mafft_is_reported() {
    assert!(failure(&Scratch::new(), "/nonexistent").contains("apt install mafft"));
    for (script, message) in [
        ("echo 'out of memory' >&2; exit 3", "out of memory"),
        (r"printf '>s0\nacgt\n'", "no alignment of the sequences"),
        (r"printf '>s0\nacgt\n>s1\nan--\n'", "no alignment of the sequences"),
        (r"printf '>s0\nacgt\n>s1\nant\n'", "no alignment of the sequences"),
    ] {
        let (scratch, path) = with_stand_in(script);
        assert!(failure(&scratch, &path).contains(message), "{script}");
    }
}

#[test]
fn a_signal_ends_mafft_and_what_it_started_and_removes_its_folder() {
    [Signal::INT, Signal::HUP, Signal::TERM].into_iter().for_each(mafft_is_ended_by);
}

fn mafft_is_ended_by(signal: Signal) {
    // The child of the script holds a pipe open for as long as it lives.
    let (scratch, path) = with_stand_in(r#"sleep 600 > "$HOME/pipe" & wait"#);
    assert!(std::process::Command::new("mkfifo").arg(scratch.path("pipe")).status().unwrap().success());
    let mut command = std::process::Command::new(PHYSH);
    let mut physh = command
        .env("PATH", path)
        .env("HOME", scratch.path(""))
        .env("TMPDIR", scratch.path(""))
        .args(["-e", PAIR])
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (events, seen) = std::sync::mpsc::channel();
    let pipe = scratch.path("pipe");
    std::thread::spawn(move || {
        let mut pipe = std::fs::File::open(pipe).unwrap();
        events.send("started").unwrap();
        std::io::copy(&mut pipe, &mut std::io::sink()).unwrap();
        events.send("ended").unwrap();
    });
    let next = || seen.recv_timeout(Duration::from_secs(120));
    assert_eq!(next(), Ok("started"));
    kill_process(Pid::from_child(&physh), signal).unwrap();
    assert_eq!(next(), Ok("ended"));
    assert!(!physh.wait().unwrap().success());
    assert!(
        !scratch.path("").read_dir().unwrap().any(|file| file
            .unwrap()
            .file_name()
            .to_string_lossy()
            .starts_with("physh-mafft"))
    );
}
