//! Progressive greedy k-means: the best single move, again and again.
//!
//! A row at squared distance s from the mean of its n rows saves s·n/(n−1) by leaving them, and costs
//! s·n/(n+1) by joining n others. So a move is priced in O(1), and bounds on the roots of those two
//! amounts show which rows need no pricing at all.

use super::Observer;
use super::partition::{Gauge, MARGIN, Move, Partition, squared_distance};
use crate::context::Context;
use crate::error::Result;
use crate::kernels::clustering::LANES;

pub(super) fn leaving_factor(size: usize) -> f64 {
    if size > 1 { size as f64 / (size - 1) as f64 } else { 0.0 }
}

pub(super) fn joining_factor(size: usize) -> f64 {
    size as f64 / (size + 1) as f64
}

/// For each row, at least its distance to its own centre, and at most the root of its cheapest joining.
struct Bounds {
    own: Vec<f64>,
    joining: Vec<f64>,
}

/// Moves rows until no move gains, and counts the moves.
pub(super) fn descend(partition: &mut Partition, observe: Observer, cx: &Context) -> Result<usize> {
    let count = partition.labels().len();
    let mut bounds = Bounds { own: vec![f64::INFINITY; count], joining: vec![0.0; count] };
    // A gain must outweigh the rounding of the centres, or rows could go to and fro for ever.
    let largest = partition.table.cells().iter().fold(0.0, |largest, cell| cell.abs().max(largest));
    let blur = 4.0 * f64::EPSILON * largest * (partition.table.columns().len() as f64).sqrt();
    let mut moves = 0;
    while let Some(step) = best_move(partition, &mut bounds, blur, cx)? {
        let from = partition.labels()[step.row as usize] as usize;
        let to = step.to as usize;
        let before = [from, to].map(|cluster| partition.center(cluster).to_vec());
        partition.apply(&[step]);
        let [from_shift, to_shift] = [(from, &before[0]), (to, &before[1])]
            .map(|(cluster, old)| squared_distance(old, partition.center(cluster)).sqrt());
        let left = partition.sizes()[from];
        let shrinking = (joining_factor(left) / joining_factor(left + 1)).sqrt();
        let shift = from_shift.max(to_shift);
        for ((&label, own), joining) in partition.labels().iter().zip(&mut bounds.own).zip(&mut bounds.joining) {
            *own += if label == from as u32 { from_shift } else { 0.0 } + if label == step.to { to_shift } else { 0.0 };
            let lowered = *joining * shrinking - shift;
            *joining = if lowered > 0.0 { lowered } else { 0.0 };
        }
        (bounds.own[step.row as usize], bounds.joining[step.row as usize]) = (f64::INFINITY, 0.0);
        observe(&[step], partition);
        moves += 1;
    }
    partition.refresh();
    Ok(moves)
}

/// The move that gains most: of equal ones, the first row's, to the first cluster.
fn best_move(partition: &Partition, bounds: &mut Bounds, blur: f64, cx: &Context) -> Result<Option<Move>> {
    let gauge = Gauge::new(partition.table, partition.centers());
    let labels = partition.labels();
    let leaving: Vec<f64> = partition.sizes().iter().map(|&size| leaving_factor(size)).collect();
    let joining: Vec<f64> = partition.sizes().iter().map(|&size| joining_factor(size)).collect();
    let mut best = None;
    let mut best_gain = 0.0;
    let mut next = 0;
    let mut batch = Vec::with_capacity(LANES);
    while next < labels.len() {
        let may_gain_more = |&row: &usize| {
            leaving[labels[row] as usize] * bounds.own[row].powi(2) - bounds.joining[row].powi(2) > best_gain
        };
        batch.clear();
        batch.extend((next..labels.len()).filter(may_gain_more).take(LANES));
        next = batch.get(LANES - 1).map_or(labels.len(), |last| last + 1);
        gauge.measure(&batch, |row, squared| {
            let own = labels[row] as usize;
            let costs =
                (0..squared.len()).filter(|&other| other != own).map(|other| (other, joining[other] * squared[other]));
            let (to, cost) = costs.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((own, f64::INFINITY));
            (bounds.own[row], bounds.joining[row]) = (squared[own].sqrt() * (1.0 + MARGIN), cost.sqrt());
            let saving = leaving[own] * squared[own];
            if saving - cost > best_gain && saving.sqrt() * (1.0 - MARGIN) - cost.sqrt() > blur {
                (best, best_gain) = (Some(Move { row: row as u32, to: to as u32 }), saving - cost);
            }
        });
        cx.check()?;
    }
    Ok(best)
}
