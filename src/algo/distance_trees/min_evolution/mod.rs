//! Balanced minimum evolution (Pauplin 2000; Desper and Gascuel 2002).

mod averages;
mod moves;
mod windows;

use super::plateau::Plateau;
use averages::Averages;
use indexmap::IndexMap;
use moves::Moves;

use super::start::{SearchOptions, starting_point};
use super::tolerance::largest;
use super::trace::tree_and_curve;
use crate::algo::budget::{Budget, SearchEnd};
use crate::algo::joining::{self, nj};
use crate::algo::tracing::{MOST_LEAVES_WITH_ALL_MOVES, ScoreCurve};
use crate::algo::trees::{Binary, Move, PreorderTree, Regraft};
use crate::context::{Cell, Context, Grid, Part, Step};
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::formats::newick;
use crate::words::{counted, rounded};

/// Most gains are this near, and finding them costs next to nothing.
const NEAR: usize = 8;

/// Shaking the parts of the tree ends after this many passes in a row without a gain, or this many in all.
const IDLE_PASSES: usize = 3;
const MOST_PASSES: usize = 10;
const STAGE: &str = "shortening";

/// An unrooted tree that no move of the given kind makes shorter, with its balanced lengths.
///
/// The length of a tree is the sum of d(i, j) / 2^(k - 1) over all pairs, k being the branches between
/// them. The search climbs, and then shakes small parts of the tree to get past local optima.
/// One that is stopped gives its best tree so far.
pub fn min_evolution(
    distances: &Distances,
    kind: Move,
    options: &SearchOptions,
    cx: &Context,
) -> Result<(Tree, SearchEnd)> {
    let mut budget = Budget::new(options.limits(), cx);
    let progress = cx.progress("shortening the tree", 0);
    let (name, start) = match &options.start {
        Some(start) => ("start", start.clone()),
        None => ("NJ", nj(distances, &joining::Options::default(), &cx.quiet())?),
    };
    let tree = starting_point(&start, distances, false, cx)?;
    if distances.len() == 1 {
        return Ok((nj(distances, &joining::Options::default(), cx)?, budget.end()));
    }
    let mut climber = Climber::new(tree, |i, j| distances.get(i, j), 1e-11 * largest(distances), cx)?;
    let curve = ScoreCurve::new("Length");
    let record = |action: &dyn Fn() -> String, tree: &Binary, length: f64| {
        progress.set_detail(format!("length {}", rounded(length)));
        cx.record(|| {
            Step::new(format!("{} a balanced length of {}.", action(), rounded(length)))
                .number("length", length)
                .showing(tree_and_curve(tree, 1.0, &curve, length))
        });
    };
    record(&|| format!("The {name} tree has"), &climber.tree, climber.length);
    let (mut idle, mut passes, mut is_settled) = (0_usize, 0_usize, false);
    let mut plateau = Plateau::new(&climber.preorder, climber.length, options);
    if let Some((links, rounds, counts)) = cx.last_snapshot(STAGE) {
        climber.offer(climber.tree.with_links(links), f64::INFINITY, cx)?;
        budget.resume_at(rounds);
        (idle, passes, is_settled, plateau) = counts;
    }
    while idle < IDLE_PASSES && (!is_settled || passes < MOST_PASSES) {
        cx.snapshot(STAGE, || (climber.tree.links(), budget.rounds(), (idle, passes, is_settled, plateau)));
        if budget.rounds() > 0 {
            plateau.observe(budget.rounds(), climber.length, cx);
        }
        if plateau.is_reached {
            break;
        }
        if is_settled {
            let round = budget.round(|cx| climber.polish(kind, passes, cx));
            let Some(changed) = budget.catch(round)? else { break };
            (passes, is_settled, idle) = (passes + 1, changed == 0, if changed == 0 { idle + 1 } else { 0 });
            if changed > 0 {
                let action =
                    || format!("Shaking {} at random and climbing again gives", counted(changed, "part", "parts"));
                record(&action, &climber.tree, climber.length);
            }
            continue;
        }
        if (4..=MOST_LEAVES_WITH_ALL_MOVES).contains(&distances.len()) {
            cx.record(|| climber.neighbors_step(kind));
        }
        let round = budget.round(|cx| climber.improve(kind, cx));
        let Some(made) = budget.catch(round)? else { break };
        is_settled = made.is_empty();
        let action = || match (climber.tree.describe(made[0]), made.len() - 1) {
            (first, 0) => format!("Moving {first} gives"),
            (first, more) => format!("Moving {first}, with {} elsewhere, gives", counted(more, "move", "moves")),
        };
        if !is_settled {
            record(&action, &climber.tree, climber.length);
        }
    }
    let tree = climber.tree.to_tree(true);
    let negative =
        tree.nodes().filter(|&node| tree.length(node).is_some_and(|length| length < -climber.negligible)).count();
    if negative > 0 {
        let branches = counted(negative, "branch has", "branches have");
        cx.note(format!("{branches} a negative length; `fit(t, d)` gives lengths of at least 0"));
    }
    Ok((tree, budget.end()))
}

