//! Site patterns packed for a kernel.

use std::cmp::Reverse;
use std::sync::Arc;

use super::patterns::{Pattern, Patterns};
use super::units::Multiples;
use crate::algo::parsimony::characters::{Characters, all_of, fewest_states, members};
use crate::context::{Context, memory};
use crate::data::StateSet;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::parsimony::{FitchKernel, Kernel, Line, SankoffKernel};

/// What a search works on. Its scores are whole numbers, which [`Self::score`] turns into the user's.
#[derive(Clone, Debug)]
pub(super) struct CharacterMatrix<K> {
    pub(super) kernel: K,
    /// The taxa, and after them one for the root if the costs are asymmetric.
    pub(super) leaves: usize,
    pub(super) is_rooted: bool,
    /// The view of each leaf.
    pub(super) tips: Arc<Vec<Line>>,
    pub(super) sites: Arc<Sites>,
    unit: f64,
    constant: f64,
    /// If not, its scores are a little too low.
    pub(super) is_exact: bool,
    /// No tree scores less.
    pub(super) floor: u64,
    /// The cost of a typical change.
    pub(super) grain: f64,
}

/// The patterns in the order in which they are packed.
#[derive(Debug)]
pub(super) struct Sites {
    pub(super) patterns: Vec<Pattern>,
    pub(super) weights: Vec<u32>,
    /// Fitch's states in each block, or Sankoff's costs.
    shape: Vec<u32>,
}

/// A kernel that can be set up again for the same sites with other weights.
pub(super) trait Weighted: Kernel + Clone {
    fn for_sites(isa: Isa, sites: &Sites, weights: &[u32]) -> Self;
}

impl Weighted for FitchKernel {
    fn for_sites(isa: Isa, sites: &Sites, weights: &[u32]) -> Self {
        Self::new(isa, &sites.shape.iter().map(|&states| states as usize).collect::<Vec<_>>(), weights)
    }
}

impl Weighted for SankoffKernel {
    fn for_sites(isa: Isa, sites: &Sites, weights: &[u32]) -> Self {
        Self::new(isa, &sites.shape, weights)
    }
}

impl<K: Kernel> CharacterMatrix<K> {
    /// The score as the user counts it.
    pub(super) fn score(&self, score: u64) -> f64 {
        self.constant + score as f64 * self.unit
    }

    /// The highest score of this matrix that does not exceed one of the user's.
    pub(super) fn at_most(&self, score: f64) -> Option<u64> {
        (score >= self.constant).then(|| ((score - self.constant) / self.unit) as u64)
    }

    /// A difference of scores as the user counts it.
    pub(super) fn in_users_units(&self, difference: f64) -> f64 {
        difference * self.unit
    }
}

impl<K: Weighted> CharacterMatrix<K> {
    pub(super) fn reweighted(&self, weights: &[u32]) -> Self {
        Self { kernel: K::for_sites(Isa::chosen(), &self.sites, weights), floor: 0, ..self.clone() }
    }
}

/// Weights small enough that no score overflows, given the most that one site can cost.
fn whole_weights(patterns: &Patterns, site_cost: u64) -> Multiples {
    let weights: Vec<f64> = patterns.weights.values().copied().collect();
    let room = (1u64 << 60) / site_cost.max(1) / weights.len().max(1) as u64;
    Multiples::new(&weights, room.clamp(1, 1 << 30) as u32)
}

fn blank_tips(leaves: usize, width: usize, line: Line) -> Result<Vec<Line>> {
    // Each thread has a view for each node, and two more for each branch while it tries TBR.
    let views = (6 * rayon::current_num_threads().min(super::TASKS) + 1) * leaves;
    memory::require(views as u128 * (width * size_of::<Line>()) as u128, format_args!("a search on {leaves} taxa"))?;
    Ok(vec![line; leaves * width])
}

/// The mean weight of the sites that have one, in the patterns' unit, and within the patterns' weights.
fn mean_weight(characters: &Characters, patterns: &Multiples) -> f64 {
    let counted = characters.weights.iter().filter(|&&weight| weight > 0.0).count();
    let mean = characters.weights.iter().sum::<f64>() / counted.max(1) as f64 / patterns.unit;
    mean.clamp(1.0, patterns.counts.iter().copied().fold(1, u32::max).into())
}

