//! `summary`: the figures that describe a value.

use crate::data::{Alignment, Coding, Entry, Profiles, Tree};
use crate::error::Result;
use crate::named::Named;
use crate::session::{Call, Command, Data, Family, Param, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("summary", Family::Data, "Describes a value in a few figures.", summary)
            .param(Param::new("x", Type::Any, "any value"))
            .details("The result is a record. Its fields depend on the kind of value, which is its .kind.")
            .example(r#"example("apes") |> summary"#),
    ]
}

fn summary(call: &Call) -> Result<Value> {
    let x: Value = call.get("x")?;
    let record = Value::record().with("kind", x.kind().name());
    let record = match x.taxa() {
        Some(taxa) => record.with("taxa", taxa.len()),
        None => record,
    };
    let record = match x.data() {
        Data::Alignment(alignment) => {
            let firsts = alignment.first_equal_rows();
            let distinct = (0..firsts.len()).filter(|&row| firsts[row] == row).count();
            composition(sites(record, alignment), alignment.coding(), &alignment.cell_counts(), distinct)
        }
        Data::Sequences(sequences) => {
            let record = spread(record, "_length", sequences.rows().iter().map(|row| row.len() as f64));
            let distinct: std::collections::HashSet<_> = sequences.rows().iter().collect();
            composition(record, sequences.coding(), &sequences.cell_counts(), distinct.len())
        }
        Data::Distances(distances) => {
            let pairs = distances.triangle().iter().copied();
            spread(record.with("pairs", pairs.len()), "", pairs.clone())
                .with("zeros", pairs.filter(|&distance| distance == 0.0).count())
        }
        Data::Table(table) => {
            let known = table.cells().iter().copied().filter(|cell| !cell.is_nan());
            spread(
                record
                    .with("columns", table.columns().len())
                    .with("missing", table.cells().len() - known.clone().count()),
                "",
                known,
            )
        }
        Data::Metadata(metadata) => {
            let cells = (0..metadata.columns().len()).flat_map(|column| metadata.entries(column));
            record
                .with("columns", metadata.columns().len())
                .with("missing", cells.filter(|cell| **cell == Entry::Missing).count())
        }
        Data::Profiles(profiles) => {
            let missing = profiles.cells().iter().filter(|&&allele| allele == Profiles::MISSING).count();
            record.with("loci", profiles.loci().len()).with("missing", missing)
        }
        Data::Tree(tree) => branches(record, tree),
        Data::Graph(graph) => {
            let degrees = (0..graph.taxa().len()).map(|vertex| graph.neighbors(vertex).count_ones(..) as f64);
            spread(record.with("edges", graph.edge_count()), "_degree", degrees)
        }
        Data::Clustering(clustering) => spread(
            record.with("clusters", clustering.clusters().len()),
            "_size",
            clustering.clusters().iter().map(|members| members.len() as f64),
        ),
        Data::List(items) => spread(record.with("items", items.len()), "", items.iter().filter_map(Value::as_number)),
        Data::Trace(trace) => record.with("steps", trace.steps.len()),
        Data::Verdict(verdict) => record.with("holds", verdict.holds).with("reason", verdict.reason.as_str()),
        Data::Number(_) | Data::Bool(_) | Data::Text(_) => record.with("value", x.data().clone()),
        Data::Nothing | Data::Figure(_) | Data::Record => record,
    };
    let scalars = x.scalar_fields();
    Ok(scalars.fold(record, |record, (name, field)| record.with(name, field.data().clone())))
}

/// Adds the least, the mean and the greatest of some numbers, if there are any.
fn spread(record: Value, suffix: &str, numbers: impl Iterator<Item = f64>) -> Value {
    let start = (0_usize, f64::INFINITY, 0.0, f64::NEG_INFINITY);
    let (count, least, sum, most) = numbers.fold(start, |(count, least, sum, most), number| {
        (count + 1, least.min(number), sum + number, most.max(number))
    });
    if count == 0 {
        return record;
    }
    record
        .with(&format!("min{suffix}"), least)
        .with(&format!("mean{suffix}"), sum / count as f64)
        .with(&format!("max{suffix}"), most)
}

fn sites(record: Value, alignment: &Alignment) -> Value {
    let variable = alignment.variation().variable;
    let record = record
        .with("sites", alignment.sites())
        .with("constant", alignment.sites() - variable)
        .with("variable", variable);
    let symbols = alignment.coding().states().iter().map(|&symbol| char::from(symbol).to_string());
    let frequencies = symbols
        .zip(alignment.state_frequencies())
        .fold(Value::record(), |all, (symbol, share)| all.with(&symbol, share));
    let record = record.with("informative", alignment.informative_sites());
    if alignment.is_mixed() { record } else { record.with("frequencies", frequencies) }
}

fn composition(record: Value, coding: &Coding, counts: &[u64; 256], distinct: usize) -> Value {
    let total = |counts_it: &dyn Fn(u8) -> bool| {
        (0..=u8::MAX).filter(|&cell| counts_it(cell)).map(|cell| counts[usize::from(cell)] as f64).sum::<f64>()
    };
    let share = |counts_it: &dyn Fn(u8) -> bool| total(counts_it) / total(&|_| true).max(1.0);
    record
        .with("alphabet", coding.alphabet().name())
        .with("distinct", distinct)
        .with("gaps", share(&|cell| cell == Coding::GAP))
        .with("ambiguous", share(&|cell| cell != Coding::GAP && coding.state(cell).is_none()))
}

fn branches(record: Value, tree: &Tree) -> Value {
    let usual_children = |node| if node == Tree::ROOT && !tree.is_rooted() { 3 } else { 2 };
    let polytomies = tree.nodes().filter(|&node| tree.children(node).count() > usual_children(node)).count();
    let record =
        record.with("rooted", tree.is_rooted()).with("branches", tree.nodes().len() - 1).with("polytomies", polytomies);
    let record = if tree.has_lengths() {
        record.with("length", tree.total_length()).with("height", tree.height())
    } else {
        record
    };
    let record = spread(record, "_branch", tree.nodes().skip(1).filter_map(|node| tree.length(node)));
    spread(record, "_support", tree.nodes().filter_map(|node| tree.supports(node).last().copied()))
}
