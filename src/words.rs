//! Numbers, counts and lists as they appear in messages.

use std::borrow::Cow;
use std::fmt::Display;

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 200;
    if word.len() > LONGEST_COMPARED {
        return None;
    }
    let word = word.to_lowercase();
    let allowed = (word.chars().count() / 3).max(1);
    let edits = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        if word.len() >= 3 && candidate.starts_with(&word) {
            allowed.min(candidate.len() - word.len())
        } else if candidate.len().abs_diff(word.len()) > 4 * allowed {
            usize::MAX
        } else {
            strsim::damerau_levenshtein(&word, &candidate)
        }
    };
    candidates
        .into_iter()
        .map(|candidate| (edits(candidate), candidate))
        .filter(|&(edits, _)| edits <= allowed && edits < word.chars().count().max(1))
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, candidate)| candidate)
}

/// A count with its noun: "1 taxon", "12 taxa".
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// The first few items, and how many are left: "a, b, c, d, e and 7 more".
pub(crate) fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 5;
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// The shortest text that reads back as the same number; whole numbers have no point.
pub(crate) fn exact(number: f64) -> String {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(number + 0.0);
    text.strip_suffix(".0").unwrap_or(text).to_owned()
}

/// A number for people: six significant digits, without trailing zeros.
pub(crate) fn rounded(number: f64) -> String {
    significant(number, 6)
}

/// A number with `digits` significant digits; the part before the point is never rounded away.
pub(crate) fn significant(number: f64, digits: usize) -> String {
    if number == 0.0 || !number.is_finite() {
        return exact(number);
    }
    let magnitude = number.abs().log10().floor() as i32;
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    if (-5..15).contains(&magnitude) {
        let decimals = (digits as i32 - 1 - magnitude).max(0) as usize;
        return trimmed(&format!("{number:.decimals$}"));
    }
    let text = format!("{number:.*e}", digits.saturating_sub(1));
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{}e{exponent}", trimmed(mantissa))
}

/// A size in bytes, in the largest binary unit that leaves at least one.
pub(crate) fn bytes(size: u128) -> String {
    const UNITS: [&str; 7] = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let unit = (size.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
    format!("{} {}", significant(size as f64 / 1024f64.powi(unit as i32), 3), UNITS[unit])
}

/// A length of time, as exactly as someone who waits for it cares.
pub(crate) fn duration(time: std::time::Duration) -> String {
    match time.as_secs() {
        seconds @ 0..100 => format!("{seconds} s"),
        seconds @ 100..6000 => format!("{} min", seconds.div_ceil(60)),
        seconds @ 6000..259_200 => format!("{} h {} min", seconds / 3600, seconds % 3600 / 60),
        seconds => format!("{} days", seconds / 86_400),
    }
}

/// Whether a terminal would act on the character instead of showing it.
pub(crate) fn is_unprintable(character: char) -> bool {
    let reorders_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    character.is_control() || reorders_text || matches!(character, '\u{2028}' | '\u{2029}')
}

/// Users' text made safe for one line of a terminal: control characters are spelt out.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unprintable(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    Cow::Owned(safe)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_near_words() {
        assert_eq!(nearest("upmga", ["nj", "wpgma", "upgma"]), Some("upgma"));
        assert_eq!(nearest("boot", ["bootstrap", "nj"]), Some("bootstrap"));
        assert_eq!(nearest("x", ["y", "tree"]), None);
    }

    #[test]
    fn numbers_read_well() {
        assert_eq!([exact(3.0), exact(-0.0), exact(1e-9), exact(0.1)], ["3", "0", "1e-9", "0.1"]);
        assert_eq!([rounded(0.123_456_789), rounded(1_234_567.8), rounded(1.5e-9)], ["0.123457", "1234568", "1.5e-9"]);
        assert_eq!(bytes(3 << 29), "1.5 GiB");
        assert_eq!(listed(1..=7), "1, 2, 3, 4, 5 and 2 more");
    }

    #[test]
    fn escape_sequences_are_spelt_out() {
        assert_eq!(printable("a\x1b[2Jb\u{202e}"), "a\\u{1b}[2Jb\\u{202e}");
    }
}
