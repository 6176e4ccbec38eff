//! The SH-like approximate likelihood-ratio test, from the few columns at which a branch and its neighbors differ.
//!
//! Among thousands of sites, each is drawn a Poisson number of times, nearly independently of the others.

use std::collections::BTreeMap;

use rand::Rng;
use rayon::prelude::*;

use super::process::Process;
use super::star::Star;
use super::{Likelihood, genomes_of};
use crate::algo::likelihood::{Fitted, as_support, leads_by_chance, shown};
use crate::algo::outbreak::leaves::Leaves;
use crate::algo::outbreak::pruned::{Pruned, Room};
use crate::algo::outbreak::search::Objective;
use crate::algo::outbreak::shape::{HalfEdge, Resolved, Shape};
use crate::algo::outbreak::summaries::Summarised;
use crate::algo::tracing::clade_name;
use crate::context::{Context, Random, Step, memory};
use crate::data::NodeId;
use crate::error::Result;

/// A neighbor against the tree itself.
struct Contrast {
    total: f64,
    columns: BTreeMap<u32, f64>,
}

/// As [`crate::algo::likelihood::alrt`].
pub(crate) fn alrt(fitted: &Fitted, replicates: usize, cx: &Context) -> Result<Vec<(NodeId, f64)>> {
    let Fitted { tree: given, alignment, scheme, .. } = fitted;
    let genomes = genomes_of(alignment, scheme)?;
    let leaves = Leaves::one_for_each(&genomes, given, alignment.taxa(), cx)?;
    let objective = Likelihood::new(alignment, &genomes, &leaves, fitted.model.as_deref(), scheme)?;
    // The lengths may be times by now, so they are fitted anew.
    let count = given.taxa().len();
    let Resolved { shape, tops, .. } = Shape::resolving(given, count, |taxon| taxon, 1.0 / genomes.sites() as f64);
    let settled = objective.settle(shape, cx)?;
    let process = objective.criterion(&settled.estimates);
    let tree = Summarised::new(&process, settled.shape, objective.leaves(), cx)?;

    let is_inner = |&node: &NodeId| (2..=count.saturating_sub(2)).contains(&given.taxa_below(node).len());
    let inner: Vec<NodeId> = given.nodes().filter(is_inner).collect();
    let progress = cx.progress("testing the branches", inner.len() as u64);
    let contrasts_of =
        |room: &mut Room<Process>, &node: &NodeId| progress.advance(1).map(|()| neighbors(&tree, tops[node], room));
    let contrasts: Vec<[Contrast; 2]> =
        inner.par_iter().map_init(Room::default, contrasts_of).collect::<Result<_>>()?;

    // Each support is of one branch alone, so all may share the draws.
    let most_columns =
        contrasts.iter().map(|[first, second]| first.columns.len() + second.columns.len()).max().unwrap_or(0);
    memory::require(most_columns as u128 * replicates as u128, "these replicates")?;
    let mut random = cx.random(0);
    let draws: Vec<Vec<i8>> =
        (0..most_columns).map(|_| (0..replicates).map(|_| poisson(&mut random) - 1).collect()).collect();
    let supports: Vec<f64> = contrasts
        .par_iter()
        .map(|both| cx.check().map(|()| support(both, &draws, replicates)))
        .collect::<Result<_>>()?;
    for ((&node, [first, second]), &support) in inner.iter().zip(&contrasts).zip(&supports) {
        cx.record(|| {
            let [first, second] = [first, second].map(|contrast| shown(-contrast.total));
            let text = format!(
                "The branch above {} leads its neighbors by {first} and {second}, which gives a support of {support}.",
                clade_name(given, node)
            );
            Step::new(text).number("support", support)
        });
    }
    Ok(inner.into_iter().zip(supports).collect())
}

/// Each of the two subtrees below a branch in turn goes to a branch beyond its other end.
fn neighbors(tree: &Summarised<Process>, below: HalfEdge, room: &mut Room<Process>) -> [Contrast; 2] {
    let shape = &tree.shape;
    let [target, _] = shape.beside(shape.back(below));
    shape.beside(below).map(|joint| {
        let mut pruned = Pruned::new(tree, joint, room);
        let mut columns = BTreeMap::new();
        let mut add = |star: &Star, length: f64, lengths: [f64; 3], sign: f64| {
            star.column_scores(length, lengths)
                .for_each(|(column, score)| *columns.entry(column).or_default() += sign * score);
        };
        pruned.follow();
        let home = pruned.at_home();
        add(&pruned.room.scratch, pruned.length, home.lengths, -1.0);
        let away = pruned.at(target);
        add(&pruned.room.scratch, shape.length(target), away.lengths, 1.0);
        Contrast { total: away.score - home.score, columns }
    })
}

/// `draws` has, for each column, how much more often than once each replicate has it.
fn support(contrasts: &[Contrast; 2], draws: &[Vec<i8>], replicates: usize) -> f64 {
    let lead = -contrasts[0].total.max(contrasts[1].total);
    let mut columns: Vec<u32> = contrasts.iter().flat_map(|contrast| contrast.columns.keys().copied()).collect();
    columns.sort_unstable();
    columns.dedup();
    let mut centered = vec![[0.0; 2]; replicates];
    for (column, draws) in columns.iter().zip(draws) {
        let differences = [0, 1].map(|nth| contrasts[nth].columns.get(column).copied().unwrap_or(0.0));
        for (sums, &extra) in centered.iter_mut().zip(draws) {
            *sums = [0, 1].map(|nth| sums[nth] + f64::from(extra) * differences[nth]);
        }
    }
    as_support(centered.into_iter().filter(|&scores| !leads_by_chance(lead, scores)).count(), replicates)
}

/// With a mean of 1.
fn poisson(random: &mut Random) -> i8 {
    let mut product = std::f64::consts::E;
    let is_last = |_: &i8| {
        product *= random.random::<f64>();
        product <= 1.0
    };
    (0..i8::MAX).find(is_last).unwrap_or(i8::MAX)
}
