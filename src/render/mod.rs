//! Values as styled lines, JSON and SVG.

mod ansi;
mod diagnostic;
mod event;
pub(crate) mod help;
pub(crate) mod json;
mod look;
mod progress;
mod value;

pub(crate) use ansi::{styled, write_lines};
pub(crate) use diagnostic::{diagnostic, error, message};
pub(crate) use event::event;
pub(crate) use look::{ColorChoice, Colors, Look};
pub(crate) use progress::progress;
pub(crate) use value::{show, summary};

/// Lines ready for a terminal: users' text in them has gone through `words::printable`.
pub(crate) type Lines = Vec<ratatui::text::Line<'static>>;
