//! The equations of a least-squares fit, written out for a trace.

use std::sync::Arc;

use super::normal::Normal;
use super::weights::Weights;
use crate::algo::trees::PreorderTree;
use crate::context::{Context, Part, Sketch, Step};
use crate::data::{Distances, NodeId, Tree};
use crate::error::Result;
use crate::words::{counted, rounded};

const MOST_TAXA: usize = 12;

/// For a tree with no node of degree two. `numbers` has the position in the matrix of each of its taxa.
pub(super) fn record(
    tree: &Tree,
    numbers: &[usize],
    distances: &Distances,
    weights: &Weights,
    cx: &Context,
) -> Result<()> {
    let branches = 1..tree.nodes().len();
    let pairs = Step::new(format!(
        "Each of the {} pairs asks that its path add up to its distance, with {} to choose.",
        Distances::pairs(numbers.len()),
        counted(branches.len(), "length", "lengths")
    ));
    let normal_equations = Step::new(
        "The sum of squares is least where it has no slope in any length. That gives a normal equation for each \
         branch: the weighted sum of the equations that have it.",
    );
    if numbers.len() > MOST_TAXA {
        cx.record(|| pairs);
        cx.record(|| normal_equations);
        return Ok(());
    }
    let of_pair = |place: usize| {
        let [i, j] = Distances::pair_at(place);
        let parts_them =
            |&branch: &NodeId| tree.taxa_below(branch).contains(&i) != tree.taxa_below(branch).contains(&j);
        let path: Vec<String> = branches.clone().filter(parts_them).map(|branch| format!("x{branch}")).collect();
        let [first, second] = [i, j].map(|taxon| tree.taxa().name(taxon));
        format!("{first}, {second}: {} = {}", path.join(" + "), rounded(distances.get(numbers[i], numbers[j])))
    };
    let mut normal = Normal::default();
    normal.fill(&PreorderTree::of_tree(tree, numbers), weights, cx)?;
    let weighting = &weights.weighting;
    let of_branch = |branch: NodeId| {
        let term = |other: NodeId| {
            format!("{} x{other}", rounded(normal.get(branch.max(other), branch.min(other)) * weighting.unit))
        };
        let right = rounded(normal.right[branch] * weighting.unit * weighting.scale);
        format!("{} = {right}", branches.clone().map(term).collect::<Vec<_>>().join(" + "))
    };
    let mut bare = tree.clone();
    for node in tree.nodes() {
        bare.set_length(node, None);
        bare.set_supports(node, &[]);
    }
    let labels = branches.clone().map(|branch| (branch, format!("x{branch}"))).collect();
    let sketch = Sketch { labels, ..Sketch::new(Arc::new(bare)) };
    let drawing = Part::Trees { title: "The length of the branch to each node".to_owned(), trees: vec![sketch] };
    let paths =
        Part::Text { title: "Paths".to_owned(), lines: (0..Distances::pairs(numbers.len())).map(of_pair).collect() };
    let sums = Part::Text { title: "Normal equations".to_owned(), lines: branches.clone().map(of_branch).collect() };
    cx.record(|| pairs.showing(move || vec![drawing.clone(), paths.clone()]));
    cx.record(|| normal_equations.showing(move || vec![sums.clone()]));
    Ok(())
}
