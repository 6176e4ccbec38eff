//! The log-likelihood of each column on a tree: one pruning for each category of rates.
//!
//! This is what is reported, so it is more careful than the search. A conflict has its exact transition probabilities,
//! and a state that stays has them to the second order in the length.

use rayon::prelude::*;

use super::process::{EPSILON, Partial, Process, Rates, Vector, dot, times};
use crate::algo::outbreak::criterion::Criterion;
use crate::algo::outbreak::genomes::{Column, States};
use crate::algo::outbreak::runs::{Run, align, append};
use crate::algo::outbreak::shape::Shape;
use crate::algo::outbreak::summaries::Summary;
use crate::algo::substitution::{Category, Eigen, Model};
use crate::context::Context;
use crate::error::Result;

/// `shared` has the states that all rows allow in each column.
pub(super) fn column_logliks(
    shape: &Shape,
    leaves: &[Summary<Process>],
    (columns, shared): (&[Column], &[States]),
    model: &Model,
    cx: &Context,
) -> Result<Vec<f64>> {
    let categories = model.categories();
    let pruned = |category: &Category| Pruning::new(model, columns, category.rate).logliks(shape, leaves, cx);
    let each: Vec<Vec<f64>> = categories.par_iter().map(pruned).collect::<Result<_>>()?;
    let rates = Rates::of(model);
    let mixed = |column: usize| {
        let frequencies = rates[usize::from(columns[column].reference)].frequencies;
        let constant: f64 =
            (0..4).filter(|&state| shared[column].has(state)).map(|state| frequencies[usize::from(state)]).sum();
        let varying = categories.iter().zip(&each).map(|(category, logliks)| (category.chance, logliks[column]));
        log_mixture(varying.chain((constant > 0.0).then_some((model.invariant_share() * constant, 0.0))))
    };
    Ok((0..columns.len()).into_par_iter().with_min_len(4096).map(mixed).collect())
}

/// ln Σ chance · exp(loglik).
pub(super) fn log_mixture(terms: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let terms = terms.filter(|&(chance, _)| chance > 0.0);
    let largest = terms.clone().map(|(_, loglik)| loglik).fold(f64::MIN, f64::max);
    largest + terms.map(|(chance, loglik)| chance * (loglik - largest).exp()).sum::<f64>().ln()
}

struct Pruning<'a> {
    process: Process,
    eigen: Eigen,
    columns: &'a [Column],
    rate: f64,
    /// For each reference base and state, the factors of t and t² in the logarithm of the chance of staying.
    staying: [[[f64; 2]; 4]; 4],
    /// The sums of t and t² over which each column keeps its reference, as the change from the column before.
    kept: Vec<[f64; 2]>,
    /// All else of each column's log-likelihood.
    logliks: Vec<f64>,
}

impl<'a> Pruning<'a> {
    fn new(model: &Model, columns: &'a [Column], rate: f64) -> Self {
        let rate = rate.max(1e-12);
        let staying = Rates::of(model).map(|Rates { changes, leaving, .. }| {
            let returning =
                |state: usize| (0..4).map(|other| changes[state][other] * changes[other][state]).sum::<f64>();
            std::array::from_fn(|state| [-leaving[state] * rate, returning(state) * rate * rate / 2.0])
        });
        Self {
            process: Process::new(model, columns, |_| rate as f32),
            eigen: model.eigen(),
            columns,
            rate,
            staying,
            kept: vec![[0.0; 2]; columns.len() + 1],
            logliks: vec![0.0; columns.len()],
        }
    }

