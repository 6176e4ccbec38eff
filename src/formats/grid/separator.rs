//! What parts the cells of a line.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Separator {
    Tab,
    Semicolon,
    Comma,
    Bar,
    Spaces,
}

impl Separator {
    /// Those first that are least likely to be part of a cell.
    pub(super) const ALL: [Self; 5] = [Self::Tab, Self::Semicolon, Self::Comma, Self::Bar, Self::Spaces];

    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Comma => b',',
            Self::Bar => b'|',
            Self::Spaces => b' ',
        }
    }

    pub(in crate::formats) fn phrase(self) -> &'static str {
        match self {
            Self::Tab => "TSV",
            Self::Semicolon => "CSV with semicolons",
            Self::Comma => "CSV",
            Self::Bar => "text with bars",
            Self::Spaces => "text with spaces",
        }
    }
}
