//! Characters with one cell a site, or with each sequence in one cell.

use indexmap::IndexSet;

use super::Row;
use super::cell::{is_number, is_state, plain_state};
use super::frame::Frame;
use super::headings::TAXON_HEADINGS;
use crate::context::{Context, memory};
use crate::data::{Coding, Sequences};
use crate::error::{Result, bail};
use crate::formats::ReadOptions;
use crate::formats::number;
use crate::formats::rows::Rows;
use crate::formats::symbols::push_symbols;

/// The symbols that states given as words get, in the order of first use in their column.
const SYMBOLS: &[u8; Coding::MOST_STATES] = b"0123456789ABCDEFGHIJKLMNOPQRSTUV";

pub(super) fn names_taxa(frame: &Frame) -> bool {
    TAXON_HEADINGS.contains(&frame.corner().as_str())
}

fn all_cells(frame: &Frame) -> impl Iterator<Item = &str> + Clone {
    frame.rows.iter().flat_map(|row| row.from(1))
}

fn is_symbol(cell: &str) -> bool {
    let is_set = cell
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'))
        .is_some_and(|inside| inside.bytes().all(Coding::can_be_state));
    is_state(cell)
        || is_set
        || number::is_missing(cell)
        || matches!(cell.as_bytes(), &[symbol] if Coding::can_be_state(symbol))
}

fn holds_whole_rows(frame: &Frame) -> bool {
    let is_long = |row: &Row| {
        row.cell(1).len() >= 20 && !row.cell(1).contains([' ', '_', '/', '|', ':']) && !is_number(row.cell(1))
    };
    frame.width == 2
        && (["sequence", "seq"].contains(&frame.heading(1).to_lowercase().as_str()) || frame.rows.iter().all(is_long))
}

/// Whether the cells are states. Digits above 1 could as well be counts, and need a further sign.
pub(super) fn fits(frame: &Frame, cx: &Context) -> bool {
    if holds_whole_rows(frame) {
        return true;
    }
    let is_headed_so = names_taxa(frame);
    let has_names =
        is_headed_so || frame.corner().is_empty() && frame.header.is_some() || !is_number(frame.rows[0].cell(0));
    let is_written_so = |cell| is_symbol(cell) || is_headed_so && is_symbol(plain_state(cell));
    if !has_names || !all_cells(frame).all(is_written_so) || !is_headed_so && all_cells(frame).all(number::is_missing) {
        return false;
    }
    let is_no_count = |cell: &str| cell == "?" || !is_number(cell) && !number::is_missing(cell);
    let is_expression = frame.corner().starts_with("gene");
    let is_binary =
        !is_expression && all_cells(frame).all(|cell| cell == "0" || cell == "1" || number::is_missing(cell));
    if is_headed_so || all_cells(frame).any(is_no_count) {
        return true;
    }
    cx.note(match is_binary {
        true => "the zeros and ones were read as characters; `as=table` reads them as numbers",
        false => "the digits were read as numbers; `as=alignment` reads them as characters",
    });
    is_binary
}

pub(super) fn read(frame: &Frame, options: &ReadOptions, cx: &Context) -> Result<Sequences> {
    frame.require_width(cx)?;
    if frame.width < 2 {
        bail!("there is no column of characters after the names");
    }
    memory::require(frame.rows.len() as u128 * frame.width as u128, "the characters")?;
    let mut rows = Rows::default();
    frame.rows.iter().for_each(|row| _ = rows.add(row.name(0), row.line));
    if holds_whole_rows(frame) {
        rows.texts.iter_mut().zip(&frame.rows).for_each(|(text, row)| push_symbols(text, row.name(1)));
        rows.resolve_dots(options.dots, cx)?;
    } else if all_cells(frame).map(plain_state).all(is_symbol) {
        let is_signs = all_cells(frame).any(|cell| cell == "+")
            && all_cells(frame).all(|cell| cell == "+" || number::is_missing(cell));
        for (text, row) in rows.texts.iter_mut().zip(&frame.rows) {
            cx.check()?;
            (1..frame.width).for_each(|column| push_cell(text, plain_state(row.cell(column)), is_signs));
        }
        if is_signs {
            cx.note("+ and - were read as the states 1 and 0");
        }
        rows.resolve_dots(options.dots, cx)?;
    } else {
        code_words(frame, &mut rows, cx)?;
    }
    frame.mention_doubts(cx);
    rows.finish(None, options, cx)
}

fn push_cell(text: &mut Vec<u8>, cell: &str, is_signs: bool) {
    match cell.as_bytes() {
        b"+" | b"-" if is_signs => text.push(if cell == "+" { b'1' } else { b'0' }),
        &[symbol] => text.push(symbol),
        _ if number::is_missing(cell) => text.push(Coding::MISSING),
        set @ [b'{', ..] => text.extend(set),
        set => {
            text.push(b'{');
            text.extend(set.iter().filter(|byte| byte.is_ascii_alphanumeric()));
            text.push(b'}');
        }
    }
}

fn code_words(frame: &Frame, rows: &mut Rows, cx: &Context) -> Result<()> {
    for column in 1..frame.width {
        cx.check()?;
        let mut states: IndexSet<String> = IndexSet::new();
        for (text, row) in rows.texts.iter_mut().zip(&frame.rows) {
            // "None" is a state like any other: no wings, no tail.
            let word = row.cell(column).to_lowercase();
            if number::is_missing(&word) && word != "none" {
                text.push(Coding::MISSING);
                continue;
            }
            let too_many =
                || row.error(format!("the column `{}` has more than {} states", frame.heading(column), SYMBOLS.len()));
            text.push(*SYMBOLS.get(states.insert_full(word).0).ok_or_else(too_many)?);
        }
    }
    cx.note("the states of each column were numbered from 0, in the order in which they appear");
    Ok(())
}
