//! Exhaustive search, and branch and bound.
//!
//! The open partial trees are dealt to a fixed number of tasks, each of which explores for a counted
//! while and hands back what is left. So the work is even, and the same on any number of threads.

use std::cmp::Reverse;
use std::sync::Arc;

use rayon::prelude::*;

use super::matrix::Matrix;
use super::moves::Watcher;
use super::outlook::Outlook;
use super::partial::{Fate, Partial, Teller};
use super::run::{Elite, Referee, Run};
use super::scored::{Prepared, Scored};
use super::topology::Topology;
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

const TASKS: usize = 32;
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
    referee: &'a Referee<'a>,
    outlook: &'a Outlook,
    cuts: bool,
    tree: Scored<'a, K>,
    /// The partial trees that lead to the one in `tree`, from that of four taxa.
    path: Vec<Arc<Partial>>,
    /// The first view of each level's shares, then the first free one.
    share_views: Vec<usize>,
    branches: Vec<Prepared>,
    /// The branches, by position, with the score and the lower bound of the tree that has the next taxon there.
    places: Vec<(usize, u64, u64)>,
    outcome: Outcome,
}

struct Outcome {
    elite: Elite,
    /// The next to explore is last.
    open: Vec<Arc<Partial>>,
    expanded: usize,
    examined: u64,
}

impl<'a, K: Kernel> Explorer<'a, K> {
    fn new(
        matrix: &'a Matrix<K>,
        outlook: &'a Outlook,
        cuts: bool,
        referee: &'a Referee<'a>,
        outcome: Outcome,
    ) -> Self {
        let order = &outlook.order;
        let mut tree = Scored::new(matrix, Topology::star(matrix.leaves, [order[0], order[1], order[2]]));
        let (width, mut share_views) = (matrix.kernel.width(), vec![tree.first_spare()]);
        for views in &outlook.shares {
            let first = share_views[share_views.len() - 1];
            share_views.push(first + views.len() / width.max(1));
            tree.reserve(share_views[share_views.len() - 1]);
            tree.views[first * width..][..views.len()].copy_from_slice(views);
        }
        let (path, branches, places) = (Vec::new(), Vec::new(), Vec::new());
        Self { referee, outlook, cuts, tree, path, share_views, branches, places, outcome }
    }

    /// The highest score that is still of interest.
    fn bound(&self) -> Option<u64> {
        self.tree.matrix.at_most(self.outcome.elite.highest_wanted()?)
    }

    fn explore(mut self, allowed: usize) -> Result<Outcome> {
        while self.outcome.expanded < allowed
            && let Some(partial) = self.outcome.open.pop()
        {
            self.referee.check()?;
            if self.cuts && Some(partial.least) > self.bound() {
                self.teller().tell(&partial, Fate::Cut);
            } else {
                self.teller().tell(&partial, Fate::Extended);
                self.go_to(&partial);
                self.expand(&partial)?;
            }
        }
        Ok(self.outcome)
    }

