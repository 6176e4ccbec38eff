//! Counting, ordering and mapping lists.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use crate::commands::REGISTRY;
use crate::commands::slurm_params::{slurm_request, with_slurm_params};
use crate::error::{Error, Result, bail};
use crate::named::named_enum;
use crate::session::{Call, Command, Data, Family, Kind, MapRequest, Param, Shell, Type, Value, equal};
use crate::slurm;
use crate::words::counted;

named_enum! {
    enum Failed {
        Stop = "stop",
        Skip = "skip",
    }
}

pub(super) fn commands() -> Vec<Command> {
    let list = |summary| Param::new("xs", Type::OneOf(&[Kind::List]), summary).resampled();
    let map = Command::effect("map", Family::Basics, "Calls a command or a function on each item of a list.", map)
        .param(list("the items"))
        .param(Param::new("name", Type::Callable, "what to call, with an item as its only argument"));
    vec![
        Command::new("len", Family::Basics, "Counts the items of a list, or the taxa of a value.", len)
            .details("Of a string it counts the characters, and of a trace the steps.")
            .param(Param::new("x", Type::Any, "what to count"))
            .example("len([4, 5, 6])"),
        with_slurm_params(map)
            .param(Param::choice("failed", Failed::Stop, "whether an item that fails is left out, with a warning"))
            .details(
                "The items are worked on side by side, and the results come in the order of the list. Each result has \
                 the recipe that it would have had alone. With on=slurm, finished items are kept in `folder`, so \
                 running the same `map` again does only those that are missing or have changed.",
            )
            .example("fn tree(a) { a |> dist |> nj }\nmap([example(\"apes\"), sites(example(\"apes\"), 1..90)], tree)")
            .transparent(),
        Command::new("sort", Family::Basics, "Puts a list in ascending order.", sort)
            .param(list("numbers or strings; with `by`, any items"))
            .param(
                Param::new("by", Type::OneOf(&[Kind::List]), "a key for each item, to be sorted in its place")
                    .optional(),
            )
            .details(
                "Equal items keep their order, and missing ones come last. Strings are ordered by their characters' \
                 codes, so capitals come first. Lists are compared item by item.",
            )
            .example(r#"sort(["Human", "Chimp", "Gorilla"], by=[46, 48, 48])"#),
        Command::new("unique", Family::Basics, "Keeps the first of all items that are equal.", unique)
            .param(list("the items"))
            .example("unique([3, 1, 3, 2, 1])"),
        Command::new("reverse", Family::Basics, "Turns a list or a string around.", reverse)
            .param(Param::new("xs", Type::OneOf(&[Kind::List, Kind::Text]), "a list, or a string").resampled())
            .example("reverse(sort([3, 1, 2]))"),
    ]
}

fn len(call: &Call) -> Result<Value> {
    let x: Value = call.get("x")?;
    Ok(match (x.data(), x.taxa()) {
        (_, Some(taxa)) => taxa.len(),
        (Data::List(items), _) => items.len(),
        (Data::Text(text), _) => text.chars().count(),
        (Data::Trace(trace), _) => trace.steps.len(),
        (Data::Record, _) => x.attached().len(),
        _ => bail!("{} has no length", x.kind().phrase()),
    }
    .into())
}

fn map(call: &Call, shell: &mut dyn Shell) -> Result<Value> {
    let request = slurm_request(call)?;
    let on_slurm =
        request.map(|request| move |shared, inputs| slurm::items(shared, inputs, &request, &REGISTRY, &call.cx));
    shell.map(MapRequest {
        list: call.get("xs")?,
        callee: call.get("name")?,
        skips_failures: call.get::<Failed>("failed")? == Failed::Skip,
        elsewhere: on_slurm.as_ref().map(|run| run as _),
    })
}

/// Values of unlike kinds get an order too, so that any keys can be sorted before they are refused.
fn order(a: &Value, b: &Value) -> Ordering {
    match (a.data(), b.data()) {
        (Data::Number(a), Data::Number(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
        (Data::Text(a), Data::Text(b)) => a.cmp(b),
        (Data::Bool(a), Data::Bool(b)) => a.cmp(b),
        (Data::List(a), Data::List(b)) => a
            .iter()
            .zip(b.iter())
            .map(|(a, b)| order(a, b))
            .find(|order| order.is_ne())
            .unwrap_or(a.len().cmp(&b.len())),
        _ => (b.kind() as u8).cmp(&(a.kind() as u8)),
    }
}

fn require_comparable(a: &Value, b: &Value) -> Result<()> {
    match (a.data(), b.data()) {
        (Data::List(a), Data::List(b)) => a.iter().zip(b.iter()).try_for_each(|(a, b)| require_comparable(a, b)),
        (Data::Nothing, _) | (_, Data::Nothing) => Ok(()),
        (Data::Number(_), Data::Number(_)) | (Data::Text(_), Data::Text(_)) | (Data::Bool(_), Data::Bool(_)) => Ok(()),
        _ => Err(Error::invalid(format!("{} and {} have no order", a.kind().phrase(), b.kind().phrase()))
            .with_hint("give a number or a string for each item, as in `sort(trees, by=[t.length for t in trees])`")),
    }
}

fn sort(call: &Call) -> Result<Value> {
    let list: Value = call.get("xs")?;
    let items = list.as_list().unwrap_or_default();
    let keys = call.value("by").and_then(Value::as_list).unwrap_or(items);
    if keys.len() != items.len() {
        bail!("`by` has {} for {}", counted(keys.len(), "key", "keys"), counted(items.len(), "item", "items"));
    }
    let mut positions: Vec<usize> = (0..items.len()).collect();
    positions.sort_by(|&a, &b| order(&keys[a], &keys[b]));
    positions.windows(2).try_for_each(|pair| require_comparable(&keys[pair[0]], &keys[pair[1]]))?;
    Ok(Value::list(positions.into_iter().map(|position| items[position].clone())))
}

/// Equal values hash alike.
fn hash(value: &Value, hasher: &mut impl Hasher) {
    match value.data() {
        Data::Number(number) => (number + 0.0).to_bits().hash(hasher),
        Data::Text(text) => text.hash(hasher),
        Data::List(items) => items.iter().for_each(|item| hash(item, hasher)),
        _ => value.taxa().into_iter().flat_map(|taxa| taxa.iter()).for_each(|name| name.hash(hasher)),
    }
}

fn unique(call: &Call) -> Result<Value> {
    let list: Value = call.get("xs")?;
    let mut seen = HashMap::<u64, Vec<&Value>>::new();
    let mut kept = Vec::new();
    for item in list.as_list().unwrap_or_default() {
        call.cx.check()?;
        let mut hasher = std::hash::DefaultHasher::new();
        hash(item, &mut hasher);
        let alike = seen.entry(hasher.finish()).or_default();
        if !alike.iter().any(|other| equal(other, item)) {
            alike.push(item);
            kept.push(item.clone());
        }
    }
    Ok(Value::list(kept))
}

fn reverse(call: &Call) -> Result<Value> {
    let given: Value = call.get("xs")?;
    Ok(match given.as_list() {
        Some(items) => Value::list(items.iter().rev().cloned()),
        None => given.as_str().unwrap_or_default().chars().rev().collect::<String>().into(),
    })
}
