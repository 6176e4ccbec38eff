//! Values, recipes, the environment and the evaluator. Every front end drives one [`Session`].

mod call;
mod check;
mod cite;
mod command;
mod convert;
mod diagnostic;
mod evaluate;
mod event;
mod execute;
mod fields;
mod figure;
mod guard;
mod operators;
mod param;
mod recipe;
mod replay;
mod resample;
pub(crate) mod script;
mod state;
pub(crate) mod store;
mod value;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use call::Call;
pub(crate) use cite::cite;
#[cfg(test)]
pub(crate) use command::Action;
pub(crate) use command::{Citation, Command, Family, Registry, Seeding};
pub(crate) use convert::{FromValue, LARGEST_COUNT};
pub use diagnostic::Diagnostic;
pub(crate) use event::{Event, Sink, Topic};
pub(crate) use execute::{Flow, Shell};
pub(crate) use fields::Key;
pub(crate) use figure::Figure;
pub(crate) use guard::{guarded, report_panics_as_errors};
pub(crate) use operators::finite;
pub(crate) use param::{Need, Param, Role, Type};
pub(crate) use recipe::{Operation, Recipe};
pub(crate) use resample::{Replicate, Resampling};
use state::{State, UndoStack};
pub use value::Value;
pub(crate) use value::{Data, Kind};

use crate::context::Monitor;
use crate::lang::ast::Statement;
use crate::lang::{self, Source};

/// Parsed code.
#[derive(Debug)]
pub(crate) struct Script {
    pub(crate) source: Arc<Source>,
    pub(crate) statements: Vec<Statement>,
}

impl Script {
    pub(crate) fn parse(source: Arc<Source>) -> Result<Self, Diagnostic> {
        match lang::parse(&source.text) {
            Ok(statements) => Ok(Self { source, statements }),
            Err(syntax) => Err(Diagnostic::new(syntax.error, &source, syntax.span)),
        }
    }
}

/// Names bound to values, and the language that works on them.
///
/// ```
/// let mut session = physh::Session::new();
/// session.run(r#"d = distances(["A", "B", "C"], [[17], [21, 12]])"#)?;
/// let printed = session.run("nj(d).length")?;
/// assert_eq!(printed[0].as_number(), Some(25.0));
/// # Ok::<(), physh::Diagnostic>(())
/// ```
#[derive(Debug)]
pub struct Session {
    registry: &'static Registry,
    state: State,
    undo: UndoStack,
    seed: u64,
    monitor: Monitor,
    /// The files that `save` will not overwrite unless forced.
    loaded: HashSet<PathBuf>,
    /// The statements that succeeded.
    transcript: Vec<String>,
    journal: Option<store::Journal>,
}

impl Session {
    pub(crate) const DEFAULT_SEED: u64 = 1;

    pub(crate) fn with_registry(registry: &'static Registry) -> Self {
        Self {
            registry,
            state: State::default(),
            undo: UndoStack::default(),
            seed: Self::DEFAULT_SEED,
            monitor: Monitor::default(),
            loaded: HashSet::new(),
            transcript: Vec::new(),
            journal: None,
        }
    }

    /// Sets the seed that commands use unless given their own. It starts as 1.
    pub fn set_seed(&mut self, seed: u32) {
        self.seed = seed.into();
    }

    /// The value bound to a name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        if name == "_" { self.state.last.as_ref() } else { self.state.bindings.get(name) }
    }

    /// The handle that cancels the running statement, and collects the notes and warnings of [`Self::run`].
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Runs code up to its first error, and gives the values that it printed.
    pub fn run(&mut self, code: &str) -> Result<Vec<Value>, Diagnostic> {
        let (mut printed, mut messages) = (Vec::new(), Vec::new());
        let outcome = self.run_script(&Script::parse(Source::typed(code))?, &mut |event| {
            match event {
                Event::Shown(value) | Event::View(Some(value)) => printed.push(value),
                Event::Printed(values) => printed.extend(values),
                Event::Written(bytes) => printed.push(String::from_utf8_lossy(&bytes).into_owned().into()),
                Event::Message(message) => messages.push(message),
                Event::Bound(..) | Event::Listed(_) | Event::Help(_) | Event::View(None) => {}
            }
            Ok(())
        });
        messages.into_iter().for_each(|message| self.monitor.say(message.severity, message.text));
        outcome.map(|_| printed)
    }

    /// Runs each statement in turn, up to the first error or `quit`.
    pub(crate) fn run_script(&mut self, script: &Script, sink: Sink) -> Result<Flow, Diagnostic> {
        for statement in &script.statements {
            if self.execute(&script.source, statement, sink)? == Flow::Quit {
                return Ok(Flow::Quit);
            }
        }
        Ok(Flow::Continue)
    }

    /// Binds a number or a string, as `--set` does.
    pub(crate) fn preset(&mut self, name: &str, value: Value) {
        self.transcript.push(format!("{name} = {}", script::literal(&value)));
        self.state.bindings.insert(name.to_owned(), value);
    }

    /// The best tree of a search that was just interrupted.
    pub(crate) fn rescued_tree(&self) -> Option<&crate::data::Tree> {
        self.state.last.as_ref().filter(|last| last.was_interrupted())?.as_tree()
    }

    pub(crate) fn registry(&self) -> &'static Registry {
        self.registry
    }

    /// The bindings, oldest first.
    pub(crate) fn bindings(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.state.bindings.iter().map(|(name, value)| (name.as_str(), value))
    }

    pub(crate) fn transcript(&self) -> &[String] {
        &self.transcript
    }

    pub(crate) fn remember_loaded(&mut self, path: &Path) {
        self.loaded.extend(path.canonicalize());
    }

    pub(crate) fn has_loaded(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.loaded.contains(&path))
    }
}
