use proptest::prelude::*;

use super::linkage::Parents;
use super::*;
use crate::context::{Cell, Part};
use crate::data::Taxa;
use crate::named::Named;
use crate::testing::{any_distances, cases, context};

/// The definition, on a square matrix.
struct Naive {
    linkage: Linkage,
    cells: Vec<Vec<f64>>,
    sizes: Vec<f64>,
    left: Vec<usize>,
}

impl Naive {
    fn new(distances: &Distances, linkage: Linkage) -> Self {
        let left: Vec<usize> = (0..distances.len()).collect();
        let cells = left.iter().map(|&i| left.iter().map(|&j| distances.get(i, j)).collect()).collect();
        Self { linkage, cells, sizes: vec![1.0; left.len()], left }
    }

    fn closest(&self) -> Option<Link> {
        let pairs = self.left.iter().enumerate().flat_map(|(row, &i)| self.left[..row].iter().map(move |&j| (j, i)));
        pairs
            .map(|(first, second)| Link { first, second, distance: self.cells[first][second] })
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    fn merge(&mut self, Link { first, second, .. }: Link) {
        let parents = Parents { sizes: [self.sizes[first], self.sizes[second]], distance: self.cells[first][second] };
        self.left.retain(|&slot| slot != second);
        for &other in self.left.iter().filter(|&&slot| slot != first) {
            let (a, b) = (self.cells[first][other], self.cells[second][other]);
            let new = self.linkage.update(parents, a, b, self.sizes[other]);
            (self.cells[first][other], self.cells[other][first]) = (new, new);
        }
        self.sizes[first] += self.sizes[second];
    }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn the_merges_are_those_of_the_definition(distances in any_distances(1..45)) {
        for &linkage in Linkage::ALL {
            let mut naive = Naive::new(&distances, linkage);
            let expected: Vec<Link> =
                std::iter::from_fn(|| naive.closest().inspect(|&merge| naive.merge(merge))).collect();
            prop_assert_eq!(merges_within(&distances, linkage, usize::MAX, &context()).unwrap(), expected);
        }
    }

    #[test]
    fn chains_too_merge_a_closest_pair_each_time(distances in any_distances(1..40), rescans in 0..4usize) {
        for &linkage in Linkage::ALL.iter().filter(|linkage| linkage.is_reducible()) {
            let mut naive = Naive::new(&distances, linkage);
            for merge in merges_within(&distances, linkage, rescans, &context()).unwrap() {
                prop_assert!(naive.left.contains(&merge.first) && naive.left.contains(&merge.second));
                prop_assert!((merge.distance - naive.cells[merge.first][merge.second]).abs() < 1e-9);
                prop_assert!((merge.distance - naive.closest().unwrap().distance).abs() < 1e-9);
                naive.merge(merge);
            }
            prop_assert_eq!(naive.left.len(), 1);
        }
    }

    #[test]
    fn the_updates_agree_with_kodama(count in 2..30usize, mut random in crate::testing::any_random()) {
        use kodama::Method;
        let distances =
            Distances::from_fn(Taxa::numbered("t", count), |_, _| rand::Rng::random_range(&mut random, 1.0..2.0));
        let methods = [Method::Average, Method::Single, Method::Complete, Method::Weighted, Method::Ward];
        for (&linkage, method) in Linkage::ALL.iter().zip(methods) {
            let pairs = (0..count).flat_map(|i| (i + 1..count).map(move |j| (i, j)));
            let mut upper: Vec<f64> = pairs.map(|(i, j)| distances.get(i, j)).collect();
            let theirs = kodama::linkage(&mut upper, count, method);
            for (ours, theirs) in merge_order(&distances, linkage, &context()).unwrap().iter().zip(theirs.steps()) {
                prop_assert!((ours.distance - theirs.dissimilarity).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn separation_keeps_a_merge_below_its_child_and_says_so() {
    let distances = Distances::new(Taxa::numbered("t", 3), vec![4.0, 5.0, 5.0]).unwrap();
    let cx = context();
    let tree = hclust(&distances, &HclustOptions { linkage: Linkage::Separation }, &cx).unwrap();
    assert_eq!(crate::formats::newick::write(&tree).trim(), "((t1:2,t2:2):-0.5,t3:1.5);");
    assert!(cx.monitor().take_messages()[0].text.starts_with("1 branch is negative"));
}

#[test]
fn a_step_shows_the_arithmetic_of_its_merge() {
    let distances = Distances::new(Taxa::numbered("t", 4), vec![8.0, 6.0, 2.0, 14.0, 11.0, 17.0]).unwrap();
    let cx = context().recording(None);
    hclust(&distances, &HclustOptions::default(), &cx).unwrap();
    let step = &cx.take_trace().steps[1];
    assert_eq!(step.text, "t1 and N1 are closest, at 7: merge them into N2 at height 3.5.");
    let [Part::Table(matrix), Part::Text { lines, .. }, Part::Trees { .. }] = &step.parts()[..] else { panic!() };
    assert_eq!((matrix.rows.join(" "), matrix.cell(0, 1)), ("t1 N1 t4".to_owned(), Cell::Number(7.0)));
    assert_eq!(lines[2..], ["branch to N1 = 3.5 - 1 = 2.5", "d(N2, t4) = (1 * 14 + 2 * 14) / 3 = 14"]);
}
