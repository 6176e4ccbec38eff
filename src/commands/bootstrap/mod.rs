//! The bootstrap of any tree that was built from sites.

mod trace;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use serde_bytes::ByteBuf;

use super::REGISTRY;
use super::likelihood::{fitted_of, with_alrt_of};
use super::slurm_params::{slurm_request, with_slurm_params};
use crate::algo::likelihood::ultrafast_replicates;
use crate::algo::trees::{ConsensusRule, SupportKind, consensus, rooted_consensus, rooted_support, support};
use crate::commands::papers;
use crate::context::{Context, locked, memory, try_in_parallel};
use crate::data::Tree;
use crate::error::{Error, Result, bail};
use crate::named::named_enum;
use crate::session::store::{values_from_bytes, values_to_bytes};
use crate::session::{Call, Command, Draw, Family, Param, Replicate, Resampling, Retouch, Seeding, Type, Value};
use crate::slurm;

const ULTRAFAST_REPLICATES: usize = 1000;
const DETAILS: &str = "The result is t with percentages, the replicates as .trees, and their majority .consensus. A branch of \
    no length in a replicate supports nothing. With rooted=true, each replicate is rooted as t was. The sites of a \
    partitioned alignment are drawn within their parts. The jackknife leaves each site out with a chance of 37%. \
    Symmetric resampling, which weights do not distort, leaves a third out and doubles a third. The ultrafast \
    bootstrap takes a tree from `ml` or `likelihood`. Its supports run higher than the standard ones, so trust \
    a branch from 95. On Slurm it is one task, so give it several `cpus`. After `alrt`, a branch has both supports, \
    written as alrt/bootstrap.";

named_enum! {
    enum Method {
        Standard = "standard",
        Ultrafast = "ultrafast",
    }
}

pub(super) fn commands() -> Vec<Command> {
    let command = Command::new(
        "bootstrap",
        Family::Trees,
        "Gives a tree supports, by rerunning its recipe on resampled sites.",
        bootstrap,
    )
    .param(Param::new("t", Type::Tree, "a tree built from an alignment or a table, by any method"))
    .param(
        Param::new("replicates", Type::Count(1), "how many trees to build; 1000 for the ultrafast method")
            .or(100_usize),
    )
    .param(Param::choice(
        "kind",
        SupportKind::Felsenstein,
        "whether a split must be there, or counts by how near it is",
    ));
    let rooted = "whether to count clades, not splits; so if the method gave the root";
    let method = "a search for each replicate, or one for all (likelihood only)";
    let command = with_slurm_params(command)
        .seeded(Seeding::Steady)
        .param(Param::new("rooted", Type::Bool, rooted).optional())
        .param(Param::choice("method", Method::Standard, method))
        .param(Param::choice("resample", Draw::Bootstrap, "how each replicate gets its sites"))
        .keeps_topology(Retouch::Presentation)
        .details(DETAILS)
        .example(r#"example("apes") |> dist(model=k80) |> nj |> bootstrap(replicates=200)"#)
        .method("Branch support was estimated from {replicates} nonparametric bootstrap replicates")
        .method_with("resample", "Branch support was estimated from {replicates} replicates of {resample} resampling")
        .method_with("method", "Branch support was estimated from {replicates} {method} bootstrap replicates")
        .traced()
        .checkpointed()
        .cite(&papers::FELSENSTEIN_1985)
        .cite_for("kind", &["transfer"], &papers::LEMOINE_2018)
        .cite_for("method", &["ultrafast"], &papers::MINH_2013)
        .cite_for("resample", &["jackknife"], &papers::FARRIS_1996)
        .cite_for("resample", &["symmetric"], &papers::GOLOBOFF_2003);
    vec![command]
}

/// The replicates, and whether their clades count and not their splits.
struct Replicates {
    trees: Vec<Arc<Tree>>,
    rooted: bool,
}

fn supported(tree: &Tree, trees: &[Arc<Tree>], rooted: bool, kind: SupportKind, cx: &Context) -> Result<Tree> {
    if rooted { rooted_support(tree, trees, kind, cx) } else { support(tree, trees, kind, cx) }
}

fn bootstrap(call: &Call) -> Result<Value> {
    let given = call.get::<Value>("t")?;
    let tree = call.get::<Arc<Tree>>("t")?;
    let method: Method = call.get("method")?;
    let mut count = call.get("replicates")?;
    if method == Method::Ultrafast && !call.is_given("replicates") {
        count = ULTRAFAST_REPLICATES;
        call.pin("replicates", count);
    }
    let cx = &call.cx;
    let kind = call.get("kind")?;
    memory::require(count as u128 * (tree.nodes().len() as u128 * 80 + 400), format_args!("keeping {count} trees"))?;
    let Replicates { trees, rooted } = match method {
        Method::Standard => standard(call, &given, &tree, count)?,
        Method::Ultrafast => Replicates { trees: ultrafast(call, &given, count)?, rooted: false },
    };
    call.resolve("rooted", rooted);
    let summarise = if rooted { rooted_consensus } else { consensus };
    let (supported, majority) = rayon::join(
        || supported(&tree, &trees, rooted, kind, cx),
        || summarise(&trees, ConsensusRule::Majority, &cx.unrecorded()),
    );
    let supported = with_alrt_of(&given, supported?);
    Ok(Value::from(supported).with_fields_of(&given).with("trees", Value::list(trees)).with("consensus", majority?))
}

fn ultrafast(call: &Call, given: &Value, count: usize) -> Result<Vec<Arc<Tree>>> {
    if call.get::<Draw>("resample")? != Draw::Bootstrap || call.optional("rooted")? == Some(true) {
        bail!("`resample` and rooted=true are for method=standard");
    }
    let request = slurm_request(call)?;
    let fitted = fitted_of(given, "the ultrafast bootstrap", &call.cx)?;
    match request {
        Some(_) if call.is_given("tasks") => {
            Err(Error::invalid("the ultrafast bootstrap is one search, and so one task")
                .with_hint("`cpus` gives it more cores"))
        }
        Some(request) => slurm::ultrafast(&fitted, count, &request, &REGISTRY, &call.cx),
        None => ultrafast_replicates(&fitted, count, &call.cx),
    }
}

fn standard(call: &Call, given: &Value, tree: &Arc<Tree>, count: usize) -> Result<Replicates> {
    let cx = &call.cx;
    let kind = call.get("kind")?;
    let request = slurm_request(call)?;
    let rooted = call.optional::<bool>("rooted")?;
    if rooted == Some(true) && !tree.is_rooted() {
        return Err(Error::invalid("the tree has no root, so it has no clades")
            .with_hint("root it first, and each replicate is rooted in the same way"));
    }
    let plan = Resampling::of(given, rooted == Some(true), call.get("resample")?, cx)?;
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
    if rooted {
        trees.iter_mut().for_each(|tree| *tree = Arc::new(plan.without_empty_clades(tree)));
    }
    let tree = tree.clone();
    trace::record_replicates(&plan, &trees, move |trees| supported(&tree, trees, rooted, kind, &Context::new(0)), cx);
    Ok(Replicates { trees, rooted })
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
