use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use crate::error::{Error, Result, bail};

/// A taxon's name, shared between the values that hold it.
pub(crate) type Name = Arc<str>;

/// Distinct, non-empty names in a fixed order. Cloning is cheap.
///
/// ```
/// let taxa = physh::data::Taxa::new(["Pan", "Gorilla"])?;
/// assert_eq!(taxa.position("Gorilla"), Some(1));
/// # Ok::<(), physh::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Taxa(Arc<Names>);

#[derive(Debug)]
struct Names {
    list: Vec<Name>,
    positions: OnceLock<HashMap<Name, usize>>,
}

impl Taxa {
    /// Takes the names in order, and fails on an empty or a repeated one.
    pub fn new<S: Into<Arc<str>>>(names: impl IntoIterator<Item = S>) -> Result<Self> {
        let list: Vec<Name> = names.into_iter().map(Into::into).collect();
        let mut seen = HashMap::with_capacity(list.len());
        for (position, name) in list.iter().enumerate() {
            if name.is_empty() {
                bail!("name {} is empty", position + 1);
            }
            if let Some(first) = seen.insert(&**name, position) {
                bail!("the name `{name}` is used twice, at positions {} and {}", first + 1, position + 1);
            }
        }
        drop(seen);
        Ok(Self::from_distinct(list))
    }

    /// For names that are already known to be distinct.
    pub(crate) fn from_distinct(list: Vec<Name>) -> Self {
        Self(Arc::new(Names { list, positions: OnceLock::new() }))
    }

    /// `prefix` followed by 1, 2, ... `count`.
    pub(crate) fn numbered(prefix: &str, count: usize) -> Self {
        Self::from_distinct((1..=count).map(|number| format!("{prefix}{number}").into()).collect())
    }

    /// The number of names.
    pub fn len(&self) -> usize {
        self.0.list.len()
    }

    /// Whether there are no names.
    pub fn is_empty(&self) -> bool {
        self.0.list.is_empty()
    }

    /// The name at a position counted from 0. Panics past the end.
    pub fn name(&self, position: usize) -> &str {
        &self.0.list[position]
    }

    pub(crate) fn shared_name(&self, position: usize) -> Name {
        self.0.list[position].clone()
    }

    /// The names in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + DoubleEndedIterator + Clone {
        self.0.list.iter().map(|name| &**name)
    }

    /// The position of exactly this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        let positions = self.0.positions.get_or_init(|| self.0.list.iter().cloned().zip(0..).collect());
        positions.get(name).copied()
    }

    /// The error for a name that is not here. `owner` reads like "the alignment".
    pub(crate) fn unknown(&self, name: &str, owner: &str) -> Error {
        Error::invalid(format!("{owner} has no taxon `{name}`")).suggesting(name, self.iter())
    }

    /// The names at distinct positions, in the order given.
    pub(crate) fn select(&self, positions: &[usize]) -> Self {
        Self::from_distinct(positions.iter().map(|&position| self.shared_name(position)).collect())
    }
}

impl PartialEq for Taxa {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.list == other.0.list
    }
}