    fn teller(&self) -> Teller<'_, K> {
        Teller {
            referee: self.referee,
            matrix: self.tree.matrix,
            order: &self.outlook.order,
            elite: &self.outcome.elite,
        }
    }

    fn go_to(&mut self, partial: &Arc<Partial>) {
        let is_on_path = |step: &Arc<Partial>| self.path.get(step.taxa - 4).is_some_and(|own| Arc::ptr_eq(own, step));
        let missing: Vec<&Arc<Partial>> = partial.lineage().take_while(|step| !is_on_path(step)).collect();
        while self.path.len() + 3 + missing.len() > partial.taxa {
            self.path.pop();
            self.tree.remove(self.outlook.order[self.path.len() + 3]);
        }
        for step in missing.into_iter().rev() {
            self.tree.insert(self.outlook.order[step.taxa - 1], step.place);
            self.path.push(step.clone());
        }
    }

    /// Tries the next taxon on each branch of the present tree.
    fn expand(&mut self, partial: &Arc<Partial>) -> Result<()> {
        let (matrix, placed) = (self.tree.matrix, partial.taxa);
        let (leaf, certain) = (self.outlook.order[placed], self.outlook.certain[placed + 1]);
        let base = if K::PRICES_WHOLE_TREE { 0 } else { partial.score };
        let (bound, is_traced) = (self.bound(), self.referee.cx.is_recording());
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
        if !self.outlook.shares.is_empty() && !is_complete {
            self.raise_by_shares(partial, bound, &mut places);
        }
        places.sort_unstable_by_key(|&(at, score, _)| (score, at));
        let (first_new, share) = (self.outcome.open.len(), partial.share / self.branches.len() as f64);
        for (at, score, least) in places.drain(..) {
            let place = self.tree.branch_above(self.branches[at].far);
            let child =
                || Arc::new(Partial { parent: Some(partial.clone()), taxa: placed + 1, place, score, least, share });
            if is_complete {
                self.teller().tell_lazily(child, Fate::Complete);
                if Some(score) <= self.bound() {
                    let mut topology = self.tree.topology.clone();
                    topology.insert(leaf, place);
                    self.referee.offer(&mut self.outcome.elite, matrix, &topology, score)?;
                }
            } else if self.cuts && Some(least) > bound {
                self.teller().tell_lazily(child, Fate::Cut);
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
    fn raise_by_shares(&self, partial: &Partial, bound: Option<u64>, places: &mut [(usize, u64, u64)]) {
        let (kernel, views, placed) = (&self.tree.matrix.kernel, &self.tree.views, partial.taxa);
        let (next, end) = (self.share_views[placed], self.share_views[placed + 1]);
        let own = |at: usize| kernel.attach(views, self.branches[at].view, next, u64::MAX);
        let alive = |place: &(usize, u64, u64)| Some(place.2) <= bound;
        let Some(cheapest) = places.iter().filter(|place| alive(place)).map(|place| own(place.0)).min() else { return };
        let mut others = partial.score + self.outlook.certain[placed];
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
pub(super) fn prove<K: Kernel>(matrix: &Matrix<K>, effort: Effort, run: &mut Run) -> Option<bool> {
    /// A brief search may do this many tasks' work, and ends early if it seems to need many times that.
    const BRIEF_TASKS: f64 = 256.0;
    const HOPELESS: f64 = 1000.0;
    const TASKS_BEFORE_SHARES: usize = 4;
    let cuts = effort != Effort::Exhaustive;
    let mut outlook =
        if cuts { run.round(|referee, _| Outlook::new(matrix, referee))? } else { Outlook::plain(matrix) };
    let first = [0, 1, 2].map(|at| outlook.order[at]);
    let score = matrix.kernel.meet(&matrix.tips, first);
    let star = Partial { parent: None, taxa: 3, place: [0; 2], score, least: score + outlook.certain[3], share: 1.0 };
    let allowed = (TASK_WORK / (matrix.kernel.width().max(4) * matrix.leaves)).max(8);
    let (mut open, mut expanded, mut has_shares) = (vec![Arc::new(star)], 0, !cuts);
    while !open.is_empty() {
        let outcomes = run.round(|referee, elite| {
            if !has_shares && expanded >= TASKS_BEFORE_SHARES * allowed {
                outlook.deal_shares(matrix, referee)?;
                has_shares = true;
            }
            let task = |index: usize| {
                let open = open.iter().skip(index).step_by(TASKS).cloned().collect();
                let outcome = Outcome { elite: elite.offshoot(), open, expanded: 0, examined: 0 };
                Explorer::new(matrix, &outlook, cuts, referee, outcome).explore(allowed)
            };
            let tasks = 0..TASKS.min(open.len());
            let mut outcomes: Vec<Outcome> = if referee.cx.is_recording() {
                tasks.map(task).collect::<Result<_>>()?
            } else {
                tasks.into_par_iter().with_max_len(1).map(task).collect::<Result<_>>()?
            };
            outcomes
                .iter_mut()
                .for_each(|outcome| elite.merge(std::mem::replace(&mut outcome.elite, elite.offshoot())));
            Ok(outcomes)
        })?;
        open.clear();
        for outcome in outcomes {
            (expanded, run.examined) = (expanded + outcome.expanded, run.examined + outcome.examined);
            open.extend(outcome.open);
        }
        // The deepest go first, which keeps the list short.
        open.sort_by_key(|partial| (partial.taxa, Reverse(partial.score)));
        let done = 1.0 - open.iter().map(|partial| partial.share).sum::<f64>();
        run.progress.set((done * 1e6) as u64, 1_000_000);
        let spent = expanded as f64 / allowed as f64;
        let seems_hopeless = has_shares && spent > HOPELESS * BRIEF_TASKS * done;
        if effort == Effort::Brief && !open.is_empty() && (spent > BRIEF_TASKS || seems_hopeless) {
            return Some(false);
        }
    }
    Some(true)
}
