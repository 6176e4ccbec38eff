//! Two trees that face each other, with lines between their leaves and the splits that differ marked.

mod picture;
mod text;
mod untangle;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
pub(crate) use text::Facing;
pub(crate) use untangle::untangle;

use super::panel::note_rare_values;
use super::tree::Hung;
use crate::context::Context;
use crate::data::{Column, Tree};
use crate::error::Result;
use crate::render::coloring::BranchColors;
use crate::render::tree::Outline;
use crate::session::figure::TanglegramFigure;
use crate::words::counted;

pub(crate) struct Tanglegram {
    pub(crate) trees: [Arc<Tree>; 2],
    pub(crate) outlines: [Outline; 2],
    /// For each leaf of the left tree, its place among those of the right.
    pub(crate) partners: Vec<usize>,
    crossings: u64,
    /// How many splits of each tree the other lacks.
    differing: [usize; 2],
}

/// The two branches at a root are one split, which the first stands for.
fn differing(tree: &Tree, other: &Tree, cx: &Context) -> Result<FixedBitSet> {
    let verdicts = untangle::in_other(tree, other, cx)?;
    let mut nodes = FixedBitSet::with_capacity(tree.nodes().len());
    nodes.extend(tree.nodes().filter(|&node| verdicts[node] == Some(false)));
    if let [_, second] = tree.children(Tree::ROOT).collect::<Vec<_>>()[..] {
        nodes.remove(second);
    }
    Ok(nodes)
}

impl Tanglegram {
    pub(crate) fn new(figure: &TanglegramFigure, cx: &Context) -> Result<Self> {
        let (left, right) = (Hung::new(&figure.trees[0], false)?, Hung::new(&figure.trees[1], false)?);
        let partners = cx.pair_taxa((left.tree.taxa(), "the first tree"), (right.tree.taxa(), "the second"))?;
        let outline = |tree: &Tree, other: &Tree| -> Result<Outline> {
            let plain = Outline::of(tree);
            Ok(Outline {
                is_to_scale: plain.is_to_scale && figure.lengths,
                differing: differing(tree, other, cx)?,
                ..plain
            })
        };
        let mut outlines = [outline(&left.tree, &right.tree)?, outline(&right.tree, &left.tree)?];
        if let Some(heading) = &figure.color {
            let column = left.column(heading)?;
            let mut entries = column.entries.clone();
            partners.iter().zip(&column.entries).for_each(|(&partner, entry)| entries[partner] = entry.clone());
            let colors = BranchColors::new(&left.tree, &column);
            note_rare_values(&colors.coloring, cx);
            outlines[0].colors = Some(colors.into());
            outlines[1].colors = Some(BranchColors::new(&right.tree, &Column::new(heading, entries)).into());
        }
        let differing = [0, 1].map(|side| outlines[side].differing.count_ones(..));
        Ok(Self {
            trees: [left.tree, right.tree],
            outlines,
            crossings: untangle::crossings(&partners),
            partners,
            differing,
        })
    }

    /// As in "3 crossings; 2 splits only on the left, 2 only on the right".
    fn summary(&self) -> String {
        let crossings = counted(self.crossings as usize, "crossing", "crossings");
        match self.differing {
            [0, 0] => format!("{crossings}; the trees have the same splits"),
            [left, right] => {
                format!("{crossings}; {} only on the left, {right} only on the right", counted(left, "split", "splits"))
            }
        }
    }
}
