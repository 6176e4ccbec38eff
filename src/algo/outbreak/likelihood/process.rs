//! Substitution along branches so short that no site changes twice on one (De Maio et al. 2023).
//!
//! Along a length t, a state becomes another with the chance q·t.

use crate::algo::outbreak::genomes::Column;
use crate::algo::substitution::Model;

/// A distance that is no more than this share of one mutation counts as 0.
pub(super) const NEGLIGIBLE: f64 = 0.002;
/// Added to every distance, so that a conflict across a length of 0 is very unlikely, and not impossible.
pub(super) const EPSILON: f64 = 1e-25;

pub(super) type Vector = [f64; 4];

/// The likelihoods of the relative states at the top of a subtree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Partial {
    /// The state is known at this distance from the top.
    Sure {
        state: u8,
        distance: f32,
    },
    Unknown,
    /// The largest is 1.
    Mixed([f32; 4]),
}

impl Default for Partial {
    #[inline]
    fn default() -> Self {
        Self::Sure { state: 0, distance: 0.0 }
    }
}

/// A rate matrix in the relative states of one reference base.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    pub(super) frequencies: Vector,
    /// From the state of the row to another; 0 on the diagonal.
    pub(super) changes: [Vector; 4],
    /// The same with the later state in rows.
    arrivals: [Vector; 4],
    pub(super) leaving: Vector,
}

impl Rates {
    /// For each reference base.
    pub(super) fn of(model: &Model) -> [Self; 4] {
        let eigen = model.eigen();
        let rate = |from: usize, to: usize| {
            (1..4).map(|k| eigen.right(from, k) * eigen.values[k] * eigen.left(k, to)).sum::<f64>()
        };
        std::array::from_fn(|base| {
            let changes: [Vector; 4] = std::array::from_fn(|from| {
                std::array::from_fn(|to| if from == to { 0.0 } else { rate(from ^ base, to ^ base).max(1e-12) })
            });
            let frequencies = std::array::from_fn(|state| eigen.frequencies[state ^ base]);
            let arrivals = std::array::from_fn(|to| changes.map(|row| row[to]));
            Self { frequencies, changes, arrivals, leaving: changes.map(|row| row.iter().sum()) }
        })
    }

    /// A partial as numbers, and how fast they grow with the length above, in a column of this rate.
    #[inline(always)]
    pub(super) fn line(&self, partial: Partial, rate: f64) -> [Vector; 2] {
        const ONE_STATE: [Vector; 4] =
            [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
        let (values, slope, distance) = match partial {
            Partial::Unknown => return [[1.0; 4], [0.0; 4]],
            Partial::Sure { state, distance } => {
                (ONE_STATE[usize::from(state & 3)], self.arrivals[usize::from(state & 3)], f64::from(distance))
            }
            Partial::Mixed([a, b, c, d]) => {
                let values = [a.into(), b.into(), c.into(), d.into()];
                let slope = (0..4).fold([0.0; 4], |sum, state| along([sum, self.arrivals[state]], values[state]));
                (values, slope, 0.0)
            }
        };
        let slope = times(slope, [rate; 4]);
        [along([values, slope], distance + EPSILON), slope]
    }
}

#[inline]
pub(super) fn dot(first: Vector, second: Vector) -> f64 {
    (first[0] * second[0] + first[1] * second[1]) + (first[2] * second[2] + first[3] * second[3])
}

#[inline]
pub(super) fn times(first: Vector, second: Vector) -> Vector {
    [first[0] * second[0], first[1] * second[1], first[2] * second[2], first[3] * second[3]]
}

#[inline]
pub(super) fn along([values, slope]: [Vector; 2], length: f64) -> Vector {
    let step = times(slope, [length; 4]);
    [values[0] + step[0], values[1] + step[1], values[2] + step[2], values[3] + step[3]]
}

#[inline]
pub(super) fn likeliest(values: Vector) -> usize {
    (1..4).fold(0, |best, state| if values[state] > values[best] { state } else { best })
}

pub(super) struct Process {
    rates: [Rates; 4],
    /// Each column's reference base and rate.
    columns: Vec<(u8, f32)>,
    /// How fast the reference mutates in all the columns before each.
    exposures: Vec<f64>,
    /// The length on which one mutation is expected.
    pub(super) unit: f64,
}

impl Process {
    pub(super) fn new(model: &Model, columns: &[Column], rate_of: impl Fn(usize) -> f32) -> Self {
        let rates = Rates::of(model);
        let mut exposures = vec![0.0];
        for (nth, column) in columns.iter().enumerate() {
            let leaving = rates[usize::from(column.reference)].leaving[0] * f64::from(rate_of(nth));
            exposures.push(exposures[nth] + f64::from(column.sites) * leaving);
        }
        let unit = 1.0 / exposures[columns.len()].max(1e-6);
        let columns = columns.iter().enumerate().map(|(nth, column)| (column.reference, rate_of(nth))).collect();
        Self { rates, columns, exposures, unit }
    }

    #[inline]
    pub(super) fn column(&self, column: u32) -> (&Rates, f64) {
        let (base, rate) = self.columns[column as usize];
        (&self.rates[usize::from(base & 3)], f64::from(rate))
    }

    #[inline]
    pub(super) fn exposure(&self, start: u32, end: u32) -> f64 {
        self.exposures[end as usize] - self.exposures[start as usize]
    }

    pub(super) fn join_conflict(&self, column: u32, [&first, &second]: [&Partial; 2], lengths: [f64; 2]) -> Partial {
        let (rates, rate) = self.column(column);
        self.partial(
            column,
            times(along(rates.line(first, rate), lengths[0]), along(rates.line(second, rate), lengths[1])),
        )
        .0
    }

    /// Numbers as a partial, and the factor that was taken out of them.
    #[inline]
    pub(super) fn partial(&self, column: u32, values: Vector) -> (Partial, f64) {
        let (rates, rate) = self.column(column);
        let best = likeliest(values);
        let least = values[best] * rate * self.unit * NEGLIGIBLE;
        let is_sure = (0..4).all(|state| state == best || values[state] <= least * rates.changes[state][best]);
        let partial = match is_sure {
            true => Partial::Sure { state: best as u8, distance: 0.0 },
            false => {
                let [a, b, c, d] = times(values, [1.0 / values[best]; 4]);
                Partial::Mixed([a as f32, b as f32, c as f32, d as f32])
            }
        };
        (partial, values[best])
    }
}
