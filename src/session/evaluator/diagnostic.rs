//! An error with its place in the code.

use std::fmt;
use std::sync::Arc;

use crate::error::Error;
use crate::lang::{Source, Span};

/// An [`Error`] and the place in the code where it arose.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(crate) error: Error,
    pub(crate) source: Arc<Source>,
    pub(crate) span: Span,
}

impl Diagnostic {
    pub(crate) fn new(error: Error, source: &Arc<Source>, span: Span) -> Self {
        Self { error, source: source.clone(), span }
    }

    /// Puts what led here, such as "item 3", before the cause.
    pub(super) fn within(self, place: impl fmt::Display) -> Self {
        Self { error: self.error.at(place), ..self }
    }

    /// The cause.
    pub fn error(&self) -> &Error {
        &self.error
    }

    /// The line of the code, counted from 1.
    pub fn line(&self) -> usize {
        self.source.position(self.span.start).0
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.source.name, self.line(), self.error)
    }
}

impl std::error::Error for Diagnostic {}
