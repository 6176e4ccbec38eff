//! Sites that share one model: a whole alignment, one of its parts, or several parts merged.

use std::sync::Arc;

use super::ascertainment::Correction;
use super::dense::ShardPlan;
use super::packed::Packed;
use super::pass::Pass;
use super::patterns::Patterns;
use super::process::Process;
use super::topology::Topology;
use crate::algo::substitution::{Model, Spec};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::kernels::likelihood::Precision;

/// The sites alone, ready for any model.
#[derive(Clone)]
pub(super) struct Sites {
    /// The names of the parts that they make up; none for a whole alignment.
    pub(super) parts: Vec<String>,
    /// Where each stands in the alignment.
    pub(super) positions: Arc<[usize]>,
    pub(super) patterns: Arc<Patterns>,
    frequencies: Vec<f64>,
    runs: Vec<Arc<Packed>>,
}

impl Sites {
    pub(super) fn new(parts: Vec<String>, positions: Arc<[usize]>, patterns: Patterns, cx: &Context) -> Result<Self> {
        let patterns = Arc::new(patterns);
        let runs = Packed::in_runs(&patterns, Precision::Double, cx)?;
        Ok(Self { parts, positions, frequencies: patterns.frequencies(), patterns, runs })
    }
}

#[derive(Clone)]
pub(super) struct Subset {
    pub(super) sites: Sites,
    pub(super) spec: Spec,
    /// With typical values for the open ones.
    pub(super) start: Model,
    pub(super) is_speed_given: bool,
    /// The patterns that `+ASC` rules out.
    constant: Option<Arc<Packed>>,
}

impl Subset {
    pub(super) fn new(sites: Sites, model: &str, speed: Option<f64>, cx: &Context) -> Result<Self> {
        let spec: Spec = model.parse()?;
        let patterns = &sites.patterns;
        let mut start = Model { speed: speed.unwrap_or(1.0), ..spec.typical(&patterns.coding)? };
        if spec.takes_frequencies_from_data() {
            start.frequencies.clone_from(&sites.frequencies);
        }
        if spec.invariant == Some(None) {
            start.invariant = Some(patterns.constant_share() / 2.0);
        }
        let possible =
            (0..).zip(&start.frequencies).fold(0, |set, (state, &share)| set | u32::from(share > 0.0) << state);
        if let Some(&set) = patterns.sets.iter().find(|&&set| set & possible == 0) {
            let states: String = patterns.coding.symbols(set).collect();
            return Err(Error::invalid(format!(
                "the model gives `{states}` a frequency of 0, but the alignment has it"
            ))
            .with_hint("+F without braces counts the frequencies in this alignment"));
        }
        let constant = spec.is_ascertained.then(|| constant_patterns(patterns, cx)).transpose()?;
        Ok(Self { sites, spec, start, is_speed_given: speed.is_some(), constant })
    }

    /// The same for some of the taxa, or for all, in some precision. `+ASC` needs double.
    pub(super) fn repacked(&self, rows: &[usize], precision: Precision, cx: &Context) -> Result<Self> {
        let mut subset = self.clone();
        let has_all = rows.len() == self.sites.patterns.taxa;
        if !has_all {
            subset.sites.patterns = Arc::new(self.sites.patterns.of_taxa(rows));
            subset.constant =
                self.constant.as_ref().map(|_| constant_patterns(&subset.sites.patterns, cx)).transpose()?;
        }
        if !has_all || precision != self.sites.runs[0].precision {
            subset.sites.runs = Packed::in_runs(&subset.sites.patterns, precision, cx)?;
        }
        Ok(subset)
    }

    /// Its runs of patterns in their order, and then any correction.
    pub(super) fn plans(&self, model: &Model) -> impl Iterator<Item = ShardPlan> {
        let patterns = &self.sites.patterns;
        let correction = |data| (data, Some(Correction { sites: patterns.sites(), patterns: patterns.len() }));
        let shards = self.sites.runs.iter().map(|run| (run, None)).chain(self.constant.as_ref().map(correction));
        shards.map(|(data, correction)| ShardPlan {
            data: data.clone(),
            process: Process::new(model, data).into(),
            correction,
        })
    }

    /// The log-likelihood of each pattern.
    pub(super) fn logliks(&self, tree: &Topology, model: &Model, cx: &Context) -> Result<Vec<f64>> {
        let mut logliks = Vec::with_capacity(self.sites.patterns.len());
        for ShardPlan { data, process, correction } in self.plans(model) {
            let each = Pass::new(tree, &process, &data, cx)?.logliks(cx)?;
            match correction {
                Some(correction) => correction.apply(each.into_iter(), &mut logliks),
                None => logliks.extend(each),
            }
        }
        Ok(logliks)
    }

    pub(super) fn loglik(&self, tree: &Topology, model: &Model, cx: &Context) -> Result<f64> {
        Ok(self.sites.patterns.total(&self.logliks(tree, model, cx)?))
    }

    /// How many values of its model come from the data.
    pub(super) fn free_values(&self) -> usize {
        self.spec.free_values(self.start.frequencies.len())
    }
}

fn constant_patterns(patterns: &Patterns, cx: &Context) -> Result<Arc<Packed>> {
    Packed::whole(&Arc::new(patterns.constant_ones()), Precision::Double, cx)
}
