//! The steps of a progressive alignment. Each group's alignment is read off the whole when it is viewed.

use std::sync::Arc;

use super::effort::{Jury, Plan};
use super::guide::Guide;
use crate::context::{Cell, Context, Grid, Part, Sketch, Step};
use crate::data::{Alignment, Coding, TreeBuilder};
use crate::words::{counted, rounded};

struct Replay {
    guide: Guide,
    alignment: Alignment,
}

/// `origin` says what the guide was built from.
pub(super) fn record(guide: Guide, origin: &str, plan: Option<&Plan>, alignment: Alignment, cx: &Context) {
    let replay = Arc::new(Replay { guide, alignment });
    let guide = &replay.guide;
    let taxa = replay.alignment.taxa();
    cx.record(|| {
        let count = counted(taxa.len(), "sequence", "sequences");
        let replay = replay.clone();
        Step::new(format!("Build a guide tree of the {count} {origin}."))
            .showing(move || vec![replay.tree(&[replay.guide.root()])])
    });
    if let Some(Plan { groups, jury }) = plan {
        cx.record(|| {
            let (marked, witnesses): (Vec<usize>, String) = match jury {
                Jury::Groups(chosen) => (
                    chosen.iter().map(|&(group, _)| groups[group]).collect(),
                    format!("{} of them, the witnesses", chosen.len()),
                ),
                Jury::Samples(samples) => (
                    vec![guide.root(); samples.len()],
                    format!("the profiles of {} samples of all sequences, the witnesses", samples.len()),
                ),
            };
            let replay = replay.clone();
            Step::new(format!(
                "Cut the tree into {} groups, and compare each with {witnesses}. Where groups are joined, two columns \
                 earn a bonus if they align with the same columns of a witness.",
                groups.len()
            ))
            .number("groups", groups.len() as f64)
            .number("witnesses", marked.len() as f64)
            .showing(move || vec![replay.tree(&marked)])
        });
    }
    let mut groups: Vec<(usize, usize)> = (0..taxa.len()).map(|row| (row, 1)).collect();
    for node in guide.leaves()..=guide.root() {
        let mut sides = guide.children(node).unwrap_or_default().map(|child| groups[child]);
        sides.sort_unstable();
        groups.push((sides[0].0, sides[0].1 + sides[1].1));
        cx.record(|| {
            let [first, second] = sides.map(|(row, size)| match size {
                1 => taxa.name(row).to_owned(),
                _ => format!("the group of {} ({size} sequences)", taxa.name(row)),
            });
            let distance = 2.0 * guide.height(node);
            let replay = replay.clone();
            Step::new(format!("Align {first} with {second}, at a distance of {}.", rounded(distance)))
                .number("distance", distance)
                .number("sequences", groups[node].1 as f64)
                .showing(move || vec![rows_part(&replay.alignment, replay.guide.members(node)), replay.tree(&[node])])
        });
    }
}

/// Some rows without their common gaps, in blocks of ten sites.
fn rows_part(alignment: &Alignment, members: Vec<usize>) -> Part {
    const BLOCK: usize = 10;
    let group = alignment.select_taxa(&members);
    let is_used = |&site: &usize| group.rows().iter().any(|row| row[site] != Coding::GAP);
    let sites: Vec<usize> = (0..group.sites()).filter(is_used).collect();
    let group = group.select_sites(&sites);
    let names = group.taxa().iter().map(str::to_owned).collect();
    let starts = (1..=sites.len()).step_by(BLOCK).map(|site| site.to_string()).collect();
    let title = format!("Their alignment, {}", counted(sites.len(), "site", "sites"));
    let cell =
        move |row, block| Cell::Text(group.coding().text(group.row(row).chunks(BLOCK).nth(block).unwrap_or_default()));
    Part::Table(Grid::new(title, names, starts, cell))
}

impl Replay {
    fn tree(&self, marked: &[usize]) -> Part {
        let guide = &self.guide;
        let mut builder = TreeBuilder::with_leaves(self.alignment.taxa());
        for node in guide.leaves()..=guide.root() {
            let children = guide.children(node).unwrap_or_default();
            builder.join(&children.map(|child| (child, guide.height(node) - guide.height(child))));
        }
        let (tree, origins) = builder.finish_with_origins(guide.root(), true);
        let marks = (0..origins.len()).filter(|&node| marked.contains(&origins[node])).collect();
        Part::Trees { title: "Guide tree".to_owned(), trees: vec![Sketch { marks, ..Sketch::new(tree) }] }
    }
}
