//! From the characters to the quickest matrix that scores them.

use std::sync::Arc;

use super::division::{Costed, Division, Liberties};
use super::matrix::{CharacterMatrix, ImpliedScale, Sites, blank_tips, whole_weights};
use super::patterns::Patterns;
use super::units::Multiples;
use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::steps::StepCosts;
use crate::context::Context;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::parsimony::{CostBlocks, FitchKernel, ImpliedFit, Kernel, MixedKernel, SiteCosts};

pub(super) enum Packed {
    Sliced(CharacterMatrix<FitchKernel>),
    Mixed(CharacterMatrix<MixedKernel>, Division),
}

/// Runs the body with a packed matrix of either kind.
macro_rules! with_matrix {
    ($packed:expr, |$matrix:ident| $body:expr) => {
        match $packed {
            Packed::Sliced($matrix) => $body,
            Packed::Mixed($matrix, _) => $body,
        }
    };
}
pub(super) use with_matrix;

pub(super) struct Packer<'a> {
    characters: &'a Characters<'a>,
    patterns: Vec<Patterns>,
    liberties: Liberties,
    pub(super) isa: Isa,
    cx: &'a Context,
}

impl<'a> Packer<'a> {
    pub(super) fn new(characters: &'a Characters<'a>, cx: &'a Context) -> Result<Self> {
        let liberties = Liberties { slices: true, simplifies: true, implied: characters.implied };
        Ok(Self { characters, patterns: Patterns::of_each_type(characters, cx)?, liberties, isa: Isa::chosen(), cx })
    }

    /// For the steps between two taxa, which takes every site at which they differ.
    pub(super) fn for_distances(self) -> Self {
        Self { liberties: Liberties { slices: true, simplifies: false, implied: None }, ..self }
    }

    pub(super) fn pack(&self) -> Result<Packed> {
        let division = self.divide(&self.characters.types)?;
        if division.costed.is_empty() {
            return CharacterMatrix::fitch(self.characters, division.sliced, self.isa, self.cx).map(Packed::Sliced);
        }
        Ok(Packed::Mixed(self.mixed(&division)?, division))
    }

    /// If a detour can cost less than a direct change, a matrix in which none does. Only there can adding a
    /// taxon never lower the score.
    pub(super) fn without_shortcuts(&self) -> Result<Option<CharacterMatrix<MixedKernel>>> {
        let types = &self.characters.types;
        if !types.iter().any(|costs| costs.has_shortcuts) {
            return Ok(None);
        }
        let lower: Vec<StepCosts> = types.iter().map(StepCosts::without_shortcuts).collect();
        Ok(Some(CharacterMatrix { is_exact: false, ..self.mixed(&self.divide(&lower)?)? }))
    }

    fn divide(&self, types: &[StepCosts]) -> Result<Division> {
        /// The weights of sliced patterns count in the unit of the costs, and a finer one leaves them too few digits.
        const MOST_UNITS: u32 = 1 << 10;
        let division = Division::new(&self.patterns, types, self.liberties, self.cx)?;
        if Multiples::new(&finite_costs(&division.costed), MOST_UNITS).is_exact || division.sliced.weights.is_empty() {
            return Ok(division);
        }
        Division::new(&self.patterns, types, Liberties { slices: false, ..self.liberties }, self.cx)
    }

    fn mixed(&self, division: &Division) -> Result<CharacterMatrix<MixedKernel>> {
        let Division { sliced, costed } = division;
        let characters = self.characters;
        let is_rooted = characters.is_directed();
        let leaves = characters.taxa() + usize::from(is_rooted);
        // The tree whose inner nodes all have one state has a change for each leaf at most.
        let costs = Multiples::new(&finite_costs(costed), (CostBlocks::MOST_COST / leaves as u32).min(1 << 24));
        let most = costs.counts.iter().copied().max().unwrap_or(0) * leaves as u32;
        let implied = self.liberties.implied.map(|concavity| ImpliedFit::new(concavity / costs.unit, most));
        let blocks = CostBlocks::new(whole_costs(costed, &costs), most, implied);

        let in_costs = sliced.weights.values().map(|weight| weight / costs.unit);
        let weights: Vec<f64> = in_costs.chain(costed.iter().map(|costed| costed.weight)).collect();
        let weights = whole_weights(&weights, implied.map_or(most.max(leaves as u32), |_| ImpliedFit::LARGEST).into());
        let (sliced_weights, costed_weights) = weights.counts.split_at(sliced.weights.len());
        let (sites, sliced_weights) =
            Sites::new(sliced.weights.keys().cloned().zip(sliced_weights.iter().copied()).collect());
        let vector_lines = blocks.lines();
        let kernel = MixedKernel::new(self.isa, (&sites.states(), &sliced_weights), (blocks, costed_weights));

        let mut tips = blank_tips(leaves, kernel.width())?;
        for (leaf, view) in tips.chunks_mut(kernel.width()).enumerate() {
            self.cx.check()?;
            sites.pack(view, |_, pattern| pattern.set(leaf));
            match leaf < characters.taxa() {
                true => kernel.set_leaf(view, |site| costed[site].pattern.set(leaf)),
                false => kernel.set_root(view),
            }
        }
        let unit = weights.unit * implied.map_or(costs.unit, |fit| fit.unit);
        Ok(CharacterMatrix {
            is_slow: vector_lines > 2 * kernel.sliced_lines() + 8,
            kernel,
            leaves,
            is_rooted,
            tips: Arc::new(tips),
            floor: sites.floor(&sliced_weights),
            weights: [&sliced_weights, costed_weights].concat().into(),
            sites: Arc::new(sites),
            unit,
            constant: sliced.constant,
            is_exact: costs.is_exact && weights.is_exact && implied.is_none(),
            grain: (characters.typical_change() / unit).max(1.0),
            implied: self.liberties.implied.map(|concavity| self.implied_scale(concavity, costed)),
        })
    }

    fn implied_scale(&self, concavity: f64, costed: &[Costed]) -> ImpliedScale {
        let site_weight = self.characters.mean_weight();
        let step = self.characters.typical_change() / site_weight;
        ImpliedScale {
            concavity: concavity / step,
            site_weight,
            sites: costed.iter().map(|costed| costed.weight).sum::<f64>() / site_weight,
            fewest: costed.iter().map(|costed| costed.weight * costed.fewest).sum::<f64>() / site_weight / step,
        }
    }
}

/// The distinct ones, in ascending order.
fn finite_costs(costed: &[Costed]) -> Vec<f64> {
    let squares = costed.chunk_by(|a, b| Arc::ptr_eq(&a.costs, &b.costs)).map(|alike| &alike[0].costs);
    let mut costs: Vec<f64> = squares.flat_map(|costs| costs.iter().copied()).filter(|cost| cost.is_finite()).collect();
    costs.sort_by(f64::total_cmp);
    costs.dedup();
    costs
}

/// Whatever is rounded makes the scores lower.
fn whole_costs(costed: &[Costed], whole: &Multiples) -> Vec<SiteCosts> {
    let mut sites = Vec::new();
    for alike in costed.chunk_by(|a, b| Arc::ptr_eq(&a.costs, &b.costs)) {
        let count = |cost: &f64| if cost.is_finite() { whole.count_of(*cost) } else { u32::MAX };
        let costs: Arc<[u32]> = alike[0].costs.iter().map(count).collect();
        sites.extend(alike.iter().map(|site| SiteCosts {
            shape: site.shape,
            states: site.pattern.states,
            costs: costs.clone(),
            fewest: whole.count_of(site.fewest) + u32::from(!whole.is_exact),
        }));
    }
    sites
}
