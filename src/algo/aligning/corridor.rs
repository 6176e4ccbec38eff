//! The part of the table of two profiles that their alignment is sought in.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::profile::Profile;

/// A table of up to this many cells is searched whole.
const SMALL_TABLE: usize = 1 << 21;
/// How far a corridor reaches past its anchors.
const MARGIN: usize = 48;
/// The fewest rows from one anchor to the next.
const ANCHOR_SPACING: usize = 24;
/// At most one in so many pairs of unrelated profiles has a word of an anchor's length in common.
const RARITY: f64 = 16.0;

/// A row and a column.
pub(super) type Point = (usize, usize);

/// For each row, its first and last column. Neither ever goes back, and each row meets the one before.
pub(super) struct Corridor(Vec<(usize, usize)>);

impl Corridor {
    pub(super) fn whole(rows: usize, columns: usize) -> Self {
        Self(vec![(0, columns); rows + 1])
    }

    /// Along the longest chain of words that each profile's consensus has exactly once.
    pub(super) fn between(first: &Profile, second: &Profile, states: usize) -> Self {
        let end = (first.len(), second.len());
        if end.0.saturating_mul(end.1) <= SMALL_TABLE || states < 2 {
            return Self::whole(end.0, end.1);
        }
        let length = anchor_length(end, states);
        let [(rows, first_states), (columns, second_states)]: [(Vec<_>, Vec<_>); 2] =
            [first, second].map(|profile| profile.consensus().unzip());
        let in_second = unique_words(&second_states, states, length);
        let anchor = |(word, row): (u64, Option<usize>)| Some((rows[row?], columns[(*in_second.get(&word)?)?]));
        let mut anchors: Vec<Point> =
            unique_words(&first_states, states, length).into_iter().filter_map(anchor).collect();
        anchors.sort_unstable();
        let mut points = vec![(0, 0); 2];
        for anchor in longest_chain(&anchors) {
            if anchor.0 >= points[points.len() - 1].0 + ANCHOR_SPACING {
                points.push(anchor);
            }
        }
        points.push(end);
        // Each rectangle spans three points, so a stray anchor can be passed by.
        Self::covering(points.windows(3).map(|three| (three[0], three[2])), end)
    }

    /// The rectangles between pairs of corners, and a margin around them.
    fn covering(rectangles: impl Iterator<Item = (Point, Point)>, end: Point) -> Self {
        let mut rows = vec![(end.1, 0); end.0 + 1];
        for (from, to) in rectangles {
            let last = (to.0 + MARGIN).min(end.0);
            let first = from.0.saturating_sub(MARGIN);
            rows[last].0 = rows[last].0.min(from.1.saturating_sub(MARGIN));
            rows[first].1 = rows[first].1.max((to.1 + MARGIN).min(end.1));
        }
        (1..=end.0).for_each(|row| rows[row].1 = rows[row].1.max(rows[row - 1].1));
        (0..end.0).rev().for_each(|row| rows[row].0 = rows[row].0.min(rows[row + 1].0));
        Self(rows)
    }

    pub(super) fn row(&self, row: usize) -> RangeInclusive<usize> {
        self.0[row].0..=self.0[row].1
    }

    /// The last cell of the table.
    pub(super) fn end(&self) -> Point {
        (self.0.len() - 1, self.0[self.0.len() - 1].1)
    }
}

/// The length of a word that two rows of these lengths seldom share by chance.
pub(super) fn anchor_length(lengths: Point, states: usize) -> usize {
    // States are never equally common, so chance matches as if there were fewer.
    let choices = 1.0 + 0.8 * (states.max(2) - 1) as f64;
    ((lengths.0 as f64 * lengths.1 as f64).max(1.0) * RARITY).log(choices).ceil() as usize
}

/// Each word of a consensus, with the position of its middle unless it occurs again.
pub(super) fn unique_words(consensus: &[Option<usize>], states: usize, length: usize) -> FxHashMap<u64, Option<usize>> {
    let mut words = FxHashMap::with_capacity_and_hasher(consensus.len(), rustc_hash::FxBuildHasher);
    for (last, word) in super::similarity::words(consensus.iter().copied(), states, length) {
        words.entry(word).and_modify(|middle| *middle = None).or_insert(Some(last - length / 2));
    }
    words
}

/// The most points, of some in ascending rows, whose columns ascend too.
pub(super) fn longest_chain(points: &[Point]) -> Vec<Point> {
    let mut ends = Vec::<usize>::new();
    let mut previous = Vec::with_capacity(points.len());
    for (nth, point) in points.iter().enumerate() {
        let length = ends.partition_point(|&end| points[end].1 < point.1);
        previous.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = nth,
            None => ends.push(nth),
        }
    }
    let mut chain: Vec<Point> =
        std::iter::successors(ends.last().copied(), |&nth| previous[nth]).map(|nth| points[nth]).collect();
    chain.reverse();
    chain
}
