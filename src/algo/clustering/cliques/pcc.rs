//! Parallel classification with cores: every partition of a few vertices is extended to all.

use std::sync::Arc;

use rand::seq::SliceRandom as _;

use super::{Cliques, count_edits, edits_part};
use crate::algo::clustering::common::{best_restart, members_part, require_k};
use crate::algo::tracing::ScoreCurve;
use crate::context::{Cell, Context, Grid, Part, Progress, Random, Step};
use crate::data::Graph;
use crate::error::{Error, Result, bail};
use crate::words::{counted, listed, significant};

/// The default core has no more partitions than this, and costs no more than [`DEFAULT_WORK`].
const MOST_DEFAULT_PARTITIONS: f64 = 10_000.0;
/// In the units of [`work_per_partition`], for one run.
const DEFAULT_WORK: f64 = 1e8;
/// Hours of work, for all runs.
const MOST_WORK: f64 = 1e13;

/// The options of [`pcc`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PccOptions {
    /// The vertices whose partitions are all tried; at least k. Unless given, as many as take a moment.
    pub core: Option<usize>,
    /// The number of cores that are drawn.
    pub restarts: usize,
}

impl Default for PccOptions {
    fn default() -> Self {
        Self { core: None, restarts: 10 }
    }
}

/// One core's partitions that were the best so far: their numbers, labels and edits.
struct Improvements {
    samples: Samples,
    records: Vec<(u64, Vec<usize>, usize)>,
}

/// Partitions a graph into exactly `k` clusters, with few edits.
pub fn pcc(graph: &Graph, k: usize, options: &PccOptions, cx: &Context) -> Result<Cliques> {
    let count = graph.taxa().len();
    require_k(k, count)?;
    let core = options.core.unwrap_or_else(|| default_core(count, k));
    if !(k..=count).contains(&core) {
        bail!("`core` must be from k, which is {k}, to the number of vertices, {count}");
    }
    let restarts = if core == count { options.restarts.min(1) } else { options.restarts };
    let total = partition_counts(k).nth(core - k).unwrap_or(f64::INFINITY) * restarts as f64;
    if total * work_per_partition(count, k) > MOST_WORK {
        let total = if total.is_finite() { significant(total, 3) } else { "over 1e308".to_owned() };
        return Err(Error::limit(format!("{total} partitions of {core} vertices are too many to try"))
            .with_hint("lower `core` or `restarts`, or use `cast` or `corrupted_cliques`"));
    }
    let progress = cx.progress("extending partitions", total as u64);
    let run = |restart| try_all(graph, Samples::draw(graph, k, core, &mut cx.random(restart), cx)?, &progress);
    let fewest = |run: &Improvements| run.records.last().map_or(f64::INFINITY, |record| record.2 as f64);
    let best = best_restart(restarts, "drawing cores", fewest, run, cx)?;
    let cliques = Cliques::unproved(graph, &best.samples.extend(&best.records[best.records.len() - 1].1));
    if cx.is_recording() {
        record(graph, best, restarts, cx);
    }
    Ok(cliques)
}

/// The size of the core unless one is given.
pub(crate) fn default_core(count: usize, k: usize) -> usize {
    const MOST_BEYOND_K: usize = 16;
    let most = (DEFAULT_WORK / work_per_partition(count, k)).min(MOST_DEFAULT_PARTITIONS);
    let affordable = partition_counts(k).skip(1).take(MOST_BEYOND_K).take_while(|&partitions| partitions <= most);
    (k + affordable.count()).min(count)
}

/// Roughly the words that are read to extend and score one partition.
fn work_per_partition(count: usize, k: usize) -> f64 {
    count as f64 * (count as f64 / 64.0 + k as f64 * (4.0 + k as f64 / 4.0))
}

/// The partitions into `k` clusters of k, k + 1, ... items: Stirling's numbers of the second kind.
fn partition_counts(k: usize) -> impl Iterator<Item = f64> {
    let next_diagonal = |counts: &Vec<f64>| {
        let mut sum = 0.0;
        let each = counts.iter().zip(1u32..).map(|(count, clusters)| {
            sum += f64::from(clusters) * count;
            sum
        });
        Some(each.collect::<Vec<f64>>()).filter(|_| sum.is_finite())
    };
    std::iter::successors(Some(vec![1.0; k]), next_diagonal).filter_map(|counts| counts.last().copied())
}

