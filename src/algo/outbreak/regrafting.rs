//! One round of SPR: every subtree looks for a better branch, and then the moves are made that still gain.

use std::ops::ControlFlow;

use rand::Rng;

use super::criterion::Criterion;
use super::history::History;
use super::pruned::{Pruned, Room};
use super::scout::{Region, Scout};
use super::shape::HalfEdge;
use super::summaries::Summarised;
use crate::context::{Context, Random, in_parallel};
use crate::error::Result;

/// The subtrees that one task looks at.
const CHUNK: usize = 128;
/// In a round without heat.
const MOST_PASSES: usize = 6;
/// The moves of one subtree that are scored with care, until one holds up.
const MOST_CHECKED: usize = 3;

/// The subtree that `joint` leads to goes to a branch.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) joint: HalfEdge,
    pub(super) branch: HalfEdge,
    pub(super) gain: f64,
    /// It is made if it gains more than this, which chance can make negative.
    hurdle: f64,
}

impl Move {
    fn is_worth_making<C: Criterion>(&self) -> bool {
        self.gain > self.hurdle && self.gain.abs() >= C::LEAST_CHANGE
    }
}

#[derive(Clone, Copy)]
pub(super) struct Round {
    /// Each has random numbers of its own.
    pub(super) number: usize,
    /// Above 0, a subtree takes each branch with a chance that grows as the exponential of its score over this.
    pub(super) temperature: f64,
    pub(super) columns: usize,
}

impl Round {
    /// Tries every subtree, and then again those near a move, while that pays. `made` is told of each move afterwards.
    pub(super) fn run<C: Criterion>(
        self,
        tree: &mut Summarised<C>,
        cx: &Context,
        mut made: impl FnMut(&Summarised<C>, Move),
    ) -> Result<()> {
        let mut joints: Vec<HalfEdge> = (tree.shape.leaves()..tree.shape.half_edges()).collect();
        for _ in 0..if self.temperature > 0.0 { 1 } else { MOST_PASSES } {
            let moves = self.propose(tree, &joints, cx)?;
            make(tree, &moves, cx, &mut made)?;
            joints = tree.take_touched();
            if joints.is_empty() {
                break;
            }
            joints.extend(moves.iter().map(|proposed| proposed.joint));
            joints.sort_unstable();
            joints.dedup();
        }
        Ok(())
    }

    /// The best move of each subtree that has one, the greatest gain first.
    fn propose<C: Criterion>(self, tree: &Summarised<C>, joints: &[HalfEdge], cx: &Context) -> Result<Vec<Move>> {
        let history = History::new(tree, cx)?;
        let chunks: Vec<&[HalfEdge]> = joints.chunks(CHUNK).collect();
        let start = || Proposer {
            tree,
            history: &history,
            temperature: self.temperature,
            scout: Scout::new(&history, self.columns),
            room: Room::default(),
        };
        let work = |proposer: &mut Proposer<C>, chunk: usize| {
            let mut random = cx.random((self.number as u64) << 32 | chunk as u64);
            let joints = chunks[chunk].iter().take_while(|_| cx.check().is_ok());
            let moves: Vec<Move> = joints.filter_map(|&joint| proposer.best_move(joint, &mut random)).collect();
            if cx.check().is_ok() { ControlFlow::Continue(moves) } else { ControlFlow::Break(moves) }
        };
        let mut moves = in_parallel(chunks.len(), usize::MAX, start, work).concat();
        cx.check()?;
        moves.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        Ok(moves)
    }
}

struct Proposer<'a, C: Criterion> {
    tree: &'a Summarised<'a, C>,
    history: &'a History,
    temperature: f64,
    scout: Scout<'a>,
    room: Room<C>,
}

