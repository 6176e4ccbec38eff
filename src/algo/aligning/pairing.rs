//! One column of the alignment of two groups of sequences.

/// Which of two groups a column of their alignment has a column of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pairing {
    Both,
    First,
    Second,
}

impl Pairing {
    pub(super) fn has(self, side: usize) -> bool {
        self != [Self::Second, Self::First][side]
    }

    /// Where the columns of the first (0) or second (1) group go.
    pub(super) fn columns(path: &[Self], side: usize) -> impl Iterator<Item = usize> {
        (0..path.len()).filter(move |&column| path[column].has(side))
    }
}
