use proptest::prelude::*;

use super::oracle::{Case, any_case};
use super::{fitted, options};
use crate::algo::likelihood::dense::DenseEngine;
use crate::algo::likelihood::embedding::Embedding;
use crate::algo::likelihood::pass::Pass;
use crate::algo::likelihood::{AncestorOptions, Lengths, Reconstruction, ancestors};
use crate::algo::substitution::Spec;
use crate::algo::trees;
use crate::data::{Alignment, Taxa, Tree, TreeBuilder};
use crate::kernels::likelihood::Precision;
use crate::kernels::{Isa, Level};
use crate::testing::{cases, context};

/// Each precision with the relative error that it is allowed.
const PRECISIONS: [(Precision, f64); 2] = [(Precision::Double, 1e-9), (Precision::Single, 2e-4)];

fn is_near(found: f64, expected: f64, error: f64) -> bool {
    (found - expected).abs() <= error * (1.0 + expected.abs())
}

/// Checks each site's log-likelihood with all kernels, and that the fused ones agree to the last bit.
fn check_all_kernels(case: &Case, expected: &[f64]) {
    let cx = context();
    let topology = Embedding::fixed(&case.tree, &case.rows()).topology;
    for (precision, error) in PRECISIONS {
        let mut fused = None;
        for isa in Isa::available() {
            let plan = case.plan(precision, isa);
            let found = Pass::new(&topology, &plan.process, &plan.data, &cx).unwrap().logliks(&cx).unwrap();
            for (&pattern, &expected) in plan.data.patterns.of_site.iter().zip(expected) {
                let found = found[pattern as usize];
                assert!(is_near(found, expected, error), "{isa:?} {precision:?}: {found} for {expected}");
            }
            assert!(isa.level() == Level::Portable || *fused.get_or_insert(found.clone()) == found);
        }
    }
}

proptest! {
    #![proptest_config(cases(28))]

    #[test]
    fn pruning_is_the_sum_over_all_reconstructions(case in any_case(2..6, true)) {
        let sum = |site: &Vec<(Vec<usize>, f64)>| site.iter().map(|(_, chance)| chance).sum::<f64>().ln();
        check_all_kernels(&case, &case.histories().iter().map(sum).collect::<Vec<_>>());
    }

    #[test]
    fn the_root_does_not_matter(case in any_case(3..20, false), leaf in 0..3usize) {
        let rerooted = trees::root(&case.tree, &[case.tree.taxa().name(leaf)], &context()).unwrap();
        let [a, b] =
            [&case.tree, &rerooted].map(|tree| fitted(tree, &case.alignment, &case.model.to_string(), Lengths::Fixed));
        prop_assert!(is_near(a.loglik, b.loglik, 1e-10), "{} and {}", a.loglik, b.loglik);
    }

    #[test]
    fn derivatives_match_finite_differences(case in any_case(2..9, false), pick in 0..100usize) {
        const STEP: f64 = 1e-4;
        let cx = context();
        let node = 1 + pick % (case.tree.nodes().len() - 1);
        let length = case.tree.length(node).unwrap() + 0.05;
        let [less, same, more] = [-STEP, 0.0, STEP].map(|step| {
            let mut tree = case.tree.clone();
            tree.set_length(node, Some(length + step));
            fitted(&tree, &case.alignment, &case.model.to_string(), Lengths::Fixed).loglik
        });
        let expected = [same, (more - less) / (2.0 * STEP), (more - 2.0 * same + less) / (STEP * STEP)];
        let embedding = Embedding::fixed(&case.tree, &case.rows());
        for ((precision, error), isa) in
            PRECISIONS.into_iter().flat_map(|it| Isa::available().into_iter().map(move |isa| (it, isa)))
        {
            let mut engine = DenseEngine::new(embedding.topology.clone(), &[case.plan(precision, isa)], 0, &cx).unwrap();
let found = engine.slopes(embedding.half_edges[node], length).unwrap();
            let errors = [error, 1e-3, 1e-3];
            prop_assert!(
                (0..3).all(|order| is_near(found[order], expected[order], errors[order])),
                "{isa:?}: {found:?} for {expected:?}"
            );
        }
    }

    #[test]
    fn ancestors_follow_from_the_chances_of_all_reconstructions(case in any_case(2..6, true)) {
        let fit = options(&case.model.to_string(), Lengths::Fixed);
        let [marginal, joint] = [Reconstruction::Marginal, Reconstruction::Joint].map(|method| {
            ancestors(&case.tree, &case.alignment, &AncestorOptions { fit: fit.clone(), method }, &context()).unwrap()
        });
        let coding = case.alignment.coding();
        for (site, histories) in case.histories().iter().enumerate() {
            let total: f64 = histories.iter().map(|(_, chance)| chance).sum();
            for node in 0..marginal.sequences.taxa().len() {
                let chosen = marginal.posteriors.get(node, site).unwrap();
                for (state, (_, table)) in marginal.state_posteriors.iter().enumerate() {
                    let chance: f64 =
                        histories.iter().filter(|(states, _)| states[node] == state).map(|(_, chance)| chance).sum();
                    prop_assert!(
                        is_near(table.get(node, site).unwrap(), chance / total, 1e-8) && chance / total < chosen + 1e-8
                    );
                }
            }
            let chosen: Vec<usize> =
                joint.sequences.rows().iter().map(|row| coding.state(row[site]).unwrap()).collect();
            let found = histories.iter().find(|(states, _)| *states == chosen).unwrap().1;
            let best = histories.iter().map(|&(_, chance)| chance).fold(0.0, f64::max);
            // The best at one rate has at least its share of the best over all.
            let rates = case.model.categories().len() + usize::from(case.model.invariant.is_some());
            prop_assert!(found * rates as f64 >= best * (1.0 - 1e-9), "{found} for {best}");
        }
    }
}

