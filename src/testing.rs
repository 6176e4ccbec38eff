//! What the unit tests of all modules share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::Rng as _;

use crate::context::{Context, Random};
use crate::data::{Alignment, Distances, Edge, Taxa, Tree, TreeBuilder};

/// A seeded property test with this many cases.
pub(crate) fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

pub(crate) fn context() -> Context {
    Context::new(1)
}

/// A generator of its own for each drawn seed.
pub(crate) fn any_random() -> impl Strategy<Value = Random> {
    any::<u64>().prop_map(|seed| Context::new(seed).random(0))
}

/// An alignment of rows named t1, t2, ...
pub(crate) fn alignment(rows: &[&str]) -> Alignment {
    Alignment::new(Taxa::numbered("t", rows.len()), rows, None).unwrap()
}

/// Matrices of all awkward kinds: small integers full of ties, duplicated taxa, all zeros, and
/// arbitrary reals. Few are metric.
pub(crate) fn any_distances(taxa: std::ops::Range<usize>) -> impl Strategy<Value = Distances> {
    (taxa, 0..5, any_random()).prop_map(|(count, flavour, mut random)| {
        let plain = Distances::from_fn(Taxa::numbered("t", count), |_, _| match flavour {
            0 => f64::from(random.random_range(0..4)),
            1 => f64::from(random.random_range(1..6)) * 0.1,
            2 if count % 5 == 0 => 0.0,
            _ => random.random_range(0.0..10.0),
        });
        let original: Vec<usize> = (0..count)
            .map(|taxon| if flavour == 3 { random.random_range(0..count.div_ceil(2)) } else { taxon })
            .collect();
        Distances::from_fn(plain.taxa().clone(), |i, j| plain.get(original[i], original[j]))
    })
}

/// Rooted and unrooted trees on t1, t2, ..., with polytomies, ladders, zero lengths and supports.
pub(crate) fn any_tree(leaves: std::ops::Range<usize>) -> impl Strategy<Value = Tree> {
    (leaves, any::<[bool; 3]>(), any_random()).prop_map(|(count, [rooted, binary, ladder], mut random)| {
        let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", count));
        let mut tops: Vec<usize> = (0..count).collect();
        while tops.len() > 1 {
            let wanted = if binary { 2 } else { random.random_range(2..5) };
            let degree = if !rooted && tops.len() <= wanted + 1 { tops.len() } else { wanted.min(tops.len()) };
            let parent = builder.add_inner();
            for nth in 0..degree {
                let child = tops.swap_remove(if ladder && nth == 0 {
                    tops.len() - 1
                } else {
                    random.random_range(0..tops.len())
                });
                let supports = if child >= count { vec![child as f64] } else { Vec::new() };
                builder.attach(
                    parent,
                    child,
                    Edge { length: Some(f64::from(random.random_range(0..8)) / 8.0), supports },
                );
            }
            tops.push(parent);
        }
        builder.finish(tops[0], rooted)
    })
}
