//! PHYLIP alignments and distance matrices.

pub(super) mod alignment;
mod extras;
pub(super) mod matrix;
mod matrix_row;
pub(super) mod stream;
pub(super) mod write;

use super::text::{Line, filled_lines};
use crate::context::Context;

/// The width of a name in the strict format.
const NAME_WIDTH: usize = 10;

/// The line of counts that starts a file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header<'a> {
    pub(super) line: Line<'a>,
    pub(super) taxa: usize,
    /// Absent for a matrix.
    pub(super) sites: Option<usize>,
    /// Letters after the counts, such as `I` for interleaved.
    options: &'a str,
}

impl<'a> Header<'a> {
    /// The header of a file, which only `#` comments may precede.
    pub(super) fn of(text: &'a str) -> Option<Self> {
        Self::in_line(filled_lines(text).find(|line| !line.text.starts_with('#'))?)
    }

    fn in_line(line: Line<'a>) -> Option<Self> {
        let (counts, options) =
            line.text.split_at(line.text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(line.text.len()));
        let is_options = options
            .split_whitespace()
            .all(|word| word.len() <= 3 && word.bytes().all(|byte| byte.is_ascii_uppercase()));
        let count =
            |word: &str| word.bytes().all(|byte| byte.is_ascii_digit()).then(|| word.parse().unwrap_or(usize::MAX));
        let counts: Vec<usize> = counts.split_whitespace().take(3).map(count).collect::<Option<_>>()?;
        match counts[..] {
            [taxa] if options.is_empty() => Some(Self { line, taxa, sites: None, options }),
            [taxa, sites] if is_options => Some(Self { line, taxa, sites: Some(sites), options }),
            _ => None,
        }
    }
}

/// Says that the file goes on after the data, from this line.
fn mention_rest(header: &Header, line: Line, cx: &Context) {
    if Header::in_line(line).is_some_and(|next| next.sites.is_some() == header.sites.is_some()) {
        cx.warn(format!("another data set starts on line {}; only the first was read", line.number));
    } else {
        cx.note(format!("the text from line {} on was taken for notes", line.number));
    }
}
