//! Hill climbing by regrafting subtrees.
//!
//! Moving a subtree across one branch changes only the quartets with a leaf in each of the four groups around that
//! branch. A longer move is a series of such steps, and its gain their sum.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::genes::Genes;
use super::shape::{Arrow, Shape};
use crate::algo::split_key::SplitKey;
use crate::context::Context;
use crate::error::Result;

/// Up to this many species, every regraft is tried.
const MOST_SPECIES_WITH_ALL_MOVES: usize = 16;
/// In larger trees, a subtree goes on only for so many steps, each to a place with this share of the quartets that the
/// best of the three has. Where the genes agree on a branch, nothing is gained beyond it.
const MOST_STEPS: usize = 8;
const LEAST_SHARE: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) subtree: Arrow,
    pub(super) place: Arrow,
    pub(super) gain: f64,
}

/// The four groups of a step, in the order of their keys.
type Groups = [SplitKey; 4];

pub(super) struct Climber<'a> {
    genes: &'a Genes,
    /// Most steps are the same from one tree to the next.
    known: HashMap<Groups, [f64; 3]>,
}

/// The groups of a subtree that is about to choose between two arrows, and the ranks of these: the subtree, all that is
/// behind it, and the two.
fn ranked(shape: &Shape, subtree: Arrow, [c, d]: [Arrow; 2]) -> (Groups, [u8; 4]) {
    let [a, c, d] = [subtree, c, d].map(|arrow| shape.key(arrow));
    let keys = [a, shape.key_of_all() - a - c - d, c, d];
    let mut sorted = keys;
    sorted.sort_unstable();
    (sorted, keys.map(|key| sorted.partition_point(|&other| other < key) as u8))
}

impl<'a> Climber<'a> {
    pub(super) fn new(genes: &'a Genes) -> Self {
        Self { genes, known: HashMap::new() }
    }

    /// The move that gains most, if any gains. Ties go to the shorter one.
    pub(super) fn best_move(&mut self, shape: &Shape, cx: &Context) -> Result<Option<Move>> {
        let tries_all = self.genes.species.len() <= MOST_SPECIES_WITH_ALL_MOVES;
        let subtrees = shape.inner_nodes().flat_map(|node| shape.arrows_from(node));
        let starts = |subtree: Arrow| {
            shape.ahead((subtree.1, subtree.0)).into_iter().flatten().map(move |place| Move {
                subtree,
                place,
                gain: 0.0,
            })
        };
        let mut moves: Vec<Move> = subtrees.flat_map(starts).collect();
        let mut best: Option<Move> = None;
        for _ in 0..if tries_all { MOST_SPECIES_WITH_ALL_MOVES } else { MOST_STEPS } {
            let choices: Vec<(Move, [Arrow; 2])> =
                moves.drain(..).filter_map(|own| Some((own, shape.ahead(own.place)?))).collect();
            let mut unknown = IndexMap::new();
            for &(Move { subtree, .. }, [c, d]) in &choices {
                let (groups, ranks) = ranked(shape, subtree, [c, d]);
                if !self.known.contains_key(&groups) {
                    unknown.entry(groups).or_insert_with(|| {
                        shape.grouping([(subtree, ranks[0]), (c, ranks[2]), (d, ranks[3])], ranks[1])
                    });
                }
            }
            let (groups, groupings): (Vec<Groups>, Vec<_>) = unknown.into_iter().unzip();
            self.known.extend(groups.into_iter().zip(self.genes.around_branches(&groupings, cx)?));
            for (own, ahead) in choices {
                let (groups, [rank, others @ ..]) = ranked(shape, own.subtree, ahead);
                // The counts are listed by the partner of the group of rank 0.
                let partner = |other: u8| if rank == 0 || other == 0 { rank + other } else { 6 - rank - other };
                let [staying, first, second] = others.map(|other| self.known[&groups][usize::from(partner(other)) - 1]);
                for (place, count) in ahead.into_iter().zip([first, second]) {
                    let longer = Move { place, gain: own.gain + count - staying, ..own };
                    // Half a quartet is more than rounding, where the counts are too large to be exact.
                    best = Some(longer)
                        .filter(|_| longer.gain > best.map_or(0.5 + 1e-13 * staying, |best| best.gain))
                        .or(best);
                    moves
                        .extend((tries_all || count >= LEAST_SHARE * staying.max(first).max(second)).then_some(longer));
                }
            }
        }
        Ok(best)
    }
}
