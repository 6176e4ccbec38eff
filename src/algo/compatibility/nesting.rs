//! Gusfield's test in linear time: sets of taxa are the clades of one tree if, taken from the largest,
//! each lies within a single group that the earlier ones have made.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::columns::{Column, sites_text};
use crate::algo::tracing::set_name;
use crate::context::{Context, Part, Sketch, Step};
use crate::data::{Edge, Taxa, Tree, TreeBuilder};
use crate::error::Result;

/// Some taxa, and the sites that set them apart.
#[derive(Clone, Debug)]
pub(super) struct Clade {
    pub(super) taxa: FixedBitSet,
    pub(super) sites: Vec<usize>,
}

impl Clade {
    /// The taxa with the rarer of two states; of two that are equally common, not the first taxon's.
    pub(super) fn of_rarer_state(column: &Column) -> Self {
        let rarer = usize::from(column.states[1].count_ones(..) <= column.states[0].count_ones(..));
        Self { taxa: column.states[rarer].clone(), sites: column.sites.clone() }
    }

    pub(super) fn with_sites_among(taxa: FixedBitSet, columns: &[&Column]) -> Self {
        let separating = columns.iter().filter(|column| column.separates(&taxa));
        let mut sites: Vec<usize> = separating.flat_map(|column| column.sites.iter().copied()).collect();
        sites.sort_unstable();
        Self { taxa, sites }
    }
}

/// The unrooted tree of distinct clades, or else a site from each of two that overlap.
pub(super) fn nest(clades: Vec<Clade>, taxa: &Taxa, cx: &Context) -> Result<Result<Tree, [usize; 2]>> {
    let mut by_size = vec![Vec::new(); taxa.len() + 1];
    clades.into_iter().for_each(|clade| by_size[clade.taxa.count_ones(..)].push(clade));
    let clades: Arc<[Clade]> = by_size.into_iter().rev().flatten().collect();
    // The last clade that holds each taxon.
    let mut groups: Vec<Option<usize>> = vec![None; taxa.len()];
    for (at, clade) in clades.iter().enumerate() {
        cx.check()?;
        let around = clade.taxa.minimum().and_then(|taxon| groups[taxon]);
        let mut others = clade.taxa.ones();
        let names =
            |clade: &Clade| set_name(clade.taxa.ones().collect::<Vec<_>>().into_iter().map(|taxon| taxa.name(taxon)));
        let stray = others.find(|&taxon| groups[taxon] != around);
        if let Some(crossed) = stray.and_then(|stray| groups[stray].max(around)).map(|group| &clades[group]) {
            cx.record(|| {
                let (own, other) = (sites_text(&clade.sites), sites_text(&crossed.sites));
                Step::new(format!(
                    "{} at {own} cuts across {} at {other}, so no tree has both.",
                    names(clade),
                    names(crossed)
                ))
                .showing(growing(&clades, at, taxa))
            });
            return Ok(Err([crossed.sites[0].min(clade.sites[0]), crossed.sites[0].max(clade.sites[0])]));
        }
        cx.record(|| {
            let whole =
                around.map_or("the other taxa".to_owned(), |group| format!("the rest of {}", names(&clades[group])));
            let cause =
                if clade.sites.is_empty() { String::new() } else { format!("By {}, ", sites_text(&clade.sites)) };
            let step = Step::new(format!("{cause}{} splits off from {whole}.", names(clade)));
            step.number("taxa", clade.taxa.count_ones(..) as f64).showing(growing(&clades, at + 1, taxa))
        });
        clade.taxa.ones().for_each(|taxon| groups[taxon] = Some(at));
    }
    Ok(Ok(tree_of(&clades, taxa).0))
}

/// The tree of nested clades given from the largest, with the children of each node in the order of
/// their first taxa; and the node of the last clade.
fn tree_of(clades: &[Clade], taxa: &Taxa) -> (Tree, Option<usize>) {
    let mut builder = TreeBuilder::with_leaves(taxa);
    if taxa.len() == 1 {
        return (builder.finish(0, false), None);
    }
    let root = builder.add_inner();
    let mut parents = vec![root; taxa.len()];
    let mut branches = Vec::new();
    let mut last = None;
    for clade in clades {
        let node = builder.add_inner();
        let first = clade.taxa.minimum().unwrap_or(0);
        branches.push((first, parents[first], node));
        clade.taxa.ones().for_each(|taxon| parents[taxon] = node);
        last = Some(node);
    }
    branches.extend(parents.iter().enumerate().map(|(taxon, &parent)| (taxon, parent, taxon)));
    branches.sort_unstable();
    branches.into_iter().for_each(|(_, parent, child)| builder.attach(parent, child, Edge::default()));
    let (tree, origins) = builder.finish_with_origins(root, false);
    (tree, origins.iter().position(|&origin| Some(origin) == last))
}

fn growing(clades: &Arc<[Clade]>, count: usize, taxa: &Taxa) -> impl Fn() -> Vec<Part> + Send + Sync + use<> {
    let (clades, taxa) = (clades.clone(), taxa.clone());
    move || {
        let (tree, newest) = tree_of(&clades[..count], &taxa);
        let sketch = Sketch { marks: newest.into_iter().collect(), ..Sketch::new(tree) };
        vec![Part::Trees { title: "The splits so far".to_owned(), trees: vec![sketch] }]
    }
}
