//! The data that is built into the program.

use crate::error::Result;
use crate::formats::{self, ReadOptions};
use crate::named::named_enum;
use crate::session::{Call, Command, Family, Param, Value};

named_enum! {
    enum Example {
        Apes = "apes",
        Unaligned = "unaligned",
        Genes = "genes",
        Textbook = "textbook",
    }
}

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("example", Family::Data, "Gives some data to try things on.", example)
            .param(Param::choice("name", Example::Apes, "which data"))
            .details(
                "apes is an alignment of DNA simulated on a tree of eight primates, and unaligned the same sequences \
                 without gaps. genes is an invented expression table. textbook is an additive matrix of four taxa.",
            )
            .example(r#"example("apes")"#),
    ]
}

fn example(call: &Call) -> Result<Value> {
    let text = match call.get("name")? {
        Example::Apes => include_str!("../../scripts/data/apes_aligned.fasta"),
        Example::Unaligned => include_str!("../../scripts/data/apes.fasta"),
        Example::Genes => include_str!("../../scripts/data/genes.tsv"),
        Example::Textbook => "4\nA\nB 17\nC 21 12\nD 27 18 14\n",
    };
    Ok(formats::read(text, &ReadOptions::default(), &call.cx)?.content.into())
}
