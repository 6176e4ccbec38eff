//! A journal's blobs: large data, each in a file of its own that is written in the background.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;

use super::datum;
use super::frame::{CUT_OFF, FrameReader, FrameWriter};
use super::record::Record;
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::session::value::{Data, Identity, IdentityMap, Value, rough_size};

/// Smaller data is written in less time than anyone notices.
const SMALLEST: u64 = 4 << 20;

enum Task {
    Write(u64, Data),
    Remove(u64),
}

pub(super) struct BlobStore {
    /// Each datum's number, and the bytes set aside for it.
    stored: IdentityMap<(u64, u64)>,
    next: u64,
    room: u64,
    tasks: Sender<Task>,
    failures: Receiver<Error>,
    writer: JoinHandle<()>,
}

fn file(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("value-{number}"))
}

impl BlobStore {
    pub(super) fn new(folder: PathBuf, room: u64) -> Self {
        let ((tasks, pending), (failed, failures)) = (mpsc::channel(), mpsc::channel());
        let writer = std::thread::spawn(move || {
            for task in pending {
                let (number, keeps) = match task {
                    Task::Write(number, data) => {
                        (number, write(&file(&folder, number), &data).map_err(|error| failed.send(error)).is_ok())
                    }
                    Task::Remove(number) => (number, false),
                };
                if !keeps {
                    _ = std::fs::remove_file(file(&folder, number));
                }
            }
        });
        Self { stored: IdentityMap::new(), next: 0, room, tasks, failures, writer }
    }

    /// The number of a large datum, which is written if there is room; `None` for a small one.
    pub(super) fn take(&mut self, data: &Data) -> Option<u64> {
        let size = rough_size(&data.clone().into()) as u64;
        let identity = Identity::of_data(data).filter(|_| size >= SMALLEST && !matches!(data, Data::Text(_)))?;
        if let Some((number, _)) = self.stored.get(&identity) {
            return Some(number);
        }
        self.next += 1;
        let granted =
            if size <= self.room && self.tasks.send(Task::Write(self.next, data.clone())).is_ok() { size } else { 0 };
        self.room -= granted;
        self.stored.insert(identity, (self.next, granted));
        Some(self.next)
    }

    /// Removes the blobs that nothing holds any more.
    pub(super) fn tidy(&mut self) {
        for (number, granted) in self.stored.take_dead() {
            self.room += granted;
            _ = self.tasks.send(Task::Remove(number));
        }
    }

    /// Why a datum could not be written, if one could not since the last call.
    pub(super) fn failure(&self) -> Option<Error> {
        self.failures.try_iter().last()
    }

    /// Waits for the blobs that are still being written.
    pub(super) fn finish(self) {
        drop(self.tasks);
        _ = self.writer.join();
    }
}

fn write(path: &Path, data: &Data) -> Result<()> {
    let mut frames =
        FrameWriter::start(BufWriter::new(File::create(path).map_err(|cause| Error::io("cannot write", &cause))?))?;
    datum::store(data)
        .map_or(Ok(()), |(datum, numbers)| frames.write(&Record::Datum(datum), numbers, &Context::new(0)))?;
    frames.flush()
}

/// A datum, if it was written whole. Damage, unlike a file that is absent or cut off, gets a warning.
pub(super) fn read(folder: &Path, number: u64, cx: &Context) -> Option<Value> {
    let path = file(folder, number);
    let frame = FrameReader::open(&path).ok()?.read(cx);
    if frame.as_ref().is_err_and(|error| error.kind() == ErrorKind::Invalid && !error.to_string().ends_with(CUT_OFF)) {
        cx.warn(format!("{} is damaged, so its value is made again from its recipe", path.display()));
    }
    match frame.ok()?? {
        (Record::Datum(stored), numbers) => datum::restore(stored, numbers).ok(),
        _ => None,
    }
}
