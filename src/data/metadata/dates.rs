//! Reading dates as people type them.

use std::collections::HashSet;

use time::Date;

use super::column::{Column, Entry, means_unknown};
use super::period::{Period, calendar_date};
use crate::data::Taxa;
use crate::error::{Error, Result, bail};
use crate::named::named_enum;

named_enum! {
    /// Which comes first in a date such as 03/01/2020.
    pub enum DayOrder {
        /// The day, so that this is the third of January.
        DayFirst = "dmy",
        /// The month, so that this is the first of March.
        MonthFirst = "mdy",
    }
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// The Julian day from which spreadsheets count, 1899-12-30.
const SPREADSHEET_EPOCH: i32 = 2_415_019;

#[derive(Clone, Copy)]
enum Reading {
    Unknown,
    Known(Period),
    /// As it would be with the day first, and with the month first.
    ByOrder(Option<Period>, Option<Period>),
}

fn of_number(number: f64) -> Option<Period> {
    let whole = number as i32;
    match whole {
        20_000..60_000 => Date::from_julian_day(SPREADSHEET_EPOCH + whole).ok().map(Period::of_date),
        _ if number.fract() != 0.0 => Some(Period::at(number)),
        1000..3000 => Period::of_years(whole, whole),
        10_000_000..30_000_000 => Period::of_day(whole / 10_000, (whole / 100 % 100) as u8, (whole % 100) as u8),
        190_000..210_000 => Period::of_month(whole / 100, (whole % 100) as u8),
        _ => Some(Period::at(number)),
    }
}

/// Whether a number can only be a time in some unit of the user's.
fn is_off_calendar(number: f64) -> bool {
    !(1000.0..3000.0).contains(&number) && of_number(number).is_none_or(|period| period.earliest == number)
}

fn plain_number(entry: &Entry) -> Option<f64> {
    if let Entry::Number(number) = entry { Some(*number) } else { number(&entry.text()?) }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.abs() <= crate::data::LARGEST_NUMBER)
}

fn is_blanked(word: &str) -> bool {
    word.bytes().all(|byte| b"xX?".contains(&byte))
}

fn month_named(word: &str) -> Option<u8> {
    let word = word.to_ascii_lowercase();
    (1..).zip(MONTHS).find(|(_, month)| word.len() >= 3 && month.starts_with(&word)).map(|(number, _)| number)
}

