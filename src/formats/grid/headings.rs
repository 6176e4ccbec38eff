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
pub(in crate::formats) fn heads_names(heading: &str) -> bool {
    let heading = heading.trim_start_matches('#').to_lowercase();
    let last_word = heading.rsplit([' ', '_', '.', '-']).next().unwrap_or_default();
    OTHER_HEADINGS.iter().chain(&TAXON_HEADINGS).chain(&EDGE_HEADINGS).any(|known| *known == heading)
        || ["id", "name", "names"].contains(&last_word)
        || is_identifier(&plain(&heading))
}

/// A heading in lower case, with only its letters and digits.
pub(super) fn plain(heading: &str) -> String {
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Such as `ENTREZID` or `ID_REF`, but not `lipid`.
pub(super) fn is_identifier(word: &str) -> bool {
    const OWNERS: [&str; 13] = [
        "gene",
        "entrez",
        "tax",
        "taxon",
        "probe",
        "probeset",
        "transcript",
        "feature",
        "otu",
        "sample",
        "protein",
        "ensembl",
        "hgnc",
    ];
    let stem = word.strip_suffix("id").or(word.strip_suffix("ids"));
    stem.is_some_and(|stem| OWNERS.iter().any(|owner| stem.ends_with(owner)))
        || ["entrez", "entrezgene", "idref", "accession"].contains(&word)
}

/// Whether a row or column of this name, as [`plain`] leaves it, is computed from the others.
pub(super) fn is_summary(word: &str) -> bool {
    const SUMMARIES: [&str; 12] = [
        "total",
        "totals",
        "grandtotal",
        "sum",
        "rowsum",
        "rowsums",
        "mean",
        "average",
        "median",
        "basemean",
        "totalreads",
        "librarysize",
    ];
    SUMMARIES.contains(&word)
}
