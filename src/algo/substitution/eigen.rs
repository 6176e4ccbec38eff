//! A reversible rate matrix in diagonal form.

use crate::algo::linear::Square;

/// Q = right · diag(values) · left, scaled to one substitution per unit of time, so that the chance of
/// going from `i` to `j` in time `t` is Σₖ `right(i, k)` · exp(`values[k]` · t) · `left(k, j)`.
///
/// A state of frequency 0 takes no part: its rows and columns are zero.
#[derive(Clone, Debug)]
pub(crate) struct Eigen {
    /// They sum to 1.
    pub(crate) frequencies: Vec<f64>,
    /// The first is exactly 0, and none is positive.
    pub(crate) values: Vec<f64>,
    right: Vec<f64>,
}

impl Eigen {
    /// `exchange(i, j)`, asked only for `j < i`, times the frequency of `j` is the rate from `i` to `j`.
    pub(super) fn new(frequencies: &[f64], exchange: impl Fn(usize, usize) -> f64) -> Self {
        let states = frequencies.len();
        let total = frequencies.iter().sum::<f64>();
        let frequencies: Vec<f64> = frequencies.iter().map(|share| share / total).collect();
        let present: Vec<usize> = (0..states).filter(|&state| frequencies[state] > 0.0).collect();
        // Scaling rows and columns by the roots of the frequencies makes Q symmetric.
        let mut symmetric = Square::from_fn(present.len(), |_, _| 0.0);
        let mut flow = 0.0;
        for (a, &i) in present.iter().enumerate() {
            for (b, &j) in present[..a].iter().enumerate() {
                let rate = exchange(i, j);
                symmetric[(a, b)] = rate * (frequencies[i] * frequencies[j]).sqrt();
                symmetric[(b, a)] = symmetric[(a, b)];
                symmetric[(a, a)] -= rate * frequencies[j];
                symmetric[(b, b)] -= rate * frequencies[i];
                flow += 2.0 * rate * frequencies[i] * frequencies[j];
            }
        }
        let flow = if flow > 0.0 { flow } else { 1.0 };
        let (found, vectors) = diagonalize(Square::from_fn(present.len(), |a, b| symmetric[(a, b)] / flow));
        let mut order: Vec<usize> = (0..present.len()).collect();
        order.sort_by(|&a, &b| found[b].total_cmp(&found[a]));
        let mut values = vec![0.0; states];
        let mut right = vec![0.0; states * states];
        for (k, &column) in order.iter().enumerate() {
            values[k] = if k == 0 { 0.0 } else { found[column].min(0.0) };
            for (a, &i) in present.iter().enumerate() {
                right[i * states + k] = vectors[(a, column)] / frequencies[i].sqrt();
            }
        }
        Self { frequencies, values, right }
    }

    pub(crate) fn states(&self) -> usize {
        self.frequencies.len()
    }

    #[inline]
    pub(crate) fn right(&self, state: usize, k: usize) -> f64 {
        self.right[state * self.states() + k]
    }

    #[inline]
    pub(crate) fn left(&self, k: usize, state: usize) -> f64 {
        self.right(state, k) * self.frequencies[state]
    }

    /// The chance of each change in `time`, with the earlier state in rows.
    pub(crate) fn transitions(&self, time: f64) -> Vec<f64> {
        let states = self.states();
        // Adding to the identity keeps the small chances of a short branch accurate.
        let decays: Vec<f64> = self.values.iter().map(|value| (value * time).exp_m1()).collect();
        let chance = |i: usize, j: usize| {
            let change: f64 = (1..states).map(|k| self.right(i, k) * decays[k] * self.left(k, j)).sum();
            (change + f64::from(i == j && self.frequencies[i] > 0.0)).max(0.0)
        };
        (0..states * states).map(|cell| chance(cell / states, cell % states)).collect()
    }
}

/// Eigenvalues, and eigenvectors in columns, by Jacobi's rotations. They stay accurate where
/// eigenvalues nearly coincide, as they do in every model close to a simpler one.
fn diagonalize(mut matrix: Square) -> (Vec<f64>, Square) {
    const MOST_SWEEPS: usize = 60;
    let size = matrix.size();
    let mut vectors = Square::from_fn(size, |row, column| f64::from(row == column));
    for _ in 0..MOST_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in (0..size).flat_map(|p| (0..p).map(move |q| (p, q))) {
            let off = matrix[(p, q)];
            let gap = matrix[(q, q)] - matrix[(p, p)];
            if off.abs() <= 1e-18 * (matrix[(p, p)].abs() + matrix[(q, q)].abs()) {
                continue;
            }
            is_diagonal = false;
            let tangent = 2.0 * off * gap.signum() / (gap.abs() + (gap * gap + 4.0 * off * off).sqrt());
            let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
            let turn = |a: f64, b: f64| (cosine * (a - tangent * b), cosine * (tangent * a + b));
            for i in 0..size {
                (matrix[(i, p)], matrix[(i, q)]) = turn(matrix[(i, p)], matrix[(i, q)]);
                (vectors[(i, p)], vectors[(i, q)]) = turn(vectors[(i, p)], vectors[(i, q)]);
            }
            for j in 0..size {
                (matrix[(p, j)], matrix[(q, j)]) = turn(matrix[(p, j)], matrix[(q, j)]);
            }
            (matrix[(p, q)], matrix[(q, p)]) = (0.0, 0.0);
        }
        if is_diagonal {
            break;
        }
    }
    ((0..size).map(|at| matrix[(at, at)]).collect(), vectors)
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;
    use proptest::prelude::*;
    use rand::Rng as _;

    use super::*;
    use crate::testing::{any_random, cases};

    proptest! {
        #![proptest_config(cases(60))]

        #[test]
        fn transitions_are_the_exponential_of_the_rates(states in 2..21usize, tied: bool, mut random in any_random()) {
            let mut draw =
                |count| (0..count).map(|_| if tied { 1.0 } else { random.random_range(0.01..9.0) }).collect();
            let shares: Vec<f64> = draw(states);
            let exchange: Vec<f64> = draw(states * states);
            let eigen = Eigen::new(&shares, |i, j| exchange[i * states + j]);
            let off =
                |i: usize, j: usize| f64::from(i != j) * exchange[i.max(j) * states + i.min(j)] * eigen.frequencies[j];
            let leaving = |i: usize| (0..states).map(|j| off(i, j)).sum::<f64>();
            let flow: f64 = (0..states).map(|i| eigen.frequencies[i] * leaving(i)).sum();
            let rates = DMatrix::from_fn(states, states, |i, j| if i == j { -leaving(i) } else { off(i, j) } / flow);
            let expected = (rates * 0.7).exp();
            let found = eigen.transitions(0.7);
            for cell in 0..states * states {
                prop_assert!((expected[(cell / states, cell % states)] - found[cell]).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn an_absent_state_is_never_reached() {
        let chances = Eigen::new(&[0.5, 0.0, 0.5], |_, _| 1.0).transitions(0.3);
        assert_eq!(chances[1], 0.0);
        assert!((chances[2] - 0.5 * (1.0 - (-0.6f64).exp())).abs() < 1e-15);
    }
}
