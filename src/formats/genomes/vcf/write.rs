//! Writing VCF 4.2, with a record for each site at which some row has another base than the reference.

use std::collections::BTreeSet;
use std::io::Write;

use crate::context::Context;
use crate::data::{Alignment, Coding, Genome};
use crate::error::Result;
use crate::formats::genomes::differences_to_write;
use crate::formats::names::{Unfit, require_names};
use crate::formats::text::first_word;
use crate::formats::write_failed;
use crate::words::counted;

pub(in crate::formats) fn write(out: &mut dyn Write, alignment: &Alignment, cx: &Context) -> Result<()> {
    let differences = differences_to_write(alignment, "VCF")?;
    require_names(alignment.taxa().iter(), "VCF", Unfit::Space)?;
    let dna = Coding::dna();
    let own = alignment.facts().genome.as_ref().filter(|genome| genome.places.is_sorted_by(|a, b| a < b));
    if own.is_none() {
        cx.note("the positions are the alignment's sites, and REF is the commonest base at each");
    }
    let plain = Genome::new([("1".to_owned(), alignment.sites())], Vec::new());
    let genome = own.unwrap_or(&plain);
    let informed = differences.rows().flatten().filter(|difference| !dna.is_unknown(difference.cell));
    let sites: BTreeSet<usize> = informed.flat_map(|difference| difference.sites()).collect();
    out.write_all(header(alignment, genome).as_bytes()).map_err(write_failed)?;
    let progress = cx.progress("writing", sites.len() as u64);
    let mut rows: Vec<_> = differences.rows().collect();
    let mut unknown = 0;
    for &site in &sites {
        let mut cells = Vec::with_capacity(rows.len());
        for row in &mut rows {
            while row.first().is_some_and(|difference| difference.sites().end <= site) {
                *row = &row[1..];
            }
            let own = row.first().filter(|difference| difference.sites().start <= site);
            cells.push(own.map_or(differences.reference()[site], |difference| difference.cell));
        }
        unknown += cells.iter().filter(|&&cell| dna.is_unknown(cell)).count();
        let (contig, position) = genome.locate(site);
        let calls = calls(dna.states()[differences.reference_base(site)], &cells, &dna);
        writeln!(out, "{}\t{position}\t.\t{calls}", first_word(&contig.name).0).map_err(write_failed)?;
        progress.advance(1)?;
    }
    let lost = alignment.unknown_counts().into_iter().map(|count| count as usize).sum::<usize>() - unknown;
    if lost > 0 {
        let cells = counted(lost, "gap or unknown cell", "gaps and unknown cells");
        cx.warn(format!("VCF has only the sites that vary, so it loses {cells} at the others; .maple keeps them"));
    }
    Ok(())
}

fn header(alignment: &Alignment, genome: &Genome) -> String {
    let mut text = "##fileformat=VCFv4.2\n##source=physh\n".to_owned();
    for contig in genome.contigs.iter() {
        text += &format!("##contig=<ID={},length={}>\n", first_word(&contig.name).0, contig.length);
    }
    text += "##FORMAT=<ID=GT,Number=1,Type=String,Description=\"Genotype\">\n";
    text += "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT";
    text.extend(alignment.taxa().iter().flat_map(|name| ["\t", name]));
    text + "\n"
}

/// The columns from REF on. A base is a haploid call, an ambiguity code a heterozygous one, and a gap the allele `*`.
fn calls(reference: u8, cells: &[u8], dna: &Coding) -> String {
    let mut alleles = vec![char::from(reference)];
    let mut genotypes: Vec<Option<String>> = vec![None; 128];
    let mut samples = String::with_capacity(2 * cells.len());
    for &cell in cells {
        let mut index = |allele: char| {
            if !alleles.contains(&allele) {
                alleles.push(allele);
            }
            alleles.iter().take_while(|&&known| known != allele).count().to_string()
        };
        samples.push('\t');
        samples += genotypes[usize::from(cell)].get_or_insert_with(|| match cell {
            Coding::GAP => index('*'),
            _ if dna.is_unknown(cell) => ".".to_owned(),
            _ => dna.symbols(dna.set(cell)).map(index).collect::<Vec<_>>().join("/"),
        });
    }
    let others: Vec<String> = alleles[1..].iter().map(char::to_string).collect();
    let others = if others.is_empty() { ".".to_owned() } else { others.join(",") };
    format!("{}\t{others}\t.\tPASS\t.\tGT{samples}", alleles[0])
}
