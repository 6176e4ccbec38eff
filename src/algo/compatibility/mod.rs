//! Compatibility: sites that fit a tree with no state arising twice, and the trees that they fit.
//!
//! ```
//! use physh::algo::compatibility::{self, Options};
//! use physh::data::{Alignment, Taxa, Witness};
//! let context = physh::Context::new(1);
//! let alignment = Alignment::new(Taxa::new(["a", "b", "c", "d"])?, &["000", "001", "110", "111"], None)?;
//! let perfect = compatibility::perfect_phylogeny(&alignment, &Options::default(), &context)?;
//! assert_eq!(perfect.verdict.witness, Witness::Sites(vec![1, 3]));
//! assert_eq!(compatibility::clique(&alignment, &Options::default(), &context)?.sites, [1, 2]);
//! # Ok::<(), physh::Error>(())
//! ```

mod clique;
mod clusters;
mod columns;
mod heaviest;
mod nesting;
mod pairs;
mod perfect;
mod tables;
#[cfg(test)]
mod tests;

pub use clique::{Clique, clique};
pub use pairs::compatibility_graph;
pub use perfect::{PerfectPhylogeny, perfect_phylogeny};

use super::parsimony::{Gaps, Scoring, site_indices};
use crate::context::{Context, Step};
use crate::data::{Alignment, Tree};
use crate::error::Result;
use crate::words::rounded;

/// How the characters are read.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What a gap means.
    pub gaps: Gaps,
}

impl Options {
    fn scoring(self) -> Scoring {
        Scoring::plain(self.gaps)
    }
}

/// The sites, counted from 1, that need no more changes on this tree than on any other.
pub fn compatible_sites(tree: &Tree, alignment: &Alignment, options: &Options, cx: &Context) -> Result<Vec<usize>> {
    let indices = site_indices(tree, alignment, &options.scoring(), cx)?;
    let mut fitting = Vec::new();
    for (site, fit) in (1..).zip(&indices) {
        match fit.consistency.filter(|&index| index < 1.0) {
            None => fitting.push(site),
            Some(index) => cx.record(|| {
                let text = format!(
                    "Site {site} does not fit: a state arises twice, and its consistency index is {}.",
                    rounded(index)
                );
                Step::new(text).number("site", site as f64).number("ci", index)
            }),
        }
    }
    cx.record(|| {
        let text = format!("At {} of {} sites, each state arises only once.", fitting.len(), indices.len());
        Step::new(text).number("count", fitting.len() as f64)
    });
    Ok(fitting)
}
