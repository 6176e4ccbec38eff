//! The pool of threads, as large as the limits of the process allow.

use std::sync::mpsc;

use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::error::{Error, Result};
use crate::os::memory;

/// As much as the main thread has, since any thread may run a user's recursive function.
const STACK: usize = 8 << 20;

/// Starts the threads that were asked for, or else one for each core. Gives a warning if asked-for ones are lacking.
pub(super) fn start(asked: Option<u16>) -> Result<Option<String>> {
    // A Slurm task may see every core of its node, though it was given fewer.
    let from_variable = |name| std::env::var(name).ok()?.parse::<usize>().ok().filter(|&count| count > 0);
    let wanted = asked
        .map(usize::from)
        .or_else(|| from_variable("SLURM_CPUS_PER_TASK"))
        .or_else(|| from_variable("RAYON_NUM_THREADS"));
    let wanted = wanted.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let mut affordable = wanted;
    if let Some(room) = memory::is_address_space_limited().then(memory::room).flatten() {
        // Stacks and arenas each get an eighth of the room.
        affordable = wanted.min(((room / 8) as usize / STACK).max(1));
        memory::limit_arenas(1 + (room / 8 / (64 << 20)).min(1024) as u16);
    }
    // rayon cannot try again with fewer, so it is handed threads that are running already.
    let mut waiting: Vec<_> = (0..affordable).map_while(|_| waiting_thread()).collect();
    if waiting.len() < affordable {
        waiting.truncate(waiting.len() / 2);
    }
    let count = waiting.len().max(1);
    let pool = ThreadPoolBuilder::new().num_threads(count);
    let pool = if waiting.is_empty() { pool.use_current_thread() } else { pool };
    let hand_over =
        |thread| waiting.pop().and_then(|sender| sender.send(thread).ok()).ok_or(std::io::ErrorKind::Other.into());
    pool.spawn_handler(hand_over)
        .build_global()
        .map_err(|cause| Error::limit(format!("cannot start {count} threads: {cause}")))?;
    Ok((asked.is_some() && count < wanted).then(|| {
        format!(
            "the limits of this process, which `ulimit -a` lists, leave room for only {count} of the {wanted} threads"
        )
    }))
}

fn waiting_thread() -> Option<mpsc::Sender<ThreadBuilder>> {
    let (sender, receiver) = mpsc::channel();
    let started = std::thread::Builder::new().stack_size(STACK).spawn(move || receiver.recv().map(ThreadBuilder::run));
    started.ok().map(|_| sender)
}
