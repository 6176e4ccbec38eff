//! The items of a `map` as plain values, for another process to run, and their results on the way back.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use indexmap::IndexSet;

use super::items::{Effects, ItemResult, Pass, Surroundings, item_of};
use super::{Diagnostic, Evaluator, Event, FileUse, Outcome, Scope};
use crate::context::{Context, Message};
use crate::error::{Error, Result};
use crate::lang::{Source, Span};
use crate::named::Named;
use crate::session::declaration::Registry;
use crate::session::function::Function;
use crate::session::state::State;
use crate::session::value::{FromValue, Value};

fn path_value(path: &Path) -> Value {
    path.to_string_lossy().into_owned().into()
}

fn paths(record: &Value, name: &str) -> Result<Vec<PathBuf>> {
    Ok(record.part::<Vec<String>>(name)?.into_iter().map(PathBuf::from).collect())
}

/// What shows that files have changed: their sizes, and when they were written.
fn stamps(paths: &[PathBuf]) -> String {
    let stamp = |path: &PathBuf| {
        let about = path.metadata().ok()?;
        Some((about.len(), about.modified().ok()?.duration_since(UNIX_EPOCH).ok()?))
    };
    format!("{:?}", paths.iter().map(stamp).collect::<Vec<_>>())
}

impl Evaluator<'_> {
    /// The functions and variables that the callee may use, and no others, so that other work leaves the job the same.
    fn shared_input(&self, callee: &str) -> Result<Value> {
        let mut words = IndexSet::from([callee]);
        let mut functions = Vec::new();
        let mut variables = Value::record();
        let mut next = 0;
        while let Some(&word) = words.get_index(next) {
            if let Some(function) = self.session.state.functions.get(word) {
                functions.push(function.text());
                words.extend(function.words());
            }
            if let Some(value) = self.session.get(word).filter(|_| next > 0 || functions.len() == 1) {
                words.extend(value.as_str());
                variables = variables.with(word, value.clone());
            }
            next += 1;
        }
        let folder = std::env::current_dir().map_err(|cause| Error::io("cannot find the working folder", &cause))?;
        let job = Value::record().with("callee", callee).with("functions", Value::list(functions));
        Ok(job
            .with("variables", variables)
            .with("seed", self.session.seed as usize)
            .with("folder", path_value(&folder)))
    }

    pub(super) fn map_elsewhere(
        &mut self,
        pass: Pass,
        callee: &str,
        elsewhere: &dyn Fn(Value, Vec<Value>) -> Result<Vec<Value>>,
    ) -> Outcome<Value> {
        let surroundings = self.surroundings(pass.span);
        let protected = Value::list(surroundings.loaded.iter().map(|path| path_value(path)));
        let input = |position: usize| {
            let input = Value::record().with(ShippedMap::ITEM, item_of(pass.list, position, &self.cx)?);
            Ok(input.with("stream", surroundings.stream(position) as usize).with("protected", protected.clone()))
        };
        let results = || {
            let inputs = (0..pass.list.as_list().map_or(0, <[Value]>::len)).map(input).collect::<Result<_>>()?;
            let results = elsewhere(self.shared_input(callee)?, inputs)?;
            results.iter().map(|result| unpacked(result, &self.scope.source, pass.span)).collect()
        };
        let results = self.at(pass.span, results())?;
        self.gather(pass, results)
    }
}

/// A `map` in the process that runs some of its items.
pub(crate) struct ShippedMap {
    registry: &'static Registry,
    state: State,
    seed: u64,
    callee: String,
}

impl ShippedMap {
    /// The field of an item's input by which its result is found again.
    pub(crate) const ITEM: &'static str = "item";

    /// Also moves to the shell's working folder.
    pub(crate) fn open(shared: &Value, registry: &'static Registry) -> Result<Self> {
        let folder: String = shared.part("folder")?;
        std::env::set_current_dir(&folder)
            .map_err(|cause| Error::io(format_args!("cannot work in {folder}"), &cause))?;
        let mut state = State { bindings: shared.field("variables")?.attached().clone(), ..State::default() };
        state.last = state.bindings.shift_remove("_");
        for text in shared.part::<Vec<String>>("functions")? {
            state.define(Function::parse(text).ok_or_else(|| Error::invalid("a function of a job is damaged"))?);
        }
        Ok(Self { registry, state, seed: shared.part::<usize>("seed")? as u64, callee: shared.part("callee")? })
    }

