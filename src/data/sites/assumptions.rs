//! How the author of a matrix wants its characters to be counted.

use std::sync::Arc;

use super::picked;

/// The cost of each change between the states of a character.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StepMatrix {
    pub(crate) name: String,
    /// The symbol of each state.
    pub(crate) states: Vec<u8>,
    /// Row by row, where a row is the state that is left. A forbidden change costs infinity.
    pub(crate) costs: Vec<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum CharacterType {
    #[default]
    Unordered,
    /// The states lie on a line, in the order of their symbols.
    Ordered,
    Steps(Arc<StepMatrix>),
}

/// The type, the weight and the exclusion of each site. A list is empty where every site has the default.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Assumptions {
    types: Vec<CharacterType>,
    weights: Vec<f64>,
    excluded: Vec<bool>,
}

fn unless_all<T: PartialEq>(default: &T, items: Vec<T>) -> Vec<T> {
    if items.iter().all(|item| item == default) { Vec::new() } else { items }
}

impl Assumptions {
    /// Each list is empty, or has an item for each site.
    pub(crate) fn new(types: Vec<CharacterType>, weights: Vec<f64>, excluded: Vec<bool>) -> Self {
        Self {
            types: unless_all(&CharacterType::Unordered, types),
            weights: unless_all(&1.0, weights),
            excluded: unless_all(&false, excluded),
        }
    }

    /// Whether every site is unordered, has weight 1 and is included.
    pub(crate) fn is_plain(&self) -> bool {
        self.types.is_empty() && self.weights.is_empty() && self.excluded.is_empty()
    }

    pub(crate) fn weight(&self, site: usize) -> f64 {
        self.weights.get(site).copied().unwrap_or(1.0)
    }

    pub(crate) fn character_type(&self, site: usize) -> &CharacterType {
        self.types.get(site).unwrap_or(&CharacterType::Unordered)
    }

    pub(crate) fn is_excluded(&self, site: usize) -> bool {
        self.excluded.get(site) == Some(&true)
    }

    /// The sites that are not unordered, with their types.
    pub(crate) fn typed(&self) -> impl Iterator<Item = (usize, &CharacterType)> {
        self.types.iter().enumerate().filter(|(_, kind)| **kind != CharacterType::Unordered)
    }

    /// The sites whose weight is not 1, with their weights.
    pub(crate) fn weighted(&self) -> impl Iterator<Item = (usize, f64)> {
        self.weights.iter().copied().enumerate().filter(|&(_, weight)| weight != 1.0)
    }

    pub(crate) fn excluded(&self) -> impl Iterator<Item = usize> {
        (0..self.excluded.len()).filter(|&site| self.excluded[site])
    }

    pub(super) fn select(&self, sites: &[usize]) -> Self {
        Self::new(picked(&self.types, sites), picked(&self.weights, sites), picked(&self.excluded, sites))
    }
}
