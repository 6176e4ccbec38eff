//! Bringing a session back from its journal.

use std::path::Path;
use std::sync::Arc;

use super::blobs;
use super::decode::{Recovery, decode};
use super::folders::{self, Folder};
use super::frame::FrameReader;
use super::record::{Record, ResumeState, StoredState};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::os::files::path_from_bytes;
use crate::session::Session;
use crate::session::provenance::{Operation, Recipe};
use crate::session::value::Value;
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

    fn adopt(&mut self, folder: &Folder, Contents { records, state, resume }: Contents, cx: &Context) -> Result<()> {
        if folder.is_live {
            cx.note("that session's shell is still running; this is a copy of it");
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
                "{} had not been written yet, and could not be rebuilt",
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

/// A journal up to its last whole state, if it has one. What follows was cut off by the shell's end.
fn read(folder: &Path, cx: &Context) -> Result<Option<Contents>> {
    let Ok(mut frames) = FrameReader::open(&folder.join(folders::JOURNAL)) else { return Ok(None) };
    let mut records = Vec::new();
    let mut latest = None;
    let mut resume = ResumeState::default();
    loop {
        match frames.read(cx) {
            Ok(Some((Record::State(mut state), _))) => {
                let mut newer = state.resume.take().unwrap_or_default();
                resume.typed.append(&mut newer.typed);
                (latest, resume) = (Some(state), ResumeState { typed: resume.typed, ..newer });
                records.push((Record::State(StoredState::default()), Vec::new()));
            }
            Ok(Some(record)) => records.push(record),
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::Limit) => return Err(error),
            Ok(None) | Err(_) => return Ok(latest.map(|state| Contents { records, state, resume })),
        }
    }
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
