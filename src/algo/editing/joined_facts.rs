//! What alignments side by side know of their sites.

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};

use crate::data::{Alignment, Assumptions, Part, Scheme, SiteFacts, SiteLabels};

/// The name of the scheme whose parts are the joined alignments.
pub(super) const JOINED: &str = "concat";

/// One of the joined alignments.
struct Piece<'a> {
    alignment: &'a Alignment,
    name: &'a str,
    start: usize,
}

impl Piece<'_> {
    fn shifted(&self, part: &Part) -> Part {
        Part { sites: part.sites.iter().map(|site| site + self.start).collect(), ..part.clone() }
    }

    /// One part, or one for each alphabet.
    fn whole(&self) -> Vec<Part> {
        let mut parts = self.alignment.alphabet_parts();
        if let [only] = &mut parts[..] {
            only.name = self.name.to_owned();
        }
        parts
    }

    fn scheme(&self, name: &str) -> Option<&[Part]> {
        self.alignment.facts().schemes.iter().find(|scheme| scheme.name == name).map(|scheme| &*scheme.parts)
    }
}

/// Sets of one name become one. A partition that some pieces lack has each of those as a part.
pub(super) fn joined_facts(alignments: &[&Alignment], names: &[String]) -> SiteFacts {
    let mut pieces = Vec::new();
    let mut start = 0;
    for (alignment, name) in alignments.iter().zip(names) {
        pieces.push(Piece { alignment, name, start });
        start += alignment.sites();
    }
    let mut sets = IndexMap::<&str, Vec<usize>>::new();
    for piece in &pieces {
        for set in &piece.alignment.facts().sets {
            sets.entry(&set.name).or_default().extend(piece.shifted(set).sites);
        }
    }
    let offered = alignments.iter().flat_map(|alignment| &alignment.facts().schemes).map(|scheme| &*scheme.name);
    let schemes: IndexSet<&str> = std::iter::once(JOINED).chain(offered).collect();
    let scheme = |name: &str| Scheme { name: name.to_owned(), parts: parts(&pieces, |piece| piece.scheme(name)) };
    let is_partitioned = alignments.iter().any(|alignment| alignment.parts().is_some());
    let mut facts = SiteFacts {
        sets: sets.into_iter().map(|(name, sites)| Part::new(name, sites)).collect(),
        schemes: schemes.into_iter().map(scheme).filter(|scheme| !scheme.parts.is_empty()).collect(),
        parts: is_partitioned.then(|| parts(&pieces, |piece| piece.alignment.parts().or(piece.scheme(JOINED)))),
        ..SiteFacts::default()
    };
    let sites = || alignments.iter().flat_map(|alignment| (0..alignment.sites()).map(move |site| (alignment, site)));
    if alignments.iter().any(|alignment| !alignment.assumptions().is_plain()) {
        facts.assumptions = Assumptions::new(
            sites().map(|(alignment, site)| alignment.assumptions().character_type(site).clone()).collect(),
            sites().map(|(alignment, site)| alignment.assumptions().weight(site)).collect(),
            sites().map(|(alignment, site)| alignment.assumptions().is_excluded(site)).collect(),
        );
    }
    if alignments.iter().any(|alignment| !alignment.labels().is_empty()) {
        let labels = sites().map(|(alignment, site)| alignment.labels().of(site).cloned().unwrap_or_default());
        facts.labels = SiteLabels::new(labels);
    }
    facts
}

/// A name that several parts have gets that of its piece before it, or else a number after it.
fn parts<'a>(pieces: &'a [Piece], own: impl Fn(&'a Piece) -> Option<&'a [Part]>) -> Vec<Part> {
    let mut parts: Vec<(&str, Part)> = Vec::new();
    for piece in pieces {
        let whole = piece.whole();
        parts.extend(own(piece).unwrap_or(&whole).iter().map(|part| (piece.name, piece.shifted(part))));
    }
    let mut uses = HashMap::<String, usize>::new();
    parts.iter().for_each(|(_, part)| *uses.entry(part.name.clone()).or_default() += 1);
    let mut taken = HashSet::new();
    for (piece, part) in &mut parts {
        let is_ambiguous = uses[&part.name] > 1 && part.name != *piece;
        let stem = if is_ambiguous { format!("{piece}_{}", part.name) } else { part.name.clone() };
        let mut candidates = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}_{number}")));
        part.name = candidates.find(|name| taken.insert(name.clone())).unwrap_or_default();
    }
    parts.into_iter().map(|(_, part)| part).collect()
}
