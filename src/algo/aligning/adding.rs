//! Adding rows to an alignment, or to one reference row, whose columns stay as they are.

use rayon::prelude::*;

use super::collecting::Collected;
use super::profile::Profile;
use super::reading::Reading;
use super::reference::{Placed, Reference};
use super::scoring::Scoring;
use super::similarity::known_residues;
use super::strands::Strand;
use super::strays::{Judged, Likeness};
use super::translation::has_inner_stop;
use super::{AlignOptions, without_gaps};
use crate::context::{Context, Step};
use crate::data::{Alignment, Alphabet, Coding, Sequences, Taxa};
use crate::error::{Error, Result, bail};
use crate::words::counted;

/// About this many bytes of finished rows wait to be handed over.
const BATCH_BYTES: usize = 16 << 20;

/// Of an alignment with more cells, only evenly spaced rows are looked at.
const SAMPLED_CELLS: usize = 16 << 20;

/// What each row is aligned with.
struct Target<'a> {
    reference: Reference<'a>,
    likeness: Option<Likeness<'a>>,
    /// Only DNA has one.
    strand: Option<Strand<'a>>,
    reading: &'a Reading,
    /// Of what is aligned, which is protein where the rows are read as codons.
    coding: &'a Coding,
    columns: usize,
}

/// What was noticed of a row.
#[derive(Clone, Copy, Default)]
struct Findings {
    is_reversed: bool,
    is_stray: bool,
    has_inner_stop: bool,
    /// Its residues that got no column.
    left_out: usize,
}

/// The rows of `to`, and after them the sequences in the same columns. Residues that have no column are left out.
pub(crate) fn align_to(
    sequences: &Sequences,
    to: &Alignment,
    reading: &Reading,
    options: &AlignOptions,
    cx: &Context,
) -> Result<Alignment> {
    reading.check(sequences)?;
    require_fit(sequences, to, reading)?;
    let newcomers = newcomers(sequences, to)?;
    let sample = sample(to);
    let proteins = reading.code.as_ref().map(|code| code.read_all(&sample, cx)).transpose()?;
    let fixed = proteins.as_ref().unwrap_or(&sample);
    let coding = if reading.code.is_some() { fixed.coding() } else { sequences.coding() };
    options.check(coding.alphabet())?;
    let scoring = Scoring::new(coding, options);
    let reference = Reference::new(Profile::of_rows(fixed.rows(), |_| 1.0, &scoring, cx)?, &scoring);
    let strand = (to.alphabet() == Alphabet::Dna).then(|| {
        let fullest = sample.rows().iter().max_by_key(|row| known_residues(row, to.coding()));
        Strand::of_row(&without_gaps(fullest.map_or(&[], Vec::as_slice)), to.coding())
    });
    let likeness = Likeness::new(fixed.rows(), Judged::Newcomers, &scoring);
    let target = Target { reference, likeness, strand, reading, coding, columns: fixed.row(0).len() };

    let taxa = Taxa::new(to.taxa().iter().chain(newcomers.iter().map(|&row| sequences.taxa().name(row))))?;
    let at_once = (BATCH_BYTES / to.sites()).max(4 * rayon::current_num_threads());
    let mut rows = Collected::new(sample.rows(), to.alphabet());
    for batch in (0..to.taxa().len()).collect::<Vec<_>>().chunks(at_once) {
        rows.extend(batch.iter().map(|&row| whole_row(to, row)).collect())?;
        cx.check()?;
    }
    let mut findings = vec![Findings::default(); sequences.taxa().len()];
    let progress = cx.progress("aligning", newcomers.len() as u64);
    for batch in newcomers.chunks(at_once) {
        let add =
            |&row: &usize| progress.advance(1).and_then(|()| target.add(sequences.row(row), sequences.coding(), cx));
        let (cells, found): (Vec<_>, Vec<_>) = batch.par_iter().map(add).collect::<Result<_>>()?;
        rows.extend(cells)?;
        batch.iter().zip(found).for_each(|(&row, found)| findings[row] = found);
    }
    report(sequences, &findings, reading, cx);
    cx.record(|| {
        Step::new(format!(
            "Align each of {} by itself with the {} of `to`, which stay as they are.",
            counted(newcomers.len(), "sequence", "sequences"),
            counted(to.sites(), "site", "sites")
        ))
    });
    Ok(rows.finish(taxa, sequences.coding().clone()).with_facts(to.facts().clone()))
}

fn whole_row(alignment: &Alignment, row: usize) -> Vec<u8> {
    alignment.cells(row, 0..alignment.sites()).into_owned()
}

