//! Keys as the views know them, and what the help says of them.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// A move along the rows, or along the columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Back,
    On,
    PageBack,
    PageOn,
    First,
    Last,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Down(Motion),
    Across(Motion),
    Enter,
    /// Esc or Backspace.
    Back,
    Tab,
    Char(char),
}

impl Key {
    /// Arrows and the keys of vi mean the same.
    pub(super) fn of(event: KeyEvent) -> Option<Self> {
        let is_shifted = event.modifiers.contains(KeyModifiers::SHIFT);
        if event.modifiers.contains(KeyModifiers::CONTROL) {
            return match event.code {
                KeyCode::Char('f' | 'd') => Some(Self::Down(Motion::PageOn)),
                KeyCode::Char('b' | 'u') => Some(Self::Down(Motion::PageBack)),
                KeyCode::Char('h') => Some(Self::Back),
                KeyCode::Char('j') => Some(Self::Enter),
                _ => None,
            };
        }
        Some(match event.code {
            KeyCode::Left if is_shifted => Self::Across(Motion::PageBack),
            KeyCode::Right if is_shifted => Self::Across(Motion::PageOn),
            KeyCode::Up | KeyCode::Char('k') => Self::Down(Motion::Back),
            KeyCode::Down | KeyCode::Char('j') => Self::Down(Motion::On),
            KeyCode::PageUp | KeyCode::Char('K') => Self::Down(Motion::PageBack),
            KeyCode::PageDown | KeyCode::Char('J') => Self::Down(Motion::PageOn),
            KeyCode::Home | KeyCode::Char('g') => Self::Down(Motion::First),
            KeyCode::End | KeyCode::Char('G') => Self::Down(Motion::Last),
            KeyCode::Left | KeyCode::Char('h') => Self::Across(Motion::Back),
            KeyCode::Right | KeyCode::Char('l') => Self::Across(Motion::On),
            KeyCode::Char('H') => Self::Across(Motion::PageBack),
            KeyCode::Char('L') => Self::Across(Motion::PageOn),
            KeyCode::Char('0' | '^') => Self::Across(Motion::First),
            KeyCode::Char('$') => Self::Across(Motion::Last),
            KeyCode::Enter => Self::Enter,
            KeyCode::Esc | KeyCode::Backspace => Self::Back,
            KeyCode::Tab | KeyCode::BackTab => Self::Tab,
            KeyCode::Char(character) => Self::Char(character),
            _ => return None,
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct KeyHelp {
    pub(super) keys: &'static str,
    /// For the status line; empty for keys that only `?` lists.
    pub(super) word: &'static str,
    pub(super) meaning: &'static str,
}

/// Keys that the status line shows, as far as it has room.
pub(super) const fn hint(keys: &'static str, word: &'static str, meaning: &'static str) -> KeyHelp {
    KeyHelp { keys, word, meaning }
}

/// Keys that only `?` lists.
pub(super) const fn note(keys: &'static str, meaning: &'static str) -> KeyHelp {
    hint(keys, "", meaning)
}
