//! An alignment as parsimony reads it: sets of states, site weights, and costs of change.

use super::Costs;
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Coding, LARGEST_NUMBER, StateSet};
use crate::error::{Error, Result, bail};
use crate::named::named_enum;
use crate::words::{counted, exact, listed};

named_enum! {
    /// What a gap means.
    #[derive(Default)]
    pub enum Gaps {
        /// The state is unknown.
        #[default]
        Missing = "missing",
        /// A state of its own.
        State = "state",
    }
}

/// How changes are counted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scoring {
    /// A weight of at least 0 for each site; 1 if absent.
    pub weights: Option<Vec<f64>>,
    /// The cost of each change; 1 if absent.
    pub costs: Option<Costs>,
    /// What a gap means.
    pub gaps: Gaps,
}

#[derive(Clone, Debug)]
pub(crate) struct Characters<'a> {
    pub(crate) alignment: &'a Alignment,
    /// The symbol of each state.
    pub(crate) symbols: Vec<u8>,
    sets: [StateSet; 256],
    pub(super) weights: Vec<f64>,
    /// Row by row in the order of the symbols, the parent's state in rows.
    pub(super) costs: Option<Vec<f64>>,
}

impl<'a> Characters<'a> {
    pub(crate) fn new(alignment: &'a Alignment, scoring: &Scoring, cx: &Context) -> Result<Self> {
        let coding = alignment.coding();
        let gap_is_state = scoring.gaps == Gaps::State;
        let mut symbols = match &scoring.costs {
            Some(costs) => named_states(costs, coding)?,
            None => coding.states().to_vec(),
        };
        if gap_is_state {
            symbols.push(Coding::GAP);
        } else if scoring.costs.as_ref().is_some_and(|costs| costs.symbols(coding.alphabet()).contains(&Coding::GAP)) {
            cx.note("the costs for `-` are unused, since gaps count as missing; gaps=state uses them");
        }
        if symbols.len() > Coding::MOST_STATES {
            let found = symbols.len();
            let most = Coding::MOST_STATES;
            return Err(Error::limit(format!("that makes {found} states; the limit is {most}")));
        }
        let bit = |symbol: u8| symbols.iter().position(|&other| other == symbol).map_or(0, |state| 1 << state);
        let sets = std::array::from_fn(|cell| match cell as u8 {
            Coding::GAP if gap_is_state => bit(Coding::GAP),
            Coding::GAP | Coding::MISSING => all_of(symbols.len()),
            cell => coding.symbols(coding.set(cell)).fold(0, |set, symbol| set | bit(symbol as u8)),
        });
        let costs = scoring.costs.as_ref().map(|costs| costs.among(&symbols, coding.alphabet())).transpose()?;
        let weights = checked_weights(scoring.weights.as_deref(), alignment.sites())?;
        let characters = Self { alignment, symbols, sets, weights, costs };
        if characters.costs.is_some() {
            characters.require_costs_for_all_cells()?;
        }
        Ok(characters)
    }

