//! How changes are counted: what the user asks for, and else what the alignment's file assumes.

use std::collections::HashSet;

use super::Costs;
use super::steps::StepCosts;
use crate::data::{Alignment, CharacterType, LARGEST_NUMBER};
use crate::error::{Error, Result, bail};
use crate::named::named_enum;
use crate::words::{counted, exact};

named_enum! {
    /// What a gap means.
    #[derive(Default)]
    pub enum Gaps {
        /// The state is unknown.
        #[default]
        Missing = "missing",
        /// A state of its own.
        State = "state",
    }
}

/// How changes are counted. The alignment's own ordered sites, step matrices, weights and exclusions hold too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scoring {
    /// A weight of at least 0 for each site, in place of the alignment's own.
    pub weights: Option<Vec<f64>>,
    /// The cost of each change at the unordered sites; 1 if absent.
    pub costs: Option<Costs>,
    /// What a gap means.
    pub gaps: Gaps,
    /// The ordered sites, counted from 0, in place of the alignment's own.
    pub(crate) ordered: Option<Vec<usize>>,
    /// Goloboff's k. A site with h extra steps then scores h / (h + k).
    pub(crate) implied: Option<f64>,
    /// For the methods that only ask whether a state arises twice.
    pub(crate) ignores_assumptions: bool,
}

impl Scoring {
    /// Every site unordered and of weight 1, whatever the alignment assumes.
    pub(crate) fn plain(gaps: Gaps) -> Self {
        Self { gaps, ignores_assumptions: true, ..Self::default() }
    }

    pub(super) fn excludes(&self, alignment: &Alignment, site: usize) -> bool {
        !self.ignores_assumptions && alignment.assumptions().is_excluded(site)
    }

    /// The weight of each site, which is 0 for an excluded one.
    pub(super) fn site_weights(&self, alignment: &Alignment) -> Result<Vec<f64>> {
        let sites = alignment.sites();
        let mut weights = match &self.weights {
            Some(weights) => weights.clone(),
            None if self.ignores_assumptions => vec![1.0; sites],
            None => (0..sites).map(|site| alignment.assumptions().weight(site)).collect(),
        };
        if weights.len() != sites {
            let weights = counted(weights.len(), "weight", "weights");
            let sites = counted(sites, "site", "sites");
            return Err(Error::invalid(format!("{weights} for {sites}")).with_hint("give one weight for each site"));
        }
        if let Some(site) = weights.iter().position(|weight| !(0.0..=LARGEST_NUMBER).contains(weight)) {
            bail!("the weight of site {} is {}; it must be from 0 to 1e100", site + 1, exact(weights[site]));
        }
        for site in (0..sites).filter(|&site| self.excludes(alignment, site)) {
            weights[site] = 0.0;
        }
        Ok(weights)
    }

    /// The included sites that are not unordered, with their types.
    pub(super) fn typed_sites<'a>(&self, alignment: &'a Alignment) -> Result<Vec<(usize, &'a CharacterType)>> {
        if self.ignores_assumptions {
            return Ok(Vec::new());
        }
        let ordered: Option<HashSet<usize>> = self.ordered.as_ref().map(|sites| sites.iter().copied().collect());
        // A replicate need not have every site of the alignment that it was drawn from.
        let is_drawn = !alignment.facts().originals.is_empty();
        if let Some(&last) = self.ordered.iter().flatten().max().filter(|&&last| last >= alignment.sites() && !is_drawn)
        {
            let sites = counted(alignment.sites(), "site", "sites");
            bail!("`ordered` names site {}, but the alignment has {sites}", last + 1);
        }
        let type_of = |site: usize| match (&ordered, alignment.assumptions().character_type(site)) {
            (Some(ordered), _) if ordered.contains(&alignment.original_site(site)) => &CharacterType::Ordered,
            (Some(_), CharacterType::Ordered) => &CharacterType::Unordered,
            (_, own) => own,
        };
        let included = (0..alignment.sites()).filter(|&site| !self.excludes(alignment, site));
        Ok(included.map(|site| (site, type_of(site))).filter(|(_, kind)| **kind != CharacterType::Unordered).collect())
    }

    /// The note on those of the alignment's assumptions that are followed, if there are any.
    pub(super) fn note(&self, alignment: &Alignment) -> Result<Option<String>> {
        let assumptions = alignment.assumptions();
        if self.ignores_assumptions || assumptions.is_plain() {
            return Ok(None);
        }
        let typed = self.typed_sites(alignment)?;
        let ordered = typed.iter().filter(|(_, kind)| **kind == CharacterType::Ordered).count();
        let weighted = assumptions.weighted().filter(|&(site, _)| !assumptions.is_excluded(site)).count();
        let counts = [
            (if self.ordered.is_none() { ordered } else { 0 }, "is ordered", "are ordered"),
            (typed.len() - ordered, "has a step matrix", "have a step matrix"),
            (if self.weights.is_none() { weighted } else { 0 }, "is weighted", "are weighted"),
            (assumptions.excluded().count(), "is left out", "are left out"),
        ];
        let phrases: Vec<String> = counts
            .iter()
            .filter(|(count, ..)| *count > 0)
            .map(|&(count, one, many)| counted(count, one, many))
            .collect();
        let Some((last, others)) = phrases.split_last() else { return Ok(None) };
        let facts = if others.is_empty() { last.clone() } else { format!("{} and {last}", others.join(", ")) };
        let costs =
            if self.costs.is_some() && !typed.is_empty() { ", and `costs` is for the unordered ones" } else { "" };
        let sites = counted(alignment.sites(), "site", "sites");
        Ok(Some(format!("of {sites}, {facts}, as the file says{costs}; load(assumptions=false) ignores that")))
    }
}

/// Whether one of an alignment's own step matrices makes scores depend on the root.
pub(crate) fn has_directed_steps(alignment: &Alignment) -> bool {
    alignment.assumptions().typed().any(|(_, kind)| match kind {
        CharacterType::Steps(matrix) => StepCosts::of_matrix(&matrix.states, matrix).is_directed,
        _ => false,
    })
}
