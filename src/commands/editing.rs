//! Choosing, renaming and joining taxa and sites.

use std::sync::Arc;

use regex::Regex;

use crate::algo::editing::{concat, trim};
use crate::context::memory;
use crate::data::{Alignment, Taxa};
use crate::error::{Error, Result, bail};
use crate::session::{Call, Command, Data, Family, FromValue, Kind, Param, Retouch, Type, Value};
use crate::words::{counted, exact};

pub(super) fn commands() -> Vec<Command> {
    let subject = || Param::new("x", Type::Any, "a value with taxa, or a list of such values").resampled();
    let choosing = |command: Command| {
        command
            .param(subject())
            .param(Param::new("names", Type::Names, "the taxa").optional())
            .param(
                Param::new("matching", Type::Text, "a regular expression, for the taxa whose names contain a match")
                    .optional(),
            )
            .details("The taxa stay in their order, and a tree keeps its path lengths.")
            .keeps_topology(Retouch::Substance)
    };
    vec![
        choosing(Command::new("keep", Family::Data, "Keeps some taxa.", |call| choose(call, true)))
            .example(r#"example("apes") |> keep(["Human", "Chimp", "Gorilla"])"#),
        choosing(Command::new("drop", Family::Data, "Leaves some taxa out.", |call| choose(call, false)))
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
        Command::new("sites", Family::Data, "Takes some sites of an alignment, or columns of a table.", sites)
            .param(Param::new("aln", Type::OneOf(&[Kind::Alignment, Kind::Table]), "the alignment or table"))
            .param(Param::new("positions", Type::Numbers, "counted from 1, in the order wanted; they may repeat"))
            .example(r#"example("apes") |> sites(1..30)"#),
        Command::new("trim", Family::Data, "Removes the sites with too many gaps.", trimmed)
            .param(Param::new("aln", Type::Alignment, "the alignment"))
            .param(
                Param::new(
                    "gaps",
                    Type::Between(0.0, 1.0),
                    "the largest share of gaps and unknown states that a site may have",
                )
                .or(0.5),
            )
            .details("The result has .removed, the number of sites taken out.")
            .example(r#"example("apes") |> trim(gaps=0)"#)
            .method("Sites at which the share of gaps exceeded {gaps} were removed"),
        Command::new("concat", Family::Data, "Joins alignments side by side.", joined)
            .param(
                Param::new(
                    "parts",
                    Type::OneOf(&[Kind::Alignment, Kind::List]),
                    "alignments of one alphabet, or lists of them",
                )
                .rest(),
            )
            .details(
                "Rows are matched by name, and a taxon that a part lacks gets gaps there. The result has .parts, the \
                 first and last site of each.",
            )
            .example("a = example(\"apes\")\nconcat(sites(a, 1..20), sites(a, 101..120))")
            .method("The alignments were concatenated"),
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

/// Changes `x`, or each of its items.
fn each(call: &Call, change: impl Fn(&Value, &Taxa) -> Result<Value>) -> Result<Value> {
    let one = |value: &Value| {
        call.cx.check()?;
        change(value, value.taxa().ok_or_else(|| Error::invalid(format!("{} has no taxa", value.kind().phrase())))?)
    };
    let x: Value = call.get("x")?;
    let Some(items) = x.as_list() else { return one(&x) };
    let item = |(position, item)| one(item).map_err(|error| error.at(format_args!("item {}", position + 1_usize)));
    Ok(Value::list(items.iter().enumerate().map(item).collect::<Result<Vec<_>>>()?))
}

fn pattern(call: &Call) -> Result<Option<Regex>> {
    let compile = |text: String| {
        let cause = |error: regex::Error| {
            error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
        };
        Regex::new(&text)
            .map_err(|error| Error::invalid(format!("`{text}` is no regular expression: {}", cause(error))))
    };
    call.optional("matching")?.map(compile).transpose()
}

fn require_match(pattern: &Regex, taxa: &Taxa) -> Result<()> {
    if taxa.iter().any(|name| pattern.is_match(name)) {
        return Ok(());
    }
    Err(Error::invalid(format!("no name matches `{pattern}`"))
        .with_hint(format!("the names are {}", crate::words::listed(taxa.iter()))))
}

fn find(call: &Call, names: &[String], value: &Value, taxa: &Taxa) -> Result<Vec<usize>> {
    call.cx.find_taxa(names.iter().map(String::as_str), taxa, &format!("the {}", value.kind().noun()))
}

fn choose(call: &Call, keeps_named: bool) -> Result<Value> {
    let names = call.optional::<Vec<String>>("names")?;
    let pattern = pattern(call)?;
    if names.is_none() && pattern.is_none() {
        bail!("give `names`, or `matching=` with a regular expression");
    }
    each(call, |value, taxa| {
        pattern.iter().try_for_each(|pattern| require_match(pattern, taxa))?;
        let mut is_named: Vec<bool> =
            taxa.iter().map(|name| pattern.as_ref().is_some_and(|pattern| pattern.is_match(name))).collect();
        find(call, names.as_deref().unwrap_or_default(), value, taxa)?
            .into_iter()
            .for_each(|taxon| is_named[taxon] = true);
        let kept: Vec<usize> = (0..taxa.len()).filter(|&taxon| is_named[taxon] == keeps_named).collect();
        if kept.is_empty() {
            bail!("no taxon would be left");
        }
        if value.kind() == Kind::Distances {
            memory::require(4 * (kept.len() as u128).pow(2), format_args!("a distance matrix of {} taxa", kept.len()))?;
        }
        Ok(with_each_kind!(value, data => data.select_taxa(&kept)))
    })
}

fn rename(call: &Call) -> Result<Value> {
    let from = call.optional::<Vec<String>>("from")?;
    let to = call.get::<Vec<String>>("to")?;
    let pattern = pattern(call)?;
    each(call, |value, taxa| {
        let mut names: Vec<String> = taxa.iter().map(str::to_owned).collect();
        match (&from, &pattern, &to[..]) {
            (Some(from), None, _) if from.len() == to.len() => {
                Taxa::new(from.iter().map(String::as_str)).map_err(|error| error.at("`from`"))?;
                find(call, from, value, taxa)?
                    .into_iter()
                    .zip(&to)
                    .for_each(|(taxon, name)| names[taxon].clone_from(name));
            }
            (Some(from), None, _) => bail!(
                "{} but {}",
                counted(from.len(), "old name", "old names"),
                counted(to.len(), "new one", "new ones")
            ),
            (None, Some(pattern), [replacement]) => {
                require_match(pattern, taxa)?;
                names.iter_mut().for_each(|name| *name = pattern.replace_all(name, replacement).into_owned());
            }
            _ => bail!("give `from` and `to`, or `matching` and one string as `to`"),
        }
        let renamed = Taxa::new(names).map_err(|error| error.at("after renaming"))?;
        // Larger fields hold the old names.
        let scalars = value.scalar_fields();
        Ok(scalars.fold(with_each_kind!(value, data => data.with_taxa(renamed)), |value, (name, field)| {
            value.with(name, field.clone())
        }))
    })
}

fn sites(call: &Call) -> Result<Value> {
    let positions = |count: usize, noun: &str| {
        let checked = |position: f64| match position.fract() == 0.0 && (1.0..=count as f64).contains(&position) {
            true => Ok(position as usize - 1),
            false => Err(Error::invalid(format!("there is no {noun} {}", exact(position)))
                .with_hint(format!("they run from 1 to {count}"))),
        };
        let positions = call.get::<Vec<f64>>("positions")?.into_iter().map(checked).collect::<Result<Vec<usize>>>()?;
        if positions.is_empty() { Err(Error::invalid(format!("no {noun} is chosen"))) } else { Ok(positions) }
    };
    match call.get::<Value>("aln")?.data() {
        Data::Table(table) => Ok(table.select_columns(&positions(table.columns().len(), "column")?).into()),
        _ => {
            let alignment: Arc<Alignment> = call.get("aln")?;
            let positions = positions(alignment.sites(), "site")?;
            memory::require(alignment.taxa().len() as u128 * positions.len() as u128, "this alignment")?;
            Ok(alignment.select_sites(&positions).into())
        }
    }
}

fn trimmed(call: &Call) -> Result<Value> {
    let alignment: Arc<Alignment> = call.get("aln")?;
    let trimmed = trim(&alignment, call.get("gaps")?)?;
    let removed = alignment.sites() - trimmed.sites();
    Ok(Value::from(trimmed).with("removed", removed))
}

fn joined(call: &Call) -> Result<Value> {
    let lists = call.all("parts").map(Vec::<Arc<Alignment>>::from_value).collect::<Option<Vec<_>>>();
    let parts = lists.ok_or_else(|| Error::invalid("a list given to concat may hold only alignments"))?.concat();
    let alignment = concat(&parts.iter().map(|part| &**part).collect::<Vec<_>>(), &call.cx)?;
    let ranges =
        parts.iter().scan(0, |end, part| Some(Value::list([std::mem::replace(end, *end + part.sites()) + 1, *end])));
    Ok(Value::from(alignment).with("parts", Value::list(ranges)))
}
