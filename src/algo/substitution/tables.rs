//! The published amino-acid tables.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::RateMatrix;
use crate::named::Named;

pub(super) const PROTEIN_PAIRS: usize = 190;

/// Exchange rates as a lower triangle, row by row, and the frequencies that go with them.
pub(super) struct ProteinTable {
    pub(super) exchange: Vec<f64>,
    pub(super) frequencies: Vec<f64>,
}

pub(super) fn published(matrix: RateMatrix) -> Option<&'static ProteinTable> {
    static TABLES: LazyLock<FxHashMap<RateMatrix, ProteinTable>> =
        LazyLock::new(|| include_str!("protein_tables.txt").lines().filter_map(read_line).collect());
    TABLES.get(&matrix)
}

fn read_line(line: &str) -> Option<(RateMatrix, ProteinTable)> {
    let mut words = line.split_ascii_whitespace();
    let matrix = RateMatrix::from_name(words.next()?)?;
    let mut exchange: Vec<f64> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let frequencies = exchange.split_off(PROTEIN_PAIRS);
    Some((matrix, ProteinTable { exchange, frequencies }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Alphabet;

    #[test]
    fn each_named_protein_matrix_has_a_whole_table() {
        let is_computed = |matrix: &RateMatrix| matches!(matrix, RateMatrix::Poisson | RateMatrix::Gtr20);
        for matrix in RateMatrix::of(Alphabet::Protein).filter(|matrix| !is_computed(matrix)) {
            let frequencies = &published(matrix).unwrap().frequencies;
            assert!(frequencies.len() == 20 && (frequencies.iter().sum::<f64>() - 1.0).abs() < 2e-3, "{matrix}");
        }
    }
}
