//! Named groups of sites.

use std::collections::HashSet;

use super::runs::listed_sites;
use crate::error::{Error, Result, bail};
use crate::words::{counted, listed};

/// A named set of sites, or one part of a partition.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub(crate) name: String,
    /// Counted from 0, in ascending order.
    pub(crate) sites: Vec<usize>,
    /// As a line of a RAxML partition file names it.
    pub(crate) model: Option<String>,
}

impl Part {
    pub(crate) fn new(name: impl Into<String>, sites: Vec<usize>) -> Self {
        Self { name: name.into(), sites, model: None }
    }
}

/// A way to partition the sites. Whether it covers each of them once is checked only when it is used.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scheme {
    pub(crate) name: String,
    pub(crate) parts: Vec<Part>,
}

/// Fails unless each of the sites is in exactly one part.
pub(crate) fn require_partition(parts: &[Part], sites: usize) -> Result<()> {
    let mut names = HashSet::new();
    let mut owners: Vec<Option<&Part>> = vec![None; sites];
    let mut shared = Vec::new();
    let mut rivals = indexmap::IndexSet::new();
    for part in parts {
        if !names.insert(&part.name) {
            bail!("two parts are named `{}`", part.name);
        }
        match part.sites.iter().max() {
            None => bail!("the part `{}` has no sites", part.name),
            Some(&last) if last >= sites => {
                let cause =
                    format!("the part `{}` runs to site {}, but the alignment has {sites}", part.name, last + 1);
                return Err(Error::invalid(cause).with_hint("partition the alignment before you trim it"));
            }
            Some(_) => {}
        }
        for &site in &part.sites {
            if let Some(earlier) = owners[site].replace(part) {
                shared.push(site);
                rivals.insert((&earlier.name, &part.name));
            }
        }
    }
    let are = |sites: &[usize]| counted(sites.len(), "site is", "sites are");
    if !shared.is_empty() {
        shared.sort_unstable();
        shared.dedup();
        let pairs = listed(rivals.iter().map(|(first, second)| format!("`{first}` overlaps `{second}`")));
        let cause = format!("{} in more than one part: {}", are(&shared), listed_sites(&shared));
        return Err(Error::invalid(cause).with_hint(pairs));
    }
    let left: Vec<usize> = (0..sites).filter(|&site| owners[site].is_none()).collect();
    if !left.is_empty() {
        let cause = format!("{} in no part: {}", are(&left), listed_sites(&left));
        return Err(Error::invalid(cause).with_hint("give them a part of their own"));
    }
    Ok(())
}

/// Where each site goes when some are chosen, perhaps more than once.
pub(super) struct Destinations {
    /// Each chosen site with its new position, in ascending order.
    moves: Vec<(usize, usize)>,
}

impl Destinations {
    pub(super) fn of(chosen: &[usize]) -> Self {
        let mut moves: Vec<(usize, usize)> = chosen.iter().copied().zip(0..).collect();
        moves.sort_unstable();
        Self { moves }
    }

    /// The parts that still have a site.
    pub(super) fn parts(&self, parts: &[Part]) -> Vec<Part> {
        let copies = |&site: &usize| {
            let first = self.moves.partition_point(|&(old, _)| old < site);
            self.moves[first..].iter().take_while(move |&&(old, _)| old == site).map(|&(_, new)| new)
        };
        let moved = |part: &Part| {
            let mut sites: Vec<usize> = part.sites.iter().flat_map(copies).collect();
            sites.sort_unstable();
            (!sites.is_empty()).then(|| Part { name: part.name.clone(), sites, model: part.model.clone() })
        };
        parts.iter().filter_map(moved).collect()
    }
}
