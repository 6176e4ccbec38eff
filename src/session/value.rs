//! The values of the language.

use std::sync::{Arc, LazyLock, Weak};

use indexmap::IndexMap;

use super::figure::Figure;
use super::recipe::Recipe;
use crate::context::Trace;
use crate::data::{Alignment, Clustering, Distances, Graph, Sequences, Table, Taxa, Tree, Verdict};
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
    }
}

impl Kind {
    /// The kind as it follows "the".
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Distances => "matrix",
            Self::Sequences => "set of sequences",
            _ => crate::named::Named::name(self),
        }
    }

    /// The kind as a sentence names it: "an alignment".
    pub(crate) fn phrase(self) -> String {
        match self {
            Self::Nothing | Self::Sequences => self.to_string(),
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
pub struct Value(Shape);

#[derive(Clone, Debug)]
enum Shape {
    Bare(Data),
    Dressed(Arc<Dressed>),
}

#[derive(Clone, Debug)]
struct Dressed {
    data: Data,
    fields: Fields,
    recipe: Option<Arc<Recipe>>,
}

/// A value for as long as someone else holds it.
#[derive(Debug, Default)]
pub(super) struct WeakValue(Weak<Dressed>);

impl WeakValue {
    pub(super) fn upgrade(&self) -> Option<Value> {
        self.0.upgrade().map(|dressed| Value(Shape::Dressed(dressed)))
    }
}

impl Value {
    pub(crate) const NOTHING: Self = Self(Shape::Bare(Data::Nothing));

    /// A record with no fields yet.
    pub(crate) fn record() -> Self {
        Data::Record.into()
    }

    pub(crate) fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Data::List(items.into_iter().map(Into::into).collect()).into()
    }

    pub(crate) fn data(&self) -> &Data {
        match &self.0 {
            Shape::Bare(data) => data,
            Shape::Dressed(dressed) => &dressed.data,
        }
    }

    /// The attached fields, without the keys that every value of the kind has.
    pub(crate) fn attached(&self) -> &Fields {
        static NONE: LazyLock<Fields> = LazyLock::new(Fields::new);
        match &self.0 {
            Shape::Bare(_) => &NONE,
            Shape::Dressed(dressed) => &dressed.fields,
        }
    }

    /// How the value was computed. A literal has no recipe.
    pub(crate) fn recipe(&self) -> Option<&Arc<Recipe>> {
        match &self.0 {
            Shape::Bare(_) => None,
            Shape::Dressed(dressed) => dressed.recipe.as_ref(),
        }
    }

    fn dressed(self, change: impl FnOnce(&mut Dressed)) -> Self {
        let mut dressed = match self.0 {
            Shape::Bare(data) => Dressed { data, fields: Fields::new(), recipe: None },
            Shape::Dressed(dressed) => Arc::unwrap_or_clone(dressed),
        };
        change(&mut dressed);
        Self(Shape::Dressed(Arc::new(dressed)))
    }

    /// Attaches a field.
    #[must_use]
    pub(crate) fn with(self, name: &str, field: impl Into<Self>) -> Self {
        self.dressed(|dressed| _ = dressed.fields.insert(name.to_owned(), field.into()))
    }

    /// Attaches the fields of `other`, for a command after which they all still hold.
    #[must_use]
    pub(crate) fn with_fields_of(self, other: &Self) -> Self {
        self.dressed(|dressed| dressed.fields.extend(other.attached().clone()))
    }

    #[must_use]
    pub(super) fn with_recipe(self, recipe: Option<Arc<Recipe>>) -> Self {
        self.dressed(|dressed| dressed.recipe = recipe)
    }

    /// `None` for a value that is nothing but its data.
    pub(super) fn identity(&self) -> Option<super::store::Identity> {
        if let Shape::Dressed(dressed) = &self.0 { Some(super::store::Identity::of(dressed)) } else { None }
    }

    pub(super) fn downgrade(&self) -> WeakValue {
        match &self.0 {
            Shape::Bare(_) => WeakValue::default(),
            Shape::Dressed(dressed) => WeakValue(Arc::downgrade(dressed)),
        }
    }

    /// Whether both are the very same computed value, or equal literals.
    pub(crate) fn is(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Shape::Dressed(a), Shape::Dressed(b)) => Arc::ptr_eq(a, b),
            (Shape::Bare(Data::List(a)), Shape::Bare(Data::List(b))) => Arc::ptr_eq(a, b),
            (Shape::Bare(_), Shape::Bare(_)) => super::operators::equal(self, other),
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
            Data::Tree(_) => Kind::Tree,
            Data::Graph(_) => Kind::Graph,
            Data::Clustering(_) => Kind::Clustering,
            Data::Verdict(_) => Kind::Verdict,
            Data::Trace(_) => Kind::Trace,
            Data::Figure(_) => Kind::Figure,
            Data::Record => Kind::Record,
        }
    }

    /// The names of the rows, leaves or vertices, for the kinds that have them.
    pub fn taxa(&self) -> Option<&Taxa> {
        Some(match self.data() {
            Data::Alignment(alignment) => alignment.taxa(),
            Data::Sequences(sequences) => sequences.taxa(),
            Data::Distances(distances) => distances.taxa(),
            Data::Table(table) => table.taxa(),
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
        Self(Shape::Bare(data))
    }
}
