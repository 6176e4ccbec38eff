//! The immutable values that methods take and give.

mod alignment;
mod clustering;
mod coding;
mod differences;
mod distances;
mod graph;
mod metadata;
mod profiles;
mod sequences;
mod sites;
mod table;
mod taxa;
mod tree;
mod verdict;

pub use alignment::Alignment;
pub use clustering::Clustering;
pub use coding::Alphabet;
pub(crate) use coding::{Coding, StateSet};
#[cfg(test)]
pub(crate) use differences::tests::dense_and_sparse;
pub(crate) use differences::{Difference, Differences, DifferencesBuilder};
pub use distances::Distances;
pub use graph::Graph;
pub(crate) use metadata::{
    Column, Entry, Period, calendar_date, has_dates, means_unknown, period_of, periods, settle_day_order,
};
pub use metadata::{DayOrder, Metadata};
pub use profiles::Profiles;
pub use sequences::Sequences;
pub(crate) use sites::{
    Assumptions, CharacterType, Genome, Part, Ranges, Scheme, SiteFacts, SiteLabel, SiteLabels, SiteRun, StepMatrix,
    listed_sites,
};
pub use table::Table;
pub(crate) use taxa::Name;
pub use taxa::Taxa;
pub(crate) use tree::{Edge, Notes, TreeBuilder};
pub use tree::{NodeId, Tree};
pub use verdict::{Verdict, Witness};

/// The largest magnitude of a distance, length or table cell, so that sums of squares stay finite.
pub(crate) const LARGEST_NUMBER: f64 = 1e100;
