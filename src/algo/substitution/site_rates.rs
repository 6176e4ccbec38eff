//! How the rate of evolution varies among sites.

use serde::{Deserialize, Serialize};

use super::gamma;

/// Sites that evolve at one rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Category {
    pub(crate) chance: f64,
    pub(crate) rate: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum SiteRates {
    Uniform,
    /// `+G`
    Gamma {
        categories: usize,
        shape: f64,
    },
    /// `+R`. Only the proportions among the chances count, and those among the rates.
    Free(Vec<Category>),
}

impl SiteRates {
    /// Their chances sum to 1, and their mean rate is 1.
    pub(crate) fn categories(&self) -> Vec<Category> {
        match self {
            Self::Uniform => vec![Category { chance: 1.0, rate: 1.0 }],
            &Self::Gamma { categories, shape } => {
                let chance = 1.0 / categories as f64;
                gamma::mean_rates(shape, categories).into_iter().map(|rate| Category { chance, rate }).collect()
            }
            Self::Free(categories) => {
                let total: f64 = categories.iter().map(|category| category.chance).sum();
                let mean: f64 = categories.iter().map(|category| category.chance / total * category.rate).sum();
                let normalized = |it: &Category| Category { chance: it.chance / total, rate: it.rate / mean };
                categories.iter().map(normalized).collect()
            }
        }
    }

    /// So many free categories that start near these rates.
    pub(super) fn freed(&self, count: usize) -> Self {
        // A rate near 0 has no slope to leave it by.
        const LEAST_SHAPE: f64 = 0.3;
        let shape = match self {
            Self::Free(categories) if categories.len() <= count => return Self::Free(split(self.categories(), count)),
            Self::Gamma { shape, .. } => shape.clamp(LEAST_SHAPE, 5.0),
            _ => 1.0,
        };
        Self::Free(Self::Gamma { categories: count, shape }.categories())
    }
}

/// Divides the category with the most changes in two, until there are enough.
fn split(mut categories: Vec<Category>, count: usize) -> Vec<Category> {
    while categories.len() < count {
        let changes = |at: usize| categories[at].chance * categories[at].rate;
        let busiest = (0..categories.len()).max_by(|&a, &b| changes(a).total_cmp(&changes(b))).unwrap_or(0);
        let Category { chance, rate } = categories[busiest];
        let halves = [0.6, 1.4].map(|factor| Category { chance: chance / 2.0, rate: rate * factor });
        categories.splice(busiest..=busiest, halves);
    }
    categories
}
