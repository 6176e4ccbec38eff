//! How the numbers of a table are written.

use super::Look;
use super::text::number;
use crate::context::{Cell, Grid};
use crate::words::significant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Digits {
    /// This many decimals for every number.
    Fixed(usize),
    /// This many, which show a sample exactly. A number that needs more gets them.
    Exact(usize),
    /// As many as each number needs.
    Free,
}

/// Evenly spread positions, at most about `most`. An odd stride meets every column of an even width.
fn sampled(count: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    (0..count).step_by((count / most) | 1)
}

fn is_exact(number: f64, decimals: usize) -> bool {
    let scaled = number * 10f64.powi(decimals as i32);
    (scaled - scaled.round()).abs() < 1e-6
}

impl Digits {
    /// The fewest decimals that show a sample of the numbers exactly, or else the largest to four or five digits.
    pub(super) fn for_data(numbers: &[f64]) -> Self {
        let sample = sampled(numbers.len(), 2000).map(|at| numbers[at]).filter(|number| number.is_finite());
        let most = match sample.clone().fold(0.0, |largest: f64, number| largest.max(number.abs())) {
            0.0 | 0.05..10.0 => 4,
            5e-3..0.05 => 5,
            5e-4..5e-3 => 6,
            10.0..100.0 => 3,
            100.0..1e9 => 2,
            _ => return Self::Free,
        };
        let fewest = (0..most).find(|&decimals| sample.clone().all(|number| is_exact(number, decimals)));
        fewest.map_or(Self::Fixed(most), Self::Exact)
    }

    /// For some columns of a step's table. Sums are checked against these, so no number may lose its second digit.
    pub(super) fn for_columns(grid: &Grid, columns: std::ops::Range<usize>) -> Self {
        const SIDE: usize = 32;
        let cells = sampled(grid.rows.len(), SIDE)
            .flat_map(|row| sampled(columns.len(), SIDE).map(move |at| (row, columns.start + at)));
        let numbers: Vec<f64> = cells
            .filter_map(
                |(row, column)| if let Cell::Number(number) = grid.cell(row, column) { Some(number) } else { None },
            )
            .collect();
        let digits = Self::for_data(&numbers);
        let is_spoilt = |decimals: usize| {
            numbers
                .iter()
                .any(|&number| number.abs() * 10f64.powi(decimals as i32) < 10.0 && !is_exact(number, decimals))
        };
        if matches!(digits, Self::Fixed(decimals) if is_spoilt(decimals)) { Self::Free } else { digits }
    }

    /// No number is shown as 0 that is not.
    pub(super) fn text(self, value: f64, look: &Look) -> String {
        match self {
            _ if value.is_nan() => "NA".to_owned(),
            _ if value.is_infinite() => format!("{}{}", if value < 0.0 { "-" } else { "" }, look.glyph("∞", "inf")),
            Self::Free => number(value, 4),
            Self::Exact(decimals) if !is_exact(value, decimals) => number(value, 4),
            Self::Fixed(decimals) | Self::Exact(decimals) => match value.abs() * 10f64.powi(decimals as i32) {
                0.0 | 0.501..1e15 => format!("{:.decimals$}", value + 0.0),
                0.0..1.0 => significant(value, 1),
                _ => number(value, 4),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(numbers: &[f64]) -> Vec<String> {
        numbers.iter().map(|&number| Digits::for_data(numbers).text(number, &Look::PLAIN)).collect()
    }

    #[test]
    fn numbers_get_the_decimals_that_they_need() {
        assert_eq!(written(&[6.0, -0.0, 11.0]), ["6", "0", "11"]);
        assert_eq!(written(&[6.0, 0.25, f64::NAN]), ["6.00", "0.25", "NA"]);
        assert_eq!(written(&[1.0 / 3.0, 2e-9]), ["0.3333", "2e-9"]);
        assert_eq!(Digits::for_data(&[6.0, 11.0]).text(2.5, &Look::PLAIN), "2.5");
        assert_eq!(written(&[3e-30, 1e100]), ["3e-30", "1e100"]);
    }
}
