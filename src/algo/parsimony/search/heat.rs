//! SPR moves drawn at a temperature, which may lengthen the tree.

use rand::Rng;

use super::moves::Watcher;
use super::scored::{Reach, Scored};
use crate::context::Random;
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

/// Evenly spaced quantiles of the Gumbel distribution. The choice whose score less this noise times the
/// temperature is least has a chance proportional to exp(-score / temperature).
static NOISE: std::sync::LazyLock<[f32; 1024]> = std::sync::LazyLock::new(|| {
    // Rounded, so that the last digits of a platform's logarithm decide nothing.
    std::array::from_fn(|at| ((-(-((at as f64 + 0.5) / 1024.0).ln()).ln() * 1024.0).round() / 1024.0) as f32)
});

impl<K: Kernel> Scored<'_, K> {
    /// One pass in which each subtree draws its place among those within reach, its own included.
    pub(super) fn heated_pass(
        &mut self,
        temperature: f64,
        reach: Reach,
        random: &mut Random,
        watcher: &impl Watcher,
    ) -> Result<()> {
        let (table, coldness) = (&*NOISE, (1.0 / temperature) as f32);
        for node in self.tour(random.random_range(0..self.matrix.leaves)) {
            watcher.check()?;
            self.refocus(node);
            for clipped in self.topology.around(node) {
                let mut noise = || table[random.random::<u32>() as usize % table.len()];
                let (mut least, mut best) = (-noise(), None);
                self.scan(clipped, reach, |far, change| {
                    let drawn = change as f32 * coldness - noise();
                    if drawn < least {
                        (least, best) = (drawn, Some((far, change)));
                    }
                });
                if let Some((far, change)) = best {
                    self.take(clipped, far, change, watcher);
                    break;
                }
            }
        }
        Ok(())
    }
}
