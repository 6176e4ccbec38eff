use std::borrow::Cow;

use super::annotations;
use crate::context::Context;
use crate::data::{Edge, Name, Tree, TreeBuilder};
use crate::error::{Error, Result, bail};
use crate::formats::lexer::comment_length;
use crate::formats::number;
use crate::formats::text::{excerpt, first_repeat, line_at, unquote};

/// The one tree in a text.
pub(crate) fn parse(text: &str) -> Result<Tree> {
    match <[Tree; 1]>::try_from(read(text, &Context::new(0))?) {
        Ok([tree]) => Ok(tree),
        Err(trees) => bail!("the text holds {} trees, not one", trees.len()),
    }
}

/// Where the trees start, past `#` comments and the line of counts that PHYLIP and PAML write.
pub(in crate::formats) fn start(text: &str) -> usize {
    let is_preamble = |line: &&str| {
        line.starts_with('#') || line.ends_with('\n') && line.chars().all(|c| c.is_ascii_digit() || c.is_whitespace())
    };
    text.split_inclusive('\n').take_while(is_preamble).map(str::len).sum()
}

/// All trees in a text; there is at least one.
pub(in crate::formats) fn read(text: &str, cx: &Context) -> Result<Vec<Tree>> {
    let mut parser = Parser { text, at: start(text), is_closed: false, cx };
    let mut trees = Vec::new();
    // A sample of trees shares its names, as far as they stay the same.
    let mut known = std::collections::HashSet::<Name>::new();
    while parser.finds_another()? {
        let is_first = trees.is_empty();
        trees.push(parser.tree(&mut |name| Some(known.get(name).cloned().unwrap_or_else(|| name.into())))?);
        if is_first && parser.finds_another()? {
            let taxa = trees[0].taxa();
            known.extend((0..taxa.len()).map(|taxon| taxa.shared_name(taxon)));
        }
    }
    if trees.is_empty() {
        bail!("there is no tree");
    }
    Ok(trees)
}

pub(in crate::formats) struct Parser<'a> {
    pub(in crate::formats) text: &'a str,
    pub(in crate::formats) at: usize,
    /// Whether the end of the text stands for a `;`.
    pub(in crate::formats) is_closed: bool,
    pub(in crate::formats) cx: &'a Context,
}

