//! Climbing by moves that are ranked cheaply and then fitted exactly, and shaking the result.

use rustc_hash::FxHashSet;

use super::{Fitter, Start, placement};
use crate::algo::budget::Budget;
use crate::algo::distance_trees::fit::Accuracy;
use crate::algo::distance_trees::plateau::Plateau;
use crate::algo::distance_trees::start::SearchOptions;
use crate::algo::tracing::{MOST_LEAVES_WITH_ALL_MOVES, ScoreCurve};
use crate::algo::trees::{Binary, PreorderTree};
use crate::context::Context;
use crate::error::Result;
use crate::words::rounded;

/// The moves in a row that may fail in the climb after a shake.
const WIDTH_AFTER_SHAKE: usize = 4;

/// How much is tried that is not sure to gain. A fit takes quadratic time, so a larger tree gets less.
struct Effort {
    /// Whether to climb from each start, and not from the best alone.
    all_starts: bool,
    /// The moves in a row that may fail in a pass over the whole tree.
    width: usize,
    /// The most interchanges in a shake.
    shake: usize,
    /// The shakes in a row that may fail.
    patience: usize,
}

impl Effort {
    fn new(taxa: usize, clock: bool) -> Self {
        let fits = if clock { 5 } else { 1 } * 20_000_000 / (taxa * taxa);
        // A clock pools many nodes into ties, which only a long shake gets across.
        let (shake, patience) = if clock { (32, 200) } else { (12, 100) };
        let width = fits.max(20).min(2 * taxa);
        let patience = patience.min(10 * taxa).min(fits / 10);
        Self { all_starts: fits >= 500, width, shake, patience }
    }
}

#[derive(Clone)]
pub(super) struct Climber {
    tree: Binary,
    squares: f64,
    /// The clades whose moves were tried, each with its sibling and uncle at the time. Nodes keep their
    /// numbers, so only clades near a change come up again.
    tried: FxHashSet<[usize; 3]>,
}

struct Search<'a> {
    fitter: Fitter,
    budget: &'a mut Budget,
    effort: Effort,
    plateau: Plateau,
    curve: ScoreCurve,
}

/// Fits lengths to each start tree.
pub(super) fn climbers(fitter: &mut Fitter, starts: Vec<Start<Binary>>, cx: &Context) -> Result<Vec<Start<Climber>>> {
    let _progress = cx.progress("fitting the start trees", 0);
    let scale = fitter.weights.weighting.scale;
    let mut climbers = Vec::new();
    for (name, mut tree) in starts {
        let mut preorder = tree.preorder();
        preorder.lengths.iter_mut().for_each(|length| *length = (*length / scale).clamp(1e-9, 1.0));
        tree.set_lengths(&preorder);
        let squares = fitter.fit(&mut tree, Accuracy::RANKING, cx)?;
        climbers.push((name, Climber { tree, squares, tried: FxHashSet::default() }));
    }
    Ok(climbers)
}

/// The best tree found from the start trees.
pub(super) fn run(
    fitter: Fitter,
    mut climbers: Vec<Start<Climber>>,
    options: &SearchOptions,
    budget: &mut Budget,
) -> Result<Binary> {
    let effort = Effort::new(fitter.weights.taxa, fitter.clock);
    let progress = budget.context().progress("rearranging", 0);
    climbers.sort_by(|a, b| a.1.squares.total_cmp(&b.1.squares));
    let plateau = Plateau::new(&climbers[0].1.tree.preorder(), climbers[0].1.squares, options);
    let mut search = Search { fitter, budget, effort, plateau, curve: ScoreCurve::new("Sum of squares") };
    climbers.dedup_by(|a, b| a.1.squares - b.1.squares <= search.fitter.negligible());
    climbers.truncate(if search.effort.all_starts { usize::MAX } else { 1 });
    for (name, climber) in &mut climbers {
        search.record(|| format!("Fitting lengths to {name}"), climber);
        search.settle(climber)?;
    }
    climbers.sort_by(|a, b| a.1.squares.total_cmp(&b.1.squares));
    let (_, mut best) = climbers.swap_remove(0);
    drop(progress);
    if search.shake(&mut best)? {
        search.settle(&mut best)?;
    }
    Ok(best.tree)
}

