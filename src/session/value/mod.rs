//! The values of the language.

pub(crate) mod cellwise;
mod convert;
mod described;
mod fields;
pub(crate) mod figure;
mod identity;
mod literal;
pub(super) mod operators;
mod size;

use std::any::Any;
use std::sync::{Arc, LazyLock, Weak};

use indexmap::IndexMap;

pub(crate) use self::convert::{FromValue, LARGEST_COUNT};
pub(crate) use self::fields::Key;
pub(crate) use self::figure::Figure;
pub(super) use self::identity::{Identity, IdentityMap};
pub(crate) use self::literal::literal;
pub(super) use self::literal::record_code;
pub(super) use self::size::rough_size;
use crate::context::Trace;
use crate::data::{Alignment, Clustering, Distances, Graph, Metadata, Profiles, Sequences, Table, Taxa, Tree, Verdict};
use crate::named::named_enum;

/// What a command attached to its result, such as `score`, in the order attached.
pub(crate) type Fields = IndexMap<String, Value>;

named_enum! {
    /// The type of a value.
    pub(crate) enum Kind {
        Nothing = "nothing",
        Bool = "boolean",
        Number = "number",
        Text = "string",
        List = "list",
        Alignment = "alignment",
        Sequences = "sequences",
        Distances = "distances",
        Table = "table",
        Tree = "tree",
        Graph = "graph",
        Clustering = "clustering",
        Verdict = "verdict",
        Trace = "trace",
        Figure = "figure",
        Record = "record",
Metadata = "metadata",
        Profiles = "profiles",
    }
}

impl Kind {
    /// The kind as it follows "the".
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Distances => "matrix",
            Self::Sequences => "set of sequences",
            Self::Profiles => "set of profiles",
            _ => crate::named::Named::name(self),
        }
    }

    /// The kind as a sentence names it: "an alignment".
    pub(crate) fn phrase(self) -> String {
        match self {
            Self::Nothing | Self::Sequences | Self::Metadata | Self::Profiles => self.to_string(),
            Self::Alignment => format!("an {self}"),
            Self::Distances => "a distance matrix".to_owned(),
            _ => format!("a {self}"),
        }
    }
}

/// A value without its fields and recipe. Cloning copies nothing large.
#[derive(Clone, Debug)]
pub(crate) enum Data {
    /// What `save` gives, and a missing cell of a table.
    Nothing,
    Bool(bool),
    /// Always finite.
    Number(f64),
    Text(Arc<str>),
    List(Arc<[Value]>),
    Alignment(Arc<Alignment>),
    Sequences(Arc<Sequences>),
    Distances(Arc<Distances>),
    Table(Arc<Table>),
    Metadata(Arc<Metadata>),
    Profiles(Arc<Profiles>),
    Tree(Arc<Tree>),
    Graph(Arc<Graph>),
    Clustering(Arc<Clustering>),
    Verdict(Arc<Verdict>),
    Trace(Arc<Trace>),
    Figure(Arc<Figure>),
    /// Nothing but fields.
    Record,
}

/// An immutable value of the language, shared on cloning.
#[derive(Clone, Debug)]
pub struct Value(Storage);

#[derive(Clone, Debug)]
enum Storage {
    Bare(Data),
    Annotated(Arc<Annotated>),
}

/// What `provenance` keeps with a value. A recipe holds values in turn, so its type is known only there.
pub(super) type Origin = Arc<dyn Any + Send + Sync>;

#[derive(Clone, Debug)]
struct Annotated {
    data: Data,
    fields: Fields,
    origin: Option<Origin>,
}

/// A value for as long as someone else holds it.
#[derive(Debug, Default)]
pub(super) struct WeakValue(Weak<Annotated>);

impl WeakValue {
    pub(super) fn upgrade(&self) -> Option<Value> {
        self.0.upgrade().map(|annotated| Value(Storage::Annotated(annotated)))
    }
}

impl Value {
    pub(crate) const NOTHING: Self = Self(Storage::Bare(Data::Nothing));

    /// A record with no fields yet.
    pub(crate) fn record() -> Self {
        Data::Record.into()
    }

