//! Refusing a job at once, instead of being killed halfway through it.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::data::Distances;
use crate::error::{Error, Result};
use crate::os::memory::{is_address_space_limited, room, zeroed};
use crate::words::bytes;

/// Needs below these are not worth reading the limits for: with a limit on the address space, and without.
const ALWAYS_GRANTED: [u128; 2] = [1 << 20, 32 << 20];
/// What is kept free for all the small things that are never asked for.
const RESERVE: u64 = 16 << 20;

/// Fails if `needed` more bytes exceed what the process may have. `job` reads like "a matrix of 9 taxa".
pub(crate) fn require(needed: u128, job: impl std::fmt::Display) -> Result<()> {
    if needed <= ALWAYS_GRANTED[usize::from(!is_address_space_limited())] {
        return Ok(());
    }
    let room = room().map_or(isize::MAX as u128, |room| room.saturating_sub(RESERVE / 4).into());
    if needed <= room {
        return Ok(());
    }
    Err(Error::limit(format!(
        "{job} needs {} of memory, but this process may have only {} more",
        bytes(needed),
        bytes(room)
    )))
}

/// For loops, which can fill the memory in steps that are each too small to ask for. Fails shortly before they do.
pub(crate) fn watch() -> Result<()> {
    /// Faster than any loop takes memory, in bytes a microsecond.
    const FASTEST: u64 = 8000;
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    static NEXT_LOOK: AtomicU64 = AtomicU64::new(0);
    static LAST_ROOM: AtomicU64 = AtomicU64::new(0);
    let now = START.elapsed().as_micros() as u64;
    if now < NEXT_LOOK.load(Relaxed) {
        return Ok(());
    }
    let room = room().unwrap_or(u64::MAX);
    NEXT_LOOK.store(now + (room / FASTEST).clamp(1000, 200_000), Relaxed);
    // Memory that was freed is used again without showing as room, so only a loop that takes more is stopped.
    if room < LAST_ROOM.swap(room, Relaxed) && room < RESERVE {
        return Err(Error::limit("this loop is using up the memory that the machine, the job or `ulimit -v` allows")
            .with_hint(
                "a value keeps the recipe of every step that led to it; `sum([... for ...])` takes fewer than a \
                 running total",
            ));
    }
    Ok(())
}

/// A zeroed lower triangle for `taxa` taxa, if there is room for it.
pub(crate) fn triangle(taxa: usize) -> Result<Vec<f64>> {
    let needed = (taxa as u128).saturating_mul(taxa.saturating_sub(1) as u128).saturating_mul(4);
    require(needed, format_args!("a distance matrix of {taxa} taxa"))?;
    Ok(zeroed(Distances::pairs(taxa)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_matrix_is_refused_with_its_size() {
        assert!(triangle(4_000_000_000).unwrap_err().to_string().contains("needs 55.5 EiB"));
    }
}
