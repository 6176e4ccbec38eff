//! The arithmetic of each pair of rows.

use super::{Metric, overlap};
use crate::algo::distance::record_pairs;
use crate::context::{Context, Step};
use crate::data::{Distances, Table};
use crate::words::{counted, rounded};

const MOST_TERMS: usize = 8;

pub(super) fn record(table: &Table, metric: Metric, distances: &Distances, cx: &Context) {
    let rule = match metric {
        Metric::Euclidean => "the root of the sum of their squared differences",
        Metric::Manhattan => "the sum of their absolute differences",
        Metric::Pearson => "1 less their correlation r",
        Metric::Spearman => "1 less the correlation r of their ranks",
        Metric::Cosine => "1 less the cosine of the angle between them",
        Metric::Jaccard => "the columns that only one has, over the columns that either has",
        Metric::BrayCurtis => "the sum of their absolute differences, over the sum of both",
    };
    cx.record(|| Step::new(format!("The distance between two rows is {rule}.")));
    record_pairs(distances, cx, |i, j| {
        let rows = [table.row(i), table.row(j)];
        let differences: Vec<f64> =
            rows[0].iter().zip(rows[1]).map(|(x, y)| (x - y).abs()).filter(|apart| !apart.is_nan()).collect();
        let (shared, width) = (differences.len(), rows[0].len());
        let terms = |power: &str| {
            let terms = differences.iter().take(MOST_TERMS).map(|&apart| rounded(apart) + power);
            let sum = terms.chain((shared > MOST_TERMS).then(|| "...".to_owned())).collect::<Vec<_>>().join(" + ");
            if shared < width { format!("({sum}) * {width} / {shared}") } else { sum }
        };
        let distance = distances.get(i, j);
        let arithmetic = match metric {
            _ if shared == 0 => "a filling".to_owned(),
            Metric::Euclidean => format!("sqrt({})", terms("^2")),
            Metric::Manhattan => terms(""),
            Metric::Jaccard | Metric::BrayCurtis => overlap::fraction(rows, metric).map(rounded).join(" / "),
            _ if super::pair::Pair::default().angle(rows, metric).is_nan() => "a filling".to_owned(),
            _ => format!("1 - ({})", rounded(1.0 - distance)),
        };
        Step::new(format!("share {}, and the distance is {arithmetic}", counted(shared, "column", "columns")))
    });
}
