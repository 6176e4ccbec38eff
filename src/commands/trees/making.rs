//! Drawing, counting and listing trees.

use std::sync::Arc;

use super::{exact_count, tree_param};
use crate::algo::trees::{self, Move, RandomTreeOptions};
use crate::commands::papers;
use crate::data::{Taxa, Tree};
use crate::session::{Command, Family, Param, Seeding, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let leaves = || Param::new("n", Type::Count(1), "the number of leaves");
    let rooted = |summary| Param::new("rooted", Type::Bool, summary).or(false);
    vec![
        Command::new("random_tree", Family::Data, "Draws a rooted tree from a pure-birth process.", |call| {
            let options = RandomTreeOptions { clock: call.get("clock")?, height: call.get("height")? };
            Ok(trees::random_tree(call.get("n")?, &options, &call.cx)?.into())
        })
        .param(leaves())
        .param(Param::new("clock", Type::Bool, "whether all leaves are equally deep").or(false))
        .param(Param::new("height", Type::Positive, "the distance from the root to the deepest leaf").or(0.2))
        .seeded(Seeding::Fresh)
        .details("The leaves are t1, t2 and so on. Without a clock each branch has a rate of its own, from 1/3 to 3.")
        .example("random_tree(8, clock=true)")
        .method("A tree of {n} leaves was drawn from a pure-birth process")
        .cite(&papers::YULE_1925),
        Command::new("count_trees", Family::Data, "Counts the binary trees on n named leaves.", |call| {
            Ok(exact_count(trees::count_trees(call.get("n")?, call.get("rooted")?, &call.cx)?))
        })
        .param(leaves())
        .param(rooted("whether trees with different roots differ"))
        .details("The count is exact: past 2^53 it is a string of digits. Up to 100,000 leaves.")
        .example("count_trees(20, rooted=true)")
        .cite(&papers::FELSENSTEIN_1978)
        .traced(),
        Command::new("all_trees", Family::Trees, "Lists every binary tree on some names.", |call| {
            let taxa = Taxa::new(call.get::<Vec<String>>("names")?)?;
            Ok(Value::list(trees::all_trees(&taxa, call.get("rooted")?, &call.cx)?))
        })
        .param(Param::new("names", Type::Names, "the leaves"))
        .param(rooted("whether trees with different roots differ"))
        .details("The trees have no lengths. Up to ten names, or nine if rooted, which make 2,027,025 trees.")
        .example(r#"all_trees(["a", "b", "c", "d"])"#),
        Command::new("neighbors", Family::Trees, "Lists the trees that are one rearrangement away.", |call| {
            let tree = call.get::<Arc<Tree>>("t")?;
            Ok(Value::list(trees::neighbors(&tree, call.get("move")?, call.get("rooted")?, &call.cx)?))
        })
        .param(tree_param())
        .param(Param::choice("move", Move::Nni, "swap subtrees across a branch, or move one to any branch"))
        .param(rooted("whether to keep a root, which then counts as one more leaf"))
        .details(
            "A binary tree of n leaves has 2(n-3) neighbors by NNI and 2(n-3)(2n-7) by SPR, all distinct. They have \
             no lengths. A polytomy is an error.",
        )
        .alias("neighbours")
        .example(r#"neighbors(newick("(a,b,(c,(d,e)));"), move=nni)"#)
        .traced(),
    ]
}
