//! The prompt, in a pseudo-terminal.

use crate::common::Scratch;
use crate::common::terminal::{CTRL_C, CTRL_D, CTRL_R, ENTER, TAB};

#[test]
fn the_greeting_suggests_a_command_that_works() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal(&[]);
    let screen = terminal.wait_for_prompt().text();
    let suggestion = screen.lines().find_map(|line| line.strip_prefix("Try:")).unwrap().trim();
    terminal.enter(suggestion).wait_for("Orangutan").wait_for_prompt().send(CTRL_D);
    assert!(terminal.wait_for_exit().success() && terminal.is_cooked());
}

#[test]
fn a_line_is_hinted_completed_and_continued() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal(&[]);
    terminal.wait_for_prompt().send("t = bion").send(TAB).wait_for("bionj(d, negative=keep|zero)");
    terminal.enter("").enter("example(\"textbook\")) |>").enter("ladderize").wait_for("t: unrooted tree, 4 leaves");
}

#[test]
fn save_says_what_it_wrote_at_the_prompt_alone() {
    let scratch = Scratch::new();
    let code = r#"save(newick("(a,b,c);"), "t.tre")"#;
    scratch.terminal(&[]).wait_for_prompt().enter(code).wait_for("saved a tree to t.tre as newick, 9 bytes");
    assert_eq!(scratch.outputs(&["-e", code], 0), (String::new(), String::new()));
}

#[test]
fn the_history_lasts_and_can_be_searched() {
    let scratch = Scratch::new();
    let mut first = scratch.terminal(&[]);
    first.wait_for_prompt().enter("111 * 3").wait_for("333").wait_for_prompt().enter("quit").wait_for_exit();
    scratch.terminal(&[]).wait_for_prompt().send(CTRL_R).send("111").wait_for("111 * 3").send(ENTER).wait_for("333");
}

#[test]
fn ctrl_c_stops_work_with_progress_and_keeps_the_session() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal(&[]);
    terminal.wait_for_prompt().enter("x = 41").wait_for("x: ").wait_for_prompt();
    terminal
        .enter("for i in 1..1000000 { x = 0; t = nj(dist(simulate(random_tree(50)))) }")
        .wait_for(" left")
        .send(CTRL_C);
    terminal.wait_for("interrupted").wait_for_prompt().enter("x + 1").wait_for("42");
}

#[test]
fn the_prompt_follows_a_failed_script_with_what_it_had_bound() {
    let scratch = Scratch::new();
    scratch.write("half.phy", "x = 20\nnope\n").write("more.phy", "y = 3\nnope\n").write("tips.nwk", "(a,b,c);");
    let mut terminal = scratch.terminal(&["-i", "tips.nwk", "half.phy"]);
    terminal
        .wait_for("tips: ")
        .wait_for("half.phy:2")
        .wait_for_prompt()
        .enter("run \"more.phy\"")
        .wait_for("more.phy:2");
    terminal.wait_for_prompt().enter("x * y + len(tips)").wait_for("63");
}

#[test]
fn lines_that_are_typed_ahead_all_run() {
    Scratch::new().terminal(&[]).wait_for_prompt().send("a = 6\rb = 7\ra * b * 100\r").wait_for("4200");
}

#[test]
fn ctrl_c_stops_a_flood_of_output() {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal(&["--json", "-e", "dist(random_tree(4000))"]);
    assert_eq!(terminal.wait_for(",0.").send(CTRL_C).wait_for_exit().exit_code(), 130);
    assert!(terminal.received().len() < 50 << 20);
}
