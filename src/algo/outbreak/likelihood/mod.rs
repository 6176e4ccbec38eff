//! The likeliest tree of near-identical genomes.

mod alrt;
mod criterion;
mod estimation;
mod process;
mod pruning;
mod star;

pub(crate) use alrt::alrt;
use estimation::Estimates;
use process::Process;

use super::genomes::{Genomes, States};
use super::leaves::Leaves;
use super::search::{self, Annealing, Candidate, Effort, Objective};
use super::shape::Shape;
use super::summaries::{Summarised, Summary};
use super::{is_close, note_choice};
use crate::algo::budget::{Budget, Ending, Limits};
use crate::algo::likelihood::{Fit, Found, ModelScheme, Search, SearchOptions, screen, shown};
use crate::algo::screening;
use crate::algo::substitution::{Frequencies, Model, Spec, counted_frequencies};
use crate::context::Context;
use crate::data::{Alignment, Alphabet, StateSet};
use crate::error::Result;
use crate::words::rounded;

/// On a longer branch, sites that change twice begin to matter.
const LONGEST_SOUND_BRANCH: f64 = 0.02;

/// Whether this engine takes the model, and the rows are close enough for it.
pub(crate) fn suits_likelihood(alignment: &Alignment, model: Option<&str>, scheme: &ModelScheme) -> bool {
    let is_plain = |spec: Spec| {
        let lacks_a_base = matches!(&spec.frequencies, Frequencies::Fixed(shares) if shares.contains(&0.0));
        !spec.is_ascertained && !lacks_a_base
    };
    let constant = scheme.constant.unwrap_or_default().iter().map(|&sites| sites as usize).sum();
    alignment.parts().is_none()
        && scheme.groups.is_empty()
        && spec_of(model).is_ok_and(is_plain)
        && is_close(alignment, constant)
}

fn spec_of(model: Option<&str>) -> Result<Spec> {
    model.unwrap_or(Spec::default_for(Alphabet::Dna)).parse()
}

struct Likelihood<'a> {
    genomes: &'a Genomes,
    leaves: Vec<Summary<Process>>,
    /// The states that all rows allow in each column.
    shared: Vec<States>,
    spec: Spec,
    start: Model,
}

impl<'a> Likelihood<'a> {
    fn new(
        alignment: &Alignment,
        genomes: &'a Genomes,
        leaves: &Leaves,
        model: Option<&str>,
        scheme: &ModelScheme,
    ) -> Result<Self> {
        let spec = spec_of(model)?;
        let coding = alignment.coding();
        let mut start = spec.typical(coding)?;
        if spec.takes_frequencies_from_data() {
            let cells = (0..=u8::MAX).zip(alignment.cell_counts()).filter(|&(_, count)| count > 0);
            let in_rows = cells.map(|(cell, count)| (coding.set(cell), count as f64));
            let constant = (0..).zip(scheme.constant.unwrap_or_default()).filter(|&(_, sites)| sites > 0);
            let left_out = constant.map(|(base, sites)| (1 << base, f64::from(sites) * alignment.taxa().len() as f64));
            start.frequencies = counted_frequencies(coding, &in_rows.chain(left_out).collect::<Vec<(StateSet, f64)>>());
        }
        let common = |cells: &Vec<(States, u32)>| {
            States(cells.iter().fold(States::UNKNOWN.0, |shared, (states, _)| shared & states.0))
        };
        let shared = genomes.tallies().iter().map(common).collect();
        Ok(Self { genomes, leaves: leaves.summaries::<Process>(), shared, spec, start })
    }

    fn column_logliks(&self, shape: &Shape, model: &Model, cx: &Context) -> Result<Vec<f64>> {
        pruning::column_logliks(shape, &self.leaves, (&self.genomes.columns, &self.shared), model, cx)
    }

    fn total(&self, column_logliks: &[f64]) -> f64 {
        self.genomes.columns.iter().zip(column_logliks).map(|(column, loglik)| f64::from(column.sites) * loglik).sum()
    }
}

