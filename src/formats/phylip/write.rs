//! Sequential PHYLIP. Names are padded to ten characters, so that strict readers take a relaxed file where they fit.

use std::collections::HashMap;
use std::io::Write;

use super::NAME_WIDTH;
use crate::context::Context;
use crate::data::{Alignment, Distances, Taxa};
use crate::error::{Error, Result};
use crate::formats::names::{Unfit, require_names};
use crate::formats::{matrix, write_failed};
use crate::words::counted;

pub(in crate::formats) fn relaxed_labels(taxa: &Taxa) -> Result<Vec<String>> {
    require_names(taxa.iter(), "PHYLIP", Unfit::Space)?;
    Ok(taxa.iter().map(|name| format!("{name:NAME_WIDTH$}")).collect())
}

/// The first ten characters of each name, if they tell all apart.
pub(in crate::formats) fn strict_labels(taxa: &Taxa, cx: &Context) -> Result<Vec<String>> {
    let refused =
        |cause: String| Error::invalid(cause).with_hint("change the names with `rename`, or use format=phylip");
    let mut owners = HashMap::new();
    let mut labels = Vec::new();
    for name in taxa.iter() {
        let short: String = name.chars().take(NAME_WIDTH).collect();
        // PHYLIP counts bytes, and copies its names into Newick without quotes.
        let is_unfit = |&symbol: &char| !(symbol.is_ascii_graphic() || symbol == ' ') || "()[]:;,".contains(symbol);
        if let Some(symbol) = short.chars().find(is_unfit).or(short.starts_with(' ').then_some(' ')) {
            return Err(refused(format!("strict PHYLIP cannot hold the name `{name}`, because of its `{symbol}`")));
        }
        let label = format!("{short:NAME_WIDTH$}");
        if let Some(other) = owners.insert(label.clone(), name) {
            return Err(refused(format!(
                "strict PHYLIP keeps ten characters, and `{other}` and `{name}` have the same"
            )));
        }
        labels.push(label);
    }
    let mut cut = taxa.iter().zip(&labels).filter(|(name, _)| name.len() > NAME_WIDTH);
    if let Some((name, label)) = cut.next() {
        let count = counted(1 + cut.count(), "name was", "names were");
        cx.warn(format!("{count} cut to ten characters, such as `{name}` to `{}`", label.trim_end()));
    }
    Ok(labels)
}

pub(in crate::formats) fn alignment(
    out: &mut dyn Write,
    alignment: &Alignment,
    labels: &[String],
    cx: &Context,
) -> Result<()> {
    writeln!(out, "{} {}", labels.len(), alignment.sites()).map_err(write_failed)?;
    for (taxon, label) in labels.iter().enumerate() {
        cx.check()?;
        writeln!(out, "{label} {}", alignment.row_text(taxon)).map_err(write_failed)?;
    }
    Ok(())
}

pub(in crate::formats) fn distances(
    out: &mut dyn Write,
    distances: &Distances,
    labels: &[String],
    digits: Option<usize>,
    cx: &Context,
) -> Result<()> {
    writeln!(out, "{}", labels.len()).map_err(write_failed)?;
    matrix::write_rows(out, distances, labels, b' ', digits, cx)
}
