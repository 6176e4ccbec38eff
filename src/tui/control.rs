//! What keys and the mouse do.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;
use regex::RegexBuilder;

use super::app::{App, Focus};
use super::command_line::{CommandLine, Edit, Question};
use super::help;
use super::keys::{Key, Motion};
use super::views::{Direction, Response, TextView};
use crate::session::{Flow, Purpose};

const WHEEL_ROWS: usize = 3;

impl App {
    pub(super) fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Mouse(mouse) => self.mouse(mouse),
            Event::Paste(text) => {
                if !self.is_typing() {
                    self.ask(Question::Command);
                }
                if let Focus::Line(line) = &mut self.focus {
                    line.editor.insert(&text);
                }
            }
            _ => {}
        }
    }

    fn press(&mut self, event: KeyEvent) {
        let is_ctrl_c = event.code == KeyCode::Char('c') && event.modifiers.contains(KeyModifiers::CONTROL);
        if is_ctrl_c && self.is_busy() {
            return self.cancel();
        }
        if let Focus::Line(line) = &mut self.focus {
            let question = line.question;
            match line.key(event, &self.snapshot, &self.history) {
                Edit::Going => {}
                Edit::Cancelled => self.focus = Focus::Pane,
                Edit::Entered(answer) => self.answer(question, &answer),
            }
            return;
        }
        let key = Key::of(event);
        // An error stays in sight while its line is typed again.
        if key != Some(Key::Char(':')) && !self.is_busy() {
            self.said.clear();
        }
        match key {
            _ if is_ctrl_c => self.say("nothing is running; q leaves the workbench"),
            Some(key) if matches!(self.focus, Focus::Bindings) => self.key_in_bindings(key),
            Some(key) => self.key_in_pane(key),
            None => {}
        }
    }

    fn ask(&mut self, question: Question) {
        self.focus = Focus::Line(CommandLine::new(question));
    }

    fn answer(&mut self, question: Question, answer: &str) {
        self.focus = Focus::Pane;
        self.said.clear();
        match question {
            Question::Search => {
                if !answer.is_empty() {
                    let pattern = RegexBuilder::new(&regex::escape(answer)).case_insensitive(true).build();
                    self.search = pattern.ok().map(|pattern| (answer.to_owned(), pattern));
                }
                self.find(Direction::Forward);
            }
            _ if answer.trim().is_empty() => {}
            // The habit of vi.
            Question::Command if answer.trim() == "q" && self.snapshot.get("q").is_none() => {
                self.exit = Some(Flow::Continue)
            }
            Question::Command => self.submit(answer),
            Question::Save => self.save(answer.trim()),
            // A command that ended meanwhile may have brought another view.
            Question::Jump(..) => match (answer.trim().parse::<usize>(), self.pages.view().numbered()) {
                (Ok(number), (_, count)) if (1..=count).contains(&number) => self.pages.view().go_to(number - 1),
                (_, (noun, count)) => self.say(&format!("there is no {noun} `{answer}`; they run from 1 to {count}")),
            },
        }
    }

    fn find(&mut self, direction: Direction) {
        match &self.search {
            Some((_, pattern)) if self.pages.view().find(pattern, direction) => {}
            Some((text, _)) => self.say(&format!("`{text}` is not found")),
            None => self.say("there is no search to repeat; / starts one"),
        }
    }

    fn key_in_bindings(&mut self, key: Key) {
        match key {
            Key::Down(motion) => self.choose_binding(motion),
            Key::Tab | Key::Enter | Key::Back | Key::Across(_) => self.focus = Focus::Pane,
            _ => {
                self.focus = Focus::Pane;
                self.key_in_pane(key);
            }
        }
    }

    fn choose_binding(&mut self, motion: Motion) {
        let Some(last) = self.snapshot.bindings.len().checked_sub(1) else { return };
        let chosen = self.chosen_binding().unwrap_or(last);
        let is_other = |&at: &usize| !self.snapshot.bindings[at].value.is(&self.snapshot.bindings[chosen].value);
        let next = match motion {
            Motion::Back => (0..chosen).rfind(is_other),
            Motion::On => (chosen..=last).find(is_other),
            Motion::PageBack | Motion::First => Some(0),
            Motion::PageOn | Motion::Last => Some(last),
        };
        self.pages.show(&self.snapshot.bindings[next.unwrap_or(chosen)].value);
    }

    /// The position of the binding on view.
    pub(super) fn chosen_binding(&self) -> Option<usize> {
        let root = self.pages.root()?;
        self.snapshot.bindings.iter().rposition(|binding| binding.value.is(root))
    }

    fn key_in_pane(&mut self, key: Key) {
        match (key, self.lesson.as_mut()) {
            (Key::Char(letter @ (' ' | 'R')), Some(lesson)) => {
                lesson.runs_on = letter == 'R';
                if !self.is_busy() {
                    self.pages.cover = None;
                    self.next_passage();
                }
            }
            _ => match self.pages.view().key(key, &self.snapshot.bindings) {
                Response::Ignored => self.key_everywhere(key),
                response => self.respond(response),
            },
        }
    }

    fn key_everywhere(&mut self, key: Key) {
        let is_paging = self.pages.current().item.is_some();
        match key {
            Key::Char('q' | '?' | 'm') if self.pages.cover.is_some() => self.pages.back(),
            Key::Char('q') => self.exit = Some(Flow::Continue),
            Key::Back => self.pages.back(),
            Key::Char(':') | Key::Enter => self.ask(Question::Command),
            Key::Char('/') => self.ask(Question::Search),
            Key::Char('#') => {
                let (noun, count) = self.pages.view().numbered();
                self.ask(Question::Jump(noun, count));
            }
            Key::Char('n') if is_paging && self.search.is_none() => self.pages.turn(Direction::Forward),
            Key::Char(']') => self.pages.turn(Direction::Forward),
            Key::Char('[' | 'p') => self.pages.turn(Direction::Backward),
            Key::Char('n') => self.find(Direction::Forward),
            Key::Char('N') => self.find(Direction::Backward),
            Key::Tab if self.snapshot.bindings.is_empty() => self.say("no names are bound yet"),
            Key::Tab => self.focus = Focus::Bindings,
            Key::Char('b') => self.shows_bindings = Some(self.areas.bindings.is_empty()),
            Key::Char('.') if !self.pages.open_fields() => self.say("nothing is attached to this"),
            Key::Char('t') if self.pages.current().value.is_some() => self.derive(|app, _, value| {
                Ok(format!("view {}", app.snapshot.registry.code_for(Purpose::ValueToTrace, &[], value)?))
            }),
            Key::Char('S') => self.ask(Question::Save),
            Key::Char('P') => self.ask_for_picture(),
            Key::Char('m') => {
                let log =
                    if self.log.is_empty() { vec!["no command has run here yet".into()] } else { self.log.clone() };
                self.cover("log", TextView::new(move |_| log.clone()).at_end());
            }
            Key::Char('?') => {
                let keys = self.pages.view().keys();
                let has_lesson = self.lesson.is_some();
                self.cover("keys", TextView::new(move |look| help::all(keys, has_lesson, look)));
            }
            _ => {}
        }
    }

    fn respond(&mut self, response: Response) {
        match response {
            Response::Ignored | Response::Done => {}
            Response::Say(text) => self.say(&text),
            Response::OpenItem(position) => self.pages.open_item(position),
            Response::OpenField(name) => self.pages.open_field(&name),
            Response::Open(title, view) => self.pages.open(title, view),
            Response::ViewAgain => self.derive(|_, _, value| Ok(format!("view {value}"))),
            Response::Derive { write, suffix } => {
                let Some(field) = self.path_to_tree() else {
                    return self.say("this is a drawing of a tree; view the tree itself for that");
                };
                self.derive(|app, name, value| {
                    let call = write(app.snapshot.registry, &format!("{value}{field}"))?;
                    let Some(ending) = suffix.map(|suffix| format!("_{suffix}")) else {
                        return Ok(format!("view {call}"));
                    };
                    let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
                    let stem = stem.strip_suffix(&ending).unwrap_or(name);
                    Ok(format!("{} = {call}", app.free_name(&format!("{stem}{ending}"))))
                });
            }
        }
    }

    fn mouse(&mut self, MouseEvent { kind, column, row, .. }: MouseEvent) {
        let point = Position::new(column, row);
        let key = match kind {
            MouseEventKind::Down(MouseButton::Left) => return self.click(point),
            MouseEventKind::ScrollUp => Key::Down(Motion::Back),
            MouseEventKind::ScrollDown => Key::Down(Motion::On),
            MouseEventKind::ScrollLeft => Key::Across(Motion::Back),
            MouseEventKind::ScrollRight => Key::Across(Motion::On),
            _ => return,
        };
        match key {
            Key::Down(motion) if self.areas.bindings.contains(point) => self.choose_binding(motion),
            _ => (0..WHEEL_ROWS).for_each(|_| _ = self.pages.view().key(key, &self.snapshot.bindings)),
        }
    }

    fn click(&mut self, point: Position) {
        let (pane, bindings) = (self.areas.pane, self.areas.bindings);
        if pane.contains(point) {
            let response = self.pages.view().click((point.x - pane.x).into(), (point.y - pane.y).into());
            self.respond(response);
        } else if bindings.contains(point) {
            let clicked = self.areas.binding_of_row.get(usize::from(point.y - bindings.y));
            clicked
                .and_then(|&at| self.snapshot.bindings.get(at))
                .into_iter()
                .for_each(|binding| self.pages.show(&binding.value));
        } else if self.areas.line.contains(point) && !self.is_typing() {
            self.ask(Question::Command);
        }
    }
}
