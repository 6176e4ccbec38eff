//! NEXUS. The file is split into blocks and commands; only the block that is asked for is read further.

mod assumptions;
mod characters;
mod continuous;
mod directives;
mod distances;
mod document;
mod facts;
mod matrix;
mod sets;
mod trees;
pub(super) mod write;
pub(super) mod write_facts;

use document::{Block, Document};

use super::matrix::Measure;
use super::{Content, ReadOptions, Wanted};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::words::listed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Holding {
    Characters,
    Continuous,
    Distances,
    Trees,
}

impl Holding {
    /// In the order in which they are taken.
    const ALL: [Self; 4] = [Self::Characters, Self::Continuous, Self::Distances, Self::Trees];

    fn of(block: &Block) -> Option<Self> {
        let is_continuous =
            || block.settings("format").is_ok_and(|format| format.lowercase("datatype") == "continuous");
        match block.name.as_str() {
            "data" | "characters" if is_continuous() => Some(Self::Continuous),
            "data" | "characters" => Some(Self::Characters),
            "distances" => Some(Self::Distances),
            "trees" if block.commands.iter().any(|command| trees::is_tree(&command.name)) => Some(Self::Trees),
            _ => None,
        }
    }

    fn serves(self, wanted: Wanted) -> bool {
        match self {
            Self::Characters => matches!(wanted, Wanted::Alignment | Wanted::Sequences),
            Self::Continuous => wanted == Wanted::Table,
            Self::Distances => wanted == Wanted::Distances,
            Self::Trees => matches!(wanted, Wanted::Tree | Wanted::Trees),
        }
    }

    fn offer(self) -> &'static str {
        match self {
            Self::Characters => "characters (`as=alignment`)",
            Self::Continuous => "continuous characters (`as=table`)",
            Self::Distances => "distances (`as=distances`)",
            Self::Trees => "trees (`as=trees`)",
        }
    }
}

/// The content, and a phrase for the format.
pub(super) fn read(text: &str, options: &ReadOptions, cx: &Context) -> Result<(Content, String)> {
    let document = Document::of(text, cx)?;
    let blocks =
        |holding| document.blocks.iter().filter(|block| Holding::of(block) == Some(holding)).collect::<Vec<_>>();
    let held: Vec<Holding> = Holding::ALL.into_iter().filter(|&holding| !blocks(holding).is_empty()).collect();
    let asked = held.iter().find(|holding| options.wanted.is_some_and(|wanted| holding.serves(wanted)));
    let Some(&taken) = asked.or(held.first()) else {
        if let Some(partitions) = facts::read_partitions(&document, cx)? {
            return Ok((partitions.into(), "NEXUS, sets of sites".to_owned()));
        }
        let error = Error::invalid("there is no block of characters, distances or trees");
        let names = listed(document.blocks.iter().map(|block| block.name.to_uppercase()));
        return Err(error.with_hint(if names.is_empty() {
            "a block starts like `begin data;`".into()
        } else {
            format!("its blocks are {names}")
        }));
    };
    let chosen = blocks(taken);
    let (content, phrase) = match taken {
        Holding::Characters => characters::read(&document, &chosen, options, cx)?,
        Holding::Continuous => (continuous::read(chosen[0])?.into(), "NEXUS, continuous".to_owned()),
        Holding::Distances => distances::read(chosen[0], Measure::of(options), cx)?,
        Holding::Trees => (Content::of_trees(trees::read(&chosen, cx)?), "NEXUS".to_owned()),
    };
    if let (Holding::Continuous | Holding::Distances, Some(second)) = (taken, chosen.get(1)) {
        cx.warn(format!("another block of this kind starts on line {}; only the first was read", second.line));
    }
    if options.wanted.is_none() && held.len() > 1 {
        cx.note(format!("the file also holds {}", listed(held[1..].iter().map(|holding| holding.offer()))));
    }
    if taken != Holding::Trees {
        directives::warn_of_directives(&document.blocks, taken == Holding::Characters, cx);
    }
    let has_other_data = |block: &&Block| Holding::of(block).is_none() && block.command("matrix").is_some();
    let unread = listed(document.blocks.iter().filter(has_other_data).map(|block| block.name.to_uppercase()));
    if !unread.is_empty() {
        cx.note(format!("physh does not read these blocks: {unread}"));
    }
    Ok((content, phrase))
}
