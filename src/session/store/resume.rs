//! Bringing a session back from its journal.

use super::about::Unfinished;
use std::path::Path;
use std::sync::Arc;

use super::blobs;
use super::decode::{Recovery, decode};
use super::folders::{self, Folder, Shell};
use super::record::{Record, ResumeState, StoredState};
use super::salvage::{Salvaged, salvage};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::os::files::path_from_bytes;
use crate::session::Session;
use crate::session::provenance::{Operation, Recipe};
use crate::session::value::Value;
use crate::words::listed;

impl Session {
    /// Takes on a session that was kept under `base`, by its number in their list or else the first, and moves to its
    /// working folder. Gives the statement that its shell was killed in, if that is worth running again.
    pub(crate) fn resume(&mut self, base: &Path, number: Option<usize>) -> Result<Option<Unfinished>> {
        let cx = Context::watched(self.seed, self.monitor.clone());
        let _progress = cx.progress("resuming", 0);
        let folders = folders::resumable(base);
        let listed = "`physh --sessions` lists them";
        let chosen = match number {
            Some(number) => folders.get(number - 1..number).ok_or_else(|| {
                Error::invalid(format!("there is no session {number}, but only {}", folders.len())).with_hint(listed)
            })?,
            None => &folders,
        };
        for folder in chosen {
            let Some(journal) = read(&folder.path, &cx)? else { continue };
            self.adopt(folder, journal, &cx)?;
            // Those of shells that were left in the usual way are no news.
            let dropped = folders
                .iter()
                .filter(|other| other.path != folder.path && other.about.process != 0 && !other.about.has_ended);
            if number.is_none() && dropped.count() > 0 {
                cx.note(format!("this is the session with the newest work, and there are others; {listed}"));
            }
            return Ok(folder.about.running.clone().filter(|_| folder.shell != Shell::Running));
        }
        Err(Error::invalid("there is no session to resume").with_hint("one is kept once a name is bound at the prompt"))
    }

    fn adopt(&mut self, folder: &Folder, Contents { records, state, resume }: Contents, cx: &Context) -> Result<()> {
        if folder.shell == Shell::Running {
            let busy = folder.about.running.as_ref().map(|running| format!(", and at work on `{}`", running.statement));
            cx.note(format!("that session's shell is still running{}; this is a copy of it", busy.unwrap_or_default()));
        }
        let working = path_from_bytes(resume.folder.into_vec());
        if std::env::current_dir().ok().as_ref() != Some(&working) {
            match std::env::set_current_dir(&working) {
                Ok(()) => cx.note(format!("working in {} again", working.display())),
                Err(cause) => {
                    cx.warn(Error::io(format_args!("cannot work in {} again", working.display()), &cause).to_string())
                }
            }
        }
        let mut recovery = Rebuilder { folder: &folder.path, cx };
        let (state, lost) = decode(records, state, self.registry, Some(&mut recovery), cx)?;
        if !lost.is_empty() {
            cx.warn(format!(
                "{} could be neither read nor rebuilt",
                listed(lost.iter().map(|name| format!("`{name}`")))
            ));
        }
        (self.state, self.seed, self.transcript) = (state, resume.seed, resume.typed.into());
        Arc::make_mut(&mut self.loaded)
            .extend(resume.loaded.into_iter().map(|bytes| path_from_bytes(bytes.into_vec())));
        Ok(())
    }
}

struct Contents {
    records: Vec<(Record, Vec<f64>)>,
    state: StoredState,
    /// With all the statements, not only the last ones.
    resume: ResumeState,
}

/// A journal up to its last whole state, if it has one.
fn read(folder: &Path, cx: &Context) -> Result<Option<Contents>> {
    let path = folder.join(folders::JOURNAL);
    let bytes = match std::fs::read(&path) {
        Ok(bytes) => bytes,
        Err(cause) => {
            cx.warn(
                Error::io(format_args!("a session is passed over, since {} cannot be read", path.display()), &cause)
                    .to_string(),
            );
            return Ok(None);
        }
    };
    let Salvaged { records: frames, is_damaged } = salvage(&bytes, cx)?;
    let mut records = Vec::new();
    let mut latest = None;
    let mut resume = ResumeState::default();
    let placeholder = || (Record::State(StoredState::default()), Vec::new());
    for frame in frames {
        records.push(match frame {
            Some((Record::State(mut state), _)) => {
                let mut newer = state.resume.take().unwrap_or_default();
                resume.typed.append(&mut newer.typed);
                resume = ResumeState { typed: resume.typed, ..newer };
                latest = Some(state);
                placeholder()
            }
            other => other.unwrap_or_else(placeholder),
        });
    }
    if latest.is_none() {
        cx.warn(format!("a session is passed over, since {} is damaged from its start", path.display()));
    } else if is_damaged {
        cx.warn(format!(
            "{} is damaged; all that could be read is back, but a binding, a recipe or the latest changes may be \
             missing",
            path.display()
        ));
    }
    Ok(latest.map(|state| Contents { records, state, resume }))
}

struct Rebuilder<'a> {
    folder: &'a Path,
    cx: &'a Context,
}

impl Recovery for Rebuilder<'_> {
    fn blob(&mut self, number: u64) -> Option<Value> {
        blobs::read(self.folder, number, self.cx)
    }

    fn source(&mut self, operation: &Operation, inputs: &[Arc<Recipe>]) -> Option<Value> {
        let Operation::Call(invocation) = operation else { return None };
        let reread = invocation.command.reread?;
        let given = inputs.iter().map(|input| input.result(self.cx).ok()).collect::<Option<Vec<_>>>()?;
        let outcome = invocation.call(&given, &self.cx.muted()).and_then(|call| reread(&call));
        outcome.inspect_err(|error| self.cx.warn(error.to_string())).ok()
    }

    fn value(&mut self, recipe: &Arc<Recipe>) -> Option<Value> {
        recipe.result(self.cx).ok()
    }
}
