//! Keeping an interactive session on disk, statement by statement.
//!
//! Recipes and small values are appended before a statement's result is shown, so nothing that
//! finished is lost. Large values follow in the background; one that was not written yet is
//! rebuilt from its recipe.

use super::about::Unfinished;
use std::fs::File;
use std::io::BufWriter;
use std::path::PathBuf;

use super::blobs::BlobStore;
use super::encode::Encoder;
use super::folders::{self, OwnFolder};
use super::record::ResumeState;
use crate::context::{Context, Severity};
use crate::error::{Error, Result};
use crate::os::files::path_to_bytes;
use crate::session::Session;
use crate::session::state::State;
use crate::session::value::Value;

/// A journal is written anew once it is this much larger than twice what it then was.
const SLACK: u64 = 64 << 20;
/// Of a statement in the list of sessions.
const LONGEST_LISTED: usize = 200;

pub(in crate::session) struct Journal {
    base: PathBuf,
    /// Made when there is first something to keep, so that an idle shell hides no earlier session.
    folder: Option<OwnFolder>,
    /// Absent after a failure, which may have left half a frame.
    encoder: Option<Encoder<BufWriter<File>>>,
    /// Here while there is no encoder to hold it.
    blobs: Option<BlobStore>,
    pruning: Option<std::thread::JoinHandle<()>>,
    rewrite_at: u64,
    /// The session as it was resumed, which is not worth a journal of its own.
    inherited: State,
    kept_statements: usize,
    has_warned: bool,
}

impl std::fmt::Debug for Journal {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Journal").field("folder", &self.folder).finish_non_exhaustive()
    }
}

impl Session {
    /// From now on, keeps the session under `base` for [`Self::resume`].
    pub(crate) fn start_journal(&mut self, base: PathBuf) {
        let inherited = self.state.clone();
        self.journal = Some(Journal {
            base,
            folder: None,
            encoder: None,
            blobs: None,
            pruning: None,
            rewrite_at: 0,
            inherited,
            kept_statements: 0,
            has_warned: false,
        });
    }

    /// Waits until the large values are written too.
    pub(crate) fn close_journal(&mut self) {
        if let Some(Journal { encoder, blobs, pruning, folder, .. }) = self.journal.take() {
            encoder.and_then(|encoder| encoder.blobs).or(blobs).into_iter().for_each(BlobStore::finish);
            _ = pruning.map(std::thread::JoinHandle::join);
            if let Some(mut folder) = folder {
                folder.about.has_ended = true;
                _ = folder.publish();
            }
        }
    }

    /// Brings the journal up to date, and says whether it is. A failure is a warning, once, and the next statement
    /// tries again.
    pub(in crate::session) fn write_journal(&mut self, occasion: Occasion) -> bool {
        let Some(mut journal) = self.journal.take() else { return false };
        let kept = journal.keep(self, occasion);
        if let Some(error) = kept.as_ref().err().filter(|_| !std::mem::replace(&mut journal.has_warned, true)) {
            let place = journal.base.display();
            self.monitor.say(
                Severity::Warning,
                format!("{place}: {error}; the work goes on, but --resume may not bring it back"),
            );
        }
        self.journal = Some(journal);
        kept.is_ok()
    }
}

/// Why the journal is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::session) enum Occasion<'a> {
    /// This statement may take long, so `--resume` is to run it again unless it ends.
    Starting(&'a Unfinished),
    /// A statement has given a result.
    Work,
    /// A statement has failed, or only shown something.
    NoWork,
}

impl Journal {
    fn keep(&mut self, session: &Session, occasion: Occasion) -> Result<()> {
        let is_new_result =
            |last: &Value| last.recipe().is_some() && !self.inherited.last.as_ref().is_some_and(|old| old.is(last));
        let has_changed = !self.inherited.differences(&session.state).is_empty()
            || session.state.last.as_ref().is_some_and(is_new_result);
        if self.folder.is_none() && !has_changed && !matches!(occasion, Occasion::Starting(_)) {
            return Ok(());
        }
        let appended = match &mut self.encoder {
            Some(encoder) if encoder.frames.written < self.rewrite_at => write(encoder, session, self.kept_statements),
            _ => self.rewrite(session),
        };
        if appended.is_err() {
            self.drop_encoder();
        }
        (self.inherited, self.kept_statements) = (State::default(), session.transcript.len());
        appended?;
        if let Some(folder) = &mut self.folder {
            if occasion != Occasion::NoWork {
                folder.move_to_front();
            }
            let about = &mut folder.about;
            about.is_empty &= !has_changed;
            about.folder = std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned();
            about.statement =
                session.transcript.last().map(|text| text.chars().take(LONGEST_LISTED).collect()).unwrap_or_default();
            about.running = if let Occasion::Starting(statement) = occasion { Some(statement.clone()) } else { None };
            folder.publish()?;
        }
        let Some(blobs) = self.encoder.as_mut().and_then(|encoder| encoder.blobs.as_mut()) else { return Ok(()) };
        blobs.tidy();
        blobs.failure().map_or(Ok(()), Err)
    }

    fn drop_encoder(&mut self) {
        self.blobs = self.encoder.take().and_then(|encoder| encoder.blobs).or(self.blobs.take());
    }

    /// Writes all that is still bound to a new file, which then takes the old one's place.
    fn rewrite(&mut self, session: &Session) -> Result<()> {
        self.drop_encoder();
        let OwnFolder { path: folder, .. } = match &mut self.folder {
            Some(made) => made,
            absent => {
                let made = absent.insert(OwnFolder::create(&self.base)?);
                let base = self.base.clone();
                self.pruning = Some(std::thread::spawn(move || folders::prune(&base)));
                made
            }
        };
        let failed = |cause: std::io::Error| Error::io("cannot write", &cause);
        let (file, draft) = tempfile::NamedTempFile::new_in(&folder).map_err(failed)?.into_parts();
        let encoder = self.encoder.insert(Encoder::start(BufWriter::new(file))?);
        encoder.blobs = Some(self.blobs.take().unwrap_or_else(|| BlobStore::new(folder.clone(), folders::MOST_BYTES)));
        write(encoder, session, 0)?;
        self.rewrite_at = 2 * encoder.frames.written + SLACK;
        draft.persist(folder.join(folders::JOURNAL)).map_err(|failure| failed(failure.error))
    }
}

fn write(encoder: &mut Encoder<BufWriter<File>>, session: &Session, first_statement: usize) -> Result<()> {
    let resume = ResumeState {
        seed: session.seed,
        folder: path_to_bytes(&std::env::current_dir().unwrap_or_default()).into(),
        loaded: session.loaded.iter().map(|path| path_to_bytes(path).into()).collect(),
        typed: session.transcript[first_statement..].to_vec(),
    };
    // Ctrl-C is for the statement, not for keeping what came before it.
    encoder.state(&session.state, Some(resume), &Context::new(0))
}
