//! The memory behind a value.

use super::{Data, Value};

/// About how many bytes a value holds.
pub(in crate::session) fn rough_size(value: &Value) -> usize {
    let own = match value.data() {
        Data::Text(text) => text.len(),
        Data::List(items) => items.len() * (size_of::<Value>() + items.first().map_or(0, rough_size)),
        Data::Alignment(alignment) => alignment.size(),
        Data::Sequences(sequences) => sequences.rows().iter().map(Vec::len).sum(),
        Data::Distances(distances) => size_of_val(distances.triangle()),
        Data::Table(table) => size_of_val(table.cells()),
        Data::Metadata(metadata) if metadata.as_rows_of().is_none() => {
            32 * metadata.taxa().len() * metadata.columns().len()
        }
        Data::Profiles(profiles) => size_of_val(profiles.cells()),
        Data::Tree(tree) => 80 * tree.nodes().len(),
        Data::Graph(graph) => graph.taxa().len().pow(2) / 8,
        _ => 0,
    };
    own + value.attached().values().map(rough_size).sum::<usize>()
}
