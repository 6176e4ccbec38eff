//! Rooting a tree and changing its form.

use std::sync::Arc;

use super::{SAMPLE_FIELDS, keeping, tree_param};
use crate::algo::parsimony;
use crate::algo::trees::{self, CollapseOptions, LadderOrder};
use crate::commands::papers;
use crate::data::{Notes, Tree};
use crate::error::{Error, Result, bail};
use crate::session::{Call, Command, Data, Family, Kind, Param, Purpose, Recipe, Retouch, Type, Value};

/// The fields that do not depend on where the root is.
const UNROOTED_FIELDS: &[&str] = &[
    "loglik",
    "site_logliks",
    Call::ENGINE,
    "model",
    "parts",
    "aic",
    "bic",
    "ssq",
    "linf",
    "quartets",
    "share",
    "trees",
    "consensus",
];
/// These do not either, unless a cost differs between the two directions of a change.
const PARSIMONY_FIELDS: &[&str] = &["score", "steps", "best_score", "site_scores", "ci", "ri", "optimal"];

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("root", Family::Trees, "Roots a tree on an outgroup.", root)
            .alias("reroot")
            .param(tree_param())
            .param(
                Param::new("outgroup", Type::Names, "one taxon, or all taxa on one side of a branch")
                    .optional()
                    .serving(Purpose::Outgroup),
            )
            .param(
                Param::new("clade", Type::Names, "instead: names whose smallest clade is the outgroup")
                    .optional()
                    .serving(Purpose::OutgroupClade),
            )
            .details(
                "The root goes halfway along the outgroup's branch, unless it is on that branch already. Path lengths \
                 stay, and each support stays with its split. An outgroup that is no clade is an error that names the \
                 intruders.",
            )
            .example(r#"root(newick("(a:1,b:1,((c:1,d:2)95:1,e:1)60:1);"), outgroup=["c", "d"])"#)
            .method("The tree was rooted on an outgroup")
            .traced()
            .keeps_topology(Retouch::Root),
        Command::new("midpoint", Family::Trees, "Roots a tree halfway along its longest path.", |call| {
            rerooted(call, |tree| trees::midpoint(tree, &call.cx))
        })
        .param(tree_param())
        .details(
            "Path lengths stay, and each support stays with its split. A midpoint that falls on a node gives the root \
             a branch of length 0.",
        )
        .example(r#"midpoint(newick("(a:1,b:1,((c:1,d:9)95:1,e:1)60:1);"))"#)
        .method("The tree was rooted at the midpoint of its longest path")
        .cite(&papers::FARRIS_1972)
        .traced()
        .keeps_topology(Retouch::Root),
        Command::new("unroot", Family::Trees, "Removes the root of a tree.", |call| {
            rerooted(call, |tree| Ok(trees::unroot(tree)))
        })
        .param(tree_param())
        .details("The two branches at the root become one, and so do those at any other node with one child.")
        .example(r#"unroot(newick("((a:1,b:1):2,(c:1,d:1):3);"))"#)
        .keeps_topology(Retouch::Root),
        Command::new("ladderize", Family::Trees, "Sorts the clades at each node by their size.", |call| {
            let sorted = trees::ladderize(&*call.get::<Arc<Tree>>("t")?, call.get("order")?);
            Ok(Value::from(sorted).with_fields_of(&call.get("t")?))
        })
        .param(tree_param())
        .param(Param::choice("order", LadderOrder::Ascending, "whether the small or the large clades come first"))
        .alias("ladderise")
        .details("Only the drawing changes. Clades of one size keep their order.")
        .example(r#"ladderize(newick("(((a,b),c),(d,e),f);"))"#)
        .keeps_topology(Retouch::Presentation),
        Command::new("clade", Family::Trees, "Cuts out the smallest clade that has the named taxa.", |call| {
            Ok(trees::clade(&*call.get::<Arc<Tree>>("t")?, &call.get::<Vec<String>>("names")?, &call.cx)?.into())
        })
        .param(tree_param())
        .param(
            Param::new("names", Type::Names, "taxa whose last common ancestor becomes the root")
                .serving(Purpose::CladeToExtract),
        )
        .details(
            "An unrooted tree is taken as it is drawn, unless the names are exactly one side of a branch. To keep the \
             named taxa alone, use `keep`.",
        )
        .example(r#"clade(newick("(((a,b),c),(d,e));"), ["a", "c"])"#)
        .keeps_topology(Retouch::Substance),
        Command::new("is_monophyletic", Family::Trees, "Tests whether some taxa form a clade.", |call| {
            let names = call.get::<Vec<String>>("names")?;
            Ok(trees::is_monophyletic(&*call.get::<Arc<Tree>>("t")?, &names, &call.cx)?.into())
        })
        .param(tree_param())
        .param(Param::new("names", Type::Names, "the taxa"))
        .details(
            "The result is a verdict, whose .witness lists the other taxa in the smallest clade around these. In an \
             unrooted tree, the taxa must be one side of a branch.",
        )
        .example(r#"is_monophyletic(newick("(((a,b),c),d);"), ["a", "c"])"#)
        .method("The taxa were tested for monophyly")
        .traced(),
        Command::new("resolve", Family::Trees, "Makes a tree binary, with new branches of length 0.", |call| {
            Ok(keeping(trees::resolve(&*call.get::<Arc<Tree>>("t")?), &call.get("t")?, SAMPLE_FIELDS))
        })
        .param(tree_param())
        .details(
            "This is for the programs and commands that take no polytomy. The children of a polytomy are paired in \
             the order in which they are drawn, so the new branches mean nothing and get no support.",
        )
        .example(r#"resolve(newick("(a:1,b:1,c:1,d:1,e:1);"))"#)
        .method("Polytomies were resolved arbitrarily, by branches of length 0")
        .keeps_topology(Retouch::Presentation),
        Command::new("collapse", Family::Trees, "Turns weak or short inner branches into polytomies.", collapse)
            .param(tree_param())
            .param(Param::new("support", Type::Between(0.0, 100.0), "branches with less support go").optional())
            .param(Param::new("length", Type::Number, "branches that are no longer go").optional())
            .param(Param::new("position", Type::Count(1), "which support of 95/100 counts; else the last").optional())
            .details(
                "A branch without a support or length stays. Where supports run from 0 to 1, both 70 and 0.7 mean \
                 70%. In a rooted tree a removed length is added to the branches below, so leaves keep their depth.",
            )
            .example(r#"collapse(newick("(a:1,b:1,((c:1,d:1)95:1,e:1)35:1);"), support=70)"#)
            .method("Weak or short branches were collapsed")
            .traced()
            .keeps_topology(Retouch::Presentation),
    ]
}

/// Whether the alignment that a tree was scored on has an asymmetric step matrix.
fn has_directed_steps(tree: &Value, call: &Call) -> Result<bool> {
    let recipe = Recipe::of(tree);
    let Some(source) = recipe.lineage().find_map(|step| step.argument("aln")) else { return Ok(false) };
    let source = source.result(&call.cx)?;
    let Data::Alignment(alignment) = source.data() else { return Ok(false) };
    Ok(parsimony::has_directed_steps(alignment))
}

fn rerooted(call: &Call, change: impl FnOnce(&Tree) -> Result<Tree>) -> Result<Value> {
    let given: Value = call.get("t")?;
    // Costs given as distances are symmetric; a table's need not be.
    let has_cost_table =
        |step: &Arc<Recipe>| step.argument_serving(Purpose::StepCosts).is_some_and(|costs| costs.kind == Kind::Table);
    let is_directed = given.recipe().is_some_and(|recipe| recipe.lineage().any(has_cost_table))
        || given.attached().contains_key("score") && has_directed_steps(&given, call)?;
    let fields = [if is_directed { &[] } else { PARSIMONY_FIELDS }, UNROOTED_FIELDS].concat();
    let mut tree: Arc<Tree> = call.get("t")?;
    if tree.nodes().all(|node| [Notes::DATE, Notes::DIVERGENCE].iter().all(|key| tree.annotation(node, key).is_some()))
    {
        call.cx.warn(
            "the dates of a time tree do not hold under another root, so they were removed; root the tree first, and \
             then give `date` `root=keep`",
        );
        let tree = Arc::make_mut(&mut tree);
        tree.nodes().for_each(|node| Notes::OF_TIME_TREES.iter().for_each(|key| tree.annotate(node, key, None)));
    }
    Ok(keeping(change(&tree)?, &given, &fields))
}

fn root(call: &Call) -> Result<Value> {
    match (call.optional::<Vec<String>>("outgroup")?, call.optional::<Vec<String>>("clade")?) {
        (Some(names), None) => rerooted(call, |tree| trees::root(tree, &names, &call.cx)),
        (None, Some(names)) => rerooted(call, |tree| trees::root_above_ancestor(tree, &names, &call.cx)),
        (Some(_), Some(_)) => bail!("root takes `outgroup` or `clade`, not both"),
        (None, None) => Err(Error::invalid("root needs `outgroup`, a name or a list of names")
            .with_hint("`midpoint(t)` roots a tree without an outgroup")),
    }
}

fn collapse(call: &Call) -> Result<Value> {
    let options = CollapseOptions {
        support: call.optional("support")?,
        length: call.optional("length")?,
        position: call.optional::<usize>("position")?.map(|position| position - 1),
    };
    let collapsed = trees::collapse(&*call.get::<Arc<Tree>>("t")?, &options, &call.cx)?;
    Ok(keeping(collapsed, &call.get("t")?, SAMPLE_FIELDS))
}
