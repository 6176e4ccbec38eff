use proptest::prelude::*;

use super::search::Scale;
use super::*;
use crate::algo::distance::path_lengths;
use crate::context::{Cell, Part};
use crate::data::Taxa;
use crate::testing::{any_distances, any_tree, cases, context};

/// The algorithm as it is taught, on a square matrix whose sums are taken anew each round.
struct Textbook {
    clusters: Vec<usize>,
    distances: Vec<Vec<f64>>,
    variances: Vec<Vec<f64>>,
}

impl Textbook {
    fn new(distances: &Distances) -> Self {
        let all = || 0..distances.len();
        let square: Vec<Vec<f64>> = all().map(|i| all().map(|j| distances.get(i, j)).collect()).collect();
        Self { clusters: all().collect(), distances: square.clone(), variances: square }
    }

    fn average(&self, i: usize) -> f64 {
        self.clusters.iter().map(|&k| self.distances[i][k]).sum::<f64>() / (self.clusters.len() - 2) as f64
    }

    fn q(&self, (i, j): (usize, usize)) -> f64 {
        self.distances[i][j] - self.average(i) - self.average(j)
    }

    /// The first pair whose Q is within rounding of the least.
    fn best_pair(&self) -> (usize, usize) {
        let pairs =
            || self.clusters.iter().flat_map(|&j| self.clusters.iter().filter(move |&&i| i < j).map(move |&i| (i, j)));
        let least = pairs().map(|pair| self.q(pair)).fold(f64::INFINITY, f64::min);
        pairs().find(|&pair| self.q(pair) < least + 1e-11).unwrap()
    }

    fn join(&mut self, (i, j): (usize, usize), reduction: Reduction) -> [f64; 2] {
        let near = (self.distances[i][j] + self.average(i) - self.average(j)) / 2.0;
        let far = self.distances[i][j] - near;
        let others: Vec<usize> = self.clusters.iter().copied().filter(|&k| k != i && k != j).collect();
        let (d, v) = (&mut self.distances, &mut self.variances);
        let excess: f64 = others.iter().map(|&k| v[j][k] - v[i][k]).sum();
        let is_even = reduction == Reduction::Even || v[i][j] == 0.0;
        let weight = if is_even { 0.5 } else { (0.5 + excess / (2.0 * others.len() as f64 * v[i][j])).clamp(0.0, 1.0) };
        for k in others {
            d[i][k] = weight * (d[i][k] - near) + (1.0 - weight) * (d[j][k] - far);
            v[i][k] = weight * v[i][k] + (1.0 - weight) * v[j][k] - weight * (1.0 - weight) * v[i][j];
            (d[k][i], v[k][i]) = (d[i][k], v[i][k]);
        }
        self.clusters.retain(|&k| k != j);
        [near, far]
    }
}

/// The joins when every pair is looked at in every round.
fn joins_by_full_scan(distances: &Distances, reduction: Reduction) -> Vec<Join> {
    let mut matrix = JoiningMatrix::new(distances, reduction, &context()).unwrap();
    let scale = Scale::new(matrix.magnitude);
    let mut joins = Vec::new();
    while matrix.clusters() > 3 {
        let live = matrix.live();
        let u = &matrix.averages;
        let pairs = live.iter().flat_map(|&j| live.iter().filter(move |&&i| i < j).map(move |&i| (i, j)));
        let (i, j) = pairs.min_by_key(|&(i, j)| scale.ticks(matrix.row(j)[i] - u[i] - u[j]) as i64).unwrap();
        joins.push(matrix.join(i, j));
        if matrix.is_sparse() {
            matrix.compact(&context()).unwrap();
        }
    }
    joins
}

fn any_reduction() -> impl Strategy<Value = Reduction> {
    prop_oneof![Just(Reduction::Even), Just(Reduction::LeastVariance)]
}

