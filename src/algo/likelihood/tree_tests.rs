//! Whether the data reject some trees: the tests of Kishino and Hasegawa (1989), of Shimodaira and Hasegawa (1999),
//! and the approximately unbiased one (Shimodaira 2002).

use std::sync::{Arc, Mutex};

use statrs::distribution::{Continuous as _, ContinuousCDF as _, Normal};

use super::embedding::Embedding;
use super::fit::{Fit, Lengths, Options, rows_of};
use super::fitter::Fitter;
use super::rell::{BATCH, Contrast, Resampler, lanes_of};
use super::topology::clade_keys;
use super::trace::shown;
use crate::algo::split_key::SplitKey;
use crate::context::{Context, Step, locked, try_in_parallel};
use crate::data::{Alignment, Tree};
use crate::error::{Result, bail};
use crate::words::{counted, significant};

/// The sizes of the replicates, as shares of the alignment's.
const SCALES: [f64; 10] = [0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4];
const WHOLE: usize = 5;
/// Trees that differ by no more than this at all sites together are one tree with other rounding.
const ALIKE: f64 = 0.01;

/// A tree, and its p-values.
pub(crate) struct TestedTree {
    pub(crate) fit: Fit,
    pub(crate) kh: f64,
    pub(crate) sh: f64,
    pub(crate) au: f64,
}

/// In how many replicates something holds of a tree.
#[derive(Clone, Copy, Default)]
struct Tally {
    kh: usize,
    sh: usize,
    /// It is the best, at each scale.
    wins: [usize; SCALES.len()],
}

/// Fits the model and the lengths to each tree, and tests each against the others.
pub(crate) fn test_trees(
    trees: &[Arc<Tree>],
    alignment: &Alignment,
    options: &Options,
    replicates: usize,
    cx: &Context,
) -> Result<Vec<TestedTree>> {
    if trees.len() < 2 {
        bail!("a test compares two trees or more, but there is {}", if trees.is_empty() { "none" } else { "one" });
    }
    let fitter = Fitter::new(alignment, options.model.as_deref(), &options.scheme, cx)?;
    let rows = |(tree, number): (&Arc<Tree>, usize)| {
        rows_of(tree, alignment, cx).map_err(|error| error.at(format_args!("tree {number}")))
    };
    let rows: Vec<Vec<usize>> = trees.iter().zip(1..).map(rows).collect::<Result<_>>()?;
    let keys: Vec<u128> = trees.iter().zip(&rows).map(|(tree, rows)| unrooted_key(tree, rows)).collect();
    let progress = cx.progress("fitting the trees", trees.len() as u64);
    let quiet = cx.quiet();
    let fitted = try_in_parallel(trees.len(), |nth| {
        let (tree, models) = fitter.fit_given(&trees[nth], &rows[nth], options, &quiet)?;
        let logliks = fitter.logliks(&Embedding::fixed(&tree, &rows[nth]).topology, &models, &quiet)?.concat();
        progress.advance(1)?;
        Ok::<_, crate::Error>((fitter.report(tree, &rows[nth], &models, Lengths::Optimize, &quiet)?, logliks))
    })?;
    drop(progress);
    let resampler = Resampler::new(&fitter);
    let likeliest_of = |some: &mut dyn DoubleEndedIterator<Item = usize>| {
        some.rev().max_by(|&a, &b| fitted[a].0.loglik.total_cmp(&fitted[b].0.loglik)).unwrap_or(0)
    };
    let best = likeliest_of(&mut (0..trees.len()));
    // Fits of one topology from different lengths end a little apart, and would be tested against each other.
    let best_copy = |key: &u128| likeliest_of(&mut (0..trees.len()).filter(|&other| keys[other] == *key));
    let (contrasts, places) = distinct(keys.iter().map(|key| &fitted[best_copy(key)].1[..]), best, &resampler);
    let tallies = tally(&contrasts, &resampler, replicates, cx)?;
    let best_loglik = fitted[best].0.loglik;
    let tested = |(nth, (fit, _)): (usize, (Fit, _))| {
        let Tally { kh, sh, wins } = tallies[places[nth]];
        let [kh, sh] = [kh, sh].map(|count| count as f64 / replicates as f64);
        let tested = TestedTree { fit, kh, sh, au: approximately_unbiased(wins, replicates) };
        cx.record(|| step(nth + 1, &tested, best_loglik, wins, replicates));
        tested
    };
    Ok(fitted.into_iter().enumerate().map(tested).collect())
}

/// The same for trees with the same splits, wherever their roots are.
fn unrooted_key(tree: &Tree, rows: &[usize]) -> u128 {
    let clades = clade_keys(tree, rows);
    let all = clades[Tree::ROOT];
    let mut splits: Vec<SplitKey> = clades.iter().map(|&clade| clade.min(all - clade)).collect();
    splits.sort_unstable();
    splits.dedup();
    SplitKey::fingerprint(&splits)
}

