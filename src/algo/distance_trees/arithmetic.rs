//! The triples and quartets of a small matrix, each with its arithmetic.

use super::trace;
use super::verdicts::{digits, pair_text};
use crate::context::{Context, Step};
use crate::data::Distances;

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

/// Records the tests in turn, up to the first that fails.
pub(super) fn record(tests: impl IntoIterator<Item = Test>, distances: &Distances, tolerance: f64, cx: &Context) {
    if !cx.is_recording() {
        return;
    }
    for test in tests {
        let (step, holds) = test.step(distances, tolerance);
        cx.record(|| step);
        if !holds {
            return;
        }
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
