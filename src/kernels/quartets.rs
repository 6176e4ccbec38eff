//! Counting the quartets of one gene tree that have their leaves in given groups, for several groupings at once.
//!
//! A tree shows ab|cd if at one node a and b lie in different directions, and c and d together in a third.

use std::ops::{Add, Mul, Sub};

use super::dispatched;

pub(crate) const GROUPINGS: usize = 8;

/// A count for each grouping. They are exact up to 2^53.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Counts(pub(crate) [f64; GROUPINGS]);

macro_rules! by_grouping {
    ($($operation:ident $method:ident),+) => {$(
        impl $operation for Counts {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for grouping in 0..GROUPINGS {
                    self.0[grouping] = self.0[grouping].$method(other.0[grouping]);
                }
                self
            }
        }
    )+};
}

by_grouping!(Add add, Sub sub, Mul mul);

/// How many leaves of each of the groups A, B, C and D.
pub(crate) type Members = [Counts; 4];

/// A node of a gene tree, listed after those below it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum GeneNode {
    Leaf { species: u32 },
    Inner { children: u32 },
}

#[inline(always)]
fn sum([a, b, c, d]: Members, other: &Members) -> Members {
    [a + other[0], b + other[1], c + other[2], d + other[3]]
}

/// AB|CD, AC|BD and AD|BC.
#[inline(always)]
fn around_branch(directions: &[Members], all: &Members, found: &mut [Counts; 3]) {
    let mut together = [Counts::default(); 3];
    for &[a, b, c, d] in directions {
        together = [together[0] + a * b, together[1] + a * c, together[2] + a * d];
    }
    for &[a, b, c, d] in directions {
        let other_a = all[0] - a;
        found[0] = found[0] + c * d * (other_a * (all[1] - b) - together[0] + a * b);
        found[1] = found[1] + b * d * (other_a * (all[2] - c) - together[1] + a * c);
        found[2] = found[2] + b * c * (other_a * (all[3] - d) - together[2] + a * d);
    }
}

/// Twice AA|BC + BB|AC + CC|AB, and four times AA|BB.
#[inline(always)]
fn around_node(directions: &[Members], all: &Members, found: &mut [Counts; 3]) {
    let mut squares = [Counts::default(); 3];
    for &[a, b, c, _] in directions {
        squares = [squares[0] + a * a, squares[1] + b * b, squares[2] + c * c];
    }
    for &[a, b, c, _] in directions {
        let (other_a, other_b, other_c) = (all[0] - a, all[1] - b, all[2] - c);
        let apart_a = other_a * other_a - squares[0] + a * a;
        let apart_b = other_b * other_b - squares[1] + b * b;
        let apart_c = other_c * other_c - squares[2] + c * c;
        found[0] = found[0] + b * c * apart_a + a * c * apart_b + a * b * apart_c;
        found[1] = found[1] + (b * b - b) * apart_a;
    }
}

dispatched! {
    /// The counts of `around_branch`, or else those of `around_node`; and the gene's leaves in each group.
    /// `groups` has a 1 for the group of each species.
    pub(crate) fn count<const AROUND_BRANCH: bool>(
        gene: &[GeneNode],
        groups: &[Members],
        pending: &mut Vec<Members>,
    ) -> ([Counts; 3], Members) {
        let mut all = Members::default();
        for node in gene {
            if let GeneNode::Leaf { species } = *node {
                all = sum(all, &groups[species as usize]);
            }
        }
        let mut found = [Counts::default(); 3];
        pending.clear();
        for node in gene {
            let children = match *node {
                GeneNode::Leaf { species } => {
                    pending.push(groups[species as usize]);
                    continue;
                }
                GeneNode::Inner { children } => children as usize,
            };
            let first = pending.len() - children;
            let mut below = Members::default();
            for child in &pending[first..] {
                below = sum(below, child);
            }
            pending.push([all[0] - below[0], all[1] - below[1], all[2] - below[2], all[3] - below[3]]);
            if AROUND_BRANCH {
                around_branch(&pending[first..], &all, &mut found);
            } else {
                around_node(&pending[first..], &all, &mut found);
            }
            pending.truncate(first);
            pending.push(below);
        }
        (found, all)
    }
}
