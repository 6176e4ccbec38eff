//! Writing NEXUS.

use std::io::Write;
use std::sync::Arc;

use indexmap::IndexSet;

use super::write_facts::{self, quoted};
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Distances, Taxa, Tree};
use crate::error::Result;
use crate::formats::names::{Unfit, require_names};
use crate::formats::newick::{Dialect, write_in};
use crate::formats::{matrix, write_failed};

fn labels<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Result<Vec<String>> {
    require_names(names.clone(), "NEXUS", Unfit::Undecodable)?;
    Ok(names.map(quoted).collect())
}

/// Indented, and padded to one width unless that would be absurd.
fn padded(labels: &[String]) -> Vec<String> {
    let width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0).min(60);
    labels.iter().map(|label| format!("    {label:width$} ")).collect()
}

fn taxa_block(labels: &[String]) -> String {
    let count = labels.len();
    let list = labels.join("\n    ");
    format!("#NEXUS\n\nBEGIN TAXA;\n  DIMENSIONS NTAX={count};\n  TAXLABELS\n    {list}\n  ;\nEND;\n\n")
}

pub(in crate::formats) fn alignment(out: &mut dyn Write, alignment: &Alignment, cx: &Context) -> Result<()> {
    let labels = padded(&labels(alignment.taxa().iter())?);
    let counts = alignment.cell_counts();
    let has = |symbol: u8| counts[usize::from(symbol)] > 0;
    let symbols = write_facts::symbols(alignment);
    let datatype = match alignment.alphabet() {
        Alphabet::Dna if has(b'U') && !has(b'T') => "RNA".to_owned(),
        Alphabet::Dna => "DNA".to_owned(),
        Alphabet::Protein => "PROTEIN".to_owned(),
        Alphabet::Binary | Alphabet::Standard => format!("STANDARD SYMBOLS=\"{}\"", String::from_utf8_lossy(&symbols)),
        Alphabet::Mixed => mixed_type(alignment, &symbols),
    };
    let mixes_t_and_u = datatype == "DNA" && has(b'U');
    if mixes_t_and_u {
        cx.note("each U was written as T, since NEXUS allows only one of them");
    }
    let state_labels = write_facts::labels(alignment, &symbols);
    let taxa = labels.len();
    let sites = alignment.sites();
    writeln!(out, "#NEXUS\n\nBEGIN DATA;\n  DIMENSIONS NTAX={taxa} NCHAR={sites};")
        .and_then(|()| writeln!(out, "  FORMAT DATATYPE={datatype} MISSING=? GAP=-;\n{state_labels}  MATRIX"))
        .map_err(write_failed)?;
    for (taxon, label) in labels.iter().enumerate() {
        cx.check()?;
        let row = alignment.row_text(taxon);
        writeln!(out, "{label} {}", if mixes_t_and_u { row.replace('U', "T") } else { row }).map_err(write_failed)?;
    }
    write!(out, "  ;\nEND;\n{}", write_facts::blocks(alignment.facts())).map_err(write_failed)
}

/// As MrBayes writes it: `MIXED(DNA:1-30,STANDARD:31-40)`. It knows the digits without being told.
fn mixed_type(alignment: &Alignment, symbols: &[u8]) -> String {
    let mut ranges = Vec::new();
    let mut start = 0;
    for run in alignment.facts().alphabets.chunk_by(|a, b| a == b) {
        let name =
            if run[0] == Alphabet::Binary { "RESTRICTION".to_owned() } else { run[0].to_string().to_uppercase() };
        ranges.push(format!("{name}:{}-{}", start + 1, start + run.len()));
        start += run.len();
    }
    let is_usual = symbols.iter().copied().eq((b'0'..=b'9').take(symbols.len()));
    let symbols = if is_usual { String::new() } else { format!(" SYMBOLS=\"{}\"", String::from_utf8_lossy(symbols)) };
    format!("MIXED({}){symbols}", ranges.join(","))
}

pub(in crate::formats) fn distances(
    out: &mut dyn Write,
    distances: &Distances,
    digits: Option<usize>,
    cx: &Context,
) -> Result<()> {
    let labels = labels(distances.taxa().iter())?;
    writeln!(out, "{}BEGIN DISTANCES;\n  FORMAT TRIANGLE=BOTH DIAGONAL LABELS;\n  MATRIX", taxa_block(&labels))
        .map_err(write_failed)?;
    matrix::write_rows(out, distances, &padded(&labels), b' ', digits, cx)?;
    writeln!(out, "  ;\nEND;").map_err(write_failed)
}

/// With a table of numbers for the names, so that a name which is itself a number is not mistaken.
pub(in crate::formats) fn trees(
    out: &mut dyn Write,
    trees: &[Arc<Tree>],
    digits: Option<usize>,
    cx: &Context,
) -> Result<()> {
    let names: IndexSet<&str> = trees.iter().flat_map(|tree| tree.taxa().iter()).collect();
    let labels = labels(names.iter().copied())?;
    let numbers = Taxa::numbered("", names.len());
    let pairs: Vec<String> =
        numbers.iter().zip(&labels).map(|(number, label)| format!("    {number} {label}")).collect();
    writeln!(out, "{}BEGIN TREES;\n  TRANSLATE\n{}\n  ;", taxa_block(&labels), pairs.join(",\n"))
        .map_err(write_failed)?;
    let progress = cx.progress("writing", trees.len() as u64);
    for (number, tree) in (1..).zip(trees) {
        let positions: Vec<usize> = tree.taxa().iter().filter_map(|name| names.get_index_of(name)).collect();
        let text = write_in(&tree.with_taxa(numbers.select(&positions)), Some(Dialect::Nexus), digits);
        let rooting = if tree.is_rooted() { 'R' } else { 'U' };
        writeln!(out, "  TREE tree{number} = [&{rooting}] {text}").map_err(write_failed)?;
        progress.advance(1)?;
    }
    writeln!(out, "END;").map_err(write_failed)
}
