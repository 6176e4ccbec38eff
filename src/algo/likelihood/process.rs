//! A model in the layout of the kernels.

use super::packed::Packed;
use crate::algo::substitution::{Category, Eigen, Model};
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
    pub(super) categories: Vec<Category>,
    pub(super) invariant_share: f64,
    /// For each category, each eigenvalue but the first, times the category's rate.
    pub(super) decays: Vec<Line>,
    /// The chance of the category of each of those.
    pub(super) decay_chances: Vec<Line>,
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
        let categories = model.categories();
        let precision = data.precision;
        let layout = Layout::new(isa, precision, eigen.states(), categories.len());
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
        let terms = categories.len() * (width - 1);
        let category = |term: usize| categories[term / (width - 1)];
        let value = |term: usize| eigen.values.get(1 + term % (width - 1)).copied().unwrap_or(0.0);
        Self {
            layout,
            invariant_share: model.invariant_share(),
            decays: precision.pack(terms, |term| value(term) * category(term).rate),
            decay_chances: precision.pack(terms, |term| category(term).chance),
            is_symmetric: model.is_symmetric() && states > 1 && !model.is_ascertained,
            leaf_vectors: term(Behind::Leaf, 0).repeat(layout.categories),
            shares: precision
                .pack(categories.len() * width, |nth| frequency(nth % width) * categories[nth / width].chance),
            invariant: invariant_lines(model.invariant_share(), &eigen.frequencies, data),
            terms: both.map(|behind| (0..width).flat_map(|k| term(behind, k)).collect()),
            projections: both.map(|behind| laid_out(behind, &|k, j| eigen.left(k, j)).repeat(layout.categories)),
            categories,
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
    pub(super) fn transitions(&self, length: f64, behind: Behind, table: &mut [Line], factors: &mut [Line]) {
        self.layout.blend(table, &self.terms[behind as usize], &self.decays, length, factors);
    }

    /// Scratch space for [`Self::transitions`] and for slopes.
    pub(super) fn scratch(&self) -> Vec<Line> {
        vec![Line::default(); 3 * self.decays.len()]
    }

    /// The greatest rate at which any site leaves any state.
    pub(super) fn fastest(&self) -> f64 {
        let eigen = &self.eigen;
        let leaving = |i: usize| {
            -(0..eigen.states()).map(|k| eigen.right(i, k) * eigen.values[k] * eigen.left(k, i)).sum::<f64>()
        };
        (0..eigen.states()).map(leaving).fold(0.0, f64::max)
            * self.categories.iter().map(|it| it.rate).fold(0.0, f64::max)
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
    let shared = &data.patterns.shared[data.range.clone()];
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
