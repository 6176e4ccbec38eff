//! One tree.

use std::borrow::Cow;

use super::annotations;
use super::labels::InnerLabels;
use super::marks::{Hybrids, split_mark};
use super::remarks::{Remark, Remarks};
use crate::context::Context;
use crate::data::{Edge, Name, Notes, Tree, TreeBuilder};
use crate::error::{Error, Result};
use crate::formats::lexer::{comment_length, inner_comments};
use crate::formats::number;
use crate::formats::text::{after_prefix, excerpt, first_repeat, line_at, unquote};
use crate::words::exact;

/// What ends a label or a length.
const PUNCTUATION: &[u8] = b"()[]:;,\n";

pub(in crate::formats) struct Parser<'a> {
    pub(in crate::formats) text: &'a str,
    pub(in crate::formats) at: usize,
    /// Whether the end of the text stands for a `;`.
    pub(in crate::formats) is_closed: bool,
    /// Whether a leaf's name may end in one of PAML's marks with no space before it.
    pub(in crate::formats) has_glued_marks: bool,
    pub(in crate::formats) remarks: &'a mut Remarks,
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
    comment: Option<&'a str>,
    /// SplitsTree and Rich Newick write one after a second colon.
    support: Option<f64>,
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

    /// Passes what is left of empty statements, and gives the place of the next text outside a comment.
    pub(super) fn next_text(&mut self) -> Result<Option<usize>> {
        loop {
            let start = self.at;
            self.skip(|_| {})?;
            match self.peek() {
                Some(b';') => self.at += 1,
                next => return Ok(next.and(Some(std::mem::replace(&mut self.at, start)))),
            }
        }
    }

    /// Reads a tree and its `;`. `leaf_name` turns a leaf's label into its name, if it has one.
    pub(in crate::formats) fn tree(&mut self, leaf_name: &mut dyn FnMut(&str) -> Option<Name>) -> Result<Tree> {
        let mut declared_rooted = None;
        let mut is_weighted = false;
        self.skip(|comment| match comment.trim() {
            "&R" | "&r" => declared_rooted = Some(true),
            "&U" | "&u" => declared_rooted = Some(false),
            other => {
                is_weighted |=
                    after_prefix(other, "&w ").is_some_and(|weight| number::parse(weight.trim()) != Some(1.0))
            }
        })?;
        if is_weighted {
            self.remarks.add(Remark::Weight);
        }
        let mut labels = InnerLabels::default();
        let mut hybrids = Hybrids::default();
        // The first leaf with a support after its length, and whether an inner branch has one.
        let mut doubtful_leaf = None;
        let mut has_inner_support = false;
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
            let mut tail = self.tail(early, true, &mut hybrids)?;
            doubtful_leaf = doubtful_leaf.or(tail.support.and(Some(tail.start)));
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
                node = parent;
                tail = self.tail(Vec::new(), false, &mut hybrids)?;
                let mut notes = Notes { label: None, annotations: std::mem::take(&mut tail.annotations) };
                supports = labels.read(node, &tail.label, tail.comment, open.is_empty(), &mut notes);
                supports.extend(tail.support);
                has_inner_support |= tail.support.is_some();
                tail.annotations = notes.annotations;
                if notes.label.is_some() {
                    builder.notes_mut(node).label = notes.label;
                }
            }
        };
        if let Some(start) = doubtful_leaf.filter(|_| !has_inner_support) {
            return Err(self
                .error(start, "this leaf has two lengths")
                .with_hint("a name with `:` in it goes in single quotes"));
        }
        if has_inner_support {
            self.remarks.add(Remark::SupportAfterLength);
        }
        labels.settle(&mut builder, self.remarks);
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

    fn tail(
        &mut self,
        mut annotations: Vec<(String, String)>,
        is_leaf: bool,
        hybrids: &mut Hybrids,
    ) -> Result<Tail<'a>> {
        self.skip(|comment| annotations.extend(annotations::parse(comment)))?;
        let mut tail = Tail { start: self.at, annotations, ..Tail::default() };
        if matches!(self.peek(), Some(b'\'' | b'"')) {
            let (label, length) =
                unquote(&self.text[self.at..]).ok_or_else(|| self.error(self.at, "this quote is never closed"))?;
            self.at += length;
            tail.label = label;
        } else {
            let label = self.word();
            if let Some(tag) = hybrids.recurs(&label, is_leaf) {
                return Err(self
                    .error(
                        tail.start,
                        format!("this is a network in extended Newick: the node `{tag}` has two parents"),
                    )
                    .with_hint("physh works on trees; export one of the trees that the network displays"));
            }
            let is_all_mark = is_leaf && label.starts_with(['#', '$', '{']);
            tail.label =
                if is_all_mark { label } else { self.without_mark(label, !is_leaf || self.has_glued_marks, &mut tail) };
        }
        self.skip(|comment| tail.annotations.extend(annotations::parse(comment)))?;
        if matches!(self.peek(), Some(b'#' | b'$' | b'{')) {
            let before = self.at;
            let word = self.word();
            if !self.without_mark(word, true, &mut tail).is_empty() {
                self.at = before;
            }
        }
        if self.peek() == Some(b':') {
            tail.length = self.number_after_colon(&mut tail)?;
        }
        if self.peek() == Some(b':') {
            tail.support = self.number_after_colon(&mut tail)?;
        }
        // The chance that a hybrid inherits along the branch.
        if self.peek() == Some(b':')
            && let Some(chance) = self.number_after_colon(&mut tail)?
        {
            tail.annotations.push(("inheritance".to_owned(), exact(chance)));
        }
        Ok(tail)
    }

    fn without_mark(&mut self, word: Cow<'a, str>, may_be_glued: bool, tail: &mut Tail) -> Cow<'a, str> {
        let Some((bare, mark)) = split_mark(&word, may_be_glued) else { return word };
        self.remarks.add(Remark::Mark(mark.to_owned()));
        tail.annotations.push((annotations::MARK.to_owned(), mark.trim_matches(['{', '}']).to_owned()));
        bare.to_owned().into()
    }

    /// The text up to the next punctuation or the end of the line, without the comments within it.
    fn word(&mut self) -> Cow<'a, str> {
        let mut word = Cow::Borrowed(self.bare());
        while let Some(length) = inner_comments(&self.text[self.at..], PUNCTUATION).filter(|_| !word.is_empty()) {
            self.at += length;
            *word.to_mut() += self.bare();
        }
        word
    }

    fn bare(&mut self) -> &'a str {
        let rest = &self.text[self.at..];
        let is_punctuation = |byte| matches!(byte, b'(' | b')' | b'[' | b']' | b':' | b';' | b',' | b'\n');
        let bare = rest[..rest.bytes().position(is_punctuation).unwrap_or(rest.len())].trim_end();
        self.at += bare.len();
        bare
    }

    fn number_after_colon(&mut self, tail: &mut Tail<'a>) -> Result<Option<f64>> {
        self.at += 1;
        self.skip(|comment| tail.annotations.extend(annotations::parse(comment)))?;
        let start = self.at;
        let mut word = self.word();
        let mut number = number::parse(word.as_bytes());
        if number.is_none() {
            word = self.without_mark(word, true, tail);
            number = number::parse(word.as_bytes());
        }
        if number.is_none() && !word.is_empty() {
            let error = self.error(start, format!("`{}` is no branch length", excerpt(&word)));
            return Err(
                error.with_hint("a length is a number up to 1e100; a name with `:` in it goes in single quotes")
            );
        }
        self.skip(|comment| {
            tail.comment = tail.comment.or(Some(comment));
            tail.annotations.extend(annotations::parse(comment));
        })?;
        Ok(number)
    }
}
