//! A phylogenetics shell, and the library behind it.
//!
//! A [`Session`] runs the shell's language. Without it, [`data`] has the values, [`formats`] reads
//! and writes them, and [`algo`] has one entry for each method, which takes a [`Context`].

// Each module uses only those declared before it; tests/integration/layers.rs holds them to that.

mod words;

mod named;

mod error;

mod os;

pub mod data;

mod kernels;

mod context;

pub mod formats;

pub mod algo;

mod lang;

mod session;

mod slurm;

mod render;

mod commands;

mod prompt;

mod console;

mod tui;

mod repl;

mod cli;

#[cfg(test)]
mod testing;

/// The version that recipes record.
const VERSION: &str = env!("CARGO_PKG_VERSION");

#[doc(hidden)]
pub use cli::main;
pub use context::{Context, Message, Monitor, Severity};
pub use error::{Error, ErrorKind, Result};
pub use session::{Diagnostic, Session, Value};
