//! Clusters around k centres.

use std::sync::Arc;

use crate::algo::clustering::{self, GivenStart, KmeansMethod, KmeansOptions, MedoidOptions, Medoids};
use crate::commands::papers;
use crate::context::Context;
use crate::data::{Distances, Table};
use crate::error::{Result, bail};
use crate::session::{Call, Command, Data, Family, Kind, Param, Seeding, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let k = || Param::new("k", Type::Count(1), "the number of clusters");
    let restarts =
        |default: usize| Param::new("restarts", Type::Count(1), "the number of runs; the best is kept").or(default);
    let on_distances = |name, summary, run| {
        Command::new(name, Family::Clustering, summary, run)
            .param(Param::new("d", Type::Distances, "the distances"))
            .param(k())
            .param(restarts(MedoidOptions::default().restarts))
            .seeded(Seeding::Steady)
            .traced()
    };
    vec![
        Command::new("kmeans", Family::Clustering, "Clusters a table's rows around k means.", kmeans)
            .param(Param::new("table", Type::Table, "a table without missing cells"))
            .param(Param::new("k", Type::Count(1), "the number of clusters, unless `start` tells it").optional())
            .param(Param::choice("method", KmeansMethod::Lloyd, "move all rows in each round, or the best one"))
            .param(
                Param::new(
                    "start",
                    Type::Either(&Type::Names, &Type::OneOf(&[Kind::Table, Kind::Clustering])),
                    "k rows, a table of centres or a clustering, to start a single run from in place of k-means++",
                )
                .optional(),
            )
            .param(restarts(KmeansOptions::default().restarts))
            .param(
                Param::new("rounds", Type::Count(1), "the most rounds of one lloyd run")
                    .or(KmeansOptions::default().rounds),
            )
            .seeded(Seeding::Steady)
            .details(
                "The result has .centers (a table), .distortion (the mean squared distance to them) and .steps \
                 (rounds or moves). A run ends when no row moves; on a tie a row stays. A cluster that empties takes \
                 the row farthest from its centre.",
            )
            .example(r#"example("genes") |> kmeans(5)"#)
            .method("The rows were partitioned into {k} clusters by k-means ({method})")
            .cite_for("method", &["lloyd"], &papers::LLOYD_1982)
            .cite_for("method", &["greedy"], &papers::HARTIGAN_1975)
            .cite(&papers::ARTHUR_VASSILVITSKII_2007)
            .traced(),
        on_distances("kmedian", "Clusters around k items, for the least summed distance.", |call| {
            medoids(call, clustering::kmedian)
        })
        .details(
            "FasterPAM: from random centres, swaps a centre for another item until no swap gains. The result has \
             .centers (their names, in the clusters' order) and .cost (the sum of the distances to them).",
        )
        .example(r#"example("genes") |> dist(model=pearson) |> kmedian(5)"#)
        .method("The items were partitioned around {k} medoids by FasterPAM")
        .cite(&papers::SCHUBERT_ROUSSEEUW_2021),
        on_distances("kcenter", "Clusters around k items, for the least greatest distance.", |call| {
            medoids(call, clustering::kcenter)
        })
        .details(
            "Picks centres farthest first, which on a metric is within twice the optimum, then swaps centres while \
             the greatest distance falls, or stays while the sum falls. The first run starts from the first item. The \
             result has .centers (their names) and .cost (the greatest distance to one).",
        )
        .example(r#"example("genes") |> dist |> kcenter(5)"#)
        .method("The items were partitioned around {k} centres, chosen farthest first and improved by swaps")
        .cite(&papers::GONZALEZ_1985),
    ]
}

fn kmeans(call: &Call) -> Result<Value> {
    let (table, method): (Arc<Table>, KmeansMethod) = (call.get("table")?, call.get("method")?);
    let find = |names: Vec<String>| call.cx.find_taxa(names.iter().map(String::as_str), table.taxa(), "the table");
    let (start, given) = match call.value("start").map(Value::data) {
        Some(Data::Table(centers)) => (None, Some(GivenStart::Centers((**centers).clone()))),
        Some(Data::Clustering(clusters)) => (None, Some(GivenStart::Clusters((**clusters).clone()))),
        _ => (call.optional("start")?.map(find).transpose()?, None),
    };
    let implied = given.as_ref().map(GivenStart::k).or(start.as_ref().map(Vec::len));
    let Some(k) = call.optional("k")?.or(implied) else {
        bail!("kmeans needs `k`, the number of clusters, or `start`")
    };
    call.pin("k", k);
    if implied.is_some() && call.all("restarts").any(|restarts| restarts.as_number() != Some(1.0)) {
        call.cx.note("with `start` there is a single run, so `restarts` has no effect");
    }
    if method == KmeansMethod::Greedy && call.is_given("rounds") {
        bail!("`rounds` does not apply to method=greedy, which goes on until no move gains");
    }
    let options = KmeansOptions { method, start, given, restarts: call.get("restarts")?, rounds: call.get("rounds")? };
    let found = clustering::kmeans(&table, k, &options, &call.cx)?;
    Ok(Value::from(found.clustering)
        .with("centers", found.centers)
        .with("distortion", found.distortion)
        .with("steps", found.steps))
}

fn medoids(call: &Call, search: fn(&Distances, usize, &MedoidOptions, &Context) -> Result<Medoids>) -> Result<Value> {
    let distances: Arc<Distances> = call.get("d")?;
    let found = search(&distances, call.get("k")?, &MedoidOptions { restarts: call.get("restarts")? }, &call.cx)?;
    Ok(Value::from(found.clustering).with("centers", &distances.taxa().select(&found.centers)).with("cost", found.cost))
}
