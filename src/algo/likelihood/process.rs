//! A model in the layout of the kernels.

use super::patterns::Packed;
use crate::algo::substitution::{Eigen, Model, RateMatrix};
use crate::kernels::Isa;
use crate::kernels::likelihood::{Layout, Line, Root};

/// What stands at the far end of a branch, and so decides the layout of its table of transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Behind {
    Leaf,
    Subtree,
}

pub(super) struct Process {
    pub(super) layout: Layout,
    pub(super) eigen: Eigen,
    /// The chance that a site is in a given rate category.
    pub(super) category_chance: f64,
    pub(super) invariant_share: f64,
    pub(super) category_rates: Vec<f64>,
    /// For each category, each eigenvalue but the first, times the category's rate.
    pub(super) decays: Vec<f64>,
    /// Whether all sites have one rate, and all changes too.
    pub(super) is_symmetric: bool,
    /// A table that looks up a leaf's own vector.
    pub(super) leaf_vectors: Vec<Line>,
    shares: Vec<Line>,
    invariant: Vec<[Line; 2]>,
    /// By [`Behind`]: the identity, and then the matrix that goes with each further eigenvalue.
    terms: [Vec<Line>; 2],
    /// By [`Behind`]: the left eigenvectors.
    projections: [Vec<Line>; 2],
}

impl Process {
    pub(super) fn new(model: &Model, data: &Packed) -> Self {
        Self::for_isa(model, data, Isa::chosen())
    }

    pub(super) fn for_isa(model: &Model, data: &Packed, isa: Isa) -> Self {
        let eigen = model.eigen();
        let category_rates = model.category_rates();
        let precision = data.precision;
        let layout = Layout::new(isa, precision, eigen.states(), category_rates.len());
        let states = eigen.states();
        let width = layout.width;
        let lanes = precision.lanes();
        let frequency = |state: usize| eigen.frequencies.get(state).copied().unwrap_or(0.0);
        let laid_out = |behind: Behind, entry: &dyn Fn(usize, usize) -> f64| {
            let entry = |row: usize, column: usize| if row.max(column) < states { entry(row, column) } else { 0.0 };
            if behind == Behind::Subtree {
                return precision.pack(width * width, |position| entry(position % width, position / width));
            }
            let sets = &data.patterns.sets;
            precision.pack(sets.len().next_multiple_of(lanes) * width, |position| {
                let (line, lane) = (position / lanes, position % lanes);
                let set = sets.get(line / width * lanes + lane).copied().unwrap_or(0);
                (0..states).filter(|state| set >> state & 1 == 1).map(|state| entry(line % width, state)).sum()
            })
        };
        let term = |behind: Behind, k: usize| {
            laid_out(behind, &|i, j| match k {
                0 => f64::from(i == j && frequency(i) > 0.0),
                _ if k < states => eigen.right(i, k) * eigen.left(k, j),
                _ => 0.0,
            })
        };
        let both = [Behind::Leaf, Behind::Subtree];
        let category_chance = (1.0 - model.invariant_share()) / category_rates.len() as f64;
        let values = || (1..width).map(|k| eigen.values.get(k).copied().unwrap_or(0.0));
        Self {
            layout,
            category_chance,
            invariant_share: model.invariant_share(),
            decays: category_rates.iter().flat_map(|rate| values().map(move |value| value * rate)).collect(),
            is_symmetric: matches!(model.matrix, RateMatrix::Cf | RateMatrix::Jc | RateMatrix::Mk)
                && states > 1
                && category_rates == [1.0]
                && eigen.frequencies.iter().all(|&share| share == eigen.frequencies[0]),
            leaf_vectors: term(Behind::Leaf, 0).repeat(layout.categories),
            shares: precision.pack(width, |state| frequency(state) * category_chance),
            invariant: invariant_lines(model.invariant_share(), &eigen.frequencies, data),
            terms: both.map(|behind| (0..width).flat_map(|k| term(behind, k)).collect()),
            projections: both.map(|behind| laid_out(behind, &|k, j| eigen.left(k, j)).repeat(layout.categories)),
            category_rates,
            eigen,
        }
    }

    pub(super) fn root<'a>(&'a self, weights: &'a [Line]) -> Root<'a> {
        Root { shares: &self.shares, weights, invariant: &self.invariant }
    }

    pub(super) fn projection(&self, behind: Behind) -> &[Line] {
        &self.projections[behind as usize]
    }

    pub(super) fn table_lines(&self, behind: Behind) -> usize {
        self.projection(behind).len()
    }

    /// Writes the chances of each change along a branch. `factors` is scratch space.
    pub(super) fn transitions(&self, length: f64, behind: Behind, table: &mut [Line], factors: &mut Vec<f64>) {
        factors.clear();
        factors.extend(self.decays.iter().map(|decay| (decay * length).exp_m1()));
        self.layout.blend(table, &self.terms[behind as usize], factors);
    }

    /// The chance that a site is invariable and shows a pattern.
    pub(super) fn invariant_chance(&self, pattern: usize) -> f64 {
        let precision = self.layout.precision;
        let lanes = self.layout.precision.lanes();
        self.invariant.get(pattern / lanes).map_or(0.0, |lines| precision.get(lines, pattern % lanes))
    }
}

fn invariant_lines(share: f64, frequencies: &[f64], data: &Packed) -> Vec<[Line; 2]> {
    if share == 0.0 {
        return Vec::new();
    }
    let shared = &data.patterns.shared;
    let count = data.blocks() * data.precision.lanes();
    let chance = |pattern: usize| {
        let states = shared.get(pattern).copied().unwrap_or(0);
        share
            * (0..frequencies.len())
                .filter(|state| states >> state & 1 == 1)
                .map(|state| frequencies[state])
                .sum::<f64>()
    };
    let least_scale = |pattern: usize| if chance(pattern) > 0.0 { 0.0 } else { Root::NO_LEAST_SCALE };
    let chances = data.precision.pack(count, chance).into_iter();
    chances.zip(data.precision.pack(count, least_scale)).map(<[Line; 2]>::from).collect()
}
