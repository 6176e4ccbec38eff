//! A file of one name a line.

use super::grid::{heads_names, is_datum};
use super::number;
use super::text::{Line, filled_lines, named_lines, unquote};
use crate::context::Context;
use crate::error::{Result, bail};

fn is_comment(line: &Line) -> bool {
    line.text.trim_start().starts_with('#')
}

/// Whether the lines are names, and not rows of cells, numbers or prose.
pub(super) fn fits(text: &str) -> bool {
    const SHORTEST_SEQUENCE: usize = 20;
    let lines = || filled_lines(text).filter(|line| !is_comment(line)).map(|line| line.text.trim());
    let is_name = |line: &str| {
        let words = line.split_whitespace().count();
        // `sp. nov.` and `L.` end none.
        let ends_sentence = line.ends_with(['!', '?', ':'])
            || line.ends_with('.') && line.rsplit(' ').next().is_some_and(|word| word.len() > 4);
        !line.contains(['\t', ',', ';', '{', '}', '<', '>'])
            && !line.contains(": ")
            && line.len() <= 250
            && (words <= 2 || words <= 5 && !ends_sentence && !line.starts_with(char::is_numeric))
            && !line.split_whitespace().skip(1).any(|word| is_datum(word) || word.len() >= SHORTEST_SEQUENCE)
    };
    // The names of the sequence databases have bars, and a few have a number between them.
    let has_cells = |line: &&str| line.split('|').skip(1).any(|word| !word.is_empty() && is_datum(word));
    let is_header = |line: &str| line.split_once([' ', '|']).is_some_and(|(first, _)| heads_names(first));
    let words = || lines().filter(|line| number::parse(line).is_none() && !number::is_missing(line)).count();
    lines().all(is_name)
        && 3 * lines().filter(has_cells).count() <= lines().count()
        && !lines().next().is_none_or(is_header)
        && 2 * words() > lines().count() + usize::from(lines().any(|line| number::parse(line).is_some()))
}

pub(super) fn read(text: &str, has_header: Option<bool>, cx: &Context) -> Result<Vec<String>> {
    let (comments, mut lines): (Vec<Line>, Vec<Line>) = filled_lines(text).partition(is_comment);
    let name = |line: &Line| {
        let text = line.text.trim();
        let quoted = text.starts_with(['"', '\'']).then(|| unquote(text)).flatten();
        quoted.filter(|&(_, length)| length == text.len()).map_or(text.to_owned(), |(name, _)| name.into_owned())
    };
    let is_heading = |line: &Line| heads_names(&name(line)) && !line.text.contains(|c: char| c.is_ascii_digit());
    if lines.first().is_some_and(|first| has_header.unwrap_or_else(|| lines.len() > 1 && is_heading(first))) {
        let header = lines.remove(0);
        cx.note(format!(
            "`{}` on line {} was taken for a header; `header=false` says otherwise",
            name(&header),
            header.number
        ));
    }
    if !comments.is_empty() {
        let numbers: Vec<usize> = comments.iter().map(|line| line.number).collect();
        cx.note(format!("the text after # on {} was taken for a comment", named_lines(&numbers)));
    }
    if lines.is_empty() {
        bail!("the file has no names");
    }
    Ok(lines.iter().map(name).collect())
}
