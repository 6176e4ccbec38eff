//! Least squares with a clock, exactly and in quadratic time.
//!
//! Each pair's path depends on the height of one node alone, so a node is best at half the weighted
//! mean of its pairs. Where that puts a child above its parent, the two are pooled at their joint mean.

use super::weights::{Weights, add};
use crate::algo::trees::PreorderTree;
use crate::context::Context;
use crate::error::Result;

/// What a trace may want to know about the fit of one node.
pub(crate) struct NodeFit {
    pub(crate) node: usize,
    /// The weighted mean of the pairs that meet at the node.
    pub(crate) mean: f64,
    /// The same after pooling, which is twice its height so far.
    pub(crate) pooled: f64,
}

/// Sets the lengths of a rooted shape, and gives the sum of squares.
pub(crate) fn fit_clock(
    preorder: &mut PreorderTree,
    weights: &Weights,
    mut observe: impl FnMut(NodeFit),
    cx: &Context,
) -> Result<f64> {
    let count = preorder.len();
    let mut leaves = Vec::with_capacity(weights.taxa);
    let mut before = Vec::with_capacity(count + 1);
    for node in 0..=count {
        before.push(leaves.len());
        leaves.extend((node < count && preorder.is_leaf(node)).then(|| preorder.ids[node]));
    }
    let mean = |[weight, weighted]: [f64; 2]| if weight > 0.0 { weighted / weight } else { 0.0 };
    let mut sums = vec![[0.0; 2]; count];
    let mut means = vec![0.0; count];
    let mut is_pooled = vec![false; count];
    for node in (0..count).rev() {
        cx.check()?;
        let own = mean(sums[node]);
        means[node] = own;
        // The nodes that hang from this one's pool; the highest of them joins it while it is too high.
        while !preorder.is_leaf(node) {
            let mut below = node + 1;
            let mut highest = node;
            while below < preorder.ends[node] {
                if !is_pooled[below] && means[below] > means[highest] {
                    highest = below;
                }
                below = if is_pooled[below] { below + 1 } else { preorder.ends[below] };
            }
            if highest == node {
                observe(NodeFit { node, mean: own, pooled: means[node] });
                break;
            }
            (is_pooled[highest], sums[node]) = (true, add(sums[node], sums[highest]));
            means[node] = mean(sums[node]);
        }
        let parent = preorder.parents[node];
        let ours = &leaves[before[node]..before[preorder.ends[node]]];
        let earlier = &leaves[before[parent]..before[node]];
        let (few, many) = if ours.len() < earlier.len() { (ours, earlier) } else { (earlier, ours) };
        for row in few.iter().map(|&taxon| weights.row(taxon)) {
            sums[parent] = add(sums[parent], many.iter().fold([0.0; 2], |sum, &other| add(sum, row[other])));
        }
    }
    let mut explained = 0.0;
    for node in 0..count {
        if is_pooled[node] {
            means[node] = means[preorder.parents[node]];
        } else {
            explained += sums[node][1] * means[node];
        }
        preorder.lengths[node] = ((means[preorder.parents[node]] - means[node]) / 2.0).max(0.0);
    }
    Ok(weights.total - explained)
}
