//! The headings that say what a column holds.

/// The heading of the names in a table that physh wrote, which is therefore never taken for more.
pub(super) const TABLE_CORNER: &str = "row";
/// Headings of a column of taxa.
pub(super) const TAXON_HEADINGS: [&str; 6] = ["taxon", "taxa", "species", "otu", "terminal", "organism"];
/// Headings of the first column of an edge list.
pub(super) const EDGE_HEADINGS: [&str; 2] = ["from", "source"];
const OTHER_HEADINGS: [&str; 14] = [
    TABLE_CORNER,
    "id",
    "ids",
    "name",
    "names",
    "gene",
    "genes",
    "sample",
    "samples",
    "label",
    "index",
    "probe",
    "strain",
    "isolate",
];

/// Whether a heading is one that a column of names would have.
pub(super) fn heads_names(heading: &str) -> bool {
    let heading = heading.trim_start_matches('#').to_lowercase();
    let last_word = heading.rsplit([' ', '_', '.', '-']).next().unwrap_or_default();
    OTHER_HEADINGS.iter().chain(&TAXON_HEADINGS).chain(&EDGE_HEADINGS).any(|known| *known == heading)
        || ["id", "name", "names"].contains(&last_word)
        || heading.ends_with("geneid")
}
