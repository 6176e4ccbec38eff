//! Fitch's algorithm, with Hartigan's rule for nodes that have more than two children.

use std::ops::Range;

use super::observed::{Changes, Labelling, ObservedTree};
use super::sets::members;
use super::trace::SiteTracer;
use crate::data::{NodeId, StateSet, Tree};
use crate::words::counted;

/// For each node and site, the states that are best for its subtree, and those that cost one change more.
pub(super) struct Sets {
    sites: usize,
    best: Vec<StateSet>,
    second: Vec<StateSet>,
    changes: Vec<u32>,
}

/// The states that the most sets hold, those that one set fewer holds, and that greatest number.
fn vote(sets: impl Iterator<Item = StateSet>, states: usize) -> (StateSet, StateSet, u32) {
    let mut votes = [0; StateSet::BITS as usize];
    sets.flat_map(members).for_each(|state| votes[state] += 1);
    let most = votes.iter().copied().fold(0, u32::max);
    let with = |count: u32| (0..states).fold(0, |set, state| set | StateSet::from(votes[state] == count) << state);
    (with(most), with(most - 1), most)
}

impl Sets {
    /// The pass from the leaves up.
    pub(super) fn new(observed: &ObservedTree, range: Range<usize>) -> Self {
        let tree = observed.tree;
        let characters = observed.characters;
        let sites = range.len();
        let mut best = vec![0; tree.nodes().len() * sites];
        let mut second = vec![0; tree.nodes().len() * sites];
        let mut changes = vec![0; sites];
        for node in tree.nodes().rev() {
            let (own, below) = best[node * sites..].split_at_mut(sites);
            let second = &mut second[node * sites..][..sites];
            let of = |child: NodeId| &below[(child - node - 1) * sites..][..sites];
            let mut children = tree.children(node);
            match [children.next(), children.next(), children.next()] {
                [None, ..] => {
                    own.iter_mut()
                        .zip(&observed.row(node)[range.clone()])
                        .for_each(|(set, &cell)| *set = characters.set(cell));
                }
                [Some(a), Some(b), None] => {
                    let a = of(a);
                    let b = of(b);
                    let any = characters.any_state();
                    for site in 0..sites {
                        let (both, either) = (a[site] & b[site], a[site] | b[site]);
                        (own[site], second[site]) =
                            if both == 0 { (either, any ^ either) } else { (both, either ^ both) };
                        changes[site] += u32::from(both == 0);
                    }
                }
                _ => {
                    let children: Vec<&[StateSet]> = tree.children(node).map(of).collect();
                    for site in 0..sites {
                        let most;
                        (own[site], second[site], most) =
                            vote(children.iter().map(|sets| sets[site]), characters.states());
                        changes[site] += children.len() as u32 - most;
                    }
                }
            }
        }
        Self { sites, best, second, changes }
    }

    /// The pass from the root down.
    pub(super) fn labelling(&self, tree: &Tree, changes: Changes) -> Labelling {
        let sites = self.sites;
        let of = |node: NodeId| node * sites..(node + 1) * sites;
        let mut chosen = self.best.clone();
        if changes == Changes::Late {
            // Of the root's equal choices, one that spares the inner branches.
            for child in tree.children(Tree::ROOT).filter(|&child| !tree.is_leaf(child)) {
                for (set, below) in chosen.iter_mut().zip(&self.best[of(child)]) {
                    *set = if *set & below == 0 { *set } else { *set & below };
                }
            }
        }
        let first = |set: StateSet| set & set.wrapping_neg();
        chosen[..sites].iter_mut().for_each(|set| *set = first(*set));
        let tolerated = if changes == Changes::Late { StateSet::MAX } else { 0 };
        for node in tree.nodes().skip(1) {
            let (before, own) = chosen.split_at_mut(node * sites);
            let above = &before[of(tree.parent(node).unwrap_or(Tree::ROOT))];
            for ((set, &above), second) in own.iter_mut().zip(above).zip(&self.second[node * sites..]) {
                *set = if (*set | second & tolerated) & above == 0 { first(*set) } else { above };
            }
        }
        let states = chosen.iter().map(|set| set.trailing_zeros() as u8).collect();
        Labelling { states, scores: self.changes.iter().copied().map(f64::from).collect() }
    }

    /// Records the two passes at the only site of these sets.
    pub(super) fn record(&self, observed: &ObservedTree, states: &[u8], tracer: &mut SiteTracer) {
        let (tree, characters) = (observed.tree, observed.characters);
        let text = |node: NodeId| characters.set_text(self.best[node]);
        tracer.start(tree.nodes().map(text).collect(), "the set of the states that it may have");
        let mut total = 0;
        for node in tracer.upward() {
            let count = tree.children(node).count() as u32;
            let added = count - vote(tree.children(node).map(|child| self.best[child]), characters.states()).2;
            total += added;
            let sets = crate::words::listed(tree.children(node).map(text));
            let rule = match (count, added) {
                (1, _) => format!("its only child has {sets}, so it gets the same"),
                (2, 0) => format!("its children's sets {sets} overlap, so it gets their intersection {}", text(node)),
                (2, _) => format!("its children's sets {sets} are disjoint, so it gets their union {}", text(node)),
                _ => format!(
                    "of its children's sets {sets}, the most ({}) hold {}, which it gets",
                    count - added,
                    text(node)
                ),
            };
            let cost = match added {
                0 => String::new(),
                _ => format!("; that takes {}, {total} so far", counted(added as usize, "change", "changes")),
            };
            tracer.up(node, &format!("{rule}{cost}"), &[("added", added.into()), ("changes", total.into())], Vec::new);
        }
        for node in tracer.downward() {
            let symbol = |node: NodeId| characters.symbol(states[node].into());
            let (set, own) = (text(node), symbol(node));
            let takes = if self.best[node].is_power_of_two() { format!("{own}") } else { format!("the first, {own}") };
            let rule = match tree.parent(node).map(symbol) {
                None if self.best[node].is_power_of_two() => format!("its set is {set}, so it takes {own}"),
                None => format!("any state of {set} will do; it takes {takes}"),
                Some(above) if above == own => format!("its parent's {above} is in {set}, so it keeps {above}"),
                Some(above) => format!("its parent's {above} is not in {set}, so it changes to {takes}"),
            };
            tracer.down(node, &rule, Vec::new);
        }
    }
}
