//! Turning the clades of two trees so that few of the lines between their leaves cross.

use std::sync::Arc;

use rand::seq::SliceRandom;

use crate::algo::trees::{SupportKind, root_on_branch, support};
use crate::context::Context;
use crate::data::{NodeId, Tree, TreeBuilder};
use crate::error::Result;

/// Starts from shuffled orders get about this many leaves between them.
const SHUFFLED_LEAVES: usize = 20_000;
const MOST_SHUFFLES: usize = 40;
const MOST_ROUNDS: usize = 20;

/// The pairs that are in the wrong order, among the numbers from 0 up.
pub(super) fn crossings(places: &[usize]) -> u64 {
    // A Fenwick tree of the places that have been seen.
    let mut seen = vec![0_u64; places.len() + 1];
    let mut crossings = 0;
    for (earlier, &place) in (0..).zip(places) {
        let lower = std::iter::successors(Some(place), |&at| (at > 0).then(|| at & (at - 1)));
        crossings += earlier - lower.map(|at| seen[at]).sum::<u64>();
        let mut at = place + 1;
        while at < seen.len() {
            seen[at] += 1;
            at += at & at.wrapping_neg();
        }
    }
    crossings
}

/// For each inner branch, whether the other tree has its split.
pub(super) fn in_other(tree: &Tree, other: &Tree, cx: &Context) -> Result<Vec<Option<bool>>> {
    let marked = support(tree, &[other], SupportKind::Felsenstein, &cx.quiet())?;
    Ok(marked.nodes().map(|node| marked.supports(node).first().map(|&share| share > 0.0)).collect())
}

/// A tree with its children in some order.
#[derive(Clone)]
struct Turned<'a> {
    tree: &'a Tree,
    children: Vec<Vec<NodeId>>,
    /// For each taxon, the other tree's of that name.
    partners: Arc<[usize]>,
}

/// The crossings between the lines from two neighbouring clades, whose far ends are in ascending order.
fn between(first: &[usize], second: &[usize]) -> usize {
    if first.len() <= second.len() {
        first.iter().map(|&end| second.partition_point(|&other| other < end)).sum()
    } else {
        first.len() * second.len() - between(second, first)
    }
}

impl<'a> Turned<'a> {
    fn new(tree: &'a Tree, other: &Tree) -> Self {
        let partners = tree.taxa().iter().filter_map(|name| other.taxa().position(name)).collect();
        Self { tree, children: tree.nodes().map(|node| tree.children(node).collect()).collect(), partners }
    }

    /// The taxa from first to last.
    fn order(&self) -> Vec<usize> {
        let mut order = Vec::new();
        let mut waiting = vec![Tree::ROOT];
        while let Some(node) = waiting.pop() {
            order.extend(self.tree.taxon(node));
            waiting.extend(self.children[node].iter().rev());
        }
        order
    }

    /// For each taxon, the place of its partner.
    fn far_ends(&self, other: &Self) -> Vec<usize> {
        let mut ends = vec![0; self.partners.len()];
        other.order().into_iter().enumerate().for_each(|(place, taxon)| ends[other.partners[taxon]] = place);
        ends
    }

    fn crossings(&self, other: &Self) -> u64 {
        let ends = self.far_ends(other);
        crossings(&self.order().into_iter().map(|taxon| ends[taxon]).collect::<Vec<_>>())
    }

    /// Orders the children of each node for the other tree as it stands. For two children that order is the best.
    fn follow(&mut self, other: &Self, cx: &Context) -> Result<()> {
        let far_ends = self.far_ends(other);
        let mut ends: Vec<Vec<usize>> = vec![Vec::new(); self.children.len()];
        for node in self.tree.nodes().rev() {
            cx.check()?;
            let children = &mut self.children[node];
            if children.len() > 2 {
                children.sort_by_key(|&child| ends[child][ends[child].len() / 2]);
            }
            for at in 1..children.len() {
                let (first, second) = (&ends[children[at - 1]], &ends[children[at]]);
                if 2 * between(first, second) > first.len() * second.len() {
                    children.swap(at - 1, at);
                }
            }
            let mut lists: Vec<Vec<usize>> = children.iter().map(|&child| std::mem::take(&mut ends[child])).collect();
            lists.sort_by_key(Vec::len);
            let mut merged = lists.pop().unwrap_or_default();
            merged.extend(lists.into_iter().flatten().chain(self.tree.taxon(node).map(|taxon| far_ends[taxon])));
            merged.sort();
            ends[node] = merged;
        }
        Ok(())
    }

    fn finish(&self, is_rooted: bool) -> Tree {
        let mut builder = TreeBuilder::new();
        self.tree.nodes().for_each(|node| _ = builder.add_copy(self.tree, node));
        for (node, children) in self.children.iter().enumerate() {
            children.iter().for_each(|&child| builder.attach(node, child, self.tree.edge(child)));
        }
        builder.finish(Tree::ROOT, is_rooted)
    }
}

