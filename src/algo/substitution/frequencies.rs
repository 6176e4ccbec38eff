//! The frequencies that `+F` counts.

use crate::data::Alignment;

/// The share of each state. An ambiguous or missing cell is divided among its states by the shares so
/// far, eight times over from equal ones, which is how IQ-TREE counts. An absent state gets 0.
pub(super) fn counted(alignment: &Alignment) -> Vec<f64> {
    const PASSES: usize = 8;
    const LEAST: f64 = 1e-6;
    let coding = alignment.coding();
    let states = coding.states().len();
    let cells = (0..=u8::MAX).zip(alignment.sequences().cell_counts()).filter(|&(_, count)| count > 0);
    let sets: Vec<_> = cells.map(|(cell, count)| (coding.set(cell), count as f64)).collect();
    let seen = sets.iter().filter(|&&(set, _)| set != coding.any_state()).fold(0, |seen, (set, _)| seen | set);
    let mut shares = vec![1.0 / states as f64; states];
    if seen == 0 {
        return shares;
    }
    let total: f64 = sets.iter().map(|(_, count)| count).sum();
    for _ in 0..PASSES {
        let mut next = vec![0.0; states];
        for &(set, count) in &sets {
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
