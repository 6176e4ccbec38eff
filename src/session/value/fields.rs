//! `x.field` and `x[index]`.

mod sites;

use super::convert::FromValue;
use super::{Data, Kind, Value};
use crate::context::{Context, Step, memory};
use crate::data::{Metadata, Profiles, Sequences, Taxa, Witness};
use crate::error::{Error, Result, bail};
use crate::formats::newick;
use crate::named::{Named, named_enum};
use crate::words::{counted, rounded};

named_enum! {
    /// A field that comes from a value's data.
    pub(crate) enum Key {
        Names = "names",
        Rows = "rows",
        Alphabet = "alphabet",
        Sites = "sites",
        Columns = "columns",
        Values = "values",
        Newick = "newick",
        Rooted = "rooted",
        Length = "length",
        Height = "height",
        Edges = "edges",
        Clusters = "clusters",
        Holds = "holds",
        Witness = "witness",
        Reason = "reason",
        Steps = "steps",
        Partitions = "partitions",
        Sets = "sets",
        Schemes = "schemes",
        Ordered = "ordered",
        Weights = "weights",
        Excluded = "excluded",
        Characters = "characters",
        Positions = "positions",
    }
}

impl Kind {
    pub(crate) fn keys(self) -> &'static [Key] {
        match self {
            Self::Alignment => &[Key::Names, Key::Rows, Key::Alphabet, Key::Sites],
            Self::Sequences => &[Key::Names, Key::Rows, Key::Alphabet],
            Self::Distances => &[Key::Names, Key::Values],
            Self::Table | Self::Metadata | Self::Profiles => &[Key::Names, Key::Columns, Key::Values],
            Self::Tree => &[Key::Newick, Key::Names, Key::Rooted, Key::Length, Key::Height],
            Self::Graph => &[Key::Names, Key::Edges],
            Self::Clustering => &[Key::Names, Key::Clusters],
            Self::Verdict => &[Key::Holds, Key::Witness, Key::Reason],
            Self::Trace => &[Key::Steps],
            _ => &[],
        }
    }
}

impl Value {
    /// The keys of the value's kind, and those that only some alignments have.
    pub(crate) fn keys(&self) -> impl Iterator<Item = Key> {
        let of_sites = if let Data::Alignment(alignment) = self.data() { Some(sites::keys(alignment)) } else { None };
        self.kind().keys().iter().copied().chain(of_sites.into_iter().flatten())
    }

    /// The keys, then the attached fields.
    pub(crate) fn field_names(&self) -> impl Iterator<Item = &str> {
        self.keys().map(|key| key.name()).chain(self.attached().keys().map(String::as_str))
    }

    /// What `value.name` gives in the language.
    pub fn field(&self, name: &str) -> Result<Self> {
        self.field_or_stop(name, &Context::new(0))
    }

    /// As [`Self::field`], for Ctrl-C to stop: the cells of a large matrix take seconds to list.
    pub(in crate::session) fn field_or_stop(&self, name: &str, cx: &Context) -> Result<Self> {
        if let Some(field) = self.attached().get(name) {
            return Ok(field.clone());
        }
        if let Some(key) = self.keys().find(|key| key.name() == name) {
            return self.key(key, cx);
        }
        if name == "type" {
            return Ok(self.kind().name().into());
        }
        let error = Error::invalid(format!("{} has no field `{name}`", self.kind().phrase()));
        let all = self.field_names().collect::<Vec<_>>().join(", ");
        Err(if all.is_empty() {
            error
        } else {
            error.with_hint(format!("it has {all}")).suggesting(name, self.field_names())
        })
    }

    /// A field of a record that physh has stored for itself.
    pub(crate) fn part<T: FromValue>(&self, name: &str) -> Result<T> {
        T::from_value(&self.field(name)?).ok_or_else(|| Error::invalid(format!("the stored `{name}` is damaged")))
    }

