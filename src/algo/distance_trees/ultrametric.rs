//! The clock tree that fits an ultrametric matrix exactly.

use std::collections::VecDeque;
use std::sync::Arc;

use super::chain::Dissimilarity;
use super::conditions::Condition;
use super::growing::Growing;
use super::trace;
use crate::algo::tracing::subtree_name;
use crate::context::{Context, Step};
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::named::named_enum;
use crate::words::rounded;

named_enum! {
    /// Two ways to the same tree.
    pub(crate) enum UltrametricMethod {
        Nearest = "nearest",
        Pivot = "pivot",
    }
}

/// The rooted tree whose path lengths are the distances, with all leaves equally deep, in quadratic time.
///
/// Fails, naming three taxa, unless [`is_ultrametric`](super::is_ultrametric) holds with this tolerance.
pub fn ultrametric(distances: &Distances, tolerance: Option<f64>, cx: &Context) -> Result<Tree> {
    let tolerance = Condition::Ultrametric.require(distances, tolerance, cx)?;
    let chain = Dissimilarity::new(distances, None).chain(cx)?;
    let mut growing = Growing::with_clock(distances.taxa(), tolerance / 2.0);
    chain[1..].iter().for_each(|link| growing.attach((link.taxon, 0.0), link.nearest, link.value / -2.0));
    let tree = Arc::new(growing.finish());
    let order: Arc<[usize]> = chain.iter().map(|link| link.taxon).collect();
    for (place, &link) in chain.iter().enumerate().skip(1) {
        cx.record(|| {
            let [taxon, nearest] = [link.taxon, link.nearest].map(|taxon| distances.taxa().name(taxon));
            let distance = rounded(link.value);
            let height = rounded(link.value / 2.0);
            let (tree, distances, order) = (tree.clone(), distances.clone(), order.clone());
            Step::new(format!(
                "{taxon} is {distance} from {nearest}, its nearest so far: they meet at height {height}."
            ))
            .number("distance", link.value)
            .number("height", link.value / 2.0)
            .showing(move || {
                let matrix = trace::whole_matrix(&distances, &[link.taxon, link.nearest]);
                vec![matrix, trace::tree_so_far(&tree, &distances, &order[..=place])]
            })
        });
    }
    Ok(Arc::unwrap_or_clone(tree))
}

/// The same tree, by grouping the taxa by their distances from one of them, and so on within each group.
/// The pivot of a group is its last taxon.
pub(crate) fn ultrametric_by_pivots(distances: &Distances, tolerance: Option<f64>, cx: &Context) -> Result<Tree> {
    let tolerance = Condition::Ultrametric.require(distances, tolerance, cx)?;
    let progress = cx.progress("grouping the taxa", distances.len() as u64);
    let name = |taxon: usize| distances.taxa().name(taxon);
    let mut growing = Growing::with_clock(distances.taxa(), tolerance / 2.0);
    let mut placed = vec![distances.len() - 1];
    let mut pending = VecDeque::from([(0..distances.len()).collect::<Vec<_>>()]);
    let mut steps = Vec::new();
    while let Some(mut members) = pending.pop_front() {
        let Some(pivot) = members.pop() else { continue };
        members.sort_by(|&a, &b| distances.get(pivot, a).total_cmp(&distances.get(pivot, b)));
        for group in members.chunk_by_mut(|&a, &b| distances.get(pivot, b) - distances.get(pivot, a) <= tolerance) {
            progress.advance(1)?;
            group.sort_unstable();
            let next = group[group.len() - 1];
            // In exact data no placed taxon is nearer than the pivot, but rounding can cut through a group.
            let nearer = |nearest: usize, &other: &usize| {
                if distances.get(next, other) < distances.get(next, nearest) { other } else { nearest }
            };
            let beside = placed.iter().fold(pivot, nearer);
            growing.attach((next, 0.0), beside, distances.get(next, beside) / -2.0);
            placed.push(next);
            if cx.is_recording() {
                let distance = distances.get(pivot, next);
                let stand_in = if group.len() > 1 {
                    format!(" For now {} stands for that group.", name(next))
                } else {
                    String::new()
                };
                let text = format!(
                    "From {}, the distance to {} is {}, so on the way up that branches off at height {}.{stand_in}",
                    name(pivot),
                    subtree_name(group.iter().map(|&taxon| name(taxon))),
                    rounded(distance),
                    rounded(distance / 2.0)
                );
                steps.push((
                    Step::new(text).number("distance", distance).number("height", distance / 2.0),
                    [&*group, &[pivot]].concat(),
                ));
            }
            pending.push_back(group.to_vec());
        }
    }
    let tree = Arc::new(growing.finish());
    let order: Arc<[usize]> = placed.into();
    for ((step, marked), place) in steps.into_iter().zip(1..) {
        let (tree, distances, order) = (tree.clone(), distances.clone(), order.clone());
        cx.record(|| {
            step.showing(move || {
                vec![trace::whole_matrix(&distances, &marked), trace::tree_so_far(&tree, &distances, &order[..=place])]
            })
        });
    }
    Ok(Arc::unwrap_or_clone(tree))
}
