//! What the output device can show.

use std::env;

use crate::named::named_enum;
use crate::os::terminal::{self, Stream};

named_enum! {
    /// The argument of `--color`.
    pub(crate) enum ColorChoice {
        Auto = "auto",
        Always = "always",
        Never = "never",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colors {
    None,
    /// The 16 named colours.
    Basic,
    /// The palette of 256.
    Indexed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Look {
    pub(crate) width: usize,
    /// The rows of the terminal, where output goes to one.
    pub(crate) height: Option<usize>,
    /// Whether to draw with ASCII alone.
    pub(crate) ascii: bool,
    pub(crate) colors: Colors,
}

impl Look {
    /// For files, and for strings in the language.
    pub(crate) const PLAIN: Self = Self { width: 100, height: None, ascii: false, colors: Colors::None };

    /// The look of a stream as it is now.
    pub(crate) fn detect(stream: impl Stream, ascii: bool, choice: ColorChoice) -> Self {
        let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
        let terminal = variable("TERM").unwrap_or_default();
        let size = terminal::size(&stream);
        let colored = match choice {
            ColorChoice::Auto => size.is_some() && variable("NO_COLOR").is_none() && terminal != "dumb",
            choice => choice == ColorChoice::Always,
        };
        let many_colors = terminal.contains("256") || terminal.contains("direct") || variable("COLORTERM").is_some();
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable).unwrap_or_default().to_lowercase();
        let known = |cells: u16, usual: usize| if cells == 0 { usual } else { usize::from(cells) };
        let piped_width = || {
            variable("COLUMNS")
                .and_then(|columns| columns.parse().ok())
                .map_or(Self::PLAIN.width, |columns| known(columns, 80))
        };
        Self {
            width: size.map_or_else(piped_width, |(columns, _)| known(columns, 80)),
            height: size.map(|(_, rows)| known(rows, 24)),
            ascii: ascii || !(locale.contains("utf-8") || locale.contains("utf8")),
            colors: match (colored, many_colors) {
                (false, _) => Colors::None,
                (true, false) => Colors::Basic,
                (true, true) => Colors::Indexed,
            },
        }
    }
}
