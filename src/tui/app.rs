//! The state of the workbench, and the commands that it has the session run.

use std::collections::VecDeque;
use std::time::Instant;

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;
use regex::Regex;

use super::command_line::CommandLine;
use super::editor::highlighted;
use super::lesson::Lesson;
use super::pages::{Page, Pages};
use super::views::TextView;
use super::worker::{Job, Outcome, Reply, Snapshot};
use super::{Opening, help};
use crate::context::Monitor;
use crate::error::{ErrorKind, Result};
use crate::lang::Source;
use crate::render::text::paragraph;
use crate::render::{self, Lines, Look};
use crate::session::{Figure, Flow, Script};

/// More output than this gets the whole pane.
pub(super) const MOST_SAID: usize = 8;
/// The title of the page that long output gets.
const OUTPUT: &str = "output";
const MOST_LOGGED: usize = 10_000;

/// Where keys go.
pub(super) enum Focus {
    Pane,
    Bindings,
    Line(CommandLine),
}

/// Where things were last drawn, for the mouse.
#[derive(Default)]
pub(super) struct Areas {
    pub(super) pane: Rect,
    pub(super) bindings: Rect,
    pub(super) binding_of_row: Vec<usize>,
    pub(super) line: Rect,
}

pub(super) struct Running {
    pub(super) since: Instant,
    is_lesson: bool,
}

pub(super) struct App {
    /// With the size of the whole screen.
    pub(super) look: Look,
    pub(super) snapshot: Snapshot,
    pub(super) monitor: Monitor,
    /// What was typed here and at the prompt, oldest first.
    pub(super) history: Vec<String>,
    pub(super) pages: Pages,
    pub(super) lesson: Option<Lesson>,
    pub(super) focus: Focus,
    /// What the user chose with `b`, if anything.
    pub(super) shows_bindings: Option<bool>,
    pub(super) search: Option<(String, Regex)>,
    /// Shown above the command line until the next key.
    pub(super) said: Lines,
    pub(super) log: Lines,
    pub(super) running: Option<Running>,
    /// With whether each is a passage of the lesson.
    waiting: VecDeque<(Script, bool)>,
    pub(super) areas: Areas,
    /// To be shown in place of the next frame.
    pub(super) picture: Option<Figure>,
    /// Set once the user has left.
    pub(super) exit: Option<Flow>,
}

fn append(kept: &mut Lines, lines: Lines) {
    kept.extend(lines);
    if kept.len() > 2 * MOST_LOGGED {
        kept.splice(..kept.len() - MOST_LOGGED, [Line::from("earlier lines are left out".dim())]);
    }
}

impl App {
    pub(super) fn new(
        opening: Opening,
        snapshot: Snapshot,
        monitor: Monitor,
        history: Vec<String>,
        look: Look,
    ) -> Self {
        let (viewed, lesson) = match opening {
            Opening::View(value) => (value, None),
            Opening::Home(scripts) => (None, Lesson::of(&scripts)),
        };
        let mut pages = Pages::new(home(lesson.as_ref()));
        let newest = snapshot.bindings.last().filter(|_| lesson.is_none()).map(|binding| &binding.value);
        viewed.as_ref().or(newest).into_iter().for_each(|value| pages.show(value));
        Self {
            look,
            snapshot,
            monitor,
            history,
            pages,
            lesson,
            focus: Focus::Pane,
            shows_bindings: None,
            search: None,
            said: Lines::new(),
            log: Lines::new(),
            running: None,
            waiting: VecDeque::new(),
            areas: Areas::default(),
            picture: None,
            exit: None,
        }
    }

    pub(super) fn say(&mut self, text: &str) {
        self.said = paragraph(text, &self.look);
    }

    pub(super) fn cover(&mut self, title: &str, view: TextView) {
        self.pages.cover = Some(Page::titled(title, Box::new(view)));
    }

    pub(super) fn is_busy(&self) -> bool {
        self.running.is_some() || !self.waiting.is_empty()
    }

    pub(super) fn is_typing(&self) -> bool {
        matches!(self.focus, Focus::Line(_))
    }

    /// Whether the screen may change without a key being pressed.
    pub(super) fn is_moving(&self) -> bool {
        self.is_busy() || self.pages.current().view.is_moving()
    }

    /// Runs code once all earlier code has run.
    pub(super) fn submit(&mut self, code: &str) {
        if self.history.last().is_none_or(|last| last != code) {
            self.history.push(code.to_owned());
        }
        append(&mut self.log, highlighted("physh> ", code, self.snapshot.registry));
        match Script::parse(Source::typed(code)) {
            Ok(script) => self.waiting.push_back((script, false)),
            Err(failure) => self.receive(Reply::Said(render::diagnostic(&failure, &self.look))),
        }
    }

