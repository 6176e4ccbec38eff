//! The three-point and four-point conditions (Buneman 1971), each in quadratic time.

use super::arithmetic::{self, MOST_WORKED_OUT, Test, quartets, triples};
use super::chain::{Dissimilarity, Link, floors};
use super::metric::{broken_triangle, triangle_verdict};
use super::tolerance::Tolerance;
use super::trace;
use super::verdicts::{concluded, digits, pair_text, witness};
use crate::context::{Context, Step};
use crate::data::{Distances, Verdict};
use crate::error::{Error, Result};
use crate::words::counted;

/// Up to this many taxa, each one serves as the base of the four-point test in turn.
const EVERY_BASE: usize = 64;

/// Which kind of tree must fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Additive,
    Ultrametric,
}

/// Whether a tree fits exactly: in any four taxa, the two largest of the three sums of pairs are equal.
///
/// They may differ by `tolerance`, which by default allows for the rounding of printed numbers.
/// Past 64 taxa, four that do not include the first may differ by twice as much. The witness is four
/// taxa, or three that break the triangle inequality.
pub fn is_additive(distances: &Distances, tolerance: Option<f64>, cx: &Context) -> Result<Verdict> {
    Condition::Additive.judge(distances, tolerance, cx)
}

/// Whether a clock tree fits exactly: in any three taxa, the two largest distances are equal.
///
/// They may differ by `tolerance`, which by default allows for the rounding of printed numbers.
pub fn is_ultrametric(distances: &Distances, tolerance: Option<f64>, cx: &Context) -> Result<Verdict> {
    Condition::Ultrametric.judge(distances, tolerance, cx)
}

impl Condition {
    fn tolerance(self, distances: &Distances, given: Option<f64>) -> Result<Tolerance> {
        Tolerance::new(distances, given, if self == Self::Additive { 6 } else { 2 })
    }

    fn judge(self, distances: &Distances, given: Option<f64>, cx: &Context) -> Result<Verdict> {
        let tolerance = self.tolerance(distances, given)?;
        tolerance.record(cx);
        let holds = match self {
            Self::Additive => "in any four taxa the two largest sums of pairs are equal",
            Self::Ultrametric => "in any three taxa the two largest distances are equal",
        };
        let count = distances.len();
        let is_worked_out = count <= MOST_WORKED_OUT;
        match self {
            Self::Additive if is_worked_out => {
                arithmetic::record(quartets(count).map(Test::FourPoint), distances, tolerance.allowed, cx)
            }
            Self::Ultrametric if is_worked_out => {
                arithmetic::record(triples(count).map(Test::ThreePoint), distances, tolerance.allowed, cx)
            }
            _ => {}
        }
        let verdict =
            self.breach(distances, tolerance.allowed, &if is_worked_out { cx.unrecorded() } else { cx.clone() })?;
        let of_three = if self == Self::Additive { Test::Triangle } else { Test::ThreePoint };
        verdict
            .iter()
            .for_each(|verdict| arithmetic::record_witness(verdict, of_three, distances, tolerance.allowed, cx));
        Ok(concluded(verdict.unwrap_or_else(|| Verdict::yes(holds.to_owned() + &tolerance.proviso())), distances, cx))
    }

    /// Fails unless the condition holds. Gives the tolerance that this took, which is next to none
    /// for an exact matrix however few its digits.
    pub(super) fn require(self, distances: &Distances, given: Option<f64>, cx: &Context) -> Result<f64> {
        let tolerance = self.tolerance(distances, given)?;
        let cx = cx.unrecorded();
        if tolerance.least < tolerance.allowed && self.breach(distances, tolerance.least, &cx)?.is_none() {
            return Ok(tolerance.least);
        }
        let Some(verdict) = self.breach(distances, tolerance.allowed, &cx)? else { return Ok(tolerance.allowed) };
        let (word, others) = match self {
            Self::Additive => ("additive", "`nj`, `least_squares` and `linf`"),
            Self::Ultrametric => ("ultrametric", "`upgma` and `least_squares(d, clock=true)`"),
        };
        Err(Error::invalid(format!("the distances are not {word}: {}", verdict.reason))
            .with_hint(format!("{others} find a tree that comes close; `tolerance=` lets small differences pass")))
    }

