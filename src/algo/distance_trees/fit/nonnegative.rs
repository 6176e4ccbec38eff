//! Least squares with lengths of at least zero, by block principal pivoting (Portugal et al. 1994).

use super::local::LocalInverse;
use super::normal::{Normal, dot};
use super::weights::Weights;
use crate::algo::trees::PreorderTree;
use crate::context::Context;
use crate::error::Result;

/// A solve ends when less than this share of the weighted squared distances is left to gain.
#[derive(Clone, Copy)]
pub(crate) struct Accuracy(f64);

impl Accuracy {
    /// Enough to tell which of two trees fits better.
    pub(crate) const RANKING: Self = Self(1e-13);
    pub(crate) const FULL: Self = Self(1e-28);
}

/// What a trace may want to know about one solve: the lengths, and the branches that change sides.
pub(crate) type SolveObserver<'a> = dyn FnMut(&[f64], &[usize]) + 'a;

/// Sets the lengths of a shape with no node of degree two, and gives the sum of squares. Its present
/// lengths are the first guess, and `normal` is room to work in.
pub(crate) fn fit_lengths(
    preorder: &mut PreorderTree,
    (weights, normal): (&Weights, &mut Normal),
    accuracy: Accuracy,
    observe: &mut SolveObserver,
    cx: &Context,
) -> Result<f64> {
    /// Passes that may fail to lessen the wrong branches before they are changed one at a time,
    /// which cannot cycle but for rounding.
    const LENIENCE: usize = 4;
    /// A length this near zero, in units of the largest distance, is zero.
    const ROUNDING: f64 = 1e-13;
    normal.fill(preorder, weights, cx)?;
    let count = preorder.len();
    let mut is_free: Vec<bool> = (0..count).map(|branch| branch > 0 && preorder.lengths[branch] > 0.0).collect();
    let mut solver = Solver { normal, lengths: preorder.lengths.clone(), pulls: vec![0.0; count], cx };
    let negligible = accuracy.0.max(1e-24) * weights.total;
    let mut fewest = usize::MAX;
    let mut failures = 0;
    let mut changes = vec![0_u8; count];
    loop {
        solver.solve(preorder, &is_free, accuracy.0 * weights.total)?;
        let is_wrong = |&branch: &usize| {
            let length = solver.lengths[branch];
            let pull = solver.pulls[branch];
            let weight = normal.get(branch, branch);
            if is_free[branch] {
                length < -ROUNDING
            } else {
                // A branch that rounding keeps sending back and forth stays at zero in the end.
                pull > 0.0 && pull * pull > 1e-3 * negligible * weight && changes[branch] < 40
            }
        };
        let mut wrong: Vec<usize> = (1..count).filter(is_wrong).collect();
        (fewest, failures) = if wrong.len() < fewest { (wrong.len(), 0) } else { (fewest, failures + 1) };
        if failures > LENIENCE {
            wrong.truncate(1);
        }
        observe(&solver.lengths, &wrong);
        if wrong.is_empty() {
            break;
        }
        for branch in wrong {
            (is_free[branch], changes[branch]) = (!is_free[branch], changes[branch] + 1);
        }
    }
    let squares = weights.total - dot(&solver.lengths, &normal.right) - dot(&solver.lengths, &solver.pulls);
    preorder.lengths = solver.lengths.into_iter().map(|length| if length > ROUNDING { length } else { 0.0 }).collect();
    Ok(squares)
}

struct Solver<'a> {
    normal: &'a Normal,
    lengths: Vec<f64>,
    /// The weighted sum of the residuals across each branch: positive where it should be longer.
    pulls: Vec<f64>,
    cx: &'a Context,
}

impl Solver<'_> {
    /// The best lengths of any sign for the free branches, by preconditioned conjugate gradients.
    fn solve(&mut self, preorder: &PreorderTree, is_free: &[bool], negligible: f64) -> Result<()> {
        let count = preorder.len();
        let inverse = LocalInverse::new(preorder, self.normal, is_free);
        (0..count).filter(|&branch| !is_free[branch]).for_each(|branch| self.lengths[branch] = 0.0);
        let (mut product, mut guess, mut direction) = (vec![0.0; count], vec![0.0; count], vec![0.0; count]);
        self.normal.multiply(&self.lengths, &mut product, self.cx)?;
        (0..count).for_each(|branch| self.pulls[branch] = self.normal.right[branch] - product[branch]);
        let mut last_gain = f64::INFINITY;
        for _ in 0..10 * count {
            inverse.apply(&self.pulls, &mut guess);
            let gain = dot(&self.pulls, &guess);
            if gain <= negligible {
                break;
            }
            let kept = gain / std::mem::replace(&mut last_gain, gain);
            direction.iter_mut().zip(&guess).for_each(|(along, guess)| *along = guess + kept * *along);
            self.normal.multiply(&direction, &mut product, self.cx)?;
            let curvature = dot(&direction, &product);
            if curvature <= 0.0 {
                break;
            }
            for branch in 0..count {
                self.lengths[branch] += gain / curvature * direction[branch];
                self.pulls[branch] -= gain / curvature * product[branch];
            }
        }
        Ok(())
    }
}
