mod estimates;
pub(super) mod oracle;
mod pruning;

use super::{Fit, Lengths, Options, likelihood};
use crate::algo::substitution;
use crate::algo::trees::{RandomTreeOptions, random_tree};
use crate::context::Context;
use crate::data::{Alignment, Tree};
use crate::testing::context;

pub(super) fn options(model: &str, lengths: Lengths) -> Options {
    Options { model: Some(model.into()), lengths, ..Options::default() }
}

pub(super) fn fitted(tree: &Tree, alignment: &Alignment, model: &str, lengths: Lengths) -> Fit {
    likelihood(tree, alignment, &options(model, lengths), &context()).unwrap()
}

pub(super) fn simulated(taxa: usize, sites: usize, model: &str, seed: u64) -> (Tree, Alignment) {
    let cx = Context::new(seed);
    let tree = random_tree(taxa, &RandomTreeOptions { height: 0.4, ..RandomTreeOptions::default() }, &cx).unwrap();
    let alignment = substitution::simulate(&tree, sites, &model.parse().unwrap(), None, &cx).unwrap().0;
    (tree, alignment)
}
