//! Site patterns packed for a kernel.

use std::cmp::Reverse;
use std::sync::Arc;

use super::patterns::{Pattern, Patterns};
use super::units::Multiples;
use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::sets::{all_of, fewest_states, members};
use crate::context::{Context, memory};
use crate::data::StateSet;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::parsimony::{FitchKernel, Kernel, Line};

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
    /// Those of the sites, and then those of the patterns that have vectors.
    pub(super) weights: Arc<[u32]>,
    /// What 1 stands for in a score.
    pub(super) unit: f64,
    pub(super) constant: f64,
    /// If not, its scores are a little too low.
    pub(super) is_exact: bool,
    /// Whether Sankoff's vectors take most of the time.
    pub(super) is_slow: bool,
    /// No tree scores less.
    pub(super) floor: u64,
    /// The cost of a typical change, unless the weights are implied.
    pub(super) grain: f64,
    pub(super) implied: Option<ImpliedScale>,
}

/// What tells the changes behind a score under implied weights. It counts in typical sites and typical changes.
#[derive(Clone, Copy, Debug)]
pub(super) struct ImpliedScale {
    pub(super) concavity: f64,
    pub(super) site_weight: f64,
    pub(super) sites: f64,
    /// The changes that every tree needs.
    pub(super) fewest: f64,
}

/// The bit-sliced patterns in the order in which they are packed.
#[derive(Debug)]
pub(super) struct Sites {
    pub(super) patterns: Vec<Pattern>,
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

    /// About how many changes a tree with this score has, and what one more would add.
    pub(super) fn changes_and_grain(&self, score: u64) -> (f64, f64) {
        let Some(scale) = self.implied else { return (score as f64 / self.grain, self.grain) };
        let fit = (self.score(score) / scale.site_weight / scale.sites).min(0.999);
        let extra = scale.concavity * fit / (1.0 - fit);
        let slope = scale.concavity / (extra + scale.concavity) / (extra + 1.0 + scale.concavity);
        (scale.fewest + extra * scale.sites, (slope * scale.site_weight / self.unit).max(1.0))
    }

    pub(super) fn with_weights(&self, weights: Vec<u32>) -> Self {
        Self { kernel: self.kernel.reweighted(&weights), weights: weights.into(), floor: 0, ..self.clone() }
    }
}

/// Weights small enough that no score overflows, given the most that one site can cost.
pub(super) fn whole_weights(weights: &[f64], site_cost: u64) -> Multiples {
    let room = (1u64 << 60) / site_cost.max(1) / weights.len().max(1) as u64;
    Multiples::new(weights, room.clamp(1, 1 << 30) as u32)
}

pub(super) fn blank_tips(leaves: usize, width: usize) -> Result<Vec<Line>> {
    // Each thread has a view for each node, and two more for each branch while it tries TBR.
    let views = (6 * rayon::current_num_threads().min(super::TASKS) + 1) * leaves;
    memory::require(views as u128 * (width * size_of::<Line>()) as u128, format_args!("a search on {leaves} taxa"))?;
    Ok(vec![Line::ONES; leaves * width])
}

impl CharacterMatrix<FitchKernel> {
    /// For patterns in which each change costs the weight.
    pub(super) fn fitch(characters: &Characters, patterns: Patterns, isa: Isa, cx: &Context) -> Result<Self> {
        let is_rooted = characters.is_directed();
        let leaves = characters.taxa() + usize::from(is_rooted);
        let weights: Vec<f64> = patterns.weights.values().copied().collect();
        let Multiples { counts, unit, is_exact } = whole_weights(&weights, leaves as u64);
        let grain = (characters.typical_change() / unit).clamp(1.0, counts.iter().copied().fold(1, u32::max).into());
        let sites = Sites::new(patterns.weights.into_keys().zip(counts).collect());
        Ok(Self {
            is_rooted,
            constant: patterns.constant,
            is_exact,
            grain,
            ..Self::of_sites(sites, leaves, unit, isa, cx)?
        })
    }

    pub(super) fn of_sites(
        (sites, weights): (Sites, Vec<u32>),
        leaves: usize,
        unit: f64,
        isa: Isa,
        cx: &Context,
    ) -> Result<Self> {
        let kernel = FitchKernel::new(isa, &sites.states(), &weights);
        let mut tips = blank_tips(leaves, kernel.width())?;
        for (leaf, view) in tips.chunks_mut(kernel.width().max(1)).enumerate() {
            cx.check()?;
            sites.pack(view, |_, pattern| pattern.set(leaf));
        }
        Ok(Self {
            kernel,
            leaves,
            is_rooted: false,
            tips: Arc::new(tips),
            floor: sites.floor(&weights),
            sites: Arc::new(sites),
            weights: weights.into(),
            unit,
            constant: 0.0,
            is_exact: true,
            is_slow: false,
            grain: 1.0,
            implied: None,
        })
    }
}

impl Sites {
    /// Gives the weights in the new order too. Patterns of weight 1 that have the most states first keep theirs.
    pub(super) fn new(mut weighted: Vec<(Pattern, u32)>) -> (Self, Vec<u32>) {
        let total: u64 = weighted.iter().map(|&(_, weight)| u64::from(weight)).sum();
        // Counting plain bits is so much quicker than weighing them that a few repeated sites pay.
        if total.div_ceil(Line::BITS as u64) * 2 <= weighted.len().div_ceil(Line::BITS) as u64 * 3 {
            let copies = |(pattern, weight): (Pattern, u32)| std::iter::repeat_n((pattern, 1), weight as usize);
            weighted = weighted.into_iter().flat_map(copies).collect();
        }
        weighted.sort_by_key(|(pattern, weight)| Reverse((pattern.states, *weight)));
        let (patterns, weights) = weighted.into_iter().unzip();
        (Self { patterns }, weights)
    }

    /// The number of states in each block.
    pub(super) fn states(&self) -> Vec<usize> {
        self.patterns.chunks(Line::BITS).map(|block| block[0].states).collect()
    }

    /// What they score if no state arises twice.
    pub(super) fn floor(&self, weights: &[u32]) -> u64 {
        let fewest = |pattern: &Pattern| (fewest_states(pattern.sets.iter().copied()) - 1) as u64;
        self.patterns.iter().zip(weights).map(|(pattern, &weight)| fewest(pattern) * u64::from(weight)).sum()
    }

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
