//! `tread`: trees such as `(a (b (c d)))`, with a `*` between two.

use super::commands::word;
use crate::context::Context;
use crate::data::{Edge, Taxa, Tree, TreeBuilder};
use crate::error::Result;
use crate::formats::lexer::Lexer;
use crate::formats::number;

const MARKS: &str = "()*,=";

/// With the `taxa` of a matrix, a leaf may be their number counted from 0.
pub(super) fn read(mut body: Lexer, taxa: Option<&Taxa>, cx: &Context) -> Result<Vec<Tree>> {
    let mut trees = Vec::new();
    while let Some(next) = word(&mut body, MARKS) {
        cx.check()?;
        match next {
            "*" => {}
            "(" => trees.push(read_tree(&mut body, taxa)?),
            _ => return Err(body.error(format!("`{next}` stands outside the brackets of a tree"))),
        }
    }
    Ok(trees)
}

/// From after the first bracket.
fn read_tree(body: &mut Lexer, taxa: Option<&Taxa>) -> Result<Tree> {
    let mut builder = TreeBuilder::new();
    let root = builder.add_inner();
    // Each open node, with the number of its children.
    let mut open = vec![(root, 0)];
    let mut last = root;
    loop {
        let next = word(body, MARKS).filter(|&next| next != "*").ok_or_else(|| body.error("a `(` is never closed"))?;
        match next {
            "," => {}
            "=" => {
                let tag = word(body, MARKS).unwrap_or_default();
                match number::parse(tag) {
                    Some(support) => builder.edge_mut(last).supports.push(support),
                    None => builder.notes_mut(last).annotations.push(("tag".to_owned(), tag.to_owned())),
                }
            }
            ")" => match open.pop() {
                Some((_, 0)) | None => return Err(body.error("a pair of brackets holds no taxon")),
                Some((_, children)) if open.is_empty() => {
                    let tree = builder.finish_checked(root, children == 2);
                    return tree.map_err(|error| error.at(format_args!("line {}", body.line)));
                }
                Some((node, _)) => last = node,
            },
            _ => {
                let numbered = |taxa: &Taxa| {
                    let number =
                        next.parse().ok().filter(|&number| number < taxa.len() && taxa.position(next).is_none());
                    number.map(|number| taxa.shared_name(number))
                };
                last = if next == "(" {
                    builder.add_inner()
                } else {
                    builder.add_leaf(taxa.and_then(numbered).unwrap_or(next.into()))
                };
                if let Some((parent, children)) = open.last_mut() {
                    builder.attach(*parent, last, Edge::default());
                    *children += 1;
                }
                open.extend((next == "(").then_some((last, 0)));
            }
        }
    }
}
