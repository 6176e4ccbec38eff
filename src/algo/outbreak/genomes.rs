//! The rows of an alignment as the searches read them.
//!
//! Each site at which a row has another state is a column. Between two places where some row changes, all other sites
//! with one reference state share a column. States are *relative*: the index of a state, exclusive-or that of the
//! reference. So the reference is state 0 everywhere, and a run can span columns.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::runs::{Run, append};
use crate::data::{Alignment, Coding, Difference, StateSet};
use crate::error::{Error, Result};

/// A set of relative states. The default is the reference alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct States(pub(super) StateSet);

impl Default for States {
    #[inline]
    fn default() -> Self {
        Self::only(0)
    }
}

impl States {
    pub(super) const UNKNOWN: Self = Self(StateSet::MAX);

    #[inline]
    pub(super) fn only(state: u8) -> Self {
        Self(1 << state)
    }

    #[inline]
    pub(super) fn has(self, state: u8) -> bool {
        self.0 >> state & 1 == 1
    }

    #[inline]
    pub(super) fn first(self) -> u8 {
        self.0.trailing_zeros() as u8
    }

    pub(super) fn members(self) -> impl Iterator<Item = u8> {
        let rest = |set: &Self| Some(Self(set.0 & (set.0 - 1))).filter(|rest| rest.0 != 0);
        std::iter::successors(Some(self).filter(|set| set.0 != 0), rest).map(Self::first)
    }

    /// The state itself if it is one of these, and else the first.
    #[inline]
    pub(super) fn keeping(self, state: u8) -> u8 {
        if self.has(state) { state } else { self.first() }
    }

    #[inline]
    pub(super) fn is_unknown(&self) -> bool {
        *self == Self::UNKNOWN
    }
}

#[derive(Clone, Copy)]
pub(super) struct Column {
    /// The index of its reference state.
    pub(super) reference: u8,
    /// How many sites it stands for, and the first of them.
    pub(super) sites: u32,
    pub(super) first_site: u32,
}

pub(super) struct Genomes {
    /// Only an unknown run is longer than one column.
    pub(super) rows: Vec<Vec<Run<States>>>,
    pub(super) columns: Vec<Column>,
    pub(super) column_of_site: Vec<u32>,
}

