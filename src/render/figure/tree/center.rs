//! A tree as it is drawn, which for an unrooted one may be from its centre, and the way back to its value.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::data::{Column, Metadata, NodeId, Notes, Tree, TreeBuilder};
use crate::error::{Error, Result};
use crate::formats::annotation_columns;
use crate::session::{FromValue, Value};

/// The annotations that list changes from a parent to its child.
const DIRECTED: [&str; 2] = ["mutations", "changes"];

#[derive(Clone)]
pub(crate) struct Hung {
    pub(crate) tree: Arc<Tree>,
    /// The tree as the language has it.
    pub(crate) given: Arc<Tree>,
    /// The node of `given` for each of `tree`, unless they are one.
    origins: Option<Arc<[NodeId]>>,
    metadata: Option<Arc<Metadata>>,
}

/// The nodes from the top down to the first that has at most half of the leaves in any direction.
fn way_to_center(tree: &Tree) -> Vec<NodeId> {
    let is_heavy = |&child: &NodeId| !tree.is_leaf(child) && 2 * tree.taxa_below(child).len() > tree.taxa().len();
    std::iter::successors(Some(Tree::ROOT), |&node| tree.children(node).find(is_heavy)).collect()
}

/// Each node of the way hangs from the next. What describes a branch stays with that branch.
fn hang_from_end(tree: &Tree, way: &[NodeId]) -> (Tree, Vec<NodeId>) {
    let mut builder = TreeBuilder::new();
    tree.nodes().for_each(|node| _ = builder.add_copy(tree, node));
    for node in tree.nodes().skip(1).filter(|node| way.binary_search(node).is_err()) {
        builder.attach(tree.parent(node).unwrap_or(Tree::ROOT), node, tree.edge(node));
    }
    for (at, &node) in way.iter().enumerate() {
        let annotations = &mut builder.notes_mut(node).annotations;
        annotations.retain(|(key, _)| !Notes::is_about_branch(key));
        let Some(&below) = way.get(at + 1) else { continue };
        let arriving = tree.notes(below).into_iter().flat_map(|notes| &notes.annotations);
        annotations.extend(arriving.filter(|(key, _)| Notes::is_about_branch(key)).cloned());
        builder.attach(below, node, tree.edge(below));
    }
    builder.finish_with_origins(way[way.len() - 1], false)
}

impl Hung {
    pub(crate) fn as_given(tree: Arc<Tree>) -> Self {
        Self { given: tree.clone(), tree, origins: None, metadata: None }
    }

    /// With `centers`, an unrooted tree hangs from its centre, unless that would turn mutations around.
    pub(crate) fn new(value: &Value, centers: bool) -> Result<Self> {
        let given = Arc::<Tree>::from_value(value).ok_or_else(|| Error::invalid("only a tree can be drawn as one"))?;
        let mut hung = Self { metadata: value.metadata().cloned(), ..Self::as_given(given.clone()) };
        let way = if centers && !given.is_rooted() { way_to_center(&given) } else { Vec::new() };
        let has_direction = way.iter().any(|&node| DIRECTED.iter().any(|key| given.annotation(node, key).is_some()));
        if way.len() > 1 && !has_direction && given.children(Tree::ROOT).count() > 1 {
            let (tree, origins) = hang_from_end(&given, &way);
            hung.tree = tree.into();
            hung.origins = Some(origins.into());
        }
        Ok(hung)
    }

    pub(crate) fn is_centered(&self) -> bool {
        self.origins.is_some()
    }

    fn origin(&self, node: NodeId) -> NodeId {
        self.origins.as_ref().map_or(node, |origins| origins[node])
    }

    /// The node of the given tree below the branch that is above `node` here, and whether that branch was turned.
    pub(crate) fn given_branch(&self, node: NodeId) -> (NodeId, bool) {
        match self.tree.parent(node).map(|parent| self.origin(parent)) {
            Some(parent) if self.given.parent(parent) == Some(self.origin(node)) => (parent, true),
            Some(_) => (self.origin(node), false),
            None => (Tree::ROOT, false),
        }
    }

