//! Values as styled lines, JSON and pictures.

mod ansi;
pub(crate) mod coloring;
pub(crate) mod curve;
mod diagnostic;
mod digits;
mod dots;
mod event;
pub(crate) mod figure;
pub(crate) mod groups;
pub(crate) mod heat;
pub(crate) mod help;
pub(crate) mod inline;
pub(crate) mod json;
pub(crate) mod list;
mod look;
pub(crate) mod picture;
mod progress;
pub(crate) mod residues;
pub(crate) mod sheet;
mod summary;
pub(crate) mod text;
mod ticks;
pub(crate) mod trace;
pub(crate) mod tree;
mod value;

pub(crate) use ansi::{styled, write_lines};
pub(crate) use diagnostic::{diagnostic, error, message};
pub(crate) use event::event;
pub(crate) use look::{ColorChoice, Colors, Look};
pub(crate) use progress::progress;
pub(crate) use summary::{literal, summary};
pub(crate) use value::show;

/// Lines ready for a terminal: users' text in them has gone through `words::printable`.
pub(crate) type Lines = Vec<ratatui::text::Line<'static>>;