impl<C: Criterion> Proposer<'_, C> {
    fn best_move(&mut self, joint: HalfEdge, random: &mut Random) -> Option<Move> {
        let Self { tree, history, temperature, .. } = *self;
        let shape = &tree.shape;
        let subtree = shape.back(joint);
        let region = region_for(history, subtree, joint)?;
        let mut pruned = Pruned::new(tree, joint, &mut self.room);
        // Nowhere is better than a place that costs nothing.
        let at_home = Some(pruned.at_home().score).filter(|&score| score <= -C::LEAST_GAIN)?;
        pruned.follow();
        let is_far = |&branch: &HalfEdge| {
            !pruned.is_home(branch) && !pruned.nearby().iter().any(|&near| near == branch || shape.back(near) == branch)
        };
        let far = self.scout.branches::<C>(tree.summary(subtree), region).filter(is_far);
        let branches: Vec<HalfEdge> = pruned.nearby().iter().copied().chain(far).collect();

        // The largest of scores with Gumbel noise is a draw in proportion to their exponentials.
        let mut luck =
            || if temperature > 0.0 { -temperature * (-random.random_range(1e-12..1.0_f64).ln()).ln() } else { 0.0 };
        let to_beat = if temperature > 0.0 { luck() } else { C::LEAST_GAIN };
        let scored = |branch: HalfEdge| Move {
            joint,
            branch,
            gain: pruned.at(branch).score - at_home,
            hurdle: to_beat - luck(),
        };
        let mut moves: Vec<Move> = branches.into_iter().map(scored).filter(Move::is_worth_making::<C>).collect();
        moves.sort_by(|a, b| (b.gain - b.hurdle).total_cmp(&(a.gain - a.hurdle)));
        // A gain may be only the subtree's own echo, in summaries that the pruning should have changed.
        moves.into_iter().take(MOST_CHECKED).find_map(|mut hopeful| {
            if pruned.follow_path(|source| history.holds(shape, shape.back(source), hopeful.branch)) {
                hopeful.gain = pruned.at(hopeful.branch).score - at_home;
            }
            hopeful.is_worth_making::<C>().then_some(hopeful)
        })
    }
}

/// The rest of a tree is worth moving only within a clade that has mutations of its own, which reroots that clade.
fn region_for(history: &History, subtree: HalfEdge, joint: HalfEdge) -> Option<Region> {
    let home = history.haplotype_of(joint);
    if history.is_clade(subtree) {
        return Some(Region::Outside { clade: subtree, home });
    }
    (!history.changes_above(joint).is_empty()).then_some(Region::Below(home))
}

/// Scores each move again on the tree as it is by then, and makes it if it still clears its hurdle. `made` is told of
/// it afterwards.
fn make<C: Criterion>(
    tree: &mut Summarised<C>,
    moves: &[Move],
    cx: &Context,
    mut made: impl FnMut(&Summarised<C>, Move),
) -> Result<()> {
    let mut room = Room::default();
    for &proposed @ Move { joint, branch, hurdle, .. } in moves {
        cx.check()?;
        let subtree = tree.shape.back(joint);
        let mut pruned = Pruned::new(tree, joint, &mut room);
        if pruned.is_home(branch) {
            continue;
        }
        pruned.follow();
        let home = pruned.at_home();
        let length = pruned.length;
        if pruned.at(branch).score - home.score <= hurdle || tree.shape.holds(subtree, branch) {
            continue;
        }
        // What the pruning does far from the gap shows only when it is done.
        let touched = tree.touched.len();
        let gap = tree.detach(joint, length);
        let subtrees = [branch, tree.shape.back(branch), subtree].map(|half_edge| tree.summary(half_edge));
        let away = tree.criterion.attach(subtrees, tree.shape.length(branch), None, &mut room.scratch);
        let gain = away.score - home.score;
        if gain > hurdle {
            tree.insert(joint, branch, away.lengths);
            made(tree, Move { gain, ..proposed });
        } else {
            tree.insert(joint, gap, home.lengths);
            tree.touched.truncate(touched);
        }
    }
    Ok(())
}