/// A tree with its balanced lengths, and the averages behind them.
struct Climber<D> {
    tree: Binary,
    length: f64,
    preorder: PreorderTree,
    averages: Averages,
    distance: D,
    /// A gain that may be no more than rounding.
    negligible: f64,
}

impl<D: Fn(usize, usize) -> f64 + Sync> Climber<D> {
    fn new(tree: Binary, distance: D, negligible: f64, cx: &Context) -> Result<Self> {
        let averages = Averages::new(tree.leaves())?;
        let preorder = PreorderTree::default();
        let mut climber = Self { tree: tree.clone(), length: f64::INFINITY, preorder, averages, distance, negligible };
        climber.offer(tree, f64::INFINITY, cx)?;
        Ok(climber)
    }

    /// Takes a tree if it is shorter than `limit`. The averages are that tree's either way.
    fn offer(&mut self, mut tree: Binary, limit: f64, cx: &Context) -> Result<bool> {
        let mut preorder = tree.preorder();
        self.averages.fill(&preorder, &self.distance, cx)?;
        let length = self.averages.set_lengths(&mut preorder);
        if length < limit {
            tree.set_lengths(&preorder);
            (self.tree, self.preorder, self.length) = (tree, preorder, length);
        }
        Ok(length < limit)
    }

    /// The length of each tree that is one move away.
    fn neighbors_step(&self, kind: Move) -> Step {
        let reach = if kind == Move::Nni { 1 } else { usize::MAX };
        let mut neighbors = IndexMap::new();
        for offer in Moves::new(&self.preorder, &self.averages, reach).all() {
            let regraft = moves::independent(&self.preorder, &[offer])[0];
            let mut tree = self.tree.clone();
            tree.regraft(regraft);
            neighbors
                .entry(newick::write(&tree.to_tree(false)))
                .or_insert((tree.describe(regraft), self.length - offer.gain));
        }
        let (names, lengths): (Vec<String>, Vec<f64>) = neighbors.into_values().unzip();
        let (least, length) = (lengths[0], self.length);
        let verdict =
            if least < length - self.negligible { "which is shorter" } else { "so no move shortens the tree" };
        let text = format!(
            "Of the {} trees that are one {} move away, the best has a length of {}, {verdict}.",
            names.len(),
            kind.to_string().to_uppercase(),
            rounded(least)
        );
        let step = Step::new(text).number("neighbors", names.len() as f64).number("least", least);
        let cell = move |row: usize, column: usize| Cell::Number([lengths[row], lengths[row] - length][column]);
        let table = Grid::new("The moves tried", names, vec!["length".into(), "change".into()], cell).marking([(0, 0)]);
        step.showing(move || vec![Part::Table(table.clone())])
    }

    /// Makes the best move, and with it others that lie apart. Gives those made: none at an optimum.
    fn improve(&mut self, kind: Move, cx: &Context) -> Result<Vec<Regraft>> {
        let gains_within = |reach| Moves::new(&self.preorder, &self.averages, reach).gains(self.negligible, cx);
        let mut gains = gains_within(if kind == Move::Nni { 1 } else { NEAR })?;
        if gains.is_empty() && kind == Move::Spr {
            gains = gains_within(usize::MAX)?;
        }
        let mut chosen = moves::independent(&self.preorder, &gains);
        let before = self.tree.clone();
        let sure = gains.first().map_or(0.0, |best| best.gain);
        let after = |count: usize| {
            let mut tree = before.clone();
            chosen[..count].iter().for_each(|&regraft| tree.regraft(regraft));
            tree
        };
        let made = self.take_most(chosen.len(), sure, after, cx)?;
        chosen.truncate(made);
        Ok(chosen)
    }

    /// Makes as many of some changes as gain together, and gives their number. The first is `sure` to gain
    /// that much alone, but changes that lie apart still bear on each other a little.
    fn take_most(
        &mut self,
        mut count: usize,
        sure: f64,
        after: impl Fn(usize) -> Binary,
        cx: &Context,
    ) -> Result<usize> {
        while count > 0 && !self.offer(after(count), self.length - sure / 2.0, cx)? {
            count /= 2;
            if count == 0 {
                self.offer(self.tree.clone(), f64::INFINITY, cx)?;
            }
        }
        Ok(count)
    }
}
