//! One history of mutations on a tree, as UShER holds it (Turakhia et al. 2021): a node for each distinct genome.
//!
//! A walk down it knows at once how far each node is from a given genome, at the cost of the mutations that it
//! passes. That picks out the few branches that are worth scoring properly.

use std::ops::Range;
use std::rc::Rc;

use super::criterion::Criterion;
use super::genomes::{Change, States};
use super::runs::{Run, align, append};
use super::shape::{HalfEdge, Shape};
use super::summaries::Summarised;
use crate::context::Context;
use crate::error::Result;

/// The nodes of the binary tree that have one genome. Haplotypes are numbered in preorder, from the root's 0.
pub(super) struct Haplotype {
    /// The lower end of the branch on which it arises.
    pub(super) stem: u32,
    pub(super) parent: u32,
    /// The first haplotype after it that does not descend from it.
    pub(super) end: u32,
    /// The most changes on the way down to a descendant.
    pub(super) height: u32,
    changes: Range<u32>,
}

pub(super) struct History {
    pub(super) haplotypes: Vec<Haplotype>,
    changes: Vec<Change>,
    /// That of each half-edge's node.
    haplotype_of: Vec<u32>,
    /// For the lower end of each branch, the positions in preorder of the branches within its subtree.
    spans: Vec<Range<u32>>,
}

impl History {
    pub(super) fn new<C: Criterion>(tree: &Summarised<C>, cx: &Context) -> Result<Self> {
        let Summarised { criterion, shape, .. } = tree;
        let anchor = shape.anchor();
        let mut history = Self {
            haplotypes: vec![Haplotype { stem: anchor[1] as u32, parent: 0, end: 1, height: 0, changes: 0..0 }],
            changes: Vec::new(),
            haplotype_of: vec![0; shape.half_edges()],
            spans: vec![0..0; shape.half_edges()],
        };
        let mut at_root = Vec::new();
        criterion.join(anchor.map(|end| tree.summary(end)), [shape.length(anchor[0]), 0.0], &mut at_root);
        let on_anchor = descend(*criterion, &[], &at_root, 1.0, &mut Vec::new()).unwrap_or_default();
        // Under parsimony a state of the leaf alone is as good on its branch, but not at the node.
        let root = descend(*criterion, &on_anchor, tree.summary(anchor[1]), 0.0, &mut Vec::new()).unwrap_or(on_anchor);

        let mut order = Vec::new();
        let root: Rc<[Run<C::Cell>]> = root.into();
        let mut waiting = vec![(anchor[0], 0, root.clone()), (anchor[1], 0, root)];
        while let Some((below, parent, mut genome)) = waiting.pop() {
            if order.len() % 1024 == 0 {
                cx.check()?;
            }
            let first_change = history.changes.len() as u32;
            let mut haplotype = parent;
            // The root lies at this end of the anchor.
            if below != anchor[1]
                && let Some(mutated) =
                    descend(*criterion, &genome, tree.summary(below), shape.length(below), &mut history.changes)
            {
                genome = mutated.into();
                haplotype = history.haplotypes.len() as u32;
                let changes = first_change..history.changes.len() as u32;
                history.haplotypes.push(Haplotype {
                    stem: below as u32,
                    parent,
                    end: haplotype + 1,
                    height: 0,
                    changes,
                });
            }
            history.haplotype_of[below] = haplotype;
            history.spans[below] = order.len() as u32..order.len() as u32 + 1;
            order.push(below);
            for child in shape.children(below).into_iter().flatten() {
                history.haplotype_of[shape.back(child)] = haplotype;
                waiting.push((child, haplotype, genome.clone()));
            }
        }
        for &below in order.iter().rev() {
            let ends = shape.children(below).into_iter().flatten().map(|child| history.spans[child].end);
            history.spans[below].end = ends.fold(history.spans[below].end, u32::max);
        }
        for nth in (1..history.haplotypes.len()).rev() {
            let Haplotype { parent, end, height, ref changes, .. } = history.haplotypes[nth];
            let height = height + changes.len() as u32;
            let parent = &mut history.haplotypes[parent as usize];
            parent.end = parent.end.max(end);
            parent.height = parent.height.max(height);
        }
        Ok(history)
    }

    pub(super) fn all_changes(&self) -> &[Change] {
        &self.changes
    }

    /// Those that give rise to a haplotype.
    #[inline]
    pub(super) fn changes(&self, haplotype: usize) -> &[Change] {
        let Range { start, end } = self.haplotypes[haplotype].changes;
        &self.changes[start as usize..end as usize]
    }

    /// Those on the branch that a half-edge is the lower end of.
    pub(super) fn changes_above(&self, below: HalfEdge) -> &[Change] {
        let haplotype = self.haplotype_of(below);
        if self.haplotypes[haplotype].stem as usize == below { self.changes(haplotype) } else { &[] }
    }

    /// How many the branch of a half-edge has.
    pub(super) fn count_on(&self, shape: &Shape, half_edge: HalfEdge) -> usize {
        self.changes_above(half_edge).len() + self.changes_above(shape.back(half_edge)).len()
    }

    pub(super) fn haplotype_of(&self, half_edge: HalfEdge) -> usize {
        self.haplotype_of[half_edge] as usize
    }

    /// Whether the subtree of a half-edge lies away from the root.
    pub(super) fn is_clade(&self, half_edge: HalfEdge) -> bool {
        !self.spans[half_edge].is_empty()
    }

    /// Whether a branch lies within any subtree.
    pub(super) fn holds(&self, shape: &Shape, subtree: HalfEdge, branch: HalfEdge) -> bool {
        let below = if self.is_clade(branch) { branch } else { shape.back(branch) };
        if self.is_clade(subtree) {
            self.is_within(below, subtree)
        } else {
            !self.is_within(below, shape.back(subtree))
        }
    }

    #[inline]
    pub(super) fn is_within(&self, below: HalfEdge, clade: HalfEdge) -> bool {
        self.spans[clade].contains(&self.spans[below].start)
    }
}

/// Adds the changes between a genome and the best one at the top of a subtree below it. Gives that one, if it differs.
pub(super) fn descend<C: Criterion>(
    criterion: &C,
    genome: &[Run<C::Cell>],
    subtree: &[Run<C::Cell>],
    length: f64,
    changes: &mut Vec<Change>,
) -> Option<Vec<Run<C::Cell>>> {
    let known = changes.len();
    align([genome, subtree], |Run { start, cell: [&above, &below], .. }| {
        if above != below {
            let from = C::likely(above).first();
            let to = criterion.state(start, below, from, length);
            changes.extend((from != to).then_some(Change { column: start, from, to }));
        }
    });
    let as_run =
        |&Change { column, to, .. }: &Change| Run { start: column, end: column + 1, cell: C::leaf(States::only(to)) };
    let mut mutations = changes[known..].iter().map(as_run).peekable();
    mutations.peek()?;
    let mut mutated = Vec::with_capacity(genome.len() + changes.len() - known);
    for &run in genome {
        let mut is_replaced = false;
        while let Some(mutation) = mutations.next_if(|mutation| mutation.start <= run.start) {
            is_replaced = mutation.start == run.start;
            append(&mut mutated, mutation, |_| false);
        }
        mutated.extend((!is_replaced).then_some(run));
    }
    mutations.for_each(|mutation| append(&mut mutated, mutation, |_| false));
    Some(mutated)
}