/// Each tree follows the other in turn, for as long as that gains.
fn settle<'a>(mut pair: [Turned<'a>; 2], cx: &Context) -> Result<(u64, [Turned<'a>; 2])> {
    let mut best = (pair[0].crossings(&pair[1]), pair.clone());
    for _ in 0..MOST_ROUNDS {
        let before = best.0;
        for _ in 0..2 {
            let [fixed, turning] = &mut pair;
            turning.follow(fixed, cx)?;
            let crossings = fixed.crossings(turning);
            pair.reverse();
            if crossings < best.0 {
                best = (crossings, pair.clone());
            }
        }
        if best.0 == before || best.0 == 0 {
            break;
        }
    }
    Ok(best)
}

/// The tree hung from the branch that parts its taxa most nearly as the top of `model` does.
fn hung_like(tree: &Tree, model: &Tree) -> Tree {
    let all = tree.taxa().len();
    let clades = model.nodes().map(|node| model.taxa_below(node)).filter(|clade| clade.len() < all);
    let side = clades.max_by_key(ExactSizeIterator::len).unwrap_or_default();
    let mut before = vec![0];
    for name in tree.taxa().iter() {
        let is_inside = model.taxa().position(name).is_some_and(|taxon| side.contains(&taxon));
        before.push(before[before.len() - 1] + usize::from(is_inside));
    }
    let misfits = |&node: &NodeId| {
        let below = tree.taxa_below(node);
        let moved = below.len() + side.len() - 2 * (before[below.end] - before[below.start]);
        moved.min(all - moved)
    };
    let branch = tree.nodes().filter(|&node| tree.taxa_below(node).len() < all).min_by_key(misfits);
    branch.map_or_else(|| tree.clone(), |node| root_on_branch(tree, node, 0.5))
}

/// An unrooted tree hangs as the other does; two hang from the most central branch that they share.
fn hung_alike(left: &Tree, right: &Tree, cx: &Context) -> Result<[Tree; 2]> {
    let all = left.taxa().len();
    let left = match (left.is_rooted(), right.is_rooted()) {
        (true, _) => left.clone(),
        (false, true) => hung_like(left, right),
        (false, false) => {
            let verdicts = in_other(left, right, cx)?;
            let smaller_side = |node: NodeId| left.taxa_below(node).len().min(all - left.taxa_below(node).len());
            let branches = left.nodes().filter(|&node| smaller_side(node) > 0);
            let central = branches.max_by_key(|&node| (verdicts[node] == Some(true), smaller_side(node)));
            central.map_or_else(|| left.clone(), |node| root_on_branch(left, node, 0.5))
        }
    };
    let right = if right.is_rooted() { right.clone() } else { hung_like(right, &left) };
    Ok([left, right])
}

/// Two trees on the same names, turned so that few lines cross, and the number that do. Finding the fewest is NP-hard.
pub(crate) fn untangle(left: &Tree, right: &Tree, cx: &Context) -> Result<([Tree; 2], u64)> {
    let are_rooted = [left.is_rooted(), right.is_rooted()];
    let [left, right] = &hung_alike(left, right, cx)?;
    let given = [Turned::new(left, right), Turned::new(right, left)];
    let mut best = settle(given.clone(), cx)?;
    // A figure is the same whatever the session's seed.
    let mut random = cx.with_seed(0).random(0);
    for _ in 0..(SHUFFLED_LEAVES / left.taxa().len()).min(MOST_SHUFFLES) {
        if best.0 == 0 {
            break;
        }
        let mut pair = given.clone();
        pair[0].children.iter_mut().for_each(|children| children.shuffle(&mut random));
        best = std::cmp::min_by_key(best, settle(pair, cx)?, |(crossings, _)| *crossings);
    }
    let (crossings, mut pair) = best;
    if !std::ptr::eq(pair[0].tree, left) {
        pair.reverse();
    }
    Ok(([0, 1].map(|side| pair[side].finish(are_rooted[side])), crossings))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::Rng as _;

    use super::*;
    use crate::algo::trees::{CompareOptions, compare, resolve, unroot};
    use crate::testing::{any_random, any_tree, cases, context};

    fn crossed_pairs(left: &Tree, right: &Tree) -> u64 {
        let places: Vec<usize> = left.taxa().iter().map(|name| right.taxa().position(name).unwrap()).collect();
        (0..places.len()).map(|a| (0..a).filter(|&b| places[b] > places[a]).count() as u64).sum()
    }

    proptest! {
        #![proptest_config(cases(60))]

        #[test]
        fn one_tree_in_two_orders_and_hung_anywhere_has_no_crossing(tree in any_tree(3..30), mut random in any_random()) {
            let mut turned = Turned::new(&tree, &tree);
            turned.children.iter_mut().for_each(|children| children.shuffle(&mut random));
            let other = turned.finish(false);
            let other = unroot(&root_on_branch(&other, other.leaf(random.random_range(0..3)), 0.5));
            let ([left, right], crossings) = untangle(&unroot(&tree), &other, &context()).unwrap();
            prop_assert_eq!((crossings, crossed_pairs(&left, &right)), (0, 0));
        }

        #[test]
        fn the_trees_stay_and_no_single_turn_helps(first in any_tree(9..10), second in any_tree(9..10), mut random in any_random()) {
            let mut positions: Vec<usize> = (0..9).collect();
            positions.shuffle(&mut random);
            let given = [resolve(&first), resolve(&second).with_taxa(first.taxa().select(&positions))];
            let (found, crossings) = untangle(&given[0], &given[1], &context()).unwrap();
            prop_assert_eq!(crossings, crossed_pairs(&found[0], &found[1]));
            for (side, tree) in found.iter().enumerate() {
                prop_assert_eq!(compare(tree, &given[side], &CompareOptions::default(), &context()).unwrap().rf, 0);
                for node in tree.nodes() {
                    let mut turned = Turned::new(tree, &found[1 - side]);
                    turned.children[node].reverse();
                    prop_assert!(crossed_pairs(&turned.finish(false), &found[1 - side]) >= crossings);
                }
            }
        }
    }
}
