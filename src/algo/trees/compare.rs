//! Distances between two trees.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::quartets::quartet_distance;
use super::splits::{Split, Splits, Splitter, require_root};
use crate::algo::split_key::SplitKey;
use crate::algo::tracing::marked_in;
use crate::context::{Context, Step};
use crate::data::Tree;
use crate::error::{Result, bail};
use crate::words::{counted, rounded};

/// The most leaves for which quartets are counted unasked.
const QUARTETS_UNASKED: usize = 5000;

/// How [`compare`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// Whether to narrow both trees to the leaves that they share. Otherwise other leaves are an error.
    pub shared: bool,
    /// Whether to count quartets, which takes quadratic time. By default, up to 5,000 leaves.
    pub quartets: Option<bool>,
    /// Whether `rf`, `nrf` and the branch score count the clades of rooted trees instead of splits.
    pub rooted: bool,
}

/// How two trees differ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The number of leaves compared.
    pub leaves: usize,
    /// The splits that only one of them has (Robinson and Foulds 1981).
    pub rf: usize,
    /// `rf` over the number of inner branches in both: from 0 to 1.
    pub nrf: f64,
    /// The sets of four leaves that they arrange differently, or that only one of them resolves.
    pub quartets: Option<u64>,
    /// The root of the summed squared differences in length over all splits (Kuhner and Felsenstein
    /// 1994), if both trees have lengths.
    pub branch_score: Option<f64>,
}

/// Compares two trees by their splits, quartets and branch lengths.
pub fn compare(first: &Tree, second: &Tree, options: &CompareOptions, cx: &Context) -> Result<Comparison> {
    if options.shared {
        let found = cx.quiet().match_names(first.taxa().iter(), second.taxa());
        let (in_first, in_second): (Vec<usize>, Vec<usize>) =
            found.into_iter().enumerate().filter_map(|(taxon, other)| Some((taxon, other?))).unzip();
        if in_first.is_empty() {
            bail!("the trees share no leaf");
        }
        let options = CompareOptions { shared: false, ..options.clone() };
        return compare(&first.select_taxa(&in_first), &second.select_taxa(&in_second), &options, cx);
    }
    let numbers = cx
        .pair_taxa((second.taxa(), "the second tree"), (first.taxa(), "the first tree"))
        .map_err(|error| error.with_hint("`compare(a, b, shared=true)` compares them on the leaves that they share"))?;
    if options.rooted {
        require_root(first, "the first tree")?;
        require_root(second, "the second tree")?;
    }
    let splitter = Splitter::new(first.taxa(), options.rooted);
    let splits = [splitter.own_splits(first), splitter.splits(second, &numbers)];
    let mut rf = 0;
    let mut squares = 0.0;
    for (index, (tree, title)) in [(first, "The first tree"), (second, "The second tree")].into_iter().enumerate() {
        cx.check()?;
        let others: FxHashMap<SplitKey, &Split> =
            splits[1 - index].list.iter().map(|split| (split.key, split)).collect();
        let mut shown = None;
        for split in &splits[index].list {
            let length = split.length.unwrap_or(0.0);
            if let Some(other) = others.get(&split.key) {
                squares += if index == 0 { (length - other.length.unwrap_or(0.0)).powi(2) } else { 0.0 };
                continue;
            }
            (rf, squares) = (rf + 1, squares + length * length);
            cx.record(|| {
                let name = splitter.describe(&splits[index].order, &split.side);
                let shown: &Arc<Tree> = shown.get_or_insert_with(|| Arc::new(tree.clone()));
                Step::new(format!("{title} alone has the {} {name}.", if options.rooted { "clade" } else { "split" }))
                    .showing(marked_in(title, shown.clone(), vec![split.node]))
            });
        }
    }
    let leaves = numbers.len();
    let inner = splits.iter().flat_map(Splits::inner).count();
    let quartets = match options.quartets {
        Some(false) => None,
        _ if rf == 0 => Some(0),
        None if leaves > QUARTETS_UNASKED => {
            cx.note(format!("quartets are not counted past {QUARTETS_UNASKED} leaves unless `quartets=true` is given"));
            None
        }
        _ => Some(quartet_distance(first, second, &numbers, cx)?),
    };
    let branch_score = (first.has_lengths() && second.has_lengths()).then(|| squares.sqrt());
    let comparison = Comparison { leaves, rf, nrf: rf as f64 / inner.max(1) as f64, quartets, branch_score };
    record_totals(&comparison, inner, cx);
    Ok(comparison)
}

fn record_totals(comparison: &Comparison, inner: usize, cx: &Context) {
    let Comparison { leaves, rf, nrf, quartets, branch_score } = *comparison;
    cx.record(|| {
        let inner = counted(inner, "inner branch", "inner branches");
        let share = rounded(nrf);
        Step::new(format!("Of the {inner} in both trees, {rf} have no match: rf = {rf}, nrf = {share}."))
            .number("rf", rf as f64)
            .number("nrf", nrf)
    });
    if let Some(quartets) = quartets {
        cx.record(|| {
            let all = (0..4).map(|taken| leaves.saturating_sub(taken) as u128).product::<u128>() / 24;
            Step::new(format!("The trees differ on {quartets} of the {all} sets of four leaves."))
                .number("quartets", quartets as f64)
        });
    }
    if let Some(score) = branch_score {
        cx.record(|| {
            let sum = rounded(score * score);
            let root = rounded(score);
            Step::new(format!("The squared differences in length sum to {sum}, whose root {root} is the branch score."))
                .number("branch_score", score)
        });
    }
}
