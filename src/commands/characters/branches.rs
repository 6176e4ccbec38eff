//! What parsimony says of each branch: its support, whether all best trees have it, and its changes.

use std::sync::Arc;

use super::scoring::{characters_behind, counting_as_before};
use crate::algo::parsimony::{self, Change, Scoring, SupportOptions};
use crate::commands::papers;
use crate::data::{Alignment, Tree};
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Retouch, Seeding, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    vec![bremer_command(), strict_consensus_command(), changes_command()]
}

fn on_tree(command: Command, summary: &'static str) -> Command {
    counting_as_before(command.param(Param::new("t", Type::Tree, summary).resampled()))
}

fn searching(command: Command) -> Command {
    let summary = "a branch is done after so many searches without a gain";
    command
        .param(Param::new("patience", Type::Count(1), summary).or(4_usize))
        .seeded(Seeding::Steady)
        .checkpointed()
        .traced()
        .keeps_topology(Retouch::Presentation)
}

fn bremer_command() -> Command {
    let command = Command::new("bremer", Family::Characters, "Finds what it costs to lose each branch.", bremer);
    searching(on_tree(command, "a most parsimonious tree, or a consensus of them"))
        .alias("decay")
        .details(
            "A branch's Bremer support is the score of the best tree that lacks it, less that of the best tree of all, \
             which is .best_score. It is written after any supports that the branch has. Each branch gets searches of \
             its own, and a search can miss a tree, so a support may be too high; a larger patience looks harder.",
        )
        .example(r#"example("apes") |> parsimony |> bremer"#)
        .method("Bremer support was found by searching for the shortest tree without each branch")
        .cite(&papers::BREMER_1994)
}

fn strict_consensus_command() -> Command {
    let summary = "Keeps the branches that all most parsimonious trees share.";
    let command = Command::new("strict_consensus", Family::Characters, summary, strict_consensus);
    searching(on_tree(command, "the result of parsimony"))
        .details(
            "The best trees can be too many to list, so it searches for one that lacks each branch, and collapses the \
             branch if it finds one. A branch that needs no change is always collapsed. The others keep the lengths \
             that they have in one best tree, whose score is .best_score. consensus(t.trees, rule=strict) knows only \
             the trees that the search kept, and so may leave more branches.",
        )
        .example(
            r#"parsimony(alignment(["a", "b", "c", "d", "e"], ["00", "00", "10", "11", "10"])) |> strict_consensus"#,
        )
        .method("The most parsimonious trees were summed up in their strict consensus, without unsupported branches")
        .cite(&papers::CODDINGTON_SCHARFF_1994)
}

fn changes_command() -> Command {
    let command = Command::new("changes", Family::Characters, "Lists the changes on each branch.", changes);
    on_tree(command, "a tree, rooted so that changes have their direction")
        .alias("apomorphies")
        .details(
            "Gives a row for each change in the history that fitch finds: the node below its branch, the site, the two \
             states and the cost, and the names of the character and its states where the file has them. A change is \
             unambiguous if every most parsimonious history changes that site on that branch. .tree shows the names of \
             the nodes, and holds each branch's changes as an annotation.",
        )
        .example(r#"changes(newick("((a,b),(c,d));"), alignment(["a", "b", "c", "d"], ["000", "001", "211", "210"]))"#)
        .method("The changes on each branch were reconstructed by parsimony")
        .cite(&papers::SWOFFORD_MADDISON_1987)
        .traced()
}

fn support_options(call: &Call, scoring: Scoring) -> Result<SupportOptions> {
    Ok(SupportOptions { scoring, patience: call.get("patience")? })
}

fn bremer(call: &Call) -> Result<Value> {
    let (alignment, scoring) = characters_behind(call)?;
    let given: Arc<Tree> = call.get("t")?;
    let (tree, score) = parsimony::bremer(&given, &alignment, &support_options(call, scoring)?, &call.cx)?;
    Ok(Value::from(tree).with_fields_of(&call.get("t")?).with("best_score", score))
}

fn strict_consensus(call: &Call) -> Result<Value> {
    let (alignment, scoring) = characters_behind(call)?;
    let start: Arc<Tree> = call.get("t")?;
    let (tree, score) = parsimony::strict_consensus(&start, &alignment, &support_options(call, scoring)?, &call.cx)?;
    Ok(Value::from(tree).with("best_score", score))
}

fn changes(call: &Call) -> Result<Value> {
    let (alignment, scoring) = characters_behind(call)?;
    let given: Arc<Tree> = call.get("t")?;
    let (mut tree, changes) = parsimony::list_changes(&given, &alignment, &scoring, &call.cx)?;
    if !tree.is_rooted() {
        call.cx.note("the tree is unrooted, so the direction of each change is only that of the drawing");
    }
    tree.name_inner_nodes();
    tree.nodes().for_each(|node| tree.annotate(node, "changes", None));
    for branch in changes.chunk_by(|a, b| a.node == b.node) {
        let text =
            |change: &Change| format!("{}:{}>{}", change.site + 1, char::from(change.from), char::from(change.to));
        tree.annotate(branch[0].node, "changes", Some(branch.iter().map(text).collect::<Vec<_>>().join(" ")));
    }
    Ok(Value::list(changes.iter().map(|change| row(change, &tree, &alignment))).with("tree", tree))
}

fn row(change: &Change, tree: &Tree, alignment: &Alignment) -> Value {
    let symbol = |state: u8| char::from(state).to_string();
    let row = Value::record()
        .with("node", tree.name(change.node).unwrap_or_default())
        .with("site", change.site + 1)
        .with("from", symbol(change.from))
        .with("to", symbol(change.to))
        .with("cost", change.cost)
        .with("unambiguous", change.is_unambiguous);
    let labels = alignment.labels();
    if labels.is_empty() {
        return row;
    }
    let label = |label: Option<&str>| label.map_or(Value::NOTHING, Value::from);
    row.with("character", label(labels.character(change.site)))
        .with("was", label(labels.state(change.site, change.from)))
        .with("becomes", label(labels.state(change.site, change.to)))
}
