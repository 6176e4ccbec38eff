//! Parsimony and compatibility.

mod branches;
mod compatibility;
mod genomes;
mod parsimony;
mod scoring;

use crate::algo::parsimony::Gaps;
use crate::session::{Command, Param, Type};

pub(super) fn commands() -> Vec<Command> {
    [parsimony::commands(), branches::commands(), genomes::commands(), compatibility::commands()].concat()
}

fn alignment_param() -> Param {
    Param::new("aln", Type::Alignment, "the characters, in any alphabet").resampled()
}

fn gaps_param() -> Param {
    Param::choice("gaps", Gaps::Missing, "a gap is an unknown state, or one of its own")
}
