//! The data that is built into the program.

use crate::data::{Distances, Sequences, Taxa};
use crate::error::Result;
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
            .details("apes is an alignment of DNA simulated on a tree of eight primates, and unaligned the same sequences without gaps. genes is an invented expression table. textbook is an additive matrix of four taxa.")
            .example(r#"example("apes")"#),
    ]
}

fn fasta(text: &str) -> Result<Sequences> {
    let (names, rows): (Vec<&str>, Vec<String>) = text
        .split('>')
        .skip(1)
        .map(|entry| (entry.split(' ').next().unwrap_or_default(), entry.lines().skip(1).collect()))
        .unzip();
    Sequences::new(Taxa::new(names)?, &rows, None)
}

fn example(call: &Call) -> Result<Value> {
    Ok(match call.get("name")? {
        Example::Apes => fasta(include_str!("../../scripts/data/apes_aligned.fasta"))?.into_alignment()?.into(),
        Example::Unaligned => fasta(include_str!("../../scripts/data/apes.fasta"))?.into(),
        Example::Genes => {
            let mut rows = include_str!("../../scripts/data/genes.tsv").lines().map(|line| line.split('\t'));
            let columns = rows.next().into_iter().flatten().skip(1).map(str::to_owned).collect();
            let taxa = Taxa::new(rows.clone().filter_map(|mut row| row.next()))?;
            crate::data::Table::new(taxa, columns, rows.flat_map(|row| row.skip(1)).map(|cell| cell.parse().ok()))?
                .into()
        }
        Example::Textbook => {
            Distances::new(Taxa::new(["A", "B", "C", "D"])?, vec![17.0, 21.0, 12.0, 27.0, 18.0, 14.0])?.into()
        }
    })
}