fn digits<T: std::str::FromStr>(word: &str, lengths: std::ops::RangeInclusive<usize>) -> Option<T> {
    word.parse().ok().filter(|_| lengths.contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Two digits are read as spreadsheets read them: from 1930 to 2029.
fn closing_year(word: &str) -> Option<i32> {
    digits(word, 4..=4).or_else(|| digits(word, 2..=2).map(|year: i32| year + if year < 30 { 2000 } else { 1900 }))
}

/// The month and the day may be blanked out, as `XX` or `00`.
fn of_parts(year: i32, month: &str, day: &str) -> Option<Period> {
    let is_absent = |word: &str| is_blanked(word) || word == "00";
    if is_absent(month) {
        return Period::of_years(year, year).filter(|_| is_absent(day));
    }
    let month = digits(month, 1..=2).or_else(|| month_named(month))?;
    if is_absent(day) { Period::of_month(year, month) } else { Period::of_day(year, month, digits(day, 1..=2)?) }
}

/// `[2015.1:2015.9]`, whose ends may be open, or ISO's `2019-12/2020-02`.
fn range(text: &str) -> Option<Period> {
    let known = |text: &str| if let Reading::Known(period) = single(text.trim())? { Some(period) } else { None };
    let period = match text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(inside) => {
            let end = |text: &str| match text.trim() {
                "" => Some(Period::ALWAYS),
                _ => number(text).map(Period::at).or_else(|| known(text)),
            };
            let (first, last) = inside.split_once(':')?;
            end(first)?.up_to(end(last)?)
        }
        None => {
            let starts_with_year = |text: &str| text.get(..4).and_then(|year| digits::<i32>(year, 4..=4)).is_some();
            let (first, last) = text.split_once('/').filter(|(a, b)| starts_with_year(a) && starts_with_year(b))?;
            known(first)?.up_to(known(last)?)
        }
    };
    (period.earliest <= period.latest).then_some(period)
}

fn single(text: &str) -> Option<Reading> {
    if let Some(number) = number(text) {
        return of_number(number).map(Reading::Known);
    }
    let day = match text.find(':') {
        Some(colon) => &text[..text[..colon].rfind([' ', 'T'])?],
        None => text,
    };
    let words: Vec<&str> = day.split(['-', '/', '.', ' ', ',']).filter(|word| !word.is_empty()).collect();
    let year = |word: &str| digits::<i32>(word, 4..=4);
    let period = match words[..] {
        _ if words.iter().all(|word| is_blanked(word)) => return Some(Reading::Unknown),
        [first, ref rest @ ..] if first.len() == 4 && first.ends_with(['X', 'x']) => {
            let [from, to] = ["0", "9"].map(|digit| year(&first.replace(['X', 'x'], digit)));
            Period::of_years(from?, to?).filter(|_| rest.iter().all(|word| is_blanked(word)))
        }
        [first, month] if year(first).is_some() => of_parts(year(first)?, month, ""),
        [first, month, day] if year(first).is_some() => of_parts(year(first)?, month, day),
        [month, last] => of_parts(year(last)?, month, ""),
        [day, month, last] | [month, day, last] if month_named(month).is_some() => {
            of_parts(closing_year(last)?, month, day)
        }
        // In 20-01-03 the year could be at either end.
        [a, b, last] if last.len() == 4 || !day.contains('-') => {
            let year = closing_year(last)?;
            match (of_parts(year, b, a), of_parts(year, a, b)) {
                (day_first, month_first) if day_first == month_first => day_first,
                (day_first, month_first) => return Some(Reading::ByOrder(day_first, month_first)),
            }
        }
        _ => None,
    };
    period.map(Reading::Known)
}

fn read(entry: &Entry) -> Option<Reading> {
    match entry {
        Entry::Missing => Some(Reading::Unknown),
        Entry::Number(number) => of_number(*number).map(Reading::Known),
        Entry::Text(text) if means_unknown(text) || text.eq_ignore_ascii_case("none") => Some(Reading::Unknown),
        Entry::Text(text) => range(text.trim()).map(Reading::Known).or_else(|| single(text.trim())),
    }
}

impl DayOrder {
    /// The order of those dates that can be read in only one way, if there are some and they agree.
    pub(crate) fn told_by(column: &Column) -> Option<Self> {
        let mut told = column.entries.iter().filter_map(|entry| match read(entry)? {
            Reading::ByOrder(_, None) => Some(Self::DayFirst),
            Reading::ByOrder(None, _) => Some(Self::MonthFirst),
            _ => None,
        });
        let order = told.next().filter(|&first| told.all(|other| other == first))?;
        // In 20/01/03 the year may come first, and then it varies less than the day does.
        let short = column
            .entries
            .iter()
            .filter_map(Entry::text)
            .filter(|text| text.len() == 8 && text.contains(['/', '.']) && number(text).is_none());
        let (starts, ends): (HashSet<_>, HashSet<_>) =
            short.map(|text| (text.as_bytes()[..2].to_vec(), text.as_bytes()[6..].to_vec())).unzip();
        (order == Self::MonthFirst || starts.len() >= ends.len()).then_some(order)
    }
}

/// One date by itself, such as a calibration.
pub(crate) fn period_of(text: &str) -> Result<Period> {
    match read(&Entry::Text(text.into())) {
        Some(Reading::Known(period) | Reading::ByOrder(Some(period), None) | Reading::ByOrder(None, Some(period))) => {
            Ok(period)
        }
        Some(Reading::ByOrder(..)) => {
            bail!("`{text}` could have the day or the month first; write it as in 2020-01-03")
        }
        _ => Err(Error::invalid(format!("`{text}` is no date")).with_hint(FORMS)),
    }
}

const FORMS: &str = "dates look like 2020-01-03, 2020-01, 2020, 2020.3 or [2020.1:2020.9]";

/// Whether most of the cells are dates, and some of them no plain numbers.
pub(crate) fn has_dates(column: &Column) -> bool {
    let sample = || column.entries.iter().filter(|entry| **entry != Entry::Missing).take(1000);
    let is_date = |entry: &&Entry| matches!(read(entry), Some(Reading::Known(_) | Reading::ByOrder(..)));
    let is_spelt = |entry: &Entry| matches!(entry, Entry::Text(text) if number(text).is_none());
    2 * sample().filter(is_date).count() > sample().count() && sample().filter(is_date).any(is_spelt)
}

/// Each cell's period. Unless `order` is given, the dates that can be read in only one way tell it.
pub(crate) fn periods(column: &Column, taxa: &Taxa, order: Option<DayOrder>) -> Result<Vec<Option<Period>>> {
    let place = |row: usize| format!("`{}` of `{}`", column.entries[row].text().unwrap_or_default(), taxa.name(row));
    let failure = |cause: String| Error::invalid(format!("in the column `{}`, {cause}", column.name));
    let no_date = |row: usize| failure(format!("{} is no date", place(row))).with_hint(FORMS);
    let numbers = || column.entries.iter().map(plain_number);
    if numbers().flatten().any(is_off_calendar) {
        let is_spelt = |entry: &Entry| plain_number(entry).is_none() && !matches!(read(entry), Some(Reading::Unknown));
        let known = || numbers().flatten();
        let coded = known().filter(|&number| number >= 3000.0 && !is_off_calendar(number)).count();
        let is_of_years = known().all(|number| number == 0.0 || (1800.0..2200.0).contains(&number))
            && known().any(|number| number > 0.0);
        if !column.entries.iter().any(is_spelt) && 2 * coded <= known().count() && !is_of_years {
            return Ok(numbers().map(|number| number.map(Period::at)).collect());
        }
        let is_no_year = |number: f64| is_off_calendar(number) && (number == 0.0 || number >= 3000.0);
        // Ranges alone do not show a calendar: `[-8:-6]` may stand beside 0.
        let is_calendar = |entry: &Entry| {
            matches!(read(entry), Some(Reading::ByOrder(..) | Reading::Known(Period { latest: 1000.0..3000.0, .. })))
        };
        let has_calendar = column.entries.iter().any(is_calendar);
        if let Some(row) = numbers().position(|number| number.is_some_and(is_no_year)).filter(|_| has_calendar) {
            return Err(no_date(row));
        }
    }
    let readings = column.entries.iter().enumerate().map(|(row, entry)| read(entry).ok_or_else(|| no_date(row)));
    let readings: Vec<Reading> = readings.collect::<Result<_>>()?;
    let day_first = readings.iter().position(|reading| matches!(reading, Reading::ByOrder(_, None)));
    let month_first = readings.iter().position(|reading| matches!(reading, Reading::ByOrder(None, _)));
    let order = match (order, day_first, month_first) {
        (None, Some(a), Some(b)) => {
            let cause = format!("{} has the day first, but {} the month", place(a), place(b));
            return Err(failure(cause).with_hint("a spreadsheet may have swapped others too, so check them all"));
        }
        _ => order.or_else(|| DayOrder::told_by(column)),
    };
    let period = |(row, reading): (usize, Reading)| match (reading, order) {
        (Reading::Unknown, _) => Ok(None),
        (Reading::Known(period), _) => Ok(Some(period).filter(|&period| period != Period::ALWAYS)),
        (Reading::ByOrder(period, _), Some(DayOrder::DayFirst))
        | (Reading::ByOrder(_, period), Some(DayOrder::MonthFirst)) => period
            .map(Some)
            .ok_or_else(|| failure(format!("{} is no date with the day and month in that order", place(row)))),
        (Reading::ByOrder(..), None) if day_first.is_some() => {
            Err(failure(format!("{} could have the year first", place(row)))
                .with_hint("write the years with four digits, or give `date_order=dmy` if they come last"))
        }
        (Reading::ByOrder(..), None) => {
            Err(failure(format!("{} could have the day or the month first, and no other date tells", place(row)))
                .with_hint("which is it? `date_order=dmy` or `date_order=mdy` tells `load`, `clock` or `date`"))
        }
    };
    readings.into_iter().enumerate().map(period).collect()
}

/// Writes the dates that depend on the order of day and month as ISO does, so that it is never asked for again.
pub(crate) fn settle_day_order(column: &mut Column, taxa: &Taxa, order: DayOrder) -> Result<()> {
    let depends = |entry: &Entry| matches!(read(entry), Some(Reading::ByOrder(..)));
    if !has_dates(column) || !column.entries.iter().any(depends) {
        return Ok(());
    }
    let periods = periods(column, taxa, Some(order))?;
    for (entry, period) in column.entries.iter_mut().zip(periods).filter(|(entry, _)| depends(entry)) {
        if let Some(day) = period.filter(|period| period.is_exact()).and_then(|period| calendar_date(period.earliest)) {
            *entry = Entry::Text(day.into());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(cells: &[&str]) -> Result<Vec<String>> {
        let column = Column::new("date", cells.iter().map(|&cell| Entry::of_text(Some(cell))));
        let ends = |period: Period| [period.earliest, period.latest].map(|end| calendar_date(end).unwrap()).join(" ");
        let found = periods(&column, &Taxa::numbered("t", cells.len()), None)?;
        Ok(found.into_iter().map(|period| period.map(ends).unwrap_or_default()).collect())
    }

    #[test]
    fn each_form_gives_its_days() {
        let one_day = [
            "2020-02-29",
            "2020/2/29",
            "20200229",
            "43890",
            "29-Feb-20",
            "29 February 2020",
            "Feb 29, 2020",
            "29.02.2020",
            "2020-02-29T23:10:00Z",
            "29/2/20 7:05 PM",
            "2020.162",
        ];
        assert_eq!(days(&one_day).unwrap(), ["2020-02-29 2020-02-29"; 11]);
        let one_month = ["2020-02", "2020-02-XX", "2020-02-00", "Feb-2020", "02/2020", "[2020-02-01:2020-02]"];
        assert_eq!(days(&one_month).unwrap(), ["2020-02-01 2020-02-29"; 6]);
        assert_eq!(days(&["2019", "2019-XX-XX", "2019-01/2019-12"]).unwrap(), ["2019-01-01 2019-12-31"; 3]);
        assert_eq!(days(&["199X", "XXXX-XX-XX", "not collected"]).unwrap(), ["1990-01-01 1999-12-31", "", ""]);
        for wrong in ["2019-02-29", "2020-13", "20-01-03", "Jan-20", "[2016:2015]", "spring", "nan", "é:é"] {
            assert!(days(&[wrong]).unwrap_err().to_string().contains("is no date"), "{wrong}");
        }
    }

    #[test]
    fn a_column_has_one_unit() {
        let column = Column::new("day", [900.0, 1500.0, 25_000.0].map(Entry::Number));
        let found = periods(&column, &Taxa::numbered("t", 3), None).unwrap();
        assert_eq!(found, [900.0, 1500.0, 25_000.0].map(|time| Some(Period::at(time))));
        assert!(days(&["2020-01-03", "2020-02", "0"]).unwrap_err().to_string().contains("`0` of `t3`"));
        for cells in [["20200103", "20200215", "20200231"], ["20200103", "20200215", "2020031"], ["2019", "2020", "0"]]
        {
            assert!(days(&cells).unwrap_err().to_string().contains("of `t3` is no date"), "{cells:?}");
        }
        assert_eq!(days(&["43833", "43890.5"]).unwrap()[1], "2020-02-29 2020-02-29");
        assert!(days(&["20/01/03", "20/02/15", "21/06/28"]).unwrap_err().to_string().contains("year first"));
        assert_eq!(days(&["03/01/20", "15/02/20", "202003"]).unwrap()[2], "2020-03-01 2020-03-31");
    }

    #[test]
    fn only_the_column_tells_the_order_of_day_and_month() {
        assert_eq!(days(&["03/01/2020", "13/01/2020"]).unwrap()[0], "2020-01-03 2020-01-03");
        assert_eq!(days(&["03/01/2020", "01/13/2020"]).unwrap()[0], "2020-03-01 2020-03-01");
        assert!(days(&["03/01/2020", "04/04/2020"]).unwrap_err().hint().unwrap().contains("date_order=dmy"));
        assert!(days(&["13/01/2020", "01/13/2020"]).unwrap_err().to_string().contains("`01/13/2020` of `t2`"));
    }
}
