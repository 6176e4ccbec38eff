//! Sessions on disk: the versioned file of `save_session`, and the journal behind `--resume`.

mod decode;
mod encode;
mod folders;
mod frame;
mod identity;
mod journal;
mod leaf;
mod record;
mod resume;
mod shelf;

use std::io::Write;
use std::path::Path;

use encode::Encoder;
use frame::{FrameReader, damaged};
pub(super) use identity::Identity;
pub(super) use journal::Journal;
use record::Record;

use super::{Registry, Session, State, Value};
use crate::context::Context;
use crate::error::Result;
use crate::formats::write_atomically;

/// Writes a session file that holds just these values. The bytes do not depend on variables' names.
pub(crate) fn write_values(out: &mut dyn Write, values: Value, cx: &Context) -> Result<()> {
    let mut encoder = Encoder::start(out)?;
    encoder.is_anonymous = true;
    encoder.state(&State { last: Some(values), ..State::default() }, None, cx)
}

/// What [`write_values`] wrote.
pub(crate) fn read_values(path: &Path, registry: &'static Registry, cx: &Context) -> Result<Value> {
    read(path, registry, cx)?.last.ok_or_else(|| damaged("it holds no value").at(path.display()))
}

fn read(path: &Path, registry: &'static Registry, cx: &Context) -> Result<State> {
    let whole = || {
        let (mut frames, mut records) = (FrameReader::open(path)?, Vec::new());
        while let Some(record) = frames.read(cx)? {
            records.push(record);
        }
        match records.pop() {
            Some((Record::State(state), _)) => Ok(decode::decode(records, state, registry, None, cx)?.0),
            _ => Err(damaged("it ends too early")),
        }
    };
    whole().map_err(|error| error.at(path.display()))
}

impl Session {
    /// Writes every binding with its recipe. A failure leaves an older file whole.
    pub(crate) fn save_to(&self, path: &Path, cx: &Context) -> Result<()> {
        let _progress = cx.progress("saving the session", 0);
        write_atomically(path, |out| Encoder::start(out)?.state(&State { last: None, ..self.state.clone() }, None, cx))
    }

    /// Adds the bindings of a session file, and gives their names.
    pub(crate) fn open_from(&mut self, path: &Path, cx: &Context) -> Result<Vec<String>> {
        let _progress = cx.progress("opening the session", 0);
        let opened = read(path, self.registry, cx)?;
        let names = opened.bindings.keys().cloned().collect();
        self.state.draws = self.state.draws.max(opened.draws);
        self.state.bindings.extend(opened.bindings);
        Ok(names)
    }
}