    fn require_costs_for_all_cells(&self) -> Result<()> {
        for (name, row) in self.alignment.taxa().iter().zip(self.alignment.rows()) {
            if let Some(site) = row.iter().position(|&cell| self.set(cell) == 0) {
                let cell = self.alignment.coding().text(&row[site..=site]);
                bail!("the costs do not name the state `{cell}`, which `{name}` has at site {}", site + 1);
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
        self.alignment.rows().iter().map(move |row| self.set(row[site]))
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
            let set = self.set(cell);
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

    /// The cost that all changes have, if they have the same.
    pub(super) fn uniform_cost(&self) -> Option<f64> {
        let states = self.states();
        let first = if self.states() > 1 { self.cost(0, 1) } else { 1.0 };
        (0..states).all(|a| (0..states).all(|b| a == b || self.cost(a, b) == first)).then_some(first)
    }

    #[inline]
    pub(super) fn cost(&self, from: usize, to: usize) -> f64 {
        self.costs.as_ref().map_or(f64::from(from != to), |costs| costs[from * self.states() + to])
    }

    /// The cost of the cheapest change from a state into a set.
    pub(super) fn cost_into(&self, from: usize, set: StateSet) -> f64 {
        members(set).map(|to| self.cost(from, to)).fold(f64::INFINITY, f64::min)
    }

    /// Whether a tree's score depends on its root.
    pub(super) fn is_directed(&self) -> bool {
        (0..self.states()).any(|a| (0..a).any(|b| self.cost(a, b) != self.cost(b, a)))
    }

    /// The costs of the cheapest chains of changes.
    pub(super) fn chained_costs(&self) -> Vec<f64> {
        let states = self.states();
        let mut costs: Vec<f64> = (0..states * states).map(|at| self.cost(at / states, at % states)).collect();
        for via in 0..states {
            for at in 0..costs.len() {
                costs[at] = costs[at].min(costs[at / states * states + via] + costs[via * states + at % states]);
            }
        }
        costs
    }
}

pub(crate) fn all_of(states: usize) -> StateSet {
    StateSet::MAX >> (StateSet::BITS as usize - states)
}

/// The states in a set, from the first.
pub(crate) fn members(set: StateSet) -> impl Iterator<Item = usize> + Clone {
    let nonempty = |set: StateSet| (set != 0).then_some(set);
    std::iter::successors(nonempty(set), move |set| nonempty(set & (set - 1))).map(|set| set.trailing_zeros() as usize)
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

fn checked_weights(weights: Option<&[f64]>, sites: usize) -> Result<Vec<f64>> {
    let Some(weights) = weights else { return Ok(vec![1.0; sites]) };
    if weights.len() != sites {
        let weights = counted(weights.len(), "weight", "weights");
        let sites = counted(sites, "site", "sites");
        return Err(Error::invalid(format!("{weights} for {sites}")).with_hint("give one weight for each site"));
    }
    match weights.iter().position(|weight| !(0.0..=LARGEST_NUMBER).contains(weight)) {
        Some(site) => bail!("the weight of site {} is {}; it must be from 0 to 1e100", site + 1, exact(weights[site])),
        None => Ok(weights.to_vec()),
    }
}

/// Drops from `live` each state for which another is allowed wherever it is. If all changes cost the
/// same, that alters the score of no tree.
pub(crate) fn useful_states(sets: &[StateSet], mut live: StateSet) -> StateSet {
    for state in members(live) {
        let holders = sets.iter().filter(|&set| set >> state & 1 == 1);
        if holders.fold(live, |shared, set| shared & set) != 1 << state {
            live ^= 1 << state;
        }
    }
    live
}

/// The fewest states among which each of the sets has one. Less one, that is the fewest changes that
/// a site needs on any tree.
pub(crate) fn fewest_states(sets: impl Iterator<Item = StateSet> + Clone) -> usize {
    /// Tries the states of the smallest set not yet met; the depth is at most the number of states.
    fn extend(sets: &[StateSet], chosen: StateSet, mut refused: StateSet, best: &mut u32) {
        let unmet = sets.iter().filter(|&set| set & chosen == 0).map(|set| set & !refused);
        let Some(smallest) = unmet.min_by_key(|set| set.count_ones()) else {
            *best = chosen.count_ones();
            return;
        };
        for state in members(smallest) {
            if chosen.count_ones() + 1 < *best {
                extend(sets, chosen | 1 << state, refused, best);
            }
            refused |= 1 << state;
        }
    }
    let certain = sets.clone().filter(|set| set.is_power_of_two()).fold(0, |all, set| all | set);
    let open: Vec<StateSet> = sets.filter(|set| set & certain == 0).collect();
    let mut best = u32::MAX;
    extend(&open, certain, 0, &mut best);
    best as usize
}
