//! The published amino-acid tables.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub(super) const PROTEIN_PAIRS: usize = 190;

/// Exchange rates as a lower triangle, row by row, and the frequencies that go with them.
pub(super) struct ProteinTable {
    pub(super) exchange: Vec<f64>,
    pub(super) frequencies: Vec<f64>,
}

pub(super) fn published(name: &str) -> Option<&'static ProteinTable> {
    static TABLES: LazyLock<FxHashMap<&str, ProteinTable>> = LazyLock::new(|| {
        include_str!("protein_tables.txt").lines().filter(|line| !line.starts_with('#')).filter_map(read_line).collect()
    });
    TABLES.get(name)
}

fn read_line(line: &str) -> Option<(&str, ProteinTable)> {
    let mut words = line.split_ascii_whitespace();
    let name = words.next()?;
    let mut exchange: Vec<f64> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let frequencies = exchange.split_off(PROTEIN_PAIRS);
    Some((name, ProteinTable { exchange, frequencies }))
}
