//! An alignment as parsimony reads it: sets of states, site weights, and costs of change.

use std::collections::HashMap;

use super::Costs;
use super::scoring::{Gaps, Scoring};
use super::sets::{all_of, members};
use super::steps::{StepCosts, StepKind};
use crate::context::Context;
use crate::data::{Alignment, Alphabet, CharacterType, Coding, StateSet};
use crate::error::{Error, Result, bail};
use crate::words::listed;

#[derive(Clone, Debug)]
pub(crate) struct Characters<'a> {
    pub(crate) alignment: &'a Alignment,
    /// The symbol of each state.
    pub(crate) symbols: Vec<u8>,
    sets: [StateSet; 256],
    pub(super) weights: Vec<f64>,
    /// The costs of each type of character, those of the unordered ones first.
    pub(super) types: Vec<StepCosts>,
    site_types: Vec<usize>,
    /// Goloboff's k, under implied weights.
    pub(super) implied: Option<f64>,
    /// Under implied weights, the least that each site costs on any tree.
    fewest: Vec<f64>,
}

impl<'a> Characters<'a> {
    pub(crate) fn new(alignment: &'a Alignment, scoring: &Scoring, cx: &Context) -> Result<Self> {
        let coding = alignment.coding();
        let typed = scoring.typed_sites(alignment)?;
        let symbols = symbols(alignment, scoring, &typed, cx)?;
        let bit = |symbol: u8| symbols.iter().position(|&other| other == symbol).map_or(0, |state| 1 << state);
        let sets = std::array::from_fn(|cell| match cell as u8 {
            Coding::GAP if scoring.gaps == Gaps::State => bit(Coding::GAP),
            Coding::GAP | Coding::MISSING => all_of(symbols.len()),
            cell => coding.symbols(coding.set(cell)).fold(0, |set, symbol| set | bit(symbol as u8)),
        });
        let mut kinds = vec![&CharacterType::Unordered];
        let mut site_types = vec![0; alignment.sites()];
        for (site, kind) in typed {
            site_types[site] = kinds.iter().position(|&known| known == kind).unwrap_or(kinds.len());
            kinds.extend((site_types[site] == kinds.len()).then_some(kind));
        }
        let costs_of = |kind: &&CharacterType| match (kind, &scoring.costs) {
            (CharacterType::Unordered, None) => Ok(StepCosts::unordered(symbols.len())),
            (CharacterType::Unordered, Some(costs)) => costs.among(&symbols, coding.alphabet()),
            (CharacterType::Ordered, _) => Ok(StepCosts::ordered(&symbols, coding.states())),
            (CharacterType::Steps(matrix), _) => Ok(StepCosts::of_matrix(&symbols, matrix)),
        };
        let mut types: Vec<StepCosts> = kinds.iter().map(costs_of).collect::<Result<_>>()?;
        // An excluded site may have states that the costs do not name.
        if scoring.costs.is_some() && alignment.assumptions().excluded().next().is_some() {
            alignment.assumptions().excluded().for_each(|site| site_types[site] = types.len());
            types.push(StepCosts::unordered(symbols.len()));
        }
        let weights = scoring.site_weights(alignment)?;
        let implied = scoring.implied;
        let mut characters = Self { alignment, symbols, sets, weights, types, site_types, implied, fewest: Vec::new() };
        characters.require_costs_for_all_cells(&kinds, cx)?;
        if implied.is_some() {
            characters.fewest = characters.extremes(cx)?.0;
        }
        scoring.note(alignment)?.into_iter().for_each(|note| cx.note(note));
        Ok(characters)
    }

