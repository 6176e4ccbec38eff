//! Values, and the language that works on them. Every front end drives one [`Session`].

mod condition;
mod declaration;
mod evaluator;
mod function;
mod provenance;
mod state;
pub(crate) mod store;
mod value;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use condition::{column_word, rows_where};
#[cfg(test)]
pub(crate) use declaration::{Action, Role};
pub(crate) use declaration::{
    Call, Command, Conversion, Family, MapRequest, Need, Opened, Paper, Param, Purpose, Registry, Retouch, Seeding,
    Shell, Type,
};
pub use evaluator::Diagnostic;
pub(crate) use evaluator::{Event, Flow, Script, ShippedMap, Sink, Topic, guarded, report_panics_as_errors};
pub(crate) use function::Function;
pub(crate) use provenance::{Draw, Recipe, Replicate, Resampling, cite, script};
use state::{State, UndoStack};
pub use value::Value;
pub(crate) use value::operators::{equal, finite, require_text_room, template};
pub(crate) use value::{Data, Figure, FromValue, Key, Kind, LARGEST_COUNT, cellwise, figure, literal};

use crate::context::Monitor;
use crate::lang::Source;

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
    loaded: Arc<HashSet<PathBuf>>,
    /// The statements that succeeded.
    transcript: Arc<Vec<String>>,
    journal: Option<store::Journal>,
    checkpoints: Option<Arc<store::Checkpoints>>,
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
            loaded: Arc::default(),
            transcript: Arc::default(),
            journal: None,
            checkpoints: None,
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
        let mut printed = Vec::new();
        let mut messages = Vec::new();
        let outcome = self.run_script(&Script::parse(Source::typed(code))?, &mut |event| {
            match event {
                Event::Shown(value) | Event::View(Some(value)) => printed.push(value),
                Event::Printed(values) => printed.extend(values),
                Event::Written(bytes) => printed.push(String::from_utf8_lossy(&bytes).into_owned().into()),
                Event::Message(message) => messages.push(message),
                Event::Bound(..) | Event::Confirmed(_) | Event::Listed { .. } | Event::Help(_) | Event::View(None) => {}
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
        Arc::make_mut(&mut self.transcript).push(format!("{name} = {}", literal(&value)));
        self.state.bindings.insert(name.to_owned(), value);
    }

    /// The best tree of a search that was just interrupted.
    pub(crate) fn rescued_tree(&self) -> Option<&crate::data::Tree> {
        self.state.last.as_ref().filter(|last| last.was_interrupted())?.as_tree()
    }

    pub(crate) fn registry(&self) -> &'static Registry {
        self.registry
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = &Function> {
        self.state.functions.values()
    }

    /// What `ls` shows.
    pub(crate) fn listing(&self) -> Event {
        let bindings = self.state.bindings.clone().into_iter().collect();
        Event::Listed { bindings, functions: self.functions().map(Function::signature).collect() }
    }

    /// The bindings, oldest first.
    pub(crate) fn bindings(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.state.bindings.iter().map(|(name, value)| (name.as_str(), value))
    }
}
