//! Scoring a pruned subtree at the middle of other branches, for one new vector a branch.
//!
//! A shard that the subtree has no data of scores the same everywhere, and takes no part.

use super::DenseEngine;
use crate::algo::likelihood::engine::RegraftScores;
use crate::algo::likelihood::induced::extended;
use crate::algo::likelihood::topology::{HalfEdge, beside};
use crate::error::Result;

/// The spare vector with the pruned subtree's message. Those after it have one distance each.
const PRUNED: usize = 0;

/// A branch that the walk is yet to score.
#[derive(Clone, Copy)]
struct Pending {
    /// The half-edge of the branch that is nearer to the old place.
    target: HalfEdge,
    /// The third half-edge of the target's node.
    sideways: HalfEdge,
    /// The length of the branch by which the walk came to that node.
    entrance: f64,
    distance: usize,
}

pub(super) fn score(engine: &mut DenseEngine, stem: HalfEdge, radius: usize, drop: f64) -> Result<RegraftScores> {
    let subtree = engine.tree.back(stem);
    let ends = engine.tree.children(stem);
    engine.orient([subtree, ends[0], ends[1]]);
    let joined = engine.tree.length(ends[0]) + engine.tree.length(ends[1]);
    let [at_home] = engine.sum(|shard, tree, cx| {
        let Some(pruned) = shard.induced.along(tree, subtree) else { return Ok([0.0]) };
        shard.combine(PRUNED, [Some(pruned), None], cx)?;
        Ok([shard.score(ends.map(|end| extended(shard.induced.top(end), joined / 2.0)), Some(PRUNED), cx)?])
    })?;

    let mut places = Vec::new();
    let enter = |from: HalfEdge, entrance: f64, distance: usize| {
        let [left, right] = beside(from);
        [(right, left), (left, right)].map(|(target, sideways)| Pending { target, sideways, entrance, distance })
    };
    for side in [1, 0] {
        if engine.tree.is_leaf(ends[side]) {
            continue;
        }
        engine.shards.iter_mut().for_each(|shard| shard.walk[0] = shard.induced.top(ends[1 - side]));
        let mut pending = enter(ends[side], joined, 1).to_vec();
        while let Some(step) = pending.pop() {
            let Pending { target, distance, .. } = step;
            let beyond = engine.tree.back(target);
            let is_last = engine.tree.is_leaf(beyond) || distance == radius;
            if distance == 1 && is_last {
                continue;
            }
            let score = advance(engine, subtree, step)?;
            if distance > 1 {
                places.push((score, target));
                if is_last || score < at_home - drop {
                    continue;
                }
            }
            pending.extend(enter(beyond, engine.tree.length(target), distance + 1));
        }
    }
    Ok(RegraftScores { at_home, elsewhere: places })
}

/// Takes the walk to a branch, and scores the subtree there unless that is only an interchange away.
fn advance(engine: &mut DenseEngine, subtree: HalfEdge, step: Pending) -> Result<f64> {
    let Pending { target, sideways, entrance, distance } = step;
    let [score] = engine.sum(|shard, tree, cx| {
        if shard.induced.top(subtree).is_none() {
            return Ok([0.0]);
        }
        let sources = [extended(shard.walk[distance - 1], entrance), shard.induced.along(tree, tree.back(sideways))];
        shard.walk[distance] = match sources {
            [Some(_), Some(_)] => Some(shard.combine(PRUNED + distance, sources, cx)?),
            [behind, aside] => behind.or(aside),
        };
        if distance == 1 {
            return Ok([0.0]);
        }
        let ends = [shard.walk[distance], shard.induced.top(tree.back(target))];
        Ok([shard.score(ends.map(|end| extended(end, tree.length(target) / 2.0)), Some(PRUNED), cx)?])
    })?;
    Ok(score)
}
