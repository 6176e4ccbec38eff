//! The names by which RAxML knows whole models, such as `GTRGAMMA` and `PROTGAMMAILGF`.

use super::RateMatrix;
use crate::data::Alphabet;

/// What such a name stands for.
pub(super) struct Shorthand {
    pub(super) matrix: RateMatrix,
    /// What would follow the matrix, each after a `+`.
    pub(super) parts: Vec<&'static str>,
}

impl Shorthand {
    pub(super) fn read(name: &str) -> Option<Self> {
        let name = name.to_ascii_uppercase();
        let (name, correction) = name.strip_prefix("ASC_").map_or((&name[..], None), |rest| (rest, Some("ASC")));
        let mut shorthand = match name.split_once("GAMMA") {
            Some((kind, rest)) => Self::with_gamma(kind, rest)?,
            None if name == "GTR2" => Self { matrix: RateMatrix::Cf, parts: vec!["F"] },
            None => Self::protein(name)?,
        };
        shorthand.parts.extend(correction);
        Some(shorthand)
    }

    fn with_gamma(kind: &str, rest: &str) -> Option<Self> {
        // No matrix starts with an I.
        let (rest, invariant) = rest.strip_prefix('I').map_or((rest, None), |rest| (rest, Some("I")));
        let mut shorthand = match (kind, rest) {
            ("GTR", "") => Self { matrix: RateMatrix::Gtr, parts: vec!["F"] },
            ("GTR", "X") => Self { matrix: RateMatrix::Gtr, parts: vec!["FO"] },
            ("BIN", "") => Self { matrix: RateMatrix::Cf, parts: vec!["F"] },
            ("BIN", "X") => Self { matrix: RateMatrix::Cf, parts: vec!["FO"] },
            ("PROT", _) => Self::protein(rest)?,
            _ => return None,
        };
        shorthand.parts.extend(invariant.into_iter().chain(["G4"]));
        Some(shorthand)
    }

    /// A matrix, perhaps with F for counted frequencies or X for estimated ones.
    fn protein(name: &str) -> Option<Self> {
        [("", None), ("F", Some("F")), ("X", Some("FO"))].into_iter().find_map(|(suffix, part)| {
            let matrix = RateMatrix::named(name.strip_suffix(suffix)?)?;
            (matrix.alphabet() == Alphabet::Protein).then(|| Self { matrix, parts: Vec::from_iter(part) })
        })
    }
}
