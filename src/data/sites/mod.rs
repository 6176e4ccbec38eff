//! What an alignment knows of its sites, besides their cells. Sites count from 0.

mod assumptions;
mod genome;
mod labels;
mod parts;
mod ranges;
mod runs;

pub(crate) use assumptions::{Assumptions, CharacterType, StepMatrix};
pub(crate) use genome::Genome;
pub(crate) use labels::{SiteLabel, SiteLabels};
use parts::Destinations;
pub(crate) use parts::{Part, Scheme, require_partition};
pub(crate) use ranges::Ranges;
pub(crate) use runs::{SiteRun, listed_sites};

use super::Alphabet;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SiteFacts {
    /// Named sets, which may overlap.
    pub(crate) sets: Vec<Part>,
    /// The partitions that its file or `concat` offers, the usual one first.
    pub(crate) schemes: Vec<Scheme>,
    /// The partition that analyses follow.
    pub(crate) parts: Option<Vec<Part>>,
    pub(crate) assumptions: Assumptions,
    pub(crate) labels: SiteLabels,
    /// That of each site; empty unless the alignment is mixed.
    pub(crate) alphabets: Vec<Alphabet>,
    /// Present where the sites came with a reference.
    pub(crate) genome: Option<Genome>,
    /// Where each site stood before the excluded ones were left out; empty if none were.
    pub(crate) originals: Vec<usize>,
}

impl SiteFacts {
    /// The facts of the chosen sites, which may repeat.
    pub(crate) fn select(&self, sites: &[usize]) -> Self {
        let mut chosen = Self {
            assumptions: self.assumptions.select(sites),
            labels: self.labels.select(sites),
            alphabets: picked(&self.alphabets, sites),
            genome: self.genome.as_ref().map(|genome| genome.select(sites)),
            originals: picked(&self.originals, sites),
            ..Self::default()
        };
        if self.sets.is_empty() && self.schemes.is_empty() && self.parts.is_none() {
            return chosen;
        }
        let destinations = Destinations::of(sites);
        let moved = |scheme: &Scheme| Scheme { name: scheme.name.clone(), parts: destinations.parts(&scheme.parts) };
        chosen.sets = destinations.parts(&self.sets);
        chosen.schemes = self.schemes.iter().map(moved).filter(|scheme| !scheme.parts.is_empty()).collect();
        chosen.parts = self.parts.as_deref().map(|parts| destinations.parts(parts));
        chosen
    }

    /// Only what is said of single sites.
    pub(super) fn ungrouped(&self) -> Self {
        Self {
            assumptions: self.assumptions.clone(),
            labels: self.labels.clone(),
            alphabets: self.alphabets.clone(),
            genome: self.genome.clone(),
            originals: self.originals.clone(),
            ..Self::default()
        }
    }
}

/// The items at some sites, of a list that is empty or has one for each site.
fn picked<T: Clone>(items: &[T], sites: &[usize]) -> Vec<T> {
    if items.is_empty() { Vec::new() } else { sites.iter().map(|&site| items[site].clone()).collect() }
}
