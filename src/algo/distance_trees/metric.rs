//! The triangle inequality.

use rayon::prelude::*;

use super::arithmetic::{self, MOST_WORKED_OUT, Test, triples};
use super::tolerance::Tolerance;
use super::verdicts::{concluded, digits, pair_text, witness};
use crate::context::Context;
use crate::data::{Distances, Verdict};
use crate::error::Result;

/// Whether no distance exceeds the way through a third taxon. Distinct taxa may be at distance zero.
///
/// It may exceed it by `tolerance`, which by default allows for the rounding of printed numbers. The
/// witness is the first broken triangle, with its detour in the middle. This takes cubic time.
pub fn is_metric(distances: &Distances, tolerance: Option<f64>, cx: &Context) -> Result<Verdict> {
    const ROWS_AT_ONCE: usize = 32;
    let tolerance = Tolerance::new(distances, tolerance, 3)?;
    tolerance.record(cx);
    let count = distances.len();
    arithmetic::record(triples(count.min(MOST_WORKED_OUT)).map(Test::Triangle), distances, tolerance.allowed, cx);
    let progress = cx.progress("checking triangles", (0..count).map(|i| Distances::pairs(i) as u64).sum());
    // A block of rows stays in the cache while each earlier row passes by it.
    let search = |first: usize| {
        let mut end = count.min(first + ROWS_AT_ONCE);
        let mut found = None;
        for j in 0..count.min(first + ROWS_AT_ONCE) {
            let is_broken =
                |&i: &usize| is_any_broken(distances.get(i, j), distances.row(i), distances.row(j), tolerance.allowed);
            if let Some(i) = (first.max(j + 1)..end).find(is_broken) {
                (end, found) = (i, (0..j).find_map(|k| broken_triangle(distances, [k, j, i], tolerance.allowed)));
            }
            progress.advance((j * end.saturating_sub(first.max(j + 1))) as u64)?;
        }
        Ok(found)
    };
    let firsts: Vec<usize> = (0..count).step_by(ROWS_AT_ONCE).collect();
    let mut verdict = Verdict::yes(format!("no distance exceeds the way through a third taxon{}", tolerance.proviso()));
    for wave in firsts.chunks(2 * rayon::current_num_threads()) {
        let found: Vec<Option<[usize; 3]>> = wave.par_iter().map(|&first| search(first)).collect::<Result<_>>()?;
        if let Some(triangle) = found.into_iter().flatten().next() {
            verdict = triangle_verdict(distances, triangle);
            break;
        }
    }
    arithmetic::record_witness(&verdict, Test::Triangle, distances, tolerance.allowed, cx);
    Ok(concluded(verdict, distances, cx))
}

/// For the triangles on one side, whose other two sides are given pair by pair.
#[inline]
fn is_any_broken(side: f64, second: &[f64], third: &[f64], tolerance: f64) -> bool {
    let is_broken = |(&a, &b): (&f64, &f64)| ((a - b).abs() > side + tolerance) | (a + b < side - tolerance);
    second.iter().zip(third).fold(false, |any, pair| any | is_broken(pair))
}

/// The three taxa with the detour in the middle, if one side is too long.
pub(super) fn broken_triangle(distances: &Distances, [k, j, i]: [usize; 3], tolerance: f64) -> Option<[usize; 3]> {
    let side = distances.get(i, j);
    let a = distances.get(i, k);
    let b = distances.get(j, k);
    let order = if a + b < side - tolerance {
        [j, k, i]
    } else if a > b {
        [k, j, i]
    } else {
        [k, i, j]
    };
    is_any_broken(side, &[a], &[b], tolerance).then_some(order)
}

pub(super) fn triangle_verdict(distances: &Distances, [from, via, to]: [usize; 3]) -> Verdict {
    let [direct, first, second] = [(from, to), (from, via), (via, to)].map(|(i, j)| pair_text(distances, i, j));
    let [long, a, b] = [(from, to), (from, via), (via, to)].map(|(i, j)| digits(distances.get(i, j)));
    Verdict::no(
        witness(distances, &[from, via, to]),
        format!("{direct} = {long} exceeds {first} + {second} = {a} + {b}"),
    )
}
