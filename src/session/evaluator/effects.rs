//! The session as a command with an effect sees it.

use std::path::Path;

use super::{Evaluator, Event};
use crate::context::Context;
use crate::error::Result;
use crate::session::declaration::{Opened, Shell};
use crate::session::store;
use crate::session::value::Value;

impl Shell for Evaluator<'_> {
    fn print(&mut self, values: Vec<Value>) -> Result<()> {
        self.emit(Event::Printed(values))
    }

    fn write_out(&mut self, bytes: Vec<u8>) -> Result<()> {
        self.emit(Event::Written(bytes))
    }

    fn confirm(&mut self, text: String) -> Result<()> {
        if self.blocks + self.runs == 0 { self.emit(Event::Confirmed(text)) } else { Ok(()) }
    }

    fn transcript(&self) -> &[String] {
        &self.session.transcript
    }

    fn remember_loaded(&mut self, path: &Path) {
        self.session.loaded.extend(path.canonicalize());
    }

    fn has_loaded(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.session.loaded.contains(&path))
    }

    fn save_session(&self, path: &Path, cx: &Context) -> Result<()> {
        let _progress = cx.progress("saving the session", 0);
        store::write_bindings(path, &self.session.state, cx)
    }

    fn open_session(&mut self, path: &Path, cx: &Context) -> Result<Opened> {
        let _progress = cx.progress("opening the session", 0);
        let opened = store::read(path, self.session.registry, cx)?;
        let state = &mut self.session.state;
        let names: Vec<String> = opened.bindings.keys().cloned().collect();
        let replaced = names.iter().filter(|name| state.bindings.contains_key(*name)).cloned().collect();
        state.draws = state.draws.max(opened.draws);
        state.bindings.extend(opened.bindings);
        Ok(Opened { names, replaced })
    }
}
