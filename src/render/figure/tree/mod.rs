//! What `draw` shows: a tree with its colours, names and folds, and the panels beside it.

mod center;
mod picture;
mod text;
mod unrooted;

use std::sync::Arc;

pub(crate) use center::Hung;

use super::panel::{self, Numbers, Panel, Residues};
use crate::algo::trees::ancestor_of;
use crate::context::{Cell, Context, Grid};
use crate::data::{Alignment, Column, Entry, NodeId, Tree};
use crate::error::{Error, Result, bail};
use crate::render::coloring::BranchColors;
use crate::render::heat::Heat;
use crate::render::tree::{Aliases, Outline};
use crate::session::figure::{Fold, TreeFigure, TreeLayout};
use crate::session::{Data, Value};
use crate::words::{counted, listed};

pub(crate) struct Scene {
    pub(crate) hung: Hung,
    pub(crate) outline: Outline,
    panels: Vec<Panel>,
    layout: TreeLayout,
    names: Option<bool>,
    width: Option<usize>,
    /// On what the panels leave out.
    remarks: Vec<String>,
}

impl Scene {
    pub(crate) fn new(figure: &TreeFigure, cx: &Context) -> Result<Self> {
        let style = &figure.style;
        if style.layout == TreeLayout::Unrooted && (figure.beside.is_some() || !style.strips.is_empty()) {
            return Err(Error::invalid("the unrooted layout has no rows to put `strips` or `beside` next to")
                .with_hint("use `layout=circular`, or `color=`"));
        }
        let hung = Hung::new(&figure.tree, style.center)?;
        let tree = &*hung.tree;
        let mut outline = Outline::of(tree);
        outline.is_to_scale &= figure.lengths;
        outline.shows_names = style.names != Some(false);
        outline.shows_supports = style.least_supports != [f64::INFINITY];
        if outline.shows_supports && !style.least_supports.is_empty() {
            outline.require_supports(tree, &style.least_supports);
            note_other_scale(tree, &style.least_supports, cx);
        }
        if let Some(heading) = &style.color {
            let colors = BranchColors::new(tree, &hung.column(heading)?);
            panel::note_rare_values(&colors.coloring, cx);
            outline.colors = Some(colors.into());
        }
        if let Some(heading) = &style.label {
            outline.aliases = Some(Aliases::new(hung.column(heading)?).into());
        }
        if !style.focus.is_empty() {
            outline.top = ancestor_of(tree, &style.focus, cx)?;
        }
        style.fold.iter().try_for_each(|fold| apply_fold(fold, &hung, &mut outline, cx))?;
        let columns: Vec<Column> = style.strips.iter().map(|heading| hung.column(heading)).collect::<Result<_>>()?;
        let panels = panel::strips(&columns, tree.taxa(), outline.colors.as_ref().map(|colors| &colors.coloring), cx);
        let mut scene = Self {
            hung,
            outline,
            panels,
            layout: style.layout,
            names: style.names,
            width: figure.width,
            remarks: Vec::new(),
        };
        figure.beside.iter().try_for_each(|beside| scene.add_beside(beside, cx))?;
        Ok(scene)
    }

    fn tree(&self) -> &Tree {
        &self.hung.tree
    }

    fn add_beside(&mut self, beside: &Value, cx: &Context) -> Result<()> {
        let leaves = self.hung.tree.taxa().clone();
        let rows = beside.taxa().map(|rows| cx.match_names(leaves.iter(), rows)).unwrap_or_default();
        let lacking: Vec<&str> =
            leaves.iter().zip(&rows).filter(|(_, row)| row.is_none()).map(|(name, _)| name).collect();
        match lacking.len() {
            0 => {}
            all if all == leaves.len() => bail!("no row of the {} has the name of a leaf", beside.kind().noun()),
            some => {
                let leaves = counted(some, "leaf", "leaves");
                cx.note(format!("the {} has no row for {leaves}: {}", beside.kind().noun(), listed(lacking)));
            }
        }
        let panel = match beside.data() {
            Data::Table(table) => {
                let shown: Vec<usize> = rows.iter().flatten().copied().collect();
                let heat = Heat::of(&table.select_taxa(&shown).into(), usize::MAX);
                let (columns, table) = (table.columns().to_vec(), table.clone());
                let cell = move |leaf: usize, column| {
                    rows[leaf].map_or(Cell::Empty, |row| Cell::Number(table.row(row)[column]))
                };
                Panel::Heat(Numbers { grid: Grid::new("", Vec::new(), columns, cell), heat }.into())
            }
            Data::Alignment(alignment) => Panel::Residues(self.residues(alignment, &rows, cx)?),
            _ => bail!("{} cannot stand beside a tree", beside.kind().phrase()),
        };
        self.panels.extend((panel.columns() > 0).then_some(panel));
        Ok(())
    }

