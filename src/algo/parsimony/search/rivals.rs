//! For each of some splits, the shortest tree that lacks it.
//!
//! Each split in turn is banned from an annealing. Every tree that is met on the way counts for all the splits that
//! it lacks, so the annealings help each other.

use std::sync::Arc;

use rand::Rng;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Stream;
use super::annealing::{FROZEN, Schedule, noise};
use super::matrix::CharacterMatrix;
use super::scored::{Reach, Scored};
use super::topology::{Node, Topology};
use crate::algo::split_key::SplitKey;
use crate::context::{Context, Random};
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

/// The annealings that run side by side, before they share what they found.
const TASKS: usize = 16;
const STAGE: &str = "rivals";

type Rival = (u64, Arc<Topology>);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Rivals {
    /// The shortest tree of all.
    pub(super) best: Rival,
    /// For each split. Only a split that no tree can lack has none.
    pub(super) lacking: Vec<Option<Rival>>,
}

/// Each split, as its side without leaf 0, with its position.
pub(super) type SplitPlaces = FxHashMap<SplitKey, usize>;

impl Rivals {
    fn offer(&mut self, topology: &Topology, score: u64, clades: &[SplitKey], places: &SplitPlaces) {
        let mut is_gain: Vec<bool> =
            self.lacking.iter().map(|rival| rival.as_ref().is_none_or(|(known, _)| score < *known)).collect();
        for place in clades[topology.leaves()..].iter().filter_map(|clade| places.get(clade)) {
            is_gain[*place] = false;
        }
        if score >= self.best.0 && !is_gain.contains(&true) {
            return;
        }
        let rival = (score, Arc::new(topology.clone()));
        for place in (0..is_gain.len()).filter(|&place| is_gain[place]) {
            self.lacking[place] = Some(rival.clone());
        }
        if score < self.best.0 {
            self.best = rival;
        }
    }

    fn score_without(&self, place: usize) -> u64 {
        self.lacking[place].as_ref().map_or(u64::MAX, |(score, _)| *score)
    }

    /// Takes the other's shorter trees, and says for which splits.
    fn merge(&mut self, other: Self) -> Vec<usize> {
        let places = 0..self.lacking.len();
        let gains: Vec<usize> =
            places.filter(|&place| other.score_without(place) < self.score_without(place)).collect();
        gains.iter().for_each(|&place| self.lacking[place].clone_from(&other.lacking[place]));
        if other.best.0 < self.best.0 {
            self.best = other.best;
        }
        gains
    }
}

/// A tree that may never get one split.
struct Walk<'a, K> {
    tree: Scored<'a, K>,
    places: &'a SplitPlaces,
    /// Both sides of the split.
    banned: [SplitKey; 2],
    /// Each node's leaves and parent, as seen from leaf 0.
    clades: Vec<SplitKey>,
    parents: Vec<Node>,
    rivals: Rivals,
}

impl<K: Kernel> Walk<'_, K> {
    fn arrive(&mut self) {
        let order;
        (self.clades, order) = self.tree.topology.clades();
        self.parents.resize(self.clades.len(), Node::MAX);
        order.into_iter().for_each(|(node, parent)| self.parents[node] = parent);
        self.rivals.offer(&self.tree.topology, self.tree.score, &self.clades, self.places);
    }

    /// The leaves behind a node, as seen from the focus.
    fn behind(&self, node: Node) -> SplitKey {
        let toward = self.tree.topology.first(node);
        if self.parents[node] == toward {
            self.clades[node]
        } else {
            self.banned[0] + self.banned[1] - self.clades[toward]
        }
    }

    /// A subtree that is moved joins the leaves behind each node on its way.
    fn allows(&self, clipped: Node, far: Node) -> bool {
        let moved = self.behind(clipped);
        let way = std::iter::successors(Some(far), |&node| Some(self.tree.topology.first(node)));
        way.take_while(|&node| node != self.tree.focus())
            .all(|node| !self.banned.contains(&(self.behind(node) + moved)))
    }

    /// One pass in which each subtree draws its place among those that are allowed.
    fn pass(&mut self, temperature: f64, reach: Reach, random: &mut Random, cx: &Context) -> Result<()> {
        let mut better: Vec<(f64, Node, i64)> = Vec::new();
        for node in self.tree.tour(random.random_range(0..self.tree.matrix.leaves)) {
            cx.check()?;
            self.tree.refocus(node);
            for clipped in self.tree.topology.around(node) {
                let own = -f64::from(noise(random));
                better.clear();
                self.tree.scan(clipped, reach, |far, change| {
                    let drawn = change as f64 / temperature - f64::from(noise(random));
                    better.extend((drawn < own).then_some((drawn, far, change)));
                });
                better.sort_by(|a, b| a.0.total_cmp(&b.0));
                if let Some(&(_, far, change)) = better.iter().find(|(_, far, _)| self.allows(clipped, *far)) {
                    self.tree.regraft(clipped, far, change);
                    self.arrive();
                    break;
                }
            }
        }
        Ok(())
    }

    fn anneal(mut self, schedule: Schedule, random: &mut Random, cx: &Context) -> Result<Rivals> {
        let passes = self.tree.matrix.leaves.clamp(8, 48);
        // Some walks stay near their start, and some leave it.
        let first = random.random_range(0.0..0.5);
        self.arrive();
        for pass in 0..passes {
            let temperature = schedule.temperature(first + (1.0 - first) * pass as f64 / passes as f64);
            self.pass(temperature, schedule.reach_of_pass(pass), random, cx)?;
        }
        let mut before = u64::MAX;
        while self.tree.score < before {
            before = self.tree.score;
            self.pass(FROZEN, schedule.wide(), random, cx)?;
        }
        Ok(self.rivals)
    }
}