    /// Submits the code that `write` makes from the name of the bound value and the code for the value on view.
    /// A value that is only `_` gets a name first, so that the code means the same when it is run again.
    pub(super) fn derive(&mut self, write: impl FnOnce(&Self, &str, &str) -> Result<String>) {
        if self.is_busy() {
            return self.say("a command is still running; Ctrl-C stops it");
        }
        let Some(holder) = self.pages.root().and_then(|root| self.snapshot.holder(root)) else { return };
        let (name, naming) = match holder.name.as_str() {
            Snapshot::LAST => {
                let name = self.free_name(&holder.value.kind().to_string());
                (name.clone(), format!("{name} = _; "))
            }
            name => (name.to_owned(), String::new()),
        };
        let code = match write(self, &name, &format!("{name}{}", self.pages.current().path)) {
            Ok(code) => naming + &code,
            Err(error) => return self.said = render::error(&error, &self.look),
        };
        self.submit(&code);
        self.said = highlighted("physh> ", &code, self.snapshot.registry);
    }

    pub(super) fn free_name(&self, stem: &str) -> String {
        let mut names = std::iter::once(stem.to_owned()).chain((2..).map(|number: u32| format!("{stem}{number}")));
        names.find(|name| self.snapshot.get(name).is_none()).unwrap_or_default()
    }

    pub(super) fn next_passage(&mut self) {
        let Some(lesson) = self.lesson.as_mut() else { return };
        let Some(passage) = lesson.advance() else {
            self.lesson = None;
            return self.say("the script is over; its bindings are yours to explore");
        };
        let comments = passage.comments(&self.look).into_iter().map(Stylize::dim);
        append(
            &mut self.log,
            [Line::default()].into_iter().chain(comments).chain(passage.code(self.snapshot.registry)).collect(),
        );
        self.waiting.extend(passage.script().map(|script| (script, true)));
    }

    pub(super) fn cancel(&mut self) {
        self.waiting.clear();
        self.monitor.cancel();
    }

    /// The code to run next, if the session is free for it.
    pub(super) fn next_job(&mut self) -> Option<Job> {
        let (script, is_lesson) = if self.running.is_none() { self.waiting.pop_front()? } else { return None };
        self.monitor.reset();
        self.running = Some(Running { since: Instant::now(), is_lesson });
        Some(Job { script, look: self.look })
    }

    pub(super) fn receive(&mut self, reply: Reply) {
        match reply {
            Reply::Said(lines) => {
                append(&mut self.said, lines.clone());
                append(&mut self.log, lines);
            }
            Reply::Logged(lines) => append(&mut self.log, lines),
            Reply::Finished(outcome) => self.finish(*outcome),
        }
    }

    fn finish(&mut self, Outcome { flow, shown, snapshot }: Outcome) {
        let was_lesson = self.running.take().is_some_and(|running| running.is_lesson);
        self.snapshot = snapshot;
        // An earlier command's output would be taken for this one's.
        self.pages.cover.take_if(|cover| cover.title == OUTPUT);
        if let Some(value) = shown.as_ref().filter(|value| self.snapshot.holder(value).is_some()) {
            self.pages.show(value);
        }
        self.pages.keep_up_with(&self.snapshot);
        match flow {
            Ok(Flow::Quit) => self.exit = Some(Flow::Quit),
            Ok(Flow::Continue) if was_lesson && shown.is_none() && self.said.is_empty() => {
                self.said = vec!["done".green().into()]
            }
            Ok(Flow::Continue) => {}
            Err(_) => self.waiting.clear(),
        }
        if let Some(lesson) = self.lesson.as_mut().filter(|_| was_lesson) {
            if flow == Err(ErrorKind::Interrupted) {
                lesson.retreat();
            }
            lesson.runs_on &= flow.is_ok() && !lesson.is_over();
            if lesson.runs_on {
                self.said.clear();
                return self.next_passage();
            }
        }
        if self.said.len() > MOST_SAID {
            let lines = std::mem::take(&mut self.said);
            let view = TextView::new(move |_| lines.clone());
            self.cover(OUTPUT, if flow.is_err() { view.at_end() } else { view });
        }
    }
}

fn home(lesson: Option<&Lesson>) -> Page {
    let Some(lesson) = lesson else { return Page::titled("physh workbench", Box::new(TextView::new(help::welcome))) };
    let opening = lesson.opening.clone();
    let write = move |look: &Look| {
        let mut lines = opening.comments(look);
        lines.extend((!lines.is_empty()).then(Line::default));
        let invitation = "Space runs the script, one statement at a time. Each result opens here.";
        lines.extend(paragraph(invitation, look).into_iter().map(Stylize::cyan));
        lines
    };
    Page::titled(lesson.file(), Box::new(TextView::new(write)))
}
