//! The species tree: the best of several climbs, with its supports and lengths.

use super::genes::{Genes, Grouping};
use super::posterior::{coalescent_length, local_posterior};
use super::search::Climber;
use super::shape::{Arrow, Shape};
use super::starts::{node_distances, start};
use crate::algo::tracing::{MOST_LEAVES_WITH_ALL_MOVES, marked, subtree_name};
use crate::context::{Cell, Context, Grid, Part, Progress, Step};
use crate::data::Tree;
use crate::error::{Result, bail};
use crate::words::{counted, exact, listed, significant};

pub(crate) struct SpeciesTree {
    pub(crate) tree: Tree,
    /// The quartets that it shares with the genes, and all sets of four leaves that these have.
    pub(crate) quartets: f64,
    pub(crate) all_quartets: f64,
}

pub(super) fn shared_quartets(genes: &Genes, shape: &Shape, cx: &Context) -> Result<f64> {
    let nodes: Vec<Grouping> =
        shape.inner_nodes().map(|node| shape.grouping(shape.arrows_from(node).zip(0..), 0)).collect();
    genes.shared(&nodes, cx)
}

fn name(genes: &Genes, shape: &Shape, arrow: Arrow) -> String {
    subtree_name(shape.species(arrow).map(|species| genes.species.name(species)).collect::<Vec<_>>().into_iter())
}

pub(crate) fn species_tree(genes: &Genes, cx: &Context) -> Result<SpeciesTree> {
    let species = genes.species.len();
    if species < 4 {
        bail!("the gene trees have {}, and a quartet needs four", counted(species, "species", "species"));
    }
    let distances = node_distances(genes, cx)?;
    let starts = (1000 / species).clamp(1, 8);
    let progress = cx.progress("searching", 0);
    let mut climber = Climber::new(genes);
    let mut best: Option<(Shape, f64)> = None;
    for number in 0..starts {
        let shape = start(&distances, number, cx)?;
        let (shape, quartets) =
            climb(genes, shape, &mut climber, &progress, &if number == 0 { cx.clone() } else { cx.unrecorded() })?;
        if best.as_ref().is_none_or(|best| quartets > best.1) {
            best = Some((shape, quartets));
        }
        progress.advance(1)?;
    }
    let Some((shape, quartets)) = best.filter(|best| best.1 > 0.0) else {
        bail!("no gene tree resolves any four species, so they say nothing of the species tree");
    };
    cx.record(|| {
        Step::new(format!(
            "The best of the climbs from {} shares {} quartets with the genes.",
            counted(starts, "start tree", "start trees"),
            exact(quartets)
        ))
        .number("quartets", quartets)
    });
    Ok(SpeciesTree { tree: with_supports(genes, &shape, cx)?, quartets, all_quartets: genes.quartets() })
}

fn climb(
    genes: &Genes,
    mut shape: Shape,
    climber: &mut Climber,
    progress: &Progress,
    cx: &Context,
) -> Result<(Shape, f64)> {
    let mut quartets = shared_quartets(genes, &shape, cx)?;
    let showing = |shape: &Shape| marked("The species tree so far", &shape.tree(&genes.species).0, Vec::new());
    cx.record(|| {
        Step::new(format!(
            "The search starts by neighbour joining on the mean number of nodes between two species in the genes. \
             That tree shares {} of their {} quartets.",
            exact(quartets),
            exact(genes.quartets())
        ))
        .number("quartets", quartets)
        .showing(showing(&shape))
    });
    while let Some(found) = climber.best_move(&shape, cx)? {
        let moved = shape.regrafted(found.subtree, found.place);
        quartets += found.gain;
        progress.set_detail(format!("{} quartets", exact(quartets)));
        cx.record(|| {
            let [subtree, place] = [found.subtree, found.place].map(|arrow| name(genes, &shape, arrow));
            Step::new(format!("Moving {subtree} beside {place} gains most: {} quartets.", exact(found.gain)))
                .number("quartets", quartets)
                .showing(showing(&moved))
        });
        shape = moved;
    }
    Ok((shape, quartets))
}

fn with_supports(genes: &Genes, shape: &Shape, cx: &Context) -> Result<Tree> {
    let (mut tree, nodes) = shape.tree(&genes.species);
    let groupings: Vec<Grouping> =
        shape.inner_branches().map(|(_, around)| shape.grouping(around.into_iter().zip(0..), 0)).collect();
    let mut unseen = Vec::new();
    for ((branch, around), votes) in shape.inner_branches().zip(genes.votes(&groupings, cx)?) {
        let (node, voters) = (nodes[branch.1], votes.iter().sum::<f64>());
        let (posterior, length) = (local_posterior(votes), coalescent_length(votes));
        tree.set_length(node, Some(length));
        tree.set_supports(node, &[(1e4 * posterior).round() / 1e4]);
        for (key, own) in ["q1", "q2", "q3"].into_iter().zip(votes) {
            tree.annotate(node, key, (voters > 0.0).then(|| significant(own / voters, 4)));
        }
        tree.annotate(node, "EN", Some(significant(voters, 6)));
        unseen.extend((voters == 0.0).then(|| name(genes, shape, branch)));
        if genes.species.len() <= MOST_LEAVES_WITH_ALL_MOVES || posterior < 0.95 {
            cx.record(|| {
                let [a, b, c, d] = around.map(|arrow| name(genes, shape, arrow));
                let lines = vec![format!("A = {a}"), format!("B = {b}"), format!("C = {c}"), format!("D = {d}")];
                let rows = ["AB|CD", "AC|BD", "AD|BC"].map(String::from).into();
                let grid = Grid::new("The genes for each quartet", rows, vec!["genes".into()], move |row, _| {
                    Cell::Number(votes[row])
                })
                .marking([(0, 0)]);
                Step::new(format!(
                    "The branch that joins {c} and {d} has {1} of the genes' {0} votes. Its local posterior is {2}, \
                     and its length is -ln(1.5 x (1 - {1} / ({0} + 1))) = {3}, where that is above 0.",
                    significant(voters, 4),
                    significant(votes[0], 4),
                    significant(posterior, 3),
                    significant(length, 3)
                ))
                .number("posterior", posterior)
                .number("length", length)
                .showing(move || {
                    vec![
                        Part::Text { title: "The four groups".into(), lines: lines.clone() },
                        Part::Table(grid.clone()),
                    ]
                })
            });
        }
    }
    if !unseen.is_empty() {
        cx.warn(format!(
            "the genes neither support nor contradict these groups, so the tree is arbitrary there: {}",
            listed(unseen)
        ));
    }
    Ok(tree)
}
