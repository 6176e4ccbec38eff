//! The calls of all records, gathered by sample and then laid out as rows.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::record::{Record, UNKNOWN, shown};
use crate::context::Context;
use crate::data::{Alignment, Coding, Difference, DifferencesBuilder, Genome, Sequences, SiteFacts, Taxa};
use crate::error::{Error, Result, bail};
use crate::formats::decode::line_text;
use crate::formats::genomes::reference_cells;
use crate::formats::text::first_word;
use crate::words::listed;

/// A sample's cell at some positions of a contig, counted from 0.
#[derive(Clone, Copy)]
struct Call {
    contig: u32,
    run: Difference,
}

pub(super) struct Calls<'a> {
    reference: Option<&'a Sequences>,
    /// Each with its length, which grows with the records unless there is a reference.
    contigs: IndexMap<String, usize>,
    /// The name under which the records know the only contig of the reference.
    alias: Option<String>,
    /// The base of REF at each SNP.
    snps: BTreeMap<(usize, usize), u8>,
    samples: Vec<Vec<Call>>,
}

impl<'a> Calls<'a> {
    pub(super) fn new(
        samples: usize,
        declared: IndexMap<String, usize>,
        reference: Option<&'a Sequences>,
    ) -> Result<Self> {
        let mut contigs = declared;
        if let Some(reference) = reference {
            let names = reference.taxa().iter().map(|name| first_word(name).0.to_owned());
            contigs = names.zip(reference.rows().iter().map(Vec::len)).collect();
            if contigs.len() < reference.taxa().len() {
                bail!("the names of two contigs of the reference start with the same word");
            }
        }
        Ok(Self { reference, contigs, alias: None, snps: BTreeMap::new(), samples: vec![Vec::new(); samples] })
    }

    /// The number of the record's contig, once it is seen to fit the reference.
    pub(super) fn place(&mut self, record: &Record, dna: &Coding) -> Result<usize> {
        let name = line_text(record.contig);
        let span = record.span();
        let Some(reference) = self.reference else {
            let contig =
                self.contigs.get_index_of(&*name).unwrap_or_else(|| self.contigs.insert_full(name.into(), 0).0);
            self.contigs[contig] = self.contigs[contig].max(span.end);
            return Ok(contig);
        };
        let contig = match self.contigs.get_index_of(&*name) {
            Some(contig) => contig,
            None if self.contigs.len() == 1 && self.snps.is_empty() && self.alias.is_none() => {
                self.alias = Some(name.to_string());
                0
            }
            None if self.alias.as_deref() == Some(&name) => 0,
            None => {
                let error = Error::invalid(format!("the reference has no contig `{name}`"));
                return Err(error.with_hint(format!("it has {}", listed(self.contigs.keys()))));
            }
        };
        let other_genome = "give the genome that the variants were called against";
        let Some(cells) = reference.row(contig).get(span.clone()) else {
            let cause = format!("position {} lies past the {} sites of `{name}`", span.end, self.contigs[contig]);
            return Err(Error::invalid(cause).with_hint(other_genome));
        };
        if record.reference.iter().zip(cells).any(|(&own, &cell)| dna.set(own) & dna.set(cell) == 0) {
            let (own, cells) = (shown(&record.reference), shown(&cells[..record.reference.len()]));
            let cause = format!("REF is {own} at position {}, where the reference has {cells}", record.position);
            return Err(Error::invalid(cause).with_hint(other_genome));
        }
        Ok(contig)
    }

    /// Notes a SNP, and gives the cell that a sample has there unless it is given another.
    pub(super) fn add_snp(&mut self, contig: usize, position: usize, base: u8) -> Result<u8> {
        let earlier = *self.snps.entry((contig, position)).or_insert(base);
        if earlier != base {
            bail!(
                "REF is {} at position {}, but {} in an earlier record",
                char::from(base),
                position + 1,
                char::from(earlier)
            );
        }
        Ok(self.reference.map_or(base, |reference| reference.row(contig)[position]))
    }

    pub(super) fn add(&mut self, sample: usize, contig: usize, run: Difference) {
        let calls = &mut self.samples[sample];
        match calls.last_mut().filter(|last| last.contig as usize == contig && last.run.end == run.start) {
            Some(last) if last.run.cell == UNKNOWN && run.cell == UNKNOWN => last.run.end = run.end,
            _ => calls.push(Call { contig: contig as u32, run }),
        }
    }

    pub(super) fn into_alignment(self, taxa: Taxa, cx: &Context) -> Result<Alignment> {
        if let (Some(alias), Some((name, _))) = (&self.alias, self.contigs.first()) {
            cx.note(format!("the contig `{alias}` was taken for `{name}`, the only one of the reference"));
        }
        let mut genome = Genome::new(self.contigs, Vec::new());
        let cells = match self.reference {
            Some(reference) => reference_cells(reference)?,
            None if self.snps.is_empty() => bail!("the file has no SNP that passed its filters"),
            None => {
                genome.places =
                    self.snps.keys().map(|&(contig, position)| genome.contigs[contig].start + position).collect();
                self.snps.into_values().collect()
            }
        };
        let site = |contig: u32, position: u32| {
            let place = genome.contigs[contig as usize].start + position as usize;
            if self.reference.is_some() { place } else { genome.places.partition_point(|&other| other < place) }
        };
        let builder = DifferencesBuilder::new(&cells);
        let row = |calls: Vec<Call>| {
            let placed =
                |&Call { contig, run }| Difference::new(site(contig, run.start)..site(contig, run.end), run.cell);
            cx.check().and_then(|()| merged(calls.iter().map(placed).collect(), &cells, &builder))
        };
        let rows = self.samples.into_par_iter().map(row).collect::<Result<_>>()?;
        let facts = SiteFacts { genome: Some(genome), ..SiteFacts::default() };
        Ok(Alignment::from_differences(taxa, builder.with_rows(rows)).with_facts(facts))
    }
}

/// One row from calls that may overlap, as where each allele of a site has a record of its own. A base counts for
/// more than N or a gap, and the reference's base only stood for "another allele" in such a record.
fn merged(mut runs: Vec<Difference>, reference: &[u8], builder: &DifferencesBuilder) -> Result<Arc<[Difference]>> {
    let mut dna = Coding::dna();
    runs.sort_by_key(|run| run.start);
    let mut blanks: Vec<Difference> = Vec::new();
    let mut bases: Vec<Difference> = Vec::new();
    for run in runs {
        if dna.is_unknown(run.cell) {
            let start = blanks.last().map_or(run.start, |last| last.end.max(run.start));
            blanks.extend((start < run.end).then_some(Difference { start, ..run }));
        } else if let Some(last) = bases.last_mut().filter(|last| last.start == run.start) {
            let others = (dna.set(last.cell) | dna.set(run.cell)) & !dna.set(reference[run.start as usize]);
            if last.cell != run.cell && others != 0 {
                last.cell = dna.cell_for(others)?;
            }
        } else {
            bases.push(run);
        }
    }
    let mut all = Vec::new();
    Difference::overlay(&blanks, bases, |run| all.push(run));
    Ok(builder.encode_runs(all))
}
