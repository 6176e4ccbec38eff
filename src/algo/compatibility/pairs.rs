//! The graph of the sites that are compatible in pairs.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::Options;
use super::columns::Column;
use crate::algo::parsimony::characters::Characters;
use crate::context::{Cell, Context, Grid, Part, Step, memory};
use crate::data::{Alignment, Graph, Taxa};
use crate::error::{Result, bail};
use crate::words::listed;

/// For each column, those that it is not compatible with.
pub(super) fn conflicts(columns: &[&Column], cx: &Context) -> Result<Vec<FixedBitSet>> {
    let count = columns.len();
    memory::require((count as u128).pow(2) / 8, format_args!("comparing {count} distinct sites"))?;
    let progress = cx.progress("comparing sites", count as u64);
    let row = |column: &&Column| {
        progress.advance(1)?;
        let mut row = FixedBitSet::with_capacity(count);
        row.extend((0..count).filter(|&other| !column.is_compatible_with(columns[other])));
        Ok(row)
    };
    columns.par_iter().map(row).collect()
}

/// The first two sites that no tree fits together.
pub(super) fn first_conflict(columns: &[&Column], cx: &Context) -> Result<Option<[usize; 2]>> {
    let progress = cx.progress("comparing sites", columns.len() as u64);
    for (at, column) in columns.iter().enumerate() {
        progress.advance(1)?;
        if let Some(earlier) = columns[..at].iter().find(|earlier| !earlier.is_compatible_with(column)) {
            return Ok(Some([earlier.sites[0], column.sites[0]]));
        }
    }
    Ok(None)
}

/// Why two sites conflict: a cycle among the pairs of states that taxa have there.
pub(super) fn explain_conflict(characters: &Characters, [a, b]: [usize; 2]) -> String {
    let mut pairs: Vec<(u32, u32, usize)> = Vec::new();
    let certain = |site| {
        let sets: Vec<u32> = characters.column(site).collect();
        let live = crate::algo::parsimony::sets::useful_states(&sets, characters.any_state());
        sets.into_iter().map(move |set| Some(set & live).filter(|set| set.is_power_of_two()))
    };
    for (taxon, pair) in certain(a).zip(certain(b)).enumerate() {
        if let (Some(first), Some(second)) = pair
            && pairs.iter().all(|known| (known.0, known.1) != (first, second))
        {
            pairs.push((first, second, taxon));
        }
    }
    let dangles = |pairs: &[(u32, u32, usize)], at: usize| {
        pairs.iter().filter(|pair| pair.0 == pairs[at].0).count() == 1
            || pairs.iter().filter(|pair| pair.1 == pairs[at].1).count() == 1
    };
    while let Some(at) = (0..pairs.len()).find(|&at| dangles(&pairs, at)) {
        pairs.remove(at);
    }
    let symbol = |set: u32| characters.symbol(set.trailing_zeros() as usize);
    let name = |taxon| characters.alignment.taxa().name(taxon);
    let shown = listed(
        pairs.iter().map(|&(first, second, taxon)| format!("{}{} ({})", symbol(first), symbol(second), name(taxon))),
    );
    let kind = if pairs.len() == 4 { "all four pairs of states" } else { "pairs of states that form a cycle" };
    format!("sites {} and {} show {kind}: {shown}", a + 1, b + 1)
}

/// A table that marks each conflict with an x. `names` are those of its rows and columns.
pub(super) fn conflict_table(
    names: Vec<String>,
    conflict: impl Fn(usize, usize) -> bool + Send + Sync + 'static,
) -> Grid {
    let cell = move |a, b| Cell::Text(if conflict(a, b) { "x" } else { "." }.to_owned());
    Grid::new("Sites in conflict", names.clone(), names, cell)
}

/// The graph of the sites, named by their numbers from 1, in which an edge says that some tree fits both.
/// A cell that allows several of its site's states counts as missing.
pub fn compatibility_graph(alignment: &Alignment, options: &Options, cx: &Context) -> Result<Graph> {
    let characters = Characters::new(alignment, &options.scoring(), cx)?;
    let sites = alignment.sites();
    if sites == 0 {
        bail!("the alignment has no sites to compare");
    }
    memory::require((sites as u128).pow(2) / 8, format_args!("a graph of {sites} sites"))
        .map_err(|error| error.with_hint("`sites(aln, 1..5000)` takes a part of the alignment"))?;
    let columns = Column::all(&characters, cx)?;
    let informative: Vec<&Column> = columns.iter().filter(|column| column.is_informative()).collect();
    let mut neighbors = Vec::with_capacity(sites);
    for site in 0..sites {
        cx.check()?;
        neighbors.push(FixedBitSet::with_capacity(sites));
        neighbors[site].insert_range(..);
        neighbors[site].remove(site);
    }
    for (column, conflicts) in informative.iter().zip(conflicts(&informative, cx)?) {
        let mut others = FixedBitSet::with_capacity(sites);
        others.extend(conflicts.ones().flat_map(|other| informative[other].sites.iter().copied()));
        for &site in &column.sites {
            cx.check()?;
            neighbors[site].difference_with(&others);
        }
    }
    let graph = Graph::from_neighbors(Taxa::numbered("", sites), neighbors);
    if cx.is_recording() {
        record(&graph, &characters, cx)?;
    }
    Ok(graph)
}

/// Records, for each site that conflicts with an earlier one, the first such.
fn record(graph: &Graph, characters: &Characters, cx: &Context) -> Result<()> {
    let shared = Arc::new(graph.clone());
    let sites = characters.sites();
    let table = |mark: Option<(usize, usize)>| {
        let graph = shared.clone();
        move || {
            let names = graph.taxa().iter().map(str::to_owned).collect();
            let graph = graph.clone();
            vec![Part::Table(conflict_table(names, move |a, b| a != b && !graph.has_edge(a, b)).marking(mark))]
        }
    };
    for site in 0..sites {
        cx.check()?;
        if let Some(earlier) = (0..site).find(|&earlier| !graph.has_edge(site, earlier)) {
            cx.record(|| {
                let step =
                    Step::new(format!("No tree fits both, since {}.", explain_conflict(characters, [earlier, site])));
                step.number("site", (site + 1) as f64).showing(table(Some((site, earlier))))
            });
        }
    }
    let edges = graph.edge_count();
    let pairs = sites * (sites - 1) / 2;
    cx.record(|| {
        Step::new(format!("Of the {pairs} pairs of sites, {edges} are compatible."))
            .number("edges", edges as f64)
            .showing(table(None))
    });
    Ok(())
}
