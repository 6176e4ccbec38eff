//! The first centres.

use rand::Rng as _;
use rayon::prelude::*;

use super::partition::{Gauge, ROWS_PER_TASK};
use crate::context::{Context, Random};
use crate::data::Table;
use crate::error::Result;
use crate::kernels::clustering::LANES;

/// Greedy k-means++: for each centre, a few rows are drawn with chances in proportion to their squared
/// distance from the centres so far, and the one that lowers the distortion most is kept.
pub(super) fn plus_plus(table: &Table, k: usize, random: &mut Random, cx: &Context) -> Result<Vec<usize>> {
    let count = table.taxa().len();
    let trials = (2 + k.ilog2() as usize * 2 / 3).min(LANES);
    let rows: Vec<usize> = (0..count).collect();
    let mut nearest = vec![f64::INFINITY; count];
    let mut offers = vec![0.0; count * trials];
    let mut seeds = Vec::new();
    let mut candidates = vec![random.random_range(0..count); trials];
    loop {
        let gauge = Gauge::of_rows(table, &candidates);
        let offer = |(rows, offers): (&[usize], &mut [f64])| {
            let mut totals = [0.0; LANES];
            gauge.measure(rows, |row, squared| {
                for (trial, offer) in offers[(row - rows[0]) * trials..][..trials].iter_mut().enumerate() {
                    *offer = squared[trial].min(nearest[row]);
                    totals[trial] += *offer;
                }
            });
            cx.check().map(|()| totals)
        };
        let pieces = rows.par_chunks(ROWS_PER_TASK).zip(offers.par_chunks_mut(ROWS_PER_TASK * trials));
        let pieces: Vec<[f64; LANES]> = pieces.map(offer).collect::<Result<_>>()?;
        let total = |trial: usize| pieces.iter().map(|totals| totals[trial]).sum::<f64>();
        let best = (0..trials).min_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or_default();
        seeds.push(candidates[best]);
        if seeds.len() == k {
            return Ok(seeds);
        }
        nearest.iter_mut().zip(offers[best..].iter().step_by(trials)).for_each(|(nearest, offer)| *nearest = *offer);
        let running_sum = |sum: &mut f64, squared: &f64| {
            *sum += squared;
            Some(*sum)
        };
        let cumulative: Vec<f64> = nearest.iter().scan(0.0, running_sum).collect();
        for candidate in &mut candidates {
            let drawn = random.random::<f64>() * cumulative[count - 1];
            *candidate = cumulative.partition_point(|&sum| sum <= drawn);
        }
        if candidates.contains(&count) {
            // Every row lies on a centre already.
            let mut is_seed = vec![false; count];
            seeds.iter().for_each(|&seed| is_seed[seed] = true);
            seeds.extend((0..count).filter(|&row| !is_seed[row]).take(k - seeds.len()));
            return Ok(seeds);
        }
    }
}