    /// The result of one item, which may be that it failed.
    pub(crate) fn run(&self, input: &Value, cx: &Context) -> Result<Value> {
        let stream = input.part::<usize>("stream")?;
        let span = Span { start: 0, end: 0 };
        let surroundings = Surroundings {
            registry: self.registry,
            state: self.state.clone(),
            seed: self.seed,
            loaded: Arc::new(paths(input, "protected")?.into_iter().collect()),
            transcript: Arc::default(),
            checkpoints: None,
            scope: Scope::outermost(Source::typed(""), self.seed),
            span,
        };
        let work = |inner: &mut Evaluator, item| {
            let callee = inner.at(span, inner.callee(&self.callee))?;
            inner.call_on(&callee, item, span)
        };
        let mut worker = surroundings.worker(&cx.with_seed(self.seed));
        Ok(packed(surroundings.run(&mut worker, input.field(Self::ITEM), stream as u64, &work), stream))
    }

    /// Whether running the input now would give this earlier result again.
    pub(crate) fn is_current(input: &Value, result: &Value) -> bool {
        let drawn_from = result.part::<usize>("drawn_from").ok();
        let has_same_files =
            paths(result, "loaded").is_ok_and(|loaded| result.part("stamps").ok() == Some(stamps(&loaded)));
        let has_its_files = paths(result, "saved").is_ok_and(|saved| saved.iter().all(|path| path.exists()));
        has_same_files && has_its_files && (drawn_from.is_none() || drawn_from == input.part("stream").ok())
    }

    /// The result of an item that could not be run to its end.
    pub(crate) fn failure(error: &Error) -> Value {
        let failure = Diagnostic::new(error.clone(), &Source::typed(""), Span { start: 0, end: 0 });
        packed(ItemResult { outcome: Err(Box::new(failure)), effects: None }, 0)
    }

    pub(crate) fn has_failed(result: &Value) -> bool {
        result.attached().contains_key("error")
    }
}

fn packed(ItemResult { outcome, effects }: ItemResult, stream: usize) -> Value {
    let Effects { events, files, has_drawn } = *effects.unwrap_or_default();
    let event = |event| match event {
        Event::Message(Message { severity, text }) => Some(Value::from(text).with("severity", severity.name())),
        Event::Printed(values) => Some(Value::list(values)),
        Event::Written(bytes) => Some(String::from_utf8_lossy(&bytes).into_owned().into()),
        _ => None,
    };
    let list = |paths: &[PathBuf]| Value::list(paths.iter().map(|path| path_value(path)));
    let result = Value::record()
        .with("events", Value::list(events.into_iter().filter_map(event)))
        .with("loaded", list(&files.loaded))
        .with("stamps", stamps(&files.loaded))
        .with("saved", list(&files.saved))
        .with("drawn_from", if has_drawn { stream.into() } else { Value::NOTHING });
    match outcome {
        Ok(value) => result.with("value", value.unwrap_or(Value::NOTHING)),
        Err(failure) => {
            let hint = failure.error.hint().map_or(Value::NOTHING, Value::from);
            result.with("error", failure.error.to_string()).with("hint", hint)
        }
    }
}

fn unpacked(result: &Value, source: &Arc<Source>, span: Span) -> Result<ItemResult> {
    let event = |event: Value| match (String::from_value(&event), event.part("severity")) {
        (Some(text), Ok(severity)) => Event::Message(Message { severity, text }),
        (Some(text), Err(_)) => Event::Written(text.into_bytes()),
        (None, _) => Event::Printed(event.as_list().unwrap_or_default().to_vec()),
    };
    let effects = Effects {
        events: result.part::<Vec<Value>>("events")?.into_iter().map(event).collect(),
        files: FileUse { loaded: paths(result, "loaded")?, saved: paths(result, "saved")? },
        has_drawn: result.part::<usize>("drawn_from").is_ok(),
    };
    let outcome = match result.part::<String>("error") {
        Ok(cause) => {
            let error = result.part::<String>("hint").into_iter().fold(Error::invalid(cause), Error::with_hint);
            Err(Box::new(Diagnostic::new(error, source, span)))
        }
        Err(_) => Ok(Some(result.field("value")?)),
    };
    Ok(ItemResult { outcome, effects: Some(Box::new(effects)) })
}
