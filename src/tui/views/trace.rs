//! A trace, one step at a time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ratatui::style::Stylize;
use ratatui::text::Line;
use regex::Regex;

use super::background::Background;
use super::panels::Panels;
use super::scroll::Scroll;
use super::{Direction, Response, SheetView, TextView, TreeView, View};
use crate::context::{Part, Trace};
use crate::render::sheet::Sheet;
use crate::render::text::{number, paragraph};
use crate::render::{self, Lines, Look, trace};
use crate::tui::keys::{Key, KeyHelp, Motion, hint, note};
use crate::tui::worker::Binding;
use crate::words::listed;

const USUAL_PACE: Duration = Duration::from_millis(1600);
const PACES: std::ops::RangeInclusive<Duration> = Duration::from_millis(50)..=Duration::from_millis(12_800);

pub(super) struct TraceView {
    trace: Arc<Trace>,
    step: usize,
    /// While it plays: when the step on view came.
    playing: Option<Instant>,
    pace: Duration,
    laid: Option<Laid>,
    /// One step at a time is derived, so that holding a key down queues no work.
    pending: Option<Background<Laid>>,
    scroll: Scroll,
    /// The lines of the sentence, above the parts.
    heading: usize,
}

/// The parts of one step, packed for one size.
struct Laid {
    step: usize,
    size: (usize, usize),
    /// Whether the trace still lacked its parts then.
    is_bare: bool,
    parts: Arc<[Part]>,
    panels: Panels,
}

impl TraceView {
    pub(super) fn new(trace: Arc<Trace>) -> Self {
        let scroll = Scroll::default();
        Self { trace, step: 0, playing: None, pace: USUAL_PACE, laid: None, pending: None, scroll, heading: 0 }
    }

    fn last(&self) -> usize {
        self.trace.steps.len() - 1
    }

    fn current(&self) -> Option<&Laid> {
        self.laid.as_ref().filter(|laid| laid.step == self.step && laid.is_bare == self.trace.lacks_parts())
    }

    fn lay_out(&mut self, height: usize, look: Look) {
        let step = self.step;
        let size = (look.width, height);
        let is_bare = self.trace.lacks_parts();
        while self.pending.is_some() || self.current().is_none_or(|laid| laid.size != size) {
            if self.pending.is_none() {
                let trace = self.trace.clone();
                let known = self.current().map(|laid| laid.parts.clone());
                self.pending = Some(Background::start(move || {
                    let parts = known.unwrap_or_else(|| parts_of(&trace, step));
                    Laid { step, size, is_bare, panels: Panels::of(&parts, height, &look), parts }
                }));
            }
            let Some(outcome) = Background::finish(&mut self.pending) else { return };
            self.laid = Some(outcome.unwrap_or_else(|bug| {
                let mut panels = Panels::default();
                panels.lines = render::error(&bug, &look);
                Laid { step, size, is_bare, parts: Arc::default(), panels }
            }));
        }
    }

    fn play_on(&mut self) {
        if self.current().is_some() && self.playing.is_some_and(|since| since.elapsed() >= self.pace) {
            self.step = self.last().min(self.step + 1);
            self.playing = (self.step < self.last()).then(Instant::now);
        }
    }

    fn toggle_play(&mut self) {
        if self.playing.take().is_none() {
            self.step = if self.step == self.last() { 0 } else { self.step };
            self.playing = Some(Instant::now());
        }
    }

    /// A part by itself, in full.
    fn open_part(&mut self, position: usize) -> Response {
        let Some(part) = self.current().and_then(|laid| laid.parts.get(position)).cloned() else {
            return Response::Done;
        };
        self.playing = None;
        let title = format!("step {}: {}", self.step + 1, trace::title(&part));
        let view: Box<dyn View> = match &part {
            Part::Table(grid) => Box::new(SheetView::new(Sheet::new(grid.clone()))),
            Part::Trees { trees, .. } if trees.len() == 1 => Box::new(TreeView::of_sketch(&trees[0])),
            Part::Curve { scores, .. } => {
                let scores = scores.clone();
                Box::new(TextView::new(move |look| {
                    render::curve::curve(&scores, look.height.unwrap_or(0).saturating_sub(1), look)
                }))
            }
            _ => Box::new(TextView::new(move |look| trace::body(&part, usize::MAX, look))),
        };
        Response::Open(title, view)
    }
}

