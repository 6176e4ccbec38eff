//! TNT's files of commands, which hold a matrix, trees or both.

mod commands;
mod facts;
mod matrix;
mod trees;
pub(super) mod write;

use super::text::{after_prefix, is_count};
use super::{Content, ReadOptions, Wanted};
use crate::context::Context;
use crate::data::{Alignment, Alphabet};
use crate::error::{Result, bail};
use commands::Command;

/// Whether one of the first lines starts a matrix or trees.
pub(super) fn is_announced(lines: &[&str]) -> bool {
    let starts = |command: &str| {
        let rest = after_prefix(command, "xread").or(after_prefix(command, "tread"));
        rest.is_some_and(|rest| {
            let is_count_first =
                rest.starts_with(' ') && rest.split_whitespace().take(2).filter(|word| is_count(word)).count() == 2;
            rest.is_empty() || rest.trim_start().starts_with('\'') || rest.starts_with(" (") || is_count_first
        })
    };
    let is_command = |at: usize| at == 0 || lines[..at].iter().any(|line| line.ends_with([';', '\'']));
    (0..lines.len()).any(|at| is_command(at) && lines[at].split(';').map(str::trim).any(starts))
        && !lines.first().is_some_and(|first| first.eq_ignore_ascii_case("tread") && !lines.concat().contains('('))
}

pub(super) fn read(text: &str, options: &ReadOptions, cx: &Context) -> Result<Content> {
    let commands = commands::split(text)?;
    let alignment = read_characters(&commands, options, cx)?;
    let mut trees = commands.iter().filter(|command| command.is("tread", 3)).peekable();
    let wants_trees = matches!(options.wanted, Some(Wanted::Tree | Wanted::Trees)) && trees.peek().is_some();
    if !wants_trees && let Some(alignment) = alignment {
        if options.wanted.is_none() && trees.peek().is_some() {
            cx.note("the file also holds trees (`as=trees`)");
        }
        return Ok(alignment.into());
    }
    let taxa = alignment.as_ref().map(Alignment::taxa);
    let trees = trees.map(|command| trees::read(command.body, taxa, cx)).collect::<Result<Vec<_>>>()?.concat();
    let Some(first) = trees.first() else {
        bail!("the file has neither a matrix after `xread` nor trees after `tread`")
    };
    if taxa.is_none() && first.taxa().iter().all(is_count) {
        cx.warn(
            "the leaves are the numbers of a matrix's rows, counted from 0; after `taxname=;` TNT saves their names",
        );
    }
    Ok(Content::of_trees(trees))
}

fn read_characters(commands: &[Command], options: &ReadOptions, cx: &Context) -> Result<Option<Alignment>> {
    let mut matrices = (0..commands.len()).filter(|&at| commands[at].is("xread", 2));
    let Some(start) = matrices.next() else { return Ok(None) };
    let end = matrices.next().unwrap_or(commands.len());
    if let Some(second) = commands.get(end) {
        cx.warn(format!("another matrix starts on line {}; only the first was read", second.body.line));
    }
    let mut usual = None;
    for command in commands[..start].iter().filter(|command| command.is("nstates", 2)) {
        let named = matrix::alphabet_in(command.body.rest());
        usual = named.map_err(|error| error.at(format_args!("line {}", command.body.line)))?.or(usual);
    }
    let mut alignment = matrix::read(commands[start].body, usual, options, cx)?;
    alignment = alignment.clone().with_facts(facts::read(&commands[start..end], &alignment, options, cx));
    let Some(wanted) = options.alphabet.filter(|&wanted| alignment.is_mixed() && wanted != Alphabet::Mixed) else {
        return Ok(Some(alignment));
    };
    let is_wanted = |own: Alphabet| own == wanted || own.is_morphological() && wanted.is_morphological();
    let sites: Vec<usize> = (0..alignment.sites()).filter(|&site| is_wanted(alignment.site_alphabet(site))).collect();
    if sites.is_empty() {
        bail!("the file has no {wanted} characters");
    }
    Ok(Some(alignment.select_sites(&sites)))
}
