//! The search for the most parsimonious tree.

mod addition;
mod matrix;
mod moves;
mod patterns;
mod scored;
mod topology;
mod units;

use self::matrix::Matrix;
use self::patterns::Patterns;
use self::scored::Reach;
use super::characters::{Characters, Scoring};
use crate::context::Context;
use crate::data::{Alignment, Edge, Taxa, Tree, TreeBuilder};
use crate::error::Result;
use crate::kernels::Isa;

const TASKS: usize = 8;

/// One random-addition tree climbed by SPR on this thread: unrooted, binary and without lengths.
pub(crate) fn quick_tree(alignment: &Alignment, task: u64, cx: &Context) -> Result<Tree> {
    if alignment.taxa().len() <= 3 {
        return Ok(star(alignment.taxa(), false));
    }
    let characters = Characters::new(alignment, &Scoring::default())?;
    let patterns = Patterns::new(&characters, cx)?.simplified(cx)?;
    let matrix = Matrix::fitch(&characters, patterns, 1.0, Isa::chosen(), cx)?;
    let mut tree = addition::random_addition(&matrix, &mut cx.random(task), || cx.check())?;
    let slack = 4 + tree.score / matrix.leaves as u64 / 2;
    tree.climb(Reach::Within(slack), cx)?;
    Ok(tree.topology.to_tree(alignment.taxa()).0)
}

fn star(taxa: &Taxa, is_rooted: bool) -> Tree {
    let mut builder = TreeBuilder::with_leaves(taxa);
    if taxa.len() == 1 {
        return builder.finish(0, is_rooted);
    }
    let top = builder.add_inner();
    (0..taxa.len()).for_each(|leaf| builder.attach(top, leaf, Edge::default()));
    builder.finish(top, is_rooted)
}

#[cfg(test)]
#[test]
fn a_quick_tree_finds_clear_groups() {
    let alignment = crate::testing::alignment(&["AAAA", "CCAA", "AAGG", "CCAA", "AAGG", "AAAA"]);
    let tree = quick_tree(&alignment, 0, &Context::new(1)).unwrap();
    let text = crate::formats::newick::write(&tree);
    assert!(text.contains("(t2,t4)") && text.contains("(t3,t5)"), "{text}");
}
