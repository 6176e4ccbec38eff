//! One run of patterns under one model: its own view of the tree, and its own vectors.
//!
//! A vector is computed only when it is asked for, and again if its slot was needed for another.

use std::sync::Arc;

use rand::Rng as _;

use super::slots::Slots;
use super::vectors::{Message, ONES, Vector, Vectors};
use crate::algo::likelihood::ascertainment::{self, Correction};
use crate::algo::likelihood::engine::WIDEST_RADIUS;
use crate::algo::likelihood::induced::{InducedTree, Source, extended};
use crate::algo::likelihood::packed::Packed;
use crate::algo::likelihood::process::Process;
use crate::algo::likelihood::topology::{HalfEdge, Topology, node_of};
use crate::context::{Context, Random};
use crate::error::Result;
use crate::kernels::likelihood::{Form, Line};

/// What a shard is made from.
#[derive(Clone)]
pub(in crate::algo::likelihood) struct ShardPlan {
    pub(in crate::algo::likelihood) data: Arc<Packed>,
    pub(in crate::algo::likelihood) process: Arc<Process>,
    /// Present if the patterns are the constant ones of `+ASC`, which are no sites.
    pub(in crate::algo::likelihood) correction: Option<Correction>,
}

impl ShardPlan {
    /// The slots with which it holds this share of its joins, but enough for any tree.
    pub(super) fn slots(&self, share: f64) -> usize {
        let joins = 2 * self.data.present.count_ones(..).max(1);
        // Twice as many, since each wide polytomy can add a join that has one side.
        let least = 2 * joins.ilog2() as usize + 6;
        ((joins as f64 / 2.0 * share) as usize).max(least)
    }
}

/// How the log-likelihood depends on the branch that was last prepared.
enum Branch {
    /// Not at all, since one side has no data.
    Idle { loglik: f64 },
    /// It is part of a longer one.
    Within { further: f64 },
}

pub(super) struct Shard {
    pub(super) vectors: Vectors,
    pub(super) induced: InducedTree,
    leaves: usize,
    slots: Slots,
    pub(super) correction: Option<Correction>,
    /// How often each pattern counts. A correction needs each pattern by itself, and so has one weighting for each.
    weightings: Vec<Vec<Line>>,
    /// By weighting: the log-likelihood that the prepared branch's slopes leave out.
    scaled_away: Vec<f64>,
    branch: Branch,
    /// The last top that had all data behind it, and its log-likelihood.
    whole: Option<(usize, f64)>,
    /// By distance from a pruned subtree's old place: what comes from there.
    pub(super) walk: [Option<Source>; WIDEST_RADIUS + 1],
    /// The joins that wait for a source, each with the number of nodes that were pinned before it.
    pending: Vec<(usize, usize)>,
}

impl Shard {
    /// The `spare` vectors are numbered after the tree's nodes.
    pub(super) fn new(plan: &ShardPlan, tree: &Topology, slots: usize, spare: usize) -> Self {
        let data = &plan.data;
        let alone = |pattern: usize| data.precision.pack(data.range.len(), |other| f64::from(other == pattern));
        let weightings: Vec<Vec<Line>> = match plan.correction {
            Some(_) => (0..data.range.len()).map(alone).collect(),
            None => vec![data.weights.clone()],
        };
        Self {
            vectors: Vectors::new(data.clone(), plan.process.clone(), slots + spare),
            induced: InducedTree::new(tree, |leaf| data.present.contains(leaf)),
            leaves: tree.leaves,
            slots: Slots::new(tree.nodes(), slots),
            correction: plan.correction,
            scaled_away: vec![0.0; weightings.len()],
            weightings,
            branch: Branch::Idle { loglik: 0.0 },
            whole: None,
            walk: [None; WIDEST_RADIUS + 1],
            pending: Vec::new(),
        }
    }

    /// Every node must be oriented anew after this.
    pub(super) fn set_process(&mut self, plan: &ShardPlan) {
        self.vectors.process = plan.process.clone();
        self.whole = None;
    }

    /// Takes note of the half-edges that nodes were oriented to, children first.
    pub(super) fn follow(&mut self, tree: &Topology, oriented: &[HalfEdge]) {
        for &half_edge in oriented {
            self.induced.orient(tree, half_edge);
            self.slots.release(node_of(half_edge));
            self.whole.take_if(|(top, _)| *top == node_of(half_edge));
        }
    }

    pub(super) fn spare(&self, nth: usize) -> Source {
        Source::at(self.induced.nodes.len() + nth)
    }

    pub(super) fn spare_slot(&self, nth: usize) -> usize {
        self.slots.len() + nth
    }

    /// Nothing for a join whose vector is not at hand.
    fn vector(&self, node: usize) -> Option<Vector> {
        match node.checked_sub(self.induced.nodes.len()) {
            Some(nth) => Some(Vector::Slot(self.spare_slot(nth))),
            None if node < self.leaves => Some(Vector::Leaf(node)),
            None => self.slots.of(node).map(Vector::Slot),
        }
    }

    /// Pins the sources that are at hand, up to the first that is not, which is the error.
    fn pin(&mut self, sources: [Option<Source>; 2]) -> Result<[Message; 2], usize> {
        let mut messages = [ONES; 2];
        for (message, source) in messages.iter_mut().zip(sources) {
            let Some(Source { node, length }) = source else { continue };
            *message = (self.vector(node).ok_or(node)?, Some(length));
            if (self.leaves..self.induced.nodes.len()).contains(&node) {
                self.slots.claim(node, self.induced.nodes[node].leaves);
                self.slots.pinned.push(node);
            }
        }
        Ok(messages)
    }

