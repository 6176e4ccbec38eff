//! A file of trees, with what programs put around them: counts, titles, the columns of a log, and notes.

use std::collections::HashSet;

use super::marks::has_branch_marks;
use super::read::Parser;
use super::remarks::{Remark, Remarks};
use super::wrapping::Wrapping;
use crate::context::Context;
use crate::data::{Name, Tree};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::formats::text::{excerpt, is_count, named_lines};
use crate::words::counted;

/// The one tree in a text.
pub(crate) fn read_one(text: &str, cx: &Context) -> Result<Tree> {
    match <[Tree; 1]>::try_from(read(text, cx)?) {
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

/// Where a tree starts on a line that may have a title before it. The tree may go on below.
pub(in crate::formats) fn tree_in_line(line: &str) -> Option<usize> {
    let start = line.match_indices('(').map(|(at, _)| at).find(|&at| {
        let is_apart = line[..at].chars().next_back().is_none_or(|c| c.is_whitespace() || "=:,]\"".contains(c));
        let inside = line[at..].split(')').next().unwrap_or_default();
        is_apart && inside.contains(',')
    })?;
    let tree = &line[start..];
    let is_open = tree.matches('(').count() > tree.matches(')').count();
    let is_closed = tree.rsplit_once(';').is_some_and(|(before, _)| before.contains(')'));
    (is_closed || is_open || tree.ends_with(')') && start == 0).then_some(start)
}

/// All trees in a text; there is at least one.
pub(in crate::formats) fn read(text: &str, cx: &Context) -> Result<Vec<Tree>> {
    let mut outcome = Sample::read(text, cx);
    let has_broken_name =
        |tree: &Tree| tree.nodes().any(|node| tree.name(node).is_some_and(|name| name.contains('\n')));
    let is_suspect = match &outcome {
        Ok(sample) => text.contains(['\'', '"']) && sample.trees.iter().any(has_broken_name),
        Err(error) => error.kind() == ErrorKind::Invalid,
    };
    if let Some(wrapping) = is_suspect.then(|| Wrapping::of(text)).flatten()
        && (outcome.is_err() || wrapping.is_sure())
        && let Ok(mut sample) = Sample::read(&wrapping.joined, cx)
    {
        sample.remarks.add(wrapping.remark());
        outcome = Ok(sample);
    }
    cx.check()?;
    outcome.map(|sample| sample.finish(cx))
}

/// What stands where a tree could start.
enum Piece {
    Tree,
    /// A line of counts; the last is that of the trees below it, if there are two.
    Counts(Option<usize>),
    /// So many bytes before a tree on its line.
    Title(usize),
    /// So many bytes of other text.
    Note(usize),
}

impl Piece {
    fn at_start_of(rest: &str, follows_a_tree: bool) -> Self {
        if rest.starts_with("((") {
            return Self::Tree;
        }
        let line = rest.lines().next().unwrap_or_default();
        if let Some(inside) = rest.strip_prefix("/*") {
            return Self::Note(inside.find("*/").map_or(line.len(), |length| length + 4));
        }
        if line.starts_with('#') && !line.contains(';') || line.starts_with("# ") || line.starts_with("//") {
            return Self::Note(line.len());
        }
        if line.starts_with('(') {
            let is_aside = follows_a_tree && line.contains(')') && !line.contains([',', ':', ';']);
            return if is_aside { Self::Note(line.len()) } else { Self::Tree };
        }
        if line.split_whitespace().all(is_count) {
            return Self::Counts(line.split_whitespace().nth(1).and_then(|count| count.parse().ok()));
        }
        let (word, after) = line.split_at(line.find([';', '[', '(', ')', ',']).unwrap_or(line.len()));
        let is_lone_leaf = line.starts_with('\'')
            || after.starts_with([';', '['])
                && !word.trim().contains(char::is_whitespace)
                && !word.eq_ignore_ascii_case("end");
        let is_fragment = line.contains(')') && line.trim_end().ends_with(';')
            || line.contains(',') && line.as_bytes().windows(2).any(|pair| pair[0] == b':' && pair[1].is_ascii_digit());
        match tree_in_line(line) {
            Some(start)
                if !line.starts_with('\'')
                    || line[..start].ends_with(char::is_whitespace) && line[..start].matches('\'').count() == 2 =>
            {
                Self::Title(start)
            }
            // The parser says what is wrong with a fragment.
            _ if is_lone_leaf || is_fragment => Self::Tree,
            _ => Self::Note(line.len()),
        }
    }
}

#[derive(Default)]
struct Sample {
    trees: Vec<Tree>,
    remarks: Remarks,
    has_counts: bool,
    promised: usize,
    note_lines: Vec<usize>,
    /// The first line of the notes that end a file of PAML's, and whether they have trees too.
    appendix: Option<(usize, bool)>,
}

impl Sample {
    fn read(text: &str, cx: &Context) -> Result<Self> {
        const MOST_NOTES_UNCOUNTED: usize = 20;
        let mut sample = Self::default();
        let has_brackets = text.contains('(');
        let preamble = &text[..start(text)];
        let is_paml = preamble.lines().any(|line| !line.starts_with('#') && line.split_whitespace().count() == 2);
        let has_glued_marks = is_paml || has_branch_marks(text);
        let mut parser = Parser { text, at: 0, is_closed: false, has_glued_marks, remarks: &mut sample.remarks, cx };
        // A sample of trees shares its names, as far as they stay the same.
        let mut known = HashSet::<Name>::new();
        let (mut line, mut counted_to) = (1, 0);
        let mut note_bytes = 0;
        while let Some(next) = parser.next_text()? {
            cx.check()?;
            let rest = &text[next..];
            let is_preamble = next < preamble.len();
            let piece = if has_brackets || is_preamble {
                Piece::at_start_of(rest, !sample.trees.is_empty())
            } else {
                Piece::Tree
            };
            match piece {
                Piece::Tree => {}
                Piece::Title(length) => {
                    parser.remarks.add(Remark::Title(excerpt(&rest[..length]).replace('\t', " ")));
                    // Comments such as [&R] between the title and the tree belong to the tree.
                    let before = rest[..length].trim_end();
                    parser.at = next + before.rfind("[&").filter(|_| before.ends_with(']')).unwrap_or(length);
                }
                Piece::Counts(trees) => {
                    sample.has_counts = true;
                    sample.promised = sample.promised.saturating_add(trees.unwrap_or(0));
                    parser.at = next + rest.lines().next().map_or(0, str::len);
                    continue;
                }
                Piece::Note(length) => {
                    line += text[counted_to..next].matches('\n').count();
                    counted_to = next;
                    let is_over =
                        sample.has_counts && !sample.trees.is_empty() && sample.trees.len() >= sample.promised;
                    if is_over && rest.starts_with("//") {
                        sample.appendix = Some((line, rest.lines().any(|line| tree_in_line(line).is_some())));
                        break;
                    }
                    if sample.note_lines.last() != Some(&line) && rest[..length].contains(char::is_alphanumeric) {
                        sample.note_lines.extend(line..=line + rest[..length].matches('\n').count());
                    }
                    note_bytes += length;
                    parser.at = next + length;
                    continue;
                }
            }
            if let ([first], true) = (&sample.trees[..], known.is_empty()) {
                known.extend((0..first.taxa().len()).map(|taxon| first.taxa().shared_name(taxon)));
            }
            sample.trees.push(parser.tree(&mut |name| Some(known.get(name).cloned().unwrap_or_else(|| name.into())))?);
        }
        if sample.trees.is_empty() {
            return Err(Error::invalid("there is no tree").with_hint("one looks like (A:1,B:2,C:3);"));
        }
        if !sample.has_counts && sample.note_lines.len() > MOST_NOTES_UNCOUNTED && 2 * note_bytes > text.len() {
            return Err(Error::invalid(format!("most of the file is no tree: {}", named_lines(&sample.note_lines)))
                .with_hint("copy the trees into a file of their own"));
        }
        Ok(sample)
    }

    fn finish(self, cx: &Context) -> Vec<Tree> {
        self.remarks.tell(cx);
        if !self.note_lines.is_empty() {
            cx.note(format!("the text on {} is no tree, and was left out", named_lines(&self.note_lines)));
        }
        match self.appendix {
            Some((line, true)) => {
                cx.warn(format!("the text from line {line} on was taken for notes, with the trees in it"))
            }
            Some((line, false)) => cx.note(format!("the text from line {line} on was taken for notes")),
            None => {}
        }
        if self.promised > self.trees.len() {
            cx.warn(format!(
                "the file promises {}, but has {}",
                counted(self.promised, "tree", "trees"),
                self.trees.len()
            ));
        }
        self.trees
    }
}
