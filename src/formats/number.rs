//! Numbers in text.

use crate::data::LARGEST_NUMBER;

/// The word as a number of usable size, correctly rounded.
pub(super) fn parse(word: impl AsRef<[u8]>) -> Option<f64> {
    fast_float2::parse::<f64, _>(word).ok().filter(|number| number.abs() <= LARGEST_NUMBER).map(|number| number + 0.0)
}

/// Appends the shortest text that reads back as the same number.
pub(super) fn push(text: &mut String, number: f64) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format(number + 0.0);
    *text += digits.strip_suffix(".0").unwrap_or(digits);
}
