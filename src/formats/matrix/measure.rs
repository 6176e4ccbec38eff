//! Whether the cells of a matrix are distances or similarities.

use super::cell::{Fault, is_zero, reconcile};
use crate::context::Context;
use crate::data::{Distances, Taxa};
use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::words::{exact, rounded};

/// By how much of the whole an identity may exceed it, or differ from it for a taxon and itself.
const SLACK: f64 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Measure {
    Distance,
    /// Identities, as percentages or shares.
    Similarity,
}

/// 100 or 1: what is all of a taxon, on the scale that has this value.
fn whole(value: f64) -> f64 {
    if value > 1.0 + SLACK { 100.0 } else { 1.0 }
}

/// Whether a cell is the identity of a taxon with itself.
pub(in crate::formats) fn is_whole(cell: f64) -> bool {
    (cell / whole(cell) - 1.0).abs() <= SLACK
}

impl Measure {
    pub(in crate::formats) fn of(options: &ReadOptions) -> Self {
        if options.similarity == Some(true) { Self::Similarity } else { Self::Distance }
    }

    pub(in crate::formats) fn fits_diagonal(self, cell: f64) -> bool {
        is_zero(cell) || self == Self::Similarity && is_whole(cell)
    }

    /// The value of a pair that is given twice. Programs such as FastANI measure each direction by itself.
    pub(in crate::formats) fn reconcile(self, earlier: f64, later: f64) -> Result<f64, Fault> {
        match (earlier.is_nan(), later.is_nan()) {
            _ if self == Self::Distance => reconcile(earlier, later),
            (true, true) => Err(Fault::Unusable { value: later, is_earlier: false }),
            (false, false) if (earlier - later).abs() > 0.1 * whole(earlier.max(later)) => {
                Err(Fault::Asymmetric { earlier, later })
            }
            // Each of these passes by a NaN.
            _ => Ok(earlier.min(later).midpoint(earlier.max(later))),
        }
    }

    /// The distances for a triangle of this measure. `diagonal` is the largest value of a taxon with itself.
    pub(in crate::formats) fn distances(
        self,
        taxa: Taxa,
        mut triangle: Vec<f64>,
        diagonal: f64,
        cx: &Context,
    ) -> Result<Distances> {
        if self == Self::Distance {
            return Ok(Distances::from_triangle(taxa, triangle));
        }
        let whole = whole(triangle.iter().copied().fold(diagonal, f64::max));
        for i in 0..taxa.len() {
            cx.check()?;
            for (j, cell) in triangle[Distances::pairs(i)..][..i].iter_mut().enumerate() {
                // A correlation goes down to -1.
                if !(-1.0..=whole * (1.0 + SLACK)).contains(cell) {
                    let pair = format!("`{}` and `{}`", taxa.name(j), taxa.name(i));
                    return Err(Error::invalid(format!(
                        "the similarity of {pair} is {}, which is no percentage or share",
                        exact(*cell)
                    )));
                }
                *cell = ((whole - *cell) / whole).max(0.0);
            }
        }
        cx.note(format!("each similarity s became the distance 1 - s{}", if whole > 1.0 { "/100" } else { "" }));
        Ok(Distances::from_triangle(taxa, triangle))
    }
}

/// A matrix without its diagonal does not say what it holds, but its triples do. Of three taxa, two are nearer to
/// each other, and about equally far from the third. So two distances are large and alike, or two similarities small.
pub(in crate::formats) fn warn_of_similarities(distances: &Distances, cx: &Context) {
    const MOST_TAXA: usize = 24;
    let sample: Vec<usize> = (0..distances.len()).step_by(distances.len().div_ceil(MOST_TAXA).max(1)).collect();
    let matrix = distances.select_taxa(&sample);
    let least = matrix.triangle().iter().copied().fold(f64::INFINITY, f64::min);
    let most = matrix.triangle().iter().copied().fold(0.0, f64::max);
    let (mut triples, mut as_similarities, mut as_distances) = (0, 0, 0);
    for i in 0..sample.len() {
        for j in 0..i {
            for k in 0..j {
                let mut sides = [matrix.get(i, j), matrix.get(i, k), matrix.get(j, k)];
                sides.sort_by(f64::total_cmp);
                let (lower, upper) = (sides[1] - sides[0], sides[2] - sides[1]);
                triples += 1;
                as_similarities += usize::from(2.0 * lower < upper);
                as_distances += usize::from(2.0 * upper < lower);
            }
        }
    }
    let whole = whole(most);
    let are_high = least >= 0.5 * whole && most >= 0.85 * whole;
    let is_like_ani = least >= 70.0 && most > 90.0 && matrix.triangle().iter().any(|cell| cell.fract() != 0.0);
    let is_overwhelming =
        triples >= 10 && least > 0.0 && 10 * as_similarities >= 7 * triples && 20 * as_distances <= triples;
    if most <= 100.0 && (is_like_ani || are_high && as_similarities > 2 * as_distances || is_overwhelming) {
        cx.warn(format!(
            "these numbers, such as {}, look like similarities, but were read as distances; `similarity=true` \
             converts them, and `similarity=false` says that they are distances",
            rounded(most)
        ));
    }
}
