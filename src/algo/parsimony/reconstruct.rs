//! Small parsimony: the ancestral states and the changes on a given tree.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::characters::{Characters, Scoring};
use super::indices::{Extremes, Indices};
use super::story::Story;
use super::{fitch, sankoff};
use crate::context::{Context, Step, memory};
use crate::data::{Alignment, Alphabet, Coding, NodeId, Tree};
use crate::error::{Error, Result};
use crate::words::{counted, rounded};

/// A most parsimonious history of the sites on a tree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reconstruction {
    /// The tree with named inner nodes, and the weighted cost of each branch's changes as its length.
    pub tree: Tree,
    /// The weighted sum of the site scores.
    pub score: f64,
    /// The number or cost of the changes at each site, without its weight.
    pub site_scores: Vec<f64>,
    /// A row for each inner node. These states attain the score.
    pub ancestors: Alignment,
    /// How well the sites fit the tree.
    pub indices: Indices,
}

/// Where a change goes that could be on either of two branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Changes {
    /// Toward the root, as Fitch's second pass has it.
    Early,
    /// Toward the leaves, so that it seems to support no group.
    Late,
}

/// The state of each node at each of some sites, node by node, and the sites' scores.
pub(super) struct Labelling {
    pub(super) states: Vec<u8>,
    pub(super) scores: Vec<f64>,
}

/// A tree whose leaves have characters.
pub(super) struct Placed<'a> {
    pub(super) tree: &'a Tree,
    pub(super) characters: &'a Characters<'a>,
    /// The alignment's row for each taxon of the tree.
    rows: Vec<usize>,
}

/// What labelling all sites gives.
pub(super) struct History {
    pub(super) site_scores: Vec<f64>,
    pub(super) score: f64,
    lengths: Vec<f64>,
    /// The symbols of each inner node, if they were asked for.
    ancestors: Vec<Vec<u8>>,
}

impl History {
    pub(super) fn with_lengths(&self, tree: &Tree) -> Tree {
        let mut tree = tree.clone();
        tree.nodes().for_each(|node| tree.set_length(node, (node != Tree::ROOT).then_some(self.lengths[node])));
        tree
    }
}

impl<'a> Placed<'a> {
    pub(super) fn new(tree: &'a Tree, characters: &'a Characters<'a>, cx: &Context) -> Result<Self> {
        let rows = cx.pair_taxa((tree.taxa(), "the tree"), (characters.alignment.taxa(), "the alignment"))?;
        Ok(Self { tree, characters, rows })
    }

    /// For a tree on some of the taxa.
    pub(super) fn among(tree: &'a Tree, characters: &'a Characters<'a>, cx: &Context) -> Result<Self> {
        Ok(Self {
            tree,
            characters,
            rows: cx.find_taxa(tree.taxa().iter(), characters.alignment.taxa(), "the alignment")?,
        })
    }

    /// The cells of a leaf.
    pub(super) fn row(&self, leaf: NodeId) -> &[u8] {
        self.characters.alignment.row(self.rows[self.tree.taxa_below(leaf).start])
    }

    fn labelling(&self, sites: Range<usize>, changes: Changes) -> Labelling {
        match self.characters.costs {
            None => fitch::Sets::new(self, sites).labelling(self.tree, changes),
            Some(_) => sankoff::Vectors::new(self, sites).labelling(self),
        }
    }

    pub(super) fn history(&self, changes: Changes, keeps_ancestors: bool, cx: &Context) -> Result<History> {
        const CHUNKS_AT_ONCE: usize = 32;
        let (tree, characters, sites) = (self.tree, self.characters, self.characters.sites());
        let chunk = if characters.costs.is_some() { 16 } else { 128 };
        let inner: Vec<NodeId> = tree.nodes().filter(|&node| keeps_ancestors && !tree.is_leaf(node)).collect();
        memory::require(inner.len() as u128 * sites as u128, format_args!("the states of {} ancestors", inner.len()))?;
        let mut ancestors: Vec<Vec<u8>> = inner.iter().map(|_| Vec::with_capacity(sites)).collect();
        let (mut site_scores, mut lengths) = (Vec::with_capacity(sites), vec![0.0; tree.nodes().len()]);
        let progress = cx.progress("counting changes", sites as u64);
        let label = |&first: &usize| {
            let range = first..sites.min(first + chunk);
            progress.advance(range.len() as u64)?;
            let labelling = self.labelling(range.clone(), changes);
            let lengths = self.lengths(&labelling.states, &characters.weights[range]);
            Ok((labelling, lengths))
        };
        for firsts in (0..sites).step_by(chunk).collect::<Vec<_>>().chunks(CHUNKS_AT_ONCE) {
            for (Labelling { states, scores }, added) in firsts.par_iter().map(label).collect::<Result<Vec<_>>>()? {
                lengths.iter_mut().zip(added).for_each(|(length, added)| *length += added);
                for (row, node) in ancestors.iter_mut().zip(&inner) {
                    let states = &states[node * scores.len()..][..scores.len()];
                    row.extend(states.iter().map(|&state| characters.symbols[usize::from(state)]));
                }
                site_scores.extend(scores);
            }
        }
        Ok(History { score: characters.weighted_sum(site_scores.iter().copied()), site_scores, lengths, ancestors })
    }

