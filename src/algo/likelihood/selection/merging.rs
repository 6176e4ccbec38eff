//! A model for each part, and the merging of parts that one model serves as well (Lanfear et al. 2012, 2014).
//!
//! All parts keep the lengths of one tree, each at its own rate, so that a merger can be judged by its own sites.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::judge::{Judge, Trial, best};
use super::shortlist;
use super::{SelectionOptions, check_names, first_fit};
use crate::algo::likelihood::branch::Tuning;
use crate::algo::likelihood::fit::{Fit, Lengths, Options, likelihood, rows_of};
use crate::algo::likelihood::fitter::Fitter;
use crate::algo::likelihood::scheme::{BranchLinkage, Group, sites_of};
use crate::algo::likelihood::subset::Subset;
use crate::algo::substitution::{Model, Spec};
use crate::context::{Context, Progress, Step, try_in_parallel};
use crate::data::{Alignment, Part, Tree};
use crate::error::{Error, Result};
use crate::words::{counted, listed};

/// How many of the groups that are most like it a group is tried with.
const NEIGHBORS: usize = 8;
/// The loss in BIC that a merger may still make up for, once it has the best of all models.
const NEAR_MISS: f64 = 12.0;
/// Choices between two entries of a checkpoint.
const AT_ONCE: usize = 64;

/// The groups with their models left open, and what was estimated for them.
pub(crate) struct ChosenScheme {
    pub(crate) groups: Vec<Group>,
    pub(crate) fit: Fit,
}

/// The best model so far for some parts.
#[derive(Clone, Serialize, Deserialize)]
struct Choice {
    /// Their positions among the alignment's parts, in order.
    members: Vec<usize>,
    name: String,
    model: Model,
    bic: f64,
    /// Whether all models have had their chance, and not just those of the two groups that it was merged from.
    is_final: bool,
}

struct Chooser<'a> {
    alignment: &'a Alignment,
    parts: &'a [Part],
    names: Option<&'a [String]>,
    tree: Arc<Tree>,
    rows: Vec<usize>,
    linkage: BranchLinkage,
    progress: Progress,
    cx: &'a Context,
}

/// For a partitioned alignment.
pub(crate) fn best_scheme(
    alignment: &Alignment,
    options: &SelectionOptions,
    merges: bool,
    cx: &Context,
) -> Result<ChosenScheme> {
    check_names(options)?;
    options.models.iter().flatten().try_for_each(|name| name.parse::<Spec>().map(drop))?;
    let given = Options { scheme: options.scheme.clone(), ..Options::default() };
    let first = match &options.tree {
        Some(tree) => likelihood(tree, alignment, &given, &cx.unrecorded())?,
        None => first_fit(alignment, options, cx)?,
    };
    let chooser = Chooser {
        alignment,
        parts: alignment.parts().unwrap_or_default(),
        names: options.models.as_deref(),
        rows: rows_of(&first.tree, alignment, cx)?,
        tree: Arc::new(first.tree),
        linkage: options.scheme.linkage,
        progress: cx.progress("choosing the parts' models", first.groups.len() as u64),
        cx,
    };
    let mut groups = chooser.each(first.groups.len(), |part| {
        let Group { model, rate, .. } = &first.groups[part].group;
        let sites = sites_of(alignment, &[&chooser.parts[part]], cx)?;
        let choice = chooser.choose(vec![part], &Subset::new(sites, model, *rate, cx)?.start)?;
        chooser.progress.advance(1).map(|()| choice)
    })?;
    groups.iter().for_each(|choice| cx.record(|| chooser.choice_step(choice)));
    if merges {
        chooser.merge(&mut groups)?;
    }
    chooser.finish(&groups)
}

