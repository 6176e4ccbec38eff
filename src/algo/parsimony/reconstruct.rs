//! Small parsimony: the ancestral states and the changes on a given tree.

use std::sync::Arc;

use super::characters::Characters;
use super::history::ChangeHistory;
use super::indices::{Extremes, Indices};
use super::observed::{Changes, Labelling, ObservedTree};
use super::scoring::Scoring;
use super::trace::SiteTracer;
use super::{fitch, sankoff};
use crate::context::{Context, Step};
use crate::data::{Alignment, Alphabet, Coding, Tree};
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
    /// That sum, also where implied weights make the score another.
    pub(crate) steps: f64,
    /// The number or cost of the changes at each site, without its weight.
    pub site_scores: Vec<f64>,
    /// A row for each inner node. These states attain the score.
    pub ancestors: Alignment,
    /// How well the sites fit the tree.
    pub indices: Indices,
}

impl ObservedTree<'_> {
    /// Records both passes at the site that the user asked for, or else at the most telling one.
    fn record(&self, named: &Tree, history: &ChangeHistory, cx: &Context) -> Result<()> {
        let characters = self.characters;
        let sites = self.characters.sites();
        let is_informative = |&site: &usize| {
            let shared = characters.tally(site).into_iter().filter(|(set, count)| set.is_power_of_two() && *count > 1);
            !characters.alignment.assumptions().is_excluded(site) && shared.count() > 1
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
        let mut tracer = SiteTracer::new(named, site, reason, symbols, cx).labelled(characters);
        let result = if !self.suits_fitch(site) {
            sankoff::Vectors::new(self, &[site]).record(self, &states, &mut tracer);
            format!("costs {}", rounded(scores[0]))
        } else {
            fitch::Sets::new(self, site..site + 1).record(self, &states, &mut tracer);
            format!("needs {}", counted(scores[0] as usize, "change", "changes"))
        };
        let weight = characters.weights[site];
        let weighted = if weight == 1.0 { String::new() } else { format!(", times its weight {}", rounded(weight)) };
        let implied = characters.implied.map_or(String::new(), |concavity| {
            let extra = rounded(characters.extra_steps(site, scores[0]));
            format!(
                ", which is {extra} more than on its best tree and counts {extra} / ({extra} + {})",
                rounded(concavity)
            )
        });
        let text = format!(
            "Site {} {result}{implied}{weighted}; all sites together score {}.",
            site + 1,
            rounded(history.score)
        );
        tracer.end(Step::new(text).number("site_score", scores[0]).number("score", history.score));
        Ok(())
    }
}

/// Scores a tree and finds ancestral states that attain the score: by Fitch's algorithm, or with
/// costs by Sankoff's. A polytomy counts as a true one. Ties go to the parent's state, then to the first.
pub fn reconstruct(tree: &Tree, alignment: &Alignment, scoring: &Scoring, cx: &Context) -> Result<Reconstruction> {
    let characters = Characters::new(alignment, scoring, cx)?;
    let observed = ObservedTree::new(tree, &characters, cx)?;
    observed.note_assumed_root(cx);
    let mut history = observed.history(Changes::Early, true, cx)?;
    let mut named = history.with_lengths(tree);
    let names = named.name_inner_nodes();
    if cx.is_recording() {
        observed.record(&named, &history, cx)?;
    }
    let indices = Extremes::new(&characters, cx)?.indices(&characters, &history.site_scores);
    let ancestors = Alignment::from_cells(names, ancestral_coding(&characters)?, history.ancestors);
    for site in (0..alignment.sites()).filter(|&site| scoring.excludes(alignment, site)) {
        history.site_scores[site] = 0.0;
    }
    let ChangeHistory { score, steps, site_scores, .. } = history;
    Ok(Reconstruction { tree: named, score, steps, site_scores, ancestors, indices })
}

/// The tree with its changes as lengths, each as near to the leaves as it can be.
pub(crate) fn with_changes(tree: &Tree, characters: &Characters, cx: &Context) -> Result<Tree> {
    Ok(ObservedTree::new(tree, characters, cx)?.history(Changes::Late, false, cx)?.with_lengths(tree))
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
