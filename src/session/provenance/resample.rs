//! A tree's recipe, made ready to run again on resampled sites.

use std::collections::HashMap;
use std::sync::Arc;

use rand::Rng;

use super::draws::{Draw, resampled, width};
use super::recipe::{Operation, Recipe};
use crate::algo::trees::{collapse_short, collapse_short_clades};
use crate::context::{Context, Random, Severity};
use crate::data::Tree;
use crate::error::{Error, Result};
use crate::session::declaration::{Call, Family, Retouch, Role, SEED};
use crate::session::value::{FromValue, Kind, Value};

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
    /// What the method gives a branch that nothing supports, if not 0.
    shortest_branch: Option<f64>,
    /// Whether each replicate goes through the steps that rooted the tree.
    repeats_rooting: bool,
    draw: Draw,
}

/// A replicate's tree, and the first warning that making it gave.
#[derive(Clone)]
pub(crate) struct Replicate {
    pub(crate) tree: Arc<Tree>,
    pub(crate) warning: Option<String>,
}

impl Replicate {
    /// As a file holds it.
    pub(crate) fn packed(self) -> Value {
        Value::from(self.tree).with("warning", self.warning.map_or(Value::NOTHING, Value::from))
    }

    pub(crate) fn unpacked(packed: &Value) -> Option<Self> {
        Some(Self { tree: FromValue::from_value(packed)?, warning: String::from_value(&packed.field("warning").ok()?) })
    }
}

/// What becomes of an operation's input in a replicate.
#[derive(PartialEq)]
enum Treatment {
    /// It is made again from its own inputs.
    Follow,
    Resample,
    Seed,
    Keep,
}

fn treatment(recipe: &Recipe, position: usize) -> Treatment {
    let param = recipe.invocation().and_then(|call| call.command.find_param(call.params[position]));
    let is_choosing_data = recipe.command().is_some_and(|command| command.family == Family::Data);
    match (param.map(|param| param.role), recipe.inputs[position].kind) {
        // A draw of taxa must be the same in every replicate.
        _ if param.is_some_and(|param| param.name == SEED) && !is_choosing_data => Treatment::Seed,
        (Some(Role::PerSite), _) | (Some(Role::Resampled), Kind::Alignment | Kind::Table) => Treatment::Resample,
        (Some(Role::Fixed), _) | (_, Kind::Nothing | Kind::Bool | Kind::Number | Kind::Text) => Treatment::Keep,
        _ => Treatment::Follow,
    }
}

/// That of the method that a tree comes from, through any steps that only pass it on.
fn shortest_branch(tree: &Arc<Recipe>) -> Option<f64> {
    let trees = tree.lineage().take_while(|recipe| recipe.kind == Kind::Tree).count();
    tree.lineage().take(trees + 1).find_map(|recipe| recipe.command()?.shortest_branch)
}

/// The steps that made a tree from the tree of its method, the last one first.
fn later_steps(tree: &Arc<Recipe>) -> impl Iterator<Item = &Arc<Recipe>> {
    let is_tree_of_tree = |recipe: &&Arc<Recipe>| {
        recipe.command().is_some() && recipe.inputs.first().is_some_and(|input| input.kind == Kind::Tree)
    };
    tree.lineage().take_while(is_tree_of_tree)
}

/// The recipe without the rooting, pruning and refitting that followed the method. These could fail
/// in a replicate, as when the outgroup is no clade there, and they change no split.
fn method_behind(tree: &Value, repeats_rooting: bool) -> Arc<Recipe> {
    let recipe = Recipe::of(tree);
    let later: Vec<&Arc<Recipe>> = later_steps(&recipe).collect();
    let method = later.last().map_or(&recipe, |first| &first.inputs[0]).clone();
    // Where the root falls depends on the lengths and the taxa, so every step up to the rooting counts.
    let last_rooting = later.iter().position(|step| moves_root(step)).filter(|_| repeats_rooting);
    let is_needed = |&(position, step): &(usize, &Arc<Recipe>)| match step.command().and_then(|command| command.retouch)
    {
        None => true,
        Some(Retouch::Presentation) => false,
        Some(Retouch::Substance | Retouch::Root) => last_rooting.is_some_and(|last| position >= last),
    };
    let kept = later.into_iter().enumerate().rev().filter(is_needed).map(|(_, step)| step);
    kept.fold(method, |before, step| {
        let inputs = std::iter::once(before).chain(step.inputs[1..].iter().cloned()).collect();
        Recipe::new(step.operation.clone(), inputs, step.kind, None)
    })
}

