//! The cluster affinity search technique: clusters are grown and cleaned one at a time.

use std::cmp::Reverse;
use std::sync::Arc;

use super::{Cliques, distance_graph};
use crate::algo::clustering::common::members_part;
use crate::context::{Cell, Context, Grid, Part, Step};
use crate::data::Distances;
use crate::error::{Result, bail};
use crate::words::{counted, rounded};

/// Each change raises the cluster's sum of theta − d over its pairs, so in exact arithmetic no state
/// returns. Against rounding, an item that has left a cluster this often stays out of it.
const MOST_EXITS: u8 = 32;

#[derive(Clone, Copy)]
enum Event {
    Opens { item: usize, degree: usize },
    Joins { item: usize, mean: f64 },
    Leaves { item: usize, mean: f64 },
    Closes { size: usize },
}

/// An item that is in no finished cluster.
struct Unassigned {
    item: usize,
    /// Its distances to the members of the open cluster.
    sum: f64,
    is_member: bool,
    exits: u8,
}

/// Clusters so that each item's mean distance to its cluster, itself included, is below `theta`.
///
/// A cluster opens on the first item with most remaining neighbours nearer than `theta`. Then the
/// nearest close item joins and the farthest distant member leaves, until there is neither.
/// The edits are counted on the graph of `theta`.
pub fn cast(distances: &Distances, theta: f64, cx: &Context) -> Result<Cliques> {
    if theta.is_nan() || theta <= 0.0 {
        bail!("`theta` must be above 0");
    }
    let count = distances.len();
    let graph = distance_graph(distances, theta, cx)?;
    let progress = cx.progress("growing clusters", count as u64);
    let mut degrees: Vec<usize> = (0..count).map(|item| graph.neighbors(item).count_ones(..)).collect();
    let mut left = (0..count).collect::<Vec<_>>();
    let mut labels = vec![usize::MAX; count];
    let mut events = Vec::new();
    let mut clusters = 0;
    while let Some(seed) = (0..left.len()).min_by_key(|&place| Reverse(degrees[left[place]])) {
        let degree = degrees[left[seed]];
        events.push(Event::Opens { item: left[seed], degree });
        let members =
            if degree == 0 { vec![left[seed]] } else { grow(distances, theta, &left, seed, &mut events, cx)? };
        for &member in &members {
            labels[member] = clusters;
            graph.neighbors(member).ones().for_each(|neighbor| degrees[neighbor] -= 1);
            progress.advance(1)?;
        }
        events.push(Event::Closes { size: members.len() });
        left.retain(|&item| labels[item] != clusters);
        clusters += 1;
    }
    if cx.is_recording() {
        record(distances, theta, events.into(), cx);
    }
    Ok(Cliques::unproved(&graph, &labels))
}

/// The members of the cluster that opens on `left[seed]`.
fn grow(
    distances: &Distances,
    theta: f64,
    left: &[usize],
    seed: usize,
    events: &mut Vec<Event>,
    cx: &Context,
) -> Result<Vec<usize>> {
    let mut all: Vec<Unassigned> =
        left.iter().map(|&item| Unassigned { item, sum: 0.0, is_member: false, exits: 0 }).collect();
    let toggle = |all: &mut [Unassigned], place: usize| {
        all[place].is_member ^= true;
        let item = all[place].item;
        let sign = if all[place].is_member { 1.0 } else { -1.0 };
        all.iter_mut().for_each(|other| other.sum += sign * distances.get(other.item, item));
        sign
    };
    let mut size = toggle(&mut all, seed);
    loop {
        let before = events.len();
        let outside = (0..all.len()).filter(|&place| !all[place].is_member && all[place].exits < MOST_EXITS);
        let nearest = outside.min_by(|&a, &b| all[a].sum.total_cmp(&all[b].sum));
        if let Some(place) = nearest.filter(|&place| all[place].sum / size < theta) {
            events.push(Event::Joins { item: all[place].item, mean: all[place].sum / size });
            size += toggle(&mut all, place);
        }
        let inside = (0..all.len()).filter(|&place| all[place].is_member);
        let farthest = inside.min_by(|&a, &b| all[b].sum.total_cmp(&all[a].sum));
        if let Some(place) = farthest.filter(|&place| size > 1.0 && all[place].sum / size >= theta) {
            events.push(Event::Leaves { item: all[place].item, mean: all[place].sum / size });
            size += toggle(&mut all, place);
            all[place].exits += 1;
        }
        if events.len() == before {
            return Ok(all.iter().filter(|candidate| candidate.is_member).map(|member| member.item).collect());
        }
        cx.check()?;
    }
}

