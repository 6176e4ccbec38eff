//! The linear algebra of a model's few parameters and states.
//!
//! The order of every sum is fixed, since estimates are compared to their last digit between releases.

use std::ops::{Index, IndexMut};

/// A small square matrix, indexed by `(row, column)`.
#[derive(Clone, Debug)]
pub(crate) struct Square {
    size: usize,
    cells: Vec<f64>,
}

impl Square {
    pub(crate) fn from_fn(size: usize, cell: impl Fn(usize, usize) -> f64) -> Self {
        Self { size, cells: (0..size * size).map(|at| cell(at / size, at % size)).collect() }
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.cells.chunks(self.size.max(1)).map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum()).collect()
    }

    /// Adds the outer product of a vector with itself, over `divisor`.
    pub(crate) fn add_outer_product(&mut self, vector: &[f64], divisor: f64) {
        for row in 0..self.size {
            for column in 0..self.size {
                self[(row, column)] += vector[row] * vector[column] / divisor;
            }
        }
    }

    /// The x with `self` · x = `right`, by Cholesky's method; nothing unless the matrix is positive definite.
    pub(crate) fn solve_positive_definite(self, right: &[f64]) -> Option<Vec<f64>> {
        let lower = self.into_cholesky_factor()?;
        let mut solution = right.to_vec();
        for row in 0..lower.size {
            let rest = (0..row).fold(solution[row], |rest, column| rest - solution[column] * lower[(row, column)]);
            solution[row] = rest / lower[(row, row)];
        }
        for column in (0..lower.size).rev() {
            let below: Vec<f64> = (column + 1..lower.size).map(|row| lower[(row, column)]).collect();
            solution[column] = (solution[column] - dot(&below, &solution[column + 1..])) / lower[(column, column)];
        }
        Some(solution)
    }

    /// Only the lower triangle is read and written.
    fn into_cholesky_factor(mut self) -> Option<Self> {
        for row in 0..self.size {
            for column in 0..=row {
                let rest = (0..column).fold(self[(row, column)], |rest, k| rest - self[(column, k)] * self[(row, k)]);
                self[(row, column)] = match column == row {
                    true if rest > 0.0 => rest.sqrt(),
                    true => return None,
                    false => rest / self[(column, column)],
                };
            }
        }
        Some(self)
    }
}

impl Index<(usize, usize)> for Square {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.cells[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for Square {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.cells[row * self.size + column]
    }
}

/// Whole groups of eight terms are summed by their place in the group, and the rest one by one.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let grouped = a.len() / 8 * 8;
    let term = |at: usize| a[at] * b[at];
    let at_place = |place: usize| (place..grouped).step_by(8).map(term).sum::<f64>();
    (0..4).map(|place| at_place(place) + at_place(place + 4)).chain((grouped..a.len()).map(term)).sum()
}

pub(crate) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub(crate) fn largest_magnitude(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use proptest::prelude::*;
    use rand::Rng as _;

    use super::*;
    use crate::testing::{any_random, cases};

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn solving_and_multiplying_agree_with_nalgebra(size in 1..25usize, ridge in -2..9, mut random in any_random()) {
            let root = DMatrix::from_fn(size, size, |_, _| random.random_range(-1.0..1.0));
            let matrix = &root * root.transpose() + DMatrix::identity(size, size) * f64::from(ridge);
            let right = DVector::from_fn(size, |_, _| random.random_range(-9.0..9.0));
            let ours = Square::from_fn(size, |row, column| matrix[(row, column)]);
            let product = &matrix * &right;
            prop_assert_eq!(ours.times(right.as_slice()), product.as_slice());
            let solution = matrix.cholesky().map(|factor| factor.solve(&right).as_slice().to_vec());
            prop_assert_eq!(ours.solve_positive_definite(right.as_slice()), solution);
        }
    }
}
