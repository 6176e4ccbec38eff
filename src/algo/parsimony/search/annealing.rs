//! Simulated annealing: its schedule, and the pass of SPR moves that may lengthen the tree.

use rand::Rng;

use super::matrix::CharacterMatrix;
use super::moves::MoveObserver;
use super::scored::{Reach, Scored};
use super::topology::Node;
use crate::context::Random;
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

/// So cold that chance only decides ties.
pub(super) const FROZEN: f64 = 1e-3;

/// How hot and how far a search goes, from the lengths of the branches.
///
/// Rival resolutions of a branch with L changes differ by chance by some √L changes, so both scale with that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    /// The root of the mean number of changes on a branch, in the matrix's units.
    spread: f64,
    grain: f64,
    /// The first temperature, as a share of the spread.
    heat: f64,
}

impl Schedule {
    /// `score` is that of any decent tree.
    pub(super) fn new<K: Kernel>(matrix: &CharacterMatrix<K>, score: u64) -> Self {
        let (changes, grain) = matrix.changes_and_grain(score);
        let per_branch = changes / (2 * matrix.leaves) as f64;
        Self { spread: per_branch.max(1.0).sqrt() * grain, grain, heat: 0.25 }
    }

    /// For scores that are so many times as large.
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { spread: self.spread * factor, grain: self.grain * factor, ..self }
    }

    /// For a cooling that starts so many times as hot.
    pub(super) fn hotter(self, factor: f64) -> Self {
        Self { heat: self.heat * factor, ..self }
    }

    /// What a typical change adds to the score.
    pub(super) fn grain(self) -> f64 {
        self.grain
    }

    /// How much worse than its own a place may be for a subtree to be tried beyond it.
    pub(super) fn slack(self) -> u64 {
        (3.0 * self.spread) as u64
    }

    /// For climbs, which are few and so can look further.
    pub(super) fn wide(self) -> Reach {
        Reach::Within { slack: 2 * self.slack(), nodes: 512 }
    }

    /// For a pass of annealing: mostly near, and now and then far. The count of nodes matters only where many
    /// places are alike, as among identical sequences.
    pub(super) fn reach_of_pass(self, pass: usize) -> Reach {
        match pass % 8 {
            0 => Reach::Within { slack: 2 * self.slack(), nodes: 128 },
            _ => Reach::Within { slack: self.slack(), nodes: 24 },
        }
    }

    /// The temperature once a share of the cooling is done.
    pub(super) fn temperature(self, share: f64) -> f64 {
        let hot = self.heat * self.spread;
        let cold = (0.04 * self.spread).max(0.12 * self.grain);
        // Even steps of the inverse linger where it is cool, which is where the details settle.
        1.0 / ((1.0 - share) / hot + share / cold)
    }
}

/// Evenly spaced quantiles of the Gumbel distribution. The choice whose score less this noise times the
/// temperature is least has a chance proportional to exp(-score / temperature).
static NOISE: std::sync::LazyLock<[f32; 1024]> = std::sync::LazyLock::new(|| {
    // Rounded, so that the last digits of a platform's logarithm decide nothing.
    std::array::from_fn(|at| ((-(-((at as f64 + 0.5) / 1024.0).ln()).ln() * 1024.0).round() / 1024.0) as f32)
});

#[inline]
pub(super) fn noise(random: &mut Random) -> f32 {
    NOISE[random.random::<u32>() as usize % NOISE.len()]
}

impl<K: Kernel> Scored<'_, K> {
    pub(super) fn cool(
        &mut self,
        passes: usize,
        schedule: Schedule,
        random: &mut Random,
        observer: &impl MoveObserver,
    ) -> Result<()> {
        for pass in 0..passes {
            let temperature = schedule.temperature(pass as f64 / passes as f64);
            self.annealing_pass(temperature, schedule.reach_of_pass(pass), random, observer)?;
        }
        Ok(())
    }

    /// The branch that a subtree beside the focus draws, by its far end, and the change of score; none if it stays.
    #[inline]
    pub(super) fn draw_place(
        &mut self,
        kernel: &K,
        clipped: Node,
        temperature: f64,
        reach: Reach,
        random: &mut Random,
    ) -> Option<(Node, i64)> {
        let coldness = (1.0 / temperature) as f32;
        let mut least = -noise(random);
        let mut best = None;
        self.scan_by(kernel, clipped, reach, |far, change| {
            let drawn = change as f32 * coldness - noise(random);
            if drawn < least {
                (least, best) = (drawn, Some((far, change)));
            }
        });
        best
    }

    /// One pass in which each subtree draws its place among those within reach, its own included.
    pub(super) fn annealing_pass(
        &mut self,
        temperature: f64,
        reach: Reach,
        random: &mut Random,
        observer: &impl MoveObserver,
    ) -> Result<()> {
        for node in self.tour(random.random_range(0..self.matrix.leaves)) {
            observer.check()?;
            self.refocus(node);
            for clipped in self.topology.around(node) {
                if let Some((far, change)) = self.draw_place(&self.matrix.kernel, clipped, temperature, reach, random) {
                    self.take(clipped, far, change, observer);
                    break;
                }
            }
        }
        Ok(())
    }
}
