//! The workbench in a pseudo-terminal.

mod pictures;
mod study;

use std::time::Duration;

use crate::common::terminal::{CTRL_C, CTRL_D, CTRL_Z, ENTER, PATIENCE, Terminal, UP, text_of};
use crate::common::{PHYSH, Scratch, project};
use rustix::process::Signal;

const MATRIX: &str = r#"d = distances(["A", "B", "C", "D", "E"], [[5], [9, 10], [9, 10, 8], [8, 9, 7, 3]])"#;
/// The last thing that a frame draws.
const STATUS: &str = "q quit";

#[track_caller]
fn assert_restored(terminal: &Terminal) {
    let screen = terminal.screen();
    assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste(), "{}", terminal.text());
    assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    assert!(terminal.is_cooked());
}

fn viewing(scratch: &Scratch, code: &str, variables: &[(&str, &str)]) -> Terminal {
    let mut terminal = scratch.terminal_with(PHYSH, &["-e", code], variables);
    terminal.wait_for(STATUS);
    terminal
}

#[test]
fn view_returns_to_the_prompt_with_what_was_bound() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal(&[]);
    terminal.wait_for_prompt().enter(&format!("{MATRIX}; view nj(d)")).wait_for("unrooted tree, 5 leaves");
    terminal.enter("/C").send("r").wait_for("tree_rooted  rooted tree");
    terminal.send(":").send(UP).send(UP).wait_for("view nj(d)").send(CTRL_C).wait_for(STATUS);
    terminal.send("q").wait_for_prompt().wait_for("tree_rooted: rooted tree, 5 leaves");
    terminal.enter("script(tree_rooted)").wait_for(r#"root(tree, outgroup=["C"])"#).wait_for_prompt();
    assert!(terminal.send(CTRL_D).wait_for_exit().success());
    assert_restored(&terminal);
}

#[test]
fn the_manual_has_a_true_capture() {
    let scratch = Scratch::new();
    let mut terminal = viewing(&scratch, &format!("{MATRIX}; steps = trace(nj(d)); view steps"), &[]);
    let manual = std::fs::read_to_string(project("docs/workbench.md")).unwrap();
    terminal.wait_until("the screen in docs/workbench.md", |screen| manual.contains(&text_of(screen)));
}

#[test]
fn little_is_sent_for_an_idle_spell_and_a_key() {
    /// Some rounds of the workbench's loop. On a busy machine fewer fit in, which cannot fail the test.
    const IDLE: Duration = Duration::from_millis(800);
    let scratch = Scratch::new();
    let mut terminal = viewing(&scratch, &format!("{MATRIX}; view d"), &[]);
    let before = terminal.send("j").wait_for("row 2/5").received().len();
    std::thread::sleep(IDLE);
    let sent = terminal.send("j").wait_for("row 3/5").received().len() - before;
    assert!(sent < 300, "{sent} bytes");
}

#[test]
fn ctrl_c_stops_a_command_and_keeps_the_screen() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal(&["--tui"]);
    terminal.wait_for(STATUS).enter(":for i in 1..100000 { for j in 1..100000 { n = j } }").wait_for("for i ");
    terminal.wait_for("%").send(CTRL_C).wait_for("interrupted").enter(":6 * 7 + 1000").wait_for("1042");
    assert!(terminal.enter(":quit").wait_for_exit().success());
    assert_restored(&terminal);
}

#[test]
fn a_script_is_stepped_through() {
    let scratch = Scratch::new();
    scratch.write("lesson.phy", format!("# A matrix.\n{MATRIX}\n# Its tree.\nupgma(d)\n"));
    let mut terminal = scratch.terminal(&["--tui", "lesson.phy"]);
    terminal.wait_for("Space runs").send(" ").wait_for("A matrix.").wait_for("distances, 5 taxa");
    terminal.send(" ").wait_for("Its tree.").wait_for("rooted tree, 5 leaves");
    assert!(terminal.send("q").wait_for_exit().success());
}

#[test]
fn any_resize_is_survived() {
    let scratch = Scratch::new();
    let mut terminal = viewing(&scratch, &format!("{MATRIX}; view trace(nj(d))"), &[]);
    terminal.resize(19, 3).wait_for("too small").resize(130, 40);
    terminal.wait_until("the keys in the last row", |screen| screen.rows(0, 130).last().unwrap().contains(STATUS));
    terminal.send("n").wait_for("step 2 of 3");
}

