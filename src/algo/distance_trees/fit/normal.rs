//! The normal equations of a tree's branch lengths, in quadratic time.

use super::weights::{Weights, add};
use crate::algo::trees::PreorderTree;
use crate::context::Context;
use crate::error::Result;

/// For each two branches, the weight of the pairs whose path takes both; and for each branch, the
/// weighted sum of the distances across it. All are sums of positive terms, so small ones stay exact.
#[derive(Default)]
pub(crate) struct Normal {
    /// The lower triangle with its diagonal. Place 0 is no branch.
    matrix: Vec<f64>,
    pub(super) right: Vec<f64>,
}

#[inline]
fn row_start(branch: usize) -> usize {
    branch * (branch + 1) / 2
}

impl Normal {
    pub(super) fn fill(&mut self, preorder: &PreorderTree, weights: &Weights, cx: &Context) -> Result<()> {
        let count = preorder.len();
        self.matrix.resize(row_start(count), 0.0);
        self.right.clear();
        self.right.resize(count, 0.0);
        let mut sums = vec![[0.0; 2]; count];
        let mut path = Vec::new();
        for branch in (1..count).rev() {
            cx.check()?;
            let (row, later) = self.matrix[row_start(branch)..].split_at_mut(branch + 1);
            if !preorder.is_leaf(branch) {
                row.fill(0.0);
                let mut child = branch + 1;
                while child < preorder.ends[branch] {
                    let below = &later[row_start(child) - row_start(branch + 1)..];
                    row.iter_mut().zip(below).for_each(|(sum, part)| *sum += part);
                    child = preorder.ends[child];
                }
                continue;
            }
            // From this leaf to all beyond each branch: below it, or above it on the way to the top.
            let to_taxa = weights.row(preorder.ids[branch]);
            sums.iter_mut()
                .zip(&preorder.ids)
                .for_each(|(sum, &id)| *sum = to_taxa.get(id).copied().unwrap_or_default());
            path.clear();
            let mut on_path = branch;
            for node in (1..count).rev() {
                let parent = preorder.parents[node];
                if node == on_path {
                    path.push(node);
                    on_path = parent;
                } else {
                    sums[parent] = add(sums[parent], sums[node]);
                }
            }
            let mut above = sums[0];
            for &node in path.iter().rev() {
                self.right[node] += above[1];
                above = add(above, std::mem::replace(&mut sums[node], above));
            }
            row.iter_mut().zip(&sums).for_each(|(cell, sum)| *cell = sum[0]);
        }
        Ok(())
    }

    /// For `later >= earlier`.
    #[inline]
    pub(super) fn get(&self, later: usize, earlier: usize) -> f64 {
        self.matrix[row_start(later) + earlier]
    }

    /// For a vector that is zero at place 0.
    pub(super) fn multiply(&self, vector: &[f64], product: &mut [f64], cx: &Context) -> Result<()> {
        for (branch, &factor) in vector.iter().enumerate().skip(1) {
            cx.check()?;
            let row = &self.matrix[row_start(branch)..][..=branch];
            product[branch] = dot(row, &vector[..=branch]);
            if factor != 0.0 {
                product[..branch].iter_mut().zip(row).for_each(|(sum, cell)| *sum += cell * factor);
            }
        }
        product[0] = 0.0;
        Ok(())
    }
}

/// Sums in eight fixed lanes, which the compiler can vectorise without changing the result.
#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    let halves: [f64; 4] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    a_rest.iter().zip(b_rest).fold((halves[0] + halves[2]) + (halves[1] + halves[3]), |sum, (a, b)| sum + a * b)
}
