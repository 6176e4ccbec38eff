//! Distances between aligned sequences, and between the leaves of a tree.
//!
//! ```
//! use physh::algo::distance::{Model, Options, site_distances};
//! use physh::data::{Alignment, Taxa};
//!
//! let alignment = Alignment::new(Taxa::new(["a", "b"])?, &["ACGT-", "ACGAA"], None)?;
//! let mut options = Options::default();
//! options.model = Some(Model::P);
//! assert_eq!(site_distances(&alignment, &options, &physh::Context::new(1))?.get(0, 1), 0.25);
//! # Ok::<(), physh::Error>(())
//! ```

mod alleles;
mod correction;
mod packed;
mod paths;
mod protein;
mod spanning;
mod sparse;
#[cfg(test)]
mod tests;
mod threshold;
mod trace;
mod undefined;

pub(crate) use alleles::{AlleleMeasure, allele_distances};
use correction::Correction;
use packed::{Counts, Detail, Packed};
pub use paths::path_lengths;
use protein::ProteinModel;
pub(crate) use spanning::{Link, spanning_tree};
use sparse::Stretches;
pub(crate) use threshold::{clusters_of_matrix, clusters_of_profiles, clusters_of_rows};
pub(crate) use trace::{record_pairs, record_paths};
pub use undefined::Undefined;
pub(crate) use undefined::settle_undefined;

use super::screening;
use super::substitution::RateMatrix;
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Distances};
use crate::error::{Error, Result, bail};
use crate::kernels::Isa;
use crate::named::{Named, named_enum};

named_enum! {
    /// How differences between two rows become a distance.
    pub enum Model {
        /// The number of sites that differ.
        Hamming = "hamming",
        /// The share of sites that differ.
        P = "p",
        /// -ln(1 - p).
        Poisson = "poisson",
        /// Jukes and Cantor 1969, for DNA.
        Jc69 = "jc69",
        /// Kimura 1980, for DNA.
        K80 = "k80",
        /// Felsenstein 1981, for DNA.
        F81 = "f81",
        /// Felsenstein's model of 1984, for DNA.
        F84 = "f84",
        /// Tamura and Nei 1993, for DNA.
        Tn93 = "tn93",
        /// Dayhoff's rates, for protein, by maximum likelihood.
        Pam = "pam",
        /// Jones, Taylor and Thornton 1992, likewise.
        Jtt = "jtt",
        /// Whelan and Goldman 2001, likewise.
        Wag = "wag",
        /// Le and Gascuel 2008, likewise.
        Lg = "lg",
        /// Cavender and Felsenstein, for two states: -ln(1 - 2p) / 2.
        Cf = "cf",
    }
}

impl Model {
    pub(crate) fn default_for(alphabet: Alphabet) -> Self {
        match alphabet {
            Alphabet::Dna => Self::Jc69,
            Alphabet::Protein => Self::Lg,
            Alphabet::Binary => Self::Cf,
            Alphabet::Standard | Alphabet::Mixed => Self::P,
        }
    }

    fn suits(self, alignment: &Alignment) -> bool {
        match self {
            Self::Hamming | Self::P | Self::Poisson => true,
            Self::Jc69 | Self::K80 | Self::F81 | Self::F84 | Self::Tn93 => alignment.alphabet() == Alphabet::Dna,
            Self::Pam | Self::Jtt | Self::Wag | Self::Lg => alignment.alphabet() == Alphabet::Protein,
            Self::Cf => alignment.coding().states().len() <= 2,
        }
    }
}

named_enum! {
    /// Which sites a gap or an ambiguity code takes out.
    #[derive(Default)]
    pub enum Gaps {
        /// That site, for the pairs with that row.
        #[default]
        Pairwise = "pairwise",
        /// That site, for all pairs.
        Complete = "complete",
    }
}

/// The options of [`site_distances`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Unless given: JC69 for DNA, LG for protein, CF for binary and p for other characters.
    pub model: Option<Model>,
    /// The shape of a gamma distribution of rates across sites.
    pub gamma: Option<f64>,
    /// Which sites a gap takes out.
    pub gaps: Gaps,
    /// What to do about a pair that is saturated or shares no site.
    pub undefined: Undefined,
}

/// The distances between the rows of an alignment. Base frequencies come from all of it.
pub fn site_distances(alignment: &Alignment, options: &Options, cx: &Context) -> Result<Distances> {
    distances_and_sites(alignment, options, cx).map(|(distances, _)| distances)
}

