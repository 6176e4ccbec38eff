//! Values as styled lines, JSON and SVG.

mod ansi;
pub(crate) mod curve;
mod diagnostic;
mod digits;
mod event;
mod figure;
pub(crate) mod groups;
pub(crate) mod heat;
pub(crate) mod heatmap;
pub(crate) mod help;
pub(crate) mod json;
pub(crate) mod list;
mod look;
mod progress;
pub(crate) mod residues;
pub(crate) mod sheet;
mod summary;
pub(crate) mod svg;
pub(crate) mod text;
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