    fn logliks(mut self, shape: &Shape, leaves: &[Summary<Process>], cx: &Context) -> Result<Vec<f64>> {
        let anchor = shape.anchor();
        let order: Vec<usize> = shape.preorder(&anchor).collect();
        let mut done: Vec<Summary<Process>> = Vec::new();
        let mut joined = Vec::new();
        for (nth, &below) in order.iter().rev().enumerate() {
            if nth % 1024 == 0 {
                cx.check()?;
            }
            let Some(children) = shape.children(below) else {
                done.push(leaves[below].clone());
                continue;
            };
            let first = done.len() - 1;
            self.join([&done[first], &done[first - 1]], children.map(|child| shape.length(child)), &mut joined);
            done.truncate(first - 1);
            done.push(joined.as_slice().into());
        }
        self.join([&done[1], &done[0]], [shape.length(anchor[0]), 0.0], &mut joined);

        let mut at_root = vec![Partial::default(); self.columns.len()];
        joined.iter().for_each(|run| at_root[run.columns()].fill(run.cell));
        let mut kept = [0.0; 2];
        for (column, partial) in at_root.into_iter().enumerate() {
            kept = [0, 1].map(|power| kept[power] + self.kept[column][power]);
            let frequencies = self.process.column(column as u32).0.frequencies;
            let [linear, square] = self.staying[usize::from(self.columns[column].reference)][0];
            self.logliks[column] += dot(frequencies, numbers(partial).0).ln() + linear * kept[0] + square * kept[1];
        }
        Ok(self.logliks)
    }

    fn join(&mut self, subtrees: [&[Run<Partial>]; 2], lengths: [f64; 2], joined: &mut Vec<Run<Partial>>) {
        let powers = |[first, second]: [f64; 2]| [first + second, first * first + second * second];
        let usual = powers(lengths);
        self.keep(0, self.columns.len() as u32, usual);
        joined.clear();
        align(subtrees, |Run { start, end, cell: partials }| {
            let mut kept = [0.0; 2];
            let cell = match partials {
                [&Partial::Sure { state, distance }, &Partial::Sure { state: other, distance: other_distance }]
                    if state == other =>
                {
                    let sums = powers([lengths[0] + f64::from(distance), lengths[1] + f64::from(other_distance)]);
                    if state == 0 {
                        kept = sums;
                    } else {
                        let [linear, square] =
                            self.staying[usize::from(self.columns[start as usize].reference)][usize::from(state)];
                        self.logliks[start as usize] += linear * sums[0] + square * sums[1];
                    }
                    Partial::Sure { state, distance: 0.0 }
                }
                [Partial::Unknown | Partial::Sure { .. }, Partial::Unknown]
                | [Partial::Unknown, Partial::Sure { .. }] => self.process.join_cells(start, partials, lengths),
                _ => {
                    let [first, second] = [0, 1].map(|nth| self.carried(start, *partials[nth], lengths[nth]));
                    let (partial, factor) = self.process.partial(start, times(first, second));
                    self.logliks[start as usize] += factor.ln();
                    partial
                }
            };
            self.keep(start, end, [0, 1].map(|power| kept[power] - usual[power]));
            append(joined, Run { start, end, cell }, Process::may_span);
        });
    }

    #[inline]
    fn keep(&mut self, start: u32, end: u32, sums: [f64; 2]) {
        for power in 0..2 {
            self.kept[start as usize][power] += sums[power];
            self.kept[end as usize][power] -= sums[power];
        }
    }

    /// The likelihoods at the far end of a length.
    fn carried(&self, column: u32, partial: Partial, length: f64) -> Vector {
        let (values, distance) = numbers(partial);
        let base = usize::from(self.columns[column as usize].reference);
        let mut carried = values;
        for k in 1..4 {
            let along: f64 = (0..4).map(|state| self.eigen.left(k, state ^ base) * values[state]).sum();
            let decay = (self.eigen.values[k] * self.rate * (length + distance + EPSILON)).exp_m1();
            (0..4).for_each(|state| carried[state] += self.eigen.right(state ^ base, k) * decay * along);
        }
        carried.map(|value| value.max(1e-60))
    }
}

/// The likelihoods of a partial, and the distance at which they hold.
fn numbers(partial: Partial) -> (Vector, f64) {
    match partial {
        Partial::Sure { state, distance } => ([0, 1, 2, 3].map(|other| f64::from(other == state)), distance.into()),
        Partial::Unknown => ([1.0; 4], 0.0),
        Partial::Mixed(values) => (values.map(f64::from), 0.0),
    }
}
