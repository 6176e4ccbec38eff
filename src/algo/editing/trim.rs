use crate::data::Alignment;
use crate::error::{Error, Result};
use crate::words::rounded;

/// The alignment without the sites at which more than a share `gaps` of the rows have a gap or an
/// unknown state.
pub fn trim(alignment: &Alignment, gaps: f64) -> Result<Alignment> {
    trim_further(alignment, gaps, false)
}

/// As [`trim`]. With `keeps_only_variable`, a site also goes if all rows allow one and the same state there.
pub(crate) fn trim_further(alignment: &Alignment, gaps: f64, keeps_only_variable: bool) -> Result<Alignment> {
    let unknown = alignment.unknown_counts();
    let share = |site: usize| f64::from(unknown[site]) / alignment.taxa().len() as f64;
    let mut kept: Vec<usize> = (0..alignment.sites()).filter(|&site| share(site) <= gaps).collect();
    if keeps_only_variable && !kept.is_empty() {
        let shared = alignment.shared_states();
        kept.retain(|&site| shared[site] == 0);
        if kept.is_empty() {
            return Err(Error::invalid("no site would be left, since none of them varies"));
        }
    }
    match (0..alignment.sites()).map(share).reduce(f64::min) {
        Some(least) if kept.is_empty() => Err(Error::invalid("no site would be left")
            .with_hint(format!("the least share of gaps at any site is {}", rounded(least)))),
        _ => Ok(alignment.select_sites(&kept)),
    }
}