    /// The weighted cost of the changes above each node, at some sites.
    fn lengths(&self, states: &[u8], weights: &[f64]) -> Vec<f64> {
        let of = |node: NodeId| &states[node * weights.len()..][..weights.len()];
        let length = |node: NodeId| {
            let pairs = of(self.tree.parent(node).unwrap_or(node)).iter().zip(of(node)).zip(weights);
            let changes = pairs.filter(|((from, to), _)| from != to);
            changes.fold(0.0, |sum, ((&from, &to), weight)| sum + weight * self.characters.cost(from.into(), to.into()))
        };
        self.tree.nodes().map(length).collect()
    }

    /// Records both passes at the site that the user asked for, or else at the most telling one.
    fn tell(&self, named: &Tree, history: &History, cx: &Context) -> Result<()> {
        let (characters, sites) = (self.characters, self.characters.sites());
        let is_informative = |&site: &usize| {
            characters.tally(site).iter().filter(|(set, count)| set.is_power_of_two() && *count > 1).count() > 1
        };
        let (site, reason) = match cx.traced_site() {
            Some(site) if site >= sites => {
                return Err(Error::invalid(format!("there is no site {}", site + 1))
                    .with_hint(format!("the alignment has {}", counted(sites, "site", "sites"))));
            }
            Some(site) => (site, ""),
            None if sites == 0 => {
                cx.record(|| Step::new("There are no sites, so the score is 0.").number("score", 0.0));
                return Ok(());
            }
            None => match (0..sites).find(is_informative) {
                Some(site) => (site, " (the first informative one; `site=` picks another)"),
                None => {
                    (history.site_scores.iter().position(|&score| score > 0.0).unwrap_or(0), " (none is informative)")
                }
            },
        };
        let Labelling { states, scores } = self.labelling(site..site + 1, Changes::Early);
        let symbols = states.iter().map(|&state| characters.symbol(state.into())).collect();
        let mut story = Story::new(named, site, reason, symbols, cx);
        let result = if characters.costs.is_some() {
            sankoff::Vectors::new(self, site..site + 1).tell(self, &states, &mut story);
            format!("costs {}", rounded(scores[0]))
        } else {
            fitch::Sets::new(self, site..site + 1).tell(self, &states, &mut story);
            format!("needs {}", counted(scores[0] as usize, "change", "changes"))
        };
        let weight = characters.weights[site];
        let weighted = if weight == 1.0 { String::new() } else { format!(", times its weight {}", rounded(weight)) };
        let text =
            format!("Site {} {result}{weighted}; all sites together score {}.", site + 1, rounded(history.score));
        story.end(Step::new(text).number("site_score", scores[0]).number("score", history.score));
        Ok(())
    }
}

/// Scores a tree and finds ancestral states that attain the score: by Fitch's algorithm, or with
/// costs by Sankoff's. A polytomy counts as a true one. Ties go to the parent's state, then to the first.
pub fn reconstruct(tree: &Tree, alignment: &Alignment, scoring: &Scoring, cx: &Context) -> Result<Reconstruction> {
    let characters = Characters::new(alignment, scoring, cx)?;
    let placed = Placed::new(tree, &characters, cx)?;
    if characters.is_directed() && !tree.is_rooted() {
        cx.note(
            "the costs are asymmetric and the tree is unrooted, so the node that it is drawn from counts as the root",
        );
    }
    let history = placed.history(Changes::Early, true, cx)?;
    let mut named = history.with_lengths(tree);
    let names = named.name_inner_nodes();
    if cx.is_recording() {
        placed.tell(&named, &history, cx)?;
    }
    let indices = Extremes::new(&characters, cx)?.indices(&characters, &history.site_scores);
    let ancestors = Alignment::from_cells(names, ancestral_coding(&characters)?, history.ancestors);
    Ok(Reconstruction { tree: named, score: history.score, site_scores: history.site_scores, ancestors, indices })
}

/// The tree with its changes as lengths, each as near to the leaves as it can be.
pub(crate) fn with_changes(tree: &Tree, characters: &Characters, cx: &Context) -> Result<Tree> {
    Ok(Placed::new(tree, characters, cx)?.history(Changes::Late, false, cx)?.with_lengths(tree))
}

/// The alignment's coding, unless the costs bring in further states.
fn ancestral_coding(characters: &Characters) -> Result<Arc<Coding>> {
    let coding = characters.alignment.coding();
    let further =
        characters.symbols.iter().filter(|&&symbol| symbol != Coding::GAP && !coding.states().contains(&symbol));
    if matches!(coding.alphabet(), Alphabet::Dna | Alphabet::Protein) || further.clone().next().is_none() {
        return Ok(coding.clone());
    }
    let states: Vec<u8> = characters.symbols.iter().copied().filter(|&symbol| symbol != Coding::GAP).collect();
    Ok(Arc::new(Coding::standard(&states)?))
}
