//! Sessions on disk: the versioned file of `save_session`, and the journal behind `--resume`.

mod blobs;
mod datum;
mod decode;
mod encode;
mod folders;
mod frame;
mod journal;
mod record;
mod resume;
mod version1;

use std::io::Write;
use std::path::Path;

use encode::Encoder;
use frame::{FrameReader, damaged};
pub(super) use journal::Journal;
use record::Record;

use super::declaration::Registry;
use super::state::State;
use super::value::Value;
use crate::context::Context;
use crate::error::Result;
use crate::formats::write_atomically;

/// Writes a session file that holds just these values. The bytes do not depend on variables' names.
pub(crate) fn write_values(out: &mut dyn Write, values: Value, cx: &Context) -> Result<()> {
    let mut encoder = Encoder::start(out)?;
    encoder.is_anonymous = true;
    encoder.state(&State { last: Some(values), ..State::default() }, None, cx)
}

pub(crate) fn values_to_bytes(values: Value, cx: &Context) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write_values(&mut bytes, values, cx).map(|()| bytes)
}

/// What [`write_values`] wrote.
pub(crate) fn read_values(path: &Path, registry: &'static Registry, cx: &Context) -> Result<Value> {
    read(path, registry, cx)?.last.ok_or_else(|| damaged("it holds no value").at(path.display()))
}

/// What a session file holds.
pub(super) fn read(path: &Path, registry: &'static Registry, cx: &Context) -> Result<State> {
    let whole = || {
        let mut frames = FrameReader::open(path)?;
        let mut records = Vec::new();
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

/// Writes every binding with its recipe. A failure leaves an older file whole.
pub(super) fn write_bindings(path: &Path, state: &State, cx: &Context) -> Result<()> {
    write_atomically(path, |out| Encoder::start(out)?.state(&State { last: None, ..state.clone() }, None, cx))
}
