//! Scripts as lessons: each statement with the comments that lead up to it.

use std::collections::VecDeque;
use std::sync::Arc;

use ratatui::style::Stylize;
use ratatui::text::Line;

use super::editor::highlighted;
use crate::lang::Source;
use crate::lang::ast::Statement;
use crate::render::text::{clipped_line, paragraph};
use crate::render::{Lines, Look};
use crate::session::{Registry, Script};
use crate::words::printable;

#[derive(Clone)]
pub(super) struct Passage {
    /// Paragraphs; an indented line of a comment is one by itself.
    comments: Vec<String>,
    /// None for the remarks that open or end a script.
    statement: Option<Statement>,
    source: Arc<Source>,
}

pub(super) struct Lesson {
    /// The comments that stand apart at the start of the first script.
    pub(super) opening: Passage,
    current: Option<Passage>,
    ahead: VecDeque<Passage>,
    count: usize,
    /// Whether each statement is to follow the last without a key.
    pub(super) runs_on: bool,
}

/// The paragraphs of the comments in text that has no code.
fn paragraphs(text: &str) -> Vec<String> {
    let mut paragraphs = Vec::<String>::new();
    let mut is_open = false;
    for line in text.lines().filter(|line| !line.starts_with("#!")) {
        let comment = line.split_once('#').map_or("", |(_, comment)| comment.trim_start_matches('#').trim_end());
        let comment = comment.strip_prefix(' ').unwrap_or(comment).replace('\t', "    ");
        let is_prose = !comment.is_empty() && !comment.starts_with(' ');
        match paragraphs.last_mut() {
            Some(last) if is_open && is_prose => *last += &format!(" {comment}"),
            _ if !comment.is_empty() => paragraphs.push(comment),
            _ => {}
        }
        is_open = is_prose;
    }
    paragraphs
}

impl Passage {
    fn all_of(script: &Script, mut covered: usize) -> Vec<Self> {
        let source = &script.source;
        let mut passages = Vec::new();
        let mut add = |comments, statement| passages.push(Self { comments, statement, source: source.clone() });
        for (at, statement) in script.statements.iter().enumerate() {
            let mut comments = paragraphs(&source.text[covered..statement.span.start]);
            // A comment on the statement's own line is about it too.
            let next = script.statements.get(at + 1).map_or(source.text.len(), |next| next.span.start);
            let after = source.text[statement.span.end..next].split('\n').next().unwrap_or_default();
            comments.extend(paragraphs(after));
            covered = statement.span.end + after.len();
            add(comments, Some(statement.clone()));
        }
        let closing = paragraphs(&source.text[covered..]);
        if !closing.is_empty() {
            add(closing, None);
        }
        passages
    }

    pub(super) fn script(&self) -> Option<Script> {
        self.statement.clone().map(|statement| Script { source: self.source.clone(), statements: vec![statement] })
    }

    pub(super) fn comments(&self, look: &Look) -> Lines {
        self.comments.iter().flat_map(|text| paragraph(text, look)).collect()
    }

    pub(super) fn code(&self, registry: &Registry) -> Lines {
        let code = self.statement.as_ref().map(|statement| self.source.slice(statement.span));
        code.map(|code| highlighted("> ", code, registry)).unwrap_or_default()
    }
}

impl Lesson {
    /// None if the scripts have neither statements nor comments.
    pub(super) fn of(scripts: &[Script]) -> Option<Self> {
        let first = scripts.first()?;
        let before = &first.source.text[..first.statements.first().map_or(0, |statement| statement.span.start)];
        let apart = before.rfind("\n\n").or(before.rfind("\n\r\n")).unwrap_or(0);
        let opening = Passage { comments: paragraphs(&before[..apart]), statement: None, source: first.source.clone() };
        let passages = scripts
            .iter()
            .enumerate()
            .flat_map(|(at, script)| Passage::all_of(script, if at == 0 { apart } else { 0 }));
        let ahead: VecDeque<Passage> = passages.collect();
        (!ahead.is_empty()).then_some(Self { opening, current: None, count: ahead.len(), ahead, runs_on: false })
    }

    pub(super) fn file(&self) -> &str {
        &self.current.as_ref().unwrap_or(&self.opening).source.name
    }

    /// Moves on to the next passage, if there is one.
    pub(super) fn advance(&mut self) -> Option<&Passage> {
        Some(self.current.insert(self.ahead.pop_front()?))
    }

    pub(super) fn is_over(&self) -> bool {
        self.ahead.is_empty()
    }

    /// Takes the last passage back, so that it comes again.
    pub(super) fn retreat(&mut self) {
        self.current.take().into_iter().for_each(|passage| self.ahead.push_front(passage));
    }

    /// The passage under way in at most `height` lines, the last of which is a rule that tells the place.
    pub(super) fn panel(&self, height: usize, registry: &Registry, look: &Look) -> Lines {
        const MOST_CODE: usize = 3;
        let (mut lines, mut code) =
            self.current.as_ref().map(|passage| (passage.comments(look), passage.code(registry))).unwrap_or_default();
        let whole = lines.len() + code.len();
        let room = height.saturating_sub(1);
        code.truncate(room.saturating_sub(lines.len()).max(MOST_CODE.min(room / 2)));
        lines.truncate(room - code.len());
        lines.extend(code.into_iter().map(|line| clipped_line(line, look.width, look)));
        let cut = if lines.len() < whole { "; m shows all of it" } else { "" };
        let end = if self.is_over() { ", the end" } else { "" };
        let file = printable(self.file().rsplit('/').next().unwrap_or_default()).into_owned();
        let place = format!(" {file}, {} of {}{end}{cut} ", self.count - self.ahead.len(), self.count);
        let rule = look.glyph("─", "-");
        lines.push(Line::from(vec![rule.repeat(2).dim(), place.cyan(), rule.repeat(look.width).dim()]));
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_go_with_the_statement_that_they_are_about() {
        let text = "#!/usr/bin/env physh\n# Title\n\n# One,\n# in two lines.\n#   a table\na = \"#\" # Beside.\nb = \
                    2; c = 3\n# End.";
        let lesson = Lesson::of(&[Script::parse(Source::typed(text)).unwrap()]).unwrap();
        let comments: Vec<_> = lesson.ahead.iter().map(|passage| passage.comments.join("|")).collect();
        assert_eq!(lesson.opening.comments, ["Title"]);
        assert_eq!(comments, ["One, in two lines.|  a table|Beside.", "", "", "End."]);
    }
}
