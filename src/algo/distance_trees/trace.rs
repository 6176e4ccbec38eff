//! What the traces of this family show. Each part is derived when it is viewed.

use crate::algo::tracing::ScoreCurve;
use crate::algo::trees::Binary;
use crate::context::{Cell, Grid, Part, Sketch};
use crate::data::{Distances, Tree};

/// The distances among some taxa, each less `trimmed`, with the cells among the `marked` taxa marked.
pub(super) fn matrix(distances: &Distances, members: Vec<usize>, trimmed: f64, marked: &[usize]) -> Part {
    Part::Table(grid(distances, members, trimmed, marked))
}

pub(super) fn weights(weights: &Distances) -> Part {
    let mut grid = grid(weights, (0..weights.len()).collect(), 0.0, &[]);
    "Weights".clone_into(&mut grid.title);
    Part::Table(grid)
}

fn grid(distances: &Distances, members: Vec<usize>, trimmed: f64, marked: &[usize]) -> Grid {
    let names: Vec<String> = members.iter().map(|&taxon| distances.taxa().name(taxon).to_owned()).collect();
    let places: Vec<usize> = (0..members.len()).filter(|&place| marked.contains(&members[place])).collect();
    let marks =
        places.iter().flat_map(|&row| places.iter().filter(move |&&column| column < row).map(move |&c| (row, c)));
    let distances = distances.clone();
    let cell = move |row: usize, column: usize| {
        if row == column { Cell::Empty } else { Cell::Number(distances.get(members[row], members[column]) - trimmed) }
    };
    Grid::new("Distances", names.clone(), names, cell).marking(marks)
}

pub(super) fn whole_matrix(distances: &Distances, marked: &[usize]) -> Part {
    matrix(distances, (0..distances.len()).collect(), 0.0, marked)
}

/// A finished tree as it was when it had these taxa of the matrix, the last of which is marked.
pub(super) fn tree_so_far(tree: &Tree, distances: &Distances, members: &[usize]) -> Part {
    let among = |tree: &Tree, taxon: &usize| tree.taxa().position(distances.taxa().name(*taxon));
    let part = tree.select_taxa(&members.iter().filter_map(|taxon| among(tree, taxon)).collect::<Vec<_>>());
    let marks = members.last().and_then(|taxon| among(&part, taxon)).map(|taxon| part.leaf(taxon));
    Part::Trees {
        title: "So far".to_owned(),
        trees: vec![Sketch { marks: Vec::from_iter(marks), ..Sketch::new(part) }],
    }
}

/// Adds a score to a search's curve, and gives what its step shows. The tree's lengths are in units of `scale`.
pub(super) fn tree_and_curve(
    tree: &Binary,
    scale: f64,
    curve: &ScoreCurve,
    score: f64,
) -> impl Fn() -> Vec<Part> + Send + Sync + use<> {
    let position = curve.push(score);
    let tree = tree.clone();
    let curve = curve.clone();
    move || {
        let sketch = Sketch::new(scaled(tree.to_tree(true), scale));
        vec![Part::Trees { title: "Tree".to_owned(), trees: vec![sketch] }, curve.up_to(position)]
    }
}

pub(super) fn scaled(mut tree: Tree, scale: f64) -> Tree {
    tree.nodes().for_each(|node| tree.set_length(node, tree.length(node).map(|length| length * scale)));
    tree
}
