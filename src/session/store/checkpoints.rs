//! The folder of checkpoints: which file is a call's, and when it is deleted.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

use xxhash_rust::xxh3::Xxh3;

use super::folders::{LONGEST_KEPT, MOST_BYTES};
use super::write_values;
use crate::VERSION;
use crate::context::{Checkpoint, Context, locked};
use crate::error::{Error, Result};
use crate::kernels::Isa;
use crate::named::Named;
use crate::os::files::{state_folder, state_folder_path};
use crate::os::process::own_program_size;
use crate::session::Session;
use crate::session::declaration::Arguments;
use crate::session::value::Value;
use crate::words::duration;

const FOLDER: &str = "checkpoints";

/// A finished call that took this long is kept if its statement has taken that long, as in a loop over genes.
const WORTH_KEEPING: [Duration; 2] = [Duration::from_millis(100), Duration::from_secs(2)];

#[derive(Debug)]
pub(in crate::session) struct Checkpoints {
    interval: Option<Duration>,
    files: Mutex<Files>,
}

#[derive(Debug)]
struct Files {
    statement_start: Instant,
    /// The names in the folder, read once in a statement.
    listing: Option<Vec<String>>,
    /// Those of this run's finished calls. They stay until their results are safe, but no call here uses them again.
    finished: HashSet<PathBuf>,
}

impl Session {
    /// From now on, searches keep their state at this interval, or else at one that grows with their time.
    pub(crate) fn keep_checkpoints(&mut self, interval: Option<Duration>) {
        let files = Files { statement_start: Instant::now(), listing: None, finished: HashSet::new() };
        self.checkpoints = Some(Arc::new(Checkpoints { interval, files: Mutex::new(files) }));
    }

    /// For when the results of all finished calls are safe, or have been used.
    pub(crate) fn discard_finished_checkpoints(&self) {
        if let Some(checkpoints) = &self.checkpoints {
            locked(&checkpoints.files).finished.drain().for_each(|path| _ = std::fs::remove_file(path));
        }
    }
}

impl Checkpoints {
    pub(in crate::session) fn begin_statement(&self) {
        let mut files = locked(&self.files);
        files.statement_start = Instant::now();
        files.listing = None;
    }

    /// The checkpoint of a call, with what an earlier run of the same call left in it.
    pub(in crate::session) fn open(
        &self,
        command: &str,
        arguments: &Arguments,
        cx: &Context,
    ) -> Result<Arc<Checkpoint>> {
        // The start of the name spares nearly all calls the hash.
        let size = arguments.iter().filter_map(|(_, value)| value.taxa()).map(|taxa| taxa.len()).max();
        let prefix = format!("{command}-{}-", size.unwrap_or(0));
        let is_relative = |name: &&String| name.starts_with(&prefix);
        let relatives: Vec<String> =
            locked(&self.files).listing.get_or_insert_with(list).iter().filter(is_relative).cloned().collect();
        let arguments = arguments.clone();
        let stem = move |cx: &Context| Ok(format!("{prefix}{:032x}.", hash(arguments, cx)?));
        let own_isa = Isa::chosen().level().name();
        let earlier = match (!relatives.is_empty()).then(state_folder).and_then(Result::ok) {
            Some(folder) => {
                let stem: String = stem.clone()(cx)?;
                relatives.iter().find(|name| name.starts_with(&stem)).map(|name| folder.join(FOLDER).join(name))
            }
            None => None,
        };
        let locate = Box::new(move || Ok(make_room()?.join(stem(&Context::new(0))? + own_isa)));
        let mut checkpoint = Checkpoint::new(locate, self.interval);
        let Some(path) = earlier.filter(|path| path.exists() && !locked(&self.files).finished.contains(path)) else {
            return Ok(checkpoint.into());
        };
        match checkpoint.resume(&path) {
            Ok(false) => {}
            Ok(true) => cx.warn(format!("{} is damaged, so only the part before the damage is used", path.display())),
            Err(cause) => cx.warn(Error::io(format_args!("cannot use {}", path.display()), &cause).to_string()),
        }
        if !checkpoint.earlier_time().is_zero() {
            let time = duration(checkpoint.earlier_time().max(Duration::from_secs(1)));
            cx.note(format!("{command} goes on from the checkpoint of an earlier run, which saves up to {time}"));
            if let Some(isa) = path.extension().filter(|&isa| isa != own_isa).map(|isa| isa.display()) {
                cx.warn(format!(
                    "that run used other processor instructions ({isa}) than this machine's {own_isa}, so a \
                     likelihood search may end in another tree than an unbroken one; `--checkpoint off` starts anew"
                ));
            }
        }
        Ok(checkpoint.into())
    }

    /// Writes the rest of a call's log, if that may save a later run some time.
    pub(in crate::session) fn close(&self, checkpoint: &Checkpoint, is_finished: bool, cx: &Context) {
        let statement_time = locked(&self.files).statement_start.elapsed();
        if checkpoint.path().is_some() || checkpoint.own_time() > WORTH_KEEPING[0] && statement_time > WORTH_KEEPING[1]
        {
            checkpoint.write(cx);
        }
        locked(&self.files).finished.extend(checkpoint.path().filter(|_| is_finished));
    }
}

fn list() -> Vec<String> {
    let files = state_folder_path().into_iter().flat_map(|folder| folder.join(FOLDER).read_dir()).flatten().flatten();
    files.filter_map(|file| file.file_name().into_string().ok()).collect()
}

/// Of the arguments with their recipes, and of the program, since another may lay its state out otherwise.
fn hash(mut arguments: Arguments, cx: &Context) -> Result<u128> {
    struct Hasher(Xxh3);
    impl Write for Hasher {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.update(bytes);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    arguments.sort_by_key(|&(name, _)| name);
    let program = Value::record().with("program", format!("{VERSION} {}", own_program_size()));
    let mut hasher = Hasher(Xxh3::new());
    write_values(&mut hasher, arguments.into_iter().fold(program, |call, (name, value)| call.with(name, value)), cx)?;
    Ok(hasher.0.digest128())
}

/// Makes the folder, and deletes the oldest files in it down to the limits.
fn make_room() -> Result<PathBuf> {
    let folder = state_folder()?.join(FOLDER);
    std::fs::create_dir_all(&folder)
        .map_err(|cause| Error::io(format_args!("cannot make {}", folder.display()), &cause))?;
    let about = |file: std::fs::DirEntry| {
        let about = file.metadata().ok()?;
        Some((SystemTime::now().duration_since(about.modified().ok()?).unwrap_or_default(), about.len(), file.path()))
    };
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let mut files: Vec<_> = folder.read_dir().into_iter().flatten().flatten().filter_map(about).collect();
        files.sort();
        let mut total = 0;
        for (age, size, path) in files {
            if age > LONGEST_KEPT || total > MOST_BYTES {
                _ = std::fs::remove_file(path);
            }
            total += size;
        }
    });
    Ok(folder)
}
