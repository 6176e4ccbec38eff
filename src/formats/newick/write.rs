use crate::data::{NodeId, Tree};
use crate::words::exact;

/// The tree at full precision, ending in `;`.
pub(crate) fn write(tree: &Tree) -> String {
    let mut text = String::new();
    for node in tree.nodes() {
        if !tree.is_leaf(node) {
            text.push('(');
            continue;
        }
        let mut finished = node;
        write_node(tree, finished, &mut text);
        while let Some(parent) = tree.parent(finished).filter(|&parent| tree.subtree(parent).end == node + 1) {
            text.push(')');
            write_node(tree, parent, &mut text);
            finished = parent;
        }
        text.push(if finished == Tree::ROOT { ';' } else { ',' });
    }
    text
}

fn write_node(tree: &Tree, node: NodeId, text: &mut String) {
    match tree.name(node) {
        Some(name) if name.contains(|c: char| c.is_whitespace() || "()[]':;,".contains(c)) => {
            *text += &format!("'{}'", name.replace('\'', "''"));
        }
        Some(name) => *text += name,
        None => *text += &tree.supports(node).iter().map(|&support| exact(support)).collect::<Vec<_>>().join("/"),
    }
    if let Some(length) = tree.length(node) {
        text.push(':');
        *text += &exact(length);
    }
}
