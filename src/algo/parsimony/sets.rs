//! Sets of states.

use crate::data::StateSet;

pub(crate) fn all_of(states: usize) -> StateSet {
    StateSet::MAX >> (StateSet::BITS as usize - states)
}

/// The states in a set, from the first.
pub(crate) fn members(set: StateSet) -> impl Iterator<Item = usize> + Clone {
    let nonempty = |set: StateSet| (set != 0).then_some(set);
    std::iter::successors(nonempty(set), move |set| nonempty(set & (set - 1))).map(|set| set.trailing_zeros() as usize)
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
