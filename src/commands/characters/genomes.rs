//! What is asked of a tree of genomes: where new ones belong, and which mutations lie on each branch.

use std::sync::Arc;

use crate::algo::outbreak::{self, Placement};
use crate::commands::papers;
use crate::data::{Alignment, Tree};
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Retouch, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    vec![place_command(), mutations_command()]
}

fn alignment_param(summary: &'static str) -> Param {
    Param::new("aln", Type::Alignment, summary).resampled().taking_differences()
}

fn place_command() -> Command {
    Command::new("place", Family::Characters, "Adds new rows to a tree, each on its best branch.", place)
        .param(Param::new("t", Type::Tree, "the tree, which keeps its own branches").resampled())
        .param(alignment_param("the rows of the tree's taxa, and the new ones"))
        .details(
            "Use it to add new samples to a large tree without searching again. Each row that the tree lacks goes \
             where it needs the fewest changes, and new rows may join one another. The tree keeps its root, labels \
             and supports, and a new branch is as long for each change as the old ones are on average. .placements \
             has a record for each new row: the `changes` that it adds, the number of `places` that are equally good, \
             and the `nearest` other leaf. `ml(aln, start=t)` then fits the lengths and improves the whole tree.",
        )
        .example("apes = example(\"apes\")\nplace(nj(dist(drop(apes, \"Gorilla\"))), apes).placements")
        .method("New sequences were added to the tree at their most parsimonious places")
        .cite(&papers::TURAKHIA_2021)
        .traced()
}

fn mutations_command() -> Command {
    Command::new("mutations", Family::Characters, "Marks each branch of a tree with its mutations.", mutations)
        .param(Param::new("t", Type::Tree, "a tree, rooted so that mutations have their direction").resampled())
        .param(alignment_param("the rows of its taxa"))
        .details(
            "Each branch gets the annotation `mutations`, which lists them as in C241T: the earlier state, the site \
             and the later state. They are those of a most parsimonious history, in which a node keeps its parent's \
             state if it can, and .count is their number. The workbench shows them, `nodes` gives them as a column, \
             and a NEXUS file keeps them. For ordered or weighted characters, use `changes`.",
        )
        .example("apes = example(\"apes\")\nnodes(mutations(midpoint(nj(dist(apes))), apes))")
        .method("Mutations were assigned to the branches by parsimony")
        .cite(&papers::HARTIGAN_1973)
        .keeps_topology(Retouch::Presentation)
        .traced()
}

fn place(call: &Call) -> Result<Value> {
    let (tree, placements) =
        outbreak::place(&*call.get::<Arc<Tree>>("t")?, &*call.get::<Arc<Alignment>>("aln")?, &call.cx)?;

    let record = |&Placement { leaf, changes, ties, nearest }: &Placement| {
        let name = |leaf| tree.name(leaf).unwrap_or_default();
        let record = Value::record().with("name", name(leaf)).with("changes", changes).with("places", ties);
        record.with("nearest", name(nearest))
    };
    let placements = Value::list(placements.iter().map(record));
    Ok(Value::from(tree).with("placements", placements))
}

fn mutations(call: &Call) -> Result<Value> {
    let given: Value = call.get("t")?;
    let (tree, count) =
        outbreak::mutations(&*call.get::<Arc<Tree>>("t")?, &*call.get::<Arc<Alignment>>("aln")?, &call.cx)?;
    if !tree.is_rooted() {
        call.cx.note("the tree is unrooted, so the direction of each mutation is only that of the drawing");
    }
    Ok(Value::from(tree).with_fields_of(&given).with("count", count))
}
