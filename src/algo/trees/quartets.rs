//! The quartet distance, by one small table for each pair of inner nodes.
//!
//! A resolved quartet ab|cd is anchored at two nodes: where a and b part while c and d are in one
//! other branch, and the reverse. The table of a node of each tree counts the taxa in each pair of
//! their branches, and gives the quartets anchored at both that are resolved alike, and otherwise.

use std::num::Wrapping;
use std::ops::Range;

use rayon::prelude::*;

use crate::context::{Context, memory};
use crate::data::{NodeId, Tree};
use crate::error::{Error, Result};

/// Up to here one pair of nodes anchors fewer than 2^64 quartets, so the terms on the way may wrap.
const MOST_LEAVES: usize = 90_000;

type Count = Wrapping<u64>;

/// The quartets that differ. `numbers` has the position in `first` of each taxon of `second`.
pub(super) fn quartet_distance(first: &Tree, second: &Tree, numbers: &[usize], cx: &Context) -> Result<u64> {
    let leaves = numbers.len();
    if leaves > MOST_LEAVES {
        return Err(Error::limit(format!("quartets are counted for at most {MOST_LEAVES} leaves, not {leaves}"))
            .with_hint("`quartets=false` gives the other distances"));
    }
    let (ours, theirs) = (forks(first), forks(second));
    let widest = |forks: &[Fork]| forks.iter().map(Vec::len).max().unwrap_or(0);
    let cells = (leaves as u128 + 2 * widest(&theirs) as u128) * widest(&ours) as u128;
    memory::require(4 * cells, format_args!("counting quartets at a node with {} branches", widest(&ours)))?;
    // Where one tree resolves every quartet, all that are not alike differ.
    let has_stars = widest(&ours) > 3 && widest(&theirs) > 3;
    let progress = cx.progress("counting quartets", ours.len() as u64);
    let count_at = |fork: &Fork| {
        let prefixes = Prefixes::new(fork, numbers);
        let mut table = Table::default();
        let (mut alike, mut unlike) = (0, 0);
        for other in &theirs {
            let counts = if fork.len() == 3 && other.len() == 3 {
                of_three_by_three(&std::array::from_fn(|j| prefixes.three(&other[j])), has_stars)
            } else {
                cx.check()?;
                table.fill(&prefixes, other);
                table.counts(has_stars)
            };
            (alike, unlike) = (alike + u128::from(counts[0].0), unlike + u128::from(counts[1].0));
        }
        progress.advance(1).map(|()| [alike, unlike])
    };
    let [alike, unlike] = ours.par_iter().map(count_at).try_reduce(|| [0; 2], |a, b| Ok([a[0] + b[0], a[1] + b[1]]))?;
    let distance = if has_stars {
        resolved(&ours, leaves) + resolved(&theirs, leaves) - 2 * (alike / 4) - unlike / 4
    } else {
        (0..4).map(|taken| leaves.saturating_sub(taken) as u128).product::<u128>() / 24 - alike / 4
    };
    Ok(distance as u64)
}

/// The branches at a node with at least three, as runs of taxa. The one upwards wraps past the last taxon.
type Fork = Vec<Range<usize>>;

fn forks(tree: &Tree) -> Vec<Fork> {
    let fork = |node: NodeId| {
        let below = tree.taxa_below(node);
        let above = below.end..below.start + tree.taxa().len();
        tree.children(node).map(|child| tree.taxa_below(child)).chain([above]).filter(|run| !run.is_empty()).collect()
    };
    tree.nodes().map(fork).filter(|fork: &Fork| fork.len() >= 3).collect()
}

fn resolved(forks: &[Fork], leaves: usize) -> u128 {
    let pairs = |count: usize| (count * count.saturating_sub(1) / 2) as u128;
    let anchored = |fork: &Fork| {
        let together: u128 = fork.iter().map(|run| pairs(run.len())).sum();
        let apart = |size: usize| pairs(leaves - size) - (together - pairs(size));
        fork.iter().map(|run| pairs(run.len()) * apart(run.len())).sum::<u128>()
    };
    forks.iter().map(anchored).sum::<u128>() / 2
}

/// For each position in the second tree, how many taxa before it are in each branch of a fork of the first.
struct Prefixes {
    branches: usize,
    leaves: usize,
    counts: Vec<u32>,
}

impl Prefixes {
    fn new(fork: &Fork, numbers: &[usize]) -> Self {
        let (branches, leaves) = (fork.len(), numbers.len());
        let mut branch_of = vec![branches - 1; leaves];
        for (branch, run) in fork[..branches - 1].iter().enumerate() {
            branch_of[run.clone()].fill(branch);
        }
        let mut counts = vec![0; (leaves + 1) * branches];
        for (position, &number) in numbers.iter().enumerate() {
            let (before, after) = counts[position * branches..].split_at_mut(branches);
            let own = branch_of[number];
            (0..branches).for_each(|branch| after[branch] = before[branch] + u32::from(branch == own));
        }
        Self { branches, leaves, counts }
    }

