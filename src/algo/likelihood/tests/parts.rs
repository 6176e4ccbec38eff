use super::{evolved, fitted, options, simulated};
use crate::algo::editing::concat;
use crate::algo::likelihood::{
    AncestorOptions, BranchLinkage, Group, Lengths, Options, SelectionOptions, ancestors, best_scheme, likelihood,
};
use crate::context::Context;
use crate::data::{Alignment, Part, Tree};
use crate::testing::context;

/// The genes side by side, each a part.
pub(in crate::algo::likelihood) fn partitioned(genes: &[Alignment]) -> Alignment {
    let mut parts: Vec<Part> = Vec::new();
    for (gene, number) in genes.iter().zip(1..) {
        let first: usize = parts.iter().map(|part| part.sites.len()).sum();
        parts.push(Part::new(format!("g{number}"), (first..first + gene.sites()).collect()));
    }
    concat(&genes.iter().collect::<Vec<_>>(), &context()).unwrap().with_parts(parts).unwrap()
}

fn genes_of(tree: &Tree, genes: &[(&str, usize, f64)]) -> Vec<Alignment> {
    genes
        .iter()
        .zip(1..)
        .map(|(&(model, sites, speed), seed)| evolved(tree, sites, model, speed, &Context::new(seed)))
        .collect()
}

#[test]
fn parts_of_any_alphabet_score_as_each_does_on_the_tree_of_its_own_taxa() {
    let (tree, _) = simulated(12, 1, "JC", 1);
    let models = [("HKY{3}+F{0.4,0.1,0.2,0.3}+G4{0.5}", 70, 0.5), ("WAG+I{0.2}", 30, 2.0), ("MK+ASC", 20, 1.0)];
    let mut genes = genes_of(&tree, &models);
    genes[1] = genes[1].select_taxa(&[0, 3, 4, 7, 11]);
    let mut options = Options { lengths: Lengths::Fixed, ..Options::default() };
    let group = |(&(model, _, rate), number): (&(&str, usize, f64), usize)| Group {
        parts: vec![format!("g{number}")],
        model: model.into(),
        rate: Some(rate),
    };
    options.scheme.groups = models.iter().zip(1..).map(group).collect();
    let whole = ancestors(
        &tree,
        &partitioned(&genes),
        &AncestorOptions { fit: options, ..AncestorOptions::default() },
        &context(),
    )
    .unwrap();
    let mut first = 0;
    for (gene, (model, sites, speed)) in genes.iter().zip(models) {
        let mut own = tree.select_taxa(&context().find_taxa(gene.taxa().iter(), tree.taxa(), "").unwrap());
        own.nodes().skip(1).for_each(|node| own.set_length(node, own.length(node).map(|length| length * speed)));
        let fit = super::options(model, Lengths::Fixed);
        let alone = ancestors(&own, gene, &AncestorOptions { fit, ..AncestorOptions::default() }, &context()).unwrap();
        for site in 0..sites {
            assert!((whole.fit.site_logliks[first + site] - alone.fit.site_logliks[site]).abs() < 1e-8, "{model}");
            let [joined, single] =
                [(&whole, first + site), (&alone, site)].map(|(it, site)| it.posteriors.get(0, site).unwrap());
            assert!(gene.taxa().len() < 12 || (joined - single).abs() < 1e-8, "{model}");
        }
        first += sites;
    }
}

#[test]
fn the_rates_of_the_parts_are_recovered() {
    let (tree, _) = simulated(10, 1, "JC", 2);
    let data = partitioned(&genes_of(&tree, &[("K80{2}", 6000, 0.4), ("K80{8}", 3000, 2.2)]));
    let mut options = options("K80", Lengths::Optimize);
    let fit = likelihood(&tree, &data, &options, &context()).unwrap();
    let rates: Vec<f64> = fit.groups.iter().map(|it| it.group.rate.unwrap()).collect();
    assert!((rates[0] / 0.4 - 1.0).abs() < 0.08 && (2.0 * rates[0] + rates[1] - 3.0).abs() < 1e-4, "{rates:?}");
    assert!((fit.tree.total_length() / tree.total_length() - 1.0).abs() < 0.05 && fit.parameters == 17 + 2 + 1);
    options.scheme.linkage = BranchLinkage::Equal;
    let equal = likelihood(&tree, &data, &options, &context()).unwrap();
    assert!(equal.parameters == 19 && equal.loglik < fit.loglik - 100.0);
}

#[test]
fn parts_that_evolved_alike_are_merged_and_no_others() {
    let (tree, _) = simulated(10, 1, "JC", 3);
    let slow = ("HKY{6}+F{0.4,0.1,0.1,0.4}", 400, 0.4);
    let fast = ("JC+G4{0.5}", 400, 2.0);
    let data = partitioned(&genes_of(&tree, &[slow, fast, slow, fast, ("CF", 100, 1.0), slow]));
    let options = SelectionOptions { tree: Some(tree), ..SelectionOptions::default() };
    let [apart, merged] = [false, true].map(|merges| best_scheme(&data, &options, merges, &context()).unwrap());
    let groups: Vec<String> = merged.groups.iter().map(|group| group.parts.concat()).collect();
    assert_eq!(groups, ["g1g3g6", "g2g4", "g5"]);
    assert!(apart.groups.len() == 6 && merged.fit.bic() < apart.fit.bic() - 20.0);
}

#[test]
fn sparse_columns_are_set_apart_and_score_the_same() {
    let (tree, data) = simulated(40, 900, "HKY{3}+G4{1}", 4);
    let thinned = |(taxon, row): (usize, &Vec<u8>)| -> Vec<u8> {
        row.iter().enumerate().map(|(site, &cell)| if site % 2 == 0 && taxon % 4 != 0 { b'-' } else { cell }).collect()
    };
    let data =
        Alignment::new(data.taxa().clone(), &data.rows().iter().enumerate().map(thinned).collect::<Vec<_>>(), None)
            .unwrap();
    let model = "HKY{3}+F{0.3,0.2,0.2,0.3}+I{0.1}+G4{1}";
    let fitter =
        crate::algo::likelihood::fitter::Fitter::new(&data, Some(model), &Default::default(), &context()).unwrap();
    assert!(fitter.plans(&fitter.start()).len() > 1);
    let found = fitted(&tree, &data, model, Lengths::Fixed).site_logliks;
    let rows = context().find_taxa(tree.taxa().iter(), data.taxa(), "").unwrap();
    let case = super::oracle::Case { tree, alignment: data.select_taxa(&rows), model: fitter.start().remove(0) };
    assert!(found.iter().zip(case.logliks()).all(|(found, expected)| (found - expected).abs() < 1e-8));
}
