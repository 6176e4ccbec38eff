//! Stepwise addition: each taxon in turn goes where it adds least.

use rand::Rng;
use rand::seq::SliceRandom;

use super::matrix::CharacterMatrix;
use super::moves::MoveObserver;
use super::scored::{Reach, Scored};
use super::topology::{Node, Topology};
use crate::context::Random;
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

/// Adds the taxa in random order, and breaks ties at random. `added` is called after each.
pub(super) fn random_addition<'a, K: Kernel>(
    matrix: &'a CharacterMatrix<K>,
    random: &mut Random,
    added: impl Fn() -> Result<()>,
) -> Result<Scored<'a, K>> {
    let mut order: Vec<Node> = (0..matrix.leaves).rev().collect();
    // Costs have a direction only once the root is there.
    order[usize::from(matrix.is_rooted)..].shuffle(random);
    let mut tree = Scored::new(matrix, Topology::star(matrix.leaves, [order[0], order[1], order[2]]));
    for &leaf in &order[3..] {
        added()?;
        tree.insert(leaf, [tree.focus(), tree.topology.first(tree.focus())]);
        let mut best = None;
        let mut least = 0;
        let mut ties = 1u32;
        tree.scan(leaf, Reach::Everywhere, |far, change| {
            if change <= least {
                ties = if change < least { 1 } else { ties + 1 };
                if random.random_range(0..ties) == 0 {
                    (best, least) = (Some(far), change);
                }
            }
        });
        if let Some(far) = best {
            tree.regraft(leaf, far, 0);
        }
    }
    tree.rescore();
    Ok(tree)
}

/// The given tree, or without one a new one.
pub(super) fn start_or_addition<'a, K: Kernel>(
    matrix: &'a CharacterMatrix<K>,
    start: Option<&Topology>,
    random: &mut Random,
    observer: &impl MoveObserver,
) -> Result<Scored<'a, K>> {
    match start {
        Some(start) => Ok(Scored::new(matrix, start.clone())),
        None => random_addition(matrix, random, || observer.check()),
    }
}
