//! Pictures in terminals that say that they can show them.

use base64::Engine;

use super::{STATUS, viewing};
use crate::common::Scratch;
use crate::common::terminal::Terminal;

const FIGURE: &str = r#"draw(newick("(Ape:1,Bat:2,Cod:3);"), width=20)"#;
const KITTY: &str = "\x1bP>|kitty(0.35.2)\x1b\\\x1b[6;16;8t\x1b[?62;c";

/// All that physh sends for the figure to a terminal that answers its question so.
fn sent_after(answer: &str) -> (String, Terminal) {
    let scratch = Scratch::new();
    let mut terminal = scratch.terminal(&["-e", FIGURE]);
    assert!(terminal.wait_for_bytes("\x1b[c").send(answer).wait_for_exit().success() && terminal.is_cooked());
    (String::from_utf8(terminal.received().to_vec()).unwrap(), terminal)
}

fn png_width(encoded: &str) -> u32 {
    let bytes = base64::engine::general_purpose::STANDARD_NO_PAD.decode(encoded.trim_end_matches('=')).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap().width
}

#[test]
fn each_terminal_gets_the_protocol_that_it_answers_with() {
    let (kitty, terminal) = sent_after(KITTY);
    let chunks =
        kitty.split("\x1b_G").skip(1).map(|chunk| chunk.split_once(';').unwrap().1.split('\x1b').next().unwrap());
    let width = png_width(&chunks.collect::<String>());
    assert!(kitty.contains(&format!("a=T,I=1,q=2,c={},f=100,", width / 8)) && !terminal.text().contains("Ape"));
    assert!(!kitty.contains("\x1b\\\x1b\\"));

    let (iterm, _) = sent_after("\x1bP>|iTerm2 3.5\x1b\\\x1b[6;16;8t\x1b[?62;4c");
    assert_eq!(png_width(iterm.split("File=inline=1;").nth(1).unwrap().split([':', '\x07']).nth(1).unwrap()), width);

    let (sixel, _) = sent_after("\x1b[6;16;8t\x1b[?62;4c");
    assert!(sixel.contains("\x1bP") && sixel.contains(&format!("q\"1;1;{width};")), "{sixel:?}");

    let (_, terminal) = sent_after("\x1b[?1;2c");
    assert!(terminal.text().contains("─ Ape"));
}

#[test]
fn a_silent_terminal_a_pipe_and_a_wish_for_text_get_text() {
    let scratch = Scratch::new();
    scratch.terminal(&["-e", FIGURE]).wait_for("─ Ape");
    let mut terminal = scratch.terminal_with(crate::common::PHYSH, &["-e", FIGURE], &[("PHYSH_PICTURES", "text")]);
    assert!(!String::from_utf8_lossy(terminal.wait_for("─ Ape").received()).contains("\x1b[c"));
    let piped = scratch.physh().env("PHYSH_PICTURES", "kitty").args(["-e", FIGURE]).output().unwrap().stdout;
    assert!(!piped.contains(&0x1b) && String::from_utf8_lossy(&piped).contains("Ape"));
}

#[test]
fn the_workbench_shows_a_picture_until_a_key() {
    let scratch = Scratch::new();
    let mut terminal = viewing(&scratch, &format!("view {FIGURE}"), &[]);
    terminal.send("P").wait_for_bytes("\x1b[c").send(KITTY).wait_for("any key goes back");
    assert!(String::from_utf8_lossy(terminal.received()).contains("\x1b_Ga=T") && !terminal.text().contains("Ape"));
    terminal.send("q").wait_for_bytes("\x1b_Ga=d").wait_for(STATUS).wait_for("Ape");

    let mut terminal = viewing(&scratch, &format!("view {FIGURE}"), &[]);
    terminal.send("P").wait_for_bytes("\x1b[c").send("\x1b[?1;2c").wait_for("shows no pictures");
}
