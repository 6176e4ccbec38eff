//! The first centres and the swaps of the best run.

use std::sync::Arc;

use super::{Objective, SwapSequence, nearest_centers};
use crate::algo::clustering::common::members_part;
use crate::algo::tracing::ScoreCurve;
use crate::context::{Cell, Context, Grid, Part, Step};
use crate::data::Distances;
use crate::words::{listed, rounded};

pub(super) fn record(distances: &Distances, run: &SwapSequence, objective: Objective, restarts: usize, cx: &Context) {
    let run = Arc::new(run.clone());
    let name = |item| distances.taxa().name(item);
    let costs = [run.start_cost].into_iter().chain(run.swaps.iter().map(|swap| swap.cost));
    let costs: Vec<f64> = costs.map(|cost| cost.of(objective)).collect();
    let curve = ScoreCurve::of("Cost", costs.iter().copied());
    if objective == Objective::Maximum {
        for (placed, &center) in run.start.iter().enumerate() {
            cx.record(|| {
                let away = run.start[..placed].iter().map(|&earlier| distances.get(center, earlier)).reduce(f64::min);
                let step = match away {
                    None => Step::new(format!("Put the first centre on {}.", name(center))),
                    Some(away) => Step::new(format!(
                        "{} is farthest from the centres, at {}: it is the next.",
                        name(center),
                        rounded(away)
                    ))
                    .number("distance", away),
                };
                let (distances, run) = (distances.clone(), run.clone());
                step.showing(move || assignment(&distances, run.start[..=placed].to_vec()))
            });
        }
    }
    let measure = if objective == Objective::Sum { "summed distance" } else { "greatest distance" };
    let record_after = |swaps: usize, text: String| {
        let (distances, run, curve) = (distances.clone(), run.clone(), curve.clone());
        let step = Step::new(text).number("cost", costs[swaps]);
        cx.record(|| {
            step.showing(move || {
                let mut parts = assignment(&distances, run.centers_after(swaps));
                parts.push(curve.up_to(swaps));
                parts
            })
        });
    };
    let which = if restarts > 1 { format!("The best of {restarts} runs starts") } else { "The run starts".to_owned() };
    let start = listed(run.start.iter().map(|&center| name(center)));
    record_after(0, format!("{which} from {start}, with a {measure} of {}.", rounded(costs[0])));
    let mut centers = run.start.clone();
    for (done, swap) in run.swaps.iter().enumerate() {
        let old = name(std::mem::replace(&mut centers[swap.slot], swap.item));
        let new = name(swap.item);
        let change = if costs[done + 1] < costs[done] { "falls to" } else { "stays at" };
        let gain = if costs[done + 1] < costs[done] { "" } else { ", but the sum falls" };
        record_after(
            done + 1,
            format!("{new} replaces {old}: the {measure} {change} {}{gain}.", rounded(costs[done + 1])),
        );
    }
    record_after(run.swaps.len(), format!("No swap of one centre lowers the {measure}."));
}

fn assignment(distances: &Distances, centers: Vec<usize>) -> Vec<Part> {
    let taxa = distances.taxa();
    let labels = nearest_centers(distances, &centers);
    let columns = centers.iter().map(|&center| taxa.name(center).to_owned()).collect();
    let distances = distances.clone();
    let cell = move |item, slot: usize| Cell::Number(distances.get(item, centers[slot]));
    let grid = Grid::new("Distances to the centres", taxa.iter().map(str::to_owned).collect(), columns, cell);
    vec![Part::Table(grid.marking(labels.iter().copied().enumerate())), members_part("Clusters", taxa, &labels)]
}