    /// A key of this value's kind.
    fn key(&self, key: Key, cx: &Context) -> Result<Self> {
        let rows = |count: usize, row: &dyn Fn(usize) -> Self| {
            (0..count).map(|position| cx.check().map(|()| row(position))).collect::<Result<Vec<_>>>().map(Self::list)
        };
        let require_cells = |cells: usize| {
            memory::require(cells as u128 * size_of::<Self>() as u128, format_args!("the list `.{key}`"))
        };
        let names = |taxa: &Taxa, members: &[usize]| {
            Self::list(members.iter().map(|&member| Data::Text(taxa.shared_name(member))))
        };
        Ok(match (self.data(), key) {
            (_, Key::Names) => self.taxa().map_or(Self::NOTHING, Self::from),
            (Data::Alignment(alignment), Key::Sites) => alignment.sites().into(),
            (Data::Alignment(alignment), Key::Alphabet) => alignment.alphabet().name().into(),
            (Data::Alignment(alignment), Key::Rows) => {
                let taxa = alignment.taxa().len();
                memory::require(taxa as u128 * alignment.sites() as u128, "the list `.rows`")?;
                rows(taxa, &|taxon| alignment.row_text(taxon).into())?
            }
            (Data::Alignment(alignment), _) => {
                require_cells(alignment.sites())?;
                sites::field(alignment, key)
            }
            (Data::Sequences(sequences), _) => sequence_key(sequences, key),
            (Data::Distances(distances), _) => {
                require_cells(distances.len() * distances.len())?;
                rows(distances.len(), &|i| Self::list((0..distances.len()).map(|j| distances.get(i, j))))?
            }
            (Data::Table(table), Key::Columns) => Self::list(table.columns().iter().map(String::as_str)),
            (Data::Table(table), _) => {
                require_cells(table.cells().len())?;
                rows(table.taxa().len(), &|row| Self::list(table.row(row).iter().copied()))?
            }
            (Data::Metadata(metadata), Key::Columns) => Self::list(metadata.columns()),
            (Data::Metadata(metadata), _) => {
                require_cells(metadata.taxa().len() * metadata.columns().len())?;
                rows(metadata.taxa().len(), &|row| metadata_row(metadata, row))?
            }
            (Data::Profiles(profiles), Key::Columns) => Self::list(profiles.loci().iter().map(String::as_str)),
            (Data::Profiles(profiles), _) => {
                require_cells(profiles.cells().len())?;
                rows(profiles.taxa().len(), &|row| profile(profiles, row))?
            }
            (Data::Tree(tree), Key::Newick) => newick::write(tree).into(),
            (Data::Tree(tree), Key::Rooted) => tree.is_rooted().into(),
            (Data::Tree(tree), Key::Length) => tree.total_length().into(),
            (Data::Tree(tree), _) => tree.height().into(),
            (Data::Graph(graph), _) => {
                require_cells(4 * graph.edge_count())?;
                Self::list(graph.edges().map(|(a, b)| names(graph.taxa(), &[a, b])))
            }
            (Data::Clustering(clustering), _) => {
                Self::list(clustering.clusters().iter().map(|members| names(clustering.taxa(), members)))
            }
            (Data::Verdict(verdict), Key::Holds) => verdict.holds.into(),
            (Data::Verdict(verdict), Key::Reason) => verdict.reason.as_str().into(),
            (Data::Verdict(verdict), _) => match &verdict.witness {
                Witness::None => Self::list::<Self>([]),
                Witness::Taxa(taxa) => Self::list(taxa.iter().map(String::as_str)),
                Witness::Sites(sites) => Self::list(sites.iter().copied()),
            },
            (Data::Trace(trace), _) => Self::list(trace.steps.iter().map(step_record)),
            _ => Self::NOTHING,
        })
    }

