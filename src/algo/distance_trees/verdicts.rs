//! How the tests of a matrix word their verdicts.

use super::trace;
use crate::context::{Context, Step};
use crate::data::{Distances, Verdict, Witness};
use crate::words::significant;

/// Enough digits to show a difference past the default tolerance, without the noise of arithmetic.
pub(super) fn digits(number: f64) -> String {
    significant(number, 10)
}

pub(super) fn pair_text(distances: &Distances, i: usize, j: usize) -> String {
    format!("d({}, {})", distances.taxa().name(i.min(j)), distances.taxa().name(i.max(j)))
}

pub(super) fn witness(distances: &Distances, taxa: &[usize]) -> Witness {
    Witness::Taxa(taxa.iter().map(|&taxon| distances.taxa().name(taxon).to_owned()).collect())
}

/// Records a verdict as the last step.
pub(super) fn concluded(verdict: Verdict, distances: &Distances, cx: &Context) -> Verdict {
    cx.record(|| {
        let names = if let Witness::Taxa(names) = &verdict.witness { names.as_slice() } else { &[] };
        let marked: Vec<usize> = names.iter().filter_map(|name| distances.taxa().position(name)).collect();
        let distances = distances.clone();
        Step::new(format!("{}: {}.", if verdict.holds { "It holds" } else { "It fails" }, verdict.reason))
            .showing(move || vec![trace::whole_matrix(&distances, &marked)])
    });
    verdict
}
