//! The full-screen workbench.
//!
//! One thread draws and reads keys; [`worker`] runs commands on another. [`App`] is all state between the two,
//! and knows no terminal.

mod app;
mod command_line;
mod control;
mod editor;
mod frame;
mod help;
mod keys;
mod lesson;
mod pages;
mod saving;
mod screen;
#[cfg(test)]
mod tests;
mod views;
mod worker;

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use app::App;
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use screen::Screen;
use worker::{Job, Reply, Snapshot};

use crate::context::Context;
use crate::error::{Error, Result};
use crate::os::signals;
use crate::prompt::History;
use crate::render::inline::Graphics;
use crate::render::{self, Look};
use crate::session::{self, Figure, Flow, Script, Session, Value, guarded};

/// How long a key is waited for while something moves on the screen, and while nothing does.
const TICKS: (Duration, Duration) = (Duration::from_millis(20), Duration::from_millis(250));
/// A command that ends this soon is never seen running, and the keys typed after it act on its result.
const QUICK_COMMAND: Duration = Duration::from_millis(80);
/// The longest that replies, or keys that have piled up, are taken in before the next frame.
const CATCHING_UP: Duration = Duration::from_millis(10);
/// As much as the main thread has, which the limits on nesting are made for.
const WORKER_STACK: usize = 8 << 20;

/// What the workbench shows first.
pub(crate) enum Opening {
    /// `view`, from which q returns to the prompt.
    View(Option<Value>),
    /// `physh --tui`, with the scripts to step through.
    Home(Vec<Script>),
}

/// Takes over the terminal until the user leaves. `Flow::Quit` means that `quit` was typed.
pub(crate) fn open(session: &mut Session, opening: Opening, look: Look) -> Result<Flow> {
    let before = Snapshot::of(session);
    let returns_to_prompt = matches!(opening, Opening::View(_));
    let history = History::open();
    let app = App::new(
        opening,
        Snapshot::of(session),
        session.monitor(),
        history.entries().map(str::to_owned).collect(),
        look,
    );
    let flow = signals::restoring(screen::restore, || with_worker(session, app, history));
    session.monitor().reset();
    let flow = flow?;
    // What was bound on the screen that is now gone is confirmed as the prompt would have done.
    let is_new =
        |&(name, value): &(&str, &Value)| returns_to_prompt && before.get(name).is_none_or(|old| !old.value.is(value));
    for (name, value) in session.bindings().filter(is_new) {
        let confirmation = render::event(&session::Event::Bound(name.to_owned(), value.clone()), &look);
        render::write_lines(&mut io::stdout(), &confirmation, &look).map_err(failed)?;
    }
    Ok(flow)
}

fn failed(cause: io::Error) -> Error {
    Error::io("cannot use the terminal", &cause)
}

fn with_worker(session: &mut Session, mut app: App, history: History) -> Result<Flow> {
    let (jobs, waiting) = mpsc::channel::<Job>();
    let (replier, replies) = mpsc::sync_channel(256);
    std::thread::scope(|scope| {
        let work = move || {
            for job in waiting {
                worker::run(session, &job, &mut |reply| replier.send(reply).map_err(|_| Error::interrupted()));
            }
        };
        let started = std::thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(scope, work);
        started.map_err(|cause| Error::io("cannot start a thread", &cause))?;
        let outcome = on_screen(app.look, |screen| interact(&mut app, screen, history, jobs, replies));
        app.cancel();
        outcome
    })
}

/// A panic in `work` is reported as a bug, once the terminal is restored and can show it.
fn on_screen<T>(look: Look, work: impl FnOnce(&mut Screen) -> io::Result<T>) -> Result<T> {
    guarded(|| work(&mut Screen::open(look)?))?.map_err(failed)
}

fn interact(
    app: &mut App,
    screen: &mut Screen,
    mut history: History,
    jobs: Sender<Job>,
    replies: Receiver<Reply>,
) -> io::Result<Flow> {
    let mut is_changed = true;
    let mut stored = app.history.len();
    loop {
        let typed = &app.history[std::mem::replace(&mut stored, app.history.len())..];
        if let Err(error) = typed.iter().try_for_each(|entry| history.add(entry)) {
            app.say(&error.to_string());
        }
        is_changed |= app.is_moving();
        exchange(app, &jobs, &replies);
        if let Some(flow) = app.exit {
            // Keys that crossterm has read ahead would otherwise act on the next `view`.
            while event::poll(Duration::ZERO)? {
                event::read()?;
            }
            return Ok(flow);
        }
        if signals::was_continued() {
            screen.take_over()?;
        }
        if let Some(figure) = app.picture.take() {
            show_picture(app, screen, &figure)?;
        }
        if std::mem::take(&mut is_changed) || screen.is_stale() {
            let mut frame = Buffer::empty(Screen::area());
            let cursor = app.draw(&mut frame);
            screen.show(frame, cursor)?;
        }
        let mut wait = if app.is_moving() { TICKS.0 } else { TICKS.1 };
        let mut first_event = None;
        while event::poll(std::mem::take(&mut wait))? {
            match event::read()? {
                Event::Key(KeyEvent { code: KeyCode::Char('z'), modifiers: KeyModifiers::CONTROL, .. }) => {
                    screen.suspend()?
                }
                Event::Key(KeyEvent { code: KeyCode::Char('l'), modifiers: KeyModifiers::CONTROL, .. })
                | Event::Resize(..) => screen.forget(),
                event => app.handle(event),
            }
            is_changed = true;
            // Keys on the command line may pile up before a frame; any other may depend on the frame before it.
            if !app.is_typing() || first_event.get_or_insert_with(Instant::now).elapsed() > CATCHING_UP {
                break;
            }
        }
    }
}

/// Fills the screen with a picture until a key is pressed.
fn show_picture(app: &mut App, screen: &mut Screen, figure: &Figure) -> io::Result<()> {
    let Some(graphics) = Graphics::detect(&app.look) else {
        app.say("this terminal shows no pictures; S saves one as .svg, .pdf or .png");
        return Ok(());
    };
    let area = Screen::area();
    match graphics.show(figure, area.width.into(), Some(area.height.saturating_sub(2).into()), &Context::new(0)) {
        Ok(bytes) => screen.show_until_key(&bytes, &graphics.eraser()?)?,
        Err(error) => app.said = render::error(&error, &app.look),
    }
    Ok(())
}

/// Hands the worker its next job, and takes in what it has to say.
fn exchange(app: &mut App, jobs: &Sender<Job>, replies: &Receiver<Reply>) {
    let start = Instant::now();
    let mut patience = Duration::ZERO;
    while start.elapsed() < patience + CATCHING_UP {
        if let Some(job) = app.next_job() {
            _ = jobs.send(job);
            patience = QUICK_COMMAND;
        }
        match app.running.as_ref().map(|_| replies.recv_timeout(patience.saturating_sub(start.elapsed()))) {
            Some(Ok(reply)) => app.receive(reply),
            _ => break,
        }
    }
}
