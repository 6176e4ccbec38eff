use super::{fitted, options, simulated};
use crate::algo::likelihood::{Lengths, Optimizer, Options, SelectionOptions, best_model, likelihood};
use crate::algo::substitution::{SiteRates, Spec};
use crate::context::{Cell, Part};
use crate::data::{Alignment, Taxa, Tree, TreeBuilder};
use crate::testing::{alignment, context};

fn with_lengths(tree: &Tree, length: impl Fn(usize) -> Option<f64>) -> Tree {
    let mut tree = tree.clone();
    tree.nodes().skip(1).for_each(|node| tree.set_length(node, length(node)));
    tree
}

#[test]
fn simulated_values_are_recovered() {
    for (truth, open) in [
        ("GTR{2,5,0.7,1.5,7}+F{0.3,0.25,0.2,0.25}+G4{0.6}", "GTR+FO+G4"),
        ("TN{3,7}+F{0.2,0.3,0.3,0.2}+I{0.3}", "TN+I"),
        ("F84{2}+F{0.2,0.3,0.3,0.2}+I{0.4}+G4{1}", "F84+I+G4"),
        ("TPM2{2,6}+R2{0.7,0.25,0.3,2.75}", "TPM2+R2"),
        ("K80{4}+ASC", "K80+ASC"),
    ] {
        let (tree, data) = simulated(14, 30_000, truth, 3);
        let fit = fitted(&with_lengths(&tree, |_| None), &data, open, Lengths::Optimize);
        let values = |text: &str| {
            let model = text.parse::<Spec>().unwrap().typical(data.coding()).unwrap();
            [
                model.rates,
                model.frequencies,
                Vec::from_iter(model.invariant),
                match model.site_rates {
                    SiteRates::Uniform => Vec::new(),
                    SiteRates::Gamma { shape, .. } => vec![shape],
                    SiteRates::Free(categories) => categories.iter().flat_map(|it| [it.chance, it.rate]).collect(),
                },
            ]
            .concat()
        };
        let pairs =
            values(&fit.model).into_iter().zip(values(truth)).chain([(fit.tree.total_length(), tree.total_length())]);
        assert!(pairs.into_iter().all(|(found, real)| (found / real - 1.0).abs() < 0.2), "{} for {truth}", fit.model);
        // Twice the gain over the truth has a chi-squared distribution, whose mean is the number of parameters.
        let gain = fit.loglik - fitted(&tree, &data, truth, Lengths::Fixed).loglik;
        assert!((0.0..fit.parameters as f64).contains(&gain), "{open} gains {gain}");
    }
}

#[test]
fn both_optimizers_reach_one_optimum_from_any_lengths() {
    for model in ["CF", "JC", "HKY{4}+F{0.3,0.2,0.2,0.3}+I{0.2}+G4{0.8}"] {
        let (tree, data) = simulated(7, 400, model, 5);
        let best = fitted(&tree, &data, model, Lengths::Optimize).loglik;
        let starts: [fn(usize) -> Option<f64>; 4] = [
            |_| Some(0.0),
            |_| Some(500.0),
            |node| Some([-0.1, 0.0, 9.0][node % 3]),
            |node| (node % 2 == 0).then_some(0.1),
        ];
        for (start, optimizer) in
            starts.into_iter().flat_map(|start| [(start, Optimizer::Newton), (start, Optimizer::Em)])
        {
            let options = Options { optimizer, ..options(model, Lengths::Optimize) };
            let found = likelihood(&with_lengths(&tree, start), &data, &options, &context()).unwrap().loglik;
            assert!((found - best).abs() < 0.005, "{model} by {optimizer}: {found} for {best}");
        }
    }
}

#[test]
fn two_sequences_get_their_jukes_cantor_distance_in_the_proportions_given() {
    let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", 2));
    let root = builder.join(&[(0, 1.0), (1, 3.0)]);
    let fit = fitted(&builder.finish(root, true), &alignment(&["AAAACCCCGG", "AAATCCCGGG"]), "JC", Lengths::Optimize);
    let distance = -0.75 * (1.0 - 0.2 / 0.75f64).ln();
    assert!((fit.tree.length(1).unwrap() - distance / 4.0).abs() < 1e-6);
    assert!((fit.tree.length(2).unwrap() - distance * 0.75).abs() < 1e-6 && fit.parameters == 1);
}

