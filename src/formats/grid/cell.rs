//! What one cell holds. Numbers come as spreadsheets show them: 1234.5, 1234,5, 1,234.5 or 1 234,5.

use rayon::prelude::*;

use super::{Row, Separator};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::formats::text::excerpt;
use crate::formats::{DecimalMark, number};

impl DecimalMark {
    /// This mark, and the one that then groups the thousands.
    fn symbols(self) -> [char; 2] {
        if self == Self::Point { ['.', ','] } else { [',', '.'] }
    }

    fn parse(self, cell: &str) -> Option<f64> {
        let [decimal, grouping] = self.symbols();
        let unsigned = cell.strip_prefix(['-', '+', '\u{2212}']).unwrap_or(cell);
        if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
            return None;
        }
        let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
        let groups = whole.split([grouping, ' ', '\'', '\u{2019}', '\u{a0}', '\u{202f}']);
        let is_group = |(nth, group): (usize, &str)| {
            let fits =
                if nth == 0 { (1..=3).contains(&group.len()) && !group.starts_with('0') } else { group.len() == 3 };
            fits && group.bytes().all(|byte| byte.is_ascii_digit())
        };
        if groups.clone().nth(1).is_some() && !groups.clone().enumerate().all(is_group) {
            return None;
        }
        let mut plain: String = groups.collect();
        if whole.len() < unsigned.len() {
            plain.extend([".", fraction]);
        }
        let is_negative = unsigned.len() < cell.len() && !cell.starts_with('+');
        number::parse(plain).map(|number| if is_negative { 0.0 - number } else { number })
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    number::parse(cell).or_else(|| DecimalMark::Comma.parse(cell)).or_else(|| DecimalMark::Point.parse(cell)).is_some()
}

/// Whether the cell is one letter or digit, or a set of them such as `{01}` or `0/1`.
pub(super) fn is_state(cell: &str) -> bool {
    match cell.as_bytes() {
        [symbol] => symbol.is_ascii_alphanumeric(),
        [b'{', inside @ .., b'}'] | [b'(', inside @ .., b')'] => {
            (2..=64).contains(&inside.len())
                && inside.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b' ' || byte == b',')
        }
        [_, b'/' | b'&', ..] => {
            !number::is_missing(cell) && cell.split(['/', '&']).all(|part| part.len() == 1 && is_state(part))
        }
        _ => false,
    }
}

/// A digit without the `.0` that pandas gives it in a column with missing cells.
pub(super) fn plain_state(cell: &str) -> &str {
    cell.strip_suffix(".0").filter(|digit| matches!(digit.as_bytes(), [b'0'..=b'9'])).unwrap_or(cell)
}

pub(in crate::formats) fn is_datum(cell: &str) -> bool {
    is_number(cell) || is_state(cell) || number::is_missing(cell)
}

/// How a grid writes its numbers, which matters only for those like 1,234 and 1.234.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Known(DecimalMark),
    /// The other cells do not tell, or contradict each other.
    Unknown,
}

impl Notation {
    /// Found from the cells that can be read in only one way.
    pub(super) fn of(
        rows: &[Row],
        separator: Option<Separator>,
        given: Option<DecimalMark>,
        cx: &Context,
    ) -> Result<Self> {
        // The first row may be a header, whose names prove nothing.
        let rows = &rows[usize::from(rows.len() > 1)..];
        let has_comma = |row: &Row| memchr::memchr(b',', row.cells.as_slice().as_bytes()).is_some();
        if given.is_some()
            || !rows
                .par_iter()
                .any(|row| has_comma(row) && row.from(0).any(|cell| cell.contains(',') && is_number(cell)))
        {
            return Ok(Self::Known(given.unwrap_or(DecimalMark::Point)));
        }
        let shows = |mark: DecimalMark, other: DecimalMark| {
            let proves =
                |cell: &str| cell.contains(['.', ',']) && other.parse(cell).is_none() && mark.parse(cell).is_some();
            rows.par_iter().any(|row| !cx.is_cancelled() && row.from(1).any(proves))
        };
        let mark = match (shows(DecimalMark::Point, DecimalMark::Comma), shows(DecimalMark::Comma, DecimalMark::Point))
        {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            (false, false) if separator == Some(Separator::Semicolon) => Some(DecimalMark::Comma),
            _ => None,
        };
        cx.check()?;
        if let Some(mark) = mark {
            let is_grouped = |cell: &&str| {
                cell.contains(mark.symbols()[1]) && !cell.contains(mark.symbols()[0]) && mark.parse(cell).is_some()
            };
            if let Some((line, cell)) =
                rows.par_iter().find_map_first(|row| Some((row.line, row.from(1).find(is_grouped)?)))
            {
                cx.note(format!(
                    "decimals follow a {mark}, so `{cell}` on line {line} has thousands; `decimal=` says otherwise"
                ));
            }
        }
        Ok(mark.map_or(Self::Unknown, Self::Known))
    }

    /// The number in a cell, if it surely is one.
    pub(super) fn number(self, cell: &str) -> Option<f64> {
        is_number(cell).then(|| self.read(cell, 0, String::new).ok()).flatten()
    }

    /// The number in a cell, or NaN if it is missing. `place` reads like "row `a`, column `b`".
    #[inline]
    pub(super) fn read(self, cell: &str, line: usize, place: impl Fn() -> String) -> Result<f64> {
        if let Some(number) = number::parse(cell).filter(|_| self == Self::Known(DecimalMark::Point)) {
            return Ok(number);
        }
        if number::is_missing(cell) {
            return Ok(f64::NAN);
        }
        let failure = |cause: &str| {
            Error::invalid(format!("`{}` in {} {cause}", excerpt(cell), place())).at(format_args!("line {line}"))
        };
        match (DecimalMark::Point.parse(cell), DecimalMark::Comma.parse(cell), self) {
            (Some(point), Some(comma), Self::Unknown) if point != comma => {
                Err(failure("has either decimals or thousands")
                    .with_hint("say which with `decimal=comma` or `decimal=point`"))
            }
            (_, Some(number), Self::Known(DecimalMark::Comma)) | (Some(number), ..) | (_, Some(number), _) => {
                Ok(number)
            }
            (None, None, _) => Err(failure("is no number").with_hint(
                "numbers go up to 1e100; a missing one is empty or NA, and `as=metadata` reads a sheet with text",
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_doubtful_number_depends_on_the_notation() {
        let read = |mark: Option<DecimalMark>, cell| {
            mark.map_or(Notation::Unknown, Notation::Known).read(cell, 1, String::new).ok()
        };
        for mark in [None, Some(DecimalMark::Point), Some(DecimalMark::Comma)] {
            let cells = ["0,125", "1.5", "1,234.5", "1.234,5", "\u{2212}1 234,5", "1,5E-2", "1,2,3", "12%"];
            let numbers = [0.125, 1.5, 1234.5, 1234.5, -1234.5, 0.015].map(Some);
            assert_eq!(cells.map(|cell| read(mark, cell)).to_vec(), [&numbers[..], &[None, None]].concat());
        }
        assert_eq!([read(None, "1,234"), read(None, "1.234")], [None, None]);
        assert_eq!(["1,234", "1.234"].map(|cell| read(Some(DecimalMark::Comma), cell)), [Some(1.234), Some(1234.0)]);
        assert_eq!(["1,234", "1.234"].map(|cell| read(Some(DecimalMark::Point), cell)), [Some(1234.0), Some(1.234)]);
    }
}
