//! An alignment that is more than dense rows.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::StoredRows;

/// The name of a site, and those of its states.
type StoredLabel = (Option<String>, Vec<(u8, String)>);

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::session::store) struct StoredAlignment {
    pub(in crate::session::store) cells: StoredCells,
    pub(in crate::session::store) sets: Vec<StoredPart>,
    pub(in crate::session::store) schemes: Vec<(String, Vec<StoredPart>)>,
    pub(in crate::session::store) parts: Option<Vec<StoredPart>>,
    pub(in crate::session::store) ordered: String,
    pub(in crate::session::store) step_matrices: Vec<StoredSteps>,
    pub(in crate::session::store) weights: Vec<(usize, f64)>,
    pub(in crate::session::store) excluded: String,
    pub(in crate::session::store) labels: Vec<StoredLabel>,
    /// Each with its length; none without a genome.
    pub(in crate::session::store) contigs: Vec<(String, usize)>,
    pub(in crate::session::store) places: Vec<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(in crate::session::store) enum StoredCells {
    Rows(StoredRows),
    /// The rows are text, and each alphabet has its sites.
    Mixed {
        names: Vec<String>,
        rows: Vec<ByteBuf>,
        alphabets: Vec<StoredPart>,
    },
    /// A difference is its start, its length and its cell.
    Differences {
        names: Vec<String>,
        reference: ByteBuf,
        rows: Vec<Vec<(u32, u32, u8)>>,
    },
}

/// Sites are ranges counted from 1, here and above.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::session::store) struct StoredPart {
    pub(in crate::session::store) name: String,
    pub(in crate::session::store) sites: String,
    pub(in crate::session::store) model: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::session::store) struct StoredSteps {
    pub(in crate::session::store) name: String,
    pub(in crate::session::store) states: Vec<u8>,
    pub(in crate::session::store) costs: Vec<f64>,
    pub(in crate::session::store) sites: String,
}