/// Each different tree against the best, which comes first; and where each tree is among those. Copies of a tree would
/// otherwise share its wins.
fn distinct<'a>(
    logliks: impl Iterator<Item = &'a [f64]>,
    best: usize,
    resampler: &Resampler,
) -> (Vec<Contrast>, Vec<usize>) {
    let all: Vec<&[f64]> = logliks.collect();
    let mut kept = vec![all[best]];
    let mut places = Vec::new();
    for &own in &all {
        let twin = kept.iter().position(|other| resampler.contrast(own, other).spread < ALIKE);
        places.push(twin.unwrap_or(kept.len()));
        kept.extend(twin.is_none().then_some(own));
    }
    (kept.iter().map(|own| resampler.contrast(own, all[best])).collect(), places)
}

/// A replicate grows from one scale to the next, so that all ten cost little more than one.
fn tally(contrasts: &[Contrast], resampler: &Resampler, replicates: usize, cx: &Context) -> Result<Vec<Tally>> {
    let trees = 0..contrasts.len();
    let runner_up = trees.clone().skip(1).max_by(|&a, &b| contrasts[a].mean.total_cmp(&contrasts[b].mean)).unwrap_or(0);
    let progress = cx.progress("resampling the sites", replicates.div_ceil(BATCH) as u64);
    let tallies = Mutex::new(vec![Tally::default(); contrasts.len()]);
    try_in_parallel(replicates.div_ceil(BATCH), |number| {
        let mut batch = resampler.batch(number, 0.0, cx);
        let by_scale = SCALES.map(|scale| {
            resampler.grow(&mut batch, scale);
            batch.scores(contrasts)
        });
        let mut tallies = locked(&tallies);
        for lane in 0..lanes_of(number, replicates) {
            for (scale, scores) in by_scale.iter().enumerate() {
                let top = scores.iter().map(|scores| scores[lane]).fold(f32::MIN, f32::max);
                trees.clone().for_each(|tree| tallies[tree].wins[scale] += usize::from(scores[tree][lane] == top));
            }
            let centered = |tree: usize| f64::from(by_scale[WHOLE][tree][lane]) - contrasts[tree].mean;
            let top = trees.clone().map(centered).fold(f64::MIN, f64::max);
            for tree in trees.clone() {
                let rival = if tree == 0 { runner_up } else { 0 };
                tallies[tree].kh +=
                    usize::from(centered(rival) - centered(tree) >= contrasts[rival].mean - contrasts[tree].mean);
                tallies[tree].sh += usize::from(top - centered(tree) >= -contrasts[tree].mean);
            }
        }
        progress.advance(1)
    })?;
    Ok(std::mem::take(&mut *locked(&tallies)))
}

/// Fits z = d √r + c / √r to the normal quantiles of the shares of losses at each scale r, by weighted least squares.
/// The distance d less the curvature c gives the p-value.
fn approximately_unbiased(wins: [usize; SCALES.len()], replicates: usize) -> f64 {
    /// With fewer wins, or losses, at all scales together, the curve is noise.
    const FEWEST: usize = 50;
    let normal = Normal::standard();
    let total: usize = wins.iter().sum();
    let usable = || SCALES.into_iter().zip(wins).filter(|&(_, wins)| 0 < wins && wins < replicates);
    if total.min(SCALES.len() * replicates - total) < FEWEST || usable().count() < 3 {
        return wins[WHOLE] as f64 / replicates as f64;
    }
    let mut sums = [0.0; 5];
    for (scale, wins) in usable() {
        let share = wins as f64 / replicates as f64;
        let z = -normal.inverse_cdf(share);
        let weight = normal.pdf(z).powi(2) / (share * (1.0 - share));
        let terms = [scale, 1.0, 1.0 / scale, z * scale.sqrt(), z / scale.sqrt()];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
    }
    let [dd, dc, cc, dz, cz] = sums;
    let determinant = dd * cc - dc * dc;
    let distance = (cc * dz - dc * cz) / determinant;
    let curvature = (dd * cz - dc * dz) / determinant;
    normal.sf(distance - curvature)
}

fn step(number: usize, tested: &TestedTree, best: f64, wins: [usize; SCALES.len()], replicates: usize) -> Step {
    let [kh, sh, au] = [tested.kh, tested.sh, tested.au].map(|p| significant(p, 3));
    let text = format!(
        "Tree {number} is {} below the best in ln L. Of {}, it wins {} at half the size, {} at the full size and {} at 1.4 \
         times. Its p-values are {kh} (KH), {sh} (SH) and {au} (AU).",
        shown(best - tested.fit.loglik),
        counted(replicates, "replicate", "replicates"),
        wins[0],
        wins[WHOLE],
        wins[SCALES.len() - 1],
    );
    Step::new(text)
        .number("loglik", tested.fit.loglik)
        .number("kh", tested.kh)
        .number("sh", tested.sh)
        .number("au", tested.au)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_distance_and_the_curvature_are_recovered_from_the_shares() {
        let normal = Normal::standard();
        for (distance, curvature) in [(1.2, 0.4), (-0.5, 0.3), (2.0, 0.0)] {
            let wins =
                SCALES.map(|scale| (1e6 * normal.sf(distance * scale.sqrt() + curvature / scale.sqrt())) as usize);
            assert!((approximately_unbiased(wins, 1_000_000) - normal.sf(distance - curvature)).abs() < 1e-3);
        }
        assert_eq!([0, 9].map(|wins| approximately_unbiased([wins; 10], 9)), [0.0, 1.0]);
    }
}
