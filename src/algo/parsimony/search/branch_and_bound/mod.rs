//! Exhaustive search, and branch and bound.
//!
//! The open partial trees are dealt to a fixed number of tasks, each of which explores for a counted
//! while and hands back what is left. So the work is even, and the same on any number of threads.

pub(super) mod bounds;
mod partial_tree;
mod trace;

use std::cmp::Reverse;
use std::sync::Arc;

use rayon::prelude::*;

use self::bounds::LowerBounds;
use self::partial_tree::PartialTree;
use self::trace::{BoundTracer, Curves, Decision};
use super::best_trees::BestTrees;
use super::matrix::CharacterMatrix;
use super::moves::MoveObserver;
use super::scored::{Prepared, Scored};
use super::state::{SearchContext, SearchState};
use super::topology::Topology;
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

const TASKS: usize = 32;
const STAGE: &str = "branch and bound";
/// What a task does in a round, in lines of views times leaves.
const TASK_WORK: usize = 1 << 17;

/// How an exact search goes about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// Scores every tree.
    Exhaustive,
    Bounded,
    /// Bounded, and gives up unless it is quick.
    Brief,
}

struct Explorer<'a, K> {
    context: &'a SearchContext<'a>,
    bounds: &'a LowerBounds,
    cuts: bool,
    curves: &'a Curves,
    tree: Scored<'a, K>,
    /// The partial trees that lead to the one in `tree`, from that of four taxa.
    path: Vec<Arc<PartialTree>>,
    /// The first view of each level's shares, then the first free one.
    share_views: Vec<usize>,
    branches: Vec<Prepared>,
    /// The branches, by position, with the score and the lower bound of the tree that has the next taxon there.
    places: Vec<(usize, u64, u64)>,
    outcome: Outcome,
}

struct Outcome {
    best_trees: BestTrees,
    /// The next to explore is last.
    open: Vec<Arc<PartialTree>>,
    expanded: usize,
    examined: u64,
}

impl<'a, K: Kernel> Explorer<'a, K> {
    fn new(
        matrix: &'a CharacterMatrix<K>,
        bounds: &'a LowerBounds,
        cuts: bool,
        context: &'a SearchContext<'a>,
        curves: &'a Curves,
        outcome: Outcome,
    ) -> Self {
        let order = &bounds.order;
        let mut tree = Scored::new(matrix, Topology::star(matrix.leaves, [order[0], order[1], order[2]]));
        let width = matrix.kernel.width();
        let mut share_views = vec![tree.first_spare()];
        for views in &bounds.shares {
            let first = share_views[share_views.len() - 1];
            share_views.push(first + views.len() / width.max(1));
            tree.reserve(share_views[share_views.len() - 1]);
            tree.views[first * width..][..views.len()].copy_from_slice(views);
        }
        let path = Vec::new();
        let branches = Vec::new();
        let places = Vec::new();
        Self { context, bounds, cuts, curves, tree, path, share_views, branches, places, outcome }
    }

    /// The highest score that is still of interest.
    fn bound(&self) -> Option<u64> {
        self.tree.matrix.at_most(self.outcome.best_trees.highest_wanted()?)
    }

    fn explore(mut self, allowed: usize) -> Result<Outcome> {
        while self.outcome.expanded < allowed
            && let Some(partial) = self.outcome.open.pop()
        {
            self.context.check()?;
            if self.cuts && Some(partial.least) > self.bound() {
                self.tracer().record(&partial, Decision::Cut);
            } else {
                self.tracer().record(&partial, Decision::Extended);
                self.go_to(&partial);
                self.expand(&partial)?;
            }
        }
        Ok(self.outcome)
    }

