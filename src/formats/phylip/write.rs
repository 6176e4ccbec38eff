//! Relaxed PHYLIP. Names are padded to ten characters, so that strict readers take it where they fit.

use std::io::Write;

use super::NAME_WIDTH;
use crate::context::Context;
use crate::data::{Alignment, Distances, Taxa};
use crate::error::Result;
use crate::formats::names::{Unfit, require_names};
use crate::formats::rows::write_row;
use crate::formats::{matrix, write_failed};

fn labels(taxa: &Taxa) -> Result<Vec<String>> {
    require_names(taxa.iter(), "PHYLIP", Unfit::Space)?;
    Ok(taxa.iter().map(|name| format!("{name:NAME_WIDTH$}")).collect())
}

pub(in crate::formats) fn alignment(out: &mut dyn Write, alignment: &Alignment, cx: &Context) -> Result<()> {
    let labels = labels(alignment.taxa())?;
    writeln!(out, "{} {}", labels.len(), alignment.sites()).map_err(write_failed)?;
    for (taxon, label) in labels.iter().enumerate() {
        cx.check()?;
        write!(out, "{label} ").and_then(|()| write_row(out, alignment.sequences(), taxon)).map_err(write_failed)?;
    }
    Ok(())
}

pub(in crate::formats) fn distances(
    out: &mut dyn Write,
    distances: &Distances,
    digits: Option<usize>,
    cx: &Context,
) -> Result<()> {
    let labels = labels(distances.taxa())?;
    writeln!(out, "{}", labels.len()).map_err(write_failed)?;
    matrix::write_rows(out, distances, &labels, b' ', digits, cx)
}
