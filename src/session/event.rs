use super::{Command, Family, Registry, Value};
use crate::context::Message;
use crate::error::{Error, Result};
use crate::lang::SESSION_WORDS;
use crate::named::Named;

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
    /// For `ls`.
    Listed(Vec<(String, Value)>),
    Help(Topic),
    /// `view`, with or without a value.
    View(Option<Value>),
    Message(Message),
}

/// Where events go. An error ends the statement.
pub(crate) type Sink<'a> = &'a mut (dyn FnMut(Event) -> Result<()> + Send);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Topic {
    Overview(&'static Registry),
    Family(&'static Registry, Family),
    Command(&'static Command),
    Language,
    Session,
}

impl Topic {
    pub(crate) fn words(registry: &Registry) -> impl Iterator<Item = &str> {
        let general = ["language", "session"].into_iter().chain(SESSION_WORDS).chain(Family::NAMES.iter().copied());
        registry.iter().map(|command| command.name).chain(general)
    }

    pub(super) fn find(registry: &'static Registry, word: &str) -> Result<Self> {
        if let Some(command) = registry.get(word) {
            Ok(Self::Command(command))
        } else if let Some(family) = Family::from_name(word) {
            Ok(Self::Family(registry, family))
        } else if word == "language" || crate::lang::KEYWORDS.contains(&word) {
            Ok(Self::Language)
        } else if word == "session" || SESSION_WORDS.contains(&word) {
            Ok(Self::Session)
        } else if word == "commands" {
            Ok(Self::Overview(registry))
        } else {
            let error = Error::invalid(format!("there is no help on `{word}`"));
            let mentions = |command: &&Command| {
                command.params.iter().any(|param| param.accepts.choice(word).is_some())
                    || command.summary.to_lowercase().contains(&word.to_lowercase())
            };
            let related = crate::words::listed(
                registry.iter().filter(mentions).map(|command| format!("`help {}`", command.name)),
            );
            Err(if related.is_empty() {
                error.with_hint("`help` lists the topics").suggesting(word, Self::words(registry))
            } else {
                error.with_hint(format!("try {related}"))
            })
        }
    }
}