/// Starts from the best trees known. A split is done once `patience` of its annealings in a row have not gained, or a
/// best tree lacks it.
pub(super) fn find_rivals<K: Kernel>(
    matrix: &CharacterMatrix<K>,
    starts: &[Topology],
    splits: &[SplitKey],
    patience: usize,
    cx: &Context,
) -> Result<Rivals> {
    let places: SplitPlaces = splits.iter().copied().zip(0..).collect();
    let mut tree = Scored::new(matrix, starts[0].clone());
    let schedule = Schedule::new(matrix, tree.score);
    let mut rivals = Rivals { best: (tree.score, Arc::new(starts[0].clone())), lacking: vec![None; splits.len()] };
    for (step, score) in tree.interchanges() {
        cx.check()?;
        let mut neighbor = starts[0].clone();
        step.apply(&mut neighbor);
        rivals.offer(&neighbor, score, &neighbor.clades().0, &places);
    }
    for start in starts {
        cx.check()?;
        tree.load(start);
        rivals.offer(start, tree.score, &start.clades().0, &places);
    }
    let all: SplitKey = (0..matrix.leaves).map(SplitKey::of_taxon).sum();
    let progress = cx.progress("searching for trees without each branch", 0);
    let mut fruitless = vec![0; splits.len()];
    let mut walks = 0;
    if let Some(earlier) = cx.last_snapshot(STAGE) {
        (rivals, fruitless, walks) = earlier;
    }
    loop {
        let is_open = |&place: &usize| fruitless[place] < patience && rivals.score_without(place) > rivals.best.0;
        let mut open: Vec<usize> = (0..splits.len()).filter(is_open).collect();
        if open.is_empty() {
            // This keeps the snapshots apart from those of a further call.
            return cx.replayable("rivals found", || Ok(rivals));
        }
        let left: usize = open.iter().map(|&place| patience - fruitless[place]).fold(0, usize::saturating_add);
        progress.set(walks as u64, left.saturating_add(walks) as u64);
        open.sort_by_key(|&place| fruitless[place]);
        open.truncate(TASKS);
        let walk = |(task, &place): (usize, &usize)| {
            let Some((_, start)) = &rivals.lacking[place] else { return Ok(rivals.clone()) };
            let walk = Walk {
                tree: Scored::new(matrix, Topology::clone(start)),
                places: &places,
                banned: [splits[place], all - splits[place]],
                clades: Vec::new(),
                parents: Vec::new(),
                rivals: rivals.clone(),
            };
            walk.anneal(schedule, &mut Stream::Rivals.random(cx, walks + task), cx)
        };
        let found: Vec<Rivals> = open.par_iter().enumerate().with_max_len(1).map(walk).collect::<Result<_>>()?;
        walks += open.len();
        open.iter().for_each(|&place| fruitless[place] += 1);
        found.into_iter().flat_map(|found| rivals.merge(found)).for_each(|place| fruitless[place] = 0);
        cx.snapshot(STAGE, || (&rivals, &fruitless, walks));
    }
}