impl Search<'_> {
    /// Fits a tree as one round, and gives its sum of squares; nothing once the search must stop.
    /// A checkpoint keeps the lengths only of a tree that gets below `wanted`.
    fn fit_round(&mut self, tree: &mut Binary, wanted: f64) -> Result<Option<f64>> {
        if self.plateau.is_reached {
            return Ok(None);
        }
        let round = self.budget.round(|cx| {
            let (squares, links) = cx.replayable("fit", || {
                let squares = self.fitter.fit(tree, Accuracy::RANKING, cx)?;
                Ok((squares, (squares < wanted).then(|| tree.links())))
            })?;
            links.into_iter().for_each(|links| *tree = tree.with_links(links));
            Ok(squares)
        });
        let squares = self.budget.catch(round)?;
        Ok(squares.inspect(|&squares| self.plateau.observe(self.budget.rounds(), squares, self.budget.context())))
    }

    fn record(&self, action: impl FnOnce() -> String, climber: &Climber) {
        self.budget.context().record(|| self.fitter.step(action(), &climber.tree, climber.squares, &self.curve));
    }

    /// Shakes a tree and climbs again until that has long failed, and says whether it gained.
    fn shake(&mut self, best: &mut Climber) -> Result<bool> {
        let cx = self.budget.context().clone();
        let negligible = self.fitter.negligible();
        let before = best.squares;
        let progress = cx.progress("shaking the tree", 0);
        let mut random = cx.random(0);
        let mut idle = 0;
        while idle < self.effort.patience && best.squares > negligible {
            progress.set(idle as u64, self.effort.patience as u64);
            progress.set_detail(format!("SSQ {}", rounded(self.fitter.weights.weighting.ssq(best.squares))));
            let mut shaken = best.clone();
            shaken.tree.shake(self.effort.shake, &mut random);
            let Some(squares) = self.fit_round(&mut shaken.tree, f64::INFINITY)? else {
                break;
            };
            shaken.squares = squares;
            self.climb(&mut shaken, WIDTH_AFTER_SHAKE, false)?;
            idle += 1;
            if shaken.squares < best.squares - negligible {
                (*best, idle) = (shaken, 0);
                self.record(|| "Shaking the tree at random and climbing again".to_owned(), best);
            } else if shaken.squares <= best.squares + negligible {
                // Drifting among equally good trees can lead to a way down.
                *best = Climber { squares: best.squares, ..shaken };
            }
        }
        Ok(best.squares < before)
    }

    /// Climbs until a pass over the whole tree gains nothing.
    fn settle(&mut self, climber: &mut Climber) -> Result<()> {
        loop {
            climber.tried.clear();
            if !self.climb(climber, self.effort.width, true)? {
                return Ok(());
            }
        }
    }

    /// Tries the moves of all clades that are due, likeliest first, until `width` in a row have failed.
    /// Goes on with the clades near each change, and says whether it gained.
    fn climb(&mut self, climber: &mut Climber, width: usize, is_traced: bool) -> Result<bool> {
        let before = climber.squares;
        let mut last = f64::INFINITY;
        while climber.squares < last && climber.squares > self.fitter.negligible() {
            last = climber.squares;
            let preorder = climber.tree.preorder();
            let is_due = |clade| climber.tried.insert(family(&preorder, clade));
            let ranked = placement::candidates(
                &preorder,
                &self.fitter.weights,
                self.fitter.clock,
                is_due,
                self.budget.context(),
            );
            let Some(candidates) = self.budget.catch(ranked)? else { break };
            let mut failures = 0;
            for (bound, regraft) in candidates {
                if failures >= width && bound > -self.fitter.negligible() {
                    break;
                }
                if !climber.tree.allows(regraft) {
                    continue;
                }
                let mut tree = climber.tree.clone();
                tree.regraft(regraft);
                let Some(squares) = self.fit_round(&mut tree, climber.squares)? else {
                    return Ok(false);
                };
                failures += 1;
                if squares < climber.squares - self.fitter.negligible() {
                    (climber.tree, climber.squares, failures) = (tree, squares, 0);
                    if is_traced {
                        self.record(|| format!("Moving {}", climber.tree.describe(regraft)), climber);
                    }
                } else if is_traced && tree.leaves() <= MOST_LEAVES_WITH_ALL_MOVES {
                    self.budget.context().record(|| self.fitter.rejection(&tree, regraft, [squares, climber.squares]));
                }
            }
        }
        Ok(climber.squares < before)
    }
}

fn family(preorder: &PreorderTree, clade: usize) -> [usize; 3] {
    let parent = preorder.parents[clade];
    [clade, preorder.sibling(clade), if parent > 1 { preorder.sibling(parent) } else { 0 }]
        .map(|node| preorder.ids[node])
}
