//! When a search stops.
//!
//! A search is a set-up and then a series of rounds. A round that is cut short leaves no mark, so the
//! count of whole rounds replays any search, however it ended.

use std::time::{Duration, Instant};

use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::words::{counted, rounded};

/// What the caller allows a search.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) time: Option<Duration>,
    pub(crate) rounds: Option<usize>,
}

impl Limits {
    /// A time too long to count is no limit.
    pub(crate) fn new(seconds: Option<f64>, rounds: Option<usize>) -> Self {
        let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds.clamp(0.0, f64::MAX)).ok());
        Self { time, rounds }
    }
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// By its own rule.
    Finished,
    /// It reached the target score.
    Target,
    /// It did the rounds allowed.
    Rounds,
    /// Its time ran out.
    Time,
    /// It was cancelled.
    Interrupted,
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchEnd {
    /// The rounds done. The same search limited to these gives the same tree, unless it `ended_in_set_up`.
    pub rounds: usize,
    /// Whether it was cancelled.
    pub interrupted: bool,
    /// Why it ended.
    pub ending: Ending,
    /// Whether a large search with a time limit was stopped while it prepared its start trees. It then gives
    /// a roughly fitted one, as does the same search with no time at all.
    pub ended_in_set_up: bool,
}

/// Counts the rounds of one search against its [`Limits`].
///
/// Whatever must stop fails with [`ErrorKind::Interrupted`]. The search hands that to [`Self::catch`]
/// wherever it has a tree to give.
pub(crate) struct Budget {
    limits: Limits,
    /// With the deadline.
    cx: Context,
    start: Instant,
    /// The time that earlier runs count with.
    used: Duration,
    rounds: usize,
    stop: Option<Ending>,
    ended_in_set_up: bool,
}

impl Budget {
    /// Starts the clock. The time of earlier runs counts, but leaves half, since the set-up is done again.
    pub(crate) fn new(limits: Limits, cx: &Context) -> Self {
        let used = limits.time.map_or(Duration::ZERO, |time| cx.earlier_time().min(time / 2));
        let start = Instant::now();
        let start = start.checked_sub(used).unwrap_or(start);
        let deadline = limits.time.and_then(|time| start.checked_add(time));
        Self { limits, cx: cx.until(deadline), start, used, rounds: 0, stop: None, ended_in_set_up: false }
    }

    /// The context for all work that time may cut short.
    pub(crate) fn context(&self) -> &Context {
        &self.cx
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.limits.time.is_some()
    }

    pub(crate) fn rounds(&self) -> usize {
        self.rounds
    }

    /// Fails unless there may be another round.
    pub(crate) fn begin_round(&mut self) -> Result<()> {
        if self.limits.rounds.is_some_and(|most| self.rounds >= most) {
            return self.stop_for(Ending::Rounds);
        }
        self.cx.check()
    }

    /// Fails if so much work after the last round, begun after `delay` from now, would end well past the time limit.
    pub(crate) fn leave_time_for(&self, work: Duration, delay: Duration) -> Result<()> {
        let Some(time) = self.limits.time else { return Ok(()) };
        let begins = (self.start.elapsed() + delay).min(time);
        if begins + work > time.saturating_add(time / 10) { Err(Error::interrupted()) } else { Ok(()) }
    }

    /// Ends the rounds so much sooner, for work that must follow them. Fails if that time is gone already.
    pub(crate) fn reserve(&mut self, work: Duration) -> Result<()> {
        self.leave_time_for(work, Duration::ZERO)?;
        let rounds_end = self.limits.time.and_then(|time| self.start.checked_add(time.saturating_sub(work)));
        self.cx = self.cx.until(rounds_end);
        Ok(())
    }

    /// The time since this run of the search began.
    pub(crate) fn elapsed(&self) -> Duration {
        self.start.elapsed().saturating_sub(self.used)
    }

    /// Goes on from a snapshot that was taken after so many rounds.
    pub(crate) fn resume_at(&mut self, rounds: usize) {
        self.rounds = rounds;
    }

    pub(crate) fn end_round(&mut self) {
        self.rounds += 1;
    }

    /// Does and counts one round. If `work` fails, it must have changed nothing that decides the result.
    pub(crate) fn round<T>(&mut self, work: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
        self.begin_round()?;
        work(&self.cx).inspect(|_| self.end_round())
    }

