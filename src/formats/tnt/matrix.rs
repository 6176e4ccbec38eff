//! `xread`: the matrix, whole or in blocks that each start like `&[dna]`.

use super::commands::{skip_space, word};
use crate::context::{Context, memory};
use crate::data::{Alignment, Alphabet, Coding};
use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::formats::lexer::Lexer;
use crate::formats::rows::Rows;
use crate::formats::symbols::count_sites;
use crate::formats::text::at_line;
use crate::words::counted;

/// The alphabet that the words of `nstates`, or those in a block's brackets, name.
pub(super) fn alphabet_in(words: &str) -> Result<Option<Alphabet>> {
    let words = words.to_lowercase();
    let has = |start: &str| words.split_whitespace().any(|word| word.starts_with(start));
    if has("cont") || has("land") {
        return Err(Error::invalid("physh does not read TNT's continuous characters and landmarks")
            .with_hint("export the discrete characters alone, or the measurements as a table"));
    }
    let named = [("dna", Alphabet::Dna), ("prot", Alphabet::Protein), ("num", Alphabet::Standard)];
    Ok(named.into_iter().find(|(start, _)| has(start)).map(|(_, alphabet)| alphabet))
}

/// Appends up to `most` cells, or without it those up to the end of the line. A set `[01]` becomes `{01}`.
fn read_cells(body: &mut Lexer, row: &mut Vec<u8>, most: Option<usize>) {
    let mut count = 0;
    let mut is_in_set = false;
    let mut length = 0;
    for letter in body.rest().chars() {
        if Some(count) == most || most.is_none() && letter == '\n' && count > 0 && !is_in_set {
            break;
        }
        length += letter.len_utf8();
        is_in_set = letter == '[' || is_in_set && letter != ']';
        match letter {
            '[' => row.push(b'{'),
            ']' => row.push(b'}'),
            _ if letter.is_whitespace() => continue,
            _ => row.extend(letter.encode_utf8(&mut [0; 4]).bytes()),
        }
        count += usize::from(!is_in_set);
    }
    body.advance(length);
}

/// Reads the rows of one block, up to the next `&`. A taxon that it lacks has missing cells there.
fn read_block(body: &mut Lexer, rows: &mut Rows, earlier: usize) -> Result<usize> {
    let mut block = Rows::default();
    skip_space(body);
    while !body.rest().starts_with('&')
        && let Some(name) = word(body, "")
    {
        let row = block.named(name, body.line);
        read_cells(body, &mut block.texts[row], None);
        skip_space(body);
    }
    block.require_even(None)?;
    let width = block.texts.first().map_or(0, |text| count_sites(text));
    for (name, &line) in block.names.iter().zip(&block.lines) {
        rows.named(name, line);
    }
    memory::require(rows.len() as u128 * (earlier + width) as u128, "this matrix")?;
    for (name, text) in rows.names.iter().zip(&mut rows.texts) {
        if text.is_empty() {
            text.resize(earlier, Coding::MISSING);
        }
        match block.position(name) {
            Some(row) => text.extend(&block.texts[row]),
            None => text.resize(text.len() + width, Coding::MISSING),
        }
    }
    Ok(width)
}

pub(super) fn read(mut body: Lexer, usual: Option<Alphabet>, options: &ReadOptions, cx: &Context) -> Result<Alignment> {
    let mut count = || word(&mut body, "&").and_then(|word| word.parse::<usize>().ok());
    let (Some(sites), Some(taxa)) = (count(), count()) else {
        return Err(body.error("`xread` starts with the number of characters, and then that of taxa"));
    };
    let line = body.line;
    let mut rows = Rows::default();
    let mut alphabets = Vec::new();
    skip_space(&mut body);
    while body.rest().starts_with('&') {
        body.advance(1);
        skip_space(&mut body);
        let length = body.rest().find(']').filter(|_| body.rest().starts_with('[')).map_or(0, |end| end + 1);
        let own = alphabet_in(body.advance(length).trim_matches(['[', ']']));
        let own = own.map_err(|error| error.at(format_args!("line {}", body.line)))?.or(usual);
        let width = read_block(&mut body, &mut rows, alphabets.len())?;
        alphabets.resize(alphabets.len() + width, own);
    }
    while let Some(name) = word(&mut body, "") {
        cx.check()?;
        let row = rows.add(name, body.line);
        read_cells(&mut body, &mut rows.texts[row], Some(sites));
        if body.rest().starts_with(|next: char| !next.is_whitespace()) {
            return Err(at_line(rows.lines[row], format!("the row of `{name}` does not end after {sites} characters")));
        }
    }
    rows.require_even(Some(sites))?;
    if rows.len() != taxa {
        return Err(at_line(
            line,
            format!("`xread` promises {}, but has {}", counted(taxa, "taxon", "taxa"), rows.len()),
        ));
    }
    let first = alphabets.first().copied().unwrap_or(usual);
    if alphabets.iter().any(|&alphabet| alphabet != first) {
        let options = ReadOptions { alphabet: None, ..options.clone() };
        let untyped = rows.finish(Some(Alphabet::Mixed), &options, cx)?.into_alignment()?;
        return untyped.with_alphabets(alphabets.into_iter().map(|own| own.unwrap_or(Alphabet::Standard)).collect());
    }
    let is_binary = rows.texts.iter().flatten().all(|&cell| b"01".contains(&cell) || !Coding::can_be_state(cell));
    let alphabet = first.map(|first| if first == Alphabet::Standard && is_binary { Alphabet::Binary } else { first });
    rows.finish(alphabet, options, cx)?.into_alignment()
}
