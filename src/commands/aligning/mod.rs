//! `align`, by the built-in aligner or by MAFFT, and `translate`.

mod mafft;

use std::borrow::Cow;
use std::sync::Arc;

use crate::algo::aligning::{self, AlignOptions, GeneticCode, Reading, Strands};
use crate::commands::papers;
use crate::context::memory;
use crate::data::{Alignment, Alphabet, Sequences};
use crate::error::{Result, bail};
use crate::named::named_enum;
use crate::session::{Call, Command, Data, Family, Kind, Param, Type, Value};

const SEQUENCES: Type = Type::OneOf(&[Kind::Sequences, Kind::Alignment]);

named_enum! {
    enum Aligner {
        Builtin = "builtin",
        Mafft = "mafft",
    }
}

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("align", Family::Data, "Aligns sequences.", align)
            .param(Param::new("seqs", SEQUENCES, "sequences, or an alignment to make anew"))
            .param(Param::choice("with", Aligner::Builtin, "physh's own aligner, or `mafft --auto` from PATH"))
            .param(
                Param::new(
                    "gap_open",
                    Type::Between(0.0, AlignOptions::MOST_GAP_OPEN),
                    "the cost of a gap; 13 for protein, else 20",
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
            .param(Param::choice("strands", Strands::Keep, "whether a reversed row of DNA is only named, or turned"))
            .param(Param::new("to", SEQUENCES, "an alignment or one reference row, whose columns stay").optional())
            .param(Param::new("codons", Type::Bool, "whether DNA is aligned as the protein that it encodes").or(false))
            .param(genetic_code())
            .details(
                "Only gaps change: names, order and residues stay, unless `strands=adjust` turns a row around. The \
                 built-in aligner is progressive, with affine gaps. Distant proteins are also compared in all the \
                 ways that they could align, with an effort that falls as they grow in number and length. With `to=`, \
                 each sequence is aligned by itself, which suits thousands of genomes. The result then starts with \
                 the rows of `to`, and residues that have no column there are left out. A warning names any row \
                 that hardly aligns to the others.",
            )
            .example(r#"example("unaligned") |> align"#)
            .method("The sequences were aligned progressively, by the {with} aligner")
            .method_with("to", "Each sequence was aligned to the columns of a reference")
            .cite_for("with", &["builtin"], &papers::FENG_DOOLITTLE_1987)
            .cite_for(Call::SCORES, &["PFASUM43"], &papers::KEUL_2017)
            .cite_for(Call::SCORES, &["consistency"], &papers::DO_2005)
            .cite_for("with", &["mafft"], &papers::KATOH_STANDLEY_2013)
            .traced(),
        Command::new("translate", Family::Data, "Translates DNA into protein.", translate)
            .param(Param::new("seqs", SEQUENCES, "sequences, or an alignment of codons"))
            .param(genetic_code())
            .details(
                "Each row is read from its first site. A stop codon becomes `*`, and an ambiguous codon X unless all \
                 its readings agree. An alignment stays one: three gaps become a gap. Code 1 is the standard code, 2 \
                 that of vertebrates' mitochondria, 5 that of invertebrates' and 11 that of bacteria.",
            )
            .example(r#"translate(sequences(["a", "b"], ["ATGAAATGGAGA", "ATGGCNTGGTAA"]))"#)
            .method("The sequences were translated by NCBI's genetic code {code}"),
    ]
}

fn genetic_code() -> Param {
    Param::new("code", Type::Count(1), "the number of the genetic code at NCBI").or(1_usize)
}

/// The rows of an argument. Those that are held as differences are spelled out only until the command ends.
fn rows_of(value: &Value) -> Result<Cow<'_, Sequences>> {
    match value.data() {
        Data::Alignment(alignment) if alignment.stored_differences().is_some() => {
            let taxa = alignment.taxa();
            let sites = alignment.sites();
            memory::require(taxa.len() as u128 * sites as u128, format_args!("spelling out {} rows", taxa.len()))?;
            let rows = (0..taxa.len()).map(|row| alignment.cells(row, 0..sites).into_owned()).collect();
            Ok(Cow::Owned(Sequences::from_cells(taxa.clone(), alignment.coding().clone(), rows)))
        }
        Data::Alignment(alignment) => Ok(Cow::Borrowed(alignment.sequences())),
        Data::Sequences(sequences) => Ok(Cow::Borrowed(sequences)),
        _ => bail!("sequences or an alignment are needed"),
    }
}

fn align(call: &Call) -> Result<Value> {
    let given: Value = call.get("seqs")?;
    let sequences = &*rows_of(&given)?;
    let reading = reading(call)?;
    let cx = &call.cx;
    if call.get::<Aligner>("with")? == Aligner::Mafft {
        if let Some(cost) = ["gap_open", "gap_extend"].iter().find(|cost| call.is_given(cost)) {
            bail!("`{cost}` does not apply to with=mafft, which has its own scores");
        }
        if call.is_given("to") {
            bail!("`to` needs with=builtin");
        }
        return Ok(reading.align(sequences, |rows| mafft::align(rows, cx), cx)?.into());
    }
    let options = AlignOptions { gap_open: call.optional("gap_open")?, gap_extend: call.get("gap_extend")? };
    let aligned_as = if reading.code.is_some() { Alphabet::Protein } else { sequences.alphabet() };
    call.pin("gap_open", options.gap_open_for(aligned_as));
    let alignment = match call.value("to") {
        Some(to) => aligning::align_to(sequences, &*target(to)?, &reading, &options, cx)?,
        None => reading.align(sequences, |rows| aligning::align_together(rows, &options, cx), cx)?,
    };
    let result = Value::from(alignment);
    if aligned_as != Alphabet::Protein {
        return Ok(result);
    }
    let scores = if call.value("to").is_some() { "PFASUM43" } else { "PFASUM43+consistency" };
    call.resolve(Call::SCORES, scores);
    Ok(result.with(Call::SCORES, scores))
}

fn reading(call: &Call) -> Result<Reading> {
    let code: usize = call.get("code")?;
    let is_by_codons: bool = call.get("codons")?;
    if !is_by_codons && code != 1 {
        bail!("`code` applies only with codons=true");
    }
    Ok(Reading { strands: call.get("strands")?, code: is_by_codons.then(|| GeneticCode::numbered(code)).transpose()? })
}

fn target(to: &Value) -> Result<Arc<Alignment>> {
    match to.data() {
        Data::Alignment(alignment) => Ok(alignment.clone()),
        _ => Ok(Arc::new(rows_of(to)?.into_owned().into_alignment().map_err(|error| error.at("`to`"))?)),
    }
}

fn translate(call: &Call) -> Result<Value> {
    let given: Value = call.get("seqs")?;
    let proteins = aligning::translate(&*rows_of(&given)?, &GeneticCode::numbered(call.get("code")?)?, &call.cx)?;
    Ok(if given.kind() == Kind::Alignment { proteins.into_alignment()?.into() } else { proteins.into() })
}
