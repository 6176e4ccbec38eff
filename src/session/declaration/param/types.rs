//! The types of parameters.

use crate::session::value::{FromValue, Kind, Value};
use crate::words::exact;

/// What a parameter accepts. Where a list is wanted, a single item will do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Type {
    Any,
    Bool,
    Number,
    /// A number from the first to the second, which may be infinite.
    Between(f64, f64),
    /// A number above zero.
    Positive,
    /// A whole number of at least this much.
    Count(usize),
    Numbers,
    Text,
    /// A string that names a file, which completion offers.
    Path,
    /// Strings; completion offers the taxa.
    Names,
    /// One of these words, bare or as a string. See [`Param::choice`].
    Choice(&'static [&'static str]),
    Alignment,
    /// A distance matrix. An alignment, sequences or a table go through `dist` first, with a note.
    Distances,
    Table,
    Tree,
    Trees,
    Graph,
    Clustering,
    /// Exactly these kinds.
    OneOf(&'static [Kind]),
    /// The name of a command or a function, bare or as a string.
    Callable,
    /// For a command with two forms. A value that must be converted becomes the first.
    Either(&'static Self, &'static Self),
}

impl Type {
    /// The type as a sentence names it.
    pub(crate) fn phrase(self) -> String {
        match self {
            Self::Any => "any value".into(),
            Self::Bool => "true or false".into(),
            Self::Number => "a number".into(),
            Self::Between(low, f64::INFINITY) => format!("a number of at least {}", exact(low)),
            Self::Between(low, high) => format!("a number from {} to {}", exact(low), exact(high)),
            Self::Positive => "a number above 0".into(),
            Self::Count(least) => format!("a whole number of at least {least}"),
            Self::Numbers => "a list of numbers".into(),
            Self::Text => "a string".into(),
            Self::Path => "a path in quotes".into(),
            Self::Names => "a name or a list of names".into(),
            Self::Choice(words) => format!("one of {}", words.join(", ")),
            Self::Alignment => Kind::Alignment.phrase(),
            Self::Distances => Kind::Distances.phrase(),
            Self::Table => Kind::Table.phrase(),
            Self::Tree => Kind::Tree.phrase(),
            Self::Trees => "a list of trees".into(),
            Self::Graph => Kind::Graph.phrase(),
            Self::Clustering => Kind::Clustering.phrase(),
            Self::OneOf(kinds) => kinds.iter().map(|kind| kind.phrase()).collect::<Vec<_>>().join(" or "),
            Self::Callable => "the name of a command or a function".into(),
            Self::Either(first, second) => format!("{}, or {}", first.phrase(), second.phrase()),
        }
    }

    pub(super) fn accepts(self, value: &Value) -> bool {
        let number = |test: &dyn Fn(f64) -> bool| value.as_number().is_some_and(test);
        let all = |kind| value.as_list().unwrap_or(std::slice::from_ref(value)).iter().all(|item| item.kind() == kind);
        match self {
            Self::Any => true,
            Self::Bool => value.kind() == Kind::Bool,
            Self::Number => value.kind() == Kind::Number,
            Self::Between(low, high) => number(&|number| (low..=high).contains(&number)),
            Self::Positive => number(&|number| number > 0.0),
            Self::Count(least) => usize::from_value(value).is_some_and(|count| count >= least),
            Self::Numbers => all(Kind::Number),
            Self::Either(first, second) => first.accepts(value) || second.accepts(value),
            Self::Text | Self::Path | Self::Callable => value.kind() == Kind::Text,
            Self::Names => all(Kind::Text),
            Self::Choice(_) => value.as_str().and_then(|word| self.choice(word)).is_some(),
            Self::Alignment => value.kind() == Kind::Alignment,
            Self::Distances => value.kind() == Kind::Distances,
            Self::Table => value.kind() == Kind::Table,
            Self::Tree => value.kind() == Kind::Tree,
            Self::Trees => all(Kind::Tree),
            Self::Graph => value.kind() == Kind::Graph,
            Self::Clustering => value.kind() == Kind::Clustering,
            Self::OneOf(kinds) => kinds.contains(&value.kind()),
        }
    }

    /// The type that other values are converted to.
    pub(in crate::session) fn main_form(self) -> Self {
        if let Self::Either(first, _) = self { *first } else { self }
    }

    /// The choice that a word names, in its declared spelling.
    pub(crate) fn choice(self, word: &str) -> Option<&'static str> {
        let (Self::Choice(words) | Self::Either(_, &Self::Choice(words))) = self else { return None };
        words.iter().copied().find(|choice| choice.eq_ignore_ascii_case(word))
    }
}
