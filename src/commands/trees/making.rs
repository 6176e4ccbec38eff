//! Drawing, counting and listing trees.

use crate::algo::trees::{self, RandomTreeOptions};
use crate::session::{Command, Family, Param, Seeding, Type};

pub(super) fn commands() -> Vec<Command> {
    let leaves = || Param::new("n", Type::Count(1), "the number of leaves");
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
        .cite(
            "Yule 1925",
            "Yule GU (1925). A mathematical theory of evolution, based on the conclusions of Dr. J. C. Willis, \
             F.R.S. Philosophical Transactions of the Royal Society of London B 213:21-87.",
        ),
    ]
}