fn moves_root(step: &Recipe) -> bool {
    step.command().is_some_and(|command| command.retouch == Some(Retouch::Root))
}

impl Resampling {
    pub(crate) fn of(tree: &Value, repeats_rooting: bool, draw: Draw, cx: &Context) -> Result<Self> {
        let goal = method_behind(tree, repeats_rooting);
        let mut plan = Self {
            tree: tree.clone(),
            slots: Vec::new(),
            shortest_branch: shortest_branch(&goal),
            repeats_rooting,
            draw,
        };
        // The slot of each recipe that is made again in a replicate.
        let mut varying: HashMap<usize, usize> = HashMap::new();
        let follows = |recipe: &Arc<Recipe>, position| treatment(recipe, position) == Treatment::Follow;
        for recipe in goal.ancestry(follows) {
            let positions = 0..recipe.inputs.len();
            let remade = |position: usize| {
                varying.get(&recipe.inputs[position].id()).copied().filter(|_| follows(&recipe, position))
            };
            let varies = |position| remade(position).is_some() || treatment(&recipe, position) == Treatment::Resample;
            if !positions.clone().any(varies) {
                continue;
            }
            let inputs =
                positions.map(|position| remade(position).map_or_else(|| plan.add_input(&recipe, position, cx), Ok));
            let slot = Slot::Computed(recipe.operation.clone(), inputs.collect::<Result<_>>()?);
            plan.slots.push(slot);
            varying.insert(recipe.id(), plan.slots.len() - 1);
            // The replicates may run on other machines, whose warnings come too late.
            recipe.invocation().inspect(|call| call.warn_if_foreign(cx));
        }
        if !varying.contains_key(&goal.id()) {
            let error = Error::invalid(
                "this tree was not built from an alignment or a table, so there are no sites to resample",
            );
            return Err(error.with_hint(
                "build it from one, as in `aln |> dist |> nj |> bootstrap`; `support(t, trees)` takes replicates made \
                 elsewhere",
            ));
        }
        Ok(plan)
    }

    fn add_input(&mut self, recipe: &Recipe, position: usize, cx: &Context) -> Result<usize> {
        self.slots.push(match treatment(recipe, position) {
            Treatment::Seed => Slot::Seed,
            Treatment::Resample => Slot::Resampled(recipe.inputs[position].result(cx)?),
            Treatment::Follow | Treatment::Keep => Slot::Fixed(recipe.inputs[position].result(cx)?),
        });
        Ok(self.slots.len() - 1)
    }

    /// Whether the tree has the root that its method gave it, as each replicate then has.
    pub(crate) fn has_root_of_method(&self, replicates: &[Arc<Tree>]) -> bool {
        self.tree.as_tree().is_some_and(Tree::is_rooted)
            && replicates.iter().all(|tree| tree.is_rooted())
            && !later_steps(&Recipe::of(&self.tree)).any(|step| moves_root(step))
    }

    /// A replicate for counting clades, where an empty branch at the root is no evidence either.
    pub(crate) fn without_empty_clades(&self, replicate: &Tree) -> Tree {
        collapse_short_clades(replicate, empty_length(replicate, None))
    }

    /// The tree, with the values from which [`Self::unpacked`] makes this plan again without computing.
    pub(crate) fn packed(&self) -> Value {
        let held = self.slots.iter().filter_map(|slot| match slot {
            Slot::Fixed(value) | Slot::Resampled(value) => Some(value.clone()),
            _ => None,
        });
        let plan = Value::record().with("tree", self.tree.clone()).with("repeats_rooting", self.repeats_rooting);
        plan.with("draw", self.draw.to_string()).with("ingredients", Value::list(held))
    }

