//! A matrix of continuous characters.

use super::distances::{Cells, NumberRow};
use super::document::Block;
use crate::data::Table;
use crate::error::Result;
use crate::formats::lexer::Lexer;
use crate::formats::text::{at_line, taxa_on_lines};
use crate::words::counted;

pub(super) fn read(block: &Block) -> Result<Table> {
    let format = block.settings("format")?;
    let dimensions = block.settings("dimensions")?;
    let mut body = block.matrix()?;
    if format.switch("transpose") == Some(true) || format.switch("labels") == Some(false) {
        return Err(at_line(block.line, "continuous characters are read only with one named row for each taxon"));
    }
    let cells = Cells { missing: format.text("missing").unwrap_or("?") };
    let name_of = |word: &str| block.labels.find(word).cloned().unwrap_or_else(|| word.into());
    let promised = dimensions.count("nchar")?;
    let mut rows = Vec::new();
    match promised.filter(|_| format.switch("interleave") != Some(true)) {
        None => rows = cells.by_line(body, name_of)?,
        Some(width) => {
            while let Some(word) = body.word(b"")? {
                let mut row = NumberRow { name: name_of(&word), line: body.line, cells: Vec::new() };
                while row.cells.len() < width && body.has_more()? {
                    row.cells.push(cells.next(&mut body, &row.name)?);
                }
                rows.push(row);
            }
        }
    }
    let width = promised.or(rows.first().map(|row| row.cells.len())).unwrap_or(0);
    if let Some(row) = rows.iter().find(|row| row.cells.len() != width) {
        let found = counted(row.cells.len(), "number", "numbers");
        return Err(at_line(row.line, format!("the row of `{}` has {found}, not {width}", row.name)));
    }
    if rows.is_empty() || dimensions.count("ntax")?.is_some_and(|taxa| taxa != rows.len()) {
        return Err(at_line(
            block.line,
            format!("the matrix has {}, not as many as promised", counted(rows.len(), "row", "rows")),
        ));
    }
    let taxa = taxa_on_lines(rows.iter().map(|row| row.name.clone()).collect(), |row| rows[row].line)?;
    let labels =
        |body: Lexer| body.words(b"").map(|word| word.map(|(label, _)| label.into_owned())).collect::<Result<Vec<_>>>();
    let columns = block.command("charlabels").map(labels).transpose()?.filter(|labels| labels.len() == width);
    let columns = columns.unwrap_or_else(|| (1..=width).map(|column| column.to_string()).collect());
    Table::new(
        taxa,
        columns,
        rows.iter().flat_map(|row| &row.cells).map(|&cell| Some(cell).filter(|cell| !cell.is_nan())),
    )
}
