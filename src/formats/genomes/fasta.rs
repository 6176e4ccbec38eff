//! A large FASTA file, for as long as its rows are plain DNA, equally long and nearly the same.

use std::sync::Arc;

use super::{Source, Streamed, check};
use crate::context::{Context, memory};
use crate::data::{Alignment, Alphabet, Coding, Difference, Differences, DifferencesBuilder, Taxa};
use crate::error::Result;
use crate::formats::ReadOptions;
use crate::formats::fasta::row_names;
use crate::formats::rows::named_rows;

/// The first rows, whose commonest bases are the reference.
pub(super) const SAMPLED_ROWS: usize = 15;

struct Heading {
    text: String,
    /// The line ends of the whole record.
    line_ends: usize,
}

/// The heading of a record, with its cells put in `cells`; none unless it is plain.
fn split(record: &[u8], cells: &mut Vec<u8>) -> Option<Heading> {
    let mut ends = memchr::memchr_iter(b'\n', record).chain([record.len()]);
    let mut start = ends.next()?;
    let text = str::from_utf8(record.get(1..start)?).ok()?.trim();
    let mut line_ends = 0;
    cells.clear();
    for end in ends {
        cells.extend_from_slice(record[start + 1..end].trim_ascii_end());
        line_ends += 1;
        start = end;
    }
    cells.make_ascii_uppercase();
    (!text.contains(['\r', '\0', '\u{feff}'])).then(|| Heading { text: text.to_owned(), line_ends })
}

/// A builder for the first rows, if they are equally long.
fn sample(source: &mut Source) -> Result<Option<DifferencesBuilder>> {
    let mut rows: Vec<Vec<u8>> = Vec::new();
    let mut start = 0;
    for end in source.hold_records(SAMPLED_ROWS)? {
        let mut cells = Vec::new();
        if split(&source.unread()[start..end], &mut cells).is_none() || rows.iter().any(|row| row.len() != cells.len())
        {
            return Ok(None);
        }
        rows.push(cells);
        start = end;
    }
    let is_fit = rows.len() > 1 && (1..=Differences::MOST_SITES).contains(&rows[0].len());
    Ok(is_fit.then(|| DifferencesBuilder::for_rows_like(&rows)))
}

pub(super) fn read(mut source: Source, options: &ReadOptions, cx: &Context) -> Result<Streamed> {
    let Some(builder) = sample(&mut source)? else { return Ok(Streamed::Declined(source.into_unread())) };
    let dna = Coding::dna();
    let mut headings = Vec::new();
    let mut rows: Vec<Arc<[Difference]>> = Vec::new();
    let mut cells = Vec::new();
    let mut count = 0;
    loop {
        let record = source.record()?;
        let length = record.len();
        let Some(heading) = split(record, &mut cells).filter(|_| cells.len() == builder.sites()) else { break };
        let row = builder.encode(&cells);
        count += row.len();
        let is_close =
            count * DifferencesBuilder::CELLS_FOR_A_DIFFERENCE <= (rows.len() + SAMPLED_ROWS) * builder.sites();
        if !is_close || row.iter().any(|difference| dna.set(difference.cell) == 0) {
            break;
        }
        headings.push(heading);
        rows.push(row);
        source.pass(length);
        check(cx)?;
    }
    let differences = builder.with_rows(rows);
    if source.unread().is_empty() {
        let unnamed = Alignment::from_differences(Taxa::numbered("", headings.len()), differences.centred());
        if Coding::guess_alphabet(&unnamed.cell_counts()) == Alphabet::Dna {
            let names = row_names(&headings.iter().map(|heading| &*heading.text).collect::<Vec<_>>());
            let lines =
                headings.iter().scan(1, |line, heading| Some(std::mem::replace(line, *line + heading.line_ends)));
            let taxa =
                named_rows(names.into_iter().map(Into::into).collect(), &lines.collect::<Vec<_>>(), options, cx)?;
            return Ok(Streamed::Read(unnamed.with_taxa(taxa).into(), "FASTA"));
        }
    }
    // A pipe cannot be read twice, so the rows so far are spelt out again, each on its own line of the file.
    memory::require(2 * headings.len() as u128 * differences.sites() as u128, "reading these rows")?;
    let mut text = Vec::new();
    for (taxon, heading) in headings.iter().enumerate() {
        text.extend(format!(">{}\n", heading.text).bytes());
        text.extend(differences.cells(taxon, 0..differences.sites()));
        text.resize(text.len() + heading.line_ends - 1, b'\n');
    }
    text.extend(source.into_unread());
    Ok(Streamed::Declined(text))
}
