//! Dates as years with a fraction. A day stands for its noon.

use time::util::days_in_year;
use time::{Date, Month};

/// The time within which something happened. Either end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Period {
    pub(crate) earliest: f64,
    pub(crate) latest: f64,
}

impl Period {
    pub(crate) const ALWAYS: Self = Self { earliest: f64::NEG_INFINITY, latest: f64::INFINITY };

    pub(crate) fn at(date: f64) -> Self {
        Self { earliest: date, latest: date }
    }

    pub(super) fn of_date(date: Date) -> Self {
        Self::at(f64::from(date.year()) + (f64::from(date.ordinal()) - 0.5) / f64::from(days_in_year(date.year())))
    }

    pub(super) fn of_day(year: i32, month: u8, day: u8) -> Option<Self> {
        Date::from_calendar_date(year, Month::try_from(month).ok()?, day).ok().map(Self::of_date)
    }

    pub(super) fn of_month(year: i32, month: u8) -> Option<Self> {
        let last = Month::try_from(month).ok()?.length(year);
        Some(Self::of_day(year, month, 1)?.up_to(Self::of_day(year, month, last)?))
    }

    pub(super) fn of_years(first: i32, last: i32) -> Option<Self> {
        Some(Self::of_day(first, 1, 1)?.up_to(Self::of_day(last, 12, 31)?))
    }

    pub(super) fn up_to(self, end: Self) -> Self {
        Self { latest: end.latest, ..self }
    }

    pub(crate) fn is_exact(self) -> bool {
        self.earliest == self.latest
    }

    /// Unless an end is open.
    pub(crate) fn middle(self) -> Option<f64> {
        Some(self.earliest.midpoint(self.latest)).filter(|middle| middle.is_finite())
    }

    /// The date within the period that is nearest to one.
    pub(crate) fn nearest(self, date: f64) -> f64 {
        date.max(self.earliest).min(self.latest)
    }
}

/// The day of a date as `2020-01-03`, for the years that are surely meant as those of the calendar.
pub(crate) fn calendar_date(date: f64) -> Option<String> {
    let year = (1000.0..3000.0).contains(&date).then_some(date.floor() as i32)?;
    let ordinal = (date.fract() * f64::from(days_in_year(year))) as u16 + 1;
    let day = Date::from_ordinal_date(year, ordinal).ok()?;
    Some(format!("{year}-{:02}-{:02}", u8::from(day.month()), day.day()))
}
