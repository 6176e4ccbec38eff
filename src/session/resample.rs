//! A tree's recipe, made ready to run again on resampled sites.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::Rng;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::{Command, Data, Kind, Operation, Recipe, Role, Type, Value};
use crate::algo::trees::collapse_short;
use crate::context::{Context, Random, Severity};
use crate::data::{Alignment, Tree};
use crate::error::{Error, Result};

/// A likelihood search leaves a branch that nothing supports this short, not at 0.
const SHORTEST_ESTIMATED_BRANCH: f64 = 1.001e-6;

/// One value of a replicate.
enum Slot {
    Fixed(Value),
    /// An alignment's sites, a table's columns or a list of site weights, drawn with replacement.
    Resampled(Value),
    Seed,
    /// An operation on earlier slots.
    Computed(Operation, Vec<usize>),
}

pub(crate) struct Resampling {
    tree: Value,
    /// The last one is the replicate's tree.
    slots: Vec<Slot>,
}

/// A replicate's tree, and the first warning that making it gave.
pub(crate) struct Replicate {
    pub(crate) tree: Arc<Tree>,
    pub(crate) warning: Option<String>,
}

/// What becomes of an operation's input in a replicate.
#[derive(PartialEq)]
enum Treatment {
    Follow,
    Weights,
    Seed,
    Keep,
}

fn treatment(recipe: &Recipe, position: usize) -> Treatment {
    let kind = recipe.inputs[position].kind;
    let param = if let Operation::Call(command, params) = &recipe.operation {
        command.find_param(params[position])
    } else {
        None
    };
    match param {
        Some(param) if param.name == Command::SEED => Treatment::Seed,
        Some(param) if param.role == Role::PerSite => Treatment::Weights,
        // A start tree that came from the sites would carry them into every replicate.
        Some(param) if param.role == Role::Setting && kind != Kind::Tree => Treatment::Keep,
        Some(param) if matches!(param.accepts, Type::Names | Type::Numbers) => Treatment::Keep,
        _ if matches!(kind, Kind::Nothing | Kind::Bool | Kind::Number | Kind::Text) => Treatment::Keep,
        _ => Treatment::Follow,
    }
}

fn has_sites(recipe: &Recipe) -> bool {
    matches!(recipe.kind, Kind::Alignment | Kind::Table)
}

/// The recipe without the rooting, pruning and refitting that followed the method. These could fail
/// in a replicate, as when the outgroup is no clade there, and they change no split.
fn method_behind(tree: &Value) -> Arc<Recipe> {
    let recipe = Recipe::of(tree);
    let is_tree_of_tree = |recipe: &&Arc<Recipe>| {
        recipe.command().is_some() && recipe.inputs.first().is_some_and(|input| input.kind == Kind::Tree)
    };
    let later: Vec<&Arc<Recipe>> = recipe.lineage().take_while(is_tree_of_tree).collect();
    let method = later.last().map_or(&recipe, |first| &first.inputs[0]).clone();
    let kept = later.into_iter().rev().filter(|step| step.command().is_some_and(|command| !command.keeps_topology));
    kept.fold(method, |before, step| {
        let inputs = std::iter::once(before).chain(step.inputs[1..].iter().cloned()).collect();
        Recipe::new(step.operation.clone(), inputs, step.kind, None)
    })
}

impl Resampling {
    pub(crate) fn of(tree: &Value, cx: &Context) -> Result<Self> {
        let (goal, mut plan) = (method_behind(tree), Self { tree: tree.clone(), slots: Vec::new() });
        // The slot of each recipe whose result changes with the sites.
        let mut varying: HashMap<usize, usize> = HashMap::new();
        let follows =
            |recipe: &Arc<Recipe>, position| !has_sites(recipe) && treatment(recipe, position) == Treatment::Follow;
        for recipe in goal.ancestry(follows) {
            let varied = |position: usize| {
                varying.get(&recipe.inputs[position].id()).copied().filter(|_| follows(&recipe, position))
            };
            let slot = if has_sites(&recipe) {
                Slot::Resampled(recipe.result(cx)?)
            } else if (0..recipe.inputs.len()).any(|position| varied(position).is_some()) {
                let inputs = (0..recipe.inputs.len())
                    .map(|position| varied(position).map_or_else(|| plan.add_input(&recipe, position, cx), Ok));
                Slot::Computed(recipe.operation.clone(), inputs.collect::<Result<_>>()?)
            } else {
                continue;
            };
            plan.slots.push(slot);
            varying.insert(recipe.id(), plan.slots.len() - 1);
        }
        if !varying.contains_key(&goal.id()) {
            let error = Error::invalid(
                "this tree was not built from an alignment or a table, so there are no sites to resample",
            );
            return Err(error.with_hint("build it from one, as in `aln |> dist |> nj |> bootstrap`; `support(t, trees)` takes replicates made elsewhere"));
        }
        Ok(plan)
    }

