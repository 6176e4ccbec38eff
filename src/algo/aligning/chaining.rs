//! The guide tree of very many proteins: single linkage on their longest common subsequences (Deorowicz et al. 2016).
//!
//! Each protein joins the group of its nearest relative, so most joins are easy ones. Not all pairs are compared:
//! each row meets some landmarks, and then the other rows that are near the same landmarks.

use std::cmp::Reverse;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::fragments::{Fragment, whole_rows};
use super::guide::Guide;
use crate::algo::clustering::Link;
use crate::context::{Context, Progress};
use crate::data::Coding;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::pairwise::subsequence::{Carries, PATTERNS, Patterns, common_lengths};

/// Up to so many rows are all compared with each other.
pub(super) const FEWEST_LANDMARKS: usize = 600;
/// Of more rows, this many times the root of their number are landmarks.
const LANDMARKS_PER_ROOT: usize = 6;
/// A row is in the neighborhood of so many landmarks.
const NEIGHBORHOODS: usize = 3;
/// A row may be linked to so many of the rows before it, the nearest ones.
pub(super) const NEIGHBORS: usize = 12;

/// A row without its unknown residues.
struct Text {
    row: usize,
    states: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Neighbor {
    /// Its position among the texts.
    place: usize,
    remoteness: f32,
}

/// Texts in the order in which they were compared, and for each the nearest landmarks before it.
struct Survey<'a> {
    /// The landmarks come first.
    texts: Vec<&'a Text>,
    nearest: Vec<Vec<Neighbor>>,
}

struct Surveyor<'a> {
    symbols: usize,
    fewest_landmarks: usize,
    progress: Progress,
    cx: &'a Context,
}

pub(super) fn chained_guide(
    rows: &[Vec<u8>],
    coding: &Coding,
    fragments: &[Fragment],
    fewest_landmarks: usize,
    cx: &Context,
) -> Result<Guide> {
    let mut pairs = Vec::new();
    let mut texts = Vec::new();
    let mut first_copies = FxHashMap::default();
    for row in whole_rows(rows.len(), fragments) {
        let first = *first_copies.entry(&rows[row]).or_insert(row);
        if first == row {
            let states = rows[row].iter().filter_map(|&cell| Some(coding.state(cell)? as u8)).collect();
            texts.push(Text { row, states });
        } else {
            pairs.push(Link { first, second: row, distance: 0.0 });
        }
    }
    let typical_length = texts.iter().map(|text| text.states.len()).sum::<usize>().max(1) as f64 / texts.len() as f64;
    let progress = cx.progress("building the guide tree", ((1 + NEIGHBORHOODS) * texts.len()) as u64);
    let surveyor = Surveyor { symbols: coding.states().len(), fewest_landmarks, progress, cx };

    let whole = surveyor.survey(texts.iter().collect())?;
    pairs.extend(whole.links(typical_length));
    let landmarks = surveyor.landmarks_of(texts.len());
    let mut neighborhoods = vec![Vec::new(); landmarks];
    for (&text, nearest) in whole.texts.iter().zip(&whole.nearest).skip(landmarks) {
        for landmark in nearest.iter().take(NEIGHBORHOODS) {
            neighborhoods[landmark.place].push(text);
        }
    }
    let links_within = |texts| Ok(surveyor.survey(texts)?.links(typical_length));
    let found: Vec<Vec<Link>> = neighborhoods.into_par_iter().map(links_within).collect::<Result<_>>()?;
    pairs.extend(found.into_iter().flatten());
    Ok(Guide::from_links(rows.len(), fragments, &single_linkage(rows.len(), pairs)))
}

impl Survey<'_> {
    fn links(&self, typical_length: f64) -> Vec<Link> {
        let mut links = Vec::new();
        for (text, nearest) in self.texts.iter().zip(&self.nearest) {
            links.extend(nearest.iter().map(|neighbor| Link {
                first: self.texts[neighbor.place].row,
                second: text.row,
                distance: distance(neighbor.remoteness, typical_length),
            }));
        }
        links
    }
}

