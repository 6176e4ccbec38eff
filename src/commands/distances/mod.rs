//! `dist`, for every kind of value that has distances.

mod linking;

use std::sync::{Arc, LazyLock};

use crate::algo::aligning::{SequenceMetric, sequence_distances};
use crate::algo::clustering::{Metric, row_distances};
use crate::algo::distance::{self, AlleleMeasure, Gaps, Model, Undefined};
use crate::commands::papers;
use crate::context::{Step, memory};
use crate::data::{Alignment, Coding, Sequences, Table};
use crate::error::{Error, Result, bail};
use crate::named::Named;
use crate::session::{Call, Command, Conversion, Data, Family, Kind, Param, Type, Value};

static MODELS: LazyLock<Vec<&str>> = LazyLock::new(|| [Model::NAMES, SequenceMetric::NAMES, Metric::NAMES].concat());

pub(super) fn commands() -> Vec<Command> {
    let mut commands = vec![
        Command::new("dist", Family::Distances, "Computes the distance between each two taxa.", dist)
            .param(
                Param::new(
                    "x",
                    Type::OneOf(&[Kind::Alignment, Kind::Sequences, Kind::Table, Kind::Profiles, Kind::Tree]),
                    "an alignment, sequences, a table, allele profiles, or a tree for its path lengths",
                )
                .resampled()
                .taking_differences(),
            )
            .param(Param::new("model", Type::Choice(&MODELS), "the measure").optional())
            .param(
                Param::new("gamma", Type::Positive, "the shape of a gamma distribution of rates across sites")
                    .optional(),
            )
            .param(Param::choice(
                "gaps",
                Gaps::Pairwise,
                "whether a gap or ambiguity code takes its site from its own pairs or from all",
            ))
            .param(Param::choice(
                "undefined",
                Undefined::Fill,
                "whether a pair without a distance gets twice the largest one, with a warning",
            ))
            .details(
                "The default is jc69 for DNA, lg for protein, cf for binary and p for other characters, edit for \
                 unaligned sequences and euclidean for a table. Correlations are given as 1 - r. For a table of \
                 presences or counts there are jaccard and braycurtis. The result has .model, and for an alignment \
                 .sites, the number of sites at which rows were compared. For profiles, hamming counts the loci \
                 that both have and differ in, and p is their share.",
            )
            .example(r#"example("apes") |> dist(model=k80)"#)
            .converts(Conversion {
                from: &[Kind::Alignment, Kind::Sequences, Kind::Table, Kind::Profiles],
                to: Type::Distances,
                describe,
            })
            .method("Pairwise distances were computed as {model} distances")
            .cite_for("model", &["jc69"], &papers::JUKES_CANTOR_1969)
            .cite_for("model", &["k80"], &papers::KIMURA_1980)
            .cite_for("model", &["f81"], &papers::FELSENSTEIN_1981)
            .cite_for("model", &["f84"], &papers::FELSENSTEIN_CHURCHILL_1996)
            .cite_for("model", &["tn93"], &papers::TAMURA_NEI_1993)
            .cite_for("model", &["pam"], &papers::DAYHOFF_1978)
            .cite_for("model", &["jtt"], &papers::JONES_1992)
            .cite_for("model", &["wag"], &papers::WHELAN_GOLDMAN_2001)
            .cite_for("model", &["lg"], &papers::LE_GASCUEL_2008)
            .cite_for("model", &["edit"], &papers::MYERS_1999)
            .cite_for("model", &["score"], &papers::GOTOH_1982)
            .cite_for("model", &["cf"], &papers::CAVENDER_1978)
            .cite_for("model", &["jaccard"], &papers::JACCARD_1912)
            .cite_for("model", &["braycurtis"], &papers::BRAY_CURTIS_1957)
            .traced(),
    ];
    commands.extend(linking::commands());
    commands
}

fn dist(call: &Call) -> Result<Value> {
    let x: Value = call.get("x")?;
    match x.data() {
        Data::Alignment(alignment) if names_one_of::<SequenceMetric>(call)? => {
            memory::require(alignment.taxa().len() as u128 * alignment.sites() as u128, "spelling out the rows")?;
            of_sequences(call, Alignment::clone(alignment).sequences())
        }
        Data::Alignment(alignment) => of_alignment(call, alignment),
        Data::Tree(tree) => {
            refuse(call, &["model", "gamma", "gaps", "undefined"], "a tree's path lengths")?;
            let distances = distance::path_lengths(tree, &call.cx)?;
            distance::record_paths(tree, &distances, &call.cx);
            Ok(distances.into())
        }
        Data::Profiles(profiles) => {
            refuse(call, &["gamma", "gaps"], "profiles")?;
            let measure = model_of(call, AlleleMeasure::Count, "profiles")?;
            Ok(labelled(
                call,
                distance::allele_distances(profiles, measure, call.get("undefined")?, &call.cx)?,
                measure,
            ))
        }
        Data::Sequences(sequences) => of_sequences(call, sequences),
        _ => of_table(call, &*call.get::<Arc<Table>>("x")?),
    }
}

fn describe(distances: &Value) -> String {
    format!("{} distances", distances.attached().get("model").and_then(Value::as_str).unwrap_or("default"))
}

/// Fails on an argument that would have no effect.
fn refuse(call: &Call, params: &[&str], subject: &str) -> Result<()> {
    match params.iter().find(|param| call.is_given(param)) {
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
    let (distances, sites) = distance::distances_and_sites(alignment, &options, &call.cx)?;
    Ok(labelled(call, distances, model).with("sites", sites))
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
    let distances = sequence_distances(sequences, metric, &call.cx)?;
    distance::record_pairs(&distances, &call.cx, |i, j| {
        let [first, second] = [i, j].map(|row| sequences.row(row).iter().filter(|&&cell| cell != Coding::GAP).count());
        Step::new(format!("have {first} and {second} residues, and their {metric} distance"))
    });
    Ok(labelled(call, distances, metric))
}