    /// The metadata, and the row that it has for a leaf.
    pub(crate) fn row(&self, node: NodeId) -> Option<(&Metadata, usize)> {
        Some((self.metadata.as_deref()?, self.given.taxon(self.origin(node))?))
    }

    fn leaves(&self) -> impl Iterator<Item = NodeId> + Clone {
        (0..self.tree.taxa().len()).map(|taxon| self.tree.leaf(taxon))
    }

    /// Those of the metadata, and then the annotations of the first leaves.
    pub(crate) fn headings(&self) -> Vec<&str> {
        const SAMPLE: usize = 1000;
        let annotations =
            self.leaves().take(SAMPLE).filter_map(|leaf| self.tree.notes(leaf)).flat_map(|notes| &notes.annotations);
        let own = self.metadata.iter().flat_map(|metadata| metadata.columns());
        own.chain(annotations.map(|(key, _)| key.as_str())).collect::<IndexSet<_>>().into_iter().collect()
    }

    /// A column of the metadata or an annotation, with a cell for each leaf as drawn.
    pub(crate) fn column(&self, heading: &str) -> Result<Column> {
        if let Some(column) = self.metadata.as_ref().and_then(|metadata| metadata.position(heading)) {
            let rows = self.leaves().filter_map(|leaf| self.row(leaf));
            return Ok(Column::new(heading, rows.map(|(metadata, row)| metadata.entry(row, column).clone())));
        }
        let annotated = annotation_columns(&self.tree, self.leaves());
        let mut columns = self.metadata.as_ref().map(|metadata| metadata.to_columns()).unwrap_or_default();
        columns.extend(
            annotated
                .into_iter()
                .filter(|own| self.metadata.as_ref().is_none_or(|sheet| sheet.position(&own.name).is_none())),
        );
        let key = self.metadata.as_ref().map_or(Metadata::KEY, |metadata| metadata.key());
        let sheet = Metadata::new(key, self.tree.taxa().clone(), columns);
        sheet.named(heading).map_err(|error| match sheet.columns().len() {
            0 => Error::invalid(format!("the tree has no metadata, so there is no column `{heading}`"))
                .with_hint("`annotate(t, load(path))` gives its leaves the columns of a sheet"),
            _ => error,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::algo::trees::unroot;
    use crate::formats::newick::read_one;
    use crate::testing::{any_tree, cases, context};

    #[test]
    fn a_tree_is_not_turned_against_the_changes_on_its_branches() {
        for (key, is_turned) in [("changes", false), ("mutations", false), ("host", true)] {
            let tree = read_one(&format!("(a,b,(c,(d,(e,(f,(g,h)))))[&{key}=x]);"), &context()).unwrap();
            assert_eq!(Hung::new(&tree.into(), true).unwrap().is_centered(), is_turned);
        }
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn a_centred_tree_is_balanced_and_each_branch_is_the_one_that_it_came_from(tree in any_tree(3..40)) {
            let given = unroot(&tree);
            let hung = Hung::new(&given.clone().into(), true).unwrap();
            let all = given.taxa().len();
            prop_assert!(hung.tree.children(Tree::ROOT).all(|child| 2 * hung.tree.taxa_below(child).len() <= all));
            for node in hung.tree.nodes().skip(1) {
                let (below, is_turned) = hung.given_branch(node);
                prop_assert_eq!(hung.tree.edge(node), given.edge(below));
                for (taxon, name) in hung.tree.taxa().iter().enumerate() {
                    let was_below = given.taxa_below(below).contains(&given.taxa().position(name).unwrap());
                    prop_assert_eq!(hung.tree.taxa_below(node).contains(&taxon), was_below != is_turned);
                }
            }
        }
    }
}