fn sample(to: &Alignment) -> Sequences {
    let spacing = (to.taxa().len() * to.sites()).div_ceil(SAMPLED_CELLS);
    let chosen: Vec<usize> = (0..to.taxa().len()).step_by(spacing).collect();
    let rows = chosen.iter().map(|&row| whole_row(to, row)).collect();
    Sequences::from_cells(to.taxa().select(&chosen), to.coding().clone(), rows)
}

fn require_fit(sequences: &Sequences, to: &Alignment, reading: &Reading) -> Result<()> {
    let [ours, theirs] = [sequences.alphabet(), to.alphabet()];
    if ours != theirs {
        return Err(Error::invalid(format!("the sequences are {ours} characters, but `to` has {theirs} characters"))
            .with_hint("name the alphabet with `alphabet=` where they are loaded"));
    }
    let is_shared =
        |cell: u8| sequences.coding().text(&[cell]) == to.coding().text(&[cell]) && sequences.coding().set(cell) != 0;
    if let Some((cell, _)) = (0..=u8::MAX).zip(to.cell_counts()).find(|&(cell, count)| count > 0 && !is_shared(cell)) {
        bail!("`to` has the state `{}`, which the sequences lack", to.coding().text(&[cell]));
    }
    if to.sites() == 0 {
        bail!("`to` has no sites");
    }
    if reading.code.is_some() && !to.sites().is_multiple_of(3) {
        bail!("`to` has {}, which are no whole codons", counted(to.sites(), "site", "sites"));
    }
    Ok(())
}

/// The rows that `to` does not have already.
fn newcomers(sequences: &Sequences, to: &Alignment) -> Result<Vec<usize>> {
    let mut rows = Vec::new();
    for (row, name) in sequences.taxa().iter().enumerate() {
        match to.taxa().position(name) {
            None => rows.push(row),
            Some(twin) if without_gaps(&whole_row(to, twin)) == without_gaps(sequences.row(row)) => {}
            Some(_) => {
                return Err(Error::invalid(format!("`{name}` is also in `to`, with other residues"))
                    .with_hint("`drop` or `rename` one of the two"));
            }
        }
    }
    Ok(rows)
}

impl Target<'_> {
    fn add(&self, given: &[u8], coding: &Coding, cx: &Context) -> Result<(Vec<u8>, Findings)> {
        let mut row = without_gaps(given);
        let is_reversed = self.strand.as_ref().is_some_and(|strand| strand.direction(&row) < 0);
        self.reading.orient(&mut row, is_reversed);
        let protein = self.reading.code.as_ref().map(|code| code.read_row(&row, coding));
        let compared = protein.as_ref().unwrap_or(&row);
        let placed = self.reference.place(compared, cx)?;
        let mut cells = self.laid_out(compared, &placed, 1);
        let known = known_residues(compared, self.coding);
        let insertions: Vec<usize> = placed
            .windows(2)
            .filter(|two| two[0].residues.end < two[1].residues.start)
            .map(|two| two[1].column)
            .collect();
        let is_stray = self.likeness.as_ref().is_some_and(|likeness| likeness.is_stray(&cells, known, &insertions));
        if protein.is_some() {
            cells = self.laid_out(&row, &placed, 3);
        }
        let left_out = row.len() - cells.iter().filter(|&&cell| cell != Coding::GAP).count();
        let has_inner_stop = protein.as_deref().is_some_and(has_inner_stop);
        Ok((cells, Findings { is_reversed, is_stray, has_inner_stop, left_out }))
    }

    /// The aligned row, where each residue and column stands for `width` cells.
    fn laid_out(&self, row: &[u8], placed: &[Placed], width: usize) -> Vec<u8> {
        let mut cells = vec![Coding::GAP; width * self.columns];
        for Placed { residues, column } in placed {
            let residues = &row[width * residues.start..row.len().min(width * residues.end)];
            cells[width * column..][..residues.len()].copy_from_slice(residues);
        }
        cells
    }
}

fn report(sequences: &Sequences, findings: &[Findings], reading: &Reading, cx: &Context) {
    let reversed: Vec<bool> = findings.iter().map(|found| found.is_reversed).collect();
    let strays: Vec<bool> = findings.iter().map(|found| found.is_stray).collect();
    reading.report_strands(sequences, &reversed, cx);
    if let Some(code) = &reading.code {
        code.report_stops(sequences, |row| findings[row].has_inner_stop, cx);
    }
    reading.report_strays(sequences, &strays, &reversed, cx);
    let shortened = findings.iter().filter(|found| found.left_out > 0).count();
    if shortened > 0 {
        cx.note(format!(
            "left out {} of {}, for which `to` has no column",
            counted(findings.iter().map(|found| found.left_out).sum(), "residue", "residues"),
            counted(shortened, "row", "rows")
        ));
    }
}
