//! `align`, by the built-in aligner or by MAFFT.

mod mafft;

use crate::algo::aligning::{self, AlignOptions};
use crate::commands::papers;
use crate::error::{Result, bail};
use crate::named::named_enum;
use crate::session::{Call, Command, Data, Family, Kind, Param, Type, Value};

named_enum! {
    enum Aligner {
        Builtin = "builtin",
        Mafft = "mafft",
    }
}

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("align", Family::Data, "Aligns sequences.", align)
            .param(Param::new(
                "seqs",
                Type::OneOf(&[Kind::Sequences, Kind::Alignment]),
                "sequences, or an alignment to make anew",
            ))
            .param(Param::choice("with", Aligner::Builtin, "physh's own aligner, or `mafft --auto` from PATH"))
            .param(
                Param::new(
                    "gap_open",
                    Type::Between(0.0, AlignOptions::MOST_GAP_OPEN),
                    "the cost of a gap; 10 for protein, else 20",
                )
                .optional(),
            )
            .param(
                Param::new(
                    "gap_extend",
                    Type::Between(0.0, AlignOptions::MOST_GAP_EXTEND),
                    "the cost of each of its sites",
                )
                .or(AlignOptions::default().gap_extend),
            )
            .details(
                "Only gaps change: names, order and residues stay. The built-in aligner is progressive, with affine \
                 gaps and BLOSUM62 for protein, and suits sequences that are alike from end to end. Prefer MAFFT for \
                 distant proteins, for sequences that share only a domain, and for long insertions. Neither turns a \
                 reversed strand around.",
            )
            .example(r#"example("unaligned") |> align"#)
            .method("The sequences were aligned progressively (aligner: {with})")
            .cite_for("with", &["builtin"], &papers::FENG_DOOLITTLE_1987)
            .cite_for("with", &["mafft"], &papers::KATOH_STANDLEY_2013)
            .traced(),
    ]
}

fn align(call: &Call) -> Result<Value> {
    let given: Value = call.get("seqs")?;
    let sequences = match given.data() {
        Data::Alignment(alignment) => alignment.sequences(),
        Data::Sequences(sequences) => sequences,
        _ => bail!("align takes sequences or an alignment"),
    };
    let alignment = match call.get("with")? {
        Aligner::Builtin => {
            let options = AlignOptions { gap_open: call.optional("gap_open")?, gap_extend: call.get("gap_extend")? };
            call.pin("gap_open", options.gap_open_for(sequences.alphabet()));
            aligning::align(sequences, &options, &call.cx)?
        }
        Aligner::Mafft => match ["gap_open", "gap_extend"].iter().find(|cost| call.is_given(cost)) {
            Some(cost) => bail!("`{cost}` does not apply to with=mafft, which has its own scores"),
            None => mafft::align(sequences, &call.cx)?,
        },
    };
    Ok(alignment.into())
}
