//! Signals at the prompt, and Ctrl-C while physh waits for input.

use rustix::process::Signal;

use crate::common::terminal::CTRL_C;
use crate::common::{PHYSH, Scratch};

#[test]
fn ctrl_c_stops_the_wait_for_a_terminal_or_a_fifo() {
    let scratch = Scratch::new();
    assert!(scratch.program("mkfifo").arg("fifo").status().unwrap().success());
    for path in ["-", "fifo"] {
        let mut terminal = scratch.terminal(&[]);
        terminal.wait_for_prompt().enter(&format!("x = load(\"{path}\")")).wait_for("reading for");
        terminal.send(CTRL_C).wait_for("interrupted").wait_for_prompt().enter("6 * 7").wait_for("42");
    }
}

#[test]
fn a_fatal_signal_at_the_prompt_leaves_the_terminal_usable() {
    for signal in [Signal::TERM, Signal::HUP] {
        let scratch = Scratch::new();
        let mut terminal = scratch.terminal(&[]);
        assert!(!terminal.wait_for_prompt().is_cooked());
        assert!(terminal.signal(signal).wait_for_exit().signal().is_some());
        assert!(terminal.is_cooked() && !terminal.screen().bracketed_paste());
    }
}

#[test]
fn a_stop_from_outside_gives_the_terminal_back_until_the_job_goes_on() {
    for (flag, ready) in [("-i -e 0", "physh>"), ("--tui", "keys")] {
        let scratch = Scratch::new();
        // This shell, unlike bash, does not put the terminal right itself.
        let script = format!("set -m; sh -c 'echo $$ >pid; exec \"$0\" {flag}' \"$0\"; echo stopped; read go; fg");
        let mut terminal = scratch.terminal_with("sh", &["-c", &script, PHYSH], &[]);
        terminal.wait_for(ready);
        let physh = rustix::process::Pid::from_raw(scratch.read("pid").trim().parse().unwrap()).unwrap();
        rustix::process::kill_process(physh, Signal::TSTP).unwrap();
        assert!(terminal.wait_for("stopped").is_cooked() && !terminal.screen().alternate_screen(), "{flag}");
        terminal.enter("").wait_until("the terminal taken again", |screen| screen.bracketed_paste());
        assert!(!terminal.is_cooked(), "{flag}");
    }
}
