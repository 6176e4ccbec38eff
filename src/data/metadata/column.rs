//! One column of metadata, and its cells.

use std::borrow::Cow;
use std::cmp::Ordering;

use crate::data::Name;
use crate::words::exact;

/// A cell. A date stays as it was typed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Entry {
    Missing,
    /// Always finite.
    Number(f64),
    Text(Name),
}

impl Entry {
    pub(crate) fn of_number(number: Option<f64>) -> Self {
        number.filter(|number| number.is_finite()).map_or(Self::Missing, Self::Number)
    }

    pub(crate) fn of_text(text: Option<&str>) -> Self {
        text.map_or(Self::Missing, |text| Self::Text(text.into()))
    }

    pub(crate) fn text(&self) -> Option<Cow<'_, str>> {
        match self {
            Self::Missing => None,
            Self::Number(number) => Some(exact(*number).into()),
            Self::Text(text) => Some(Cow::Borrowed(text)),
        }
    }

    /// Numbers come first, then texts, then missing cells.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.total_cmp(b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Missing, Self::Missing) => Ordering::Equal,
            (Self::Number(_), _) | (_, Self::Missing) => Ordering::Less,
            _ => Ordering::Greater,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) entries: Vec<Entry>,
}

impl Column {
    pub(crate) fn new(name: impl Into<String>, entries: impl IntoIterator<Item = Entry>) -> Self {
        Self { name: name.into(), entries: entries.into_iter().collect() }
    }

    /// Takes the cells that the other has.
    pub(super) fn overlay(&mut self, other: Self) {
        let pairs = self.entries.iter_mut().zip(other.entries);
        pairs.filter(|(_, entry)| *entry != Entry::Missing).for_each(|(own, entry)| *own = entry);
    }
}

/// Whether a text is one that the sequence databases put in place of a value.
pub(crate) fn means_unknown(text: &str) -> bool {
    const WORDS: [&str; 6] =
        ["unknown", "missing", "not collected", "not provided", "not applicable", "restricted access"];
    WORDS.iter().any(|word| text.eq_ignore_ascii_case(word))
}
