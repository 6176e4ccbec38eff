//! Fitch's sets as a quick stand-in for Sankoff's vectors, while a search explores.
//!
//! Each pattern becomes a few unordered ones, whose weighted changes add up to about its cost. Under implied
//! weights, a change weighs what it would add to the score of the tree at hand. Only trees pass from the guide
//! to the search, and never a score.

use std::cmp::Reverse;

use super::annealing::Schedule;
use super::division::{Costed, Division};
use super::matrix::{CharacterMatrix, Sites};
use super::patterns::Pattern;
use super::scored::Scored;
use super::topology::Topology;
use super::units::Multiples;
use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::sets::{all_of, members};
use crate::context::Context;
use crate::data::StateSet;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::parsimony::{CostShape, FitchKernel, Kernel, MixedKernel};

pub(super) struct Guide {
    matrix: CharacterMatrix<FitchKernel>,
    implied: Option<Slopes>,
}

/// What it takes to weigh the guide's sites for one tree.
struct Slopes {
    exact: CharacterMatrix<MixedKernel>,
    concavity: f64,
    /// For each pattern of the exact matrix, its least cost and that of its cheapest change.
    patterns: Vec<(f64, f64)>,
    /// For each site of the guide, its pattern and the weighted cost of a change.
    factors: Vec<(usize, f64)>,
}

impl Guide {
    /// A guide for the matrix that was made of this division, if one is of use.
    pub(super) fn new(
        exact: &CharacterMatrix<MixedKernel>,
        division: &Division,
        characters: &Characters,
        cx: &Context,
    ) -> Result<Option<Self>> {
        if exact.is_rooted {
            return Ok(None);
        }
        match characters.implied {
            Some(concavity) => Self::for_implied_weights(exact, &division.costed, concavity, cx).map(Some),
            None if exact.is_slow => Self::for_costs(division, characters, cx).map(Some),
            None => Ok(None),
        }
    }

    fn for_costs(division: &Division, characters: &Characters, cx: &Context) -> Result<Self> {
        /// Each binary digit of the weights takes time, so a typical change is divided no further.
        const PARTS: f64 = 8.0;
        let mut patterns = division.sliced.clone();
        for costed in &division.costed {
            cx.check()?;
            for (factor, cost) in factors(costed) {
                patterns.add_unordered(&factor, costed.weight * cost, true);
            }
        }
        let finest = characters.typical_change() / PARTS;
        let weights: Vec<f64> = patterns.weights.values().copied().collect();
        if Multiples::new(&weights, 1 << 30).unit < finest {
            patterns.weights.values_mut().for_each(|weight| *weight = (*weight / finest).round() * finest);
            patterns.weights.retain(|_, weight| *weight > 0.0);
        }
        Ok(Self { matrix: CharacterMatrix::fitch(characters, patterns, Isa::chosen(), cx)?, implied: None })
    }

    fn for_implied_weights(
        exact: &CharacterMatrix<MixedKernel>,
        costed: &[Costed],
        concavity: f64,
        cx: &Context,
    ) -> Result<Self> {
        const HEAVIEST: f64 = 127.0;
        let mut sites = Vec::new();
        for (index, costed) in costed.iter().enumerate() {
            cx.check()?;
            let simple = factors(costed).into_iter().map(|(factor, cost)| (factor.simplified().0, cost));
            let informative = simple.filter(|(factor, _)| factor.states > 1);
            sites.extend(informative.map(|(factor, cost)| (factor, (index, costed.weight * cost))));
        }
        sites.sort_by_key(|(factor, _)| Reverse(factor.states));
        let (patterns, factors): (Vec<Pattern>, Vec<(usize, f64)>) = sites.into_iter().unzip();
        let cheapest =
            |costed: &Costed| costed.costs.iter().copied().filter(|&cost| cost > 0.0).fold(f64::MAX, f64::min);
        let costs = costed.iter().map(|costed| (costed.fewest, cheapest(costed))).collect();
        let slopes = Slopes { exact: exact.clone(), concavity, patterns: costs, factors };
        let steepest = slopes.weights(|_| 0.0).fold(f64::MIN_POSITIVE, f64::max);
        let sites = Sites::new(patterns.into_iter().map(|pattern| (pattern, 1)).collect());
        let matrix = CharacterMatrix::of_sites(sites, exact.leaves, steepest / HEAVIEST, Isa::chosen(), cx)?;
        Ok(Self { matrix, implied: Some(slopes) })
    }

    /// The sets with the weights that suit a tree, or without a tree those of the first extra step.
    pub(super) fn matrix_near(&self, topology: Option<&Topology>) -> CharacterMatrix<FitchKernel> {
        let Some(slopes) = &self.implied else { return self.matrix.clone() };
        let exact = &slopes.exact;
        let costs = topology.map(|topology| {
            let tree = Scored::new(exact, topology.clone());
            exact.kernel.site_costs(&tree.views, tree.topology.around(tree.focus()))
        });
        let cost = |pattern: usize| costs.as_ref().map_or(0.0, |costs| f64::from(costs[pattern]) * exact.cost_unit);
        let whole = |weight: f64| ((weight / self.matrix.unit + 0.5) as u32).max(1);
        self.matrix.with_weights(slopes.weights(cost).map(whole).collect())
    }

