//! Leaving a local optimum, one small part of the tree at a time.
//!
//! A connected part is a problem of the same kind: the subtrees around it are its taxa, with their
//! balanced averages as distances. What it gains, the whole tree gains.

use rand::Rng as _;
use rayon::prelude::*;

use super::Climber;
use super::averages::Averages;
use crate::algo::trees::{Binary, Move, PreorderTree};
use crate::context::{Context, Random};
use crate::data::Taxa;
use crate::error::Result;

/// A part ends once it has a number of forks drawn from these.
const PART_SIZES: std::ops::Range<u32> = 14..56;

/// In interchanges. A part is shaken once for each of its leaves.
const LONGEST_SHAKE: usize = 24;

/// A better form of one part.
struct Patch {
    gain: f64,
    /// Nodes with their new parents, by their places in the old shape.
    parents: Vec<(usize, usize)>,
}

impl<D: Fn(usize, usize) -> f64 + Sync> Climber<D> {
    /// Cuts the tree into parts at random, and shakes each one. Gives the number that were changed.
    pub(super) fn polish(&mut self, kind: Move, pass: usize, cx: &Context) -> Result<usize> {
        let preorder = self.preorder.clone();
        let task = |place: usize| ((pass as u64) << 32) + place as u64;
        let parts = partition(&preorder, &mut cx.random(task(0)));
        let search = |forks: &Vec<usize>| {
            patch((&preorder, &self.averages), forks, (kind, self.negligible), cx.random(task(forks[0])), cx)
        };
        let patches: Vec<Patch> = parts.par_iter().map(search).collect::<Result<_>>()?;
        let mut patches: Vec<Patch> = patches.into_iter().filter(|patch| patch.gain > self.negligible).collect();
        patches.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        let taxa = self.tree.taxa().clone();
        let after = |count: usize| {
            let mut parents = preorder.parents.clone();
            patches[..count].iter().flat_map(|patch| &patch.parents).for_each(|&(node, parent)| parents[node] = parent);
            Binary::from_branches(
                &taxa,
                (1..preorder.len()).map(|node| [preorder.ids[node], preorder.ids[parents[node]]]),
            )
        };
        self.take_most(patches.len(), patches.first().map_or(0.0, |best| best.gain), after, cx)
    }
}

/// Connected sets of at least three forks, each in preorder.
fn partition(preorder: &PreorderTree, random: &mut Random) -> Vec<Vec<usize>> {
    let mut pending = vec![Vec::new(); preorder.len()];
    let mut parts = Vec::new();
    for fork in (1..preorder.len()).rev().filter(|&node| !preorder.is_leaf(node)) {
        let mut part = vec![fork];
        preorder.children(fork).into_iter().for_each(|child| part.append(&mut pending[child]));
        if fork == 1 || part.len() >= random.random_range(PART_SIZES) as usize {
            parts.extend((part.len() >= 3).then_some(part));
        } else {
            pending[fork] = part;
        }
    }
    parts
}

fn patch(
    (preorder, averages): (&PreorderTree, &Averages),
    forks: &[usize],
    (kind, negligible): (Move, f64),
    mut random: Random,
    cx: &Context,
) -> Result<Patch> {
    // The part's leaves are the branch above its top, and the children that are not in it.
    let below = forks.iter().flat_map(|&fork| preorder.children(fork)).filter(|child| !forks.contains(child));
    let rim: Vec<usize> = [forks[0]].into_iter().chain(below).collect();
    let count = rim.len();
    let number = |node: usize| match forks.iter().position(|&fork| fork == node) {
        Some(place) => count + place,
        None => rim.iter().position(|&leaf| leaf == node).unwrap_or(0),
    };
    let branches = forks.iter().chain(&rim[1..]).map(|&node| [number(node), number(preorder.parents[node])]);
    let tree = Binary::from_branches(&Taxa::numbered("", count), branches);
    let distances: Vec<f64> = rim.iter().flat_map(|&a| rim.iter().map(move |&b| averages.get(a, b))).collect();
    let mut climber = Climber::new(tree, |i, j| distances[i * count + j], negligible, cx)?;
    let before = climber.length;
    let mut best = climber.tree.clone();
    let mut least = climber.length;
    for _ in 0..count {
        let mut shaken = best.clone();
        shaken.shake(LONGEST_SHAKE, &mut random);
        climber.offer(shaken, f64::INFINITY, cx)?;
        while (climber.length - least).abs() > negligible && !climber.improve(kind, cx)?.is_empty() {}
        if climber.length <= least + negligible {
            (best, least) = (climber.tree.clone(), least.min(climber.length));
        }
    }
    // Forks are reused in preorder, so the top keeps its place and parts that touch still fit together.
    let found = best.preorder();
    let mut unused = forks.iter().copied();
    let places: Vec<usize> =
        found.ids.iter().map(|&id| rim.get(id).copied().or_else(|| unused.next()).unwrap_or(0)).collect();
    let parents = (2..found.len()).map(|node| (places[node], places[found.parents[node]])).collect();
    Ok(Patch { gain: before - least, parents })
}