impl CharacterMatrix<FitchKernel> {
    /// For changes that all cost `change`.
    pub(super) fn fitch(
        characters: &Characters,
        patterns: Patterns,
        change: f64,
        isa: Isa,
        cx: &Context,
    ) -> Result<Self> {
        let leaves = characters.taxa();
        let whole = whole_weights(&patterns, leaves as u64);
        let grain = mean_weight(characters, &whole);
        let Multiples { counts, unit, is_exact } = whole;
        let mut weighted: Vec<(Pattern, u32)> = patterns.weights.into_keys().zip(counts).collect();
        let floor = weighted
            .iter()
            .map(|(pattern, weight)| (fewest_states(pattern.sets.iter().copied()) - 1) as u64 * u64::from(*weight))
            .sum();
        let total: u64 = weighted.iter().map(|&(_, weight)| u64::from(weight)).sum();
        // Counting plain bits is so much quicker than weighing them that a few repeated sites pay.
        if total.div_ceil(Line::BITS as u64) * 2 <= weighted.len().div_ceil(Line::BITS) as u64 * 3 {
            let copies = |(pattern, weight): (Pattern, u32)| std::iter::repeat_n((pattern, 1), weight as usize);
            weighted = weighted.into_iter().flat_map(copies).collect();
        }
        weighted.sort_by_key(|(pattern, weight)| Reverse((pattern.states, *weight)));
        let (list, weights): (Vec<Pattern>, Vec<u32>) = weighted.into_iter().unzip();
        let shape = list.chunks(Line::BITS).map(|block| block[0].states as u32).collect();
        let sites = Sites { patterns: list, weights, shape };
        let kernel = FitchKernel::for_sites(isa, &sites, &sites.weights);
        let mut tips = blank_tips(leaves, kernel.width(), Line::ONES)?;
        for (taxon, view) in tips.chunks_mut(kernel.width().max(1)).enumerate() {
            cx.check()?;
            sites.pack(view, |_, pattern| pattern.set(taxon));
        }
        Ok(Self {
            kernel,
            leaves,
            is_rooted: false,
            tips: Arc::new(tips),
            sites: Arc::new(sites),
            unit: unit * change,
            constant: patterns.constant * change,
            is_exact,
            floor,
            grain,
        })
    }
}

impl Sites {
    /// The set at each site of a Fitch view.
    pub(super) fn unpack(&self, mut view: &[Line]) -> Vec<StateSet> {
        let mut sets = Vec::with_capacity(self.patterns.len());
        for patterns in self.patterns.chunks(Line::BITS) {
            let lines = view.split_off(..patterns[0].states).unwrap_or_default();
            let set = |bit| lines.iter().rev().fold(0, |set, line| set << 1 | StateSet::from(line.has(bit)));
            sets.extend((0..patterns.len()).map(set));
        }
        sets
    }

    /// Writes a set for each site into a Fitch view that is all ones.
    pub(super) fn pack(&self, mut view: &mut [Line], set_at: impl Fn(usize, &Pattern) -> StateSet) {
        for (block, patterns) in self.patterns.chunks(Line::BITS).enumerate() {
            let states = patterns[0].states;
            let lines = view.split_off_mut(..states).unwrap_or_default();
            for (bit, pattern) in patterns.iter().enumerate() {
                let set = set_at(block * Line::BITS + bit, pattern);
                members(all_of(states) & !set).for_each(|state| lines[state].flip(bit));
            }
        }
    }
}

impl CharacterMatrix<SankoffKernel> {
    /// `costs` are those of the characters, or lower ones.
    pub(super) fn sankoff(
        characters: &Characters,
        patterns: Patterns,
        costs: &[f64],
        isa: Isa,
        cx: &Context,
    ) -> Result<Self> {
        let (taxa, is_rooted) = (characters.taxa(), characters.is_directed());
        let leaves = taxa + usize::from(is_rooted);
        let whole = Multiples::new(costs, (u32::MAX / (2 * leaves as u32 + 2)).min(1 << 24));
        let dearest = whole.counts.iter().copied().max().unwrap_or(0);
        let weights = whole_weights(&patterns, u64::from(dearest) * 2 * leaves as u64);
        let cheapest_ways_out =
            whole.counts.chunks(characters.states()).map(|row| row.iter().filter(|&&cost| cost > 0).min());
        let cheapest_ways_out: Vec<u32> = cheapest_ways_out.flatten().copied().collect();
        let change =
            cheapest_ways_out.iter().copied().map(f64::from).sum::<f64>() / cheapest_ways_out.len().max(1) as f64;
        let grain = change.max(1.0) * mean_weight(characters, &weights);
        let sites =
            Sites { patterns: patterns.weights.into_keys().collect(), weights: weights.counts, shape: whole.counts };
        let kernel = SankoffKernel::for_sites(isa, &sites, &sites.weights);
        let mut tips = blank_tips(leaves, kernel.width(), Line::ZEROS)?;
        for (leaf, view) in tips.chunks_mut(kernel.width()).enumerate() {
            cx.check()?;
            if leaf == taxa {
                kernel.set_root(view);
            } else {
                sites
                    .patterns
                    .iter()
                    .enumerate()
                    .for_each(|(site, pattern)| kernel.set_leaf(view, site, pattern.set(leaf)));
            }
        }
        Ok(Self {
            kernel,
            leaves,
            is_rooted,
            tips: Arc::new(tips),
            sites: Arc::new(sites),
            unit: whole.unit * weights.unit,
            constant: 0.0,
            is_exact: whole.is_exact && weights.is_exact && characters.costs.as_deref() == Some(costs),
            floor: 0,
            grain,
        })
    }
}
