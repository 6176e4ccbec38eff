//! Distances with one pair a line: two names and a number, as Mash and `snp-dists -m` write them.

use std::collections::HashSet;

use indexmap::IndexSet;

use super::cell::is_number;
use super::frame::Frame;
use super::headings::plain;
use super::{Row, TABLE_CORNER};
use crate::context::{Context, memory};
use crate::data::{Distances, Name, Taxa};
use crate::error::{Error, Result};
use crate::formats::matrix::{Fault, Measure};
use crate::formats::{ReadOptions, number};

/// What the heading of a column of similarities has.
const SIMILARITY_WORDS: [&str; 4] = ["ani", "aai", "ident", "similar"];

/// Mash adds a p-value, and the shared hashes as in 456/1000.
fn is_mash(frame: &Frame) -> bool {
    frame.width == 5
        && frame.rows[0].cell(4).split_once('/').is_some_and(|(shared, all)| is_number(shared) && is_number(all))
}

/// Pairs show by names that recur, and that stand in both columns.
pub(super) fn fits(frame: &Frame, is_asked: bool) -> bool {
    let rows = &frame.rows;
    if frame.width < 3 || rows[0].cell(0).is_empty() || !rows.iter().take(100).any(|row| row.from(2).any(is_number)) {
        return false;
    }
    let firsts: HashSet<&str> = rows.iter().map(|row| row.cell(0)).collect();
    let recurs = firsts.len() < rows.len();
    let overlaps = rows.iter().any(|row| firsts.contains(row.cell(1)));
    let has_text_names = rows.iter().any(|row| !is_number(row.cell(1)) && !number::is_missing(row.cell(1)));
    let is_whole = |row: &Row| row.from(0).take(2).all(|cell| cell.parse::<u64>().is_ok());
    // With numbers for names, only the count of lines tells pairs from a table of points.
    let could_be_all_pairs = rows.len() >= Distances::pairs(firsts.len()) && frame.width == 3;
    match has_text_names {
        true => {
            is_mash(frame)
                || is_asked
                || overlaps && (recurs || rows.len() == 3 && covers_all_pairs(rows))
                || rows.len() == 1 && frame.width == 3 && frame.header.is_none()
        }
        false if is_asked => rows.iter().all(is_whole),
        false => {
            recurs
                && overlaps
                && could_be_all_pairs
                && frame.corner() != TABLE_CORNER
                && rows.iter().all(is_whole)
                && covers_all_pairs(rows)
        }
    }
}

fn covers_all_pairs(rows: &[Row]) -> bool {
    let names: HashSet<&str> = rows.iter().flat_map(|row| row.from(0).take(2)).collect();
    let pairs = rows.iter().map(|row| (row.cell(0).min(row.cell(1)), row.cell(0).max(row.cell(1))));
    pairs.filter(|(a, b)| a != b).collect::<HashSet<_>>().len() == Distances::pairs(names.len())
}

pub(super) fn read(frame: &Frame, options: &ReadOptions, cx: &Context) -> Result<Distances> {
    frame.require_width(cx)?;
    let measure = frame.measure;
    let is_headed = |column: usize, words: &[&str]| {
        let heading = plain(&frame.heading(column));
        words.iter().any(|word| if word.len() > 3 { heading.contains(word) } else { heading.starts_with(word) })
    };
    let words: &[&str] = if measure == Measure::Distance { &["dist"] } else { &SIMILARITY_WORDS };
    let column = (2..frame.width).find(|&column| is_headed(column, words)).unwrap_or(2);
    if options.similarity.is_none() && !is_headed(column, &["dist", "dissim"]) && is_headed(column, &SIMILARITY_WORDS) {
        return Err(Error::invalid(format!(
            "the column `{}` holds similarities, not distances",
            frame.heading(column)
        ))
        .with_hint("`similarity=true` turns identities into distances"));
    }
    if frame.width > 3 {
        cx.note(format!(
            "the distances were taken from column `{}`, and the other numbers left out",
            frame.heading(column)
        ));
    }
    let mut diagonal: f64 = 0.0;
    let mut names: IndexSet<&str> = IndexSet::new();
    let mut pairs = Vec::with_capacity(frame.rows.len());
    for row in &frame.rows {
        cx.check()?;
        if row.cell(0).is_empty() || row.cell(1).is_empty() {
            return Err(row.error("a name is missing"));
        }
        pairs.push((names.insert_full(row.name(0)).0, names.insert_full(row.name(1)).0));
    }
    if let Some((a, b)) = first_absent(&pairs, names.len()) {
        let cause = format!("no line gives the distance between `{}` and `{}`", names[a], names[b]);
        return Err(Error::invalid(cause).with_hint("a matrix needs every pair; `as=graph` reads the pairs as edges"));
    }
    let mut triangle = memory::triangle(names.len())?;
    // The line that first gave each pair, or 0.
    let mut lines = vec![0; triangle.len()];
    for (row, &(a, b)) in frame.rows.iter().zip(&pairs) {
        cx.check()?;
        let distance =
            frame.notation.read(row.cell(column), row.line, || format!("the pair `{}`, `{}`", names[a], names[b]))?;
        if a == b {
            diagonal = diagonal.max(distance);
            if !measure.fits_diagonal(distance) {
                return Err(Fault::Diagonal(distance).error([names[a]; 2], [row.line; 2]));
            }
            continue;
        }
        let index = Distances::index(a, b);
        if lines[index] == 0 {
            (triangle[index], lines[index]) = (distance, row.line);
        }
        triangle[index] = measure
            .reconcile(triangle[index], distance)
            .map_err(|fault| fault.error([names[b], names[a]], [lines[index], row.line]))?;
    }
    measure.distances(Taxa::from_distinct(names.into_iter().map(Name::from).collect()), triangle, diagonal, cx)
}

/// Needs no room for all pairs, of which a sparse list has only few.
fn first_absent(pairs: &[(usize, usize)], taxa: usize) -> Option<(usize, usize)> {
    let mut is_given = vec![false; Distances::pairs(taxa).min(pairs.len() + 1)];
    for &(a, b) in pairs.iter().filter(|(a, b)| a != b) {
        if let Some(slot) = is_given.get_mut(Distances::index(a, b)) {
            *slot = true;
        }
    }
    (1..taxa)
        .flat_map(|i| (0..i).map(move |j| (j, i)))
        .zip(is_given)
        .find(|(_, is_given)| !is_given)
        .map(|(pair, _)| pair)
}
