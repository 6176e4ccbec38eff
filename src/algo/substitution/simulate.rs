//! Characters evolved down a tree.

use std::sync::Arc;

use rand::Rng as _;
use rayon::prelude::*;

use super::{Frequencies, Model, SiteRates, Spec};
use crate::context::{Context, Random, memory};
use crate::data::{Alignment, Alphabet, Coding, Tree};
use crate::error::{Error, Result, bail};
use crate::words::counted;

/// Sites that share one generator.
const BATCH: usize = 2048;
const MK_SYMBOLS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUV";
const DEFAULT_MK_STATES: usize = 4;

/// Sites that evolve under one model.
pub(crate) struct Stretch {
    pub(crate) spec: Spec,
    pub(crate) sites: usize,
    /// The factor on all lengths.
    pub(crate) speed: f64,
    /// The number of states of MK.
    pub(crate) states: Option<usize>,
}

/// The leaves' characters, and the model with its open values filled in.
pub(crate) fn simulate(tree: &Tree, stretch: &Stretch, cx: &Context) -> Result<(Alignment, Model)> {
    let coding = Arc::new(coding_for(&stretch.spec, stretch.states)?);
    let model = Model { speed: stretch.speed, ..stretch.spec.filled_in(&coding, cx)? };
    check_lengths(tree, cx)?;
    let rows = if model.is_ascertained {
        variable_sites(tree, stretch.sites, &model, &coding, cx)?
    } else {
        evolve(tree, stretch.sites, &model, &coding, 0, cx)?
    };
    Ok((Alignment::from_cells(tree.taxa().clone(), coding, rows), model))
}

/// Evolves sites until enough of them vary.
fn variable_sites(tree: &Tree, sites: usize, model: &Model, coding: &Coding, cx: &Context) -> Result<Vec<Vec<u8>>> {
    const MOST_FRUITLESS_BATCHES: usize = 100;
    let taxa = tree.taxa().len();
    memory::require(taxa as u128 * sites as u128, format_args!("an alignment of {taxa} taxa and {sites} sites"))?;
    let mut rows = vec![Vec::new(); taxa];
    let mut batch = 0;
    while rows[0].len() < sites {
        if batch == MOST_FRUITLESS_BATCHES && rows[0].is_empty() {
            bail!("+ASC keeps only sites that vary, but this tree is too short to give any");
        }
        let drawn = evolve(tree, BATCH, model, coding, batch, cx)?;
        let varying = (0..BATCH).filter(|&site| drawn.iter().any(|row| row[site] != drawn[0][site]));
        for site in varying.take(sites - rows[0].len()) {
            rows.iter_mut().zip(&drawn).for_each(|(row, drawn)| row.push(drawn[site]));
        }
        batch += 1;
    }
    Ok(rows)
}

/// The row of each leaf. The batches of sites are numbered from `first_batch`.
fn evolve(
    tree: &Tree,
    sites: usize,
    model: &Model,
    coding: &Coding,
    first_batch: usize,
    cx: &Context,
) -> Result<Vec<Vec<u8>>> {
    let taxa = tree.taxa().len();
    memory::require(taxa as u128 * sites as u128, format_args!("an alignment of {taxa} taxa and {sites} sites"))?;
    let mut rows: Vec<Vec<u8>> = (0..taxa).map(|_| vec![0; sites]).collect();
    let mut batches: Vec<Vec<&mut [u8]>> = (0..sites.div_ceil(BATCH)).map(|_| Vec::new()).collect();
    for row in &mut rows {
        batches.iter_mut().zip(row.chunks_mut(BATCH)).for_each(|(batch, piece)| batch.push(piece));
    }
    let progress = cx.progress("simulating", (batches.len() * tree.nodes().len()) as u64);
    let eigen = model.eigen();
    let rates: Vec<f64> = model.categories().iter().map(|category| category.rate).collect();
    let weights: Vec<f64> = model.site_rates.categories().iter().map(|category| category.chance).collect();
    let draw_category = |random: &mut Random| match model.site_rates {
        SiteRates::Free(_) => usize::from(draw(&weights, random)),
        _ => random.random_range(0..rates.len()),
    };
    let symbols = coding.states();
    batches.into_par_iter().enumerate().try_for_each(|(batch, mut pieces)| {
        let mut random = cx.random((first_batch + batch) as u64);
        let categories: Vec<Option<usize>> = (0..pieces[0].len())
            .map(|_| (!random.random_bool(model.invariant_share())).then(|| draw_category(&mut random)))
            .collect();
        // The ancestors that still have a child to come, with their states.
        let mut path: Vec<(usize, Vec<u8>)> = Vec::new();
        for node in tree.nodes() {
            let drawn: Vec<u8> = match path.last() {
                None => categories.iter().map(|_| draw(&eigen.frequencies, &mut random)).collect(),
                Some((_, above)) => {
                    let length = tree.length(node).unwrap_or(0.0).max(0.0);
                    let chances: Vec<Vec<f64>> = rates.iter().map(|rate| eigen.transitions(rate * length)).collect();
                    let evolve = |(&state, category): (&u8, &Option<usize>)| {
                        let row = usize::from(state) * symbols.len();
                        category.map_or(state, |category| draw(&chances[category][row..][..symbols.len()], &mut random))
                    };
                    above.iter().zip(&categories).map(evolve).collect()
                }
            };
            path.pop_if(|(parent, _)| tree.subtree(*parent).end == tree.subtree(node).end);
            match tree.taxon(node) {
                Some(taxon) => {
                    pieces[taxon].iter_mut().zip(drawn).for_each(|(cell, state)| *cell = symbols[usize::from(state)])
                }
                None => path.push((node, drawn)),
            }
            progress.advance(1)?;
        }
        Ok(())
    })?;
    Ok(rows)
}

