//! Which cells pass as a distance.

use crate::error::Error;
use crate::formats::text::at_line;
use crate::words::exact;

/// What arithmetic leaves where it should give 0, as in 1 - r.
const NOISE: f64 = 1e-12;
/// The precision of programs that compute in single precision.
const SINGLE_PRECISION: f64 = 1e-6;

/// Why a pair has no distance. The two values of a pair are the earlier and the later in the file.
#[derive(Clone, Copy, Debug)]
pub(in crate::formats) enum Fault {
    Unusable { value: f64, is_earlier: bool },
    Asymmetric { earlier: f64, later: f64 },
    Diagonal(f64),
}

impl Fault {
    /// `names` and `lines` are those of the earlier value's row, then the later one's.
    pub(in crate::formats) fn error(self, [a, b]: [&str; 2], [earlier_line, line]: [usize; 2]) -> Error {
        match self {
            Self::Unusable { value, is_earlier } => {
                let line = if is_earlier { earlier_line } else { line };
                let (what, hint) = match value {
                    _ if value.is_nan() => ("missing".to_owned(), "fill it in, or leave one of the two taxa out"),
                    -1.0 => ("negative: -1".to_owned(), "PHYLIP writes -1 for a distance that it cannot compute"),
                    _ => (format!("negative: {}", exact(value)), "distances are 0 or more"),
                };
                at_line(line, format!("the distance between `{a}` and `{b}` is {what}")).with_hint(hint)
            }
            Self::Asymmetric { earlier, later } => {
                let (earlier, later) = (exact(earlier), exact(later));
                at_line(
                    line,
                    format!("`{b}` to `{a}` is {later}, but `{a}` to `{b}` is {earlier} on line {earlier_line}"),
                )
                .with_hint("distances are symmetric; `as=table` takes the numbers as they are")
            }
            Self::Diagonal(value) => {
                at_line(line, format!("the distance from `{b}` to itself is {}, not 0", exact(value))).with_hint(
                    "`similarity=true` turns identities into distances, and `as=table` takes the numbers as they are",
                )
            }
        }
    }
}

/// Whether a cell can stand on the diagonal; a missing one can.
pub(in crate::formats) fn is_zero(cell: f64) -> bool {
    cell.is_nan() || cell.abs() <= SINGLE_PRECISION
}

/// The distance of a pair that is given twice, or once if both are the same.
pub(in crate::formats) fn reconcile(earlier: f64, later: f64) -> Result<f64, Fault> {
    let usable = |value: f64, is_earlier| {
        if value >= -NOISE { Ok(value.max(0.0)) } else { Err(Fault::Unusable { value, is_earlier }) }
    };
    let earlier = usable(earlier, true)?;
    let later = usable(later, false)?;
    if differ_by_rounding(earlier, later) {
        Ok(earlier.midpoint(later))
    } else {
        Err(Fault::Asymmetric { earlier, later })
    }
}

/// Whether two texts can stem from one number. Short numbers such as 1 and 2, or 0.1 and 0.2, cannot.
fn differ_by_rounding(a: f64, b: f64) -> bool {
    let gap = (a - b).abs();
    let larger = a.max(b);
    if gap <= NOISE.max(SINGLE_PRECISION * larger) {
        return true;
    }
    let [coarse, fine] = [decimals(a).min(decimals(b)), decimals(a).max(decimals(b))];
    let within = |units: f64, decimals: i32| gap <= 1.001 * units * 0.1f64.powi(decimals);
    let is_slight = gap <= 0.01 * larger;
    is_slight && fine >= 2 && (within(1.0, fine) || coarse >= 1 && within(0.5, coarse))
        || (5..=8).contains(&fine) && within(1.0, fine)
}

fn decimals(number: f64) -> i32 {
    number.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rounding_is_forgiven() {
        for (a, b) in
            [(17.0, 17.000_000_000_1), (0.1234, 0.1235), (0.333, 0.333_333), (0.000_011, 0.000_012), (0.0, 1e-17)]
        {
            assert!(reconcile(a, b).is_ok(), "{a} {b}");
        }
        for (a, b) in
            [(1.0, 2.0), (1000.0, 1001.0), (0.1, 0.2), (0.12, 0.13), (0.1234, 0.1237), (1e-9, 2e-9), (17.0, 17.05)]
        {
            assert!(reconcile(a, b).is_err(), "{a} {b}");
        }
    }
}
