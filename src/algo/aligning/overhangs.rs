//! What it scores to leave the columns at one profile's end beyond the end of the other.

use super::profile::Profile;
use crate::kernels::pairwise::profiles::{GapCosts, whole};

/// An end of two profiles that are to be aligned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// The rows end here, and one may reach farther than the other.
    Free,
    /// The rows go on, already aligned, so a gap here is a gap like any other.
    Fixed,
}

/// For each place in a profile, the score of leaving unpaired all that is before it, or all that is after it.
pub(super) struct Overhangs {
    pub(super) before: Vec<i32>,
    pub(super) after: Vec<i32>,
}

impl Overhangs {
    /// `refund` is what each column at a free end gets back, of the cost of extension that the gains include.
    ///
    /// The longer profile overhangs without opening a gap, so a fragment may lie anywhere in it. The shorter pays
    /// half an opening, so that rows of one length do not slide apart for a few chance matches.
    pub(super) fn new(profile: &Profile, other: &Profile, ends: [End; 2], gaps: &[GapCosts<f32>], refund: f32) -> Self {
        let last = profile.len();
        let toll = |cost: f32| if last > other.len() { 0 } else { whole(cost) };
        let gap = |from: usize, to: usize| if from < to { whole(gaps[from].open) + whole(gaps[to].close) } else { 0 };
        let mut refunds = vec![0; last + 1];
        for column in 0..last {
            refunds[column + 1] = refunds[column] + whole(refund * profile.occupancy(column));
        }
        let before = |place: usize| match ends[0] {
            End::Free => refunds[place] - toll(gaps[place].close),
            End::Fixed => -gap(0, place),
        };
        let after = |place: usize| match ends[1] {
            End::Free => refunds[last] - refunds[place] - toll(gaps[place].open),
            End::Fixed => -gap(place, last),
        };
        Self { before: (0..=last).map(before).collect(), after: (0..=last).map(after).collect() }
    }
}
