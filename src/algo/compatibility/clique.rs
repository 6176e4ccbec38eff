//! The tree of the most two-state sites that are compatible.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::columns::{Column, Doubt, sites_text};
use super::heaviest::{Event, Problem};
use super::pairs::{conflict_table, conflicts};
use super::perfect::{Answer, Solver};
use super::{Options, compatible_sites};
use crate::algo::parsimony::Strategy;
use crate::algo::parsimony::characters::Characters;
use crate::algo::tracing::marked;
use crate::context::{Context, Part, Step};
use crate::data::{Alignment, Tree};
use crate::error::{Error, ErrorKind, Result};
use crate::words::counted;

/// The answer of [`clique`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clique {
    /// An unrooted tree that fits the sites, with their changes as lengths.
    pub tree: Tree,
    /// The sites, counted from 1.
    pub sites: Vec<usize>,
    /// Whether it is proved that no tree fits more. Only missing cells can make it false.
    pub optimal: bool,
}

/// Finds a largest set of two-state sites that one tree fits. Other sites play no part.
pub fn clique(alignment: &Alignment, options: &Options, cx: &Context) -> Result<Clique> {
    let characters = Characters::new(alignment, &options.scoring(), cx)?;
    let all = Column::all(&characters, cx)?;
    let (informative, free): (Vec<&Column>, Vec<&Column>) =
        all.iter().filter(|column| column.has_two_states()).partition(|column| column.is_informative());
    let two_state = sites_of(&[&informative[..], &free].concat());
    let solver = Solver { characters: &characters, options: *options };
    let richer = all.iter().filter(|column| !column.has_two_states() && column.is_informative());
    match richer.map(|column| column.sites.len()).sum() {
        0 => {}
        count => cx.note(format!(
            "left out {} with more than two states",
            counted(count, "informative site", "informative sites")
        )),
    }
    cx.record(|| {
        let sites = counted(alignment.sites(), "site", "sites");
        let free = sites_of(&free).len();
        Step::new(format!(
            "Two states occur at {} of the {sites}; any tree fits the {free} where one taxon stands alone.",
            two_state.len()
        ))
        .number("two_state", two_state.len() as f64)
    });
    let chosen = largest(&informative, cx)?;
    let most = sites_of(&chosen).len() + sites_of(&free).len();
    let fitting = |tree: Tree| -> Result<(Tree, Vec<usize>)> {
        let fitting = compatible_sites(&tree, &alignment.select_sites(&two_state), options, &cx.unrecorded())?;
        Ok((tree, fitting.into_iter().map(|number| two_state[number - 1]).collect()))
    };
    let is_certain = |column: &&Column| column.doubt == Doubt::None;
    let nested = |columns: &[&Column], cx: &Context| match solver.solve(columns, cx)? {
        Answer::Tree(tree) => fitting(tree),
        _ => Err(Error::new(ErrorKind::Bug, "sites that are compatible in pairs do not nest")),
    };
    let (mut tree, mut sites) = if chosen.iter().all(is_certain) {
        nested(&chosen, cx)?
    } else {
        cx.record(|| {
            Step::new(
                "Some of these sites have missing cells, so a parsimony search looks for a tree that fits them all.",
            )
        });
        fitting(solver.shortest_tree(&chosen, Strategy::Auto, cx)?.0)?
    };
    if sites.len() < most {
        let certain: Vec<&Column> = informative.iter().copied().filter(is_certain).collect();
        let quiet = cx.unrecorded();
        let other = nested(&largest(&certain, &quiet)?, &quiet)?;
        (tree, sites) = if other.1.len() > sites.len() { other } else { (tree, sites) };
    }
    if sites.len() < most {
        cx.note(format!(
            "with missing cells, {most} sites are compatible in pairs, but the best tree found fits {}",
            sites.len()
        ));
    }
    let kept = alignment.select_sites(&sites);
    let tree =
        Solver { characters: &Characters::new(&kept, &options.scoring(), cx)?, ..solver }.with_changes(&tree, cx)?;
    cx.record(|| {
        let step = Step::new(format!("The tree fits {} of the two-state sites.", sites.len()))
            .number("count", sites.len() as f64);
        step.showing(marked("The clique's tree", &tree, Vec::new()))
    });
    Ok(Clique { tree, optimal: sites.len() == most, sites: sites.into_iter().map(|site| site + 1).collect() })
}

fn sites_of(columns: &[&Column]) -> Vec<usize> {
    let mut sites: Vec<usize> = columns.iter().flat_map(|column| column.sites.iter().copied()).collect();
    sites.sort_unstable();
    sites
}

/// The columns of the most sites that are compatible in pairs, in their given order.
fn largest<'a>(columns: &[&'a Column], cx: &Context) -> Result<Vec<&'a Column>> {
    let unsorted = Arc::new(conflicts(columns, cx)?);
    let mut order: Vec<usize> = (0..columns.len()).collect();
    order.sort_by_cached_key(|&column| unsorted[column].count_ones(..));
    let row = |&column: &usize| {
        let mut row = FixedBitSet::with_capacity(order.len());
        row.extend((0..order.len()).filter(|&other| unsorted[column].contains(order[other])));
        cx.check().map(|()| row)
    };
    let conflicts: Vec<FixedBitSet> = order.iter().map(row).collect::<Result<_>>()?;
    let weights: Vec<usize> = order.iter().map(|&column| columns[column].sites.len()).collect();
    cx.record(|| {
        let pairs = counted(conflicts.iter().map(|row| row.count_ones(..)).sum::<usize>() / 2, "pair is", "pairs are");
        let name = |column: &&Column| {
            let copies = if column.sites.len() > 1 { format!("(x{})", column.sites.len()) } else { String::new() };
            format!("{}{copies}", column.sites[0] + 1)
        };
        let names: Vec<String> = columns.iter().map(name).collect();
        let conflicts = unsorted.clone();
        let table = conflict_table(names, move |a, b| conflicts[a].contains(b));
        let text = format!(
            "The others make {}, among which {pairs} in conflict.",
            counted(columns.len(), "split", "distinct splits")
        );
        Step::new(text)
            .showing(move || (!table.rows.is_empty()).then(|| Part::Table(table.clone())).into_iter().collect())
    });
    let named = |vertices: &mut dyn Iterator<Item = usize>| {
        sites_text(&sites_of(&vertices.map(|vertex| columns[order[vertex]]).collect::<Vec<_>>()))
    };
    let record = |event: Event| {
        cx.record(|| {
            let one = |vertex: usize| named(&mut std::iter::once(vertex));
            Step::new(match event {
                Event::Taken(vertex, rivals) if rivals.is_clear() => {
                    format!("Take {}: no site in conflict is left.", one(vertex))
                }
                Event::Taken(vertex, rivals) => {
                    format!(
                        "Take {} and drop {}: they conflict, and no more sites are lost than gained.",
                        one(vertex),
                        named(&mut rivals.ones())
                    )
                }
                Event::Dropped(vertex, better) => {
                    format!("Drop {} for {}: as many sites or more, and no further conflict.", one(vertex), one(better))
                }
                Event::Solved(part, best) => {
                    format!(
                        "Among {}, a search finds that the best choice is {}.",
                        named(&mut part.ones()),
                        named(&mut best.vertices.iter().copied())
                    )
                }
            })
        });
    };
    let choice = Problem { conflicts: &conflicts, weights: &weights }.solve(cx, &record)?;
    let mut chosen: Vec<usize> = choice.vertices.into_iter().map(|vertex| order[vertex]).collect();
    chosen.sort_unstable();
    Ok(chosen.into_iter().map(|column| columns[column]).collect())
}
