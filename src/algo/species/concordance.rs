//! Gene concordance factors (Minh et al. 2020).

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::algo::split_key::SplitKey;
use crate::algo::tracing::{clade_name, marked_in};
use crate::algo::trees::suppress_unary_nodes;
use crate::context::{Context, Step};
use crate::data::{Name, NodeId, Tree};
use crate::error::{Error, Result};
use crate::words::{counted, listed, significant};

/// For each node: how many genes have its branch, and how many could.
type Tally = Vec<[usize; 2]>;

/// Adds one gene, given the position in the tree of each of its leaves' species.
fn add_gene(tree: &Tree, gene: &Tree, positions: &[Option<usize>], tally: &mut Tally) {
    // How many of the gene's leaves each of them, and each species, stands for, and the key of those leaves.
    let mut of_leaves = vec![(0, SplitKey::default()); positions.len()];
    let mut of_species = vec![(0, SplitKey::default()); tree.taxa().len()];
    for (leaf, species) in positions.iter().enumerate().filter_map(|(leaf, species)| Some((leaf, (*species)?))) {
        of_leaves[leaf] = (1, SplitKey::of_taxon(leaf));
        of_species[species].0 += 1;
        of_species[species].1 += SplitKey::of_taxon(leaf);
    }
    let running = |items: Vec<(usize, SplitKey)>| {
        let mut sums = vec![(0, SplitKey::default())];
        for (leaves, key) in items {
            let (count, sum) = sums[sums.len() - 1];
            sums.push((count + leaves, sum + key));
        }
        move |taxa: Range<usize>| (sums[taxa.end].0 - sums[taxa.start].0, sums[taxa.end].1 - sums[taxa.start].1)
    };
    let in_gene = running(of_leaves);
    let in_tree = running(of_species);
    let (leaves, all) = in_gene(0..positions.len());
    let split = |key: SplitKey| key.min(all - key);
    let splits: HashSet<SplitKey> = gene.nodes().map(|node| split(in_gene(gene.taxa_below(node)).1)).collect();
    let count = |node: NodeId| in_tree(tree.taxa_below(node)).0;
    let filled: Vec<usize> =
        tree.nodes().map(|node| tree.children(node).filter(|&child| count(child) > 0).count()).collect();
    let has_two_at_top = tree.children(Tree::ROOT).count() == 2;
    for (node, parent) in tree.nodes().filter_map(|node| Some((node, tree.parent(node)?))) {
        // The directions with a taxon of the gene at the branch's other end. A root on the branch is no node.
        let beyond = match parent == Tree::ROOT && has_two_at_top {
            true => tree.children(parent).filter(|&other| other != node).map(|other| filled[other]).sum(),
            false => filled[parent].saturating_sub(1) + usize::from(count(parent) < leaves),
        };
        if filled[node] >= 2 && beyond >= 2 {
            tally[node][0] += usize::from(splits.contains(&split(in_tree(tree.taxa_below(node)).1)));
            tally[node][1] += 1;
        }
    }
}

/// The tree with, as each branch's support, the percentage of the genes that have it among those that have a taxon in
/// two directions from each of its ends. `species_of` takes a gene and one of its taxa; a gene has a branch if it
/// parts all the individuals as the branch parts their species.
pub(crate) fn concordance(
    tree: &Tree,
    genes: &[Arc<Tree>],
    species_of: impl Fn(usize, usize) -> Name,
    cx: &Context,
) -> Result<Tree> {
    let mut tree = suppress_unary_nodes(tree);
    let mut tally = vec![[0; 2]; tree.nodes().len()];
    let mut strangers = IndexSet::new();
    let progress = cx.progress("comparing the genes", genes.len() as u64);
    for (number, gene) in genes.iter().enumerate() {
        let mut species = IndexSet::new();
        let own: Vec<usize> =
            (0..gene.taxa().len()).map(|taxon| species.insert_full(species_of(number, taxon)).0).collect();
        let found = cx.quiet().match_names(species.iter().map(|name| &**name), tree.taxa());
        strangers
            .extend(species.iter().zip(&found).filter(|(_, at)| at.is_none()).map(|(name, _)| format!("`{name}`")));
        let positions: Vec<Option<usize>> = own.into_iter().map(|species| found[species]).collect();
        add_gene(&tree, gene, &positions, &mut tally);
        progress.advance(1)?;
    }
    let lacking =
        format!("the tree lacks {} of the genes: {}", counted(strangers.len(), "taxon", "taxa"), listed(&strangers));
    if tally.iter().all(|&[_, decisive]| decisive == 0) {
        let error = Error::invalid("no gene tree has taxa on all sides of any inner branch of the tree");
        return Err(match strangers.is_empty() {
            true => error,
            false => error.with_hint(format!(
                "{lacking}; if they are individuals, species= names the column that has their species"
            )),
        });
    }
    if !strangers.is_empty() {
        cx.warn(format!("{lacking}; they were left out"));
    }
    let shared = Arc::new(tree.clone());
    for (node, [concordant, decisive]) in tally.into_iter().enumerate() {
        let percent = (decisive > 0).then(|| 100.0 * concordant as f64 / decisive as f64);
        tree.set_supports(node, percent.as_slice());
        tree.annotate(node, "gCF_N", percent.map(|_| concordant.to_string()));
        tree.annotate(node, "gN", percent.map(|_| decisive.to_string()));
        let Some(percent) = percent else { continue };
        cx.record(|| {
            let (clade, could) = (clade_name(&shared, node), counted(decisive, "gene", "genes"));
            Step::new(format!(
                "Of the {could} with taxa all around the branch above {clade}, it is in {concordant}: {}%.",
                significant(percent, 3)
            ))
            .number("concordant", concordant as f64)
            .number("decisive", decisive as f64)
            .showing(marked_in("The branch", shared.clone(), vec![node]))
        });
    }
    Ok(tree)
}
