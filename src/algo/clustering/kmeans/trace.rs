//! The steps of the best run. Only its moves are kept; the centres of a step are derived on view.

use std::sync::Arc;

use super::greedy::{joining_factor, leaving_factor};
use super::partition::{Move, Partition, squared_distance};
use super::{Descent, KmeansMethod, KmeansOptions, descend};
use crate::algo::clustering::common::members_part;
use crate::algo::tracing::ScoreCurve;
use crate::context::{Cell, Context, Grid, Part, Step};
use crate::data::{Clustering, Table};
use crate::error::Result;
use crate::words::{counted, listed, rounded};

/// Clusters are numbered as in the result.
struct Iterations {
    table: Table,
    first_centers: Table,
    /// Whether the first step only puts the rows where the user has them.
    starts_in_given_clusters: bool,
    /// Where all rows are taken to be before the first step.
    first_label: u32,
    moves: Vec<Vec<Move>>,
    distortions: ScoreCurve,
}

/// Repeats the best run under observation.
pub(super) fn record(
    table: &Table,
    best: &Descent,
    result: &Clustering,
    options: &KmeansOptions,
    cx: &Context,
) -> Result<()> {
    let k = result.clusters().len();
    let mut numbers = vec![0; k];
    let mut labels = vec![0; k];
    for (number, members) in result.clusters().iter().enumerate() {
        let label = best.labels[members[0]] as usize;
        numbers[label] = number as u32;
        labels[number] = label;
    }
    let mut moves = Vec::<Vec<Move>>::new();
    let mut distortions = Vec::new();
    let mut observe = |made: &[Move], partition: &Partition| {
        moves.push(made.iter().map(|step| Move { to: numbers[step.to as usize], ..*step }).collect());
        distortions.push(partition.distortion());
    };
    descend(table, best.start.clone(), options, &mut observe, cx)?;
    let history = Iterations {
        table: table.clone(),
        first_centers: best.start.centers.select_taxa(&labels),
        starts_in_given_clusters: best.start.labels.is_some() && options.method == KmeansMethod::Greedy,
        first_label: numbers[0],
        moves,
        distortions: ScoreCurve::of("Distortion", distortions),
    };
    let history = Arc::new(history);
    let origin = match options.restarts {
        _ if options.start.is_some() || options.given.is_some() => "as given".to_owned(),
        1 => "drawn by k-means++".to_owned(),
        runs => format!("drawn by k-means++ for the best of {runs} runs"),
    };
    cx.record(|| {
        let names = match best.start.labels {
            Some(_) => format!("the means of {}", counted(k, "cluster", "clusters")),
            None => listed(history.first_centers.taxa().iter()),
        };
        let history = history.clone();
        Step::new(format!("Start with centres on {names}, {origin}."))
            .number("k", k as f64)
            .showing(move || vec![history.centers_part("Centres", history.seed_centers())])
    });
    for step in 0..history.moves.len() {
        cx.record(|| {
            if step > 0 && options.method == KmeansMethod::Greedy {
                history.greedy_step(step)
            } else {
                history.round(step)
            }
        });
    }
    if options.method == KmeansMethod::Greedy {
        let distortion = history.distortions.score(history.moves.len() - 1);
        let text = format!("No single move lowers the distortion below {}.", rounded(distortion));
        cx.record(|| {
            Step::new(text).number("distortion", distortion).showing(move || history.outcome(history.moves.len() - 1))
        });
    }
    Ok(())
}

impl Iterations {
    fn seed_centers(&self) -> Vec<f64> {
        self.first_centers.cells().to_vec()
    }

