//! GCG's MSF: free text, a line with the length, a line for each name, `//`, and then blocks.

use indexmap::IndexMap;

use super::ReadOptions;
use super::blocks::Blocks;
use super::text::{at_line, excerpt, first_word, is_count, lines};
use crate::context::Context;
use crate::data::{Alphabet, Coding, Sequences};
use crate::error::{Result, bail};

/// Whether this is the line that gives the length and the type.
pub(super) fn is_heading(line: &str) -> bool {
    field(line, "MSF:").is_some_and(is_count) && (line.trim_end().ends_with("..") || line.contains("Check:"))
}

/// The word after a key such as `Len:`.
fn field<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    Some(first_word(line.split_once(key)?.1).0)
}

pub(super) fn read(text: &str, options: &ReadOptions, cx: &Context) -> Result<Sequences> {
    let mut lines = lines(text);
    let Some(heading) = lines.find(|line| is_heading(line.text)) else {
        bail!("there is no line with `MSF:` and the length")
    };
    let declared = match field(heading.text, "Type:") {
        Some("P") => Some(Alphabet::Protein),
        _ => None,
    };
    // Each name's line and length.
    let mut promised = IndexMap::<&str, (usize, Option<usize>)>::new();
    let mut weights = Vec::new();
    for line in lines.by_ref().take_while(|line| first_word(line.text).0 != "//") {
        let Some(name) = field(line.text, "Name:") else { continue };
        let length = field(line.text, "Len:").and_then(|length| length.parse().ok());
        if promised.insert(name, (line.number, length)).is_some() {
            return Err(line.error(format!("the name `{name}` is used twice")));
        }
        weights.extend(field(line.text, "Weight:"));
    }
    let mut blocks = Blocks::default();
    for line in lines {
        cx.check()?;
        match first_word(line.text) {
            (name, rest) if promised.contains_key(name) && !rest.split_whitespace().all(is_count) => {
                blocks.add(line, name, rest)?;
            }
            // Position numbers stand above a block, and a row that has ended is a bare name.
            _ if line.text.split_whitespace().all(is_count) => blocks.end_block(),
            (name, "") if promised.contains_key(name) => {}
            (name, _) => return Err(line.error(format!("`{}` is not among the names above `//`", excerpt(name)))),
        }
    }
    if let Some((name, &(line, _))) = promised.iter().find(|(name, _)| blocks.rows.position(name).is_none()) {
        return Err(at_line(line, format!("`{name}` has no row below `//`")));
    }
    let widest = blocks.rows.texts.iter().map(Vec::len).max().unwrap_or(0);
    for (name, row) in blocks.rows.names.iter().zip(&mut blocks.rows.texts) {
        match promised[&**name] {
            // GCG leaves out the gaps that end a row.
            (_, Some(length)) if length == row.len() => row.resize(widest, Coding::GAP),
            (line, Some(length)) if length > row.len() => {
                return Err(at_line(line, format!("`{name}` has {} sites, but the file promises {length}", row.len())));
            }
            _ => {}
        }
    }
    if weights.iter().any(|weight| *weight != weights[0]) {
        cx.note("the weights of the rows were not applied");
    }
    // Converters write `Type: P` for DNA too, so the letters decide where they can.
    let is_dna = blocks.rows.texts.iter().flatten().all(|byte| b"ACGTUNX.~-".contains(&byte.to_ascii_uppercase()));
    blocks.finish(declared.filter(|_| !is_dna), options, cx)
}