    fn breach(self, distances: &Distances, tolerance: f64, cx: &Context) -> Result<Option<Verdict>> {
        if self == Self::Ultrametric {
            let triple = broken_triple(distances, None, tolerance, cx)?;
            return Ok(triple.map(|triple| triple_verdict(distances, triple)));
        }
        let bases = 0..if distances.len() <= EVERY_BASE { distances.len() } else { 1 };
        let silent = cx.unrecorded();
        for base in bases.clone() {
            if let Some([i, j, k]) =
                broken_triple(distances, Some(base), tolerance, if base == 0 { cx } else { &silent })?
            {
                return Ok(Some(quartet_verdict(distances, [base, i, j, k])));
            }
        }
        // The four-point condition alone would let the branch to a leaf be negative.
        for base in bases {
            for j in base + 1..distances.len() {
                cx.check()?;
                let with = |k| broken_triangle(distances, [base, k, j], tolerance);
                if let Some(triangle) = (base + 1..j).find_map(with) {
                    return Ok(Some(triangle_verdict(distances, triangle)));
                }
            }
        }
        Ok(None)
    }
}

/// Three taxa whose largest dissimilarity exceeds both others by more than the tolerance.
///
/// Its pair must exceed their ultrametric floor by as much. The first pair to do so has such a third
/// taxon unless errors within the tolerance have added up, so few pairs are looked into.
fn broken_triple(
    distances: &Distances,
    base: Option<usize>,
    tolerance: f64,
    cx: &Context,
) -> Result<Option<[usize; 3]>> {
    let values = Dissimilarity::new(distances, base);
    let chain = values.chain(cx)?;
    let progress = cx.progress("checking the distances", Distances::pairs(chain.len()) as u64);
    for (place, link) in chain.iter().enumerate().skip(2) {
        progress.advance(place as u64)?;
        let i = link.taxon;
        for (j, _) in floors(&chain, place).filter(|&(j, floor)| values.get(i, j) - floor > tolerance) {
            cx.check()?;
            let thirds = chain.iter().map(|third| third.taxon).filter(|&k| k != i && k != j);
            let next_largest = thirds.map(|k| (values.get(i, k).max(values.get(j, k)), k));
            let least = next_largest.min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, k)) = least.filter(|(value, _)| values.get(i, j) - value > tolerance) {
                return Ok(Some([i, j, k]));
            }
        }
        cx.record(|| passed(distances, base, *link, place));
        let third = chain.iter().map(|link| link.taxon).find(|&taxon| taxon != link.nearest).unwrap_or(i);
        let example = base
            .map_or(Test::ThreePoint([third, link.nearest, i]), |base| Test::FourPoint([base, third, link.nearest, i]));
        arithmetic::record([example], distances, tolerance, cx);
    }
    Ok(None)
}

fn passed(distances: &Distances, base: Option<usize>, link: Link, earlier: usize) -> Step {
    let name = |taxon| distances.taxa().name(taxon);
    let (taxon, nearest) = (name(link.taxon), name(link.nearest));
    let others = counted(earlier - 1, "other", "others");
    let text = match base {
        None => format!("{taxon} is nearest to {nearest}, at {}, and fits the {others} so far.", digits(link.value)),
        Some(base) => format!(
            "From {}, the path to {taxon} follows that to {nearest} for {}; {taxon} fits the {others} so far.",
            name(base),
            digits(link.value / -2.0)
        ),
    };
    let distances = distances.clone();
    let marked = [link.taxon, link.nearest, base.unwrap_or(link.taxon)];
    Step::new(text).showing(move || vec![trace::whole_matrix(&distances, &marked)])
}

fn triple_verdict(distances: &Distances, mut triple: [usize; 3]) -> Verdict {
    triple.sort_unstable();
    let [a, b, c] = triple;
    let [first, second, third] = [(a, b), (a, c), (b, c)]
        .map(|(i, j)| format!("{} = {}", pair_text(distances, i, j), digits(distances.get(i, j))));
    Verdict::no(witness(distances, &triple), format!("the two largest of {first}, {second} and {third} differ"))
}

fn quartet_verdict(distances: &Distances, mut quartet: [usize; 4]) -> Verdict {
    quartet.sort_unstable();
    let [a, b, c, d] = quartet;
    let [first, second, third] = [[a, b, c, d], [a, c, b, d], [a, d, b, c]].map(|[i, j, k, l]| {
        let sum = digits(distances.get(i, j) + distances.get(k, l));
        format!("{} + {} = {sum}", pair_text(distances, i, j), pair_text(distances, k, l))
    });
    Verdict::no(witness(distances, &quartet), format!("the two largest of {first}, {second} and {third} differ"))
}