impl Surveyor<'_> {
    fn landmarks_of(&self, texts: usize) -> usize {
        (LANDMARKS_PER_ROOT * texts.isqrt()).max(self.fewest_landmarks).min(texts)
    }

    /// Compares all texts with evenly spaced ones.
    fn survey<'t>(&self, texts: Vec<&'t Text>) -> Result<Survey<'t>> {
        let count = texts.len();
        let landmarks = self.landmarks_of(count);
        let is_landmark = |nth: usize| nth * landmarks % count < landmarks;
        let mut numbered: Vec<(usize, &Text)> = texts.into_iter().enumerate().collect();
        // Texts of one length share a batch, so that no lane idles.
        numbered.sort_by_key(|&(nth, text)| (!is_landmark(nth), Reverse(text.states.len())));
        let texts: Vec<&Text> = numbered.into_iter().map(|(_, text)| text).collect();
        let of_batch = |(number, batch): (usize, &[&Text])| {
            let first = number * PATTERNS;
            self.nearest_earlier(batch, first, &texts[..landmarks.min(first + batch.len())])
        };
        let nearest: Vec<_> = texts.par_chunks(PATTERNS).enumerate().map(of_batch).collect::<Result<_>>()?;
        Ok(Survey { texts, nearest: nearest.into_iter().flatten().collect() })
    }

    /// For each text of a batch, which starts at `first` among all, the nearest of the landmarks before it.
    fn nearest_earlier(&self, batch: &[&Text], first: usize, landmarks: &[&Text]) -> Result<Vec<Vec<Neighbor>>> {
        let isa = Isa::chosen();
        let patterns = Patterns::new(&batch.iter().map(|text| &text.states[..]).collect::<Vec<_>>(), self.symbols);
        let mut nearest: Vec<Vec<Neighbor>> = vec![Vec::new(); batch.len()];
        let mut carries = Carries::default();
        for (place, landmark) in landmarks.iter().enumerate() {
            let common = common_lengths(isa, &patterns, &landmark.states, &mut carries);
            for lane in (place + 1).saturating_sub(first)..batch.len() {
                let remoteness = remoteness(batch[lane].states.len() + landmark.states.len(), common[lane]);
                let nearest = &mut nearest[lane];
                if nearest.get(NEIGHBORS - 1).is_none_or(|farthest| remoteness < farthest.remoteness) {
                    let rank = nearest.partition_point(|kept| kept.remoteness <= remoteness);
                    nearest.insert(rank, Neighbor { place, remoteness });
                    nearest.truncate(NEIGHBORS);
                }
            }
            self.cx.check()?;
        }
        self.progress.advance(batch.len() as u64)?;
        Ok(nearest)
    }
}

/// It grows with the residues that two rows do not share, to the power of 3/4, over those that they do. Here all that
/// is to the power of 4, which spares two roots.
#[inline]
pub(super) fn remoteness(both_lengths: usize, common: u32) -> f32 {
    let apart = (both_lengths as u32 - 2 * common) as f32;
    let common = (common as f32).max(0.1);
    apart * apart * apart / (common * common * common * common)
}

/// From 0 to 1, and for rows of the typical length about the share of residues that differ.
pub(super) fn distance(remoteness: f32, typical_length: f64) -> f64 {
    let odds = (f64::from(remoteness) * typical_length).sqrt().sqrt() / 2.0;
    odds / (1.0 + odds)
}

/// The merges that some pairs lead to, the nearest first. Each cluster goes by its earliest row.
fn single_linkage(rows: usize, mut pairs: Vec<Link>) -> Vec<Link> {
    pairs.par_sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut leaders: Vec<usize> = (0..rows).collect();
    let mut merges = Vec::new();
    for Link { first, second, distance } in pairs {
        let [a, b] = [first, second].map(|mut row| {
            while leaders[row] != row {
                leaders[row] = leaders[leaders[row]];
                row = leaders[row];
            }
            row
        });
        if a != b {
            leaders[a.max(b)] = a.min(b);
            merges.push(Link { first: a.min(b), second: a.max(b), distance });
        }
    }
    merges
}
