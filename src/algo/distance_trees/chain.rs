//! The largest ultrametric below a dissimilarity, from Prim's spanning tree, in quadratic time.

use crate::context::Context;
use crate::data::Distances;
use crate::error::Result;

/// A taxon as it joins the spanning tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) taxon: usize,
    /// The nearest of those before it, and how far that is. The first link has itself.
    pub(super) nearest: usize,
    pub(super) value: f64,
}

/// Distances, or what is left of them when both taxa's distances to a base taxon are taken off.
/// The first kind is ultrametric exactly when a clock tree fits, and the second when any tree does.
pub(super) struct Dissimilarity<'a> {
    distances: &'a Distances,
    base: Option<usize>,
    offsets: Vec<f64>,
}

impl<'a> Dissimilarity<'a> {
    pub(super) fn new(distances: &'a Distances, base: Option<usize>) -> Self {
        let offsets = (0..distances.len()).map(|taxon| base.map_or(0.0, |base| distances.get(base, taxon))).collect();
        Self { distances, base, offsets }
    }

    #[inline]
    pub(super) fn get(&self, i: usize, j: usize) -> f64 {
        self.distances.get(i, j) - (self.offsets[i] + self.offsets[j])
    }

    /// All taxa but the base, each the nearest to those before it; ties go to the first.
    pub(super) fn chain(&self, cx: &Context) -> Result<Vec<Link>> {
        let members = (0..self.distances.len()).filter(|&taxon| Some(taxon) != self.base);
        let mut waiting: Vec<Link> =
            members.map(|taxon| Link { taxon, nearest: taxon, value: f64::INFINITY }).collect();
        let progress = cx.progress("linking the nearest taxa", Distances::pairs(waiting.len()) as u64);
        let mut chain = Vec::with_capacity(waiting.len());
        let mut next = 0;
        while !waiting.is_empty() {
            let joined = waiting.remove(next);
            chain.push(joined);
            progress.advance(waiting.len() as u64)?;
            let mut least = f64::INFINITY;
            for (place, link) in waiting.iter_mut().enumerate() {
                let value = self.get(joined.taxon, link.taxon);
                if value < link.value {
                    (link.nearest, link.value) = (joined.taxon, value);
                }
                if link.value < least {
                    (least, next) = (link.value, place);
                }
            }
        }
        Ok(chain)
    }
}

/// The taxa before a place in the chain, each with its ultrametric value: the largest link between the two.
pub(super) fn floors(chain: &[Link], place: usize) -> impl Iterator<Item = (usize, f64)> {
    chain[..=place].windows(2).rev().scan(f64::NEG_INFINITY, |floor, pair| {
        *floor = floor.max(pair[1].value);
        Some((pair[0].taxon, *floor))
    })
}
