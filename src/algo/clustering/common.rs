//! What the methods that partition have in common.

use rayon::prelude::*;

use crate::context::{Context, Part};
use crate::data::{Clustering, Distances, Taxa};
use crate::error::{Result, bail};
use crate::words::{counted, listed};

/// How many rows [`square_rows`] is best asked for: those whose cells share two cache lines.
pub(super) const ROWS_AT_ONCE: usize = 16;

/// Fails unless `count` items can be put in `k` clusters.
pub(super) fn require_k(k: usize, count: usize) -> Result<()> {
    if k == 0 || k > count {
        bail!("{} cannot form {k} clusters; k must be from 1 to {count}", counted(count, "item", "items"));
    }
    Ok(())
}

/// The first of the cheapest results of `restarts` runs, which are numbered from 0.
pub(super) fn best_restart<T: Send>(
    restarts: usize,
    label: &str,
    cost: impl Fn(&T) -> f64 + Sync,
    run: impl Fn(u64) -> Result<T> + Sync,
    cx: &Context,
) -> Result<T> {
    let progress = cx.progress(label, if restarts > 1 { restarts as u64 } else { 0 });
    let results = (0..restarts).into_par_iter().map(|restart| {
        let result = run(restart as u64)?;
        progress.advance(1).map(|()| result)
    });
    match results.try_reduce_with(|first, second| Ok(if cost(&second) < cost(&first) { second } else { first })) {
        Some(best) => best,
        None => bail!("`restarts` must be at least 1"),
    }
}

/// Fills `rows` with consecutive rows of the square matrix, from row `first` on.
pub(super) fn square_rows(distances: &Distances, first: usize, rows: &mut [f64]) {
    let count = distances.len();
    let end = first + rows.len() / count;
    for (i, row) in (first..end).zip(rows.chunks_exact_mut(count)) {
        row[..i].copy_from_slice(distances.row(i));
        (i..end).for_each(|j| row[j] = distances.get(i, j));
    }
    for j in end..count {
        for (row, &distance) in rows.chunks_exact_mut(count).zip(&distances.row(j)[first..end]) {
            row[j] = distance;
        }
    }
}

/// The members of each cluster, for a trace. Labels are shown counted from 1.
pub(super) fn members_part(title: &str, taxa: &Taxa, labels: &[usize]) -> Part {
    const MOST_NAMED: usize = 24;
    let mut clusters = Clustering::from_labels(taxa.clone(), labels).clusters().to_vec();
    clusters.sort_by_key(|members| labels[members[0]]);
    let line = |members: &Vec<usize>| {
        let names = members.iter().map(|&member| taxa.name(member));
        let names = if members.len() <= MOST_NAMED { names.collect::<Vec<_>>().join(", ") } else { listed(names) };
        format!("{}: {names}", labels[members[0]] + 1)
    };
    Part::Text { title: title.to_owned(), lines: clusters.iter().map(line).collect() }
}
