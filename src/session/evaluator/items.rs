//! Doing the same for each item of a list, side by side.
//!
//! Each item runs on a copy of the session, with fresh seeds of its own. What it prints and says is passed on
//! afterwards, in the order of the list. So nothing depends on the number of threads.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::guard::guarded;
use super::{Diagnostic, Evaluator, Event, FileUse, Outcome, Scope};
use crate::context::{Context, in_parallel, memory};
use crate::error::{ErrorKind, Result};
use crate::lang::Span;
use crate::lang::ast::Comprehension;
use crate::session::Session;
use crate::session::declaration::{Purpose, Registry};
use crate::session::provenance::{Operation, Recipe};
use crate::session::state::State;
use crate::session::store::Checkpoints;
use crate::session::value::{Data, Value, literal};

/// Lists within this many others are gone through in turn, since the outer ones keep the threads busy.
const PARALLEL_LEVELS: usize = 2;

/// An item counted from 0, with a recipe if the list has one.
pub(super) fn item_of(list: &Value, position: usize, cx: &Context) -> Result<Value> {
    Operation::Index.evaluate(&[list.clone(), (position + 1).into()], cx)
}

/// Such as "item 3 of 500, `g3.fasta`". Data goes by the file that it came from.
fn item_phrase(list: &Value, position: usize) -> String {
    let items = list.as_list().unwrap_or_default();
    let item = &items[position];
    let file = || {
        let path = Recipe::of(item).lineage().find_map(|step| step.argument_serving(Purpose::FileToLoad))?.at_hand()?;
        Some(format!(", from `{}`", path.as_str()?))
    };
    let name = match item.data() {
        Data::Text(text) if text.len() <= 200 => Some(format!(", `{text}`")),
        Data::Number(_) => Some(format!(", the number {}", literal(item))),
        _ => file(),
    };
    format!("item {} of {}{}", position + 1, items.len(), name.unwrap_or_default())
}

/// What an item did besides giving a value.
#[derive(Default)]
pub(super) struct Effects {
    pub(super) events: Vec<Event>,
    pub(super) files: FileUse,
    pub(super) has_drawn: bool,
}

pub(super) struct ItemResult {
    /// No value for an item that a condition leaves out.
    pub(super) outcome: Result<Option<Value>, Box<Diagnostic>>,
    pub(super) effects: Option<Box<Effects>>,
}

/// The work on an item.
pub(super) type Work<'a> = &'a (dyn Fn(&mut Evaluator, Value) -> Outcome<Option<Value>> + Sync);

/// All that an item can see of the session.
pub(super) struct Surroundings {
    pub(super) registry: &'static Registry,
    pub(super) state: State,
    pub(super) seed: u64,
    pub(super) loaded: Arc<HashSet<PathBuf>>,
    pub(super) transcript: Arc<Vec<String>>,
    pub(super) checkpoints: Option<Arc<Checkpoints>>,
    pub(super) scope: Scope,
    /// Where a bug is reported.
    pub(super) span: Span,
}

impl Surroundings {
    /// A session and a context for one thread.
    pub(super) fn worker(&self, cx: &Context) -> (Session, Context) {
        let session = Session {
            state: self.state.clone(),
            seed: self.seed,
            loaded: self.loaded.clone(),
            transcript: self.transcript.clone(),
            checkpoints: self.checkpoints.clone(),
            ..Session::with_registry(self.registry)
        };
        (session, cx.quiet())
    }

    /// The seed from which an item draws fresh ones. It is small enough to be a number of the language.
    pub(super) fn stream(&self, position: usize) -> u64 {
        let place = [self.state.draws, position as u64].map(u64::to_le_bytes);
        xxh3_64_with_seed(place.as_flattened(), self.scope.stream) >> 11
    }

    pub(super) fn run(
        &self,
        (session, cx): &mut (Session, Context),
        item: Result<Value>,
        stream: u64,
        work: Work,
    ) -> ItemResult {
        session.state.draws = 0;
        let mut events = Vec::new();
        let mut sink = |event| {
            events.push(event);
            Ok(())
        };
        let scope = Scope { stream, item_levels: self.scope.item_levels + 1, ..self.scope.clone() };
        let mut evaluator = Evaluator::new(session, scope, cx.clone(), &mut sink);
        let outcome = item
            .and_then(|item| guarded(|| work(&mut evaluator, item)))
            .unwrap_or_else(|error| Err(Diagnostic::new(error, &self.scope.source, self.span)));
        let files = evaluator.files;
        events.extend(cx.monitor().take_messages().into_iter().map(Event::Message));
        let has_drawn = session.state.draws > 0;
        let is_plain = events.is_empty() && files.loaded.is_empty() && files.saved.is_empty() && !has_drawn;
        ItemResult {
            outcome: outcome.map_err(Box::new),
            effects: (!is_plain).then(|| Box::new(Effects { events, files, has_drawn })),
        }
    }
}

/// How to go through a list.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) list: &'a Value,
    /// For the progress bar.
    pub(super) label: &'a str,
    pub(super) skips_failures: bool,
    pub(super) span: Span,
}