    /// Gives the failure that stops the search.
    pub(crate) fn stop_for(&mut self, ending: Ending) -> Result<()> {
        self.stop.get_or_insert(ending);
        Err(Error::interrupted())
    }

    /// Nothing if the work was stopped. Any other failure stays one.
    pub(crate) fn catch<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                self.stop.get_or_insert(Ending::Time);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// As [`Self::catch`], for the work before the first round.
    pub(crate) fn catch_in_set_up<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        self.catch(outcome).inspect(|prepared| self.ended_in_set_up = prepared.is_none())
    }

    pub(crate) fn ending(&self) -> Ending {
        if self.cx.is_cancelled() { Ending::Interrupted } else { self.stop.unwrap_or(Ending::Finished) }
    }

    /// Tells the user if the time ran out.
    pub(crate) fn end(&self) -> SearchEnd {
        let ending = self.ending();
        if let Some(time) = self.limits.time.filter(|_| ending == Ending::Time) {
            self.cx.note(format!(
                "the search stopped at its time limit of {} s, after {}; this is the best tree so far",
                rounded(time.as_secs_f64()),
                counted(self.rounds, "round", "rounds")
            ));
        }
        if self.ended_in_set_up {
            self.cx.warn("the search stopped before its start tree was fitted, so the lengths and the score are rough");
        }
        let interrupted = ending == Ending::Interrupted;
        SearchEnd { rounds: self.rounds, interrupted, ending, ended_in_set_up: self.ended_in_set_up }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::context;

    /// Does up to five rounds, and gives how that ended and what was said.
    fn five_rounds(limits: Limits, work: impl Fn(&Context) -> Result<()>) -> Result<(Ending, usize, usize)> {
        let cx = context();
        let mut budget = Budget::new(limits, &cx);
        let outcome = (0..5).try_for_each(|_| budget.round(&work));
        budget.catch(outcome)?;
        let end = budget.end();
        Ok((end.ending, end.rounds, cx.monitor().take_messages().len()))
    }

    #[test]
    fn each_limit_is_told_apart() {
        let ends = |seconds, rounds| five_rounds(Limits::new(seconds, rounds), |_| Ok(())).unwrap();
        assert_eq!(ends(None, None), (Ending::Finished, 5, 0));
        assert_eq!(ends(Some(1e300), Some(5)), (Ending::Finished, 5, 0));
        assert_eq!(ends(None, Some(2)), (Ending::Rounds, 2, 0));
        assert_eq!(ends(Some(0.0), None), (Ending::Time, 0, 1));
    }

    #[test]
    fn a_cancelled_round_is_not_counted() {
        let cancel = |cx: &Context| {
            cx.monitor().cancel();
            cx.quiet().check()
        };
        assert_eq!(five_rounds(Limits::new(Some(1e6), None), cancel).unwrap(), (Ending::Interrupted, 0, 0));
    }

    #[test]
    fn a_failure_in_a_round_is_not_taken_for_the_time_running_out() {
        let failure = five_rounds(Limits::new(Some(1e6), None), |_| Err(Error::limit("no room"))).unwrap_err();
        assert_eq!(failure.kind(), ErrorKind::Limit);
    }

    #[test]
    fn long_work_after_the_last_round_ends_the_rounds_sooner() {
        let hours = |count: u64| Duration::from_secs(3600 * count);
        let budget = Budget::new(Limits { time: Some(hours(100)), rounds: None }, &context());
        let fits = |work, delay| budget.leave_time_for(hours(work), hours(delay)).is_ok();
        assert_eq!([fits(9, 500), fits(50, 50), fits(50, 70), fits(111, 0)], [true, true, false, false]);
    }

    #[test]
    fn reserved_time_is_taken_from_the_rounds() {
        let hour = Duration::from_secs(3600);
        let reserved = |work| {
            let mut budget = Budget::new(Limits { time: Some(100 * hour), rounds: None }, &context());
            budget.reserve(work).ok().map(|()| budget.begin_round().is_ok())
        };
        assert_eq!([99 * hour, 100 * hour, 111 * hour].map(reserved), [Some(true), Some(false), None]);
    }

    #[test]
    fn the_deadline_reaches_parts_of_the_work_and_their_progress() {
        let budget = Budget::new(Limits::new(Some(0.0), None), &context());
        let part = budget.context().quiet();
        assert!(part.check().is_err() && part.progress("", 1).advance(1).is_err());
        assert!(part.until(None).check().is_ok());
    }
}