    #[inline]
    fn within(&self, run: &Range<usize>, branch: usize) -> Count {
        let before = |position: usize| self.counts[position * self.branches + branch];
        let wrapped = run.end.saturating_sub(self.leaves);
        Wrapping(u64::from(before(run.end - wrapped) + before(wrapped) - before(run.start)))
    }

    #[inline]
    fn three(&self, run: &Range<usize>) -> [Count; 3] {
        std::array::from_fn(|branch| self.within(run, branch))
    }
}

/// As [`Table::counts`], for two nodes of degree three.
#[inline]
fn of_three_by_three(table: &[[Count; 3]; 3], with_unlike: bool) -> [Count; 2] {
    let (mut alike, mut unlike) = (Wrapping(0), Wrapping(0));
    for [i, j, k] in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let x = table[0][i];
        let y = table[1][j];
        let z = table[2][k];
        alike += x * y * z * (x + y + z - Wrapping(3));
    }
    if with_unlike {
        for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
            let [p, q, r, s] = [(1, 1), (1, 2), (2, 1), (2, 2)].map(|(a, b)| table[(i + a) % 3][(j + b) % 3]);
            unlike += table[i][j] * (p * q * (r + s) + r * s * (p + q));
        }
    }
    [alike, unlike]
}

/// The cells that are not zero, as (row, column, taxa), column by column. There are no more rows than columns.
#[derive(Default)]
struct Table {
    cells: Vec<(usize, usize, Count)>,
    rows: Vec<Margin>,
    columns: Vec<Margin>,
    overlaps: Vec<Count>,
}

/// Sums along a row or column: of its cells, their squares, and each times the sum of the line that crosses it.
#[derive(Clone, Copy, Default)]
struct Margin {
    sum: Count,
    squares: Count,
    crossed: Count,
}

impl Table {
    fn fill(&mut self, prefixes: &Prefixes, other: &Fork) {
        let is_turned = prefixes.branches > other.len();
        let rows = prefixes.branches.min(other.len());
        let columns = prefixes.branches.max(other.len());
        self.cells.clear();
        for (margins, count) in [(&mut self.rows, rows), (&mut self.columns, columns)] {
            margins.clear();
            margins.resize(count, Margin::default());
        }
        for j in 0..columns {
            for i in 0..rows {
                let taxa = if is_turned { prefixes.within(&other[i], j) } else { prefixes.within(&other[j], i) };
                if taxa.0 > 0 {
                    self.cells.push((i, j, taxa));
                    for margin in [&mut self.rows[i], &mut self.columns[j]] {
                        margin.sum += taxa;
                        margin.squares += taxa * taxa;
                    }
                }
            }
        }
        for &(i, j, taxa) in &self.cells {
            self.rows[i].crossed += taxa * self.columns[j].sum;
            self.columns[j].crossed += taxa * self.rows[i].sum;
        }
    }

    /// Four times the quartets anchored here, once summed over all pairs of nodes: those alike, and
    /// those resolved in two different ways.
    fn counts(&mut self, with_unlike: bool) -> [Count; 2] {
        let two = Wrapping(2);
        let over = |margins: &[Margin], term: fn(&Margin) -> Count| margins.iter().map(term).sum::<Count>();
        let total = over(&self.rows, |row| row.sum);
        let squares = over(&self.rows, |row| row.squares);
        let squared_sums = over(&self.rows, |row| row.sum * row.sum) + over(&self.columns, |line| line.sum * line.sum);
        let (mut alike, mut unlike) = (Wrapping(0), Wrapping(0));
        for &(i, j, taxa) in &self.cells {
            let row = self.rows[i];
            let column = self.columns[j];
            let (beside, beneath) = (row.sum - taxa, column.sum - taxa);
            let outside = total - row.sum - beneath;
            // The ordered pairs outside this cell's row and column that share neither a row nor a column.
            let apart = outside * outside - squared_sums + two * (row.crossed + column.crossed)
                - two * (row.squares + column.squares)
                + beside * beside
                + beneath * beneath
                + squares
                + taxa * taxa;
            alike += Wrapping(taxa.0 * (taxa.0 - 1) / 2) * apart;
            unlike += taxa
                * (outside * beside * beneath
                    - beside * (column.crossed - column.squares - taxa * beside)
                    - beneath * (row.crossed - row.squares - taxa * beneath));
        }
        [alike, if with_unlike { unlike + self.rectangles() } else { Wrapping(0) }]
    }

    /// The ordered ways to take one taxon from each corner of a rectangle of cells.
    fn rectangles(&mut self) -> Count {
        self.overlaps.clear();
        self.overlaps.resize(self.rows.len() * (self.rows.len() - 1) / 2, Wrapping(0));
        let mut rectangles = Wrapping(0);
        for column in self.cells.chunk_by(|a, b| a.1 == b.1) {
            for (later, &(i, _, lower)) in column.iter().enumerate() {
                for &(k, _, upper) in &column[..later] {
                    let overlap = &mut self.overlaps[i * (i - 1) / 2 + k];
                    rectangles += *overlap * lower * upper;
                    *overlap += lower * upper;
                }
            }
        }
        Wrapping(4) * rectangles
    }
}