#[test]
fn sigterm_restores_the_terminal_and_still_works_at_the_prompt() {
    let scratch = Scratch::new();
    let mut terminal = viewing(&scratch, "view 1..100", &[]);
    assert!(terminal.signal(Signal::TERM).wait_for_exit().signal().is_some());
    assert_restored(&terminal);
    for signal in [Signal::TERM, Signal::HUP] {
        let mut terminal = scratch.terminal(&[]);
        terminal.wait_for_prompt().enter("view").wait_for(STATUS).send("q").wait_for_prompt();
        assert!(terminal.signal(signal).wait_for_exit().signal().is_some());
    }
}

#[test]
fn ctrl_z_hands_the_terminal_to_the_shell_and_fg_takes_it_back() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal_with("sh", &["-i"], &[("PS1", "ready> "), ("PHYSH", PHYSH)]);
    terminal.wait_for("ready>").enter("\"$PHYSH\" -e 'view 1..100'").wait_for("item 1/100");
    terminal.send(CTRL_Z).wait_until("the shell", |screen| screen.contents().matches("ready>").count() == 2);
    assert_restored(&terminal);
    terminal.enter("fg").wait_for("item 1/100").send("j").wait_for("item 2/100").send(ENTER).wait_for("_[2]");
}

/// In a session of its own physh gets no SIGHUP, so it has to notice by itself.
#[test]
fn a_dropped_terminal_ends_the_process() {
    use std::io::Read;
    let scratch = Scratch::new();
    let pair = portable_pty::native_pty_system().openpty(Default::default()).unwrap();
    let mut command = portable_pty::CommandBuilder::new(PHYSH);
    command.arg("--tui");
    command.env("HOME", scratch.path(""));
    command.env("TERM", "xterm");
    command.env_remove("XDG_STATE_HOME");
    command.set_controlling_tty(false);
    let mut child = pair.slave.spawn_command(command).unwrap();
    let mut reader = pair.master.try_clone_reader().unwrap();
    let mut output = Vec::new();
    while !String::from_utf8_lossy(&output).contains("quit") {
        let mut piece = [0; 4096];
        let count = reader.read(&mut piece).unwrap();
        assert!(count > 0, "physh ended before its first frame: {}", String::from_utf8_lossy(&output));
        output.extend(&piece[..count]);
    }
    drop((reader, pair));
    let mut killer = child.clone_killer();
    let (ended, end) = std::sync::mpsc::channel();
    std::thread::spawn(move || ended.send(child.wait()));
    if end.recv_timeout(PATIENCE).is_err() {
        killer.kill().unwrap();
        panic!("physh outlived its terminal");
    }
}

#[test]
fn the_screen_keeps_to_what_the_terminal_can_show() {
    let scratch = Scratch::new();
    let code = format!("{MATRIX}; view d");
    let sent = |variables: &[(&str, &str)]| {
        let mut terminal = viewing(&scratch, &code, variables);
        terminal.enter(":t = nj(d)").wait_for("unrooted").send("t").wait_for("Arithmetic").send("q").wait_for_exit();
        String::from_utf8(terminal.received().to_vec()).unwrap()
    };
    let colors = |text: &str| {
        let codes = text.split("\x1b[").filter_map(|rest| rest.split_once('m')).flat_map(|(codes, _)| codes.split(';'));
        codes.filter_map(|code| code.parse().ok()).filter(|code| (30..50).contains(code)).collect::<Vec<u32>>()
    };
    let rich = sent(&[]);
    let basic = sent(&[("TERM", "xterm")]);
    let bare = sent(&[("NO_COLOR", "1"), ("LC_ALL", "C")]);
    assert!(rich.contains("48;5;") && !rich.is_ascii());
    assert!(!colors(&basic).is_empty() && !basic.contains("8;5;"));
    assert!(colors(&bare).is_empty() && bare.is_ascii());
}

#[test]
fn without_a_terminal_view_prints() {
    let scratch = Scratch::new();
    assert_eq!(scratch.text(&format!("{MATRIX}; view nj(d)")), scratch.text(&format!("{MATRIX}; nj(d)")));
}
