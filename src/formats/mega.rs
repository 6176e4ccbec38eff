//! MEGA's format, for sequences and for distances.

use super::ReadOptions;
use super::lexer::{Lexer, Settings};
use super::matrix::{Assembly, MatrixLayout, Measure};
use super::rows::Rows;
use super::text::{after_prefix, at_line, excerpt, named_lines, taxa_on_lines};
use super::{Content, number};
use crate::context::Context;
use crate::data::{Alphabet, Coding, Distances};
use crate::error::{Result, bail};

enum Item<'a> {
    Name(&'a str),
    Data(&'a str),
}

/// The content, and a phrase for the format.
pub(super) fn read(text: &str, options: &ReadOptions, cx: &Context) -> Result<(Content, String)> {
    let (settings, items) = scan(text, cx)?;
    let datatype = settings.lowercase("datatype");
    let is_decimal = |(item, _): &(Item, usize)| matches!(item, Item::Data(word) if word.contains('.') && number::parse(word).is_some());
    if datatype.starts_with("dist") || datatype.is_empty() && items.last().is_some_and(is_decimal) {
        let (distances, shape) = distances(&settings, &items, Measure::of(options), cx)?;
        return Ok((distances.into(), format!("MEGA, {}", shape.phrase())));
    }
    let mut rows = Rows::default();
    let mut row = 0;
    for &(ref item, line) in &items {
        match item {
            Item::Name(name) => row = rows.named(name, line),
            Item::Data(symbols) => rows.texts[row].extend_from_slice(symbols.as_bytes()),
        }
    }
    if let Some(taxa) = promised_taxa(&settings)?.filter(|&taxa| taxa != rows.len()) {
        bail!("the file promises {taxa} sequences, but has {}", rows.len());
    }
    rows.require_even(settings.count("nsites")?)?;
    let identical = settings.symbol("identical")?.or(settings.symbol("matchchar")?);
    rows.resolve_symbols(settings.symbol("indel")?, settings.symbol("missing")?, identical, options.dots, cx)?;
    rows.replace(b'~', Coding::GAP);
    let declared = match datatype.as_str() {
        "dna" | "rna" | "nucleotide" => Some(Alphabet::Dna),
        "protein" => Some(Alphabet::Protein),
        _ => None,
    };
    Ok((Content::of_rows(rows.finish(declared, options, cx)?)?, "MEGA".to_owned()))
}

fn promised_taxa(settings: &Settings) -> Result<Option<usize>> {
    Ok(settings.count("ntaxa")?.or(settings.count("nseqs")?))
}

/// The settings of `!Format`, and the names and data with their lines. The first item is a name.
fn scan<'a>(text: &'a str, cx: &Context) -> Result<(Settings, Vec<(Item<'a>, usize)>)> {
    let mut lexer = Lexer::new(text);
    let mut settings = Settings::default();
    let mut items = Vec::new();
    let mut divisions = Vec::new();
    if lexer.has_more()? && after_prefix(lexer.rest(), "#mega").is_some() {
        lexer.run(b"!");
    }
    while lexer.has_more()? {
        cx.check()?;
        let rest = lexer.rest();
        let line = lexer.line;
        let until = |end: &str, what: &str| {
            rest[1..]
                .find(end)
                .map(|length| length + 1)
                .ok_or_else(|| at_line(line, format!("{what} has no closing `{end}`")))
        };
        match rest.as_bytes()[0] {
            b'!' => {
                let length = until(";", "this command")?;
                if after_prefix(rest, "!format").is_some() {
                    settings.0.extend(Lexer { text: &text[..lexer.at + length], ..lexer }.settings()?);
                }
                if ["!domain", "!gene"].iter().any(|command| after_prefix(rest, command).is_some()) {
                    divisions.push(line);
                }
                lexer.advance(length + 1);
            }
            b'#' => {
                // A group may follow the name, as in `Human_{Mammal}`.
                let label = &lexer.run(b"")[1..];
                let grouped = label.split_once('{').map(|(name, _)| name.strip_suffix('_').unwrap_or(name));
                items.push((Item::Name(grouped.unwrap_or(label)), line));
            }
            // The first version has a title and free text before the data, and comments in quotes.
            _ if items.is_empty() => _ = lexer.advance(rest.find('\n').unwrap_or(rest.len())),
            b'"' => _ = lexer.advance(until("\"", "this comment")? + 1),
            _ => items.push((Item::Data(lexer.run(b"!")), line)),
        }
    }
    if items.is_empty() {
        bail!("there is no taxon: no name starts with `#`");
    }
    if divisions.len() > 1 {
        cx.warn(format!("the genes and domains of {} were joined into one alignment", named_lines(&divisions)));
    }
    Ok((settings, items))
}

fn distances(
    settings: &Settings,
    items: &[(Item, usize)],
    measure: Measure,
    cx: &Context,
) -> Result<(Distances, MatrixLayout)> {
    let mut names = Vec::new();
    let mut name_lines = Vec::new();
    let mut cells = Vec::new();
    for &(ref item, line) in items {
        match *item {
            Item::Name(name) => {
                names.push(name.into());
                name_lines.push(line);
            }
            Item::Data(word) => match number::parse_cell(word) {
                Some(cell) => cells.push((cell, line)),
                None => return Err(at_line(line, format!("`{}` is no distance", excerpt(word)))),
            },
        }
    }
    let taxa = taxa_on_lines(names, |taxon| name_lines[taxon])?;
    if let Some(promised) = promised_taxa(settings)?.filter(|&promised| promised != taxa.len()) {
        bail!("the file promises {promised} taxa, but names {}", taxa.len());
    }
    let is_upper = match settings.lowercase("dataformat") {
        said if said.is_empty() => cells.get(1).is_some_and(|second| second.1 == cells[0].1),
        said => said.starts_with("upper"),
    };
    let shape = if is_upper { MatrixLayout::Upper } else { MatrixLayout::Lower };
    if shape.cells(taxa.len()) != cells.len() as u128 {
        let cause =
            format!("{} taxa need {} distances, but there are {}", taxa.len(), shape.cells(taxa.len()), cells.len());
        return Err(at_line(items[items.len() - 1].1, cause));
    }
    let mut assembly = Assembly::new(taxa.len(), shape, measure, cx)?;
    let mut left = &cells[..];
    assembly.add_in_turn(|row, slots| {
        let given = left.split_off(..slots.len()).unwrap_or_default();
        slots.iter_mut().zip(given).for_each(|(slot, &(cell, _))| *slot = cell);
        Ok((taxa.shared_name(row), given.first().map_or(name_lines[row], |&(_, line)| line)))
    })?;
    Ok((assembly.finish()?, shape))
}
