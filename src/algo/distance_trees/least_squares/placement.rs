//! What each subtree would gain on each other branch, if no other length changed.
//!
//! With its own lengths fixed, a subtree acts as one leaf with a weight and a wanted distance for each
//! taxon outside it. Two passes over the tree then price all branches, so all moves take quadratic time.

use crate::algo::distance_trees::fit::{Weights, add};
use crate::algo::trees::{PreorderTree, Regraft};
use crate::context::Context;
use crate::error::Result;

/// The best branches kept for each subtree, besides its interchange.
const TARGETS_KEPT: usize = 4;

/// A move, and a bound on how much it raises the sum of squares.
pub(super) type RankedMove = (f64, Regraft);

/// The cost `weight·x² - 2·pull·x + cost` of being at distance x from a point, for the taxa beyond it.
#[derive(Clone, Copy, Default)]
struct Parabola {
    weight: f64,
    pull: f64,
    cost: f64,
}

impl Parabola {
    #[inline]
    fn at(self, distance: f64) -> f64 {
        self.cost + distance * (self.weight * distance - 2.0 * self.pull)
    }

    /// The same cost, from a point that is farther from the taxa.
    #[inline]
    fn beyond(self, length: f64) -> Self {
        Self { weight: self.weight, pull: self.pull - self.weight * length, cost: self.at(length) }
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        Self { weight: self.weight + other.weight, pull: self.pull + other.pull, cost: self.cost + other.cost }
    }
}

/// The likeliest moves of the clades that are due, the lowest bound first.
pub(super) fn candidates(
    preorder: &PreorderTree,
    weights: &Weights,
    clock: bool,
    mut is_due: impl FnMut(usize) -> bool,
    cx: &Context,
) -> Result<Vec<RankedMove>> {
    let count = preorder.len();
    let mut heights = vec![0.0; count];
    (1..count).rev().for_each(|node| heights[preorder.parents[node]] = heights[node] + preorder.lengths[node]);
    let blank = vec![Parabola::default(); count];
    let mut pricer = Pricer { preorder, heights: clock.then_some(heights), down: blank.clone(), up: blank };
    // For each finished subtree: by taxon, its weight and its weight times the wanted distance.
    let mut finished: Vec<Vec<[f64; 2]>> = Vec::new();
    let mut found = Vec::new();
    for clade in (2..count).rev() {
        cx.check()?;
        let mut wanted =
            if preorder.is_leaf(clade) { weights.row(preorder.ids[clade]).to_vec() } else { pop_sum(&mut finished) };
        if is_due(clade) {
            pricer.price(clade, &wanted, &mut found);
        }
        wanted.iter_mut().for_each(|[weight, pull]| *pull -= *weight * preorder.lengths[clade]);
        finished.push(wanted);
    }
    found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    Ok(found)
}

struct Pricer<'a> {
    preorder: &'a PreorderTree,
    /// Each node's height, where there is a clock.
    heights: Option<Vec<f64>>,
    /// The cost of the taxa below each node, and of those above the top of its branch.
    down: Vec<Parabola>,
    up: Vec<Parabola>,
}