/// The vertices in the order in which they are classified: the core, a larger sample, the rest.
struct Samples {
    order: Vec<usize>,
    k: usize,
    core: usize,
    /// The core and the sample together.
    sampled: usize,
    /// For each place in the order, its edges to the sampled places as bits, with one to itself.
    edges: Vec<u64>,
}

impl Samples {
    fn draw(graph: &Graph, k: usize, core: usize, random: &mut Random, cx: &Context) -> Result<Self> {
        let count = graph.taxa().len();
        let mut order: Vec<usize> = (0..count).collect();
        order.shuffle(random);
        // A core that misses a cluster cannot find it, so its first k have as few edges among them as can be.
        let mut edges_to_core = vec![0; count];
        for place in 1..k {
            graph.neighbors(order[place - 1]).ones().for_each(|neighbor| edges_to_core[neighbor] += 1);
            let stranger = (place..count).min_by_key(|&later| edges_to_core[order[later]]).unwrap_or(place);
            order.swap(place, stranger);
            cx.check()?;
        }
        let sampled = (core + 2 * k * (count.ilog2() as usize + 1)).min(core + (count - core).div_ceil(2));
        let mut edges = Vec::new();
        for &vertex in &order {
            let bits = |others: &[usize]| {
                others
                    .iter()
                    .rev()
                    .fold(0, |bits, &other| bits << 1 | u64::from(other == vertex || graph.has_edge(vertex, other)))
            };
            edges.extend(order[..sampled].chunks(64).map(bits));
            cx.check()?;
        }
        Ok(Self { order, k, core, sampled, edges })
    }

    /// The cluster of each vertex, given that of each place in the core. A vertex joins the first of the
    /// clusters to which its affinity, the share of the members that it has an edge to, is greatest.
    fn extend(&self, core_labels: &[usize]) -> Vec<usize> {
        self.extend_observing(core_labels, |_| ())
    }

    /// `observe` sees the clusters of the core, and then those of the core and the sample, as bits by place.
    fn extend_observing(&self, core_labels: &[usize], mut observe: impl FnMut(&[u64])) -> Vec<usize> {
        let words = self.sampled.div_ceil(64);
        let mut by_place = core_labels.to_vec();
        for end in [self.sampled, self.order.len()] {
            let mut members = vec![0u64; self.k * words];
            let mut sizes = vec![0u64; self.k];
            for (place, &label) in by_place.iter().enumerate() {
                members[label * words + place / 64] |= 1 << (place % 64);
                sizes[label] += 1;
            }
            observe(&members);
            // The sample was placed on the word of very few, so it is classified again with the rest.
            by_place.truncate(self.core);
            for edges in self.edges[self.core * words..end * words].chunks_exact(words) {
                let joined = |members: &[u64]| {
                    members.iter().zip(edges).map(|(a, b)| u64::from((a & b).count_ones())).sum::<u64>()
                };
                let affinities = members.chunks_exact(words).map(joined).enumerate();
                let best = affinities
                    .reduce(|best, next| if next.1 * sizes[best.0] > best.1 * sizes[next.0] { next } else { best });
                by_place.push(best.unwrap_or_default().0);
            }
        }
        let mut labels = vec![0; by_place.len()];
        self.order.iter().zip(by_place).for_each(|(&vertex, label)| labels[vertex] = label);
        labels
    }

    /// A table for each of the two extensions that has a vertex to place, with each vertex's choice marked.
    fn affinities(&self, graph: &Graph, core_labels: &[usize]) -> Vec<Part> {
        let words = self.sampled.div_ceil(64);
        let mut stages =
            [("the core's clusters", self.sampled), ("the clusters of the core and the sample", self.order.len())]
                .into_iter();
        let mut parts = Vec::new();
        self.extend_observing(core_labels, |members| {
            let Some((clusters, end)) = stages.next().filter(|&(_, end)| end > self.core) else { return };
            let of_place = |place: usize| {
                let affinity = |members: &[u64]| {
                    let edges = members.iter().zip(&self.edges[place * words..]).map(|(a, b)| (a & b).count_ones());
                    [edges.sum::<u32>(), members.iter().map(|word| word.count_ones()).sum()]
                };
                members.chunks_exact(words).map(affinity).collect::<Vec<_>>()
            };
            let rows: Vec<Vec<[u32; 2]>> = (self.core..end).map(of_place).collect();
            let greatest = |row: &Vec<[u32; 2]>| {
                (1..self.k).fold(
                    0,
                    |best, next| if row[next][0] * row[best][1] > row[best][0] * row[next][1] { next } else { best },
                )
            };
            let marks: Vec<(usize, usize)> = rows.iter().map(greatest).enumerate().collect();
            let names = self.order[self.core..end].iter().map(|&vertex| graph.taxa().name(vertex).to_owned()).collect();
            let cell = move |row: usize, cluster: usize| {
                Cell::Text(format!("{}/{}", rows[row][cluster][0], rows[row][cluster][1]))
            };
            let columns = (1..=self.k).map(|cluster| cluster.to_string()).collect();
            parts.push(Part::Table(
                Grid::new(format!("Affinity (edges/members) to {clusters}"), names, columns, cell).marking(marks),
            ));
        });
        parts
    }
}

