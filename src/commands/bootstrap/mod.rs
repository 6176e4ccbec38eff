//! The bootstrap of any tree that was built from sites.

mod trace;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use serde_bytes::ByteBuf;

use super::REGISTRY;
use super::slurm_params::{slurm_request, with_slurm_params};
use crate::algo::trees::{ConsensusRule, SupportKind, consensus, rooted_consensus, rooted_support, support};
use crate::commands::papers;
use crate::context::{Context, locked, memory, try_in_parallel};
use crate::data::Tree;
use crate::error::{Error, Result};
use crate::session::store::{values_from_bytes, values_to_bytes};
use crate::session::{Call, Command, Family, Param, Replicate, Resampling, Retouch, Seeding, Type, Value};
use crate::slurm;

pub(super) fn commands() -> Vec<Command> {
    let command = Command::new(
        "bootstrap",
        Family::Trees,
        "Gives a tree supports, by rerunning its recipe on resampled sites.",
        bootstrap,
    )
    .param(Param::new("t", Type::Tree, "a tree built from an alignment or a table, by any method"))
    .param(Param::new("replicates", Type::Count(1), "how many trees to build").or(100_usize))
    .param(Param::choice(
        "kind",
        SupportKind::Felsenstein,
        "whether a split must be there, or counts by how near it is",
    ));
    vec![
        with_slurm_params(command)
            .seeded(Seeding::Steady)
            .param(
                Param::new("rooted", Type::Bool, "whether to count clades, not splits; so if the method gave the root")
                    .optional(),
            )
            .keeps_topology(Retouch::Presentation)
            .details(
                "The result is t with percentages, .trees and their majority .consensus. A branch of no length in a \
                 replicate supports nothing. With rooted=true, each replicate is rooted as t was.",
            )
            .example(r#"example("apes") |> dist(model=k80) |> nj |> bootstrap(replicates=200)"#)
            .method("Branch support was estimated from {replicates} nonparametric bootstrap replicates")
            .traced()
            .checkpointed()
            .cite(&papers::FELSENSTEIN_1985)
            .cite_for("kind", &["transfer"], &papers::LEMOINE_2018),
    ]
}

fn bootstrap(call: &Call) -> Result<Value> {
    let given = call.get::<Value>("t")?;
    let tree = call.get::<Arc<Tree>>("t")?;
    let count = call.get::<usize>("replicates")?;
    let cx = &call.cx;
    let kind = call.get("kind")?;
    let request = slurm_request(call)?;
    memory::require(count as u128 * (tree.nodes().len() as u128 * 80 + 400), format_args!("keeping {count} trees"))?;
    let rooted = call.optional::<bool>("rooted")?;
    if rooted == Some(true) && !tree.is_rooted() {
        return Err(Error::invalid("the tree has no root, so it has no clades")
            .with_hint("root it first, and each replicate is rooted in the same way"));
    }
    let plan = Resampling::of(&given, rooted == Some(true), cx)?;
    let replicates = match request {
        Some(request) => slurm::replicates(&plan, count, &request, &REGISTRY, cx)?,
        None => run_here(&plan, count, cx)?,
    };
    let mut warned =
        replicates.iter().zip(1..).filter_map(|(replicate, number)| Some((number, replicate.warning.as_ref()?)));
    if let Some((number, warning)) = warned.next() {
        cx.warn(format!(
            "{} of {count} replicates gave a warning; in replicate {number}, {warning}",
            1 + warned.count()
        ));
    }
    let mut trees: Vec<Arc<Tree>> = replicates.into_iter().map(|replicate| replicate.tree).collect();
    let rooted = rooted.unwrap_or_else(|| plan.has_root_of_method(&trees));
    call.resolve("rooted", rooted);
    let rule = ConsensusRule::Majority;
    if rooted {
        trees.iter_mut().for_each(|tree| *tree = Arc::new(plan.without_empty_clades(tree)));
    }
    let measure = if rooted { rooted_support } else { support };
    let summarise = if rooted { rooted_consensus } else { consensus };
    let tree_for_trace = tree.clone();
    trace::record_replicates(&plan, &trees, move |trees| measure(&tree_for_trace, trees, kind, &Context::new(0)), cx);
    let (supported, majority) =
        rayon::join(|| measure(&tree, &trees, kind, cx), || summarise(&trees, rule, &cx.unrecorded()));
    Ok(Value::from(supported?).with_fields_of(&given).with("trees", Value::list(trees)).with("consensus", majority?))
}

/// A snapshot holds the replicates that have finished since the one before.
fn run_here(plan: &Resampling, count: usize, cx: &Context) -> Result<Vec<Replicate>> {
    const STAGE: &str = "replicates";
    let progress = cx.progress("bootstrap", count as u64);
    let mut earlier = HashMap::new();
    while let Some((numbers, bytes)) = cx.recall::<(Vec<usize>, ByteBuf)>(STAGE) {
        let packed = values_from_bytes(&bytes, &REGISTRY, cx)?;
        earlier.extend(
            numbers.into_iter().zip(packed.as_list().unwrap_or_default().iter().filter_map(Replicate::unpacked)),
        );
    }
    let unsaved = Mutex::new(Vec::new());
    try_in_parallel(count, |number| {
        if let Some(replicate) = earlier.get(&number) {
            return progress.advance(1).map(|()| replicate.clone());
        }
        let replicate = plan.replicate(number, cx)?;
        let mut unsaved = locked(&unsaved);
        unsaved.push((number, replicate.clone().packed()));
        cx.snapshot(STAGE, || {
            let (numbers, packed): (Vec<usize>, Vec<Value>) = unsaved.drain(..).unzip();
            (numbers, ByteBuf::from(values_to_bytes(Value::list(packed), &Context::new(0)).expect("nothing stops it")))
        });
        progress.advance(1).map(|()| replicate)
    })
}
