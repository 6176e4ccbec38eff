//! Choosing, renaming and joining taxa and sites.

mod partition;
mod taxa;

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::algo::editing::{concat_named, trim_further};
use crate::context::{Context, memory};
use crate::data::{Alignment, Metadata};
use crate::error::{Error, Result};
use crate::session::{Call, Command, Data, Family, FromValue, Kind, Param, Purpose, Type, Value};
use crate::words::{exact, listed};

pub(super) use partition::partitions_of;

pub(super) fn commands() -> Vec<Command> {
    [taxa::commands(), site_commands(), vec![partition::command()]].concat()
}

fn site_commands() -> Vec<Command> {
    vec![
        Command::new("sites", Family::Data, "Takes some sites of an alignment, or columns of a table.", sites)
            .param(Param::new(
                "aln",
                Type::OneOf(&[Kind::Alignment, Kind::Table, Kind::Metadata, Kind::Profiles]),
                "the alignment, table, metadata or profiles",
            ))
            .param(
                Param::new(
                    "positions",
                    Type::Either(&Type::Numbers, &Type::Names),
                    "counted from 1, in the order wanted; or the names of columns, or of sets of sites",
                )
                .serving(Purpose::Column),
            )
            .details(
                "Positions may repeat. The sets of sites are those of a NEXUS file's CHARSET commands, which are in \
                 .sets; a part of a partition, or one alphabet of mixed characters, can be named too.",
            )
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
            .param(Param::new("variable", Type::Bool, "whether to remove the constant sites too").or(false))
            .details("A site is constant if all rows allow one and the same state there. The result has .removed, the number of sites taken out.")
            .example(r#"example("apes") |> trim(gaps=0)"#)
            .method("Sites at which the share of gaps exceeded {gaps} were removed"),
        Command::new("concat", Family::Data, "Joins alignments side by side.", joined)
            .param(
                Param::new("parts", Type::OneOf(&[Kind::Alignment, Kind::List]), "alignments, or lists of them").rest(),
            )
            .details(
                "Rows are matched by name, and a taxon that a part lacks gets gaps there. The result has .parts, the \
                 first and last site of each, and `partition` gives each its own model. The parts may differ in \
                 alphabet.",
            )
            .example("a = example(\"apes\")\nconcat(sites(a, 1..20), sites(a, 101..120))")
            .method("The alignments were concatenated"),
    ]
}

/// The positions, counted from 1, that a name stands for in a value.
fn named_positions(x: &Value, name: &str) -> Result<Vec<f64>> {
    let headings: Vec<&str> = match x.data() {
        Data::Table(table) => table.columns().iter().map(String::as_str).collect(),
        Data::Metadata(metadata) => metadata.columns().collect(),
        Data::Profiles(profiles) => profiles.loci().iter().map(String::as_str).collect(),
        Data::Alignment(alignment) => return named_sites(alignment, name),
        _ => Vec::new(),
    };
    let unknown = || Error::invalid(format!("there is no column `{name}`")).suggesting(name, headings.iter().copied());
    Ok(vec![headings.iter().position(|&heading| heading == name).ok_or_else(unknown)? as f64 + 1.0])
}

/// Those of a set, a part or an alphabet.
fn named_sites(alignment: &Alignment, name: &str) -> Result<Vec<f64>> {
    let facts = alignment.facts();
    let by_alphabet = if alignment.is_mixed() { alignment.alphabet_parts() } else { Vec::new() };
    let offered = facts.schemes.iter().flat_map(|scheme| &scheme.parts);
    let sets = facts.sets.iter().chain(facts.parts.iter().flatten()).chain(offered).chain(&by_alphabet);
    if let Some(set) = sets.clone().find(|set| set.name == name) {
        return Ok(set.sites.iter().map(|&site| site as f64 + 1.0).collect());
    }
    let names: IndexSet<&str> = sets.map(|set| set.name.as_str()).collect();
    let hint = if names.is_empty() {
        "sets come from the CHARSET commands of a NEXUS file, from `concat` and from `partition`".to_owned()
    } else {
        format!("its sets are {}", listed(&names))
    };
    Err(Error::invalid(format!("the alignment has no set of sites `{name}`")).with_hint(hint).suggesting(name, names))
}

/// The name of the file that a value goes back to, without its folder and endings.
fn file_stem(value: &Value, cx: &Context) -> Option<String> {
    let recipe = value.recipe()?;
    let path = recipe.lineage().find_map(|step| step.argument_serving(Purpose::FileToLoad))?.result(cx).ok()?;
    let name = Path::new(path.as_str().filter(|&path| path != "-")?).file_name()?.to_str()?;
    let unpacked = [".gz", ".xz", ".bz2", ".zst", ".zip"].iter().find_map(|ending| name.strip_suffix(ending));
    Some(Path::new(unpacked.unwrap_or(name)).file_stem()?.to_str()?.to_owned())
}

fn sites(call: &Call) -> Result<Value> {
    let (x, asked) = (call.get::<Value>("aln")?, call.get::<Value>("positions")?);
    let asked = match Vec::<String>::from_value(&asked) {
        Some(names) => names.iter().map(|name| named_positions(&x, name)).collect::<Result<Vec<_>>>()?.concat(),
        None => call.get::<Vec<f64>>("positions")?,
    };
    let positions = |count: usize, noun: &str| {
        let checked = |&position: &f64| match position.fract() == 0.0 && (1.0..=count as f64).contains(&position) {
            true => Ok(position as usize - 1),
            false => Err(Error::invalid(format!("there is no {noun} {}", exact(position)))
                .with_hint(format!("they run from 1 to {count}"))),
        };
        let positions = asked.iter().map(checked).collect::<Result<Vec<usize>>>()?;
        if positions.is_empty() { Err(Error::invalid(format!("no {noun} is chosen"))) } else { Ok(positions) }
    };
    match x.data() {
        Data::Table(table) => Ok(table.select_columns(&positions(table.columns().len(), "column")?).into()),
        Data::Profiles(profiles) => Ok(profiles.select_loci(&positions(profiles.loci().len(), "locus")?).into()),
        Data::Metadata(metadata) => {
            let distinct: IndexSet<usize> = positions(metadata.columns().len(), "column")?.into_iter().collect();
            let columns = distinct.into_iter().map(|column| metadata.column(column)).collect();
            Ok(Metadata::new(metadata.key(), metadata.taxa().clone(), columns).into())
        }
        _ => {
            let alignment: Arc<Alignment> = call.get("aln")?;
            let positions = positions(alignment.sites(), "site")?;
            let site_size = alignment.size().div_ceil(alignment.sites());
            memory::require(site_size as u128 * positions.len() as u128, "this alignment")?;
            Ok(alignment.select_sites(&positions).into())
        }
    }
}

fn trimmed(call: &Call) -> Result<Value> {
    let alignment: Arc<Alignment> = call.get("aln")?;
    let trimmed = trim_further(&alignment, call.get("gaps")?, call.get("variable")?)?;
    let removed = alignment.sites() - trimmed.sites();
    Ok(Value::from(trimmed).with("removed", removed))
}

fn joined(call: &Call) -> Result<Value> {
    let lists = call.all("parts").map(Vec::<Arc<Alignment>>::from_value).collect::<Option<Vec<_>>>();
    let parts = lists.ok_or_else(|| Error::invalid("a list given to concat may hold only alignments"))?.concat();
    let values = call.all("parts").flat_map(|value| value.as_list().unwrap_or(std::slice::from_ref(value)));
    let name = |(value, number)| file_stem(value, &call.cx).unwrap_or_else(|| format!("part{number}"));
    let names: Vec<String> = values.zip(1_usize..).map(name).collect();
    let alignment = concat_named(&parts.iter().map(|part| &**part).collect::<Vec<_>>(), &names, &call.cx)?;
    let ranges =
        parts.iter().scan(0, |end, part| Some(Value::list([std::mem::replace(end, *end + part.sites()) + 1, *end])));
    Ok(Value::from(alignment).with("parts", Value::list(ranges)))
}
