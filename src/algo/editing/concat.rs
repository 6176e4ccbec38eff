use super::joined_facts::joined_facts;
use crate::context::{Context, memory};
use crate::data::{Alignment, Coding, SiteFacts, Taxa};
use crate::error::{Result, bail};
use crate::words::{counted, listed};

/// The alignments side by side, matched by name. A taxon that a part lacks gets gaps there.
pub fn concat(parts: &[&Alignment], cx: &Context) -> Result<Alignment> {
    concat_named(parts, &(1..=parts.len()).map(|number| format!("part{number}")).collect::<Vec<_>>(), cx)
}

/// As [`concat`], with the name that each part is to have in a partition.
pub(crate) fn concat_named(parts: &[&Alignment], part_names: &[String], cx: &Context) -> Result<Alignment> {
    let Some(first) = parts.first() else { bail!("there is nothing to join") };
    let mut taxa = first.taxa().clone();
    let mut places: Vec<Vec<usize>> = Vec::new();
    for part in parts {
        let mut names: Vec<_> = (0..taxa.len()).map(|taxon| taxa.shared_name(taxon)).collect();
        let place = |(row, found): (usize, Option<usize>)| {
            found.unwrap_or_else(|| {
                names.push(part.taxa().shared_name(row));
                names.len() - 1
            })
        };
        places.push(cx.match_names(part.taxa().iter(), &taxa).into_iter().enumerate().map(place).collect());
        taxa = Taxa::from_distinct(names);
    }
    let sites: usize = parts.iter().map(|part| part.sites()).sum();
    memory::require(2 * taxa.len() as u128 * sites as u128, "the joined alignment")?;
    let mut rows = vec![Vec::new(); taxa.len()];
    let mut presences = vec![0; taxa.len()];
    for (part, places) in parts.iter().zip(&places) {
        cx.check()?;
        let mut sources = vec![None; taxa.len()];
        places.iter().enumerate().for_each(|(row, &taxon)| sources[taxon] = Some(row));
        for (taxon, source) in sources.into_iter().enumerate() {
            presences[taxon] += usize::from(source.is_some());
            // As text, since the parts may code their states differently.
            rows[taxon]
                .extend(source.map_or_else(|| vec![Coding::GAP; part.sites()], |row| part.row_text(row).into_bytes()));
        }
    }
    let incomplete: Vec<&str> = taxa
        .iter()
        .zip(presences)
        .filter(|&(_, parts_with_it)| parts_with_it < parts.len())
        .map(|(name, _)| name)
        .collect();
    if !incomplete.is_empty() {
        cx.note(format!(
            "filled in gaps for {} that some part lacks: {}",
            counted(incomplete.len(), "taxon", "taxa"),
            listed(incomplete)
        ));
    }
    let joined = if parts.iter().all(|part| part.alphabet() == first.alphabet() && !part.is_mixed()) {
        Alignment::new(taxa, &rows, Some(first.alphabet()))?
    } else {
        let alphabets = parts.iter().flat_map(|part| (0..part.sites()).map(|site| part.site_alphabet(site)));
        Alignment::mixed(taxa, &rows, alphabets.collect())?
    };
    let alphabets = joined.facts().alphabets.clone();
    Ok(joined.with_facts(SiteFacts { alphabets, ..joined_facts(parts, part_names) }))
}
