//! The DISTANCES block.

use indexmap::IndexMap;

use super::Block;
use crate::context::Context;
use crate::data::Name;
use crate::error::Result;
use crate::formats::lexer::Lexer;
use crate::formats::matrix::{Assembly, MatrixLayout, Measure};
use crate::formats::text::{at_line, excerpt};
use crate::formats::{Content, number};
use crate::words::counted;

pub(super) fn read(block: &Block, measure: Measure, cx: &Context) -> Result<(Content, String)> {
    let format = block.settings("format")?;
    let mut body = block.matrix()?;
    let shapes = match format.lowercase("triangle").as_str() {
        "both" => [MatrixLayout::Square; 2],
        "upper" => [MatrixLayout::UpperWithDiagonal, MatrixLayout::Upper],
        _ => [MatrixLayout::LowerWithDiagonal, MatrixLayout::Lower],
    };
    let has_diagonal = format.switch("diagonal").unwrap_or(true);
    let cells = Cells { missing: format.text("missing").unwrap_or("?") };
    let has_labels = format.switch("labels").unwrap_or(true);
    let promised = block.settings("dimensions")?.count("ntax")?.unwrap_or(block.labels.names.len());
    let name_of = |word: &str| block.labels.find(word).cloned().unwrap_or_else(|| word.into());
    let mut rows: Vec<NumberRow> = Vec::new();
    if has_labels && (promised == 0 || format.switch("interleave") == Some(true)) {
        rows = cells.by_line(body, name_of)?;
    } else {
        // Writers often forget `nodiagonal`, so the count of words decides where it can.
        let words = body.words(b"").try_fold(0u128, |count, word| word.map(|_| count + 1))?;
        let labels = if has_labels { promised as u128 } else { 0 };
        let fitting = shapes.into_iter().find(|shape| shape.cells(promised) + labels == words);
        let shape = fitting.unwrap_or(shapes[usize::from(!has_diagonal)]);
        for row in 0..promised {
            cx.check()?;
            let name = if has_labels {
                body.word(b"")?.map(|word| name_of(&word))
            } else {
                block.labels.names.get(row).cloned()
            };
            let name =
                name.ok_or_else(|| body.error(format!("the block promises {promised} taxa, but names {row}")))?;
            let wanted = shape.columns(row, promised).len()
                - usize::from(shape == MatrixLayout::Square && !has_diagonal && fitting.is_none());
            let mut found = NumberRow { name, line: body.line, cells: Vec::new() };
            while found.cells.len() < wanted && body.has_more()? {
                found.cells.push(cells.next(&mut body, &found.name)?);
            }
            rows.push(found);
        }
        if let Some(word) = body.word(b"")? {
            return Err(body.error(format!("`{}` follows the last of the {promised} rows", excerpt(&word))));
        }
    }
    let taxa = rows.len();
    if taxa == 0 || promised != 0 && promised != taxa {
        return Err(at_line(
            block.line,
            format!("the block promises {promised} taxa, but has {}", counted(taxa, "row", "rows")),
        ));
    }
    if shapes[0] == MatrixLayout::Square && !has_diagonal {
        let short = rows.iter_mut().enumerate().filter(|(_, row)| row.cells.len() + 1 == taxa);
        short.for_each(|(position, row)| row.cells.insert(position, 0.0));
    }
    let shape = shapes[usize::from(rows[0].cells.len() != shapes[0].columns(0, taxa).len())];
    for (position, row) in rows.iter().enumerate() {
        let found = row.cells.len();
        let wanted = shape.columns(position, taxa).len();
        if found != wanted {
            let found = counted(found, "distance", "distances");
            return Err(at_line(row.line, format!("the row of `{}` has {found}, not {wanted}", row.name)));
        }
    }
    let mut assembly = Assembly::new(taxa, shape, measure, cx)?;
    assembly.add_in_turn(|row, slots| {
        slots.copy_from_slice(&std::mem::take(&mut rows[row].cells));
        Ok((rows[row].name.clone(), rows[row].line))
    })?;
    Ok((assembly.finish()?.into(), format!("NEXUS, {}", shape.phrase())))
}

/// A row of numbers, with NaN for a missing one.
pub(super) struct NumberRow {
    pub(super) name: Name,
    pub(super) line: usize,
    pub(super) cells: Vec<f64>,
}

/// Reads the numbers of a matrix.
pub(super) struct Cells<'a> {
    pub(super) missing: &'a str,
}

impl Cells<'_> {
    pub(super) fn next(&self, body: &mut Lexer, name: &str) -> Result<f64> {
        let word = body.run(b"");
        let cell = if word == self.missing { Some(f64::NAN) } else { number::parse_cell(word) };
        cell.ok_or_else(|| {
            let error = body.error(format!("`{}` in the row of `{name}` is no number", excerpt(word)));
            error.with_hint("if it is the next name, this row is too short")
        })
    }

    /// Each line holds a name and more of its row.
    pub(super) fn by_line(&self, mut body: Lexer, name_of: impl Fn(&str) -> Name) -> Result<Vec<NumberRow>> {
        let mut rows: IndexMap<Name, NumberRow> = IndexMap::new();
        while let Some(word) = body.word(b"")? {
            let name = name_of(&word);
            let row = rows.entry(name.clone()).or_insert(NumberRow { name, line: body.line, cells: Vec::new() });
            while body.has_more_in_line()? {
                row.cells.push(self.next(&mut body, &row.name)?);
            }
        }
        Ok(rows.into_values().collect())
    }
}
