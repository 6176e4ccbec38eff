//! From delimited text to rows of cells.

use csv::StringRecord;
use rayon::prelude::*;

use super::cell::is_datum;
use super::headings::{EDGE_HEADINGS, TAXON_HEADINGS};
use super::{Grid, Row, Separator, TABLE_CORNER};
use crate::context::{Context, memory};
use crate::error::Result;
use crate::formats::Format;
use crate::formats::text::{at_line, filled_lines, lines, unquote};

/// Text is split in parallel, in pieces of about this size.
const PIECE: usize = 1 << 20;

impl Separator {
    /// The separator of a text that starts as those do that physh writes, whatever its names hold.
    pub(in crate::formats) fn of_own(text: &str) -> Option<Self> {
        [(Self::Comma, ','), (Self::Tab, '\t')].into_iter().find_map(|(separator, mark)| {
            let (header, rest) = text.split_once('\n')?;
            let (corner, headings) = header.split_once(mark)?;
            let first_name = rest.lines().next().and_then(|line| line.split_once(&format!("{mark}0")));
            let is_matrix = || first_name.is_some_and(|(name, _)| !name.is_empty() && headings.starts_with(name));
            let is_edges = corner == EDGE_HEADINGS[0] && headings == "to";
            let is_headed = corner == TABLE_CORNER || corner == TAXON_HEADINGS[0] || is_edges;
            let is_parted = rest.is_empty() || rest.contains(mark);
            (is_headed && is_parted || corner.is_empty() && is_matrix()).then_some(separator)
        })
    }

    /// The separator that leaves most numbers or states in the first lines, or else most cells.
    pub(in crate::formats) fn of(text: &str, format: Option<Format>) -> Self {
        let candidates = match format {
            Some(Format::Csv) => &[Self::Semicolon, Self::Comma][..],
            Some(Format::Tsv) => &[Self::Tab],
            Some(Format::Spaces) => &[Self::Spaces],
            _ => &Self::ALL,
        };
        if let Some(own) = Self::of_own(text).filter(|own| candidates.contains(own)) {
            return own;
        }
        let fits: Vec<Fit> = candidates.iter().map(|&separator| Fit::of(text, separator)).collect();
        let best = fits.iter().map(|fit| fit.data).fold(0.0, f64::max);
        // Spaces also part the words of a name, so another separator wins if it is nearly as good.
        let by_data = fits.iter().position(|fit| best >= 0.2 && fit.data >= 0.75 * best);
        let by_cells = || fits.iter().position(|fit| fit.parted > 0.5).or(fits.iter().position(|fit| fit.parted > 0.0));
        let chosen = by_data.or_else(by_cells).unwrap_or(candidates.len() - 1);
        // In a sheet of text, the only numbers may be those within cells, as in `Ward 3`.
        let is_more_even = |fit: &Fit| fit.even >= 0.8 && fit.even > fits[chosen].even;
        candidates[fits[..chosen].iter().position(is_more_even).unwrap_or(chosen)]
    }
}

/// How well a separator suits the first lines, as shares of them.
struct Fit {
    /// The mean share of data among the cells after the first.
    data: f64,
    /// The lines with more than one cell.
    parted: f64,
    /// The lines with as many cells as the last, if that has several.
    even: f64,
    lines: usize,
}

impl Fit {
    fn of(text: &str, separator: Separator) -> Self {
        const LINES: usize = 100;
        const LINE_BYTES: usize = 2000;
        let mut sample = String::new();
        for line in filled_lines(text).filter(|line| !line.text.starts_with('#')).take(LINES) {
            let start = (0..=LINE_BYTES).rev().find_map(|end| line.text.get(..end)).unwrap_or_default();
            // A cut must not leave a quote open.
            let is_open = start.len() < line.text.len() && start.matches('"').count() % 2 == 1;
            sample.extend([start, if is_open { "\"\n" } else { "\n" }]);
        }
        let (mut rows, _) = split_piece(&sample, 1, separator);
        // After a wrong separator, the quote that closes a cell opens one, and that swallows all other lines.
        if rows.len() == 1 && sample.lines().count() > 2 {
            rows.clear();
        }
        let share_of_data = |row: &Row| {
            let cells = row.from(1).filter(|cell| !cell.is_empty());
            cells.clone().filter(|cell| is_datum(cell)).count() as f64 / cells.count().max(1) as f64
        };
        let mean = |measure: &dyn Fn(&Row) -> f64| rows.iter().map(measure).sum::<f64>() / rows.len().max(1) as f64;
        let width = rows.last().map(Row::len).filter(|&width| width > 1);
        let even = mean(&|row| f64::from(Some(row.len()) == width));
        Self { even, data: mean(&share_of_data), parted: mean(&|row| f64::from(row.len() > 1)), lines: rows.len() }
    }
}

