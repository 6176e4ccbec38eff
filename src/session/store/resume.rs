//! Bringing a session back from its journal.

use std::path::Path;
use std::sync::Arc;

use super::decode::{Recovery, decode};
use super::folders::{self, Folder};
use super::frame::FrameReader;
use super::record::{Record, Sitting, StoredState};
use super::shelf;
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::os::files::path_from_bytes;
use crate::session::script::literal;
use crate::session::{Operation, Recipe, Registry, Session, Value};
use crate::words::listed;

impl Session {
    /// Takes on the last session that was kept under `base`, and moves to its working folder.
    pub(crate) fn resume(&mut self, base: &Path) -> Result<()> {
        let cx = Context::watched(self.seed, self.monitor.clone());
        let _progress = cx.progress("resuming", 0);
        for folder in folders::resumable(base) {
            if let Some(journal) = read(&folder.path, &cx)? {
                return self.adopt(&folder, journal, &cx);
            }
        }
        Err(Error::invalid("there is no session to resume").with_hint("one is kept once a name is bound at the prompt"))
    }

    fn adopt(&mut self, folder: &Folder, Read { records, state, sitting }: Read, cx: &Context) -> Result<()> {
        if folder.is_live {
            cx.note("that session's shell is still running; this is a copy of it");
        }
        let working = path_from_bytes(sitting.folder);
        if std::env::current_dir().ok().as_ref() != Some(&working) {
            match std::env::set_current_dir(&working) {
                Ok(()) => cx.note(format!("working in {} again", working.display())),
                Err(cause) => {
                    cx.warn(Error::io(format_args!("cannot work in {} again", working.display()), &cause).to_string())
                }
            }
        }
        let mut recovery = Rebuilder { folder: &folder.path, registry: self.registry, cx };
        let (state, lost) = decode(records, state, self.registry, Some(&mut recovery), cx)?;
        if !lost.is_empty() {
            cx.warn(format!(
                "{} had not been written yet, and could not be rebuilt",
                listed(lost.iter().map(|name| format!("`{name}`")))
            ));
        }
        (self.state, self.seed, self.transcript) = (state, sitting.seed, sitting.typed);
        self.loaded.extend(sitting.loaded.into_iter().map(path_from_bytes));
        Ok(())
    }
}

struct Read {
    records: Vec<(Record, Vec<f64>)>,
    state: StoredState,
    /// With all the statements, not only the last ones.
    sitting: Sitting,
}

/// A journal up to its last whole state, if it has one. What follows was cut off by the shell's end.
fn read(folder: &Path, cx: &Context) -> Result<Option<Read>> {
    let Ok(mut frames) = FrameReader::open(&folder.join(folders::JOURNAL)) else { return Ok(None) };
    let (mut records, mut latest, mut sitting) = (Vec::new(), None, Sitting::default());
    loop {
        match frames.read(cx) {
            Ok(Some((Record::State(mut state), _))) => {
                let mut newer = state.sitting.take().unwrap_or_default();
                sitting.typed.append(&mut newer.typed);
                (latest, sitting) = (Some(state), Sitting { typed: sitting.typed, ..newer });
                records.push((Record::State(StoredState::default()), Vec::new()));
            }
            Ok(Some(record)) => records.push(record),
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::Limit) => return Err(error),
            Ok(None) | Err(_) => return Ok(latest.map(|state| Read { records, state, sitting })),
        }
    }
}

struct Rebuilder<'a> {
    folder: &'a Path,
    registry: &'static Registry,
    cx: &'a Context,
}

impl Recovery for Rebuilder<'_> {
    fn leaf(&mut self, number: u64) -> Option<Value> {
        shelf::read(self.folder, number, self.cx)
    }

    fn source(&mut self, operation: &Operation, inputs: &[Arc<Recipe>]) -> Option<Value> {
        let Operation::Call(command, params) = operation else { return None };
        let given = inputs.iter().map(|input| input.result(self.cx).ok()).collect::<Option<Vec<_>>>()?;
        let path = given
            .first()?
            .as_str()
            .filter(|path| command.name == "load" && crate::formats::expand_path(path).is_file())?;
        let arguments: Vec<String> =
            params.iter().zip(&given).map(|(param, value)| format!("{param}={}", literal(value))).collect();
        let reloaded =
            Session::with_registry(self.registry).run(&format!("load({})", arguments.join(", "))).ok()?.pop()?;
        let checksum = |recipe: &Recipe| Some(literal(&recipe.argument("checksum")?.at_hand()?));
        let then = params.iter().position(|&param| param == "checksum").map(|position| literal(&given[position]));
        if checksum(reloaded.recipe()?) != then {
            self.cx.warn(format!("{path} has changed since it was loaded"));
            return None;
        }
        Some(reloaded.with_recipe(None))
    }

    fn value(&mut self, recipe: &Arc<Recipe>) -> Option<Value> {
        recipe.result(self.cx).ok()
    }
}
