//! Names of rows that are not what they seem.

use crate::context::Context;
use crate::data::Name;
use crate::formats::text::is_count;
use crate::words::{counted, listed};

/// The rows in which HTSeq and STAR count the reads that belong to no gene. Later HTSeq puts `__` before its own.
const COUNTERS: [&str; 9] = [
    "no_feature",
    "ambiguous",
    "too_low_aQual",
    "not_aligned",
    "alignment_not_unique",
    "N_unmapped",
    "N_multimapping",
    "N_noFeature",
    "N_ambiguous",
];
const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
/// The days from 1900 to the years 2000 and 2040, which a spreadsheet shows for a date that has lost its format.
const SERIAL_DAYS: std::ops::Range<u32> = 36_526..51_136;

pub(super) fn is_counter(name: &str) -> bool {
    COUNTERS.contains(&name.trim_start_matches("__"))
}

/// Such as `2-Sep`, `Mar-01`, `2020-09-02` or `9/2/2020`.
fn is_date(name: &str) -> bool {
    let is_month =
        |word: &str| MONTHS.iter().any(|month| word.eq_ignore_ascii_case(month)) || word.eq_ignore_ascii_case("sept");
    let is_short = |word: &str| is_count(word) && word.len() <= 2;
    let is_year = |word: &str| is_count(word) && word.len() == 4;
    if name.len() > 19 || !name.contains(['-', '/', '.']) {
        return name.parse().is_ok_and(|days| SERIAL_DAYS.contains(&days));
    }
    match name.split(' ').next().unwrap_or(name).split(['-', '/', '.']).collect::<Vec<_>>()[..] {
        [a, b] => is_short(a) && is_month(b) || is_month(a) && is_short(b) && b.len() == 2,
        [a, b, c] => {
            (is_short(b) || is_month(b)) && (is_year(a) && is_short(c) || is_short(a) && is_count(c) && c.len() <= 4)
        }
        _ => false,
    }
}

/// A spreadsheet turns the genes SEPT2 and MARCH1 into dates. Where most names are dates or numbers, they are meant.
pub(super) fn warn_of_dates(names: &[Name], cx: &Context) {
    let dates: Vec<String> = names.iter().filter(|name| is_date(name)).map(|name| format!("`{name}`")).collect();
    let words = names.iter().filter(|name| name.starts_with(char::is_alphabetic) && !is_date(name)).count();
    if !dates.is_empty() && 2 * words >= names.len() {
        cx.warn(format!(
            "{}, as a spreadsheet makes of genes such as SEPT2 and MARCH1: {}; `rename` mends names",
            counted(dates.len(), "name is a date", "names are dates"),
            listed(&dates)
        ));
    }
}
