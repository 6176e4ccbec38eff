//! An approximate inverse of the normal equations, from the branches that meet at each node.
//!
//! With equal weights the true inverse links only branches that share a node, and this is it. With
//! others it is near enough for conjugate gradients to end in a few steps, whatever the tree's size.

use super::normal::{Normal, dot};
use crate::algo::trees::PreorderTree;

/// A wider polytomy is taken in parts, since the cost of a group is cubic.
const LARGEST_GROUP: usize = 48;

pub(super) struct LocalInverse {
    /// Each group is the branch above a node, or 0 at the top, and then free branches below it.
    members: Vec<usize>,
    sizes: Vec<usize>,
    /// Each group's Cholesky factor row by row, with its diagonal inverted.
    factors: Vec<f64>,
}

impl LocalInverse {
    /// The ends of a branch that is not free count as one node.
    pub(super) fn new(preorder: &PreorderTree, normal: &Normal, is_free: &[bool]) -> Self {
        let mut owners = vec![0; preorder.len()];
        let mut hanging = Vec::with_capacity(preorder.len());
        for branch in 1..preorder.len() {
            let above = owners[preorder.parents[branch]];
            owners[branch] = if is_free[branch] { branch } else { above };
            hanging.extend(is_free[branch].then_some((above, branch)));
        }
        hanging.sort_unstable();
        let mut inverse = Self { members: Vec::new(), sizes: Vec::new(), factors: Vec::new() };
        for group in hanging.chunk_by(|a, b| a.0 == b.0).flat_map(|group| group.chunks(LARGEST_GROUP - 1)) {
            let first = inverse.members.len();
            inverse.members.extend([group[0].0].into_iter().chain(group.iter().map(|&(_, branch)| branch)));
            inverse.sizes.push(group.len() + 1);
            factorise(&inverse.members[first..], normal, &mut inverse.factors);
        }
        inverse
    }

    /// The result is zero on branches that are not free.
    pub(super) fn apply(&self, vector: &[f64], result: &mut [f64]) {
        result.fill(0.0);
        let mut members = &self.members[..];
        let mut factors = &self.factors[..];
        let mut work = [0.0; LARGEST_GROUP];
        for &size in &self.sizes {
            let row = |i: usize| &factors[i * (i + 1) / 2..][..=i];
            for i in 0..size {
                let known: f64 = row(i)[..i].iter().zip(&work).map(|(a, b)| a * b).sum();
                work[i] = (vector[members[i]] - known) * row(i)[i];
            }
            // The branch above has its own share in the group above.
            work[0] = 0.0;
            for i in (0..size).rev() {
                let solved = work[i] * row(i)[i];
                result[members[i]] += solved;
                work.iter_mut().zip(&row(i)[..i]).for_each(|(rest, cell)| *rest -= cell * solved);
            }
            (members, factors) = (&members[size..], &factors[size * (size + 1) / 2..]);
        }
    }
}

fn factorise(members: &[usize], normal: &Normal, factors: &mut Vec<f64>) {
    let start = factors.len();
    let row_start = |i: usize| start + i * (i + 1) / 2;
    for (i, &branch) in members.iter().enumerate() {
        for (j, &other) in members[..=i].iter().enumerate() {
            let cell = normal.get(branch, other);
            let rest = cell - dot(&factors[row_start(i)..][..j], &factors[row_start(j)..][..j]);
            factors.push(match other {
                0 => 0.0,
                _ if j < i => rest * factors[row_start(j) + j],
                _ => rest.max(1e-15 * cell).sqrt().recip(),
            });
        }
    }
}