fn record(distances: &Distances, theta: f64, events: Arc<[Event]>, cx: &Context) {
    let name = |item| distances.taxa().name(item);
    let theta = rounded(theta);
    let mut cluster = 0;
    for (done, &event) in events.iter().enumerate() {
        cluster += usize::from(matches!(event, Event::Opens { .. }));
        cx.record(|| {
            let step = match event {
                Event::Opens { item, degree } => {
                    let neighbors = counted(degree, "neighbour", "neighbours");
                    Step::new(format!(
                        "Cluster {cluster} opens on {}, which has {neighbors} left; none has more.",
                        name(item)
                    ))
                    .number("degree", degree as f64)
                }
                Event::Joins { item, mean } => Step::new(format!(
                    "{} joins: it is nearest, at a mean of {}, below {theta}.",
                    name(item),
                    rounded(mean)
                ))
                .number("mean", mean),
                Event::Leaves { item, mean } => Step::new(format!(
                    "{} leaves: it is farthest, at a mean of {}, not below {theta}.",
                    name(item),
                    rounded(mean)
                ))
                .number("mean", mean),
                Event::Closes { size } => {
                    let members = counted(size, "member", "members");
                    Step::new(format!(
                        "Cluster {cluster} closes with {members}: no other is close, and none is distant."
                    ))
                    .number("size", size as f64)
                }
            };
            let (distances, events) = (distances.clone(), events.clone());
            step.number("cluster", cluster as f64).showing(move || parts(&distances, &events[..done], event))
        });
    }
}

/// What an event was decided on: the clusters after those `before` it, and the means to the open one.
fn parts(distances: &Distances, before: &[Event], event: Event) -> Vec<Part> {
    let mut labels = vec![None; distances.len()];
    let mut open = 0;
    let opening = matches!(event, Event::Opens { .. }).then_some(&event);
    for &event in before.iter().chain(opening) {
        match event {
            Event::Opens { item, .. } | Event::Joins { item, .. } => labels[item] = Some(open),
            Event::Leaves { item, .. } => labels[item] = None,
            Event::Closes { .. } => open += 1,
        }
    }
    let (placed, placed_labels): (Vec<usize>, Vec<usize>) =
        labels.iter().enumerate().filter_map(|(item, label)| Some((item, (*label)?))).unzip();
    let members: Vec<usize> = placed.iter().copied().filter(|&item| labels[item] == Some(open)).collect();
    let rows: Vec<usize> = (0..labels.len()).filter(|&item| labels[item].is_none_or(|label| label == open)).collect();
    let mark = match event {
        Event::Joins { item, .. } | Event::Leaves { item, .. } => rows.binary_search(&item).ok().map(|row| (row, 0)),
        _ => None,
    };
    let (taxa, distances) = (distances.taxa(), distances.clone());
    let names = |items: &[usize]| items.iter().map(|&item| taxa.name(item).to_owned()).collect::<Vec<_>>();
    let row_names = names(&rows);
    let columns = [vec!["mean".to_owned()], names(&members)].concat();
    let cell = move |row: usize, column: usize| {
        let to = |&member: &usize| distances.get(rows[row], member);
        Cell::Number(if column == 0 {
            members.iter().map(to).sum::<f64>() / members.len() as f64
        } else {
            to(&members[column - 1])
        })
    };
    let grid = Grid::new("Distances to the open cluster", row_names, columns, cell).marking(mark);
    vec![Part::Table(grid), members_part("Clusters so far", &taxa.select(&placed), &placed_labels)]
}
