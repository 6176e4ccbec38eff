use proptest::prelude::*;
use rand::Rng as _;

use super::*;
use crate::algo::clustering::testing::table;
use crate::named::Named;
use crate::testing::{any_random, cases, context};

/// Rows of reals, or with `coarse` of a few values, so that rows repeat and distances tie.
fn any_rows(coarse: bool) -> impl Strategy<Value = (Vec<Vec<f64>>, usize)> {
    (1..50usize, 1..6usize, any_random()).prop_map(move |(count, width, mut random)| {
        let k = random.random_range(1..=count.min(11));
        let mut cell = |_| if coarse { f64::from(random.random_range(0..3)) * 0.1 } else { random.random() };
        ((0..count).map(|_| (0..width).map(&mut cell).collect()).collect(), k)
    })
}

fn squared(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()
}

fn means(rows: &[Vec<f64>], labels: &[usize], k: usize) -> Vec<Vec<f64>> {
    let mean = |cluster: usize, column: usize| {
        let cells = rows.iter().zip(labels).filter(|&(_, &label)| label == cluster).map(|(row, _)| row[column]);
        cells.clone().sum::<f64>() / cells.count() as f64
    };
    (0..k).map(|cluster| (0..rows[0].len()).map(|column| mean(cluster, column)).collect()).collect()
}

fn distortion(rows: &[Vec<f64>], labels: &[usize], k: usize) -> f64 {
    let centers = means(rows, labels, k);
    rows.iter().zip(labels).map(|(row, &label)| squared(row, &centers[label])).sum::<f64>() / rows.len() as f64
}

fn nearest(rows: &[Vec<f64>], centers: &[Vec<f64>]) -> Vec<usize> {
    let of_row = |row: &Vec<f64>| {
        (0..centers.len()).min_by(|&a, &b| squared(row, &centers[a]).total_cmp(&squared(row, &centers[b])))
    };
    rows.iter().filter_map(of_row).collect()
}

fn from_first_rows(rows: &[Vec<f64>], k: usize, method: KmeansMethod) -> Kmeans {
    let options = KmeansOptions { method, start: Some((0..k).collect()), ..KmeansOptions::default() };
    kmeans(&table(rows), k, &options, &context()).unwrap()
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn bounds_change_no_round_of_lloyd((rows, k) in any_rows(false)) {
        let mut labels = nearest(&rows, &rows[..k]);
        let mut before = Vec::new();
        let mut rounds = 1;
        while labels != before {
            prop_assume!((0..k).all(|cluster| labels.contains(&cluster)));
            (before, labels, rounds) = (labels.clone(), nearest(&rows, &means(&rows, &labels, k)), rounds + 1);
        }
        let found = from_first_rows(&rows, k, KmeansMethod::Lloyd);
        prop_assert_eq!(&found.clustering, &Clustering::from_labels(found.clustering.taxa().clone(), &labels));
        prop_assert_eq!(found.steps, rounds);
    }

    #[test]
    fn greedy_makes_the_best_move_each_time((rows, k) in any_rows(false)) {
        let mut labels = nearest(&rows, &rows[..k]);
        loop {
            let moved = |row: usize, to| [&labels[..row], &[to], &labels[row + 1..]].concat();
            let moves = (0..rows.len()).flat_map(|row| (0..k).map(move |to| (row, to))).map(|(row, to)| moved(row, to));
            let (least, best) =
                moves.map(|labels| (distortion(&rows, &labels, k), labels)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            if least >= distortion(&rows, &labels, k) {
                break;
            }
            labels = best;
        }
        let found = from_first_rows(&rows, k, KmeansMethod::Greedy).clustering;
        prop_assert_eq!(&found, &Clustering::from_labels(found.taxa().clone(), &labels));
    }

    #[test]
    fn ties_and_equal_rows_end_in_k_settled_clusters((rows, k) in any_rows(true), given in any::<bool>()) {
        for &method in KmeansMethod::ALL {
            let start = given.then(|| (0..k).collect());
            let cx = context().recording(None);
            let options = KmeansOptions { method, start, restarts: 2, ..KmeansOptions::default() };
            let found = kmeans(&table(&rows), k, &options, &cx).unwrap();
            let labels = found.clustering.labels();
            let centers = means(&rows, found.clustering.labels(), k);
            prop_assert_eq!(found.clustering.clusters().len(), k);
            prop_assert!(found.steps < 100 && (found.distortion - distortion(&rows, labels, k)).abs() < 1e-12);
            prop_assert!(squared(found.centers.cells(), &centers.concat()) < 1e-24);
            for (row, best) in nearest(&rows, &centers).into_iter().enumerate() {
                prop_assert!(squared(&rows[row], &centers[labels[row]]) < squared(&rows[row], &centers[best]) + 1e-12);
            }
            prop_assert!(cx.take_trace().steps.iter().all(|step| !step.parts().is_empty()));
        }
    }
}

#[test]
fn a_cluster_that_empties_takes_the_farthest_row() {
    let rows = [[0.0], [0.0], [1.0], [10.0]].map(Vec::from);
    assert_eq!(from_first_rows(&rows, 2, KmeansMethod::Lloyd).clustering.clusters(), [vec![0, 1, 2], vec![3]]);
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let mut random = context().random(0);
    let rows = table(&(0..5000).map(|_| [random.random(), random.random()]).collect::<Vec<_>>());
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            kmeans(&rows, 5, &KmeansOptions { restarts: 3, ..KmeansOptions::default() }, &context()).unwrap()
        })
    });
    assert_eq!((one.clustering, one.centers, one.distortion), (three.clustering, three.centers, three.distortion));
}