    fn tracer(&self) -> BoundTracer<'_, K> {
        BoundTracer {
            context: self.context,
            matrix: self.tree.matrix,
            order: &self.bounds.order,
            curves: self.curves,
            best_trees: &self.outcome.best_trees,
        }
    }

    fn go_to(&mut self, partial: &Arc<PartialTree>) {
        let is_on_path =
            |step: &Arc<PartialTree>| self.path.get(step.taxa - 4).is_some_and(|own| Arc::ptr_eq(own, step));
        let missing: Vec<&Arc<PartialTree>> = partial.lineage().take_while(|step| !is_on_path(step)).collect();
        while self.path.len() + 3 + missing.len() > partial.taxa {
            self.path.pop();
            self.tree.remove(self.bounds.order[self.path.len() + 3]);
        }
        for step in missing.into_iter().rev() {
            self.tree.insert(self.bounds.order[step.taxa - 1], step.place);
            self.path.push(step.clone());
        }
    }

    /// Tries the next taxon on each branch of the present tree.
    fn expand(&mut self, partial: &Arc<PartialTree>) -> Result<()> {
        let matrix = self.tree.matrix;
        let placed = partial.taxa;
        let leaf = self.bounds.order[placed];
        let certain = self.bounds.certain[placed + 1];
        let around = self.tree.topology.around(self.tree.focus());
        let base = partial.score - matrix.kernel.priced_whole(&self.tree.views, around);
        let bound = self.bound();
        let is_traced = self.context.cx.is_recording();
        self.outcome.expanded += 1;
        self.tree.prepare_all(self.share_views[self.share_views.len() - 1], &mut self.branches);
        let limit = if is_traced { u64::MAX } else { bound.unwrap_or(0).saturating_sub(base + certain) };
        let is_complete = placed + 1 == matrix.leaves;
        let mut places = std::mem::take(&mut self.places);
        for (at, branch) in self.branches.iter().enumerate() {
            let score = base + matrix.kernel.attach(&self.tree.views, branch.view, leaf, limit);
            if is_traced || Some(score + certain) <= bound || !self.cuts && !is_complete {
                places.push((at, score, score + certain));
            }
        }
        if !self.bounds.shares.is_empty() && !is_complete {
            self.raise_by_shares(partial, bound, &mut places);
        }
        places.sort_unstable_by_key(|&(at, score, _)| (score, at));
        let first_new = self.outcome.open.len();
        let share = partial.share / self.branches.len() as f64;
        for (at, score, least) in places.drain(..) {
            let place = self.tree.branch_above(self.branches[at].far);
            let child = || {
                Arc::new(PartialTree { parent: Some(partial.clone()), taxa: placed + 1, place, score, least, share })
            };
            if is_complete {
                self.tracer().record_lazily(child, Decision::Complete);
                if Some(score) <= self.bound() {
                    let mut topology = self.tree.topology.clone();
                    topology.insert(leaf, place);
                    self.context.offer(&mut self.outcome.best_trees, matrix, &topology, score)?;
                }
            } else if self.cuts && Some(least) > bound {
                self.tracer().record_lazily(child, Decision::Cut);
            } else {
                self.outcome.open.push(child());
            }
        }
        self.outcome.open[first_new..].reverse();
        self.outcome.examined += if is_complete { self.branches.len() as u64 } else { 0 };
        self.places = places;
        Ok(())
    }

    /// Raises the places' lower bounds by what each waiting taxon costs at least on its share of the sites.
    fn raise_by_shares(&self, partial: &PartialTree, bound: Option<u64>, places: &mut [(usize, u64, u64)]) {
        let kernel = &self.tree.matrix.kernel;
        let views = &self.tree.views;
        let placed = partial.taxa;
        let next = self.share_views[placed];
        let end = self.share_views[placed + 1];
        let own = |at: usize| kernel.attach(views, self.branches[at].view, next, u64::MAX);
        let alive = |place: &(usize, u64, u64)| Some(place.2) <= bound;
        let Some(cheapest) = places.iter().filter(|place| alive(place)).map(|place| own(place.0)).min() else { return };
        let mut others = partial.score + self.bounds.certain[placed];
        for share in next + 1..end {
            if Some(others + cheapest) > bound {
                break;
            }
            let lower = |least: u64, branch: &Prepared| least.min(kernel.attach(views, branch.view, share, least));
            others += self.branches.iter().fold(u64::MAX, lower);
        }
        for place in places.iter_mut().filter(|place| alive(place)) {
            place.2 = place.2.max(others + own(place.0));
        }
    }
}

