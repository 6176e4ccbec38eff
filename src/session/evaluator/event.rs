//! What a running statement tells its front end.

use super::topic::Topic;
use crate::context::{Context, Message, Monitor};
use crate::error::Result;
use crate::session::value::Value;

/// What a running statement asks its front end to show.
#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// A bare expression's value.
    Shown(Value),
    /// The arguments of `print`.
    Printed(Vec<Value>),
    /// A file's contents, from `save` to `"-"`.
    Written(Vec<u8>),
    /// A binding outside any block or `run`, which a prompt confirms in one line.
    Bound(String, Value),
    /// What a command did outside any block or `run`, which only a prompt says.
    Confirmed(String),
    /// For `ls`. Functions come as their signatures.
    Listed {
        bindings: Vec<(String, Value)>,
        functions: Vec<String>,
    },
    Help(Topic),
    /// `view`, with or without a value.
    View(Option<Value>),
    Message(Message),
}

impl Event {
    /// Does the work that showing the event in full needs, with the session's progress and Ctrl-C.
    pub(crate) fn prepare_to_show(&self, monitor: &Monitor) -> Result<()> {
        let values = match self {
            Self::Shown(value) | Self::View(Some(value)) => std::slice::from_ref(value),
            Self::Printed(values) => values,
            _ => &[],
        };
        // A recipe holds its own seeds.
        let cx = Context::watched(0, monitor.clone());
        values.iter().try_for_each(|value| value.complete_trace(&cx))
    }
}

/// Where events go. An error ends the statement.
pub(crate) type Sink<'a> = &'a mut (dyn FnMut(Event) -> Result<()> + Send);
