//! The clock tree that fits an ultrametric matrix exactly.

use std::sync::Arc;

use super::chain::Dissimilarity;
use super::conditions::Condition;
use super::growing::Growing;
use super::trace;
use crate::context::{Context, Step};
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::words::rounded;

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