    fn add_input(&mut self, recipe: &Recipe, position: usize, cx: &Context) -> Result<usize> {
        self.slots.push(match treatment(recipe, position) {
            Treatment::Seed => Slot::Seed,
            Treatment::Weights => Slot::Resampled(recipe.inputs[position].result(cx)?),
            Treatment::Follow | Treatment::Keep => Slot::Fixed(recipe.inputs[position].result(cx)?),
        });
        Ok(self.slots.len() - 1)
    }

    /// The tree first, then the values from which [`Self::of`] gives this plan again without computing.
    pub(crate) fn ingredients(&self) -> Value {
        let held = self
            .slots
            .iter()
            .filter_map(|slot| if let Slot::Fixed(value) | Slot::Resampled(value) = slot { Some(value) } else { None });
        Value::list(std::iter::once(&self.tree).chain(held).cloned())
    }

    /// Hands each of the numbered replicates to `finished`, as many at a time as there are threads.
    pub(crate) fn run(
        &self,
        numbers: &[usize],
        finished: impl Fn(usize, Replicate) -> Result<()> + Sync,
        cx: &Context,
    ) -> Result<()> {
        // With a task for each replicate, a thread that waits inside one would start others, without bound on memory.
        let next = AtomicUsize::new(0);
        let work = |_| {
            let mut mine = std::iter::from_fn(|| numbers.get(next.fetch_add(1, Relaxed)).copied());
            let failure = mine.find_map(|number| {
                Some((number, self.replicate(number, cx).and_then(|replicate| finished(number, replicate)).err()?))
            });
            failure.inspect(|_| next.store(numbers.len(), Relaxed))
        };
        let first_failure = (0..rayon::current_num_threads())
            .into_par_iter()
            .with_max_len(1)
            .filter_map(work)
            .min_by_key(|(number, _)| *number);
        first_failure.map_or(Ok(()), |(number, error)| Err(error.at(format_args!("replicate {}", number + 1))))
    }

    /// It depends on the seed and the number alone.
    fn replicate(&self, number: usize, cx: &Context) -> Result<Replicate> {
        let (cx, mut values) = (cx.quiet(), Vec::<Value>::new());
        for slot in &self.slots {
            // Each slot starts the generator anew, so sites and their weights get the same draws.
            let mut random = cx.random(number as u64);
            values.push(match slot {
                Slot::Fixed(value) => value.clone(),
                Slot::Resampled(value) => resampled(value, &mut random),
                Slot::Seed => random.random_range(0..1_000_000_000_usize).into(),
                Slot::Computed(operation, inputs) => {
                    operation.apply(&inputs.iter().map(|&input| values[input].clone()).collect::<Vec<_>>(), &cx)?
                }
            });
        }
        let result = values.pop().unwrap_or(Value::NOTHING);
        let (Some(tree), Some(taxa)) = (result.as_tree(), self.tree.taxa()) else {
            return Err(Error::invalid("it gave no tree"));
        };
        let pruned = (tree.taxa().len() > taxa.len())
            .then(|| cx.find_taxa(taxa.iter(), tree.taxa(), "the replicate").map(|kept| tree.select_taxa(&kept)));
        let pruned = pruned.transpose()?;
        let tree = without_empty_branches(pruned.as_ref().unwrap_or(tree), result.attached().contains_key("loglik"));
        let warning = cx.monitor().take_messages().into_iter().find(|message| message.severity == Severity::Warning);
        Ok(Replicate { tree: Arc::new(tree), warning: warning.map(|message| message.text) })
    }
}

/// The rows are shuffled too, so that no tie falls the same way in every replicate.
fn resampled(value: &Value, random: &mut Random) -> Value {
    let mut draw = |sites: usize, rows: usize| {
        let mut columns: Vec<usize> = (0..sites).map(|_| random.random_range(0..sites as u64) as usize).collect();
        let mut order: Vec<usize> = (0..rows).collect();
        columns.sort_unstable();
        order.shuffle(random);
        (columns, order)
    };
    match value.data() {
        Data::Alignment(alignment) => {
            let (sites, order) = draw(alignment.sites(), alignment.taxa().len());
            let rows = order
                .iter()
                .map(|&taxon| alignment.row(taxon))
                .map(|row| sites.iter().map(|&site| row[site]).collect());
            Alignment::from_cells(alignment.taxa().select(&order), alignment.coding().clone(), rows.collect()).into()
        }
        Data::Table(table) => {
            let (columns, order) = draw(table.columns().len(), table.taxa().len());
            table.select_columns(&columns).select_taxa(&order).into()
        }
        Data::List(weights) => Value::list(draw(weights.len(), 0).0.into_iter().map(|site| weights[site].clone())),
        _ => value.clone(),
    }
}

/// A branch of no length, such as one among identical sequences, is no evidence for its split.
fn without_empty_branches(tree: &Tree, is_estimated: bool) -> Tree {
    let longest = tree.nodes().filter_map(|node| tree.length(node)).fold(0.0, f64::max);
    let shortest = if is_estimated { SHORTEST_ESTIMATED_BRANCH } else { 1e-12 * longest };
    collapse_short(tree, shortest)
}
