//! Finding the rows that are pieces of fuller ones. Two pieces may not overlap, so no distance could place them.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::similarity::{known_residues, words};
use crate::context::Context;
use crate::data::Coding;
use crate::error::Result;

/// A fragment has at most this share of its host's known residues.
const LARGEST_SHARE: f64 = 0.8;
/// Its host is the fullest row to have at least this share of its words.
const LEAST_WORDS: f64 = 0.3;
/// One word in so many is in an unrelated row by chance.
const RARITY: f64 = 64.0;

pub(super) struct Fragment {
    pub(super) row: usize,
    pub(super) host: usize,
}

/// A host that is a fragment itself comes after its own.
pub(super) fn fragments(rows: &[Vec<u8>], coding: &Coding, cx: &Context) -> Result<Vec<Fragment>> {
    let states = coding.states().len();
    let known: Vec<usize> = rows.iter().map(|row| known_residues(row, coding)).collect();
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(|&row| Reverse(known[row]));
    let length = (RARITY * known[order[0]].max(1) as f64).log(states.max(2) as f64).ceil() as usize;
    let words_of =
        |row: usize| words(rows[row].iter().map(|&cell| coding.state(cell)), states, length).map(|(_, word)| word);
    let mut owners = FxHashMap::default();
    let mut hosts = order.iter().copied().peekable();
    let mut found = Vec::new();
    for &row in &order {
        while let Some(host) =
            hosts.next_if(|&host| known[row] > 0 && known[row] as f64 <= LARGEST_SHARE * known[host] as f64)
        {
            words_of(host).for_each(|word| _ = owners.entry(word).or_insert(host as u32));
            cx.check()?;
        }
        if owners.is_empty() {
            continue;
        }
        let mut votes: Vec<Option<u32>> = words_of(row).map(|word| owners.get(&word).copied()).collect();
        votes.sort_unstable();
        let most = votes.chunk_by(|a, b| a == b).filter_map(|same| Some((same.len(), same[0]?))).max();
        if let Some((_, host)) = most.filter(|&(count, _)| count as f64 >= LEAST_WORDS * votes.len() as f64) {
            found.push(Fragment { row, host: host as usize });
        }
        cx.check()?;
    }
    found.reverse();
    Ok(found)
}

/// The rows that are no fragments, ascending.
pub(super) fn whole_rows(rows: usize, fragments: &[Fragment]) -> Vec<usize> {
    let mut is_fragment = vec![false; rows];
    fragments.iter().for_each(|fragment| is_fragment[fragment.row] = true);
    (0..rows).filter(|&row| !is_fragment[row]).collect()
}
