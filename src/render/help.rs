//! `help`, made from the commands' declarations.

use ratatui::style::Stylize;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::{Lines, Look};
use crate::named::Named;
use crate::session::{Command, Family, Registry, Topic, Type};

/// With more, only those that apply to every call are listed.
const MOST_PAPERS: usize = 16;

const LANGUAGE: &[(&str, &str)] = &[
    ("t = nj(d)", "binds a name; a bare expression prints; _ is the last value"),
    ("a |> dist(model=k80)", "is dist(a, model=k80); a |> nj needs no brackets"),
    ("t.names  xs[1]", "a field; an item, counted from 1"),
    ("d[\"a\", \"b\"]", "a cell of a matrix or a table"),
    ("[1, 2]  1..10 by 3", "a list; a range with both its ends, and perhaps a step"),
    ("[f(x) for x in xs]", "a list of results, computed side by side; `if c` at its end keeps only some"),
    ("record(a=1, b=\"x\")", "a record; a list of records prints and saves as a table"),
    ("\"n is ${n}\"", "a string with a value filled in; '...' fills in nothing"),
    ("+ - * / ^", "arithmetic, also on tables and matrices; + also joins strings and lists"),
    ("== != < <= > >=", "comparisons, which combine with and, or, not"),
    ("x in xs", "whether a list has an item, a string a part, or a value a taxon"),
    ("fn f(a, b=1) { ... }", "a function, whose value is its last expression"),
    ("for x in xs { ... }", "a loop"),
    ("if c { } else { }", "a choice, as a statement or a value"),
    ("# text", "a comment; ; or a new line ends a statement"),
];

const SESSION: &[(&str, &str)] = &[
    ("help [topic]", "shows the commands, or one of them"),
    ("ls", "lists the names and what they are bound to"),
    ("rm x", "removes a variable or a function"),
    ("undo", "takes back the last statement that changed a name"),
    ("view [x]", "opens the full-screen workbench; q comes back"),
    ("run \"file.phy\"", "runs a script in this session"),
    ("quit", "leaves, as Ctrl-D does; physh --resume brings the session back"),
    ("Tab", "completes commands, arguments, choices, names, fields, taxa and paths"),
    ("Ctrl-R", "searches the history"),
    ("Ctrl-C", "stops the running command and keeps the session"),
];

/// Text broken at spaces into rows of at most `width`, except for longer words.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let options =
        textwrap::Options::new(width.max(20)).break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).into_iter().map(Into::into).collect()
}

pub(super) fn topic(topic: Topic, look: &Look) -> Lines {
    let width = look.width.min(100);
    let fixed = |rows: &[(&str, &str)]| {
        glossary(rows.iter().map(|&(term, meaning)| (term.to_owned(), meaning.to_owned())).collect(), width)
    };
    match topic {
        Topic::Overview(registry) => overview(registry, width),
        Topic::Family(registry, family) => {
            let entries =
                members(registry, family).map(|command| (command.name.to_owned(), command.summary.to_owned()));
            [vec![family.title().bold().into()], glossary(entries.collect(), width)].concat()
        }
        Topic::Command(declared) => command(declared, width),
        Topic::Language => fixed(LANGUAGE),
        Topic::Session => fixed(SESSION),
    }
}

pub(crate) fn members(registry: &Registry, family: Family) -> impl Iterator<Item = &Command> {
    registry.iter().filter(move |command| command.family == family)
}

fn paragraph(text: &str, width: usize) -> impl Iterator<Item = Line<'static>> + use<> {
    wrapped(text, width).into_iter().map(Line::from)
}

/// Terms in one column, and their meanings wrapped in the next.
fn glossary(entries: Vec<(String, String)>, width: usize) -> Lines {
    let column = entries.iter().map(|(term, _)| term.width() + 2).max().unwrap_or(0);
    let entry = |(term, meaning): (String, String)| {
        let rows = wrapped(&meaning, width.saturating_sub(column)).into_iter().enumerate();
        rows.map(move |(row, text)| {
            Line::from(vec![format!("{:column$}", if row == 0 { &term } else { "" }).cyan(), text.into()])
        })
    };
    entries.into_iter().flat_map(entry).collect()
}

fn overview(registry: &Registry, width: usize) -> Lines {
    let names = |family| members(registry, family).map(|command| command.name).collect::<Vec<_>>().join(" ");
    let mut entries: Vec<_> = Family::ALL.iter().map(|&family| (family.to_string(), names(family))).collect();
    entries.push(("session".into(), "help ls rm undo view run quit".into()));
    let mut lines = glossary(entries, width);
    lines.push(Line::default());
    lines.extend(paragraph("`help nj` explains a command, `help trees` a group, `help language` the syntax.", width));
    lines
}

/// What a parameter is for and what it takes.
pub(crate) fn param_meaning(param: &crate::session::Param) -> String {
    let is_spelt_out = matches!(param.need, crate::session::Need::Default(_));
    match param.accepts {
        Type::Choice(words) if !is_spelt_out => format!("{} ({})", param.summary, words.join(", ")),
        _ => param.summary.to_owned(),
    }
}

/// The sentences that follow a command's details, each after a space.
pub(crate) fn remarks(command: &Command) -> String {
    let traced = command.is_traced.then(|| " `trace` shows its steps.".to_owned());
    let takes_lists = command.params.iter().any(|param| param.takes_one_tree());
    let of_lists = takes_lists.then(|| " Given a list of trees, it acts on each.".to_owned());
    of_lists
        .into_iter()
        .chain(traced)
        .chain(command.aliases.iter().map(|alias| format!(" It can also be called as `{alias}`.")))
        .collect()
}

fn command(command: &Command, width: usize) -> Lines {
    let mut lines: Lines = paragraph(&command.signature(), width).map(Stylize::bold).collect();
    lines.extend(paragraph(command.summary, width));
    let mut section = |section: Lines| {
        if !section.is_empty() {
            lines.push(Line::default());
            lines.extend(section);
        }
    };
    section(glossary(
        command.params.iter().map(|param| (format!("  {}", param.name), param_meaning(param))).collect(),
        width,
    ));
    section(
        paragraph(format!("{}{}", command.details, remarks(command)).trim(), width)
            .filter(|line| line.width() > 0)
            .collect(),
    );
    section(
        std::iter::once("Example:".bold().into())
            .chain(command.example.lines().map(|line| format!("  {line}").into()))
            .collect(),
    );
    let mut papers = command.papers();
    if papers.len() > MOST_PAPERS {
        papers.retain(|&paper| command.citations.iter().any(|it| it.paper.short == paper && it.only_for.is_none()));
        papers.push("the papers behind your choices, which `cite` names");
    }
    if !papers.is_empty() {
        section(paragraph(&format!("After {}.", papers.join("; ")), width).map(Stylize::dim).collect());
    }
    lines
}
