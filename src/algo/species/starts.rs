//! Start trees, from the mean number of nodes between two species in the genes (Liu and Yu 2011).

use rand::Rng;
use rayon::prelude::*;

use super::genes::Genes;
use super::shape::Shape;
use crate::algo::joining::{Options, nj};
use crate::context::{Context, memory};
use crate::data::Distances;
use crate::error::Result;
use crate::kernels::quartets::GeneNode;

/// Adds each pair of leaves' nodes between them to a square of sums, and 1 to the count beside it.
fn add_gene(gene: &[GeneNode], species: usize, cells: &mut [[u32; 2]]) {
    // The leaves so far with the nodes above them, and where those of each open subtree start.
    let (mut leaves, mut starts) = (Vec::<(usize, u32)>::new(), Vec::new());
    for (position, node) in gene.iter().enumerate() {
        match *node {
            GeneNode::Leaf { species } => {
                starts.push(leaves.len());
                leaves.push((species as usize, 0));
            }
            GeneNode::Inner { children } => {
                let first = starts.len() - children as usize;
                let is_fork = u32::from(children + u32::from(position + 1 < gene.len()) > 2);
                for (child, &start) in starts.iter().enumerate().skip(first + 1) {
                    for &(a, above_a) in &leaves[start..starts.get(child + 1).copied().unwrap_or(leaves.len())] {
                        for &(b, above_b) in &leaves[starts[first]..start] {
                            let [sum, count] = &mut cells[a * species + b];
                            (*sum, *count) = (sum.saturating_add(above_a + above_b + is_fork), count.saturating_add(1));
                        }
                    }
                }
                leaves[starts[first]..].iter_mut().for_each(|(_, above)| *above += is_fork);
                starts.truncate(first + 1);
            }
        }
    }
}

/// Two species that share no gene get the mean of all other pairs.
pub(super) fn node_distances(genes: &Genes, cx: &Context) -> Result<Distances> {
    let (count, threads) = (genes.species.len(), rayon::current_num_threads().min(4));
    memory::require(
        (8 * threads as u128 + 16) * (count as u128).pow(2),
        format_args!("the distances of {count} species"),
    )?;
    let progress = cx.progress("measuring the genes", genes.trees.len() as u64);
    let square = |some: &[Vec<GeneNode>]| {
        let mut cells = vec![[0; 2]; count * count];
        some.iter().try_for_each(|gene| progress.advance(1).map(|()| add_gene(gene, count, &mut cells))).map(|()| cells)
    };
    let squares =
        genes.trees.par_chunks(genes.trees.len().div_ceil(threads)).map(square).collect::<Result<Vec<_>>>()?;
    let mean = |i: usize, j: usize| {
        let total = |nth: usize| {
            squares
                .iter()
                .map(|cells| f64::from(cells[i * count + j][nth]) + f64::from(cells[j * count + i][nth]))
                .sum::<f64>()
        };
        (total(1) > 0.0).then(|| total(0) / total(1))
    };
    let known = || (0..count).flat_map(|i| (0..i).filter_map(move |j| mean(i, j)));
    let usual = known().sum::<f64>() / known().count().max(1) as f64;
    Ok(Distances::from_fn(genes.species.clone(), |i, j| mean(i, j).unwrap_or(usual)))
}

/// The first is the neighbour-joining tree, and each later one that of distances with more noise.
pub(super) fn start(distances: &Distances, number: usize, cx: &Context) -> Result<Shape> {
    let mut random = cx.random(number as u64);
    let noisy = distances.triangle().iter().map(|distance| distance + 0.5 * number as f64 * random.random::<f64>());
    let tree = nj(&Distances::new(distances.taxa().clone(), noisy.collect())?, &Options::default(), &cx.quiet())?;
    Ok(Shape::of(&tree, distances.taxa()))
}
