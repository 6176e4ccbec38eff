//! Relaxed PHYLIP alignments and matrices.

use std::io::Write;

use super::rows::{Rows, push_symbols};
use super::text::{filled_lines, first_word};
use super::{Content, number, write_failed};
use crate::data::{Alignment, Alphabet, Distances, Taxa};
use crate::error::{Error, Result, bail};

pub(super) fn read(text: &str, alphabet: Option<Alphabet>) -> Result<Content> {
    let mut lines = filled_lines(text);
    let sizes: Vec<usize> = lines
        .next()
        .into_iter()
        .flat_map(|line| line.text.split_whitespace())
        .map_while(|word| word.parse().ok())
        .collect();
    match sizes[..] {
        [taxa @ (1..), _] => {
            let mut rows = Rows::default();
            for (position, line) in lines.enumerate() {
                let (name, rest) = if position < taxa { first_word(line.text) } else { ("", line.text) };
                let row = if position < taxa { rows.add(name, line.number) } else { position % taxa };
                push_symbols(&mut rows.texts[row], rest);
            }
            Ok(Content::Alignment(rows.finish(alphabet)?.into_alignment()?))
        }
        [_] => {
            let (mut names, mut triangle) = (Vec::new(), Vec::new());
            for (row, line) in lines.enumerate() {
                let (name, rest) = first_word(line.text);
                names.push(name);
                for word in rest.split_ascii_whitespace().take(row) {
                    triangle.push(number::parse(word).ok_or_else(|| Error::invalid(format!("`{word}` is no number")))?);
                }
            }
            Ok(Content::Distances(Distances::new(Taxa::new(names)?, triangle)?))
        }
        _ => bail!("the format is not known"),
    }
}

pub(crate) fn write_alignment(out: &mut dyn Write, alignment: &Alignment) -> Result<()> {
    writeln!(out, "{} {}", alignment.taxa().len(), alignment.sites()).map_err(write_failed)?;
    for (taxon, name) in alignment.taxa().iter().enumerate() {
        writeln!(out, "{name:10} {}", alignment.sequences().row_text(taxon)).map_err(write_failed)?;
    }
    Ok(())
}

pub(crate) fn write_matrix(out: &mut dyn Write, distances: &Distances) -> Result<()> {
    writeln!(out, "{}", distances.len()).map_err(write_failed)?;
    for (i, name) in distances.taxa().iter().enumerate() {
        let mut line = format!("{name:10}");
        for j in 0..distances.len() {
            line.push(' ');
            number::push(&mut line, distances.get(i, j));
        }
        writeln!(out, "{line}").map_err(write_failed)?;
    }
    Ok(())
}
