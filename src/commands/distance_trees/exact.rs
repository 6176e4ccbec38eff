//! The conditions on a matrix, and the trees of those that meet them.

use std::sync::Arc;

use super::matrix_param;
use crate::algo::distance_trees::{self, AdditiveMethod, AdditiveOptions, UltrametricMethod};
use crate::commands::papers;
use crate::context::Context;
use crate::data::Distances;
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let tolerance = || {
        let summary = "the difference let pass; else what rounding to the printed digits can cause";
        Param::new("tolerance", Type::Between(0.0, f64::INFINITY), summary).optional()
    };
    let verdict = |name, summary, run| {
        Command::new(name, Family::Distances, summary, run).param(matrix_param()).param(tolerance()).traced()
    };
    vec![
        verdict("is_metric", "Tests the triangle inequality.", |call| tolerant(call, distance_trees::is_metric))
            .details(
                "No distance may exceed the way through a third taxon; distinct taxa may be at distance 0. The \
                 .witness is three taxa with the detour in the middle. Takes cubic time.",
            )
            .example(r#"is_metric(distances(["a", "b", "c"], [[1], [5, 1]]))"#),
        verdict("is_additive", "Tests whether a tree fits the distances exactly.", |call| {
            tolerant(call, distance_trees::is_additive)
        })
        .details(
            "In any four taxa, the two largest of the three sums of pairs must be equal. The .witness is four taxa, \
             or three that break the triangle inequality. Takes quadratic time.",
        )
        .example(r#"is_additive(distances(["A", "B", "C", "D"], [[2], [2, 3], [2, 2, 2]]))"#)
        .method("The distances were tested against the four-point condition")
        .cite(&papers::BUNEMAN_1971),
        verdict("is_ultrametric", "Tests whether a clock tree fits the distances exactly.", |call| {
            tolerant(call, distance_trees::is_ultrametric)
        })
        .details(
            "In any three taxa, the two largest distances must be equal. The .witness is three taxa. Takes quadratic \
             time.",
        )
        .example(r#"is_ultrametric(example("textbook"))"#),
        Command::new(
            "additive",
            Family::DistanceTrees,
            "Builds the tree that fits an additive matrix exactly.",
            additive,
        )
        .param(matrix_param())
        .param(Param::choice("method", AdditiveMethod::Insert, "add taxa in order, or trim the leaf branches"))
        .param(tolerance())
        .details(
            "Both methods give the same unrooted tree, with polytomies in place of inner branches of length 0. A \
             matrix that is not additive is an error that names the taxa at fault.",
        )
        .example(r#"additive(example("textbook"), method=trim)"#)
        .method("The tree was reconstructed exactly from the additive distances")
        .cite(&papers::WATERMAN_1977)
        .traced(),
        Command::new(
            "ultrametric",
            Family::DistanceTrees,
            "Builds the clock tree that fits a matrix exactly.",
            |call| match call.get("method")? {
                UltrametricMethod::Nearest => tolerant(call, distance_trees::ultrametric),
                UltrametricMethod::Pivot => tolerant(call, distance_trees::ultrametric_by_pivots),
            },
        )
        .param(matrix_param())
        .param(tolerance())
        .param(Param::choice(
            "method",
            UltrametricMethod::Nearest,
            "add each taxon beside its nearest, or group the taxa by their distances from the last one",
        ))
        .details(
            "Two taxa meet at half their distance, and equal heights make a polytomy. A matrix that is not \
             ultrametric is an error that names three taxa.",
        )
        .example(r#"ultrametric(distances(["a", "b", "c", "d"], [[8], [8, 2], [14, 14, 14]]))"#)
        .method("The clock tree was reconstructed exactly from the ultrametric distances")
        .traced(),
    ]
}

fn tolerant<T: Into<Value>>(call: &Call, method: fn(&Distances, Option<f64>, &Context) -> Result<T>) -> Result<Value> {
    Ok(method(&*call.get::<Arc<Distances>>("d")?, call.optional("tolerance")?, &call.cx)?.into())
}

fn additive(call: &Call) -> Result<Value> {
    let options = AdditiveOptions { method: call.get("method")?, tolerance: call.optional("tolerance")? };
    Ok(distance_trees::additive(&*call.get::<Arc<Distances>>("d")?, &options, &call.cx)?.into())
}