    fn require_costs_for_all_cells(&self, kinds: &[&CharacterType], cx: &Context) -> Result<()> {
        let forbids: Vec<bool> = self.types.iter().map(|costs| costs.changes().any(f64::is_infinite)).collect();
        let owner = |site: usize| match kinds[self.type_at(site)] {
            CharacterType::Steps(matrix) => format!("the step matrix `{}` does", matrix.name),
            _ => "the costs do".to_owned(),
        };
        let is_costed = |&site: &usize| self.costs_at(site).kind != StepKind::Unordered;
        let costed: Vec<usize> = (0..self.sites()).filter(is_costed).collect();
        for (name, row) in self.alignment.taxa().iter().zip(self.alignment.rows()) {
            let Some(&site) = costed.iter().find(|&&site| self.set_at(site, row[site]) == 0) else { continue };
            if self.costs_at(site).kind == StepKind::Ordered {
                let cause = format!("site {} is ordered, and the gap of `{name}` has no place in the order", site + 1);
                return Err(Error::invalid(cause).with_hint("leave out gaps=state, or the site from ordered="));
            }
            let cell = self.alignment.coding().text(&row[site..=site]);
            bail!("{} not name the state `{cell}`, which `{name}` has at site {}", owner(site), site + 1);
        }
        for site in costed.into_iter().filter(|&site| forbids[self.type_at(site)]) {
            cx.check()?;
            if self.costs_at(site).on_star(&self.tally(site)).is_infinite() {
                let cause = format!("{} not let any one state change to all those of site {}", owner(site), site + 1);
                return Err(Error::invalid(cause).with_hint("give such a change the cost of the steps that lead to it"));
            }
        }
        Ok(())
    }

    pub(crate) fn taxa(&self) -> usize {
        self.alignment.taxa().len()
    }

    pub(crate) fn sites(&self) -> usize {
        self.alignment.sites()
    }

    pub(crate) fn states(&self) -> usize {
        self.symbols.len()
    }

    pub(crate) fn any_state(&self) -> StateSet {
        all_of(self.states())
    }

    #[inline]
    pub(crate) fn set(&self, cell: u8) -> StateSet {
        self.sets[usize::from(cell)]
    }

    /// The states of a cell that its site can have.
    #[inline]
    pub(super) fn set_at(&self, site: usize, cell: u8) -> StateSet {
        self.set(cell) & self.costs_at(site).named
    }

    /// The position of a site's costs in [`Self::types`].
    #[inline]
    pub(super) fn type_at(&self, site: usize) -> usize {
        self.site_types[site]
    }

    #[inline]
    pub(super) fn costs_at(&self, site: usize) -> &StepCosts {
        &self.types[self.type_at(site)]
    }

    pub(crate) fn symbol(&self, state: usize) -> char {
        self.symbols[state].into()
    }

    /// A set as a sentence shows it: `{A,G}`.
    pub(crate) fn set_text(&self, set: StateSet) -> String {
        const LONGEST_SPELT_OUT: usize = 5;
        if set == self.any_state() && self.states() > LONGEST_SPELT_OUT {
            return "{any}".to_owned();
        }
        format!("{{{}}}", members(set).map(|state| self.symbol(state).to_string()).collect::<Vec<_>>().join(","))
    }

    /// The states that each taxon may have at a site.
    pub(crate) fn column(&self, site: usize) -> impl Iterator<Item = StateSet> {
        self.alignment.rows().iter().map(move |row| self.set_at(site, row[site]))
    }

    /// The distinct sets at a site, each with the number of taxa that have it.
    pub(crate) fn tally(&self, site: usize) -> Vec<(StateSet, usize)> {
        let mut counts = [0; 256];
        let mut cells = Vec::new();
        for row in self.alignment.rows() {
            let count = &mut counts[usize::from(row[site])];
            if *count == 0 {
                cells.push(row[site]);
            }
            *count += 1;
        }
        let mut tally: Vec<(StateSet, usize)> = Vec::new();
        for cell in cells {
            let set = self.set_at(site, cell);
            let count = counts[usize::from(cell)];
            match tally.iter_mut().find(|(other, _)| *other == set) {
                Some((_, total)) => *total += count,
                None => tally.push((set, count)),
            }
        }
        tally
    }

    /// The sum of a number for each site times its weight.
    pub(super) fn weighted_sum(&self, numbers: impl Iterator<Item = f64>) -> f64 {
        numbers.zip(&self.weights).fold(0.0, |sum, (number, weight)| sum + number * weight)
    }

    /// The mean weight of the sites that have one.
    pub(super) fn mean_weight(&self) -> f64 {
        let counted = self.weights.iter().filter(|&&weight| weight > 0.0).count();
        if counted == 0 { 1.0 } else { self.weights.iter().sum::<f64>() / counted as f64 }
    }

    /// The weighted cost of a typical change, which is above 0.
    pub(super) fn typical_change(&self) -> f64 {
        let costs: Vec<f64> = self.types.iter().map(StepCosts::typical_cost).collect();
        let cost =
            self.weighted_sum(self.site_types.iter().map(|&kind| costs[kind])) / self.weights.iter().sum::<f64>();
        self.mean_weight() * if cost > 0.0 { cost } else { 1.0 }
    }

