//! A tree whose largest error is at most three times the least possible (Agarwala et al. 1999).

use std::sync::Arc;

use rayon::prelude::*;

use super::chain::{Dissimilarity, Link, floors};
use super::fit::{Fit, FitOptions};
use super::growing::Growing;
use super::tolerance::largest;
use super::trace;
use crate::context::{Context, Step};
use crate::data::Distances;
use crate::error::Result;
use crate::words::rounded;

/// As many taxa serve as the base as take this many distances to try: all of up to 300.
const DISTANCES_READ: usize = 27_000_000;

/// Among the trees that keep all distances to a base taxon, the one with the least largest error.
///
/// Unless `base` names it, the first taxa are each tried and the best is kept. A try takes quadratic time.
pub fn linf(distances: &Distances, base: Option<&str>, cx: &Context) -> Result<Fit> {
    let count = distances.len();
    let bases = match base {
        Some(name) => cx.find_taxa([name], distances.taxa(), "the matrix")?,
        None => (0..(DISTANCES_READ / (count * count)).clamp(1, count)).collect(),
    };
    let inner = if bases.len() > 1 { cx.quiet() } else { cx.clone() };
    let tries: Vec<Try> = bases.par_iter().map(|&base| Try::new(distances, base, &inner)).collect::<Result<_>>()?;
    let name = |taxon: usize| distances.taxa().name(taxon);
    let mut best = &tries[0];
    for attempt in &tries {
        best = if attempt.error < best.error { attempt } else { best };
        cx.record(|| {
            let base = name(attempt.base);
            let error = rounded(attempt.error);
            Step::new(format!("A tree that keeps all distances to {base} must miss some other by {error}."))
                .number("error", attempt.error)
        });
    }
    let Try { base, ref chain, shift, .. } = *best;
    let at_depth = |link: &Link| (link.taxon, distances.get(base, link.taxon));
    let first = chain.first().map_or((base, 0.0), at_depth);
    let mut growing = Growing::from_base(distances.taxa(), base, first, 1e-12 * largest(distances));
    let fork = |link: &Link| ((link.value + shift) / -2.0).max(0.0);
    chain.iter().skip(1).for_each(|link| growing.attach(at_depth(link), link.nearest, fork(link)));
    let fit = Fit::measure(growing.finish(), distances, &FitOptions::default(), cx)?;
    if cx.is_recording() {
        let order: Arc<[usize]> = [base].into_iter().chain(chain.iter().map(|link| link.taxon)).collect();
        let tree = Arc::new(fit.tree.clone());
        for (place, link) in chain.iter().enumerate().skip(1) {
            cx.record(|| {
                let [from, taxon, nearest] = [base, link.taxon, link.nearest].map(name);
                let shared = rounded(link.value / -2.0);
                let depth = rounded(fork(link));
                let (tree, distances, order) = (tree.clone(), distances.clone(), order.clone());
                Step::new(format!(
                    "From {from}, {taxon} shares {shared} of its path with {nearest}; to halve the error they part at \
                     {depth}."
                ))
                .number("depth", fork(link))
                .showing(move || vec![trace::tree_so_far(&tree, &distances, &order[..place + 2])])
            });
        }
    }
    fit.record(distances, cx);
    Ok(fit)
}

/// Seen from a base, a tree is an ultrametric. The best one is the largest below the data, raised by
/// half its largest shortfall (Chepoi and Fichet 2000).
struct Try {
    base: usize,
    chain: Vec<Link>,
    shift: f64,
    error: f64,
}

impl Try {
    fn new(distances: &Distances, base: usize, cx: &Context) -> Result<Self> {
        let values = Dissimilarity::new(distances, Some(base));
        let chain = values.chain(cx)?;
        let (mut shift, mut beyond_base) = (0.0_f64, 0.0_f64);
        for (place, link) in chain.iter().enumerate().skip(1) {
            cx.check()?;
            for (other, floor) in floors(&chain, place) {
                let value = values.get(link.taxon, other);
                (shift, beyond_base) = (shift.max((value - floor) / 2.0), beyond_base.max(value));
            }
            // Where a triangle is broken, a fork must still not lie deeper than its leaves.
            let shallower = distances.get(base, link.taxon).min(distances.get(base, link.nearest));
            shift = shift.max(-link.value - 2.0 * shallower);
        }
        Ok(Self { base, chain, shift, error: shift.max(beyond_base) })
    }
}