/// A step that has no parts shows the numbers behind it.
fn parts_of(trace: &Trace, step: usize) -> Arc<[Part]> {
    let mut parts = trace.parts(step);
    let step = &trace.steps[step];
    if parts.is_empty() && !step.numbers.is_empty() {
        let lines = step.numbers.iter().map(|(name, value)| format!("{name} = {}", number(*value, 7))).collect();
        parts.push(Part::Text { title: "Numbers".into(), lines });
    }
    if trace.lacks_parts() {
        let lines = ["This trace was saved without its tables.", "Press r to run the method again for them."];
        parts.push(Part::Text { title: "Tables".into(), lines: lines.map(String::from).to_vec() });
    }
    parts.into()
}

impl View for TraceView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        self.play_on();
        let mut lines: Lines =
            paragraph(&self.trace.steps[self.step].text, look).into_iter().map(Stylize::bold).collect();
        // Most sentences take one line or two; the parts stay in place from one to the next.
        lines.resize(lines.len().max(2).min(height.div_ceil(2)), Line::default());
        self.heading = lines.len();
        let room = height - self.heading;
        self.lay_out(room, *look);
        match self.laid.as_ref().filter(|laid| laid.step == self.step) {
            Some(Laid { panels, .. }) => {
                lines.extend_from_slice(&panels.lines[self.scroll.page(panels.lines.len(), room)])
            }
            None => lines.push("working this step out...".dim().into()),
        }
        lines
    }

    fn footer(&self, look: &Look) -> (Line<'static>, String) {
        let count = self.last() + 1;
        let cells = (look.width / 4).min(20);
        let done = ((self.step + 1) * cells).div_ceil(count);
        let mut line = Line::from(vec![
            format!("step {} of {count} ", self.step + 1).bold(),
            look.glyph("━", "=").repeat(done).cyan(),
            look.glyph("─", "-").repeat(cells - done).dim(),
        ]);
        if self.playing.is_some() {
            line.push_span(format!(" playing, {} s a step", self.pace.as_secs_f64()));
        } else if self.step == self.last() && self.trace.omitted > 0 {
            line.push_span(format!(" {} more were not recorded", self.trace.omitted).dim());
        }
        let below = self.current().map(|laid| listed(laid.panels.below(self.scroll.first + self.scroll.room)));
        (
            line,
            below
                .filter(|parts| !parts.is_empty())
                .map(|parts| format!("j scrolls down to {parts}"))
                .unwrap_or_default(),
        )
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const KEYS: &[KeyHelp] = &[
            hint("n p", "step", "the next step; the one before; so do l and h"),
            note("0 $ H L", "the first step; the last; a tenth back; a tenth on"),
            hint("#", "jump", "go to a step"),
            hint("a", "play", "play or pause; + and - set the pace"),
            hint("1-9", "open a part", "open a part by itself, in full"),
            note("j k", "scroll the parts"),
            note("/", "search the steps' sentences"),
        ];
        KEYS
    }

    fn key(&mut self, key: Key, _: &[Binding]) -> Response {
        let mut steps = Scroll { cursor: self.step, first: 0, room: self.last() / 10 + 2 };
        let motion = match key {
            Key::Char('n') | Key::Enter => Motion::On,
            Key::Char('p') => Motion::Back,
            Key::Char('r') if self.trace.lacks_parts() => return Response::ViewAgain,
            Key::Across(motion) | Key::Down(motion @ (Motion::First | Motion::Last)) => motion,
            Key::Char(digit @ '1'..='9') => return self.open_part(digit as usize - '1' as usize),
            _ => {
                match key {
                    Key::Down(motion) => self.scroll.slide(motion, usize::MAX),
                    Key::Char('a' | ' ') => self.toggle_play(),
                    Key::Char('+' | '=') => self.pace = (self.pace / 2).max(*PACES.start()),
                    Key::Char('-') => self.pace = (self.pace * 2).min(*PACES.end()),
                    _ => return Response::Ignored,
                }
                return Response::Done;
            }
        };
        steps.shift(motion, self.last() + 1);
        self.go_to(steps.cursor);
        Response::Done
    }

    fn click(&mut self, column: usize, row: usize) -> Response {
        let row = row.checked_sub(self.heading).map(|row| row + self.scroll.first);
        let part = self.current().zip(row).and_then(|(laid, row)| laid.panels.part_at(column, row));
        part.map_or(Response::Done, |part| self.open_part(part))
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let steps = &self.trace.steps;
        direction
            .seek(self.step, steps.len(), |at| pattern.is_match(&steps[at].text))
            .map(|at| self.go_to(at))
            .is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("step", self.last() + 1)
    }

    fn go_to(&mut self, step: usize) {
        (self.step, self.playing) = (step, None);
    }

    fn is_moving(&self) -> bool {
        self.playing.is_some() || self.pending.is_some()
    }

    fn needs_width(&self) -> bool {
        true
    }
}
