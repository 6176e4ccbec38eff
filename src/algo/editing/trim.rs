use crate::data::Alignment;
use crate::error::{Error, Result};
use crate::words::rounded;

/// The alignment without the sites at which more than a share `gaps` of the rows have a gap or an
/// unknown state.
pub fn trim(alignment: &Alignment, gaps: f64) -> Result<Alignment> {
    let unknown = alignment.unknown_counts();
    let share = |site: usize| f64::from(unknown[site]) / alignment.taxa().len() as f64;
    let kept: Vec<usize> = (0..alignment.sites()).filter(|&site| share(site) <= gaps).collect();
    match (0..alignment.sites()).map(share).reduce(f64::min) {
        Some(least) if kept.is_empty() => Err(Error::invalid("no site would be left")
            .with_hint(format!("the least share of gaps at any site is {}", rounded(least)))),
        _ => Ok(alignment.select_sites(&kept)),
    }
}
