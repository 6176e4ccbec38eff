//! A model's open values, and a rate for each column, from the mutations of the likeliest history.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::process::{Partial, Process, Rates};
use super::pruning::log_mixture;
use crate::algo::likelihood::axes::{Axes, Scaling, rounded};
use crate::algo::likelihood::quasi_newton::Problem;
use crate::algo::outbreak::genomes::Column;
use crate::algo::outbreak::history::History;
use crate::algo::outbreak::runs::{Run, align};
use crate::algo::outbreak::summaries::Summarised;
use crate::algo::substitution::{Category, Model, Spec};
use crate::context::Context;
use crate::error::Result;

/// Columns are alike if they are known along the same of this many shares of the tree's length.
const LEVELS: f64 = 16.0;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Estimates {
    pub(super) model: Model,
    /// The posterior mean of each column's rate.
    pub(super) rates: Vec<f32>,
}

/// What a history says of a site.
#[derive(Hash, PartialEq, Eq)]
struct Pattern {
    reference: u8,
    level: u8,
    /// By the relative states before and after.
    changes: [[u32; 4]; 4],
}

impl Pattern {
    fn count(&self) -> f64 {
        self.changes.as_flattened().iter().sum::<u32>().into()
    }

    /// The chance and the log-likelihood of each category, with the invariable one last, without what all share.
    fn terms(
        &self,
        time: f64,
        rates: &[Rates; 4],
        categories: &[Category],
    ) -> impl Iterator<Item = (f64, f64)> + Clone {
        let count = self.count();
        let exposure = time * rates[usize::from(self.reference)].leaving[0];
        categories.iter().map(move |&Category { chance, rate }| match rate > 0.0 {
            true => (chance, count * rate.ln() - rate * exposure),
            false => (if count == 0.0 { chance } else { 0.0 }, 0.0),
        })
    }

    fn loglik(&self, time: f64, rates: &[Rates; 4], categories: &[Category]) -> f64 {
        let own = &rates[usize::from(self.reference)];
        let changes =
            self.changes.as_flattened().iter().zip(own.changes.as_flattened()).filter(|&(&count, _)| count > 0);
        let of_changes: f64 = changes.map(|(&count, rate)| f64::from(count) * rate.ln()).sum();
        own.frequencies[0].max(1e-12).ln() + of_changes + log_mixture(self.terms(time, rates, categories))
    }
}

/// With the invariable sites, and with each rate multiplied by `scale`.
fn all_categories(model: &Model, scale: f64) -> Vec<Category> {
    let varying = model.categories().into_iter().map(|it| Category { rate: it.rate * scale, ..it });
    varying.chain([Category { chance: model.invariant_share(), rate: 0.0 }]).collect()
}

/// New estimates, and the factor on all lengths that goes with them.
pub(super) fn estimate(
    tree: &Summarised<Process>,
    columns: &[Column],
    spec: &Spec,
    model: &Model,
    cx: &Context,
) -> Result<(Estimates, f64)> {
    let history = History::new(tree, cx)?;
    let mut changes = history.all_changes().to_vec();
    changes.sort_unstable_by_key(|change| change.column);
    let mut changes = changes.iter().peekable();
    let times = known_times(tree, columns.len());
    let longest = times.iter().copied().fold(f64::MIN_POSITIVE, f64::max);

    // The sites of each pattern, and the sum of their times.
    let mut patterns = IndexMap::<Pattern, (u32, f64), FxBuildHasher>::default();
    let mut pattern_of = Vec::with_capacity(columns.len());
    for (nth, (column, time)) in columns.iter().zip(&times).enumerate() {
        let level = (LEVELS * time / longest).round() as u8;
        let mut pattern = Pattern { reference: column.reference, level, changes: [[0; 4]; 4] };
        while let Some(change) = changes.next_if(|change| change.column as usize == nth) {
            pattern.changes[usize::from(change.from)][usize::from(change.to)] += 1;
        }
        let entry = patterns.entry(pattern);
        pattern_of.push(entry.index());
        let (sites, total) = entry.or_default();
        *sites = sites.saturating_add(column.sites);
        *total += time * f64::from(column.sites);
    }
    let timed = || patterns.iter().map(|(pattern, &(sites, total))| (pattern, total / f64::from(sites)));
    let weights: Vec<u32> = patterns.values().map(|&(sites, _)| sites).collect();

    let axes = Axes::new(spec, model, Scaling::Tree, true);
    let logliks = |place: &[f64]| {
        cx.check()?;
        let (scale, model) = axes.decode(place, model);
        let rates = Rates::of(&model);
        let categories = all_categories(&model, scale.unwrap_or(1.0));
        Ok(timed().map(|(pattern, time)| pattern.loglik(time, &rates, &categories)).collect())
    };
    let (start, bounds) = axes.place_of(model, 1.0);
    let problem = Problem { logliks: &logliks, weights: &weights, bounds: &bounds };
    let best = if axes.is_empty() || history.all_changes().is_empty() {
        start
    } else {
        problem.maximize(&start, &mut None, 30, 1e-3)?.0
    };
    let (scale, model) = axes.decode(&best, model);
    let scale = scale.unwrap_or(1.0);
    let model = rounded(model, spec, true);

    let rates = Rates::of(&model);
    let categories = all_categories(&model, 1.0);
    let mean_rate = |(pattern, time): (&Pattern, f64)| {
        let terms = pattern.terms(time * scale, &rates, &categories);
        let weighted =
            terms.clone().zip(&categories).map(|((chance, loglik), category)| (chance * category.rate, loglik));
        (log_mixture(weighted) - log_mixture(terms)).exp().max(1e-6) as f32
    };
    let of_patterns: Vec<f32> = timed().map(mean_rate).collect();
    Ok((Estimates { model, rates: pattern_of.into_iter().map(|pattern| of_patterns[pattern]).collect() }, scale))
}

/// For each column, the length of the branches that have a known cell on both sides.
fn known_times(tree: &Summarised<Process>, columns: usize) -> Vec<f64> {
    let shape = &tree.shape;
    let mut steps = vec![0.0; columns + 1];
    for below in shape.preorder(&shape.anchor()).skip(1).filter(|&below| shape.length(below) > 0.0) {
        let length = shape.length(below);
        steps[0] += length;
        align([tree.summary(below), tree.summary(shape.back(below))], |Run { start, end, cell }| {
            if cell.contains(&&Partial::Unknown) {
                steps[start as usize] -= length;
                steps[end as usize] += length;
            }
        });
    }
    let running = |time: &mut f64, step: &f64| {
        *time += step;
        Some(time.max(0.0))
    };
    steps[..columns].iter().scan(0.0, running).collect()
}
