//! Whether one tree fits all sites.

use fixedbitset::FixedBitSet;

use super::columns::{Column, Doubt, sites_text};
use super::nesting::{Clade, nest};
use super::{Options, clusters, pairs, tables};
use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::sets::fewest_states;
use crate::algo::parsimony::{self, SearchOptions, Strategy, with_changes};
use crate::algo::tracing::marked;
use crate::algo::trees::collapse_short;
use crate::context::{Context, Step};
use crate::data::{Alignment, Tree, Verdict, Witness};
use crate::error::Result;
use crate::words::counted;

/// The answer of [`perfect_phylogeny`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PerfectPhylogeny {
    /// If it does not hold, the witness is a set of sites that no tree fits, none of which can be spared.
    pub verdict: Verdict,
    /// If it holds, an unrooted tree with the changes as lengths. Each inner branch has one at least.
    pub tree: Option<Tree>,
}

/// Decides exactly whether some tree fits all sites. Two-state sites take linear time, and up to ten
/// states polynomial time. Missing cells or more states take a search, which is exponential at worst.
pub fn perfect_phylogeny(alignment: &Alignment, options: &Options, cx: &Context) -> Result<PerfectPhylogeny> {
    let characters = Characters::new(alignment, &options.scoring(), cx)?;
    let all = Column::all(&characters, cx)?;
    if cx.is_recording() && all.iter().all(|column| column.states.len() <= 2 && column.doubt == Doubt::None) {
        tables::record(&all, alignment, cx);
    }
    let columns: Vec<&Column> = all.iter().filter(|column| column.is_informative()).collect();
    cx.record(|| {
        let informative: usize = columns.iter().map(|column| column.sites.len()).sum();
        let all = counted(alignment.sites(), "site", "sites");
        let others = alignment.sites() - informative;
        Step::new(format!(
            "Any tree fits {others} of the {all}; the rest divide the taxa in {}.",
            counted(columns.len(), "way", "ways")
        ))
        .number("informative", informative as f64)
    });
    let solver = Solver { characters: &characters, options: *options };
    let (sites, reason) = match solver.solve(&columns, cx)? {
        Answer::Tree(tree) => {
            let tree = solver.with_changes(&tree, cx)?;
            let changes = counted(tree.total_length() as usize, "change", "changes");
            let reason = format!("one tree fits every site, with {changes} and no state arising twice");
            cx.record(|| Step::new(format!("So {reason}.")).showing(marked("Perfect phylogeny", &tree, Vec::new())));
            return Ok(PerfectPhylogeny { verdict: Verdict::yes(reason), tree: Some(tree) });
        }
        Answer::Pair(pair) => (pair.to_vec(), pairs::explain_conflict(&characters, pair)),
        Answer::NoTree => {
            let sites: Vec<usize> = solver.culprits(columns, cx)?.iter().map(|column| column.sites[0]).collect();
            let though = if sites.len() > 2 { ", though one fits any two of them" } else { "" };
            let reason = format!("no tree fits {} together{though}", sites_text(&sites));
            (sites, reason)
        }
    };
    cx.record(|| Step::new(format!("There is no perfect phylogeny: {reason}.")));
    let witness = Witness::Sites(sites.into_iter().map(|site| site + 1).collect());
    Ok(PerfectPhylogeny { verdict: Verdict::no(witness, reason), tree: None })
}

pub(super) enum Answer {
    Tree(Tree),
    /// Two sites in conflict.
    Pair([usize; 2]),
    NoTree,
}

pub(super) struct Solver<'a> {
    pub(super) characters: &'a Characters<'a>,
    pub(super) options: Options,
}

