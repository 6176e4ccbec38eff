//! Numbers in text.

use crate::data::LARGEST_NUMBER;

/// What programs and people write in place of a number that they lack, in lower case.
const MISSING: [&str; 16] =
    ["", "na", "n/a", "#n/a", "<na>", "n.a.", "nan", "-nan", "null", "none", "n/c", "?", "-", "--", "\u{2013}", "."];
/// The powers of ten that a number holds exactly.
const POWERS_OF_TEN: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut exponent = 1;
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
    let (mut at, mut count) = (0, 0);
    loop {
        let gap = line[at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        at += gap;
        if at == line.len() {
            return Ok(count);
        }
        let (number, length) = next_word(&line[at..]).map_err(|length| at..at + length)?;
        if let Some(cell) = cells.get_mut(count) {
            *cell = number;
        }
        (at, count) = (at + length, count + 1);
        if (3..=10).contains(&length) && (1..=4).contains(&gap) {
            let run = scan_alike(&line[at..], gap, length - 2, cells.get_mut(count..).unwrap_or_default());
            (at, count) = (at + run * (gap + length), count + run);
        }
    }
}

/// Reads on for as long as each cell is `gap` spaces or tabs, a digit, a point and `decimals` digits,
/// as in most files, and says how many were. No cell's place then waits for the cell before it.
fn scan_alike(text: &[u8], gap: usize, decimals: usize, cells: &mut [f64]) -> usize {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let Some(&space @ (b' ' | b'\t')) = text.first() else { return 0 };
    let gap = gap.clamp(1, 4);
    let decimals = decimals.clamp(1, 8);
    // Each byte less its pattern must be 0, or for a digit at most 9: else adding its limit sets the top bit.
    let lead_bits = 8 * gap;
    let scale = POWERS_OF_TEN[decimals];
    let lead_pattern =
        (u64::from(space) * EACH_BYTE) >> (64 - lead_bits) | u64::from_le_bytes(*b"0.\0\0\0\0\0\0") << lead_bits;
    let lead_limits = 0x7f * EACH_BYTE - (9 << lead_bits);
    let mut rest = text;
    for (count, cell) in cells.iter_mut().enumerate() {
        let Some(window) = rest.first_chunk::<16>() else { return count };
        let word = |start: usize| u64::from_le_bytes(window[start..].first_chunk().copied().unwrap_or_default());
        let lead = (word(0) ^ lead_pattern) & (u64::MAX >> (48 - lead_bits));
        let digits = (word(gap + 2) ^ (0x30 * EACH_BYTE)) << (64 - 8 * decimals);
        let excess = lead | lead.wrapping_add(lead_limits) | digits | digits.wrapping_add(0x76 * EACH_BYTE);
        if excess & (0x80 * EACH_BYTE) != 0 || window[gap + 2 + decimals] != space {
            return count;
        }
        let twos = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        let fraction = fours.wrapping_mul(10_000 << 32 | 1) >> 32;
        // Both parts of the quotient are exact, so it is correctly rounded.
        *cell = ((lead >> lead_bits) * scale as u64 + fraction) as i64 as f64 / scale;
        rest = &rest[gap + 2 + decimals..];
    }
    cells.len()
}

/// The number that `text` starts with and its length, or the length of the word that is none.
#[inline]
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
            let expected: Result<Vec<f64>, _> =
                words.iter().map(|word| word.parse::<f64>().map_err(|_| word.as_str())).collect();
            let line = words.join(&gap);
            let mut cells = vec![0.0; words.len()];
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