/// Looks for trees that beat or tie those found so far, and says whether it has looked everywhere.
/// No score in `matrix` may fall when a taxon is added, unless the search is exhaustive.
pub(super) fn prove<K: Kernel>(matrix: &CharacterMatrix<K>, effort: Effort, state: &mut SearchState) -> Result<bool> {
    /// A brief search may do this many tasks' work, and ends early if it seems to need many times that.
    const BRIEF_TASKS: f64 = 256.0;
    const HOPELESS: f64 = 1000.0;
    const TASKS_BEFORE_SHARES: usize = 4;
    let cuts = effort != Effort::Exhaustive;
    let mut bounds =
        if cuts { state.round(|context, _| LowerBounds::new(matrix, context))? } else { LowerBounds::plain(matrix) };
    let first = [0, 1, 2].map(|at| bounds.order[at]);
    let score = matrix.kernel.meet(&matrix.tips, first);
    let star =
        PartialTree { parent: None, taxa: 3, place: [0; 2], score, least: score + bounds.certain[3], share: 1.0 };
    let allowed = (TASK_WORK / (matrix.kernel.width().max(4) * matrix.leaves)).max(8);
    let mut open = vec![Arc::new(star)];
    let curves = Curves::new();
    let mut expanded = 0_usize;
    let mut has_shares = !cuts;
    if let Some((earlier, count, had_shares)) = state.resume(STAGE) {
        open = earlier;
        expanded = count;
        if had_shares && !has_shares {
            bounds.deal_shares(matrix, &state.context)?;
            has_shares = true;
        }
    }
    while !open.is_empty() {
        let outcomes = state.round(|context, best_trees| {
            if !has_shares && expanded >= TASKS_BEFORE_SHARES * allowed {
                bounds.deal_shares(matrix, context)?;
                has_shares = true;
            }
            let task = |index: usize| {
                let open = open.iter().skip(index).step_by(TASKS).cloned().collect();
                let outcome = Outcome { best_trees: best_trees.offshoot(), open, expanded: 0, examined: 0 };
                Explorer::new(matrix, &bounds, cuts, context, &curves, outcome).explore(allowed)
            };
            let tasks = 0..TASKS.min(open.len());
            let mut outcomes: Vec<Outcome> = if context.cx.is_recording() {
                tasks.map(task).collect::<Result<_>>()?
            } else {
                tasks.into_par_iter().with_max_len(1).map(task).collect::<Result<_>>()?
            };
            outcomes.iter_mut().for_each(|outcome| {
                best_trees.merge(std::mem::replace(&mut outcome.best_trees, best_trees.offshoot()))
            });
            Ok(outcomes)
        })?;
        open.clear();
        for outcome in outcomes {
            (expanded, state.examined) = (expanded + outcome.expanded, state.examined + outcome.examined);
            open.extend(outcome.open);
        }
        // The deepest go first, which keeps the list short.
        open.sort_by_key(|partial| (partial.taxa, Reverse(partial.score)));
        let done = 1.0 - open.iter().map(|partial| partial.share).sum::<f64>();
        state.progress.set((done * 1e6) as u64, 1_000_000);
        let spent = expanded as f64 / allowed as f64;
        let seems_hopeless = has_shares && spent > HOPELESS * BRIEF_TASKS * done;
        if effort == Effort::Brief && !open.is_empty() && (spent > BRIEF_TASKS || seems_hopeless) {
            return Ok(false);
        }
        state.snapshot(STAGE, || (&open, expanded, has_shares));
    }
    Ok(true)
}
