//! The triples and quartets of a small matrix, each with its arithmetic.

use super::trace;
use super::verdicts::{digits, pair_text};
use crate::context::{Context, Step};
use crate::data::{Distances, Verdict, Witness};

/// Up to this many taxa, a trace works through every triple or quartet.
pub(super) const MOST_WORKED_OUT: usize = 7;

#[derive(Clone, Copy)]
pub(super) enum Test {
    Triangle([usize; 3]),
    ThreePoint([usize; 3]),
    FourPoint([usize; 4]),
}

pub(super) fn triples(count: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..count).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])))
}

pub(super) fn quartets(count: usize) -> impl Iterator<Item = [usize; 4]> {
    (0..count).flat_map(|d| triples(d).map(move |[a, b, c]| [a, b, c, d]))
}

/// Records the tests in turn, as long as they hold.
pub(super) fn record(tests: impl IntoIterator<Item = Test>, distances: &Distances, tolerance: f64, cx: &Context) {
    let steps = tests.into_iter().take_while(|_| cx.is_recording()).map(|test| test.step(distances, tolerance));
    steps.take_while(|(_, holds)| *holds).for_each(|(step, _)| cx.record(|| step));
}

/// Records the test that a verdict's witness fails. `of_three` makes that of three taxa.
pub(super) fn record_witness(
    verdict: &Verdict,
    of_three: fn([usize; 3]) -> Test,
    distances: &Distances,
    tolerance: f64,
    cx: &Context,
) {
    let Witness::Taxa(names) = &verdict.witness else { return };
    let mut members: Vec<usize> = names.iter().filter_map(|name| distances.taxa().position(name)).collect();
    members.sort_unstable();
    match members[..] {
        [a, b, c] => cx.record(|| of_three([a, b, c]).step(distances, tolerance).0),
        [a, b, c, d] => cx.record(|| Test::FourPoint([a, b, c, d]).step(distances, tolerance).0),
        _ => {}
    }
}

impl Test {
    fn step(self, distances: &Distances, tolerance: f64) -> (Step, bool) {
        let (members, pairings) = match self {
            Self::Triangle([a, b, c]) | Self::ThreePoint([a, b, c]) => {
                (vec![a, b, c], [vec![[a, b]], vec![[a, c]], vec![[b, c]]])
            }
            Self::FourPoint([a, b, c, d]) => {
                (vec![a, b, c, d], [vec![[a, b], [c, d]], vec![[a, c], [b, d]], vec![[a, d], [b, c]]])
            }
        };
        let sum = |pairs: &Vec<[usize; 2]>| pairs.iter().map(|&[i, j]| distances.get(i, j)).sum::<f64>();
        let spelt = pairings.each_ref().map(|pairs| {
            let names: Vec<String> = pairs.iter().map(|&[i, j]| pair_text(distances, i, j)).collect();
            let terms: Vec<String> = pairs.iter().map(|&[i, j]| digits(distances.get(i, j))).collect();
            let total = if pairs.len() > 1 { format!(" = {}", digits(sum(pairs))) } else { String::new() };
            format!("{} = {}{total}", names.join(" + "), terms.join(" + "))
        });
        let sums = pairings.each_ref().map(sum);
        let mut sorted = sums;
        sorted.sort_by(f64::total_cmp);
        let [least, middle, most] = sorted;
        let is_triangle = matches!(self, Self::Triangle(_));
        let excess = if is_triangle { most - (least + middle) } else { most - middle };
        let holds = excess <= tolerance;
        let verdict = match (is_triangle, holds) {
            (true, _) => {
                let relation = if holds { "does not exceed" } else { "exceeds" };
                format!("The largest {relation} {} + {} = {}", digits(least), digits(middle), digits(least + middle))
            }
            (false, true) if digits(most) == digits(middle) => "The two largest are equal".to_owned(),
            (false, true) => format!("The two largest differ by {}, which is within the tolerance", digits(excess)),
            (false, false) => format!("The two largest differ by {}", digits(excess)),
        };
        let step = Step::new(format!("{}, {} and {}. {verdict}.", spelt[0], spelt[1], spelt[2]));
        let step =
            ["first", "second", "third"].into_iter().zip(sums).fold(step, |step, (name, sum)| step.number(name, sum));
        let distances = distances.clone();
        (step.showing(move || vec![trace::whole_matrix(&distances, &members)]), holds)
    }
}
