//! The keys: in the status line, and in full behind `?`.

use ratatui::style::Stylize;
use ratatui::text::Line;

use super::keys::{KeyHelp, hint, note};
use crate::render::help::wrapped;
use crate::render::text::paragraph;
use crate::render::{Lines, Look};

pub(super) const COMMAND: KeyHelp = hint(":", "command", "type a command; its result comes into view");
pub(super) const BINDINGS: KeyHelp = hint("Tab", "bindings", "choose among the bindings; b hides or shows them");
pub(super) const BACK: KeyHelp = hint("Esc", "back", "go back to what was on view before");
pub(super) const PAGING: KeyHelp = hint("[ ]", "page", "the item of the list before this one, and after it");
pub(super) const STOP: KeyHelp = hint("Ctrl-C", "stop", "stop the running command");
pub(super) const HELP: KeyHelp = hint("?", "keys", "list the keys");
pub(super) const QUIT: KeyHelp = hint("q", "quit", "leave the workbench");

const EVERYWHERE: &[KeyHelp] = &[
    note("arrows h j k l", "move; so does the mouse, which is never needed"),
    note("PgUp PgDn K J", "a page up or down; H and L, a page sideways"),
    note("g G 0 $", "to the top, the bottom, the left end, the right end"),
    note("/ n N", "search, in any letter case; the next match; the one before"),
    note("#", "go to a row, site, leaf or step by its number"),
    COMMAND,
    BINDINGS,
    note("t", "trace the command that made this value"),
    note(".", "open its fields, such as .trees or .ancestors"),
    PAGING,
    BACK,
    note("S", "save what is on view; the command that does so goes into the history"),
    note("P", "show it as a picture, if the terminal can"),
    note("m", "the log of commands and messages"),
    STOP,
    note("Ctrl-Z Ctrl-L", "suspend; draw the screen anew"),
    HELP,
    QUIT,
];

pub(super) const LESSON: &[KeyHelp] =
    &[hint("Space", "next", "run the script's next statement"), note("R", "run all that are left")];

pub(super) const IN_BINDINGS: &[KeyHelp] = &[hint("j k", "choose", ""), hint("Enter", "back to the pane", ""), COMMAND];

pub(super) const IN_LINE: &[KeyHelp] = &[
    hint("Enter", "run", "run the line, or go on to the next if it is unfinished"),
    hint("Tab", "complete", "complete commands, arguments, names, fields, taxa and paths"),
    hint("Up", "history", "earlier lines, shared with the prompt; Down, later ones"),
    hint("Ctrl-R", "search it", "the latest earlier line that holds what is typed"),
    note("Ctrl-A E W U K", "to the start; to the end; erase a word, to the start, to the end"),
    hint("Esc", "cancel", "leave the line"),
];

pub(super) const IN_QUESTION: &[KeyHelp] = &[hint("Enter", "go", ""), hint("Esc", "cancel", "")];

/// All of `last`, after as many of `first` as fit.
pub(super) fn status(first: &[KeyHelp], last: &[KeyHelp], width: usize) -> Line<'static> {
    let size = |help: &KeyHelp| help.keys.len() + help.word.len() + 3;
    let mut room = (width + 1).saturating_sub(last.iter().map(size).sum());
    let fitting = first
        .iter()
        .filter(|help| !help.word.is_empty())
        .take_while(|help| room.checked_sub(size(help)).map(|left| room = left).is_some());
    fitting
        .chain(last)
        .flat_map(|help| [format!(" {}", help.keys).cyan().bold(), format!(" {} ", help.word).dim()])
        .collect()
}

/// Every key, those of the view first.
pub(super) fn all(view: &[KeyHelp], has_lesson: bool, look: &Look) -> Lines {
    const COLUMN: usize = 17;
    let lesson = if has_lesson { LESSON } else { &[] };
    let sections = [
        ("In this view", view),
        ("In the script", lesson),
        ("Everywhere", EVERYWHERE),
        ("On the command line", IN_LINE),
    ];
    let mut lines = Lines::new();
    for (title, keys) in sections.into_iter().filter(|(_, keys)| !keys.is_empty()) {
        lines.extend((!lines.is_empty()).then(Line::default));
        lines.push(title.bold().into());
        for help in keys {
            for (row, text) in wrapped(help.meaning, look.width.saturating_sub(COLUMN)).into_iter().enumerate() {
                let keys = if row == 0 { help.keys } else { "" };
                lines.push(Line::from(vec![format!("  {keys:0$}", COLUMN - 2).cyan(), text.into()]));
            }
        }
    }
    lines
}

/// For a session that has nothing to show yet.
pub(super) fn welcome(look: &Look) -> Lines {
    let mut lines = paragraph("Press : and type a command. Its result opens here. With no file at hand, try", look);
    let examples = ["d = example(\"apes\") |> dist(model=k80)", "t = nj(d)", "trace(t)"];
    lines.push(Line::default());
    lines.extend(examples.map(|code| format!("  {code}").cyan().into()));
    lines.push(Line::default());
    lines.extend(paragraph("`help` lists the commands, and ? the keys.", look));
    lines
}
