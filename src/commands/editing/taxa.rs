//! Choosing and renaming taxa. In a list, each item is asked only for the names that it has.

use regex::Regex;

use crate::algo::editing;
use crate::commands::basics;
use crate::commands::basics::strings::{Replacement, regex};
use crate::context::memory;
use crate::data::{Metadata, Period, Taxa, calendar_date};
use crate::error::{Error, Result, bail};
use crate::session::{Call, Command, Data, Family, Kind, Param, Purpose, Retouch, Seeding, Type, Value, rows_where};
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
            .param(
                Param::new("where", Type::Text, "a condition on the columns of the metadata, such as 'year > 2020'")
                    .optional()
                    .serving(Purpose::Condition),
            )
            .details(
                "The taxa stay in their order, and a tree keeps its path lengths. In a list, an item may lack some of \
                 the names. A condition does not hold for a taxon whose cell is missing; 'missing(country)' finds \
                 those.",
            )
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
            .param(
                Param::new(
                    "to",
                    Type::Names,
                    "as many new names; with `matching`, what replaces each match, where $1 is its first group",
                )
                .optional(),
            )
            .param(Param::new("matching", Type::Text, "a regular expression, in place of `from`").optional())
            .param(
                Param::new(
                    "column",
                    Type::Text,
                    "instead: the column of metadata with the new names; a missing cell keeps the old one",
                )
                .optional()
                .serving(Purpose::Column),
            )
            .example(r#"example("apes") |> rename("Human", "Homo sapiens")"#),
        Command::new("subsample", Family::Data, "Draws some of the taxa, evenly from each group.", subsample)
            .param(subject())
            .param(Param::new("n", Type::Count(1), "the most taxa to keep"))
            .param(
                Param::new("by", Type::Names, "the columns of metadata whose values make the groups")
                    .optional()
                    .serving(Purpose::Column),
            )
            .seeded(Seeding::Steady)
            .details(
                "Each group gives one taxon in turn, so a small group is kept whole. The taxa with a missing cell are \
                 a group too. Where the metadata has a column of sampling dates, \"year\" and \"month\" group by it. \
                 The draw depends on the names and the seed alone.",
            )
            .example(r#"example("apes") |> extract("^(?<initial>.)") |> subsample(4, by="initial")"#)
            .method("At most {n} taxa were drawn at random")
            .method_with("by", "At most {n} taxa were drawn at random, evenly over the groups of the metadata")
            .keeps_topology(Retouch::Substance),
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
            Data::Metadata($data) => Value::from($changed),
            Data::Profiles($data) => Value::from($changed),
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
    let change = |value: &Value, taxa: &Taxa, found| {
        Ok::<_, Error>(change(value, taxa, found)?.map(|changed| changed.inheriting([value], cx)))
    };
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
    match (call.optional::<String>("where")?, names.is_some() || pattern.is_some()) {
        (None, false) => bail!("give `names`, `matching=` with a regular expression, or `where=` with a condition"),
        (Some(_), true) => bail!("give `where=` alone; a second call can narrow the taxa further"),
        (condition, _) => each(call, &names.unwrap_or_default(), pattern.as_ref(), |value, taxa, found| {
            let mut is_named: Vec<bool> = match &condition {
                Some(condition) => rows_where(condition, &*value.sheet()?, &basics::IN_CONDITIONS, &call.cx)?,
                None => {
                    taxa.iter().map(|name| pattern.as_ref().is_some_and(|pattern| pattern.is_match(name))).collect()
                }
            };
            found.into_iter().flatten().for_each(|taxon| is_named[taxon] = true);
            selected(value, &(0..taxa.len()).filter(|&taxon| is_named[taxon] == keeps_named).collect::<Vec<_>>())
        }),
    }
}

fn selected(value: &Value, kept: &[usize]) -> Result<Option<Value>> {
    if value.kind() == Kind::Distances {
        memory::require(4 * (kept.len() as u128).pow(2), format_args!("a distance matrix of {} taxa", kept.len()))?;
    }
    Ok((!kept.is_empty()).then(|| with_each_kind!(value, data => data.select_taxa(kept))))
}

/// Each taxon's group by one column, or by the year or month of its date.
fn groups(sheet: &Metadata, heading: &str) -> Result<Vec<Option<String>>> {
    let characters =
        [("year", 4), ("month", 7)].into_iter().find(|(unit, _)| *unit == heading).map(|(_, characters)| characters);
    match (sheet.named(heading), characters, &sheet.date_headings()[..]) {
        (Err(_), Some(characters), [dates]) => {
            let unit = |date: f64| calendar_date(date).map(|day| day[..characters].to_owned());
            let group =
                |period: Period| unit(period.earliest).filter(|first| Some(first) == unit(period.latest).as_ref());
            Ok(sheet.periods(&sheet.named(dates)?)?.into_iter().map(|period| group(period?)).collect())
        }
        (column, ..) => Ok(column?.entries.iter().map(|entry| entry.text().map(Into::into)).collect()),
    }
}

fn subsample(call: &Call) -> Result<Value> {
    let headings = call.optional::<Vec<String>>("by")?.unwrap_or_default();
    each(call, &[], None, |value, taxa, _| {
        let columns = headings.iter().map(|heading| groups(&*value.sheet()?, heading)).collect::<Result<Vec<_>>>()?;
        let group = |taxon: usize| columns.iter().map(|column| &column[taxon]).collect::<Vec<_>>();
        selected(value, &editing::subsample(taxa, group, call.get("n")?, call.cx.seed()))
    })
}

fn rename(call: &Call) -> Result<Value> {
    if let Some(heading) = call.optional::<String>("column")? {
        if ["from", "to", "matching"].iter().any(|other| call.is_given(other)) {
            bail!("give `column=` alone");
        }
        return each(call, &[], None, |value, taxa, _| {
            let cells = value.sheet()?.named(&heading)?.entries;
            renamed(
                value,
                cells.iter().zip(taxa.iter()).map(|(cell, old)| cell.text().unwrap_or(old.into()).into()).collect(),
            )
            .map(Some)
        });
    }
    let Some(to) = call.optional::<Vec<String>>("to")? else { bail!("rename needs `to`, the new names, or `column=`") };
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
    let mut renamed = with_each_kind!(value, data => data.with_taxa(taxa.clone()));
    if let Some(metadata) = value.metadata() {
        renamed = renamed.with(Value::METADATA, metadata.with_taxa(taxa));
    }
    Ok(value.scalar_fields().fold(renamed, |value, (name, field)| value.with(name, field.clone())))
}
