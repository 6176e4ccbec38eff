//! Many long pieces of work, as many at a time as there are threads.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

/// Does the pieces `0..count` on at most `most_workers` threads, and gives their results in order.
///
/// After a piece breaks, no later one begins, but all earlier ones are finished. So the first to break is the same
/// at any thread count. Each worker has a `start` of its own to work with.
pub(crate) fn in_parallel<S, T: Send>(
    count: usize,
    most_workers: usize,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize) -> ControlFlow<T, T> + Sync,
) -> Vec<T> {
    // With a task for each piece, a thread that waits inside one would start others, without bound on memory.
    let next = AtomicUsize::new(0);
    let worker = |_| {
        let mut state = None;
        let mut done = Vec::new();
        while let Some(piece) = Some(next.fetch_add(1, Relaxed)).filter(|&piece| piece < count) {
            let outcome = work(state.get_or_insert_with(&start), piece);
            if outcome.is_break() {
                next.store(count, Relaxed);
            }
            let (ControlFlow::Break(result) | ControlFlow::Continue(result)) = outcome;
            done.push((piece, result));
        }
        done
    };
    let mut done = match rayon::current_num_threads().min(most_workers).min(count) {
        0 | 1 => worker(0),
        workers => (0..workers).into_par_iter().with_max_len(1).flat_map_iter(worker).collect(),
    };
    done.sort_by_key(|&(piece, _)| piece);
    done.into_iter().map(|(_, result)| result).collect()
}

/// As [`in_parallel`], up to the first failure.
pub(crate) fn try_in_parallel<T: Send, E: Send>(
    count: usize,
    work: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    try_on_workers(count, usize::MAX, work)
}

/// As [`try_in_parallel`], on at most so many threads.
pub(crate) fn try_on_workers<T: Send, E: Send>(
    count: usize,
    most_workers: usize,
    work: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let attempt = |(): &mut (), piece| match work(piece) {
        Ok(result) => ControlFlow::Continue(Ok(result)),
        failure => ControlFlow::Break(failure),
    };
    in_parallel(count, most_workers, || (), attempt).into_iter().collect()
}
