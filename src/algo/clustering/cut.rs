//! From a hierarchy to a partition.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::common::require_k;
use crate::context::{Context, Part, Sketch, Step};
use crate::data::{Clustering, NodeId, Tree};
use crate::error::{Error, Result, bail};
use crate::words::{counted, rounded};

/// Merge distances are sums of branch lengths, so they are this uncertain, relative to their size.
const ROUNDING: f64 = 1e-10;

/// Where [`cut`] cuts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cut {
    /// So that there are exactly this many clusters.
    Count(usize),
    /// So that merges at this distance or less are kept.
    Distance(f64),
}

/// Splits a rooted tree into clades, the widest first.
///
/// A clade's width is its longest path between two leaves, which in a tree from [`hclust`](super::hclust)
/// is its merge distance. Of equally wide clades the first is split first.
pub fn cut(tree: &Tree, at: Cut, cx: &Context) -> Result<Clustering> {
    require_hierarchy(tree)?;
    let widths = widths(tree);
    let (most, kept) = match at {
        Cut::Count(k) => require_k(k, tree.taxa().len()).map(|()| (k, f64::NEG_INFINITY))?,
        Cut::Distance(distance) if distance >= 0.0 => (usize::MAX, distance * (1.0 + ROUNDING)),
        Cut::Distance(_) => bail!("the distance to cut at must be at least 0"),
    };
    let entry = |node: NodeId| (!tree.is_leaf(node)).then(|| (widths[node].to_bits(), Reverse(node)));
    let mut widest: BinaryHeap<_> = entry(Tree::ROOT).into_iter().collect();
    let shown = cx.is_recording().then(|| Arc::new(tree.clone()));
    let mut is_top = vec![false; tree.nodes().len()];
    let mut clusters = 1;
    let mut last_split = None;
    while let Some((_, Reverse(node))) = widest.pop().filter(|&(_, Reverse(node))| widths[node] > kept) {
        let width = widths[node];
        let children = tree.children(node);
        let wanted = most - clusters;
        let offered = children.clone().count() - 1;
        if wanted < offered && (wanted > 0 || last_split.is_some_and(|last: f64| last - width <= last * ROUNDING)) {
            cx.note(format!(
                "merges tie at distance {}; the first were undone, to give {most} clusters",
                rounded(width)
            ));
        }
        if wanted == 0 && offered > 0 {
            break;
        }
        // The last child needs no mark of its own: it is all that is left of the node's cluster.
        children.clone().take(wanted.min(offered)).for_each(|child| is_top[child] = true);
        clusters += wanted.min(offered);
        if let Some(shown) = shown.as_ref().filter(|_| offered > 0) {
            cx.record(|| split_step(shown, node, width, clusters));
        }
        if wanted < offered {
            break;
        }
        last_split = Some(width);
        widest.extend(children.filter_map(entry));
    }
    if clusters == 1 {
        cx.record(|| Step::new("No merge is undone: all leaves form one cluster.").number("clusters", 1.0));
    }
    let mut tops = vec![Tree::ROOT; tree.nodes().len()];
    for node in tree.nodes() {
        tops[node] = tree.parent(node).filter(|_| !is_top[node]).map_or(node, |parent| tops[parent]);
    }
    let labels: Vec<usize> = (0..tree.taxa().len()).map(|taxon| tops[tree.leaf(taxon)]).collect();
    Ok(Clustering::from_labels(tree.taxa().clone(), &labels))
}

fn require_hierarchy(tree: &Tree) -> Result<()> {
    if !tree.is_rooted() && tree.taxa().len() > 2 {
        return Err(Error::invalid("the tree is unrooted, so it has no top to cut from")
            .with_hint("root it with `midpoint` or `root`, or build it with `hclust`"));
    }
    if !tree.has_lengths() && tree.taxa().len() > 1 {
        return Err(Error::invalid("the tree has no branch lengths, so its merges have no order")
            .with_hint("`fit(t, d, clock=true)` gives it lengths"));
    }
    Ok(())
}

/// The longest path between two leaves below each node, and never less than 0.
fn widths(tree: &Tree) -> Vec<f64> {
    let mut widths = vec![0.0; tree.nodes().len()];
    let mut reach = vec![None; tree.nodes().len()];
    for node in tree.nodes().rev() {
        let Some(parent) = tree.parent(node) else { break };
        let through: f64 = reach[node].unwrap_or(0.0) + tree.length(node).unwrap_or(0.0);
        let across = reach[parent].map_or(0.0, |other: f64| other + through);
        widths[parent] = across.max(widths[node]).max(widths[parent]).abs();
        reach[parent] = Some(reach[parent].map_or(through, |other| through.max(other)));
    }
    widths
}

fn split_step(tree: &Arc<Tree>, node: NodeId, width: f64, clusters: usize) -> Step {
    let (tree, leaves) = (tree.clone(), counted(tree.taxa_below(node).len(), "leaf", "leaves"));
    Step::new(format!("Undo the merge of {leaves} at distance {}, which makes {clusters} clusters.", rounded(width)))
        .number("distance", width)
        .number("clusters", clusters as f64)
        .showing(move || {
            let sketch = Sketch { tree: tree.clone(), labels: vec![(node, rounded(width))], marks: vec![node] };
            vec![Part::Trees { title: "The merge that is undone".to_owned(), trees: vec![sketch] }]
        })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::algo::clustering::{HclustOptions, Linkage, hclust, merge_order};
    use crate::named::Named;
    use crate::testing::{any_distances, any_tree, cases, context};

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn cutting_at_a_merge_keeps_it_and_all_before(distances in any_distances(2..20)) {
            for &linkage in Linkage::ALL.iter().filter(|&&linkage| linkage != Linkage::Separation) {
                let tree = hclust(&distances, &HclustOptions { linkage }, &context()).unwrap();
                let links = merge_order(&distances, linkage, &context()).unwrap();
                for link in &links {
                    let kept = links.iter().filter(|other| other.distance <= link.distance * (1.0 + 1e-12)).count();
                    let clustering = cut(&tree, Cut::Distance(link.distance), &context()).unwrap();
                    prop_assert_eq!(clustering.clusters().len(), distances.len() - kept);
                    prop_assert_eq!(&clustering, &cut(&tree, Cut::Count(distances.len() - kept), &context()).unwrap());
                }
            }
        }

        #[test]
        fn any_count_is_met_despite_ties_and_polytomies(tree in any_tree(1..25)) {
            prop_assume!(tree.is_rooted());
            for k in 1..=tree.taxa().len() {
                prop_assert_eq!(cut(&tree, Cut::Count(k), &context()).unwrap().clusters().len(), k);
            }
        }
    }
}
