//! Linking the cases of an outbreak: spanning trees, and clusters at a threshold.

use std::sync::Arc;

use crate::algo::distance::{Link, clusters_of_matrix, clusters_of_profiles, clusters_of_rows, spanning_tree};
use crate::commands::papers;
use crate::context::memory;
use crate::data::{Distances, Graph};
use crate::error::{Error, Result};
use crate::session::{Call, Command, Data, Family, Kind, Param, Type, Value};
use crate::words::exact;

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("mst", Family::Distances, "Links all taxa by a minimum spanning tree.", mst)
            .param(Param::new("d", Type::Distances, "the distances"))
            .details(
                "The result is a graph with .length, the sum of its edges, and .links, a record for each edge with its \
                 distance. The tree grows from the first taxon, and of equally near taxa the first joins. Where \
                 distances tie, other trees are just as short.",
            )
            .example(r#"example("apes") |> dist(model=hamming) |> mst"#)
            .method("A minimum spanning tree was built")
            .cite(&papers::PRIM_1957)
            .traced(),
        Command::new(
            "threshold_clusters",
            Family::Clustering,
            "Groups the taxa that chains of close pairs join.",
            clusters,
        )
        .param(
            Param::new(
                "x",
                Type::OneOf(&[Kind::Alignment, Kind::Profiles, Kind::Distances]),
                "an alignment, allele profiles or a distance matrix",
            )
            .taking_differences(),
        )
        .param(Param::new("distance", Type::Between(0.0, f64::INFINITY), "the greatest distance of a close pair"))
        .details(
            "This is single linkage, cut at one distance. For an alignment the distance is the number of sites at \
                 which two rows have different states, and for profiles the number of loci with different alleles. \
                 Missing cells do not count, and two rows that share no site are never close. No matrix is held, so \
                 there may be a hundred thousand rows.",
        )
        .example(r#"example("apes") |> threshold_clusters(20)"#)
        .method("The taxa were clustered by single linkage at a distance of {distance}")
        .cite(&papers::SNEATH_1957)
        .traced(),
    ]
}

fn mst(call: &Call) -> Result<Value> {
    let distances: Arc<Distances> = call.get("d")?;
    let taxa = distances.taxa();
    memory::require((taxa.len() as u128).pow(2) / 8, "the graph")?;
    let links = spanning_tree(&distances, &call.cx)?;
    let graph = Graph::new(taxa.clone(), links.iter().map(|link| (link.from, link.to)))?;
    let record = |link: &Link| {
        Value::record().with("from", taxa.name(link.from)).with("to", taxa.name(link.to)).with("distance", link.length)
    };
    let length = links.iter().fold(0.0, |sum, link| sum + link.length);
    Ok(Value::from(graph).with("length", length).with("links", Value::list(links.iter().map(record))))
}

fn clusters(call: &Call) -> Result<Value> {
    let limit: f64 = call.get("distance")?;
    let count = || match limit.fract() {
        0.0 => Ok(limit as usize),
        _ => {
            Err(Error::invalid(format!("here the distance is a number of differences, which {} is not", exact(limit)))
                .with_hint("for a share of the sites, give the matrix of `dist(x, model=p)`"))
        }
    };
    let clustering = match call.get::<Value>("x")?.data() {
        Data::Alignment(alignment) => clusters_of_rows(alignment, count()?, &call.cx),
        Data::Profiles(profiles) => clusters_of_profiles(profiles, count()?, &call.cx),
        _ => clusters_of_matrix(&*call.get::<Arc<Distances>>("x")?, limit, &call.cx),
    };
    Ok(clustering?.into())
}