    /// All sites of a short alignment; of a longer one those that vary, or an even sample of them.
    fn residues(&mut self, alignment: &Arc<Alignment>, rows: &[Option<usize>], cx: &Context) -> Result<Residues> {
        const MOST_WHOLE: usize = 46;
        const MOST_SITES: usize = 420;
        let all = alignment.sites();
        let mut sites: Vec<usize> = (0..all).collect();
        if all > MOST_WHOLE {
            let mut seen = vec![0_u32; all];
            for &row in rows.iter().flatten() {
                cx.check()?;
                for (seen, &cell) in seen.iter_mut().zip(alignment.cells(row, 0..all).iter()) {
                    *seen |= alignment.coding().state(cell).map_or(0, |state| 1 << state);
                }
            }
            sites.retain(|&site| seen[site].count_ones() > 1);
            let varying = sites.len();
            let shown = varying.min(MOST_SITES);
            sites = (0..shown).map(|at| sites[at * varying / shown]).collect();
            self.remarks.push(match shown < varying {
                true => format!("Of {all} sites {varying} vary, and an even sample of {shown} of those is shown."),
                false => format!("Of {all} sites, only those that vary are shown: {varying}."),
            });
        }
        Ok(Residues::new(alignment, rows, sites))
    }
}

/// `supports=70` would silently hide every posterior probability.
fn note_other_scale(tree: &Tree, least: &[f64], cx: &Context) {
    let highest = tree.nodes().filter_map(|node| tree.supports(node).last().copied()).reduce(f64::max);
    if highest.is_some_and(|highest| highest <= 1.0) && least.last().is_some_and(|&least| least > 1.0) {
        cx.note("no support is shown, since this tree's run from 0 to 1");
    }
}

fn apply_fold(fold: &Fold, hung: &Hung, outline: &mut Outline, cx: &Context) -> Result<()> {
    let tree = &*hung.tree;
    match fold {
        Fold::Rows(rows) => outline.fold_to(tree, outline.top, *rows),
        Fold::Clades(clades) => {
            for names in clades {
                let clade = ancestor_of(tree, names, cx)?;
                outline.folded.set(clade, !tree.is_leaf(clade));
            }
        }
        Fold::Column(heading) => fold_agreeing(tree, &hung.column(heading)?.entries, outline),
    }
    Ok(())
}

/// Folds the largest clades whose leaves have one value, and names them after it.
fn fold_agreeing(tree: &Tree, cells: &[Entry], outline: &mut Outline) {
    // For each taxon, the first of the run of equal cells that it is in.
    let mut starts = vec![0; cells.len()];
    for taxon in 1..cells.len() {
        starts[taxon] = if cells[taxon] == cells[taxon - 1] { starts[taxon - 1] } else { taxon };
    }
    let agrees = |node: NodeId| starts[tree.taxa_below(node).end - 1] <= tree.taxa_below(node).start;
    let is_largest = |node: NodeId| tree.parent(node).is_some_and(|parent| parent == outline.top || !agrees(parent));
    let clades =
        tree.subtree(outline.top).skip(1).filter(|&node| !tree.is_leaf(node) && agrees(node) && is_largest(node));
    let named = clades.filter_map(|clade| Some((clade, cells[tree.taxa_below(clade).start].text()?.into_owned())));
    outline.fold_names = named.collect();
    outline.folded.extend(outline.fold_names.keys().copied());
}
