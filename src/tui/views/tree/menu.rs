//! A choice among columns or trees, shown in place of the tree.

use ratatui::style::Stylize;
use ratatui::text::Line;

use crate::render::text::clipped;
use crate::render::{Lines, Look};
use crate::tui::keys::{KeyHelp, hint};
use crate::tui::views::rows::selected;
use crate::tui::views::scroll::Scroll;

pub(super) const KEYS: &[KeyHelp] = &[
    hint("j k", "move", "move down and up"),
    hint("Enter", "choose", "take this one"),
    hint("/", "search", "search the choices"),
    hint("Esc", "cancel", "leave all as it is"),
];

#[derive(Clone, Copy)]
pub(super) enum Topic {
    Color,
    Label,
    OtherTree,
}

pub(super) struct Menu {
    pub(super) topic: Topic,
    /// `None` is the choice of no column.
    pub(super) choices: Vec<Option<String>>,
    pub(super) scroll: Scroll,
}

impl Menu {
    pub(super) fn new(topic: Topic, choices: Vec<Option<String>>, current: Option<&String>) -> Self {
        let cursor = choices.iter().position(|choice| current.is_some() && choice.as_ref() == current).unwrap_or(0);
        Self { topic, choices, scroll: Scroll { cursor, ..Scroll::default() } }
    }

    pub(super) fn lines(&mut self, height: usize, look: &Look) -> Lines {
        let (title, none) = match self.topic {
            Topic::Color => ("Colour by", "(no colours)"),
            Topic::Label => ("Label by", "(the names)"),
            Topic::OtherTree => ("Show beside", ""),
        };
        let window = self.scroll.window(self.choices.len(), height.saturating_sub(1));
        let row = |at: usize| {
            let line =
                Line::from(clipped(&format!("  {}", self.choices[at].as_deref().unwrap_or(none)), look.width, look));
            if at == self.scroll.cursor { selected(&line, look.width) } else { line }
        };
        [title.bold().into()].into_iter().chain(window.map(row)).collect()
    }
}
