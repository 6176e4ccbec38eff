//! Writing NEXUS.

use std::io::Write;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::context::Context;
use crate::data::{Alignment, Alphabet, Distances, Taxa, Tree};
use crate::error::Result;
use crate::formats::names::{Unfit, require_names};
use crate::formats::newick::{Dialect, NEXUS_PUNCTUATION, push_name, write_in};
use crate::formats::rows::write_row;
use crate::formats::{matrix, write_failed};

fn labels<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Result<Vec<String>> {
    require_names(names.clone(), "NEXUS", Unfit::Undecodable)?;
    let quoted = |name| {
        let mut label = String::new();
        push_name(&mut label, name, NEXUS_PUNCTUATION);
        label
    };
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
    let has = |symbol| alignment.rows().iter().any(|row| memchr::memchr(symbol, row).is_some());
    let datatype = match alignment.alphabet() {
        Alphabet::Dna if has(b'U') && !has(b'T') => "RNA".to_owned(),
        Alphabet::Dna => "DNA".to_owned(),
        Alphabet::Protein => "PROTEIN".to_owned(),
        Alphabet::Binary | Alphabet::Standard => {
            format!("STANDARD SYMBOLS=\"{}\"", String::from_utf8_lossy(alignment.coding().states()))
        }
    };
    let mixes_t_and_u = datatype == "DNA" && has(b'U');
    if mixes_t_and_u {
        cx.note("each U was written as T, since NEXUS allows only one of them");
    }
    let taxa = labels.len();
    let sites = alignment.sites();
    writeln!(out, "#NEXUS\n\nBEGIN DATA;\n  DIMENSIONS NTAX={taxa} NCHAR={sites};")
        .and_then(|()| writeln!(out, "  FORMAT DATATYPE={datatype} MISSING=? GAP=-;\n  MATRIX"))
        .map_err(write_failed)?;
    for (taxon, label) in labels.iter().enumerate() {
        cx.check()?;
        write!(out, "{label} ").map_err(write_failed)?;
        match mixes_t_and_u {
            true => writeln!(out, "{}", alignment.sequences().row_text(taxon).replace('U', "T")),
            false => write_row(out, alignment.sequences(), taxon),
        }
        .map_err(write_failed)?;
    }
    writeln!(out, "  ;\nEND;").map_err(write_failed)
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