impl Pricer<'_> {
    fn price(&mut self, clade: usize, wanted: &[[f64; 2]], found: &mut Vec<RankedMove>) {
        let preorder = self.preorder;
        let heights = &self.heights;
        let down = &mut self.down[..];
        let up = &mut self.up[..];
        let outside = || (1..clade).chain(preorder.ends[clade]..preorder.len());
        let of_leaf = |node: usize| {
            let [weight, pull] = wanted.get(preorder.ids[node]).copied().unwrap_or_default();
            Parabola { weight, pull, cost: 0.0 }
        };
        outside().for_each(|node| down[node] = of_leaf(node));
        down[clade] = Parabola::default();
        for node in outside().rev() {
            down[preorder.parents[node]] = down[preorder.parents[node]].plus(down[node].beyond(preorder.lengths[node]));
        }
        up[1] = of_leaf(0);
        for node in outside().skip(1) {
            let parent = preorder.parents[node];
            let sibling = preorder.sibling(node);
            up[node] =
                up[parent].beyond(preorder.lengths[parent]).plus(down[sibling].beyond(preorder.lengths[sibling]));
        }
        let joint = preorder.parents[clade];
        let sibling = preorder.sibling(clade);
        let now = up[sibling].plus(down[joint]).at(preorder.lengths[clade]);
        let price = |target: usize| {
            let below = down[target];
            let above = up[target];
            let length = preorder.lengths[target];
            if let Some(heights) = heights {
                with_clock(below, above, [heights[clade], heights[target], heights[target] + length], target == 1)
            } else {
                without_clock(below, above, length)
            }
        };
        let uncle = (joint > 1).then(|| preorder.sibling(joint));
        let mut best = [(f64::INFINITY, 0); TARGETS_KEPT];
        // Moves across one branch are all the same as some move next to an uncle.
        let is_near = |target: usize| {
            [joint, sibling, preorder.parents[joint]].contains(&target)
                || Some(target) == uncle
                || preorder.parents[target] == sibling
        };
        for target in outside() {
            let cost = price(target);
            if cost < best[TARGETS_KEPT - 1].0 && !is_near(target) {
                best[TARGETS_KEPT - 1] = (cost, target);
                best.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
        }
        let priced =
            best.into_iter().chain(uncle.map(|uncle| (price(uncle), uncle))).filter(|(cost, _)| cost.is_finite());
        found.extend(priced.map(|(cost, target)| (cost - now, Regraft::of_clade(preorder, clade, target))));
    }
}

fn pop_sum(finished: &mut Vec<Vec<[f64; 2]>>) -> Vec<[f64; 2]> {
    let mut sum = finished.pop().unwrap_or_default();
    let other = finished.pop().unwrap_or_default();
    sum.iter_mut().zip(other).for_each(|(sum, part)| *sum = add(*sum, part));
    sum
}

/// The least cost anywhere on a branch, with a stem of any length.
#[inline]
fn without_clock(below: Parabola, above: Parabola, length: f64) -> f64 {
    let to_lower = below.pull / below.weight;
    let to_upper = above.pull / above.weight;
    let along = ((length + to_lower - to_upper) / 2.0).max(0.0).min(length);
    let there = below.beyond(along).plus(above.beyond(length - along));
    there.at((there.pull / there.weight).max(0.0))
}

/// The least cost at any height of a branch that is above the subtree. The root's branch has no end.
#[inline]
fn with_clock(below: Parabola, above: Parabola, [own, lower, upper]: [f64; 3], is_root: bool) -> f64 {
    if upper < own && !is_root {
        return f64::INFINITY;
    }
    let height = ((below.pull / below.weight + own + lower) / 2.0).max(own).max(lower);
    below.at(2.0 * if is_root { height } else { height.min(upper) } - own - lower) + above.at(upper - own)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::Fitter;
    use super::*;
    use crate::algo::distance_trees::fit::{Accuracy, FitOptions, Normal};
    use crate::algo::distance_trees::start::starting_point;
    use crate::algo::trees::midpoint;
    use crate::testing::{any_distances, any_tree, cases, context};

    proptest! {
        #![proptest_config(cases(60))]

        #[test]
        fn no_move_does_worse_than_its_bound(
            (distances, tree) in (4..14_usize).prop_flat_map(|n| (any_distances(n..n + 1), any_tree(n..n + 1))),
            clock: bool,
        ) {
            let cx = context();
            let weights = Weights::new(&distances, &FitOptions { power: 1.0, ..FitOptions::default() }, &cx).unwrap();
            let total = weights.total;
            let mut fitter = Fitter { weights, clock, normal: Normal::default() };
            let mut tree = starting_point(&midpoint(&tree, &cx).unwrap(), &distances, clock, &cx).unwrap();
            let before = fitter.fit(&mut tree, Accuracy::FULL, &cx).unwrap();
            let moves = candidates(&tree.preorder(), &fitter.weights, clock, |_| true, &cx).unwrap();
            prop_assert!(moves.len() >= 2 * (tree.leaves() - 3));
            for (bound, regraft) in moves {
                prop_assert!(tree.allows(regraft));
                let mut moved = tree.clone();
                moved.regraft(regraft);
                prop_assert!(fitter.fit(&mut moved, Accuracy::FULL, &cx).unwrap() <= before + bound + 1e-9 * total);
            }
        }
    }
}