    /// `value[a]` or `value[a, b]`.
    pub(in crate::session) fn index(&self, indices: &[Self], cx: &Context) -> Result<Self> {
        let taxon = |taxa: &Taxa, index: &Self| match index.as_str() {
            Some(name) => Ok(cx.find_taxa([name], taxa, &format!("the {}", self.kind().noun()))?[0]),
            None => position(index, taxa.len()),
        };
        Ok(match (self.data(), indices) {
            (Data::List(items), [index]) => match index.as_list() {
                Some(several) => Self::list(
                    several
                        .iter()
                        .map(|index| Ok(items[position(index, items.len())?].clone()))
                        .collect::<Result<Vec<_>>>()?,
                ),
                None => items[position(index, items.len())?].clone(),
            },
            (Data::List(_), [first, rest @ ..]) => self.index(std::slice::from_ref(first), cx)?.index(rest, cx)?,
            (Data::Text(text), [index]) => {
                let characters: Vec<char> = text.chars().collect();
                let wanted = index.as_list().unwrap_or(std::slice::from_ref(index)).iter();
                wanted
                    .map(|index| Ok(characters[position(index, characters.len())?]))
                    .collect::<Result<String>>()?
                    .into()
            }
            (Data::Distances(distances), [a]) => {
                let row = taxon(distances.taxa(), a)?;
                Self::list((0..distances.len()).map(|column| distances.get(row, column)))
            }
            (Data::Distances(distances), [a, b]) => {
                distances.get(taxon(distances.taxa(), a)?, taxon(distances.taxa(), b)?).into()
            }
            (Data::Table(table), [row]) => Self::list(table.row(taxon(table.taxa(), row)?).iter().copied()),
            (Data::Table(table), [_, column])
                if column.as_str().is_some_and(|name| {
                    !table.columns().iter().any(|own| own == name)
                        && self.metadata().is_some_and(|texts| texts.position(name).is_some())
                }) =>
            {
                self.field(Self::METADATA)?.index(indices, cx)?
            }
            (Data::Table(table), [row, column]) => {
                table.row(taxon(table.taxa(), row)?)[table_column(table.columns(), column)?].into()
            }
            (Data::Metadata(metadata), [row]) => metadata_row(metadata, taxon(metadata.taxa(), row)?),
            (Data::Metadata(metadata), [row, column]) => {
                let column = column
                    .as_str()
                    .map_or_else(|| position(column, metadata.columns().len()), |name| metadata.find(name));
                metadata.entry(taxon(metadata.taxa(), row)?, column?).into()
            }
            (Data::Profiles(profiles), [row]) => profile(profiles, taxon(profiles.taxa(), row)?),
            (Data::Profiles(profiles), [row, locus]) => {
                Self::from(&profiles.entry(taxon(profiles.taxa(), row)?, table_column(profiles.loci(), locus)?))
            }
            (Data::Alignment(alignment), [row]) => alignment.row_text(taxon(alignment.taxa(), row)?).into(),
            (Data::Alignment(alignment), [row, site]) => {
                let row = taxon(alignment.taxa(), row)?;
                let site = position(site, alignment.sites())?;
                alignment.coding().text(&alignment.cells(row, site..site + 1)).into()
            }
            (Data::Sequences(sequences), [row]) => sequences.row_text(taxon(sequences.taxa(), row)?).into(),
            (Data::Record, [name]) if name.kind() == Kind::Text => self.field(name.as_str().unwrap_or_default())?,
            _ => bail!("{} cannot take {}", self.kind().phrase(), counted(indices.len(), "index", "indices")),
        })
    }
}

fn sequence_key(sequences: &Sequences, key: Key) -> Value {
    match key {
        Key::Alphabet => sequences.alphabet().name().into(),
        _ => Value::list((0..sequences.taxa().len()).map(|taxon| sequences.row_text(taxon))),
    }
}

fn metadata_row(metadata: &Metadata, row: usize) -> Value {
    Value::list((0..metadata.columns().len()).map(|column| metadata.entry(row, column)))
}

fn profile(profiles: &Profiles, row: usize) -> Value {
    Value::list((0..profiles.loci().len()).map(|locus| Value::from(&profiles.entry(row, locus))))
}

fn step_record(step: &Step) -> Value {
    step.numbers
        .iter()
        .fold(Value::record().with("text", step.text.as_str()), |record, (name, number)| record.with(name, *number))
}

/// A position counted from 1, as one counted from 0.
fn position(index: &Value, length: usize) -> Result<usize> {
    match (usize::from_value(index), index.as_number()) {
        (Some(position), _) if (1..=length).contains(&position) => Ok(position - 1),
        (_, Some(number)) => {
            let hint = if length == 0 { "it is empty".to_owned() } else { format!("positions run from 1 to {length}") };
            Err(Error::invalid(format!("there is no position {}", rounded(number))).with_hint(hint))
        }
        _ => bail!("a position is a number, not {}", index.kind().phrase()),
    }
}

fn table_column(columns: &[String], index: &Value) -> Result<usize> {
    let Some(name) = index.as_str() else { return position(index, columns.len()) };
    let unknown = || {
        Error::invalid(format!("the table has no column `{name}`")).suggesting(name, columns.iter().map(String::as_str))
    };
    columns.iter().position(|column| column == name).ok_or_else(unknown)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Distances;
    use crate::error::ErrorKind;
    use crate::session::value::operators::template;
    use crate::testing::context;

    #[test]
    fn listing_cells_and_filling_strings_heed_ctrl_c() {
        let (matrix, cx) = (Value::from(Distances::from_fn(Taxa::numbered("t", 3), |_, _| 1.0)), context());
        let cells = matrix.field_or_stop("values", &cx).unwrap();
        cx.monitor().cancel();
        assert_eq!(matrix.field_or_stop("values", &cx).unwrap_err().kind(), ErrorKind::Interrupted);
        assert_eq!(template(&[cells], &cx).unwrap_err().kind(), ErrorKind::Interrupted);
    }
}
