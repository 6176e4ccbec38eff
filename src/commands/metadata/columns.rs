//! Giving taxa columns, and taking columns out.

use std::sync::Arc;

use indexmap::IndexSet;

use super::keys::rows_for;
use crate::commands::basics::strings::regex;
use crate::data::{Column, Entry, Metadata, Taxa, Tree};
use crate::error::{Error, Result, bail};
use crate::formats::{annotation_columns, typed_column};
use crate::session::{Call, Command, Family, Kind, Param, Purpose, Type, Value};
use crate::words::{counted, listed};

pub(super) fn commands() -> Vec<Command> {
    let subject = || Param::new("x", Type::Any, "a value with taxa, or a list of such values").resampled();
    vec![
        Command::new("annotate", Family::Data, "Gives taxa the columns of a sheet of samples.", annotate)
            .param(subject())
            .param(Param::new("m", Type::OneOf(&[Kind::Metadata, Kind::Table]), "the sheet, as `load` gives it"))
            .param(Param::new("key", Type::Text, "the column with the taxa's names; else the one that names most of them").optional().serving(Purpose::Column))
            .details(
                "The columns become the field .metadata, and everything that is computed from the result keeps them. A note counts the taxa without a row and the rows without a taxon. A taxon with two rows that differ is an error.",
            )
            .example(r#"t = annotate(newick("(a,b,c);"), table(["a", "b", "c"], "year", [[2019], [2020], [2021]])); t.metadata"#),
        Command::new("extract", Family::Data, "Makes columns of metadata from parts of the taxa's names.", extract)
            .param(subject())
            .param(Param::new("pattern", Type::Text, "a regular expression, in which each (?<heading>...) is a column"))
            .details("The columns are added to the field .metadata. A name that the pattern does not match gets missing cells.")
            .example(r#"extract(newick("(Peru_2019,Chad_2020,Laos_2021);"), '(?<country>.*)_(?<year>\d+)').metadata"#),
        Command::new("column", Family::Data, "Gives one column of metadata or of a table, as a list.", |call| {
            let column = call.get::<Value>("m")?.sheet()?.named(&call.get::<String>("name")?)?;
            Ok(Value::list(&column.entries))
        })
        .param(Param::new("m", Type::Any, "metadata, a table, or a value that has metadata"))
        .param(Param::new("name", Type::Text, "the column's heading").serving(Purpose::Column))
        .details("The cells are in the order of .names, and a missing one is nothing.")
        .example(r#"column(nodes(newick("(a:1,b:2,c:3);")), "depth")"#),
        Command::new("nodes", Family::Trees, "Lists the nodes of a tree as metadata.", |call| {
            Ok(nodes(Arc::unwrap_or_clone(call.get("t")?)).into())
        })
        .param(Param::new("t", Type::Tree, "a tree"))
        .details(
            "Each node has a row, with its parent, the length and the support of its branch, its depth below the root, the number of its leaves, and its annotations, such as the dates of a time tree. Inner nodes without a name are called node1, node2 and so on.",
        )
        .example(r#"nodes(newick("(a:1,b:1,(c:1,d:2)80:1);"))"#),
    ]
}

/// Adds columns to `x` or to its items. `make` gives them for all the taxa that occur.
fn with_columns(call: &Call, make: impl FnOnce(&Taxa) -> Result<Metadata>) -> Result<Value> {
    let x: Value = call.get("x")?;
    let items = x.as_list().unwrap_or(std::slice::from_ref(&x));
    if let Some(item) = items.iter().find(|item| item.taxa().is_none()) {
        bail!("{} has no taxa", item.kind().phrase());
    }
    let all = || items.iter().filter_map(Value::taxa);
    let taxa = match x.taxa() {
        Some(taxa) => taxa.clone(),
        None => Taxa::new(all().flat_map(Taxa::iter).collect::<IndexSet<&str>>())?,
    };
    let added = Arc::new(make(&taxa)?);
    let mut replaced = IndexSet::new();
    let mut described = items.iter().zip(all()).map(|(item, own)| {
        let rows = added.rows_as(own.clone(), own.iter().map(|name| taxa.position(name)));
        let earlier = if item.kind() == Kind::Metadata { item.sheet().ok() } else { item.metadata().cloned() };
        replaced.extend(
            added.columns().filter(|column| earlier.as_ref().is_some_and(|earlier| earlier.position(column).is_some())),
        );
        let joined = match earlier {
            Some(earlier) => Metadata::joined(&earlier, [rows]),
            None => rows,
        };
        match item.kind() {
            Kind::Metadata => joined.into(),
            _ => Value::from(item.data().clone()).with_fields_of(item).with(Value::METADATA, joined),
        }
    });
    let result =
        if x.as_list().is_some() { Value::list(described) } else { described.next().unwrap_or(Value::NOTHING) };
    if !replaced.is_empty() {
        let headings = listed(replaced.iter().map(|heading| format!("`{heading}`")));
        call.cx.note(format!("the new cells replace the earlier ones in {headings}"));
    }
    Ok(result)
}

fn annotate(call: &Call) -> Result<Value> {
    with_columns(call, |taxa| {
        let key: Option<String> = call.optional("key")?;
        let rows = rows_for(&call.get::<Value>("m")?.sheet()?, taxa, key.as_deref(), &call.cx)?;
        call.resolve("key", rows.key());
        Ok(rows)
    })
}

fn extract(call: &Call) -> Result<Value> {
    let pattern = regex(&call.get::<String>("pattern")?)?;
    if pattern.capture_names().flatten().next().is_none() {
        return Err(
            Error::invalid("the pattern has no named group").with_hint(r"'(?<year>\d+)$' makes a column `year`")
        );
    }
    with_columns(call, |taxa| {
        let found: Vec<_> = taxa.iter().map(|name| pattern.captures(name)).collect();
        let missed: Vec<String> = taxa
            .iter()
            .zip(&found)
            .filter(|(_, groups)| groups.is_none())
            .map(|(name, _)| format!("`{name}`"))
            .collect();
        if missed.len() == taxa.len() {
            return Err(Error::invalid(format!("no name matches `{pattern}`"))
                .with_hint(format!("the names are {}", listed(missed))));
        }
        if !missed.is_empty() {
            call.cx.note(format!(
                "{} not match the pattern: {}",
                counted(missed.len(), "name does", "names do"),
                listed(&missed)
            ));
        }
        let column = |heading: &str| {
            let cells = found.iter().map(|groups| groups.as_ref().and_then(|groups| groups.name(heading)));
            typed_column(heading, &cells.map(|cell| cell.map_or("", |cell| cell.as_str().trim())).collect::<Vec<_>>())
        };
        Ok(Metadata::new(Metadata::KEY, taxa.clone(), pattern.capture_names().flatten().map(column).collect()))
    })
}

/// The names of all nodes in preorder, once the inner ones have theirs.
pub(super) fn name_nodes(tree: &mut Tree) -> Taxa {
    tree.name_inner_nodes();
    Taxa::from_distinct(tree.nodes().map(|node| tree.name(node).unwrap_or_default().into()).collect())
}

fn nodes(mut tree: Tree) -> Metadata {
    let names = name_nodes(&mut tree);
    let depths = tree.has_lengths().then(|| tree.depths());
    let numbers = |heading, number: &dyn Fn(usize) -> Option<f64>| {
        Column::new(heading, tree.nodes().map(|node| Entry::of_number(number(node))))
    };
    let mut columns = vec![
        Column::new(
            "parent",
            tree.nodes().map(|node| Entry::of_text(tree.parent(node).map(|parent| names.name(parent)))),
        ),
        numbers("length", &|node| tree.length(node)),
        numbers("depth", &|node| Some(depths.as_ref()?[node])),
        numbers("support", &|node| tree.supports(node).last().copied()),
        numbers("leaves", &|node| Some(tree.taxa_below(node).len() as f64)),
    ];
    for mut own in annotation_columns(&tree, tree.nodes()) {
        while columns.iter().any(|column| column.name == own.name) {
            own.name += "_given";
        }
        columns.push(own);
    }
    Metadata::new(Metadata::KEY, names, columns)
}
