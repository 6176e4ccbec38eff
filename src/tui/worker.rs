//! The thread that owns the session, so that drawing never waits for a command.

use std::sync::Arc;

use crate::error::{ErrorKind, Result};
use crate::prompt::Completer;
use crate::render::{self, Lines, Look};
use crate::session::{Data, Event, Flow, Registry, Script, Session, Value};

#[derive(Clone)]
pub(super) struct Binding {
    pub(super) name: String,
    pub(super) value: Value,
    pub(super) summary: Arc<str>,
}

/// What the screen needs to know of the session between two commands.
pub(super) struct Snapshot {
    /// Oldest first, and then `_` if no name holds its value.
    pub(super) bindings: Vec<Binding>,
    pub(super) completer: Completer,
    pub(super) registry: &'static Registry,
}

impl Snapshot {
    pub(super) const LAST: &'static str = "_";

    pub(super) fn of(session: &Session) -> Self {
        let unnamed = session.get(Self::LAST).filter(|last| !session.bindings().any(|(_, value)| value.is(last)));
        let all = session.bindings().chain(unnamed.map(|last| (Self::LAST, last)));
        let binding = |(name, value): (&str, &Value)| Binding {
            name: name.to_owned(),
            value: value.clone(),
            summary: render::summary(value).into(),
        };
        Self { bindings: all.map(binding).collect(), completer: Completer::new(session), registry: session.registry() }
    }

    pub(super) fn get(&self, name: &str) -> Option<&Binding> {
        self.bindings.iter().find(|binding| binding.name == name)
    }

    /// The newest binding of this very value.
    pub(super) fn holder(&self, value: &Value) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| binding.value.is(value))
    }
}

/// Code to run, and the look that its output is written for.
pub(super) struct Job {
    pub(super) script: Script,
    pub(super) look: Look,
}

pub(super) enum Reply {
    /// Output to read now, which also goes into the log.
    Said(Lines),
    /// For the log alone, since the main pane shows it.
    Logged(Lines),
    Finished(Box<Outcome>),
}

pub(super) struct Outcome {
    pub(super) flow: Result<Flow, ErrorKind>,
    /// The last value that was shown or bound and deserves the main pane.
    pub(super) shown: Option<Value>,
    pub(super) snapshot: Snapshot,
}

/// Whether one line says all there is to say of a value.
fn is_slight(value: &Value, look: &Look) -> bool {
    match value.data() {
        Data::Text(text) => text.len() <= look.width && !text.contains('\n'),
        _ => render::literal(value, look.width).is_some(),
    }
}

/// Runs a job up to its first error. `reply` fails once nobody listens.
pub(super) fn run(
    session: &mut Session,
    Job { script, look }: &Job,
    reply: &mut (dyn FnMut(Reply) -> Result<()> + Send),
) {
    let mut shown = None;
    let monitor = session.monitor();
    let mut take = |event: &Event| match event {
        Event::Shown(value) | Event::Bound(_, value) if is_slight(value, look) => {
            reply(Reply::Said(render::event(event, look)))
        }
        Event::Bound(_, value) => {
            shown = Some(value.clone());
            reply(Reply::Logged(render::event(event, look)))
        }
        Event::Shown(value) | Event::View(Some(value)) => {
            shown = Some(value.clone());
            reply(Reply::Logged(vec![render::summary(value).into()]))
        }
        Event::View(None) => Ok(()),
        _ => reply(Reply::Said(render::event(event, look))),
    };
    let outcome = session.run_script(script, &mut |event| event.prepare_to_show(&monitor).and_then(|()| take(&event)));
    if let Err(failure) = &outcome {
        let is_interrupted = failure.error.kind() == ErrorKind::Interrupted;
        shown = session.get(Snapshot::LAST).filter(|last| is_interrupted && last.was_interrupted()).cloned().or(shown);
        _ = reply(Reply::Said(if is_interrupted {
            render::error(&failure.error, look)
        } else {
            render::diagnostic(failure, look)
        }));
    }
    let flow = outcome.map_err(|failure| failure.error.kind());
    _ = reply(Reply::Finished(Box::new(Outcome { flow, shown, snapshot: Snapshot::of(session) })));
}