fn try_all(graph: &Graph, samples: Samples, progress: &Progress) -> Result<Improvements> {
    let edges = graph.edge_count();
    let mut records = Vec::<(u64, Vec<usize>, usize)>::new();
    let mut labels = vec![0; samples.core];
    fill_least(&mut labels[1..], 1, samples.k);
    for number in 1.. {
        let edits = count_edits(graph, edges, &samples.extend(&labels));
        if records.last().is_none_or(|best| edits < best.2) {
            records.push((number, labels.clone(), edits));
        }
        progress.advance(1)?;
        if !next_partition(&mut labels, samples.k) {
            break;
        }
    }
    Ok(Improvements { samples, records })
}

/// The first way to end a partition that has `used` of its `k` clusters: the others open last.
fn fill_least(tail: &mut [usize], used: usize, k: usize) {
    let (zeros, opening) = tail.split_at_mut(tail.len() - (k - used));
    zeros.fill(0);
    opening.iter_mut().zip(used..).for_each(|(label, new)| *label = new);
}

/// Steps through the partitions into exactly `k` clusters, which are numbered in order of appearance.
fn next_partition(labels: &mut [usize], k: usize) -> bool {
    let (mut used, mut last) = (1, None);
    for place in 1..labels.len() {
        if labels[place] < used && labels[place] + 1 < k {
            last = Some((place, used.max(labels[place] + 2)));
        }
        used = used.max(labels[place] + 1);
    }
    let Some((place, used)) = last else { return false };
    labels[place] += 1;
    fill_least(&mut labels[place + 1..], used, k);
    true
}

fn record(graph: &Graph, run: Improvements, restarts: usize, cx: &Context) {
    let shared = Arc::new((graph.clone(), run));
    let (Samples { order, k, core, sampled, .. }, records) = (&shared.1.samples, &shared.1.records);
    let partitions = partition_counts(*k).nth(core - k).unwrap_or_default();
    let names = listed(order[..*core].iter().map(|&vertex| graph.taxa().name(vertex)));
    let which = if restarts > 1 { format!("The best of {restarts} cores") } else { "The core".to_owned() };
    let reach = if *core == order.len() {
        String::new()
    } else {
        format!(" and extend each to {} more, then to all", sampled - core)
    };
    let text = format!(
        "{which} is {names}: try its {} into {k}{reach}.",
        counted(partitions as usize, "partition", "partitions")
    );
    cx.record(|| Step::new(text).number("core", *core as f64).number("partitions", partitions));
    let scores = ScoreCurve::of("Edits", records.iter().map(|record| record.2 as f64));
    for (nth, &(number, _, edits)) in records.iter().enumerate() {
        let rank = if nth + 1 == records.len() { "of all" } else { "so far" };
        let text = format!("Partition {number} leads to {}, the fewest {rank}.", counted(edits, "edit", "edits"));
        let (shared, scores) = (shared.clone(), scores.clone());
        let parts = move || {
            let (graph, Improvements { samples, records }) = &*shared;
            let labels = samples.extend(&records[nth].1);
            let core = members_part(
                "The core's partition",
                &graph.taxa().select(&samples.order[..samples.core]),
                &records[nth].1,
            );
            let all = members_part("Extended by affinity", graph.taxa(), &labels);
            let affinities = samples.affinities(graph, &records[nth].1);
            [vec![core], affinities, vec![all, edits_part(graph.clone(), labels), scores.up_to(nth)]].concat()
        };
        cx.record(|| Step::new(text).number("partition", number as f64).number("edits", edits as f64).showing(parts));
    }
}
