//! How far a matrix may miss a condition because its numbers were rounded.

use crate::context::{Context, Step};
use crate::data::Distances;
use crate::error::{Result, bail};
use crate::words::rounded;

/// By how much the two sides of a condition may differ.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance {
    /// For the errors of arithmetic alone.
    pub(super) least: f64,
    pub(super) allowed: f64,
    /// The last printed digit, where `allowed` comes from one.
    unit: Option<f64>,
}

impl Tolerance {
    /// `terms` is the number of distances whose rounding errors can add up in the test.
    pub(super) fn new(distances: &Distances, given: Option<f64>, terms: u8) -> Result<Self> {
        let largest = largest(distances);
        match given {
            Some(given) if given >= 0.0 => {
                Ok(Self { least: given.min(1e-10 * largest), allowed: given + 1e-14 * largest, unit: None })
            }
            Some(_) => bail!("the tolerance must be a number of at least 0"),
            None => {
                let least = 1e-10 * largest;
                let unit = printed_unit(distances.triangle(), largest);
                Ok(Self { least, allowed: least + unit.unwrap_or(0.0) * f64::from(terms) / 2.0, unit })
            }
        }
    }

    pub(super) fn record(self, cx: &Context) {
        cx.record(|| {
            let allowed = rounded(self.allowed);
            Step::new(match self.unit {
                Some(unit) => {
                    format!("The distances look rounded to {}, so up to {allowed} is let pass.", rounded(unit))
                }
                None if self.proviso().is_empty() => "The distances are taken to be exact.".to_owned(),
                None => format!("Differences of up to {allowed} are let pass."),
            })
            .number("tolerance", self.allowed)
        });
    }

    /// The end of a sentence that says a condition holds.
    pub(super) fn proviso(self) -> String {
        if self.allowed > 2.0 * self.least { format!(", to within {}", rounded(self.allowed)) } else { String::new() }
    }
}

pub(super) fn largest(distances: &Distances) -> f64 {
    distances.triangle().iter().fold(0.0, |largest, &distance| if distance > largest { distance } else { largest })
}

/// The value of the last digit, if the numbers look printed to fixed decimals or significant digits.
/// Numbers as short as those of an exercise are taken to be exact.
fn printed_unit(values: &[f64], largest: f64) -> Option<f64> {
    const SAMPLED: usize = 20_000;
    const FULL_PRECISION: i32 = 12;
    let digits_and_exponent = |value: f64| {
        let text = format!("{value:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        Some((mantissa.bytes().filter(u8::is_ascii_digit).count() as i32, exponent.parse::<i32>().ok()?))
    };
    let (mut most_digits, mut decimals) = (0, 0);
    for &value in values.iter().step_by(values.len().div_ceil(SAMPLED).max(1)) {
        let (digits, exponent) = digits_and_exponent(value)?;
        (most_digits, decimals) = (most_digits.max(digits), decimals.max(digits - 1 - exponent));
    }
    if most_digits > FULL_PRECISION || most_digits < 3 && decimals > 6 || decimals < if largest >= 1.0 { 2 } else { 3 }
    {
        return None;
    }
    let by_digits = digits_and_exponent(largest)?.1 + 1 - most_digits;
    Some(10.0_f64.powi(if most_digits >= 4 { by_digits.max(-decimals) } else { -decimals }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_digit_is_found() {
        let unit = |values: &[f64]| printed_unit(values, values.iter().copied().fold(0.0, f64::max)).map(rounded);
        assert_eq!(unit(&[0.012_345, 0.5, 1.234_567]).as_deref(), Some("1e-6"));
        assert_eq!(unit(&[0.012_345_6, 12.3457]).as_deref(), Some("0.0001"));
        for exact in [&[2.0, 3.0][..], &[15.7, 28.4], &[0.33, 0.38], &[0.1 + 0.2, 0.125], &[2e-9, 3e-9], &[]] {
            assert_eq!(unit(exact), None);
        }
    }
}