fn draw(chances: &[f64], random: &mut Random) -> u8 {
    let mut left = (f64::from(random.random::<u32>()) + 0.5) / 2f64.powi(32);
    let reached = chances.iter().position(|chance| {
        left -= chance;
        left < 0.0
    });
    // Rounding can leave the sum of the chances just short of 1.
    reached.or_else(|| chances.iter().rposition(|&chance| chance > 0.0)).unwrap_or(0) as u8
}

pub(super) fn coding_for(spec: &Spec, states: Option<usize>) -> Result<Coding> {
    match (spec.matrix.alphabet(), states) {
        (Alphabet::Standard, _) => {
            let implied = if let Frequencies::Fixed(shares) = &spec.frequencies { Some(shares.len()) } else { None };
            match states.or(implied).unwrap_or(DEFAULT_MK_STATES) {
                states @ 2..=Coding::MOST_STATES => Coding::standard(&MK_SYMBOLS[..states]),
                states => bail!("MK takes 2 to {} states, not {states}", Coding::MOST_STATES),
            }
        }
        (alphabet, Some(_)) => bail!("`states` is for the model MK; {} has the {alphabet} alphabet", spec.matrix),
        (alphabet, None) => Coding::of(alphabet, &[0; 256]),
    }
}

fn check_lengths(tree: &Tree, cx: &Context) -> Result<()> {
    let branches = || tree.nodes().skip(1).map(|node| tree.length(node));
    let absent = branches().filter(Option::is_none).count();
    if absent > 0 {
        let cause = format!("the tree lacks the length of {}", counted(absent, "branch", "branches"));
        return Err(
            Error::invalid(cause).with_hint("give each a length, as in (a:0.1,b:0.2,c:0.1); or use `random_tree`")
        );
    }
    let negative = branches().flatten().filter(|&length| length < 0.0).count();
    if negative > 0 {
        cx.warn(format!("took {} as 0", counted(negative, "negative branch length", "negative branch lengths")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::{Taxa, TreeBuilder};
    use crate::testing::context;

    #[test]
    fn pairs_of_states_are_as_frequent_as_the_model_says() {
        const SITES: usize = 60_000;
        let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", 3));
        let cherry = builder.join(&[(0, 0.1), (1, 0.3)]);
        let root = builder.join(&[(cherry, 0.15), (2, 0.25)]);
        let tree = builder.finish(root, true);
        for text in ["CF", "MK+I", "LG+G4", "K80+R2{0.8,0.5,0.2,3}", "GTR{2,8,1,0.5,9}+F{0.4,0,0.1,0.5}+I{0.3}+G4{0.7}"]
        {
            let stretch = Stretch { spec: text.parse().unwrap(), sites: SITES, speed: 1.0, states: None };
            let (found, model) = simulate(&tree, &stretch, &context()).unwrap();
            let (eigen, rates, still) = (model.eigen(), model.categories(), model.invariant_share());
            let states = eigen.states();
            let mut counts = vec![0.0; states * states];
            for (&a, &b) in found.row(0).iter().zip(found.row(2)) {
                counts[found.coding().state(a).unwrap() * states + found.coding().state(b).unwrap()] += 1.0;
            }
            let chances: Vec<Vec<f64>> = rates.iter().map(|it| eigen.transitions(it.rate * 0.5)).collect();
            for (cell, count) in counts.iter().enumerate() {
                let varying = chances.iter().zip(&rates).map(|(chances, it)| chances[cell] * it.chance).sum::<f64>();
                let chance = varying + still * f64::from(cell / states == cell % states);
                let expected = SITES as f64 * eigen.frequencies[cell / states] * chance;
                assert!((count - expected).abs() <= 5.0 * expected.sqrt(), "{text}: {count} for {expected}");
            }
        }
    }
}