    pub(crate) fn unpacked(packed: &Value, cx: &Context) -> Result<Self> {
        Self::of(
            &packed.field("tree")?,
            packed.field("repeats_rooting")?.as_bool() == Some(true),
            packed.part("draw")?,
            cx,
        )
    }

    /// The columns that a replicate draws, counted from 0 and in order, and how many there are to draw from.
    pub(crate) fn drawn_columns(&self, number: usize, cx: &Context) -> (Vec<usize>, usize) {
        let first = self.resampled_values().next().unwrap_or(&Value::NOTHING);
        (self.columns(first, &mut cx.random(number as u64)), width(first).unwrap_or(0))
    }

    fn resampled_values(&self) -> impl Iterator<Item = &Value> {
        self.slots.iter().filter_map(|slot| if let Slot::Resampled(value) = slot { Some(value) } else { None })
    }

    /// Weights follow the alignment that they are for.
    fn columns(&self, value: &Value, random: &mut Random) -> Vec<usize> {
        let is_weighted = |other: &&Value| {
            value.kind() == Kind::List && other.kind() == Kind::Alignment && width(other) == width(value)
        };
        self.draw.columns(self.resampled_values().find(is_weighted).unwrap_or(value), random)
    }

    /// It depends on the seed and the number, counted from 0, alone.
    pub(crate) fn replicate(&self, number: usize, cx: &Context) -> Result<Replicate> {
        self.rerun(number, cx).map_err(|error| error.at(format_args!("replicate {}", number + 1)))
    }

    fn rerun(&self, number: usize, cx: &Context) -> Result<Replicate> {
        let cx = cx.quiet();
        let mut values = Vec::<Value>::new();
        for slot in &self.slots {
            // Each slot starts the generator anew, so sites and their weights get the same draws.
            let mut random = cx.random(number as u64);
            values.push(match slot {
                Slot::Fixed(value) => value.clone(),
                Slot::Resampled(value) => {
                    let columns = self.columns(value, &mut random);
                    resampled(value, &columns, &mut random).inheriting([value], &cx)
                }
                Slot::Seed => random.random_range(0..1_000_000_000_usize).into(),
                Slot::Computed(operation, inputs) => {
                    operation.apply(&inputs.iter().map(|&input| values[input].clone()).collect::<Vec<_>>(), &cx)?
                }
            });
        }
        // The engine for near-identical genomes has no least length, and one mutation may be shorter than the usual one.
        let is_sparse = values.iter().any(|value| value.attached().contains_key(Call::ENGINE));
        let shortest_branch = self.shortest_branch.filter(|_| !is_sparse);
        let result = values.pop().unwrap_or(Value::NOTHING);
        let (Some(tree), Some(taxa)) = (result.as_tree(), self.tree.taxa()) else {
            return Err(Error::invalid("it gave no tree"));
        };
        let pruned = (tree.taxa().len() > taxa.len())
            .then(|| cx.find_taxa(taxa.iter(), tree.taxa(), "the replicate").map(|kept| tree.select_taxa(&kept)));
        let pruned = pruned.transpose()?;
        let tree = pruned.as_ref().unwrap_or(tree);
        let empty = empty_length(tree, shortest_branch);
        let tree = collapse_short(tree, empty);
        let tree = if self.repeats_rooting { collapse_short_clades(&tree, empty) } else { tree };
        let warning = cx.monitor().take_messages().into_iter().find(|message| message.severity == Severity::Warning);
        Ok(Replicate { tree: Arc::new(tree), warning: warning.map(|message| message.text) })
    }
}

/// A branch up to this length, such as one among identical sequences, is no evidence for its split.
fn empty_length(tree: &Tree, shortest_branch: Option<f64>) -> f64 {
    let longest = tree.nodes().filter_map(|node| tree.length(node)).fold(0.0, f64::max);
    shortest_branch.map_or(1e-12 * longest, |shortest| 1.001 * shortest)
}
