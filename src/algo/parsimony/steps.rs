//! What the changes of one type of character cost.

use super::sets::{all_of, fewest_states, members};
use crate::data::{StateSet, StepMatrix};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StepKind {
    Unordered,
    Ordered,
    Table,
}

#[derive(Clone, Debug)]
pub(super) struct StepCosts {
    pub(super) kind: StepKind,
    /// The states that such a character can have.
    pub(super) named: StateSet,
    states: usize,
    /// Row by row, with the parent's state in rows. A change that cannot be costs infinity.
    cells: Vec<f64>,
    /// The costs of the cheapest chains of changes.
    chained: Vec<f64>,
    /// Whether a tree's score depends on its root.
    pub(super) is_directed: bool,
    /// Whether a chain of changes can cost less than the direct one.
    pub(super) has_shortcuts: bool,
}

impl StepCosts {
    /// `cost` is asked only for changes between named states.
    fn new(kind: StepKind, states: usize, named: StateSet, cost: impl Fn(usize, usize) -> f64) -> Self {
        let cell = |at: usize| match (at / states, at % states) {
            (from, to) if from == to => 0.0,
            (from, to) if named >> from & named >> to & 1 == 1 => cost(from, to),
            _ => f64::INFINITY,
        };
        let cells: Vec<f64> = (0..states * states).map(cell).collect();
        let mut chained = cells.clone();
        for via in 0..states {
            for at in 0..chained.len() {
                chained[at] =
                    chained[at].min(chained[at / states * states + via] + chained[via * states + at % states]);
            }
        }
        let is_directed = (0..cells.len()).any(|at| cells[at] != cells[at % states * states + at / states]);
        let has_shortcuts = chained.iter().zip(&cells).any(|(chained, cost)| *chained < cost * (1.0 - 1e-14));
        Self { kind, named, states, cells, chained, is_directed, has_shortcuts }
    }

    pub(super) fn unordered(states: usize) -> Self {
        Self::new(StepKind::Unordered, states, all_of(states), |_, _| 1.0)
    }

    /// The states of `order` are one step apart, but digits as far as their values, since a matrix may lack some.
    pub(super) fn ordered(symbols: &[u8], order: &[u8]) -> Self {
        let mut positions = vec![0_u8];
        for pair in order.windows(2) {
            let are_rising_digits = pair.iter().all(u8::is_ascii_digit) && pair[0] < pair[1];
            positions.push(positions[positions.len() - 1] + if are_rising_digits { pair[1] - pair[0] } else { 1 });
        }
        Self::among(StepKind::Ordered, symbols, order, |from, to| positions[from].abs_diff(positions[to]).into())
    }

    /// `cells` is the square of costs among the states `own`.
    pub(super) fn table(symbols: &[u8], own: &[u8], cells: &[f64]) -> Self {
        Self::among(StepKind::Table, symbols, own, |from, to| cells[from * own.len() + to])
    }

    pub(super) fn of_matrix(symbols: &[u8], matrix: &StepMatrix) -> Self {
        Self::table(symbols, &matrix.states, &matrix.costs)
    }

    /// `cost` takes positions in `own`.
    fn among(kind: StepKind, symbols: &[u8], own: &[u8], cost: impl Fn(usize, usize) -> f64) -> Self {
        let places: Vec<Option<usize>> =
            symbols.iter().map(|symbol| own.iter().position(|own| own == symbol)).collect();
        let named = places.iter().rev().fold(0, |named, place| named << 1 | StateSet::from(place.is_some()));
        Self::new(kind, symbols.len(), named, |from, to| cost(places[from].unwrap_or(0), places[to].unwrap_or(0)))
    }

    /// The same, where each change costs what its cheapest chain does.
    pub(super) fn without_shortcuts(&self) -> Self {
        Self::new(self.kind, self.states, self.named, |from, to| self.chained[from * self.states + to])
    }

    #[inline]
    pub(super) fn cost(&self, from: usize, to: usize) -> f64 {
        self.cells[from * self.states + to]
    }

    /// The cost of the cheapest change from a state into a set.
    pub(super) fn cost_into(&self, from: usize, set: StateSet) -> f64 {
        members(set).map(|to| self.cost(from, to)).fold(f64::INFINITY, f64::min)
    }

    fn costs_from(&self, from: usize) -> impl Iterator<Item = f64> {
        members(self.named & !(1 << from)).map(move |to| self.cost(from, to))
    }

    /// The cost of each change between named states.
    pub(super) fn changes(&self) -> impl Iterator<Item = f64> {
        members(self.named).flat_map(|from| self.costs_from(from))
    }

    /// The cost that all changes have, if they have the same.
    pub(super) fn uniform_cost(&self) -> Option<f64> {
        let first = self.changes().next().unwrap_or(1.0);
        (first.is_finite() && self.changes().all(|cost| cost == first)).then_some(first)
    }

