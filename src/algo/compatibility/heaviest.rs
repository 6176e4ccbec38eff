//! The heaviest set of vertices with no conflict among them: a clique of the compatibility graph.
//!
//! A search in the manner of Bron and Kerbosch on bit sets, bounded by coloring as Tomita and Seki do.
//! Compatibility graphs are dense, so each step first settles the plain cases and splits what is left
//! into parts that have no conflict between them.

use fixedbitset::FixedBitSet;

use crate::context::{Context, Progress};
use crate::error::Result;

#[derive(Clone, Debug, Default)]
pub(super) struct Choice {
    pub(super) weight: usize,
    pub(super) vertices: Vec<usize>,
}

/// What the search did at its top level, for a trace.
pub(super) enum Event<'a> {
    /// The vertex weighs at least as much as its rivals together, which are dropped.
    Taken(usize, &'a FixedBitSet),
    /// The first vertex is dropped, since the second weighs as much and has no other conflicts.
    Dropped(usize, usize),
    /// A tangle of conflicts, and the best choice in it.
    Solved(&'a FixedBitSet, &'a Choice),
}

pub(super) struct Problem<'a> {
    pub(super) conflicts: &'a [FixedBitSet],
    pub(super) weights: &'a [usize],
}

impl Problem<'_> {
    /// The search is quickest if the vertices with the fewest conflicts come first.
    pub(super) fn solve(&self, cx: &Context, record: &dyn Fn(Event)) -> Result<Choice> {
        let mut open = FixedBitSet::with_capacity(self.weights.len());
        open.insert_range(..);
        let progress = cx.progress("finding the largest clique", 0);
        let mut choice = self.settle(&mut open, cx, record)?;
        for part in self.parts(open) {
            let best = self.branch(part.clone(), 0, cx, Some(&progress))?.unwrap_or_default();
            record(Event::Solved(&part, &best));
            choice.extend(best);
        }
        Ok(choice)
    }

    /// The best choice among `open`, if it weighs at least `needed`.
    fn best(&self, mut open: FixedBitSet, needed: usize, cx: &Context) -> Result<Option<Choice>> {
        if self.bound(&open) < needed {
            return Ok(None);
        }
        let mut choice = self.settle(&mut open, cx, &|_| {})?;
        let parts = self.parts(open);
        let bounds: Vec<usize> = parts.iter().map(|part| self.bound(part)).collect();
        for (at, part) in parts.into_iter().enumerate() {
            let elsewhere = choice.weight + bounds[at + 1..].iter().sum::<usize>();
            let Some(best) = self.branch(part, needed.saturating_sub(elsewhere), cx, None)? else { return Ok(None) };
            choice.extend(best);
        }
        Ok((choice.weight >= needed).then_some(choice))
    }

    /// Tries each vertex whose color class could lift a choice to what is needed.
    fn branch(
        &self,
        mut open: FixedBitSet,
        mut needed: usize,
        cx: &Context,
        progress: Option<&Progress>,
    ) -> Result<Option<Choice>> {
        let mut best = Some(self.greedy(&open)).filter(|choice| choice.weight >= needed);
        needed = best.as_ref().map_or(needed, |best| best.weight + 1);
        let colored = self.colored(&open);
        for (done, &(vertex, bound)) in colored.iter().rev().enumerate() {
            if bound < needed {
                break;
            }
            cx.check()?;
            if let Some(progress) = progress {
                progress.set(done as u64, colored.iter().filter(|&&(_, bound)| bound >= needed).count() as u64);
            }
            open.remove(vertex);
            let mut compatible = open.clone();
            compatible.difference_with(&self.conflicts[vertex]);
            if let Some(mut choice) = self.best(compatible, needed.saturating_sub(self.weights[vertex]), cx)? {
                choice.add(vertex, self.weights[vertex]);
                (needed, best) = (choice.weight + 1, Some(choice));
            }
        }
        Ok(best)
    }

    fn greedy(&self, open: &FixedBitSet) -> Choice {
        let mut open = open.clone();
        let mut choice = Choice::default();
        while let Some(vertex) = open.minimum() {
            choice.add(vertex, self.weights[vertex]);
            open.remove(vertex);
            open.difference_with(&self.conflicts[vertex]);
        }
        choice
    }

    /// The vertices, each with a bound on any choice among it and those before it. A color is a set of
    /// vertices that all conflict, so a choice has one of them at most; a heavy vertex needs several colors.
    fn colored(&self, open: &FixedBitSet) -> Vec<(usize, usize)> {
        let mut uncolored = open.clone();
        let mut left = self.weights.to_vec();
        let mut colored = Vec::new();
        let mut class = Vec::new();
        let mut total = 0;
        let mut fitting = open.clone();
        while !uncolored.is_clear() {
            fitting.clone_from(&uncolored);
            while let Some(vertex) = fitting.minimum() {
                class.push(vertex);
                fitting.intersect_with(&self.conflicts[vertex]);
            }
            let weight = class.iter().map(|&vertex| left[vertex]).min().unwrap_or(0);
            total += weight;
            for vertex in class.drain(..) {
                left[vertex] -= weight;
                if left[vertex] == 0 {
                    uncolored.remove(vertex);
                    colored.push((vertex, total));
                }
            }
        }
        colored
    }

    fn bound(&self, open: &FixedBitSet) -> usize {
        self.colored(open).last().map_or(0, |&(_, bound)| bound)
    }

    /// Takes and drops vertices as long as that needs no search.
    fn settle(&self, open: &mut FixedBitSet, cx: &Context, record: &dyn Fn(Event)) -> Result<Choice> {
        let mut choice = Choice::default();
        let mut rivals = open.clone();
        loop {
            let before = open.count_ones(..);
            for vertex in open.clone().ones() {
                if !open.contains(vertex) {
                    continue;
                }
                cx.check()?;
                rivals.clone_from(open);
                rivals.intersect_with(&self.conflicts[vertex]);
                let weight = self.weights[vertex];
                if rivals.ones().try_fold(weight, |left, rival| left.checked_sub(self.weights[rival])).is_some() {
                    record(Event::Taken(vertex, &rivals));
                    choice.add(vertex, weight);
                    open.remove(vertex);
                    open.difference_with(&rivals);
                    continue;
                }
                for rival in rivals.clone().ones().filter(|&rival| self.weights[rival] <= weight) {
                    rivals.remove(rival);
                    if rivals.is_subset(&self.conflicts[rival]) {
                        record(Event::Dropped(rival, vertex));
                        open.remove(rival);
                    } else {
                        rivals.insert(rival);
                    }
                }
            }
            if open.count_ones(..) == before {
                return Ok(choice);
            }
        }
    }

    /// The connected parts of the conflicts, from the smallest.
    fn parts(&self, mut open: FixedBitSet) -> Vec<FixedBitSet> {
        let mut parts = Vec::new();
        while let Some(first) = open.minimum() {
            let mut part = open.clone();
            let mut pending = vec![first];
            open.remove(first);
            while let Some(vertex) = pending.pop() {
                pending.extend(open.intersection(&self.conflicts[vertex]));
                open.difference_with(&self.conflicts[vertex]);
            }
            part.difference_with(&open);
            parts.push(part);
        }
        parts.sort_by_cached_key(|part| part.count_ones(..));
        parts
    }
}

impl Choice {
    fn add(&mut self, vertex: usize, weight: usize) {
        self.weight += weight;
        self.vertices.push(vertex);
    }

    fn extend(&mut self, other: Self) {
        self.weight += other.weight;
        self.vertices.extend(other.vertices);
    }
}
