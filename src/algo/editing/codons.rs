use super::joined_facts::JOINED;
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Part};
use crate::error::{Result, bail};
use crate::words::listed;

/// A part for each position in the codon, counted from the start of each gene that `concat` joined.
/// Sites that are not DNA get a part for each alphabet.
pub(crate) fn codon_parts(alignment: &Alignment, cx: &Context) -> Result<Vec<Part>> {
    let is_dna = |part: &Part| alignment.site_alphabet(part.sites[0]) == Alphabet::Dna;
    let (dna, others): (Vec<Part>, Vec<Part>) = alignment.alphabet_parts().into_iter().partition(is_dna);
    if dna.is_empty() {
        bail!("only DNA has codons, and these characters are {}", alignment.alphabet());
    }
    let joined = alignment.facts().schemes.iter().find(|scheme| scheme.name == JOINED);
    let genes: Vec<&Part> = joined.map_or(&dna, |scheme| &scheme.parts).iter().filter(|part| is_dna(part)).collect();
    let ragged = listed(genes.iter().filter(|gene| gene.sites.len() % 3 != 0).map(|gene| match joined {
        Some(_) => format!("`{}`", gene.name),
        None => "the alignment".to_owned(),
    }));
    if !ragged.is_empty() {
        cx.warn(format!("the length of {ragged} is no multiple of 3, so the reading frame may be wrong"));
    }
    let position = |offset: usize| {
        let sites = genes.iter().flat_map(|gene| gene.sites.iter().copied().skip(offset).step_by(3));
        Part::new(format!("pos{}", offset + 1), sites.collect())
    };
    Ok((0..3).map(position).filter(|part| !part.sites.is_empty()).chain(others).collect())
}