fn dna_case(tree: Tree, row: impl Fn(usize) -> String, model: &str) -> Case {
    let alignment =
        Alignment::new(tree.taxa().clone(), &(0..tree.taxa().len()).map(row).collect::<Vec<_>>(), None).unwrap();
    let model = model.parse::<Spec>().unwrap().typical(alignment.coding()).unwrap();
    Case { tree, alignment, model }
}

/// In the last two sites, one half of the ladder favours the slowest rate by far and the other the fastest.
#[test]
fn scaling_holds_on_a_ladder_of_ten_thousand_leaves() {
    const LEAVES: usize = 10_000;
    let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", LEAVES));
    let top = (1..LEAVES).fold(0, |top, leaf| builder.join(&[(top, 0.02), (leaf, 0.1)]));
    let row = |taxon: usize| {
        let varying = char::from(b"ACGT"[taxon * taxon / 7 % 4]);
        let halves = if taxon < LEAVES / 2 { ['A', varying] } else { [varying, 'A'] };
        format!("C{varying}{}{}", halves[0], halves[1])
    };
    let case = dna_case(builder.finish(top, true), row, "HKY{3}+I{0.1}+G4{0.4}");
    check_all_kernels(&case, &case.logliks());
}

#[test]
fn a_huge_polytomy_and_nodes_with_one_child_are_exact() {
    const LEAVES: usize = 3000;
    let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", LEAVES));
    let mut children: Vec<(usize, f64)> = (0..LEAVES).map(|leaf| (leaf, 0.05)).collect();
    children[0].0 = builder.join(&[(0, 0.3)]);
    let star = builder.join(&children);
    let top = builder.join(&[(star, 0.2)]);
    let case = dna_case(builder.finish(top, true), |taxon| if taxon < 1400 { "AG" } else { "CG" }.into(), "K80{2}");
    let found = fitted(&case.tree, &case.alignment, "K80{2}", Lengths::Fixed).site_logliks;
    assert!(found.iter().zip(case.logliks()).all(|(&found, expected)| is_near(found, expected, 1e-10)), "{found:?}");
}

/// Runs of one state push the other states' chances far below the smallest number, and later runs bring them back.
#[test]
fn a_star_has_its_closed_form_in_any_order_of_its_leaves() {
    const LENGTH: f64 = 0.001;
    let stays = 0.25 + 0.75 * (-4.0 * LENGTH / 3.0).exp();
    for leaves in [8, 512, 2000] {
        let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", leaves));
        let top = builder.join(&(0..leaves).map(|leaf| (leaf, LENGTH)).collect::<Vec<_>>());
        let row =
            |taxon: usize| [4 * taxon / leaves, taxon % 4].map(|state| char::from(b"ACGT"[state])).iter().collect();
        let case = dna_case(builder.finish(top, false), row, "JC");
        // Each state at the centre is as good as any other.
        let expected = leaves as f64 * (0.25 * stays.ln() + 0.75 * ((1.0 - stays) / 3.0).ln());
        let fit = options("JC", Lengths::Fixed);
        let found = fitted(&case.tree, &case.alignment, "JC", Lengths::Fixed).site_logliks;
        assert!(found.iter().all(|&found| is_near(found, expected, 1e-9)), "{found:?} for {expected}");
        let options = AncestorOptions { fit, method: Reconstruction::Marginal };
        let centre = ancestors(&case.tree, &case.alignment, &options, &context()).unwrap().posteriors;
        assert!(is_near(centre.get(0, 0).unwrap(), 0.25, 1e-6), "{leaves}: {:?}", centre.get(0, 0));
    }
}
