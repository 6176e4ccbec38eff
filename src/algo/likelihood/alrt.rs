//! The SH-like approximate likelihood-ratio test of each branch (Guindon et al. 2010).

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::branch::Tuning;
use super::dense::DenseEngine;
use super::engine::Engine as _;
use super::fit::rows_of;
use super::fitted::Fitted;
use super::rell::{BATCH, Contrast, Resampler, lanes_of};
use super::topology::{HalfEdge, Topology, beside, clade_keys};
use super::trace::shown;
use crate::algo::split_key::SplitKey;
use crate::algo::tracing::clade_name;
use crate::context::{Context, Step, locked, memory, try_in_parallel};
use crate::data::{NodeId, Tree};
use crate::error::{Error, Result};

const TUNING: Tuning = Tuning::newton(1e-4);
/// By how much a branch must lead, so that one among equal trees has no support. It is IQ-TREE's margin.
const MARGIN: f64 = 0.05;

/// Each inner branch, by the node below it, with the percentage of the replicates in which its lead over its
/// two neighbors is more than chance would give.
pub(crate) fn alrt(fitted: &Fitted, replicates: usize, cx: &Context) -> Result<Vec<(NodeId, f64)>> {
    let tree = &*fitted.tree;
    if tree.taxa().len() < 4 {
        return Ok(Vec::new());
    }
    let fitter = fitted.fitter(cx)?;
    let resampler = Resampler::new(&fitter);
    let rows = rows_of(tree, &fitted.alignment, cx)?;
    let models = fitter.start();
    let plans = fitter.plans(&models);
    let topology = fitter.best_start(Topology::resolved(tree, &rows), &models, cx)?.0;
    let (topology, reference) = settled(DenseEngine::new(topology, &plans, 0, cx)?)?;

    let inner: Vec<HalfEdge> = topology.branches().into_iter().filter(|&it| topology.is_inner_branch(it)).collect();
    memory::require(8 * inner.len() as u128 * resampler.patterns() as u128, "the likelihoods of all neighbors")?;
    let progress = cx.progress("testing the branches", inner.len() as u64);
    let idle = Mutex::new(Vec::new());
    let neighbors: Vec<[Contrast; 2]> = try_in_parallel(inner.len(), |nth| {
        let earlier = locked(&idle).pop();
        let mut engine = earlier.map_or_else(|| DenseEngine::new(topology.clone(), &plans, 0, cx), Ok)?;
        engine.set_uses_threads(false);
        let partners = beside(topology.back(inner[nth]));
        let [first, second] = partners.map(|partner| neighbor(&mut engine, inner[nth], partner));
        locked(&idle).push(engine);
        progress.advance(1)?;
        Ok::<_, Error>([first?, second?].map(|logliks| resampler.contrast(&logliks, &reference)))
    })?;
    drop(progress);
    let counts = count_leads(&neighbors, &resampler, replicates, cx)?;

    let keys = topology.keys();
    let sides =
        |(nth, &half_edge): (usize, &HalfEdge)| [half_edge, topology.back(half_edge)].map(|end| (keys[end], nth));
    let places: FxHashMap<SplitKey, usize> = inner.iter().enumerate().flat_map(sides).collect();
    let mut supports = Vec::new();
    for (node, key) in clade_keys(tree, &rows).iter().enumerate() {
        let Some(&nth) = places.get(key) else { continue };
        let support = as_support(counts[nth], replicates);
        cx.record(|| branch_step(tree, node, &neighbors[nth], support));
        supports.push((node, support));
    }
    Ok(supports)
}

/// The tree with its best lengths, and the log-likelihood of each pattern.
fn settled(mut engine: DenseEngine) -> Result<(Topology, Vec<f64>)> {
    until_still(30, || engine.sweep(TUNING))?;
    Ok((engine.tree().clone(), engine.pattern_logliks(3 * engine.tree().anchor)?))
}

fn until_still(most: usize, mut improve: impl FnMut() -> Result<f64>) -> Result<()> {
    let mut loglik = f64::NEG_INFINITY;
    for _ in 0..most {
        let before = std::mem::replace(&mut loglik, improve()?);
        if loglik - before < 0.01 {
            break;
        }
    }
    Ok(())
}

/// The log-likelihood of each pattern after an interchange, with the five lengths around it estimated.
fn neighbor(engine: &mut DenseEngine, half_edge: HalfEdge, partner: HalfEdge) -> Result<Vec<f64>> {
    let [moved, stays] = beside(half_edge);
    let [left, right] = beside(engine.tree().back(half_edge));
    engine.begin();
    engine.tree().exchange(moved, partner).into_iter().for_each(|(a, b, length)| engine.link(a, b, length));
    until_still(6, || engine.optimize_each([half_edge, moved, stays, left, right], TUNING))?;
    let logliks = engine.pattern_logliks(right);
    engine.undo();
    logliks
}

fn lead_over([first, second]: &[Contrast; 2]) -> f64 {
    -first.mean.max(second.mean)
}

/// With each tree's mean taken away, the three are equally good, and the lead of a replicate's best is by chance alone.
fn count_leads(
    neighbors: &[[Contrast; 2]],
    resampler: &Resampler,
    replicates: usize,
    cx: &Context,
) -> Result<Vec<usize>> {
    let progress = cx.progress("resampling the sites", replicates.div_ceil(BATCH) as u64);
    let counts = Mutex::new(vec![0; neighbors.len()]);
    try_in_parallel(replicates.div_ceil(BATCH), |number| {
        let scores = resampler.batch(number, 1.0, cx).scores(neighbors.as_flattened());
        for ((count, both), scores) in locked(&counts).iter_mut().zip(neighbors).zip(scores.chunks(2)) {
            let leads = |&lane: &usize| {
                let centered = |nth: usize| f64::from(scores[nth][lane]) - both[nth].mean;
                !leads_by_chance(lead_over(both), [centered(0), centered(1)])
            };
            *count += (0..lanes_of(number, replicates)).filter(leads).count();
        }
        progress.advance(1)
    })?;
    Ok(std::mem::take(&mut *locked(&counts)))
}

/// Whether a replicate's best tree leads by as much, given its two neighbors' centered scores against the tree.
pub(in crate::algo) fn leads_by_chance(lead: f64, [first, second]: [f64; 2]) -> bool {
    let mut three = [0.0, first, second];
    three.sort_by(f64::total_cmp);
    lead <= three[2] - three[1] + MARGIN
}

/// A percentage with one decimal.
pub(in crate::algo) fn as_support(count: usize, replicates: usize) -> f64 {
    (1000.0 * count as f64 / replicates as f64).round() / 10.0
}

fn branch_step(tree: &Tree, node: NodeId, neighbors: &[Contrast; 2], support: f64) -> Step {
    let [first, second] = [0, 1].map(|nth| shown(-neighbors[nth].mean));
    let text = format!(
        "The branch above {} leads its two neighbors by {first} and {second} in ln L. Chance gives a smaller lead in \
         {support}% of the replicates.",
        clade_name(tree, node)
    );
    Step::new(text).number("lead", lead_over(neighbors)).number("support", support)
}
