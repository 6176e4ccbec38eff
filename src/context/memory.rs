//! Refusing a job at once, instead of being killed halfway through it.

use crate::data::Distances;
use crate::error::{Error, Result};
use crate::os::memory::{room, zeroed};
use crate::words::bytes;

/// Needs below this are not worth reading the limits for.
const ALWAYS_GRANTED: u128 = 32 << 20;

/// Fails if `needed` more bytes exceed what the process may have. `job` reads like "a matrix of 9 taxa".
pub(crate) fn require(needed: u128, job: impl std::fmt::Display) -> Result<()> {
    if needed <= ALWAYS_GRANTED {
        return Ok(());
    }
    let room = room().map_or(isize::MAX as u128, u128::from);
    if needed <= room {
        return Ok(());
    }
    Err(Error::limit(format!(
        "{job} needs {} of memory, but this process may have only {} more",
        bytes(needed),
        bytes(room)
    )))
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
