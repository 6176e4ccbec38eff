mod estimates;
pub(super) mod oracle;
pub(super) mod parts;
mod pruning;
mod supports;

use super::{Fit, Lengths, Options, likelihood};
use crate::algo::substitution::{self, Stretch};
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
    let alignment = evolved(&tree, sites, model, 1.0, &cx);
    (tree, alignment)
}

pub(super) fn read(text: &str) -> Tree {
    crate::formats::newick::read_one(text, &context()).unwrap()
}

pub(super) fn evolved(tree: &Tree, sites: usize, model: &str, speed: f64, cx: &Context) -> Alignment {
    let stretch = Stretch { spec: model.parse().unwrap(), sites, speed, states: None };
    substitution::simulate(tree, &stretch, cx).unwrap().0
}