impl Solver<'_> {
    /// For informative columns.
    pub(super) fn solve(&self, columns: &[&Column], cx: &Context) -> Result<Answer> {
        let taxa = self.characters.alignment.taxa();
        let is_certain = columns.iter().all(|column| column.doubt == Doubt::None);
        let most_states = columns.iter().map(|column| column.states.len()).max().unwrap_or(2);
        let clades = if is_certain && most_states == 2 {
            columns.iter().map(|column| Clade::of_rarer_state(column)).collect()
        } else {
            if let Some(pair) = pairs::first_conflict(columns, cx)? {
                return Ok(Answer::Pair(pair));
            }
            cx.record(|| {
                let cause = if is_certain { "more than two states" } else { "missing or ambiguous cells" };
                Step::new(format!("Any two sites are compatible, but with {cause} that does not settle it."))
            });
            let clades = if is_certain && most_states <= clusters::MOST_STATES {
                clusters::clades(columns, taxa.len(), cx)?
            } else {
                self.searched_clades(columns, cx)?
            };
            let Some(clades) = clades else { return Ok(Answer::NoTree) };
            // Only a trace names the sites.
            let named = if cx.is_recording() { columns } else { &[] };
            clades.into_iter().map(|taxa| Clade::with_sites_among(taxa, named)).collect()
        };
        Ok(nest(clades, taxa, cx)?.map_or_else(Answer::Pair, Answer::Tree))
    }

    /// A most parsimonious tree of the columns, without the branches that have no change, and its changes
    /// beyond the fewest that the states demand.
    pub(super) fn shortest_tree(&self, columns: &[&Column], strategy: Strategy, cx: &Context) -> Result<(Tree, f64)> {
        let sites: Vec<usize> = columns.iter().map(|column| column.sites[0]).collect();
        let fewest = |&site: &usize| fewest_states(self.characters.tally(site).iter().map(|&(set, _)| set)) - 1;
        let floor = sites.iter().map(fewest).sum::<usize>() as f64;
        let scoring = self.options.scoring();
        let options =
            SearchOptions { strategy, scoring, target: Some(floor), max_trees: 1, ..SearchOptions::default() };
        let _stage = cx.progress("searching for a tree that fits", 0);
        // A fixed seed, since the commands take none.
        let found =
            parsimony::search(&self.characters.alignment.select_sites(&sites), &options, &cx.quiet().with_seed(1))?;
        cx.check()?;
        Ok((collapse_short(&found.trees[0], 0.0), found.score - floor))
    }

    fn searched_clades(&self, columns: &[&Column], cx: &Context) -> Result<Option<Vec<FixedBitSet>>> {
        let (tree, excess) = self.shortest_tree(columns, Strategy::BranchAndBound, cx)?;
        cx.record(|| {
            let needs = counted(excess as usize, "change", "changes");
            Step::new(format!(
                "An exact search shows that the best tree needs {needs} beyond one for each further state."
            ))
            .number("excess", excess)
        });
        let taxa = self.characters.alignment.taxa();
        let clade = |node| {
            let mut clade = FixedBitSet::with_capacity(taxa.len());
            clade.extend(tree.taxa_below(node).filter_map(|taxon| taxa.position(tree.taxa().name(taxon))));
            clade
        };
        Ok((excess == 0.0).then(|| tree.nodes().skip(1).filter(|&node| !tree.is_leaf(node)).map(clade).collect()))
    }

    /// Of columns that no tree fits, some that none fits either, and of which each is needed for that.
    fn culprits<'c>(&self, mut columns: Vec<&'c Column>, cx: &Context) -> Result<Vec<&'c Column>> {
        let _stage = cx.progress("narrowing down the conflict", 0);
        let quiet = cx.quiet();
        let mut run = columns.len();
        while run > 1 {
            run = run.div_ceil(2);
            let mut end = columns.len();
            while end > 0 {
                let start = end.saturating_sub(run);
                let fewer = [&columns[..start], &columns[end..]].concat();
                if !matches!(self.solve(&fewer, &quiet)?, Answer::Tree(_)) {
                    columns = fewer;
                }
                end = start;
            }
        }
        Ok(columns)
    }

    /// The tree with the changes of all sites as lengths, and without inner branches that have none.
    pub(super) fn with_changes(&self, tree: &Tree, cx: &Context) -> Result<Tree> {
        Ok(collapse_short(&with_changes(tree, self.characters, cx)?, 0.0))
    }
}