    /// Has both sources at hand. The larger side of a join is made first, so that few vectors wait.
    fn messages(&mut self, sources: [Option<Source>; 2], cx: &Context) -> Result<[Message; 2]> {
        self.pending.clear();
        loop {
            let waiting = self.pending.last().copied();
            self.slots.pinned.truncate(waiting.map_or(0, |(_, pinned)| pinned));
            let wanted = waiting.map_or(sources, |(node, _)| self.induced.nodes[node].sources);
            match (self.pin(wanted), waiting) {
                (Err(absent), _) => self.pending.push((absent, self.slots.pinned.len())),
                (Ok(messages), None) => return Ok(messages),
                (Ok(messages), Some((node, _))) => {
                    cx.check()?;
                    let join = self.induced.nodes[node];
                    let slot = self.slots.claim(node, join.leaves);
                    self.vectors.combine(slot, messages, (join.form, self.induced.forms(wanted)));
                    self.pending.pop();
                }
            }
        }
    }

    /// Makes a spare vector the product of two messages.
    pub(super) fn combine(&mut self, nth: usize, sources: [Option<Source>; 2], cx: &Context) -> Result<Source> {
        let messages = self.messages(sources, cx)?;
        self.vectors.combine(self.spare_slot(nth), messages, (Form::Scaled, [Form::Scaled; 2]));
        Ok(self.spare(nth))
    }

    /// The log-likelihood where two messages meet, and perhaps a third that is `ready` in a spare vector.
    pub(super) fn score(&mut self, sources: [Option<Source>; 2], ready: Option<usize>, cx: &Context) -> Result<f64> {
        let messages = self.messages(sources, cx)?;
        let ready = ready.map(|nth| self.spare_slot(nth));
        let each =
            self.weightings.iter().map(|weights| [self.vectors.score(messages, ready, weights, &mut []), 0.0, 0.0]);
        Ok(ascertainment::total(self.correction, each)[0])
    }

    /// Adds the log-likelihood of each pattern to a list, or corrects those that are in it.
    pub(super) fn list_logliks(
        &mut self,
        ends: [HalfEdge; 2],
        length: f64,
        list: &mut Vec<f64>,
        cx: &Context,
    ) -> Result<()> {
        let messages = self.messages([extended(self.induced.top(ends[0]), length), self.induced.top(ends[1])], cx)?;
        let data = self.vectors.data.clone();
        let mut each = vec![Line::default(); data.blocks()];
        self.vectors.score(messages, None, &data.weights, &mut each);
        match self.correction {
            Some(correction) => correction.apply(data.unpacked(&each), list),
            None => list.extend(data.unpacked(&each)),
        }
        Ok(())
    }

    /// Readies [`Self::slopes`] for the branch between two half-edges.
    pub(super) fn prepare(&mut self, ends: [HalfEdge; 2], cx: &Context) -> Result<()> {
        let tops = ends.map(|end| self.induced.top(end));
        self.branch = match tops {
            [Some(near), Some(far)] => {
                let vectors = self.messages(tops, cx)?.map(|(vector, _)| vector);
                for (scaled_away, weights) in self.scaled_away.iter_mut().zip(&self.weightings) {
                    *scaled_away = self.vectors.prepare(vectors, weights);
                }
                Branch::Within { further: near.length + far.length }
            }
            [Some(top), None] | [None, Some(top)] => Branch::Idle { loglik: self.loglik_at(top.node, cx)? },
            [None, None] => Branch::Idle { loglik: 0.0 },
        };
        Ok(())
    }

    /// For a node that has all data behind it.
    fn loglik_at(&mut self, top: usize, cx: &Context) -> Result<f64> {
        if let Some((_, loglik)) = self.whole.filter(|&(known, _)| known == top) {
            return Ok(loglik);
        }
        let loglik = self.score([Some(Source::at(top)), None], None, cx)?;
        self.whole = Some((top, loglik));
        Ok(loglik)
    }

    /// The log-likelihood and its first two derivatives, were the prepared branch this long.
    pub(super) fn slopes(&mut self, length: f64) -> [f64; 3] {
        let further = match self.branch {
            Branch::Idle { loglik } => return [loglik, 0.0, 0.0],
            Branch::Within { further } => further,
        };
        let each = self.weightings.iter().zip(&self.scaled_away).map(|(weights, scaled_away)| {
            let [loglik, slope, bend] = self.vectors.slopes(length + further, weights);
            [loglik + scaled_away, slope, bend]
        });
        ascertainment::total(self.correction, each)
    }

    /// Counts its sites as a sample drawn with replacement has them; without a generator, as they are.
    pub(super) fn weigh_sites(&mut self, random: Option<&mut Random>) {
        if self.correction.is_some() {
            return;
        }
        let data = &self.vectors.data;
        let mut weights = data.patterns.weights.clone();
        if let Some(random) = random {
            let sites: Vec<usize> =
                data.patterns.of_site.iter().map(|&it| it as usize).filter(|it| data.range.contains(it)).collect();
            sites.iter().for_each(|&pattern| weights[pattern] -= 1);
            sites.iter().for_each(|_| weights[sites[random.random_range(0..sites.len())]] += 1);
        }
        self.weightings = vec![data.precision.pack(data.range.len(), |nth| weights[data.range.start + nth].into())];
        self.whole = None;
    }
}