    /// The score of a tree on which the sites have these costs.
    pub(super) fn score(&self, site_scores: &[f64]) -> f64 {
        let Some(concavity) = self.implied else { return self.weighted_sum(site_scores.iter().copied()) };
        let extra = site_scores.iter().enumerate().map(|(site, &steps)| self.extra_steps(site, steps));
        self.weighted_sum(extra.map(|extra| extra / (extra + concavity)))
    }

    /// Under implied weights, by how much a site's cost exceeds that on its best tree.
    pub(super) fn extra_steps(&self, site: usize, steps: f64) -> f64 {
        if steps > self.fewest[site] * (1.0 + 1e-12) { steps - self.fewest[site] } else { 0.0 }
    }

    /// What each site costs on its best tree, and on a star.
    pub(super) fn extremes(&self, cx: &Context) -> Result<(Vec<f64>, Vec<f64>)> {
        let mut known: HashMap<(usize, Vec<StateSet>), f64> = HashMap::new();
        let extremes = |site: usize| {
            cx.check()?;
            let costs = self.costs_at(site);
            let tally = self.tally(site);
            let mut sets: Vec<StateSet> = tally.iter().map(|&(set, _)| set).collect();
            sets.sort_unstable();
            let fewest = known.entry((self.type_at(site), sets)).or_insert_with_key(|(_, sets)| costs.fewest(sets));
            Ok((*fewest, costs.on_star(&tally)))
        };
        (0..self.sites()).map(extremes).collect()
    }

    /// Whether a tree's score depends on its root.
    pub(super) fn is_directed(&self) -> bool {
        self.types.iter().any(|costs| costs.is_directed)
    }
}

/// The states of the alphabet that are of use, then those that only costs name, and the gap if it is one.
fn symbols(
    alignment: &Alignment,
    scoring: &Scoring,
    typed: &[(usize, &CharacterType)],
    cx: &Context,
) -> Result<Vec<u8>> {
    let coding = alignment.coding();
    let costs_hold_for_all = scoring.costs.is_some() && typed.is_empty() && alignment.assumptions().is_plain();
    let mut symbols = if costs_hold_for_all { Vec::new() } else { coding.states().to_vec() };
    let mut further = scoring.costs.as_ref().map_or(Ok(Vec::new()), |costs| named_states(costs, coding))?;
    for (_, kind) in typed {
        if let CharacterType::Steps(matrix) = kind
            && !matches!(coding.alphabet(), Alphabet::Dna | Alphabet::Protein)
        {
            further.extend(matrix.states.iter().filter(|&&symbol| symbol != Coding::GAP));
        }
    }
    for symbol in further {
        symbols.extend((!symbols.contains(&symbol)).then_some(symbol));
    }
    if scoring.gaps == Gaps::State {
        symbols.push(Coding::GAP);
    } else if scoring.costs.as_ref().is_some_and(|costs| costs.symbols(coding.alphabet()).contains(&Coding::GAP)) {
        cx.note("the costs for `-` are unused, since gaps count as missing; gaps=state uses them");
    }
    if symbols.len() > Coding::MOST_STATES {
        return Err(Error::limit(format!("that makes {} states; the limit is {}", symbols.len(), Coding::MOST_STATES)));
    }
    Ok(symbols)
}

/// The states that the costs name, without the gap, in the order of the alphabet. Characters that are
/// not molecules may pass through states that no taxon has.
fn named_states(costs: &Costs, coding: &Coding) -> Result<Vec<u8>> {
    let named = costs.symbols(coding.alphabet());
    let mut symbols: Vec<u8> = coding.states().iter().copied().filter(|symbol| named.contains(symbol)).collect();
    for &symbol in named.iter().filter(|&&symbol| symbol != Coding::GAP && !coding.states().contains(&symbol)) {
        if matches!(coding.alphabet(), Alphabet::Dna | Alphabet::Protein) {
            let message = format!("the costs name `{}`, which is no {} state", char::from(symbol), coding.alphabet());
            let states = String::from_utf8_lossy(coding.states());
            return Err(Error::invalid(message).with_hint(format!("the states are {states}")));
        }
        symbols.push(symbol);
    }
    if symbols.is_empty() {
        bail!("the costs name none of the states {}", listed(coding.symbols(coding.any_state())));
    }
    Ok(symbols)
}