    /// The mean cost of the cheapest way out of a state, of those that cost anything.
    pub(super) fn typical_cost(&self) -> f64 {
        let cheapest = |from| self.costs_from(from).filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min);
        let ways_out: Vec<f64> = members(self.named).map(cheapest).filter(|cost| cost.is_finite()).collect();
        ways_out.iter().sum::<f64>() / ways_out.len().max(1) as f64
    }

    /// Some states in the order of a line along which their costs add up, if there is one. No other state is then
    /// of use to a site that has only these.
    pub(super) fn line_through(&self, states: StateSet) -> Option<Vec<usize>> {
        if self.is_directed || self.has_shortcuts {
            return None;
        }
        let mut line: Vec<usize> = members(states).collect();
        let first = *line.first()?;
        let end = line.iter().copied().max_by(|&a, &b| self.cost(first, a).total_cmp(&self.cost(first, b)))?;
        line.sort_by(|&a, &b| self.cost(end, a).total_cmp(&self.cost(end, b)));
        let adds_up = |pair: &[usize]| {
            let whole = self.cost(end, pair[1]);
            whole.is_finite() && self.cost(end, pair[0]) + self.cost(pair[0], pair[1]) <= whole * (1.0 + 1e-14)
        };
        line.windows(2).all(adds_up).then_some(line)
    }

    /// The cost of a site on a star, given its sets with the number of taxa that have each.
    pub(super) fn on_star(&self, tally: &[(StateSet, usize)]) -> f64 {
        let from = |state| tally.iter().map(|&(set, count)| count as f64 * self.cost_into(state, set)).sum();
        members(self.named).map(from).fold(f64::INFINITY, f64::min)
    }

    /// The least that a site with these sets costs on any tree.
    pub(super) fn fewest(&self, sets: &[StateSet]) -> f64 {
        if let Some(cost) = self.uniform_cost() {
            return (fewest_states(sets.iter().copied()) - 1) as f64 * cost;
        }
        let Some(line) = self.line_through(self.named) else { return cheapest_connection(sets, &self.chained) };
        // The shortest stretch of the line that meets every set.
        let stretch_from = |first: usize| {
            let mut reached = 0;
            let last = line[first..].iter().find(|&state| {
                reached |= 1 << state;
                sets.iter().all(|set| set & reached != 0)
            });
            Some(self.cost(line[first], *last?))
        };
        (0..line.len()).filter_map(stretch_from).fold(f64::INFINITY, f64::min)
    }
}

/// The cost of the cheapest tree of changes that reaches each of the sets: by Dreyfus and Wagner's
/// recurrence for a few sets, and for more by joining the nearest one each time, which may cost more.
fn cheapest_connection(sets: &[StateSet], costs: &[f64]) -> f64 {
    const MOST_SOLVED_EXACTLY: usize = 8;
    // Whatever reaches a set also reaches those that contain it.
    let is_needed = |&set: &StateSet| !sets.iter().any(|&other| other != set && other & set == other);
    let mut sets: Vec<StateSet> = sets.iter().copied().filter(is_needed).collect();
    sets.sort_unstable();
    sets.dedup();
    let states = costs.len().isqrt();
    let least = |values: &mut dyn Iterator<Item = f64>| values.fold(f64::INFINITY, f64::min);
    if sets.len() > MOST_SOLVED_EXACTLY {
        let grown_from = |root: usize| {
            let mut reached: StateSet = 1 << root;
            let mut total: f64 = 0.0;
            loop {
                let wanted = sets.iter().filter(|&set| set & reached == 0).fold(0, |all, set| all | set);
                let ways =
                    members(reached).flat_map(|from| members(wanted).map(move |to| (costs[from * states + to], to)));
                let Some((cost, to)) = ways.min_by(|a, b| a.0.total_cmp(&b.0)) else { return total };
                (reached, total) = (reached | 1 << to, total + cost);
            }
        };
        return least(&mut (0..states).map(grown_from));
    }
    // For each subset of the sets, the cost of reaching them from each state.
    let mut from_state = vec![vec![0.0; states]];
    for subset in 1usize..1 << sets.len() {
        let branching = |state: usize| {
            if subset.is_power_of_two() {
                return if sets[subset.ilog2() as usize] >> state & 1 == 1 { 0.0 } else { f64::INFINITY };
            }
            let parts = std::iter::successors(Some(subset), |part| Some((part - 1) & subset).filter(|&part| part > 0));
            least(&mut parts.skip(1).map(|part| from_state[part][state] + from_state[subset ^ part][state]))
        };
        let branching: Vec<f64> = (0..states).map(branching).collect();
        let via_any = |row: &[f64]| least(&mut row.iter().zip(&branching).map(|(change, rest)| change + rest));
        from_state.push(costs.chunks(states).map(via_any).collect());
    }
    least(&mut from_state.pop().into_iter().flatten())
}