/// Whether the text is more like rows of data than like anything else.
pub(in crate::formats) fn is_tabular(text: &str) -> bool {
    Separator::ALL.into_iter().any(|separator| {
        let fit = Fit::of(text, separator);
        let is_rarely_code = matches!(separator, Separator::Tab | Separator::Comma);
        fit.lines >= 2 && (fit.data > 0.5 || is_rarely_code && fit.parted == 1.0 && !text.contains('('))
    })
}

pub(in crate::formats) fn split(text: &str, separator: Separator, cx: &Context) -> Result<Grid> {
    split_from(text, 1, separator, cx)
}

/// For a part of a file, which starts on the given line.
pub(super) fn split_from(text: &str, first_line: usize, separator: Separator, cx: &Context) -> Result<Grid> {
    const ROW_BYTES: usize = 256;
    let count = |byte| memchr::memchr_iter(byte, text.as_bytes()).count();
    let cells = if separator == Separator::Spaces { text.len() / 8 } else { count(separator.byte()) };
    memory::require((text.len() + 16 * cells + ROW_BYTES * count(b'\n')) as u128, "splitting the text into cells")?;
    let progress = cx.progress("splitting", text.len() as u64);
    let split_one = |(piece, line): (&str, usize)| {
        progress.advance(piece.len() as u64)?;
        match split_piece(piece, line, separator) {
            (rows, None) => Ok(rows),
            (_, Some(line)) => Err(at_line(line, "a quote is never closed")),
        }
    };
    let pieces: Vec<Result<Vec<Row>>> = pieces(text, first_line).into_par_iter().map(split_one).collect();
    let mut rows = Vec::new();
    for piece in pieces {
        rows.append(&mut piece?);
    }
    Ok(Grid { rows, separator: Some(separator), declared: None })
}

/// Whole lines that end outside quotes, with the number of the first.
fn pieces(mut text: &str, mut line: usize) -> Vec<(&str, usize)> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let count = |byte, part: &[u8]| memchr::memchr_iter(byte, part).count();
        let (mut end, mut quotes) = (0, 0);
        while end < text.len() && (end == 0 || quotes % 2 == 1) {
            let least = text.len().min(end.max(PIECE));
            let next = memchr::memchr(b'\n', &text.as_bytes()[least..]).map_or(text.len(), |length| least + length + 1);
            (end, quotes) = (next, quotes + count(b'"', &text.as_bytes()[end..next]));
        }
        pieces.push((&text[..end], line));
        (line, text) = (line + count(b'\n', &text.as_bytes()[..end]), &text[end..]);
    }
    pieces
}

/// The rows that are not empty, and the line of a quote that is never closed.
fn split_piece(text: &str, first_line: usize, separator: Separator) -> (Vec<Row>, Option<usize>) {
    if separator == Separator::Spaces {
        return (
            lines(text).filter_map(|line| Row::new(first_line + line.number - 1, words(line.text))).collect(),
            None,
        );
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator.byte())
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    let mut raw = StringRecord::new();
    let mut line = first_line;
    let mut start = 0;
    // Reading valid text from memory, with rows of any length, cannot fail.
    while reader.read_record(&mut raw).unwrap_or(false) {
        let end = reader.position().byte() as usize;
        let passed = &text[start..end];
        let source = text[start..end].trim_start_matches('\n');
        line += passed.len() - source.len();
        if end == text.len() && source.trim_end().contains('\n') && source.matches('"').count() % 2 == 1 {
            return (rows, Some(line));
        }
        let mut cells = StringRecord::with_capacity(raw.as_slice().len(), raw.len());
        raw.iter().for_each(|cell| cells.push_field(tidy(cell)));
        rows.extend(Row::new(line, cells));
        (line, start) = (line + memchr::memchr_iter(b'\n', source.as_bytes()).count(), end);
    }
    (rows, None)
}

/// Without the space around it, and without quotes that such space kept from counting.
#[inline]
fn tidy(cell: &str) -> &str {
    let trimmed = cell.trim();
    let inside = || trimmed.strip_prefix('"')?.strip_suffix('"').filter(|inside| !inside.contains('"'));
    if trimmed.len() < cell.len() { inside().unwrap_or(trimmed) } else { cell }
}

fn words(line: &str) -> StringRecord {
    let mut cells = StringRecord::new();
    let mut rest = line.trim();
    while !rest.is_empty() {
        let quoted = rest.starts_with(['"', '\'']).then(|| unquote(rest)).flatten();
        let quoted = quoted.filter(|&(_, length)| rest[length..].chars().next().is_none_or(char::is_whitespace));
        let (word, length) = quoted.unwrap_or_else(|| {
            let length = rest.find(char::is_whitespace).unwrap_or(rest.len());
            (rest[..length].into(), length)
        });
        cells.push_field(&word);
        rest = rest[length..].trim_start();
    }
    cells
}