    fn after(&self, step: usize) -> Partition<'_> {
        let mut labels = vec![self.first_label; self.table.taxa().len()];
        self.moves[..=step].iter().flatten().for_each(|step| labels[step.row as usize] = step.to);
        Partition::new(&self.table, self.first_centers.taxa().len(), labels)
    }

    fn cluster_names(&self) -> Vec<String> {
        (1..=self.first_centers.taxa().len()).map(|number| number.to_string()).collect()
    }

    fn centers_part(&self, title: &str, centers: Vec<f64>) -> Part {
        let (columns, width) = (self.table.columns().to_vec(), self.table.columns().len());
        Part::Table(Grid::new(title, self.cluster_names(), columns, move |row, column| {
            Cell::Number(centers[row * width + column])
        }))
    }

    fn outcome(&self, step: usize) -> Vec<Part> {
        let partition = self.after(step);
        let labels: Vec<usize> = partition.labels().iter().map(|&label| label as usize).collect();
        vec![
            members_part("Clusters", self.table.taxa(), &labels),
            self.centers_part("Their means, the new centres", partition.centers().to_vec()),
            self.distortions.up_to(step),
        ]
    }

    fn round(self: &Arc<Self>, step: usize) -> Step {
        let history = self.clone();
        let distortion = self.distortions.score(step);
        let moved = if step == 0 { self.table.taxa().len() } else { self.moves[step].len() };
        let what = match moved {
            _ if step == 0 && self.starts_in_given_clusters => "each row is in its given cluster".to_owned(),
            _ if step == 0 => "each row joins its nearest centre".to_owned(),
            0 => "no row changes cluster, so the run ends".to_owned(),
            _ => format!("{} cluster", counted(moved, "row changes", "rows change")),
        };
        Step::new(format!("Round {}: {what}; the distortion is {}.", step + 1, rounded(distortion)))
            .number("round", (step + 1) as f64)
            .number("moved", moved as f64)
            .number("distortion", distortion)
            .showing(move || [history.distances_part(step)].into_iter().chain(history.outcome(step)).collect())
    }

    fn distances_part(self: &Arc<Self>, step: usize) -> Part {
        let centers = if step == 0 { self.seed_centers() } else { self.after(step - 1).centers().to_vec() };
        let history = self.clone();
        let width = self.table.columns().len();
        let cell = move |row, cluster: usize| {
            Cell::Number(squared_distance(history.table.row(row), &centers[cluster * width..][..width]))
        };
        let rows = self.table.taxa().iter().map(str::to_owned).collect();
        let chosen = self.after(step).into_labels().into_iter().map(|label| label as usize).enumerate();
        Part::Table(Grid::new("Squared distances to the centres", rows, self.cluster_names(), cell).marking(chosen))
    }

    fn greedy_step(self: &Arc<Self>, step: usize) -> Step {
        let history = self.clone();
        let Move { row, to } = self.moves[step][0];
        let distortion = self.distortions.score(step);
        let name = self.table.taxa().name(row as usize);
        Step::new(format!(
            "Moving {name} to cluster {} gains most; the distortion falls to {}.",
            to + 1,
            rounded(distortion)
        ))
        .number("gain", self.distortions.score(step - 1) - distortion)
        .number("distortion", distortion)
        .showing(move || [history.pricing_part(step)].into_iter().chain(history.outcome(step)).collect())
    }

    fn pricing_part(&self, step: usize) -> Part {
        let before = self.after(step - 1);
        let Move { row, to } = self.moves[step][0];
        let from = before.labels()[row as usize] as usize;
        let to = to as usize;
        let count = self.table.taxa().len();
        let [own, other] =
            [from, to].map(|cluster| squared_distance(self.table.row(row as usize), before.center(cluster)));
        let [left, joined] = [from, to].map(|cluster| before.sizes()[cluster]);
        let saving = leaving_factor(left) * own;
        let cost = joining_factor(joined) * other;
        let [own, other, gain, saving, cost] = [own, other, (saving - cost) / count as f64, saving, cost].map(rounded);
        let lines = vec![
            format!("leaving cluster {} saves {own} * {left} / {} = {saving}", from + 1, left - 1),
            format!("joining cluster {} costs {other} * {joined} / {} = {cost}", to + 1, joined + 1),
            format!("gain = ({saving} - {cost}) / {count} = {gain}"),
        ];
        Part::Text { title: "The move, from squared distances to the centres and sizes".to_owned(), lines }
    }
}
