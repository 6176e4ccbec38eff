//! The bootstrap of any tree that was built from sites.

use std::sync::{Arc, OnceLock};

use super::REGISTRY;
use crate::algo::trees::{ConsensusRule, SupportKind, consensus, rooted_consensus, rooted_support, support};
use crate::commands::papers;
use crate::context::{Context, memory};
use crate::data::Tree;
use crate::error::{Error, Result};
use crate::formats::expand_path;
use crate::named::named_enum;
use crate::session::{Call, Command, Data, Family, Kind, Param, Replicate, Resampling, Retouch, Seeding, Type, Value};
use crate::slurm;

named_enum! {
    enum Place {
        Local = "local",
        Slurm = "slurm",
    }
}

/// The parameters that go to sbatch as they are, each with its option there.
const SBATCH_SETTINGS: [(&str, &str, &str); 5] = [
    ("partition", "partition", "Slurm: the partition"),
    ("time", "time", "Slurm: each task's time limit, in minutes or as \"2:00:00\""),
    ("memory", "mem", "Slurm: each task's memory, in MiB or as \"4G\""),
    ("account", "account", "Slurm: the account to charge"),
    ("qos", "qos", "Slurm: the quality of service"),
];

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
    ))
    .param(Param::choice("on", Place::Local, "where the replicates run; the result is the same"))
    .param(Param::new("tasks", Type::Count(1), "Slurm: the most tasks in the job array").or(20_usize))
    .param(Param::new("cpus", Type::Count(1), "Slurm: the cores of each task").or(1_usize))
    .param(Param::new("folder", Type::Path, "Slurm: a folder that all nodes see, for the replicates").or("physh-jobs"));
    let setting = |command: Command, (name, _, summary)| {
        command.param(Param::new(name, Type::OneOf(&[Kind::Text, Kind::Number]), summary).optional())
    };
    vec![
        SBATCH_SETTINGS
            .into_iter()
            .fold(command, setting)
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
    let (supported, majority) = if rooted {
        trees.iter_mut().for_each(|tree| *tree = Arc::new(plan.without_empty_clades(tree)));
        rayon::join(|| rooted_support(&tree, &trees, kind, cx), || rooted_consensus(&trees, rule, cx))
    } else {
        rayon::join(|| support(&tree, &trees, kind, cx), || consensus(&trees, rule, cx))
    };
    Ok(Value::from(supported?).with_fields_of(&given).with("trees", Value::list(trees)).with("consensus", majority?))
}

fn run_here(plan: &Resampling, count: usize, cx: &Context) -> Result<Vec<Replicate>> {
    let progress = cx.progress("bootstrap", count as u64);
    let results = (0..count).map(|_| OnceLock::new()).collect::<Vec<_>>();
    let finished = |number: usize, replicate| {
        _ = results[number].set(replicate);
        progress.advance(1)
    };
    plan.run(&(0..count).collect::<Vec<_>>(), finished, cx)?;
    Ok(results.into_iter().filter_map(OnceLock::into_inner).collect())
}

/// What to ask of Slurm, if it is to be used. None of it goes into the recipe, since it changes no result.
fn slurm_request(call: &Call) -> Result<Option<slurm::Request>> {
    let for_slurm = || ["tasks", "cpus", "folder"].into_iter().chain(SBATCH_SETTINGS.map(|(name, ..)| name));
    for_slurm().chain(["on"]).for_each(|name| call.unpin(name));
    if call.get::<Place>("on")? == Place::Local {
        let stray = for_slurm().find(|name| call.all(name).next().is_some());
        return stray.map_or(Ok(None), |name| {
            Err(Error::invalid(format!("`{name}` is a setting for Slurm")).with_hint("add on=slurm"))
        });
    }
    let text = |value: &Value| {
        if let Data::Text(text) = value.data() { text.to_string() } else { crate::session::literal(value) }
    };
    Ok(Some(slurm::Request {
        folder: expand_path(&call.get::<String>("folder")?),
        tasks: call.get("tasks")?,
        cpus: call.get("cpus")?,
        settings: SBATCH_SETTINGS
            .iter()
            .filter_map(|&(name, option, _)| Some((option, text(call.value(name)?))))
            .collect(),
    }))
}
