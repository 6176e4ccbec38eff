//! Data to records and back. What is read is checked as if it had been typed in.

mod alignment;

use std::sync::{Arc, OnceLock};

use serde_bytes::ByteBuf;

use super::record::alignment::StoredAlignment;
use super::record::{Datum, Item, StoredNode, StoredRows, StoredStep};
use crate::context::{Step, Trace, memory};
use crate::data::{
    Alphabet, Clustering, Coding, Column, Distances, Edge, Entry, Graph, Metadata, Notes, Profiles, Sequences,
    SiteFacts, Table, Taxa, Tree, TreeBuilder, Verdict, Witness,
};
use crate::error::{Error, Result, bail};
use crate::named::Named;
use crate::session::value::{Data, Value};

pub(super) fn names(taxa: &Taxa) -> Vec<String> {
    taxa.iter().map(str::to_owned).collect()
}

/// The record and the numbers of data that holds no other value.
pub(super) fn store(data: &Data) -> Option<(Datum, &[f64])> {
    let datum = match data {
        Data::Distances(distances) => {
            return Some((Datum::Distances { names: names(distances.taxa()) }, distances.triangle()));
        }
        Data::Table(table) => {
            return Some((
                Datum::Table { names: names(table.taxa()), columns: table.columns().to_vec() },
                table.cells(),
            ));
        }
        Data::Metadata(metadata) => {
            let item = |entry: &Entry| match entry {
                Entry::Missing => Item::Nothing,
                Entry::Number(number) => Item::Number(*number),
                Entry::Text(text) => Item::Text(text.to_string()),
            };
            let column =
                |(column, name): (usize, &str)| (name.to_owned(), metadata.entries(column).map(item).collect());
            let columns = metadata.columns().enumerate().map(column).collect();
            Datum::Metadata { key: metadata.key().to_owned(), names: names(metadata.taxa()), columns }
        }
        Data::Text(text) => Datum::Text { text: text.to_string() },
        Data::Alignment(plain) if plain.stored_differences().is_none() && *plain.facts() == SiteFacts::default() => {
            Datum::Alignment(store_rows(plain.sequences()))
        }
        Data::Alignment(alignment) => Datum::FullAlignment(StoredAlignment::of(alignment).into()),
        Data::Sequences(sequences) => Datum::Sequences(store_rows(sequences)),
        Data::Profiles(profiles) => Datum::Profiles {
            names: names(profiles.taxa()),
            loci: profiles.loci().to_vec(),
            cells: profiles.cells().to_vec(),
            alleles: profiles.allele_names().iter().map(ToString::to_string).collect(),
        },
        Data::Tree(tree) => Datum::Tree {
            rooted: tree.is_rooted(),
            preorder: tree.nodes().map(|node| store_node(tree, node)).collect(),
        },
        Data::Graph(graph) => {
            let earlier = |vertex: usize| graph.neighbors(vertex).ones().take_while(|&other| other < vertex).collect();
            Datum::Graph { names: names(graph.taxa()), earlier: (0..graph.taxa().len()).map(earlier).collect() }
        }
        Data::Clustering(clustering) => {
            Datum::Clustering { names: names(clustering.taxa()), labels: clustering.labels().to_vec() }
        }
        Data::Verdict(verdict) => {
            let (taxa, sites) = match verdict.witness.clone() {
                Witness::None => (Vec::new(), Vec::new()),
                Witness::Taxa(taxa) => (taxa, Vec::new()),
                Witness::Sites(sites) => (Vec::new(), sites),
            };
            Datum::Verdict { holds: verdict.holds, taxa, sites, reason: verdict.reason.clone() }
        }
        Data::Trace(trace) => {
            let steps = trace
                .steps
                .iter()
                .map(|step| StoredStep { text: step.text.clone(), numbers: step.numbers.clone() })
                .collect();
            Datum::Trace { command: trace.command.clone(), omitted: trace.omitted, steps }
        }
        Data::Nothing | Data::Bool(_) | Data::Number(_) | Data::List(_) | Data::Figure(_) | Data::Record => {
            return None;
        }
    };
    Some((datum, &[]))
}

fn store_rows(sequences: &Sequences) -> StoredRows {
    let coding = sequences.coding();
    StoredRows {
        names: names(sequences.taxa()),
        alphabet: coding.alphabet().name().to_owned(),
        states: coding.states().to_vec(),
        stand_ins: (0..=u8::MAX)
            .filter(|&cell| Coding::is_stand_in(cell))
            .map(|cell| coding.set(cell))
            .filter(|&set| set != 0)
            .collect(),
        rows: sequences.rows().iter().cloned().map(ByteBuf::from).collect(),
    }
}

fn store_node(tree: &Tree, node: usize) -> StoredNode {
    StoredNode {
        parent: tree.parent(node).unwrap_or(0),
        name: tree.name(node).map(str::to_owned),
        length: tree.length(node),
        supports: tree.supports(node).to_vec(),
        annotations: tree.notes(node).map(|notes| notes.annotations.clone()).unwrap_or_default(),
    }
}

