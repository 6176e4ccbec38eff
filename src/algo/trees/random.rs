//! Random trees from a pure-birth process (Yule 1925).

use rand::Rng as _;

use crate::context::{Context, memory};
use crate::data::{Edge, LARGEST_NUMBER, Taxa, Tree, TreeBuilder};
use crate::error::{Result, bail};

/// What [`random_tree`] makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RandomTreeOptions {
    /// Whether all leaves are equally deep. Otherwise each branch has a rate of its own, from 1/3 to 3.
    pub clock: bool,
    /// The distance from the root to the deepest leaf; 0.2 by default.
    pub height: f64,
}

impl Default for RandomTreeOptions {
    fn default() -> Self {
        Self { clock: false, height: 0.2 }
    }
}

/// A rooted binary tree on t1, t2, ..., in which every lineage was equally likely to divide next.
pub fn random_tree(leaves: usize, options: &RandomTreeOptions, cx: &Context) -> Result<Tree> {
    const BYTES_A_LEAF: u128 = 500;
    if leaves == 0 {
        bail!("a tree needs at least one leaf");
    }
    if !(options.height > 0.0 && options.height <= LARGEST_NUMBER) {
        bail!("the height must be above 0 and at most 1e100");
    }
    memory::require(leaves as u128 * BYTES_A_LEAF, format_args!("a tree of {leaves} leaves"))?;
    let mut random = cx.random(0);
    let progress = cx.progress("growing a tree", leaves as u64);
    let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", leaves));
    // Backwards in time, two of the k lineages meet after a wait of rate k. Each is kept with its
    // age and the distance to its deepest leaf.
    let mut lineages: Vec<(usize, f64, f64)> = (0..leaves).map(|leaf| (leaf, 0.0, 0.0)).collect();
    let mut now = 0.0;
    while lineages.len() > 1 {
        progress.advance(1)?;
        now -= random.sample::<f64, _>(rand::distr::Open01).ln() / lineages.len() as f64;
        let parent = builder.add_inner();
        let mut height = 0.0_f64;
        for _ in 0..2 {
            let (child, age, below) = lineages.swap_remove(random.random_range(0..lineages.len()));
            let rate = if options.clock { 1.0 } else { 3.0_f64.powf(random.random_range(-1.0..1.0)) };
            builder.attach(parent, child, Edge::of_length((now - age) * rate));
            height = height.max(below + (now - age) * rate);
        }
        lineages.push((parent, now, height));
    }
    let (top, _, height) = lineages[0];
    let mut tree = builder.finish(top, true);
    for node in tree.nodes() {
        tree.set_length(node, tree.length(node).map(|length| length / height * options.height));
    }
    Ok(tree)
}