impl Evaluator<'_> {
    pub(super) fn comprehension(&mut self, parts: &Comprehension, span: Span) -> Outcome<Value> {
        let (list, _) = self.loop_items(&parts.items)?;
        let work = |inner: &mut Evaluator, item| {
            inner.scope.locals.push((parts.variable.text.clone(), item));
            let is_wanted = parts.condition.as_ref().map_or(Ok(true), |condition| inner.condition(condition))?;
            is_wanted.then(|| inner.evaluate(&parts.item)).transpose()
        };
        let label = format!("for {}", parts.variable.text);
        self.on_each_item(Pass { list: &list, label: &label, skips_failures: false, span }, &work)
    }

    pub(super) fn surroundings(&self, span: Span) -> Surroundings {
        let session = &self.session;
        Surroundings {
            registry: session.registry,
            state: session.state.clone(),
            seed: session.seed,
            loaded: session.loaded.clone(),
            transcript: session.transcript.clone(),
            checkpoints: session.checkpoints.clone(),
            scope: self.scope.clone(),
            span,
        }
    }

    /// The list of what `work` gives for each item.
    pub(super) fn on_each_item(&mut self, pass: Pass, work: Work) -> Outcome<Value> {
        let count = pass.list.as_list().map_or(0, <[Value]>::len);
        let room = count as u128 * 4 * size_of::<ItemResult>() as u128;
        self.at(pass.span, memory::require(room, format_args!("a list of {count} results")))?;
        let surroundings = self.surroundings(pass.span);
        let cx = &self.cx;
        let progress = cx.progress(pass.label, count as u64);
        let one = |worker: &mut _, position| {
            let item = cx.check().and_then(|()| memory::watch()).and_then(|()| item_of(pass.list, position, cx));
            let result = surroundings.run(worker, item, surroundings.stream(position), work);
            let is_fatal = result.outcome.as_ref().is_err_and(|failure| !pass.skips(failure));
            _ = progress.advance(1);
            if is_fatal { ControlFlow::Break(result) } else { ControlFlow::Continue(result) }
        };
        let most_workers = if self.scope.item_levels < PARALLEL_LEVELS { usize::MAX } else { 1 };
        let results = in_parallel(count, most_workers, || surroundings.worker(cx), one);
        drop((progress, surroundings));
        self.gather(pass, results)
    }

    /// Passes on what the items did, in their order, and makes a list of their values.
    pub(super) fn gather(&mut self, pass: Pass, results: Vec<ItemResult>) -> Outcome<Value> {
        // A function that calls itself through a list would name hundreds of items.
        const MOST_LEVELS_NAMED: usize = 3;
        let mut values = Vec::with_capacity(results.len());
        let mut writers = HashMap::new();
        let mut has_drawn = false;
        self.blocks += 1;
        for (position, ItemResult { outcome, effects }) in results.into_iter().enumerate() {
            let phrase = || item_phrase(pass.list, position);
            if let Some(effects) = effects {
                has_drawn |= effects.has_drawn;
                for path in &effects.files.saved {
                    if let Some(earlier) = writers.insert(path.clone(), position).filter(|&other| other != position) {
                        let items = format!("items {} and {}", earlier + 1, position + 1);
                        self.cx.warn(format!("{items} both saved {}, and either may have been last", path.display()));
                    }
                }
                let passed = self.pass_on(*effects, &phrase());
                self.at(pass.span, passed)?;
            }
            match outcome {
                Ok(value) => values.extend(value),
                Err(failure) if pass.skips(&failure) => {
                    self.cx.warn(format!("left out {}, so the later ones move up: {}", phrase(), failure.error))
                }
                Err(failure) if self.scope.item_levels >= MOST_LEVELS_NAMED => return Err(*failure),
                Err(failure) => return Err(failure.within(phrase())),
            }
        }
        self.blocks -= 1;
        self.session.state.draws += u64::from(has_drawn);
        self.at(pass.span, Operation::List.evaluate(&values, &self.cx))
    }

    fn pass_on(&mut self, Effects { events, files, .. }: Effects, item: &str) -> Result<()> {
        files.loaded.into_iter().for_each(|path| self.add_loaded(path));
        if self.scope.item_levels > 0 {
            self.files.saved.extend(files.saved);
        }
        for event in events {
            match event {
                Event::Message(message) => self.cx.monitor().say(message.severity, format!("{item}: {}", message.text)),
                other => self.emit(other)?,
            }
        }
        self.flush_messages()
    }

    pub(super) fn add_loaded(&mut self, path: PathBuf) {
        if self.scope.item_levels > 0 {
            self.files.loaded.push(path);
        } else {
            Arc::make_mut(&mut self.session.loaded).insert(path);
        }
    }
}

impl Pass<'_> {
    fn skips(&self, failure: &Diagnostic) -> bool {
        self.skips_failures && !matches!(failure.error.kind(), ErrorKind::Interrupted | ErrorKind::ClosedPipe)
    }
}
