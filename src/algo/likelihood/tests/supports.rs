use std::sync::Arc;

use super::{evolved, options, simulated};
use crate::algo::likelihood::{
    Fitted, Lengths, ModelScheme, Search, SearchOptions, alrt, ml, test_trees, ultrafast_replicates,
};
use crate::algo::trees::{self, Move, SupportKind};
use crate::context::Context;
use crate::data::{Alignment, Tree};
use crate::testing::context;

fn likeliest(alignment: Alignment) -> Fitted {
    let options = SearchOptions { model: Some("JC".into()), search: Search::Fast, ..SearchOptions::default() };
    let tree = Arc::new(ml(&alignment, &options, &context()).unwrap().fit.tree);
    Fitted { tree, alignment, model: options.model, scheme: ModelScheme::default(), constraint: None }
}

fn supports<T: std::borrow::Borrow<Tree> + Sync>(tree: &Tree, among: &[T]) -> Tree {
    trees::support(tree, among, SupportKind::Felsenstein, &context()).unwrap()
}

/// Of the branches with an ultrafast support of 95 or an SH-aLRT support of 80, their papers expect about 95% to be true.
#[test]
fn high_supports_are_seldom_wrong_and_low_ones_often() {
    // For each measure: the false and the true branches with a low support, and then with a high one.
    let mut counts = [[[0.0; 2]; 2]; 2];
    for seed in 0..40 {
        let (truth, data) = simulated(10, 100, "JC", seed);
        let fitted = likeliest(data);
        let is_true = supports(&fitted.tree, &[truth]);
        let ultrafast = supports(&fitted.tree, &ultrafast_replicates(&fitted, 200, &context()).unwrap());
        for (node, support) in alrt(&fitted, 200, &context()).unwrap() {
            for (counts, is_high) in counts.iter_mut().zip([ultrafast.supports(node)[0] >= 95.0, support >= 80.0]) {
                counts[usize::from(is_high)][usize::from(is_true.supports(node)[0] > 0.0)] += 1.0;
            }
        }
    }
    for [low, high] in counts {
        assert!(
            high[1] > 60.0 && high[0] / (high[0] + high[1]) < 0.05 && low[0] / (low[0] + low[1]) > 0.2,
            "{counts:?}"
        );
    }
}

#[test]
fn the_true_tree_is_seldom_rejected_and_a_wrong_one_mostly() {
    const RUNS: u64 = 120;
    let read = |text: &str| Arc::new(super::read(text));
    let truth = read("((a:0.2,b:0.2):0.002,(c:0.2,d:0.2):0.1,e:0.2);");
    let mut all = vec![truth.clone(), read("((a,c),(b,d),e);")];
    all.extend(trees::neighbors(&truth, Move::Nni, false, &context()).unwrap().into_iter().map(Arc::new));
    let mut rejections = [[0; 3]; 2];
    for seed in 0..RUNS {
        let data = evolved(&truth, 400, "JC", 1.0, &Context::new(seed));
        let tested = test_trees(&all, &data, &options("JC", Lengths::Optimize), 1000, &context()).unwrap();
        for (counts, tree) in rejections.iter_mut().zip(&tested) {
            counts.iter_mut().zip([tree.kh, tree.sh, tree.au]).for_each(|(count, p)| *count += u64::from(p < 0.05));
        }
    }
    // 5% of the runs are 6, with a standard deviation of 2.4.
    assert!(rejections[0].iter().all(|&count| count <= 11) && rejections[1][2] > RUNS * 3 / 4, "{rejections:?}");
}

#[test]
fn a_copy_of_a_tree_changes_no_p_value() {
    let (tree, data) = simulated(6, 120, "JC", 3);
    let other = Arc::new(trees::neighbors(&tree, Move::Nni, false, &context()).unwrap().remove(0));
    let values = |trees: &[Arc<Tree>]| {
        let tested = test_trees(trees, &data, &options("JC", Lengths::Optimize), 500, &context()).unwrap();
        tested.iter().map(|tree| [tree.kh, tree.sh, tree.au]).collect::<Vec<_>>()
    };
    let tree = Arc::new(tree);
    let two = values(&[tree.clone(), other.clone()]);
    assert_eq!(values(&[tree.clone(), other, tree]), [two[0], two[1], two[0]]);
}

#[test]
fn threads_change_no_support() {
    let fitted = likeliest(simulated(14, 120, "JC", 5).1);
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            (ultrafast_replicates(&fitted, 50, &context()).unwrap(), alrt(&fitted, 50, &context()).unwrap())
        })
    };
    assert!(on(1) == on(5));
}