/// What follows a node's children, or makes up a leaf.
#[derive(Default)]
struct Tail<'a> {
    label: Cow<'a, str>,
    /// Where the label starts.
    start: usize,
    length: Option<f64>,
    annotations: Vec<(String, String)>,
    /// RAxML writes a support as a comment after the length.
    remark: Option<&'a str>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn error(&self, offset: usize, cause: impl Into<String>) -> Error {
        let column = self.text[..offset].chars().rev().take_while(|&character| character != '\n').count() + 1;
        Error::invalid(cause).at(format_args!("line {}, column {column}", line_at(self.text.as_bytes(), offset)))
    }

    /// Passes spaces and comments, and hands over the inside of each comment.
    fn skip(&mut self, mut found: impl FnMut(&'a str)) -> Result<()> {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            if !rest.starts_with('[') {
                return Ok(());
            }
            let length = comment_length(rest).ok_or_else(|| self.error(self.at, "this `[` is never closed"))?;
            found(&rest[1..length - 1]);
            self.at += length;
        }
    }

    fn finds_another(&mut self) -> Result<bool> {
        loop {
            let start = self.at;
            self.skip(|_| {})?;
            match self.peek() {
                Some(b';') => self.at += 1,
                next => {
                    self.at = start;
                    return Ok(next.is_some());
                }
            }
        }
    }

    /// Reads a tree and its `;`. `leaf_name` turns a leaf's label into its name, if it has one.
    pub(in crate::formats) fn tree(&mut self, leaf_name: &mut dyn FnMut(&str) -> Option<Name>) -> Result<Tree> {
        let mut declared_rooted = None;
        self.skip(|comment| match comment.trim() {
            "&R" | "&r" => declared_rooted = Some(true),
            "&U" | "&u" => declared_rooted = Some(false),
            _ => {}
        })?;
        let mut builder = TreeBuilder::new();
        let mut leaf_starts = Vec::new();
        // The inner nodes that are not yet closed, with the places of their `(`.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut root_degree = 0;
        let root = 'nodes: loop {
            self.cx.check()?;
            let mut early = Vec::new();
            self.skip(|comment| early.extend(annotations::parse(comment)))?;
            if self.peek() == Some(b'(') {
                let node = builder.add_inner();
                if !early.is_empty() {
                    builder.notes_mut(node).annotations = early;
                }
                open.push((node, self.at));
                self.at += 1;
                continue;
            }
            let mut tail = self.tail(early)?;
            if tail.label.is_empty() {
                let is_cut = self.peek().is_none();
                return Err(self.error(tail.start, if is_cut { "the tree is cut short" } else { "a leaf has no name" }));
            }
            leaf_starts.push(tail.start);
            let name = leaf_name(&tail.label)
                .ok_or_else(|| self.error(tail.start, format!("no taxon has the number {}", excerpt(&tail.label))))?;
            let mut node = builder.add_leaf(name);
            let mut supports = Vec::new();
            loop {
                if !tail.annotations.is_empty() {
                    builder.notes_mut(node).annotations.append(&mut tail.annotations);
                }
                let edge = Edge { length: tail.length, supports };
                let Some(&(parent, opened)) = open.last() else {
                    *builder.edge_mut(node) = edge;
                    break 'nodes node;
                };
                builder.attach(parent, node, edge);
                root_degree += usize::from(open.len() == 1);
                let next = self.peek();
                match next {
                    Some(b',' | b')') => self.at += 1,
                    None | Some(b';') => return Err(self.error(opened, "this `(` is never closed")),
                    Some(_) => return Err(self.unexpected("`,` or `)`")),
                }
                if next == Some(b',') {
                    break;
                }
                open.pop();
                (node, tail) = (parent, self.tail(Vec::new())?);
                let label;
                (supports, label) = tail.supports_and_label(open.is_empty());
                if label.is_some() {
                    builder.notes_mut(node).label = label;
                }
            }
        };
        self.end(root_degree == 0)?;
        let tree = builder.finish(root, declared_rooted.unwrap_or(root_degree <= 2));
        match first_repeat(tree.taxa().iter()) {
            Some((again, _)) => Err(self
                .error(leaf_starts[again], format!("two leaves are named `{}`", tree.taxa().name(again)))
                .with_hint("taxa are matched by name, so give each its own")),
            None => Ok(tree),
        }
    }

    /// The `;` may be absent at the end of the text, and between trees on lines of their own.
    fn end(&mut self, is_lone_leaf: bool) -> Result<()> {
        let starts_line = self.text[..self.at].trim_end_matches([' ', '\t']).ends_with('\n');
        match self.peek() {
            Some(b';') => self.at += 1,
            None | Some(b'(') if is_lone_leaf && !self.is_closed => {
                return Err(self.error(self.at, "a tree starts with `(`").with_hint("one looks like (A:1,B:2,C:3);"));
            }
            None => {}
            Some(b'(') if starts_line => {}
            Some(b')') => return Err(self.error(self.at, "this `)` closes nothing")),
            Some(b',') => return Err(self.error(self.at, "this `,` is outside all parentheses")),
            Some(_) => return Err(self.unexpected("`;`")),
        }
        Ok(())
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = excerpt(self.text[self.at..].lines().next().unwrap_or_default());
        self.error(self.at, format!("expected {wanted}, found `{found}`"))
            .with_hint("a name with any of ( ) [ ] : ; , in it goes in single quotes")
    }

    fn tail(&mut self, mut annotations: Vec<(String, String)>) -> Result<Tail<'a>> {
        let mut collect = |comment| annotations.extend(annotations::parse(comment));
        self.skip(&mut collect)?;
        let start = self.at;
        let label = self.label()?;
        self.skip(&mut collect)?;
        let (mut length, mut remark) = (None, None);
        if self.peek() == Some(b':') {
            self.at += 1;
            self.skip(&mut collect)?;
            length = self.length()?;
            self.skip(|comment| {
                remark = remark.or(Some(comment));
                collect(comment);
            })?;
        }
        Ok(Tail { label, start, length, annotations, remark })
    }

    /// The text up to the next mark of the format, or the end of the line.
    fn bare(&self) -> &'a str {
        let rest = &self.text[self.at..];
        let is_mark = |byte| matches!(byte, b'(' | b')' | b'[' | b']' | b':' | b';' | b',' | b'\n');
        rest[..rest.bytes().position(is_mark).unwrap_or(rest.len())].trim_end()
    }

    fn label(&mut self) -> Result<Cow<'a, str>> {
        let (label, length) = match self.peek() {
            Some(b'\'' | b'"') => {
                unquote(&self.text[self.at..]).ok_or_else(|| self.error(self.at, "this quote is never closed"))?
            }
            _ => {
                let bare = self.bare();
                (bare.into(), bare.len())
            }
        };
        self.at += length;
        Ok(label)
    }

    fn length(&mut self) -> Result<Option<f64>> {
        let word = self.bare();
        if word.is_empty() {
            return Ok(None);
        }
        let length = number::parse(word).ok_or_else(|| {
            let error = self.error(self.at, format!("`{}` is no branch length", excerpt(word)));
            error.with_hint("a length is a number up to 1e100; a name with `:` in it goes in single quotes")
        })?;
        self.at += word.len();
        Ok(Some(length))
    }
}

impl Tail<'_> {
    /// An inner node's label is its supports if it is numbers, and otherwise its name.
    fn supports_and_label(&mut self, is_root: bool) -> (Vec<f64>, Option<Name>) {
        // IQ-TREE leaves the first of its values out where a test was not run: `/100`.
        let numbers = |text: &str| -> Option<Vec<f64>> {
            let parts = text.split('/').filter(|part| !part.is_empty());
            parts.map(number::parse).collect::<Option<_>>().filter(|numbers: &Vec<f64>| !numbers.is_empty())
        };
        if let Some(supports) = numbers(&self.label) {
            let named = self.annotations.iter().position(|(key, _)| key == annotations::LABEL);
            return (supports, named.map(|position| self.annotations.remove(position).1.into()));
        }
        let annotated = self.annotations.iter().filter(|(key, _)| annotations::SUPPORTS.contains(&key.as_str()));
        let mut others = self.remark.into_iter().chain(annotated.map(|(_, value)| value.as_str()));
        let supports = others.find_map(numbers).filter(|_| !is_root);
        (supports.unwrap_or_default(), (!self.label.is_empty()).then(|| self.label.as_ref().into()))
    }
}