    pub(crate) fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Data::List(items.into_iter().map(Into::into).collect()).into()
    }

    pub(crate) fn data(&self) -> &Data {
        match &self.0 {
            Storage::Bare(data) => data,
            Storage::Annotated(annotated) => &annotated.data,
        }
    }

    /// The attached fields, without the keys that every value of the kind has.
    pub(crate) fn attached(&self) -> &Fields {
        static NONE: LazyLock<Fields> = LazyLock::new(Fields::new);
        match &self.0 {
            Storage::Bare(_) => &NONE,
            Storage::Annotated(annotated) => &annotated.fields,
        }
    }

    /// A literal has none.
    pub(super) fn origin(&self) -> Option<&Origin> {
        match &self.0 {
            Storage::Bare(_) => None,
            Storage::Annotated(annotated) => annotated.origin.as_ref(),
        }
    }

    fn annotated(self, change: impl FnOnce(&mut Annotated)) -> Self {
        let mut annotated = match self.0 {
            Storage::Bare(data) => Annotated { data, fields: Fields::new(), origin: None },
            Storage::Annotated(annotated) => Arc::unwrap_or_clone(annotated),
        };
        change(&mut annotated);
        Self(Storage::Annotated(Arc::new(annotated)))
    }

    /// Attaches a field.
    #[must_use]
    pub(crate) fn with(self, name: &str, field: impl Into<Self>) -> Self {
        self.annotated(|annotated| _ = annotated.fields.insert(name.to_owned(), field.into()))
    }

    /// Attaches the fields of `other`, for a command after which they all still hold.
    #[must_use]
    pub(crate) fn with_fields_of(self, other: &Self) -> Self {
        self.annotated(|annotated| annotated.fields.extend(other.attached().clone()))
    }

    #[must_use]
    pub(super) fn with_origin(self, origin: Option<Origin>) -> Self {
        self.annotated(|annotated| annotated.origin = origin)
    }

    /// `None` for a value that is nothing but its data.
    pub(super) fn identity(&self) -> Option<Identity> {
        if let Storage::Annotated(annotated) = &self.0 { Some(Identity::of(annotated)) } else { None }
    }

    pub(super) fn downgrade(&self) -> WeakValue {
        match &self.0 {
            Storage::Bare(_) => WeakValue::default(),
            Storage::Annotated(annotated) => WeakValue(Arc::downgrade(annotated)),
        }
    }

    /// Whether both are the very same computed value, or equal literals.
    pub(crate) fn is(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Storage::Annotated(a), Storage::Annotated(b)) => Arc::ptr_eq(a, b),
            (Storage::Bare(Data::List(a)), Storage::Bare(Data::List(b))) => Arc::ptr_eq(a, b),
            (Storage::Bare(_), Storage::Bare(_)) => operators::equal(self, other),
            _ => false,
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        match self.data() {
            Data::Nothing => Kind::Nothing,
            Data::Bool(_) => Kind::Bool,
            Data::Number(_) => Kind::Number,
            Data::Text(_) => Kind::Text,
            Data::List(_) => Kind::List,
            Data::Alignment(_) => Kind::Alignment,
            Data::Sequences(_) => Kind::Sequences,
            Data::Distances(_) => Kind::Distances,
            Data::Table(_) => Kind::Table,
            Data::Metadata(_) => Kind::Metadata,
            Data::Profiles(_) => Kind::Profiles,
            Data::Tree(_) => Kind::Tree,
            Data::Graph(_) => Kind::Graph,
            Data::Clustering(_) => Kind::Clustering,
            Data::Verdict(_) => Kind::Verdict,
            Data::Trace(_) => Kind::Trace,
            Data::Figure(_) => Kind::Figure,
            Data::Record => Kind::Record,
        }
    }

    /// The fields that are a number, a truth or a string, and so hold no names of taxa.
    pub(crate) fn scalar_fields(&self) -> impl Iterator<Item = (&String, &Self)> {
        self.attached().iter().filter(|(_, field)| matches!(field.kind(), Kind::Number | Kind::Bool | Kind::Text))
    }

    /// The names of the rows, leaves or vertices, for the kinds that have them.
    pub fn taxa(&self) -> Option<&Taxa> {
        Some(match self.data() {
            Data::Alignment(alignment) => alignment.taxa(),
            Data::Sequences(sequences) => sequences.taxa(),
            Data::Distances(distances) => distances.taxa(),
            Data::Table(table) => table.taxa(),
            Data::Metadata(metadata) => metadata.taxa(),
            Data::Profiles(profiles) => profiles.taxa(),
            Data::Tree(tree) => tree.taxa(),
            Data::Graph(graph) => graph.taxa(),
            Data::Clustering(clustering) => clustering.taxa(),
            _ => return None,
        })
    }

    /// The number, if this is one.
    pub fn as_number(&self) -> Option<f64> {
        if let Data::Number(number) = self.data() { Some(*number) } else { None }
    }

    /// The boolean, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Data::Bool(truth) = self.data() { Some(*truth) } else { None }
    }

    /// The string, if this is one.
    pub fn as_str(&self) -> Option<&str> {
        if let Data::Text(text) = self.data() { Some(text) } else { None }
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[Self]> {
        if let Data::List(items) = self.data() { Some(items) } else { None }
    }

    /// The tree, if this is one.
    pub fn as_tree(&self) -> Option<&Tree> {
        if let Data::Tree(tree) = self.data() { Some(tree) } else { None }
    }
}

impl From<Data> for Value {
    fn from(data: Data) -> Self {
        Self(Storage::Bare(data))
    }
}
