//! Trees of near-identical genomes, at a cost that follows their mutations and not their sites.

mod addition;
mod criterion;
mod fitch;
mod genomes;
mod history;
mod leaves;
mod likelihood;
mod mutations;
mod parsimony;
mod placement;
mod pruned;
mod regrafting;
mod runs;
mod scout;
mod search;
mod shape;
mod summaries;
#[cfg(test)]
mod tests;

pub(crate) use likelihood::{alrt, ml, suits_likelihood};
pub(crate) use mutations::mutations;
pub(crate) use parsimony::{parsimony, suits_parsimony};
pub(crate) use placement::{Placement, place};

use crate::context::Context;
use crate::data::{Alignment, Alphabet};

/// The mean share of the sites at which a row has another base than most rows.
const MOST_DIVERGENCE: f64 = 0.004;
/// With fewer taxa the usual searches are quick, unless the sites are very many.
const FEWEST_TAXA: usize = 200;
const FEWEST_CELLS: usize = 10_000_000;
const SAMPLED_ROWS: usize = 64;

/// Whether an alignment is a large one of near-identical DNA, when so many constant sites are added.
fn is_close(alignment: &Alignment, constant: usize) -> bool {
    let taxa = alignment.taxa().len();
    let sites = alignment.sites() + constant;
    if alignment.alphabet() != Alphabet::Dna
        || sites == 0
        || taxa < 4
        || taxa < FEWEST_TAXA && taxa * sites < FEWEST_CELLS
    {
        return false;
    }
    let sample: Vec<usize> = (0..taxa).step_by(taxa.div_ceil(SAMPLED_ROWS)).collect();
    let Some(differences) = alignment.select_taxa(&sample).differences().map(|it| it.centred()) else { return false };
    let (bases, others): (Vec<&_>, Vec<&_>) = differences.rows().flatten().partition(|it| it.base().is_some());
    let known = sample.len() * sites - others.iter().map(|it| it.sites().len()).sum::<usize>();
    (bases.len() as f64) < MOST_DIVERGENCE * known as f64
}

fn note_choice(consequence: &str, cx: &Context) {
    cx.note(format!("the rows are nearly identical, {consequence}"));
}
