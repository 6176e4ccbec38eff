//! Round numbers and dates for the marks of an axis.

use time::util::days_in_year;
use time::{Date, Month};

use crate::words::significant;

/// A place on an axis, and what is written there.
pub(super) type Tick = (f64, String);

/// The largest of 1, 2 and 5 times a power of ten that is at most `most`.
pub(super) fn round_length(most: f64) -> f64 {
    let power = 10f64.powf(most.log10().floor());
    [5.0, 2.0].into_iter().map(|factor| factor * power).find(|&length| length <= most).unwrap_or(power)
}

/// At most about `most` round numbers from `low` to `high`.
pub(super) fn numbers(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let least = (high - low) / most.max(1) as f64;
    let step = [1.0, 2.0, 2.5].map(|factor| round_length(least * factor)).into_iter().find(|&step| step >= least);
    let Some(step) = step.filter(|step| step.is_normal()) else { return vec![(low, significant(low, 6))] };
    let first = (low / step - 1e-9).ceil();
    let places = (0..=most + 1).map(|count| (first + count as f64) * step);
    places.filter(|&place| place <= high + 1e-9 * step).map(|place| (place, significant(place, 12))).collect()
}

fn start_of(day: Date) -> f64 {
    f64::from(day.year()) + f64::from(day.ordinal() - 1) / f64::from(days_in_year(day.year()))
}

/// The starts of years, months or days, at most about `most`. Times that are no years of the calendar stay numbers.
pub(super) fn dates(low: f64, high: f64, most: usize) -> Vec<Tick> {
    const MONTHS: [u8; 4] = [1, 2, 3, 6];
    const DAYS: [&[u8]; 3] = [&[1, 6, 11, 16, 21, 26], &[1, 11, 21], &[1, 15]];
    let least = (high - low) / most.max(1) as f64;
    if low < 1000.0 || high >= 3000.0 || least > 0.5 {
        return numbers(low, high, most);
    }
    let first = Date::from_calendar_date(low as i32, Month::January, 1).ok();
    let days = std::iter::successors(first, |day| day.next_day()).skip_while(|&day| start_of(day) < low);
    let days = days.take_while(|&day| start_of(day) <= high);
    let month = |day: Date| format!("{}-{:02}", day.year(), u8::from(day.month()));
    if least > 1.0 / 24.0 {
        let step = MONTHS.into_iter().find(|&step| f64::from(step) / 12.0 >= least).unwrap_or(6);
        let firsts = days.filter(|day| day.day() == 1 && (u8::from(day.month()) - 1).is_multiple_of(step));
        return firsts.map(|day| (start_of(day), month(day))).collect();
    }
    let chosen = DAYS.into_iter().find(|days| 1.0 / 12.0 / days.len() as f64 >= least).filter(|_| least > 1.0 / 365.0);
    let days = days.filter(|day| chosen.is_none_or(|chosen| chosen.contains(&day.day())));
    days.map(|day| (start_of(day), format!("{}-{:02}", month(day), day.day()))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(ticks: Vec<Tick>) -> String {
        ticks.into_iter().map(|(_, word)| word).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_numbers_years_months_or_days() {
        assert_eq!(words(numbers(-0.13, 0.31, 5)), "-0.1 0 0.1 0.2 0.3");
        assert_eq!(words(numbers(3.0, 3.0, 5)), "3");
        assert_eq!(words(dates(1964.1, 2013.5, 6)), "1970 1980 1990 2000 2010");
        assert_eq!(words(dates(2013.96, 2015.1, 6)), "2014-01 2014-04 2014-07 2014-10 2015-01");
        assert_eq!(words(dates(2020.13, 2020.21, 4)), "2020-02-21 2020-03-01 2020-03-11");
        assert_eq!(words(dates(-8.2, 0.0, 3)), "-5 0");
        assert_eq!(dates(2020.4, 2020.6, 2)[0].0, 2020.0 + 182.0 / 366.0);
    }
}
