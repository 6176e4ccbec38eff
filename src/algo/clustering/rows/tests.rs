use proptest::prelude::*;
use rand::Rng as _;

use super::*;
use crate::algo::clustering::testing::table;
use crate::named::Named;
use crate::testing::{any_random, cases, context};

const NA: f64 = f64::NAN;

fn by_definition(x: &[f64], y: &[f64], metric: Metric) -> f64 {
    let width = x.len() as f64;
    let (x, y): (Vec<f64>, Vec<f64>) = x.iter().zip(y).filter(|(x, y)| !x.is_nan() && !y.is_nan()).unzip();
    let sum = |x: &[f64], y: &[f64], term: fn(f64, f64) -> f64| x.iter().zip(y).map(|(&x, &y)| term(x, y)).sum::<f64>();
    let shared = x.len() as f64;
    let cosine = |x: &[f64], y: &[f64]| {
        1.0 - sum(x, y, |x, y| x * y) / (sum(x, x, |x, _| x * x) * sum(y, y, |y, _| y * y)).sqrt()
    };
    let centred = |x: &[f64]| x.iter().map(|a| x.iter().map(|b| a - b).sum()).collect::<Vec<f64>>();
    let rank = |x: &[f64], a: f64| x.iter().map(|&b| f64::from(b < a) + f64::from(b == a) / 2.0).sum();
    let ranks = |x: &[f64]| x.iter().map(|&a| rank(x, a)).collect::<Vec<f64>>();
    match metric {
        Metric::Euclidean => (sum(&x, &y, |x, y| (x - y).powi(2)) * width / shared).sqrt(),
        Metric::Manhattan => sum(&x, &y, |x, y| (x - y).abs()) * width / shared,
        Metric::Pearson => cosine(&centred(&x), &centred(&y)),
        Metric::Spearman => cosine(&centred(&ranks(&x)), &centred(&ranks(&y))),
        Metric::Cosine => cosine(&x, &y),
        _ if shared == 0.0 => NA,
        Metric::Jaccard => {
            sum(&x, &y, |x, y| f64::from((x > 0.0) != (y > 0.0))) / sum(&x, &y, |x, y| f64::from(x + y > 0.0)).max(1.0)
        }
        Metric::BrayCurtis => sum(&x, &y, |x, y| (x - y).abs()) / sum(&x, &y, |x, y| x + y).max(1e-300),
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn distances_follow_their_definitions(
        count in 1..80usize,
        width in 1..9usize,
        flavour in 0..3,
        missing in 0..3,
        mut random in any_random(),
    ) {
        let mut cell = |_| match flavour {
            _ if random.random_bool([0.0, 0.01, 0.3][missing as usize]) => NA,
            0 => f64::from(random.random_range(0..3)) * 0.1,
            1 => 1e6 + random.random_range(0.0..1.0),
            _ => random.random_range(-5.0..5.0),
        };
        let rows: Vec<Vec<f64>> = (0..count).map(|_| (0..width).map(&mut cell).collect()).collect();
        for &metric in Metric::ALL {
                if matches!(metric, Metric::Jaccard | Metric::BrayCurtis) && rows.iter().flatten().any(|&cell| cell < 0.0) {
                    prop_assert!(row_triangle(&table(&rows), metric, &context()).is_err());
                    continue;
                }
            let (triangle, undefined) = row_triangle(&table(&rows), metric, &context()).unwrap();
            prop_assert_eq!(undefined, triangle.iter().filter(|cell| cell.is_nan()).count());
            for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
                let found = triangle[Distances::index(i, j)];
                let expected = by_definition(&rows[i], &rows[j], metric);
                let agree = found >= 0.0 && (found - expected).abs() < 1e-9 || found.is_nan() && expected.is_nan();
                prop_assert!(agree, "{metric} of {:?} and {:?}: {found}, not {expected}", rows[i], rows[j]);
            }
        }
    }
}

#[test]
fn wide_rows_are_compared_stretch_by_stretch() {
    let mut random = context().random(0);
    let rows: Vec<Vec<f64>> = (0..70).map(|_| (0..1500).map(|_| random.random()).collect()).collect();
    let distances = row_distances(&table(&rows), Metric::Cosine, Undefined::Error, &context()).unwrap();
    for (i, j) in (0..70).flat_map(|i| (0..i).map(move |j| (i, j))) {
        assert!((distances.get(i, j) - by_definition(&rows[i], &rows[j], Metric::Cosine)).abs() < 1e-12);
    }
}

#[test]
fn rows_of_one_shape_are_exactly_zero_apart_at_any_scale() {
    let rows = table(&[[0.1, 0.7, 0.3], [1e-200, 7e-200, 3e-200], [1e99, 7e99, 3e99]]);
    for metric in [Metric::Pearson, Metric::Spearman, Metric::Cosine] {
        assert_eq!(row_distances(&rows, metric, Undefined::Error, &context()).unwrap().triangle(), [0.0; 3]);
    }
}

#[test]
fn the_cause_of_an_undefined_pair_is_named() {
    for (second, metric, cause) in [
        ([0.1, 0.1, 0.1, 0.1], Metric::Pearson, "`r2` is constant"),
        ([0.0, 0.0, 0.0, NA], Metric::Cosine, "`r2` is all zero"),
        ([NA, NA, NA, NA], Metric::Euclidean, "`r2` has only missing cells"),
        ([NA, NA, NA, 1.0], Metric::Manhattan, "they share no column"),
        ([NA, NA, 2.0, 1.0], Metric::Pearson, "they share only one column"),
        ([1.0, 2.0, NA, 3.0], Metric::Spearman, "`r1` is constant in the columns that they share"),
    ] {
        let error =
            row_distances(&table(&[[1.0, 1.0, 2.0, NA], second]), metric, Undefined::Error, &context()).unwrap_err();
        assert!(error.to_string().ends_with(cause), "{error}");
    }
}
