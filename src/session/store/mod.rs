//! Work on disk: the versioned file of `save_session`, the journal behind `--resume`, and the files of checkpoints.

mod about;
mod blobs;
mod checkpoints;
mod datum;
mod decode;
mod encode;
mod figure;
mod folders;
mod frame;
mod journal;
mod record;
mod resume;
mod salvage;
mod version1;

use std::io::{Read, Write};
use std::path::Path;

pub(crate) use about::Unfinished;
pub(super) use checkpoints::Checkpoints;
use encode::Encoder;
pub(crate) use folders::listing;
use frame::{CUT_OFF, FrameReader, damaged};
pub(super) use journal::{Journal, Occasion};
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

/// What [`values_to_bytes`] gave.
pub(crate) fn values_from_bytes(bytes: &[u8], registry: &'static Registry, cx: &Context) -> Result<Value> {
    let state = read_frames(FrameReader::new(bytes, bytes.len() as u64)?, registry, cx)?;
    state.last.ok_or_else(|| damaged("it holds no value"))
}

/// What a session file holds.
pub(super) fn read(path: &Path, registry: &'static Registry, cx: &Context) -> Result<State> {
    FrameReader::open(path)
        .and_then(|frames| read_frames(frames, registry, cx))
        .map_err(|error| error.at(path.display()))
}

fn read_frames(mut frames: FrameReader<impl Read>, registry: &'static Registry, cx: &Context) -> Result<State> {
    let mut records = Vec::new();
    while let Some(record) = frames.read(cx)? {
        records.push(record);
    }
    match records.pop() {
        Some((Record::State(state), _)) => Ok(decode::decode(records, state, registry, None, cx)?.0),
        _ => Err(damaged(CUT_OFF)),
    }
}

/// Writes every binding with its recipe. A failure leaves an older file whole.
pub(super) fn write_bindings(path: &Path, state: &State, cx: &Context) -> Result<()> {
    write_atomically(path, |out| Encoder::start(out)?.state(&State { last: None, ..state.clone() }, None, cx))
}
