//! The mutations on each branch of a tree, by Hartigan's parsimony, which takes a polytomy as a true one.

use std::rc::Rc;

use super::fitch::Fitch;
use super::genomes::{Genomes, States};
use super::history::descend;
use super::leaves::Leaves;
use super::runs::{Run, append};
use crate::algo::tracing::{clade_name, marked_in};
use crate::context::{Context, Step};
use crate::data::{Alignment, Coding, Notes, Tree};
use crate::error::Result;
use crate::words::listed;

/// The tree with each branch's mutations as an annotation, and their number. A node keeps its parent's state if it can.
pub(crate) fn mutations(tree: &Tree, alignment: &Alignment, cx: &Context) -> Result<(Tree, usize)> {
    let genomes = Genomes::new(alignment)?;
    let leaves = Leaves::one_for_each(&genomes, tree, alignment.taxa(), cx)?;
    let progress = cx.progress("finding the mutations", 2 * tree.nodes().len() as u64);
    let mut sets: Vec<Vec<Run<States>>> = vec![Vec::new(); tree.nodes().len()];
    for node in tree.nodes().rev() {
        progress.advance(1)?;
        sets[node] = match tree.taxon(node) {
            Some(taxon) => leaves.row(taxon).to_vec(),
            None => commonest_states(&tree.children(node).map(|child| sets[child].as_slice()).collect::<Vec<_>>()),
        };
    }

    let mut annotated = tree.clone();
    let shown = cx.is_recording().then(|| std::sync::Arc::new(tree.clone()));
    let mut genomes_at: Vec<Rc<[Run<States>]>> = Vec::with_capacity(sets.len());
    let mut count = 0;
    for (node, sets) in sets.into_iter().enumerate() {
        progress.advance(1)?;
        let above = tree.parent(node).map(|parent| genomes_at[parent].clone()).unwrap_or_default();
        let mut changes = Vec::new();
        let mutated = descend(&Fitch, &above, &sets, 0.0, &mut changes);
        genomes_at.push(mutated.filter(|_| !tree.is_leaf(node)).map_or(above, Rc::from));
        let spelt: Vec<String> =
            changes.iter().filter(|_| node != Tree::ROOT).map(|&change| genomes.spelt(change, alignment)).collect();
        count += spelt.len();
        annotated.annotate(node, Notes::MUTATIONS, (!spelt.is_empty()).then(|| spelt.join(" ")));
        if let Some(shown) = shown.as_ref().filter(|_| !spelt.is_empty()) {
            cx.record(|| {
                let step = Step::new(format!("The branch above {} has {}.", clade_name(tree, node), listed(&spelt)));
                step.number("mutations", spelt.len() as f64).showing(marked_in("The branch", shown.clone(), vec![node]))
            });
        }
    }
    Ok((annotated, count))
}

/// For each column, the states that the most children allow.
fn commonest_states(children: &[&[Run<States>]]) -> Vec<Run<States>> {
    #[derive(Clone, Copy)]
    enum Event {
        Unknown(isize),
        Cell(States),
    }
    let mut events = Vec::new();
    for run in children.iter().copied().flatten() {
        match run.cell.is_unknown() {
            true => events.extend([(run.start, Event::Unknown(1)), (run.end, Event::Unknown(-1))]),
            false => events.push((run.start, Event::Cell(run.cell))),
        }
    }
    events.sort_by_key(|&(column, _)| column);

    let mut sets = Vec::new();
    let mut known = children.len();
    let mut groups = events.chunk_by(|a, b| a.0 == b.0).peekable();
    while let Some(group) = groups.next() {
        let start = group[0].0;
        let mut votes = [0; Coding::MOST_STATES];
        let mut cells = 0;
        for &(_, event) in group {
            match event {
                Event::Unknown(step) => known = known.wrapping_add_signed(-step),
                Event::Cell(states) => {
                    cells += 1;
                    states.members().for_each(|state| votes[usize::from(state)] += 1);
                }
            }
        }
        if known == 0 {
            let end = groups.peek().map_or(start, |next| next[0].0);
            append(&mut sets, Run { start, end, cell: States::UNKNOWN }, States::is_unknown);
        } else if cells > 0 {
            votes[0] += known - cells;
            let most = votes.iter().max();
            let cell =
                States(votes.iter().enumerate().map(|(state, count)| u32::from(Some(count) == most) << state).sum());
            append(&mut sets, Run { start, end: start + 1, cell }, States::is_unknown);
        }
    }
    sets
}
