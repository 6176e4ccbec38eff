//! k-means: the partition of rows whose mean squared distance to their cluster's mean is least.

mod greedy;
mod lloyd;
mod partition;
mod seeds;
mod start;
#[cfg(test)]
mod tests;
mod trace;

use partition::{Move, Partition};
pub(crate) use start::GivenStart;
use start::Start;

use super::common::{best_restart, require_k};
use crate::context::{Context, memory};
use crate::data::{Clustering, Table, Taxa};
use crate::error::{Error, Result, bail};
use crate::named::named_enum;
use crate::words::counted;

named_enum! {
    /// How [`kmeans`] improves a partition.
    #[derive(Default)]
    pub enum KmeansMethod {
        /// All rows go to their nearest centre, then all centres to their rows' mean.
        #[default]
        Lloyd = "lloyd",
        /// The one row whose move lowers the distortion most is moved.
        Greedy = "greedy",
    }
}

/// The options of [`kmeans`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct KmeansOptions {
    /// How a partition is improved.
    pub method: KmeansMethod,
    /// The positions of the rows that are the first centres, for a single run.
    pub start: Option<Vec<usize>>,
    /// Without `start`: the number of runs, each from its own k-means++ centres.
    pub restarts: usize,
    /// The most rounds in one run of Lloyd's method.
    pub rounds: usize,
    /// In place of `start`.
    pub(crate) given: Option<GivenStart>,
}

impl Default for KmeansOptions {
    fn default() -> Self {
        Self { method: KmeansMethod::Lloyd, start: None, restarts: 10, rounds: 1000, given: None }
    }
}

/// What [`kmeans`] finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Kmeans {
    /// Exactly k clusters, none empty.
    pub clustering: Clustering,
    /// The mean of each cluster, in the clusters' order.
    pub centers: Table,
    /// The mean squared distance from a row to its centre.
    pub distortion: f64,
    /// The rounds of Lloyd's method, or the moves of the greedy one, in the best run.
    pub steps: usize,
}

/// One descent from some centres.
struct Descent {
    start: Start,
    labels: Vec<u32>,
    distortion: f64,
    steps: usize,
    has_converged: bool,
}

/// Hears of the moves of each step, and sees the partition after them.
type Observer<'a> = &'a mut dyn FnMut(&[Move], &Partition);

/// Partitions the rows into `k` clusters. Fails on a missing cell.
///
/// ```
/// use physh::algo::clustering::{KmeansOptions, kmeans};
/// use physh::data::{Table, Taxa};
/// let table = Table::new(Taxa::new(["a", "b", "c", "d"])?, vec!["x".into()], [0.0, 9.0, 2.0, 11.0].map(Some))?;
/// let found = kmeans(&table, 2, &KmeansOptions::default(), &physh::Context::new(1))?;
/// assert_eq!(found.clustering.clusters(), [[0, 2], [1, 3]]);
/// assert_eq!(found.distortion, 1.0);
/// # Ok::<(), physh::Error>(())
/// ```
pub fn kmeans(table: &Table, k: usize, options: &KmeansOptions, cx: &Context) -> Result<Kmeans> {
    validate(table, k, options)?;
    let given = options.given.as_ref().map(|given| Start::given(given, table, k, cx)).transpose()?;
    let given = given.or_else(|| Some(Start::on_rows(table, options.start.as_ref()?)));
    let restarts = if given.is_some() { 1 } else { options.restarts };
    let run = |restart| {
        let start = match &given {
            Some(start) => start.clone(),
            None => Start::on_rows(table, &seeds::plus_plus(table, k, &mut cx.random(restart), cx)?),
        };
        descend(table, start, options, &mut |_, _| (), cx)
    };
    let best = best_restart(restarts, "k-means", |run: &Descent| run.distortion, run, cx)?;
    if !best.has_converged {
        let rounds = counted(options.rounds, "round", "rounds");
        cx.warn(format!("rows were still changing cluster after {rounds}; raise `rounds` to let them settle"));
    }
    let labels: Vec<usize> = best.labels.iter().map(|&label| label as usize).collect();
    let clustering = Clustering::from_labels(table.taxa().clone(), &labels);
    if cx.is_recording() {
        trace::record(table, &best, &clustering, options, cx)?;
    }
    let partition = Partition::new(table, k, clustering.labels().iter().map(|&label| label as u32).collect());
    let mut centers: Vec<&[f64]> = (0..k).map(|cluster| partition.center(cluster)).collect();
    centers.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    centers.dedup();
    if centers.len() < k {
        cx.warn(format!(
            "the {k} clusters have only {}: equal rows were parted",
            counted(centers.len(), "centre", "different centres")
        ));
    }
    let centers = Table::from_cells(Taxa::numbered("", k), table.columns().to_vec(), partition.centers().to_vec());
    Ok(Kmeans { clustering, centers, distortion: best.distortion, steps: best.steps })
}

fn validate(table: &Table, k: usize, options: &KmeansOptions) -> Result<()> {
    let (count, width) = (table.taxa().len(), table.columns().len());
    require_k(k, count)?;
    if let Some(at) = partition::first_missing(table) {
        let row = table.taxa().name(at / width);
        let column = &table.columns()[at % width];
        return Err(Error::invalid(format!("k-means needs every cell, but row `{row}` is missing `{column}`"))
            .with_hint("`complete_rows(x)` drops such rows; `kmedian` and `hclust` can keep them"));
    }
    if options.rounds == 0 {
        bail!("`rounds` must be at least 1");
    }
    if let Some(start) = &options.start {
        if start.len() != k {
            bail!("k is {k}, but `start` has {}", counted(start.len(), "row", "rows"));
        }
        let mut is_taken = vec![false; count];
        for &row in start {
            match is_taken.get_mut(row) {
                None => bail!("`start` has position {row}, but the table has {}", counted(count, "row", "rows")),
                Some(true) => bail!("`start` has `{}` twice", table.taxa().name(row)),
                Some(taken) => *taken = true,
            }
        }
    }
    let per_run = 128 * count as u128 + 48 * k as u128 * width as u128;
    memory::require(per_run * rayon::current_num_threads().min(options.restarts) as u128, "k-means")
}

fn descend(table: &Table, start: Start, options: &KmeansOptions, observe: Observer, cx: &Context) -> Result<Descent> {
    let centers = &start.centers;
    let (partition, steps, has_converged) = match options.method {
        KmeansMethod::Lloyd => lloyd::descend(table, centers, options.rounds, observe, cx)?,
        KmeansMethod::Greedy => {
            let mut partition = match &start.labels {
                Some(labels) => {
                    let partition = Partition::new(table, centers.taxa().len(), labels.clone());
                    observe(&(0..).zip(labels).map(|(row, &to)| Move { row, to }).collect::<Vec<_>>(), &partition);
                    partition
                }
                None => lloyd::descend(table, centers, 1, observe, cx)?.0,
            };
            let moves = greedy::descend(&mut partition, observe, cx)?;
            (partition, moves, true)
        }
    };
    Ok(Descent { start, distortion: partition.distortion(), labels: partition.into_labels(), steps, has_converged })
}
