//! Perfect phylogeny for more than two states, after Agarwala and Fernández-Baca, and Kannan and Warnow.
//!
//! Seen from the first taxon, each inner branch of a least resolved perfect phylogeny cuts off a *cluster*:
//! a union of the states of one site, with which the other taxa share at most one state of any site. From the
//! smallest cluster up, each is tried as a node above smaller ones that are known to work.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::columns::Column;
use crate::context::{Context, Step, memory};
use crate::error::Result;

/// A site has 2 to the power of this many clusters at most.
pub(super) const MOST_STATES: usize = 10;

/// For each column, the state that some taxa share with the others, which their branch must then have.
type Forced = Vec<Option<u8>>;

fn forced(columns: &[&Column], taxa: &FixedBitSet) -> Option<Forced> {
    let of = |column: &&Column| {
        let is_shared =
            |&state: &usize| !column.states[state].is_disjoint(taxa) && !column.states[state].is_subset(taxa);
        let mut shared = (0..column.states.len()).filter(is_shared);
        let first = shared.next();
        shared.next().is_none().then_some(first.map(|state| state as u8))
    };
    columns.iter().map(of).collect()
}

fn agree(a: &Forced, b: &Forced) -> bool {
    a.iter().zip(b).all(|(a, b)| a.is_none() || b.is_none() || a == b)
}

struct Clusters<'a> {
    columns: &'a [&'a Column],
    /// From the smallest; the last holds all taxa but the first.
    sets: IndexSet<FixedBitSet, FxBuildHasher>,
    forced: Vec<Forced>,
    /// For each cluster decided so far that can be a subtree, its children.
    children: Vec<Option<Vec<usize>>>,
}

impl<'a> Clusters<'a> {
    fn new(columns: &'a [&'a Column], taxa: usize, cx: &Context) -> Result<Self> {
        let set_of = |members: std::ops::Range<usize>| {
            let mut set = FixedBitSet::with_capacity(taxa);
            set.insert_range(members);
            set
        };
        let mut sets: IndexSet<_, _> =
            (1..taxa).map(|taxon| set_of(taxon..taxon + 1)).chain([set_of(1..taxa)]).collect();
        for column in columns {
            let others = &column.states[1..];
            for chosen in 1usize..1 << others.len() {
                cx.check()?;
                let mut set = set_of(0..0);
                (0..others.len())
                    .filter(|state| chosen >> state & 1 == 1)
                    .for_each(|state| set.union_with(&others[state]));
                if !sets.contains(&set) && forced(columns, &set).is_some() {
                    sets.insert(set);
                }
            }
        }
        sets.sort_by_cached_key(|set| set.count_ones(..));
        memory::require(
            2 * sets.len() as u128 * columns.len() as u128,
            format_args!("a table of {} clusters", sets.len()),
        )?;
        let forced = sets
            .iter()
            .map(|set| cx.check().map(|()| forced(columns, set).unwrap_or_default()))
            .collect::<Result<_>>()?;
        Ok(Self { columns, sets, forced, children: Vec::new() })
    }

    fn that_works(&self, taxa: &FixedBitSet) -> Option<usize> {
        self.sets.get_index_of(taxa).filter(|&cluster| self.children[cluster].is_some())
    }

    /// The children of a node for the cluster `whole`, if one of them can be `first`.
    fn children_with(&self, whole: usize, first: usize) -> Option<Vec<usize>> {
        if !self.sets[first].is_subset(&self.sets[whole]) || !agree(&self.forced[first], &self.forced[whole]) {
            return None;
        }
        let mut rest = self.sets[whole].clone();
        rest.difference_with(&self.sets[first]);
        let fits = |forced: &Forced| agree(forced, &self.forced[whole]) && agree(forced, &self.forced[first]);
        if self.sets.contains(&rest) {
            return self
                .that_works(&rest)
                .filter(|&second| fits(&self.forced[second]))
                .map(|second| vec![first, second]);
        }
        // The rest shares a state of each site with the others, so the node's states are all known. Taxa
        // that share any other state must be below the same child.
        let states = forced(self.columns, &rest).filter(fits)?;
        let mut groups: Vec<FixedBitSet> = Vec::new();
        for (column, &own) in self.columns.iter().zip(&states) {
            for (_, taxa) in
                (0..).zip(&column.states).filter(|&(state, taxa)| Some(state) != own && !taxa.is_disjoint(&rest))
            {
                let mut group = taxa.clone();
                groups.extract_if(.., |other| !other.is_disjoint(taxa)).for_each(|other| group.union_with(&other));
                groups.push(group);
            }
        }
        groups.iter().for_each(|group| rest.difference_with(group));
        // What is left are taxa with the node's own states, whose clusters come first.
        let children = groups.iter().map(|group| self.that_works(group));
        children.chain(rest.ones().map(|taxon| Some(taxon - 1))).chain([Some(first)]).collect()
    }
}

/// The clades of a perfect phylogeny as seen from the first taxon, if there is one. The columns must be
/// informative and without doubt.
pub(super) fn clades(columns: &[&Column], taxa: usize, cx: &Context) -> Result<Option<Vec<FixedBitSet>>> {
    let mut clusters = Clusters::new(columns, taxa, cx)?;
    let count = clusters.sets.len();
    let mut by_first_taxon = vec![Vec::new(); taxa];
    let progress = cx.progress("trying clusters", count as u64);
    for whole in 0..count {
        progress.advance(1)?;
        let candidates: &mut Vec<usize> = &mut by_first_taxon[clusters.sets[whole].minimum().unwrap_or(0)];
        let mut children = (whole < taxa - 1).then(Vec::new);
        for &first in candidates.iter().rev() {
            cx.check()?;
            children = clusters.children_with(whole, first);
            if children.is_some() {
                break;
            }
        }
        candidates.extend(children.as_ref().map(|_| whole));
        clusters.children.push(children);
    }
    let holds = clusters.children[count - 1].is_some();
    cx.record(|| {
        let groups = count - taxa;
        let working = clusters.children[taxa - 1..count - 1].iter().flatten().count();
        Step::new(format!(
            "Of the groups that the states of one site can make, {groups} share at most one state of each site with \
             the other taxa, and {working} of those can be built from smaller ones; all taxa together {}.",
            if holds { "can too" } else { "cannot" }
        ))
        .number("clusters", groups as f64)
    });
    let mut pending = clusters.children[count - 1].clone().unwrap_or_default();
    let mut clades = Vec::new();
    while let Some(cluster) = pending.pop() {
        if cluster >= taxa - 1 {
            clades.push(clusters.sets[cluster].clone());
            pending.extend(clusters.children[cluster].iter().flatten());
        }
    }
    Ok(holds.then_some(clades))
}
