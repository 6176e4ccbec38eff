//! Running climbers on the threads that there are. How the work is shared out changes no result.

use std::sync::Mutex;

use super::climber::{CandidateTree, Climber};
use super::constraint::Constraint;
use crate::algo::likelihood::engine::{Engine, Objective};
use crate::algo::likelihood::topology::Topology;
use crate::context::{Context, locked, memory, try_on_workers};
use crate::error::Result;

/// Scouts are taken on while all engines together stay below this.
const MOST_BYTES_WITH_SCOUTS: u128 = 2 << 30;

pub(super) struct Crew<'a, O: Objective> {
    pub(super) objective: O,
    constraint: Option<&'a Constraint>,
    /// Kept from one task to the next, since fresh memory must first be cleared.
    idle: Mutex<Vec<O::Engine>>,
    cx: Context,
}

impl<'a, O: Objective> Crew<'a, O> {
    pub(super) fn new(objective: O, constraint: Option<&'a Constraint>, cx: &Context) -> Self {
        Self { objective, constraint, idle: Mutex::default(), cx: cx.clone() }
    }

    pub(super) fn context(&self) -> &Context {
        &self.cx
    }

    pub(super) fn set_context(&mut self, cx: &Context) {
        self.cx = cx.clone();
        locked(&self.idle).iter_mut().for_each(|engine| engine.set_context(cx));
    }

    pub(super) fn set_model(&mut self, model: O::Model) {
        self.objective.set_model(model);
        locked(&self.idle).iter_mut().for_each(|engine| self.objective.update(engine));
    }

    fn climber(&self, tree: &Topology, uses_threads: bool) -> Result<Climber<'a, O::Engine>> {
        let idle = locked(&self.idle).pop();
        let mut engine = idle.map_or_else(|| self.objective.engine(tree.clone(), &self.cx), Ok)?;
        engine.set_tree(tree);
        engine.set_uses_threads(uses_threads);
        Ok(Climber::new(engine, self.objective.sites(), self.constraint))
    }

    /// Works on each candidate, side by side as far as the memory allows.
    pub(super) fn each<T: Send>(
        &self,
        candidates: &[CandidateTree],
        work: impl Fn(usize, &mut Climber<'a, O::Engine>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let threads = rayon::current_num_threads();
        let bytes = self.objective.engine_bytes();
        let at_hand = locked(&self.idle).len();
        let fits = |&engines: &usize| memory::require(2 * bytes * engines.saturating_sub(at_hand) as u128, "").is_ok();
        let engines = (2..=threads).rev().find(fits).unwrap_or(1);
        let at_once = candidates.len().clamp(1, engines);
        let scouts = (engines.min((MOST_BYTES_WITH_SCOUTS / bytes) as usize) / at_once).saturating_sub(1);
        let run = |task: usize| {
            let CandidateTree { tree, loglik, untried } = &candidates[task];
            let mut climber = self.climber(tree, threads > at_once)?;
            climber.loglik = *loglik;
            climber.unswapped.clone_from(untried);
            climber.untried.clone_from(untried);
            climber.scouts = (0..scouts).map(|_| self.climber(tree, false)).collect::<Result<_>>()?;
            let outcome = work(task, &mut climber)?;
            let scouts = climber.scouts.into_iter().map(|scout| scout.engine);
            locked(&self.idle).extend(scouts.chain([climber.engine]));
            Ok(outcome)
        };
        try_on_workers(candidates.len(), at_once, run)
    }
}