/// As [`site_distances`], with the number of sites at which any pair was compared.
pub(crate) fn distances_and_sites(
    alignment: &Alignment,
    options: &Options,
    cx: &Context,
) -> Result<(Distances, usize)> {
    let model = options.model.unwrap_or(Model::default_for(alignment.alphabet()));
    if !model.suits(alignment) {
        let suitable: Vec<&str> =
            Model::ALL.iter().filter(|model| model.suits(alignment)).map(|model| model.name()).collect();
        let error = Error::invalid(format!("{model} is no model for {} characters", alignment.alphabet()));
        return Err(error.with_hint(format!("choose from {}", suitable.join(", "))));
    }
    match options.gamma {
        Some(_) if matches!(model, Model::Hamming | Model::P) => {
            bail!("{model} corrects for nothing, so it takes no `gamma`")
        }
        Some(shape) if !(shape > 0.0 && shape.is_finite()) => bail!("`gamma` must be above 0"),
        _ => {}
    }
    let complete = (options.gaps == Gaps::Complete).then(|| complete_sites(alignment)).transpose()?;
    let compared = complete.as_ref().unwrap_or(alignment);
    screening::warn_of_empty_rows(alignment, cx);
    if alignment.alphabet() == Alphabet::Dna && model != Model::Hamming {
        screening::warn_if_no_site_is_constant(alignment, cx);
    }
    let sites = compared_sites(compared);
    if options.gaps == Gaps::Complete && sites < alignment.sites() {
        cx.note(format!("used the {sites} of {} sites that have no gap or ambiguity code", alignment.sites()));
    }
    let correction = Correction::new(model, options.gamma, alignment);
    let triangle = match &correction {
        Some(correction) => pair_triangle(compared, correction.detail(), |counts| correction.distance(counts), cx)?,
        None if matches!(model, Model::Hamming | Model::P) => {
            let share = |counts: Counts| counts.differences / counts.compared;
            let count = |counts: Counts| if counts.compared > 0.0 { counts.differences } else { f64::NAN };
            pair_triangle(
                compared,
                Detail::Differences,
                |counts| if model == Model::P { share(counts) } else { count(counts) },
                cx,
            )?
        }
        None => {
            let matrix = match model {
                Model::Pam => RateMatrix::Dayhoff,
                Model::Jtt => RateMatrix::Jtt,
                Model::Wag => RateMatrix::Wag,
                _ => RateMatrix::Lg,
            };
            ProteinModel::new(&matrix.protein_eigen(), options.gamma).triangle(compared, cx)?
        }
    };
    let cause = |i, j| {
        let has_state = |cell: &u8| compared.coding().state(*cell).is_some();
        let [first, second] = [i, j].map(|taxon| compared.cells(taxon, 0..compared.sites()));
        let shares_a_site = first.iter().zip(&*second).any(|(a, b)| has_state(a) && has_state(b));
        if shares_a_site { format!("they are saturated under {model}") } else { "they share no site".to_owned() }
    };
    // No correction shortens a distance, so a saturated pair is at least as far apart as its share of differences.
    let least = |triangle: &[f64]| {
        let share = |counts: Counts| counts.differences / counts.compared;
        let shares = pair_triangle(compared, Detail::Differences, share, cx)?;
        let undefined = shares.into_iter().zip(triangle).filter(|(_, distance)| !Distances::is_valid(**distance));
        Ok(undefined.map(|(share, _)| share).fold(0.0, f64::max))
    };
    let distances = settle_undefined(alignment.taxa().clone(), triangle, options.undefined, cause, least, cx)?;
    if cx.is_recording() {
        trace::record_counts(compared, model, options, correction.as_ref(), &distances, cx)?;
    }
    Ok((distances, sites))
}

/// The lower triangle of `distance` of each pair's counts.
fn pair_triangle(
    alignment: &Alignment,
    detail: Detail,
    distance: impl Fn(Counts) -> f64 + Sync,
    cx: &Context,
) -> Result<Vec<f64>> {
    let Some(differences) = alignment.stored_differences() else {
        return Packed::new(alignment, detail, cx)?.triangle(Isa::chosen(), distance, cx);
    };
    Stretches::new(&differences.centred()).triangle(distance, cx)
}

/// How many sites have a state in at least two rows.
fn compared_sites(alignment: &Alignment) -> usize {
    if alignment.stored_differences().is_some() {
        return alignment.known_counts().into_iter().filter(|&known| known >= 2).count();
    }
    let mut open: Vec<(usize, u8)> = (0..alignment.sites()).map(|site| (site, 0)).collect();
    for row in alignment.rows() {
        open.retain_mut(|(site, known)| {
            *known += u8::from(alignment.coding().state(row[*site]).is_some());
            *known < 2
        });
    }
    alignment.sites() - open.len()
}

fn complete_sites(alignment: &Alignment) -> Result<Alignment> {
    let known = alignment.known_counts();
    let sites: Vec<usize> =
        (0..alignment.sites()).filter(|&site| known[site] as usize == alignment.taxa().len()).collect();
    if sites.is_empty() {
        return Err(Error::invalid("every site has a gap or an ambiguity code")
            .with_hint("use gaps=pairwise, or `drop` the rows with most gaps"));
    }
    Ok(alignment.select_sites(&sites))
}
