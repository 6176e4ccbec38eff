//! What `help` can be asked about.

use crate::error::{Error, Result};
use crate::lang::{KEYWORDS, SESSION_WORDS, SYNTAX_WORDS};
use crate::named::Named;
use crate::session::declaration::{Command, Family, Registry};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Topic {
    Overview(&'static Registry),
    Family(&'static Registry, Family),
    Command(&'static Command),
    Language,
    Session,
}

impl Topic {
    pub(crate) fn words(registry: &Registry) -> impl Iterator<Item = &'static str> {
        let general = ["language", "session"]
            .into_iter()
            .chain(SESSION_WORDS)
            .chain(SYNTAX_WORDS)
            .chain(Family::NAMES.iter().copied());
        registry.names().chain(general)
    }

    pub(super) fn find(registry: &'static Registry, word: &str) -> Result<Self> {
        if let Some(command) = registry.get(word) {
            Ok(Self::Command(command))
        } else if let Some(family) = Family::of_topic(word) {
            Ok(Self::Family(registry, family))
        } else if word == "language" || KEYWORDS.contains(&word) || SYNTAX_WORDS.contains(&word) {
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
