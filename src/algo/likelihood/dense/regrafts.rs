//! Scoring a pruned subtree at the middle of other branches, for one new vector a branch.

use super::DenseEngine;
use super::vectors::Source;
use crate::algo::likelihood::engine::RegraftScores;
use crate::algo::likelihood::topology::{HalfEdge, beside, node_of};
use crate::error::Result;

/// A branch that the walk is yet to score.
struct Pending {
    /// The half-edge of the branch that is nearer to the old place.
    target: HalfEdge,
    /// What comes from the side of the old place into the target's node, and from its third branch.
    incoming: Source,
    sideways: HalfEdge,
    distance: usize,
}

pub(super) fn score(engine: &mut DenseEngine, stem: HalfEdge, radius: usize, drop: f64) -> Result<RegraftScores> {
    let subtree = engine.tree.back(stem);
    let ends = engine.tree.children(stem);
    let message = engine.tree.nodes();
    [subtree, ends[0], ends[1]].into_iter().try_for_each(|half_edge| engine.orient(half_edge))?;
    let pruned = engine.along(node_of(subtree), subtree);
    engine.vectors.combine(message, pruned, None);
    let joined = engine.tree.length(ends[0]) + engine.tree.length(ends[1]);
    let halves = [0, 1].map(|side| engine.along_spare(node_of(ends[side]), side, joined / 2.0));
    let at_home = engine.vectors.score(halves, message);

    let mut places = Vec::new();
    let mut pending = Vec::new();
    let enter = |pending: &mut Vec<Pending>, entrance: HalfEdge, incoming: Source, distance: usize| {
        let [left, right] = beside(entrance);
        pending.extend([(right, left), (left, right)].map(|(target, sideways)| Pending {
            target,
            incoming,
            sideways,
            distance,
        }));
    };
    for side in [0, 1] {
        if !engine.tree.is_leaf(ends[side]) {
            enter(&mut pending, ends[side], engine.along_spare(node_of(ends[1 - side]), 2 + side, joined), 1);
        }
    }
    while let Some(Pending { target, incoming, sideways, distance }) = pending.pop() {
        let beyond = engine.tree.back(target);
        let aside = engine.tree.back(sideways);
        let rest = message + distance;
        let is_last = engine.tree.is_leaf(beyond) || distance == radius;
        if distance == 1 && is_last {
            continue;
        }
        engine.cx.check()?;
        let aside = engine.along(node_of(aside), aside);
        engine.vectors.combine(rest, incoming, Some(aside));
        if distance > 1 {
            let halves = [engine.halfway(rest, target), engine.halfway(node_of(beyond), beyond)];
            let score = engine.vectors.score(halves, message);
            places.push((score, target));
            if is_last || score < at_home - drop {
                continue;
            }
        }
        enter(&mut pending, beyond, engine.along(rest, target), distance + 1);
    }
    Ok(RegraftScores { at_home, elsewhere: places })
}
