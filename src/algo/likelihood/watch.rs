//! When to stop early.

use std::time::Instant;

use crate::context::Context;
use crate::error::{Error, Result};

/// Ends work on cancellation and at a deadline, with the same error for both.
#[derive(Clone, Copy)]
pub(super) struct Watch<'a> {
    pub(super) cx: &'a Context,
    pub(super) deadline: Option<Instant>,
}

impl<'a> Watch<'a> {
    pub(super) fn new(cx: &'a Context) -> Self {
        Self { cx, deadline: None }
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::interrupted());
        }
        self.cx.check()
    }
}
