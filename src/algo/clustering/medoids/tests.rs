use proptest::prelude::*;

use super::*;
use crate::data::Taxa;
use crate::testing::{any_distances, any_random, cases, context};

fn cost(distances: &Distances, centers: &[usize], objective: Objective) -> f64 {
    let away = |item| centers.iter().map(|&center| distances.get(item, center)).fold(f64::INFINITY, f64::min);
    let all = (0..distances.len()).map(away);
    if objective == Objective::Sum { all.sum() } else { all.fold(0.0, f64::max) }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn no_single_swap_improves_the_result(distances in any_distances(1..36), k in 1..7usize) {
        let k = k.min(distances.len());
        for objective in [Objective::Sum, Objective::Maximum] {
            let cx = context().recording(None);
            let found = search(&distances, k, objective, &MedoidOptions { restarts: 2 }, &cx).unwrap();
            prop_assert!((found.cost - cost(&distances, &found.centers, objective)).abs() < 1e-9);
            for (slot, item) in (0..k).flat_map(|slot| (0..distances.len()).map(move |item| (slot, item))) {
                let swapped = [&found.centers[..slot], &[item], &found.centers[slot + 1..]].concat();
                prop_assert!(cost(&distances, &swapped, objective) > found.cost - 1e-9);
                let own = found.centers[found.clustering.labels()[item]];
                prop_assert!(distances.get(item, own) <= distances.get(item, found.centers[slot]));
                prop_assert_eq!(found.clustering.labels()[found.centers[slot]], slot);
            }
            prop_assert!(cx.take_trace().steps.iter().all(|step| !step.parts().is_empty()));
        }
    }

    #[test]
    fn farthest_first_is_within_twice_the_optimum(count in 3..14usize, mut random in any_random()) {
        let points: Vec<[f64; 2]> = (0..count).map(|_| random.random()).collect();
        let apart = |i: usize, j: usize| (points[i][0] - points[j][0]).hypot(points[i][1] - points[j][1]);
        let distances = Distances::from_fn(Taxa::numbered("t", count), apart);
        let triples = (0..count.pow(3)).map(|code| [code % count, code / count % count, code / count / count]);
        let optimum =
            triples.map(|centers| cost(&distances, &centers, Objective::Maximum)).fold(f64::INFINITY, f64::min);
        let centers = spread_out(&distances, 3, 0, None, &context()).unwrap();
        prop_assert!(cost(&distances, &centers, Objective::Maximum) <= 2.0 * optimum);
    }
}