impl Chooser<'_> {
    /// In parallel, or from a checkpoint.
    fn each(&self, count: usize, work: impl Fn(usize) -> Result<Choice> + Sync) -> Result<Vec<Choice>> {
        let mut choices = Vec::new();
        for first in (0..count).step_by(AT_ONCE) {
            let some = || try_in_parallel(AT_ONCE.min(count - first), |nth| work(first + nth));
            choices.extend(self.cx.replayable("choices", some)?);
        }
        Ok(choices)
    }

    fn judged(
        &self,
        members: Vec<usize>,
        is_final: bool,
        trials: impl FnOnce(&Judge) -> Result<Vec<Trial>>,
    ) -> Result<Choice> {
        let cx = &self.cx.quiet();
        let sites = &sites_of(self.alignment, &members.iter().map(|&part| &self.parts[part]).collect::<Vec<_>>(), cx)?;
        let Self { rows, progress, .. } = self;
        let all_sites = self.alignment.sites();
        let trials = trials(&Judge {
            sites,
            tree: self.tree.clone(),
            rows,
            linkage: Some(self.linkage),
            all_sites,
            progress,
            cx,
        })?;
        if trials.is_empty() {
            let alphabet = sites.patterns.coding.alphabet();
            return Err(Error::invalid(format!("none of `models` suits the {alphabet} sites of `{}`", sites.parts[0])));
        }
        let Trial { name, model, bic, .. } = best(&trials).clone();
        Ok(Choice { members, name, model, bic, is_final })
    }

    /// Among all models.
    fn choose(&self, members: Vec<usize>, known: &Model) -> Result<Choice> {
        self.judged(members, true, |judge| match self.names {
            None => shortlist::trials(judge, Some(known)),
            Some(names) => fit_suitable(judge, names.iter().map(|name| (name, known))),
        })
    }

    /// Two groups together, under the better of their models.
    fn offer(&self, a: &Choice, b: &Choice) -> Result<Choice> {
        let models = [a, b].map(|choice| (&choice.name, &choice.model));
        self.judged(united(a, b), false, |judge| {
            let trials = fit_suitable(judge, models.into_iter())?;
            if trials.is_empty() { shortlist::trials(judge, Some(&a.model)) } else { Ok(trials) }
        })
    }

    fn finalized(&self, choice: &Choice) -> Result<Choice> {
        let chosen = self.choose(choice.members.clone(), &choice.model)?;
        Ok(if chosen.bic < choice.bic { chosen } else { Choice { is_final: true, ..choice.clone() } })
    }

    /// Makes the merger that lowers the BIC most, until none does.
    fn merge(&self, groups: &mut Vec<Choice>) -> Result<()> {
        let mut offers: BTreeMap<Vec<usize>, Choice> = BTreeMap::new();
        let progress = self.cx.progress("merging parts", 0);
        loop {
            progress.set_detail(counted(groups.len(), "group", "groups"));
            let pairs = self.similar_pairs(groups);
            let mut fresh = pairs.clone();
            fresh.retain(|&(a, b)| !offers.contains_key(&united(&groups[a], &groups[b])));
            let made = self.each(fresh.len(), |nth| self.offer(&groups[fresh[nth].0], &groups[fresh[nth].1]))?;
            offers.extend(made.into_iter().map(|offer| (offer.members.clone(), offer)));
            let priced = |&(a, b): &(usize, usize)| {
                let offer = &offers[&united(&groups[a], &groups[b])];
                (groups[a].bic + groups[b].bic - offer.bic, a, b, offer)
            };
            let mut ranked: Vec<_> = pairs.iter().map(priced).filter(|&(gain, ..)| gain > -NEAR_MISS).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            if let Some(&(gain, a, b, offer)) = ranked.first().filter(|&&(gain, ..)| gain > 0.0) {
                self.cx.record(|| self.merger_step([&groups[a], &groups[b]], offer, gain));
                groups[a] = offer.clone();
                groups.remove(b);
                continue;
            }
            let open: Vec<&Choice> =
                groups.iter().chain(ranked.iter().map(|it| it.3)).filter(|it| !it.is_final).collect();
            if open.is_empty() {
                return Ok(());
            }
            for choice in self.each(open.len(), |nth| self.finalized(open[nth]))? {
                groups
                    .iter_mut()
                    .filter(|group| group.members == choice.members)
                    .for_each(|group| *group = choice.clone());
                offers.insert(choice.members.clone(), choice);
            }
        }
    }

    /// Each group with those of its alphabet whose rates and frequencies are nearest, the earlier group first.
    fn similar_pairs(&self, groups: &[Choice]) -> Vec<(usize, usize)> {
        let distance = |a: &Model, b: &Model| {
            let shares: f64 = a.frequencies.iter().zip(&b.frequencies).map(|(a, b)| (a - b).abs()).sum();
            (a.speed / b.speed).ln().abs() + 2.0 * shares
        };
        let alphabet = |group: usize| self.alignment.site_alphabet(self.parts[groups[group].members[0]].sites[0]);
        let mut pairs = Vec::new();
        for (own, Choice { model, .. }) in groups.iter().enumerate() {
            let is_alike = |&other: &usize| other != own && alphabet(other) == alphabet(own);
            let mut others: Vec<usize> = (0..groups.len()).filter(is_alike).collect();
            others.sort_by(|&a, &b| distance(model, &groups[a].model).total_cmp(&distance(model, &groups[b].model)));
            pairs.extend(others.into_iter().take(NEIGHBORS).map(|other| (own.min(other), own.max(other))));
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Fits the lengths and all chosen models together.
    fn finish(&self, choices: &[Choice]) -> Result<ChosenScheme> {
        let subset = |choice: &Choice| {
            let members: Vec<&Part> = choice.members.iter().map(|&part| &self.parts[part]).collect();
            Subset::new(sites_of(self.alignment, &members, self.cx)?, &choice.name, None, self.cx)
        };
        let fitter = Fitter { subsets: choices.iter().map(subset).collect::<Result<_>>()?, linkage: self.linkage };
        let mut models: Vec<Model> = choices.iter().map(|choice| choice.model.clone()).collect();
        if let [only] = &mut models[..] {
            only.speed = 1.0;
        }
        let (tree, models) =
            fitter.fit_all(&self.tree, &self.rows, &models, Tuning::newton(0.0), &self.cx.unrecorded())?;
        let fit = fitter.report(tree, &self.rows, &models, Lengths::Optimize, self.cx)?;
        let open = |(choice, subset): (&Choice, &Subset)| Group {
            parts: subset.sites.parts.clone(),
            model: choice.name.clone(),
            rate: None,
        };
        Ok(ChosenScheme { groups: choices.iter().zip(&fitter.subsets).map(open).collect(), fit })
    }

    fn named(&self, choice: &Choice) -> String {
        listed(choice.members.iter().map(|&part| &self.parts[part].name))
    }

    fn choice_step(&self, choice: &Choice) -> Step {
        let text =
            format!("{} is best served by {}, and adds {:.3} to the BIC.", self.named(choice), choice.name, choice.bic);
        Step::new(text).number("bic", choice.bic)
    }

    fn merger_step(&self, both: [&Choice; 2], merged: &Choice, gain: f64) -> Step {
        let [a, b] = both.map(|choice| self.named(choice));
        Step::new(format!("Merging ({a}) with ({b}) under {} lowers the BIC by {gain:.3}.", merged.name))
            .number("gain", gain)
    }
}

/// Each of the models that suits the sites, fitted from the values given with it.
fn fit_suitable<'m>(judge: &Judge, models: impl Iterator<Item = (&'m String, &'m Model)>) -> Result<Vec<Trial>> {
    let patterns = &judge.sites.patterns;
    let suits = |spec: Spec| {
        spec.typical(&patterns.coding).is_ok() && (!spec.is_ascertained || patterns.constant_share() == 0.0)
    };
    let suitable = models.filter(|(name, _)| name.parse().is_ok_and(suits));
    suitable.map(|(name, known)| judge.fit_from(name, Some((known, &judge.tree)))).collect()
}

fn united(a: &Choice, b: &Choice) -> Vec<usize> {
    let mut members = [&a.members[..], &b.members].concat();
    members.sort_unstable();
    members
}
