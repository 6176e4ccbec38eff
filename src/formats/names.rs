//! Names that a format cannot hold. They are refused, since a changed name would match nothing.

use crate::error::{Error, Result};

/// What a format cannot hold in a name; each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unfit {
    /// What decoding changes: a carriage return, a zero byte, a byte-order mark.
    Undecodable,
    OuterSpace,
    LineBreak,
    Space,
}

impl Unfit {
    fn in_name(name: &str) -> Option<Self> {
        [
            (Self::Undecodable, name.contains(['\r', '\0', '\u{feff}'])),
            (Self::OuterSpace, name.trim() != name),
            (Self::LineBreak, name.contains('\n')),
            (Self::Space, name.contains(char::is_whitespace)),
        ]
        .into_iter()
        .find_map(|(unfit, is_there)| is_there.then_some(unfit))
    }
}

pub(super) fn require_names<'a>(names: impl IntoIterator<Item = &'a str>, format: &str, unfit: Unfit) -> Result<()> {
    let faulty = |name| Unfit::in_name(name).filter(|&found| found <= unfit).map(|found| (name, found));
    let Some((name, found)) = names.into_iter().find_map(faulty) else { return Ok(()) };
    let (what, other) = match found {
        Unfit::Undecodable => ("a control character", ".json"),
        Unfit::OuterSpace => ("a space at one end", ".nex"),
        Unfit::LineBreak => ("a line break", ".nex"),
        Unfit::Space => ("a space", ".nex"),
    };
    Err(Error::invalid(format!("{format} cannot hold the name `{name}`, which has {what}"))
        .with_hint(format!("save to a {other} file, or change the name with `rename`")))
}
