//! The command line: scripts, pipes, flags and exit statuses.

use std::process::{Command, Stdio};

use crate::common::{PHYSH, Scratch};

#[test]
fn a_script_is_parsed_whole_and_stops_at_its_first_error() {
    let scratch = Scratch::new();
    scratch.write("late.phy", "1\nnope\n2\n").write("broken.phy", "1\n(2\n");
    let (out, err) = scratch.outputs(&["late.phy"], 1);
    assert!(out == "1\n" && err.contains("late.phy:2:1"), "{out}{err}");
    assert_eq!(scratch.outputs(&["broken.phy"], 1).0, "");
}

#[test]
fn piped_input_is_a_script_and_a_dash_is_data() {
    let scratch = Scratch::new();
    scratch.physh().write_stdin("x = 2\r\nx * 3\r\nquit\r\n4").assert().success().stdout("6\n");
    scratch.physh().write_stdin("2\nx = 3\nx - 1\n").assert().success().stdout("2\n2\n");
    scratch.physh().args(["-e", r#"len(load("-"))"#]).write_stdin("(a,b,c);").assert().success().stdout("3\n");
}

#[test]
fn content_decides_between_script_and_data() {
    let scratch = Scratch::new();
    scratch.write("my data.phy", "2 4\na ACGT\nb ACGA\n").write("steps.txt", "my_data.sites");
    assert_eq!(scratch.outputs(&["my data.phy", "steps.txt"], 0).0, "4\n");
    assert_eq!(scratch.write("d.phy", "2\na\nb 1\n").outputs(&["d.phy", "-e", "d[1, 2]"], 0).0, "1\n");
}

#[test]
fn json_is_alone_on_stdout() {
    let code = r#"x = 1; ls; help nj; print(x, "a\u{9b}"); t = nj(example()); save(newick("(a,b);"), "-")"#;
    assert_eq!(Scratch::new().outputs(&["--json", "-e", code], 0).0, "1\n\"a\\u009b\"\n\"(a,b);\\n\"\n");
}

#[test]
fn set_binds_numbers_and_strings() {
    let arguments =
        ["--json", "--set", "n=-2.5", "--set", "id=007", "--set", "s=a=b", "--set", "w=nan", "-e", "[n, id, s, w]"];
    assert_eq!(Scratch::new().outputs(&arguments, 0).0, "[-2.5,\"007\",\"a=b\",\"nan\"]\n");
}

#[test]
fn a_wrong_call_has_status_2() {
    for arguments in
        [&["--nope"][..], &["--threads", "0"], &["--set", "1x=2"], &["--color", "pink"], &["absent.phy"], &["--tui"]]
    {
        assert!(Scratch::new().outputs(arguments, 2).1.contains("error"), "{arguments:?}");
    }
    Scratch::new().physh().env("PHYSH_ISA", "mmx").args(["-e", "1"]).assert().code(2);
}

#[test]
fn check_finds_every_fault_and_runs_nothing() {
    let scratch = Scratch::new();
    scratch
        .write("good.phy", "for i in 1..n { if i > 1 { print(t) }; t = nj(load(\"absent\")) }\nsave(t, \"made.nwk\")");
    assert_eq!(scratch.outputs(&["--check", "--set", "n=2", "good.phy"], 0), (String::new(), String::new()));
    assert!(!scratch.path("made.nwk").exists());
    let faults =
        scratch.outputs(&["--check", "-e", "a = lod(1); dist(a, model=k81); nj(b); trim(a, gaps=2); nj(a, x=1)"], 1).1;
    assert_eq!(faults.matches("error:").count(), 5, "{faults}");
}

#[test]
fn the_seed_decides_and_threads_and_instructions_do_not() {
    let code = "a = simulate(random_tree(70), sites=300); [a |> dist(model=tn93) |> nj |> bootstrap(replicates=9), \
                random_tree(4)]";
    let output = |seed: &str, threads: &str, isa: &str| {
        let run = Scratch::new()
            .physh()
            .env("PHYSH_ISA", isa)
            .args(["--json", "--seed", seed, "--threads", threads, "-e", code])
            .assert()
            .success();
        run.get_output().stdout.clone()
    };
    assert!(output("5", "1", "portable") == output("5", "3", ""));
    assert!(output("5", "1", "") != output("6", "1", ""));
}

#[test]
fn colour_and_ascii_follow_their_flags() {
    let output = |flags: &[&str]| Scratch::new().outputs(&[flags, &["-e", "help; nj(example())"]].concat(), 0).0;
    assert!(!output(&[]).contains('\x1b') && !output(&[]).is_ascii());
    assert!(output(&["--color", "always"]).contains('\x1b') && output(&["--ascii"]).is_ascii());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = Command::new(PHYSH)
        .args(["-e", "for i in 1..1000000 { i }"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(0), &b""[..]));
}

#[test]
fn scripts_cannot_run_each_other_for_ever() {
    assert!(
        Scratch::new().write("self.phy", "run \"self.phy\"").outputs(&["self.phy"], 1).1.contains("more than 16 deep")
    );
}

#[test]
fn the_man_page_and_the_completions_name_the_flags() {
    for arguments in [&["--man"][..], &["--completions", "bash"], &["--completions", "zsh"], &["--completions", "fish"]]
    {
        assert!(Scratch::new().outputs(arguments, 0).0.contains("resume"), "{arguments:?}");
    }
}