    /// For how many passes of annealing the weights of one tree will do.
    pub(super) fn passes_at_once(&self) -> usize {
        if self.implied.is_some() { 8 } else { usize::MAX }
    }

    /// A schedule of the exact matrix, in the guide's units.
    pub(super) fn schedule<K: Kernel>(&self, schedule: Schedule, exact: &CharacterMatrix<K>) -> Schedule {
        schedule.scaled(exact.unit / self.matrix.unit)
    }
}

impl Slopes {
    /// What a change at each site of the guide is worth: the slope of h / (h + k) from a step less to a step more.
    fn weights(&self, cost_of: impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
        self.factors.iter().map(move |&(pattern, weight)| {
            let (fewest, step) = self.patterns[pattern];
            let extra = (cost_of(pattern) - fewest).max(0.0);
            weight * self.concavity / ((extra - step).max(0.0) + self.concavity) / (extra + step + self.concavity)
        })
    }
}

/// Unordered patterns, each with the cost of a change, that together cost about as much as this one.
fn factors(costed: &Costed) -> Vec<(Pattern, f64)> {
    match costed.shape {
        CostShape::Equal => vec![(costed.pattern.clone(), costed.cost(0, 1))],
        CostShape::Linear => costed.additive_factors().collect(),
        CostShape::Table => nested_factors(costed),
    }
}

/// Clusters the states by average linkage. Each level of the clustering is a pattern, in which a change between
/// two clusters costs the rise to that level. So a transversion is a change of base and one of the kind of base.
fn nested_factors(costed: &Costed) -> Vec<(Pattern, f64)> {
    /// Mergers within this ratio of the first of a level belong to that level.
    const LEVEL: f64 = 1.2;
    let pattern = &costed.pattern;
    let mut shares = vec![0.0; pattern.states];
    for (set, count) in pattern.tally().filter(|&(set, _)| set != all_of(pattern.states)) {
        members(set).for_each(|state| shares[state] += count as f64 / f64::from(set.count_ones()));
    }
    let dearest = costed.costs.iter().copied().filter(|cost| cost.is_finite()).fold(0.0, f64::max);
    let share_of = |cluster: StateSet| members(cluster).map(|state| shares[state]).sum::<f64>();
    let apart = |a: StateSet, b: StateSet| {
        let pairs = members(a).flat_map(|from| members(b).map(move |to| (from, to)));
        let sum: f64 =
            pairs.map(|(from, to)| shares[from] * shares[to] * costed.cost(from, to).min(2.0 * dearest)).sum();
        sum / share_of(a) / share_of(b)
    };
    let mut clusters: Vec<StateSet> =
        (0..pattern.states).filter(|&state| shares[state] > 0.0).map(|state| 1 << state).collect();
    // The clusters before each level, and the heights of its mergers.
    let mut levels: Vec<(Vec<StateSet>, Vec<f64>)> = Vec::new();
    loop {
        let pairs = (0..clusters.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let nearest = pairs.map(|(a, b)| (apart(clusters[a], clusters[b]), a, b)).min_by(|x, y| x.0.total_cmp(&y.0));
        let Some((height, a, b)) = nearest else { break };
        match levels.last_mut().filter(|(_, heights)| height <= LEVEL * heights[0]) {
            Some((_, heights)) => heights.push(height),
            None => levels.push((clusters.clone(), vec![height])),
        }
        clusters[a] |= clusters.swap_remove(b);
    }
    let mut below = 0.0;
    let factor = |(clusters, heights): (Vec<StateSet>, Vec<f64>)| {
        let height = heights.iter().sum::<f64>() / heights.len() as f64;
        (pattern.regrouped(&clusters), height - std::mem::replace(&mut below, height))
    };
    levels.into_iter().map(factor).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algo::parsimony::search::addition::random_addition;
    use crate::algo::parsimony::search::packing::{Packed, Packer};
    use crate::algo::parsimony::testing::{close, related_rows};
    use crate::algo::parsimony::{Costs, Scoring};
    use crate::data::{Alignment, Distances, Taxa};
    use crate::testing::context;

    #[test]
    fn transitions_and_transversions_are_guided_by_a_close_lower_bound() {
        let cx = context();
        let mut random = cx.random(0);
        let rows = related_rows(30, 600, &["A", "C", "G", "T"], &["R", "?"], &mut random);
        let alignment = Alignment::new(Taxa::numbered("t", 30), &rows, None).unwrap();
        let costs = Distances::new(Taxa::new(["A", "G", "C", "T"]).unwrap(), vec![1.0, 3.0, 3.0, 3.0, 3.0, 1.0]);
        let scoring = Scoring { costs: Some(Costs::from_distances(&costs.unwrap()).unwrap()), ..Scoring::default() };
        let characters = Characters::new(&alignment, &scoring, &cx).unwrap();
        let Packed::Mixed(exact, division) = Packer::new(&characters, &cx).unwrap().pack().unwrap() else {
            panic!("three bases do not lie on a line")
        };
        let tree = random_addition(&exact, &mut random, || Ok(())).unwrap();
        let sets = Guide::new(&exact, &division, &characters, &cx).unwrap().unwrap().matrix_near(None);
        let guessed = sets.score(Scored::new(&sets, tree.topology.clone()).score);
        let score = exact.score(tree.score);
        assert!(close(guessed, score) || (0.98 * score..score).contains(&guessed), "{guessed} for {score}");
    }
}
