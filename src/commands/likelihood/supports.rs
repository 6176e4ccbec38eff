//! Tests of branches and of whole trees.

use std::sync::Arc;

use super::models::{constant_counts, fitted_tree, model_param, models_for, split, with_scheme_params};
use super::{alignment_param, citations};
use crate::algo::likelihood::{self, Fitted, ModelScheme, Options, TestedTree};
use crate::algo::outbreak;
use crate::commands::papers;
use crate::context::Context;
use crate::data::{Alignment, Table, Taxa, Tree};
use crate::error::{Error, Result};
use crate::session::{Call, Command, Family, FromValue, Kind, Param, Recipe, Retouch, Seeding, Type, Value};

const ALRT: &str = "alrt";

pub(super) fn commands() -> Vec<Command> {
    let alrt = Command::new(ALRT, Family::Likelihood, "Gives a likelihood tree SH-aLRT supports.", alrt)
        .param(Param::new("t", Type::Tree, "a tree from `ml` or `likelihood`"))
        .param(Param::new("replicates", Type::Count(1), "how often the sites are resampled").or(1000_usize))
        .seeded(Seeding::Steady)
        .details(
            "The SH-like approximate likelihood-ratio test compares each inner branch with its two NNI neighbors. Its support is \
             the percentage of the replicates in which chance alone gives a smaller lead. It takes seconds, and a branch is \
             commonly trusted from 80. Together with `bootstrap`, in either order, a branch has both supports, written as \
             alrt/bootstrap.",
        )
        .example(r#"ml(example("apes"), model="HKY+G4", search=fast) |> alrt"#)
        .method("Branches were tested by the SH-like approximate likelihood-ratio test with {replicates} replicates")
        .cite(&papers::GUINDON_2010)
        .keeps_topology(Retouch::Presentation)
        .traced();
    let test = Command::new("test_trees", Family::Likelihood, "Tests whether the data reject some trees.", test_trees)
        .param(Param::new("trees", Type::Trees, "two or more, each on all taxa of the alignment"))
        .param(alignment_param())
        .param(model_param())
        .param(Param::new("replicates", Type::Count(1), "how often the sites are resampled").or(10_000_usize))
        .seeded(Seeding::Steady);
    let test = with_scheme_params(test)
        .details(
            "The lengths and the model are fitted to each tree, and the fitted ones are in .trees. The table has each one's \
             log-likelihood and three p-values; a tree with one below 0.05 is rejected. `kh` (Kishino-Hasegawa) suits two trees \
             that were chosen before seeing the data. `sh` (Shimodaira-Hasegawa) allows for the choice of the best, and seldom \
             rejects. `au` (approximately unbiased) is the one to report. To test a group, compare the best tree with that of \
             `ml(constraint=)`.",
        )
        .example("apes = example(\"apes\")\nt = nj(dist(apes))\ntest_trees([t, neighbors(t)[1]], apes, model=\"HKY\")")
        .method("The trees were compared by the KH, SH and AU tests under {model}, with {replicates} replicates")
        .cite(&papers::KISHINO_HASEGAWA_1989)
        .cite(&papers::SHIMODAIRA_HASEGAWA_1999)
        .cite(&papers::SHIMODAIRA_2002)
        .traced();
    vec![alrt, citations::with_matrices(test)]
}

/// The data and the estimates behind a tree, from its recipe. `user` reads like "the ultrafast bootstrap".
pub(in crate::commands) fn fitted_of(given: &Value, user: &str, cx: &Context) -> Result<Fitted> {
    let unfitted = || {
        Error::invalid(format!("{user} needs a tree that was fitted by likelihood"))
            .with_hint("give it the result of `ml(aln)`, or of `likelihood(t, aln)`")
    };
    let recipe = Recipe::of(given);
    let steps = recipe.lineage().take_while(|step| step.kind == Kind::Tree).count();
    let is_fit = |step: &&Arc<Recipe>| {
        step.command().is_some_and(|it| it.family == Family::Likelihood) && step.argument("aln").is_some()
    };
    // A table of `test_trees` has its trees in a list, and so is one step further back.
    let is_near = |(place, step): &(usize, &Arc<Recipe>)| *place <= steps || step.kind == Kind::Table;
    let near = recipe.lineage().take(steps + 2).enumerate().filter(is_near);
    let fit = near.map(|(_, step)| step).find(is_fit).ok_or_else(unfitted)?;
    let has_estimates =
        |value: &Result<Value>| value.as_ref().map_or(true, |it| it.attached().contains_key("site_logliks"));
    let estimates =
        recipe.lineage().take(steps).map(|step| step.result(cx)).find(has_estimates).ok_or_else(unfitted)??;
    let argument = |name: &str| fit.argument(name).map(|argument| argument.result(cx)).transpose();

    let tree = Arc::<Tree>::from_value(given).ok_or_else(unfitted)?;
    let alignment = argument("aln")?.as_ref().and_then(Arc::<Alignment>::from_value).ok_or_else(unfitted)?;
    let rows = cx.quiet().find_taxa(tree.taxa().iter(), alignment.taxa(), "the alignment that the tree was fitted to");
    let mut rows = rows.map_err(|error| {
        error.with_hint("get the supports before renaming taxa; after `place`, fit the tree with `ml(aln, start=t)`")
    })?;
    rows.sort_unstable();
    let alignment = alignment.select_taxa(&rows);
    let alignment = alignment.without_excluded().unwrap_or(alignment);
    let (model, groups) = split(&estimates.field("model")?, &alignment)?;
    let constant =
        argument("constant")?.as_ref().and_then(Vec::from_value).map(|counts| constant_counts(&counts)).transpose()?;
    let constraint = argument("constraint")?.as_ref().and_then(Arc::<Tree>::from_value);
    let constraint = constraint.and_then(|constraint| {
        let found = cx.quiet().match_names(constraint.taxa().iter(), alignment.taxa());
        let kept: Vec<usize> = (0..found.len()).filter(|&taxon| found[taxon].is_some()).collect();
        (!kept.is_empty()).then(|| Arc::new(constraint.select_taxa(&kept)))
    });
    Ok(Fitted {
        tree,
        alignment,
        model,
        scheme: ModelScheme { groups, constant, ..ModelScheme::default() },
        constraint,
    })
}

/// Whether the first support of each branch is from `alrt`: it is so until a step compares the tree with other trees.
fn has_alrt(tree: &Value) -> bool {
    let recipe = Recipe::of(tree);
    let keeps_supports = |step: &&Arc<Recipe>| step.kind == Kind::Tree && step.argument("trees").is_none();
    recipe.lineage().take_while(keeps_supports).any(|step| step.command().is_some_and(|command| command.name == ALRT))
}

/// `supported` has the nodes of `given`, and gets any SH-aLRT support of that before its own.
pub(in crate::commands) fn with_alrt_of(given: &Value, mut supported: Tree) -> Tree {
    if let Some(earlier) = given.as_tree().filter(|_| has_alrt(given)) {
        for node in earlier.nodes() {
            let both: Vec<f64> =
                earlier.supports(node).first().into_iter().chain(supported.supports(node)).copied().collect();
            supported.set_supports(node, &both);
        }
    }
    supported
}

fn alrt(call: &Call) -> Result<Value> {
    let given: Value = call.get("t")?;
    let fitted = fitted_of(&given, "`alrt`", &call.cx)?;
    let mut tree = Tree::clone(&fitted.tree);
    let earlier = usize::from(has_alrt(&given));
    let is_sparse = outbreak::suits_likelihood(&fitted.alignment, fitted.model.as_deref(), &fitted.scheme);
    let test = if is_sparse { outbreak::alrt } else { likelihood::alrt };
    for (node, support) in test(&fitted, call.get("replicates")?, &call.cx)? {
        let other = fitted.tree.supports(node).iter().skip(earlier).next_back();
        tree.set_supports(node, &[support].iter().chain(other).copied().collect::<Vec<_>>());
    }
    Ok(Value::from(tree).with_fields_of(&given))
}

fn test_trees(call: &Call) -> Result<Value> {
    let trees: Vec<Arc<Tree>> = call.get("trees")?;
    let alignment: Arc<Alignment> = call.get("aln")?;
    let (model, scheme) = models_for(&alignment, call)?;
    let options = Options { model, scheme, ..Options::default() };
    let tested = likelihood::test_trees(&trees, &alignment, &options, call.get("replicates")?, &call.cx)?;
    let cells = tested.iter().flat_map(|TestedTree { fit, kh, sh, au }| [fit.loglik, *kh, *sh, *au]).collect();
    let columns = ["loglik", "kh", "sh", "au"].map(String::from).to_vec();
    let table = Table::from_cells(Taxa::numbered("tree", tested.len()), columns, cells);
    Ok(Value::from(table).with("trees", Value::list(tested.into_iter().map(|tested| fitted_tree(tested.fit)))))
}
