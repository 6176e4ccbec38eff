//! The frequencies that `+F` counts.

use crate::data::{Coding, StateSet};

/// The share of each state, given how many cells allow each set of states. An ambiguous or missing cell is divided among
/// its states by the shares so far, eight times over from equal ones, which is how IQ-TREE counts. An absent state gets 0.
pub(crate) fn counted_frequencies(coding: &Coding, sets: &[(StateSet, f64)]) -> Vec<f64> {
    const PASSES: usize = 8;
    const LEAST: f64 = 1e-6;
    let states = coding.states().len();
    let seen = sets.iter().filter(|&&(set, _)| set != coding.any_state()).fold(0, |seen, (set, _)| seen | set);
    let mut shares = vec![1.0 / states as f64; states];
    if seen == 0 {
        return shares;
    }
    let total: f64 = sets.iter().map(|(_, count)| count).sum();
    for _ in 0..PASSES {
        let mut next = vec![0.0; states];
        for &(set, count) in sets {
            let members = || (0..states).filter(move |state| set >> state & 1 == 1);
            let within: f64 = members().map(|state| shares[state]).sum();
            members().for_each(|state| next[state] += count / total * shares[state] / within);
        }
        shares = next;
    }
    (0..states).for_each(|state| shares[state] = if seen >> state & 1 == 1 { shares[state].max(LEAST) } else { 0.0 });
    let total: f64 = shares.iter().sum();
    shares.iter().map(|share| share / total).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counting_divides_ambiguous_cells_and_leaves_out_absent_states() {
        let coding = Coding::dna();
        let cells = [(b'A', 3.0), (b'C', 2.0), (b'G', 1.0), (b'R', 2.0)].map(|(cell, count)| (coding.set(cell), count));
        for (found, expected) in counted_frequencies(&coding, &cells).iter().zip([4.5 / 8.0, 0.25, 1.5 / 8.0, 0.0]) {
            assert!((found - expected).abs() < 1e-4, "{found}");
        }
    }
}