pub(super) fn restore(datum: Datum, numbers: Vec<f64>) -> Result<Value> {
    Ok(match datum {
        Datum::Text { text } => text.into(),
        Datum::Alignment(rows) => restore_rows(rows)?.into_alignment()?.into(),
        Datum::FullAlignment(stored) => stored.restored()?.into(),
        Datum::Sequences(rows) => restore_rows(rows)?.into(),
        Datum::Distances { names }
            if numbers.iter().all(|number| number.is_finite()) && numbers.len() == Distances::pairs(names.len()) =>
        {
            Distances::from_signed_triangle(Taxa::new(names)?, numbers).into()
        }
        Datum::Distances { .. } => bail!("a matrix has the wrong numbers"),
        Datum::Table { names, columns } => Table::new(
            Taxa::new(names)?,
            columns,
            numbers.into_iter().map(|cell| Some(cell).filter(|cell| !cell.is_nan())),
        )?
        .into(),
        Datum::Metadata { key, names, columns } => {
            if names.is_empty() || columns.iter().any(|(_, cells)| cells.len() != names.len()) {
                bail!("a column of metadata has the wrong number of cells");
            }
            let entry = |item: Item| match item {
                Item::Number(number) => Entry::of_number(Some(number)),
                Item::Text(text) => Entry::Text(text.into()),
                _ => Entry::Missing,
            };
            let columns = columns.into_iter().map(|(name, cells)| Column::new(name, cells.into_iter().map(entry)));
            Metadata::new(key, Taxa::new(names)?, columns.collect()).into()
        }
        Datum::Profiles { names, loci, cells, alleles } => {
            let profiles = Profiles::new(Taxa::new(names)?, loci, cells, alleles.into_iter().map(Into::into).collect());
            profiles.ok_or_else(|| Error::invalid("some alleles do not fit their samples and loci"))?.into()
        }
        Datum::Tree { rooted, preorder } => restore_tree(preorder, rooted)?.into(),
        Datum::Graph { names, earlier } => {
            memory::require((names.len() as u128).pow(2) / 8, "a graph in the session")?;
            let edges = earlier
                .iter()
                .enumerate()
                .flat_map(|(vertex, others)| others.iter().map(move |&other| (other, vertex)));
            Graph::new(Taxa::new(names)?, edges)?.into()
        }
        Datum::Clustering { names, labels } if names.len() == labels.len() => {
            Clustering::from_labels(Taxa::new(names)?, &labels).into()
        }
        Datum::Clustering { .. } => bail!("a clustering has the wrong number of labels"),
        Datum::Verdict { holds, taxa, sites, reason } => {
            let witness = match (taxa.is_empty(), sites.is_empty()) {
                (true, true) => Witness::None,
                (false, _) => Witness::Taxa(taxa),
                (true, false) => Witness::Sites(sites),
            };
            Verdict { holds, witness, reason }.into()
        }
        Datum::Trace { command, omitted, steps } => {
            let step = |StoredStep { text, numbers }| {
                numbers.iter().fold(Step::new(text), |step, (name, number)| step.number(name, *number))
            };
            Trace { command, omitted, steps: steps.into_iter().map(step).collect(), rerun: Some(OnceLock::new()) }
                .into()
        }
    })
}

pub(super) fn restore_rows_of(sheet: &Value, names: Vec<String>, rows: Vec<Option<u32>>) -> Result<Value> {
    let fits = |sheet: &Metadata| {
        rows.len() == names.len() && rows.iter().flatten().all(|&row| (row as usize) < sheet.taxa().len())
    };
    match sheet.data() {
        Data::Metadata(sheet) if fits(sheet) => {
            Ok(sheet.rows_as(Taxa::new(names)?, rows.into_iter().map(|row| row.map(|row| row as usize))).into())
        }
        _ => bail!("some rows of metadata are in no sheet"),
    }
}

fn restore_rows(StoredRows { names, alphabet, states, stand_ins, rows }: StoredRows) -> Result<Sequences> {
    let mut coding = match Alphabet::from_name(&alphabet)
        .ok_or_else(|| Error::invalid(format!("there is no alphabet `{alphabet}`")))?
    {
        Alphabet::Standard => Coding::standard(&states)?,
        fixed => Coding::of(fixed, &[0; 256])?,
    };
    for set in stand_ins {
        if set == 0 || set & !coding.any_state() != 0 {
            bail!("a set of states lies outside its alphabet");
        }
        coding.cell_for(set)?;
    }
    let rows: Vec<Vec<u8>> = rows.into_iter().map(ByteBuf::into_vec).collect();
    if rows.is_empty() || rows.len() != names.len() || rows.iter().flatten().any(|&cell| coding.set(cell) == 0) {
        bail!("some rows do not fit their names or their alphabet");
    }
    Ok(Sequences::from_cells(Taxa::new(names)?, Arc::new(coding), rows))
}

fn restore_tree(preorder: Vec<StoredNode>, rooted: bool) -> Result<Tree> {
    let mut is_inner = vec![false; preorder.len()];
    for (position, node) in preorder.iter().enumerate() {
        if position > 0 && node.parent >= position
            || node.length.iter().chain(&node.supports).any(|number| !number.is_finite())
        {
            bail!("node {position} of a tree is malformed");
        }
        is_inner[node.parent.min(position)] |= position > 0;
    }
    if preorder.is_empty() {
        bail!("a tree has no nodes");
    }
    let mut builder = TreeBuilder::new();
    for (StoredNode { parent, mut name, length, supports, annotations }, is_inner) in preorder.into_iter().zip(is_inner)
    {
        let node = if is_inner { builder.add_inner() } else { builder.add_leaf(name.take().unwrap_or_default()) };
        if name.is_some() || !annotations.is_empty() {
            *builder.notes_mut(node) = Notes { label: name.map(Into::into), annotations };
        }
        match node {
            Tree::ROOT => *builder.edge_mut(node) = Edge { length, supports },
            _ => builder.attach(parent, node, Edge { length, supports }),
        }
    }
    builder.finish_checked(Tree::ROOT, rooted)
}
