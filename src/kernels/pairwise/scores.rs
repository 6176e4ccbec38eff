//! Gotoh's global alignment score, for one sequence against several others side by side.

use super::IMPOSSIBLE;
use crate::kernels::dispatched;

/// How many sequences are scored at once.
pub(crate) const OTHERS: usize = 16;

/// One score for each of the other sequences.
pub(crate) type Scores = [i32; OTHERS];

/// The best alignments of a prefix of the one sequence with the others so far.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Prefix {
    pub(crate) best: Scores,
    /// Of those that end with a gap in the one sequence.
    gapped: Scores,
}

/// The prefixes of a sequence before any symbol of the others. A gap costs `open`, however long it is.
pub(crate) fn first_column(length: usize, open: i32) -> Vec<Prefix> {
    let prefix = |length| Prefix { best: [if length == 0 { 0 } else { -open }; OTHERS], gapped: [IMPOSSIBLE; OTHERS] };
    (0..=length).map(prefix).collect()
}

dispatched! {
    /// Moves on by one symbol of each other sequence. `against` has those symbols' scores with any symbol.
    pub(crate) fn advance(column: &mut [Prefix], sequence: &[u8], against: &[Scores], open: i32) {
        let mut diagonal = column[0].best;
        let mut above = [-open; OTHERS];
        let mut gap = [IMPOSSIBLE; OTHERS];
        column[0].best = above;
        for (prefix, &symbol) in column[1..].iter_mut().zip(sequence) {
            let scores = against[usize::from(symbol)];
            let Prefix { best, mut gapped } = *prefix;
            for lane in 0..OTHERS {
                gapped[lane] = gapped[lane].max(best[lane] - open);
                gap[lane] = gap[lane].max(above[lane] - open);
                above[lane] = (diagonal[lane] + scores[lane]).max(gapped[lane]).max(gap[lane]);
            }
            (diagonal, *prefix) = (best, Prefix { best: above, gapped });
        }
    }
}
