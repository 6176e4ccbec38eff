//! Resampling of estimated log-likelihoods (Kishino, Miyata and Hasegawa 1990).
//!
//! A tree's score in a bootstrap replicate is taken to be the sum of its sites' log-likelihoods, with nothing
//! estimated anew. Replicates come in batches of 16, one to a lane.

use rand::Rng as _;

use super::fitter::Fitter;
use crate::context::{Context, Random};
use crate::kernels::Isa;
use crate::kernels::likelihood::{Line, resampled_sums};

pub(super) const BATCH: usize = 16;
/// Keeps the generators of the batches apart from those of a search's tasks.
const FIRST_STREAM: u64 = 1 << 40;

/// Patterns are numbered subset after subset, as an engine lists them.
pub(super) struct Resampler {
    /// For each subset, the pattern of each site. Sites are drawn within these.
    strata: Vec<Vec<usize>>,
    /// How often each pattern occurs.
    weights: Vec<f64>,
    /// The constant sites that were only counted. They are the same in every replicate.
    counted: Vec<(usize, f32)>,
}

/// How often each replicate of a batch has each pattern.
pub(super) struct Batch {
    counts: Vec<Line>,
    /// Its size, as a share of the alignment's.
    scale: f64,
    random: Random,
}

impl Resampler {
    pub(super) fn new(fitter: &Fitter) -> Self {
        let mut strata: Vec<Vec<usize>> = Vec::new();
        let mut weights = Vec::new();
        for patterns in fitter.subsets.iter().map(|subset| &subset.sites.patterns) {
            strata.push(patterns.of_site.iter().map(|&pattern| weights.len() + pattern as usize).collect());
            weights.extend(patterns.weights.iter().map(|&weight| f64::from(weight)));
        }
        let mut beyond = weights.clone();
        strata.iter().flatten().for_each(|&pattern| beyond[pattern] -= 1.0);
        let counted =
            (0..).zip(beyond).filter(|&(_, count)| count > 0.0).map(|(pattern, count)| (pattern, count as f32));
        Self { strata, weights, counted: counted.collect() }
    }

    pub(super) fn patterns(&self) -> usize {
        self.weights.len()
    }

    /// The batch with this number, at a share of the alignment's size.
    pub(super) fn batch(&self, number: usize, scale: f64, cx: &Context) -> Batch {
        let counts = vec![Line::default(); self.patterns()];
        let mut batch = Batch { counts, scale: 0.0, random: cx.random(FIRST_STREAM + number as u64) };
        self.grow(&mut batch, scale);
        batch
    }

    /// Draws further sites into each replicate.
    pub(super) fn grow(&self, batch: &mut Batch, scale: f64) {
        let counts: &mut [[f32; BATCH]] = bytemuck::cast_slice_mut(&mut batch.counts);
        for stratum in &self.strata {
            let [drawn, wanted] = [batch.scale, scale].map(|scale| (scale * stratum.len() as f64).round() as usize);
            for _ in drawn..wanted {
                for lane in 0..BATCH {
                    counts[stratum[batch.random.random_range(0..stratum.len() as u32) as usize]][lane] += 1.0;
                }
            }
        }
        for &(pattern, count) in &self.counted {
            counts[pattern] = [count * scale as f32; BATCH];
        }
        batch.scale = scale;
    }

    /// What a tree has more than another at each pattern. Differences are small enough for single precision.
    pub(super) fn contrast(&self, logliks: &[f64], reference: &[f64]) -> Contrast {
        let differences = || logliks.iter().zip(reference).map(|(own, other)| own - other);
        let mean = differences().zip(&self.weights).map(|(difference, weight)| difference * weight).sum();
        let squares: f64 =
            differences().zip(&self.weights).map(|(difference, weight)| difference.powi(2) * weight).sum();
        Contrast { each: differences().map(|difference| difference as f32).collect(), mean, spread: squares.sqrt() }
    }
}

pub(super) struct Contrast {
    each: Vec<f32>,
    /// The difference of the log-likelihoods, which is also its mean over the replicates.
    pub(super) mean: f64,
    /// No less than its standard deviation among them.
    pub(super) spread: f64,
}

impl Batch {
    /// Each contrast in each replicate.
    pub(super) fn scores<'a>(&self, contrasts: impl IntoIterator<Item = &'a Contrast>) -> Vec<[f32; BATCH]> {
        let rows: Vec<&[f32]> = contrasts.into_iter().map(|contrast| &contrast.each[..]).collect();
        resampled_sums(Isa::chosen(), &self.counts, &rows)
    }
}

/// How many of a batch's lanes are replicates, of so many in all.
pub(super) fn lanes_of(batch: usize, replicates: usize) -> usize {
    BATCH.min(replicates - batch * BATCH)
}
