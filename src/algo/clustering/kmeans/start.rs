//! Where a run begins.

use super::partition::{Partition, first_missing};
use crate::context::Context;
use crate::data::{Clustering, Table, Taxa};
use crate::error::{Result, bail};
use crate::words::{counted, listed};

#[derive(Clone, Debug)]
pub(crate) enum GivenStart {
    Centers(Table),
    Clusters(Clustering),
}

impl GivenStart {
    pub(crate) fn k(&self) -> usize {
        match self {
            Self::Centers(centers) => centers.taxa().len(),
            Self::Clusters(clustering) => clustering.clusters().len(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Start {
    pub(super) centers: Table,
    /// Each row's cluster, where the centres are the means of given clusters.
    pub(super) labels: Option<Vec<u32>>,
}

impl Start {
    pub(super) fn on_rows(table: &Table, rows: &[usize]) -> Self {
        Self { centers: table.select_taxa(rows), labels: None }
    }

    pub(super) fn given(given: &GivenStart, table: &Table, k: usize, cx: &Context) -> Result<Self> {
        if given.k() != k {
            bail!("k is {k}, but `start` has {}", counted(given.k(), "cluster", "clusters"));
        }
        match given {
            GivenStart::Centers(centers) => Ok(Self { centers: with_columns_of(table, centers)?, labels: None }),
            GivenStart::Clusters(clustering) => {
                let items = cx.pair_taxa((table.taxa(), "the table"), (clustering.taxa(), "`start`"))?;
                let labels: Vec<u32> = items.into_iter().map(|item| clustering.labels()[item] as u32).collect();
                let means = Partition::new(table, k, labels.clone()).centers().to_vec();
                let centers = Table::from_cells(Taxa::numbered("", k), table.columns().to_vec(), means);
                Ok(Self { centers, labels: Some(labels) })
            }
        }
    }
}

fn with_columns_of(table: &Table, centers: &Table) -> Result<Table> {
    if let Some(at) = first_missing(centers) {
        bail!("the centre `{}` has a missing cell", centers.taxa().name(at / centers.columns().len()));
    }
    if centers.columns() == table.columns() {
        return Ok(centers.clone());
    }
    let place = |column: &String| centers.columns().iter().position(|other| other == column);
    match table.columns().iter().map(place).collect::<Option<Vec<_>>>() {
        Some(places) if places.len() == centers.columns().len() => Ok(centers.select_columns(&places)),
        _ => bail!(
            "the table has the columns {}, but `start` has {}",
            listed(table.columns()),
            listed(centers.columns())
        ),
    }
}
