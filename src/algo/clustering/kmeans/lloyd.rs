//! Lloyd's rounds. Hamerly's bounds spare measuring the rows that cannot have changed cluster.

use rayon::prelude::*;

use super::Observer;
use super::partition::{Gauge, MARGIN, Move, Partition, ROWS_PER_TASK, squared_distance};
use crate::context::Context;
use crate::data::Table;
use crate::error::Result;

/// What is known of a row without measuring it.
#[derive(Clone, Copy)]
struct Bounds {
    /// At least the distance to its own centre.
    own: f64,
    /// At most the distance to any other.
    other: f64,
}

const UNKNOWN: Bounds = Bounds { own: f64::INFINITY, other: 0.0 };

/// The partition after at most `most` rounds, the rounds taken, and whether the last moved no row.
/// The first round's moves are told as if all rows had been in cluster 0.
pub(super) fn descend<'a>(
    table: &'a Table,
    first_centers: &Table,
    most: usize,
    observe: Observer,
    cx: &Context,
) -> Result<(Partition<'a>, usize, bool)> {
    let count = table.taxa().len();
    let k = first_centers.taxa().len();
    let mut centers = first_centers.cells().to_vec();
    let (mut labels, mut bounds) = (vec![0; count], vec![UNKNOWN; count]);
    let mut moves = assign(table, &centers, &vec![0.0; k], &labels, &mut bounds, cx)?;
    moves.iter().for_each(|step| labels[step.row as usize] = step.to);
    moves.extend(fill_empty(table, &centers, &mut labels, &mut bounds));
    let mut partition = Partition::new(table, k, labels);
    observe(&moves, &partition);
    let (mut round, mut is_fresh) = (1, true);
    while round < most {
        let shift = |(cluster, old)| squared_distance(old, partition.center(cluster)).sqrt();
        let shifts: Vec<f64> = centers.chunks_exact(table.columns().len()).enumerate().map(shift).collect();
        centers.copy_from_slice(partition.centers());
        moves = assign(table, &centers, &shifts, partition.labels(), &mut bounds, cx)?;
        if moves.is_empty() && !is_fresh {
            // The last word is had by centres that are free of the rounding of earlier moves.
            partition.refresh();
            is_fresh = true;
            continue;
        }
        round += 1;
        is_fresh = empties_a_cluster(&partition, &moves);
        if is_fresh {
            let mut labels = partition.into_labels();
            moves.iter().for_each(|step| labels[step.row as usize] = step.to);
            moves.extend(fill_empty(table, &centers, &mut labels, &mut bounds));
            partition = Partition::new(table, k, labels);
        } else {
            partition.apply(&moves);
        }
        observe(&moves, &partition);
        if moves.is_empty() {
            return Ok((partition, round, true));
        }
    }
    Ok((partition, round, false))
}

/// The moves of the rows to their nearest centres, which have shifted since the bounds were set.
/// A row stays unless another centre is strictly nearer, and then takes the first nearest.
fn assign(
    table: &Table,
    centers: &[f64],
    shifts: &[f64],
    labels: &[u32],
    bounds: &mut [Bounds],
    cx: &Context,
) -> Result<Vec<Move>> {
    let gauge = Gauge::new(table, centers);
    let farthest = (0..shifts.len()).max_by(|&a, &b| shifts[a].total_cmp(&shifts[b])).unwrap_or_default();
    let mut others_shifts = vec![shifts[farthest]; shifts.len()];
    others_shifts[farthest] =
        (0..shifts.len()).filter(|&other| other != farthest).map(|other| shifts[other]).fold(0.0, f64::max);
    let piece = ((1 << 25) / centers.len()).clamp(8, ROWS_PER_TASK);
    let of_piece = |(nth, (labels, bounds)): (usize, (&[u32], &mut [Bounds]))| {
        let first = nth * piece;
        let mut doubtful = vec![0; labels.len()];
        let mut doubts = 0;
        for (at, (&label, bounds)) in labels.iter().zip(bounds.iter_mut()).enumerate() {
            bounds.own += shifts[label as usize];
            bounds.other -= others_shifts[label as usize];
            doubtful[doubts] = first + at;
            doubts += usize::from(bounds.own >= bounds.other);
        }
        let mut moves = Vec::new();
        gauge.find_nearest(&doubtful[..doubts], |row, squared, nearest, [least, next]| {
            bounds[row - first] = Bounds { own: least.sqrt() * (1.0 + MARGIN), other: next.sqrt() };
            if least < squared[labels[row - first] as usize] {
                moves.push(Move { row: row as u32, to: nearest as u32 });
            }
        });
        cx.check().map(|()| moves)
    };
    let pieces = labels.par_chunks(piece).zip(bounds.par_chunks_mut(piece)).enumerate().map(of_piece);
    Ok(pieces.collect::<Result<Vec<_>>>()?.concat())
}

fn empties_a_cluster(partition: &Partition, moves: &[Move]) -> bool {
    let mut sizes = partition.sizes().to_vec();
    for step in moves {
        sizes[partition.labels()[step.row as usize] as usize] -= 1;
        sizes[step.to as usize] += 1;
    }
    sizes.contains(&0)
}

/// Gives each empty cluster the row that is farthest from its centre, of those that are not alone.
fn fill_empty(table: &Table, centers: &[f64], labels: &mut [u32], bounds: &mut [Bounds]) -> Vec<Move> {
    let width = table.columns().len();
    let mut sizes = vec![0; centers.len() / width];
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    let mut empty: Vec<usize> = (0..sizes.len()).rev().filter(|&cluster| sizes[cluster] == 0).collect();
    let mut moves = Vec::new();
    if empty.is_empty() {
        return moves;
    }
    let off_center = |row: usize| squared_distance(table.row(row), &centers[labels[row] as usize * width..][..width]);
    let mut rows: Vec<(f64, usize)> = (0..labels.len()).map(|row| (off_center(row), row)).collect();
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, row) in rows {
        if sizes[labels[row] as usize] > 1 {
            let Some(cluster) = empty.pop() else { break };
            sizes[labels[row] as usize] -= 1;
            (labels[row], bounds[row]) = (cluster as u32, UNKNOWN);
            moves.push(Move { row: row as u32, to: cluster as u32 });
        }
    }
    moves
}
