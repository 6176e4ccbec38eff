//! Scripts are decoded as data is, and told from it by content.

use super::detect::{Guess, guess};
use super::grid::workbook::is_workbook;
use super::input::Input;
use super::text::in_file;
use super::{decode, expand_path};
use crate::context::Context;
use crate::error::{Error, Result};

/// Enough to tell, and little to read from a large file of data.
const HEAD_BYTES: usize = 256 << 10;

fn starts_as_script(head: &[u8]) -> bool {
    let is_text = !is_workbook(head) && !decode::is_foreign(head);
    let text = decode::decode_start(head);
    is_text && (matches!(guess(&text), Guess::Script | Guess::Unknown) || is_number_without_matrix(&text))
}

/// A script may start with a bare number, as a PHYLIP matrix does, but has no row of a name and distances.
fn is_number_without_matrix(text: &str) -> bool {
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    let is_row = |line: &str| {
        let mut from_last = line.split_whitespace().rev();
        from_last.next().is_some_and(is_number)
            && from_last.next().is_some_and(|word| word.contains(char::is_alphanumeric))
    };
    let mut lines = text.trim_start().lines();
    lines.next().is_some_and(|first| is_number(first.trim())) && !lines.any(is_row)
}

/// The decoded text of a script. Fails, pointing to `load`, on a file of data.
pub(crate) fn read_script(path: &str, cx: &Context) -> Result<String> {
    let path = expand_path(path);
    let read = || {
        let mut input = Input::open(&path, cx)?;
        let head = input.take(HEAD_BYTES)?;
        if !decode::is_foreign(&head) && !starts_as_script(&head) {
            return Err(Error::invalid("the file holds data, not a script").with_hint("read it with `load`"));
        }
        decode::decode(if head.len() < HEAD_BYTES { head } else { input.rest_after(head)? }, cx)
    };
    read().map_err(|error| in_file(error, &path))
}

/// Whether a file holds a script, even a faulty one, and not data.
pub(crate) fn is_script(path: &str, cx: &Context) -> Result<bool> {
    let path = expand_path(path);
    let head = Input::open(&path, cx).and_then(|mut input| input.take(HEAD_BYTES));
    Ok(starts_as_script(&head.map_err(|error| in_file(error, &path))?))
}
