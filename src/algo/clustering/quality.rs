//! How homogeneous and how well separated clusters are.

use rayon::prelude::*;

use super::common::{ROWS_AT_ONCE, square_rows};
use crate::context::Context;
use crate::data::{Clustering, Distances};
use crate::error::Result;

/// What [`quality`] measures. A measure is absent where there is no pair to take it from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The mean distance between two items of one cluster.
    pub homogeneity: Option<f64>,
    /// The mean distance between two items of different clusters.
    pub separation: Option<f64>,
    /// The mean of (b − a) / max(a, b), where a is an item's mean distance to the rest of its cluster
    /// and b that to the nearest other cluster. An item that is alone counts as 0.
    pub silhouette: Option<f64>,
}

/// Measures a clustering against distances between the same items, which are matched by name.
pub fn quality(clustering: &Clustering, distances: &Distances, cx: &Context) -> Result<Quality> {
    let positions = cx.pair_taxa((distances.taxa(), "the matrix"), (clustering.taxa(), "the clustering"))?;
    let labels: Vec<usize> = positions.iter().map(|&position| clustering.labels()[position]).collect();
    let sizes: Vec<f64> = clustering.clusters().iter().map(|members| members.len() as f64).collect();
    let count = labels.len();
    let progress = cx.progress("measuring clusters", count as u64);
    let of_block = |rows: &mut Vec<f64>, first: usize| {
        rows.resize(ROWS_AT_ONCE.min(count - first) * count, 0.0);
        square_rows(distances, first, rows);
        let each = rows.chunks_exact(count).zip(&labels[first..]).map(|(row, &own)| of_item(row, own, &labels, &sizes));
        let sums = each.fold([0.0; 3], add);
        progress.advance(ROWS_AT_ONCE as u64).map(|()| sums)
    };
    let blocks: Result<Vec<_>> =
        (0..count).into_par_iter().step_by(ROWS_AT_ONCE).map_init(Vec::new, of_block).collect();
    let [within, between, silhouettes] = blocks?.into_iter().fold([0.0; 3], add);
    let pairs_within: f64 = sizes.iter().map(|size| size * (size - 1.0)).sum();
    let pairs_between = (count * (count - 1)) as f64 - pairs_within;
    Ok(Quality {
        homogeneity: (pairs_within > 0.0).then(|| within / pairs_within),
        separation: (sizes.len() > 1).then(|| between / pairs_between),
        silhouette: (sizes.len() > 1).then(|| silhouettes / count as f64),
    })
}

fn add(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|at| a[at] + b[at])
}

/// An item's summed distances within its cluster and to the others, and its silhouette.
fn of_item(row: &[f64], own: usize, labels: &[usize], sizes: &[f64]) -> [f64; 3] {
    let mut sums = vec![0.0; sizes.len()];
    row.iter().zip(labels).for_each(|(distance, &label)| sums[label] += distance);
    let others = || (0..sizes.len()).filter(|&cluster| cluster != own);
    let inside = sums[own] / (sizes[own] - 1.0);
    let outside = others().map(|cluster| sums[cluster] / sizes[cluster]).fold(f64::INFINITY, f64::min);
    let silhouette = (outside - inside) / outside.max(inside);
    [sums[own], others().map(|cluster| sums[cluster]).sum(), if silhouette.is_nan() { 0.0 } else { silhouette }]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::Rng as _;

    use super::*;
    use crate::testing::{any_distances, any_random, cases, context};

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn the_measures_follow_their_definitions(
            distances in any_distances(1..40),
            k in 1..6usize,
            mut random in any_random(),
        ) {
            let count = distances.len();
            let d = &distances;
            let labels: Vec<usize> = (0..count).map(|_| random.random_range(0..k)).collect();
            let reversed: Vec<usize> = (0..count).rev().collect();
            let clustering = Clustering::from_labels(d.taxa().clone(), &labels).select_taxa(&reversed);
            let mean = |counts: &dyn Fn(usize, usize) -> bool| {
                let pairs = (0..count).flat_map(|i| (0..count).map(move |j| (i, j)));
                let all: Vec<f64> = pairs.filter(|&(i, j)| i != j && counts(i, j)).map(|(i, j)| d.get(i, j)).collect();
                (!all.is_empty()).then(|| all.iter().sum::<f64>() / all.len() as f64)
            };
            let silhouette = |item: usize| {
                let to = |cluster| mean(&|i, j| i == item && labels[j] == cluster);
                let b = (0..k).filter(|&cluster| cluster != labels[item]).filter_map(to).reduce(f64::min)?;
                Some(to(labels[item]).filter(|a| a.max(b) > 0.0).map_or(0.0, |a| (b - a) / a.max(b)) / count as f64)
            };
            let found = quality(&clustering, d, &context()).unwrap();
            for (found, expected) in [
                (found.homogeneity, mean(&|i, j| labels[i] == labels[j])),
                (found.separation, mean(&|i, j| labels[i] != labels[j])),
                (found.silhouette, (0..count).map(silhouette).sum()),
            ] {
                prop_assert!((found.unwrap_or(-9.0) - expected.unwrap_or(-9.0)).abs() < 1e-9);
            }
        }
    }
}
