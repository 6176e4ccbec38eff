//! Fitch's sets as a quick stand-in for Sankoff's vectors, while a search explores.
//!
//! Each pattern becomes a few unordered ones, whose weighted changes add up to about its cost. Only trees pass
//! from the guide to the search, and never a score.

use super::addition::start_or_addition;
use super::annealing::Schedule;
use super::division::{Costed, Division};
use super::implied::{ImpliedWalk, Slopes};
use super::matrix::CharacterMatrix;
use super::moves::MoveObserver;
use super::patterns::Pattern;
use super::scored::Scored;
use super::topology::Topology;
use super::units::Multiples;
use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::sets::{all_of, members};
use crate::context::{Context, Random};
use crate::data::StateSet;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::parsimony::{CostShape, FitchKernel, Kernel, MixedKernel};

pub(super) struct Guide {
    pub(super) matrix: CharacterMatrix<FitchKernel>,
    pub(super) implied: Option<Slopes>,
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
        let with_factors = |costed: &Costed| cx.check().map(|()| (costed.weight, factors(costed)));
        let (slopes, sites) = Slopes::new(concavity, costed.iter().map(with_factors).collect::<Result<_>>()?);
        let unit = slopes.steepest().fold(f64::MIN_POSITIVE, f64::max) / HEAVIEST;
        let weights = whole_weights(slopes.steepest(), unit);
        let matrix = CharacterMatrix::of_sites((sites, weights), exact.leaves, unit, Isa::chosen(), cx)?;
        Ok(Self { matrix, implied: Some(slopes) })
    }

    /// The sets, with the weights that suit the trees near this one.
    pub(super) fn matrix_near(&self, topology: &Topology) -> CharacterMatrix<FitchKernel> {
        let Some(slopes) = &self.implied else { return self.matrix.clone() };
        let weights = slopes.near(&Scored::new(&self.matrix, topology.clone()));
        self.matrix.with_weights(whole_weights(weights, self.matrix.unit))
    }

    /// The tree that annealing gives by the guide's scores, from `start` or else from stepwise addition. The schedule
    /// is in the guide's units.
    pub(super) fn anneal(
        &self,
        start: Option<&Topology>,
        passes: usize,
        schedule: Schedule,
        random: &mut Random,
        observer: &impl MoveObserver,
    ) -> Result<Topology> {
        let mut tree = start_or_addition(&self.matrix, start, random, observer)?;
        if let Some(slopes) = &self.implied {
            let schedule = schedule.scaled(self.matrix.unit);
            let walk = ImpliedWalk::new(&self.matrix, slopes, tree.topology, schedule.grain());
            return walk.anneal(passes, schedule, random, observer);
        }
        tree.cool(passes, schedule, random, observer)?;
        tree.polish(schedule, observer)?;
        Ok(tree.topology)
    }

    /// A schedule of the exact matrix, in the guide's units.
    pub(super) fn schedule<K: Kernel>(&self, schedule: Schedule, exact: &CharacterMatrix<K>) -> Schedule {
        schedule.scaled(exact.unit / self.matrix.unit)
    }
}

fn whole_weights(weights: impl IntoIterator<Item = f64>, unit: f64) -> Vec<u32> {
    weights.into_iter().map(|weight| ((weight / unit + 0.5) as u32).max(1)).collect()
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
        let sets = Guide::new(&exact, &division, &characters, &cx).unwrap().unwrap().matrix;
        let guessed = sets.score(Scored::new(&sets, tree.topology.clone()).score);
        let score = exact.score(tree.score);
        assert!(close(guessed, score) || (0.98 * score..score).contains(&guessed), "{guessed} for {score}");
    }
}
