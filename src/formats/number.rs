//! Numbers in text.

use crate::data::LARGEST_NUMBER;

/// What programs and people write in place of a number that they lack, in lower case.
const MISSING: [&str; 16] =
    ["", "na", "n/a", "#n/a", "<na>", "n.a.", "nan", "-nan", "null", "none", "n/c", "?", "-", "--", "\u{2013}", "."];
/// The powers of ten that a number holds exactly.
const POWERS_OF_TEN: [f64; 23] = {
    let (mut powers, mut exponent) = ([1.0; 23], 1);
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10.0;
        exponent += 1;
    }
    powers
};

/// The word as a number of usable size, correctly rounded.
#[inline]
pub(super) fn parse(word: impl AsRef<[u8]>) -> Option<f64> {
    fast_float2::parse::<f64, _>(word).ok().filter(|number| number.abs() <= LARGEST_NUMBER).map(|number| number + 0.0)
}

pub(super) fn is_missing(word: &str) -> bool {
    word.len() <= 4 && MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(word))
}

/// A cell of a matrix whose cells are parted by spaces, where a comma can only be a decimal one.
/// A missing cell is NaN.
pub(super) fn parse_cell(word: &str) -> Option<f64> {
    parse(word).or_else(|| is_missing(word).then_some(f64::NAN)).or_else(|| parse(word.replacen(',', ".", 1)))
}

/// Reads the words of a line as [`parse_cell`] does, into `cells` as far as they reach. Gives how
/// many there are, or the place of the first that is no number.
pub(super) fn scan(line: &[u8], cells: &mut [f64]) -> Result<usize, std::ops::Range<usize>> {
    // Most files give every number as many decimals. Counting on that frees each number's place
    // from waiting for the one before it.
    let (mut at, mut count, mut decimals) = (0, 0, 1);
    loop {
        while line.get(at).is_some_and(u8::is_ascii_whitespace) {
            at += 1;
        }
        let rest = &line[at..];
        let (number, length) = match rest.first_chunk().and_then(|window| fixed_point(window, decimals)) {
            Some(number) => (number, decimals + 2),
            None if rest.is_empty() => return Ok(count),
            None => {
                let (number, length) = next_word(rest).map_err(|length| at..at + length)?;
                decimals = length.saturating_sub(2).clamp(1, 8);
                (number, length)
            }
        };
        if let Some(cell) = cells.get_mut(count) {
            *cell = number;
        }
        (at, count) = (at + length, count + 1);
    }
}

/// A digit, a point, exactly `decimals` digits (1 to 8), and a space. Both parts of the quotient are
/// exact, so it is correctly rounded.
#[inline]
fn fixed_point(window: &[u8; 11], decimals: usize) -> Option<f64> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let whole = window[0].wrapping_sub(b'0');
    let digits = (u64::from_le_bytes(*window[2..].first_chunk()?) ^ (0x30 * EACH_BYTE)) << (64 - 8 * decimals);
    let above_nine = (digits | digits.wrapping_add(0x76 * EACH_BYTE)) & (0x80 * EACH_BYTE);
    if above_nine != 0 || whole > 9 || window[1] != b'.' || !matches!(window[2 + decimals], b' ' | b'\t') {
        return None;
    }
    let twos = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    let fraction = (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i32;
    let scale = POWERS_OF_TEN[decimals];
    Some((f64::from(whole) * scale + f64::from(fraction)) / scale)
}

/// The number that `text` starts with and its length, or the length of the word that is none.
fn next_word(text: &[u8]) -> Result<(f64, usize), usize> {
    if let Ok((number, length)) = fast_float2::parse_partial::<f64, _>(text)
        && number.abs() <= LARGEST_NUMBER
        && text.get(length).is_none_or(u8::is_ascii_whitespace)
    {
        return Ok((number + 0.0, length));
    }
    let length = text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len());
    str::from_utf8(&text[..length]).ok().and_then(parse_cell).map(|number| (number, length)).ok_or(length)
}

/// The shortest text that reads back as the same number.
#[inline]
pub(super) fn shortest(buffer: &mut zmij::Buffer, number: f64) -> &str {
    let digits = buffer.format(number + 0.0);
    digits.strip_suffix(".0").unwrap_or(digits)
}

pub(super) fn push(text: &mut String, number: f64) {
    *text += shortest(&mut zmij::Buffer::new(), number);
}

/// The number rounded to so many significant digits, if a count is given.
pub(super) fn to_digits(number: f64, digits: Option<usize>) -> f64 {
    let Some(digits @ 1..=16) = digits.filter(|_| number.is_normal()) else { return number };
    let decimals = digits as i32 - 1 - number.abs().log10().floor() as i32;
    match usize::try_from(decimals).ok().and_then(|decimals| POWERS_OF_TEN.get(decimals)) {
        Some(scale) if digits <= 12 => (number * scale).round() / scale,
        _ => parse(format!("{number:.*e}", digits - 1)).unwrap_or(number),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(500))]

        #[test]
        fn scanning_agrees_with_the_standard_parser(
            words in prop::collection::vec(
                prop_oneof![
                    6 => "[0-9]\\.[0-9]{6}",
                    3 => "[0-9]\\.[0-9]{0,10}",
                    1 => "-?[0-9]{1,20}(\\.[0-9]{1,20})?([eE][-+]?[0-9])?",
                    1 => "[0-9]\\.[0-9]{2,5}[/:x\u{e9}][0-9]{0,3}",
                ],
                0..30,
            ),
            gap in "[ \t]{1,3}",
        ) {
            let expected: Result<Vec<f64>, _> = words.iter().map(|word| word.parse::<f64>().map_err(|_| word.as_str())).collect();
            let (line, mut cells) = (words.join(&gap), vec![0.0; words.len()]);
            let found = scan(line.as_bytes(), &mut cells).map(|count| cells[..count].to_vec());
            prop_assert_eq!(found.map_err(|place| &line[place]), expected);
        }
    }

    #[test]
    fn digits_are_significant_ones() {
        let rounded = [0.000_123_456, 123_456.0, 0.999_96, 1.234_56e-40].map(|number| to_digits(number, Some(4)));
        assert_eq!(rounded, [0.000_123_5, 123_500.0, 1.0, 1.235e-40]);
    }
}