/// p' is the mean of p B / (p B + (1 − p) A), for A and B a site's likelihoods without and with a change.
#[test]
fn an_em_step_is_the_mean_posterior_chance_of_a_change() {
    let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", 3));
    let root = builder.join(&[(0, 0.2), (1, 0.2), (2, 0.2)]);
    let tree = builder.finish(root, false);
    let data = alignment(&["0011100101", "0010101101", "0110100101"]);
    let cx = context().recording(None);
    likelihood(&tree, &data, &Options { optimizer: Optimizer::Em, ..options("CF", Lengths::Optimize) }, &cx).unwrap();
    let Part::Table(iterations) = cx.take_trace().steps[1].parts().remove(0) else { panic!("no table") };
    let [Cell::Number(p), Cell::Number(next)] = [0, 1].map(|row| iterations.cell(row, 4)) else { panic!("no numbers") };
    let posterior = |site: usize| {
        let cell = |taxon: usize| data.row(taxon)[site];
        let rest = |state: u8| (1..3).map(|taxon| if cell(taxon) == state { 1.0 - p } else { p }).product::<f64>();
        p * rest(cell(0) ^ 1) / (p * rest(cell(0) ^ 1) + (1.0 - p) * rest(cell(0)))
    };
    assert!((next - (0..10).map(posterior).sum::<f64>() / 10.0).abs() < 1e-12, "{p} to {next}");
}

#[test]
fn branches_without_signal_end_at_the_least_length() {
    let (tree, _) = simulated(5, 1, "JC", 1);
    let rows = ["ACGTAC", "ACGTAC", "------", "ACGTAC", "ACG-AC"];
    let fit = fitted(&crate::algo::trees::unroot(&tree), &alignment(&rows), "GTR+I+G4", Lengths::Optimize);
    assert!(fit.tree.nodes().skip(1).all(|node| fit.tree.length(node) == Some(1e-6)), "{:?}", fit.tree);
}

#[test]
fn the_simulated_model_has_the_least_bic() {
    let (tree, data) = simulated(8, 2000, "HKY{6}+F{0.4,0.1,0.2,0.3}+G4{0.4}", 2);
    let ranked =
        best_model(&data, &SelectionOptions { tree: Some(tree), ..SelectionOptions::default() }, &context()).unwrap();
    assert!((33..100).contains(&ranked.len()) && ranked.is_sorted_by_key(|candidate| candidate.fit.bic()));
    assert!(["HKY+F+G4", "F84+F+G4"].contains(&ranked[0].name.as_str()), "{}", ranked[0].name);
    let loglik = |name: &str| ranked.iter().find(|candidate| candidate.name == name).unwrap().fit.loglik;
    for (nested, general) in
        [("JC", "K80"), ("K80", "SYM"), ("HKY+F+G4", "TN+F+G4"), ("TN+F+G4", "GTR+F+G4"), ("GTR+F+G4", "GTR+F+I+G4")]
    {
        assert!(loglik(general) > loglik(nested) - 0.1, "{general} is below {nested}");
    }
}

#[test]
fn rarer_models_are_found_without_fitting_all() {
    for (truth, name) in
        [("TIM3e{4,9,20}+R2{0.8,0.3,0.2,3.8}", "TIM3e+R2"), ("mtREV+G4{0.7}", "mtREV+G4"), ("MK+ASC", "MK+ASC")]
    {
        let (tree, data) = simulated(9, if name.starts_with("mt") { 400 } else { 4000 }, truth, 4);
        let ranked =
            best_model(&data, &SelectionOptions { tree: Some(tree), ..SelectionOptions::default() }, &context())
                .unwrap();
        let own = ranked.iter().find(|candidate| candidate.name == name).unwrap_or_else(|| panic!("no {name}"));
        assert!(own.fit.bic() < ranked[0].fit.bic() + 3.0, "{} for {name}", ranked[0].name);
    }
}

#[test]
fn the_correction_divides_by_the_chance_that_a_site_varies() {
    let (tree, data) = simulated(5, 60, "HKY{3}+F{0.4,0.1,0.2,0.3}+G4{0.7}+ASC", 8);
    let model = "HKY{3}+F{0.4,0.1,0.2,0.3}+G4{0.7}";
    let constant = Alignment::new(data.taxa().clone(), &["ACGT"; 5], None).unwrap();
    let varying =
        1.0 - fitted(&tree, &constant, model, Lengths::Fixed).site_logliks.iter().map(|it| it.exp()).sum::<f64>();
    let expected = fitted(&tree, &data, model, Lengths::Fixed).loglik - 60.0 * varying.ln();
    assert!((fitted(&tree, &data, &format!("{model}+ASC"), Lengths::Fixed).loglik - expected).abs() < 1e-8);
}

#[test]
fn counted_constant_sites_are_as_good_as_written_ones() {
    let (tree, data) = simulated(6, 200, "K80{3}+ASC", 9);
    let longer = |row: &Vec<u8>| [&row[..], &[b'A'; 300], &[b'C'; 50], &[b'T'; 120]].concat();
    let whole = Alignment::new(data.taxa().clone(), &data.rows().iter().map(longer).collect::<Vec<_>>(), None).unwrap();
    let mut counted = options("HKY+I", Lengths::Optimize);
    counted.scheme.constant = Some([300, 50, 0, 120]);
    let found = likelihood(&tree, &data, &counted, &context()).unwrap();
    assert!((found.bic() - fitted(&tree, &whole, "HKY+I", Lengths::Optimize).bic()).abs() < 1e-3);
}
