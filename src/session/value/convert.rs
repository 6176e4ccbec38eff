//! Between Rust's types and [`Value`].

use std::sync::Arc;

use super::figure::Figure;
use super::{Data, Value};
use crate::context::Trace;
use crate::data::{
    Alignment, Clustering, Distances, Entry, Graph, Metadata, Profiles, Sequences, Table, Taxa, Tree, Verdict,
};
use crate::formats::Content;
use crate::named::Named;

/// The largest count that a number holds exactly.
pub(crate) const LARGEST_COUNT: f64 = 9_007_199_254_740_992.0;

/// A type that a command can take an argument as.
pub(crate) trait FromValue: Sized {
    fn from_value(value: &Value) -> Option<Self>;
}

macro_rules! shared_data {
    ($($name:ident),+) => {$(
        impl From<$name> for Value {
            fn from(data: $name) -> Self {
                Arc::new(data).into()
            }
        }

        impl From<Arc<$name>> for Value {
            fn from(data: Arc<$name>) -> Self {
                Data::$name(data).into()
            }
        }

        impl FromValue for Arc<$name> {
            fn from_value(value: &Value) -> Option<Self> {
                if let Data::$name(data) = value.data() { Some(data.clone()) } else { None }
            }
        }
    )+};
}
shared_data!(
    Alignment, Sequences, Distances, Table, Metadata, Profiles, Tree, Graph, Clustering, Verdict, Trace, Figure
);

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Data::Bool(truth).into()
    }
}

/// A number that is not finite becomes nothing, so that none is ever passed on.
impl From<f64> for Value {
    fn from(number: f64) -> Self {
        if number.is_finite() { Data::Number(number).into() } else { Self::NOTHING }
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        (count as f64).into()
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Data::Text(text.into()).into()
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Data::Text(text.into()).into()
    }
}

impl From<&Taxa> for Value {
    fn from(taxa: &Taxa) -> Self {
        Self::list((0..taxa.len()).map(|taxon| Data::Text(taxa.shared_name(taxon))))
    }
}

impl From<&Entry> for Value {
    fn from(entry: &Entry) -> Self {
        match entry {
            Entry::Missing => Self::NOTHING,
            Entry::Number(number) => (*number).into(),
            Entry::Text(text) => Data::Text(text.clone()).into(),
        }
    }
}

/// One tree is a tree, and several are a list.
impl From<Content> for Value {
    fn from(content: Content) -> Self {
        match content {
            Content::Alignment(alignment) => alignment.into(),
            Content::Sequences(sequences) => sequences.into(),
            Content::Distances(distances) => distances.into(),
            Content::Table(table) => table.into(),
            Content::Graph(graph) => graph.into(),
            Content::Metadata(metadata) => metadata.into(),
            Content::Partitions(partitions) => Self::from(&*partitions),
            Content::Profiles(profiles) => profiles.into(),
            Content::Names(names) => Self::list(names),
            Content::Trees(trees) if trees.len() == 1 => trees[0].clone().into(),
            Content::Trees(trees) => Self::list(trees),
        }
    }
}

impl FromValue for Value {
    fn from_value(value: &Value) -> Option<Self> {
        Some(value.clone())
    }
}

impl FromValue for bool {
    fn from_value(value: &Value) -> Option<Self> {
        value.as_bool()
    }
}

impl FromValue for f64 {
    fn from_value(value: &Value) -> Option<Self> {
        value.as_number()
    }
}

impl FromValue for usize {
    fn from_value(value: &Value) -> Option<Self> {
        value
            .as_number()
            .filter(|number| number.fract() == 0.0 && (0.0..=LARGEST_COUNT).contains(number))
            .map(|count| count as usize)
    }
}

impl FromValue for String {
    fn from_value(value: &Value) -> Option<Self> {
        value.as_str().map(str::to_owned)
    }
}

impl<T: Named> FromValue for T {
    fn from_value(value: &Value) -> Option<Self> {
        T::from_name(value.as_str()?)
    }
}

/// A single item counts as a list of one.
impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Option<Self> {
        value.as_list().unwrap_or(std::slice::from_ref(value)).iter().map(T::from_value).collect()
    }
}
