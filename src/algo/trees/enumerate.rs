//! Counting and listing all binary trees (Felsenstein 1978).

use num_bigint::BigUint;
use rayon::prelude::*;

use crate::context::{Context, Step, memory};
use crate::data::{Taxa, Tree, TreeBuilder};
use crate::error::{Error, Result, bail};
use crate::words::counted;

/// The count for this many leaves has half a million digits.
const MOST_LEAVES_COUNTED: usize = 100_000;

/// No list of trees has more leaves in all. The trees on ten taxa are just within it.
const MOST_LEAVES_LISTED: u128 = 21_000_000;

/// The branches that the leaf with this number, from 1, can join.
fn places_for(leaf: usize, rooted: bool) -> usize {
    (2 * leaf).saturating_sub(if rooted { 3 } else { 5 }).max(1)
}

/// The number of binary trees on some named leaves, in decimal digits: (2n-5)!!, or (2n-3)!! if rooted.
pub fn count_trees(leaves: usize, rooted: bool, cx: &Context) -> Result<String> {
    const LEAVES_TRACED: usize = 50;
    if leaves == 0 {
        bail!("a tree needs at least one leaf");
    }
    if leaves > MOST_LEAVES_COUNTED {
        return Err(Error::limit(format!(
            "there are {} such trees, too many digits to write out; the limit is {MOST_LEAVES_COUNTED} leaves",
            rough_count(leaves, rooted)
        )));
    }
    let mut count = BigUint::from(1_u8);
    let first = if rooted { 2 } else { 3 };
    cx.record(|| Step::new(format!("There is one tree on {}.", counted(leaves.min(first), "leaf", "leaves"))));
    for leaf in first + 1..=leaves.min(LEAVES_TRACED) {
        let places = places_for(leaf, rooted);
        count *= places;
        cx.record(|| {
            Step::new(format!("Leaf {leaf} can join any of {places} branches, which makes {count} trees."))
                .number("branches", places as f64)
        });
    }
    // Multiplying numbers of like size is much quicker than one running product.
    let later = (LEAVES_TRACED + 1..=leaves).map(|leaf| BigUint::from(places_for(leaf, rooted)));
    let mut factors: Vec<BigUint> = later.chain([count]).collect();
    while factors.len() > 1 {
        cx.check()?;
        factors = factors.chunks(2).map(|pair| pair.iter().product()).collect();
    }
    if leaves > LEAVES_TRACED {
        cx.record(|| Step::new(format!("So it goes on to leaf {leaves} and {} trees.", rough_count(leaves, rooted))));
    }
    Ok(factors[0].to_string())
}

/// The count for a message: exact while it is short.
fn rough_count(leaves: usize, rooted: bool) -> String {
    if leaves <= 15 {
        return (1..=leaves).map(|leaf| places_for(leaf, rooted) as u64).product::<u64>().to_string();
    }
    // (2k-1)!! = (2k)! / (2^k k!)
    let k = places_for(leaves, rooted).div_ceil(2) as f64;
    let ln_gamma = statrs::function::gamma::ln_gamma;
    let digits = (ln_gamma(2.0 * k + 1.0) - ln_gamma(k + 1.0) - k * std::f64::consts::LN_2) / std::f64::consts::LN_10;
    if leaves > 1 << 30 {
        return format!("about 10^{digits:.2e}");
    }
    format!("about {:.1}e{}", 10.0_f64.powf(digits.fract()), digits.trunc())
}

/// Fails at once for a list of trees that cannot be kept. `job` reads like "listing 15 trees".
pub(super) fn require_list(trees: u128, leaves: usize, job: &str) -> Result<()> {
    const BYTES_A_TREE: u128 = 400;
    const BYTES_A_LEAF: u128 = 120;
    if trees.saturating_mul(leaves as u128) > MOST_LEAVES_LISTED {
        return Err(Error::limit(format!("{job} cannot finish")));
    }
    memory::require(trees * (BYTES_A_TREE + BYTES_A_LEAF * leaves as u128), job)
}

/// Every binary tree on the taxa, without lengths. Up to ten taxa, or nine if rooted.
pub fn all_trees(taxa: &Taxa, rooted: bool, cx: &Context) -> Result<Vec<Tree>> {
    let leaves = taxa.len();
    if leaves == 0 {
        bail!("the list of names is empty");
    }
    let count = (1..=leaves).fold(1_u128, |count, leaf| count.saturating_mul(places_for(leaf, rooted) as u128));
    require_list(count, leaves, &format!("listing all {} trees on {leaves} taxa", rough_count(leaves, rooted)))
        .map_err(|error| {
            error.with_hint("`count_trees(n)` counts them, and `parsimony(aln, search=bnb)` finds the best unlisted")
        })?;
    let progress = cx.progress("listing trees", count as u64);
    let build = |index: usize| progress.advance(1).map(|()| nth_tree(taxa, rooted, index));
    (0..count as usize).into_par_iter().map(build).collect()
}

/// The digits of `index`, in a mixed base, say which branch each leaf joins.
fn nth_tree(taxa: &Taxa, rooted: bool, mut index: usize) -> Tree {
    let leaves = taxa.len();
    // A branch is a node and its parent. The first one leads up to the root, or to the first taxon.
    let first = usize::from(!rooted && leaves > 2);
    let mut branches = vec![(first, None)];
    for leaf in first + 1..leaves {
        let chosen = index % branches.len();
        let fork = leaves + leaf - first - 1;
        index /= branches.len();
        let below = std::mem::replace(&mut branches[chosen].0, fork);
        branches.extend([(below, Some(fork)), (leaf, Some(fork))]);
    }
    let top = branches[0].0;
    let outermost = (first == 1).then_some((0, top, None));
    let edges = branches.iter().filter_map(|&(node, parent)| Some((node, parent?, None)));
    TreeBuilder::from_edges(taxa, &outermost.into_iter().chain(edges).collect::<Vec<_>>(), top).finish(top, rooted)
}
