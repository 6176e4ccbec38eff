//! An alignment's parts, assumptions and labels.

use std::sync::Arc;

use super::Alignment;
use crate::data::sites::require_partition;
use crate::data::{Alphabet, Assumptions, Part, SiteFacts, SiteLabels};
use crate::error::{Result, bail};
use crate::words::counted;

impl Alignment {
    pub(crate) fn facts(&self) -> &SiteFacts {
        &self.facts
    }

    /// For facts that are known to be of these sites.
    #[must_use]
    pub(crate) fn with_facts(self, facts: SiteFacts) -> Self {
        Self { facts: Arc::new(facts), ..self }
    }

    pub(crate) fn assumptions(&self) -> &Assumptions {
        &self.facts.assumptions
    }

    pub(crate) fn labels(&self) -> &SiteLabels {
        &self.facts.labels
    }

    /// Present only after `partition`. Each site is in exactly one part.
    pub(crate) fn parts(&self) -> Option<&[Part]> {
        self.facts.parts.as_deref()
    }

    /// The columns of a part, with all taxa, in its own alphabet and unpartitioned.
    pub(crate) fn part(&self, part: &Part) -> Self {
        self.columns(&part.sites, self.facts.ungrouped().select(&part.sites))
    }

    /// Fails unless each site is in exactly one part.
    pub(crate) fn with_parts(&self, mut parts: Vec<Part>) -> Result<Self> {
        parts.iter_mut().for_each(|part| part.sites.sort_unstable());
        require_partition(&parts, self.sites())?;
        for part in parts.iter().filter(|_| self.is_mixed()) {
            let first = self.site_alphabet(part.sites[0]);
            let differs = |other: &Alphabet| *other != first && !(other.is_morphological() && first.is_morphological());
            if let Some(other) = part.sites.iter().map(|&site| self.site_alphabet(site)).find(differs) {
                bail!("the part `{}` has both {first} and {other} sites, which no one model fits", part.name);
            }
        }
        Ok(self.clone().with_facts(SiteFacts { parts: Some(parts), ..self.facts().clone() }))
    }

    /// For an alignment that is not partitioned but has parts to offer: how to use them.
    pub(crate) fn partition_hint(&self) -> Option<String> {
        let offered = match self.facts.schemes.first() {
            Some(scheme) => scheme.parts.len(),
            None => require_partition(&self.facts.sets, self.sites()).map_or(0, |()| self.facts.sets.len()),
        };
        (self.parts().is_none() && offered > 1).then(|| {
            let parts = counted(offered, "part", "parts");
            format!("all sites share one model; `partition(aln)` gives each of the alignment's {parts} its own")
        })
    }

    /// The alignment without its excluded sites, if it has any.
    pub(crate) fn without_excluded(&self) -> Option<Self> {
        self.assumptions().excluded().next()?;
        let kept: Vec<usize> = (0..self.sites()).filter(|&site| !self.assumptions().is_excluded(site)).collect();
        let originals = kept.iter().map(|&site| self.original_site(site)).collect();
        Some(self.columns(&kept, SiteFacts { originals, ..self.facts.select(&kept) }))
    }

    /// The site as the user counts it, though from 0: where it stood before the excluded ones were left out.
    pub(crate) fn original_site(&self, site: usize) -> usize {
        self.facts.originals.get(site).copied().unwrap_or(site)
    }
}
