//! Remembering shared objects by their address, without keeping them alive.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use super::Data;

trait Watched: Send + Sync {
    fn is_alive(&self) -> bool;
}

impl<T: ?Sized + Send + Sync> Watched for Weak<T> {
    fn is_alive(&self) -> bool {
        self.strong_count() > 0
    }
}

/// An object's address. The weak reference keeps any other object from getting it.
pub(in crate::session) struct Identity {
    address: usize,
    watch: Box<dyn Watched>,
}

impl Identity {
    pub(in crate::session) fn of<T: ?Sized + Send + Sync + 'static>(object: &Arc<T>) -> Self {
        Self { address: Arc::as_ptr(object).addr(), watch: Box::new(Arc::downgrade(object)) }
    }

    /// `None` for data that is not shared.
    pub(in crate::session) fn of_data(data: &Data) -> Option<Self> {
        Some(match data {
            Data::Nothing | Data::Bool(_) | Data::Number(_) | Data::Record => return None,
            Data::Text(shared) => Self::of(shared),
            Data::List(shared) => Self::of(shared),
            Data::Alignment(shared) => Self::of(shared),
            Data::Sequences(shared) => Self::of(shared),
            Data::Distances(shared) => Self::of(shared),
            Data::Table(shared) => Self::of(shared),
            Data::Metadata(shared) => Self::of(shared),
            Data::Profiles(shared) => Self::of(shared),
            Data::Tree(shared) => Self::of(shared),
            Data::Graph(shared) => Self::of(shared),
            Data::Clustering(shared) => Self::of(shared),
            Data::Verdict(shared) => Self::of(shared),
            Data::Trace(shared) => Self::of(shared),
            Data::Figure(shared) => Self::of(shared),
        })
    }
}

pub(in crate::session) struct IdentityMap<V>(HashMap<usize, (Box<dyn Watched>, V)>);

impl<V: Copy> IdentityMap<V> {
    pub(in crate::session) fn new() -> Self {
        Self(HashMap::new())
    }

    pub(in crate::session) fn get(&self, identity: &Identity) -> Option<V> {
        self.0.get(&identity.address).map(|(_, value)| *value)
    }

    pub(in crate::session) fn insert(&mut self, identity: Identity, value: V) {
        self.0.insert(identity.address, (identity.watch, value));
    }

    /// Forgets the objects that are gone, and gives what was remembered of them.
    pub(in crate::session) fn take_dead(&mut self) -> Vec<V> {
        self.0.extract_if(|_, (watch, _)| !watch.is_alive()).map(|(_, (_, value))| value).collect()
    }
}
