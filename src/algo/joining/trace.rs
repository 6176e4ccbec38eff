//! The joins as steps that homework can be checked against.

use std::sync::Arc;

use super::matrix::Join;
use crate::algo::agglomeration::{MergeLog, Stage};
use crate::context::{Cell, Context, Grid, Part, Sketch, Step};
use crate::words::rounded;

/// How many of a new cluster's distances are worked out in full.
const WORKED_DISTANCES: usize = 6;

/// A number to follow an operator.
fn operand(number: f64) -> String {
    if number < 0.0 { format!("({})", rounded(number)) } else { rounded(number) }
}

fn stage(log: &MergeLog, joins: &[Join], done: usize) -> Arc<Stage> {
    Arc::new(log.stage(done, |step, _, distances, _| joins[step].reduce(distances)))
}

pub(super) fn record(log: &Arc<MergeLog>, joins: Vec<Join>, arms: Vec<f64>, tree: Sketch, cx: &Context) {
    let joins: Arc<[Join]> = joins.into();
    for (step, (join, [first, second])) in joins.iter().zip(log.merged_names()).enumerate() {
        let log = log.clone();
        let joins = joins.clone();
        let [near, far] = join.merge.lengths;
        let q = join.distance - join.averages[0] - join.averages[1];
        let text = format!(
            "{first} and {second} have the least Q, {}: join them at {}, with lengths {} and {}.",
            rounded(q),
            log.node_name(step),
            rounded(near),
            rounded(far)
        );
        let numbers = [
            ("distance", join.distance),
            ("q", q),
            ("u1", join.averages[0]),
            ("u2", join.averages[1]),
            ("length1", near),
            ("length2", far),
        ];
        let numbered = numbers.into_iter().fold(Step::new(text), |step, (name, number)| step.number(name, number));
        cx.record(|| numbered.showing(move || join_parts(&log, &joins, step)));
    }
    let text = match arms[..] {
        [a, b, c] => format!(
            "The last three meet at {}, with lengths {}, {} and {}.",
            log.node_name(joins.len()),
            rounded(a),
            rounded(b),
            rounded(c)
        ),
        [a, b] => format!("Two taxa make one branch, of length {}.", rounded(a + b)),
        _ => "One taxon is a tree by itself.".to_owned(),
    };
    let numbered =
        arms.iter().zip(1..).fold(Step::new(text), |step, (&arm, nth)| step.number(&format!("length{nth}"), arm));
    let log = log.clone();
    cx.record(|| numbered.showing(move || last_parts(&log, &joins, &arms, &tree)));
}

fn join_parts(log: &MergeLog, joins: &[Join], step: usize) -> Vec<Part> {
    let stage = stage(log, joins, step);
    let join = &joins[step];
    let count = stage.names.len();
    let pair = stage.rows_of(&join.merge);
    let mut sums = vec![0.0; count];
    for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
        sums[i] += stage.get(i, j);
        sums[j] += stage.get(i, j);
    }
    let divisor = (count - 2) as f64;
    let matrix = stage.clone();
    let averages: Vec<f64> = sums.iter().map(|sum| sum / divisor).collect();
    let sum_cell =
        move |row: usize, column: usize| Cell::Number(if column == 0 { sums[row] } else { sums[row] / divisor });
    let sums = Grid::new(format!("u = sum / {divisor}"), stage.names.clone(), vec!["sum".into(), "u".into()], sum_cell);
    vec![
        stage.matrix(Some(pair)),
        Part::Table(sums.marking([(pair.0, 1), (pair.1, 1)])),
        stage.table("Q = d(i,j) - u(i) - u(j)", Some(pair), move |i, j| matrix.get(i, j) - averages[i] - averages[j]),
        Part::Text { title: "Arithmetic".into(), lines: arithmetic(&stage, join, &log.node_name(step)) },
        log.forest(step + 1),
    ]
}

fn arithmetic(stage: &Stage, join: &Join, node: &str) -> Vec<String> {
    let (first, second) = stage.rows_of(&join.merge);
    let between = operand(join.distance);
    let length = |(side, row): (usize, usize)| {
        let own = operand(join.averages[side]);
        let other = operand(join.averages[1 - side]);
        format!(
            "{}-{node} = ({between} + {own} - {other}) / 2 = {}",
            stage.names[row],
            rounded(join.merge.lengths[side])
        )
    };
    let distance = |other: usize| {
        let old = [first, second].map(|joined| stage.get(joined, other));
        let [to_first, to_second] = old.map(operand);
        let [near, far] = join.merge.lengths.map(operand);
        let formula = match join.weight {
            0.5 => format!("({to_first} + {to_second} - {between}) / 2"),
            weight => {
                format!("{} ({to_first} - {near}) + {} ({to_second} - {far})", rounded(weight), rounded(1.0 - weight))
            }
        };
        format!("d({node},{}) = {formula} = {}", stage.names[other], rounded(join.reduce(old)))
    };
    let others = (0..stage.names.len()).filter(|&other| other != first && other != second);
    let rest = (stage.names.len() - 2)
        .checked_sub(WORKED_DISTANCES)
        .filter(|&rest| rest > 0)
        .map(|rest| format!("and likewise for {rest} more"));
    [(0, first), (1, second)]
        .into_iter()
        .map(length)
        .chain(others.take(WORKED_DISTANCES).map(distance))
        .chain(rest)
        .collect()
}

fn last_parts(log: &MergeLog, joins: &[Join], arms: &[f64], tree: &Sketch) -> Vec<Part> {
    let stage = stage(log, joins, joins.len());
    let node = log.node_name(joins.len());
    let between = |i: usize, j: usize| operand(stage.get(i % 3, j % 3));
    let arm = |i: usize| {
        let formula = format!("({} + {} - {}) / 2", between(i, i + 1), between(i, i + 2), between(i + 1, i + 2));
        format!("{}-{node} = {formula} = {}", stage.names[i], rounded(arms[i]))
    };
    let arithmetic =
        (arms.len() == 3).then(|| Part::Text { title: "Arithmetic".into(), lines: (0..3).map(arm).collect() });
    [stage.matrix(None)]
        .into_iter()
        .chain(arithmetic)
        .chain([Part::Trees { title: "Tree".into(), trees: vec![tree.clone()] }])
        .collect()
}
