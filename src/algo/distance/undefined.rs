//! What becomes of pairs that have no distance.

use rayon::prelude::*;

use crate::context::Context;
use crate::data::{Distances, Taxa};
use crate::error::{Error, Result};
use crate::named::named_enum;
use crate::words::{counted, rounded};

named_enum! {
    /// What to do about a pair whose distance is undefined.
    #[derive(Default)]
    pub enum Undefined {
        /// Give it twice the largest defined distance, or 1 if none is above 0, and warn. Where that is less than
        /// the share of sites at which such a pair differs, give it twice that share.
        #[default]
        Fill = "fill",
        /// Fail.
        Error = "error",
    }
}

/// Makes a matrix of a triangle in which NaN marks an undefined pair. `cause(earlier, later)` says
/// why a pair is, as in "they share no site". `largest_share` gives the largest share of differing sites among such pairs.
pub(crate) fn settle_undefined(
    taxa: Taxa,
    mut triangle: Vec<f64>,
    rule: Undefined,
    cause: impl FnOnce(usize, usize) -> String,
    largest_share: impl FnOnce(&[f64]) -> Result<f64>,
    cx: &Context,
) -> Result<Distances> {
    const CHUNK: usize = 1 << 16;
    let undefined_in = |chunk: &[f64]| chunk.iter().filter(|&&distance| !Distances::is_valid(distance)).count();
    let count: usize = triangle.par_chunks(CHUNK).map(undefined_in).sum();
    let first = if count == 0 { None } else { triangle.iter().position(|&distance| !Distances::is_valid(distance)) };
    let Some(first) = first else { return Ok(Distances::from_triangle(taxa, triangle)) };
    let [earlier, later] = Distances::pair_at(first);
    let pair = format!("`{}` and `{}`: {}", taxa.name(earlier), taxa.name(later), cause(earlier, later));
    let problem = format!(
        "{} an undefined distance, {}{pair}",
        counted(count, "pair has", "pairs have"),
        if count > 1 { "first " } else { "" }
    );
    if rule == Undefined::Error {
        return Err(Error::invalid(problem)
            .with_hint("`drop` such taxa, choose another model, or let undefined=fill give them a large distance"));
    }
    let largest =
        triangle.par_iter().copied().filter(|&distance| Distances::is_valid(distance)).reduce(|| 0.0, f64::max);
    let share = if largest > 0.0 && 2.0 * largest < 1.0 { largest_share(&triangle)? } else { 0.0 };
    let (filling, origin) = if share > 2.0 * largest {
        (2.0 * share, "twice the largest share of sites at which such a pair differs")
    } else if largest > 0.0 {
        (2.0 * largest, "twice the largest defined distance")
    } else {
        (1.0, "since no defined distance is above 0")
    };
    triangle
        .par_iter_mut()
        .filter(|distance| !Distances::is_valid(**distance))
        .for_each(|distance| *distance = filling);
    cx.warn(format!("{problem}; filled in {}, {origin}", rounded(filling)));
    Ok(Distances::from_triangle(taxa, triangle))
}
