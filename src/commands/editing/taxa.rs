//! Choosing and renaming taxa. In a list, each item is asked only for the names that it has.

use regex::Regex;

use crate::commands::basics::strings::{Replacement, regex};
use crate::context::memory;
use crate::data::Taxa;
use crate::error::{Error, Result, bail};
use crate::session::{Call, Command, Data, Family, Kind, Param, Purpose, Retouch, Type, Value};
use crate::words::{counted, listed};

pub(super) fn commands() -> Vec<Command> {
    let subject = || Param::new("x", Type::Any, "a value with taxa, or a list of such values").resampled();
    let names = || Param::new("names", Type::Names, "the taxa").optional();
    let choosing = |command: Command, names: Param| {
        command
            .param(subject())
            .param(names)
            .param(
                Param::new("matching", Type::Text, "a regular expression, for the taxa whose names contain a match")
                    .optional(),
            )
            .details("The taxa stay in their order, and a tree keeps its path lengths. In a list, an item may lack some of the names.")
            .keeps_topology(Retouch::Substance)
    };
    vec![
        choosing(
            Command::new("keep", Family::Data, "Keeps some taxa.", |call| choose(call, true)),
            names().serving(Purpose::TaxaToKeep),
        )
        .example(r#"example("apes") |> keep(["Human", "Chimp", "Gorilla"])"#),
        choosing(Command::new("drop", Family::Data, "Leaves some taxa out.", |call| choose(call, false)), names())
            .example(r#"example("apes") |> drop(matching="^Ma")"#),
        Command::new("rename", Family::Data, "Gives taxa other names.", rename)
            .param(subject())
            .param(Param::new("from", Type::Names, "the old names").optional())
            .param(Param::new(
                "to",
                Type::Names,
                "as many new names; with `matching`, what replaces each match, where $1 is its first group",
            ))
            .param(Param::new("matching", Type::Text, "a regular expression, in place of `from`").optional())
            .example(r#"example("apes") |> rename("Human", "Homo sapiens")"#),
    ]
}

/// The same change for every kind of value with taxa.
macro_rules! with_each_kind {
    ($value:expr, $data:ident => $changed:expr) => {
        match $value.data() {
            Data::Alignment($data) => Value::from($changed),
            Data::Sequences($data) => Value::from($changed),
            Data::Distances($data) => Value::from($changed),
            Data::Table($data) => Value::from($changed),
            Data::Tree($data) => Value::from($changed),
            Data::Graph($data) => Value::from($changed),
            Data::Clustering($data) => Value::from($changed),
            _ => Value::NOTHING,
        }
    };
}

fn taxa_of(value: &Value) -> Result<&Taxa> {
    value.taxa().ok_or_else(|| Error::invalid(format!("{} has no taxa", value.kind().phrase())))
}

/// Changes `x`, or each of its items. The `names` and the `pattern` must each be found somewhere. `change` is given
/// the position of each name, and gives nothing if no taxon would be left.
fn each(
    call: &Call,
    names: &[String],
    pattern: Option<&Regex>,
    change: impl Fn(&Value, &Taxa, Vec<Option<usize>>) -> Result<Option<Value>>,
) -> Result<Value> {
    let cx = &call.cx;
    let x: Value = call.get("x")?;
    let asked = || names.iter().map(String::as_str);
    let all = x.as_list().unwrap_or(std::slice::from_ref(&x)).iter().filter_map(Value::taxa);
    let present = || all.clone().flat_map(Taxa::iter);
    if let Some(pattern) =
        pattern.filter(|pattern| present().next().is_some() && !present().any(|name| pattern.is_match(name)))
    {
        let error = Error::invalid(format!("no name matches `{pattern}`"));
        return Err(error.with_hint(format!("the names are {}", listed(all.take(1).flat_map(Taxa::iter)))));
    }
    let nothing_left = || Error::invalid("no taxon would be left");
    let Some(items) = x.as_list() else {
        let taxa = taxa_of(&x)?;
        let found = cx.find_taxa(asked(), taxa, &format!("the {}", x.kind().noun()))?;
        return change(&x, taxa, found.into_iter().map(Some).collect())?.ok_or_else(nothing_left);
    };
    cx.require_in_some(names, all, "no item of the list")?;
    let mut changed = Vec::new();
    let mut emptied = Vec::new();
    for (item, number) in items.iter().zip(1_usize..) {
        cx.check()?;
        let one = taxa_of(item).and_then(|taxa| change(item, taxa, cx.match_names(asked(), taxa)));
        match one.map_err(|error| error.at(format_args!("item {number}")))? {
            Some(item) => changed.push(item),
            None => emptied.push(number),
        }
    }
    if !emptied.is_empty() {
        if changed.is_empty() {
            return Err(nothing_left());
        }
        cx.warn(format!(
            "left out {} with no taxon left: {}",
            counted(emptied.len(), "item", "items"),
            listed(emptied)
        ));
    }
    Ok(Value::list(changed))
}

fn pattern(call: &Call) -> Result<Option<Regex>> {
    call.optional::<String>("matching")?.as_deref().map(regex).transpose()
}

fn choose(call: &Call, keeps_named: bool) -> Result<Value> {
    let names = call.optional::<Vec<String>>("names")?;
    let pattern = pattern(call)?;
    if names.is_none() && pattern.is_none() {
        bail!("give `names`, or `matching=` with a regular expression");
    }
    each(call, &names.unwrap_or_default(), pattern.as_ref(), |value, taxa, found| {
        let mut is_named: Vec<bool> =
            taxa.iter().map(|name| pattern.as_ref().is_some_and(|pattern| pattern.is_match(name))).collect();
        found.into_iter().flatten().for_each(|taxon| is_named[taxon] = true);
        let kept: Vec<usize> = (0..taxa.len()).filter(|&taxon| is_named[taxon] == keeps_named).collect();
        if value.kind() == Kind::Distances {
            memory::require(4 * (kept.len() as u128).pow(2), format_args!("a distance matrix of {} taxa", kept.len()))?;
        }
        Ok((!kept.is_empty()).then(|| with_each_kind!(value, data => data.select_taxa(&kept))))
    })
}

fn rename(call: &Call) -> Result<Value> {
    let to = call.get::<Vec<String>>("to")?;
    match (call.optional::<Vec<String>>("from")?, pattern(call)?, &to[..]) {
        (Some(from), None, _) if from.len() == to.len() => {
            Taxa::new(from.iter().map(String::as_str)).map_err(|error| error.at("`from`"))?;
            each(call, &from, None, |value, taxa, found| {
                let mut names: Vec<String> = taxa.iter().map(str::to_owned).collect();
                for (taxon, name) in found.into_iter().zip(&to) {
                    taxon.into_iter().for_each(|taxon| names[taxon].clone_from(name));
                }
                renamed(value, names).map(Some)
            })
        }
        (Some(from), None, _) => {
            bail!("{} but {}", counted(from.len(), "old name", "old names"), counted(to.len(), "new one", "new ones"))
        }
        (None, Some(pattern), [to]) => {
            let replacement = Replacement::lenient(pattern.clone(), to.clone(), &call.cx);
            each(call, &[], Some(&pattern), |value, taxa, _| {
                let names = taxa.iter().map(|name| replacement.apply(name, &call.cx));
                renamed(value, names.collect::<Result<_>>()?).map(Some)
            })
        }
        _ => bail!("give `from` and `to`, or `matching` and one string as `to`"),
    }
}

fn renamed(value: &Value, names: Vec<String>) -> Result<Value> {
    memory::require(names.iter().map(|name| name.len() as u128).sum(), "keeping the new names")?;
    let taxa = Taxa::new(names).map_err(|error| error.at("after renaming"))?;
    // Larger fields hold the old names.
    let renamed = with_each_kind!(value, data => data.with_taxa(taxa));
    Ok(value.scalar_fields().fold(renamed, |value, (name, field)| value.with(name, field.clone())))
}