impl Genomes {
    /// The reference is the commonest state of each site.
    pub(super) fn new(alignment: &Alignment) -> Result<Self> {
        if alignment.sites() >= u32::MAX as usize - 4 {
            return Err(Error::limit(format!("{} sites are more than can be numbered", alignment.sites())));
        }
        let coding = alignment.coding();
        if let Some(differences) = alignment.differences().map(|differences| differences.centred()) {
            let reference: Vec<u8> =
                (0..alignment.sites()).map(|site| differences.reference_base(site) as u8).collect();
            return Ok(Self::of_differences(&reference, &differences.rows().collect::<Vec<_>>(), coding));
        }
        let commonest = |site: usize| {
            let mut counts = [0_usize; Coding::MOST_STATES];
            alignment.rows().iter().filter_map(|row| coding.state(row[site])).for_each(|state| counts[state] += 1);
            (0..counts.len()).rev().max_by_key(|&state| counts[state]).unwrap_or(0) as u8
        };
        let reference: Vec<u8> = (0..alignment.sites()).map(commonest).collect();
        let differing = |row: &[u8]| -> Vec<Difference> {
            let sites = (0..row.len()).filter(|&site| coding.state(row[site]) != Some(reference[site].into()));
            sites.map(|site| Difference::new(site..site + 1, row[site])).collect()
        };
        let rows: Vec<_> = alignment.rows().iter().map(|row| differing(row)).collect();
        Ok(Self::of_differences(&reference, &rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), coding))
    }

    fn of_differences(reference: &[u8], rows: &[&[Difference]], coding: &Coding) -> Self {
        let mut breaks = FixedBitSet::with_capacity(reference.len() + 1);
        for difference in rows.iter().copied().flatten() {
            let sites = difference.sites();
            breaks.insert(sites.end);
            breaks.insert_range(if coding.is_unknown(difference.cell) { sites.start..sites.start + 1 } else { sites });
        }
        let mut columns: Vec<Column> = Vec::new();
        let mut column_of_site = Vec::with_capacity(reference.len());
        let mut open = [None; Coding::MOST_STATES];
        for (site, &state) in reference.iter().enumerate() {
            if breaks.contains(site) {
                open = [None; Coding::MOST_STATES];
            }
            let column = *open[usize::from(state)].get_or_insert_with(|| {
                columns.push(Column { reference: state, sites: 0, first_site: site as u32 });
                columns.len() as u32 - 1
            });
            columns[column as usize].sites += 1;
            column_of_site.push(column);
        }
        let column_at = |site: usize| column_of_site.get(site).copied().unwrap_or(columns.len() as u32);
        let runs_of = |row: &&[Difference]| {
            let mut runs = Vec::with_capacity(row.len());
            for difference in *row {
                let sites = difference.sites();
                if coding.is_unknown(difference.cell) {
                    let run = Run { start: column_at(sites.start), end: column_at(sites.end), cell: States::UNKNOWN };
                    append(&mut runs, run, States::is_unknown);
                    continue;
                }
                for site in sites {
                    let start = column_at(site);
                    let cell = relative(coding.set(difference.cell), reference[site]);
                    append(&mut runs, Run { start, end: start + 1, cell }, States::is_unknown);
                }
            }
            runs
        };
        Self { rows: rows.par_iter().map(runs_of).collect(), columns, column_of_site }
    }

    /// Adds sites at which every row has A, C, G or T.
    pub(super) fn add_constant(&mut self, counts: [u32; 4]) {
        let first_site = self.column_of_site.len() as u32;
        let counted = (0..).zip(counts).filter(|&(_, sites)| sites > 0);
        self.columns.extend(counted.map(|(reference, sites)| Column { reference, sites, first_site }));
    }

    pub(super) fn sites(&self) -> usize {
        self.columns.iter().map(|column| column.sites as usize).sum()
    }

    /// For each column, the sets that its known cells have, each with its number of rows.
    pub(super) fn tallies(&self) -> Vec<Vec<(States, u32)>> {
        let mut tallies: Vec<Vec<(States, u32)>> = vec![Vec::new(); self.columns.len()];
        let mut steps = vec![0_i64; self.columns.len() + 1];
        for run in self.rows.iter().flatten() {
            steps[run.start as usize] -= 1;
            steps[run.end as usize] += 1;
            let tally = &mut tallies[run.start as usize];
            match tally.iter_mut().find(|(states, _)| *states == run.cell) {
                Some((_, rows)) => *rows += 1,
                None => tally.extend((!run.cell.is_unknown()).then_some((run.cell, 1))),
            }
        }
        let mut with_reference = self.rows.len() as i64;
        for (tally, step) in tallies.iter_mut().zip(steps) {
            with_reference += step;
            tally.extend((with_reference > 0).then_some((States::default(), with_reference as u32)));
        }
        tallies
    }

    /// A change as it is usually written, such as `C241T`, at its position in the genome if that is known.
    pub(super) fn spelt(&self, change: Change, alignment: &Alignment) -> String {
        let column = self.columns[change.column as usize];
        let [from, to] = [change.from, change.to]
            .map(|state| char::from(alignment.coding().states()[usize::from(state ^ column.reference)]));
        let site = column.first_site as usize;
        let (contig, site) =
            match alignment.facts().genome.as_ref().map(|genome| (genome.contigs.len(), genome.locate(site))) {
                Some((2.., (contig, position))) => (format!("{}:", contig.name), position),
                Some((_, (_, position))) => (String::new(), position),
                None => (String::new(), alignment.original_site(site) + 1),
            };
        if from.is_ascii_digit() || to.is_ascii_digit() {
            format!("{site}:{from}>{to}")
        } else {
            format!("{contig}{from}{site}{to}")
        }
    }
}

/// A mutation, between relative states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Change {
    pub(super) column: u32,
    pub(super) from: u8,
    pub(super) to: u8,
}

fn relative(set: StateSet, reference: u8) -> States {
    States(States(set).members().map(|state| 1 << (state ^ reference)).sum())
}
