use rayon::prelude::*;

use crate::context::{Context, memory};
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::words::counted;

/// The length of the path between each two leaves. A tree without lengths has its branches counted.
pub fn path_lengths(tree: &Tree, cx: &Context) -> Result<Distances> {
    let unmeasured = tree.nodes().skip(1).filter(|&node| tree.length(node).is_none()).count();
    let absent = if tree.has_lengths() { 0.0 } else { 1.0 };
    match unmeasured {
        0 => {}
        _ if absent == 1.0 => cx.note("the tree has no lengths, so each branch counts as 1"),
        _ => cx.warn(format!("{} no length, which counts as 0", counted(unmeasured, "branch has", "branches have"))),
    }
    let mut depths = vec![0.0; tree.nodes().len()];
    for node in tree.nodes() {
        depths[node] = tree.parent(node).map_or(0.0, |parent| depths[parent] + tree.length(node).unwrap_or(absent));
    }
    let leaf_depths: Vec<f64> = (0..tree.taxa().len()).map(|taxon| depths[tree.leaf(taxon)]).collect();
    let mut triangle = memory::triangle(leaf_depths.len())?;
    let progress = cx.progress("path lengths", triangle.len() as u64);
    let fill_row = |(taxon, row): (usize, &mut [f64])| {
        let mut node = tree.leaf(taxon);
        let mut negative = 0;
        while let Some(fork) = tree.parent(node) {
            for other in tree.taxa_below(fork).start..tree.taxa_below(node).start {
                let length = (leaf_depths[taxon] - depths[fork]) + (leaf_depths[other] - depths[fork]);
                negative += usize::from(length < -1e-12 * depths[fork].abs());
                row[other] = length.max(0.0);
            }
            node = fork;
        }
        progress.advance(taxon as u64).map(|()| negative)
    };
    let negative = Distances::split_rows(&mut triangle, leaf_depths.len())
        .into_par_iter()
        .enumerate()
        .map(fill_row)
        .sum::<Result<usize>>()?;
    if negative > 0 {
        cx.warn(format!("{} a negative length, which became 0", counted(negative, "path has", "paths have")));
    }
    Ok(Distances::from_triangle(tree.taxa().clone(), triangle))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{any_tree, cases, context};

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn a_path_is_the_branches_above_just_one_of_its_ends(tree in any_tree(1..30)) {
            let wanted = Distances::from_fn(tree.taxa().clone(), |i, j| {
                let on_path = |&node: &usize| tree.taxa_below(node).contains(&i) != tree.taxa_below(node).contains(&j);
                tree.nodes().filter(on_path).filter_map(|node| tree.length(node)).sum()
            });
            prop_assert_eq!(path_lengths(&tree, &context()).unwrap(), wanted);
        }
    }
}
