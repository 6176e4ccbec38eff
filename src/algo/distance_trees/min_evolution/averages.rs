//! Balanced average distances between subtrees (Desper and Gascuel 2002).

use rayon::prelude::*;

use crate::algo::trees::PreorderTree;
use crate::context::{Context, memory};
use crate::error::Result;
use crate::os::memory::zeroed;

/// For each two branches of a binary shape, the average distance between the two subtrees that they
/// lead away to, where both halves of a subtree count alike. The diagonal has a branch's own two sides.
pub(super) struct Averages {
    count: usize,
    cells: Vec<f64>,
}

impl Averages {
    pub(super) fn new(taxa: usize) -> Result<Self> {
        let count = 2 * taxa - 2;
        memory::require(8 * (count as u128).pow(2), format_args!("minimum evolution on {taxa} taxa"))?;
        Ok(Self { count, cells: zeroed(count * count) })
    }

    #[inline]
    pub(super) fn row(&self, branch: usize) -> &[f64] {
        &self.cells[branch * self.count..][..self.count]
    }

    #[inline]
    pub(super) fn get(&self, a: usize, b: usize) -> f64 {
        self.cells[a * self.count + b]
    }

    /// Takes quadratic time. The shape hangs from a leaf.
    pub(super) fn fill(
        &mut self,
        preorder: &PreorderTree,
        distance: impl Fn(usize, usize) -> f64 + Sync,
        cx: &Context,
    ) -> Result<()> {
        const ROWS_AT_ONCE: usize = 128;
        let count = self.count;
        let (leaves, forks): (Vec<usize>, Vec<usize>) = (1..count).rev().partition(|&node| preorder.is_leaf(node));
        let fill_leaves = |(block, rows): (usize, &mut [f64])| {
            let mut path = Vec::new();
            for (leaf, row) in
                (block * ROWS_AT_ONCE..).zip(rows.chunks_mut(count)).filter(|(node, _)| preorder.is_leaf(*node))
            {
                cx.check()?;
                let taxon = preorder.ids[leaf];
                leaves.iter().for_each(|&other| row[other] = distance(taxon, preorder.ids[other]));
                forks.iter().for_each(|&fork| row[fork] = 0.5 * (row[fork + 1] + row[preorder.ends[fork + 1]]));
                path.clear();
                path.extend(preorder.way_up(leaf));
                row[1] = distance(taxon, preorder.ids[0]);
                for pair in path.windows(2).rev() {
                    row[pair[0]] = 0.5 * (row[pair[1]] + row[preorder.sibling(pair[0])]);
                }
            }
            Ok(())
        };
        if count <= ROWS_AT_ONCE {
            fill_leaves((0, &mut self.cells))?;
        } else {
            self.cells.par_chunks_mut(ROWS_AT_ONCE * count).enumerate().try_for_each(fill_leaves)?;
        }
        // Towards all outside it, a fork is the mean of its children.
        for &fork in &forks {
            cx.check()?;
            let (row, later) = self.cells[fork * count..].split_at_mut(count);
            let [left, right] = preorder.children(fork).map(|child| &later[(child - fork - 1) * count..][..count]);
            row.iter_mut().zip(left.iter().zip(right)).for_each(|(cell, (a, b))| *cell = 0.5 * (a + b));
        }
        // Towards all inside it, it is the mean of its parent and its sibling.
        (2..count).for_each(|branch| self.cells[count + branch] = self.get(branch, 1));
        for &fork in forks.iter().rev().skip(1) {
            cx.check()?;
            let parent = preorder.parents[fork];
            let sibling = preorder.sibling(fork);
            for inside in fork + 1..preorder.ends[fork] {
                self.cells[fork * count + inside] = 0.5 * (self.get(parent, inside) + self.get(sibling, inside));
            }
        }
        Ok(())
    }

    /// Gives each branch its balanced length, and returns their sum.
    pub(super) fn set_lengths(&self, preorder: &mut PreorderTree) -> f64 {
        for branch in 1..preorder.len() {
            let [left, right] = if preorder.is_leaf(branch) { [branch; 2] } else { preorder.children(branch) };
            let below = if left == right { 0.0 } else { self.get(left, right) };
            let above = if branch == 1 { 0.0 } else { self.get(preorder.parents[branch], preorder.sibling(branch)) };
            preorder.lengths[branch] = self.get(branch, branch) - 0.5 * (below + above);
        }
        preorder.lengths[1..].iter().sum()
    }
}
