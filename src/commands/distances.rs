//! `dist`, for every kind of value that has distances.

use std::sync::{Arc, LazyLock};

use crate::algo::aligning::{SequenceMetric, sequence_distances};
use crate::algo::clustering::{Metric, row_distances};
use crate::algo::distance::{self, Gaps, Model, Undefined};
use crate::data::{Alignment, Sequences, Table};
use crate::error::{Error, Result, bail};
use crate::named::Named;
use crate::session::{Call, Command, Data, Family, Kind, Param, Type, Value};

static MODELS: LazyLock<Vec<&str>> = LazyLock::new(|| [Model::NAMES, SequenceMetric::NAMES, Metric::NAMES].concat());

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("dist", Family::Distances, "Computes the distance between each two taxa.", dist)
            .param(Param::new("x", Type::OneOf(&[Kind::Alignment, Kind::Sequences, Kind::Table, Kind::Tree]), "an alignment, sequences, a table, or a tree for its path lengths"))
            .param(Param::new("model", Type::Choice(&MODELS), "the measure").optional())
            .param(Param::new("gamma", Type::Positive, "the shape of a gamma distribution of rates across sites").optional())
            .param(Param::choice("gaps", Gaps::Pairwise, "whether a gap or ambiguity code takes its site from its own pairs or from all"))
            .param(Param::choice("undefined", Undefined::Fill, "whether a pair without a distance gets twice the largest one, with a warning"))
            .details("The default is jc69 for DNA, lg for protein, cf for binary and p for other characters, edit for unaligned sequences and euclidean for a table. Correlations are given as 1 - r. The result has .model.")
            .example(r#"example("apes") |> dist(model=k80)"#)
            .method("Pairwise distances were computed as {model} distances")
            .cite_for("model", &["jc69"], "Jukes and Cantor 1969", "Jukes TH, Cantor CR (1969). Evolution of protein molecules. In Munro HN (ed.), Mammalian Protein Metabolism, Academic Press, 21-132.")
            .cite_for("model", &["k80"], "Kimura 1980", "Kimura M (1980). A simple method for estimating evolutionary rates of base substitutions through comparative studies of nucleotide sequences. Journal of Molecular Evolution 16:111-120.")
            .cite_for("model", &["f81"], "Felsenstein 1981", "Felsenstein J (1981). Evolutionary trees from DNA sequences: a maximum likelihood approach. Journal of Molecular Evolution 17:368-376.")
            .cite_for("model", &["f84"], "Felsenstein and Churchill 1996", "Felsenstein J, Churchill GA (1996). A hidden Markov model approach to variation among sites in rate of evolution. Molecular Biology and Evolution 13:93-104.")
            .cite_for("model", &["tn93"], "Tamura and Nei 1993", "Tamura K, Nei M (1993). Estimation of the number of nucleotide substitutions in the control region of mitochondrial DNA in humans and chimpanzees. Molecular Biology and Evolution 10:512-526.")
            .cite_for("model", &["pam"], "Dayhoff et al. 1978", "Dayhoff MO, Schwartz RM, Orcutt BC (1978). A model of evolutionary change in proteins. Atlas of Protein Sequence and Structure 5(3):345-352.")
            .cite_for("model", &["jtt"], "Jones et al. 1992", "Jones DT, Taylor WR, Thornton JM (1992). The rapid generation of mutation data matrices from protein sequences. Computer Applications in the Biosciences 8:275-282.")
            .cite_for("model", &["wag"], "Whelan and Goldman 2001", "Whelan S, Goldman N (2001). A general empirical model of protein evolution derived from multiple protein families using a maximum-likelihood approach. Molecular Biology and Evolution 18:691-699.")
            .cite_for("model", &["lg"], "Le and Gascuel 2008", "Le SQ, Gascuel O (2008). An improved general amino acid replacement matrix. Molecular Biology and Evolution 25:1307-1320.")
            .cite_for("model", &["edit"], "Myers 1999", "Myers G (1999). A fast bit-vector algorithm for approximate string matching based on dynamic programming. Journal of the ACM 46:395-415.")
            .cite_for("model", &["score"], "Gotoh 1982", "Gotoh O (1982). An improved algorithm for matching biological sequences. Journal of Molecular Biology 162:705-708.")
            .cite_for("model", &["cf"], "Cavender 1978", "Cavender JA (1978). Taxonomy with confidence. Mathematical Biosciences 40:271-280."),
    ]
}

fn dist(call: &Call) -> Result<Value> {
    let x: Value = call.get("x")?;
    match x.data() {
        Data::Alignment(alignment) if names_one_of::<SequenceMetric>(call)? => {
            of_sequences(call, alignment.sequences())
        }
        Data::Alignment(alignment) => of_alignment(call, alignment),
        Data::Tree(tree) => {
            refuse(call, &["model", "gamma", "gaps", "undefined"], "a tree's path lengths")?;
            Ok(distance::path_lengths(tree, &call.cx)?.into())
        }
        Data::Sequences(sequences) => of_sequences(call, sequences),
        _ => of_table(call, &*call.get::<Arc<Table>>("x")?),
    }
}

/// Fails on an argument that would have no effect.
fn refuse(call: &Call, params: &[&str], subject: &str) -> Result<()> {
    match params.iter().find(|param| call.all(param).next().is_some()) {
        Some(param) => bail!("`{param}` does not apply to {subject}"),
        None => Ok(()),
    }
}

/// The model if it is one of `M`, or `default` if none is given.
fn model_of<M: Named>(call: &Call, default: M, subject: &str) -> Result<M> {
    let Some(word) = call.optional::<String>("model")? else { return Ok(default) };
    let unsuited = || {
        Error::invalid(format!("{word} is no model for {subject}"))
            .with_hint(format!("choose from {}", M::NAMES.join(", ")))
    };
    M::from_name(&word).ok_or_else(unsuited)
}

fn names_one_of<M: Named>(call: &Call) -> Result<bool> {
    Ok(call.optional::<String>("model")?.is_some_and(|word| M::from_name(&word).is_some()))
}

fn labelled(call: &Call, distances: impl Into<Value>, model: impl Named) -> Value {
    call.pin("model", model.name());
    distances.into().with("model", model.name())
}

fn of_alignment(call: &Call, alignment: &Alignment) -> Result<Value> {
    let model = model_of(call, Model::default_for(alignment.alphabet()), "an alignment")?;
    let options = distance::Options {
        model: Some(model),
        gamma: call.optional("gamma")?,
        gaps: call.get("gaps")?,
        undefined: call.get("undefined")?,
    };
    Ok(labelled(call, distance::site_distances(alignment, &options, &call.cx)?, model))
}

fn of_table(call: &Call, table: &Table) -> Result<Value> {
    refuse(call, &["gamma", "gaps"], "a table")?;
    let metric = model_of(call, Metric::default(), "a table")?;
    Ok(labelled(call, row_distances(table, metric, call.get("undefined")?, &call.cx)?, metric))
}

fn of_sequences(call: &Call, sequences: &Sequences) -> Result<Value> {
    if names_one_of::<Model>(call)? {
        return of_alignment(call, &sequences.clone().into_alignment()?);
    }
    let metric = model_of(call, SequenceMetric::default(), "sequences")?;
    refuse(call, &["gamma", "gaps"], &format!("{metric} distances"))?;
    Ok(labelled(call, sequence_distances(sequences, metric, &call.cx)?, metric))
}
