//! Cells in rows and columns, from delimited text or a workbook. What they hold shows by their
//! arrangement: distances, characters, edges, a table, or else a sheet of samples.

mod cell;
mod characters;
mod columns;
pub(super) mod envelope;
mod frame;
mod graph;
mod header;
mod headings;
mod metadata;
mod omissions;
mod pairs;
mod profiles;
mod row_names;
mod separator;
mod sheet;
mod split;
mod square;
mod table;
pub(super) mod workbook;
pub(super) mod write;

use super::content::Description;
pub(super) use cell::is_datum;
use csv::StringRecord;
use frame::Frame;
use headings::TABLE_CORNER;
pub(super) use headings::heads_names;
pub(super) use separator::Separator;
pub(super) use split::{is_tabular, split};

use super::text::at_line;
use super::{Content, ReadOptions, Wanted};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result, bail};

pub(super) struct Grid {
    /// None is empty.
    rows: Vec<Row>,
    /// Absent for a workbook.
    separator: Option<Separator>,
    declared: Option<Declared>,
}

/// A table whose format says that it has a header and names, and nothing around it.
#[derive(Clone, Copy, Debug)]
struct Declared {
    /// How many columns after the names describe the rows.
    annotation_columns: usize,
}

#[derive(Clone, Debug)]
struct Row {
    line: usize,
    cells: StringRecord,
    /// How many cells at the start are left out.
    skipped: usize,
    /// The position after the last cell that is not empty.
    end: usize,
    follows_blank: bool,
}

impl Row {
    /// A row of trimmed cells, unless all are empty.
    fn new(line: usize, cells: StringRecord) -> Option<Self> {
        let end = (0..cells.len()).rfind(|&column| !cells[column].is_empty())? + 1;
        Some(Self { line, cells, skipped: 0, end, follows_blank: false })
    }

    /// Empty past the end.
    #[inline]
    fn cell(&self, column: usize) -> &str {
        self.cells.get(self.skipped + column).unwrap_or_default()
    }

    /// The cell as a name, without the apostrophe that keeps it from being a formula.
    fn name(&self, column: usize) -> &str {
        write::unguarded(self.cell(column))
    }

    /// The number of cells up to the last that is not empty.
    fn extent(&self) -> usize {
        self.end.saturating_sub(self.skipped)
    }

    /// The number of cells, empty ones included.
    fn len(&self) -> usize {
        self.cells.len().saturating_sub(self.skipped)
    }

    /// The cells from a column up to the last that is not empty.
    fn from(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (column..self.extent()).map(|column| self.cell(column))
    }

    fn filled(&self) -> usize {
        self.from(0).filter(|cell| !cell.is_empty()).count()
    }

    fn has_numbers(&self) -> bool {
        self.from(1).any(cell::is_number)
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        at_line(self.line, cause)
    }
}

impl Grid {
    /// The content, and what the format's phrase should add about it.
    pub(super) fn read(
        self,
        options: &ReadOptions,
        about: &mut Description,
        cx: &Context,
    ) -> Result<(Content, Option<&'static str>)> {
        if self.rows.is_empty() {
            bail!("every cell is empty");
        }
        let mut frame = Frame::of(self, options, cx)?;
        let is_table = frame.declared.is_some() || options.columns.is_some();
        let implied =
            if options.similarity == Some(true) { Some(Wanted::Distances) } else { is_table.then_some(Wanted::Table) };
        let wanted = options.wanted.or(implied);
        if wanted.map_or_else(|| profiles::is_announced(&frame.rows), |wanted| wanted == Wanted::Profiles) {
            frame.take_header(&ReadOptions { header: options.header.or(Some(true)), ..options.clone() })?;
            frame.account(cx)?;
            let (profiles, described) = profiles::read(&frame, options, cx)?;
            about.metadata = described;
            return Ok((profiles.into(), None));
        }
        if wanted.is_none_or(|wanted| wanted == Wanted::Distances)
            && options.header != Some(true)
            && let Some((distances, shape)) = square::without_header(&frame, cx)?
        {
            frame.account(cx)?;
            return Ok((distances.into(), Some(shape.phrase())));
        }
        frame.take_header(options)?;
        frame.account(cx)?;
        interpret(&mut frame, wanted, options, about, cx)
    }
}

fn interpret(
    frame: &mut Frame,
    wanted: Option<Wanted>,
    options: &ReadOptions,
    about: &mut Description,
    cx: &Context,
) -> Result<(Content, Option<&'static str>)> {
    let mut table = |frame: &mut Frame, cx: &Context| {
        let (table, left_out) = table::read(frame, options, cx)?;
        about.metadata = left_out;
        Ok((table.into(), None))
    };
    let metadata = |frame: &mut Frame| Ok((metadata::read(frame, options, cx)?.into(), None));
    let characters = |frame: &Frame| Ok((Content::of_rows(characters::read(frame, options, cx)?)?, None));
    let graph = |frame: &Frame| Ok((graph::read(frame, cx)?.into(), None));
    match wanted {
        Some(Wanted::Table | Wanted::Profiles | Wanted::Tree | Wanted::Trees) => return table(frame, cx),
        Some(Wanted::Metadata) => return metadata(frame),
        Some(Wanted::Names) => {
            bail!("`as=names` is for text; `column(load(path), heading)` gives a column of a workbook")
        }
        Some(Wanted::Alignment | Wanted::Sequences) => return characters(frame),
        Some(Wanted::Graph) => return graph(frame),
        None if frame.announces_edges() => return graph(frame),
        None if options.alphabet.is_some() => return characters(frame),
        None | Some(Wanted::Distances) => {}
    }
    let is_asked = wanted.is_some();
    if (is_asked || frame.corner() != TABLE_CORNER)
        && let Some((distances, shape)) = square::below_header(frame, is_asked, cx)?
    {
        return Ok((distances.into(), Some(shape.phrase())));
    }
    // A sheet may have two columns of names, and name some samples alike in both.
    let is_sheet =
        |frame: &Frame| !is_asked && frame.has_descriptions() && pairs::read(frame, options, &cx.quiet()).is_err();
    if pairs::fits(frame, is_asked) && !is_sheet(frame) {
        return Ok((pairs::read(frame, options, cx)?.into(), Some("one pair a line")));
    }
    if is_asked {
        let size = format!("{} rows and {} columns", frame.rows.len(), frame.width);
        return Err(Error::invalid(format!("its {size} are neither a matrix of distances nor a list of pairs"))
            .with_hint("a matrix names its rows and columns alike; `dist` computes distances from a table"));
    }
    if frame.corner() != TABLE_CORNER && characters::fits(frame, cx) {
        return characters(frame);
    }
    // Ids such as 007 are no numbers to make a table of.
    let is_no_table = |frame: &mut Frame| match table::read(frame, options, &cx.quiet()) {
        Ok((table, left_out)) => {
            left_out.is_some_and(|texts| table.columns().iter().all(|column| texts.position(column).is_some()))
        }
        Err(error) => error.kind() == ErrorKind::Invalid,
    };
    if frame.is_like_metadata() && is_no_table(frame) { metadata(frame) } else { table(frame, cx) }
}
