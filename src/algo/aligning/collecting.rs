//! Gathering aligned rows as they are finished. Genomes are held as differences for as long as those are few.

use std::sync::Arc;

use rayon::prelude::*;

use crate::context::memory;
use crate::data::{Alignment, Alphabet, Coding, Difference, Differences, DifferencesBuilder, Taxa};
use crate::error::Result;

/// Shorter rows are held as they are.
const FEWEST_SITES: usize = 1000;

pub(super) enum Collected {
    Cells(Vec<Vec<u8>>),
    Differences(DifferencesBuilder, Vec<Arc<[Difference]>>),
}

impl Collected {
    /// For rows that are like those of the sample.
    pub(super) fn new(sample: &[Vec<u8>], alphabet: Alphabet) -> Self {
        let sites = sample.first().map_or(0, Vec::len);
        if alphabet == Alphabet::Dna && (FEWEST_SITES..=Differences::MOST_SITES).contains(&sites) {
            Self::Differences(DifferencesBuilder::for_rows_like(sample), Vec::new())
        } else {
            Self::Cells(Vec::new())
        }
    }

    pub(super) fn extend(&mut self, batch: Vec<Vec<u8>>) -> Result<()> {
        match self {
            Self::Cells(rows) => rows.extend(batch),
            Self::Differences(builder, rows) => {
                rows.par_extend(batch.par_iter().map(|cells| builder.encode(cells)));
                let cells = rows.len() * builder.sites();
                if rows.iter().map(|row| row.len()).sum::<usize>() * DifferencesBuilder::CELLS_FOR_A_DIFFERENCE > cells
                {
                    memory::require(cells as u128, "the aligned rows")?;
                    self.spell_out();
                }
            }
        }
        memory::watch()
    }

    fn spell_out(&mut self) {
        if let Self::Differences(builder, rows) = std::mem::replace(self, Self::Cells(Vec::new())) {
            let count = rows.len();
            let differences = builder.with_rows(rows);
            *self = Self::Cells((0..count).map(|row| differences.cells(row, 0..differences.sites())).collect());
        }
    }

    pub(super) fn finish(self, taxa: Taxa, coding: Arc<Coding>) -> Alignment {
        match self {
            Self::Cells(rows) => Alignment::from_cells(taxa, coding, rows),
            Self::Differences(builder, rows) => Alignment::from_differences(taxa, builder.with_rows(rows)),
        }
    }
}
