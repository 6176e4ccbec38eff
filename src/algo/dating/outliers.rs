//! Leaves that lie far from the clock, and whether there is a clock at all.

use rand::seq::SliceRandom;
use statrs::statistics::{Data, OrderStatistics};

use super::regression::{Dates, Scatter, best, candidates};
use crate::context::Context;
use crate::data::{Period, Tree};
use crate::error::Result;

/// The taxa whose distance is more than three interquartile ranges from a line that they cannot pull towards themselves.
pub(super) fn far_from_line(tree: &Tree, periods: &[Option<Period>]) -> Vec<usize> {
    const FEWEST: usize = 6;
    let depths = tree.depths();
    let point =
        |(taxon, period): (usize, &Option<Period>)| Some((taxon, (*period)?.middle()?, depths[tree.leaf(taxon)]));
    let mut points: Vec<(usize, f64, f64)> = periods.iter().enumerate().filter_map(point).collect();
    points.sort_by(|a, b| a.1.total_cmp(&b.1));
    let pairs = points.iter().zip(&points[points.len().div_ceil(2)..]).filter(|(early, late)| late.1 > early.1);
    let slopes: Vec<f64> = pairs.map(|(early, late)| (late.2 - early.2) / (late.1 - early.1)).collect();
    if points.len() < FEWEST || slopes.is_empty() {
        return Vec::new();
    }
    let slope = Data::new(slopes).median().max(0.0);
    let start = points[points.len() / 2].1;
    let mut offsets =
        Data::new(points.iter().map(|&(_, date, distance)| distance - slope * (date - start)).collect::<Vec<_>>());
    let (offset, spread) = (offsets.median(), offsets.interquartile_range());
    // Few points tell their spread poorly.
    let allowed = (3.0 * spread * (1.0 + 5.0 / points.len() as f64)).max(1e-3 * tree.height());
    let is_far = |&&(taxon, date, distance): &&(usize, f64, f64)| {
        let expected = if slope > 0.0 { start + (distance - offset) / slope } else { date };
        let nearest = periods[taxon].map_or(date, |period| period.nearest(expected));
        // Most samples tend to be recent, and the slope that they give may be a little off for a few old ones.
        let reach = (nearest - start).abs().min((expected - start).abs());
        (distance - offset - slope * (nearest - start)).abs() > allowed + 0.2 * slope * reach
    };
    let mut far: Vec<usize> = points.iter().filter(is_far).map(|point| point.0).collect();
    far.sort_unstable();
    far
}

pub(super) const SHUFFLES: usize = 99;

/// How many shuffles of the dates give a correlation at least as high. Each may choose its own root, if the real dates did.
pub(super) fn shuffles_as_good(tree: &Tree, dates: &Dates, moves_root: bool, cx: &Context) -> Result<usize> {
    /// Chance does not come near a squared correlation of this over the number of leaves.
    const BEYOND_CHANCE: f64 = 100.0;
    let observed = Scatter::of(tree, dates).correlation();
    let mut known: Vec<f64> = dates.iter().flatten().copied().collect();
    if observed > 0.0 && observed * observed * known.len() as f64 > BEYOND_CHANCE {
        return Ok(0);
    }
    let progress = cx.progress("shuffling the dates", SHUFFLES as u64);
    // The same shuffles every time, so that the warning depends on the data alone.
    let mut random = cx.with_seed(0).random(0);
    let mut as_good = 0;
    for _ in 0..SHUFFLES {
        known.shuffle(&mut random);
        let mut drawn = known.iter().copied();
        let shuffled: Vec<Option<f64>> = dates.iter().map(|date| date.and_then(|_| drawn.next())).collect();
        let rerooted = moves_root.then(|| best(candidates(tree, &shuffled, None), None)).flatten();
        let scatter = rerooted.map_or_else(|| Scatter::of(tree, &shuffled), |root| root.scatter);
        as_good += usize::from(scatter.correlation() >= observed - 1e-12);
        progress.advance(1)?;
    }
    Ok(as_good)
}
