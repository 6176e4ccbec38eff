//! The session as a command with an effect sees it.

use std::path::Path;

use super::items::Pass;
use super::{Evaluator, Event};
use crate::context::Context;
use crate::error::{ErrorKind, Result, bail};
use crate::session::declaration::{MapRequest, Opened, Shell};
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
        if self.is_outermost() { self.emit(Event::Confirmed(text)) } else { Ok(()) }
    }

    fn transcript(&self) -> &[String] {
        &self.session.transcript
    }

    fn remember_loaded(&mut self, path: &Path) {
        path.canonicalize().into_iter().for_each(|path| self.add_loaded(path));
    }

    fn has_loaded(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.session.loaded.contains(&path) || self.files.loaded.contains(&path))
    }

    fn remember_saved(&mut self, path: &Path) {
        if self.scope.item_levels > 0 {
            self.files.saved.extend(path.canonicalize().ok().filter(|path| path.is_file()));
        }
    }

    fn map(&mut self, MapRequest { list, callee: name, skips_failures, elsewhere }: MapRequest) -> Result<Value> {
        let callee = self.callee(&name)?;
        let pass = Pass { list: &list, label: &name, skips_failures, span: self.call };
        let outcome = match elsewhere {
            Some(elsewhere) => self.map_elsewhere(pass, &name, elsewhere),
            None => self.map_here(pass, &callee),
        };
        outcome.map_err(|mut failure| {
            if failure.error.hint().is_none() && failure.error.kind() == ErrorKind::Invalid {
                failure.error = failure.error.with_hint("`failed=skip` leaves out the items that fail");
            }
            self.inner_failure.insert(failure).error.clone()
        })
    }

    fn save_session(&self, path: &Path, cx: &Context) -> Result<()> {
        let _progress = cx.progress("saving the session", 0);
        store::write_bindings(path, &self.session.state, cx)
    }

    fn open_session(&mut self, path: &Path, cx: &Context) -> Result<Opened> {
        if self.is_confined() {
            bail!("a session cannot be opened in a function, or for the items of a list");
        }
        let _progress = cx.progress("opening the session", 0);
        let opened = store::read(path, self.session.registry, cx)?;
        let state = &mut self.session.state;
        let mut names: Vec<String> = opened.bindings.keys().cloned().collect();
        let mut replaced: Vec<String> =
            names.iter().filter(|name| state.bindings.contains_key(*name)).cloned().collect();
        for (name, function) in opened.functions.iter() {
            names.push(format!("{name}()"));
            replaced.extend(state.functions.contains_key(name).then(|| format!("{name}()")));
            state.define(function.clone());
        }
        state.draws = state.draws.max(opened.draws);
        state.bindings.extend(opened.bindings);
        Ok(Opened { names, replaced })
    }
}