impl Objective for Likelihood<'_> {
    type Criterion = Process;
    type Estimates = Estimates;

    fn annealing(&self) -> Annealing {
        Annealing { temperature: 3.0, heated_rounds: 3, least_gain: 0.01 }
    }

    fn genomes(&self) -> &Genomes {
        self.genomes
    }

    fn leaves(&self) -> &[Summary<Process>] {
        &self.leaves
    }

    fn first_estimates(&self) -> Estimates {
        Estimates { model: self.start.clone(), rates: vec![1.0; self.genomes.columns.len()] }
    }

    fn criterion(&self, Estimates { model, rates }: &Estimates) -> Process {
        Process::new(model, &self.genomes.columns, |column| rates[column])
    }

    fn assess(
        &self,
        mut tree: Summarised<Process>,
        estimates: &Estimates,
        cx: &Context,
    ) -> Result<Candidate<Estimates>> {
        tree.fit_lengths(cx)?;
        let (estimates, scale) = estimation::estimate(&tree, &self.genomes.columns, &self.spec, &estimates.model, cx)?;
        let mut shape = tree.shape;
        shape.scale(scale);
        let score = self.total(&self.column_logliks(&shape, &estimates.model, cx)?);
        Ok(Candidate { shape, estimates, score })
    }

    fn score_text(score: f64) -> String {
        format!("ln L {}", shown(score))
    }

    fn number(score: f64) -> (&'static str, f64) {
        ("loglik", score)
    }
}

fn genomes_of(alignment: &Alignment, scheme: &ModelScheme) -> Result<Genomes> {
    let mut genomes = Genomes::new(alignment)?;
    genomes.add_constant(scheme.constant.unwrap_or_default());
    Ok(genomes)
}

/// As [`crate::algo::likelihood::ml`], but the tree has a polytomy wherever no mutation divides the rows.
pub(crate) fn ml(alignment: &Alignment, options: &SearchOptions, cx: &Context) -> Result<Found> {
    let mut budget = Budget::new(Limits { time: options.time, rounds: options.rounds }, cx);
    screen(alignment, cx)?;
    screening::note_identical_rows(alignment, cx);
    let genomes = genomes_of(alignment, &options.scheme)?;
    let leaves = Leaves::new(&genomes);
    let objective = Likelihood::new(alignment, &genomes, &leaves, options.model.as_deref(), &options.scheme)?;
    note_choice("so the search works on their mutations, with a likelihood that assumes short branches", cx);

    let unit = 1.0 / genomes.sites() as f64;
    let start = options.start.as_ref().map(|tree| leaves.shape_of(tree, alignment.taxa(), unit, cx)).transpose()?;
    let patience = (options.search == Search::Thorough).then(|| options.patience.unwrap_or(search::PATIENCE));
    let effort = Effort { patience, target: None };
    let best = search::search(&objective, (&leaves, alignment.taxa()), start, effort, &mut budget)?;

    let Estimates { model, .. } = &best.estimates;
    let tree = leaves.tree(&best.shape, alignment.taxa(), |below| best.shape.length(below));
    let longest = tree.nodes().filter_map(|node| tree.length(node)).fold(0.0, f64::max);
    if longest > LONGEST_SOUND_BRANCH {
        cx.warn(format!(
            "a branch has {} changes for each site, so its length and the likelihood are rough; `likelihood` fits them exactly",
            rounded(longest)
        ));
    }
    let logliks = objective.column_logliks(&best.shape, model, &Context::new(cx.seed()))?;
    let fit = Fit {
        parameters: tree.nodes().len() - 1 + objective.spec.free_values(4),
        model: model.to_string(),
        loglik: best.score,
        site_logliks: genomes.column_of_site.iter().map(|&column| logliks[column as usize]).collect(),
        sites: genomes.sites(),
        groups: Vec::new(),
        tree,
    };
    search::record_end::<Likelihood>(&fit.tree, best.score, cx);
    let end = budget.end();
    Ok(Found { fit, rounds: end.rounds, is_complete: end.ending == Ending::Finished, end, patience })
}
