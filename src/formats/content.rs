//! What a file can hold.

use std::sync::Arc;

use super::{Partitions, Wanted};
use crate::context::{Context, memory};
use crate::data::{Alignment, Distances, Graph, Metadata, Profiles, Sequences, Table, Tree};
use crate::error::{Error, Result};

/// The data of one file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// Rows of equal length.
    Alignment(Arc<Alignment>),
    /// Rows of any lengths.
    Sequences(Arc<Sequences>),
    /// A distance matrix.
    Distances(Arc<Distances>),
    /// A table of numbers.
    Table(Arc<Table>),
    /// A graph.
    Graph(Arc<Graph>),
    /// Trees; a file that is read has at least one.
    Trees(Vec<Arc<Tree>>),
    /// A sheet of samples.
    Metadata(Arc<Metadata>),
    /// One name from each line.
    Names(Vec<String>),
    /// The parts of a partition file.
    Partitions(Arc<Partitions>),
    /// Allele profiles.
    Profiles(Arc<Profiles>),
}

/// What a file says about its content.
#[derive(Clone, Debug, Default)]
pub(crate) struct Description {
    /// The columns that a table leaves out.
    pub(crate) metadata: Option<Metadata>,
}

macro_rules! content_from {
    ($($name:ident),+) => {$(
        impl From<$name> for Content {
            fn from(data: $name) -> Self {
                Self::$name(Arc::new(data))
            }
        }
    )+};
}
content_from!(Alignment, Sequences, Distances, Table, Graph, Metadata, Partitions, Profiles);

impl From<Tree> for Content {
    fn from(tree: Tree) -> Self {
        Self::of_trees(vec![tree])
    }
}

impl Content {
    pub(super) fn of_trees(trees: Vec<Tree>) -> Self {
        Self::Trees(trees.into_iter().map(Arc::new).collect())
    }

    /// An alignment if the rows are equally long.
    pub(super) fn of_rows(rows: Sequences) -> Result<Self> {
        if rows.first_uneven_row().is_some() { Ok(rows.into()) } else { rows.into_alignment().map(Self::from) }
    }

    pub(super) fn phrase(&self) -> &'static str {
        match self {
            Self::Alignment(_) => "an alignment",
            Self::Sequences(_) => "unaligned sequences",
            Self::Distances(_) => "distances",
            Self::Table(_) => "a table",
            Self::Graph(_) => "a graph",
            Self::Metadata(_) => "metadata",
            Self::Names(_) => "names",
            Self::Profiles(_) => "allele profiles",
            Self::Partitions(_) => "partitions",
            Self::Trees(trees) if trees.len() == 1 => "a tree",
            Self::Trees(_) => "trees",
        }
    }

    /// The content as the kind that was asked for, if it can be that.
    pub(super) fn into_wanted(self, wanted: Wanted, cx: &Context) -> Result<Self> {
        match (self, wanted) {
            (Self::Alignment(alignment), Wanted::Sequences) => {
                memory::require(
                    2 * alignment.taxa().len() as u128 * alignment.sites() as u128,
                    "spelling out the rows",
                )?;
                Ok(alignment.sequences().clone().into())
            }
            (Self::Sequences(sequences), Wanted::Alignment) => {
                Arc::unwrap_or_clone(sequences).into_alignment().map(Self::from)
            }
            (Self::Distances(distances), Wanted::Table) => {
                let taxa = distances.len();
                memory::require(8 * (taxa as u128).pow(2), "the distances as a table")?;
                let cells = (0..taxa * taxa).map(|cell| distances.get(cell / taxa, cell % taxa)).collect();
                Ok(Table::from_cells(
                    distances.taxa().clone(),
                    distances.taxa().iter().map(str::to_owned).collect(),
                    cells,
                )
                .into())
            }
            (Self::Trees(mut trees), Wanted::Tree) if trees.len() > 1 => {
                cx.note(format!("took the first of {} trees; `as=trees` gives them all", trees.len()));
                trees.truncate(1);
                Ok(Self::Trees(trees))
            }
            (same @ Self::Alignment(_), Wanted::Alignment)
            | (same @ Self::Sequences(_), Wanted::Sequences)
            | (same @ Self::Distances(_), Wanted::Distances)
            | (same @ Self::Table(_), Wanted::Table)
            | (same @ Self::Graph(_), Wanted::Graph)
            | (same @ Self::Metadata(_), Wanted::Metadata)
            | (same @ Self::Profiles(_), Wanted::Profiles)
            | (same @ Self::Names(_), Wanted::Names)
            | (same @ Self::Trees(_), Wanted::Tree | Wanted::Trees) => Ok(same),
            (other, _) => {
                let error =
                    Error::invalid(format!("the file holds {}, so it cannot be read `as={wanted}`", other.phrase()));
                Err(error.with_hint(if wanted == Wanted::Distances {
                    "leave `as=` out; `dist` computes distances"
                } else {
                    "leave `as=` out"
                }))
            }
        }
    }
}
