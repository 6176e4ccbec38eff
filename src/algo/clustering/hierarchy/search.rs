//! Two ways to find the pairs to merge.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::Link;
use super::matrix::LinkageMatrix;
use crate::context::Progress;
use crate::error::Result;

/// The best pair of one row when it was last scanned. Rows only lose entries, so it stays a lower bound.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NearestPair {
    /// The bits of a number that is not negative are ordered as the number is.
    distance: u64,
    /// The later slot and the earlier one, which is the order of ties.
    slots: (usize, usize),
    /// The slot and birth of the row's cluster, and of its partner.
    owner: (usize, u32),
    partner: (usize, u32),
}

fn best_of_row(matrix: &LinkageMatrix, slot: usize) -> Option<Reverse<NearestPair>> {
    let (partner, distance) = matrix.nearest_older(slot)?;
    Some(Reverse(NearestPair {
        distance: distance.abs().to_bits(),
        slots: (slot.max(partner), slot.min(partner)),
        owner: (slot, matrix.birth(slot)),
        partner: (partner, matrix.birth(partner)),
    }))
}

/// Merges the closest pair again and again, as the definition does. A row is scanned anew only when
/// its outdated bound is the least of all; the search gives up after `rescans` of those.
pub(super) fn closest_first(matrix: &mut LinkageMatrix, mut rescans: usize, progress: &Progress) -> Result<Vec<Link>> {
    let first_scan = |slot| progress.advance(0).map(|()| best_of_row(matrix, slot)).transpose();
    let candidates: Result<Vec<_>> =
        (0..matrix.slots()).into_par_iter().with_min_len(256).filter_map(first_scan).collect();
    let mut candidates = BinaryHeap::from(candidates?);
    let mut merges = Vec::with_capacity(matrix.slots());
    while let Some(Reverse(NearestPair { distance, slots: (second, first), owner, partner })) = candidates.pop() {
        let exists = |(slot, birth)| matrix.birth(slot) == birth;
        if !exists(owner) {
            continue;
        }
        if exists(partner) {
            matrix.merge(first, second);
            merges.push(Link { first, second, distance: f64::from_bits(distance) });
            candidates.extend(best_of_row(matrix, first));
            progress.advance(1)?;
        } else if rescans > 0 {
            rescans -= 1;
            candidates.extend(best_of_row(matrix, owner.0));
            progress.advance(0)?;
        } else {
            break;
        }
    }
    Ok(merges)
}

/// Follows nearest neighbours until two are each other's, which takes O(n²) on any input but needs
/// a reducible linkage. The merges come back closest first.
pub(super) fn by_chains(matrix: &mut LinkageMatrix, progress: &Progress) -> Result<Vec<Link>> {
    let mut merges = Vec::new();
    let mut chain = Vec::new();
    while matrix.clusters() > 1 {
        if chain.is_empty() {
            chain.push(0);
        }
        let tip = chain[chain.len() - 1];
        let (nearest, distance) = matrix.nearest(tip).expect("another cluster is left");
        match chain[..] {
            [.., previous, _] if matrix.get(previous, tip) <= distance => {
                let (first, second) = (previous.min(tip), previous.max(tip));
                matrix.merge(first, second);
                merges.push(Link { first, second, distance: distance.abs() });
                chain.truncate(chain.len() - 2);
                progress.advance(1)?;
            }
            _ => {
                chain.push(nearest);
                progress.advance(0)?;
            }
        }
    }
    merges.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    Ok(merges)
}
