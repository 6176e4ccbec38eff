use crate::data::Alignment;
use crate::error::{Error, Result};
use crate::words::rounded;

/// The alignment without the sites at which more than a share `gaps` of the rows have a gap or an
/// unknown state.
pub fn trim(alignment: &Alignment, gaps: f64) -> Result<Alignment> {
    let coding = alignment.coding();
    let mut unknown = vec![0_u32; alignment.sites()];
    let is_unknown: [bool; 256] = std::array::from_fn(|cell| coding.is_unknown(cell as u8));
    for row in alignment.rows() {
        unknown.iter_mut().zip(row).for_each(|(count, &cell)| *count += u32::from(is_unknown[usize::from(cell)]));
    }
    let share = |site: usize| f64::from(unknown[site]) / alignment.taxa().len() as f64;
    let kept: Vec<usize> = (0..alignment.sites()).filter(|&site| share(site) <= gaps).collect();
    match (0..alignment.sites()).map(share).reduce(f64::min) {
        Some(least) if kept.is_empty() => Err(Error::invalid("no site would be left")
            .with_hint(format!("the least share of gaps at any site is {}", rounded(least)))),
        _ => Ok(alignment.select_sites(&kept)),
    }
}