fn any_awkward_matrix(taxa: std::ops::Range<usize>) -> impl Strategy<Value = Distances> {
    prop_oneof![any_distances(taxa.clone()), any_tree(taxa).prop_map(|tree| path_lengths(&tree, &context()).unwrap())]
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn the_bounds_never_hide_the_best_pair(
        distances in any_awkward_matrix(2..90),
        reduction in any_reduction(),
        unit in prop_oneof![Just(1.0), Just(1e-200), Just(3e90)],
    ) {
        let distances = Distances::from_fn(distances.taxa().clone(), |i, j| unit * distances.get(i, j));
        prop_assert_eq!(
            join_all(&distances, reduction, &context()).unwrap().0,
            joins_by_full_scan(&distances, reduction)
        );
    }

    #[test]
    fn each_join_is_a_textbook_join(distances in any_awkward_matrix(4..25), reduction in any_reduction()) {
        let mut textbook = Textbook::new(&distances);
        let is_exact =
            reduction == Reduction::Even && distances.triangle().iter().all(|distance| (distance * 8.0).fract() == 0.0);
        for Join { merge, weight, .. } in join_all(&distances, reduction, &context()).unwrap().0 {
            let pair = (merge.first, merge.second);
            let best = textbook.best_pair();
            prop_assert!(
                textbook.q(pair) < textbook.q(best) + 1e-9 && (!is_exact || pair == best),
                "{pair:?} for {best:?}"
            );
            // A variance that is 0 but for rounding leaves the weight to rounding too.
            if reduction == Reduction::LeastVariance && textbook.variances[pair.0][pair.1].abs() < 1e-9 && weight != 0.5
            {
                break;
            }
            let lengths = textbook.join(pair, if weight == 0.5 { Reduction::Even } else { reduction });
            prop_assert!(
                (0..2).all(|side| (lengths[side] - merge.lengths[side]).abs() < 1e-7),
                "{lengths:?} for {merge:?}"
            );
        }
    }

    #[test]
    fn an_additive_matrix_comes_back_from_its_tree(tree in any_tree(2..60), reduction in any_reduction()) {
        let wanted = path_lengths(&tree, &context()).unwrap();
        let got =
            path_lengths(&build(&wanted, reduction, &Options::default(), &context()).unwrap(), &context()).unwrap();
        let got = got.select_taxa(&context().pair_taxa((wanted.taxa(), "a"), (got.taxa(), "b")).unwrap());
        prop_assert!(got.triangle().iter().zip(wanted.triangle()).all(|(a, b)| (a - b).abs() < 1e-9));
    }
}

fn four_taxa(triangle: [f64; 6]) -> Distances {
    Distances::new(Taxa::new(["A", "B", "C", "D"]).unwrap(), triangle.to_vec()).unwrap()
}

#[test]
fn the_trace_shows_the_numbers_of_a_worked_example() {
    let cx = context().recording(None);
    nj(&four_taxa([17.0, 21.0, 12.0, 27.0, 18.0, 14.0]), &Options::default(), &cx).unwrap();
    let steps = cx.take_trace().steps;
    assert_eq!(steps[0].text, "A and B have the least Q, -39: join them at N1, with lengths 13 and 4.");
    assert_eq!(steps[1].text, "The last three meet at N2, with lengths 4, 4 and 10.");
    let [_, Part::Table(sums), Part::Table(q), Part::Text { lines, .. }, Part::Trees { trees, .. }] =
        &steps[0].parts()[..]
    else {
        panic!()
    };
    assert_eq!([0, 1, 2, 3].map(|row| sums.cell(row, 1)), [32.5, 23.5, 23.5, 29.5].map(Cell::Number));
    assert_eq!([q.cell(0, 1), q.cell(0, 2), q.cell(2, 3)], [-39.0, -35.0, -39.0].map(Cell::Number));
    assert_eq!(lines[0], "A-N1 = (17 + 32.5 - 23.5) / 2 = 13");
    assert_eq!(lines[2], "d(N1,C) = (21 + 12 - 17) / 2 = 8");
    assert_eq!(trees[0].labels, [(0, "N1".to_owned())]);
}

#[test]
fn a_negative_branch_is_noted_or_made_zero() {
    let distances = four_taxa([1.0, 9.0, 2.0, 9.0, 2.0, 1.0]);
    let cx = context();
    let least = |tree: Tree| tree.nodes().filter_map(|node| tree.length(node)).fold(f64::INFINITY, f64::min);
    assert_eq!(least(nj(&distances, &Options::default(), &cx).unwrap()), -3.0);
    assert!(cx.monitor().take_messages()[0].text.starts_with("kept 1 negative branch"));
    assert_eq!(least(nj(&distances, &Options { negative: Negative::Zero }, &cx).unwrap()), 0.0);
    assert!(cx.monitor().take_messages().is_empty());
}
