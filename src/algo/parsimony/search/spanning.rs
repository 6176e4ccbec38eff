//! The tree that follows a minimum spanning tree of the taxa, which is at most twice as long as the best.

use std::sync::Arc;

use rayon::prelude::*;

use super::best_trees::score_text;
use super::matrix::CharacterMatrix;

use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::sets::members;
use crate::context::{Cell, Context, Grid, Part, Sketch, Step};
use crate::data::{Edge, Taxa, Tree, TreeBuilder};
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

/// A taxon of the spanning tree, the one joined to it, and the weight between them.
type Link = (usize, usize, f64);

/// The tree, and the spanning tree's weight. `matrix` must hold all sites that differ between two taxa.
pub(super) fn spanning_tree<K: Kernel>(
    matrix: &CharacterMatrix<K>,
    characters: &Characters,
    cx: &Context,
) -> Result<(Tree, f64)> {
    let taxa = characters.alignment.taxa();
    let progress = cx.progress("spanning the taxa", taxa.len() as u64);
    // Prim's algorithm: each taxon outside, with its distance to the nearest one inside.
    let mut outside: Vec<(u64, usize, usize)> = (1..taxa.len()).map(|taxon| (u64::MAX, taxon, 0)).collect();
    let mut links = Vec::new();
    let mut newest = 0;
    while !outside.is_empty() {
        progress.advance(1)?;
        outside.par_iter_mut().with_min_len(256).for_each(|(least, taxon, nearest)| {
            let distance = matrix.kernel.attach(&matrix.tips, newest, *taxon, *least);
            if distance < *least {
                (*least, *nearest) = (distance, newest);
            }
        });
        let (_, taxon, nearest) = outside.swap_remove((0..outside.len()).min_by_key(|&at| outside[at]).unwrap_or(0));
        links.push((nearest, taxon, weight(characters, nearest, taxon)));
        newest = taxon;
    }
    let links: Arc<[Link]> = links.into();
    let mut total = 0.0;
    for (at, &(inside, taxon, weight)) in links.iter().enumerate() {
        total += weight;
        cx.record(|| {
            let inside = taxa.name(inside);
            let taxon = taxa.name(taxon);
            let apart = score_text(weight);
            let text = format!(
                "{taxon} is nearest to the spanning tree, {apart} from {inside}; its weight becomes {}.",
                score_text(total)
            );
            let (links, taxa) = (links.clone(), taxa.clone());
            Step::new(text)
                .number("distance", weight)
                .number("weight", total)
                .showing(move || parts(&links, at + 1, &taxa))
        });
    }
    Ok((resolved(&links, taxa, matrix.is_rooted), total))
}

/// The weighted cost of turning one row into another, where each cell may be any of its states.
fn weight(characters: &Characters, from: usize, to: usize) -> f64 {
    let cells = characters.alignment.row(from).iter().zip(characters.alignment.row(to));
    characters.weighted_sum(cells.enumerate().map(|(site, (&from, &to))| {
        match (characters.set_at(site, from), characters.set_at(site, to)) {
            (from, to) if from & to != 0 || characters.weights[site] == 0.0 => 0.0,
            (from, to) => {
                members(from).map(|from| characters.costs_at(site).cost_into(from, to)).fold(f64::MAX, f64::min)
            }
        }
    }))
}

/// Makes each taxon a leaf, by hanging those that were joined to it on its branch.
fn resolved(links: &[Link], taxa: &Taxa, is_rooted: bool) -> Tree {
    let mut builder = TreeBuilder::with_leaves(taxa);
    let mut tops: Vec<usize> = (0..taxa.len()).collect();
    for &(inside, taxon, _) in links.iter().rev() {
        let parent = builder.add_inner();
        [inside, taxon].into_iter().for_each(|end| builder.attach(parent, tops[end], Edge::default()));
        tops[inside] = parent;
    }
    let tree = builder.finish(tops[0], true);
    if is_rooted { tree } else { crate::algo::trees::unroot(&tree) }
}

fn parts(links: &Arc<[Link]>, count: usize, taxa: &Taxa) -> Vec<Part> {
    let tree = resolved(&links[..count], taxa, false);
    let marks = tree.taxa().position(taxa.name(links[count - 1].1)).map(|taxon| tree.leaf(taxon)).into_iter().collect();
    let rows = links[..count].iter().map(|link| taxa.name(link.1).to_owned()).collect();
    let (links, taxa) = (links.clone(), taxa.clone());
    let cell = move |row: usize, column: usize| match column {
        0 => Cell::Text(taxa.name(links[row].0).to_owned()),
        _ => Cell::Number(links[row].2),
    };
    let grid = Grid::new("Spanning tree", rows, vec!["joined to".to_owned(), "distance".to_owned()], cell);
    let sketch = Sketch { marks, ..Sketch::new(tree) };
    vec![
        Part::Table(grid.marking([(count - 1, 1)])),
        Part::Trees { title: "With the taxa as leaves".to_owned(), trees: vec![sketch] },
    ]
}
