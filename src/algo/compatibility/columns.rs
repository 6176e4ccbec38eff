//! Sites as the sets of taxa that share a state.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::sets::useful_states;
use crate::context::{Context, memory};
use crate::data::StateSet;
use crate::error::Result;
use crate::words::listed;

/// What is known of the taxa that have no one state at a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Doubt {
    /// There are none.
    None,
    /// They may have any.
    Missing,
    /// Some may have several, but not all.
    Partial,
}

/// The sites that divide the taxa in one way.
#[derive(Clone, Debug)]
pub(super) struct Column {
    /// The taxa that have each state, in the order of their first.
    pub(super) states: Vec<FixedBitSet>,
    pub(super) doubt: Doubt,
    /// Counted from 0.
    pub(super) sites: Vec<usize>,
    /// The states, by position, that two taxa or more have.
    repeated: Vec<usize>,
}

impl Column {
    /// The distinct columns, in the order of their first sites.
    pub(super) fn all(characters: &Characters, cx: &Context) -> Result<Vec<Self>> {
        let (taxa, sites) = (characters.taxa(), characters.sites());
        memory::require(taxa as u128 * sites as u128, format_args!("comparing {sites} sites"))?;
        let mut distinct: IndexMap<(Vec<FixedBitSet>, Doubt), Vec<usize>, FxBuildHasher> = IndexMap::default();
        for site in 0..sites {
            cx.check()?;
            let sets: Vec<StateSet> = characters.tally(site).into_iter().map(|(set, _)| set).collect();
            let live = useful_states(&sets, characters.any_state());
            let mut seen = Vec::new();
            let mut states = Vec::new();
            let mut doubt = Doubt::None;
            for (taxon, set) in characters.column(site).map(|set| set & live).enumerate() {
                if !set.is_power_of_two() {
                    doubt = doubt.max(if set == live { Doubt::Missing } else { Doubt::Partial });
                    continue;
                }
                let state = seen.iter().position(|&other| other == set).unwrap_or_else(|| {
                    seen.push(set);
                    states.push(FixedBitSet::with_capacity(taxa));
                    seen.len() - 1
                });
                states[state].insert(taxon);
            }
            distinct.entry((states, doubt)).or_default().push(site);
        }
        let column = |((states, doubt), sites): ((Vec<FixedBitSet>, Doubt), Vec<usize>)| {
            let repeated = (0..states.len()).filter(|&state| states[state].count_ones(..) > 1).collect();
            Self { states, doubt, sites, repeated }
        };
        Ok(distinct.into_iter().map(column).collect())
    }

    /// Whether some tree may not fit it.
    pub(super) fn is_informative(&self) -> bool {
        self.repeated.len() > 1 || self.doubt == Doubt::Partial
    }

    pub(super) fn has_two_states(&self) -> bool {
        self.states.len() == 2 && self.doubt != Doubt::Partial
    }

    /// Whether one tree fits both, taxa in doubt aside. That is so unless the graph in which a taxon links
    /// its two states has a cycle; for two states each, unless all four pairs occur.
    pub(super) fn is_compatible_with(&self, other: &Self) -> bool {
        // The groups of the other's states that are linked so far.
        let mut groups = [0 as StateSet; StateSet::BITS as usize];
        for (count, &own) in self.repeated.iter().enumerate() {
            let meets = |&&state: &&usize| !self.states[own].is_disjoint(&other.states[state]);
            let met = other.repeated.iter().filter(meets).fold(0, |met: StateSet, state| met | 1 << state);
            let mut linked = met;
            for group in groups[..count].iter_mut().filter(|group| **group & met != 0) {
                if (*group & met).count_ones() > 1 {
                    return false;
                }
                linked |= std::mem::take(group);
            }
            groups[count] = linked;
        }
        true
    }

    /// Whether no state occurs both among some taxa and outside them, and each side has one.
    pub(super) fn separates(&self, taxa: &FixedBitSet) -> bool {
        let inside = self.states.iter().filter(|state| state.is_subset(taxa)).count();
        let outside = self.states.iter().filter(|state| state.is_disjoint(taxa)).count();
        inside > 0 && outside > 0 && inside + outside == self.states.len()
    }
}

/// Sites counted from 0, as a sentence names them: "site 3", "sites 1, 4".
pub(super) fn sites_text(sites: &[usize]) -> String {
    format!("{} {}", if sites.len() == 1 { "site" } else { "sites" }, listed(sites.iter().map(|site| site + 1)))
}
