//! Agglomerative clustering: UPGMA, WPGMA and their kin.

mod linkage;
mod matrix;
mod search;
#[cfg(test)]
mod tests;
mod trace;

pub use linkage::Linkage;
use matrix::LinkageMatrix;

use crate::algo::agglomeration::{Merge, MergeLog};
use crate::context::Context;
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::words::counted;

/// Ordinary data needs one to three scans more for each item.
const RESCANS_PER_ITEM: usize = 16;

/// The options of [`hclust`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HclustOptions {
    /// How far a merged cluster is from the others.
    pub linkage: Linkage,
}

/// Two clusters, each named by the position of its first member, and their distance when they merged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub(crate) first: usize,
    pub(crate) second: usize,
    pub(crate) distance: f64,
}

/// Merges the two closest clusters until one is left. A node's height is half its merge distance.
///
/// A merged cluster takes the place of its first member, and of equally close pairs the first in the
/// lower triangle, read row by row, is merged. All linkages but `Separation` take O(n²) on any input.
///
/// ```
/// use physh::algo::clustering::{HclustOptions, hclust};
/// use physh::data::{Distances, Taxa};
/// let distances = Distances::new(Taxa::new(["a", "b", "c"])?, vec![2.0, 7.0, 9.0])?;
/// let upgma = hclust(&distances, &HclustOptions::default(), &physh::Context::new(1))?;
/// assert_eq!(upgma.height(), 4.0);
/// # Ok::<(), physh::Error>(())
/// ```
pub fn hclust(distances: &Distances, options: &HclustOptions, cx: &Context) -> Result<Tree> {
    let links = merge_order(distances, options.linkage, cx)?;
    let log = merge_log(distances, &links);
    let tree = log.subtrees(links.len()).0.finish(2 * links.len(), true);
    if cx.is_recording() {
        trace::record(log, options.linkage, &links, cx);
    }
    let inversions = tree.nodes().filter(|&node| tree.length(node).is_some_and(|length| length < 0.0)).count();
    if inversions > 0 {
        let branches = counted(inversions, "branch is", "branches are");
        cx.note(format!("{branches} negative: this linkage can merge at less than an earlier merge's distance"));
    }
    Ok(tree)
}

/// The merges of [`hclust`] in order.
pub(crate) fn merge_order(distances: &Distances, linkage: Linkage, cx: &Context) -> Result<Vec<Link>> {
    let rescans = if linkage.is_reducible() { RESCANS_PER_ITEM * distances.len() } else { usize::MAX };
    // Entering the thread pool once spares each merge from handing its work over.
    rayon::scope(|_| merges_within(distances, linkage, rescans, cx))
}

fn merges_within(distances: &Distances, linkage: Linkage, rescans: usize, cx: &Context) -> Result<Vec<Link>> {
    let progress = cx.progress("merging clusters", distances.len() as u64 - 1);
    let mut matrix = LinkageMatrix::new(distances, linkage)?;
    let mut merges = search::closest_first(&mut matrix, rescans, &progress)?;
    merges.extend(search::by_chains(&mut matrix, &progress)?);
    Ok(merges)
}

fn merge_log(distances: &Distances, links: &[Link]) -> MergeLog {
    let mut heights = vec![0.0; distances.len()];
    let merge = |&Link { first, second, distance }: &Link| {
        let lengths = [first, second].map(|slot| distance / 2.0 - heights[slot]);
        heights[first] = distance / 2.0;
        Merge { first, second, lengths }
    };
    MergeLog::new(distances.clone(), links.iter().map(merge).collect())
}
