//! The sites that a replicate has.

use rand::Rng as _;
use rand::seq::SliceRandom as _;

use crate::context::Random;
use crate::data::SiteFacts;
use crate::named::named_enum;
use crate::session::value::{Data, Value};

named_enum! {
    /// How a replicate gets its sites.
    pub(crate) enum Draw {
        /// As many as there are, with replacement.
        Bootstrap = "bootstrap",
        /// Each is left out with a chance of 1/e (Farris et al. 1996).
        Jackknife = "jackknife",
        /// Each is left out with a chance of a third, and doubled with the same (Goloboff et al. 2003).
        Symmetric = "symmetric",
    }
}

/// The number of columns of what can be resampled.
pub(super) fn width(value: &Value) -> Option<usize> {
    match value.data() {
        Data::Alignment(alignment) => Some(alignment.sites()),
        Data::Table(table) => Some(table.columns().len()),
        Data::List(weights) => Some(weights.len()),
        _ => None,
    }
}

/// The columns that are drawn among themselves: those of each part, less the excluded ones.
fn strata(value: &Value) -> Vec<Vec<usize>> {
    let mut strata = vec![Vec::from_iter(0..width(value).unwrap_or(0))];
    if let Data::Alignment(alignment) = value.data() {
        if let Some(parts) = alignment.parts() {
            strata = parts.iter().map(|part| part.sites.clone()).collect();
        }
        strata.iter_mut().for_each(|sites| sites.retain(|&site| !alignment.assumptions().is_excluded(site)));
    }
    strata
}

impl Draw {
    /// The columns of one replicate, in order.
    pub(super) fn columns(self, value: &Value, random: &mut Random) -> Vec<usize> {
        let mut columns = Vec::new();
        for stratum in strata(value).into_iter().filter(|stratum| !stratum.is_empty()) {
            let before = columns.len();
            // A part that vanished would leave its model without sites.
            while columns.len() == before {
                for &own in &stratum {
                    let (column, copies) = match self {
                        Self::Bootstrap => (stratum[random.random_range(0..stratum.len() as u64) as usize], 1),
                        Self::Jackknife => (own, usize::from(!random.random_bool((-1f64).exp()))),
                        Self::Symmetric => (own, random.random_range(0..3u32) as usize),
                    };
                    columns.extend(std::iter::repeat_n(column, copies));
                }
            }
        }
        columns.sort_unstable();
        columns
    }
}

/// The rows are shuffled too, so that no tie falls the same way in every replicate.
pub(super) fn resampled(value: &Value, columns: &[usize], random: &mut Random) -> Value {
    let mut shuffled = |rows: usize| {
        let mut order: Vec<usize> = (0..rows).collect();
        order.shuffle(random);
        order
    };
    match value.data() {
        Data::Alignment(alignment) => {
            let drawn = alignment.select_sites(columns).select_taxa(&shuffled(alignment.taxa().len()));
            let originals = columns.iter().map(|&site| alignment.original_site(site)).collect();
            let facts = SiteFacts { originals, ..drawn.facts().clone() };
            drawn.with_facts(facts).into()
        }
        Data::Table(table) => table.select_columns(columns).select_taxa(&shuffled(table.taxa().len())).into(),
        Data::List(weights) => Value::list(columns.iter().map(|&site| weights[site].clone())),
        _ => value.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Part;
    use crate::testing::{alignment, context};

    #[test]
    fn each_draw_keeps_its_share_of_each_part() {
        let parts = vec![Part::new("one", vec![0]), Part::new("rest", (1..9001).collect())];
        let value = Value::from(alignment(&[&"A".repeat(9001)]).with_parts(parts).unwrap());
        for (draw, kept, size) in
            [(Draw::Bootstrap, 0.632, 1.0), (Draw::Jackknife, 0.632, 0.632), (Draw::Symmetric, 0.667, 1.0)]
        {
            for task in 0..5 {
                let columns = draw.columns(&value, &mut context().random(task));
                let distinct = columns.chunk_by(|a, b| a == b).count();
                assert_eq!(columns[0], 0);
                assert!(
                    (distinct as f64 / 9001.0 - kept).abs() < 0.02
                        && (columns.len() as f64 / 9001.0 - size).abs() < 0.03
                );
            }
        }
    }
}
